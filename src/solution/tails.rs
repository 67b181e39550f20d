//! How well the grid of a particle resolves a solution: the last of Legendre's coefficients on each of its elements.

use super::{InnerColumn, Snapshot, Solution};
use crate::model::Grid;

/// The most output times that are judged, and where each element in space is sampled.
const MOST_TIMES: usize = 48;
const SAMPLES: [f64; 3] = [1e-6, 0.47, 1.0 - 1e-6];
/// The error is taken to be this fraction of the last coefficient, or of the one before.
const SHARES: [f64; 2] = [0.4, 0.2];
/// A size is at least this fraction of the greatest.
const FAINTEST: f64 = 1e-3;
/// A front in space is judged by its shift, if that allows this many times the error.
const STEEP: f64 = 10.0;
/// No error smaller than this fraction of the values is asked for.
const ROUNDING: f64 = 1e-13;

/// The polynomial on one element, at the place and the time where it is resolved worst.
#[derive(Clone, Debug, Default)]
pub struct Tail {
    /// Over the error that is allowed there.
    pub coefficients: Vec<f64>,
    pub allowed: f64,
    pub name: String,
    pub time: f64,
}

impl Tail {
    /// The estimated error over what is allowed.
    pub fn excess(&self) -> f64 {
        excess(&self.coefficients)
    }
}

fn excess(coefficients: &[f64]) -> f64 {
    let last = coefficients.iter().rev().zip(SHARES);
    last.map(|(coefficient, share)| share * coefficient.abs()).fold(0.0, f64::max)
}

impl Solution {
    /// One for each element. Reports are held to `tol` of their magnitudes.
    pub(crate) fn tails(&self, tol: f64) -> Vec<Tail> {
        let Some(grid) = self.grid() else { return Vec::new() };
        let (transforms, judged) = (transforms(grid), self.judged_for_tails(grid));
        let mut tails = vec![Tail::default(); transforms.len()];
        for column in InnerColumn::all(&self.system) {
            for (values, allowed, time) in samples(&column, &judged, tol) {
                for (element, (tail, transform)) in tails.iter_mut().zip(&transforms).enumerate() {
                    let own = column.of_element(&values, element);
                    if error(transform, own) / allowed > tail.excess() {
                        let coefficients =
                            transform.iter().map(|row| coefficient(row, own) / allowed).collect();
                        *tail = Tail { coefficients, allowed, name: column.name.to_owned(), time };
                    }
                }
            }
        }
        tails
    }

    /// The estimated error of a result in the particle, at each of these outputs.
    pub(crate) fn inner_estimate(
        &self,
        column: &InnerColumn,
        outputs: impl Iterator<Item = usize>,
    ) -> Vec<f64> {
        let transforms = self.grid().map(transforms).unwrap_or_default();
        let of_output = |snapshot: &Snapshot| {
            let of_node = |node| {
                let [own, allowed] = [&snapshot.estimates, &snapshot.tolerances]
                    .map(|all| all.get(snapshot.index_of(node)).copied());
                // A larger one has been refuted by the other passes, or has brought a warning.
                Some(own?.min(allowed.filter(|_| self.measured.is_some()).unwrap_or(f64::INFINITY)))
            };
            let mut inside = 0.0_f64;
            for (values, ..) in samples(column, &[snapshot], 0.0) {
                for (element, transform) in transforms.iter().enumerate() {
                    inside = inside.max(error(transform, column.of_element(&values, element)));
                }
            }
            inside + column.unknowns().filter_map(of_node).fold(0.0, f64::max)
        };
        outputs.map(|output| of_output(&self.snapshots[output])).collect()
    }

    /// The first outputs, some of the others, and the end.
    pub(crate) fn judged_outputs(&self) -> impl Iterator<Item = usize> + use<> {
        let count = self.snapshots.len();
        (0..count)
            .filter(move |&k| k < MOST_TIMES / 4 || k % count.div_ceil(MOST_TIMES) == 0 || k + 1 == count)
    }

    fn judged_for_tails(&self, grid: &Grid) -> Vec<&Snapshot> {
        // Data that jump at a cut have its node between their two sides.
        let start = self.system.binding.span.map(|span| span[0]).filter(|_| !grid.cuts().is_empty());
        let all = self.judged_outputs().map(|output| &self.snapshots[output]).chain(&self.at_end);
        all.filter(|own| Some(own.time) != start).collect()
    }
}

fn transforms(grid: &Grid) -> Vec<Vec<Vec<f64>>> {
    grid.nodes().iter().map(|nodes| nodes.transform()).collect()
}

/// Any but the first. A constant leaves no rounding.
fn coefficient(row: &[f64], values: &[f64]) -> f64 {
    row.iter().zip(values).map(|(factor, value)| factor * (value - values[0])).sum()
}

fn error(transform: &[Vec<f64>], values: &[f64]) -> f64 {
    excess(&[2, 1].map(|back| coefficient(&transform[transform.len() - back], values)))
}

/// The values in some particles, each with the error that is allowed there and its time.
fn samples(column: &InnerColumn, snapshots: &[&Snapshot], tol: f64) -> Vec<(Vec<f64>, f64, f64)> {
    let largest = |values: &[f64]| values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let (mut found, mut size, mut most_allowed) = (Vec::new(), 0.0_f64, 0.0_f64);
    for snapshot in snapshots {
        let (reading, [from, to]) =
            (column.on(snapshot), column.surface().formula.system().core(snapshot.ends()));
        let tolerances =
            column.unknowns().filter_map(|node| snapshot.tolerances.get(snapshot.index_of(node)));
        let allowed = tolerances.copied().reduce(f64::max);
        most_allowed = most_allowed.max(allowed.unwrap_or(0.0));
        for ends in snapshot.mesh.windows(2).filter(|ends| ends[0] < ends[1]) {
            let all = SAMPLES.map(|s| reading.nodes_at(ends[0] + s * (ends[1] - ends[0])));
            let rises: Vec<f64> = all[0].iter().zip(&all[2]).map(|(a, b)| b - a).collect();
            let shift = tol * (to - from) * largest(&rises) / (ends[1] - ends[0]);
            size = all.iter().fold(size, |size, values| size.max(largest(values)));
            found.extend(all.map(|values| (values, allowed, shift, snapshot.time)));
        }
    }
    let judged = |(values, allowed, shift, time): (_, Option<f64>, f64, _)| {
        let allowed = allowed.unwrap_or(tol * size).max(FAINTEST * most_allowed).max(ROUNDING * size);
        (values, if shift > STEEP * allowed { shift } else { allowed }, time)
    };
    found.into_iter().map(judged).collect()
}
