//! The parts of the equations and conditions that can jump, kink or peak at times which only the solution tells.

use super::Signals;
use super::data::evolving;
use crate::model::{GlobalKind, Model, Probe};
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Tape};

#[derive(Clone, Debug)]
pub struct Sharp {
    /// Operations on unknowns that act at different times in different places.
    pub pointwise: Option<Pointwise>,
    /// Narrow data that multiply a field, and so may act only as they pass a feature of it.
    pub coefficients: Option<Pointwise>,
    /// Operations on scalar unknowns, integrals, point values and end values.
    pub lumped: Option<Signals>,
    /// The places of the point values, which a narrow feature may pass.
    pub probes: Option<Tape>,
}

#[derive(Clone, Debug)]
pub struct Pointwise {
    pub signals: Signals,
    /// The terms that hold them, and what each is.
    pub terms: Tape,
    pub roles: Vec<Term>,
}

/// Each has the index of its field or its global. A storage may do as it likes, since amounts are conserved.
#[derive(Clone, Copy, Debug)]
pub enum Term {
    Flux(usize),
    Source(usize),
    Integrand(usize),
}

impl Sharp {
    /// If the data `may_have_pulses` in space, the coefficients are looked at too.
    pub fn new(model: &Model, params: &[f64], may_have_pulses: bool) -> Self {
        let graph = &model.graph;
        let of_unknowns = |exprs: &[Expr], is_pointwise: bool| {
            Signals::new(graph, exprs, params, |expr| {
                graph.holds(expr, Holds::UNKNOWN)
                    && graph.holds(expr, Holds::FIELD | Holds::X) == is_pointwise
            })
        };
        let of_coefficients = |terms: &[Expr]| {
            Signals::new(graph, &coefficients(graph, terms), params, |expr| graph.holds(expr, Holds::X))
        };
        let all: Vec<Expr> = evolving(model).map(|(expr, _)| expr).collect();
        let places = model.globals.iter().filter_map(|global| match global.kind {
            GlobalKind::Point { place: Probe::At(place), .. } => Some(place),
            _ => None,
        });
        let places: Vec<Expr> = places.collect();
        Self {
            pointwise: Pointwise::new(model, |terms| of_unknowns(terms, true)),
            coefficients: may_have_pulses.then(|| Pointwise::new(model, of_coefficients)).flatten(),
            lumped: Some(of_unknowns(&all, false)).filter(Signals::can_hide),
            probes: (!places.is_empty()).then(|| Tape::new(graph, &places)),
        }
    }

    /// Whether an operation on an unknown could act unseen between two of its values.
    pub fn has_bands(&self) -> bool {
        self.pointwise.is_some() || self.lumped.is_some()
    }
}

impl Pointwise {
    fn new(model: &Model, signals_in: impl Fn(&[Expr]) -> Signals) -> Option<Self> {
        let of_fields = model.equations.iter().enumerate().flat_map(|(field, equation)| {
            [(Term::Flux(field), equation.flux), (Term::Source(field), equation.source)]
        });
        let integrands = model.globals.iter().enumerate().filter_map(|(index, global)| match global.kind {
            GlobalKind::Integral(integrand) => Some((Term::Integrand(index), integrand)),
            _ => None,
        });
        let (roles, terms): (Vec<Term>, Vec<Expr>) =
            of_fields.chain(integrands).filter(|&(_, term)| signals_in(&[term]).can_hide()).unzip();
        (!terms.is_empty()).then(|| Self {
            signals: signals_in(&terms),
            terms: Tape::new(&model.graph, &terms),
            roles,
        })
    }
}

/// The data that are more than added to an unknown.
pub(super) fn coefficients(graph: &Graph, terms: &[Expr]) -> Vec<Expr> {
    let nodes = graph.subexpressions(terms, Holds::UNKNOWN).into_iter().map(|part| graph.node(part));
    let products = nodes.filter(|node| !matches!(node, Node::Binary(Binary::Add | Binary::Subtract, ..)));
    products.flat_map(Node::operands).filter(|&operand| !graph.holds(operand, Holds::UNKNOWN)).collect()
}
