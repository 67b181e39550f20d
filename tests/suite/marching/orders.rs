//! Each method converges at its theoretical order, on manufactured problems that are in no paper.

use super::{error, run};
use crate::support::{assert_near, number};

/// A capacity and a diffusivity that depend on the solution, convection, and a nonlinear condition.
pub const SCALAR: &str = "
    let w = 1.5 + sin(2*x + t)*exp(-t/2)
    x in [0, 1]; t in [0, 1]; output t = 1
    (2 + u^2)*u_t - ((1 + u^2/4)*u_x)_x + u*u_x - sin(u) = (2 + w^2)*w_t - ((1 + w^2/4)*w_x)_x + w*w_x - sin(w)
    u(x, 0) = w; u(0, t) = w
    at x = 1: u_x + u^3 = w_x + w^3
    exact u = w";

/// Nonlinear storage, a full diffusion matrix, a convective flux, and conditions that belong to no one field.
pub const SYSTEM: &str = "
    let a = 1.5 + sin(2*x + t)*exp(-t/2); let b = 2 + cos(3*x - 2*t)/2
    x in [0, 1]; t in [0, 1]; output t = 1
    (u + u^3/9)_t - (v*u_x + v_x/4 - u^2/2)_x + u*v = (a + a^3/9)_t - (b*a_x + b_x/4 - a^2/2)_x + a*b
    v_t - (u*u_x/5 + v_x)_x - u = b_t - (a*a_x/5 + b_x)_x - a
    u(x, 0) = a; v(x, 0) = b
    at x = 0: u + v = a + b
    at x = 0: u_x + 2*v_x = a_x + 2*b_x
    u(1, t) = a
    at x = 1: v_x + u*v = b_x + a*b
    exact u = a; exact v = b";

/// A field that does not diffuse, and whose slope drives the other's flux.
pub const SESSILE: &str = "
    let a = 1.5 + sin(2*x + t)/2; let b = 2 + cos(x - t)
    x in [0, 1]; t in [0, 1]; output t = 1
    u_t - (u_x - u*v_x/4)_x = a_t - (a_x - a*b_x/4)_x
    v_t + u*v = b_t + a*b
    u(x, 0) = a; v(x, 0) = b; u(0, t) = a; u(1, t) = a
    exact u = a; exact v = b";

/// Checks the order seen from `elements` to twice as many. `N` in the method stands for that number.
#[track_caller]
pub fn assert_order(text: &str, method: &str, elements: usize, order: f64) {
    let [coarse, fine] =
        [elements, 2 * elements].map(|n| error(&run(text, &method.replace('N', &n.to_string())), "l2"));
    let seen = (coarse / fine).log2();
    assert!((seen - order).abs() < 0.25, "{method}: order {seen:.2}, from {coarse:e} to {fine:e}");
}

#[test]
fn spacetime_has_orders_two_and_four() {
    for text in [SCALAR, SYSTEM] {
        for mesh in ["uniform", "moving"] {
            assert_order(
                text,
                &format!("spacetime(degree = 1, elements = N, dt = 0.25/N, mesh = {mesh})"),
                32,
                2.0,
            );
        }
        assert_order(text, "spacetime(degree = 3, elements = N, dt = 1/N^2, mesh = uniform)", 8, 4.0);
        assert_order(text, "spacetime(degree = 3, elements = 24, dt = 1/N, mesh = uniform)", 16, 2.0);
    }
}

#[test]
fn local_refinement_has_orders_two_in_space_and_one_in_time() {
    for text in [SCALAR, SYSTEM] {
        assert_order(text, "local_refinement(tol = 10, elements = N, dt = 1/N^2)", 12, 2.0);
        assert_order(text, "local_refinement(tol = 10, elements = 200, dt = 1/N)", 16, 1.0);
    }
}

#[test]
fn moving_grid_has_the_order_of_its_scheme() {
    for text in [SCALAR, SYSTEM] {
        for scheme in ["cn", "bjcn"] {
            assert_order(text, &format!("moving_grid(scheme = {scheme}, elements = N, dt = 1/N)"), 40, 2.0);
        }
        for scheme in ["iel", "fdi"] {
            assert_order(
                text,
                &format!("moving_grid(scheme = {scheme}, elements = 10*N, dt = 1/N)"),
                32,
                1.0,
            );
        }
    }
}

#[test]
fn a_field_need_not_diffuse() {
    assert_order(SESSILE, "spacetime(degree = 1, elements = N, dt = 1/N, mesh = uniform)", 16, 2.0);
    assert_order(SESSILE, "local_refinement(tol = 10, elements = N, dt = 1/N^2)", 12, 2.0);
    assert_order(SESSILE, "moving_grid(elements = N, dt = 1/N, alpha = 1e6)", 32, 2.0);
}

#[test]
fn exact_jacobians_keep_newton_short() {
    for text in [SCALAR, SYSTEM] {
        for (method, solves) in
            [("spacetime(elements = 10, dt = 0.02)", 1.0), ("moving_grid(elements = 20, dt = 0.02)", 2.0)]
        {
            let stats = &run(text, method)["stats"];
            let iterations = number(&stats["newton_iterations"]) / number(&stats["steps"]) / solves;
            assert!(iterations < 6.0, "{method}: {iterations}");
        }
    }
}

#[test]
fn moving_meshes_conserve_what_is_written_as_a_flux() {
    let text = "
        x in [0, 1]; t in [0, 0.5]
        u_t + (u^2/2)_x = 0.02*u_xx
        u(x, 0) = exp(-50*(x - 0.4)^2)
        at x = 0: u^2/2 = 0.02*u_x
        at x = 1: u^2/2 = 0.02*u_x
        report mass = integral(u)";
    for method in ["spacetime(dt = 0.01)", "moving_grid(dt = 0.01)", "moving_grid(scheme = bjcn, dt = 0.01)"]
    {
        let mass = &run(text, method)["reports"]["mass"];
        assert_near(number(&mass[10]), number(&mass[0]), 1e-8);
    }
}
