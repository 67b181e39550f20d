//! The snapshots that an audit looks at, and the sizes of the unknowns in them.

use std::cell::OnceCell;

use super::site::Site;
use crate::diagnostic::{brief, rounded};
use crate::solution::{Snapshot, Solution};
use crate::symbolic::{Interval, Var};
use crate::system::System;

/// Of more output times than this, evenly spaced ones stand for all.
const MOST_OUTPUTS: usize = 24;
/// As in the solver's norm, a size follows a decay down to this fraction of its peak.
const DECAYED: f64 = 1e-3;
/// Nothing is known of changes below this fraction of the values.
const LEVEL: f64 = 1e-6;

pub struct Record<'a> {
    system: &'a System,
    /// By increasing time.
    snapshots: Vec<&'a Snapshot>,
    precision: f64,
    is_complete: bool,
    error: f64,
    /// Of each field and then each global, over the whole run.
    ranges: Vec<OnceCell<Interval>>,
}

impl<'a> Record<'a> {
    pub fn new(solution: &'a Solution, samples: &'a [Snapshot], precision: f64, error: f64) -> Self {
        let (system, outputs) = (solution.system.plain(), &solution.snapshots);
        let spaced = outputs.iter().rev().step_by(outputs.len().div_ceil(MOST_OUTPUTS).max(1));
        let mut snapshots: Vec<&Snapshot> = spaced.chain(samples).map(Snapshot::as_solved).collect();
        snapshots.sort_by(|a, b| a.time.total_cmp(&b.time));
        snapshots.dedup_by_key(|snapshot| snapshot.time);
        let ranges = vec![OnceCell::new(); system.model().fields.len() + system.model().globals.len()];
        let is_complete = solution.status.is_success();
        Self { system, snapshots, precision, is_complete, error, ranges }
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    pub fn snapshots(&self) -> &[&'a Snapshot] {
        &self.snapshots
    }

    /// Those that solve the equations: not the initial data, nor the last of a run that broke down.
    pub fn solved(&self) -> impl DoubleEndedIterator<Item = &'a Snapshot> {
        let start = self.system.binding.span.map_or(f64::NEG_INFINITY, |span| span[0]);
        let good = self.snapshots.len().saturating_sub(usize::from(!self.is_complete));
        self.snapshots[..good].iter().copied().filter(move |snapshot| snapshot.time > start)
    }

    /// The fraction of an unknown's size that is clearly more than its error.
    pub fn precision(&self) -> f64 {
        self.precision
    }

    /// Whether the method finds that its error may be as large as the solution.
    pub fn is_undetermined(&self) -> bool {
        self.error >= 1.0
    }

    /// The time that the run covered.
    pub fn duration(&self) -> f64 {
        self.snapshots.last().map_or(0.0, |last| last.time - self.system.span()[0])
    }

    /// The time since the start, or since the data last jumped.
    pub fn age(&self, snapshot: &Snapshot) -> f64 {
        let breaks = &self.system.landmarks.time.breaks;
        let past = &breaks[..breaks.partition_point(|mark| mark.at <= snapshot.time)];
        snapshot.time - past.iter().rfind(|mark| mark.jumps).map_or(self.system.span()[0], |mark| mark.at)
    }

    pub fn site(&self, snapshot: &'a Snapshot, fraction: f64) -> Site<'a> {
        Site::new(self.system, snapshot, fraction)
    }

    /// The values in the whole run of the unknown that `var` is, or is a derivative of.
    pub fn range(&self, var: Var) -> Interval {
        let unknown = match var {
            Var::Field { index, .. } | Var::End { index, .. } => usize::from(index),
            Var::Global { index, .. } => self.system.model().fields.len() + usize::from(index),
            _ => return Interval::new(0.0, 0.0),
        };
        let bounds = self.snapshots.iter().map(|snapshot| range_in(snapshot, var));
        *self.ranges[unknown].get_or_init(|| Interval::hull(bounds.flat_map(|each| [each.low, each.high])))
    }

    /// Its greatest value in this snapshot less its least, as far as that is known.
    pub fn spread(&self, snapshot: &Snapshot, var: Var) -> f64 {
        let whole = self.range(var);
        let spread = if let Var::Global { .. } = var { whole } else { range_in(snapshot, var) }.width();
        spread.max(LEVEL * whole.abs().high)
    }

    /// What its errors in this snapshot are relative to.
    pub fn size(&self, snapshot: &Snapshot, var: Var) -> f64 {
        self.spread(snapshot, var).max(DECAYED * self.range(var).width())
    }

    /// " at t = 2", unless the problem is steady.
    pub fn when(&self, snapshot: &Snapshot) -> String {
        self.system.binding.span.map_or(String::new(), |_| format!(" at t = {}", rounded(snapshot.time, 4)))
    }

    /// Where a place of a snapshot lies in the domain, for this field.
    pub fn true_place(&self, snapshot: &Snapshot, field: usize, x: f64) -> f64 {
        let model = self.system.model();
        let Some(regions) = &model.regions else { return x };
        let places =
            regions.places_at(&model.graph, &self.system.binding.params, snapshot.time, &snapshot.globals);
        regions.true_place(&places, field, x)
    }

    /// The same in words: "x = 0.5".
    pub fn place(&self, snapshot: &Snapshot, field: usize, x: f64) -> String {
        format!("{} = {}", self.system.model().space.name, brief(self.true_place(snapshot, field, x)))
    }
}

/// At the nodes, and halfway between them.
fn range_in(snapshot: &Snapshot, var: Var) -> Interval {
    match var {
        Var::Field { index, .. } | Var::End { index, .. } => {
            Interval::hull((0..snapshot.mesh.len() - 1).flat_map(|element| {
                let modes = snapshot.fields.on(element, index.into());
                [modes[0], modes[1], snapshot.unknown(Var::value(index.into()), (element, 0.0))]
            }))
        }
        Var::Global { index, .. } => Interval::hull(snapshot.globals.get(usize::from(index)).copied()),
        _ => Interval::new(0.0, 0.0),
    }
}
