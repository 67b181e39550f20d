//! A condition lapses while the flow leaves by its end, as judged in the middle of a step. Where nothing else
//! happens, steps are long, and no estimate would show that the flow came back and brought the condition in.

use crate::discretization::{Jacobian, Stages};
use crate::solvers::auto::newton::NewtonSystem;
use crate::solvers::auto::state::RunState;
use crate::symbolic::Side;

pub struct InletCheck {
    tol: f64,
    at_end: Jacobian,
}

impl InletCheck {
    pub fn new(tol: f64) -> Self {
        Self { tol, at_end: Jacobian::default() }
    }

    /// Whether the step ends with a flow that enters past a lapsed condition, and may have come further than `tol` of
    /// the domain.
    pub fn is_overrun(&mut self, state: &RunState, stages: &Stages, newton: &NewtonSystem) -> bool {
        let lapsed = || Side::BOTH.into_iter().filter(|&side| newton.jacobian().has_lapsed(side));
        if lapsed().next().is_none() {
            return false;
        }
        let path = state.path(stages);
        newton.operator().linearize_at(path, stages.count(), &state.stabilization(), &mut self.at_end);
        let speeds = self.at_end.bounds().fields().iter().map(|own| own.transport / own.capacity);
        let reach = stages.length() * speeds.filter(|speed| speed.is_finite()).fold(0.0, f64::max);
        lapsed().any(|side| self.at_end.entering(side) > 0) && reach > self.tol * state.mesh().extent()
    }
}
