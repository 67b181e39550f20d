//! The way in which a problem is written does not matter. More such files are in `beyond/forms`.

mod invariance;
mod limits;

use std::f64::consts::PI;

use escarp::Problem;

use crate::support::{assert_near, last, last_scalar, quietly, solve};

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    let error = Problem::parse(text).unwrap_err();
    assert!(error.diagnostics().iter().any(|own| own.message().contains(words)), "{error}");
}

#[track_caller]
fn assert_warns(text: &str, words: &str) {
    let solution = solve(text);
    assert!(solution.warnings().iter().any(|own| own.contains(words)), "{:?}", solution.warnings());
}

#[test]
fn an_eigenproblem_may_leave_out_its_axis_condition() {
    let drum = "r in [0, 1]; R(1) = 0; guess R = 1 - r^2; guess k = 5";
    for (rest, eigenvalue) in [
        ("-(r*R_r)_r/r = k*R; integral(r*R^2) = 1", 5.783_185_963),
        ("R_rr + R_r/r + k*R = 0; R(0) = 1", 5.783_185_963),
        ("(r^2*R_r)_r + k*r^2*R = 0; R_r(1) = -1", PI * PI),
        // Graetz's first, 2.7043644 squared.
        ("(r*R_r)_r + k*r*(1 - r^2)*R = 0; R(0) = 1", 7.313_586_9),
    ] {
        assert_near(last_scalar(&solve(&format!("{drum}; {rest}")), "k"), eigenvalue, 1e-5);
    }
    assert_refused(&format!("{drum}; R_rr + R_r/r + k*R = 0; R_r(0) = 0"), "`k` has no equation");
}

#[test]
fn only_a_free_constant_takes_one_more_relation() {
    assert_refused("x in [0, 1]; u_xx = 1; u(0) = u(1) = 0; integral(u) = 0", "too many");
    assert_refused("x in [0, 1]; u_xx = u; u_x(0) = u_x(1) = 0; integral(u) = 1", "too many");
    assert_refused("x in [0, 1]; u_xx = 1; u_x(0) = u(0); u_x(1) = 0; integral(u) = 0", "too many");
}

#[test]
fn sources_that_do_not_balance_are_named() {
    for text in [
        "x in [0, 1]; u_xx = x - 0.49; u_x(0) = u_x(1) = 0; integral(u) = 0",
        "x in [0, 1] periodic; t in [0, 1]; n_t = t; E_x = n; n(x, 0) = sin(2*pi*x); integral(E) = 0",
    ] {
        assert_warns(text, "do not balance");
    }
}

#[test]
fn a_condition_that_contradicts_a_constraint_is_named() {
    let cell = "x in [0, 1]; t in [0, 0.1]; p_t = (p_x + p*phi_x)_x; n_t = 3*(n_x - n*phi_x)_x; p = n
        p(x, 0) = 2; p(0, t) = p(1, t) = n(0, t) = 2; phi(0, t) = 0; phi(1, t) = 1";
    assert_warns(&format!("{cell}; n(1, t) = 3"), "contradicts the others");
    assert_eq!(solve(&format!("{cell}; n(1, t) = 2")).warnings(), [""; 0]);
}

#[test]
fn a_struck_rod_takes_up_its_speed_over_the_lateral_length() {
    let rod = "x in [0, 1]; t in [0, 0.3]; u_tt = u_xx + 0.01*u_xxtt; u(x, 0) = 0; u(0, t) = t; u(1, t) = 0";
    let [struck, moving] =
        ["0", "sinh(10*(1 - x))/sinh(10)"].map(|speed| solve(&format!("{rod}; u_t(x, 0) = {speed}")));
    assert_near(last(&struck, "u", 0.2), last(&moving, "u", 0.2), 1e-5);
}

#[test]
fn a_slip_of_the_pen_does_not_become_a_field() {
    let heat = "param rate = 1; x in [0, 1]; t in [0, 1]; u(x, 0) = 1; u(0, t) = 1";
    for (rest, words) in [
        ("u_t = k*u_xx; u(1, t) = 1", "`k` is not defined"),
        ("u_t = rat*u_xx; u_t = u_xx; u(1, t) = 1", "`rat` is not defined"),
        ("u_t = u_xx; u_x(1, t) = -h*u", "`h` is not defined"),
        ("u_t = u_xx - w; w^3 = k*u; u(1, t) = 1", "is not defined"),
        // Either could be the field.
        ("u_t = u_xx - a*b; a + b = u; guess a = 1; guess b = 1; u(1, t) = 1", "too many"),
    ] {
        assert_refused(&format!("{heat}; {rest}"), words);
    }
}

#[test]
fn a_long_chain_of_roots_is_solved() {
    let chain: String = (0..60).map(|k| format!("let a{} = sqrt(a{k}*a{k} + 1e-30*a{k})\n", k + 1)).collect();
    let solution = solve(&format!(
        "let a0 = 1 + 1e-30*u^2; {chain}x in [0, 1]; t in [0, 0.1]; u_t = (a60*u_x)_x; u(x, 0) = sin(pi*x)
         u(0, t) = u(1, t) = 0"
    ));
    assert_near(last(&solution, "u", 0.5), (-0.1 * PI * PI).exp(), 1e-5);
}

/// Before any water drains, the pores bear the share `1/(1 + S M)` of each load.
#[test]
fn a_sudden_load_on_a_porous_solid_keeps_what_it_stores() {
    for (storage, load) in [("p_t + u_xt", "1"), ("(p + u_x)_t", "1"), ("p_t + u_xt", "if(t < 5e-4, 0.3, 1)")]
    {
        let solution = quietly(&format!(
            "x in [0, 1]; t in [0, 1e-3]; (3*u_x - p)_x = 0; {storage} = p_xx; at x = 0: 3*u_x - p = -{load}
             p(0, t) = 0; u(1, t) = 0; p_x(1, t) = 0; p(x, 0) = 0; u(x, 0) = 0"
        ));
        assert_near(last(&solution, "p", 1.0), 0.25, 1e-5);
    }
}

#[test]
fn an_inlet_that_is_an_outlet_for_a_while_is_no_mistake() {
    let text = |span: f64| {
        format!(
            "x in [0, 1]; t in [0, {span}]; c_t + (1 - t)/4*c_x = 0; c(x, 0) = x; c(0, t) = -(t - t^2/2)/4
             c(1, t) = 0.875 + (t - 1)^2/8*if(t < 1, 3, 1)"
        )
    };
    assert_near(last(&quietly(&text(1.5)), "c", 0.5), 0.5 - 0.375 / 4.0, 1e-5);
    assert_warns(&text(0.5), "does not carry it in");
}
