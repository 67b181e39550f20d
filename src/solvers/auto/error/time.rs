//! The error in time of one Radau step.

use std::slice::{from_mut, from_ref};

use super::space::MOST_FOR_DERIVATIVES;
use super::{ErrorNorm, Target, Test};
use crate::discretization::DofVector;
use crate::numerics::basis;
use crate::numerics::special::rough_power;
use crate::solvers::auto::newton::NewtonSystem;
use crate::solvers::auto::state::RunState;
use crate::solvers::auto::stepping::{RadauStep, Step};

/// A step's true error, as a fraction of `tol`, when its estimate just meets its own tolerance. The two
/// error constants give 0.6 for `y' = λy`, and the norm is an upper bound.
pub const TRUE_ERROR: f64 = 0.35;
/// The least fraction of the estimate taken as true, so that rounding has a share in the global error.
const LEAST_SHARE: f64 = 1e-3;
/// And the most, for a wave that the step is too long to follow.
const MOST_SHARE: f64 = 0.5;
/// In a stiff component the error is up to `stages` times the estimate, whatever the step; this is the
/// usual fraction of that.
const STIFF_SHARE: f64 = 0.6;
/// A step also damps an oscillation that it is far too long for, so only this many times the tolerance may
/// be put down to roughness.
const MOST_EXCUSED: f64 = 30.0;

#[derive(Default)]
pub struct TimeError {
    /// The embedded estimate, and the part of it in stiff components.
    local: DofVector,
    stiff: DofVector,
    /// What takes that part to the error, if it was found.
    stiff_factor: Option<f64>,
    scratch: DofVector,
}

impl TimeError {
    /// The step's error over its tolerance, and the element where it is largest: the defect of the
    /// collocation polynomial at the start, filtered by the real system (Hairer and Wanner, IV.8).
    ///
    /// The embedded factor is not due to stiff components. Their errors die with the next step, though, so
    /// they matter only at an output time.
    pub fn measure(
        &mut self,
        state: &RunState,
        radau: &RadauStep,
        newton: &mut NewtonSystem,
        norm: &ErrorNorm,
        Target { strictness, is_output, most_embedded, .. }: Target,
    ) -> (f64, usize) {
        let (stages, Self { local, stiff, stiff_factor, scratch }) = (radau.step().stages(), self);
        let judge = |estimate: &DofVector| {
            let (error, element) = norm.locate(from_ref(estimate), Test::Embedded);
            let least = if most_embedded.is_finite() {
                norm.of(estimate, Test::Evolving) / most_embedded
            } else {
                0.0
            };
            (strictness * if least > error { least } else { error }, element)
        };
        newton.residuals(state, stages, 0..=0, from_mut(local));
        newton.solver().solve(local);
        let mut error = judge(local);
        *stiff_factor = None;
        if error.0 <= 1.0 && !is_output {
            return error;
        }
        newton.jacobian().mass_times(newton.form(), local, scratch);
        newton.solver().solve(scratch);
        stiff.copy(local);
        stiff.add(-radau.shift(), scratch);
        if error.0 > 1.0 && error.0 < MOST_EXCUSED {
            // Roughness at the start, which the step has damped, inflates the first estimate.
            local.add(-1.0, stiff);
            error = judge(local);
        }
        let factor = *stiff_factor.insert(STIFF_SHARE * stages.count() as f64);
        let (in_stiff, place) = norm.locate(from_ref(stiff), Test::Evolving);
        // Nor can they seed an instability, so a tail's tighter tolerance does not apply.
        let plain = |unknown: usize| stiff.largest(unknown) / norm.allowed(unknown);
        let in_stiff = in_stiff.min((0..state.scales().len()).map(plain).fold(0.0, f64::max));
        let in_stiff = factor * in_stiff.max(in_reported_slopes(state, norm, stiff)) * strictness.min(1.0);
        // They can reject the step, but say nothing of how long the next may be.
        if is_output && in_stiff > error.0.max(1.0) { (in_stiff, place) } else { error }
    }

    /// The step's estimate, with the fraction of it that is true error.
    pub fn true_error(&mut self, state: &RunState, step: &Step, norm: &ErrorNorm) -> (f64, &DofVector) {
        let (stages, relative) = (step.stages().count(), norm.of(&self.local, Test::Embedded));
        let mut share = TRUE_ERROR * rough_power(relative, (stages - 1) as f64 / (stages + 1) as f64)
            / norm.embedded_factor(&self.local, relative);
        if state.stabilizer().is_undamped() {
            // The estimate may belong to a small, fast wave, which keeps more of it. The highest term tells how fast.
            self.scratch.combine(&step.method().taylor[0][stages], step.stages().changes());
            let of_a_wave = step.method().true_share(relative / norm.of(&self.scratch, Test::Embedded));
            share = share.max(of_a_wave.min(MOST_SHARE));
        }
        (share.max(LEAST_SHARE), &self.local)
    }

    /// A field's largest error in the stiff components, if that was measured.
    pub fn in_stiff_components(&self, field: usize) -> f64 {
        self.stiff_factor.map_or(0.0, |factor| factor * self.stiff.largest(field))
    }
}

/// The stiff part of an error lies in thin layers, as at an end whose value changes, so its slopes err far more than
/// its values. This is their error over the tolerance, in the fields whose derivatives are reported.
fn in_reported_slopes(state: &RunState, norm: &ErrorNorm, stiff: &DofVector) -> f64 {
    // Without diffusion it is small, fast waves, which a shorter step only damps less.
    if state.stabilizer().is_undamped() {
        return 0.0;
    }
    let (mesh, modes) = (state.mesh(), stiff.shape().modes);
    let steepest = |vector: &DofVector, field| {
        let of_element = |element| {
            let own = vector.modes(element, field);
            let [left, right] = [-1.0, 1.0].map(|end| basis::evaluate(&own[..modes], 1, end).abs());
            left.max(right) * 2.0 / mesh.length(element)
        };
        (0..mesh.elements()).map(of_element).fold(0.0, f64::max)
    };
    let of_field = |field: usize| {
        let scale = norm.scales()[field];
        let size = steepest(state.solution(), field).max(scale / mesh.extent());
        let as_value = steepest(stiff, field) * scale / size;
        as_value.min(MOST_FOR_DERIVATIVES * stiff.largest(field)) / norm.allowed(field)
    };
    let reported = norm.system().binding.reported_order.iter().enumerate().filter(|(_, order)| **order > 0);
    reported.map(|(field, _)| of_field(field)).fold(0.0, f64::max)
}
