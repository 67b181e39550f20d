//! Section 3.1: the grid that equidistributes the monitor `sqrt(alpha + |u_xx|)`.

use crate::numerics::equidistribution::equidistribute;
use crate::numerics::quadrature::Rule;
use crate::solvers::marching::{Layout, Level, Sizes, unit};
use crate::solvers::meshes::{blend, locate, survey_mesh};
use crate::system::System;
use crate::system::classic::InitialData;

/// The first grid comes from a quadrature of the exact monitor. It starts on this many cells, and splits them
/// in so many passes.
const QUADRATURE_CELLS: usize = 512;
const QUADRATURE_PASSES: usize = 3;
/// The fraction of the whole integral by which the monitor may vary over one of those cells. It is small because
/// moving the first nodes by a hundredth of an interval can change an error later in the run severalfold.
const QUADRATURE_TOLERANCE: f64 = 1e-6;

pub struct Monitor {
    /// If the user gave none it is the paper's 1, in units in which the problem has sizes near 1.
    alpha: Option<f64>,
    length_unit: f64,
}

impl Monitor {
    pub fn new(system: &System, alpha: Option<f64>) -> Self {
        let [left, right] = system.binding.ends;
        Self { alpha, length_unit: unit(right - left) }
    }

    /// Section 3.1.3 (iii), by inverting the monitor's integral where the paper integrates its inverse.
    pub fn first_level(&self, system: &System, layout: Layout, elements: usize) -> Level {
        let mut cells = survey_mesh(system, QUADRATURE_CELLS);
        let weights = self.weights(&Sizes::of(&Level::initial(system, layout, cells.clone())));
        let (mut shares, mut variations) = self.integrate(system, &weights, &cells);
        for _ in 0..QUADRATURE_PASSES {
            let allowed = QUADRATURE_TOLERANCE * shares.iter().sum::<f64>();
            cells = split(&cells, variations.iter().map(|variation| (variation / allowed).sqrt()));
            (shares, variations) = self.integrate(system, &weights, &cells);
        }
        let mut grid = vec![0.0; elements + 1];
        equidistribute(&cells, &shares, &mut grid);
        sample_start(system, layout, grid)
    }

    /// Section 3.1.2: one pass of de Boor's algorithm for (3.5).
    pub fn next_grid(&self, prediction: &Level, sizes: &Sizes) -> Vec<f64> {
        let weights = self.weights(sizes);
        let share =
            |cell| prediction.width(cell) * self.value(&weights, |field| curvature(prediction, cell, field));
        let shares: Vec<f64> = (0..prediction.elements()).map(share).collect();
        let mut grid = prediction.mesh.clone();
        equidistribute(&prediction.mesh, &shares, &mut grid);
        grid
    }

    /// What each field's curvature is multiplied by.
    fn weights(&self, sizes: &Sizes) -> Vec<f64> {
        sizes
            .spreads()
            .map(|spread| self.alpha.map_or(self.length_unit.powi(2) / unit(spread), |_| 1.0))
            .collect()
    }

    /// (3.3), with the sum over the fields as the norm. A curvature that does not exist counts for nothing.
    fn value(&self, weights: &[f64], curvature: impl Fn(usize) -> f64) -> f64 {
        let terms = weights.iter().enumerate().map(|(field, weight)| weight * curvature(field).abs());
        (self.alpha.unwrap_or(1.0) + terms.filter(|term| term.is_finite()).sum::<f64>()).sqrt()
    }

    /// For the initial data: the monitor's integral over each cell, and how far it is from constant there.
    fn integrate(&self, system: &System, weights: &[f64], cells: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (rule, mut data) = (Rule::gauss(3), InitialData::new(system));
        let places: Vec<f64> =
            cells.windows(2).flat_map(|ends| rule.on(ends[0], ends[1])).map(|(x, _)| x).collect();
        data.sample(&places);
        let of_cell = |(cell, ends): (usize, &[f64])| {
            let values = [0, 1, 2].map(|k| self.value(weights, |field| data.of(field, 2)[3 * cell + k]));
            let integral = rule.on(ends[0], ends[1]).zip(values).map(|((_, weight), value)| weight * value);
            let variation = (values[0] - values[1]).abs() + (values[2] - values[1]).abs();
            (integral.sum::<f64>(), variation * (ends[1] - ends[0]))
        };
        cells.windows(2).enumerate().map(of_cell).unzip()
    }
}

/// The initial data on about this grid.
pub fn sample_start(system: &System, layout: Layout, mut grid: Vec<f64>) -> Level {
    for jump in system.landmarks.initial.breaks.iter().filter(|each| each.jumps) {
        straddle(&mut grid, jump.at);
    }
    Level::initial(system, layout, grid)
}

/// Divides each cell into at least so many equal parts.
fn split(cells: &[f64], parts: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut finer = vec![cells[0]];
    for (ends, parts) in cells.windows(2).zip(parts) {
        let count = (parts.ceil() as usize).max(1);
        finer.extend((1..=count).map(|k| blend(ends[0], ends[1], k as f64 / count as f64)));
    }
    finer
}

/// The monitor cannot see a jump in the data. One at the middle of its cell is at least not displaced.
fn straddle(grid: &mut [f64], jump: f64) {
    let (cell, _) = locate(grid, jump);
    if let Some([before, left, right, after]) =
        cell.checked_sub(1).and_then(|first| grid.get_mut(first..cell + 3))
    {
        let half = 0.5 * (*right - *left).min(jump - *before).min(*after - jump);
        (*left, *right) = (jump - half, jump + half);
    }
}

/// (3.6): `u_xx` at the middle of a cell. The slope at an end is one-sided.
fn curvature(level: &Level, cell: usize, field: usize) -> f64 {
    let rise = level.slope(cell + 1, field) - level.slope(cell, field);
    match cell {
        0 => 2.0 * rise / level.width(1),
        _ if cell + 1 == level.elements() => 2.0 * rise / level.width(cell - 1),
        _ => rise / level.width(cell),
    }
}
