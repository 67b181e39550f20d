//! An obstacle problem, `min(F, u - g) = 0`, is the limit of the penalized equation `F = P*max(g - u, 0)`.

use crate::model::FeatureKind;
use crate::model::reduce::context::Context;
use crate::model::residual::Residual;
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary};

/// Large in any units. `auto` takes only as much of it as the tolerance needs.
const PENALTY: f64 = 1e100;

pub fn penalize(cx: &mut Context, equations: &mut [Residual]) {
    for Residual { value, span } in equations {
        let penalized = penalized(&mut cx.graph, *value);
        if std::mem::replace(value, penalized) != penalized && cx.domain.time.is_some() {
            cx.findings.note(FeatureKind::NonlinearRate, *span);
        }
    }
}

/// In the limit it has the sign of `residual`, so one obstacle may stand inside another.
fn penalized(graph: &mut Graph, mut residual: Expr) -> Expr {
    let is_differential =
        |graph: &Graph, expr| graph.holds(expr, Holds::SLOPE | Holds::RATE | Holds::PENDING);
    let (mut rest, mut sign, mut pushes) = (residual, 1.0, Vec::new());
    loop {
        match graph.node(rest) {
            Node::Unary(Unary::Negate, inner) => (rest, sign) = (inner, -sign),
            Node::Binary(op @ (Binary::Min | Binary::Max), a, b) => {
                let (equation, gap) = if is_differential(graph, a) { (a, b) } else { (b, a) };
                if !is_differential(graph, equation)
                    || is_differential(graph, gap)
                    || !graph.holds(gap, Holds::FIELD)
                {
                    break;
                }
                let violation = graph.binary(op, gap, Expr::ZERO);
                pushes.push(graph.scale(sign * PENALTY, violation));
                (rest, residual) = (equation, graph.scale(sign, equation));
            }
            _ => break,
        }
    }
    pushes.into_iter().fold(residual, |sum, push| graph.add(sum, push))
}
