//! The intervals as the text gives them, and what an expression is at an end.

use super::algebra::{Partial, jumps};
use crate::diagnostic::Span;
use crate::symbolic::{Axis, Expr, Graph, Holds, Node, Side};

#[derive(Clone, Debug)]
pub struct Domain {
    /// The name of the space variable.
    pub space: String,
    /// The interval of `Var::X`, in params, `t` and scalars.
    pub ends: [Expr; 2],
    /// Conditions can make a domain periodic without this.
    pub is_declared_periodic: bool,
    /// Which ends are. Each of those is the param at which the domain is cut off, or its negative.
    pub infinite: [bool; 2],
    pub span: Span,
    /// In params. A steady problem has none.
    pub time: Option<[Expr; 2]>,
    pub time_span: Span,
}

impl Domain {
    pub fn ends_move(&self, graph: &Graph) -> bool {
        self.ends.iter().any(|&end| graph.holds(end, Holds::T | Holds::GLOBAL))
    }

    /// The interval onto which regions are folded.
    pub fn folded(&self) -> Self {
        Self {
            ends: [Expr::ZERO, Expr::ONE],
            is_declared_periodic: false,
            infinite: [false; 2],
            ..self.clone()
        }
    }

    /// The end that is written just as `place` is.
    pub fn end_named(&self, place: Expr) -> Option<Side> {
        Side::BOTH.into_iter().find(|&side| self.ends[side as usize] == place)
    }

    pub fn start_time(&self) -> Expr {
        self.time.map_or(Expr::ZERO, |span| span[0])
    }

    /// The value at an end, in the variables of a relation.
    pub fn at_end(&self, graph: &mut Graph, expr: Expr, side: Side) -> Expr {
        let expr = graph.expand(expr);
        let place = self.end_for(graph, expr, side);
        graph.substitute(expr, Holds::X | Holds::FIELD, |graph, var| match Partial::of(var) {
            Some(partial) => Some(graph.var(Partial { side: Some(side), ..partial }.var())),
            None => Some(place),
        })
    }

    /// The end itself or, if `expr` might jump just there, a place a few roundings inside it.
    fn end_for(&self, graph: &mut Graph, expr: Expr, side: Side) -> Expr {
        const INSIDE: f64 = 1e-13;
        let (end, other) = (self.ends[side as usize], self.ends[1 - side as usize]);
        if !jumps(graph, expr, Holds::X) {
            return end;
        }
        let across = graph.sub(other, end);
        let step = graph.scale(INSIDE, across);
        graph.add(end, step)
    }

    /// Works out the derivatives in a relation.
    pub fn expand_at_ends(&self, graph: &mut Graph, mut expr: Expr) -> Expr {
        while let Some(&first) = graph.subexpressions(&[expr], Holds::PENDING).first() {
            let node @ Node::Pending(axis, inner) = graph.node(first) else { break };
            let value = match axis {
                Axis::Time => self.rate_at_ends(graph, inner),
                Axis::Space => graph.total_derivative(inner, axis),
            };
            expr = graph.rewrite(expr, Holds::PENDING, |_, found| (found == node).then_some(value));
        }
        expr
    }

    /// The time derivative of a relation. It follows the ends if they move, while `u_t` is at a fixed place.
    pub fn rate_at_ends(&self, graph: &mut Graph, expr: Expr) -> Expr {
        let speeds = self.ends.map(|end| graph.total_derivative(end, Axis::Time));
        let swept = graph.chain_rule(expr, Holds::END, |graph, var| match Partial::of(var) {
            Some(partial @ Partial { side: Some(side), .. }) => {
                let slope = graph.var(Partial { dx: partial.dx + 1, ..partial }.var());
                graph.mul(speeds[side as usize], slope)
            }
            _ => Expr::ZERO,
        });
        let fixed = graph.total_derivative(expr, Axis::Time);
        graph.add(fixed, swept)
    }
}
