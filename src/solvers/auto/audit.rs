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
    /// From the start of the interval, if any size is on loan.
    plan: Option<Plan>,
    /// The solver's state there. Its storage serves interval after interval.
    checkpoint: Checkpoint,
    passes: usize,
    has_looked_ahead: bool,
}

#[derive(Clone, Default)]
struct Checkpoint {
    time: f64,
    mesh: Mesh,
    start: State,
    history: Vec<State>,
    sizes: Vec<Size>,
}

impl Checkpoint {
    fn save(&mut self, solver: &Solver) {
        self.time = solver.step.time;
        self.mesh.copy(&solver.step.mesh);
        self.start.copy(&solver.step.start);
        self.history.resize_with(solver.history.len(), State::default);
        self.history.iter_mut().zip(&solver.history).for_each(|(kept, state)| kept.copy(state));
        self.sizes.clone_from(&solver.tolerance.sizes);
    }
}

impl Audit {
    /// Call at the start of an interval.
    pub fn open(&mut self, solver: &mut Solver, plan: Plan) {
        // An event can end the run before any output time, so then nothing is lent.
        let lends = solver.system.model().events.is_empty();
        let sizes = &mut solver.tolerance.sizes;
        sizes.iter_mut().for_each(|size| size.open_interval(lends));
        (self.passes, self.has_looked_ahead) = (1, false);
        self.plan = (lends && sizes.iter().any(Size::started_level)).then_some(plan);
        if self.plan.is_some() {
            self.checkpoint.save(solver);
        }
    }

    /// Whether to look ahead for a size to lend. That is done at most once an interval.
    pub fn allows_a_look_ahead(&mut self) -> bool {
        !std::mem::replace(&mut self.has_looked_ahead, true)
    }

    /// Call at its end. If it must be solved again, takes the solver back and returns the plan from there.
    pub fn close(&mut self, solver: &mut Solver) -> Option<Plan> {
        let is_overdrawn = |size: &Size| size.is_overdrawn(solver.estimates.excess);
        if !solver.tolerance.sizes.iter().any(is_overdrawn) || self.passes == MOST_PASSES {
            return None;
        }
        let plan = self.plan?;
        let Checkpoint { time, mesh, start, history, mut sizes } = self.checkpoint.clone();
        sizes.iter_mut().zip(&solver.tolerance.sizes).for_each(|(size, outcome)| size.confirm(outcome));
        (solver.step.time, solver.step.mesh, solver.step.start) = (time, mesh, start);
        (solver.history, solver.tolerance.sizes) = (history, sizes);
        (solver.factored_for, solver.estimates.excess) = (None, 0.0);
        self.passes += 1;
        Some(plan)
    }
}
