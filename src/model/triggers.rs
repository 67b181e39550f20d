//! Takes the test of an event apart into what a root finder can follow: tests that turn true, and crossings.

use super::Trigger;
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};

/// A part of a test.
#[derive(Clone)]
struct Logic {
    /// Where it holds for a while, and where it fails for a while.
    holds: Expr,
    fails: Expr,
    /// The instants at which it holds besides: each a comparison that changes, with what must hold then.
    crossings: Vec<[Expr; 2]>,
}

/// None if it is no test. If `is_strict`, a comparison that starts on its threshold has not yet come true.
pub fn of(graph: &mut Graph, test: Expr, held: &[Var], is_strict: bool) -> Option<Vec<Trigger>> {
    let parts = graph.subexpressions(&[test], Holds::SWITCH);
    let mut known: Vec<Option<Logic>> = Vec::with_capacity(parts.len());
    let find = |graph: &mut Graph, known: &[Option<Logic>], part: Expr| match parts.binary_search(&part) {
        Ok(k) => known[k].clone(),
        Err(_) => is_fixed(graph, part, held).then(|| plain(graph, part)),
    };
    for &part in &parts {
        let is_fixed = is_fixed(graph, part, held);
        known.push(match graph.node(part) {
            _ if is_fixed && graph.holds(part, Holds::GLOBAL) => Some(plain(graph, part)),
            Node::Binary(Binary::Less | Binary::LessOrEqual, a, b) if is_strict => {
                let [holds, fails] =
                    [(a, b), (b, a)].map(|(low, high)| graph.binary(Binary::Less, low, high));
                Some(Logic { holds, fails, crossings: Vec::new() })
            }
            Node::Binary(op @ (Binary::And | Binary::Or), a, b) => {
                find(graph, &known, a).zip(find(graph, &known, b)).and_then(|(a, b)| joined(graph, op, a, b))
            }
            Node::Unary(Unary::Not, a) => find(graph, &known, a)
                .filter(|inner| inner.crossings.is_empty())
                .map(|inner| Logic { holds: inner.fails, fails: inner.holds, ..inner }),
            node if is_fixed || matches!(node, Node::Binary(Binary::Less | Binary::LessOrEqual, ..)) => {
                Some(plain(graph, part))
            }
            Node::Binary(Binary::Equal, a, b) => {
                let crossings = vec![[graph.binary(Binary::Less, a, b), Expr::ONE]];
                Some(Logic { holds: Expr::ZERO, fails: Expr::ONE, crossings })
            }
            _ => None,
        });
    }
    let Logic { holds, crossings, .. } = find(graph, &known, test)?;
    let crossings = crossings.into_iter().map(|[test, guard]| Trigger { test, guard: Some(guard) });
    Some(
        (holds != Expr::ZERO)
            .then_some(Trigger { test: holds, guard: None })
            .into_iter()
            .chain(crossings)
            .collect(),
    )
}

/// Whether only an action can change it.
fn is_fixed(graph: &Graph, part: Expr, held: &[Var]) -> bool {
    !graph.holds(part, Holds::T | Holds::FIELD | Holds::MEASURE)
        && graph.variables(&[part], Holds::GLOBAL).iter().all(|var| held.contains(var))
}

fn plain(graph: &mut Graph, test: Expr) -> Logic {
    Logic { holds: test, fails: graph.unary(Unary::Not, test), crossings: Vec::new() }
}

/// Two crossings never come at one instant, so they cannot be joined by `and`.
fn joined(graph: &mut Graph, op: Binary, a: Logic, b: Logic) -> Option<Logic> {
    let is_and = op == Binary::And;
    if is_and && !a.crossings.is_empty() && !b.crossings.is_empty() {
        return None;
    }
    let mut crossings = Vec::new();
    for (own, other) in [(&a, &b), (&b, &a)] {
        for &[test, guard] in &own.crossings {
            crossings.push([test, if is_and { graph.binary(op, guard, other.holds) } else { guard }]);
        }
    }
    let dual = if is_and { Binary::Or } else { Binary::And };
    let is_never = is_and && [a.holds, b.holds].contains(&Expr::ZERO);
    let holds = if is_never { Expr::ZERO } else { graph.binary(op, a.holds, b.holds) };
    Some(Logic { holds, fails: graph.binary(dual, a.fails, b.fails), crossings })
}
