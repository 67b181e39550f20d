use std::f64::consts::PI;

use super::{assert_reports, quietly};
use crate::support::{assert_near, example, last, last_scalar, solve};

fn heat_kernel(x: f64, t: f64) -> f64 {
    (-x * x / (4.0 * t)).exp() / (4.0 * PI * t).sqrt()
}

#[test]
fn a_slug_of_dye_spreads_as_a_gaussian() {
    let solution = example("tracer-test");
    for (&t, got) in solution.times().iter().zip(solution.series("at_station").unwrap()).skip(1) {
        assert_near(got, 500.0 / 12.0 * heat_kernel(800.0 - 0.4 * t, 3.0 * t), 5e-6);
    }
    assert_near(last_scalar(&solution, "recovered"), 500.0, 0.02);
}

#[test]
fn a_delta_has_an_integral_but_no_value_and_sets_no_scale() {
    let solution = quietly(
        "x in [0, 20]; t in [0, 1]; u_t = u_xx; u(x, 0) = delta(2*x - 20); u(0, t) = u(20, t) = 0; output t = 0, 1e-4, 1
         report mass = integral(u); report top = maximum(u); report square = integral(u^2)",
    );
    let at_start = ["mass", "top", "square"].map(|name| solution.series(name).unwrap()[0]);
    assert!((at_start[0] - 0.5).abs() < 1e-7 && at_start[1].is_nan() && at_start[2].is_nan(), "{at_start:?}");
    assert!(matches!(solution.sample("u", 0, &[9.0, 10.0]).unwrap()[..], [0.0, at] if at.is_nan()));
    assert_near(last(&solution, "u", 11.0), 0.5 * heat_kernel(1.0, 1.0), 3e-6);
}

#[test]
fn steady_sources_give_greens_functions() {
    let beam = quietly("x in [0, 1]; w_xxxx = 48*delta(x - 0.5); w(0) = w(1) = 0; w_xx(0) = w_xx(1) = 0");
    assert_near(last(&beam, "w", 0.5), 1.0, 1e-8);
    let ring = quietly("x in [0, 2] periodic; -u_xx + u = delta(x - 0.3)");
    assert_near(last(&ring, "u", 1.3), 0.5 / 1f64.sinh(), 1e-6);
    let at_end = quietly("x in [0, 1]; -u_xx = 3*delta(x) - u^2*delta(x - 0.5); u_x(0) = 0; u(1) = 0");
    assert_near(last(&at_end, "u", 0.0), 2.5, 1e-6);
    let sphere = quietly("r in [0, inf]; t in [0, 1]; u_t = (r^2*u_r)_r/r^2; u(r, 0) = delta(r)/(4*pi*r^2)");
    assert_near(last(&sphere, "u", 1.0), heat_kernel(1.0, 1.0) / (4.0 * PI), 1e-6);
}

#[test]
fn a_delta_may_multiply_a_field_or_the_eigenvalue() {
    let well = quietly("x in [-inf, inf]; -psi_xx - 4*delta(x)*psi = E*psi; eigenvalues E[1:1]");
    assert_reports(&well, &[("E[1]", -4.0)], 1e-6);
    // The least root of k tan k = 1.
    let bead = quietly("x in [-1, 1]; -u_xx = E*(1 + 2*delta(x))*u; u(-1) = u(1) = 0; eigenvalues E[1:2]");
    assert_reports(&bead, &[("E[1]", 0.860_333_589_f64.powi(2)), ("E[2]", PI * PI)], 1e-6);
}

#[test]
fn impulses_reach_fields_ends_places_and_scalars() {
    let head = "t in [0, 2]; output t = 1, 2; u(x, 0) = 0; report mass = integral(u)";
    let at_end = quietly(&format!(
        "{head}; x in [0, inf]; 2*u_t = 2*u_xx; -2*u_x(0, t) = 6*delta(t - 1) + delta(t + 1)"
    ));
    assert_near(at_end.series("mass").unwrap()[0], 3.0, 1e-6);
    assert_near(last(&at_end, "u", 0.5), 6.0 * heat_kernel(0.5, 1.0), 3e-5);
    let train = quietly(&format!(
        "{head}; x in [-inf, inf]; u_t = u_xx + sum(delta(x - k)*delta(t - k) for k in 0:1)"
    ));
    assert_near(last(&train, "u", 0.0), heat_kernel(0.0, 2.0) + heat_kernel(1.0, 1.0), 1e-5);
    let struck = quietly(&format!(
        "{head}; x in [0, pi]; u_tt = u_xx + c*sin(x)*delta(t - 0.5); u_t(x, 0) = 0; u(0, t) = u(pi, t) = 0
         2*c_t = -2*c + 4*delta(t); c(0) = 0"
    ));
    assert_reports(
        &struck,
        &[("c", 2.0 * (-2f64).exp()), ("mass", 4.0 * (-0.5f64).exp() * 1.5f64.sin())],
        3e-5,
    );
}

#[test]
fn barenblatts_solution_grows_from_a_point() {
    let solution = quietly(
        "x in [-3, 3]; t in [0, 1]; u_t = (2*u*u_x)_x; u(x, 0) = delta(x); u(-3, t) = u(3, t) = 0; method auto(tol = 1e-3)",
    );
    assert_near(last(&solution, "u", 0.0), (3f64.sqrt() / 8.0).powf(2.0 / 3.0), 1e-3);
}

#[test]
fn a_moving_source_reaches_rosenthals_profile() {
    let solution = quietly(
        "x in [0, 100]; t in [0, 30]; T_t = T_xx - T + delta(x - 20 - 2*t); T(x, 0) = 0; T(0, t) = T(100, t) = 0
         report hottest = T(20 + 2*t, t); report heat = integral(T)",
    );
    assert_reports(&solution, &[("hottest", 8f64.sqrt().recip()), ("heat", 1.0)], 3e-5);
    assert!(solution.stats().steps() < 300);
}

#[test]
fn a_steady_start_lies_before_every_impulse() {
    let solution = quietly(
        "x in [0, pi]; t in [0, 1]; u_t = u_xx + sin(x)*delta(t - 0.5); u(0, t) = u(pi, t) = 1; u(x, 0) = steady",
    );
    assert_near(last(&solution, "u", 0.5 * PI), 1.0 + (-0.5f64).exp(), 3e-5);
}

#[test]
fn a_source_that_travels_along_the_whole_line_is_an_interface() {
    let solution = quietly(
        "x in [-inf, inf]; t in [0, 1]; u_t = u_xx + delta(x - 2*t); u(x, 0) = 0; report under = u(2*t, t)",
    );
    // Half of erf(1).
    assert_reports(&solution, &[("under", 0.421_350_396_5)], 1e-6);
}

#[test]
fn a_mode_is_found_however_closely_a_condition_or_a_source_binds_it() {
    let robin = quietly("x in [0, 1]; -u_xx = E*u; u_x(0) = -1e9*u(0); u(1) = 0; eigenvalues E[1:2]");
    assert_reports(&robin, &[("E[1]", -1e18), ("E[2]", PI * PI)], 1e-5);
    let both = quietly("x in [0, 1]; -u_xx = E*u; u_x(0) = -1e5*u(0); u_x(1) = 1e7*u(1); eigenvalues E[1:2]");
    assert_reports(&both, &[("E[1]", -1e14), ("E[2]", -1e10)], 1e-5);
    let well =
        quietly("x in [0, 1]; -u_xx - 2e5*delta(x - 0.4)*u = E*u; u(0) = u(1) = 0; eigenvalues E[1:1]");
    assert_reports(&well, &[("E[1]", -1e10)], 1e-5);
}

/// Hopf's hump, which at first fills a thousandth of what it does in the end.
#[test]
fn an_early_front_on_an_infinite_domain_is_not_judged_by_the_final_length() {
    let solution = solve(
        "x in [-inf, inf]; t in [0, 1e6]; u_t + (u^2/2)_x = 2e-3*u_xx; u(x, 0) = delta(x); output t = 1, 100, 1e4, 1e6",
    );
    let early = solution.sample("u", 0, &[1.350_095_9]).unwrap()[0];
    assert!((early - 1.353_045_7).abs() < 1.5e-4 || !solution.warnings().is_empty(), "{early}");
}
