//! The derivatives of the discrete equations: a mass matrix for the rates, and the rest.

use super::viscosity::range;
use super::{Evaluator, Galerkin, Sample};
use crate::numerics::batch::{add_scaled, add_weighted};
use crate::numerics::lanes::*;
use crate::solvers::auto::linear::Factors;
use crate::solvers::auto::step::Step;
use crate::system::weak::{Coupling, Unknown};

/// Whether a test or a trial function is taken as it is, or by its slope.
#[derive(Clone, Copy)]
enum By {
    Value,
    Slope,
}

/// `∫ factor (fixed + speed carried) test trial ds`, where `fixed` and `carried` are outputs of the kernel.
struct Term<S: Simd> {
    test: By,
    trial: By,
    factor: Vector<S>,
    fixed: Option<usize>,
    /// With its sign.
    carried: Option<(usize, f64)>,
}

impl Galerkin<'_> {
    /// Assembles the Newton matrices at the step's middle stage, and factors them. `sizes` are the fields'.
    pub fn linearize(&mut self, step: &Step, sizes: &[f64], factors: &mut Factors) {
        let (shape, stage, n) = (step.shape(), step.stages().div_ceil(2), step.shape().modes);
        factors.begin(step);
        self.viscosity.begin(shape);
        self.masses.clear();
        self.scratch.resize(self.scratch.len().max(2 * n * n + n), Lanes::ZERO);
        vectorized!(simd => {
            for block in 0..shape.blocks() {
                let sample = self.sampler.at(simd, step, block, stage);
                self.jacobian.run(simd, &sample);
                self.viscosity.survey(simd, self.form, &self.jacobian, &sample, &mut self.scratch[..n]);
                self.find_inflow_directions(shape, block);
                self.find_drives(simd, block);
                for (index, coupling) in self.form.couplings.iter().enumerate() {
                    self.integrate(simd, step, (block, stage), coupling);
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
    #[inline(always)]
    fn integrate<S: Simd>(&mut self, simd: S, step: &Step, (block, stage): (usize, usize), by: &Coupling) {
        use By::{Slope, Value};
        let (sample, n) = (self.sampler.at(simd, step, block, stage), step.shape().modes);
        let (matrices, coefficient) = self.scratch[..2 * n * n + n].split_at_mut(2 * n * n);
        matrices.fill(Lanes::ZERO);
        let (mass, rest) = matrices.split_at_mut(n * n);
        let (half, one) = (sample.placed.half, Vector::splat(simd, 1.0));
        let carried =
            |output: Option<usize>, sign: f64| output.filter(|_| step.mesh.moving).map(|k| (k, sign));
        macro_rules! add {
            ($matrix:ident, $test:ident, $trial:ident, $factor:expr, $fixed:expr, $carried:expr) => {
                let term =
                    Term { test: $test, trial: $trial, factor: $factor, fixed: $fixed, carried: $carried };
                if term.fixed.is_some() || term.carried.is_some() {
                    add_term(simd, &sample, &self.jacobian, &term, (coefficient, $matrix));
                }
            };
        }
        add!(mass, Value, Value, half, by.capacity, None);
        if by.capacity.is_some() {
            self.masses.extend_from_slice(coefficient);
        }
        add!(mass, Slope, Value, one, by.flux_by_rate, None);
        add!(rest, Value, Value, half, by.source_by_value, None);
        add!(rest, Value, Slope, one, by.source_by_slope, carried(by.source_by_rate, -1.0));
        add!(rest, Slope, Value, -one, by.flux_by_value, carried(by.storage_by_value, 1.0));
        add!(rest, Slope, Slope, -one / half, by.flux_by_slope, None);
        if let Unknown::Field(field) = by.row
            && by.row == by.column
        {
            rest[n * n - 1] =
                (rest[n * n - 1].load(simd) - self.viscosity.damping(block, field).load(simd)).into();
            if self.viscosity.values[field] > 0.0 {
                add_scaled(simd, -one / half * self.viscosity.values[field], &sample.element.stiffness, rest);
            }
        }
    }
}

/// Adds a term to a matrix, and leaves its values at the Gauss points in `coefficient`.
#[simd]
fn add_term<S: Simd>(
    simd: S,
    sample: &Sample<S>,
    jacobian: &Evaluator,
    term: &Term<S>,
    (coefficient, matrix): (&mut [Lanes], &mut [Lanes]),
) {
    let (element, n, zero) = (sample.element, coefficient.len(), Vector::splat(simd, 0.0));
    let fixed = term.fixed.map(|output| jacobian.output(output).of_length(n));
    let carried = term.carried.map(|(output, sign)| (jacobian.output(output).of_length(n), sign));
    for (q, cell) in coefficient.iter_mut().enumerate() {
        let mut sum = fixed.map_or(&Lanes::ZERO, |fixed| fixed.at(q)).load(simd);
        if let Some((carried, sign)) = carried {
            sum = carried.at(q).load(simd).mul_add(sample.speed(q) * sign, sum);
        }
        // An infinite derivative, as of a cube root at zero, is no use to Newton's method.
        sum *= term.factor;
        *cell = sum.is_finite().select(sum, zero).into();
    }
    let is_uniform = term.carried.is_none() && !term.fixed.is_some_and(|output| jacobian.varies(output));
    let tables = |by| if let By::Slope = by { &element.slope } else { &element.value };
    match (term.test, term.trial) {
        (By::Value, By::Value) if is_uniform => {
            add_scaled(simd, coefficient[0].load(simd), &element.mass, matrix)
        }
        (By::Slope, By::Slope) if is_uniform => {
            add_scaled(simd, coefficient[0].load(simd), &element.stiffness, matrix)
        }
        (test, trial) => add_weighted(simd, &tables(test).test, coefficient, &tables(trial).trial, matrix),
    }
}
