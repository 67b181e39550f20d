//! The variables of the standard form at one place in a snapshot.

use crate::solution::Snapshot;
use crate::symbolic::{Number, Tape, Var};
use crate::system::System;

#[derive(Clone, Copy)]
pub struct Site<'a> {
    system: &'a System,
    snapshot: &'a Snapshot,
    /// Of the way from the left end to the right.
    fraction: f64,
}

impl<'a> Site<'a> {
    pub fn new(system: &'a System, snapshot: &'a Snapshot, fraction: f64) -> Self {
        Self { system, snapshot, fraction }
    }

    /// The true place.
    pub fn x(self) -> f64 {
        self.between(self.snapshot.ends())
    }

    /// The length of the element, as a fraction of the domain.
    pub fn resolution(self) -> f64 {
        let ((element, _), [left, right]) = (self.snapshot.locate(self.x()), self.snapshot.ends());
        (self.snapshot.mesh[element + 1] - self.snapshot.mesh[element]) / (right - left)
    }

    /// NaN if the snapshot does not tell.
    pub fn value(self, var: Var) -> f64 {
        let is_mapped = self.system.model().space.moving.is_some();
        match var {
            Var::Param(index) => self.system.binding.params[index as usize],
            Var::X => self.between(self.system.binding.ends),
            Var::T => self.snapshot.time,
            Var::End { side, index, dx, dt } => {
                Self { fraction: f64::from(side as u8), ..self }.value(Var::Field { index, dx, dt })
            }
            // A snapshot's rates are at fixed places, and those of the standard form follow the ends.
            Var::Field { dt: 1.., .. } if is_mapped => f64::NAN,
            Var::Field { dx, .. } => {
                let [left, right] = self.snapshot.ends();
                let stretch = if is_mapped { (right - left).powi(dx.into()) } else { 1.0 };
                stretch * self.snapshot.unknown(var, self.snapshot.locate(self.x()))
            }
            _ => self.snapshot.unknown(var, (0, 0.0)),
        }
    }

    fn between(self, [left, right]: [f64; 2]) -> f64 {
        (1.0 - self.fraction) * left + self.fraction * right
    }
}

/// The fraction of the domain at which a true place lies.
pub fn fraction_at(snapshot: &Snapshot, x: f64) -> f64 {
    let [left, right] = snapshot.ends();
    (x - left) / (right - left)
}

/// The values of a tape's `N` roots.
pub fn evaluate<T: Number, const N: usize>(tape: &Tape, input: impl FnMut(Var) -> T) -> [T; N] {
    let mut values = Vec::new();
    tape.run(&mut values, input);
    std::array::from_fn(|root| values[tape.roots()[root].index()])
}
