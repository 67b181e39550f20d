//! A stepper whose snapshots also hold the results over time: integrals and extremes over the run so far.
//!
//! Each step is followed between the roots of the signals, as a test is, so no pulse is missed. A result that varies
//! in space is fitted anew after each step, on a mesh of its own.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{climb, curve};
use crate::model::{Measure, Running};
use crate::solution::{Condition, Landscape, Profile, Reading, Snapshot, Tally};
use crate::solvers::Stepper;
use crate::symbolic::{Node, Unary};
use crate::system::System;
use crate::system::landmarks::{Response, STEEP, Signals, roots};

/// The errors of the tallying itself are held to this fraction of the tolerance.
const SHARE: f64 = 0.1;
/// A later peak is higher only if it is so by more than this fraction.
const ROUNDING: f64 = 1e-12;
/// This many samples at a place count as one unit of a pass's work; and one that measures a whole element as this many samples.
const SAMPLES_IN_A_UNIT: usize = 8;

pub struct Course<'a> {
    system: &'a System,
    stepper: RefCell<&'a mut dyn Stepper>,
    tracked: Vec<Tracked<'a>>,
    ledger: Ledger,
    samples: Cell<usize>,
}

/// The tallies up to a time in the last step, by the indices of the model's measures.
#[derive(Clone)]
pub struct Ledger {
    time: f64,
    tallies: Vec<Tally>,
}

struct Tracked<'a> {
    index: usize,
    kind: Running,
    of: Condition<'a>,
    is_field: bool,
    /// Whether it holds an integral or an extreme in space.
    is_wide: bool,
    /// For a field the first is the phase of its place.
    responses: Vec<Response>,
}

impl<'a> Course<'a> {
    pub fn new(system: &'a System, stepper: &'a mut dyn Stepper) -> Self {
        let (mut tracked, mut tallies) = (Vec::new(), Vec::new());
        for (index, &measure) in system.model().measures.iter().enumerate() {
            let Measure::OverTime { of, kind } = measure else { continue };
            tallies.resize(index + 1, Tally::MISSING);
            tallies[index] = match kind {
                Running::FirstTime => continue,
                Running::Noted(_) => {
                    tallies[index] = Tally::Number(0.0);
                    continue;
                }
                Running::AtSummit(_) => Tally::MISSING,
                Running::Integral => Tally::Number(0.0),
                Running::Maximum => Tally::Number(f64::NEG_INFINITY),
                Running::Minimum => Tally::Number(f64::INFINITY),
                Running::Argmax => Tally::Summit { time: f64::NAN, height: f64::NEG_INFINITY },
            };
            let (graph, is_extreme) =
                (&system.model().graph, matches!(kind, Running::Maximum | Running::Minimum));
            let can_hide = |part| !matches!(graph.node(part), Node::Unary(Unary::Abs, _));
            let is_plain =
                is_extreme && Signals::new(graph, &[of], &system.binding.params, can_hide).is_empty();
            let (is_field, of) = (system.model().varies(of), Condition::new(system, of));
            let mut responses =
                Vec::from_iter(is_field.then_some(Response::Phase).into_iter().chain(of.responses()));
            // The roots of a magnitude hide no extreme, and where it has died away they are countless.
            responses.truncate(responses.len() - if is_plain { of.own_signals() } else { 0 });
            let is_wide = |(index, own): (usize, &Measure)| {
                of.formula().uses(index) && !matches!(own, Measure::Point { .. } | Measure::OverTime { .. })
            };
            let is_wide = system.model().measures.iter().enumerate().any(is_wide);
            tracked.push(Tracked { index, kind, of, is_field, is_wide, responses });
        }
        Self {
            system,
            stepper: RefCell::new(stepper),
            tracked,
            ledger: Ledger { time: system.span()[0], tallies },
            samples: Cell::new(0),
        }
    }

    /// What the tallying has taken so far, in the units of a pass's work.
    pub fn work(&self) -> usize {
        self.samples.get() / SAMPLES_IN_A_UNIT
    }

    fn count(&self, samples: usize) {
        self.samples.update(|before| before + samples);
    }

    pub fn stepper(&mut self) -> &mut dyn Stepper {
        *self.stepper.get_mut()
    }

    pub fn mesh_coordinate(&self, snapshot: &Snapshot, x: f64) -> f64 {
        self.stepper.borrow().mesh_coordinate(snapshot, x)
    }

    pub fn tol(&self) -> f64 {
        self.stepper.borrow().tol()
    }

    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    pub fn restore(&mut self, ledger: Ledger) {
        self.ledger = ledger;
    }

    /// Gives a `time(TEST)`, or a number that derivatives need, its value.
    pub fn note(&mut self, measure: usize, time: f64) {
        self.ledger.tallies[measure] = Tally::Number(time);
    }

    /// Takes in the last step up to this time. No snapshot may be asked for before it any more.
    pub fn settle(&mut self, time: f64) {
        if !self.tracked.is_empty() {
            self.ledger = Ledger { time, tallies: self.snapshot(time).tallies };
        }
    }

    pub fn snapshot(&self, time: f64) -> Snapshot {
        self.snapshot_for(time, &|_| true)
    }

    /// One in which only the measures that are `needed` are up to date.
    pub fn snapshot_for(&self, time: f64, needed: &dyn Fn(usize) -> bool) -> Snapshot {
        let mut snapshot = self.stepper.borrow_mut().snapshot(time).unfolded(self.system);
        snapshot.tallies.clone_from(&self.ledger.tallies);
        let shared = RefCell::default();
        for tracked in self.tracked.iter().filter(|tracked| needed(tracked.index)) {
            let (span, own) = ([self.ledger.time.min(time), time], RefCell::default());
            let uses_others = self.tracked.iter().any(|other| tracked.of.formula().uses(other.index));
            let seen = if uses_others { &own } else { &shared };
            let mut stretch = Stretch { course: self, tracked, span, seen, is_mesh_still: false };
            stretch.is_mesh_still = tracked.is_field && stretch.at(span[0]).mesh == snapshot.mesh;
            snapshot.tallies[tracked.index] = match tracked.kind {
                Running::AtSummit(summit) => stretch.at_summit(summit as usize, &snapshot),
                _ => stretch.added_to(&self.ledger.tallies[tracked.index]),
            };
        }
        snapshot
    }
}

/// One measure over a part of the last step.
struct Stretch<'c, 'a> {
    course: &'c Course<'a>,
    tracked: &'c Tracked<'a>,
    span: [f64; 2],
    /// By the bits of their times, most of which all places and all measures share.
    seen: &'c RefCell<FxHashMap<u64, Rc<Snapshot>>>,
    is_mesh_still: bool,
}

impl Stretch<'_, '_> {
    fn added_to(&self, before: &Tally) -> Tally {
        let accuracy = SHARE * self.course.tol();
        match *before {
            Tally::Summit { height, .. } => match self.summit(f64::NAN, 1.0, accuracy, self.noise()) {
                (time, top) if top - ROUNDING * top.abs() > height => Tally::Summit { time, height: top },
                _ => before.clone(),
            },
            _ if !self.tracked.is_field => {
                let noise = self.noise();
                let climbed = self.climb(before, f64::NAN, noise, |time| self.value(time, f64::NAN));
                Tally::Number(climbed.unwrap_or_else(|| self.total(before, f64::NAN, accuracy, noise)))
            }
            _ => Tally::Curve(Arc::new(self.curve(before, accuracy))),
        }
    }

    fn curve(&self, before: &Tally, accuracy: f64) -> Snapshot {
        let (formula, is_integral) = (self.tracked.of.formula(), self.tracked.kind == Running::Integral);
        let times = climb::quarters(self.span);
        let snapshots = times.map(|time| self.at(time));
        let readings: [Reading; 5] = snapshots.each_ref().map(|snapshot| formula.on(snapshot));
        let cuts = readings[4].cuts();
        let range = |f: &dyn Fn(f64) -> f64| {
            let values = cuts.iter().map(|&x| f(x)).filter(|value| value.is_finite());
            values.fold([f64::NAN; 2], |[low, high], value| [low.min(value), high.max(value)])
        };
        let ranges = [range(&|x| readings[4].at(x)), range(&|x| before.at(x))];
        let [now, so_far] = ranges.map(|[low, high]| 0_f64.max(-low).max(high));
        let spread = ranges.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        let size = if is_integral { so_far + now * (self.span[1] - self.span[0]) } else { so_far.max(now) };
        let noise = accuracy * if is_integral { now } else { size };
        // The errors of a slope jump at every node, and those of a rate at every step. An extreme would keep all those jumps.
        let roughness = match is_integral {
            true => 0.0,
            false => formula
                .response(&snapshots[4], true, true)
                .max(formula.response_to_rates(&snapshots[4], self.span[1] - self.span[0])),
        };
        let slack = SHARE * (accuracy * spread).max(roughness).max(ROUNDING * size);
        let total = |x| {
            let value = |time| match times.iter().position(|&own| own == time) {
                Some(k) => readings[k].at(x),
                None => self.value(time, x),
            };
            self.course.count(times.len());
            self.climb(before, x, slack, value).unwrap_or_else(|| self.total(before, x, accuracy, noise))
        };
        curve::fit(self.course.system, before, &cuts, [accuracy, size, roughness], total)
    }

    /// An extreme at `x` over the run so far, if a few samples of its argument's `value` settle it.
    fn climb(&self, before: &Tally, x: f64, noise: f64, value: impl Fn(f64) -> f64) -> Option<f64> {
        let sign = match self.tracked.kind {
            Running::Maximum => 1.0,
            Running::Minimum => -1.0,
            _ => return None,
        };
        let higher =
            |best, gap: &[f64]| climb::highest([gap[0], gap[1]], best, noise, |time| sign * value(time));
        self.cuts(x).windows(2).try_fold(sign * before.at(x), higher).map(|best| sign * best)
    }

    /// The value at the time of another tally's summit, which is up to date in `now`.
    fn at_summit(&self, summit: usize, now: &Snapshot) -> Tally {
        let before = &self.course.ledger.tallies;
        match (&before[summit], &now.tallies[summit]) {
            (Tally::Summit { height: old, .. }, Tally::Summit { time, height }) if height > old => {
                Tally::Number(self.value(*time, f64::NAN))
            }
            _ => before[self.tracked.index].clone(),
        }
    }

    /// The integral or the extreme at `x`, over the run so far. It is missing once its argument has been.
    fn total(&self, before: &Tally, x: f64, accuracy: f64, noise: f64) -> f64 {
        let (before, sign) = (before.at(x), if self.tracked.kind == Running::Minimum { -1.0 } else { 1.0 });
        if self.tracked.kind == Running::Integral {
            return before + self.profile(x, accuracy, noise).0.integral();
        }
        match self.summit(x, sign, accuracy, noise).1 {
            // A flux has no value at a rough start, nor a front a position before it forms.
            top if top.is_nan() => before,
            top => sign * top.max(sign * before),
        }
    }

    /// The first time of the greatest value of `sign` times the argument, and that value.
    fn summit(&self, x: f64, sign: f64, accuracy: f64, noise: f64) -> (f64, f64) {
        let (profile, cuts) = self.profile(x, accuracy, noise);
        let value = |time| if self.span.contains(&time) { self.value(time, x) } else { profile.at(time) };
        Landscape::from_profile(&profile, &cuts, value).summit(sign)
    }

    /// With its cuts.
    fn profile(&self, x: f64, accuracy: f64, noise: f64) -> (Profile, Vec<f64>) {
        let cuts = self.cuts(x);
        (Profile::resolve(&cuts, accuracy, [noise], |time| [self.value(time, x)]), cuts)
    }

    /// The times between which the argument has no jump and no narrow peak.
    fn cuts(&self, x: f64) -> Vec<f64> {
        let Tracked { of, responses, is_field, .. } = self.tracked;
        let is_own_place = responses.len() == usize::from(*is_field);
        let mut cuts = match responses.is_empty() || is_own_place && self.is_mesh_still {
            true => Vec::new(),
            false => roots::cuts(responses, &self.span, |time, signals| {
                let (snapshot, count) = (self.at(time), signals.len() + responses.len());
                let coordinate = |x| self.course.mesh_coordinate(&snapshot, x);
                signals.extend(is_field.then(|| STEEP * coordinate(x)));
                if !is_own_place {
                    of.read_at(&snapshot, if *is_field { x } else { snapshot.mesh[0] }, coordinate, signals);
                    signals.truncate(count);
                }
            }),
        };
        cuts.insert(0, self.span[0]);
        cuts.push(self.span[1]);
        cuts
    }

    /// What is lost in the tally so far, far below the errors of the solution, or within its rounding, need not be followed.
    /// It is for a result that does not vary in space.
    fn noise(&self) -> f64 {
        let Ledger { time, tallies } = &self.course.ledger;
        let size = match tallies[self.tracked.index] {
            Tally::Number(total) if self.tracked.kind == Running::Integral => {
                total / (time - self.course.system.span()[0])
            }
            Tally::Number(height) | Tally::Summit { height, .. } => height,
            Tally::Curve(_) => 0.0,
        };
        let last = self.at(self.span[1]);
        let [error, rounding] =
            [true, false].map(|by_errors| self.tracked.of.formula().response(&last, false, by_errors));
        let levels = [SHARE * SHARE * self.course.tol() * size.abs(), SHARE.powi(3) * error, rounding];
        levels.into_iter().filter(|level| level.is_finite()).fold(0.0, f64::max)
    }

    fn value(&self, time: f64, x: f64) -> f64 {
        let snapshot = self.at(time);
        self.course.count(if self.tracked.is_wide { SAMPLES_IN_A_UNIT * snapshot.mesh.len() } else { 0 });
        let reading = self.tracked.of.formula().on(&snapshot);
        if self.tracked.is_field { reading.at(x) } else { reading.scalar() }
    }

    fn at(&self, time: f64) -> Rc<Snapshot> {
        let take = || {
            let snapshot = self.course.snapshot_for(time, &|index| self.tracked.of.formula().uses(index));
            self.course.count(snapshot.mesh.len() * snapshot.fields.fields());
            Rc::new(snapshot)
        };
        self.course.count(1);
        self.seen.borrow_mut().entry(time.to_bits()).or_insert_with(take).clone()
    }
}
