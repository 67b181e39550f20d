//! Finds the times at which tests turn true, and keeps the calendar of those that come with a period.

use std::collections::BTreeSet;

use super::course::Course;
use super::trigger::{Memory, Watch};
use crate::model::{Effect, Event};
use crate::solution::{Condition, Snapshot};
use crate::solvers::Failure;
use crate::symbolic::{Holds, Var};
use crate::system::System;
use crate::system::landmarks::{Response, roots};

/// Within this fraction of a step from one of its ends, a snapshot is as accurate as the step itself.
const NEAR_END: f64 = 0.01;
/// A region closes now if it would in this fraction of `tol` of the run so far; or in that fraction of the run.
const CLOSING: f64 = 0.1;
const LEAST_CLOSING: f64 = 1e-10;
/// Times that differ by this fraction of themselves differ only by rounding.
pub const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The indices of events, in the order of the text.
pub type Due = BTreeSet<usize>;

pub struct Events<'a> {
    system: &'a System,
    watches: Vec<Watch<'a>>,
    /// Of all their signals.
    responses: Vec<Response>,
    /// Each event that has a period, with that.
    periods: Vec<(usize, f64)>,
    standing: Standing,
}

/// All that changes, so that a run can go back.
#[derive(Clone)]
pub struct Standing {
    /// One for each watch.
    memories: Vec<Memory>,
    /// How many of each period have passed.
    counts: Vec<u32>,
}

pub enum Verdict {
    /// Nothing is due before `time`. The last step, which may have been taken again, ends at `end`.
    Reached { time: f64, due: Due, end: f64 },
    /// The stepper has gone back to this time.
    Back(f64),
}

impl<'a> Events<'a> {
    pub fn new(system: &'a System) -> Self {
        let events = system.model().events.iter().enumerate();
        let watches: Vec<Watch> = events
            .clone()
            .flat_map(|(k, event)| event.triggers.iter().map(move |&trigger| Watch::new(system, k, trigger)))
            .collect();
        let period = |(k, event): (usize, &Event)| {
            Some((k, system.model().constant(event.period?, &system.binding.params)))
        };
        let periods: Vec<_> = events.filter_map(period).collect();
        let standing =
            Standing { memories: vec![Memory::default(); watches.len()], counts: vec![0; periods.len()] };
        Self {
            system,
            responses: watches.iter().flat_map(Watch::responses).collect(),
            watches,
            periods,
            standing,
        }
    }

    pub fn standing(&self) -> &Standing {
        &self.standing
    }

    pub fn restore(&mut self, standing: Standing) {
        self.standing = standing;
    }

    /// Those whose tests hold at the start.
    pub fn at_start(&mut self, course: &Course) -> Due {
        let (events, mut due) = (&self.system.model().events, Due::new());
        if events.is_empty() {
            return due;
        }
        let mut snapshot = self.snapshot(course, self.system.span()[0]);
        due.extend(
            (0..events.len()).filter(|&k| Condition::new(self.system, events[k].test).holds(&snapshot)),
        );
        for (watch, memory) in self.watches.iter().zip(&mut self.standing.memories) {
            due.extend(watch.begin(memory, course, &mut snapshot).then_some(watch.event()));
        }
        due
    }

    /// Those whose tests the last action has turned true.
    pub fn after_action(&mut self, course: &Course, time: f64, event: &Event) -> Due {
        let (mut snapshot, mut due) = (self.snapshot(course, time), Due::new());
        for (watch, memory) in self.watches.iter().zip(&mut self.standing.memories) {
            due.extend(watch.after_action(memory, course, &mut snapshot, event).then_some(watch.event()));
        }
        self.open_latches(&due, course, &mut snapshot);
        due
    }

    /// Or else tests that chatter would seem to come to rest.
    fn open_latches(&mut self, due: &Due, course: &Course, snapshot: &mut Snapshot) {
        let fired =
            self.watches.iter().zip(&self.standing.memories).filter(|own| due.contains(&own.0.event()));
        let signals: Vec<f64> = fired.flat_map(|own| own.1.signals()).copied().collect();
        for (watch, memory) in
            self.watches.iter().zip(&mut self.standing.memories).filter(|_| !due.is_empty())
        {
            watch.yield_to(&signals, memory, course, snapshot);
        }
    }

    /// The next time at which a period is over. One that is an output time or a break but for rounding is that time.
    pub fn next_scheduled(&self) -> f64 {
        let next = (0..self.periods.len()).map(|k| self.end_of_period(k)).fold(f64::INFINITY, f64::min);
        let (times, breaks, slack) =
            (&self.system.binding.times, &self.system.landmarks.time.breaks, self.slack());
        let output = times.get(times.partition_point(|&time| time < next - slack)).copied();
        let jump = breaks.get(breaks.partition_point(|mark| mark.at < next - slack)).map(|mark| mark.at);
        let mut known = [Some(self.system.span()[1]), output, jump].into_iter().flatten();
        known
            .find(|time| (time - next).abs() <= slack)
            .unwrap_or_else(|| short_decimal(next, [next - slack, next + slack]))
    }

    /// Those whose periods end at this time.
    pub fn take_scheduled(&mut self, time: f64) -> Due {
        let over: Vec<usize> =
            (0..self.periods.len()).filter(|&k| self.end_of_period(k) <= time + 2.0 * self.slack()).collect();
        over.iter().for_each(|&k| self.standing.counts[k] += 1);
        over.into_iter().map(|k| self.periods[k].0).collect()
    }

    fn end_of_period(&self, k: usize) -> f64 {
        self.system.span()[0] + f64::from(self.standing.counts[k] + 1) * self.periods[k].1
    }

    fn slack(&self) -> f64 {
        let [start, end] = self.system.span();
        ROUNDING * start.abs().max(end.abs())
    }

    /// Looks for the first event from `from` on in the step just taken, which it may have the stepper take again.
    pub fn judge(
        &mut self,
        course: &mut Course,
        [start, end]: [f64; 2],
        from: f64,
    ) -> Result<Verdict, Failure> {
        if self.watches.is_empty() {
            return Ok(Verdict::Reached { time: end, due: Due::new(), end });
        }
        // A step that lasts but an instant stands for a jump, which does not pass through the values between.
        let from = if end - start <= self.slack() { end } else { from };
        let before = self.standing.clone();
        let (time, mut due) = self.follow(course, [from, end]);
        if due.is_empty() {
            due = self.stops_on_closing(course, end);
        }
        if !due.is_empty()
            && let Some(earlier) = course.stepper().expect_end(time)
        {
            return Ok(Verdict::Back(earlier));
        }
        if due.is_empty() || (time - start).min(end - time) <= NEAR_END * (end - start) || time == from {
            return Ok(Verdict::Reached { time, due, end });
        }
        self.standing = before;
        let end = course.stepper().retake(time)?;
        // The event is now just inside the shorter step, or just into the next one.
        let (time, due) = self.follow(course, [from.min(end), end]);
        Ok(Verdict::Reached { time, due, end })
    }

    /// No step can end where a region has no length. So if one is about to close, these are the stops that would come with that.
    fn stops_on_closing(&self, course: &Course, time: f64) -> Due {
        let model = self.system.model();
        let moves =
            model.mapped_places().iter().any(|&place| model.graph.holds(place, Holds::T | Holds::GLOBAL));
        let stops = || self.watches.iter().zip(&self.standing.memories).filter(|own| own.0.is_stop());
        if !moves || stops().next().is_none() {
            return Due::new();
        }
        let lengths = |at: &Snapshot| {
            let input = |var| match var {
                Var::Param(index) => self.system.binding.params[index as usize],
                Var::Global { index, .. } => at.globals[usize::from(index)],
                _ => at.time,
            };
            let places: Vec<f64> =
                model.mapped_places().iter().map(|&place| model.graph.evaluate(place, input)).collect();
            places.windows(2).map(|ends| ends[1] - ends[0]).collect::<Vec<_>>()
        };
        let mut snapshot = self.snapshot(course, time);
        let (now, lapse) = (
            lengths(&snapshot),
            (CLOSING * course.tol()).max(LEAST_CLOSING) * (time - self.system.span()[0]),
        );
        snapshot.time += lapse;
        snapshot
            .globals
            .iter_mut()
            .zip(&snapshot.global_rates)
            .for_each(|(value, rate)| *value += lapse * rate);
        let closes = now.into_iter().zip(lengths(&snapshot)).any(|(now, later)| now > 0.0 && later < 0.0);
        let comes = |(watch, memory): &(&Watch, &Memory)| {
            closes && watch.advance(&mut Memory::clone(memory), course, &mut snapshot)
        };
        stops().filter(comes).map(|own| own.0.event()).collect()
    }

    /// Follows the tests until some events are due, or to the end of the span.
    fn follow(&mut self, course: &Course, [first, end]: [f64; 2]) -> (f64, Due) {
        if self.standing.memories.iter().any(Memory::is_near) {
            let mut snapshot = self.snapshot(course, first);
            let each = self.watches.iter().zip(&mut self.standing.memories);
            each.for_each(|(watch, memory)| watch.resume(memory, course, &mut snapshot));
        }
        let mut from = first;
        loop {
            let found = roots::first(&self.responses, [from, end], |time, signals| {
                let mut snapshot = self.snapshot(course, time);
                let each = self.watches.iter().zip(&self.standing.memories);
                each.filter(|(watch, memory)| watch.has_turned(memory, course, &mut snapshot, signals))
                    .count()
                    > 0
            });
            if found.is_none() && self.watches.iter().all(Watch::is_plain_stop) {
                return (end, Due::new());
            }
            let (time, mut due) = (found.unwrap_or(end), Due::new());
            let mut snapshot = self.snapshot(course, time);
            for (watch, memory) in self.watches.iter().zip(&mut self.standing.memories) {
                due.extend(watch.advance(memory, course, &mut snapshot).then_some(watch.event()));
            }
            self.open_latches(&due, course, &mut snapshot);
            if !due.is_empty() || time >= end {
                return (self.dated(time, [first, end], &due), due);
            }
            from = time.max(from.next_up());
        }
    }

    /// An event on an output time, to rounding, is not a second one; and `when t = 3` comes at 3.
    fn dated(&self, time: f64, [from, end]: [f64; 2], due: &Due) -> f64 {
        let latest = time + 3.0 * ROUNDING * time.abs();
        match due.iter().all(|&k| matches!(self.system.model().events[k].effect, Effect::Stop)) {
            true if !due.is_empty() && time - from <= 0.5 * ROUNDING * end.abs() => from,
            _ if end <= latest => end,
            _ if time == from => from,
            _ => short_decimal(time, [time, latest]),
        }
    }

    fn snapshot(&self, course: &Course, time: f64) -> Snapshot {
        Snapshot {
            time,
            ..course.snapshot_for(time, &|measure| self.watches.iter().any(|watch| watch.uses(measure)))
        }
    }
}

/// The time to twelve digits, if that is within these bounds.
fn short_decimal(time: f64, [low, high]: [f64; 2]) -> f64 {
    match time.is_finite() {
        true => {
            format!("{time:.11e}").parse().ok().filter(|short| (low..=high).contains(short)).unwrap_or(time)
        }
        false => time,
    }
}
