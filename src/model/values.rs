//! The numbers that expressions come to before any solve, and when two of them are the same.

use super::algebra::Partial;
use crate::symbolic::{Expr, Graph, Holds, Interval, Node, Number, Tape, Var};

/// The fractions of the domain at which data and coefficients are sampled. They avoid the ends and round
/// numbers, where `sin(x)/x` and its kin are undefined to no one's harm.
pub const SAMPLES: [f64; 9] = [1e-6, 0.1173, 0.2419, 0.3701, 0.4937, 0.6211, 0.7451, 0.8779, 1.0 - 1e-6];

/// A graph with a value for each param.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    graph: &'a Graph,
    params: &'a [f64],
}

impl<'a> Values<'a> {
    pub fn new(graph: &'a Graph, params: &'a [f64]) -> Self {
        Self { graph, params }
    }

    /// The value of a param, or else `other`.
    pub fn input<N: Number>(self, var: Var, other: N) -> N {
        if let Var::Param(index) = var { N::constant(self.params[index as usize]) } else { other }
    }

    /// The value of an expression in params; NaN if it holds anything else.
    pub fn constant(self, expr: Expr) -> f64 {
        match self.graph.node(expr) {
            Node::Var(var) => self.input(var, f64::NAN),
            _ => self.graph.evaluate(expr, |var| self.input(var, f64::NAN)),
        }
    }

    /// The value at the place `x`, with the time and each unknown at a number of no special kind. What is
    /// zero or equal there is so identically.
    pub fn generic(self, expr: Expr, x: f64) -> f64 {
        self.graph.evaluate(expr, |var| self.input(var, if var == Var::X { x } else { irregular(var) }))
    }

    /// Whether it is surely zero, at any place and time and for any values of the unknowns.
    pub fn vanishes(self, expr: Expr) -> bool {
        if let Some(number) = self.graph.as_number(expr) {
            return number == 0.0;
        }
        let (tape, mut bounds) = (Tape::new(self.graph, &[expr]), Vec::new());
        tape.run(&mut bounds, |var| self.input(var, Interval::ALL));
        bounds[tape.roots()[0].index()] == Interval::constant(0.0)
    }

    pub fn generic_ends(self, ends: [Expr; 2]) -> [f64; 2] {
        ends.map(|end| self.generic(end, f64::NAN))
    }

    /// The generic values at these fractions of the way from one end to the other.
    pub fn across<const N: usize>(self, expr: Expr, ends: [Expr; 2], fractions: [f64; N]) -> [f64; N] {
        let [a, b] = self.generic_ends(ends);
        fractions.map(|fraction| self.generic(expr, (1.0 - fraction) * a + fraction * b))
    }
}

/// A number of no special kind, which differs from one variable to the next.
pub fn irregular(var: Var) -> f64 {
    let seed = match (var, Partial::of(var)) {
        (Var::Global { index, dt }, _) => 1 + 3 * usize::from(index) + usize::from(dt),
        (_, Some(partial)) => 101 + 11 * partial.field + usize::from(3 * partial.dx + partial.dt),
        _ => 0,
    };
    0.2 + 0.5 * ((seed + 1) as f64 * std::f64::consts::E).fract()
}

/// Whether two numbers differ by no more than the rounding of a few operations at this scale.
pub fn agree(a: f64, b: f64, scale: f64) -> bool {
    (a - b).abs() <= 1e-12 * scale.abs() + 8.0 * f64::EPSILON * a.abs().min(b.abs())
}

/// The opposite, but it passes over NaN, which is reported where it arises.
pub fn differ(a: f64, b: f64, scale: f64) -> bool {
    !(a - b + scale).is_nan() && !agree(a, b, scale)
}

/// The rows that those before them add up to, such as rows of zeros. In this Gaussian elimination only
/// cancellation makes a zero, so units do not matter.
pub fn dependent_rows(rows: impl Iterator<Item = Vec<f64>>) -> impl Iterator<Item = usize> {
    // Of each pivot's row, the entries that are not zero. The first is the pivot.
    let mut pivots: Vec<Vec<(usize, f64)>> = Vec::new();
    let finite = rows.enumerate().filter(|(_, row)| row.iter().all(|entry| entry.is_finite()));
    finite.filter_map(move |(index, mut row)| {
        for pivot in &pivots {
            let ratio = row[pivot[0].0] / pivot[0].1;
            for &(column, above) in if ratio == 0.0 { &[][..] } else { pivot } {
                let entry = &mut row[column];
                *entry = if agree(*entry, ratio * above, *entry) { 0.0 } else { *entry - ratio * above };
            }
        }
        let entries: Vec<_> = row.into_iter().enumerate().filter(|entry| entry.1 != 0.0).collect();
        if entries.is_empty() {
            return Some(index);
        }
        pivots.push(entries);
        None
    })
}

/// No text gives the number NaN: it stands for a name or for data that have been reported as mistakes.
pub fn holds_nan(graph: &Graph, expr: Expr) -> bool {
    let is_nan = |part| graph.as_number(part).is_some_and(f64::is_nan);
    graph.subexpressions(&[expr], Holds::NUMBER).into_iter().any(is_nan)
}
