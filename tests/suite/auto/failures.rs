//! A run that cannot go on names the time, the place and the cause, and keeps what it has.

use escarp::{Problem, Status};

use crate::support::{Folder, assert_near};

const INSULATED: &str = "x in [0, 1]; t in [0, 2]; u_x(0, t) = u_x(1, t) = 0";

/// Returns the last time that was kept.
#[track_caller]
fn fails(text: &str, cause: &str) -> f64 {
    let solution = Problem::parse(text).unwrap().solve().unwrap();
    let message = solution.message().unwrap_or_default();
    assert_eq!(solution.status(), Status::Failed);
    assert!(
        message.contains(cause) && message.contains("at t = ") && message.contains("near x = "),
        "{message}"
    );
    *solution.times().last().unwrap()
}

#[test]
fn a_blow_up() {
    assert_near(fails(&format!("{INSULATED}; u_t = u_xx + u^2; u(x, 0) = 1"), "blows up"), 1.0, 1e-4);
}

#[test]
fn leaving_the_domain_of_a_root() {
    let text = format!("{INSULATED}; u_t = u_xx - 1 + 1e-9*sqrt(u); u(x, 0) = 1");
    assert_near(fails(&text, "square root"), 1.0, 1e-3);
}

#[test]
fn a_diffusivity_that_turns_negative() {
    let text = format!("{INSULATED}; u_t = (u*u_x)_x - 1; u(x, 0) = 1 + 1e-3*cos(pi*x)");
    assert_near(fails(&text, "diffusivity"), 1.0, 1e-3);
}

#[test]
fn an_outflow_that_turns_into_an_inflow() {
    let text = "x in [0, 1]; t in [0, 2]; u_t + (1 - t)*u_x = 0; u(x, 0) = sin(x); u(0, t) = -sin(t - t^2/2)";
    assert_near(fails(text, "flows in"), 1.0, 0.05);
}

#[test]
fn the_limits_on_work() {
    let text = format!("{INSULATED}; u_t = 1e-4*u_xx + sin(300*t*x); u(x, 0) = 0");
    fails(&format!("{text}; method auto(max_steps = 20)"), "more than 20 steps");
    fails(&format!("{text}; method auto(max_elements = 12)"), "more than 12 elements");
}

#[test]
fn a_run_that_crawls_gives_up_early() {
    let text = format!(
        "{INSULATED}; u_t = u_xx + 1e8*v; v_t = -1e8*u; u(x, 0) = 1; v(x, 0) = 0; method auto(max_steps = 1000000)"
    );
    let solution = Problem::parse(&text).unwrap().solve().unwrap();
    assert!(
        solution.message().unwrap().contains("more than 1000000 steps") && solution.stats().steps() < 100_000
    );
}

#[test]
fn a_run_without_headway_needs_no_limit_to_end() {
    let text = format!("{INSULATED}; u_t = u_xx + 1e9*v; v_t = -1e9*u; u(x, 0) = 1; v(x, 0) = 0");
    assert!(fails(&text, "makes no headway") < 1e-3);
}

#[test]
fn a_pole_is_not_called_a_blow_up() {
    assert_near(
        fails(&format!("{INSULATED}; u_t = u_xx + 1/(1 - u); u(x, 0) = 0"), "as `u` nears 1"),
        0.5,
        1e-4,
    );
}

#[test]
fn an_equation_with_no_solution_is_named() {
    let text = format!("{INSULATED}; u_t = u_xx; u(x, 0) = 1; w_xx + 10*u*exp(w) = 0; w(0, t) = w(1, t) = 0");
    fails(&text, "no solution of the equation for `w`");
}

#[test]
fn a_runaway_is_the_reason_for_no_steady_state() {
    let solution =
        Problem::parse("x in [0, 1]; u_xx + 4*exp(u) = 0; u(0) = u(1) = 0").unwrap().solve().unwrap();
    assert!(solution.message().unwrap().contains("`u` grows past"), "{:?}", solution.message());
}

#[test]
fn a_domain_that_closes() {
    let text = "x in [0, 1 - 2*t]; t in [0, 1]; u_t = u_xx; u(x, 0) = x; u(0, t) = 0; u_x(1 - 2*t, t) = 1";
    assert_near(fails(text, "shrinks to nothing"), 0.5, 1e-5);
}

#[test]
fn the_summary_of_a_blow_up_shows_its_size() {
    let text = "x in [0, 1]; t in [0, 1]; u_t = u_xx + u^2; u(x, 0) = 2; u_x(0, t) = u_x(1, t) = 0";
    let printed = Folder::with_problem(text).escarp("run problem.pde").exits(1).stdout;
    assert!(printed.contains("u from ") && !printed.contains("to 0"), "{printed}");
}
