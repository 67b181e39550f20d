//! Where one pass is known to miss its tolerance, the run is right or names what is not.

use super::{solve_once, solve_to};
use crate::support::last_scalar;

/// The error of the report `got`, as a fraction of its right value; or none, if the run warns of that report.
fn silent_error(text: &str, tol: f64, right: f64) -> Option<f64> {
    let solution = solve_to(text, tol);
    let warns = solution.warnings().iter().any(|warning| warning.contains("`got`"));
    (!warns).then(|| (last_scalar(&solution, "got") / right - 1.0).abs())
}

fn assert_right(text: &str, tol: f64, right: f64) {
    let error = silent_error(text, tol, right);
    assert!(error.is_some_and(|error| error < 3.0 * tol), "{error:?} in {text}");
}

#[test]
fn the_corner_of_a_fan_beside_a_shock_is_not_silently_rounded() {
    let text =
        "x in [-0.5, 2]; t in [0, 1]; u_t + (u^2/2)_x = 0; u(x, 0) = if(0 < x < 1, 1, 0); u(-0.5, t) = 0
         output t = 1; report got = u(1, t)";
    assert!((last_scalar(&solve_once(text, 1e-4), "got") - 1.0).abs() < 1e-3);
    assert!(silent_error(text, 1e-4, 1.0).is_none_or(|error| error < 3e-4));
}

#[test]
fn the_tip_of_a_carried_kink_is_not_silently_rounded() {
    let text = "x in [0, 2]; t in [0, 0.5]; u_t + (1 + x/2)*u_x = 0; u(x, 0) = max(0, 1 - abs(x - 0.5)/0.2)
         u(0, t) = 0; output t = 0.5; report got = maximum(u)";
    assert!(silent_error(text, 1e-3, 1.0).is_none_or(|error| error < 3e-3));
}

#[test]
fn the_curvature_in_a_thin_faint_layer_is_right() {
    // `u = x + 1e-4*exp(-1e7*x)`
    assert_right("x in [0, 1]; 1e-7*u_xx + u_x = 1; u(0) = 1e-4; u(1) = 1; report got = u_xx(0)", 1e-5, 1e10);
}

#[test]
fn a_thin_layer_at_a_clamped_end_is_right() {
    let text =
        "x in [0, 1]; 1e-8*u_xxxx - u_xx = 1; u(0) = u(1) = 0; u_x(0) = u_x(1) = 0; report got = u(0.5)";
    assert_right(text, 1e-5, 0.125 - 0.5e-4);
}

#[test]
fn a_value_beside_a_sheer_dry_edge_is_right() {
    let text = "x in [0, 2]; t in [0, 1]; let w = max(0, 3*(t + 0.5 - x))^(1/3); u_t = (u^3*u_x)_x
         u(x, 0) = w; u(0, t) = w; u_x(2, t) = 0; output t = 1; report got = u(1.499, t)";
    assert_right(text, 1e-5, 0.003_f64.cbrt());
}

#[test]
fn the_mesh_does_not_hold_a_creeping_layer_in_place() {
    let text = "x in [0, 1]; t in [0, 1e6]; u_t + u*u_x = 0.02*u_xx; u(x, 0) = -tanh((x - 0.3)/0.04)
         u(0, t) = 1; u(1, t) = -1; output t = 1e6; report got = position(u = 0)";
    // It moves at the speed `exp(-x/0.02)`, to within terms that are exponentially small (Reyna and Ward 1995).
    assert_right(text, 1e-3, 0.02 * (15_f64.exp() + 1e6 / 0.02).ln());
}
