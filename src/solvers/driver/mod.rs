//! Runs any method over the time span, and checks its result.

mod actions;
mod audit;
mod check;
mod course;
mod curve;
pub mod cutoff;
mod events;
mod fallback;
mod pace;
mod particle;
mod pass;
mod progress;
mod recheck;
mod recorder;
mod timing;
mod trigger;
mod watcher;

pub use particle::unresolved;
pub use progress::Progress;

use super::{Class, Interrupt, Options};
use crate::diagnostic::Diagnostic;
use crate::solution::Solution;
use crate::system::System;
use cutoff::{Outcome, Subject};
use particle::Regrid;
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
    solve_on_grids(system, None, options, context)
}

/// The same, where the driver chooses the grid of a particle if it can `regrid`.
pub fn solve_on_grids(
    system: &System,
    regrid: Option<Regrid>,
    options: &Options,
    context: Context,
) -> Result<Solution, Diagnostic> {
    let watcher = Watcher::new(context.watch, system.span()[0]);
    let cuts_step = |unknowns| watcher.cuts_step(unknowns);
    let interrupt = Interrupt::new(&cuts_step);
    let first_pass = |runner: Runner| {
        runner.run((options.method.start)(runner.system(), options, interrupt), context.trace, None)
    };
    let on_its_grid = |system: &System| match system.model().is_infinite() {
        true => cutoff::search(Subject::Fields, options.number("tol"), |factor, far, fence| {
            let mut wider = system.widened(factor)?;
            wider.binding.far = far;
            first_pass(Runner::new(&wider, options, &watcher).within(fence))
        }),
        false => {
            Ok(Outcome { attempt: first_pass(Runner::new(system, options, &watcher))?, warnings: Vec::new() })
        }
    };
    let Outcome { attempt: first, warnings } = match regrid {
        Some(regrid) => particle::search(system, options.number("tol"), regrid, on_its_grid)?,
        None => on_its_grid(system)?,
    };
    let (first, ref options) = fallback::apply(first, options, &watcher, context.trace)?;
    let solved = (system.model().is_infinite() || regrid.is_some()).then(|| first.solution().system.clone());
    let runner = Runner::new(solved.as_ref().unwrap_or(system), options, &watcher);
    let mut solution = match options.method.class {
        Class::General => recheck::apply(first, &runner, regrid, context.trace),
        Class::Published { .. } => first.into_solution(),
    };
    solution.warnings.splice(..0, warnings);
    solution.warnings.extend(options.tol().and_then(|tol| unresolved(&solution, tol)));
    solution.warnings.extend_from_slice(system.omissions());
    check::apply(&mut solution, options, interrupt);
    solution.stats.seconds = (context.clock)();
    Ok(solution)
}
