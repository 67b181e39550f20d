//! One solve for each combination of some params' values, side by side, reported in a fixed order.

mod agreement;
mod samples;

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::sync::Mutex;

pub use agreement::Agreement;
pub use samples::read_samples;

use super::{Threads, Watch, reasons};
use crate::model::Model;
use crate::problem::{Changes, Draft, Error, Problem};
use crate::solution::{Column, Norms, Snapshot, Solution, Status, increasing};

const MAX_SOLVES: usize = 100_000_000;
/// Solves are dealt out this many at a time, which bounds the results that wait for a slow one.
const BATCH: usize = 4096;
const INVALID: &str = "invalid";
/// Those that an [`Outcome`] can have.
pub const STATUSES: [&str; 4] = ["done", "stopped", "failed", INVALID];

type Axes = Vec<(String, Vec<f64>)>;

pub struct Sweep {
    draft: Draft,
    changes: Changes,
    /// Each varied param with its values. The last changes fastest.
    pub axes: Axes,
    /// How many of those, from the first, are the columns of a table. They change together, row by row.
    pub sampled: usize,
    /// The scalar unknowns, the scalar reports, and the error against each `exact` line.
    pub results: Vec<String>,
    is_steady: bool,
}

/// What one solve gave.
pub struct Outcome {
    pub params: Vec<f64>,
    /// As in a run's summary, or `invalid` if the values make no well-posed problem.
    pub status: &'static str,
    /// Why it failed, or else its warnings.
    pub message: String,
    pub steps: usize,
    /// The time and the [`Sweep::results`], at each of the times that were reached.
    pub rows: Vec<(f64, Vec<f64>)>,
}

impl Sweep {
    pub fn new(draft: &Draft, mut changes: Changes, samples: Axes, lists: Axes) -> Result<Self, Error> {
        let (sampled, axes) = (samples.len(), [samples, lists].concat());
        changes.times = changes.times.map(increasing);
        for (k, (name, _)) in axes.iter().enumerate() {
            draft.sized(&changes).param(name)?;
            if axes[..k].iter().any(|(earlier, _)| earlier == name) {
                return Err(Error::new(format!("`{name}` is varied twice")));
            }
        }
        if axes.iter().skip(sampled.saturating_sub(1)).map(|(_, values)| values.len() as f64).product::<f64>()
            > MAX_SOLVES as f64
        {
            let message = format!("the sweep has more than the limit of {MAX_SOLVES} combinations");
            return Err(Error::new(message));
        }
        let mut sweep =
            Self { draft: draft.clone(), changes, axes, sampled, results: Vec::new(), is_steady: false };
        let first = sweep.changes_for(&sweep.params(0));
        let model = &draft.compiled(&first).or_else(|_| draft.compiled(&sweep.changes))?.model;
        sweep.is_steady = model.time.is_none();
        sweep.results = result_names(model);
        // Only the size of a family changes the names, and a sweep's largest is at one of its ends as a rule.
        if !draft.expansion().is_fixed()
            && let Ok(last) =
                draft.compiled(&sweep.changes_for(&sweep.params(sweep.count().saturating_sub(1))))
        {
            let mut more = result_names(&last.model);
            more.retain(|name| !sweep.results.contains(name));
            sweep.results.extend(more);
        }
        // What is wrong with the method is wrong for every combination.
        let refusals = draft.options(&first)?.method.refusals(model);
        if refusals.is_empty() { Ok(sweep) } else { Err(draft.error(refusals)) }
    }

    pub fn count(&self) -> usize {
        self.axes.iter().skip(self.sampled.saturating_sub(1)).map(|(_, values)| values.len()).product()
    }

    pub fn is_steady(&self) -> bool {
        self.is_steady
    }

    /// One for each time asked for, or else one for the last output time.
    pub fn rows_per_solve(&self) -> usize {
        self.changes.times.as_ref().map_or(1, Vec::len)
    }

    /// The varied params' values in a combination.
    pub fn params(&self, mut index: usize) -> Vec<f64> {
        let mut params = vec![0.0; self.axes.len()];
        for (k, (_, values)) in self.axes.iter().enumerate().rev() {
            params[k] = values[index % values.len()];
            index /= if k < self.sampled { 1 } else { values.len() };
        }
        params
    }

    /// Solves these combinations. `emit` gets each outcome as soon as all
    /// before it are known. It ends early if `emit` fails or `watch` breaks.
    pub fn run(
        &self,
        range: Range<usize>,
        threads: Threads,
        watch: Watch,
        emit: impl FnMut(Outcome) -> io::Result<()> + Send,
    ) -> io::Result<()> {
        let queue = Mutex::new(Queue { next: range.start, waiting: BTreeMap::new(), emit });
        let solve = |index: usize| {
            let outcome = watch().continue_value().and_then(|()| self.solve(index, watch)).ok_or(None)?;
            queue.lock().map_err(|_| None)?.push(index, outcome).map_err(Some)
        };
        let batch = |first: usize| threads.try_for_each(first..range.end.min(first + BATCH), solve);
        range.clone().step_by(BATCH).try_for_each(batch).err().flatten().map_or(Ok(()), Err)
    }

    fn changes_for(&self, params: &[f64]) -> Changes {
        let mut changes = self.changes.clone();
        self.axes.iter().zip(params).for_each(|((name, _), &value)| changes.set(name, value));
        changes
    }

    /// One that keeps only the output times that make rows.
    fn problem(&self, changes: Changes) -> Result<Problem, Error> {
        let mut problem = self.draft.bind(changes)?;
        let times = &mut problem.system.binding.times;
        times.drain(..times.len().saturating_sub(self.rows_per_solve()));
        Ok(problem)
    }

    /// None if it was interrupted.
    fn solve(&self, index: usize, watch: Watch) -> Option<Outcome> {
        let params = self.params(index);
        let solved =
            self.problem(self.changes_for(&params)).and_then(|problem| problem.solve_with(|_| watch()));
        Some(match solved {
            // One that is cut short in its recheck still has a status of `done`.
            Ok(solution) if !solution.warnings().is_empty() && watch().is_break() => return None,
            Ok(solution) if solution.status() == Status::Interrupted => return None,
            Ok(solution) => Outcome {
                params,
                status: solution.status().as_str(),
                message: solution.message().map_or_else(|| solution.warnings().join(". "), str::to_owned),
                steps: solution.stats.steps,
                rows: self.rows(&solution),
            },
            Err(error) => {
                Outcome { params, status: INVALID, message: reasons(&error), steps: 0, rows: Vec::new() }
            }
        })
    }

    fn rows(&self, solution: &Solution) -> Vec<(f64, Vec<f64>)> {
        let own = result_names(solution.system.model());
        let places: Vec<_> = self.results.iter().map(|name| own.iter().position(|own| own == name)).collect();
        // An `output when` adds no row, but the last that it keeps may be the last output time.
        let asked = &solution.system.binding.times;
        let is_row = |(k, at): &(usize, &Snapshot)| {
            let is_last = k + 1 == solution.snapshots.len();
            if self.changes.times.is_some() {
                asked.contains(&at.time) || is_last && solution.status() != Status::Done
            } else {
                is_last
            }
        };
        let rows = solution
            .snapshots
            .iter()
            .enumerate()
            .filter(is_row)
            .take(self.rows_per_solve())
            .map(|(_, at)| row(solution, at));
        let arranged =
            |values: Vec<f64>| places.iter().map(|place| place.map_or(f64::NAN, |k| values[k])).collect();
        rows.map(|(time, values)| (time, arranged(values))).collect()
    }
}

/// Those of a [`row`].
fn result_names(model: &Model) -> Vec<String> {
    let errors = model.exact.iter().map(|exact| format!("error_{}", Column::name_of(model, exact.unknown)));
    Column::scalar_names(model).map(str::to_owned).chain(errors).collect()
}

fn row(solution: &Solution, snapshot: &Snapshot) -> (f64, Vec<f64>) {
    let (system, columns) = (&solution.system, solution.columns());
    let scalars =
        columns.iter().filter(|column| !column.is_field).map(|column| column.formula.scalar(snapshot));
    let errors = system.model().exact.iter().map(|exact| Norms::of(system, exact, snapshot).max);
    (snapshot.time, scalars.chain(errors).collect())
}

/// Outcomes that wait for earlier ones.
struct Queue<F> {
    next: usize,
    waiting: BTreeMap<usize, Outcome>,
    emit: F,
}

impl<F: FnMut(Outcome) -> io::Result<()>> Queue<F> {
    fn push(&mut self, index: usize, outcome: Outcome) -> io::Result<()> {
        self.waiting.insert(index, outcome);
        while let Some(outcome) = self.waiting.remove(&self.next) {
            (self.emit)(outcome)?;
            self.next += 1;
        }
        Ok(())
    }
}
