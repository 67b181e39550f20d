//! A run can be broken off inside a step, and during its check.

use std::ops::ControlFlow;

use escarp::Status;

use super::warning;
use crate::marching::{problem, summary};
use crate::support::{assert_near, last};

const HEAT: &str = "x in [0, pi]; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = 0; u(pi, t) = 0";

#[test]
fn a_long_first_step_is_cut_short_and_the_start_is_kept() {
    for method in [
        "local_refinement(tol = 1e-7, dt = 1)",
        "collocation(elements = 500, time_tol = 1e-12, check_every = 1)",
        "collocation(elements = 500, time_tol = 1e-12, check_every = 1, mesh = uniform)",
        "lines(tol = 1e-3, time_tol = 1e-12, check_every = 1)",
        "spacetime(elements = 3000)",
        "moving_grid(elements = 5000)",
    ] {
        let mut calls = 0;
        let watch = |progress: &escarp::Progress| {
            calls += 1;
            assert_eq!((progress.steps(), progress.time()), (0, 0.0), "{method}");
            ControlFlow::Break(())
        };
        let solution = problem(HEAT, method).solve_with(watch).unwrap();
        assert_eq!(
            (solution.status(), solution.times(), calls),
            (Status::Interrupted, &[0.0][..], 1),
            "{method}"
        );
        assert_near(last(&solution, "u", 1.0), 1_f64.sin(), 1e-3);
    }
}

#[test]
fn a_check_that_is_cut_short_leaves_the_result_and_says_so() {
    let text = format!("{}; output every 1e-3", HEAT.replace("u_xx", "u_xx + cos(3000*t)*sin(x)"));
    let watch = |progress: &escarp::Progress| match progress.fraction() {
        1.0 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let solution = problem(&text, "lines(elements = 20, mesh = uniform)").solve_with(watch).unwrap();
    assert_eq!(solution.status(), Status::Done);
    assert!(warning(&summary(&solution)).contains("the check was interrupted"));
}
