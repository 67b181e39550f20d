//! The course of a run between its output times, for pictures. Its size is bounded.

use super::Snapshot;

#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// In order of time: every step of a short run, and an even selection from a long one.
    pub steps: Vec<StepRecord>,
    /// The solution at equally spaced times from the start, and at the last time reached.
    pub frames: Vec<Snapshot>,
}

#[derive(Clone, Debug)]
pub struct StepRecord {
    /// The time at which the step ended.
    pub time: f64,
    /// Zero in the first record, which holds the initial mesh.
    pub size: f64,
    pub mesh: Vec<f64>,
}
