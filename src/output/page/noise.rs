//! How much of a report's course may be the error of the fields, so that a conserved one is drawn level.

use crate::output::figures::evenly;
use crate::solution::{Formula, Snapshot};

/// The fields are moved by their estimated errors, but within these fractions of their sizes: no less than the
/// error of an integral, and not so far that a coarse method's true signal is taken for noise.
const SHARES: [f64; 2] = [1e-10, 1e-5];
const PROBES: usize = 3;

/// A few frames, each with a copy whose fields are off by their errors.
pub struct Probes<'a>(Vec<(&'a Snapshot, Snapshot)>);

impl<'a> Probes<'a> {
    pub fn among(frames: &[&'a Snapshot]) -> Self {
        let mut shifts = vec![0.0_f64; frames.first().map_or(0, |frame| frame.fields.fields())];
        for frame in frames {
            for (field, size) in frame.sizes().into_iter().enumerate() {
                let error = frame.estimates.get(field).copied().unwrap_or(0.0);
                shifts[field] = shifts[field].max(error.max(SHARES[0] * size).min(SHARES[1] * size));
            }
        }
        Self(evenly(frames, PROBES).map(|&frame| (frame, shifted(frame, &shifts))).collect())
    }

    /// The least that the formula moves, since at one frame it may be far more sensitive than at the rest.
    pub fn noise(&self, formula: &Formula) -> f64 {
        let moves =
            self.0.iter().map(|(frame, shifted)| (formula.scalar(shifted) - formula.scalar(frame)).abs());
        moves.filter(|change| change.is_finite()).reduce(f64::min).unwrap_or(0.0)
    }
}

/// The shift doubles from the left end to the right, so that slopes and differences feel it too.
fn shifted(frame: &Snapshot, shifts: &[f64]) -> Snapshot {
    let ([left, right], mut shifted) = (frame.ends(), frame.clone());
    for (element, nodes) in frame.mesh.windows(2).enumerate() {
        for (field, shift) in shifts.iter().enumerate() {
            for (value, x) in shifted.fields.on_mut(element, field).iter_mut().zip(nodes) {
                *value += shift * (1.0 + (x - left) / (right - left));
            }
        }
    }
    shifted
}
