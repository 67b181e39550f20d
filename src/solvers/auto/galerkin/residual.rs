//! How far a step's stages are from meeting the discrete equations.

use std::ops::RangeInclusive;

use super::{Depth, Galerkin};
use crate::numerics::batch::{add_transform, transform};
use crate::numerics::lanes::*;
use crate::solvers::auto::state::State;
use crate::solvers::auto::step::Step;

impl Galerkin<'_> {
    /// The right side less the left, at each of `stages`. At stage 0 it is the defect of the collocation
    /// polynomial, from which the error is estimated.
    pub fn residuals(&mut self, step: &Step, stages: RangeInclusive<usize>, residuals: &mut [State]) {
        let shape = step.shape();
        for (residual, _) in residuals.iter_mut().zip(stages.clone()) {
            residual.reshape(shape);
            residual.extras.fill(0.0);
        }
        // For each stage and field: the amount stored, the source and the flux, at the Gauss points.
        let needed = (step.stages() + 1) * 3 * shape.block_size();
        self.scratch.resize(self.scratch.len().max(needed), Lanes::ZERO);
        vectorized!(simd => {
            for block in 0..shape.blocks() {
                for stage in 0..=step.stages() {
                    let residual = stages.contains(&stage).then(|| &mut residuals[stage - stages.start()]);
                    self.gather_terms(simd, step, (block, stage), residual);
                }
                for (stage, residual) in stages.clone().zip(&mut *residuals) {
                    self.test_terms(simd, step, (block, stage), residual);
                }
            }
        });
        self.add_rim_residuals(step, stages, residuals);
    }

    /// Evaluates one stage into the scratch space; only its storage, if it has no residual to make.
    #[simd]
    fn gather_terms<S: Simd>(
        &mut self,
        simd: S,
        step: &Step,
        (block, stage): (usize, usize),
        residual: Option<&mut State>,
    ) {
        let (shape, n) = (step.shape(), self.element.modes);
        let depth = if residual.is_some() { Depth::Everything } else { Depth::Values };
        self.sampler.load(simd, &self.element, step, (block, stage), depth);
        self.storage.run(simd, &self.sampler);
        let half = self.sampler.half.load(simd);
        let gathered = &mut self.scratch[stage * 3 * shape.block_size()..];
        for field in 0..shape.fields {
            let storage = self.storage.output(field);
            for (q, amount) in gathered[field * 3 * n..][..n].iter_mut().enumerate() {
                *amount = (storage.at(q).load(simd) * half).into();
            }
        }
        let Some(residual) = residual else { return };
        self.terms.run(simd, &self.sampler);
        for field in 0..shape.fields {
            let (storage, flux, source) =
                (self.storage.output(field), self.terms.output(2 * field), self.terms.output(2 * field + 1));
            let (sources, fluxes) = gathered[(field * 3 + 1) * n..][..2 * n].split_at_mut(n);
            let (speeds, slopes) = (self.sampler.speeds(), self.sampler.slopes(field));

            for q in 0..n {
                sources[q] = (source.at(q).load(simd) * half).into();
                let carried = speeds[q].load(simd).mul_add(storage.at(q).load(simd), flux.at(q).load(simd));
                fluxes[q] = (-slopes[q].load(simd).mul_add(self.viscosity.values[field], carried)).into();
            }
        }
        for (k, &global) in self.form.integrals.iter().enumerate() {
            let (integrand, mut sum) =
                (self.terms.output(2 * (shape.fields + k) + 1), Vector::splat(simd, 0.0));
            for (q, &weight) in self.element.rule.weights.iter().enumerate() {
                sum = integrand.at(q).load(simd).mul_add(weight, sum);
            }
            residual.extras[global] += (sum * half).as_slice()[..shape.filled(block)].iter().sum::<f64>();
        }
    }

    /// Integrates one stage's terms against the test functions.
    #[simd]
    fn test_terms<S: Simd>(
        &mut self,
        simd: S,
        step: &Step,
        (block, stage): (usize, usize),
        residual: &mut State,
    ) {
        let (shape, n) = (step.shape(), self.element.modes);
        let (weights, stride) = (step.rate_weights(stage), 3 * shape.block_size());
        for field in 0..shape.fields {
            let gathered = &mut self.scratch[field * 3 * n..];
            let own = stage * stride;
            for q in 0..n {
                let (first, mut net) = (gathered[q].load(simd), gathered[own + n + q].load(simd));
                for (other, &weight) in weights[..step.stages()].iter().enumerate() {
                    net = (first - gathered[(other + 1) * stride + q].load(simd)).mul_add(weight, net);
                }
                gathered[own + n + q] = net.into();
            }
            let tested = residual.on_mut(block, field);
            transform(simd, &self.element.value.test, &gathered[own + n..][..n], tested);
            add_transform(simd, &self.element.slope.test, &gathered[own + 2 * n..][..n], tested);
            let mut last = step.start.on(block, field)[n - 1].load(simd);
            if stage > 0 {
                last += step.changes[stage - 1].on(block, field)[n - 1].load(simd);
            }
            tested[n - 1] =
                (tested[n - 1].load(simd) - self.viscosity.damping(block, field).load(simd) * last).into();
        }
    }
}
