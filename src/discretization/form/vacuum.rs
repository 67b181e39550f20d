//! Quotients such as `q^2/h`, which a dry bed or a vacuum turns into zero over zero.

use crate::model::{Equation, Model};
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};

/// A film that is this many widths deep is left behind. Its edge is a small bore, which must stand clear of the errors.
const FILM: f64 = 30.0;

/// The fields that flow without diffusion, and divide a flux by vanishing.
pub struct Vacuum {
    fields: Vec<usize>,
}

impl Vacuum {
    pub fn new(model: &Model, graph: &mut Graph) -> Self {
        let flows = |&field: &usize| {
            let Equation { storage, flux, source, .. } = model.equations[field];
            let is_carried = flux != Expr::ZERO || graph.holds(source, Holds::SLOPE);
            storage != Expr::ZERO && is_carried && !graph.holds(flux, Holds::SLOPE)
        };
        let flowing = Self { fields: (0..model.fields.len()).filter(flows).collect() };
        let fluxes: Vec<Expr> = model.equations.iter().map(|equation| equation.flux).collect();
        let mut fields = Vec::new();
        for part in graph.subexpressions(&fluxes, Holds::FIELD) {
            if let Node::Binary(Binary::Divide, _, divisor) = graph.node(part)
                && flowing.empties(graph, divisor)
            {
                fields.extend(graph.variables(&[divisor], Holds::FIELD).into_iter().filter_map(valued));
            }
        }
        fields.sort_unstable();
        fields.dedup();
        Self { fields }
    }

    pub fn fields(&self) -> &[usize] {
        &self.fields
    }

    /// Each `a/b` whose `b` vanishes with those fields becomes `a b / sqrt(b⁴ + e⁴)`, where `e` is `b` in such a
    /// film (Kurganov and Petrova 2007).
    pub fn regularize(&self, graph: &mut Graph, root: Expr) -> Expr {
        if self.fields.is_empty() {
            return root;
        }
        graph.rewrite(root, Holds::FIELD | Holds::END, |graph, node| {
            let Node::Binary(Binary::Divide, a, b) = node else { return None };
            self.empties(graph, b).then(|| {
                let least = self.with_fields(graph, b, |graph, field| {
                    let width = graph.var(Var::Measure(field as u32));
                    graph.scale(FILM, width)
                });
                let powers = [b, least].map(|term| graph.powf(term, 4.0));
                let (sum, tiny) = (graph.add(powers[0], powers[1]), graph.number(f64::MIN_POSITIVE));
                let radicand = graph.add(sum, tiny);
                let square = graph.unary(Unary::Sqrt, radicand);
                let reciprocal = graph.div(b, square);
                graph.mul(a, reciprocal)
            })
        })
    }

    fn empties(&self, graph: &mut Graph, divisor: Expr) -> bool {
        self.with_fields(graph, divisor, |_, _| Expr::ZERO) == Expr::ZERO
    }

    fn with_fields(&self, graph: &mut Graph, expr: Expr, value: impl Fn(&mut Graph, usize) -> Expr) -> Expr {
        graph.substitute(expr, Holds::FIELD | Holds::END, |graph, var| {
            valued(var).filter(|field| self.fields.contains(field)).map(|field| value(graph, field))
        })
    }
}

/// The field whose value this is.
fn valued(var: Var) -> Option<usize> {
    match var {
        Var::Field { index, dx: 0, dt: 0 } | Var::End { index, dx: 0, dt: 0, .. } => Some(index.into()),
        _ => None,
    }
}
