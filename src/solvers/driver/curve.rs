//! The mesh of a result over time that varies in space. It keeps what a passing front has left, and so cannot be the
//! solver's.

use crate::numerics::basis::evaluate;
use crate::solution::{Fitter, Piecewise, Snapshot, Tally, increasing};
use crate::system::System;

const DEGREE: usize = 6;
const MOST_ELEMENTS: usize = 4000;
/// Two elements are merged if that changes them by less than this fraction of the error allowed.
const MERGING_LOSS: f64 = 0.2;
/// No less than this fraction of the values is asked for.
const ROUNDING: f64 = 1e-13;

type Element = ([f64; 2], Vec<f64>);

/// Fits `f` to the fraction `accuracy` of its spread, or of its `size` at first, starting from the mesh of the tally
/// before. No element spans more than two of the `cuts`, so that none can hide a feature. None is split for an
/// error within the `roughness` of `f`.
pub fn fit(
    system: &System,
    before: &Tally,
    cuts: &[f64],
    [accuracy, size, roughness]: [f64; 3],
    f: impl Fn(f64) -> f64,
) -> Snapshot {
    let [left, right] = system.fixed_ends().unwrap_or(system.binding.ends);
    let model = system.model();
    // Where it may jump. An interface that moves has no such place.
    let breaks: Vec<f64> = match &model.regions {
        Some(regions) => {
            regions.places.iter().map(|&place| model.constant(place, &system.binding.params)).collect()
        }
        None => system.landmarks.space.breaks.iter().map(|mark| mark.at).collect(),
    };
    let nodes = match before {
        Tally::Curve(curve) => curve.mesh.clone(),
        _ => increasing(breaks.iter().copied().filter(|x| !x.is_nan()).chain([left, right])),
    };
    let fitter = Fitter::new(DEGREE, [left, right]);
    let shortest = (accuracy * (right - left)).max(1e3 * fitter.resolution());
    let hides =
        |[a, b]: [f64; 2]| cuts.partition_point(|&cut| cut < b) > 2 + cuts.partition_point(|&cut| cut <= a);
    let mut waiting: Vec<Element> = nodes
        .windows(2)
        .rev()
        .map(|ends| ([ends[0], ends[1]], fitter.modes([ends[0], ends[1]], &f)))
        .collect();
    let [low, high] = [f64::min, f64::max]
        .map(|pick| waiting.iter().flat_map(|element| &element.1[..2]).copied().fold(f64::NAN, pick));
    // The nodes may miss a peak, but show an offset that no tolerance should count.
    let offset = if low * high > 0.0 { low.abs().min(high.abs()) } else { 0.0 };
    let allowed = (accuracy * (size - offset).max(high - low).max(1e-3 * size)).max(ROUNDING * size);
    let mut done: Vec<Element> = Vec::new();
    while let Some(element @ ([a, b], _)) = waiting.pop() {
        let is_coarse = hides([a, b]) || Fitter::error(&element.1) > allowed.max(roughness);
        if is_coarse && b - a > shortest && done.len() + waiting.len() < MOST_ELEMENTS {
            waiting
                .extend([[a.midpoint(b), b], [a, a.midpoint(b)]].map(|ends| (ends, fitter.modes(ends, &f))));
            continue;
        }
        let union = done
            .last()
            .filter(|last| !hides([last.0[0], b]) && (model.regions.is_none() || !breaks.contains(&a)))
            .and_then(|last| merged(&fitter, [last, &element], allowed));
        done.pop_if(|_| union.is_some());
        done.push(union.unwrap_or(element));
    }
    let mut values = Piecewise::zeros(done.len(), 1, DEGREE);
    done.iter().enumerate().for_each(|(k, element)| values.on_mut(k, 0).copy_from_slice(&element.1));
    Snapshot::of_fields(0.0, done.iter().map(|element| element.0[0]).chain([right]).collect(), values)
}

fn value(([a, b], modes): &Element, x: f64) -> f64 {
    evaluate(modes, 0, 2.0 * (x - a) / (b - a) - 1.0)
}

/// One element for two, if that does as well.
fn merged(fitter: &Fitter, pair: [&Element; 2], allowed: f64) -> Option<Element> {
    let ends = [pair[0].0[0], pair[1].0[1]];
    let union = (ends, fitter.modes(ends, |x| value(pair[usize::from(x > pair[1].0[0])], x)));
    let is_kept = |element: &Element| {
        let places = [0.0, 0.3, 0.7, 1.0].map(|s| element.0[0] + s * (element.0[1] - element.0[0]));
        places.into_iter().all(|x| (value(&union, x) - value(element, x)).abs() <= MERGING_LOSS * allowed)
    };
    (Fitter::error(&union.1) <= MERGING_LOSS * allowed && pair.into_iter().all(is_kept)).then_some(union)
}
