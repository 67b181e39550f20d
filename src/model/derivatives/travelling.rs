//! A jump that travels in a source. If the param moves it past the moving point by `d`, the derivative has a point
//! source there, of `-d` times the jump. That is a step in the flux: `w δ(x - s) = (w H)_x - w_x H`.

use super::switches::{is_two_way, margin};
use super::tangent::Tangent;
use crate::model::algebra::{Partial, partials, replace, solve_for};
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Side, Unary, Var};

/// The sides of a jump are this fraction of the domain's ends from it.
const BESIDE: f64 = 1e-12;

/// The same, with each comparison of a modulus in `x` as two, so that each has one place.
pub fn with_single_edges(graph: &mut Graph, source: Expr) -> Expr {
    graph.rewrite(source, Holds::X, |graph, node| {
        let Node::Binary(op @ (Binary::Less | Binary::LessOrEqual), low, high) = node else { return None };
        let travels = |own| {
            graph.holds(own, Holds::X)
                && [low, high].iter().any(|&own| graph.holds(own, Holds::T | Holds::GLOBAL))
        };
        let (join, pairs) = match (graph.node(low), graph.node(high)) {
            (Node::Unary(Unary::Abs, own), _) if travels(own) => {
                (Binary::And, [[own, high], [graph.neg(own), high]])
            }
            (_, Node::Unary(Unary::Abs, own)) if travels(own) => {
                (Binary::Or, [[low, own], [low, graph.neg(own)]])
            }
            _ => return None,
        };
        let [first, second] = pairs.map(|[low, high]| graph.binary(op, low, high));
        Some(graph.binary(join, first, second))
    })
}

/// What the derivative's flux and its source gain by these switches in the source of a field. None unless the field
/// diffuses, and each switch is thrown at one place that no field decides.
pub fn gains(
    tangent: &Tangent,
    graph: &mut Graph,
    (field, source): (usize, Expr),
    switches: &[Expr],
) -> Option<[Expr; 2]> {
    let base = tangent.base();
    if base.space.periodic || !graph.holds(base.equations[field].flux, Holds::SLOPE) {
        return None;
    }
    let [left, right] = base.space.ends.map(|end| graph.unary(Unary::Abs, end));
    let extent = graph.add(left, right);
    let (reach, mut gains) = (graph.scale(BESIDE, extent), [Expr::ZERO; 2]);
    for (k, &switch) in switches.iter().enumerate() {
        let margin = margin(graph, switch)
            .filter(|&own| is_two_way(graph, switch) && !graph.holds(own, Holds::FIELD))?;
        let place = solve_for(graph, margin, Var::X).filter(|&own| !graph.holds(own, Holds::X))?;
        let sides = [graph.sub(place, reach), graph.add(place, reach)];
        // Switches that share a place are thrown in turn, so that their jumps add up to the whole.
        let [before, after] = [k, k + 1].map(|thrown| {
            let state = |(j, &own): (usize, &Expr)| {
                (graph.node(own), replace(graph, own, Var::X, sides[usize::from(j < thrown)]))
            };
            let states: Vec<(Node, Expr)> = switches.iter().enumerate().map(state).collect();
            graph.rewrite(source, Holds::SWITCH, |_, node| {
                states.iter().find(|own| own.0 == node).map(|own| own.1)
            })
        });
        let fall = graph.sub(before, after);
        let fall = graph.simplify(fall);
        if partials(graph, &[fall]).iter().any(|own| own.dx + own.dt > 0) {
            return None;
        }
        let motion = tangent.of(graph, place);
        let drift = graph.sub(motion, tangent.displacement());
        let strength = graph.mul(fall, drift);
        let (strength, x) = (replace(graph, strength, Var::X, place), graph.var(Var::X));
        let (past, slope) = (graph.sub(x, place), graph.total_derivative(strength, Axis::Space));
        let step = graph.unary(Unary::Step, past);
        let [flux, source] = [strength, slope].map(|own| graph.mul(own, step));
        gains = [graph.add(gains[0], flux), graph.sub(gains[1], source)];
    }
    Some(gains)
}

/// A gain in a flux, in the variables of a relation.
pub fn at_end(graph: &mut Graph, gain: Expr, side: Side) -> Expr {
    graph.substitute(gain, Holds::FIELD, |graph, var| {
        Partial::of(var).map(|own| graph.var(Partial { side: Some(side), ..own }.var()))
    })
}
