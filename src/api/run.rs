//! A solution as a function of place and time.

use std::fmt;
use std::io::Write;
use std::ops::ControlFlow;

use crate::diagnostic::Diagnostic;
use crate::output::{csv, json, npz, restated, summary};
use crate::problem::{Error, Problem, Solved};
use crate::solution::{Places, Snapshot, Solution};
use crate::solvers::driver::Progress;
use crate::system::SavedState;

/// As many as a run may have output times.
const MAX_TIMES: usize = 100_000;

/// A problem together with its solution. It displays as the summary that `escarp run` prints.
///
/// A method that takes `watch` may solve again, and calls that as [`Problem::solve_with`] does.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let text = "x in [0, pi]; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0";
/// let go_on = |_: &_| ControlFlow::Continue(());
/// let run = escarp::Run::solve(escarp::Problem::parse(text)?, go_on)?;
/// let slope = run.evaluate("u_x", Some(&[0.37]), Some(&[0.0]), go_on)?;
/// assert!((slope[0] - (-0.37_f64).exp()).abs() < 1e-3);
/// # Ok::<(), escarp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Run {
    problem: Problem,
    solution: Solution,
}

impl Run {
    /// Solves the problem, and keeps it.
    pub fn solve(problem: Problem, watch: impl FnMut(&Progress) -> ControlFlow<()>) -> Result<Self, Error> {
        Ok(Self { solution: problem.solve_with(watch)?, problem })
    }

    /// What was solved.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// What was computed at the output times.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// Any expression that a report could hold, at each of the places for one time after another.
    ///
    /// The times are by default the one that the expression names, or else the output times. Any others take a
    /// second solve. What does not vary in space needs no places. A place outside the domain gives NaN.
    pub fn evaluate(
        &self,
        expression: &str,
        times: Option<&[f64]>,
        places: Option<&[f64]>,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Vec<f64>, Error> {
        let typed: Solved;
        let (column, named) = match self.solution.column(expression) {
            Some(column) => (column, None),
            None => {
                typed = restated::expression(&self.problem, expression)?;
                typed.check_on(&self.solution)?;
                (typed.column(), typed.time())
            }
        };
        let refusal =
            |what: &str, help: &str| Diagnostic::new(format!("`{expression}` {what}")).with_help(help).into();
        if column.is_field && places.is_none() {
            return Err(refusal("varies in space", "give the places at which to take it"));
        }
        if named.is_some() && times.is_some() {
            return Err(refusal("names a time of its own", "write `t` there"));
        }
        let times = times.or(named.as_ref().map(std::slice::from_ref));
        within_limit(
            times.map_or(self.solution.times().len(), <[f64]>::len),
            places.map_or(1, <[f64]>::len),
        )?;
        if times.is_some_and(|times| times.len() > MAX_TIMES) {
            return Err(Error::new(format!("these are more times than the limit of {MAX_TIMES}")));
        }
        let recalled = match times {
            Some(times) if self.solution.is_steady() && times.iter().all(|&time| time == 0.0) => {
                Some(self.solution.snapshots.iter().cycle().take(times.len()).cloned().collect())
            }
            Some(times) => {
                Some(self.problem.recall(&self.solution, times, |again, _| again.solve_with(watch))?)
            }
            None => None,
        };
        let row = |snapshot: &Snapshot| match places {
            Some(places) if column.is_field => column.formula.sample(snapshot, places),
            _ => vec![column.formula.scalar(snapshot); places.map_or(1, <[f64]>::len)],
        };
        Ok(recalled.as_ref().unwrap_or(&self.solution.snapshots).iter().flat_map(row).collect())
    }

    /// Whether an expression is complex. [`Run::evaluate`] then gives its modulus, and its parts by `re` and `im`.
    pub fn is_complex(&self, expression: &str) -> bool {
        let has_parts = || self.solution.names().iter().any(|name| name.starts_with("re("));
        self.solution.column(expression).is_none()
            && (self.solution.column(&format!("re({expression})")).is_some()
                || has_parts()
                    && restated::expression(&self.problem, expression)
                        .is_ok_and(|typed| typed.expression.query.is_complex))
    }

    /// Writes what `escarp run` does to a file with the extension `csv`, `json`, `npz` or `state`, with
    /// `places` as its `--points`.
    pub fn write(&self, extension: &str, places: Option<&[f64]>, out: &mut dyn Write) -> Result<(), Error> {
        let columns = 2 + self.solution.columns().len();
        within_limit(self.solution.times().len() * columns, places.map_or(0, <[f64]>::len))?;
        let places = places.map_or(Places::Natural, |places| Places::Points(places.to_vec()));
        let written = match extension {
            "csv" => csv::write(&self.solution, &places, out),
            "npz" => npz::write(&self.solution, &places, out),
            "json" => json::write(&self.solution, &places, out),
            "state" => match SavedState::at_end_of(&self.solution) {
                Some(state) => writeln!(out, "{}", state.to_json()),
                None => return Err(Error::new("the run computed nothing, so it has no state")),
            },
            _ => {
                return Err(Error::new(format!(
                    "a run is written as `csv`, `json`, `npz` or `state`, not as `{extension}`"
                )));
            }
        };
        written.map_err(|why| Error::new(format!("cannot write the run: {why}")))
    }

    /// The solution, for [`Run::restore`] of the same version of this library.
    pub fn store(&self) -> Vec<u8> {
        // Other results than the problem's own need a system that only its solve makes.
        let is_own = self.problem.spectral.is_none() || !self.solution.system.has_derivatives();
        if is_own && self.solution.has_results_of(&self.problem.solved_system()) {
            self.solution.packed()
        } else {
            Vec::new()
        }
    }

    /// A run that was [stored](Run::store), and whose problem this is.
    pub fn restore(problem: Problem, stored: &[u8]) -> Result<Self, Error> {
        if stored.is_empty() {
            return Self::solve(problem, |_| ControlFlow::Continue(()));
        }
        let refusal = || {
            Error::new(
                "this run was stored by another version of escarp, or is damaged; solve its problem again",
            )
        };
        let solution = Solution::unpacked(stored, &problem.solved_system()).ok_or_else(refusal)?;
        Ok(Self { solution, problem })
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&summary::text(&self.solution))
    }
}

fn within_limit(rows: usize, places: usize) -> Result<(), Diagnostic> {
    Places::check_count(rows.saturating_mul(places))
}
