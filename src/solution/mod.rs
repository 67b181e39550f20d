//! What a run computed: snapshots, and the samples, reports and error norms taken from them.

mod snapshot;
mod stats;

pub use snapshot::{Piecewise, Snapshot};
pub use stats::Stats;
