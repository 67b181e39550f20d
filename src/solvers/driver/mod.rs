//! Runs any method over the time span, and checks its result.

mod actions;
mod audit;
mod check;
mod course;
mod curve;
mod events;
mod pace;
mod pass;
mod progress;
mod recheck;
mod recorder;
mod trigger;
mod watcher;

pub use progress::Progress;

use super::{Class, Interrupt, Options};
use crate::diagnostic::Diagnostic;
use crate::solution::Solution;
use crate::system::System;
use pass::{Runner, next_break};
use watcher::{Watch, Watcher};

/// What the caller lends to a run.
pub struct Context<'a> {
    /// Seconds since the work on this problem began.
    pub clock: &'a dyn Fn() -> f64,
    /// Called after each step, and now and then inside a long one. It may break the run off.
    pub watch: Watch<'a>,
    /// Whether to record a trace of the run.
    pub trace: bool,
}

/// Solves. An error means that the method does not suit the problem.
pub fn solve(system: &System, options: &Options, context: Context) -> Result<Solution, Diagnostic> {
    let watcher = Watcher::new(context.watch, system.span()[0]);
    let cuts_step = |unknowns| watcher.cuts_step(unknowns);
    let interrupt = Interrupt::new(&cuts_step);
    let runner = Runner::new(system, options, &watcher);
    let first = runner.run((options.method.start)(system, options, interrupt), context.trace, None)?;
    let mut solution = match options.method.class {
        Class::General => recheck::apply(first, &runner, context.trace),
        Class::Published { .. } => first.into_solution(),
    };
    check::apply(&mut solution, options, interrupt);
    solution.stats.seconds = (context.clock)();
    Ok(solution)
}
