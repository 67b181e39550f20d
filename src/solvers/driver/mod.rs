//! Runs any method over the time span, and checks its result.

mod actions;
mod audit;
mod check;
mod climb;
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
mod records;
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
use particle::{Regrid, Scout};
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
    let first_pass = |runner: Runner, trace| {
        runner.run((options.method.start)(runner.system(), options, interrupt), trace, None)
    };
    let on_its_grid = |system: &System, trace: bool, scout: Option<&Scout>| match system.model().is_infinite()
    {
        true => cutoff::search(Subject::Fields, options.number("tol"), |factor, far, fence| {
            let mut wider = system.widened(factor)?;
            wider.binding.far = far;
            first_pass(Runner::new(&wider, options, &watcher).within(fence), trace)
        }),
        false => Ok(Outcome {
            attempt: first_pass(Runner::new(system, options, &watcher).with_scout(scout), trace)?,
            warnings: Vec::new(),
        }),
    };
    let traced = |system: &System, scout: Option<&Scout>| on_its_grid(system, context.trace, scout);
    let (Outcome { attempt: first, warnings }, of_thinning) = match regrid {
        Some(regrid) => (particle::search(system, options.number("tol"), regrid, traced)?, None),
        None => {
            match records::thinned(system, options, context.trace, |own, trace| on_its_grid(own, trace, None))
            {
                Some(thinned) => thinned,
                None => (traced(system, None)?, None),
            }
        }
    };
    let (first, ref options) = fallback::apply(first, options, &watcher, context.trace)?;
    let solved = first.solution().system.clone();
    let runner = Runner::new(&solved, options, &watcher);
    let mut solution = match options.method.class {
        Class::General => recheck::apply(first, &runner, regrid, context.trace),
        Class::Published { .. } => first.into_solution(),
    };
    of_thinning.into_iter().for_each(|errors| solution.count_errors(errors));
    solution.warnings.splice(..0, warnings);
    solution.warnings.extend(options.tol().and_then(|tol| unresolved(&solution, tol)));
    solution.warnings.extend_from_slice(system.omissions());
    check::apply(&mut solution, options, interrupt);
    solution.stats.seconds = (context.clock)();
    Ok(solution)
}
