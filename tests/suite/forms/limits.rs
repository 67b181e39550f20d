//! A removable 0/0 gives its limit.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, PI};

use crate::support::{assert_near, last, last_scalar, solve};

/// The value of `f` and its first two derivatives at each place.
fn derivatives(f: &str, places: &[f64]) -> Vec<[f64; 3]> {
    let solution = solve(&format!(
        "param a = 2; x in [-1000, 1000]; u_xx = 0; u(-1000) = u(1000) = 0; let f = {f}
         report value = f; report slope = f_x; report curvature = f_xx"
    ));
    places.iter().map(|&x| ["value", "slope", "curvature"].map(|name| last(&solution, name, x))).collect()
}

#[test]
fn values_and_derivatives_at_and_near_the_root_are_those_of_the_series() {
    for (f, root, series) in [
        ("(25 - x)/(exp((25 - x)/10) - 1)", 25.0, [10.0, 0.5, 1.0 / 60.0]),
        ("(0.01*x + 0.55)/(1 - exp(-0.1*x - 5.5))", -55.0, [0.1, 0.005, 1.0 / 6000.0]),
        ("(x - a)*3/(1 - e^(a - x))", 2.0, [3.0, 1.5, 0.5]),
        ("(x/a - 0.5)/(exp(x/a - 0.5) - 1)", 1.0, [1.0, -0.25, 1.0 / 24.0]),
        ("sin(x)/x", 0.0, [1.0, 0.0, -1.0 / 3.0]),
        ("x^-2*sin(a*x)^2", 0.0, [4.0, 0.0, -32.0 / 3.0]),
        ("x/sinh(x)", 0.0, [1.0, 0.0, -1.0 / 3.0]),
        ("x/tanh(x)", 0.0, [1.0, 0.0, 2.0 / 3.0]),
        ("(1 - cos(x))/x^2", 0.0, [0.5, 0.0, -1.0 / 12.0]),
        ("(sin(x) - x*cos(x))/x^3", 0.0, [1.0 / 3.0, 0.0, -1.0 / 15.0]),
        ("(exp(x) - 1 - x)/x^2", 0.0, [0.5, 1.0 / 6.0, 1.0 / 12.0]),
        ("(exp(-x) - exp(-2*x))/x", 0.0, [1.0, -1.5, 7.0 / 3.0]),
        ("(2^x - 1)/x", 0.0, [LN_2, LN_2 * LN_2 / 2.0, LN_2.powi(3) / 3.0]),
        ("(x - a)/log(x/a)", 2.0, [2.0, 0.5, -1.0 / 12.0]),
        ("(sqrt(1 + x) - 1)/x", 0.0, [0.5, -0.125, 0.125]),
        ("atan(x)/x", 0.0, [1.0, 0.0, -2.0 / 3.0]),
        ("erf(x)/x", 0.0, [FRAC_2_SQRT_PI, 0.0, -2.0 * FRAC_2_SQRT_PI / 3.0]),
        ("besselj1(x)/x", 0.0, [0.5, 0.0, -0.125]),
        ("sin(pi*x)/(1 - x)", 1.0, [PI, 0.0, -PI.powi(3) / 3.0]),
    ] {
        for found in derivatives(f, &[root, root + 1e-12]) {
            assert!(found.iter().zip(series).all(|(a, b)| (a - b).abs() < 1e-10), "{f}: {found:?}");
        }
    }
}

#[test]
fn away_from_the_root_it_is_the_plain_quotient() {
    for [above, below] in
        [["x", "exp(x) - 1"], ["sin(x)", "x"], ["erf(x)", "x"], ["tanh(x)", "x"], ["x", "sinh(x)"]]
    {
        let places = [-900.0, -30.0, -2.5, -0.9, 0.4, 1.1, 3.5, 30.0, 900.0];
        // Nothing is taken out of an `if`.
        let plain = derivatives(&format!("if(x < 2000, {above}, 0)/({below})"), &places);
        for (a, b) in
            derivatives(&format!("{above}/({below})"), &places).iter().flatten().zip(plain.as_flattened())
        {
            assert!((a - b).abs() <= 1e-10 * b.abs() + 1e-15, "{above}/({below}): {a} and {b}");
        }
    }
}

#[test]
fn sides_that_only_nearly_vanish_together_keep_their_pole() {
    for f in ["(sin(x) + 1e-30)/x", "(sin(x) + exp(-a*20))/x", "sin(x)/x^2"] {
        assert!(!derivatives(f, &[0.0])[0][0].is_finite(), "{f}");
    }
    assert_eq!(derivatives("sin(x)/(x + 1e-30)", &[0.0])[0][0], 0.0);
}

#[test]
fn equations_and_data_may_sit_on_the_root() {
    let solution = solve(
        "param k = 0; let alpha(V) = (25 - V)/(exp((25 - V)/10) - 1); x in [0, 1]; t in [0, 1]
         V_t = V_xx + 10 - alpha(V); V(x, 0) = 25; V_x(0, t) = V_x(1, t) = 0
         m_t = alpha(V) + (1 - exp(-k*t))/k; m(x, 0) = alpha(25) + sin(x)/x; report end = m(0, t)",
    );
    assert_near(last_scalar(&solution, "end"), 21.5, 1e-4);
}
