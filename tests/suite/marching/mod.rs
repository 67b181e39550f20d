//! `spacetime`, `local_refinement` and `moving_grid`.

pub mod failures;
pub mod orders;
mod published;
mod refinement;
mod tolerance;

use escarp::{Problem, Solution};
use serde_json::Value;

use crate::support::{finish, number};

/// Each method with its defaults.
const METHODS: [&str; 3] = ["spacetime", "local_refinement", "moving_grid"];

#[track_caller]
pub fn problem(text: &str, method: &str) -> Problem {
    let mut problem = Problem::parse(text).unwrap_or_else(|error| panic!("{error}"));
    problem.set_method(method).unwrap_or_else(|error| panic!("{error}"));
    problem
}

pub fn summary(solution: &Solution) -> Value {
    serde_json::from_str(&solution.summary_json()).unwrap()
}

/// The summary of a run that must not fail.
#[track_caller]
pub fn run(text: &str, method: &str) -> Value {
    summary(&finish(&problem(text, method)))
}

/// The warnings of a run that must not fail, joined.
#[track_caller]
pub fn warnings(text: &str, method: &str) -> String {
    finish(&problem(text, method)).warnings().join("\n")
}

/// The largest error of any unknown at the last output time.
#[track_caller]
pub fn error(summary: &Value, norm: &str) -> f64 {
    let last = |norms: &Value| number(norms[norm].as_array().unwrap().last().unwrap());
    summary["errors"].as_object().unwrap().values().map(last).reduce(f64::max).unwrap()
}
