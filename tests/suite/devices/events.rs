//! `when`, `every` and `output when`.

use std::f64::consts::{LN_2, PI};

use escarp::{Problem, Status};

use crate::support::{Folder, assert_near, example, last, last_scalar, number, quietly, solve};

/// Without events, `u` is `exp(-t)*sin(x)`.
const MODE: &str = "x in [0, pi]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0";

fn failure(text: &str) -> String {
    let solution = Problem::parse(text).unwrap().solve().unwrap();
    assert_eq!(solution.status(), Status::Failed);
    solution.message().unwrap().to_owned()
}

#[test]
fn the_thermostat_keeps_its_band() {
    let solution = example("thermostat");
    assert!(solution.series("air").unwrap()[3..].iter().all(|air| (19.5..=20.5).contains(air)));
    assert!(solution.series("on").unwrap().iter().all(|&on| on == 0.0 || on == 1.0));
}

#[test]
fn an_action_resets_a_field_and_json_lists_it() {
    let text = format!(
        "{MODE}; t in [0, 3]; n(0) = 0\nwhen u(pi/2, t) < 0.5: u = 2*u, n = n + 1\nreport top = maximum(u)"
    );
    let summary = Folder::with_problem(&text).escarp("run problem.pde --json").exits(0).json();
    let events = summary["events"].as_array().unwrap();
    assert_eq!(events.len(), 4);
    for (k, event) in (1..).zip(events) {
        assert_near(number(&event["time"]), f64::from(k) * LN_2, 3e-5);
        assert_eq!(event["line"], 2);
    }
    assert_near(number(&summary["reports"]["top"][10]), 16.0 * (-3_f64).exp(), 3e-5);
}

#[test]
fn many_cycles_cost_a_few_steps_each() {
    let solution = solve(&format!(
        "{MODE}; t in [0, 200.25]; a_t = if(on == 1, 2, -2); a(0) = 0; on(0) = 1; n(0) = 0
         when a > 1: on = 0, n = n + 1; when a < 0: on = 1"
    ));
    assert_eq!(last_scalar(&solution, "n"), 200.0);
    assert_near(last_scalar(&solution, "a"), 0.5, 1e-5);
    assert!(solution.stats().steps() < 400 * 8, "{:?}", solution.stats());
}

#[test]
fn doses_add_up_and_the_last_is_at_the_end() {
    let solution = solve(&format!("{MODE}; t in [0, 0.9]; every 0.3: u = u + sin(2*x)"));
    let second: f64 = (0..3).map(|k| (-1.2 * f64::from(k)).exp()).sum();
    assert_near(last(&solution, "u", 1.0), (-0.9_f64).exp() * 1_f64.sin() + second * 2_f64.sin(), 5e-5);
}

#[test]
fn a_ball_bounces_once_at_each_crossing() {
    let solution = solve(&format!(
        "{MODE}; t in [0, 2.25]; output t = 2, 2.25; y_t = v; v_t = -2; y(0) = 1; v(0) = 0; when y = 0: v = -v/2"
    ));
    assert_near(last_scalar(&solution, "y"), 0.0625, 1e-5);
}

#[test]
fn right_sides_use_old_values_and_one_event_brings_on_another() {
    let solution = solve(&format!(
        "{MODE}; t in [0, 1]; a(0) = 1; b(0) = 2; c(0) = 0; when t = 0.5: a = b, b = a; when a > b: c = c + t"
    ));
    assert_eq!(["a", "b", "c"].map(|name| solution.series(name).unwrap()[5]), [2.0, 1.0, 0.5]);
    assert_eq!((solution.times().len(), last_scalar(&solution, "c")), (11, 0.5));
}

#[test]
fn a_field_on_a_ring_and_the_velocity_of_a_string_can_be_set() {
    let ring = solve(
        "x in [0, 2*pi] periodic; t in [0, 2]; u_t + u_x = 0.1*u_xx; u(x, 0) = sin(x); when t > 1: u = u + cos(x)",
    );
    assert_near(last(&ring, "u", 3.0), (-0.2_f64).exp() * 1_f64.sin() + (-0.1_f64).exp() * 2_f64.cos(), 5e-5);
    let string = solve(
        "x in [0, pi]; t in [0, 2]; u_tt = u_xx; u(x, 0) = 0; u_t(x, 0) = 0; u(0, t) = u(pi, t) = 0
         when t > 1: u_t = sin(x)",
    );
    assert_near(last(&string, "u", PI / 2.0), 1_f64.sin(), 3e-5);
}

#[test]
fn output_when_adds_times() {
    let solution = solve(&format!("{MODE}; t in [0, 1]; output t = 1; output when u(pi/2, t) < 0.5"));
    assert_eq!(solution.times().len(), 2);
    assert_near(solution.times()[0], LN_2, 1e-5);
}

#[test]
fn events_that_chatter_end_the_run() {
    let message = failure(&format!(
        "{MODE}; t in [0, 2]; a_t = 2*on - 1; a(0) = 0; on(0) = 1; when a > 1: on = 0; when a < 1: on = 1"
    ));
    insta::assert_snapshot!(message, @"failed at t = 1: events pile up: the action on `on` comes again and again, with no end; give the tests a dead band, as `T > 21` and `T < 19` have, or end the run sooner with `stop when`");
}

#[test]
fn show_lists_actions_and_published_methods_refuse_them() {
    let folder = Folder::with_problem(&format!("{MODE}; t in [0, 1]; every 0.5: u = 2*u"));
    assert!(folder.escarp("show problem.pde").exits(0).stdout.contains("every 0.5:\n    u = 2*u"));
    folder.escarp("run problem.pde --method lines").exits(2).says("acts");
}

/// A slab that takes in the current `I`.
const CELL: &str =
    "x in [0, 1]; t in [0, 10]; c_t = c_xx; c(x, 0) = 0; c_x(1, t) = 0; -c_x(0, t) = I; guess I = 1
    report charge = integral(c)";

#[test]
fn a_limiter_takes_over_from_a_constant_current() {
    let solution = quietly(&format!(
        "{CELL}; V = c(0, t) + 0.1*I; I = min(1, 20*(1 - V)); guess V = 0; output t = 0.4, 10"
    ));
    assert_near(solution.series("charge").unwrap()[0], 0.4, 1e-5);
    assert_near(last_scalar(&solution, "charge"), 1.0, 1e-5);
}

#[test]
fn a_mode_may_pick_a_relation_by_products() {
    let solution = quietly(&format!(
        "{CELL}; (mode == 1)*(I - 1) + (mode == 2)*(c(0, t) + 0.1*I - 2) = 0; mode(0) = 1; when t > 1: mode = 2"
    ));
    assert_near(last_scalar(&solution, "charge"), 2.0, 2e-5);
}

#[test]
fn a_report_that_switches_at_an_event_is_shown_as_it_is_after_it() {
    let folder = Folder::with_problem(&format!(
        "{MODE}; t in [0, 1]; output t = 1; output when u(1, t) < 0.5; report power = if(u(1, t) < 0.5, 8e7, 0)"
    ));
    let shown = folder.escarp("run problem.pde").exits(0).stdout;
    assert!(
        shown.lines().rev().take(2).all(|row| row.split_whitespace().nth(1).unwrap().parse() == Ok(8e7)),
        "{shown}"
    );
}
