//! Carries derivatives by params through events and jumps in the data. `model/derivatives/events.rs` has the rule.

use super::actions;
use super::course::Course;
use super::events::Due;
use crate::model::{Clock, Effect, Event, Jump, Timing};
use crate::solution::{Formula, Occurrence, Snapshot, Tally};
use crate::solvers::Failure;
use crate::symbolic::Expr;
use crate::system::System;

/// A cause brought an event on if it is off by less than this fraction of the span.
const MET: f64 = 1e-7;
/// Failing that, a jump did, if there was one within this fraction.
const JUST_BEFORE: f64 = 1e-4;
/// Two times move together if their derivatives differ by less than this fraction.
const TOGETHER: f64 = 1e-6;

/// One time at which events are due, or the data jump.
pub struct Moment<'a> {
    system: &'a System,
    time: f64,
    hands: Vec<Hand<'a>>,
    /// Whether some `τ` has yet to take its next value.
    is_pending: bool,
}

/// What one clock shows. Each number is the derivative of a time.
struct Hand<'a> {
    clock: &'a Clock,
    of_events: Vec<(usize, f64)>,
    /// That of the jump which the solution makes now, if it makes one.
    of_jump: Option<f64>,
    /// That of whatever brings on further events.
    of_cause: f64,
    of_output: Option<f64>,
}

impl<'a> Moment<'a> {
    /// Call it before any of the events acts. `log` holds the earlier ones.
    pub fn new(
        system: &'a System,
        course: &mut Course,
        time: f64,
        due: &Due,
        log: &[Occurrence],
    ) -> Result<Self, Failure> {
        let mut moment = Self { system, time, hands: Vec::new(), is_pending: false };
        let Some(timing) = system.timing() else { return Ok(moment) };
        let (events, [start, end]) = (&system.model().events, system.span());
        let jump = switch_at(&timing.clocks[0], time).map(|own| own.0);
        let before = Snapshot { time: jump.map_or(time, |jump| jump.sides[0]), ..course.snapshot(time) };
        let value = |expr: Expr| Formula::new(system, expr).scalar(&before);
        let switches = timing.clocks[0].switches.iter().map(|own| own.0.at).filter(|&at| at <= time);
        let last_jump = switches.chain(log.last().map(|own| own.time)).fold(start, f64::max);
        let acts = |event: usize| matches!(events[event].effect, Effect::Act(_));
        let jumps_now = due.is_empty() || due.iter().any(|&event| acts(event));
        for clock in &timing.clocks {
            let (shift, of_switch) = (value(clock.shift), switch_at(clock, time).map(|own| own.1));
            let of_event = |&event: &usize| {
                let causes = clock.causes[event].iter().map(|cause| (value(cause[0]).abs(), cause[1]));
                let nearest =
                    causes.filter(|own| own.0 <= MET * (end - start)).min_by(|a, b| a.0.total_cmp(&b.0));
                match nearest {
                    Some((_, derivative)) if time > start => (event, value(derivative)),
                    _ if time - last_jump <= JUST_BEFORE * (end - start) => {
                        (event, of_switch.unwrap_or(shift))
                    }
                    _ => (event, f64::NAN),
                }
            };
            let of_events: Vec<(usize, f64)> = due.iter().map(of_event).collect();
            let mut of_jumps = of_events.iter().filter(|own| acts(own.0)).map(|own| own.1).chain(of_switch);
            let of_jump = of_jumps.next();
            if let Some((next, note)) = of_jump.zip(clock.next_shift).filter(|_| jumps_now) {
                if !next.is_finite() || of_jumps.any(|other| !is_together(next, other)) {
                    return Err(no_derivative(clock, time, next));
                }
                let is_new = !is_together(next, shift);
                course.note(note, if is_new { next } else { shift });
                moment.is_pending |= is_new;
                for &(measure, rate) in clock.carried.iter().filter(|_| is_new) {
                    course.note(measure, before.tallies[measure].at(0.0) + (next - shift) * value(rate));
                }
            }
            moment.hands.push(Hand {
                clock,
                of_events,
                of_jump,
                of_cause: of_jump.unwrap_or(shift),
                of_output: None,
            });
        }
        // A release reads the unknowns alone, so `τ` must be among them by then.
        let releases = due.iter().any(|&event| !events[event].masses.is_empty());
        if let Some(shift) = timing.shift.filter(|_| releases && std::mem::take(&mut moment.is_pending)) {
            actions::apply(system, course, &events[shift], time)?;
        }
        Ok(moment)
    }

    /// Takes note of an event that comes now, and returns the one whose assignments are to be made.
    pub fn take(&mut self, event: usize, course: &mut Course) -> &'a Event {
        let events = &self.system.model().events;
        for hand in &mut self.hands {
            let own = hand.of_events.iter().find(|own| own.0 == event).map_or(hand.of_cause, |own| own.1);
            match events[event].effect {
                Effect::Note(time) => {
                    hand.clock
                        .first_times
                        .iter()
                        .filter(|note| note.0 == time)
                        .for_each(|note| course.note(note.1, own));
                }
                Effect::Stop => {
                    hand.of_output = Some(own);
                    hand.clock.of_output.into_iter().for_each(|note| course.note(note, own));
                }
                Effect::Output => _ = hand.of_output.get_or_insert(own),
                Effect::Act(_) | Effect::Start(_) => {}
            }
        }
        let shifted = self.system.timing().and_then(|timing| timing.shifted[event]);
        &events[shifted.filter(|_| std::mem::take(&mut self.is_pending)).unwrap_or(event)]
    }

    /// Tells the output at this time, if there is one, how its time moves. If that is fixed while a jump moves
    /// through it, the results have no derivative.
    pub fn mark(&self, last_output: Option<&mut Snapshot>) {
        let Some(snapshot) = last_output.filter(|own| own.time == self.time) else { return };
        for Hand { clock, of_jump, of_output, .. } in &self.hands {
            let moves = of_jump.is_some_and(|own| own != 0.0).then_some(f64::NAN);
            if let Some((note, own)) = clock.of_output.zip(of_output.or(moves)) {
                snapshot.tallies[note] = Tally::Number(own);
            }
        }
    }
}

/// For a step that has ended on a break in the data. Returns whether the stepper has started afresh.
pub fn pass_break(
    system: &System,
    course: &mut Course,
    time: f64,
    last_output: Option<&mut Snapshot>,
) -> Result<bool, Failure> {
    let Some(Timing { clocks, shift: Some(shift), .. }) = system.timing() else { return Ok(false) };
    if switch_at(&clocks[0], time).is_none() {
        return Ok(false);
    }
    let moment = Moment::new(system, course, time, &Due::new(), &[])?;
    moment.mark(last_output.filter(|_| moment.hands.iter().any(|hand| hand.of_jump != Some(0.0))));
    Ok(moment.is_pending && actions::apply(system, course, &system.model().events[*shift], time)?)
}

fn switch_at(clock: &Clock, time: f64) -> Option<(Jump, f64)> {
    let next = clock.switches.get(clock.switches.partition_point(|own| own.0.sides[1] < time));
    next.copied().filter(|own| own.0.sides[0] <= time)
}

fn is_together(a: f64, b: f64) -> bool {
    (a - b).abs() <= TOGETHER * a.abs().max(b.abs())
}

fn no_derivative(clock: &Clock, time: f64, first: f64) -> Failure {
    let why = match first.is_finite() {
        true => "two jumps or events meet here, and it moves them apart",
        false => "the test of an event does not cross its threshold at a finite rate",
    };
    Failure::bare(time, None, format!("there is no derivative by `{}`: {why}", clock.param))
}
