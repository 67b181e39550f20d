//! Picks the data out of a model's expressions.

use crate::diagnostic::Span;
use crate::model::{GlobalKind, Measure, Model, Probe};
use crate::symbolic::{Binary, Expr, Graph, Holds, Node};

/// An expression, and the statement that it came from.
type Placed = (Expr, Option<Span>);

/// What the solver evaluates at every step.
pub fn evolving(model: &Model) -> impl Iterator<Item = Placed> {
    let equations =
        model.equations.iter().flat_map(|e| [e.storage, e.flux, e.source].map(|part| (part, e.span)));
    let relations = model.relations.iter().map(|relation| (relation.residual, relation.span));
    let globals = model.globals.iter().filter_map(|global| match global.kind {
        GlobalKind::Integral(expr) | GlobalKind::Point { place: Probe::At(expr), .. } => {
            Some((expr, global.span))
        }
        _ => None,
    });
    let ends = model.space.moving.into_iter().flatten().map(|end| (end, model.space.span));
    equations.chain(relations).chain(globals).chain(ends).map(|(expr, span)| (expr, Some(span)))
}

pub fn initial(model: &Model) -> impl Iterator<Item = Placed> {
    let scalars = model.globals.iter().filter_map(|global| match global.kind {
        GlobalKind::Scalar { initial } => Some((initial?, Some(global.span))),
        _ => None,
    });
    model.fields.iter().filter_map(|field| Some((field.initial?, Some(field.span)))).chain(scalars)
}

/// The other expressions that are evaluated over the whole domain and time span.
pub fn observed(model: &Model) -> impl Iterator<Item = Placed> {
    let params = model.params.iter().filter_map(|param| Some((param.formula()?, Some(param.span))));
    let reports = model.reports.iter().map(|report| (report.value, Some(report.span)));
    let events = model.events.iter().map(|event| (event.test, Some(event.span)));
    let measures = model.measures.iter().filter_map(|measure| match *measure {
        Measure::Integral { of, limits: None } | Measure::Maximum(of) | Measure::Minimum(of) => Some(of),
        _ => None,
    });
    let unplaced = measures.chain(model.exact.iter().map(|exact| exact.value)).map(|expr| (expr, None));
    // Here `X` is the true place, whose range is not known beforehand if the ends move.
    let is_known = |&(expr, _): &Placed| model.space.moving.is_none() || !model.graph.holds(expr, Holds::X);
    params.chain(reports).chain(events).chain(unplaced).filter(is_known)
}

/// Data by what they depend on.
#[derive(Default)]
pub struct Data {
    pub space: Group,
    pub time: Group,
    pub mixed: Group,
}

#[derive(Default)]
pub struct Group {
    /// The largest subexpressions that depend on just these variables.
    pub roots: Vec<Expr>,
    /// All such subexpressions that may hold a landmark.
    pub parts: Vec<Expr>,
}

impl Data {
    pub fn within(graph: &Graph, exprs: &[Expr]) -> Self {
        let mut data = Self::default();
        let class = |expr| [Holds::X, Holds::T, Holds::UNKNOWN].map(|kind| graph.holds(expr, kind));
        let (mut roots, mut divisors) = (exprs.to_vec(), Vec::new());
        for part in graph.subexpressions(exprs, Holds::LANDMARK) {
            roots.extend(graph.node(part).operands().filter(|&operand| class(operand) != class(part)));
            // What a quotient divides by makes its peak, whatever it divides.
            let subject = match graph.node(part) {
                Node::Binary(Binary::Divide, _, divisor) if graph.holds(divisor, Holds::X | Holds::T) => {
                    divisor
                }
                _ => part,
            };
            if let Some(group) = data.group(class(subject)) {
                group.parts.push(part);
                divisors.extend((class(subject) != class(part)).then_some(subject));
            }
        }
        roots.retain(|&root| graph.holds(root, Holds::LANDMARK));
        roots.append(&mut divisors);
        roots.sort_unstable();
        roots.dedup();
        for root in roots {
            if let Some(group) = data.group(class(root)) {
                group.roots.push(root);
            }
        }
        data
    }

    fn group(&mut self, [x, t, unknown]: [bool; 3]) -> Option<&mut Group> {
        match (x, t) {
            _ if unknown => None,
            (true, true) => Some(&mut self.mixed),
            (true, false) => Some(&mut self.space),
            (false, _) => Some(&mut self.time),
        }
    }
}
