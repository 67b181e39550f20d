//! One pass of a method over the time span: output times, breaks in the data, events and interruption.

use super::audit::Audit;
use super::events::{Events, Verdict};
use super::recorder::Recorder;
use super::watcher::Watcher;
use crate::diagnostic::{Diagnostic, brief};
use crate::solution::{Doubts, Snapshot, Solution, Stats, Status, Trace};
use crate::solvers::{Failure, Goal, Magnification, Options, Setback, Started, Stepper};
use crate::system::System;

/// The most numbers that a run keeps for its output times: 400 MB.
const MAX_KEPT_NUMBERS: usize = 50_000_000;

/// What the passes of one run share.
pub struct Runner<'a, 'w> {
    system: &'a System,
    options: &'a Options,
    watcher: &'a Watcher<'w>,
}

/// A pass that has ended, well or not.
pub struct Pass {
    solution: Solution,
    audit: Audit,
    magnification: Magnification,
    work: usize,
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

    /// Its tries, times its most elements, times the square of its fields. One takes about 2 µs.
    pub fn work(&self) -> usize {
        self.work
    }
}

fn work(system: &System, stats: &Stats) -> usize {
    (stats.steps + stats.rejected) * stats.max_elements * system.model().fields.len().pow(2)
}

impl<'a, 'w> Runner<'a, 'w> {
    pub fn new(system: &'a System, options: &'a Options, watcher: &'a Watcher<'w>) -> Self {
        Self { system, options, watcher }
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    pub fn options(&self) -> &'a Options {
        self.options
    }

    /// Runs a stepper to its end. Past `most_work` it is interrupted.
    pub fn run(&self, started: Started, trace: bool, most_work: usize) -> Result<Pass, Diagnostic> {
        let (&Self { system, options, watcher }, span) = (self, self.system.binding.span);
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
            measured: None,
            stats: Stats::default(),
            warnings: Vec::new(),
            doubts: Doubts::default(),
            trace: Trace::default(),
        };
        let mut audit = Audit::new(system, options);
        let (outcome, magnification) = match started {
            Err(Setback::Mistake(mistake)) => return Err(mistake),
            Err(Setback::Failed(failure)) => (Err(failure), Magnification::default()),
            Ok(mut stepper) => {
                let (recorder, solution) = (span.filter(|_| trace).map(Recorder::new), &mut solution);
                let run = Run {
                    system,
                    stepper: &mut *stepper,
                    watcher,
                    most_work,
                    recorder,
                    audit: &mut audit,
                    solution,
                    kept: 0,
                };
                (run.complete(), stepper.magnification())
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
        Ok(Pass { work: work(system, &solution.stats), solution, audit, magnification })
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

struct Run<'a, 'w> {
    system: &'a System,
    stepper: &'a mut dyn Stepper,
    watcher: &'a Watcher<'w>,
    most_work: usize,
    recorder: Option<Recorder>,
    audit: &'a mut Audit,
    /// Its `t_end` is the time reached so far.
    solution: &'a mut Solution,
    /// How many numbers the snapshots hold.
    kept: usize,
}

impl Run<'_, '_> {
    fn complete(mut self) -> Result<Status, Failure> {
        let outcome = match self.system.binding.span {
            Some(span) => self.march(span),
            None => self.settle(),
        };
        if self.system.binding.span.is_some() {
            self.conclude(&outcome);
        }
        self.solution.stats = self.stepper.stats();
        self.solution.warnings = self.stepper.warnings();
        outcome
    }

    fn settle(&mut self) -> Result<Status, Failure> {
        loop {
            let fraction = self.stepper.step(Goal { limit: 1.0, output: 1.0 })?;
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
        let events = Events::new(self.system);
        self.advance(start)?;
        if events.hold_at(self.stepper, start) {
            return Ok(Status::Stopped);
        }
        while self.solution.t_end < end {
            let from = self.solution.t_end;
            let limit = next_break(self.system, from).unwrap_or(end);
            let reached = self.stepper.step(Goal { limit, output: self.next_output().unwrap_or(end) })?;
            let reached = match events.judge(self.stepper, from, reached)? {
                Verdict::Stop(time) => return self.advance(time).map(|()| Status::Stopped),
                Verdict::GoOn(time) => time,
            };
            self.advance(reached)?;
            if reached >= limit && limit < end {
                self.stepper.restart();
            }
            if self.must_stop(reached, (reached - start) / (end - start)) && reached < end {
                return Ok(Status::Interrupted);
            }
        }
        Ok(Status::Done)
    }

    fn must_stop(&self, time: f64, fraction: f64) -> bool {
        self.watcher.after_step(time, fraction).is_break()
            || self.most_work < usize::MAX && work(self.system, &self.stepper.stats()) > self.most_work
    }

    fn next_output(&self) -> Option<f64> {
        self.system.binding.times.get(self.solution.snapshots.len()).copied()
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
            recorder.record(self.stepper, self.solution.t_end, reached);
        }
        self.audit.observe(self.stepper, reached);
        self.solution.t_end = reached;
        Ok(())
    }

    fn keep(&mut self, time: f64) -> Result<(), Failure> {
        let snapshot = Snapshot { time, ..self.stepper.snapshot(time) };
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
        if let Some(recorder) = self.recorder.take() {
            let kept = self.solution.snapshots.last().filter(|snapshot| snapshot.time == end).cloned();
            let last = kept.or_else(|| outcome.is_ok().then(|| self.stepper.snapshot(end)));
            self.solution.trace = recorder.finish(end, last);
        }
    }
}
