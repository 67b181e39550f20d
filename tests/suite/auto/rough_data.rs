//! Data that jump, disagree with the conditions, or hide a pulse.

use std::f64::consts::PI;

use super::{attempts, solve_to, worst_error};
use crate::support::{assert_near, example, last_scalar, solve};

#[test]
fn a_start_that_disagrees_with_its_condition() {
    let solution = solve(
        "x in [0, 10]; t in [0, 1]; u_t = u_xx; u(x, 0) = 0; u(0, t) = 1; u(10, t) = 0
         output t = 1e-6, 1e-3, 1; exact u = erfc(x/(2*sqrt(t)))",
    );
    assert!(worst_error(&solution, "u") < 1e-5 && attempts(&solution) < 200);
}

#[test]
fn initial_data_that_jump() {
    let solution = solve(
        "x in [-10, 10]; t in [0, 1]; u_t = u_xx; u(x, 0) = if(x < 0.1, 1, 0); u(-10, t) = 1; u(10, t) = 0
         output t = 0.01, 1; exact u = erfc((x - 0.1)/(2*sqrt(t)))/2",
    );
    assert!(worst_error(&solution, "u") < 1e-5);
}

#[test]
fn a_condition_that_switches_late() {
    let solution = solve(
        "x in [0, 10]; t in [0, 6]; u_t = u_xx; u(x, 0) = 0; u(0, t) = step(t - 5); u(10, t) = 0
         output t = 5.001, 6; exact u = erfc(x/(2*sqrt(t - 5)))",
    );
    assert!(worst_error(&solution, "u") < 1e-5);
}

#[test]
fn a_jump_in_a_field_without_diffusion_does_not_overshoot() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1]; s_t = -s; s(x, 0) = if(x < 0.5, 1, 0); report low = minimum(s); report mass = integral(s)",
    );
    assert!(last_scalar(&solution, "low") > -1e-5);
    assert_near(last_scalar(&solution, "mass"), 0.5 * (-1f64).exp(), 1e-5);
}

#[test]
fn narrow_pulses_are_never_missed() {
    let pulses = [
        ("exp(-((x - 0.6137)/1e-4)^2)", "0", 1e-4 * PI.sqrt()),
        ("0", "exp(-((t - 0.7731)/1e-4)^2)*exp(-((x - 0.31)/1e-3)^2)", 1e-7 * PI),
        ("0", "exp(-((x + 0.2 - 1.5*t)/0.002)^2)", 0.002 * PI.sqrt() / 1.5),
    ];
    for (start, source, total) in pulses {
        let solution = solve(&format!(
            "x in [0, 1]; t in [0, 1]; u_t = 1e-3*u_xx + {source}; u(x, 0) = {start}
             u_x(0, t) = u_x(1, t) = 0; report total = integral(u)"
        ));
        assert_near(last_scalar(&solution, "total") / total, 1.0, 1e-4);
    }
}

#[test]
fn a_flux_that_is_infinite_at_the_start() {
    let solution = solve(
        "x in [0, 10]; t in [0, 1]; u_t = u_xx; u(x, 0) = 0; -u_x(0, t) = 1/sqrt(pi*t); u(10, t) = 0
         output t = 0.1, 1; exact u = erfc(x/(2*sqrt(t)))",
    );
    assert!(worst_error(&solution, "u") < 1e-5);
}

#[test]
fn water_soaks_into_a_dry_loam() {
    let text = "param m = 0.375; let Se(h) = (1 + abs(3.2*h)^1.6)^-m; let theta(h) = 0.07 + 0.35*Se(h)
         let K(h) = 3.5e-6*sqrt(Se(h))*(1 - (1 - Se(h)^(1/m))^m)^2
         z in [0, 1]; t in [0, 21600]; (theta(h))_t = (K(h)*(h_z - 1))_z
         h(z, 0) = -10; h(0, t) = -0.04; h_z(1, t) = 0; report taken = integral(theta(h) - theta(-10))";
    for tol in [1e-2, 1e-5] {
        // From finite volumes with the Kirchhoff flux, extrapolated.
        assert_near(last_scalar(&solve_to(text, tol), "taken"), 0.06535625, 0.35 * tol);
    }
}

#[test]
fn a_narrow_source_delivers_its_whole_strength() {
    for place in [0.3, 0.37, -4.1] {
        let solution = solve(&format!(
            "x in [-10, 10]; t in [0, 1]; param w = 1e-4; output t = 1; report total = integral(u)
             u_t = u_xx + exp(-((x - {place})/w)^2)/(w*sqrt(pi)); u(x, 0) = 0; u_x(-10, t) = u_x(10, t) = 0"
        ));
        assert_near(last_scalar(&solution, "total"), 1.0, 3e-5);
    }
}

#[test]
fn a_storage_is_conserved_when_its_capacity_jumps() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1]; let room = if(t < 0.5, 1, 2); (room*u)_t = u_xx
         u(x, 0) = 1 + cos(pi*x); u_x(0, t) = u_x(1, t) = 0
         exact u = (1 + cos(pi*x)*exp(-pi^2*min(t, 0.25 + t/2)))/room; output t = 0.4, 0.6, 1",
    );
    assert!(worst_error(&solution, "u") < 1e-5);
}

#[test]
fn the_kinks_of_a_table_cost_few_refused_steps() {
    let solution = example("soil-temperature");
    assert!(solution.stats().rejected() < 20, "{:?}", solution.stats());
}
