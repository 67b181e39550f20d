//! A Radau IIA step, solved by the simplified Newton method from a good prediction (Hairer and Wanner, IV.8).

use super::Step;
use super::decoupling::Decoupling;
use crate::discretization::DofVector;
use crate::numerics::banded::Complex;
use crate::numerics::radau::{MAX_STAGES, USUAL_STAGES};
use crate::numerics::special::rough_power;
use crate::solvers::auto::diagnose::StepFailure;
use crate::solvers::auto::error::{ErrorNorm, Horizon, Test};
use crate::solvers::auto::newton::NewtonSystem;
use crate::solvers::auto::state::RunState;
use crate::system::System;

/// What Newton's method may leave, as a fraction of the tolerance. It has the same sign step after step.
const REMAINDER: f64 = 0.03;
/// An update of this fraction of the tolerance is as good as none.
const NEGLIGIBLE: f64 = 1e-3;
/// With a Jacobian for each stage, the last update is at most this fraction of the tolerance. To the length of the next
/// step, each update counts as this much slower a convergence.
const LAST_UPDATE: f64 = 0.1;
const CONTRACTION_PER_UPDATE: f64 = 0.03;
/// Its failure is dear. After one, it is tried only on steps of this fraction of that length, which grows by the second
/// factor each time that it is refused.
const AFTER_STAGEWISE_FAILS: f64 = 0.5;
const STAGEWISE_RECOVERY: f64 = 1.03;
/// For each of the usual methods. The higher order goes with a tighter tolerance, so it has more digits to find.
const MOST_ITERATIONS: [usize; 2] = [8, 14];
/// Convergence slower than this counts as none.
const SLOWEST: f64 = 0.8;
/// An iteration that stalls within this many times the tolerance goes on with a new Jacobian. That is cheaper
/// than shorter steps where a coefficient is sensitive to so small a change, as at the edge of a dry region.
const NEAR: f64 = 100.0;
const MOST_JACOBIANS: usize = 3;
/// The relative error that the linear systems may be solved with. Newton's method and the estimates need no better.
const LINEAR_ERROR: f64 = 1e-2;

/// Factors are used again for the same length of step while convergence is this fast.
const BRISK: f64 = 1e-3;
/// Dear ones also serve for a length, and a rate of convergence, within the window.
const REUSE_WINDOW: f64 = 0.15;

/// How Newton's method converged in the last step.
#[derive(Clone, Copy)]
struct Convergence {
    /// The error that the last update left, as a fraction of that update.
    remainder: f64,
    mesh_moved: bool,
}

impl Convergence {
    const UNKNOWN: Self = Self { remainder: 1.0, mesh_moved: false };

    /// The remainder to expect now. Trust in it fades, so that it is measured again now and then.
    fn expected(self, mesh_moves: bool) -> f64 {
        // A Jacobian that is exact on a still mesh is not so on a moving one.
        if mesh_moves && !self.mesh_moved { 1.0 } else { rough_power(self.remainder.max(1e-8), 0.8) }
    }
}

/// What the iteration tells of a step that it solved.
#[derive(Clone, Copy)]
pub struct Attempt {
    /// The rate of convergence, or zero if it says nothing of longer steps.
    contraction: f64,
    /// The error that is left, as a fraction of the last update.
    remainder: f64,
    /// Whether the Jacobian was good enough to serve again.
    was_brisk: bool,
}

impl Attempt {
    pub fn contraction(self) -> f64 {
        self.contraction
    }
}

pub struct RadauStep {
    step: Step,
    decoupling: Decoupling,
    updates: [DofVector; MAX_STAGES],
    convergence: Convergence,
    /// The length of step that it last had factors made for.
    factored_length: f64,
    /// Whether the last attempt was accepted, and found no fault with its Jacobian.
    trusts_jacobian: bool,
    /// The longest step that is worth a Jacobian for each stage.
    stagewise_limit: f64,
}

impl RadauStep {
    pub fn new(stages: usize) -> Self {
        Self {
            step: Step::new(stages),
            decoupling: Decoupling::default(),
            updates: Default::default(),
            convergence: Convergence::UNKNOWN,
            factored_length: f64::NAN,
            trusts_jacobian: false,
            stagewise_limit: f64::INFINITY,
        }
    }

    pub fn step(&self) -> &Step {
        &self.step
    }

    pub fn stages(&self) -> usize {
        self.step.method().stages
    }

    /// The real shift of the factors that it last used.
    pub fn shift(&self) -> f64 {
        self.step.method().real.shift / self.factored_length
    }

    /// Forgets what earlier steps taught it, for a run that goes on from another state.
    pub fn reset(&mut self) {
        (self.convergence, self.trusts_jacobian) = (Convergence::UNKNOWN, false);
        self.stagewise_limit = f64::INFINITY;
    }

    /// Places the stages of a step of this length, and predicts them.
    pub fn begin(&mut self, system: &System, state: &RunState, length: f64) {
        self.step.schedule(system, state.time(), length);
        // That Newton's method needed one iteration before a pulse or a switch says nothing of that.
        if system.landmarks.has_sudden_coefficients || system.weak_form().thresholds().has_switches() {
            self.convergence = Convergence::UNKNOWN;
        }
        state.predictor().predict(self.step.stages_mut());
    }

    /// Solves for the stages, to the tolerance divided by `tightening`.
    pub fn solve(
        &mut self,
        state: &mut RunState,
        newton: &mut NewtonSystem,
        norm: &mut ErrorNorm,
        tightening: f64,
        horizon: Horizon,
    ) -> Result<Attempt, StepFailure> {
        norm.find_tails(state, self.step.stages());
        let mut reuses = std::mem::take(&mut self.trusts_jacobian) && self.can_reuse(state, newton);
        // The nodes follow a viscous front or lose it, and then only a shorter step helps.
        let may_go_stagewise = newton.form().is_rough() && !state.stabilizer().is_viscous();
        let needs_it = may_go_stagewise && newton.form().thresholds().has_switches();
        for _ in 0..if needs_it { 1 } else { MOST_JACOBIANS } {
            if !reuses {
                self.refactor(state, newton, norm);
            }
            match self.iterate(
                state,
                newton,
                norm,
                (REMAINDER / tightening, horizon),
                std::mem::take(&mut reuses),
            ) {
                Ok(attempt) => return Ok(attempt),
                Err(last_update) if last_update < NEAR => {}
                // An overflow shows a step that is too long, whatever the switches.
                Err(last_update) if !last_update.is_finite() => return Err(StepFailure::Diverged),
                Err(_) => break,
            }
        }
        if !may_go_stagewise || self.step.length() > self.stagewise_limit {
            self.stagewise_limit *= STAGEWISE_RECOVERY;
            return Err(StepFailure::Diverged);
        }
        state.predictor().predict(self.step.stages_mut());
        if newton.form().thresholds().has_jumping_storage {
            // A prediction would leave the narrow ramp on which a latent heat holds the field.
            self.step.stages_mut().changes_mut().iter_mut().for_each(|change| change.reset(change.shape()));
        }
        norm.weigh(state, self.step.stages(), horizon);
        let outcome = newton.solve_stagewise(state, self.step.stages_mut(), (norm, LAST_UPDATE / tightening));
        self.stagewise_limit =
            if outcome.is_ok() { f64::INFINITY } else { AFTER_STAGEWISE_FAILS * self.step.length() };
        let updates = outcome?;
        norm.weigh(state, self.step.stages(), horizon);
        newton.factor(self.shift(), &self.complex_shifts(), norm);
        Ok(Attempt { contraction: CONTRACTION_PER_UPDATE * updates as f64, remainder: 0.0, was_brisk: false })
    }

    /// The attempt stands, so its Jacobian may serve the next step too.
    pub fn accept(&mut self, attempt: Attempt) {
        self.trusts_jacobian = attempt.was_brisk;
    }

    /// Adds to `error` what the iteration left undone at the step's end.
    pub fn add_unconverged(&self, attempt: Attempt, error: &mut DofVector) {
        error.add(attempt.remainder, &self.updates[self.step.stages().count() - 1]);
    }

    /// Given `M` times a small disturbance at the step's start, finds that disturbance at its end.
    pub fn propagate(&mut self, newton: &mut NewtonSystem, vector: &mut DofVector) {
        // Nothing else would show an error in this solve, and such errors add up.
        newton.solver().doubt();
        self.decoupling.propagate(self.step.method(), self.factored_length, newton.solver(), vector);
    }

    fn complex_shifts(&self) -> Vec<Complex> {
        self.step.method().pairs().iter().map(|mode| mode.shift / self.factored_length).collect()
    }

    fn has_same_length(&self) -> bool {
        (self.factored_length - self.step.length()).abs() < 1e-9 * self.factored_length
    }

    fn can_reuse(&self, state: &RunState, newton: &mut NewtonSystem) -> bool {
        let is_near = (self.step.length() / self.factored_length - 1.0).abs() < REUSE_WINDOW;
        (self.has_same_length() || newton.solver().has_dear_factors() && is_near)
            && newton.solver().is_current(
                state.mesh(),
                &state.stabilization(),
                self.shift(),
                &self.complex_shifts(),
            )
    }

    fn refactor(&mut self, state: &mut RunState, newton: &mut NewtonSystem, norm: &mut ErrorNorm) {
        self.factored_length = self.step.length();
        newton.linearize(state, self.step.stages(), norm);
        newton.factor(self.shift(), &self.complex_shifts(), norm);
        newton.solver().tolerate(LINEAR_ERROR);
        let extent = state.mesh().extent();
        state.stabilizer_mut().judge_damping(newton.form(), extent);
    }

    /// Iterates on one Jacobian until the error left is `allowed`. On failure, returns the size of the last update.
    fn iterate(
        &mut self,
        state: &mut RunState,
        newton: &mut NewtonSystem,
        norm: &mut ErrorNorm,
        (allowed, horizon): (f64, Horizon),
        is_reused: bool,
    ) -> Result<Attempt, f64> {
        let (count, mesh_moved) = (self.step.stages().count(), state.mesh().is_moving());
        let is_fresh = !is_reused || newton.form().has_constant_coefficients() && self.has_same_length();
        let before = std::mem::replace(&mut self.convergence, Convergence::UNKNOWN);
        let mut remainder = if is_fresh { before.expected(mesh_moved) } else { 1.0 };
        let (mut last, mut contraction) = (f64::INFINITY, 0.0);
        let (step, updates) = (&mut self.step, &mut self.updates[..count]);
        let most = MOST_ITERATIONS[usize::from(count > USUAL_STAGES[0])];
        for iteration in 0..most {
            newton.updates(state, step.stages(), updates, |solver, residuals| {
                self.decoupling.solve(step.method(), solver, residuals);
            });
            for (change, update) in step.stages_mut().changes_mut().iter_mut().zip(&*updates) {
                change.add(1.0, update);
            }
            norm.observe(state.path(step.stages()));
            newton.note_cancellation(state, step.stages(), norm);
            norm.reweigh(state, step.stages(), horizon);
            let size = norm.locate(updates, Test::Strict).0;
            if iteration > 0 {
                contraction = size / last;
                remainder = contraction / (1.0 - contraction);
            } else if size > NEAR * NEAR && !newton.form().is_linear() {
                // The last step's rate says nothing of so long a leap.
                remainder = 1.0;
            }
            if iteration == 0 {
                remainder = remainder.max(newton.solver().error());
            }
            // So small an update may be rounding, and need not shrink.
            let is_negligible = size < NEGLIGIBLE;
            if is_negligible || (contraction < SLOWEST && size * remainder < allowed) {
                if contraction < SLOWEST {
                    self.convergence = Convergence { remainder, mesh_moved };
                }
                return Ok(Attempt {
                    contraction: if is_negligible || is_reused { 0.0 } else { contraction },
                    remainder: if is_negligible { 0.0 } else { remainder },
                    was_brisk: contraction
                        < if newton.solver().has_dear_factors() { REUSE_WINDOW } else { BRISK },
                });
            }
            let best_hope = size * remainder * contraction.powi((most - 1 - iteration) as i32);
            if !size.is_finite() || contraction >= SLOWEST || (iteration > 1 && best_hope > allowed) {
                return Err(size);
            }
            last = size;
        }
        Err(last)
    }
}
