//! The error indicators of section 2.2.
//!
//! Inside an element U has no curvature, so the residual of the equation there is `D u_xx` for the curvature
//! that the true solution has. The energy of the error is that of interpolating such a curve.

use super::galerkin::{Galerkin, POINTS};
use crate::numerics::banded::Banded;
use crate::numerics::bdf::Dae;
use crate::system::System;
use crate::system::classic::{Argument, Form, InitialData, Term, Terms};

/// Where a diffusivity vanishes, (19.9) divides by this part of its largest value instead.
const LEAST_DIFFUSIVITY: f64 = 1e-6;

/// What is known of one field on a grid.
#[derive(Clone, Debug)]
pub struct Indicators {
    /// The mean of `d u_xx^2` on each element, which is the cube of `w` (19.10).
    pub cubes: Vec<f64>,
    /// The estimate E (19.8).
    pub error: f64,
    /// The energy norm of U itself.
    pub energy: f64,
    /// The energy norm of a line that rises by one over the domain.
    pub unit_energy: f64,
}

pub struct Estimator<'a> {
    system: &'a System,
    terms: Terms<'a>,
}

impl<'a> Estimator<'a> {
    pub fn new(system: &'a System) -> Self {
        Self { system, terms: Terms::new(system, Form::Strong) }
    }

    /// Each field's indicators (19.9).
    pub fn of_residual(
        &mut self,
        grid: &mut Galerkin,
        time: f64,
        y: &[f64],
        rate: &[f64],
    ) -> Vec<Indicators> {
        let diffusivities = self.diffusivities(grid, time, y, rate);
        let fields = grid.fields();
        let mut curvatures = vec![0.0; grid.points.x().len() * fields];
        let mut matrix = Banded::default();
        for (element, curvatures) in curvatures.chunks_exact_mut(POINTS * fields).enumerate() {
            matrix.reset(fields, fields - 1, fields - 1);
            for (k, entry) in diffusivities.iter().enumerate() {
                matrix.add(k / fields, k % fields, entry[element]);
            }
            // A singular D is taken for a nearby one, whose large estimate tells the truth.
            let _ = matrix.factor();
            for (q, curvatures) in curvatures.chunks_exact_mut(fields).enumerate() {
                for field in (0..fields).filter(|&field| self.system.diffuses(field)) {
                    curvatures[field] = self.terms.of(Term::Source, field)[element * POINTS + q];
                }
                matrix.solve(curvatures);
            }
        }
        gather(grid, &diffusivities, |point, field| curvatures[point * fields + field])
    }

    /// The same from the curvature of the initial data, whose values at the nodes are in `y`.
    pub fn of_initial_data(&mut self, grid: &mut Galerkin, time: f64, y: &[f64]) -> Vec<Indicators> {
        let diffusivities = self.diffusivities(grid, time, y, &vec![0.0; y.len()]);
        let mut data = InitialData::new(self.system);
        data.sample(grid.points.x());
        let curvature = |point, field| Some(data.of(field, 2)[point]).filter(|value: &f64| value.is_finite());
        gather(grid, &diffusivities, |point, field| curvature(point, field).unwrap_or(0.0))
    }

    /// Evaluates the residuals, and returns each entry of D, row by row, as its mean on each element.
    fn diffusivities(&mut self, grid: &mut Galerkin, time: f64, y: &[f64], rate: &[f64]) -> Vec<Vec<f64>> {
        grid.fill_points(y, rate);
        self.terms.evaluate(&grid.points, time, true);
        let fields = grid.fields();
        let mut entries = vec![vec![0.0; grid.elements()]; fields * fields];
        for partial in self.terms.partials().filter(|partial| partial.by == Argument::Curvature) {
            let means = partial.values.chunks_exact(POINTS).map(|values| mean(grid, |q| values[q]));
            entries[partial.equation * fields + partial.field] = means.collect();
        }
        for diagonal in entries.iter_mut().step_by(fields + 1) {
            let largest = diagonal.iter().fold(f64::MIN_POSITIVE.sqrt(), |most, d| most.max(d.abs()));
            diagonal.iter_mut().for_each(|d| *d = d.abs().max(LEAST_DIFFUSIVITY * largest).copysign(*d));
        }
        entries
    }
}

fn mean(grid: &Galerkin, value: impl Fn(usize) -> f64) -> f64 {
    grid.rule.iter().enumerate().map(|(q, (_, weight))| weight * value(q)).sum()
}

fn gather(
    grid: &Galerkin,
    diffusivities: &[Vec<f64>],
    curvature: impl Fn(usize, usize) -> f64,
) -> Vec<Indicators> {
    let length = grid.mesh[grid.elements()] - grid.mesh[0];
    let of_field = |(field, diffusivity): (usize, &Vec<f64>)| {
        let slopes = grid.points.column(Argument::Slope, field);
        let (mut cubes, mut squares) = (Vec::with_capacity(grid.elements()), [0.0; 3]);
        for (element, ends) in grid.mesh.windows(2).enumerate() {
            let (h, d, first) = (ends[1] - ends[0], diffusivity[element].abs(), element * POINTS);
            let cube = d * mean(grid, |q| curvature(first + q, field).powi(2));
            let parts = [cube * h * h / 12.0, d * slopes[first].powi(2), d / (length * length)];
            squares.iter_mut().zip(parts).for_each(|(sum, part)| *sum += h * part);
            cubes.push(cube);
        }
        let [error, energy, unit_energy] = squares.map(f64::sqrt);
        Indicators { cubes, error, energy, unit_energy }
    };
    diffusivities.iter().step_by(grid.fields() + 1).enumerate().map(of_field).collect()
}
