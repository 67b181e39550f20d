//! From the stretches where operations are steep to the pulses that the data really have.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Pulse;
use super::scan::{Scan, cut};
use super::shape::Shape;
use crate::symbolic::{Interval, Tape};

/// The cuts that the shapes of one survey share: enough for a train of 30,000 pulses.
const CUTS: usize = 1 << 20;
/// Each has at least enough for a few pulses of any width.
const LEAST_CUTS: usize = 512;
/// Beyond this many stretches times operations, all are kept unchecked: a needless pulse only costs time.
const MOST_CHECKED: usize = 1 << 23;
/// A smaller bend, relative to the data's size there, is rounding or too slight to matter.
const SLIGHT: f64 = 1e-10;
/// Neighbours are one pulse while their widths stay within this ratio.
const SIMILAR: f64 = 2.0;

pub fn find(data: &Tape, shapes: &[Shape], scan: &mut Scan) -> Vec<Pulse> {
    let mut stretches = stretches(shapes, scan, false);
    // All shapes cut at the same places, so the terms of a series give the same pieces again and again.
    stretches.sort_unstable_by(|a, b| {
        a.from.total_cmp(&b.from).then(a.to.total_cmp(&b.to)).then(a.width.total_cmp(&b.width))
    });
    stretches.dedup_by_key(|stretch| (stretch.from, stretch.to));
    if stretches.len().saturating_mul(data.nodes().len()) <= MOST_CHECKED {
        let mut samples = Vec::new();
        stretches.retain(|piece| bends(data, scan, Interval::new(piece.from, piece.to), &mut samples));
    }
    tidy(stretches)
}

/// See [`Shape::stretches`].
pub fn stretches(shapes: &[Shape], scan: &mut Scan, anywhere: bool) -> Vec<Pulse> {
    let mut all = Vec::new();
    for shape in shapes {
        all.append(&mut shape.stretches(scan, anywhere, (CUTS / shapes.len()).max(LEAST_CUTS)));
    }
    all
}

/// Whether any of the data leave the straight line between the ends of `piece`.
fn bends(data: &Tape, scan: &mut Scan, piece: Interval, samples: &mut Vec<f64>) -> bool {
    let (inside, count) = (cut(piece), data.roots().len());
    samples.clear();
    samples.extend(scan.values(data, piece.low));
    samples.extend(scan.values(data, piece.high));
    let share = (inside - piece.low) / piece.width();
    scan.values(data, inside).enumerate().any(|(k, value)| {
        let (left, right) = (samples[k], samples[count + k]);
        (value - left - share * (right - left)).abs() > SLIGHT * (left.abs() + right.abs())
    })
}

/// Sorts pulses, gives an overlap to the narrower, and joins neighbours of about one width.
pub fn tidy(mut pulses: Vec<Pulse>) -> Vec<Pulse> {
    pulses.sort_unstable_by(|a, b| a.from.total_cmp(&b.from));
    let mut tidy: Vec<Pulse> = Vec::new();
    // The bits of positive numbers sort as the numbers do.
    let mut open = BinaryHeap::new();
    let (mut next, mut from, mut widest) = (0, f64::NEG_INFINITY, 0.0);
    while next < pulses.len() || !open.is_empty() {
        let next_start = pulses.get(next).map_or(f64::INFINITY, |pulse| pulse.from);
        match open.peek().map(|&Reverse((_, index)): &Reverse<(u64, usize)>| pulses[index]) {
            Some(Pulse { to, .. }) if to <= from => _ = open.pop(),
            Some(Pulse { to, width, .. }) if from < next_start => {
                let to = f64::min(to, next_start);
                match tidy.last_mut() {
                    Some(last) if last.to == from && width.max(widest) <= SIMILAR * width.min(last.width) => {
                        (last.to, last.width, widest) = (to, width.min(last.width), width.max(widest));
                    }
                    _ => {
                        tidy.push(Pulse { from, to, width });
                        widest = width;
                    }
                }
                from = to;
            }
            _ => {
                open.push(Reverse((pulses[next].width.to_bits(), next)));
                (next, from) = (next + 1, next_start);
            }
        }
    }
    tidy
}
