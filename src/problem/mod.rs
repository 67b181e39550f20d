//! The public facade: a problem from its text to its solution.

mod clock;
mod derivatives;
mod draft;
mod error;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod expression;
mod forms;
mod particle;
mod readings;
mod recall;
mod source;
mod spectrum;

use std::collections::HashMap;
use std::io;
use std::ops::ControlFlow;
use std::path::Path;

pub(crate) use clock::Stopwatch;
pub(crate) use derivatives::Wanted;
pub(crate) use draft::{Changes, Draft};
pub use error::Error;
pub(crate) use expression::{Expression, Solved};
pub(crate) use source::{Source, read_file};

use crate::diagnostic::Diagnostic;
use crate::model::Model;
use crate::solution::Solution;
use crate::solvers::driver::{self, Context, Progress};
use crate::solvers::{Interrupt, Options, Setback};
use crate::syntax::ast::StatementKind;
use crate::system::System;

/// A problem that has been checked and is ready to solve.
///
/// Clones are cheap and share what was compiled, so threads can each solve one with their own params.
///
/// ```
/// use escarp::{Problem, Status};
///
/// let mut problem = Problem::parse(
///     "param D = 1
///      x in [0, pi]; t in [0, 1]
///      u_t = D*u_xx
///      u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0
///      report heat = integral(u)",
/// )?;
/// problem.set("D", 0.5)?;
/// problem.set_times(&[1.0])?;
///
/// let solution = problem.solve()?;
/// assert_eq!(solution.status(), Status::Done);
/// let u = solution.sample("u", 0, &[1.0]).unwrap();
/// assert!((u[0] - (-0.5_f64).exp() * 1_f64.sin()).abs() < 1e-4);
/// let heat = solution.series("heat").unwrap();
/// assert!((heat[0] - 2.0 * (-0.5_f64).exp()).abs() < 1e-4);
/// # Ok::<(), escarp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) draft: Draft,
    pub(crate) changes: Changes,
    pub(crate) system: System,
    /// The same with derivatives by params, if any are needed.
    extended: Option<System>,
    pub(crate) options: Options,
    /// With an `eigenvalues` statement, `system` only names the results.
    pub(crate) spectral: Option<spectrum::Spectral>,
    /// The time that it took to compile and to bind.
    seconds: f64,
}

impl Problem {
    /// Reads a problem that uses no `table`.
    ///
    /// ```
    /// let text = "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = sinn(x); u(0, t) = u(1, t) = 0";
    /// let error = escarp::Problem::parse(text).unwrap_err();
    /// let mistake = &error.diagnostics()[0];
    /// assert_eq!(&text[mistake.range().unwrap()], "sinn");
    /// ```
    pub fn parse(text: &str) -> Result<Self, Error> {
        let refuse = |_: &str| Err(io::Error::other("tables need `Problem::load` or `Problem::parse_with`"));
        Self::parse_with(text, refuse)
    }

    /// Reads a problem. `read` gives the bytes of each file that a `table` names.
    pub fn parse_with(text: &str, mut read: impl FnMut(&str) -> io::Result<Vec<u8>>) -> Result<Self, Error> {
        Draft::compile_with(Source::new("", text), &mut read)?.bind(Changes::default())
    }

    /// Reads a `.pde` file. Its tables are found from its folder.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Draft::compile(Source::load(path.as_ref())?)?.bind(Changes::default())
    }

    /// What is allowed in the text but probably not meant, with the params as they are now.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.model().warnings
    }

    /// Each param with the value that it has now, in the order of the text. Those of a list are named as `D[2]`.
    pub fn params(&self) -> Vec<(&str, f64)> {
        let values: HashMap<&str, &f64> = self.draft.param_names().zip(&self.system.binding.params).collect();
        let params = self.draft.expansion().ast().statements.iter().filter_map(|statement| {
            let StatementKind::Param { name, .. } = &statement.kind else { return None };
            Some((name.text.as_str(), **values.get(name.text.as_str())?))
        });
        params.collect()
    }

    /// Changes a param, and those that use it, just as an edit of the text would. The problem is compiled again
    /// only if the new value changes its form.
    /// After an error from this or another setter, the problem is as it was.
    pub fn set(&mut self, param: &str, value: f64) -> Result<(), Error> {
        self.changed(|changes| changes.set(param, value)).map(|changed| *self = changed)
    }

    /// Replaces the `method` line. The text is what follows that word, such as `auto(tol = 1e-8)`.
    pub fn set_method(&mut self, method: &str) -> Result<(), Error> {
        self.changed(|changes| changes.method = Some(method.to_owned())).map(|changed| *self = changed)
    }

    /// Replaces the output times. A run still covers the whole time span.
    pub fn set_times(&mut self, times: &[f64]) -> Result<(), Error> {
        self.changed(|changes| changes.times = Some(times.to_vec())).map(|changed| *self = changed)
    }

    /// Solves. An error means that the method cannot take the problem; a run that fails on the way is a
    /// [`Solution`] that says so.
    pub fn solve(&self) -> Result<Solution, Error> {
        self.solve_with(|_| ControlFlow::Continue(()))
    }

    /// Solves, and calls `watch` after each step, and now and then inside a long one. If that breaks, the
    /// solution holds what was computed.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let text = "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = x*(1 - x); u(0, t) = u(1, t) = 0";
    /// let solution = escarp::Problem::parse(text)?.solve_with(|progress| {
    ///     if progress.time() < 0.5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// })?;
    /// assert_eq!(solution.status(), escarp::Status::Interrupted);
    /// assert!(solution.times().last() >= Some(&0.5));
    /// # Ok::<(), escarp::Error>(())
    /// ```
    pub fn solve_with(&self, mut watch: impl FnMut(&Progress) -> ControlFlow<()>) -> Result<Solution, Error> {
        self.run(false, &mut watch)
    }

    /// [`Problem::solve_with`], with a trace of the run if asked.
    pub(crate) fn run(
        &self,
        trace: bool,
        watch: &mut dyn FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Solution, Error> {
        let stopwatch = Stopwatch::start();
        if let Some(spectral) = &self.spectral {
            let mut solution = spectral.solve(self, watch)?;
            spectral.differentiate(self, &mut solution, watch)?;
            solution.stats.seconds = self.seconds + stopwatch.seconds();
            return Ok(solution);
        }
        let context = Context { clock: &|| self.seconds + stopwatch.seconds(), watch, trace };
        let regrid = |like: &System, grid| self.regridded(like, grid);
        let is_open = self.model().particle.is_some() && self.changes.grid.is_none();
        let solved =
            driver::solve_on_grids(&self.solved_system(), is_open.then_some(&regrid), &self.options, context);
        let mut solution = solved.map_err(|mistake| self.draft.error(vec![mistake]))?;
        solution.doubts.cite(self.warnings(), |byte| self.draft.source.line_of(byte));
        let lines: Vec<usize> = solution
            .system
            .model()
            .events
            .iter()
            .map(|event| self.draft.source.line_of(event.span.start))
            .collect();
        solution.events.iter_mut().for_each(|own| own.line = lines[own.event]);
        Ok(solution)
    }

    /// Finds, without taking a step, the mistakes that only the method can see.
    pub(crate) fn check_start(&self) -> Result<(), Error> {
        match (self.options.method.start)(self.equations(), &self.options, Interrupt::AT_ONCE) {
            Err(Setback::Mistake(mistake)) => Err(self.draft.error(vec![mistake])),
            Ok(_) | Err(Setback::Failed(_)) => Ok(()),
        }
    }

    /// The same text with further changes.
    pub(crate) fn changed(&self, edit: impl FnOnce(&mut Changes)) -> Result<Self, Error> {
        let mut changes = self.changes.clone();
        edit(&mut changes);
        self.draft.bind(changes)
    }

    /// The system that holds the equations of the text.
    pub(crate) fn equations(&self) -> &System {
        self.spectral.as_ref().map_or(&self.system, spectrum::Spectral::operator)
    }

    pub(crate) fn model(&self) -> &Model {
        self.system.model()
    }
}
