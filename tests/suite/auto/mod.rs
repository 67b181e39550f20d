//! The promises of the default solver, against exact solutions.

mod accuracy;
mod clock;
mod events;
mod failures;
mod fronts;
mod limits;
mod many;
mod options;
mod oscillations;
mod periodic;
mod pulses;
mod recheck;
mod records;
mod rough_data;
mod starts;
mod switches;

use escarp::{Problem, Solution};
use serde_json::Value;

use crate::support::{finish, number};

fn solve_to(text: &str, tol: f64) -> Solution {
    let mut problem = Problem::parse(text).unwrap_or_else(|error| panic!("{error}"));
    problem.set_method(&format!("auto(tol = {tol:e})")).unwrap();
    finish(&problem)
}

/// In a single pass, to test what one pass does.
fn solve_once(text: &str, tol: f64) -> Solution {
    let mut problem = Problem::parse(text).unwrap_or_else(|error| panic!("{error}"));
    problem.set_method(&format!("auto(tol = {tol:e}, recheck = off)")).unwrap();
    finish(&problem)
}

fn summary(solution: &Solution) -> Value {
    serde_json::from_str(&solution.summary_json()).unwrap()
}

/// The largest error against the `exact` line, over all output times.
fn worst_error(solution: &Solution, name: &str) -> f64 {
    summary(solution)["errors"][name]["max"].as_array().unwrap().iter().map(number).fold(0.0, f64::max)
}

fn attempts(solution: &Solution) -> usize {
    solution.stats().steps() + solution.stats().rejected()
}
