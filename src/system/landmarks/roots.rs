//! Follows [`Signals`](super::Signals) along a path, in space or in time, and finds where their operations act.
//!
//! Each piece of the path has three samples. It is halved until, for every signal, the parabola through them and
//! its estimated error either rule out anything sharp, or show one simple root, which is then located.

use std::collections::VecDeque;

use super::Response;
use super::switch::Steps;
use crate::numerics::search::rise;
use crate::symbolic::Interval;

/// A signal strays from its parabola by at most this many times the estimate.
const CAUTION: f64 = 2.0;
/// A parabola is monotone if its change is at least this many times its bend.
const MONOTONE: f64 = 4.0;
/// Noise never settles. So a search makes only this many halvings on suspicion, enough to follow a tangent or a
/// jump down to rounding,
const IDLE_HALVINGS: usize = 128;
/// and this many more for each piece that it starts with, each root, and each turn of a wave.
const HALVINGS_PER_FIND: usize = 8;
const MOST_SAMPLES: usize = 1 << 20;

/// The places strictly between the first and the last of `places`, which increase, that cut the path into pieces
/// on which all is smooth and gentle. A root gives two, one on each side. `read` appends the signals at a place.
pub fn cuts(responses: &[Response], places: &[f64], mut read: impl FnMut(f64, &mut Vec<f64>)) -> Vec<f64> {
    let mut finder = RootFinder::new(responses, |at, signals: &mut _| {
        read(at, signals);
        false
    });
    finder.search(places);
    let mut cuts = finder.cuts;
    cuts.retain(|&cut| places[0] < cut && cut < places[places.len() - 1]);
    cuts.sort_unstable_by(f64::total_cmp);
    cuts.dedup();
    cuts
}

/// The first place in `span`, to rounding, at which a test holds. `read` appends the test's signals at a place, and
/// tells whether it holds there.
pub fn first(
    responses: &[Response],
    span: [f64; 2],
    read: impl FnMut(f64, &mut Vec<f64>) -> bool,
) -> Option<f64> {
    let mut finder = RootFinder::new(responses, read);
    finder.search(&span);
    let found = finder.found?;
    let Some(before) = finder.places.iter().copied().filter(|&at| at < found).max_by(f64::total_cmp) else {
        return Some(found);
    };
    // After a root has been located, these two are neighbours already.
    Some(rise((before, -1.0), (found, 1.0), |at| if (finder.read)(at, &mut Vec::new()) { 1.0 } else { -1.0 }))
}

struct RootFinder<'a, F> {
    responses: &'a [Response],
    read: F,
    /// Of every sample: its place, and its signals.
    places: Vec<f64>,
    signals: Vec<f64>,
    /// Widest first, so that the idle halvings are spread evenly.
    waiting: VecDeque<Piece>,
    idle_halvings: usize,
    cuts: Vec<f64>,
    /// The first sample at which the test holds. Nothing beyond it matters.
    found: Option<f64>,
}

struct Piece {
    /// The left, the middle and the right one.
    samples: [usize; 3],
    /// How far each signal may be from its parabola.
    errors: Vec<f64>,
}

/// What one signal asks of a piece.
enum Need<'a> {
    /// A halving, since its operation is steep there.
    Grading,
    /// A halving, since it is not yet known well enough.
    Certainty,
    Root(&'a Steps),
}

impl<'a, F: FnMut(f64, &mut Vec<f64>) -> bool> RootFinder<'a, F> {
    fn new(responses: &'a [Response], read: F) -> Self {
        let (places, signals, waiting, cuts) = Default::default();
        Self { responses, read, places, signals, waiting, idle_halvings: IDLE_HALVINGS, cuts, found: None }
    }

    fn search(&mut self, places: &[f64]) {
        let samples: Vec<usize> = places.iter().map(|&at| self.sample(at)).collect();
        for ends in samples.windows(2) {
            self.open([ends[0], ends[1]], &[]);
        }
        let finest = f64::EPSILON * (places[places.len() - 1] - places[0]);
        while let Some(piece) = self.waiting.pop_front().filter(|_| self.places.len() < MOST_SAMPLES) {
            let [left, _, right] = piece.samples.map(|sample| self.places[sample]);
            let rounding = 4.0 * (f64::EPSILON * left.abs().max(right.abs())).max(finest);
            if right - left > rounding && self.found.is_none_or(|found| left < found) {
                self.settle(piece);
            }
        }
    }

    /// Serves the first signal that needs anything. Those after it may depend on its operation.
    fn settle(&mut self, piece: Piece) {
        for (signal, response) in self.responses.iter().enumerate() {
            match need(response, piece.samples.map(|sample| self.value(sample, signal)), piece.errors[signal])
            {
                Some(Need::Root(steps)) => return self.split_at_root(&piece, signal, steps),
                Some(Need::Grading) => {
                    self.idle_halvings +=
                        HALVINGS_PER_FIND * usize::from(matches!(response, Response::Phase));
                    self.cuts.push(self.places[piece.samples[1]]);
                    return self.halve(&piece);
                }
                Some(Need::Certainty) if self.idle_halvings > 0 => {
                    self.idle_halvings -= 1;
                    if matches!(response, Response::Power(_)) {
                        self.cuts.push(self.places[piece.samples[1]]);
                    }
                    return self.halve(&piece);
                }
                _ => {}
            }
        }
    }

    fn sample(&mut self, at: f64) -> usize {
        if (self.read)(at, &mut self.signals) && self.found.is_none_or(|found| at < found) {
            self.found = Some(at);
        }
        self.places.push(at);
        self.places.len() - 1
    }

    fn between(&mut self, [left, right]: [usize; 2]) -> [usize; 3] {
        [left, self.sample(self.places[left].midpoint(self.places[right])), right]
    }

    fn value(&self, sample: usize, signal: usize) -> f64 {
        self.signals[sample * self.responses.len() + signal]
    }

    /// Adds a piece. The signals after those whose errors are `known` may stray by as much as they vary.
    fn open(&mut self, ends: [usize; 2], known: &[f64]) {
        let samples = self.between(ends);
        let spread = |signal| Interval::hull(samples.map(|sample| self.value(sample, signal))).width();
        let errors = known.iter().copied().chain((known.len()..self.responses.len()).map(spread)).collect();
        self.waiting.push_back(Piece { samples, errors });
        self.idle_halvings += HALVINGS_PER_FIND / 2;
    }

    /// How far the new samples are from the old parabola is the halves' estimate of error.
    fn halve(&mut self, piece: &Piece) {
        let [left, middle, right] = piece.samples;
        let halves = [[left, middle], [middle, right]].map(|ends| self.between(ends));
        let error = |signal| {
            let [left, middle, right] = piece.samples.map(|sample| self.value(sample, signal));
            let [early, late] = halves.map(|half| self.value(half[1], signal));
            let miss = |new: f64, near: f64, far: f64| (new - (3.0 * near + 6.0 * middle - far) / 8.0).abs();
            // Beside a place where it is undefined, it may stray by as much as it varies.
            Some(miss(early, left, right) + miss(late, right, left))
                .filter(|error| !error.is_nan())
                .unwrap_or_else(|| Interval::hull([left, early, middle, late, right]).width())
        };
        let errors: Vec<f64> = (0..self.responses.len()).map(error).collect();
        self.waiting.extend(halves.map(|samples| Piece { samples, errors: errors.clone() }));
    }

    /// Finds where the signal leaves the state that it starts in, and goes on with what lies on either side.
    fn split_at_root(&mut self, piece: &Piece, signal: usize, steps: &Steps) {
        let [left, middle, right] = piece.samples;
        let [start, ..] = piece.samples.map(|sample| steps.state(self.value(sample, signal)));
        let has_left = |value: f64| steps.state(value) != start;
        let mut sides = if has_left(self.value(middle, signal)) { [left, middle] } else { [middle, right] };
        let is_rising = steps.state(self.value(sides[1], signal)) > start;
        let level = steps.start(start + f64::from(is_rising));
        // The state gives the sign, and the signal the size. Where that is undefined, the search bisects.
        let progress = |value: f64| {
            let distance = Some((value - level).abs()).filter(|distance| distance.is_finite()).unwrap_or(1.0);
            if has_left(value) { distance } else { -distance.max(f64::MIN_POSITIVE) }
        };
        let [below, above] = sides.map(|sample| (self.places[sample], progress(self.value(sample, signal))));
        rise(below, above, |at| {
            let sample = self.sample(at);
            sides[usize::from(has_left(self.value(sample, signal)))] = sample;
            progress(self.value(sample, signal))
        });
        self.cuts.extend(sides.map(|sample| self.places[sample]));
        let is_defined = piece.samples.iter().all(|&sample| !self.value(sample, signal).is_nan());
        for ends in [[left, sides[0]], [sides[1], right]] {
            self.open(ends, &piece.errors[..signal + usize::from(is_defined)]);
        }
    }
}

fn need(response: &Response, values: [f64; 3], error: f64) -> Option<Need<'_>> {
    if values.iter().any(|value| value.is_nan()) {
        let Response::Switch(steps) = response else { return None };
        return values.iter().any(|value| !value.is_nan()).then_some(Need::Root(steps));
    }
    let [left, middle, right] = values;
    let (hull, bend) = (Interval::hull(values), middle - left.midpoint(right));
    let is_monotone = (right - left).abs() > MONOTONE * (bend.abs() + error);
    let slack = if is_monotone { 0.0 } else { CAUTION * error + overshoot(values) };
    let bounds = Interval::new((hull.low - slack).min(hull.low), (hull.high + slack).max(hull.high));
    match response {
        _ if !response.is_sharp(bounds, is_monotone) => None,
        Response::Switch(steps) => Some(if is_monotone { Need::Root(steps) } else { Need::Certainty }),
        Response::Power(power) => {
            let crest = power.signum() * (middle.abs() - left.abs().midpoint(right.abs()));
            let is_pole = *power < 0.0 && hull.contains(0.0);
            (crest > -error && !is_pole).then_some(Need::Certainty)
        }
        // Only samples tell the pace of a phase, which may have kinks.
        Response::Phase => response.is_sharp(hull, is_monotone).then_some(Need::Grading),
        Response::Transition { .. } => Some(Need::Grading),
    }
}

/// How far the parabola through three evenly spaced values passes them.
fn overshoot(values @ [left, middle, right]: [f64; 3]) -> f64 {
    let (slope, bend) = (0.5 * (right - left), middle - left.midpoint(right));
    if slope.abs() >= 2.0 * bend.abs() {
        return 0.0;
    }
    let (vertex, hull) = (middle + 0.25 * slope * (slope / bend), Interval::hull(values));
    (vertex - hull.high).max(hull.low - vertex)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SWITCH: [Response; 1] = [Response::Switch(Steps::Zero)];

    fn roots(f: impl Fn(f64) -> f64) -> Vec<f64> {
        cuts(&SWITCH, &[0.0, 1.0], |at, signals| signals.push(f(at))).into_iter().step_by(2).collect()
    }

    #[test]
    fn finds_every_root_of_a_polynomial_however_close() {
        let exact = [0.1, 0.3, 0.300_001, 0.85];
        let found = roots(|s| exact.iter().map(|root| s - root).product());
        assert_eq!(found.len(), 4, "{found:?}");
        assert!(found.iter().zip(exact).all(|(found, exact)| (found - exact).abs() < 1e-15));
        assert!(roots(|s| (s - 0.3).powi(2) + 1e-12).is_empty());
    }

    #[test]
    fn finds_a_root_just_before_the_signal_becomes_undefined() {
        let signal = |s: f64| (0.7 - s).ln() + 20.0;
        let found = first(&SWITCH, [0.0, 1.0], |at, signals| {
            signals.push(signal(at));
            signal(at) < 0.0
        });
        assert!((found.unwrap() - (0.7 - (-20f64).exp())).abs() < 1e-15);
    }

    #[test]
    fn noise_takes_bounded_work() {
        let mut samples = 0;
        cuts(&SWITCH, &[0.0, 1.0], |at, signals| {
            samples += 1;
            signals.push((1e17 * at).sin());
        });
        assert!(samples < 5000, "{samples}");
    }
}
