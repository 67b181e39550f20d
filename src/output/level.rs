//! Whether a report is conserved: whether all its change in time may be the error of the fields.

use crate::solution::{Formula, Snapshot};

/// The fields are moved by their estimated errors, but within these fractions of their sizes: no less than the
/// error of an integral, and not so far that a coarse method's true signal is taken for noise.
const SHARES: [f64; 2] = [1e-10, 1e-5];

/// `values` are the formula's on the frames.
pub fn is_level(formula: &Formula, frames: &[&Snapshot], values: &[f64]) -> bool {
    let mut shifts = vec![0.0_f64; frames.first().map_or(0, |frame| frame.fields.fields())];
    frames.iter().zip(values).all(|(frame, value)| {
        // What an earlier error did to a conserved amount stays, though the fields may decay.
        for (field, size) in frame.sizes().into_iter().enumerate() {
            let error = frame.estimates.get(field).copied().unwrap_or(0.0);
            shifts[field] = shifts[field].max(error.max(SHARES[0] * size).min(SHARES[1] * size));
        }
        (value - values[0]).abs() <= (formula.scalar(&shifted(frame, &shifts)) - value).abs()
    })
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
