//! What an integral gains as the jumps of its integrand move.

use super::Reading;
use crate::numerics::search::rise;
use crate::solution::formula::Part;

/// The sides of a jump are read this fraction of the domain away from it.
const BESIDE: f64 = 1e-10;

impl Reading<'_> {
    /// The sum, over the places where `level` changes sign, of the fall in `of` times `speed`.
    pub(super) fn swept_by_jumps(&self, [of, level, speed]: &[Part; 3]) -> f64 {
        let [left, right] = self.snapshot.ends();
        let (gap, value) = (BESIDE * (right - left), |part, x| self.defined_value(part, x));
        let middles = self.cuts_of(of).windows(2).map(|ends| ends[0].midpoint(ends[1])).collect::<Vec<_>>();
        let samples: Vec<_> =
            middles.into_iter().map(|x| (x, value(level, x))).filter(|own| own.1 != 0.0).collect();
        let gain = |pair: &[(f64, f64)]| {
            let [below, above] = if pair[0].1 < 0.0 { [pair[0], pair[1]] } else { [pair[1], pair[0]] };
            let x = rise(below, above, |x| value(level, x));
            (value(of, x - gap) - value(of, x + gap)) * value(speed, x)
        };
        samples.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0)).map(gain).sum()
    }
}
