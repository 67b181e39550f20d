//! The elements' share of the residual, for all stages of one block at a time.

use super::{Damping, Stabilization};
use crate::discretization::{DofVector, Evaluator, Path, Sample, WeakForm};
use crate::kernel::Column;
use crate::numerics::batch::{Held, MODES, accumulate, load, store, unrolled, zeros};
use crate::numerics::element::Element;
use crate::numerics::lanes::*;

/// Each field has three terms, and three columns of scratch space at each stage.
const COLUMNS: usize = 3;

pub struct Interior<'a> {
    form: &'a WeakForm,
    storage: Evaluator<'a>,
    terms: Evaluator<'a>,
    /// One spare column. Then for each field and stage, at the Gauss points: the amount stored (after stage 0,
    /// less that at stage 0), the source, and the flux.
    scratch: Vec<Lanes>,
}

impl<'a> Interior<'a> {
    pub fn new(form: &'a WeakForm, params: &[f64], points: usize) -> Self {
        let [storage, terms] =
            [&form.storage, &form.terms].map(|kernel| Evaluator::new(kernel, params, points));
        Self { form, storage, terms, scratch: Vec::new() }
    }

    /// `residuals` are those of the stages from `first` on.
    pub fn set_residuals(
        &mut self,
        path: Path,
        first: usize,
        stabilization: &Stabilization,
        damping: &Damping,
        residuals: &mut [DofVector],
    ) {
        let (shape, stages) = (path.shape(), path.stages().count());
        for residual in &mut *residuals {
            residual.reshape(shape);
            residual.boundary_mut().fill(0.0);
        }
        let needed = shape.modes + (stages + 1) * COLUMNS * shape.block_size();
        self.scratch.resize(self.scratch.len().max(needed), Lanes::ZERO);
        vectorized!(simd => {
            for block in 0..shape.blocks() {
                for stage in 0..stages + 1 {
                    self.gather_terms(simd, path, (block, stage), stabilization, residuals.get_mut(stage.wrapping_sub(first)));
                }
                for (stage, residual) in (first..).zip(&mut *residuals) {
                    self.test_terms(simd, path, (block, stage), damping, residual);
                }
            }
        });
    }

    pub fn integrate_terms(
        &mut self,
        path: Path,
        (block, stage): (usize, usize),
        stabilization: &Stabilization,
        rule: &Element,
        found: &mut Vec<[Lanes; 2]>,
    ) {
        found.clear();
        vectorized!(simd => {
            let sample = Sample::new(simd, path, stabilization, block, stage).on(rule);
            self.terms.run(simd, &sample);
            for output in 0..COLUMNS * path.shape().fields {
                found.push(integrals(simd, &sample, self.terms.output(output)));
            }
        });
    }

    /// Evaluates one stage into the scratch space; only its storage, if it has no residual to make.
    #[inline(always)]
    fn gather_terms<S: Simd>(
        &mut self,
        simd: S,
        path: Path,
        (block, stage): (usize, usize),
        stabilization: &Stabilization,
        residual: Option<&mut DofVector>,
    ) {
        let (shape, stages) = (path.shape(), path.stages().count());
        let mut sample = Sample::new(simd, path, stabilization, block, stage);
        if stage == 0 && residual.is_none() {
            sample = sample.at_time(path.stages().time_of_storage());
        }
        let (evaluator, outputs) =
            if residual.is_some() { (&mut self.terms, COLUMNS) } else { (&mut self.storage, 1) };
        evaluator.run(simd, &sample);
        let (half, n, is_moving) = (sample.half(), shape.modes, path.mesh().is_moving());
        unrolled!(<S> n in MODES => {
            for field in 0..shape.fields {
                let gathered = &mut self.scratch[n + field * (stages + 1) * COLUMNS * n..];
                let mut amounts = held(simd, n, evaluator.output(outputs * field));
                if residual.is_some() {
                    let (sources, fluxes) = gathered[(stage * COLUMNS + 1) * n..][..2 * n].split_at_mut(n);
                    let mut flux = held(simd, n, evaluator.output(outputs * field + 1));
                    let source = held(simd, n, evaluator.output(outputs * field + 2));
                    if is_moving {
                        (0..n).for_each(|q| flux[q] = sample.speed(q).mul_add(amounts[q], flux[q]));
                    }
                    for q in 0..n {
                        (sources[q], fluxes[q]) = ((source[q] * half).into(), (-flux[q]).into());
                    }
                }
                (0..n).for_each(|q| amounts[q] *= half);
                if stage > 0 {
                    let at_start = &gathered[..n];
                    (0..n).for_each(|q| amounts[q] -= at_start[q].load(simd));
                }
                store(&amounts[..n], &mut gathered[stage * COLUMNS * n..]);
            }
        });
        let Some(residual) = residual else { return };
        for field in (0..shape.fields).filter(|&field| stabilization.is_viscous(field)) {
            let (slopes, gathered) = self.scratch.split_at_mut(n);
            sample.write_slopes(simd, field, slopes);
            let [mean, rise] = stabilization.viscosity(simd, path, (block, stage), field);
            let fluxes = &mut gathered[((field * (stages + 1) + stage) * COLUMNS + 2) * n..];
            for ((flux, slope), &s) in fluxes.iter_mut().zip(&*slopes).zip(&sample.element().rule.points) {
                *flux = slope.load(simd).mul_add(-rise.mul_add(s, mean), flux.load(simd)).into();
            }
        }
        for (k, &global) in self.form.integrals.iter().enumerate() {
            let integrand = evaluator.output(COLUMNS * (shape.fields + k) + 2);
            residual.boundary_mut()[global] +=
                integrals(simd, &sample, integrand)[0].0[..shape.filled(block)].iter().sum::<f64>();
        }
    }

    /// Integrates one stage's terms against the test functions.
    #[inline(always)]
    fn test_terms<S: Simd>(
        &self,
        simd: S,
        path: Path,
        (block, stage): (usize, usize),
        damping: &Damping,
        residual: &mut DofVector,
    ) {
        let (weights, element) = (path.stages().rate_weights(stage), &**path.space().element());
        let (stages, n) = (path.stages().count(), element.modes);
        unrolled!(<S> n in MODES => {
            for field in 0..path.shape().fields {
                let gathered = &self.scratch[n + field * (stages + 1) * COLUMNS * n..][..(stages + 1) * COLUMNS * n];
                let (sources, fluxes) = gathered[(stage * COLUMNS + 1) * n..][..2 * n].split_at(n);
                let mut net = load(simd, sources);
                for (gains, &weight) in gathered[COLUMNS * n..].chunks_exact(COLUMNS * n).zip(weights) {
                    (0..n).for_each(|q| net[q] = gains[q].load(simd).mul_add(-weight, net[q]));
                }
                let mut last = path.start().on(block, field)[n - 1].load(simd);
                if stage > 0 {
                    last += path.stages().changes()[stage - 1].on(block, field)[n - 1].load(simd);
                }
                let mut tested = zeros::<S, Lanes>(simd);
                tested[n - 1] = -damping.rate(block, field).load(simd) * last;
                accumulate(n, &element.value.test, &net, &mut tested);
                accumulate(n, &element.slope.test, &load(simd, fluxes), &mut tested);
                store(&tested[..n], residual.on_mut(block, field));
            }
        });
    }
}

#[inline(always)]
fn held<S: Simd>(simd: S, points: usize, column: Column) -> Held<S> {
    let (column, mut held) = (column.of_length(points), zeros::<S, Lanes>(simd));
    (0..points).for_each(|q| held[q] = column.at(q).load(simd));
    held
}

/// The integrals of a function and of its size, over each element.
#[inline(always)]
fn integrals<S: Simd>(simd: S, sample: &Sample<S>, integrand: Column) -> [Lanes; 2] {
    let (mut net, mut gross) = (Vector::splat(simd, 0.0), Vector::splat(simd, 0.0));
    for (q, &weight) in sample.element().rule.weights.iter().enumerate() {
        let value = integrand.at(q).load(simd);
        (net, gross) = (value.mul_add(weight, net), value.abs().mul_add(weight, gross));
    }
    [(net * sample.half()).into(), (gross * sample.half()).into()]
}
