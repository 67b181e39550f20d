//! Solving an interval between output times again, if an unknown was lent too large a size for it.

use super::mesh::Mesh;
use super::pace::Pace;
use super::sizes::Size;
use super::solver::Solver;
use super::state::State;
use super::transient::Next;

const MOST_PASSES: usize = 4;

/// The kind and the length of the next step.
type Plan = (Next, Pace);

#[derive(Default)]
pub struct Audit {
    /// The start of the interval, if any size is on loan.
    checkpoint: Option<Checkpoint>,
    passes: usize,
}

#[derive(Clone)]
struct Checkpoint {
    time: f64,
    mesh: Mesh,
    start: State,
    history: Vec<State>,
    sizes: Vec<Size>,
    plan: Plan,
}

impl Audit {
    /// Call at the start of an interval.
    pub fn open(&mut self, solver: &mut Solver, plan: Plan) {
        // An event can end the run before any output time, so then nothing is lent.
        let lends = solver.system.model().events.is_empty();
        let (step, sizes) = (&solver.step, &mut solver.tolerance.sizes);
        sizes.iter_mut().for_each(|size| size.open_interval(lends));
        self.passes = 1;
        self.checkpoint = (lends && sizes.iter().any(Size::started_level)).then(|| Checkpoint {
            time: step.time,
            mesh: step.mesh.clone(),
            start: step.start.clone(),
            history: solver.history.clone(),
            sizes: sizes.clone(),
            plan,
        });
    }

    /// Call at its end. If it must be solved again, takes the solver back and returns the plan from there.
    pub fn close(&mut self, solver: &mut Solver) -> Option<Plan> {
        let is_overdrawn = |size: &Size| size.is_overdrawn(solver.estimates.excess);
        if !solver.tolerance.sizes.iter().any(is_overdrawn) || self.passes == MOST_PASSES {
            return None;
        }
        let Checkpoint { time, mesh, start, history, mut sizes, plan } = self.checkpoint.clone()?;
        sizes.iter_mut().zip(&solver.tolerance.sizes).for_each(|(size, outcome)| size.confirm(outcome));
        (solver.step.time, solver.step.mesh, solver.step.start) = (time, mesh, start);
        (solver.history, solver.tolerance.sizes) = (history, sizes);
        (solver.factored_for, solver.estimates.excess) = (None, 0.0);
        self.passes += 1;
        Some(plan)
    }
}
