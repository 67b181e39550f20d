//! Unknowns that are stored together, as the potentials beside a double layer are.

use std::f64::consts::{E, PI};

use crate::support::{assert_near, last_scalar, quietly};

/// The voltage of a porous electrode with the conductivities 2 and 0.5, this long after a unit current began.
fn voltage(t: f64) -> f64 {
    let mode = |n: i32| {
        let wavenumber = f64::from(n) * PI;
        ((0.5 + 2.0 * (-1_f64).powi(n)) / wavenumber).powi(2) * 0.8 * (-0.4 * wavenumber.powi(2) * t).exp()
    };
    t + 2.5 / 3.0 - (1..40).map(mode).sum::<f64>()
}

#[test]
fn a_double_layer_keeps_its_charge_when_the_current_is_switched() {
    for current in ["let I = if(t < 1, 1, 0)", "I(0) = 1; when t > 1: I = 0"] {
        let solution = quietly(&format!(
            "x in [0, 1]; t in [0, 1.1]; {current}; (a - b)_t = 2*a_xx; -(a - b)_t = 0.5*b_xx; a(x, 0) = 0; b(x, 0) = 0
             -2*a_x(0, t) = I; a_x(1, t) = b_x(0, t) = b(1, t) = 0; report V = a(0, t)"
        ));
        assert_near(last_scalar(&solution, "V"), voltage(1.1) - voltage(0.1), 3e-5);
    }
}

#[test]
fn two_such_electrodes_and_a_separator_make_a_capacitor() {
    let solution = quietly(
        "x in [0, 3]; t in [0, 1.1]; p(x, 0) = 0; n(x, 0) = 0; e(x, 0) = 0
         (p - e)_t = 2*p_xx for x in [0, 1]; -(p - e)_t = (0.5*e_x)_x for x in [0, 1]; (4*e_x)_x = 0 for x in [1, 2]
         (n - e)_t = 2*n_xx for x in [2, 3]; -(n - e)_t = (0.5*e_x)_x for x in [2, 3]
         -2*p_x(0, t) = if(t < 1, 1, 3); p_x(1, t) = n_x(2, t) = n(3, t) = e_x(0, t) = e_x(3, t) = 0; report V = p(0, t)",
    );
    assert_near(last_scalar(&solution, "V"), 2.0 * (voltage(1.1) + 2.0 * voltage(0.1)) + 0.75, 1e-4);
}

#[test]
fn one_of_two_such_scalars_may_have_a_relation_without_its_rate() {
    let solution = quietly(
        "x in [0, 1] periodic; t in [0, 2]; u_t = u_xx; u(x, 0) = 0; let I = if(t < 1, 1, 0)
         (a - b)_t = I - (a - b); b = 0.3*I; a(0) = 0.3; guess b = 0.3",
    );
    assert_near(last_scalar(&solution, "a"), (1.0 - 1.0 / E) / E, 1e-5);
}

#[test]
fn what_an_implicit_isotherm_holds_at_the_start_needs_no_data() {
    for (equations, sorbed) in [
        ("(c + q)_t = c_xx; q*exp(q) = 2*c", 1.0),
        (
            "(c + q)_t = c_xx for x in [0, 0.4]; c_t = c_xx for x in [0.4, 1]; q*exp(q) = 2*c for x in [0, 0.4]",
            0.4,
        ),
    ] {
        let solution = quietly(&format!(
            "x in [0, 1]; t in [0, 1]; {equations}; c(x, 0) = exp(1)/2; c_x(0, t) = 0; c_x(1, t) = 1
             report amount = integral(c) + integral(q)"
        ));
        assert_near(last_scalar(&solution, "amount"), E / 2.0 + sorbed + 1.0, 3e-5);
    }
}
