//! Keeps each penalty just stiff enough to hold its field within the tolerance.

use super::ErrorNorm;
use crate::discretization::{Evaluator, Sample, Stages};
use crate::numerics::lanes::*;
use crate::solvers::auto::state::RunState;
use crate::system::System;

/// The violation aimed at, as a fraction of the error allowed, and the factor by which it may be off.
const AIM: f64 = 0.5;
const SLACK: f64 = 2.0;
/// A violation that a step cuts to this fraction comes from the data, and is on its way out.
const FALLING: f64 = 0.9;
/// In one step. A penalty that is far too weak says little of what is needed.
const MOST_STIFFENING: f64 = 100.0;

pub struct ViolationCheck<'a> {
    fields: &'a [usize],
    evaluator: Option<Evaluator<'a>>,
}

impl<'a> ViolationCheck<'a> {
    pub fn new(system: &'a System, modes: usize) -> Self {
        let (penalties, params) = (system.weak_form().penalties(), &system.binding.params);
        let evaluator = penalties.kernel.as_ref().map(|kernel| Evaluator::new(kernel, params, modes));
        Self { fields: &penalties.fields, evaluator }
    }

    /// Adjusts the stiffnesses after a step, and returns whether they held well enough for it to stand.
    pub fn holds(&mut self, state: &mut RunState, stages: &Stages, norm: &ErrorNorm) -> bool {
        let mut holds = true;
        let [before, after] = [0, stages.count()].map(|stage| self.violations(state, stages, stage));
        for (field, (before, after)) in before.into_iter().zip(after).enumerate() {
            let excess = after / (AIM * norm.allowed(field));
            if excess > SLACK && after >= FALLING * before {
                state.stabilizer_mut().stiffen(field, excess.min(MOST_STIFFENING));
                holds &= excess < SLACK * SLACK || after < before;
            } else if excess > 0.0 && excess < SLACK.recip() {
                state.stabilizer_mut().stiffen(field, SLACK.recip());
            }
        }
        holds
    }

    /// The greatest of each field, or none if there are no penalties.
    fn violations(&mut self, state: &RunState, stages: &Stages, stage: usize) -> Vec<f64> {
        let Some(evaluator) = &mut self.evaluator else { return Vec::new() };
        let (path, stabilization) = (state.path(stages), state.stabilization());
        let mut greatest = vec![0.0; path.shape().fields];
        vectorized!(simd => {
            for block in 0..path.shape().blocks() {
                evaluator.run(simd, &Sample::new(simd, path, &stabilization, block, stage));
                for (k, &field) in self.fields.iter().enumerate() {
                    greatest[field] = evaluator.range(simd, [Some(k), None])[1].reduce_max().max(greatest[field]);
                }
            }
        });
        greatest
    }
}
