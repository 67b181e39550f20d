//! Solving an interval between output times again, if an unknown's scale was predicted far too large for it.

use super::{ErrorScale, GlobalError};
use crate::solvers::auto::state::RunState;

const MOST_PASSES: usize = 4;

#[derive(Default)]
pub struct ScaleCheck {
    /// The state at the start of the interval, if any scale is predicted.
    checkpoint: Option<RunState>,
    passes: usize,
    has_looked_ahead: bool,
}

impl ScaleCheck {
    /// Call at the start of an interval.
    pub fn open(&mut self, state: &mut RunState) {
        state.scales_mut().iter_mut().for_each(ErrorScale::open_interval);
        (self.passes, self.has_looked_ahead) = (1, false);
        self.checkpoint = state.scales().iter().any(ErrorScale::started_uniform).then(|| state.clone());
    }

    /// Whether to look ahead for a scale to predict. That is done at most once an interval.
    pub fn wants_a_look_ahead(&mut self, state: &RunState) -> bool {
        !std::mem::replace(&mut self.has_looked_ahead, true)
            && state.scales().iter().any(ErrorScale::needs_prediction)
    }

    /// Call at its end, with the global error there. If the interval must be solved again, returns the state to do so from.
    pub fn close(&mut self, outcome: &[ErrorScale], error: &GlobalError) -> Option<RunState> {
        let was_too_large = |(unknown, scale): (usize, &ErrorScale)| {
            scale.started_uniform() && scale.was_overestimated(error.ratio(), error.largest(unknown))
        };
        if !outcome.iter().enumerate().any(was_too_large) || self.passes == MOST_PASSES {
            return None;
        }
        let mut state = self.checkpoint.clone()?;
        state.scales_mut().iter_mut().zip(outcome).for_each(|(scale, outcome)| scale.confirm(outcome));
        self.passes += 1;
        Some(state)
    }
}
