//! Newton's linear system, which every kind of step shares; and the careful iteration for a single stage.

mod adaptive;
mod damped;
mod homotopy;
mod levels;
mod pointwise;
mod stagewise;

use std::ops::RangeInclusive;
use std::slice::from_mut;

use super::diagnose::StepFailure;
use super::error::{Cancellation, ErrorNorm, Horizon};
use super::state::RunState;
use crate::discretization::{
    CoefficientBounds, DofVector, Jacobian, Operator, ShiftedSolver, Space, Stabilization, Stages, WeakForm,
};
use crate::numerics::banded::Complex;
pub use adaptive::{AdaptiveNewton, Purpose};
pub use damped::first_iterate;
pub use levels::{Guessed, has_exponentials};
use stagewise::Stagewise;

/// The operator, its last Jacobian, and the factors of that.
pub struct NewtonSystem<'a> {
    operator: Operator<'a>,
    jacobian: Jacobian,
    solver: ShiftedSolver<'a>,
    stagewise: Stagewise<'a>,
    cancellation: Cancellation,
    /// If there are any, they stand in for the state's.
    viscosities: Vec<f64>,
    iterations: usize,
    work: usize,
}

impl<'a> NewtonSystem<'a> {
    pub fn new(form: &'a WeakForm, params: &[f64], space: &Space) -> Self {
        Self {
            operator: Operator::new(form, params, space.shape().modes - 1),
            jacobian: Jacobian::default(),
            solver: ShiftedSolver::new(form, space),
            stagewise: Stagewise::default(),
            cancellation: Cancellation::default(),
            viscosities: Vec::new(),
            iterations: 0,
            work: 0,
        }
    }

    /// Gives the params new values.
    pub fn rebind(&mut self, params: &[f64], space: &Space) {
        self.operator = Operator::new(self.form(), params, space.shape().modes - 1);
    }

    pub fn form(&self) -> &'a WeakForm {
        self.operator.form()
    }

    pub fn operator(&self) -> &Operator<'a> {
        &self.operator
    }

    pub fn jacobian(&self) -> &Jacobian {
        &self.jacobian
    }

    pub fn solver(&mut self) -> &mut ShiftedSolver<'a> {
        &mut self.solver
    }

    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The elements of all its iterations.
    pub fn work(&self) -> usize {
        self.work
    }

    /// Has each field take this viscosity instead of the state's; or, given none, the state's again.
    pub fn set_viscosities(&mut self, viscosities: Vec<f64>) {
        self.viscosities = viscosities;
    }

    /// Finds a new Jacobian, with the regularization that the stages as they stand call for.
    pub fn linearize(&mut self, state: &mut RunState, stages: &Stages, norm: &mut ErrorNorm) {
        norm.observe(state.path(stages));
        norm.rescale(state, Horizon::NONE);
        state.stabilizer_mut().regularize(self.form(), stages.length(), |field| norm.allowed(field));
        self.assemble(state, stages);
        self.note_cancellation(state, stages, norm);
    }

    /// Finds a new Jacobian, with the regularization as it is.
    pub fn assemble(&mut self, state: &mut RunState, stages: &Stages) -> &CoefficientBounds {
        self.operator.linearize(
            state.path(stages),
            &stabilization(state, &self.viscosities),
            &mut self.jacobian,
        );
        state.stabilizer_mut().observe(self.jacobian.bounds().fields());
        self.jacobian.bounds()
    }

    pub fn factor(&mut self, shift: f64, complex_shifts: &[Complex], norm: &ErrorNorm) {
        self.solver.factor(&self.jacobian, shift, complex_shifts, norm.scales());
    }

    /// Factors the Jacobian for an implicit Euler step or, at rest, for a steady state.
    pub fn factor_for_one_stage(&mut self, stages: &Stages, norm: &ErrorNorm) {
        self.factor(stages.rate_weights(1)[0], &[], norm);
    }

    /// Tells the scales what rounding the last Jacobian implies, for the ranges that `norm` last observed.
    pub fn note_cancellation(&mut self, state: &mut RunState, stages: &Stages, norm: &ErrorNorm) {
        self.cancellation.note(
            self.operator.form(),
            self.jacobian.bounds(),
            norm.ranges(),
            stages.length(),
            state,
        );
    }

    /// With the damping of the last Jacobian.
    pub fn residuals(
        &self,
        state: &RunState,
        stages: &Stages,
        which: RangeInclusive<usize>,
        residuals: &mut [DofVector],
    ) {
        let (stabilization, damping) = (stabilization(state, &self.viscosities), self.jacobian.damping());
        self.operator.residuals(state.path(stages), which, &stabilization, damping, residuals);
    }

    /// Newton's update for each stage. `solve` turns the residuals into them.
    pub fn updates(
        &mut self,
        state: &RunState,
        stages: &Stages,
        updates: &mut [DofVector],
        solve: impl FnOnce(&mut ShiftedSolver, &mut [DofVector]),
    ) {
        self.iterations += 1;
        self.work += state.mesh().elements();
        self.residuals(state, stages, 1..=stages.count(), updates);
        solve(&mut self.solver, updates);
        // What was found for these is their whole value, which nothing needs.
        for multiplier in self.form().multipliers() {
            updates.iter_mut().for_each(|update| update.boundary_mut()[multiplier] = 0.0);
        }
    }

    /// The same, for a single stage.
    pub fn update(&mut self, state: &RunState, stages: &Stages, update: &mut DofVector) {
        self.updates(state, stages, from_mut(update), |solver, residuals| solver.solve(&mut residuals[0]));
    }

    /// Solves as [`Stagewise::solve`] does, and keeps the Jacobian of the last stage. Filtered by that, the estimate
    /// has no error where the step ends on an obstacle.
    pub fn solve_stagewise(
        &mut self,
        state: &RunState,
        stages: &mut Stages,
        aim: (&ErrorNorm, f64),
    ) -> Result<usize, StepFailure> {
        let mut stagewise = std::mem::take(&mut self.stagewise);
        let outcome = stagewise.solve(state, stages, self, aim);
        self.stagewise = stagewise;
        outcome.inspect(|_| {
            let (path, stabilization) = (state.path(stages), state.stabilization());
            self.operator.linearize_at(path, stages.count(), &stabilization, &mut self.jacobian);
        })
    }
}

fn stabilization<'s>(state: &'s RunState, viscosities: &'s [f64]) -> Stabilization<'s> {
    match viscosities {
        [] => state.stabilization(),
        _ => Stabilization { viscosities, ..state.stabilization() },
    }
}
