//! The greatest value of a function over a part of a step, by branch and bound. Its samples lie at halves of halves,
//! so every place in space asks for the same few snapshots.

use crate::numerics::search::peak;

/// Enough to follow a few kinks down to any tolerance.
const MOST_HALVINGS: usize = 100;
/// A fourth difference falls sixteenfold with each halving. One that falls by more than this is small by chance.
const STEEPEST_FALL: f64 = 64.0;

/// The times of the first samples.
pub fn quarters([from, to]: [f64; 2]) -> [f64; 5] {
    let middle = from.midpoint(to);
    [from, from.midpoint(middle), middle, middle.midpoint(to), to]
}

/// The greatest of `floor` and the values of `f` over the span, to within `noise`. `f` may have kinks, but no narrow
/// peak. None if it is missing somewhere, or too rough.
pub fn highest(span: [f64; 2], floor: f64, noise: f64, f: impl Fn(f64) -> f64) -> Option<f64> {
    let mut search = Search { best: floor, noise, halvings: 0, f };
    search.visit(span, quarters(span).map(&search.f), f64::INFINITY)?;
    Some(search.best)
}

struct Search<F> {
    best: f64,
    noise: f64,
    halvings: usize,
    f: F,
}

impl<F: Fn(f64) -> f64> Search<F> {
    /// `coarser` is the fourth difference of the span that this one is a half of.
    fn visit(&mut self, span: [f64; 2], values: [f64; 5], coarser: f64) -> Option<()> {
        let bends: [f64; 3] = std::array::from_fn(|k| values[k] - 2.0 * values[k + 1] + values[k + 2]);
        let fourth = Some(bends[0] - 2.0 * bends[1] + bends[2]).filter(|own| own.is_finite())?;
        self.best = values.into_iter().fold(self.best, f64::max);
        let bend = 2.0 * bends.into_iter().map(f64::abs).fold(0.0, f64::max) + fourth.abs();
        let reach = |gap: &[f64]| match (gap[1] - gap[0]).abs() {
            rise if 2.0 * rise >= bend => gap[0].max(gap[1]),
            rise => gap[0].midpoint(gap[1]) + bend / 8.0 + rise * (rise / bend) / 2.0,
        };
        let times = quarters(span);
        if values.windows(2).all(|gap| reach(gap) <= self.best + self.noise) || times[0] == times[1] {
            return Some(());
        }
        if fourth.abs().max(coarser / STEEPEST_FALL) <= self.noise {
            let (slope, third) = (0.5 * (values[3] - values[1]), 0.5 * (bends[2] - bends[0]));
            let quartic = |s: f64| {
                values[2]
                    + s * (slope + s * bends[1] / 2.0 + (s * s - 1.0) * (third + s * fourth / 4.0) / 6.0)
            };
            for (gap, from) in values.windows(2).zip([-2.0, -1.0, 0.0, 1.0]) {
                if reach(gap) > self.best {
                    self.best = self.best.max(peak(from, from + 1.0, quartic).1);
                }
            }
            return Some(());
        }
        self.halvings += 1;
        // The higher half goes first, since it may rule out the other.
        for k in if values[1] > values[3] { [0, 2] } else { [2, 0] } {
            let half = Some([times[k], times[k + 2]]).filter(|_| self.halvings <= MOST_HALVINGS)?;
            let [_, early, _, late, _] = quarters(half);
            let values = [values[k], (self.f)(early), values[k + 1], (self.f)(late), values[k + 2]];
            self.visit(half, values, fourth.abs())?;
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::highest;

    #[test]
    fn finds_smooth_and_sharp_peaks_between_its_samples() {
        let top = |f: fn(f64) -> f64| highest([0.0, 1.0], f64::NEG_INFINITY, 1e-9, f).unwrap();
        assert!((top(|t| (4.0 * t).sin()) - 1.0).abs() < 1e-9);
        assert!((top(|t| (t - 0.03).cos()) - 1.0).abs() < 1e-9);
        assert!(top(|t| -(t - 0.3).abs()).abs() < 1e-8);
        assert_eq!(highest([0.0, 1.0], 2.0, 1e-9, f64::sin), Some(2.0));
        assert_eq!(highest([0.0, 1.0], 2.0, 1e-9, f64::ln), None);
    }
}
