//! The partial derivatives of many expressions at once. What they share is differentiated once for each variable.

use rustc_hash::FxHashMap;

use super::{Expr, Graph, Holds, Var};

pub struct Partials(FxHashMap<(Expr, Var), Expr>);

impl Partials {
    /// Those of the `roots`, by every variable of these kinds.
    pub fn new(graph: &mut Graph, roots: &[Expr], kinds: Holds) -> Self {
        let mut pairs = Vec::new();
        for &root in roots {
            let whole = graph.expand(root);
            pairs.extend(graph.variables(&[whole], kinds).into_iter().map(|var| (var, whole, root)));
        }
        pairs.sort_unstable();
        pairs.dedup();
        let mut found = FxHashMap::default();
        for holders in pairs.chunk_by(|a, b| a.0 == b.0) {
            let (var, wholes) = (holders[0].0, Vec::from_iter(holders.iter().map(|own| own.1)));
            let of_variable = |_: &mut Graph, leaf| if leaf == var { Expr::ONE } else { Expr::ZERO };
            let derivative = graph.chain_rule_for_all(&wholes, var.kind(), of_variable);
            found.extend(holders.iter().map(|&(_, whole, root)| ((root, var), derivative(whole))));
        }
        Self(found)
    }

    /// `root` is one of those that it was made for.
    pub fn of(&self, root: Expr, var: Var) -> Expr {
        self.0.get(&(root, var)).copied().unwrap_or(Expr::ZERO)
    }
}
