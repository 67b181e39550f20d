//! Ends without a condition: an axis, or one where the diffusivity vanishes.

use std::f64::consts::PI;

use super::matrix::METHODS;
use crate::marching::orders::assert_order;
use crate::marching::{error, problem, run};
use crate::support::{assert_near, finish, last};

/// The operator for a sphere, as a flux and worked out.
const SPHERE: [&str; 2] = ["(r^2*c_r)_r/r^2", "c_rr + 2/r*c_r"];

#[test]
fn a_sphere_empties_as_its_series_says() {
    let exact = |r: f64| {
        let term = |n: f64| -12.0 * (n * PI).cos() * (n * PI * r).sin() / (n * PI).powi(3) / r;
        (1..20).map(f64::from).map(|n| term(n) * (-0.1 * (n * PI).powi(2)).exp()).sum::<f64>()
    };
    for (operator, centre) in SPHERE.into_iter().flat_map(|each| [(each, ""), (each, "c_r(0, t) = 0")]) {
        let text =
            format!("r in [0, 1]; t in [0, 0.1]; c_t = {operator}; c(r, 0) = 1 - r^2; c(1, t) = 0; {centre}");
        let fixed =
            ["moving_grid(dt = 0.001)", "moving_grid(dt = 0.001, scheme = bjcn)", "spacetime(dt = 0.001)"];
        for method in METHODS.into_iter().chain(fixed) {
            let solution = finish(&problem(&text, method));
            for r in [1e-9, 0.3, 0.7] {
                let found = last(&solution, "c", r);
                assert!(
                    (found - exact(r)).abs() < if method == "mfe" { 0.01 } else { 0.004 },
                    "{method}, {operator}: {found} at {r}"
                );
            }
        }
    }
}

#[test]
fn an_axis_costs_no_order() {
    for operator in ["(x*u_x)_x/x", "u_xx + u_x/x"] {
        let text = format!(
            "let w = exp(-x^2/(1 + 4*t))/(1 + 4*t)
            x in [0, 1]; t in [0, 0.2]
            u_t = {operator}; u(x, 0) = w; u(1, t) = w; exact u = w"
        );
        assert_order(&text, "moving_grid(elements = N, dt = 0.1/N)", 40, 2.0);
        assert_order(&text, "lines(elements = N, time_tol = 1e-9, mesh = uniform)", 20, 2.0);
        assert_order(&text, "collocation(order = 4, elements = N, time_tol = 1e-12, mesh = uniform)", 8, 4.0);
    }
}

#[test]
fn the_axis_may_be_the_right_end() {
    let text = "
        let w = exp(-x^2/(1 + 4*t))/(1 + 4*t)^1.5
        x in [-0.5, 0]; t in [0, 0.2]
        u_t = u_xx + 2/x*u_x; u(x, 0) = w; u(-0.5, t) = w; exact u = w";
    for method in METHODS {
        assert!(error(&run(text, method), "max") < 0.01, "{method}");
    }
}

#[test]
fn where_only_the_diffusivity_vanishes_the_slope_is_free() {
    let text = "x in [0, 1]; t in [0, 0.5]; u_t = (x*u_x)_x; u(x, 0) = x^2 + x; u(1, t) = 2 + 5*t + 2*t^2";
    for method in METHODS {
        // The solution is x^2 + x + (4 x + 1) t + 2 t^2.
        let solution = finish(&problem(text, method));
        let within = if method == "collocation" { 1e-4 } else { 0.03 };
        assert_near(last(&solution, "u", 0.0), 1.0, within);
    }
}
