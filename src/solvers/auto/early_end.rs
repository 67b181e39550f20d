//! Solving the last interval again, if an event ends the run long before the output time that it was solved for.
//!
//! Smoothing, thin layers, reported derivatives and predicted scales are all made good only by the next output time.
//! Until an event comes, the run goes on exactly as if it had none.

use super::state::RunState;

/// An event is early if it comes before this fraction of the time from the last start to the output.
const EARLY: f64 = 0.5;
/// The interval is then solved for an output this fraction later, so that the event most likely stays within it.
const MARGIN: f64 = 0.1;
/// After an action, the next is expected within this many times the mean interval between those so far.
const PATIENCE: f64 = 4.0;
const MOST_RETURNS: usize = 16;

#[derive(Default)]
pub struct EarlyEnd {
    /// The state at the start of the interval.
    checkpoint: Option<RunState>,
    /// A time that counts as an output time, since an event is expected just before it.
    expected: Option<f64>,
    returns: usize,
    actions: usize,
}

impl EarlyEnd {
    /// Call at the start of an interval.
    pub fn open(&mut self, state: &RunState) {
        self.checkpoint = Some(state.clone());
    }

    /// Actions come in trains, and what each leaves rough must be made good before the next.
    pub fn pass_action(&mut self, state: &RunState) {
        self.actions += 1;
        self.expected = Some(state.time() + PATIENCE * state.run_so_far() / self.actions as f64);
    }

    /// The output time for a step from `time`, if the next true one is `output`.
    pub fn output(&self, time: f64, output: f64) -> f64 {
        self.expected.filter(|&expected| expected > time).map_or(output, |expected| expected.min(output))
    }

    /// Takes in an event at `time`, in a step from `state` towards `output`. If it is early, returns the state to go
    /// back to.
    pub fn expect(&mut self, time: f64, state: &RunState, output: f64) -> Option<RunState> {
        let (start, checkpoint) = (state.last_start(), self.checkpoint.as_ref()?);
        let is_early = time - start < EARLY * (output - start) && time > start.max(checkpoint.time());
        if !is_early || self.returns == MOST_RETURNS {
            return None;
        }
        (self.expected, self.returns) = (Some(time + MARGIN * (time - start)), self.returns + 1);
        Some(checkpoint.clone())
    }
}
