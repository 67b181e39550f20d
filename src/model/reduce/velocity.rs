//! Writing the time derivatives of one unknown as lower derivatives of another, `v = u_t`.

use crate::model::Origin;
use crate::model::algebra::{Partial, pending_terms};
use crate::model::unknowns::Unknowns;
use crate::symbolic::{Axis, Expr, Graph, Holds, Node, Var};

/// A field or scalar that is the rate of another.
#[derive(Clone, Copy)]
pub struct Velocity {
    of: Var,
    index: u16,
}

impl Velocity {
    pub fn new(of: Var, index: usize) -> Self {
        Self { of, index: index as u16 }
    }

    /// Those that were added, each after the one that it is the rate of.
    pub fn all(unknowns: &Unknowns) -> Vec<Self> {
        let fields = unknowns.fields().iter().map(|field| field.origin).enumerate();
        let origins = fields.chain(unknowns.globals().iter().map(|global| global.origin).enumerate());
        let velocity =
            |(index, origin)| if let Origin::Rate(of) = origin { Some(Self::new(of, index)) } else { None };
        origins.filter_map(velocity).collect()
    }

    /// Writes a derivative in time of the one as a lower derivative of the other.
    pub fn rename(self, var: Var) -> Option<Var> {
        match (var, Partial::of(var)) {
            (Var::Global { index, dt: dt @ 1.. }, _) if Var::global(index.into()) == self.of => {
                Some(Var::Global { index: self.index, dt: dt - 1 })
            }
            (_, Some(partial)) if partial.dt > 0 && Var::value(partial.field) == self.of => {
                Some(Partial { field: self.index.into(), dt: partial.dt - 1, ..partial }.var())
            }
            _ => None,
        }
    }

    /// What [`Velocity::apply`] will differentiate.
    pub fn storages(self, graph: &Graph, expr: Expr) -> Vec<Expr> {
        let stored = pending_terms(graph, expr, Axis::Time).into_iter().map(|term| term.1);
        stored.filter(|&stored| graph.variables(&[stored], Holds::FIELD).contains(&self.of)).collect()
    }

    pub fn apply(self, graph: &mut Graph, expr: Expr) -> Expr {
        let expr = graph.rewrite(expr, Holds::PENDING, |graph, node| match node {
            Node::Pending(Axis::Time, stored)
                if graph.variables(&[stored], Holds::FIELD).contains(&self.of) =>
            {
                Some(graph.total_derivative(stored, Axis::Time))
            }
            _ => None,
        });
        graph.substitute(expr, Holds::RATE, |graph, var| self.rename(var).map(|var| graph.var(var)))
    }
}
