//! An event is found whatever its test, and one that never comes changes nothing.

use std::f64::consts::{LN_2, PI};

use crate::support::{assert_near, last, solve};

/// Its centre is `exp(-pi^2 t)`.
const COOLING: &str =
    "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0; let c = u(0.5, t)";
const RING: &str = "x in [0, 1] periodic; t in [0, 10]; u_t + u_x = 0; u(x, 0) = exp(-((x - 0.5)/0.01)^2)";

#[track_caller]
fn assert_stops(problem: &str, test: &str, time: f64) {
    let solution = solve(&format!("{problem}; stop when {test}"));
    let end = *solution.times().last().unwrap();
    assert!((end - time).abs() < 3e-5 * time, "{test}: {end}, not {time}");
}

#[test]
fn a_test_that_holds_only_for_a_moment() {
    for test in [
        "0.4999 < c < 0.5",
        "abs(c - 0.5) < 1e-8",
        "not (c >= 0.5 or c <= 0.4999)",
        "min(0.5 - c, c - 0.4999) > 0",
        "exp(-((c - 0.5)/1e-7)^2) > 0.5",
        "c < 0.5 and t < 0.0703",
        "1/(c - 0.5) > 1e8",
    ] {
        assert_stops(COOLING, test, LN_2 / (PI * PI));
    }
    assert_stops(COOLING, "mod(t, 0.25) < 1e-6 and c < 0.05", 0.5);
    assert_stops(COOLING, "sin(1000*t) > 0.99999 and t > 0.9", (0.99999_f64.asin() + 286.0 * PI) / 1000.0);
}

#[test]
fn a_test_that_is_undefined_just_after_or_in_part() {
    for test in ["log(c - 0.5) < -18", "sqrt(1e-16 - (c - 0.5)^2) > 0", "log(c - 0.9) > 5 or c < 0.5"] {
        assert_stops(COOLING, test, LN_2 / (PI * PI));
    }
}

#[test]
fn a_band_inside_a_measure() {
    let rising =
        "x in [0, 1]; t in [0, 1]; u_t = u_xx + 1; u(x, 0) = 0; u_x(0, t) = u_x(1, t) = 0; output t = 1";
    assert_stops(rising, "integral(if(0.4 < u < 0.4001, 1, 0)) > 0.5", 0.4);
}

#[test]
fn a_narrow_pulse_passes_a_detector() {
    let passing =
        "x in [0, 1]; t in [0, 0.6]; u_t + u_x = 0; u(x, 0) = exp(-((x - 0.2)/0.002)^2); u(0, t) = 0";
    for test in ["u(0.63, t) > 0.5", "maximum(if(0.63 < x < 0.632, u, 0)) > 0.5"] {
        assert_stops(passing, test, 0.43 - 0.002 * LN_2.sqrt());
    }
    assert_stops(passing, "integral(u, 0.63, 0.66) > 0.001*sqrt(pi)", 0.43);
    assert_stops(RING, "u(0.25, t) > 0.5 and t > 7", 7.75 - 0.01 * LN_2.sqrt());
}

#[test]
fn one_that_never_comes_changes_nothing() {
    let heated = "x in [0, 1]; t in [0, 1]; u_t = 1e-3*u_xx; u(x, 0) = 0; -u_x(0, t) = 1; u_x(1, t) = 0";
    for problem in [RING, heated] {
        let [plain, watched] = ["", "; stop when u(0.25, t) > 2 or u_xx(0.25, t) > 1e9"]
            .map(|event| solve(&format!("{problem}{event}")));
        assert_eq!(plain.stats().steps(), watched.stats().steps());
        assert!([0.0, 0.5].iter().all(|&x| last(&plain, "u", x) == last(&watched, "u", x)));
    }
}

#[test]
fn one_that_comes_long_before_the_first_output_time_is_as_accurate() {
    // So early the rod is a half-line, whose end is at `2 sqrt(t/pi)`.
    let heated = "x in [0, 1]; t in [0, 1e6]; u_t = u_xx; u(x, 0) = 0; -u_x(0, t) = 1; u_x(1, t) = 0";
    assert_stops(heated, "u(0, t) > 0.1", PI / 400.0);
    let quenched = "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = 0; u(0, t) = 1; u_x(1, t) = 0";
    assert_stops(quenched, "-100 < u_x(0, t) < -50", 1e-4 / PI);
    let solution = solve(&format!("{heated}; stop when t > 0.01"));
    assert_near(last(&solution, "u", 0.0), 0.2 / PI.sqrt(), 3e-6);
}
