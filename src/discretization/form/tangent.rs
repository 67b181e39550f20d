//! The chain rule for many expressions at once.

use rustc_hash::FxHashMap;

use crate::symbolic::{Expr, Graph, Holds, Var};

/// Derivatives along one direction. They are kept, so that all of a chain of expressions cost what the last does.
#[derive(Default)]
pub struct Tangent {
    known: FxHashMap<Expr, Expr>,
}

impl Tangent {
    /// From now on this counts as a constant.
    pub fn hold(&mut self, expr: Expr) {
        self.known.insert(expr, Expr::ZERO);
    }

    /// As [`Graph::chain_rule`], for an expression with no pending derivative. The last two arguments must always be the same.
    pub fn of(
        &mut self,
        graph: &mut Graph,
        expr: Expr,
        kinds: Holds,
        mut of_variable: impl FnMut(&mut Graph, Var) -> Expr,
    ) -> Expr {
        for part in graph.new_subexpressions(expr, kinds, |part| self.known.contains_key(&part)) {
            let derivative = graph.derivative_of_node(part, |a| self.get(a), &mut of_variable);
            self.known.insert(part, derivative);
        }
        self.get(expr)
    }

    fn get(&self, expr: Expr) -> Expr {
        self.known.get(&expr).copied().unwrap_or(Expr::ZERO)
    }
}
