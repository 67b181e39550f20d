//! Newton's method for a single stage, from a poor guess: an implicit Euler step, or a steady state.

use super::NewtonSystem;
use crate::discretization::{DofVector, Stages};
use crate::solvers::auto::diagnose::StepFailure;
use crate::solvers::auto::error::{ErrorControl, ErrorNorm, Horizon, Test};
use crate::solvers::auto::state::RunState;

/// What the iteration may leave, as a fraction of the tolerance.
const REMAINDER: f64 = 0.01;
const MOST_ITERATIONS: usize = 40;
const HEAVIEST_DAMPING: f64 = 1e-4;

/// Takes one full step of Newton's method, and returns the update.
pub fn first_iterate(
    state: &mut RunState,
    stages: &mut Stages,
    newton: &mut NewtonSystem,
    norm: &mut ErrorNorm,
) -> Result<DofVector, StepFailure> {
    let mut update = DofVector::default();
    norm.find_tails(state, stages);
    relinearize(state, stages, newton, norm);
    norm.reweigh(state, stages, Horizon::NONE);
    newton.update(state, stages, &mut update);
    stages.changes_mut()[0].add(1.0, &update);
    if update.is_finite() { Ok(update) } else { Err(StepFailure::Diverged) }
}

/// Iterates with a new Jacobian each time, and steps damped until the next update is smaller (Deuflhard 2004,
/// section 3.3). With `poles`, no step crosses one.
pub fn iterate(
    state: &mut RunState,
    stages: &mut Stages,
    newton: &mut NewtonSystem,
    control: &mut ErrorControl,
    poles: bool,
) -> Result<(), StepFailure> {
    control.norm_mut().find_tails(state, stages);
    let ([mut update, mut next, mut before], mut damping) = (<[DofVector; 3]>::default(), 1.0f64);
    for _ in 0..MOST_ITERATIONS {
        relinearize(state, stages, newton, control.norm_mut());
        newton.update(state, stages, &mut update);
        before.copy(&stages.changes()[0]);
        damping = (4.0 * damping).min(1.0);
        loop {
            let norm = control.norm_mut();
            stages.changes_mut()[0].add(damping, &update);
            norm.weigh(state, stages, Horizon::NONE);
            let size = norm.of(&update, Test::Strict);
            if size < REMAINDER {
                return Ok(());
            }
            newton.update(state, stages, &mut next);
            let next_size = norm.of(&next, Test::Strict);
            if next_size < REMAINDER && next_size < 0.5 * size {
                stages.changes_mut()[0].add(1.0, &next);
                return Ok(());
            }
            // Within the tolerance, updates that do not shrink are rounding.
            if size < 1.0 && (0.5 * size..1.0).contains(&next_size) && damping == 1.0 {
                return Ok(());
            }
            // Beside a cusp the step falls short and the next repeats it, which damping cannot mend.
            let mut falls_short = || {
                next.add(-1.0, &update);
                damping == 1.0 && norm.of(&next, Test::Strict) < 0.25 * size
            };
            let advances = next_size < (1.0 - 0.25 * damping) * size || falls_short();
            if advances && (!poles || control.check_domain(state, stages, true).is_ok()) {
                break;
            }
            damping *= 0.3;
            stages.changes_mut()[0].copy(&before);
            if damping < HEAVIEST_DAMPING || !size.is_finite() {
                return Err(StepFailure::Diverged);
            }
        }
    }
    Err(StepFailure::Diverged)
}

/// New factors. The viscosity follows each iterate, since a front may form within this one stage.
fn relinearize(state: &mut RunState, stages: &Stages, newton: &mut NewtonSystem, norm: &mut ErrorNorm) {
    norm.observe(state.path(stages));
    norm.rescale(state, Horizon::NONE);
    state.adjust_viscosity(newton.form(), norm.scales(), stages.length());
    newton.linearize(state, stages, norm);
    newton.factor_for_one_stage(stages, norm);
}
