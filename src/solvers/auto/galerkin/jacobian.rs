//! The derivatives of the discrete equations: a mass matrix for the rates, and the rest.

use super::viscosity::range;
use super::{Depth, Galerkin};
use crate::numerics::batch::{add_transform, add_weighted, transform};
use crate::numerics::element::Tables;
use crate::numerics::lanes::*;
use crate::solvers::auto::linear::Factors;
use crate::solvers::auto::state::State;
use crate::solvers::auto::step::Step;
use crate::system::weak::{Coupling, Unknown};

/// A part of a term's coefficient: an output of the kernel, and whether the mesh's speed multiplies it.
type Part = (Option<usize>, Carried);

#[derive(Clone, Copy, PartialEq)]
enum Carried {
    No,
    Along,
    Against,
}

impl Galerkin<'_> {
    /// Assembles the Newton matrices at the step's middle stage, and factors them. `sizes` are the fields'.
    pub fn linearize(&mut self, step: &Step, sizes: &[f64], factors: &mut Factors) {
        let (shape, stage, n) = (step.shape(), step.stages().div_ceil(2), self.element.modes);
        factors.begin(step);
        self.viscosity.begin(shape);
        self.masses.clear();
        self.scratch.resize(self.scratch.len().max(2 * n * n + n), Lanes::ZERO);
        vectorized!(simd => {
                   for block in 0..shape.blocks() {
                       self.sampler.load(simd, &self.element, step, (block, stage), Depth::Everything);
                       self.jacobian.run(simd, &self.sampler);
                       self.viscosity.survey(simd, self.form, &self.jacobian, block, &self.sampler);
                       self.find_inflow_directions(shape, block);
        self.find_drives(simd, block);
                       for (index, coupling) in self.form.couplings.iter().enumerate() {
                           self.integrate(simd, block, coupling);
                           let (mass, rest) = self.scratch[..2 * n * n].split_at(n * n);
                           factors.set(simd, block, (index, coupling), [mass, rest]);
                       }

                   }
               });
        self.linearize_rim(step, stage, &mut factors.outer);
        factors.finish(step, sizes);
    }

    /// Notes the strongest that each source depends on each unknown.
    #[inline(always)]
    fn find_drives<S: Simd>(&mut self, simd: S, block: usize) {
        for (drive, coupling) in self.drives.iter_mut().zip(&self.form.couplings) {
            let strongest = range(simd, &self.jacobian, [coupling.source_by_value, None])[1].reduce_max();
            *drive = if block == 0 { strongest } else { strongest.max(*drive) };
        }
    }

    /// Leaves a coupling's mass matrix and its other matrix at the start of the scratch space.
    #[simd]
    fn integrate<S: Simd>(&mut self, simd: S, block: usize, coupling: &Coupling) {
        use Carried::{Against, Along, No};
        let n = self.element.modes;
        for cell in &mut self.scratch[..2 * n * n] {
            *cell = Vector::splat(simd, 0.0).into();
        }
        let (half, one) = (self.sampler.half.load(simd), Vector::splat(simd, 1.0));
        let (value, slope, none) = (false, true, (None, No));
        self.add_term(simd, 0, (value, value), half, [(coupling.capacity, No), none]);
        if coupling.capacity.is_some() {
            self.masses.extend_from_slice(&self.scratch[2 * n * n..][..n]);
        }
        self.add_term(simd, 0, (slope, value), one, [(coupling.flux_by_rate, No), none]);
        self.add_term(simd, 1, (value, value), half, [(coupling.source_by_value, No), none]);
        self.add_term(
            simd,
            1,
            (value, slope),
            one,
            [(coupling.source_by_slope, No), (coupling.source_by_rate, Against)],
        );
        self.add_term(
            simd,
            1,
            (slope, value),
            -one,
            [(coupling.flux_by_value, No), (coupling.storage_by_value, Along)],
        );
        self.add_term(simd, 1, (slope, slope), -one / half, [(coupling.flux_by_slope, No), none]);
        if let Unknown::Field(field) = coupling.row
            && coupling.row == coupling.column
        {
            let matrix = &mut self.scratch[n * n..2 * n * n];
            matrix[n * n - 1] =
                (matrix[n * n - 1].load(simd) - self.viscosity.damping(block, field).load(simd)).into();
            if self.viscosity.values[field] > 0.0 {
                add_scaled(simd, -one / half * self.viscosity.values[field], &self.element.stiffness, matrix);
            }
        }
    }

    /// Adds `∫ factor (sum of parts) test trial ds` to a matrix; `slopes` says which of the two is a slope.
    /// The coefficient is left in the scratch space after the matrices.
    #[simd]
    fn add_term<S: Simd>(
        &mut self,
        simd: S,
        matrix: usize,
        slopes: (bool, bool),
        factor: Vector<S>,
        parts: [Part; 2],
    ) {
        let n = self.element.modes;
        let (matrices, coefficient) = self.scratch[..2 * n * n + n].split_at_mut(2 * n * n);
        let (speeds, mut present, mut varies) = (self.sampler.speeds(), false, false);
        for (output, carried) in parts {
            let Some(output) = output else { continue };
            if carried != Carried::No
                && (speeds[0].load(simd).abs() + speeds[n - 1].load(simd).abs()).reduce_max() == 0.0
            {
                continue;
            }
            let (column, factor) =
                (self.jacobian.output(output), if carried == Carried::Against { -factor } else { factor });
            for (q, sum) in coefficient.iter_mut().enumerate() {
                let mut term = column.at(q).load(simd) * factor;
                if carried != Carried::No {
                    term *= speeds[q].load(simd);
                }
                // An infinite derivative, as of a cube root at zero, is no use to Newton's method.
                term = term.is_finite().select(term, Vector::splat(simd, 0.0));
                *sum = if present { sum.load(simd) + term } else { term }.into();
            }
            present = true;
            varies |= carried != Carried::No || self.jacobian.varies(output);
        }
        let (element, matrix) = (&self.element, &mut matrices[matrix * n * n..][..n * n]);
        let tables = |slope: bool| -> &Tables { if slope { &element.slope } else { &element.value } };
        match slopes {
            _ if !present => {}
            (false, false) if !varies => add_scaled(simd, coefficient[0].load(simd), &element.mass, matrix),
            (true, true) if !varies => {
                add_scaled(simd, coefficient[0].load(simd), &element.stiffness, matrix)
            }
            (test, trial) => {
                add_weighted(simd, &tables(test).test, coefficient, &tables(trial).trial, matrix)
            }
        }
    }

    /// `product = mass * state`, by the last Jacobian; without the rim's rows, and rates in fluxes.
    pub fn weigh_by_mass(&mut self, state: &State, product: &mut State) {
        let (shape, n) = (state.shape, self.element.modes);
        product.reset(shape);
        let (mut masses, values) = (self.masses.chunks_exact(n), &mut self.scratch[..n]);
        vectorized!(simd => {
            for block in 0..shape.blocks() {
                for (coupling, mass) in self.form.couplings.iter().filter(|c| c.capacity.is_some()).zip(&mut masses) {
                    let Unknown::Field(row) = coupling.row else { continue };
                    match coupling.column {
                        Unknown::Field(column) => transform(simd, &self.element.value.trial, state.on(block, column), values),
                        Unknown::Global(column) => values.fill(Lanes::splat(state.extras[column])),
                    }
                    for (value, mass) in values.iter_mut().zip(mass) {
                        *value = (value.load(simd) * mass.load(simd)).into();
                    }
                    add_transform(simd, &self.element.value.test, values, product.on_mut(block, row));
                }
            }
        });
    }
}

#[inline(always)]
fn add_scaled<S: Simd>(simd: S, factor: Vector<S>, reference: &[f64], matrix: &mut [Lanes]) {
    for (cell, &entry) in matrix.iter_mut().zip(reference) {
        *cell = factor.mul_add(entry, cell.load(simd)).into();
    }
}
