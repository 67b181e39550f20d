//! The particles on the two sides of a place do not touch, so where their equations jump, so do they.

use std::cmp::Ordering;

use super::cuts::compare;
use crate::diagnostic::Span;
use crate::model::Resolved;
use crate::model::algebra::{jumping_parts, partials, pending_terms, solve_for};
use crate::model::reduce::context::Context;
use crate::model::residual::Residual;
use crate::symbolic::{Axis, Binary, Expr, Holds, Node, Unary, Var};

/// Those places, if they are fixed and inside a domain that can be cut.
pub fn places(cx: &mut Context, resolved: &Resolved) -> Vec<(Expr, Span)> {
    let (ends, mut found) = (cx.domain.ends, Vec::new());
    let can_be_cut = !cx.ends_move() && !cx.domain.infinite.contains(&true) && cx.deltas.is_empty();
    let Some(particle) = resolved.particle().filter(|_| can_be_cut) else { return found };
    for &Residual { value, span } in resolved.equations() {
        let (switches, graph) = (jumping_parts(&cx.graph, value, Holds::X), &mut cx.graph);
        let held = if switches.is_empty() { Vec::new() } else { partials(graph, &[value]) };
        if !held.iter().any(|own| particle.fields.iter().any(|nodes| nodes.contains(&own.field)))
            || held.iter().any(|own| own.dx > 0)
            || !pending_terms(graph, value, Axis::Space).is_empty()
        {
            continue;
        }
        for switch in switches {
            let signal = match graph.node(switch) {
                Node::Binary(Binary::Less | Binary::LessOrEqual, a, b) => graph.sub(a, b),
                Node::Unary(Unary::Step | Unary::Sign, a) => a,
                _ => continue,
            };
            let place =
                solve_for(graph, signal, Var::X).filter(|&own| !graph.holds(own, Holds::T | Holds::UNKNOWN));
            found.extend(
                place
                    .filter(|&place| found.iter().all(|own: &(Expr, Span)| own.0 != place))
                    .map(|place| (place, span)),
            );
        }
    }
    found.retain(|&(place, _)| {
        [[ends[0], place], [place, ends[1]]]
            .iter()
            .all(|&pair| compare(cx, pair, ends) == Some(Ordering::Less))
    });
    found
}
