//! Where the switches in the sources are thrown, and how fast those places travel.

use super::POINTWISE;
use super::regularize::{regularize, width_of};
use crate::kernel::Kernel;
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Unary};

/// For each switch in `terms`: a margin that changes sign there, its width, and
/// the speed of its level.
pub fn kernel(graph: &mut Graph, terms: &[Expr], params: &[f64]) -> Option<Kernel> {
    let mut margins = Vec::new();
    for part in graph.subexpressions(terms, Holds::SWITCH) {
        margins.extend(match graph.node(part) {
            Node::Binary(Binary::Less | Binary::LessOrEqual, low, high) => Some(graph.sub(high, low)),
            Node::Unary(Unary::Step | Unary::Sign, a) => Some(a),
            _ => None,
        });
    }
    margins.retain(|&margin| {
        graph.holds(margin, Holds::FIELD) && !graph.holds(margin, Holds::SLOPE | Holds::RATE)
    });
    let mut outputs = Vec::new();
    for margin in margins {
        let margin = regularize(graph, margin, params);
        let [slope, rate] = [Axis::Space, Axis::Time].map(|axis| graph.total_derivative(margin, axis));
        let (width, ratio) = (width_of(graph, &mut Default::default(), margin), graph.div(rate, slope));
        outputs.extend([margin, width, graph.neg(ratio)]);
    }
    (!outputs.is_empty()).then(|| Kernel::compile(graph, &outputs, POINTWISE))
}
