//! Errors in time: the estimate for one step, and the global error that all steps add up to.
//!
//! The global error is carried forward by the step's own linearisation, so it grows where the problem
//! magnifies errors and dies away where it forgets them.

use std::slice::{from_mut, from_ref};

use super::solver::Solver;
use super::state::State;
use super::tolerance::Test;

use crate::numerics::special::rough_power;

/// A step's true error, as a fraction of `tol`, when its estimate just meets its own tolerance. The two
/// error constants give 0.6 for `y' = λy`, and the norm is an upper bound.
const TRUE_ERROR: f64 = 0.35;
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
/// The error in space is about this fraction of the last coefficient.
const SPACE_SHARE: f64 = 0.3;
/// Once errors pile up, steps are held to their share of the run, but never tighter than by this factor.
const STRICTEST: f64 = 50.0;
/// A global error this far past the tolerance has been magnified, and shorter steps will not save it.
const HOPELESS: f64 = 100.0;
/// Past this the estimate says nothing more, and it must not overflow.
const SATURATED: f64 = 1e15;

#[derive(Default)]
pub struct Estimates {
    /// For the step that was just solved: the embedded estimate, and the part of it in stiff components.
    local: State,
    stiff: State,
    /// What Newton's method left undone in it.
    pub unconverged: State,
    /// The global error at that step's end, without what the present mesh misses.
    pub global: State,
    /// Its size over the tolerance, where a steep front counts by its shift.
    pub excess: f64,
}

impl Solver<'_> {
    /// The step's error over its tolerance, and the element where it is largest: the defect of the
    /// collocation polynomial at the start, filtered by the real system (Hairer and Wanner, IV.8).
    ///
    /// The estimate's slack is not due to stiff components. Their errors die with the next step, though, so
    /// they matter only when this one `is_output`.
    pub fn measure_time(&mut self, strictness: f64, is_output: bool) -> (f64, usize) {
        let judge = |(error, element): (f64, usize)| (strictness * error, element);
        let Estimates { local, stiff, .. } = &mut self.estimates;
        self.galerkin.residuals(&self.step, 0..=0, from_mut(local));
        self.factors.solve_real(local);
        let mut error = judge(self.tolerance.locate(from_ref(local), Test::Embedded));
        stiff.shape.elements = 0;
        if error.0 <= 1.0 && !is_output {
            return error;
        }
        let (filtered, shift) = (&mut self.work[0], self.step.method.real.shift / self.factors.length);
        self.galerkin.weigh_by_mass(local, filtered);
        self.factors.outer.weigh_by_mass(local, filtered);
        self.factors.solve_real(filtered);
        stiff.copy(local);
        stiff.add(-shift, filtered);
        if error.0 > 1.0 && error.0 < MOST_EXCUSED {
            // Roughness at the start, which the step has damped, inflates the first estimate.
            local.add(-1.0, stiff);
            error = judge(self.tolerance.locate(from_ref(local), Test::Embedded));
        }
        let (in_stiff, place) = self.tolerance.locate(from_ref(stiff), Test::Evolving);
        // Nor can they seed an instability, so a tail's tighter tolerance does not apply.
        let plain = |unknown: usize| self.tolerance.largest(stiff, unknown) / self.tolerance.allowed(unknown);
        let in_stiff = in_stiff.min((0..self.tolerance.sizes.len()).map(plain).fold(0.0, f64::max));
        let in_stiff = STIFF_SHARE * self.step.stages() as f64 * in_stiff * strictness.min(1.0);
        // They can refuse the step, but say nothing of how long the next may be.
        if is_output && in_stiff > error.0.max(1.0) { (in_stiff, place) } else { error }
    }

    /// By how much steps should undercut the tolerance, so that errors which pile up stay within it.
    pub fn thrift(&self) -> f64 {
        let excess = self.estimates.excess;
        if !(0.5..HOPELESS).contains(&excess) {
            return 1.0;
        }
        let [start, end] = self.system.span();
        let steps_in_all = self.stats.steps as f64 * (end - start) / self.run_so_far();
        let power = (self.step.stages() + 1) as f64 / (2 * self.step.stages()) as f64;
        let fair_share = rough_power(0.5 * TRUE_ERROR * steps_in_all, power).clamp(1.0, STRICTEST);
        rough_power(fair_share, (2.0 * excess - 1.0).min(1.0))
    }

    /// The fraction of the accepted step's estimate that is true error.
    fn true_share(&mut self) -> f64 {
        let (step, stages, local) = (&self.step, self.step.stages(), &self.estimates.local);
        let relative = self.tolerance.norm(local, Test::Embedded);
        let of_the_whole = TRUE_ERROR * rough_power(relative, (stages - 1) as f64 / (stages + 1) as f64)
            / self.tolerance.slack(local, relative);
        if !self.tolerance.is_undamped {
            return of_the_whole.max(LEAST_SHARE);
        }
        // The estimate may belong to a small, fast wave, which keeps more of it. The highest term tells how fast.
        let highest = &mut self.work[0];
        highest.combine(&step.method.taylor[0][stages], step.changes());
        let of_a_wave = step.method.true_share(relative / self.tolerance.norm(highest, Test::Embedded));
        of_the_whole.max(of_a_wave.min(MOST_SHARE)).max(LEAST_SHARE)
    }

    /// Carries the global error through the step that was just accepted, and adds the step's own.
    pub fn carry_error(&mut self) {
        let (share, step) = (self.true_share(), &self.step);
        let Estimates { local, unconverged, global, excess, .. } = &mut self.estimates;
        let before = &self.history[self.settings.stages];
        self.galerkin.weigh_by_mass(before, global);
        self.factors.outer.weigh_by_mass(before, global);
        self.galerkin.concentrate(step, global);
        self.factors.propagate(&step.method, global);
        global.add(share, local);
        global.add(1.0, unconverged);
        let shift = self.tolerance.tol * step.mesh.extent();
        *excess = self.tolerance.excess(step, global, shift);
        if *excess > SATURATED {
            global.add(SATURATED / *excess - 1.0, &global.clone());
        }
    }

    /// Adds what the elements that are about to be halved had missed. It is then part of the solution, for the
    /// equations to damp or magnify like any other error.
    pub fn add_errors_of_splits(&mut self) {
        let Some(global) = self.history.get_mut(self.settings.stages) else { return };
        // A shock or a dry edge swallows what is missed. Undamped waves keep it, and shorter steps are no cure.
        if self.galerkin.viscosity.values.iter().any(|&viscosity| viscosity != 0.0)
            || self.tolerance.is_undamped
        {
            return;
        }
        let (solution, last) = (&self.step.start, self.step.shape().modes - 1);
        for element in self.adapter.splits() {
            for field in 0..solution.shape.fields {
                let missed = SPACE_SHARE * solution.get(element, field, last);
                global.set(element, field, last, global.get(element, field, last) + missed);
            }
        }
    }

    /// Each field's largest error at the end of the step that was just accepted.
    pub fn error_estimates(&self) -> Vec<f64> {
        let Estimates { stiff, global, .. } = &self.estimates;
        let part = |state: &State, field| {
            if state.shape == self.step.shape() { self.tolerance.largest(state, field) } else { 0.0 }
        };
        let in_time =
            |field| part(global, field).max(STIFF_SHARE * self.step.stages() as f64 * part(stiff, field));
        (0..self.step.shape().fields)
            .map(|field| in_time(field) + SPACE_SHARE * self.resolution.tails[field])
            .collect()
    }
}
