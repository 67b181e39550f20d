//! Keeps steps short enough to show a growing mode, however small it still is.
//!
//! An L-stable step damps a mode whose rate `λ` is far above one over its length, and so does the filter of its
//! error estimate. The reactions give a bound on `λ`, and any other feedback is given a generous one. Once steps are
//! long by the bound, they lengthen only gradually, and a probe measures `λ` by inverse iteration: `(σM - J)⁻¹ σM`
//! multiplies the mode by `σ/(σ - λ)`.

use super::ErrorNorm;
use crate::discretization::{DofVector, Role, Space};
use crate::numerics::special::rough_power;
use crate::solvers::auto::Settings;
use crate::solvers::auto::newton::NewtonSystem;
use crate::solvers::auto::stepping::RadauStep;
use crate::symbolic::Holds;
use crate::system::System;

/// The growth that one step may span, in factors of e. It stays well short of the pole of the stability function.
const E_FOLDS_PER_STEP: f64 = 1.5;
/// Steps that lengthen by no more than this cannot leap over all the lengths at which the probe grows.
const CLIMB: f64 = 3.0;
/// A step that proves this many times longer than it should be is taken again.
const OVERLONG: f64 = 1.3;
/// After this many, even the rounding of a rounding error has grown up. A mode that has not shown is absent.
const MOST_E_FOLDS: f64 = 72.0;
/// Where no bound is known, modes are looked for up to this many e-folds in the span.
const FASTEST_UNBOUNDED: f64 = 1e5;

/// The rate up to which modes are looked for, whatever the reactions. A lone field has no other feedback, unless a
/// condition ties its slope to its value.
pub fn bound_on_feedback(system: &System) -> f64 {
    // Derivatives by params have the rates of the problem itself.
    let system = system.plain();
    let (model, [start, end]) = (system.model(), system.span());
    let mut tied =
        model.relations.iter().map(|relation| model.graph.variables(&[relation.residual], Holds::END));
    let has_feedback = system.weak_form().roles().len() > 1 || tied.any(|unknowns| unknowns.len() > 1);
    if has_feedback { FASTEST_UNBOUNDED / (end - start) } else { 0.0 }
}

/// Passes differ in this too, so that comparing them shows the error in a mode's growth.
pub fn e_folds_per_step(settings: &Settings) -> f64 {
    E_FOLDS_PER_STEP * rough_power(settings.variant.factor, 0.5 / settings.stages as f64)
}

/// A number for each kind of feedback.
#[derive(Clone, Copy, Default)]
pub struct BySource {
    pub reactions: f64,
    pub other: f64,
}

/// What is known since the start or the last switch.
#[derive(Clone, Default)]
pub struct GrowthWatch {
    probe: Option<DofVector>,
    /// The greatest product of a step's length and the bound so far.
    reach: f64,
    /// How far the probe has grown, within each bound.
    e_folds: BySource,
    longest_step: Option<f64>,
}

impl GrowthWatch {
    pub fn probe_mut(&mut self) -> Option<&mut DofVector> {
        self.probe.as_mut()
    }

    pub fn longest_step(&self) -> f64 {
        self.longest_step.unwrap_or(f64::INFINITY)
    }

    /// Takes in the step just solved, with the bounds on the rate. If it must be shorter, says how long.
    pub(super) fn judge(
        &mut self,
        space: &Space,
        (radau, newton, norm): (&RadauStep, &mut NewtonSystem, &ErrorNorm),
        bounds: BySource,
        e_folds_per_step: f64,
    ) -> Option<f64> {
        self.longest_step = None;
        let watched =
            |bound: f64, e_folds| if bound.is_normal() && e_folds <= MOST_E_FOLDS { bound } else { 0.0 };
        let bound = watched(bounds.reactions, self.e_folds.reactions)
            .max(watched(bounds.other, self.e_folds.other))
            .max(0.0);
        if bound == 0.0 {
            return None;
        }
        let length = radau.step().length();
        let longest = |reach: f64| e_folds_per_step.max(CLIMB * reach) / bound;
        if length > OVERLONG * longest(self.reach) {
            return Some(longest(self.reach));
        }
        let is_long = CLIMB * length * bound > e_folds_per_step;
        let rate = if is_long { self.measure(space, radau, newton, norm).min(bound) } else { 0.0 };
        if length * rate > OVERLONG * e_folds_per_step {
            return Some(e_folds_per_step / rate);
        }
        self.reach = self.reach.max(length * bound);
        self.e_folds.reactions += length * rate.min(bounds.reactions);
        self.e_folds.other += length * rate.min(bounds.other);
        self.longest_step = Some(longest(self.reach).min(e_folds_per_step / rate));
        None
    }

    /// The rate at which the probe grows, or zero.
    fn measure(
        &mut self,
        space: &Space,
        radau: &RadauStep,
        newton: &mut NewtonSystem,
        norm: &ErrorNorm,
    ) -> f64 {
        if self.probe.is_none() {
            // The first iteration only takes the roughness out of the seed.
            self.probe = Some(seed(space, norm));
            self.iterate(newton, norm);
        }
        (radau.shift() - self.iterate(newton, norm)).max(0.0)
    }

    /// Returns `|σ - λ|` for the mode that prevails.
    fn iterate(&mut self, newton: &mut NewtonSystem, norm: &ErrorNorm) -> f64 {
        let Some(probe) = &mut self.probe else { return f64::INFINITY };
        let mut image = DofVector::default();
        newton.jacobian().mass_times(newton.form(), probe, &mut image);
        newton.solver().solve(&mut image);
        let [before, after] = [&*probe, &image].map(|vector| plain_size(vector, newton.form().roles(), norm));
        if after.is_normal() {
            probe.combine(&[after.recip()], &[image]);
        } else {
            self.probe = None;
        }
        before / after
    }
}

/// Without the weights of tails, in which anything that spreads would seem to grow.
fn plain_size(vector: &DofVector, roles: &[Role], norm: &ErrorNorm) -> f64 {
    let evolving = (0..roles.len()).filter(|&unknown| roles[unknown].evolves);
    evolving.map(|unknown| vector.largest(unknown) / norm.scales()[unknown]).fold(0.0, f64::max)
}

/// Irregular values at the nodes, so that every mode has a share.
fn seed(space: &Space, norm: &ErrorNorm) -> DofVector {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
    let (mut seed, shape) = (DofVector::zeros(space.shape()), space.shape());
    for element in 0..shape.elements {
        for field in 0..shape.fields {
            for side in 0..2 {
                let irregular = (((element + side) * shape.fields + field + 1) as f64 * GOLDEN_RATIO).fract();
                seed.set(element, field, side, irregular * norm.scales()[field]);
            }
        }
    }
    seed.boundary_mut()
        .iter_mut()
        .zip(&norm.scales()[shape.fields..])
        .for_each(|(global, scale)| *global = *scale);
    seed.pad();
    seed.join(space.mesh().is_periodic());
    seed
}
