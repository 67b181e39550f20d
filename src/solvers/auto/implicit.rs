//! The implicit Euler step, on a mesh refined until it resolves the result.
//!
//! It needs no consistent start, and it smooths whatever it is given while conserving it. So it is the one
//! mechanism behind consistent initial values, data that jump or disagree with the conditions, switches in
//! time, and steady problems.

use super::sizes::Horizon;
use super::solver::Solver;

use super::trouble::Trouble;

/// Newton's method starts only once its first iterate is resolved to this many times the tolerance. On a
/// mesh far too coarse for a layer, the wiggles can leave the nonlinear equations with no solution at all.
const ROUGHLY_RESOLVED: f64 = 100.0;
/// More halvings than any layer needs.
const MOST_ROUGH_PASSES: usize = 50;
/// The wiggles round an unresolved layer spread far, so only those within this factor of the worst count.
const WORST_WIGGLES: f64 = 30.0;

/// What an implicit Euler step is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To find the rates, and the unknowns that have none. Only those need to be resolved.
    Probe,
    /// To smooth a rough start.
    Smooth,
    /// To approach a steady state, perhaps without crossing a pole.
    Relax { poles: bool },
}

impl Solver<'_> {
    pub fn implicit_step(&mut self, length: f64, purpose: Purpose) -> Result<(), Trouble> {
        self.use_stages(1);
        self.step.length = length;
        self.galerkin.viscosity.smoothing_rate =
            if purpose == Purpose::Smooth { length.recip() } else { 0.0 };
        let outcome = self.refine_and_solve(purpose);
        self.galerkin.viscosity.smoothing_rate = 0.0;
        outcome
    }

    fn refine_and_solve(&mut self, purpose: Purpose) -> Result<(), Trouble> {
        let roles = &self.galerkin.form.roles[..self.galerkin.form.fields];
        let needs_resolving =
            purpose != Purpose::Probe || roles.iter().any(|role| !role.evolves && !role.added);
        for _ in 0..MOST_ROUGH_PASSES * usize::from(needs_resolving) {
            self.guess();
            self.iterate_once()?;
            match self.roughness(purpose) {
                worst if worst > ROUGHLY_RESOLVED => self.refine(worst)?,
                _ => break,
            }
        }
        loop {
            self.guess();
            self.iterate_damped(purpose == Purpose::Relax { poles: true })?;
            let worst = if needs_resolving { self.roughness(purpose) } else { 0.0 };
            if worst <= 1.0 {
                return Ok(());
            }
            self.learn(0);
            self.refine(worst)?;
        }
    }

    fn roughness(&mut self, purpose: Purpose) -> f64 {
        self.tolerance.weigh(&self.step, Horizon::NONE);
        if purpose == Purpose::Probe {
            self.tolerance.excuse_evolving();
        }
        self.measure_space(purpose != Purpose::Smooth)
    }

    fn refine(&mut self, worst: f64) -> Result<(), Trouble> {
        self.adapt((worst / WORST_WIGGLES).clamp(1.0, f64::MAX), None)
    }

    /// Predicts the change, such that the end of the step is continuous even if the start is not.
    fn guess(&mut self) {
        self.predict();
        let (step, [end, joined, ..]) = (&mut self.step, &mut self.work);
        end.copy(&step.start);
        end.add(1.0, &step.changes[0]);
        joined.copy(end);
        joined.join(step.mesh.periodic);
        joined.add(-1.0, end);
        step.changes[0].add(1.0, joined);
    }
}
