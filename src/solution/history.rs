//! What a run remembers of its past: its events, and the results over time so far.

use std::sync::Arc;

use super::{Formula, Snapshot, Solution, Status};
use crate::model::Effect;
use crate::symbolic::Var;
use crate::system::System;

/// An event that came.
#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub time: f64,
    /// Its index in the model, and the line of its statement.
    pub event: usize,
    pub line: usize,
    /// Whether it was an action that changed nothing.
    pub is_idle: bool,
}

/// The value of a measure over time.
#[derive(Clone, Debug)]
pub enum Tally {
    Number(f64),
    /// The time of the greatest value.
    Summit {
        time: f64,
        height: f64,
    },
    /// One that varies in space, as the only field of a snapshot.
    Curve(Arc<Snapshot>),
}

impl Tally {
    pub const MISSING: Self = Self::Number(f64::NAN);

    pub fn at(&self, x: f64) -> f64 {
        match self {
            Self::Number(value) | Self::Summit { time: value, .. } => *value,
            Self::Curve(curve) => curve.unknown(Var::value(0), curve.locate(x)),
        }
    }

    pub(super) fn scale(&mut self, factor: f64) {
        match self {
            Self::Number(value) | Self::Summit { time: value, .. } => *value *= factor,
            Self::Curve(curve) => {
                let Snapshot { mesh, fields, .. } = Arc::make_mut(curve);
                (0..mesh.len() - 1).for_each(|element| {
                    fields.on_mut(element, 0).iter_mut().for_each(|mode| *mode *= factor)
                });
            }
        }
    }
}

impl Snapshot {
    fn height_of_summit(&self, measure: usize) -> Option<f64> {
        if let Tally::Summit { height, .. } = self.tallies[measure] { Some(height) } else { None }
    }

    /// Whether the formula uses the time of a peak that has so far risen by less than this share of what it will by
    /// `last`. Such a peak may be one of the errors, and no tolerance settles its time.
    pub(crate) fn is_before_rise(&self, formula: &Formula, [first, last]: [&Self; 2], share: f64) -> bool {
        let is_from_start = first.time == formula.system().span()[0];
        (0..self.tallies.len()).filter(|&measure| formula.uses(measure)).any(|measure| {
            let [Some(first), Some(now), Some(last)] =
                [first, self, last].map(|own| own.height_of_summit(measure))
            else {
                return false;
            };
            let base = if is_from_start { first } else { 0.0 };
            (now - base).abs() < share * (last - base).abs()
        })
    }
}

impl Solution {
    /// One with no results yet.
    pub(crate) fn empty(system: System, method: &'static str, method_line: String) -> Self {
        Self {
            system,
            method,
            method_line,
            is_nodal: false,
            status: Status::Done,
            message: None,
            t_end: 0.0,
            times: Vec::new(),
            snapshots: Vec::new(),
            measured: None,
            at_end: None,
            events: Vec::new(),
            stats: Default::default(),
            warnings: Vec::new(),
            doubts: Default::default(),
            trace: Default::default(),
        }
    }

    /// The `when`s and `every`s that came, in order.
    pub(crate) fn actions(&self) -> impl Iterator<Item = &Occurrence> {
        self.events
            .iter()
            .filter(|own| matches!(self.system.model().events[own.event].effect, Effect::Act(_)))
    }

    /// For each event that did something both in this run and in another of the same problem, its two times.
    pub(crate) fn event_times(&self, other: &Self) -> Vec<[f64; 2]> {
        let count = self.system.model().events.len();
        let [ours, theirs] = [self, other].map(|run| {
            let mut times = vec![Vec::new(); count];
            run.events
                .iter()
                .filter(|own| !own.is_idle && own.event < count)
                .for_each(|own| times[own.event].push(own.time));
            times
        });
        let mut pairs: Vec<[f64; 2]> =
            ours.iter().zip(&theirs).flat_map(|(a, b)| a.iter().zip(b).map(|(&a, &b)| [a, b])).collect();
        pairs.sort_by(|a, b| a[0].total_cmp(&b[0]));
        pairs
    }

    /// For each snapshot, that of another run of the same problem for the same output time or event.
    pub(crate) fn partners<'a>(&self, other: &'a Self) -> Vec<Option<&'a Snapshot>> {
        let (times, both_stopped) =
            (self.event_times(other), self.status == Status::Stopped && other.status == Status::Stopped);
        let partner = |snapshot: &Snapshot| {
            let at_event = times[times.partition_point(|pair| pair[0] < snapshot.time)..]
                .iter()
                .take_while(|pair| pair[0] == snapshot.time);
            match both_stopped && snapshot.time == self.t_end {
                true => other.snapshots.last(),
                false => [snapshot.time]
                    .into_iter()
                    .chain(at_event.map(|pair| pair[1]))
                    .find_map(|time| other.snapshot_at(time)),
            }
        };
        self.snapshots.iter().map(partner).collect()
    }

    /// The solution at the last time reached, which need not be an output time.
    pub(crate) fn last_state(&self) -> Option<&Snapshot> {
        self.at_end.as_ref().or(self.snapshots.last())
    }

    /// This run and one that went on from its last state, as one run of `system`.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) fn followed_by(&self, later: Self, system: System) -> Self {
        let mut whole = Self { system, ..later };
        whole.times.splice(..0, self.times.iter().copied());
        whole.snapshots.splice(..0, self.snapshots.iter().cloned());
        whole.trace.steps.splice(..0, self.trace.steps.iter().cloned());
        whole.trace.frames.splice(..0, self.trace.frames.iter().cloned());
        whole.warnings.splice(..0, self.warnings.iter().cloned());
        whole.measured =
            self.measured.as_ref().zip(whole.measured).map(|(earlier, later)| earlier.followed_by(later));
        whole
    }
}
