//! Section 3.1: the grid that equidistributes the monitor `sqrt(alpha + |u_xx|)`.

use crate::numerics::equidistribution::equidistribute;
use crate::solvers::marching::{self, Layout, Level, Sizes, unit};
use crate::system::System;

/// The first grid comes from a quadrature of the exact monitor on this many cells, which are themselves
/// equidistributed so many times. Errors late in a run are sensitive to it.
const QUADRATURE_CELLS: usize = 4096;
const QUADRATURE_PASSES: usize = 2;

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
        let mut cells = marching::survey_mesh(system, QUADRATURE_CELLS);
        let sizes = Sizes::of(&Level::initial(system, layout, cells.clone()));
        let mut data = system.initial_data();
        for count in [QUADRATURE_CELLS; QUADRATURE_PASSES].into_iter().chain([elements]) {
            data.sample(&cells.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect::<Vec<_>>());
            let curvature =
                |cell: usize, field| Some(data.of(field, 2)[cell]).filter(|value| value.is_finite());
            cells = self.grid(&cells, count, &sizes, |cell, field| curvature(cell, field).unwrap_or(0.0));
        }
        Level::initial(system, layout, cells)
    }

    /// Section 3.1.2: one pass of de Boor's algorithm.
    pub fn next_grid(&self, prediction: &Level, sizes: &Sizes) -> Vec<f64> {
        self.grid(&prediction.mesh, prediction.elements(), sizes, |cell, field| {
            curvature(prediction, cell, field)
        })
    }

    /// (3.3), with the sum over the fields as the norm, and (3.5).
    fn grid(
        &self,
        old: &[f64],
        elements: usize,
        sizes: &Sizes,
        curvature: impl Fn(usize, usize) -> f64,
    ) -> Vec<f64> {
        let weight = |spread| self.alpha.map_or(self.length_unit.powi(2) / unit(spread), |_| 1.0);
        let weights: Vec<f64> = sizes.spreads().map(weight).collect();
        let share = |(cell, pair): (usize, &[f64])| {
            let norm: f64 =
                weights.iter().enumerate().map(|(field, weight)| weight * curvature(cell, field).abs()).sum();
            (self.alpha.unwrap_or(1.0) + norm).sqrt() * (pair[1] - pair[0])
        };
        let mut grid = vec![0.0; elements + 1];
        equidistribute(old, &old.windows(2).enumerate().map(share).collect::<Vec<_>>(), &mut grid);
        grid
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
