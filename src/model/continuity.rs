//! Whether expressions that are written in pieces really jump, or only have kinks.

use super::algebra::{jumping_parts, replace};
use super::domain::Domain;
use super::unknowns::Unknowns;
use super::values::{Values, irregular};
use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Interval, Node, Number, Tape, Unary, Var};

/// A switch is located to this fraction of the range.
const NARROWEST: f64 = 1e-13;
/// A jump smaller than this fraction of the largest value is two pieces that meet.
const SMALLEST: f64 = 1e-8;
/// Enough to locate about fifty switches.
const MAX_STRETCHES: usize = 4000;
/// The fractions of the other axis at which to look, if the expression varies along that too.
const SECTIONS: [f64; 3] = [0.4, 0.013, 0.987];

#[derive(Clone, Copy, PartialEq)]
enum Continuity {
    Continuous,
    JumpsAt(f64),
    Unknown,
}

/// An expression with switches along one axis, ready to be searched with any values of the params.
pub struct Pieces {
    axis: Axis,
    /// Parts that are constant wherever the expression does not jump, and last the expression.
    tape: Tape,
    /// Along the axis, and across it.
    ranges: [[Expr; 2]; 2],
}

impl Pieces {
    /// None if it has no switch along `axis`. One that depends on a field has no place that is known beforehand.
    pub fn new(
        graph: &mut Graph,
        domain: &Domain,
        unknowns: &Unknowns,
        mut of: Expr,
        axis: Axis,
    ) -> Option<Self> {
        let own = if axis == Axis::Space { Holds::X } else { Holds::T };
        let parts = jumping_parts(graph, of, own);
        // A scalar that places a switch is taken where it starts.
        for var in graph.variables(&parts, Holds::GLOBAL) {
            of = unknowns.datum(var).map_or(of, |start| replace(graph, of, var, start));
        }
        let mut roots = jumping_parts(graph, of, own);
        roots.retain(|&part| !graph.holds(part, Holds::UNKNOWN));
        if roots.is_empty() {
            return None;
        }
        for root in &mut roots {
            if let Node::Binary(Binary::Mod, a, b) = graph.node(*root) {
                let quotient = graph.div(a, b);
                *root = graph.unary(Unary::Floor, quotient);
            }
        }
        roots.push(of);
        let space = domain.ends.map(|end| unknowns.at_start(graph, domain, end).unwrap_or(end));
        let ranges = [space, domain.time.unwrap_or([Expr::ZERO; 2])];
        let ranges = [ranges[axis as usize], ranges[1 - axis as usize]];
        Some(Self { axis, tape: Tape::new(graph, &roots), ranges })
    }

    /// The first place or time at which it surely jumps.
    pub fn jump(&self, params: Values) -> Option<f64> {
        if let Continuity::JumpsAt(at) = self.continuity(params) { Some(at) } else { None }
    }

    pub fn is_surely_continuous(&self, params: Values) -> bool {
        self.continuity(params) == Continuity::Continuous
    }

    /// Halves the range wherever bounds cannot rule out a switch, so no narrow piece is missed.
    fn continuity(&self, params: Values) -> Continuity {
        let [own, other] = if self.axis == Axis::Space { [Var::X, Var::T] } else { [Var::T, Var::X] };
        let [along, [from, to]] = self.ranges.map(|ends| ends.map(|end| params.constant(end)));
        let search_at = |&fraction: &f64| {
            search(along, |ends| {
                let mut values = Vec::new();
                self.tape.run(&mut values, |var| match var {
                    _ if var == own => Interval::hull(ends),
                    _ if var == other => Interval::constant(from + fraction * (to - from)),
                    _ => Interval::constant(params.input(var, irregular(var))),
                });
                self.tape.roots().iter().map(|root| values[root.index()]).collect()
            })
        };
        let count = if self.tape.nodes().contains(&Node::Var(other)) { SECTIONS.len() } else { 1 };
        let mut found = SECTIONS[..count].iter().map(search_at);
        found.find(|&found| found != Continuity::Continuous).unwrap_or(Continuity::Continuous)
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
