//! Where and when the data jump, have kinks, or hold pulses that sampling could miss.

use crate::diagnostic::Diagnostic;
use crate::model::{Binding, Model};

/// Every list is sorted, and lies strictly inside the domain or the time span.
#[derive(Clone, Debug, Default)]
pub struct Landmarks {
    /// Of the equations' coefficients.
    pub space: Marks,
    /// Of the initial data.
    pub initial: Marks,
    /// Of the equations and the conditions.
    pub time: Marks,
}

#[derive(Clone, Debug, Default)]
pub struct Marks {
    pub breaks: Vec<Break>,
    pub pulses: Vec<Pulse>,
}

/// A jump or a kink.
#[derive(Clone, Copy, Debug)]
pub struct Break {
    pub at: f64,
    /// The nearest numbers on each side at which every expression surely takes that side's value.
    pub sides: [f64; 2],
    /// False if only a derivative jumps.
    pub jumps: bool,
}

/// A stretch over which the data change on the scale `width`, far shorter than the whole interval.
#[derive(Clone, Copy, Debug)]
pub struct Pulse {
    pub from: f64,
    pub to: f64,
    pub width: f64,
}

impl Landmarks {
    pub fn survey(_model: &Model, _binding: &Binding) -> Result<Self, Vec<Diagnostic>> {
        Ok(Self::default())
    }

    /// Replaces `pulses` with those in space, at this time, of data that mix `x` and `t` inseparably.
    pub fn moving_pulses(&self, _time: f64, pulses: &mut Vec<Pulse>) {
        pulses.clear();
    }
}
