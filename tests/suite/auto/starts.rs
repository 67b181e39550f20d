//! Starts and steady states that lie far from the guess.

use super::attempts;
use crate::support::{assert_near, last, last_scalar, quietly, solve};

#[test]
fn wax_melts_over_a_narrow_range() {
    let solution = solve(
        "let melted = (1 + tanh((T - 41)/0.1))/2; let H = 2100*T + 1.8e5*melted
         x in [0, 0.4]; t in [0, 600]; 820*H_t = ((0.32 - 0.16*melted)*T_x)_x
         T(x, 0) = 22; T(0, t) = 75; T_x(0.4, t) = 0; output t = 600; report front = position(T = 41)",
    );
    // From the similarity solution, by shooting.
    assert_near(last_scalar(&solution, "front"), 0.004946749, 1e-5);
    assert_near(last(&solution, "T", 0.002), 60.80603, 0.02);
}

#[test]
fn a_capacitor_in_strong_inversion_needs_no_guess() {
    for gate in [3.0, -5.0, 30.0] {
        let solution = solve(&format!(
            "param V = 0.025852; param k = 7.733e13; param minority = 4e-14; x in [-12e-9, 2e-6]
             let rho = if(x < 0, 0, k*(exp(-psi/V) - 1 - minority*(exp(psi/V) - 1)))
             (if(x < 0, 1/3, 1)*psi_x)_x = -rho; psi(-12e-9) = {gate}; psi(2e-6) = 0"
        ));
        // The first integral gives the field in the silicon, which must match that in the oxide.
        let surface = last(&solution, "psi", 0.0);
        let y = surface / 0.025852;
        let field = (2.0 * 7.733e13 * 0.025852 * ((-y).exp_m1() + y + 4e-14 * (y.exp_m1() - y))).sqrt();
        assert_near(field / ((gate - surface).abs() / 36e-9), 1.0, 2e-3);
    }
}

#[test]
fn an_electrode_finds_its_potential_from_no_guess() {
    let solution = solve(
        "x in [0, 1]; t in [0, 2]; let j = sinh(20*(solid - liquid - 4.2 + c)); c_t = -j/100; c(x, 0) = 0.1
         1e6*solid_xx = j; solid_x(0, t) = 0; 1e6*solid_x(1, t) = if(t < 1, -3, 9)
         1e6*liquid_xx = -j; liquid(0, t) = 0; liquid_x(1, t) = 0; report voltage = solid(1, t)",
    );
    // Both phases conduct so well that the reaction is uniform.
    let voltage = solution.series("voltage").unwrap();
    assert_near(voltage[0], 4.1 - 3_f64.asinh() / 20.0, 2e-5);
    assert_near(voltage[10], 4.16 + 9_f64.asinh() / 20.0, 2e-5);
}

#[test]
fn a_potential_that_was_found_outlasts_a_finer_mesh() {
    let solution = solve(
        "x in [0, 1e-3]; t in [0, 10]; let Nc = -1e-9*(c_x + 38.9*c*phi_x); let Na = -2e-9*(c_x - 38.9*c*phi_x)
         let r = 0.1*(c*exp(19.45*(phi - 0.05)) - b*exp(-19.45*(phi - 0.05)))
         c_t = -Nc_x - r; b_t = 1e-9*b_xx + r; (Nc - Na)_x = -r; c(x, 0) = 0.1; b(x, 0) = 0
         c(0, t) = 0.1; c_x(1e-3, t) = b_x(0, t) = b_x(1e-3, t) = phi(0, t) = phi_x(1e-3, t) = 0",
    );
    // From finite differences with the potential eliminated, extrapolated.
    assert_near(last(&solution, "phi", 1e-3), -0.017129312, 1e-5);
}

#[test]
fn an_interior_layer_is_found_in_steps_that_hardly_depend_on_its_width() {
    // Problems 30 and 20 of Cash and Mazzia.
    for eps in [1e-4, 1e-7] {
        let shock = solve(&format!(
            "x in [0, 1]; {eps}*y_xx + y*y_x = y; y(0) = -7/6; y(1) = 3/2; report at = position(y = 0)"
        ));
        assert_near(last_scalar(&shock, "at"), 1.0 / 3.0, 1e-5 + eps);
        let corner = solve(&format!("x in [0, 1]; {eps}*y_xx + y_x^2 = 1; y(0) = 1.745; y(1) = 1.255"));
        assert_near(last(&corner, "y", 0.745), 1.0 + eps * 2_f64.ln(), 2e-5);
        assert!(
            attempts(&shock).max(attempts(&corner)) < 200,
            "{} and {}",
            attempts(&shock),
            attempts(&corner)
        );
    }
}

#[test]
fn a_conductivity_may_span_nine_decades() {
    let solution = solve("x in [0, 1]; (exp(20*u)*u_x)_x = 0; u(0) = 0; u(1) = 1");
    assert_near(last(&solution, "u", 0.5), 1.0 - 2_f64.ln() / 20.0, 1e-5);
    assert!(attempts(&solution) < 100);
}

#[test]
fn a_shock_that_no_flux_places_is_followed_in_its_own_param() {
    // Problem 24 of Cash and Mazzia. Ahead of the shock the flow is isentropic, so `A y (1 - y²/5)^2.5` is constant.
    for eps in [1e-4, 1e-5] {
        let solution = solve(&format!(
            "param eps = {eps:e}; let A = 1 + x^2; x in [0, 1]; y(0) = 0.9129; y(1) = 0.375
         eps*A*y*y_xx - (1.2 - 2*eps*x)*y*y_x + y_x/y + 2*x/A*(1 - 0.2*y^2) = 0",
        ));
        let flow = |x: f64| {
            let y = last(&solution, "y", x);
            (1.0 + x * x) * y * (1.0 - 0.2 * y * y).powf(2.5)
        };
        assert_near(flow(0.4) / flow(0.0), 1.0, 1e-3);
        assert!(last(&solution, "y", 0.4) > 1.0 && attempts(&solution) < 300);
    }
}

#[test]
fn a_pipe_flow_is_found_from_a_fluid_that_is_solid_at_rest() {
    let solution = solve("r in [0, 1]; (r*tau)_r/r = 2; -w_r = tau^3; tau(0) = 0; w(1) = 0");
    assert_near(last(&solution, "w", 0.5), (1.0 - 0.5_f64.powi(4)) / 4.0, 1e-6);
    let solution = solve(
        "r in [0, 0.01]; (r*tau)_r/r = G; -w_r = (tau/5)^2.5; tau(0) = 0; w(0.01) = 0
         integral(2*pi*r*w) = 1e-4; guess G = 1000",
    );
    // The flow is `pi R^3 (G R/10)^2.5/5.5`.
    assert_near(last_scalar(&solution, "G"), 1e3 * (550.0 / std::f64::consts::PI).powf(0.4), 0.05);
}

#[test]
fn a_charge_balance_gives_the_ph_across_a_front() {
    let solution = solve(
        "x in [0, 1]; t in [0, 0.1]; A_t = A_xx; 10^(-pH) - 10^(pH - 14) = A
         A(x, 0) = 0.01*cos(pi*x); A_x(0, t) = A_x(1, t) = 0",
    );
    let pi = std::f64::consts::PI;
    let acid = -(0.01 * (0.3 * pi).cos() * (-0.1 * pi * pi).exp()).log10();
    assert_near(last(&solution, "pH", 0.3), acid, 1e-4);
    assert_near(last(&solution, "pH", 0.7), 14.0 - acid, 1e-4);
}

#[test]
fn the_nodes_follow_a_front_in_the_ph() {
    let solution = solve(
        "x in [0, 1]; t in [0, 0.01]; A_t = A_xx; 10^(-pH) - 10^(pH - 14) = A; output t = 0.01
         A(x, 0) = -1e-3; A(0, t) = 0.01; A_x(1, t) = 0",
    );
    assert_near(last(&solution, "pH", 0.1), -(0.011 * libm::erfc(0.5) - 1e-3).log10(), 1e-4);
    assert!(attempts(&solution) < 1500, "{}", attempts(&solution));
}

#[test]
fn a_steady_constraint_may_repeat_a_condition() {
    let solution = solve(
        "x in [0, 1]; (a_x + a*phi_x)_x = 0; (b_x + b*phi_x)_x = 0; (n_x - n*phi_x)_x = 0; a + b = n
         a(1) = 1; b(1) = 3; n(1) = 4; phi(1) = 0; a(0) = 0.5
         at x = 0: b_x + b*phi_x = 0
         at x = 0: n_x - n*phi_x = 0",
    );
    // Those at rest are `3 exp(-phi)` and `4 exp(phi)`, which differ by `a`.
    assert_near(last(&solution, "phi", 0.0), ((0.5 + 48.25_f64.sqrt()) / 8.0).ln(), 1e-6);
}

/// Tafel's kinetics give `j = A tan(A x/(2 kappa b))`, and near a limiting current the drop is `Vt ln(1 - i/limit)`.
#[test]
fn a_steady_solution_that_is_hard_to_find_is_still_checked() {
    let electrode = quietly(
        "x in [0, 2e-4]; j = 0.5*eta_x; j_x = 0.1*exp(eta/0.02); j(0) = 0; j(2e-4) = 3e4; report loss = eta(2e-4)",
    );
    assert_near(last_scalar(&electrode, "loss"), 0.536_650_813, 1e-6);
    let film = quietly(
        "param Vt = 0.025693; param L = 1e-4; x in [0, L]; let Np = -1.3e-9*(p_x + p*phi_x/Vt); let Nn = -2e-9*(n_x - n*phi_x/Vt)
         Np_x = 0; Nn_x = 0; p = n; p(0) = 100; phi(0) = 0; Np(L) = 0.999*2*1.3e-9*100/L; Nn(L) = 0; report drop = phi(L)",
    );
    assert_near(last_scalar(&film, "drop"), 0.025693 * 1e-3_f64.ln(), 2e-6);
}
