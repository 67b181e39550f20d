//! What a run computed: snapshots, and the samples, reports and error norms taken from them.

mod column;
mod complex;
mod distance;
mod doubts;
mod estimates;
mod fitting;
mod formula;
mod history;
mod infinite;
mod nodal;
mod norms;
mod packed;
mod particle;
mod regions;
mod sampling;
mod snapshot;
mod state;
mod stats;
mod summary;
mod tails;
mod trace;

pub use column::Column;
pub use distance::Distance;
pub use doubts::Doubts;
pub use estimates::{Estimate, Measured};
pub use fitting::Fitter;
pub use formula::{Condition, Formula, Landscape, Profile, Reading};
pub use history::{Occurrence, Tally};
pub use norms::Norms;
pub use particle::InnerColumn;
pub use regions::within;
pub use sampling::{Places, Samples, geometric, increasing, spaced};
pub use snapshot::{Piecewise, Snapshot, Spike};
pub use stats::Stats;
pub use tails::Tail;
pub use trace::{StepRecord, Trace};

use crate::system::System;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It reached the end of the time span, or the steady state.
    Done,
    /// A `stop when` condition came true.
    Stopped,
    /// The method could not go on.
    Failed,
    /// The caller broke it off.
    Interrupted,
}

impl Status {
    /// The word for it in the JSON summary.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Done => "done",
            Self::Stopped => "stopped",
            Self::Failed => "failed",
            Self::Interrupted => "interrupted",
        }
    }

    pub(crate) fn is_success(self) -> bool {
        matches!(self, Self::Done | Self::Stopped)
    }
}

/// The result of a run. One that failed or was interrupted keeps what it had computed.
#[derive(Clone, Debug)]
#[must_use = "the run may have failed: look at its `status`"]
pub struct Solution {
    pub(crate) system: System,
    pub(crate) method: &'static str,
    /// What follows the word `method` in a line that gives the options used.
    pub(crate) method_line: String,
    /// Whether the method's results are best shown at its nodes alone.
    pub(crate) is_nodal: bool,
    pub(crate) status: Status,
    /// Why a run failed or was interrupted.
    pub(crate) message: Option<String>,
    /// The last time reached, which need not be an output time.
    pub(crate) t_end: f64,
    /// Those of the snapshots. A steady solution has one, which is 0.
    pub(crate) times: Vec<f64>,
    pub(crate) snapshots: Vec<Snapshot>,
    /// The solution at `t_end`, if that is no output time.
    pub(crate) at_end: Option<Snapshot>,
    /// In order.
    pub(crate) events: Vec<Occurrence>,
    /// The errors that a comparison with another pass showed, if there was one.
    pub(crate) measured: Option<Measured>,
    pub(crate) stats: Stats,
    pub(crate) warnings: Vec<String>,
    pub(crate) doubts: Doubts,
    /// Empty unless the driver was asked for it.
    pub(crate) trace: Trace,
}

impl Solution {
    /// How the run ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Why the run failed, or when it was interrupted.
    pub fn message(&self) -> Option<&str> {
        self.message.as_deref()
    }

    /// The output times that were reached. A steady solution has one, which is 0.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The field unknowns, the field reports, the scalar unknowns and the scalar reports, in that order.
    pub fn names(&self) -> Vec<&str> {
        self.columns().iter().map(|column| column.name).collect()
    }

    /// The nodes of the mesh at output time `i`, if there is such a time.
    pub fn mesh(&self, i: usize) -> Option<&[f64]> {
        self.snapshots.get(i).map(|snapshot| snapshot.mesh.as_slice())
    }

    /// An unknown or a report at output time `i`, if both exist. Places outside the domain give NaN.
    pub fn sample(&self, name: &str, i: usize, xs: &[f64]) -> Option<Vec<f64>> {
        Some(self.column(name)?.formula.sample(self.snapshots.get(i)?, xs))
    }

    /// A scalar unknown or a scalar report at each output time. A missing value is NaN.
    pub fn series(&self, name: &str) -> Option<Vec<f64>> {
        let column = self.column(name).filter(|column| !column.is_field)?;
        Some(column.formula.series(&self.snapshots))
    }

    /// The estimated error in an unknown or a report, at each output time and in its own units.
    /// None if there is no such result, or the method makes no estimate of it.
    pub fn estimate(&self, name: &str) -> Option<Vec<f64>> {
        let (index, column) =
            self.columns().into_iter().enumerate().find(|(_, column)| column.name == name)?;
        self.estimate_of(index, &column).map(Estimate::into_errors)
    }

    /// Every reason to doubt the result: those about a statement, which end with its line, and then the others.
    pub fn warnings(&self) -> Vec<&str> {
        self.doubts.cited().iter().chain(&self.warnings).map(String::as_str).collect()
    }

    /// The work that the run took.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    pub(crate) fn is_steady(&self) -> bool {
        self.system.binding.span.is_none()
    }

    /// The solution at this output time, or at the one that it was taken for since only rounding parts them.
    pub(crate) fn snapshot_at(&self, time: f64) -> Option<&Snapshot> {
        let [start, end] = self.system.binding.span.unwrap_or_default();
        let rounding = 1e-12 * (end - start) + 8.0 * f64::EPSILON * time.abs();
        let gap = |kept: &Snapshot| (kept.time - time).abs();
        let next = self.times.partition_point(|&kept| kept < time);
        let neighbours = self.snapshots.iter().skip(next.saturating_sub(1)).take(2);
        neighbours.filter(|kept| gap(kept) <= rounding).min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }

    /// In the order of [`Solution::names`].
    pub(crate) fn columns(&self) -> Vec<Column<'_>> {
        Column::all(&self.system)
    }

    pub(crate) fn column(&self, name: &str) -> Option<Column<'_>> {
        self.columns().into_iter().find(|column| column.name == name)
    }
}
