//! Finds the first time at which a `stop when` condition holds.

use crate::solution::Condition;
use crate::solvers::{Failure, Stepper};
use crate::system::System;
use crate::system::landmarks::{Response, roots};

/// Within this fraction of a step from one of its ends, a snapshot is as accurate as the step itself.
const NEAR_END: f64 = 0.01;

pub struct Events<'a> {
    conditions: Vec<Condition<'a>>,
    /// Of all their signals.
    responses: Vec<Response>,
    /// A few units of rounding in the span's times.
    instant: f64,
}

pub enum Verdict {
    /// The run has now reached this time, and no event has happened.
    GoOn(f64),
    Stop(f64),
}

impl<'a> Events<'a> {
    pub fn new(system: &'a System) -> Self {
        let conditions: Vec<_> =
            system.model().events.iter().map(|event| Condition::new(system, event.test)).collect();
        let [start, end] = system.span();
        let instant = 16.0 * f64::EPSILON * start.abs().max(end.abs());
        Self { responses: conditions.iter().flat_map(Condition::responses).collect(), conditions, instant }
    }

    pub fn hold_at(&self, stepper: &mut dyn Stepper, time: f64) -> bool {
        self.conditions.iter().any(|condition| condition.holds(&stepper.snapshot(time)))
    }

    /// Looks for an event in the step just taken, which it may have the stepper take again.
    pub fn judge(&self, stepper: &mut dyn Stepper, from: f64, to: f64) -> Result<Verdict, Failure> {
        let Some(time) = self.first(stepper, from, to) else { return Ok(Verdict::GoOn(to)) };
        // A step that lasts but an instant stands for a jump, which does not pass through the values between.
        if to - from <= self.instant && !self.hold_at(stepper, to) {
            return Ok(Verdict::GoOn(to));
        }
        if let Some(earlier) = stepper.expect_end(time) {
            return Ok(Verdict::GoOn(earlier));
        }
        if (time - from).min(to - time) <= NEAR_END * (to - from) {
            return Ok(Verdict::Stop(time));
        }
        stepper.retake(time)?;
        // The event is now just inside the shorter step, or just into the next one.
        Ok(self.first(stepper, from, time).map_or(Verdict::GoOn(time), Verdict::Stop))
    }

    fn first(&self, stepper: &mut dyn Stepper, from: f64, to: f64) -> Option<f64> {
        if self.conditions.is_empty() || to <= from {
            return None;
        }
        let time = roots::first(&self.responses, [from, to], |time, signals| {
            let snapshot = stepper.snapshot(time);
            let mesh_coordinate = |x| stepper.mesh_coordinate(&snapshot, x);
            let held = self
                .conditions
                .iter()
                .filter(|condition| condition.read(&snapshot, mesh_coordinate, signals));
            held.count() > 0
        })?;
        // An event on an output time, to rounding, is not a second one.
        Some(if time - from <= 8.0 * f64::EPSILON * to.abs() { from } else { time })
    }
}
