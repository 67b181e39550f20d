//! One timed solve, judged against the truth: a row of `compare` or `converge`.

use std::ops::ControlFlow;

use super::truth::Accuracy;
use super::{Truth, Watch, reasons};
use crate::diagnostic::brief;
use crate::problem::{Error, Problem, Stopwatch};
use crate::solution::{Solution, Status};

/// A solve quicker than this is timed several times, since the first also pays for cold caches.
const QUICK_SECONDS: f64 = 0.02;
const REPEATS: usize = 3;

pub struct Trial {
    /// As in a run's summary, or `refused`, or `too slow`.
    pub status: &'static str,
    /// Why it did not finish.
    pub message: String,
    /// None if the method refused.
    pub solution: Option<Solution>,
    /// None unless the run finished.
    pub accuracy: Option<Accuracy>,
}

impl Trial {
    /// Solves, for at most `seconds`.
    pub fn run(problem: Result<Problem, Error>, truth: &Truth, seconds: f64, watch: Watch) -> Self {
        let solution = match problem.and_then(|problem| fastest(&problem, seconds, watch)) {
            Ok(solution) => solution,
            Err(error) => {
                return Self { status: "refused", message: reasons(&error), solution: None, accuracy: None };
            }
        };
        let (status, message) = match solution.status() {
            Status::Interrupted if watch().is_continue() => {
                ("too slow", format!("it reached only t = {} in {} s", brief(solution.t_end), brief(seconds)))
            }
            status => (status.as_str(), solution.message().unwrap_or_default().to_owned()),
        };
        let accuracy = solution.status().is_success().then(|| truth.judge(&solution)).flatten();
        Self { status, message, solution: Some(solution), accuracy }
    }

    pub fn is_success(&self) -> bool {
        self.solution.as_ref().is_some_and(|solution| solution.status().is_success())
    }
}

fn fastest(problem: &Problem, seconds: f64, watch: Watch) -> Result<Solution, Error> {
    let solve = || {
        let stopwatch = Stopwatch::start();
        problem.solve_with(|_| if stopwatch.seconds() > seconds { ControlFlow::Break(()) } else { watch() })
    };
    let mut solution = solve()?;
    if solution.status().is_success() && solution.stats.seconds < QUICK_SECONDS {
        for _ in 1..REPEATS {
            let again = solve()?;
            if again.status().is_success() && again.stats.seconds < solution.stats.seconds {
                solution = again;
            }
        }
    }
    Ok(solution)
}
