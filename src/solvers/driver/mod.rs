//! Runs any method over the time span: output times, breaks in the data, events and interruption.

mod audit;
mod check;
mod events;
mod progress;
mod recorder;
mod watcher;

pub use progress::Progress;

use super::{Failure, Goal, Interrupt, Options, Setback, Stepper};
use crate::diagnostic::{Diagnostic, brief};
use crate::solution::{Doubts, Snapshot, Solution, Stats, Status, Trace};
use crate::system::System;
use audit::Audit;
use events::{Events, Verdict};
use recorder::Recorder;
use watcher::{Watch, Watcher};

/// The most numbers that a run keeps for its output times: 400 MB.
const MAX_KEPT_NUMBERS: usize = 50_000_000;

/// What the caller lends to a run.
pub struct Context<'a> {
    /// Seconds since the work on this problem began.
    pub clock: &'a dyn Fn() -> f64,
    /// Called after each step, and now and then inside a long one. It may break the run off.
    pub watch: Watch<'a>,
    /// Whether to record a [`Trace`].
    pub trace: bool,
}

/// Solves. An error means that the method does not suit the problem.
pub fn solve(system: &System, options: &Options, context: Context) -> Result<Solution, Diagnostic> {
    let span = system.binding.span;
    let mut solution = Solution {
        system: system.clone(),
        method: options.method.name,
        is_nodal: options.method.is_nodal(),
        status: Status::Done,
        message: None,
        t_end: span.map_or(0.0, |span| span[0]),
        times: Vec::new(),
        snapshots: Vec::new(),
        stats: Stats::default(),
        warnings: Vec::new(),
        doubts: Doubts::default(),
        trace: Trace::default(),
    };
    let watcher = Watcher::new(context.watch, solution.t_end);
    let cuts_step = |unknowns| watcher.cuts_step(unknowns);
    let interrupt = Interrupt::new(&cuts_step);
    let mut audit = Audit::new(system, options);
    let mut started = (options.method.start)(system, options, interrupt);
    let outcome = match &mut started {
        Err(Setback::Mistake(mistake)) => return Err(mistake.clone()),
        Err(Setback::Failed(failure)) => Err(failure.clone()),
        Ok(stepper) => {
            let recorder = span.filter(|_| context.trace).map(Recorder::new);
            let (watcher, audit, solution) = (&watcher, &mut audit, &mut solution);
            Run { system, stepper: &mut **stepper, watcher, recorder, audit, solution, kept: 0 }.complete()
        }
    };
    drop(started);
    let outcome = if watcher.has_cut_a_step() { Ok(Status::Interrupted) } else { outcome };
    solution.status = *outcome.as_ref().unwrap_or(&Status::Failed);
    solution.message = match outcome {
        Err(failure) => Some(explain(system, &failure)),
        Ok(Status::Interrupted) => Some(format!("interrupted{}", when(system, solution.t_end))),
        Ok(_) => None,
    };
    solution.times = solution.snapshots.iter().map(|snapshot| snapshot.time).collect();
    check::apply(&mut solution, options, interrupt);
    solution.doubts = Doubts::new(audit.findings(&solution));
    solution.stats.seconds = (context.clock)();
    Ok(solution)
}

/// The first jump or kink of the data after this time.
fn next_break(system: &System, time: f64) -> Option<f64> {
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
            if self.watcher.after_step(self.solution.t_end, fraction).is_break() {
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
            if self.watcher.after_step(reached, (reached - start) / (end - start)).is_break() && reached < end
            {
                return Ok(Status::Interrupted);
            }
        }
        Ok(Status::Done)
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
