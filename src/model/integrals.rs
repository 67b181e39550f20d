//! Integrals in initial data, as in `f/integral(f)`. Each is a param that follows the others.

use std::collections::VecDeque;

use super::values::Values;
use crate::numerics::quadrature::Rule;
use crate::symbolic::{Expr, Interval, Tape};

const POINTS: usize = 8;
/// The error allowed on a panel, as a fraction of the integral of the magnitude.
const TOLERANCE: f64 = 1e-13;
/// Bounds are never tight, so a panel hides a pulse only if they are this much wider than its samples.
const LOOSENESS: f64 = 16.0;
/// Enough to follow some thirty jumps or pulses down to rounding.
const MAX_PANELS: usize = 4000;

#[derive(Clone, Debug)]
pub struct DataIntegral {
    /// In earlier params and `X`.
    integrand: Tape,
    limits: [Expr; 2],
}

struct Panel {
    ends: [f64; 2],
    integral: f64,
    /// Of the samples.
    spread: Interval,
}

impl DataIntegral {
    pub fn new(integrand: Tape, limits: [Expr; 2]) -> Self {
        Self { integrand, limits }
    }

    /// Halves panels, widest first, until their sums settle and their bounds rule out a hidden pulse.
    pub fn value(&self, params: Values) -> f64 {
        let rule = Rule::gauss(POINTS);
        let whole = self.panel(&rule, self.limits.map(|limit| params.constant(limit)), params);
        let (mut sum, mut size, mut waiting) =
            (whole.integral, whole.integral.abs(), VecDeque::from([whole]));
        for _ in 0..MAX_PANELS {
            let Some(Panel { ends: [a, b], integral, spread }) = waiting.pop_front() else { break };
            let middle = 0.5 * (a + b);
            let halves = [[a, middle], [middle, b]].map(|ends| self.panel(&rule, ends, params));
            let change = halves[0].integral + halves[1].integral - integral;
            sum += change;
            size += halves[0].integral.abs() + halves[1].integral.abs() - integral.abs();
            let unseen = self.bounds([a, b], params).width() - LOOSENESS * spread.width();
            if change.abs().max(unseen * (b - a).abs()) > TOLERANCE * size {
                waiting.extend(halves);
            }
        }
        sum
    }

    fn panel(&self, rule: &Rule, [a, b]: [f64; 2], params: Values) -> Panel {
        let at = |s: f64| self.integrand.values(|var| params.input(var, a + 0.5 * (b - a) * (1.0 + s)))[0];
        let values: [f64; POINTS] = std::array::from_fn(|k| at(rule.points[k]));
        let mean: f64 = values.iter().zip(&rule.weights).map(|(value, weight)| 0.5 * weight * value).sum();
        Panel { ends: [a, b], integral: (b - a) * mean, spread: Interval::hull(values) }
    }

    fn bounds(&self, ends: [f64; 2], params: Values) -> Interval {
        let mut values = Vec::new();
        self.integrand.run(&mut values, |var| params.input(var, Interval::hull(ends)));
        values[self.integrand.roots()[0].index()]
    }
}
