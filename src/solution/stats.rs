//! Counts of work.

/// The work that a run took. The counts are those of the pass that gave the results; the time is that of all.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// Accepted steps.
    pub(crate) steps: usize,
    pub(crate) rejected: usize,
    pub(crate) remeshes: usize,
    pub(crate) max_elements: usize,
    /// Counts of the method's own, by their JSON keys.
    pub(crate) more: Vec<(&'static str, usize)>,
    /// That of the pass which gave the results, if the one asked for was not enough.
    pub(crate) tighter_tol: Option<f64>,
    pub(crate) seconds: f64,
}

impl Stats {
    /// Accepted steps.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Steps that were tried and taken again.
    pub fn rejected(&self) -> usize {
        self.rejected
    }

    /// How often the mesh was replaced.
    pub fn remeshes(&self) -> usize {
        self.remeshes
    }

    /// The most elements that any mesh had.
    pub fn max_elements(&self) -> usize {
        self.max_elements
    }

    /// The time taken to read, compile and solve the problem.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// Every count, by its JSON key.
    pub(crate) fn counts(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let common = [
            ("steps", self.steps),
            ("rejected", self.rejected),
            ("remeshes", self.remeshes),
            ("max_elements", self.max_elements),
        ];
        common.into_iter().chain(self.more.iter().copied())
    }
}
