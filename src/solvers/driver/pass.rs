//! One pass of a method over the time span: output times, breaks in the data, events and interruption.

use super::actions;
use super::audit::Audit;
use super::course::Course;
use super::cutoff::{Attempt, Fence};
use super::events::{Due, Events, Verdict};
use super::pace::{Allowance, Pace};
use super::particle::Scout;
use super::recorder::Recorder;
use super::timing::{self, Moment};
use super::watcher::Watcher;
use crate::diagnostic::{Diagnostic, brief};
use crate::model::Effect;
use crate::solution::{Doubts, Occurrence, Snapshot, Solution, Stats, Status, Trace};
use crate::solvers::{Failure, Goal, Magnification, Options, Setback, Started};
use crate::system::System;

/// The most numbers that a run keeps for its output times: 400 MB.
const MAX_KEPT_NUMBERS: usize = 50_000_000;

/// This many updates of a field in a finite volume count as one unit of work.
const UPDATES_IN_A_UNIT: usize = 60;

/// What the passes of one run share.
pub struct Runner<'a, 'w> {
    system: &'a System,
    options: &'a Options,
    watcher: &'a Watcher<'w>,
    fence: Option<&'a Fence>,
    scout: Option<&'a Scout>,
}

/// A pass that has ended, well or not.
pub struct Pass {
    solution: Solution,
    audit: Audit,
    magnification: Magnification,
    work: usize,
    pace: Pace,
}

impl Pass {
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    pub fn into_solution(mut self) -> Solution {
        self.solution.doubts = Doubts::new(self.audit.findings(&self.solution, self.magnification.error()));
        self.solution
    }

    pub fn magnification(&self) -> Magnification {
        self.magnification
    }

    /// Its Newton iterations, times its most elements, times the square of its fields; and what its results over time took.
    /// One takes about 2 µs.
    pub fn work(&self) -> usize {
        self.work
    }

    pub fn pace(&self) -> &Pace {
        &self.pace
    }
}

impl Attempt for Pass {
    fn solution(&self) -> &Solution {
        &self.solution
    }

    fn solution_mut(&mut self) -> &mut Solution {
        &mut self.solution
    }
}

fn work(system: &System, stats: &Stats, weight: Option<usize>) -> usize {
    let count = |name: &str| stats.more.iter().find(|(key, _)| *key == name).map_or(0, |count| count.1);
    count("newton_iterations") * stats.max_elements * weight.unwrap_or(system.model().fields.len().pow(2))
        + count("cell_updates") / UPDATES_IN_A_UNIT
}

impl<'a, 'w> Runner<'a, 'w> {
    pub fn new(system: &'a System, options: &'a Options, watcher: &'a Watcher<'w>) -> Self {
        Self { system, options, watcher, fence: None, scout: None }
    }

    /// One whose passes end when they come near the cut-off of an infinite domain.
    pub fn within(self, fence: &'a Fence) -> Self {
        Self { fence: Some(fence), ..self }
    }

    /// One whose passes end if their first outputs show that the grid of a particle is too coarse.
    pub fn with_scout(self, scout: Option<&'a Scout>) -> Self {
        Self { scout, ..self }
    }

    pub fn with_system<'s>(&self, system: &'s System) -> Runner<'s, 'w>
    where
        'a: 's,
    {
        Runner::new(system, self.options, self.watcher)
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    pub fn options(&self) -> &'a Options {
        self.options
    }

    /// Runs a stepper to its end. It is interrupted once its allowance proves too small.
    pub fn run(
        &self,
        started: Started,
        trace: bool,
        allowance: Option<Allowance>,
    ) -> Result<Pass, Diagnostic> {
        let (&Self { system, options, watcher, fence, scout }, span) = (self, self.system.binding.span);
        let mut solution = Solution {
            system: system.clone(),
            method: options.method.name,
            method_line: options.line(),
            is_nodal: options.method.is_nodal(),
            status: Status::Done,
            message: None,
            t_end: system.span()[0],
            times: Vec::new(),
            snapshots: Vec::new(),
            at_end: None,
            events: Vec::new(),
            measured: None,
            stats: Stats::default(),
            warnings: Vec::new(),
            doubts: Doubts::default(),
            trace: Trace::default(),
        };
        let (mut audit, mut pace) = (Audit::new(system.plain(), options), Pace::default());
        let mut tallying = 0;
        let (outcome, magnification, weight) = match started {
            Err(Setback::Mistake(mistake)) => return Err(mistake),
            Err(Setback::Failed(failure)) => (Err(failure), Magnification::default(), None),
            Ok(mut stepper) => {
                let (recorder, solution) = (span.filter(|_| trace).map(Recorder::new), &mut solution);
                let run = Run {
                    system,
                    course: Course::new(system, &mut *stepper),
                    watcher,
                    fence,
                    scout,
                    allowance,
                    pace: &mut pace,
                    recorder,
                    audit: &mut audit,
                    solution,
                    kept: 0,
                };
                let outcome;
                (outcome, tallying) = run.complete();
                (outcome, stepper.magnification(), stepper.weight())
            }
        };
        let outcome = if watcher.has_cut_a_step() { Ok(Status::Interrupted) } else { outcome };
        solution.status = *outcome.as_ref().unwrap_or(&Status::Failed);
        solution.message = match outcome {
            Err(failure) => Some(explain(system, &failure)),
            Ok(Status::Interrupted) => Some(format!("interrupted{}", when(system, solution.t_end))),
            Ok(_) => None,
        };
        solution.times = solution.snapshots.iter().map(|snapshot| snapshot.time).collect();
        Ok(Pass {
            work: work(system, &solution.stats, weight) + tallying,
            solution,
            audit,
            magnification,
            pace,
        })
    }
}

/// The first jump or kink of the data after this time.
pub fn next_break(system: &System, time: f64) -> Option<f64> {
    let breaks = &system.landmarks.time.breaks;
    breaks.get(breaks.partition_point(|jump| jump.at <= time)).map(|jump| jump.at)
}

fn when(system: &System, time: f64) -> String {
    system.binding.span.map_or(String::new(), |_| format!(" at t = {}", brief(time)))
}

fn explain(system: &System, failure: &Failure) -> String {
    let space = &system.model().space.name;
    let place = failure.place.map_or(String::new(), |x| format!(" near {space} = {}", brief(x)));
    let advice = failure.advice.as_ref().map_or(String::new(), |advice| format!("; {advice}"));
    format!("failed{}{place}: {}{advice}", when(system, failure.time), failure.cause)
}

/// What comes of a step, or of the events in it.
#[derive(Clone, Copy, PartialEq)]
enum Sequel {
    GoOn,
    /// An action has ended the step.
    Restart,
    /// The stepper has gone back to its checkpoint, at this time.
    Back(f64),
    Stop,
}

struct Run<'a, 'w> {
    system: &'a System,
    course: Course<'a>,
    watcher: &'a Watcher<'w>,
    fence: Option<&'a Fence>,
    scout: Option<&'a Scout>,
    allowance: Option<Allowance<'a>>,
    pace: &'a mut Pace,
    recorder: Option<Recorder>,
    audit: &'a mut Audit,
    /// Its `t_end` is the time reached so far.
    solution: &'a mut Solution,
    /// How many numbers the snapshots hold.
    kept: usize,
}

impl Run<'_, '_> {
    /// With the work that the results over time took.
    fn complete(mut self) -> (Result<Status, Failure>, usize) {
        let outcome = match self.system.binding.span {
            Some(span) => self.march(span),
            None => self.settle(),
        };
        if self.system.binding.span.is_some() {
            self.conclude(&outcome);
        }
        self.solution.stats = self.course.stepper().stats();
        self.solution.warnings = self.course.stepper().warnings();
        (outcome, self.course.work())
    }

    fn settle(&mut self) -> Result<Status, Failure> {
        loop {
            let fraction = self.course.stepper().step(Goal { limit: 1.0, output: 1.0 })?;
            if fraction >= 1.0 {
                self.keep(1.0)?;
                self.solution.snapshots[0].time = 0.0;
                return Ok(Status::Done);
            }
            if self.must_stop(self.solution.t_end, fraction) {
                return Ok(Status::Interrupted);
            }
        }
    }

    fn march(&mut self, [start, end]: [f64; 2]) -> Result<Status, Failure> {
        let mut events = Events::new(self.system);
        let due = events.at_start(&self.course);
        if self.happen(&mut events, start, due)? == Sequel::Stop {
            return Ok(Status::Stopped);
        }
        let mut checkpoint =
            (events.standing().clone(), self.course.ledger().clone(), self.solution.events.len());
        while self.solution.t_end < end {
            if self.course.stepper().is_at_checkpoint() {
                checkpoint =
                    (events.standing().clone(), self.course.ledger().clone(), self.solution.events.len());
            }
            match self.step(&mut events)? {
                Sequel::Stop => return Ok(Status::Stopped),
                Sequel::Back(time) => {
                    events.restore(checkpoint.0.clone());
                    self.course.restore(checkpoint.1.clone());
                    self.solution.events.truncate(checkpoint.2);
                    self.advance(time)?;
                }
                Sequel::GoOn | Sequel::Restart => {}
            }
            let reached = self.solution.t_end;
            self.pace.note_step(reached);
            let is_fenced = self.fence.is_some_and(|fence| {
                fence.stops(self.system, &self.course.snapshot_for(reached, &|_| false))
            });
            let is_futile = is_fenced || self.scout.is_some_and(|scout| scout.stops(self.solution));
            if (self.must_stop(reached, (reached - start) / (end - start)) || is_futile) && reached < end {
                return Ok(Status::Interrupted);
            }
        }
        Ok(Status::Done)
    }

    /// Takes one step, and follows it to its end or to the first event that cuts it short.
    fn step(&mut self, events: &mut Events) -> Result<Sequel, Failure> {
        let (from, end, scheduled) = (self.solution.t_end, self.system.span()[1], events.next_scheduled());
        let limit = next_break(self.system, from).unwrap_or(end);
        let goal =
            Goal { limit: limit.min(scheduled), output: self.next_output().unwrap_or(end).min(scheduled) };
        let mut reached = self.course.stepper().step(goal)?;
        if reached < from {
            return Ok(Sequel::Back(reached));
        }
        loop {
            let (time, mut due) =
                match events.judge(&mut self.course, [from, reached], self.solution.t_end)? {
                    Verdict::Back(time) => return Ok(Sequel::Back(time)),
                    Verdict::Reached { time, due, end } => {
                        reached = end;
                        (time, due)
                    }
                };
            if time >= scheduled {
                due.extend(events.take_scheduled(time));
            }
            match self.happen(events, time, due)? {
                Sequel::GoOn if time < reached => {}
                Sequel::GoOn => break,
                sequel => return Ok(sequel),
            }
        }
        if reached >= limit
            && limit < end
            && !timing::pass_break(self.system, &mut self.course, limit, self.solution.snapshots.last_mut())?
        {
            self.course.stepper().restart();
        }
        Ok(Sequel::GoOn)
    }

    /// Moves on to this time, and lets the events that are due happen, with any that those bring on.
    fn happen(&mut self, events: &mut Events, time: f64, mut due: Due) -> Result<Sequel, Failure> {
        // What is there before the actions at the start is no part of the run.
        let is_start = time == self.system.span()[0] && self.solution.events.is_empty();
        if due.is_empty() || !is_start {
            self.advance(time)?;
        }
        if due.is_empty() {
            return Ok(Sequel::GoOn);
        }
        let (mut sequel, mut is_output) = (Sequel::GoOn, false);
        let mut moment = Moment::new(self.system, &mut self.course, time, &due, &self.solution.events)?;
        while let Some(index) = due.pop_first() {
            let acting = moment.take(index, &mut self.course);
            let (event, mut is_idle) = (&self.system.model().events[index], false);
            match event.effect {
                Effect::Stop => sequel = Sequel::Stop,
                Effect::Output => is_output = true,
                Effect::Note(measure) => self.course.note(measure, time),
                Effect::Act(_) | Effect::Start(_) => {
                    is_idle = !actions::apply(self.system, &mut self.course, acting, time)?;
                    if sequel == Sequel::GoOn && !is_idle {
                        sequel = Sequel::Restart;
                    }
                }
            }
            self.solution.events.push(Occurrence { time, event: index, line: 0, is_idle });
            if !is_idle && !matches!(event.effect, Effect::Stop | Effect::Output) {
                actions::check_pile(self.system, &self.solution.events)?;
                due.extend(events.after_action(&self.course, time, event));
            }
        }
        if let Some(outdated) = self.solution.snapshots.pop_if(|snapshot| snapshot.time == time) {
            (self.kept, is_output) = (self.kept - outdated.numbers(), true);
        }
        if is_output {
            self.keep(time)?;
        }
        moment.mark(self.solution.snapshots.last_mut());
        if is_start {
            self.advance(time)?
        } else {
            self.course.settle(time)
        }
        Ok(sequel)
    }

    fn must_stop(&mut self, time: f64, fraction: f64) -> bool {
        self.watcher.after_step(time, fraction).is_break()
            || self.allowance.is_some_and(|allowance| {
                let (tallying, stepper) = (self.course.work(), self.course.stepper());
                allowance.is_too_small(
                    work(self.system, &stepper.stats(), stepper.weight()) + tallying,
                    self.pace.furthest(time),
                )
            })
    }

    fn next_output(&self) -> Option<f64> {
        let (times, last) = (&self.system.binding.times, self.solution.snapshots.last());
        times.get(last.map_or(0, |last| times.partition_point(|&time| time <= last.time))).copied()
    }

    /// Moves on, or back, to the end of the last step, and keeps the output times up to it.
    fn advance(&mut self, reached: f64) -> Result<(), Failure> {
        while let Some(undone) = self.solution.snapshots.pop_if(|snapshot| snapshot.time > reached) {
            self.kept -= undone.numbers();
        }
        while let Some(time) = self.next_output().filter(|&time| time <= reached) {
            self.keep(time)?;
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.record(&self.course, self.solution.t_end, reached);
        }
        self.audit.observe(self.course.stepper(), reached);
        self.course.settle(reached);
        self.solution.t_end = reached;
        Ok(())
    }

    fn keep(&mut self, time: f64) -> Result<(), Failure> {
        let snapshot = Snapshot { time, ..self.course.snapshot(time) };
        let failure = |cause: &str, advice: Option<&str>| Failure {
            time: self.solution.snapshots.last().map_or(self.solution.t_end, |last| last.time),
            place: None,
            cause: cause.to_owned(),
            advice: advice.map(str::to_owned),
        };
        if !snapshot.is_finite() {
            return Err(failure("the solution is no longer finite at the next output time", None));
        }
        if self.kept + snapshot.numbers() > MAX_KEPT_NUMBERS {
            return Err(failure(
                "the results would take more than 400 MB",
                Some("ask for fewer output times"),
            ));
        }
        self.kept += snapshot.numbers();
        self.solution.snapshots.push(snapshot);
        Ok(())
    }

    /// Adds the last good time of a run that ended early to its outputs, and closes the trace.
    fn conclude(&mut self, outcome: &Result<Status, Failure>) {
        let last_output = self.solution.snapshots.last().map(|snapshot| snapshot.time);
        if let Err(failure) = outcome {
            self.solution.t_end = last_output.map_or(failure.time, |time| time.max(failure.time));
        }
        let end = self.solution.t_end;
        if !matches!(outcome, Ok(Status::Done)) && last_output != Some(end) {
            // If this fails too, the first cause is the one to tell.
            let _ = self.keep(end);
        }
        let kept = self.solution.snapshots.last().filter(|snapshot| snapshot.time == end);
        self.solution.at_end =
            (kept.is_none() && outcome.is_ok()).then(|| Snapshot { time: end, ..self.course.snapshot(end) });
        if let Some(recorder) = self.recorder.take() {
            self.solution.trace = recorder.finish(end, kept.or(self.solution.at_end.as_ref()).cloned());
        }
    }
}
