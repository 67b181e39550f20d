//! The error of every field and report of a run, measured by solving again much more tightly.

use super::truth::{Reference, first_judged};
use super::{Halt, Watch};
use crate::problem::Problem;
use crate::solution::{Solution, Status};

pub struct Verification {
    /// The tighter run, as in a `method` line.
    pub reference: String,
    /// A steady problem has none.
    pub times: Option<Vec<f64>>,
    /// The output times before this one do not count towards the greatest error.
    pub first_judged: usize,
    pub results: Vec<Verified>,
    /// The error in the time of the event, if one stopped either run.
    pub event: Option<f64>,
    /// Faults in a statement. Both runs share them, so that their agreement proves nothing.
    pub doubts: Vec<String>,
}

pub struct Verified {
    pub name: String,
    /// The greatest error at any place, for each output time.
    pub errors: Vec<f64>,
    pub size: f64,
}

pub fn verify(problem: &Problem, solution: &Solution, watch: Watch) -> Result<Verification, Halt> {
    let reference = Reference::solve(problem, problem.options.tol().unwrap_or(f64::INFINITY), watch)?;
    let results = solution.columns().into_iter().map(|column| Verified {
        name: column.name.to_owned(),
        errors: reference.errors(solution, &column).iter().map(|error| error.max).collect(),
        size: reference.size(&column),
    });
    let stopped = [solution, &reference.solution].iter().any(|run| run.status() == Status::Stopped);
    // The tighter run may see a fault that the first did not.
    let doubts = [solution, &reference.solution].map(|run| run.doubts.cited());
    Ok(Verification {
        doubts: doubts[usize::from(doubts[1].len() > doubts[0].len())].to_vec(),
        reference: reference.describe(),
        times: (!solution.is_steady()).then(|| solution.times().to_vec()),
        first_judged: first_judged(solution),
        results: results.collect(),
        event: stopped.then(|| (solution.t_end - reference.solution.t_end).abs()),
    })
}
