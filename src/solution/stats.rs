//! The work that a run took.

#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// Accepted steps.
    pub(crate) steps: usize,
    pub(crate) rejected: usize,
    pub(crate) remeshes: usize,
    pub(crate) max_elements: usize,
    /// Counts of the method's own, by their JSON keys.
    pub(crate) more: Vec<(&'static str, usize)>,
    pub(crate) seconds: f64,
}
