//! A stepper whose snapshots also hold the results over time: integrals and extremes over the run so far.
//!
//! Each step is followed between the roots of the signals, as a test is, so no pulse is missed. A result that varies
//! in space is fitted anew after each step, on a mesh of its own.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::curve;
use crate::model::{Measure, Running};
use crate::solution::{Condition, Landscape, Profile, Snapshot, Tally};
use crate::solvers::Stepper;
use crate::system::System;
use crate::system::landmarks::{Response, STEEP, roots};

/// The errors of the tallying itself are held to this fraction of the tolerance.
const SHARE: f64 = 0.1;
/// A later peak is higher only if it is so by more than this fraction.
const ROUNDING: f64 = 1e-12;

pub struct Course<'a> {
    system: &'a System,
    stepper: RefCell<&'a mut dyn Stepper>,
    tracked: Vec<Tracked<'a>>,
    ledger: Ledger,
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
            let (is_field, of) = (system.model().varies(of), Condition::new(system, of));
            let responses = is_field.then_some(Response::Phase).into_iter().chain(of.responses()).collect();
            tracked.push(Tracked { index, kind, of, is_field, responses });
        }
        Self {
            system,
            stepper: RefCell::new(stepper),
            tracked,
            ledger: Ledger { time: system.span()[0], tallies },
        }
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
            let stretch =
                Stretch { course: self, tracked, span, seen: if uses_others { &own } else { &shared } };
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
}

impl Stretch<'_, '_> {
    fn added_to(&self, before: &Tally) -> Tally {
        let accuracy = SHARE * self.course.tol();
        match *before {
            Tally::Summit { height, .. } => match self.summit(f64::NAN, 1.0, accuracy, 0.0) {
                (time, top) if top - ROUNDING * top.abs() > height => Tally::Summit { time, height: top },
                _ => before.clone(),
            },
            _ if !self.tracked.is_field => Tally::Number(self.total(before, f64::NAN, accuracy, 0.0)),
            _ => {
                let last = self.at(self.span[1]);
                let reading = self.tracked.of.formula().on(&last);
                let cuts = reading.cuts();
                let largest = |f: &dyn Fn(f64) -> f64| {
                    cuts.iter().map(|&x| f(x).abs()).filter(|size| size.is_finite()).fold(0.0, f64::max)
                };
                let (now, so_far) = (largest(&|x| reading.at(x)), largest(&|x| before.at(x)));
                let is_integral = self.tracked.kind == Running::Integral;
                let size =
                    if is_integral { so_far + now * (self.span[1] - self.span[0]) } else { so_far.max(now) };
                let noise = accuracy * if is_integral { now } else { size };
                let total = |x| self.total(before, x, accuracy, noise);
                Tally::Curve(Arc::new(curve::fit(self.course.system, before, &cuts, [accuracy, size], total)))
            }
        }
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

    /// With the times between which the argument is smooth.
    fn profile(&self, x: f64, accuracy: f64, noise: f64) -> (Profile, Vec<f64>) {
        let Tracked { of, responses, is_field, .. } = self.tracked;
        let mut cuts = match responses.is_empty() {
            true => Vec::new(),
            false => roots::cuts(responses, &self.span, |time, signals| {
                let snapshot = self.at(time);
                let coordinate = |x| self.course.mesh_coordinate(&snapshot, x);
                signals.extend(is_field.then(|| STEEP * coordinate(x)));
                of.read_at(&snapshot, if *is_field { x } else { snapshot.mesh[0] }, coordinate, signals);
            }),
        };
        cuts.insert(0, self.span[0]);
        cuts.push(self.span[1]);
        (Profile::resolve(&cuts, accuracy, [noise.max(self.noise())], |time| [self.value(time, x)]), cuts)
    }

    /// What is lost in the tally so far, far below the errors of the solution, or within its rounding, need not be followed.
    fn noise(&self) -> f64 {
        let Ledger { time, tallies } = &self.course.ledger;
        let size = match tallies[self.tracked.index] {
            Tally::Number(total) if self.tracked.kind == Running::Integral => {
                total / (time - self.course.system.span()[0])
            }
            Tally::Number(height) | Tally::Summit { height, .. } => height,
            Tally::Curve(_) => 0.0,
        };
        let [error, rounding] = [true, false].map(|by_errors| match self.tracked.is_field {
            true => 0.0,
            false => self.tracked.of.formula().response(&self.at(self.span[1]), false, by_errors),
        });
        let levels = [SHARE * SHARE * self.course.tol() * size.abs(), SHARE.powi(3) * error, rounding];
        levels.into_iter().filter(|level| level.is_finite()).fold(0.0, f64::max)
    }

    fn value(&self, time: f64, x: f64) -> f64 {
        let snapshot = self.at(time);
        let reading = self.tracked.of.formula().on(&snapshot);
        if self.tracked.is_field { reading.at(x) } else { reading.scalar() }
    }

    fn at(&self, time: f64) -> Rc<Snapshot> {
        let take = || Rc::new(self.course.snapshot_for(time, &|index| self.tracked.of.formula().uses(index)));
        self.seen.borrow_mut().entry(time.to_bits()).or_insert_with(take).clone()
    }
}
