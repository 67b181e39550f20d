//! Integrals, extremes and times over a run.

use std::f64::consts::{E, LN_2, PI};

use crate::support::{assert_near, example, last, last_scalar, quietly, solve};

/// `u` is `t*exp(-t)*sin(x)`.
const PULSE: &str =
    "x in [0, pi]; t in [0, 3]; u_t = u_xx + exp(-t)*sin(x); u(x, 0) = 0; u(0, t) = u(pi, t) = 0";

#[test]
fn the_spill_peaks_as_a_gaussian_does() {
    let at_intake =
        |t: f64| 10.0 / (1.0 + t).sqrt() * (-(12.0 - 1.8 * t).powi(2) / (1.0 + t) - 0.05 * t).exp();
    let solution = example("river-spill");
    let [closes, peak, worst] = ["closes", "peak", "worst"].map(|name| last_scalar(&solution, name));
    assert_near(at_intake(closes), 0.5, 2e-4);
    assert_near(at_intake(worst), peak, 2e-4);
    assert_near(at_intake(worst - 0.01), at_intake(worst + 0.01), 1e-5);
    assert!(solution.series("closes").unwrap()[1].is_nan());
}

#[test]
fn results_between_output_times_are_found() {
    let solution = solve(&format!(
        "{PULSE}; output t = 3; let m = u(pi/2, t)
         report dose = integral(m, t); report low = minimum(-m, t); report at_time = argmin(-m, t)
         report envelope = maximum(u, t); report exposure = integral(u, t); report long = integral(if(m > {}, 1, 0), t)",
        LN_2 / 2.0
    ));
    let dose = 1.0 - 4.0 * (-3_f64).exp();
    for (name, right) in [("dose", dose), ("low", -1.0 / E), ("at_time", 1.0), ("long", LN_2)] {
        assert_near(last_scalar(&solution, name), right, 3e-5);
    }
    assert_near(last(&solution, "envelope", 1.0), 1_f64.sin() / E, 1e-5);
    assert_near(last(&solution, "exposure", 1.0), 1_f64.sin() * dose, 3e-5);
}

#[test]
fn the_uptake_after_a_rough_start_is_conserved() {
    let solution = solve(
        "x in [0, 1]; t in [0, 0.01]; u_t = u_xx; u(x, 0) = 0; u(0, t) = 1; u(1, t) = 0
         report uptake = integral(-u_x(0, t), t)",
    );
    assert_near(last_scalar(&solution, "uptake"), 0.2 / PI.sqrt(), 5e-6);
}

#[test]
fn equations_and_events_may_use_an_integral_over_time() {
    let ring = "x in [0, 1] periodic; t in [0, 3]; u(x, 0) = 1";
    assert_near(last(&solve(&format!("{ring}; u_t = u_xx - integral(u, t)")), "u", 0.3), 3_f64.cos(), 3e-5);
    let stopped = solve(&format!("{ring}; u_t = u_xx - u; stop when integral(u(0.5, t), t) > 0.5"));
    assert_near(*stopped.times().last().unwrap(), LN_2, 3e-5);
}

#[test]
fn slopes_and_rates_have_envelopes() {
    let solution = quietly(&format!(
        "{PULSE}; report steepest = maximum(abs(u_x), t); report cooling = minimum(u_t, t)
         report worst = maximum(maximum(abs(u_x)), t)"
    ));
    assert_near(last(&solution, "steepest", 2.0), -(2_f64.cos()) / E, 1e-5);
    assert_near(last(&solution, "cooling", 2.0), -(2_f64.sin()) / (E * E), 1e-5);
    assert_near(last_scalar(&solution, "worst"), 1.0 / E, 1e-5);
}

#[test]
fn an_extreme_that_is_infinite_brings_a_warning() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = 0; u(0, t) = 1; u(1, t) = 0
         report worst = maximum(maximum(abs(u_x)), t)",
    );
    assert!(solution.warnings()[0].starts_with("`worst` may be off"), "{:?}", solution.warnings());
}
