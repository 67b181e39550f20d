//! One trigger of an event: whether it holds, and whether a change of that is real.
//!
//! A trigger that has just fired lies on its threshold. A restart or a new mesh may then put it back by a hair, and
//! it must not fire twice for that. So it is latched until its signal has moved further than the disturbance took it.

use super::course::Course;
use super::events::ROUNDING;
use crate::model::{Effect, Event, Trigger};
use crate::solution::{Condition, Snapshot};
use crate::system::System;
use crate::system::landmarks::Response;

/// The solver may disturb a signal by this many times `tol` of its largest value so far.
const NOISE: f64 = 30.0;
/// Rounding may do so by this fraction. Any more, in a signal that an action sets, is that action's doing.
const LEAST_NOISE: f64 = 1e-12;
/// A latch opens when the signal is this many times as far from zero as it was put.
const CLEARANCE: f64 = 4.0;

pub struct Watch<'a> {
    event: usize,
    test: Condition<'a>,
    /// Only a crossing has one.
    guard: Option<Condition<'a>>,
    is_stop: bool,
    is_single: bool,
}

#[derive(Clone, Default)]
pub struct Memory {
    holds: bool,
    /// Of the test's own operations: as last seen, and their largest magnitudes.
    signals: Vec<f64>,
    reach: Vec<f64>,
    /// Signals with their bounds. While all are within those, nothing counts.
    latch: Vec<(usize, f64)>,
    /// Whether it has not yet left the threshold at which it fired.
    is_near: bool,
    is_spent: bool,
}

impl Memory {
    pub fn is_near(&self) -> bool {
        self.is_near
    }

    pub fn signals(&self) -> &[f64] {
        &self.signals
    }

    fn is_latched(&self, signals: &[f64]) -> bool {
        !self.latch.is_empty() && self.latch.iter().all(|&(k, bound)| signals[k].abs() <= bound)
    }

    fn latch_on(&mut self, signals: &[f64], which: impl IntoIterator<Item = usize>) {
        self.latch = which.into_iter().map(|k| (k, CLEARANCE * signals[k].abs())).collect();
    }

    fn see(&mut self, signals: Vec<f64>) {
        self.reach.resize(signals.len(), 0.0);
        self.reach.iter_mut().zip(&signals).for_each(|(reach, signal)| *reach = reach.max(signal.abs()));
        self.signals = signals;
    }
}

impl<'a> Watch<'a> {
    pub fn new(system: &'a System, event: usize, Trigger { test, guard }: Trigger) -> Self {
        let effect = &system.model().events[event].effect;
        Self {
            event,
            test: Condition::new(system, test),
            guard: guard.map(|guard| Condition::new(system, guard)),
            is_stop: matches!(effect, Effect::Stop),
            is_single: matches!(effect, Effect::Note(_) | Effect::Start(_)),
        }
    }

    pub fn event(&self) -> usize {
        self.event
    }

    pub fn responses(&self) -> Vec<Response> {
        self.test.responses()
    }

    pub fn uses(&self, measure: usize) -> bool {
        self.guard.iter().chain([&self.test]).any(|condition| condition.formula().uses(measure))
    }

    pub fn is_stop(&self) -> bool {
        self.is_stop
    }

    /// Such a trigger is false until the run ends, so it has nothing to remember.
    pub fn is_plain_stop(&self) -> bool {
        self.is_stop && self.guard.is_none()
    }

    /// Whether it fires at the start.
    pub fn begin(&self, memory: &mut Memory, course: &Course, snapshot: &mut Snapshot) -> bool {
        let (holds, signals) = self.look(course, snapshot);
        if self.guard.is_some() {
            // One that starts on its threshold does not cross by leaving it.
            memory.latch_on(&signals, signals.len().checked_sub(1).filter(|&last| signals[last] == 0.0));
        }
        let fires = holds && self.guard.is_none();
        (memory.holds, memory.is_spent) = (holds, fires && self.is_single);
        memory.see(signals);
        fires
    }

    /// Appends its signals, and tells whether its memory is out of date there.
    pub fn has_turned(
        &self,
        memory: &Memory,
        course: &Course,
        snapshot: &mut Snapshot,
        signals: &mut Vec<f64>,
    ) -> bool {
        let holds = self.read(course, snapshot, signals);
        let own = &signals[signals.len() - self.test.own_signals()..];
        !memory.is_spent
            && if memory.latch.is_empty() { holds != memory.holds } else { !memory.is_latched(own) }
    }

    /// Moves on along the solution, and tells whether it fires.
    pub fn advance(&self, memory: &mut Memory, course: &Course, snapshot: &mut Snapshot) -> bool {
        let (holds, signals) = self.look(course, snapshot);
        if memory.is_spent || memory.is_latched(&signals) {
            return false;
        }
        let has_turned = std::mem::take(&mut memory.latch).is_empty() && holds != memory.holds;
        // What has no value is on neither side.
        let has_sides = !signals.iter().chain(&memory.signals).any(|signal| signal.is_nan());
        let fires =
            has_turned && self.guard.as_ref().map_or(holds, |guard| has_sides && guard.holds(snapshot));
        let noise = NOISE * course.tol();
        memory.is_near = fires
            || memory.is_near
                && signals.iter().zip(&memory.reach).any(|(signal, reach)| signal.abs() <= noise * reach);
        if fires && self.guard.is_some() {
            let last = signals.len() - 1;
            memory.latch =
                vec![(last, CLEARANCE * signals[last].abs().max(f64::EPSILON * memory.reach[last]))];
        }
        (memory.holds, memory.is_spent) = (holds, fires && self.is_single);
        memory.see(signals);
        fires
    }

    /// Call where a step begins.
    pub fn resume(&self, memory: &mut Memory, course: &Course, snapshot: &mut Snapshot) {
        if memory.is_near {
            let (holds, signals) = self.look(course, snapshot);
            self.absorb(memory, holds, &signals, NOISE * course.tol());
        }
    }

    /// Takes in what an event has done, and tells whether that makes it fire. A jump is no crossing.
    pub fn after_action(
        &self,
        memory: &mut Memory,
        course: &Course,
        snapshot: &mut Snapshot,
        event: &Event,
    ) -> bool {
        let (holds, signals) = self.look(course, snapshot);
        let is_set = event.assignments().iter().any(|own| self.test.formula().holds(own.of));
        let noise = if is_set { LEAST_NOISE } else { NOISE * course.tol() };
        if memory.is_spent || self.absorb(memory, holds, &signals, noise) {
            return false;
        }
        // A crossing that the action has left on its threshold stays latched, since it may now turn back.
        let Memory { latch, signals: before, reach, .. } = memory;
        latch.retain(|&(k, _)| self.guard.is_some() && (signals[k] - before[k]).abs() <= noise * reach[k]);
        latch.iter_mut().for_each(|(k, bound)| *bound = bound.max(CLEARANCE * signals[*k].abs()));
        let fires = holds && !memory.holds && self.guard.is_none();
        (memory.holds, memory.is_spent) = (holds, fires && self.is_single);
        memory.see(signals);
        fires
    }

    /// A test that is latched opens when its opposite fires, on the same threshold. That has these signals.
    pub fn yield_to(&self, opposite: &[f64], memory: &mut Memory, course: &Course, snapshot: &mut Snapshot) {
        if self.guard.is_some() || memory.latch.is_empty() {
            return;
        }
        let (holds, signals) = self.look(course, snapshot);
        if memory
            .latch
            .iter()
            .any(|&(k, _)| signals[k] != 0.0 && opposite.iter().any(|other| other.abs() == signals[k].abs()))
        {
            (memory.latch, memory.holds, memory.is_near) = (Vec::new(), holds, false);
            memory.see(signals);
        }
    }

    /// Latches it if it has just fired, and has been put back by no more than this fraction of its reach.
    fn absorb(&self, memory: &mut Memory, holds: bool, signals: &[f64], noise: f64) -> bool {
        let Memory { signals: before, reach, .. } = &*memory;
        let is_flipped =
            |&k: &usize| signals[k] != before[k] && (signals[k] * before[k] <= 0.0 || signals[k].is_nan());
        let flipped: Vec<usize> = (0..signals.len()).filter(is_flipped).collect();
        let is_put_back = memory.is_near && holds != memory.holds && (memory.holds || self.guard.is_some());
        let is_noise = is_put_back
            && !flipped.is_empty()
            && flipped.iter().all(|&k| (signals[k] - before[k]).abs() <= noise * reach[k]);
        if is_noise {
            memory.latch_on(signals, flipped);
        }
        is_noise
    }

    /// Whether the test holds, and its own signals.
    fn look(&self, course: &Course, snapshot: &mut Snapshot) -> (bool, Vec<f64>) {
        let mut signals = Vec::new();
        let holds = self.read(course, snapshot, &mut signals);
        (holds, signals.split_off(signals.len() - self.test.own_signals()))
    }

    /// The clock is read a rounding ahead, so that `t > 3` is seen by a step that ends at 3. But a run that reaches its
    /// end has not been stopped.
    fn read(&self, course: &Course, snapshot: &mut Snapshot, signals: &mut Vec<f64>) -> bool {
        let time = snapshot.time;
        snapshot.time +=
            if self.is_plain_stop() { 0.0 } else { (ROUNDING * time.abs()).max(f64::MIN_POSITIVE) };
        let holds = self.test.read(snapshot, |x| course.mesh_coordinate(snapshot, x), signals);
        snapshot.time = time;
        holds
    }
}
