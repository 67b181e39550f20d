//! What the values of the params decide.

/// The numbers of one solve, checked to make a well-posed problem.
#[derive(Clone, Debug)]
pub struct Binding {
    pub params: Vec<f64>,
    /// The values of `Space::ends`.
    pub ends: [f64; 2],
    /// A steady problem has none.
    pub span: Option<[f64; 2]>,
    /// The file's output times, increasing and within the span.
    pub times: Vec<f64>,
    /// The highest derivative in space of each field that a report or an event uses.
    pub reported_order: Vec<u8>,
}
