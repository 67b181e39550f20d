//! Whether data that are written in pieces really jump, or only have kinks.

use super::algebra::{constant_value, jumping_parts};
use super::draft::Draft;
use crate::symbolic::{Axis, Binary, Expr, Holds, Interval, Node, Number, Tape, Unary, Var};

/// A switch is located to this fraction of the range.
const NARROWEST: f64 = 1e-13;
/// A jump smaller than this fraction of the largest value is two pieces that meet.
const SMALLEST: f64 = 1e-8;
/// Enough to locate about fifty switches.
const MAX_STRETCHES: usize = 4000;

#[derive(Clone, Copy, PartialEq)]
pub enum Continuity {
    Continuous,
    JumpsAt(f64),
    Unknown,
}

impl Draft<'_> {
    /// Halves the range along `axis` wherever bounds cannot rule out a switch, so no narrow piece is missed.
    pub fn continuity(&mut self, of: Expr, axis: Axis, params: &[f64]) -> Continuity {
        let own = if axis == Axis::Space { Var::X } else { Var::T };
        let mut roots = self.switches(of, own.kind());
        if roots.is_empty() {
            return Continuity::Continuous;
        }
        roots.push(of);
        let tape = Tape::new(&self.graph, &roots);
        let value = |expr| constant_value(&self.graph, params, expr);
        let ranges = [self.space.ends, self.time.unwrap_or([Expr::ZERO; 2])].map(|ends| ends.map(value));
        let ([from, to], other) = (ranges[axis as usize], ranges[1 - axis as usize]);
        let bounds = |ends: [f64; 2]| -> Vec<Interval> {
            let mut values = Vec::new();
            tape.run(&mut values, |var| match var {
                Var::Param(index) => Interval::constant(params[index as usize]),
                _ if var == own => Interval::hull(ends),
                _ => Interval::constant(0.6 * other[0] + 0.4 * other[1]),
            });
            tape.roots().iter().map(|root| values[root.index()]).collect()
        };
        search([from, to], bounds)
    }

    /// Parts that are constant wherever `of` does not jump.
    fn switches(&mut self, of: Expr, kinds: Holds) -> Vec<Expr> {
        let graph = &mut self.graph;
        let parts = jumping_parts(graph, of, kinds);
        let watched = |part| match graph.node(part) {
            Node::Binary(Binary::Mod, a, b) => {
                let quotient = graph.div(a, b);
                graph.unary(Unary::Floor, quotient)
            }
            _ => part,
        };
        parts.into_iter().map(watched).collect()
    }
}

/// `bounds` encloses each switch over a stretch, and last the function.
fn search([from, to]: [f64; 2], bounds: impl Fn([f64; 2]) -> Vec<Interval>) -> Continuity {
    let function = |ends| bounds(ends).pop().unwrap_or(Interval::ALL);
    let narrowest = NARROWEST * (to - from).max(from.abs()).max(to.abs());
    // A jump at an end is outside the problem.
    let mut waiting = vec![[from + narrowest, to - narrowest]];
    let largest = Some(function(waiting[0]).abs().high).filter(|largest| largest.is_finite());
    for _ in (0..MAX_STRETCHES).take_while(|_| from < to) {
        let Some([a, b]) = waiting.pop() else { return Continuity::Continuous };
        if bounds([a, b]).iter().rev().skip(1).all(|switch| switch.width() == 0.0) {
            continue;
        }
        if b - a > narrowest {
            waiting.extend([[0.5 * (a + b), b], [a, 0.5 * (a + b)]]);
            continue;
        }
        let [before, after] = [a - 0.5 * narrowest, b + 0.5 * narrowest].map(|at| function([at; 2]).low);
        if (after - before).abs() > SMALLEST * largest.unwrap_or(before.abs()) {
            return Continuity::JumpsAt(0.5 * (a + b));
        }
    }
    Continuity::Unknown
}
