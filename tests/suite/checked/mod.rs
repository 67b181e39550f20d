//! What all the published methods promise: a result is right, or the run says that it is not.

mod axes;
mod interruption;
mod matrix;

use escarp::Status;
use serde_json::Value;

use crate::marching::{error, problem, run, summary};
use crate::support::{assert_near, finish, number};
use matrix::{METHODS, Outcome, judge};

const FISHER: &str = include_str!("../../../examples/fisher.pde");
const TWO_FRONTS: &str = include_str!("../../../examples/papers/wang-2-two-fronts.pde");

#[track_caller]
fn warning(summary: &Value) -> &str {
    summary["warnings"][0].as_str().unwrap_or_else(|| panic!("no warning in {summary}"))
}

/// The error that a warning states.
#[track_caller]
fn stated_error(summary: &Value) -> f64 {
    warning(summary).split("off by ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap()
}

/// `cargo bench -- methods` runs all the examples.
#[test]
fn on_the_examples_each_method_is_right_or_says_so() {
    for example in ["black-scholes", "consolidation", "cottrell", "egg", "papers/davis-flaherty-4-bacteria"] {
        let cells = METHODS.into_iter().filter_map(|method| Some((method, judge(example, method)?)));
        let mut right = 0;
        for (method, cell) in cells {
            let report =
                format!("{method} on {example}: {:?}, {:e}, {} s", cell.outcome, cell.error, cell.seconds);
            assert!(!matches!(cell.outcome, Outcome::SilentlyWrong | Outcome::FalseAlarm), "{report}");
            right += usize::from(cell.outcome == Outcome::Right);
        }
        assert!(right >= 4, "{example}: {right}");
    }
}

#[test]
fn a_warning_states_the_true_error() {
    for (text, method, words) in [
        (FISHER, "collocation(tol = 1e-6)", "the L2 error is"),
        (TWO_FRONTS, "mfe", "% of its spread"),
        (TWO_FRONTS, "spacetime(elements = 10, dt = 0.05, mesh = uniform)", "% of its spread"),
        (TWO_FRONTS, "moving_grid(elements = 20)", "times the tolerance"),
        (TWO_FRONTS, "local_refinement(tol = 0.01)", "times the tolerance"),
    ] {
        let summary = run(text, method);
        let errors = summary["errors"]["u"]["max"].as_array().unwrap();
        let worst = errors.iter().skip(1).map(number).fold(0.0, f64::max);
        assert_near(stated_error(&summary), worst, 0.06 * worst);
        assert!(warning(&summary).contains(words), "{method}: {}", warning(&summary));
    }
}

#[test]
fn a_run_within_its_tolerance_is_silent_though_a_jump_reaches_the_deepest_level() {
    let text = "
        x in [0, 1]; t in [0, 0.01]; output t = 0.01
        u_t = u_xx; u(x, 0) = if(x < 0.47, 1, 0); u(0, t) = erfc(-0.47/(2*sqrt(t)))/2; u(1, t) = 0
        exact u = erfc((x - 0.47)/(2*sqrt(t)))/2";
    let summary = run(text, "local_refinement(tol = 0.003, max_levels = 3)");
    assert!(error(&summary, "max") < 0.015 && summary["stats"]["levels"] == 3, "{summary}");
    assert_eq!(summary["warnings"].to_string(), "[]");
}

#[test]
fn a_tolerance_beyond_the_first_reference_is_judged_by_a_tighter_one() {
    let text = include_str!("../../../examples/papers/wang-1-heat.pde");
    let [met, missed] = [1e-13, 1e-6].map(|time_tol| {
        run(text, &format!("collocation(order = 8, tol = 1e-10, time_tol = {time_tol:e}, mesh = uniform)"))
    });
    assert!(error(&met, "l2") < 1e-10 && met["warnings"][0].is_null(), "{met}");
    assert!(error(&missed, "l2") > 1e-9 && warning(&missed).contains("L2"), "{missed}");
}

#[test]
fn an_error_without_a_slope_counts_against_an_energy_tolerance() {
    let text = "
        x in [0, 1]; t in [0, 5]
        u_t = u_xx + u; u(x, 0) = 1; u_x(0, t) = 0; u_x(1, t) = 0; exact u = exp(t)";
    let summary = run(text, "lines(tol = 0.01, time_tol = 0.1, check_every = 5)");
    assert_near(stated_error(&summary) / error(&summary, "max"), 1.0, 0.06);
}

#[test]
fn a_run_that_stops_is_judged_at_its_own_last_time() {
    let text = "
        x in [0, pi]; t in [0, 9]; output t = 9
        u_t = u_xx; u(x, 0) = sin(x); u(0, t) = 0; u(pi, t) = 0
        exact u = exp(-t)*sin(x); stop when maximum(u) < 0.5";
    let late = run(text, "moving_grid(scheme = iel, dt = 0.5)");
    assert_near(stated_error(&late), 0.5 - (-number(&late["t_end"])).exp(), 0.005);
    assert!(run(text, "moving_grid")["warnings"][0].is_null());
}

#[test]
fn a_step_over_a_blow_up_is_not_passed() {
    // The solution is tan(t), and Euler's explicit steps stay finite for a while after pi/2.
    let text = "
        x in [0, 1]; t in [0, 1.7]; output t = 1.7
        u_t = 1e-3*u_xx + 1 + u^2; u(x, 0) = 0; u_x(0, t) = 0; u_x(1, t) = 0";
    let solution = finish(&problem(text, "mfe(nodes = 1, dt = 0.1)"));
    assert_eq!(solution.status(), Status::Done);
    assert!(warning(&summary(&solution)).contains("`auto` fails at t = 1.57"), "{}", summary(&solution));
}

#[test]
fn a_failure_blames_the_problem_only_if_auto_fails_too() {
    let solution = problem(FISHER, "collocation").solve().unwrap();
    let message = solution.message().unwrap();
    assert!(message.contains("`auto` solves it") && !message.contains("blow up"), "{message}");
}

#[test]
fn a_blow_up_that_an_event_forestalls_is_not_blamed() {
    let text = "
        x in [0, 1]; t in [0, 1]
        u_t = u_xx + u^2; u(x, 0) = 20*sin(pi*x); u(0, t) = 0; u(1, t) = 0";
    for (event, verdict) in
        [("", "`auto` fails at t = 0.082"), ("stop when maximum(u) > 50", "`auto` solves it")]
    {
        let solution = problem(&format!("{text}; {event}"), "mfe(dt = 0.01)").solve().unwrap();
        assert!(solution.message().unwrap().contains(verdict), "{:?}", solution.message());
    }
}

#[test]
fn the_grid_finds_the_layer_of_a_sudden_start() {
    let solution = finish(&problem(include_str!("../../../examples/cottrell.pde"), "moving_grid"));
    for (t, current) in solution.times().iter().zip(solution.series("current").unwrap()) {
        assert_near(current / (96_485.33 * 5.0 * (1e-9 / (std::f64::consts::PI * t)).sqrt()), 1.0, 0.02);
    }
}
