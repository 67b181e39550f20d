//! The first step of a branch, which settles the scales of its metric.

use super::corrector::Corrector;
use super::metric::{Direction, Metric};
use super::special::Junction;
use super::tracer::LONGEST;
use crate::analysis::Stop;
use crate::analysis::steady::Point;

/// The first step should change the param by between these fractions of its range.
const FIRST_STEPS: [f64; 2] = [0.0013, 0.013];
/// From a branch point, it changes a field that is not zero by at most this fraction.
const FIRST_AMPLITUDE: f64 = 0.02;
const MOST_TRIES: usize = 25;

/// The tangent at the first value of the param.
pub fn from_start(corrector: &mut Corrector, point: &Point) -> Result<Direction, Stop> {
    let mut change = FIRST_STEPS[1] * (corrector.range[1] - corrector.range[0]);
    let level = Direction { param: change / LONGEST, ..Direction::between(point, point) };
    corrector.metric = Metric::new(point).expect(&level);
    let slope = corrector.slope(point)?;
    for _ in 0..MOST_TRIES {
        corrector.metric = Metric::new(point).expect(&slope.times(change / LONGEST));
        let tried = corrector.predict(point, change, &slope).and_then(|guess| {
            Ok(corrector.metric.distance(&guess, &corrector.correct(guess.clone(), &slope)?))
        });
        match tried {
            Ok(miss) if miss < 0.1 * LONGEST => break,
            Ok(_) | Err(Stop::Failed(_)) => change /= 4.0,
            Err(stop) => return Err(stop),
        }
    }
    Ok(slope.times(change))
}

/// The first point of the other branch, on which the mode is added with this `sign`.
pub fn from_junction(corrector: &mut Corrector, junction: &Junction, sign: f64) -> Result<Point, Stop> {
    let Junction { point, chord, null } = junction;
    let width = (corrector.range[1] - corrector.range[0]).abs();
    let mode = Direction { values: null.mode.0[0].clone(), param: 0.0 }
        .times(sign / null.mode.peak(&point.state.along(&point.system, null.field)).re);
    let stem = Direction { param: 1.0, ..chord.times(0.0) };
    let span = FIRST_STEPS[1] * width / LONGEST;
    let along = chord.times((span / chord.param.abs()).min(LONGEST.recip()));
    let magnitude = point.state.values().largest(null.field);
    // A field that is zero says nothing of the size that it will have.
    let has_size = magnitude > 1e-3 * point.state.sizes()[null.field];
    let mut amplitude = FIRST_AMPLITUDE * if has_size { magnitude } else { 1.0 };
    // The greatest amplitude that was too small, and the least that was too large.
    let (mut bracket, mut factor) = ([0.0, f64::INFINITY], 3.0f64);
    let mut outcome = Err(Stop::Failed("no other branch was found".to_owned()));
    for _ in 0..MOST_TRIES {
        let metric = Metric::new(point)
            .expect(&stem.times(span))
            .expect(&along)
            .expect(&mode.times(amplitude / LONGEST));
        // No plane that is parallel to the first branch holds a point of it nearby.
        let first = metric.unit(chord);
        let across = |mut direction: Direction| {
            direction.add(-metric.product(&first, &direction), &first);
            direction
        };
        let mut step = across(mode.times(amplitude));
        if metric.length(&step) < 0.1 * metric.length(&mode.times(amplitude)) {
            step = across(stem.times(sign * span * metric.length(&mode.times(amplitude))));
        }
        corrector.metric = metric;
        match corrector.predict(point, 1.0, &step).and_then(|guess| corrector.correct(guess, &step)) {
            Ok(next) if (next.param - point.param).abs() <= FIRST_STEPS[1] * width => {
                if has_size || (next.param - point.param).abs() >= FIRST_STEPS[0] * width {
                    return Ok(next);
                }
                (outcome, bracket[0]) = (Ok(next), amplitude);
            }
            Ok(_) | Err(Stop::Failed(_)) => bracket[1] = amplitude,
            Err(stop) => return Err(stop),
        }
        amplitude = match bracket {
            [low, high] if high < 4.0 * low => break,
            [0.0, high] => high / factor,
            [low, f64::INFINITY] => low * factor,
            [low, high] => (low * high).sqrt(),
        };
        factor = if has_size { factor } else { (factor * factor).min(1e4) };
    }
    outcome
}
