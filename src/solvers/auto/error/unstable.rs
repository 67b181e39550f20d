//! Tighter error control where the solution lies near an unstable state.
//!
//! A front that invades such a state is pulled along by its far tail, where an error that is nothing
//! against the field's scale will grow to that size. There an element's errors are measured against its own
//! distance from the state, down to the smallest seed that can still grow up before the run ends. A field that only
//! follows another's growth may err by more, in inverse proportion to its participation in the mode.

use crate::discretization::{Evaluator, Growth, Sample, Stages, bound};
use crate::numerics::elementary::{exp, power};
use crate::numerics::lanes::*;
use crate::solvers::auto::state::RunState;
use crate::system::System;

/// Only an element this many times closer to the state than the field's scale is in a tail.
const TAIL_BEGINS: f64 = 10.0;
/// The deeper in the tail, the less it moves the front, so the error allowed falls a little more slowly
/// than the distance: as this power of it.
const DEPTH_POWER: f64 = 0.9;
/// But never past this fraction of the distance. On longer elements the tail would fall faster than the
/// mass matrix spreads an error in a short step, and be swamped.
const LOOSEST: f64 = 2e-4;
/// No error is held below this, as a number or as a fraction, since its weight must not overflow.
const SMALLEST: f64 = 1e-280;

pub struct Unstable<'a> {
    fields: &'a [usize],
    evaluator: Option<Evaluator<'a>>,
    end_time: f64,
    /// The user's tolerance over the loosest that a tail is held to.
    looseness: f64,
    /// By block and unstable field: the distance from the state, the seed as a fraction of the scale, and the participation.
    tails: Vec<[Lanes; 3]>,
}

impl<'a> Unstable<'a> {
    pub fn new(system: &'a System, modes: usize) -> Self {
        let (growth, params, [_, end_time]) =
            (system.weak_form().growth(), &system.binding.params, system.span());
        let evaluator = growth.kernel.as_ref().map(|kernel| Evaluator::new(kernel, params, modes));
        Self { fields: &growth.fields, evaluator, end_time, looseness: 1.0, tails: Vec::new() }
    }

    /// Looks at the step's start.
    pub fn find_tails(&mut self, state: &RunState, stages: &Stages) {
        let Some(evaluator) = &mut self.evaluator else { return };
        let (path, stabilization) = (state.path(stages), state.stabilization());
        self.looseness = state.stabilizer().looseness(LOOSEST / TAIL_BEGINS);
        self.tails.clear();
        vectorized!(simd => {
            for block in 0..path.shape().blocks() {
                evaluator.run(simd, &Sample::new(simd, path, &stabilization, block, 0));
                for (k, &field) in self.fields.iter().enumerate() {
                    let [rates, parts, reactions] = Growth::outputs(k).map(|output| evaluator.output(output));
                    let [mut growth, mut part, mut reaction] = [Vector::splat(simd, 0.0); 3];
                    for q in 0..path.shape().modes {
                        growth = growth.max_precise(rates.at(q).load(simd));
                        part = part.max_precise(parts.at(q).load(simd));
                        reaction = reaction.max_precise(reactions.at(q).load(simd).abs());
                    }
                    let modes = path.start().on(block, field);
                    let distance = (reaction / growth).max_precise((modes[1].load(simd) - modes[0].load(simd)).abs());
                    let seed = exp(growth * (state.time() - self.end_time));
                    let participation = (part / growth).min_precise(1.0);
                    self.tails.push([distance.into(), seed.into(), participation.into()]);
                }
            }
        });
    }

    /// The greatest rate of growth anywhere at the last stage, or zero.
    pub fn fastest_growth(&mut self, state: &RunState, stages: &Stages) -> f64 {
        let Some(evaluator) = &mut self.evaluator else { return 0.0 };
        let (path, stabilization) = (state.path(stages), state.stabilization());
        vectorized!(simd => {
            let mut growth = Vector::splat(simd, 0.0);
            for block in 0..path.shape().blocks() {
                evaluator.run(simd, &Sample::new(simd, path, &stabilization, block, stages.count()));
                for k in 0..self.fields.len() {
                    for q in 0..path.shape().modes {
                        growth = growth.max_precise(evaluator.output(Growth::outputs(k)[0]).at(q).load(simd));
                    }
                }
            }
            growth.reduce_max()
        })
    }

    /// The fraction of the usual error that each element of a block may have.
    #[inline(always)]
    pub fn share<S: Simd>(
        &self,
        simd: S,
        stages: &Stages,
        (block, field): (usize, usize),
        scale: f64,
        tol: f64,
    ) -> Vector<S> {
        let whole = Vector::splat(simd, 1.0);
        let Ok(k) = self.fields.binary_search(&field) else { return whole };
        let [distance, seed, participation] = &self.tails[block * self.fields.len() + k];
        let mut distance = distance.load(simd);
        if let Some(change) = stages.whole_change() {
            distance = distance.max(bound(simd, change.on(block, field)));
        }
        let depth = (distance * (TAIL_BEGINS / scale)).min(1.0);
        let seed = seed.load(simd).max_precise(SMALLEST / (tol * scale).min(1.0));
        if depth.max_precise(seed).simd_eq(1.0).all_true() {
            return whole;
        }
        let loosened = power(depth.max_precise(SMALLEST), Vector::splat(simd, DEPTH_POWER));
        let capped = loosened.min(depth * (LOOSEST * self.looseness / (TAIL_BEGINS * tol)).max(1.0));
        let share = (capped * depth.max(self.looseness.recip())).max_precise(seed);
        (share / participation.load(simd)).min_precise(whole)
    }
}
