//! Steps of a fixed length.

use crate::diagnostic::Diagnostic;
use crate::solvers::Goal;

/// More steps than this are taken for a slip in `dt`.
const MAX_STEPS: f64 = 1e7;
/// Times within this fraction of a step of each other differ only by rounding.
const SAME_TIME: f64 = 1e-7;

/// Steps end at the multiples of `dt` from the start, whatever the output times are. A jump in the data adds one.
#[derive(Clone, Copy, Debug)]
pub struct Calendar {
    start: f64,
    dt: f64,
}

impl Calendar {
    pub fn new(span: [f64; 2], dt: f64) -> Result<Self, Diagnostic> {
        Self::of_option("dt", span, dt)
    }

    /// The same, for an interval that the user knows by another name.
    pub fn of_option(name: &str, [start, end]: [f64; 2], dt: f64) -> Result<Self, Diagnostic> {
        let steps = (end - start) / dt;
        if steps > MAX_STEPS {
            let message =
                format!("`{name}` = {dt:e} would take {steps:.1e} steps, and the limit is {MAX_STEPS:e}");
            return Err(
                Diagnostic::new(message).with_help(format!("lengthen `{name}`, or shorten the time span"))
            );
        }
        Ok(Self { start, dt: dt.min(end - start) })
    }

    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// The end of the step that starts at `now`.
    pub fn next(&self, now: f64, goal: Goal) -> f64 {
        let slack = (SAME_TIME * self.dt).max(4.0 * f64::EPSILON * now.abs());
        let next = self.start + (((now - self.start + slack) / self.dt).floor() + 1.0) * self.dt;
        match () {
            () if next >= goal.limit - slack => goal.limit,
            () if (next - goal.output).abs() <= slack => goal.output,
            () => next,
        }
    }
}
