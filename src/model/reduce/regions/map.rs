//! The change of variable from one region to [0, 1].
//!
//! With `x = a + σ L ξ`, where `σ` is -1 in a mirrored region, `∂/∂x` becomes `(σ/L) ∂/∂ξ`. A point of fixed `ξ` has the
//! speed `v`, so `∂/∂t` becomes `∂/∂t - v ∂/∂x`.

use crate::model::algebra::{Partial, affine, partials, pending_terms};
use crate::model::regions::oriented;
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Side, Var};

#[derive(Clone, Copy)]
pub struct Map {
    start: Expr,
    sign: f64,
    length: Expr,
    place: Expr,
    speed: Expr,
}

impl Map {
    pub fn new(graph: &mut Graph, places: &[Expr], region: usize, is_steady: bool) -> Self {
        let (start, sign) = (oriented(places, region)[0], if region.is_multiple_of(2) { 1.0 } else { -1.0 });
        let (length, fraction) = (graph.sub(places[region + 1], places[region]), graph.var(Var::X));
        let offset = graph.mul(length, fraction);
        let offset = graph.scale(sign, offset);
        let place = graph.add(start, offset);
        let speed = if is_steady { Expr::ZERO } else { graph.total_derivative(place, Axis::Time) };
        Self { start, sign, length, place, speed }
    }

    pub fn moves(self) -> bool {
        self.speed != Expr::ZERO
    }

    pub fn sign(self) -> f64 {
        self.sign
    }

    pub fn length(self) -> Expr {
        self.length
    }

    /// The `ξ` of one of the region's true ends.
    pub fn end(self, side: Side) -> Expr {
        if self.sign * side.outward() > 0.0 { Expr::ONE } else { Expr::ZERO }
    }

    /// The `ξ` of a true place.
    pub fn fraction(self, graph: &mut Graph, place: Expr) -> Expr {
        let offset = graph.sub(place, self.start);
        self.per_length(graph, offset)
    }

    /// The same, or that of the nearer end if the place is outside.
    pub fn clamped(self, graph: &mut Graph, place: Expr) -> Expr {
        let fraction = self.fraction(graph, place);
        let above = graph.binary(Binary::Max, fraction, Expr::ZERO);
        graph.binary(Binary::Min, above, Expr::ONE)
    }

    /// The same function of `ξ`. `rename` gives the variable that stands for each field or measure.
    pub fn apply(self, graph: &mut Graph, expr: Expr, rename: &impl Fn(&mut Graph, Var) -> Expr) -> Expr {
        graph.rewrite(expr, Holds::X | Holds::FIELD | Holds::MEASURE | Holds::PENDING, |graph, node| {
            match node {
                Node::Var(Var::X) => Some(self.place),
                Node::Var(var) => Some(match Partial::of(var) {
                    Some(Partial { field, dx, dt, .. }) => {
                        let piece = rename(graph, Var::value(field));
                        let rate = (0..dt).fold(piece, |value, _| {
                            let rate = self.in_time(graph, value);
                            graph.expand(rate)
                        });
                        let derivative =
                            (0..dx).fold(rate, |value, _| graph.total_derivative(value, Axis::Space));
                        (0..dx).fold(derivative, |value, _| self.per_length(graph, value))
                    }
                    None => rename(graph, var),
                }),
                Node::Pending(Axis::Space, inner) => Some(self.in_space(graph, inner)),
                Node::Pending(Axis::Time, inner) => Some(self.in_time(graph, inner)),
                _ => None,
            }
        })
    }

    /// An equation, times the length. What it conserves stays conserved: `S_t = F_x` becomes `(L S)_t = σ (F + v S)_ξ`.
    pub fn equation(self, graph: &mut Graph, whole: Expr, rename: &impl Fn(&mut Graph, Var) -> Expr) -> Expr {
        let (mut sum, mut rest) = (Expr::ZERO, whole);
        for (atom, flux) in pending_terms(graph, whole, Axis::Space).into_iter().rev() {
            let Some([factor, others]) = affine(graph, rest, atom, Holds::PENDING) else { continue };
            let [factor, flux] = [factor, flux].map(|part| self.apply(graph, part, rename));
            let outflow = self.outflow(graph, flux);
            let term = graph.mul(factor, outflow);
            (sum, rest) = (graph.add(sum, term), others);
        }
        for (atom, stored) in storages(graph, rest).into_iter().filter(|_| self.moves()) {
            let form = affine(graph, rest, atom, Holds::PENDING | Holds::RATE);
            let Some([factor, others]) = form.filter(|form| !graph.holds(form[0], Holds::T | Holds::UNKNOWN))
            else {
                continue;
            };
            let stored = graph.mul(factor, stored);
            let stored = self.apply(graph, stored, rename);
            let (amount, swept) = (graph.mul(self.length, stored), graph.mul(self.speed, stored));
            let (gain, loss) = (graph.pending(Axis::Time, amount), self.outflow(graph, swept));
            let term = graph.sub(gain, loss);
            (sum, rest) = (graph.add(sum, term), others);
        }
        // One that conserves nothing is left as it is, so that it holds in a region of no length too.
        let rest = self.apply(graph, rest, rename);
        let rest = if sum == Expr::ZERO { rest } else { graph.mul(self.length, rest) };
        graph.add(sum, rest)
    }

    fn outflow(self, graph: &mut Graph, flux: Expr) -> Expr {
        let derivative = graph.pending(Axis::Space, flux);
        graph.scale(self.sign, derivative)
    }

    fn per_length(self, graph: &mut Graph, expr: Expr) -> Expr {
        let quotient = graph.div(expr, self.length);
        graph.scale(self.sign, quotient)
    }

    fn in_space(self, graph: &mut Graph, expr: Expr) -> Expr {
        let derivative = graph.pending(Axis::Space, expr);
        self.per_length(graph, derivative)
    }

    fn in_time(self, graph: &mut Graph, expr: Expr) -> Expr {
        let rate = graph.pending(Axis::Time, expr);
        let slope = if self.moves() { graph.total_derivative(expr, Axis::Space) } else { Expr::ZERO };
        let slope = self.per_length(graph, slope);
        let drift = graph.mul(self.speed, slope);
        graph.sub(rate, drift)
    }
}

/// The first derivatives in time of fields' values, each with what it differentiates.
fn storages(graph: &mut Graph, expr: Expr) -> Vec<(Expr, Expr)> {
    let mut terms = pending_terms(graph, expr, Axis::Time);
    terms.retain(|term| {
        graph.holds(term.1, Holds::FIELD) && !graph.holds(term.1, Holds::SLOPE | Holds::RATE | Holds::PENDING)
    });
    for rate in partials(graph, &[expr]).into_iter().filter(|p| p.dx == 0 && p.dt == 1) {
        terms.push((graph.var(rate.var()), graph.var(Var::value(rate.field))));
    }
    terms
}
