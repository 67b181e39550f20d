//! A single implicit stage, on a mesh refined until it resolves the result.
//!
//! It needs no consistent start, and it smooths whatever it is given while conserving it. So it is the one
//! mechanism behind consistent initial values, data that jump or disagree with the conditions, switches in
//! time, and steady problems.

use super::{NewtonSystem, damped};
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

    pub fn control(&mut self) -> &mut ErrorControl<'a> {
        self.control
    }

    /// Takes one full step of Newton's method on the mesh as it is.
    pub fn iterate_once(&mut self, state: &mut RunState, stages: &mut Stages) -> Result<(), StepFailure> {
        damped::first_iterate(state, stages, self.newton, self.control.norm_mut()).map(drop)
    }

    /// Finds the change of the one stage, starting from `guess`.
    pub fn solve(
        &mut self,
        state: &mut RunState,
        stages: &mut Stages,
        mut guess: DofVector,
        purpose: Purpose,
    ) -> Result<(), StepFailure> {
        let form = self.newton.form();
        let needs_resolving = purpose != Purpose::Probe
            || form.roles()[..form.fields()].iter().any(|role| !role.evolves && !role.added);
        for _ in 0..MOST_ROUGH_PASSES * usize::from(needs_resolving) {
            start_from(&guess, state, stages);
            self.iterate_once(state, stages)?;
            match self.error_in_space(state, stages, purpose) {
                worst if worst > ROUGHLY_RESOLVED => self.refine(state, &mut guess, worst)?,
                _ => break,
            }
        }
        loop {
            start_from(&guess, state, stages);
            damped::iterate(
                state,
                stages,
                self.newton,
                self.control,
                purpose == Purpose::Relax { poles: true },
            )?;
            let worst = if needs_resolving { self.error_in_space(state, stages, purpose) } else { 0.0 };
            if worst <= 1.0 {
                return Ok(());
            }
            guess.copy(&stages.changes()[0]);
            self.refine(state, &mut guess, worst)?;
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

/// Takes the guess as the change, mended so that the end is continuous even if the start is not.
fn start_from(guess: &DofVector, state: &RunState, stages: &mut Stages) {
    stages.changes_mut()[0].copy(guess);
    let mut end = DofVector::default();
    state.path(stages).end(&mut end);
    let mut joined = end.clone();
    joined.join(state.mesh().is_periodic());
    joined.add(-1.0, &end);
    stages.changes_mut()[0].add(1.0, &joined);
}
