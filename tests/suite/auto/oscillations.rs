//! Waves that stand, ring or are driven.

use std::f64::consts::PI;

use super::{attempts, solve_once, summary};
use crate::support::{assert_near, last, last_scalar, number, quietly};

/// A beam on two hinges, with this much of its seventh mode, at the end of a span.
fn beam(small: f64, end: f64) -> (String, f64) {
    let text = format!(
        "x in [0, 1]; t in [0, {end}]; u_tt + u_xxxx = 0; u(x, 0) = sin(pi*x) + {small}*sin(7*pi*x); u_t(x, 0) = 0
         u(0, t) = u(1, t) = 0; u_xx(0, t) = u_xx(1, t) = 0; output t = {end}"
    );
    (text, (PI * PI * end).cos() - small * (49.0 * PI * PI * end).cos())
}

#[test]
fn a_field_that_is_small_at_an_output_time_is_judged_by_its_size_then() {
    let (text, middle) = beam(2.31e-4, 0.476);
    let solution = quietly(&format!("{text}; method auto(tol = 1e-4)"));
    assert_near(last(&solution, "u", 0.5), middle, 3e-4 * middle.abs());
}

#[test]
fn a_field_that_passes_through_zero_is_judged_by_its_swing() {
    let solution = quietly(
        "x in [0, 1]; t in [0, 1]; u_tt = u_xx; u(x, 0) = sin(pi*x); u_t(x, 0) = 0; u(0, t) = u(1, t) = 0
         output t = 0.5, 1",
    );
    assert_near(solution.sample("u", 0, &[0.5]).unwrap()[0], 0.0, 1e-5);
    assert_eq!(number(&summary(&solution)["stats"]["passes"]), 2.0);
}

#[test]
fn changes_of_mesh_do_not_set_a_beam_ringing() {
    let (text, middle) = beam(0.035, 1.0);
    let solution = solve_once(&text, 1e-4);
    assert_near(last(&solution, "u", 0.5), middle, 1e-3);
    assert!(number(&summary(&solution)["stats"]["max_elements"]) < 30.0 && attempts(&solution) < 2500);
}

#[test]
fn a_velocity_that_starts_from_rest_does_not_have_a_long_run_solved_twice() {
    let tries = |velocity: &str| {
        let text = format!(
            "x in [0, 1]; t in [0, 6.54]; u_t = v_x; v_t = u_x; let pulse = exp(-((x - 0.453)/0.013)^2)
             u(x, 0) = pulse; v(x, 0) = {velocity}; u(0, t) = u(1, t) = 0; output t = 6.54"
        );
        attempts(&solve_once(&text, 1e-4))
    };
    assert!(2 * tries("0") < 3 * tries("0.3*pulse"));
}

#[test]
fn one_pass_has_the_flux_through_an_end_whose_value_oscillates() {
    let (frequency, end) = (23.6_f64, 1.07_f64);
    let text = format!(
        "let w = {frequency}; let k = sqrt(w/2); x in [0, 1]; t in [0, {end}]; u_t = u_xx; u(x, 0) = exp(-k*x)*cos(k*x)
         u(0, t) = cos(w*t); u(1, t) = exp(-k)*cos(w*t - k); report flux = -u_x(0, t); output t = {end}"
    );
    let flux = (frequency / 2.0).sqrt() * ((frequency * end).cos() - (frequency * end).sin());
    for tol in [1e-9, 3e-10, 1e-10, 3e-11] {
        assert_near(last_scalar(&solve_once(&text, tol), "flux"), flux, 2.0 * tol * flux.abs());
    }
}

#[test]
fn a_gauge_on_a_struck_bar_does_not_defeat_the_elements() {
    let solution = solve_once(
        "x in [0, 1]; t in [0, 0.55]; u_tt = u_xx; u(x, 0) = u_t(x, 0) = 0; u(1, t) = 0
         u_x(0, t) = -if(t < 0.1, sin(10*pi*t)^2, 0); report gauge = u_x(0.5, t); output t = 0.3, 0.55",
        1e-7,
    );
    assert_near(last_scalar(&solution, "gauge"), -1.0, 1e-5);
}
