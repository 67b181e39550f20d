//! Everything beyond the core class, against exact and manufactured solutions.
//!
//! Each file in the folders here states its own answer in `exact` lines, and its unknowns are of size 1.

mod examples;
mod jumps;
mod steady;

use std::f64::consts::{LN_2, PI};
use std::fs;

use escarp::{Problem, Status};
use serde_json::Value;

use crate::support::{assert_near, finish, last, number, repository, solve};

/// Five times the default tolerance.
const ALLOWED: f64 = 5e-5;

/// What is wrong with the solution of a file, if anything.
fn fault(text: &str) -> Option<String> {
    let solution = match Problem::parse(text).and_then(|problem| problem.solve()) {
        Ok(solution) => solution,
        Err(error) => return Some(error.to_string()),
    };
    if let Some(message) = solution.message().filter(|_| solution.status() == Status::Failed) {
        return Some(message.to_owned());
    }
    let summary: Value = serde_json::from_str(&solution.summary_json()).unwrap();
    let errors =
        summary["errors"].as_object().filter(|errors| !errors.is_empty()).expect("it has an exact line");
    errors.iter().find_map(|(name, norms)| {
        let largest = norms["max"].as_array().unwrap().iter().map(number).fold(0.0, f64::max);
        (largest > ALLOWED).then(|| format!("the error of {name} is {largest:e}"))
    })
}

#[track_caller]
fn assert_all_solved(folder: &str) {
    let files: Vec<_> =
        fs::read_dir(repository("tests/suite/beyond").join(folder)).unwrap().flatten().collect();
    let faults = files.iter().filter_map(|file| {
        Some(format!(
            "{}: {}\n",
            file.file_name().display(),
            fault(&fs::read_to_string(file.path()).unwrap())?
        ))
    });
    let faults: String = faults.collect();
    assert!(faults.is_empty() && !files.is_empty(), "{faults}");
}

#[test]
fn each_kind_alone() {
    assert_all_solved("alone");
}

#[test]
fn two_kinds_together() {
    assert_all_solved("together");
}

#[test]
fn other_ways_to_write_them() {
    assert_all_solved("variations");
}

#[test]
fn constraints_free_constants_and_implicit_fields() {
    assert_all_solved("forms");
}

#[test]
fn an_event_is_located_and_is_the_last_time() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0
         stop when maximum(u) < 0.5",
    );
    assert_eq!(solution.status(), Status::Stopped);
    assert_near(*solution.times().last().unwrap(), LN_2 / (PI * PI), 1e-6);
}

#[test]
fn a_shock_moves_at_the_speed_that_its_flux_gives() {
    for (law, speed) in [("u_t + (u^2/2)_x = 0", 1.5), ("(u^2/2)_t + (u^3/3)_x = 0", 14.0 / 9.0)] {
        let solution = solve(&format!(
            "x in [0, 3]; t in [0, 1]; {law}; u(x, 0) = if(x < 0.5, 2, 1); u(0, t) = 2
             report front = position(u = 1.5)"
        ));
        assert_near(*solution.series("front").unwrap().last().unwrap(), 0.5 + speed, 2e-4);
    }
}

#[test]
fn measured_inflow_is_carried_downstream() {
    let text = "let inflow = table(\"inflow.csv\", \"time\", \"level\")
        x in [0, 1]; t in [0, 1]; q_t + q_x = 0; q(x, 0) = 0; q(0, t) = inflow(t)";
    let table = b"time,level\n0,0\n0.3,0.6\n0.5,0.2\n1,0.7\n";
    let solution = finish(&Problem::parse_with(text, |_| Ok(table.to_vec())).unwrap());
    for (x, level) in [(0.85, 0.3), (0.6, 0.4), (0.25, 0.45)] {
        assert_near(last(&solution, "q", x), level, ALLOWED);
    }
}

#[test]
fn rates_that_the_equations_do_not_separate_are_named() {
    let text = "x in [0, 1]; t in [0, 1]; u_t + v_t = u_xx + v_xx; 2*u_t + 2*v_t = 2*u_xx + 2*v_xx + 1
        u(x, 0) = sin(pi*x); v(x, 0) = 0; u(0, t) = u(1, t) = v(0, t) = v(1, t) = 0";
    let solution = Problem::parse(text).unwrap().solve().unwrap();
    let message = solution.message().unwrap();
    assert!(message.contains("do not determine the rates of `u` and `v` separately"), "{message}");
}
