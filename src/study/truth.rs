//! What errors are measured against: the `exact` lines, or a much tighter `auto` run.

use super::{Halt, Watch};
use crate::diagnostic::brief;
use crate::problem::Problem;
use crate::solution::{Column, Distance, Formula, Solution, Status};
use crate::solvers::DEFAULT_METHOD;

/// A reference's `tol` is this fraction of that of the runs that it judges...
const TIGHTER: f64 = 1e-3;
/// ...and within this range. Below it, rounding takes over.
const REFERENCE_TOL: [f64; 2] = [1e-12, 1e-8];

pub enum Truth {
    Exact,
    Reference(Box<Reference>),
}

pub struct Reference {
    pub tol: f64,
    pub solution: Solution,
}

/// The error of the unknown that is worst for its size, at its worst output time.
#[derive(Clone, Debug)]
pub struct Accuracy {
    pub unknown: String,
    pub error: Distance,
    pub size: f64,
}

impl Truth {
    /// For judging runs of this problem whose `tol` is not below `tightest`.
    pub fn find(problem: &Problem, tightest: f64, watch: Watch) -> Result<Self, Halt> {
        if !problem.model().exact.is_empty() {
            return Ok(Self::Exact);
        }
        Ok(Self::Reference(Box::new(Reference::solve(problem, tightest, watch)?)))
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Exact => "the exact solution".to_owned(),
            Self::Reference(reference) => reference.describe(),
        }
    }

    pub fn judge(&self, solution: &Solution) -> Option<Accuracy> {
        let accuracy = |(name, errors): (&str, Vec<Distance>)| {
            let error = errors.into_iter().skip(first_judged(solution)).reduce(Distance::greater)?;
            Some(Accuracy {
                unknown: name.to_owned(),
                error,
                size: self.size(solution, &solution.column(name)?),
            })
        };
        let errors: Vec<(&str, Vec<Distance>)> = match self {
            Self::Exact => {
                let distances =
                    |(name, norms): (_, Vec<_>)| (name, norms.into_iter().map(Distance::from).collect());
                solution.errors().into_iter().map(distances).collect()
            }
            Self::Reference(reference) => {
                let unknowns = solution.columns().into_iter().filter(|column| column.unknown.is_some());
                unknowns.map(|column| (column.name, reference.errors(solution, &column))).collect()
            }
        };
        errors.into_iter().filter_map(accuracy).max_by(|a, b| a.relative().total_cmp(&b.relative()))
    }

    /// The true size of an unknown. A run that has gone astray would make its own error look small.
    fn size(&self, solution: &Solution, column: &Column) -> f64 {
        let system = &solution.system;
        match (self, system.model().exact.iter().find(|exact| Some(exact.unknown) == column.unknown)) {
            (Self::Reference(reference), _) => reference.size(column),
            (Self::Exact, Some(exact)) => {
                size(solution, &Column { formula: Formula::new(system, exact.value), ..*column })
            }
            (Self::Exact, None) => size(solution, column),
        }
    }
}

impl Accuracy {
    pub fn relative(&self) -> f64 {
        self.error.max / self.size
    }
}

impl Reference {
    pub fn solve(problem: &Problem, tightest: f64, watch: Watch) -> Result<Self, Halt> {
        let tol = (TIGHTER * tightest).clamp(REFERENCE_TOL[0], REFERENCE_TOL[1]);
        let is_auto = problem.options.method.name == DEFAULT_METHOD;
        let tight = problem.changed(|changes| {
            changes.options = vec![("tol", tol)];
            if !is_auto {
                changes.method = Some(DEFAULT_METHOD.to_owned());
            } else if let Some(atol) = problem.options.given("atol") {
                changes.options.push(("atol", TIGHTER * atol));
            }
        })?;
        let reference = Self { tol, solution: tight.solve_with(|_| watch())? };
        match (reference.solution.status(), reference.solution.message()) {
            (Status::Interrupted, _) => Err(Halt::Interrupted),
            (_, Some(why)) => Err(Halt::Failed(format!("the reference, {}, {why}", reference.describe()))),
            (_, None) => Ok(reference),
        }
    }

    pub fn describe(&self) -> String {
        format!("{DEFAULT_METHOD}(tol = {})", brief(self.tol))
    }

    /// Of a column of another run.
    pub fn size(&self, column: &Column) -> f64 {
        size(&self.solution, self.solution.column(column.name).as_ref().unwrap_or(column))
    }

    /// A column's error at each of the solution's times. The last is missing if only one run has that time.
    pub fn errors(&self, solution: &Solution, column: &Column) -> Vec<Distance> {
        let own = self.solution.column(column.name);
        let error = |(ours, partner): (_, Option<_>)| {
            partner.map_or(Distance::MISSING, |theirs| {
                Distance::between((column, ours), (own.as_ref().unwrap_or(column), theirs))
            })
        };
        solution.snapshots.iter().zip(solution.partners(&self.solution)).map(error).collect()
    }
}

/// The first output time whose error counts. A jump in the initial data would hide all that follows it.
pub fn first_judged(solution: &Solution) -> usize {
    let start = solution.system.binding.span.map(|span| span[0]);
    usize::from(solution.times().len() > 1 && solution.times().first().copied() == start)
}

/// The spread of a field's values over space and the output times. For a level field or a scalar, the magnitude.
pub fn size(solution: &Solution, column: &Column) -> f64 {
    /// A spread below this fraction of the values is not told from the error.
    const LEVEL: f64 = 1e-6;
    let values = solution.snapshots.iter().flat_map(|snapshot| match column.is_field {
        true => column.formula.sample(snapshot, &column.formula.outline(snapshot)),
        false => vec![column.formula.scalar(snapshot)],
    });
    let [low, high] = values.fold([f64::NAN; 2], |[low, high], value| [low.min(value), high.max(value)]);
    let magnitude = low.abs().max(high.abs());
    if column.is_field && high - low > LEVEL * magnitude {
        high - low
    } else {
        magnitude.max(f64::MIN_POSITIVE)
    }
}
