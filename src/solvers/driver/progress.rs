//! What a caller is told after each step.

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub(super) time: f64,
    pub(super) fraction: f64,
    pub(super) steps: usize,
}

impl Progress {
    /// The time reached. It is 0 in a steady problem.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The part of the run that is done, from 0 to 1. It falls if the method repeats some of its work.
    pub fn fraction(&self) -> f64 {
        self.fraction
    }

    /// The steps taken so far.
    pub fn steps(&self) -> usize {
        self.steps
    }
}
