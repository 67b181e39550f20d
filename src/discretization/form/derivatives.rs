//! The derivatives by params of equations whose penalties are limited. They must be those of what is solved.

use super::Penalties;
use crate::model::{Equation, Variation};
use crate::symbolic::{Binary, Expr, Graph, Holds, Node};

/// As [`Penalties::limit`]. The derivatives' equations come after the others', and follow them.
pub fn limit_penalties(
    graph: &mut Graph,
    equations: &mut [Equation],
    fields: usize,
    params: &[f64],
    variations: &[Variation],
) -> Penalties {
    let rows = variations.first().map_or(fields, Variation::first_field)..fields;
    let sources: Vec<Expr> = equations[rows.clone()]
        .iter_mut()
        .map(|own| std::mem::replace(&mut own.source, Expr::ZERO))
        .collect();
    let penalties = Penalties::limit(graph, equations, fields, params);
    equations[rows].iter_mut().zip(sources).for_each(|(own, source)| own.source = source);
    for variation in variations {
        for &field in &penalties.fields {
            let source = variation.source(graph, field, equations[field].source);
            equations[variation.first_field() + field].source = with_sharp_kinks(graph, source);
        }
    }
    penalties
}

/// A penalty acts within the width over which a comparison is rounded, so its derivative tests a number instead.
fn with_sharp_kinks(graph: &mut Graph, source: Expr) -> Expr {
    graph.rewrite(source, Holds::FIELD, |graph, node| {
        let Node::If(test, within, beyond) = node else { return None };
        let Node::Binary(Binary::LessOrEqual, low, high) = graph.node(test) else { return None };
        let excess = graph.sub(low, high);
        let excess = graph.binary(Binary::Max, Expr::ZERO, excess);
        graph.holds(test, Holds::FIELD).then(|| graph.choose(excess, beyond, within))
    })
}
