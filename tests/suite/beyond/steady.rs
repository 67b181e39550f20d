//! Steady problems on which Newton's method, or the estimate of the error, is easily fooled.

use escarp::{Problem, Solution};

use crate::support::{assert_near, last, last_scalar, solve};

const DOUBLE_WELL: &str = "x in [-2, 2]; let J = (x - x^3)*p - D*p_x; J_x = 0; J(-2) = 0; integral(p) = 1
    report left = integral(p, -2, 0)";

/// The estimated error of a field, and whether the run warned.
fn verdict(solution: &Solution, field: &str) -> (f64, bool) {
    (solution.estimate(field).unwrap()[0], solution.warnings().concat().contains("magnifies"))
}

#[test]
fn a_power_law_fluid_needs_no_guess() {
    for (n, push, wall) in
        [(0.5, 1.0, 0.0), (0.5, -1.0, 1.0), (0.2, 1e-3, 0.0), (0.7, 1e3, 0.0), (2.0, 1.0, 0.0)]
    {
        let solution =
            solve(&format!("y in [-1, 1]; (abs(u_y)^({n} - 1)*u_y)_y + {push} = 0; u(-1) = u(1) = {wall}"));
        let height = f64::abs(push).powf(1.0 / n).copysign(push) * n / (n + 1.0);
        assert_near((last(&solution, "u", 0.0) - wall) / height, 1.0, 5e-5);
        assert!(!verdict(&solution, "u").1);
    }
    let pipe = solve("r in [0, 1]; (r*abs(u_r)^(-0.5)*u_r)_r/r = -1; u(1) = 0");
    assert_near(last(&pipe, "u", 0.0), 1.0 / 12.0, 1e-6);
}

#[test]
fn a_flat_part_of_a_guess_is_not_taken_for_rigid() {
    let solution =
        solve("y in [-1, 1]; (abs(u_y)^(-0.5)*u_y)_y = -1; u(-1) = u(1) = 0; guess u = min(0.1, 1 - y^2)");
    assert_near(last(&solution, "u", 0.0), 1.0 / 3.0, 1e-5);
}

#[test]
fn an_ill_conditioned_problem_is_right_or_warns() {
    let well = |diffusivity: f64| format!("param D = {diffusivity}; {DOUBLE_WELL}; report got = left");
    for (text, field, right) in [
        ("x in [-1, 1]; 0.01*y_xx = x*y_x; y(-1) = 1; y(1) = 3; report got = y(0)", "y", 2.0),
        ("x in [0, 1]; 0.01*T_xx - x*T_x = -1; T_x(0) = 0; T(1) = 0; report got = T(0)", "T", 6.565e20),
        (
            "x in [-2, 2]; 0.01*T_xx + (x - x^3)*T_x = -1; T_x(-2) = 0; T(2) = 0; report got = T(-1)",
            "T",
            3.1e96,
        ),
        (
            "x in [0, 1]; 0.01*u_xx = u*u_x; u(0) = 1; u(1) = -1; guess u = 1 - 2*x^2; report got = position(u = 0)",
            "u",
            0.5,
        ),
        (
            "x in [0, 1]; 1e-4*u_xx = u^3 - u; u(0) = -1; u(1) = 1; guess u = tanh((x - 0.25)/0.014)
             report got = position(u = 0)",
            "u",
            0.5,
        ),
        (&well(0.01), "p", 0.5),
        (&well(0.002), "p", 0.5),
    ] {
        let solution = solve(text);
        let (got, (estimate, warns)) = (last_scalar(&solution, "got"), verdict(&solution, field));
        assert!((got / right - 1.0).abs() < 1e-3 || warns && estimate > 1e-3 * got.abs(), "{text}: {got}");
    }
}

#[test]
fn a_delicate_problem_is_refined_until_it_is_right() {
    let solution = solve(&format!("param D = 0.02; {DOUBLE_WELL}"));
    assert_near(last_scalar(&solution, "left"), 0.5, 1e-5);
    assert!(!verdict(&solution, "p").1);
}

#[test]
fn a_hard_but_well_conditioned_problem_does_not_warn() {
    for text in [
        "x in [0, 1]; 1e-9*u_xx + u_x = 1; u(0) = 1; u(1) = 0",
        "x in [-1, 1]; 1e-10*u_xx + x*u_x = 0; u(-1) = 1; u(1) = 0",
        "x in [0, 1]; (if(0.3 < x < 0.6, 1e9, 1)*u_x)_x = -1; u(0) = 300; u(1) = 301",
        "x in [0, 1]; u_xx = -1e-4; u_x(0) = 0; u_x(1) = 1e-4*(300 - u(1))",
        "x in [0, 1]; u_xx = 100*sqrt(u); u_x(0) = 0; u(1) = 1",
        "x in [0, 1]; (x^4*u_x)_x = x^4*(u - 2); u(1) = 1",
        "x in [0, 1]; u_xx = u^3 + u; u(0) = u(1) = 0; guess u = sin(pi*x)",
        "x in [0, 1]; (abs(u_x)^(-0.5)*u_x)_x = 0; u(0) = u(1) = 0",
    ] {
        let (estimate, warns) = verdict(&solve(text), "u");
        assert!(!warns && estimate < 1e-4, "{text}: {estimate}");
    }
}

#[test]
fn a_level_that_nothing_fixes_is_named() {
    let text = "x in [0, 1]; u_xx = cos(pi*x); u_x(0) = u_x(1) = 0";
    let solution = Problem::parse(text).unwrap().solve().unwrap();
    match solution.message() {
        Some(message) => assert!(message.contains("nothing fixes the level of `u`"), "{message}"),
        None => assert!(verdict(&solution, "u").1),
    }
}
