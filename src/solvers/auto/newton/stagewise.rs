//! Newton's method for a Radau step, with a Jacobian for each stage.
//!
//! Where a switch is thrown or an edge passes within a step, no one Jacobian serves all its stages, however accurate
//! the step would be. The linear system is then `Σ_j W_ij M_j z_j - J_i z_i = R_i`, with the rate weights `W`. It is
//! solved by sweeps through the stages, with the lower factor `L` of `W = L U` in the place of `W`. One sweep is exact
//! on stiff components, and as many as there are stages on the slowest.

use super::NewtonSystem;
use super::damped::inner_product;
use crate::discretization::{DofVector, Jacobian, ShiftedSolver, Stages};
use crate::numerics::radau::MAX_STAGES;
use crate::solvers::auto::diagnose::StepFailure;
use crate::solvers::auto::error::{ErrorNorm, Test};
use crate::solvers::auto::state::RunState;

/// So many sweeps leave about this relative error, and no solve within them need be better.
const SWEEPS: usize = 3;
const LINEAR_ERROR: f64 = 1e-2;
/// With those of the line searches.
const MOST_UPDATES: usize = 30;
/// An update that is no smaller than this fraction of the least so far is searched along.
const PROGRESS: f64 = 0.9;
/// The search ends where the next update undoes less than this fraction of the step.
const OVERSHOOT: f64 = 0.3;

type Matrix = [[f64; MAX_STAGES]; MAX_STAGES];
type Vectors = [DofVector; MAX_STAGES];

/// It has no storage until it is first needed.
#[derive(Default)]
pub struct Stagewise<'a> {
    systems: Vec<(Jacobian, ShiftedSolver<'a>)>,
    lower: Matrix,
    residuals: Vectors,
    /// `M_j z_j`, and the right sides with what `L` leaves of those from the sweep before.
    amounts: Vectors,
    right_sides: Vectors,
    updates_made: usize,
}

impl<'a> Stagewise<'a> {
    /// Iterates from the stages as they stand, until an update is no larger than `allowed`. Returns how many it took.
    pub fn solve(
        &mut self,
        state: &RunState,
        stages: &mut Stages,
        newton: &mut NewtonSystem<'a>,
        (norm, allowed): (&ErrorNorm, f64),
    ) -> Result<usize, StepFailure> {
        (self.lower, self.updates_made) = (lower_factor(stages), 0);
        let (mut updates, mut least) = (vec![DofVector::default(); stages.count()], f64::INFINITY);
        while self.updates_made < MOST_UPDATES {
            self.linearize(state, stages, newton, norm);
            self.update(state, stages, newton, &mut updates);
            advance(stages, 1.0, &updates);
            match norm.locate(&updates, Test::Strict).0 {
                size if size < allowed => return Ok(self.updates_made),
                size if !size.is_finite() => break,
                // A penalty's points settle in full steps, however far the next update would turn back.
                size if size < PROGRESS * least => least = size,
                _ => self.search(state, stages, (newton, norm), &updates)?,
            }
        }
        Err(StepFailure::Diverged)
    }

    /// Takes back what the last `updates` went too far, by bisection. Full steps would leap to and fro over a narrow
    /// ramp, and this lands a point on it.
    fn search(
        &mut self,
        state: &RunState,
        stages: &mut Stages,
        (newton, norm): (&mut NewtonSystem, &ErrorNorm),
        updates: &[DofVector],
    ) -> Result<(), StepFailure> {
        let along = |others: &[DofVector], newton: &NewtonSystem| -> f64 {
            updates.iter().zip(others).map(|(a, b)| inner_product([a, b], newton, norm, |_| true)).sum()
        };
        let (whole, mut next) = (along(updates, newton), updates.to_vec());
        let ([mut short, mut long], mut share) = ([0.0, 1.0], 1.0);
        while self.updates_made < MOST_UPDATES {
            self.update(state, stages, newton, &mut next);
            let left = along(&next, newton) / whole;
            if !left.is_finite() {
                return Err(StepFailure::Diverged);
            }
            if left > -OVERSHOOT && (share == 1.0 || left < 0.5 * (1.0 - share)) {
                break;
            }
            *if left > 0.0 { &mut short } else { &mut long } = share;
            let middle = f64::midpoint(short, long);
            advance(stages, middle - std::mem::replace(&mut share, middle), updates);
        }
        Ok(())
    }

    fn linearize(&mut self, state: &RunState, stages: &Stages, newton: &NewtonSystem<'a>, norm: &ErrorNorm) {
        let new = || (Jacobian::default(), ShiftedSolver::new(newton.form(), state.space()));
        self.systems.resize_with(stages.count(), new);
        for (k, (jacobian, solver)) in self.systems.iter_mut().enumerate() {
            newton.operator().linearize_at(state.path(stages), k + 1, &state.stabilization(), jacobian);
            solver.factor(jacobian, self.lower[k][k], &[], norm.scales());
            solver.tolerate(LINEAR_ERROR);
        }
    }

    fn update(
        &mut self,
        state: &RunState,
        stages: &Stages,
        newton: &mut NewtonSystem,
        updates: &mut [DofVector],
    ) {
        let (form, count) = (newton.form(), stages.count());
        let Self { systems, lower, residuals, amounts, right_sides, updates_made } = self;
        *updates_made += 1;
        newton.updates(state, stages, updates, |_, updates| {
            residuals[..count].swap_with_slice(updates);
            for sweep in 0..SWEEPS {
                for (i, right) in right_sides[..count].iter_mut().enumerate() {
                    right.copy(&residuals[i]);
                    for j in (0..count).filter(|_| sweep > 0) {
                        right.add(lower[i][j] - stages.rate_weights(i + 1)[j], &amounts[j]);
                    }
                }
                for (i, (jacobian, solver)) in systems.iter_mut().enumerate() {
                    std::mem::swap(&mut updates[i], &mut right_sides[i]);
                    (0..i).for_each(|j| updates[i].add(-lower[i][j], &amounts[j]));
                    solver.solve(&mut updates[i]);
                    jacobian.mass_times(form, &updates[i], &mut amounts[i]);
                }
            }
        });
    }
}

fn advance(stages: &mut Stages, share: f64, updates: &[DofVector]) {
    stages.changes_mut().iter_mut().zip(updates).for_each(|(change, update)| change.add(share, update));
}

/// Crout's, which leaves ones on the diagonal of the upper factor.
fn lower_factor(stages: &Stages) -> Matrix {
    let mut lower: Matrix = std::array::from_fn(|i| *stages.rate_weights(i + 1));
    for k in 0..stages.count() {
        for j in k + 1..stages.count() {
            let upper = lower[k][j] / lower[k][k];
            lower[k..stages.count()].iter_mut().for_each(|row| row[j] -= row[k] * upper);
        }
    }
    lower
}
