//! A single implicit stage, on a mesh refined until it resolves the result.
//!
//! It needs no consistent start, and it smooths whatever it is given while conserving it. So it is the one
//! mechanism behind consistent initial values, data that jump or disagree with the conditions, switches in
//! time, and steady problems. Where damped Newton does not reach the solution at once, it follows a homotopy there.

use super::damped::{self, Equations, Outcome};
use super::homotopy::Homotopy;
use super::pointwise::Pointwise;
use super::{Guessed, NewtonSystem, levels};
use crate::discretization::{DofVector, Stages};
use crate::solvers::auto::diagnose::StepFailure;
use crate::solvers::auto::error::{Demand, ErrorControl, Horizon};
use crate::solvers::auto::mesh::MeshAdapter;
use crate::solvers::auto::state::RunState;

/// Newton's method starts only once its first iterate is resolved to this many times the tolerance. On a
/// mesh far too coarse for a layer, the wiggles can leave the nonlinear equations with no solution at all.
const ROUGHLY_RESOLVED: f64 = 100.0;
/// More halvings than any layer needs.
const MOST_ROUGH_PASSES: usize = 50;
/// The wiggles round an unresolved layer spread far, so only those within this factor of the worst count.
const WORST_WIGGLES: f64 = 30.0;
/// An iteration that stalls goes on from where it is: on a finer mesh, while that adds no more than this many
/// elements to twice their number; or this often on one that resolves it.
const SPARE_ELEMENTS: usize = 100;
const MOST_STALLS: usize = 4;
/// An error of this fraction of the tolerance is not what stalls it.
const FAINTEST: f64 = 0.01;
/// A homotopy is given up after iterations on this many elements in all, which take about a second.
const MOST_WORK: usize = 1_000_000;

/// What the stage is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To find the rates, and the unknowns that have none. Only those need to be resolved.
    Probe,
    /// To smooth a rough start, which will be looked at after this long.
    Smooth { age: f64 },
    /// To approach a steady state, perhaps without crossing a pole.
    Relax { poles: bool },
}

/// It borrows a run's working parts, for as long as it is in use.
pub struct AdaptiveNewton<'r, 'a> {
    newton: &'r mut NewtonSystem<'a>,
    control: &'r mut ErrorControl<'a>,
    adapter: &'r mut MeshAdapter<'a>,
}

impl<'r, 'a> AdaptiveNewton<'r, 'a> {
    pub fn new(
        newton: &'r mut NewtonSystem<'a>,
        control: &'r mut ErrorControl<'a>,
        adapter: &'r mut MeshAdapter<'a>,
    ) -> Self {
        Self { newton, control, adapter }
    }

    pub fn newton(&self) -> &NewtonSystem<'a> {
        self.newton
    }

    /// As [`NewtonSystem::set_viscosities`].
    pub fn set_viscosities(&mut self, viscosities: Vec<f64>) {
        self.newton.set_viscosities(viscosities);
    }

    pub fn control(&mut self) -> &mut ErrorControl<'a> {
        self.control
    }

    /// Takes one step of Newton's method on the mesh as it is.
    pub fn iterate_once(&mut self, state: &mut RunState, stages: &mut Stages) -> Result<(), StepFailure> {
        damped::cautious_iterate(state, stages, self.newton, self.control.norm_mut())
    }

    /// Moves these unknowns, if the equations at `time` find them far up an exponential. Returns whether it did.
    pub fn settle_levels(&mut self, state: &mut RunState, time: f64, guessed: &[Guessed]) -> bool {
        let has_moved = levels::settle(state, self.newton, time, guessed);
        if has_moved && state.is_initial() {
            self.control.norm_mut().reset_scales(state);
        }
        has_moved
    }

    /// Finds the change of the one stage: from `guess` or, failing that, by a homotopy from the state itself.
    pub fn solve(
        &mut self,
        state: &mut RunState,
        stages: &mut Stages,
        guess: DofVector,
        purpose: Purpose,
    ) -> Result<(), StepFailure> {
        let form = self.newton.form();
        // With only rates to find, a probe that fails has shown a jump, which is all that it was for.
        let is_needed =
            purpose != Purpose::Probe || form.roles().iter().any(|role| !role.evolves && !role.added);
        match self.solve_nearby(state, stages, guess, purpose) {
            Err(StepFailure::Diverged) if is_needed => {}
            outcome => return outcome,
        }
        if let Some(pointwise) = Pointwise::of(self.control.norm().system()) {
            let guess = self.guess_pointwise(state, stages, &pointwise, purpose);
            match guess.and_then(|guess| self.solve_nearby(state, stages, guess, purpose)) {
                Err(StepFailure::Diverged) => {}
                outcome => return outcome,
            }
        }
        self.follow_homotopy(state, stages, purpose)
    }

    /// A first iterate that meets the equations without derivatives, on a mesh that resolves it.
    fn guess_pointwise(
        &mut self,
        state: &mut RunState,
        stages: &mut Stages,
        pointwise: &Pointwise,
        purpose: Purpose,
    ) -> Result<DofVector, StepFailure> {
        let mut guess = DofVector::zeros(state.space().shape());
        for _ in 0..MOST_ROUGH_PASSES {
            damped::start_from(&guess, state, stages);
            pointwise.settle(state, stages);
            self.iterate_once(state, stages)?;
            pointwise.settle(state, stages);
            guess.copy(&stages.changes()[0]);
            match self.error_in_space(state, stages, purpose) {
                worst if worst > 1.0 => self.refine(state, &mut guess, worst)?,
                _ => break,
            }
        }
        Ok(guess)
    }

    /// The same from `guess` alone, for a caller that has a shorter step to fall back on.
    pub fn solve_nearby(
        &mut self,
        state: &mut RunState,
        stages: &mut Stages,
        mut guess: DofVector,
        purpose: Purpose,
    ) -> Result<(), StepFailure> {
        self.resolve(state, stages, &mut guess, purpose, 0.0)
    }

    fn follow_homotopy(
        &mut self,
        state: &mut RunState,
        stages: &mut Stages,
        purpose: Purpose,
    ) -> Result<(), StepFailure> {
        let (mut homotopy, mut point) = (Homotopy::new(), DofVector::zeros(state.space().shape()));
        let most_work = self.newton.work() + MOST_WORK;
        while let Some(slack) = homotopy.next_slack().filter(|_| self.newton.work() < most_work) {
            match self.resolve(state, stages, &mut point, purpose, slack) {
                Ok(()) if slack > 0.0 => homotopy.accept(),
                Err(StepFailure::Diverged) => homotopy.reject(),
                outcome => return outcome,
            }
        }
        Err(StepFailure::Diverged)
    }

    /// Solves the equations that leave this share of the start's residual. The `guess` is replaced by the solution
    /// or, failing that, by the last iterate for which the mesh was refined.
    fn resolve(
        &mut self,
        state: &mut RunState,
        stages: &mut Stages,
        guess: &mut DofVector,
        purpose: Purpose,
        slack: f64,
    ) -> Result<(), StepFailure> {
        let form = self.newton.form();
        let needs_resolving = purpose != Purpose::Probe
            || form.roles()[..form.fields()].iter().any(|role| !role.evolves && !role.added);
        let mut equations = Equations::new(slack);
        for _ in 0..MOST_ROUGH_PASSES * usize::from(needs_resolving) {
            damped::start_from(guess, state, stages);
            equations.full_step(state, stages, self.newton, self.control.norm_mut())?;
            match self.error_in_space(state, stages, purpose) {
                worst if worst > ROUGHLY_RESOLVED => self.refine(state, guess, worst)?,
                _ => break,
            }
        }
        let (poles, most_elements) =
            (purpose == Purpose::Relax { poles: true }, 2 * state.mesh().elements() + SPARE_ELEMENTS);
        let (mut iterate, mut stalls) = (guess.clone(), 0);
        loop {
            damped::start_from(&iterate, state, stages);
            let outcome = equations.solve(state, stages, self.newton, self.control, poles)?;
            iterate.copy(&stages.changes()[0]);
            let worst = if needs_resolving { self.error_in_space(state, stages, purpose) } else { 0.0 };
            match outcome {
                Outcome::Converged if worst <= if slack > 0.0 { ROUGHLY_RESOLVED } else { 1.0 } => {
                    *guess = iterate;
                    return Ok(());
                }
                Outcome::Stalled if stalls == MOST_STALLS || state.mesh().elements() > most_elements => {
                    return Err(StepFailure::Diverged);
                }
                Outcome::Stalled if worst <= 1.0 => {
                    // A corner may be too slight for the tolerance, and still too sharp for the iteration.
                    let limit = (0.5 * worst).max(FAINTEST);
                    if needs_resolving {
                        self.adapter.refine(state, self.control.in_space(), limit, Some(&mut iterate))?;
                    }
                    stalls += 1;
                }
                _ => self.refine(state, &mut iterate, worst)?,
            }
            if guess.shape() != iterate.shape() {
                guess.copy(&iterate);
            }
        }
    }

    fn error_in_space(&mut self, state: &RunState, stages: &Stages, purpose: Purpose) -> f64 {
        let norm = self.control.norm_mut();
        norm.weigh(state, stages, Horizon::NONE);
        if purpose == Purpose::Probe {
            norm.excuse_evolving();
        }
        let demand = match purpose {
            Purpose::Smooth { age } => Demand { age, derivatives: false },
            _ => Demand::LASTING,
        };
        self.control.measure_space(state, stages, self.newton, demand)
    }

    fn refine(&mut self, state: &mut RunState, guess: &mut DofVector, worst: f64) -> Result<(), StepFailure> {
        let limit = (worst / WORST_WIGGLES).clamp(1.0, f64::MAX);
        self.adapter.refine(state, self.control.in_space(), limit, Some(guess))
    }
}
