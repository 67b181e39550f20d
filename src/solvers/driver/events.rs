//! Finds the first time at which a `stop when` condition holds.

use crate::numerics::search::{Point, rise};
use crate::solution::Formula;
use crate::solvers::{Failure, Stepper};
use crate::system::System;

/// Within this fraction of a step from one of its ends, a snapshot is as accurate as the step itself.
const NEAR_END: f64 = 0.01;
/// A step is looked into until point values move by at most this many elements from look to look.
const CELLS_PER_LOOK: f64 = 0.5;
const MOST_HALVINGS: usize = 20;

pub struct Events<'a> {
    margins: Vec<Formula<'a>>,
}

pub enum Verdict {
    /// The last step now ends at this time, and no event has happened.
    GoOn(f64),
    Stop(f64),
}

#[derive(Clone, Copy)]
struct Look {
    time: f64,
    /// The greatest of the margins.
    margin: f64,
    cells: f64,
}

impl Look {
    fn holds(self) -> bool {
        self.margin > 0.0
    }
}

impl<'a> Events<'a> {
    pub fn new(system: &'a System) -> Self {
        Self {
            margins: system.model().events.iter().map(|event| Formula::new(system, event.margin)).collect(),
        }
    }

    pub fn hold_at(&self, stepper: &mut dyn Stepper, time: f64) -> bool {
        !self.margins.is_empty() && self.look(stepper, time).holds()
    }

    /// Looks for an event in the step just taken, which it may have the stepper take again.
    pub fn judge(&self, stepper: &mut dyn Stepper, from: f64, to: f64) -> Result<Verdict, Failure> {
        let Some(time) = self.first(stepper, from, to) else { return Ok(Verdict::GoOn(to)) };
        if (time - from).min(to - time) <= NEAR_END * (to - from) {
            return Ok(Verdict::Stop(time));
        }
        stepper.retake(time)?;
        // The event is now just inside the shorter step, or just into the next one.
        Ok(self.first(stepper, from, time).map_or(Verdict::GoOn(time), Verdict::Stop))
    }

    fn first(&self, stepper: &mut dyn Stepper, from: f64, to: f64) -> Option<f64> {
        if self.margins.is_empty() || to <= from {
            return None;
        }
        let ends = [from, to].map(|time| self.look(stepper, time));
        if ends[0].holds() {
            return Some(from);
        }
        let [before, after] = self.bracket(stepper, ends, MOST_HALVINGS)?;
        // A margin of exactly zero does not hold yet.
        let strict = |look: Look| -> Point { (look.time, look.margin - f64::MIN_POSITIVE) };
        let time = rise(strict(before), strict(after), |time| strict(self.look(stepper, time)).1);
        // An event on an output time, to rounding, is not a second one.
        Some(if time - from <= 8.0 * f64::EPSILON * to.abs() { from } else { time })
    }

    /// The first pair of looks between which the condition comes true, even if it is false again by `to`.
    fn bracket(&self, stepper: &mut dyn Stepper, [from, to]: [Look; 2], depth: usize) -> Option<[Look; 2]> {
        let half = 0.5 * (to.time - from.time);
        let middle = self.look(stepper, from.time + half);
        if depth > 0 && (to.cells - from.cells).abs() > CELLS_PER_LOOK {
            let early = self.bracket(stepper, [from, middle], depth - 1);
            return early.or_else(|| self.bracket(stepper, [middle, to], depth - 1));
        }
        if middle.holds() {
            return Some([from, middle]);
        }
        if to.holds() {
            return Some([middle, to]);
        }
        // The top of the parabola through the three looks.
        let (slope, bend) = (0.5 * (to.margin - from.margin), 2.0 * middle.margin - from.margin - to.margin);
        let top = (slope.abs() < bend).then(|| self.look(stepper, middle.time + half * slope / bend))?;
        top.holds().then_some([from, top])
    }

    fn look(&self, stepper: &mut dyn Stepper, time: f64) -> Look {
        let snapshot = stepper.snapshot(time);
        self.margins.iter().fold(Look { time, margin: f64::NAN, cells: 0.0 }, |look, margin| {
            let reading = margin.on(&snapshot);
            Look {
                time,
                margin: look.margin.max(reading.scalar()),
                cells: look.cells + reading.probe_cells(),
            }
        })
    }
}
