//! Data that jump, disagree with the conditions, or hide a pulse.

use std::f64::consts::PI;

use super::{attempts, solve_once, solve_to, worst_error};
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
fn a_corner_is_rounded_however_weak_the_diffusion() {
    let rounded =
        "let w(y, s) = y*erf(y/(2*s)) + 2*s/sqrt(pi)*exp(-(y/(2*s))^2); t in [0, 1]; output t = 0.6, 1";
    for problem in [
        "x in [-1, 1]; u_t = D*u_xx; u(x, 0) = abs(x - 0.1); u(-1, t) = 1.1; u(1, t) = 0.9
         exact u = w(x - 0.1, sqrt(D*t))",
        "x in [0, 1]; u_t = D*u_xx; u(x, 0) = x; u_x(0, t) = 0; u(1, t) = 1; exact u = w(x, sqrt(D*t))",
        "x in [0, 1]; u_t = D*u_xx; u(x, 0) = x; u_x(0, t) = if(t < 0.45, 1, 0); u(1, t) = 1
         exact u = w(x, sqrt(D*(t - 0.45)))",
        "x in [-1, 1]; u_t = (D*if(x < 0, 4, 1)*u_x)_x; u(x, 0) = x; u(-1, t) = -1; u(1, t) = 1
         exact u = if(x < 0, x/2 - w(x/2, sqrt(D*t)), 2*x - w(x, sqrt(D*t)))",
    ] {
        for (diffusivity, tol) in [(1e-7, 1e-5), (1e-9, 1e-7)] {
            let solution = solve_to(&format!("param D = {diffusivity}; {rounded}; {problem}"), tol);
            assert!(worst_error(&solution, "u") < 2.0 * tol, "{problem} at {tol}");
        }
    }
}

#[test]
fn so_is_one_that_a_reaction_keeps_thin() {
    let exact = "param D = 1e-10; x in [0, 1]; exact u = x + sqrt(D)*exp(-x/sqrt(D))";
    for problem in [
        "D*u_xx = u - x; u_x(0) = 0; u(1) = 1",
        "t in [0, 1]; u_t = 1e6*(D*u_xx - u + x); u(x, 0) = x; u_x(0, t) = 0; u(1, t) = 1; output t = 1",
    ] {
        assert!(worst_error(&solve_to(&format!("{exact}; {problem}"), 1e-7), "u") < 1e-7, "{problem}");
    }
}

#[test]
fn a_source_that_is_infinite_at_the_start() {
    for power in [0.25, 0.6, 0.9] {
        let solution = solve(&format!(
            "x in [0, 1]; t in [0, 1]; let w = t^{power}*cos(x); u_t = u_xx + w_t - w_xx
             u(x, 0) = 0; u(0, t) = w; u(1, t) = w; exact u = w"
        ));
        assert!(worst_error(&solution, "u") < 1e-5, "t^{power}");
    }
}

#[test]
fn a_wave_that_is_not_quite_smooth_follows_a_tight_tolerance() {
    let text = "x in [-1, 1]; t in [0, 0.5]; let f(y) = max(1 - (y/0.3)^2, 0)^2; u_tt = u_xx
         u(x, 0) = f(x); u_t(x, 0) = 0; u(-1, t) = u(1, t) = 0; exact u = (f(x - t) + f(x + t))/2";
    assert!(worst_error(&solve_once(text, 1e-7), "u") < 1e-6);
}

#[test]
fn the_kinks_of_a_table_cost_few_refused_steps() {
    let solution = example("soil-temperature");
    assert!(solution.stats().rejected() < 20, "{:?}", solution.stats());
}
