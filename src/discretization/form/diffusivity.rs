//! A diffusivity that jumps with its own field.
//!
//! The flux is the same on both sides, so the slope jumps by the same ratio. A ramp that is even in the field would
//! therefore be far thinner in space at its foot than at its top. Here the diffusivity falls as one over the distance
//! from the top, until it meets the lower piece. Every part of the corner is then equally wide in space.

use super::jumps::{Jump, jumps, leading_terms};
use super::regularize::{regularize, width_of};
use super::tangent::Tangent;
use crate::model::Equation;
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};

/// Nothing changes beyond this many widths from the top.
const REACH: f64 = 300.0;
/// With the ratio `k` of the pieces, the top lies `ln(a k + b)` widths before the jump. That keeps the integral of the
/// diffusivity to within a fraction of a width, and so the front's place.
const CENTRING: [f64; 2] = [0.83, 1.36];
/// The pieces double with each jump.
const MOST_JUMPS: usize = 4;

/// If the equation has such a diffusivity, takes its term out of the flux, and returns that regularized.
pub fn take_jumping(
    graph: &mut Graph,
    field: usize,
    equation: &mut Equation,
    params: &[f64],
) -> Option<Expr> {
    let ([diffusivity, _], slope) = (leading_terms(graph, field, equation)?, Var::slope(field));
    let mut own = jumps(graph, diffusivity);
    own.retain(|jump| {
        graph.variables(&[jump.margin], Holds::FIELD) == [Var::value(field)]
            && !matches!(jump.switch, Node::Unary(Unary::Sign, _))
    });
    if !(1..=MOST_JUMPS).contains(&own.len()) || graph.holds(diffusivity, Holds::SLOPE) {
        return None;
    }
    equation.flux =
        graph.substitute(equation.flux, Holds::SLOPE, |_, var| (var == slope).then_some(Expr::ZERO));
    let (rounded, slope) = (round(graph, diffusivity, &own, params), graph.var(slope));
    Some(graph.mul(rounded, slope))
}

fn round(graph: &mut Graph, diffusivity: Expr, jumps: &[Jump], params: &[f64]) -> Expr {
    let Some((jump, others)) = jumps.split_last() else { return regularize(graph, diffusivity, params) };
    let [above, below] = jump.sides(graph, diffusivity).map(|piece| round(graph, piece, others, params));
    let margin = regularize(graph, jump.margin, params);
    let width = width_of(graph, &mut Tangent::default(), margin);
    let sizes = [above, below].map(|piece| graph.unary(Unary::Abs, piece));
    let (falls, opposite) = (graph.binary(Binary::Less, sizes[0], sizes[1]), graph.neg(margin));
    let [high, low, past] =
        [[below, above], [above, below], [margin, opposite]].map(|[a, b]| graph.choose(falls, a, b));
    let past = graph.div(past, width);
    corner(graph, [high, low], past)
}

/// The diffusivity at so many widths `past` the jump, on the side of the `low` piece.
fn corner(graph: &mut Graph, [high, low]: [Expr; 2], past: Expr) -> Expr {
    let divisor = graph.choose(high, high, Expr::ONE);
    let ratio = graph.div(low, divisor);
    // What is not reached counts for nothing.
    let least = graph.number(REACH.recip());
    let felt = hypot(graph, ratio, least);
    let [a, b] = CENTRING.map(|constant| graph.number(constant));
    let scaled = graph.div(a, felt);
    let sum = graph.add(scaled, b);
    let lead = graph.unary(Unary::Log, sum);
    let distance = graph.add(past, lead);

    let share = graph.mul(distance, least);
    let square = graph.powf(share, 2.0);
    let rest = graph.sub(Expr::ONE, square);
    let (cut_off, spread) = (graph.powf(rest, 2.0), hypot(graph, Expr::ONE, distance));
    let fall = graph.div(cut_off, spread);
    // A blend of the fourth powers soon forgets the lesser of the two.
    let [fall, floor] = [fall, ratio].map(|term| graph.powf(term, 4.0));
    let room = graph.sub(Expr::ONE, floor);
    let (excess, tiny) = (graph.mul(room, fall), graph.number(f64::MIN_POSITIVE));
    let power = [floor, tiny].into_iter().fold(excess, |sum, term| graph.add(sum, term));
    let root = (0..2).fold(power, |power, _| graph.unary(Unary::Sqrt, power));
    let between = graph.mul(high, root);

    let [begun, unfinished] =
        [(Expr::ZERO, share), (share, Expr::ONE)].map(|(a, b)| graph.binary(Binary::Less, a, b));
    let fallen = graph.choose(unfinished, between, low);
    graph.choose(begun, fallen, high)
}

fn hypot(graph: &mut Graph, a: Expr, b: Expr) -> Expr {
    let [a, b] = [a, b].map(|term| graph.powf(term, 2.0));
    let sum = graph.add(a, b);
    graph.unary(Unary::Sqrt, sum)
}
