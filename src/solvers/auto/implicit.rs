//! The implicit Euler step, on a mesh refined until it resolves the result.
//!
//! It needs no consistent start, and it smooths whatever it is given while conserving it. So it is the one
//! mechanism behind consistent initial values, data that jump or disagree with the conditions, switches in
//! time, and steady problems.

use super::solver::Solver;
use super::state::State;
use super::trouble::Trouble;

/// If Newton's method fails, the mesh is refined where its last iterate is rough, at most this often.
const MOST_BLIND_REFINEMENTS: usize = 30;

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
        let (poles, mut blind) = (purpose == Purpose::Relax { poles: true }, 0);
        let all_evolve = self.galerkin.form.roles[..self.galerkin.form.fields]
            .iter()
            .all(|role| role.evolves || role.added);
        loop {
            self.predict();
            self.bridge_jumps();
            let solved = self.iterate_damped(poles);
            if solved.is_ok() && purpose == Purpose::Probe && all_evolve {
                return Ok(());
            }
            if !self.step.changes[0].is_finite() {
                return Err(Trouble::Diverged);
            }
            self.tolerance.weigh(&self.step, 1.0);
            if purpose == Purpose::Probe {
                self.tolerance.excuse_evolving();
            }
            let worst = self.measure_space(purpose != Purpose::Smooth);
            blind += usize::from(solved.is_err());
            if worst <= 1.0 || blind > MOST_BLIND_REFINEMENTS {
                return solved;
            }
            if solved.is_ok() {
                self.learn(0);
            }
            // The wiggles round an unresolved layer spread far, but the worst of them mark it.
            self.adapt(if worst.is_finite() { (1e-3 * worst).max(1.0) } else { f64::MAX }, None)?;
        }
    }

    /// Alters the predicted change so that the end of the step is continuous, even if the start is not.
    fn bridge_jumps(&mut self) {
        let (step, end) = (&mut self.step, &mut self.work[0]);
        let mut joined = State::default();
        end.copy(&step.start);
        end.add(1.0, &step.changes[0]);
        joined.copy(end);
        joined.join(step.mesh.periodic);
        joined.add(-1.0, end);
        step.changes[0].add(1.0, &joined);
    }
}
