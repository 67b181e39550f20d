//! The time of a run, to more digits than one number holds.
//!
//! Far from zero, times are far apart: 2e-7 in Unix seconds. The steps after a jump may have to be much shorter.

use super::diagnose::reads_clock;
use crate::system::System;

/// A step that ends within this fraction of its length from a reading is made to end there.
const NEAR_A_READING: f64 = 0.01;
/// The tolerance is no less than this share of a tick, as a fraction of the span, if the data depend on the time.
const OF_A_TICK: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub struct Clock {
    reading: f64,
    /// What rounding has left out of it.
    lead: f64,
}

/// The length of a step, and the clock's reading after it.
#[derive(Clone, Copy, Debug)]
pub struct Stride {
    pub length: f64,
    pub end: f64,
}

impl Clock {
    pub fn new(reading: f64) -> Self {
        Self { reading, lead: 0.0 }
    }

    pub fn reading(self) -> f64 {
        self.reading
    }

    pub fn until(self, time: f64) -> f64 {
        (time - self.reading) - self.lead
    }

    pub fn since(self, time: f64) -> f64 {
        (self.reading - time) + self.lead
    }

    /// A step of about this length. The clock reads `stop` only once that is truly reached.
    pub fn stride(self, length: f64, stop: f64) -> Stride {
        if length >= self.until(stop) {
            return Stride { length: self.until(stop), end: stop };
        }
        let end = (self.reading + (self.lead + length)).min(stop.next_down()).max(self.reading);
        let is_near = (self.until(end) - length).abs() < NEAR_A_READING * length;
        Stride { length: if is_near { self.until(end) } else { length }, end }
    }

    /// A length that differs from the readings by more than their rounding is in pseudo-time, and does not count.
    pub fn advance(&mut self, Stride { length, end }: Stride) {
        let lead = length - self.until(end);
        *self = Self { reading: end, lead: if lead.abs() <= 2.0 * spacing(end) { lead } else { 0.0 } };
    }
}

/// The distance from this time to the next that a number can hold.
pub fn spacing(time: f64) -> f64 {
    time.abs().next_up() - time.abs()
}

/// Data change by a jump at each tick, and a tighter tolerance than this would have the steps follow every one.
pub fn least_tol(system: &System) -> f64 {
    let span = system.binding.span.filter(|_| reads_clock(system));
    span.map_or(0.0, |[start, end]| OF_A_TICK * spacing(start) / (end - start))
}
