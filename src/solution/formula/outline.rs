//! Places between which straight lines show every layer.

use super::Reading;
use crate::solution::increasing;

/// How far a line may stray, as a fraction of the range of values: under a pixel in a large picture.
const STRAY: f64 = 3e-4;
/// A range below this fraction of the values is rounding, and not worth following.
const LEVEL: f64 = 1e-9;
const PIECES_PER_ELEMENT: usize = 4;
/// Bounds the work on jumps, and on noise.
const MOST_HALVINGS: usize = 8;
/// The value on the left of an interface is shown this fraction of the domain before it.
const BEFORE_A_JUMP: f64 = 1e-9;

/// Increasing places, the nodes of `mesh` among them, that serve all the readings.
pub fn outline<'a>(mesh: &[f64], readings: impl IntoIterator<Item = &'a Reading<'a>>) -> Vec<f64> {
    let mut places = pieces(mesh);
    for reading in readings {
        let coarse =
            increasing(pieces(&reading.cuts()).into_iter().chain(reading.before_interfaces(BEFORE_A_JUMP)));
        let points: Vec<_> = coarse.iter().map(|&x| (x, reading.at(x))).collect();
        let [low, high] = [f64::min, f64::max].map(|pick| points.iter().map(|p| p.1).fold(f64::NAN, pick));
        let allowed = STRAY * (high - low).max(LEVEL * low.abs().max(high.abs()));
        places.extend(coarse);
        for ends in points.windows(2) {
            halve(reading, [ends[0], ends[1]], allowed, MOST_HALVINGS, &mut places);
        }
    }
    // Readings halve the same pieces, so a place that two of them need is the same number.
    increasing(places)
}

fn pieces(cuts: &[f64]) -> Vec<f64> {
    let inside = |ends: &[f64]| -> [f64; PIECES_PER_ELEMENT] {
        std::array::from_fn(|k| ends[0] + (ends[1] - ends[0]) * k as f64 / PIECES_PER_ELEMENT as f64)
    };
    cuts.windows(2).flat_map(inside).chain(cuts.last().copied()).collect()
}

fn halve(
    reading: &Reading,
    [left, right]: [(f64, f64); 2],
    allowed: f64,
    depth: usize,
    places: &mut Vec<f64>,
) {
    // The middle alone would not show a bend that is odd about it.
    let strays = |s: f64| {
        (reading.at(left.0 + s * (right.0 - left.0)) - (left.1 + s * (right.1 - left.1))).abs() > allowed
    };
    if depth > 0 && !reading.crosses_interface([left.0, right.0]) && (strays(1.0 / 3.0) || strays(2.0 / 3.0))
    {
        let x = 0.5 * (left.0 + right.0);
        let middle = (x, reading.at(x));
        places.push(x);
        halve(reading, [left, middle], allowed, depth - 1, places);
        halve(reading, [middle, right], allowed, depth - 1, places);
    }
}
