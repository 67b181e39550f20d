//! The highest point and the first zero of a function, between its samples too.

use super::Profile;
use super::profile::SAMPLES;
use crate::numerics::search::{Point, peak_from, rise};

/// Differences below this fraction of the values are rounding.
const ROUNDING: f64 = 1e-13;

pub struct Landscape<F> {
    f: F,
    /// From left to right, and dense enough to show every hill.
    samples: Vec<Point>,
}

impl<F: Fn(f64) -> f64> Landscape<F> {
    /// How well a profile must follow the function for its samples to show every hill.
    const TOLERANCE: f64 = 1e-6;

    /// Surveys `f`, which may jump at the increasing `cuts`, from the first of them to the last.
    /// The places that it `lacks` are left out. A panel's values are taken `at_once` where they can be.
    pub(super) fn survey(
        cuts: &[f64],
        f: F,
        lacks: impl Fn(f64) -> bool,
        at_once: impl Fn(&[f64; SAMPLES]) -> Option<[f64; SAMPLES]>,
    ) -> Self {
        let profile = Profile::resolve_by_panels(cuts, &Self::TOLERANCE.into(), [0.0], &|places| {
            at_once(places)
                .unwrap_or_else(|| places.map(|x| if lacks(x) { 0.0 } else { f(x) }))
                .map(|value| [value])
        });
        let mut landscape = Self::from_profile(&profile, cuts, f);
        landscape.samples.retain(|sample| !lacks(sample.0));
        landscape
    }

    /// The same, given a profile whose first function is `f`.
    pub fn from_profile<const K: usize>(profile: &Profile<K>, cuts: &[f64], f: F) -> Self {
        let at_cuts = cuts.iter().map(|&x| (x, f(x))).filter(|(_, value)| !value.is_nan());
        let mut samples: Vec<Point> = profile.samples().chain(at_cuts).collect();
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { f, samples }
    }

    /// The greatest value of `sign * f`. It is missing if `f` is, anywhere.
    pub fn highest(&self, sign: f64) -> f64 {
        if self.samples.iter().any(|(_, value)| value.is_nan()) {
            return f64::NAN;
        }
        let sampled = self.samples.iter().map(|(_, value)| sign * value).fold(f64::NAN, f64::max);
        (0..self.samples.len()).fold(sampled, |best, i| {
            self.hilltop(i, sign, best + ROUNDING * best.abs()).map_or(best, |(_, top)| best.max(top))
        })
    }

    /// The place and the height of the highest hill of `sign * f`, or of the leftmost of those that are as high but for
    /// the errors of a solution. Where `f` is missing it is passed over.
    pub fn summit(&self, sign: f64) -> Point {
        /// As a fraction of the spread.
        const TIE: f64 = 1e-8;
        let height = |i: usize| sign * self.samples[i].1;
        let [low, high] =
            [f64::min, f64::max].map(|pick| (0..self.samples.len()).map(height).fold(f64::NAN, pick));
        let (tie, rounding) = (TIE * (high - low), ROUNDING * high.abs());
        let top = |i: usize| {
            let (place, own) = (self.samples[i].0, height(i));
            let is_peak = [i.saturating_sub(1), i + 1]
                .iter()
                .all(|&k| k == self.samples.len() || height(k).is_nan() || height(k) <= own);
            let between = self.hilltop(i, sign, high - tie).filter(|top| top.1 > own + rounding);
            between.or((is_peak && own >= high - tie).then_some((place, own)))
        };
        let tops: Vec<Point> = (0..self.samples.len()).filter_map(top).collect();
        let highest = tops.iter().map(|top| top.1).fold(f64::NAN, f64::max);
        tops.into_iter()
            .find(|top| top.1 >= highest - tie)
            .map_or((f64::NAN, f64::NAN), |top| (top.0, highest))
    }

    /// The greatest magnitude.
    pub fn magnitude(&self) -> f64 {
        self.highest(1.0).max(self.highest(-1.0)).abs()
    }

    /// The leftmost place where `f` changes sign.
    pub fn first_crossing(&self) -> f64 {
        let finite = self.samples.iter().map(|(_, value)| value.abs()).filter(|value| value.is_finite());
        let zero = ROUNDING * finite.fold(0.0, f64::max);
        let Some(first) = self.samples.iter().position(|(_, value)| value.abs() > zero) else {
            return f64::NAN;
        };
        let sign = -self.samples[first].1.signum();
        let signed = |i: usize| (self.samples[i].0, sign * self.samples[i].1);
        for i in first..self.samples.len() {
            let beyond = if signed(i).1 > zero { Some(signed(i)) } else { self.hilltop(i, sign, zero) };
            if let Some(above) = beyond.filter(|above| above.1 > zero) {
                let before = |point: &Point| point.0 <= above.0 && point.1 < 0.0;
                let below = (first..=i).rev().map(signed).find(before).unwrap_or(signed(first));
                return rise(below, above, |x| sign * (self.f)(x));
            }
        }
        f64::NAN
    }

    /// The top of `sign * f` near sample `i`, if that is a local peak that could reach above `height`.
    fn hilltop(&self, i: usize, sign: f64, height: f64) -> Option<Point> {
        let [left, here, right] =
            [i.saturating_sub(1), i, (i + 1).min(self.samples.len() - 1)].map(|i| self.samples[i]);
        let falls = [left, right].map(|side| sign * (here.1 - side.1));
        // The samples are unevenly spaced, so a hill may rise above them by a few times their fall.
        let reach = sign * here.1 + 4.0 * falls[0].max(falls[1]);
        (falls.iter().all(|&fall| fall >= 0.0) && reach > height)
            .then(|| peak_from((here.0, sign * here.1), [left.0, right.0], |x| sign * (self.f)(x)))
    }
}

#[cfg(test)]
mod tests {
    use super::Landscape;

    #[test]
    fn finds_extremes_between_samples() {
        let hills =
            Landscape::survey(&[0.0, 1.0], |x| (40.0 * x).sin() * (1.0 + 1e-6 * x), |_| false, |_| None);
        let top = 12.5 * std::f64::consts::PI / 40.0;
        assert!((hills.highest(1.0) - (1.0 + 1e-6 * top)).abs() < 1e-13);
        assert_eq!(Landscape::survey(&[0.0, 1.0], |x| x, |_| false, |_| None).highest(-1.0), 0.0);
    }

    #[test]
    fn finds_a_shallow_crossing_but_not_a_zero_at_an_end() {
        let dip = Landscape::survey(&[0.0, 1.0], |x| (x - 0.4).powi(2) - 1e-8, |_| false, |_| None);
        assert!((dip.first_crossing() - 0.3999).abs() < 1e-11);
        assert!(
            Landscape::survey(&[0.0, 1.0], |x| x * (1.0 - x), |_| false, |_| None).first_crossing().is_nan()
        );
    }
}
