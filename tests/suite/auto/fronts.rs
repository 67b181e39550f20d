//! Thin fronts, shocks, dry regions and unstable states.

use super::{attempts, solve_once, solve_to, worst_error};
use crate::support::{assert_near, last, last_scalar, solve};

#[test]
fn a_front_keeps_its_shape_at_a_cost_that_hardly_depends_on_its_width() {
    for eps in [1e-3, 1e-5, 1e-8] {
        let solution = solve(&format!(
            "param eps = {eps:e}; let w = 0.5 - 0.5*tanh((x - t/2 - 0.25)/(4*eps)); x in [0, 1]; t in [0, 1]
             u_t + u*u_x = eps*u_xx; u(x, 0) = w; u(0, t) = w; u(1, t) = w; exact u = w"
        ));
        assert!(worst_error(&solution, "u") < 1e-4 && attempts(&solution) < 40, "eps = {eps}");
    }
}

#[test]
fn a_shock_that_forms_moves_at_the_right_speed() {
    // By symmetry it stays where the sine crosses its mean, which is carried at 0.3.
    let solution = solve(
        "x in [0, 1] periodic; t in [0, 1]; u_t + (u^2/2)_x = 0; u(x, 0) = 0.3 + sin(2*pi*x); report mass = integral(u)",
    );
    assert!(last(&solution, "u", 0.8 - 2e-5) > 0.7 && last(&solution, "u", 0.8 + 2e-5) < -0.1);
    assert_near(last_scalar(&solution, "mass"), 0.3, 1e-7);
    assert!(attempts(&solution) < 400);
}

#[test]
fn a_jump_that_spreads_becomes_a_fan() {
    let solution = solve("x in [-1, 2]; t in [0, 1]; u_t + (u^2/2)_x = 0; u(x, 0) = if(x < 0, -0.5, 1)");
    for x in [-0.7, -0.4, 0.0, 0.9, 1.1] {
        assert_near(last(&solution, "u", x), x.clamp(-0.5, 1.0), 1e-4);
    }
}

#[test]
fn sods_shock_tube() {
    let solution = solve(
        "let v = m/rho; let p = 0.4*(E - m*v/2); x in [0, 1]; t in [0, 0.2]
         rho_t + m_x = 0; m_t + (m*v + p)_x = 0; E_t + ((E + p)*v)_x = 0
         rho(x, 0) = if(x < 0.5, 1, 0.125); m(x, 0) = 0; E(x, 0) = if(x < 0.5, 2.5, 0.25); m(0, t) = m(1, t) = 0",
    );
    // Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, table 4.3.
    assert_near(last(&solution, "rho", 0.6), 0.42632, 5e-5);
    assert_near(last(&solution, "rho", 0.8), 0.26557, 5e-5);
}

#[test]
fn barenblatts_mound_spreads_over_a_dry_bed() {
    let solution = solve(
        "let w = max(0, t^(-1/3) - x^2/(6*t)); x in [-6, 6]; t in [1, 4]; u_t = (u*u_x)_x
         u(x, 1) = w; u_x(-6, t) = u(6, t) = 0; exact u = w",
    );
    // At the edge the slope is 0.8, so this is a shift by 2e-5 of the domain.
    assert!(worst_error(&solution, "u") < 2e-4 && attempts(&solution) < 2000);
}

#[test]
fn a_flux_enters_a_dry_region() {
    let solution = solve(
        "x in [0, 3]; t in [0, 1]; u_t = (u^2*u_x)_x; u(x, 0) = 0; at x = 0: -u^2*u_x = 1; u_x(3, t) = 0
         report mass = integral(u)",
    );
    assert_near(last_scalar(&solution, "mass"), 1.0, 1e-5);
}

#[test]
fn few_steps_are_refused_where_a_diffusivity_has_a_cusp() {
    let solution = solve_once(
        "x in [0, 1]; t in [0, 0.05]; u_t = (0.8*sqrt(u)*u_x)_x; u(x, 0) = 0; u(0, t) = 1; u(1, t) = 0",
        1e-5,
    );
    // The similarity solution, shot from its front.
    assert_near(last(&solution, "u", 0.2), 0.47329972, 2e-5);
    assert!(solution.stats().rejected() < 200, "{:?}", solution.stats());
}

#[test]
fn a_square_root_sink_leaves_a_dead_core() {
    let solution = solve(
        "x in [0, 1]; t in [0, 2]; u_t = u_xx - 100*sqrt(u); u(x, 0) = 1; u(0, t) = 1; u_x(1, t) = 0
         output t = 2; exact u = (100/12)^2*max(0, sqrt(0.12) - x)^4",
    );
    assert!(worst_error(&solution, "u") < 3e-5 && attempts(&solution) < 300);
}

#[test]
fn a_front_pulled_by_its_far_tail_has_the_right_speed() {
    // Ablowitz and Zeppetella's (1979) wave, whose tail is below 1e-28 where the front ends up.
    let solution = solve(
        "let w = (1 + exp((x - 5*t/sqrt(6))/sqrt(6)))^-2; x in [-30, 140]; t in [0, 40]; u_t = u_xx + u*(1 - u)
         u(x, 0) = w; u(-30, t) = w; u(140, t) = w; exact u = w",
    );
    assert!(worst_error(&solution, "u") < 1e-4);
}

#[test]
fn a_sink_that_switches_off_at_zero_leaves_a_dead_core() {
    let solution = solve(
        "x in [0, 1]; t in [0, 3]; u_t = u_xx - if(u > 0, 8, 0); u(x, 0) = 1; u(0, t) = 1; u_x(1, t) = 0
         output t = 3; exact u = max(0, 1 - 2*x)^2",
    );
    assert!(worst_error(&solution, "u") < 3e-5);
}

#[test]
fn a_tail_survives_the_short_steps_between_close_outputs() {
    let solution = solve(
        "x in [-20, 260]; t in [0, 100]; u_t = 0.5*u_xx + 2*u*(1 - u); u(x, 0) = 1/(1 + exp(10*x))
         u(-20, t) = 1; u(260, t) = 0; output t = 5, 5.000001, 100; report front = position(u = 0.5)",
    );
    // From eighth-order differences, which keep their relative accuracy in the tail.
    assert_near(last_scalar(&solution, "front"), 195.03675, 3e-3);
}

#[test]
fn a_source_that_switches_on_at_a_threshold_drives_its_front_at_the_right_speed() {
    // The two exponentials join smoothly at the threshold only if the speed is 1.5.
    let solution = solve(
        "let z = x - 5 - 1.5*t; let w = if(z < 0, 1 - 0.75*exp(z/2), 0.25*exp(-1.5*z))
         x in [0, 20]; t in [0, 5]; u_t = u_xx + step(u - 0.25)*(1 - u)
         u(x, 0) = w; u(0, t) = w; u(20, t) = w; report front = position(u = 0.25)",
    );
    assert_near(last_scalar(&solution, "front"), 12.5, 3.0 * 1e-5 * 20.0);
}

#[test]
fn a_source_with_a_moving_edge_delivers_its_whole_amount() {
    let solution = solve(
        "x in [0, 10]; t in [0, 4]; u_t = 0.1*u_xx + step(2 + 0.9*t - x)
         u(x, 0) = 0; u_x(0, t) = u_x(10, t) = 0; report total = integral(u)",
    );
    assert_near(last_scalar(&solution, "total") / (2.0 * 4.0 + 0.45 * 16.0), 1.0, 1e-5);
}

#[test]
fn a_storage_with_a_kink_carries_its_front_at_the_right_speed() {
    // A wave of speed 1, on which the slope is minus the storage.
    let solution = solve(
        "let z = x - 2 - t; let w = if(z > 0, exp(-z)/2, 1/3 + exp(-3*z)/6); method auto(tol = 1e-7)
         x in [1.5, 12]; t in [0, 0.7]; (u + 2*max(u - 0.5, 0))_t = u_xx
         u(x, 0) = w; u(1.5, t) = w; u(12, t) = w; report front = position(u = 0.5)",
    );
    assert_near(last_scalar(&solution, "front"), 2.7, 3.0 * 1e-7 * 10.5);
}

#[test]
fn a_tail_that_grows_by_240_decades_is_resolved_at_the_loosest_tolerance() {
    let solution = solve_to(
        "param w = 0.00107; x in [0, 1]; t in [0, 0.5]; u_t = w/5*u_xx + 1.2/w*u*(1 - u)
         u(x, 0) = 1/(1 + exp((x - 0.25)/w))^2; u_x(0, t) = u_x(1, t) = 0; report front = position(u = 0.25)",
        1e-2,
    );
    assert_near(last_scalar(&solution, "front"), 0.75, 1e-3);
}

#[test]
fn a_latent_heat_may_be_as_sharp_as_a_step() {
    for equation in [
        "(T + 2.5*tanh(T/1e-6))_t = T_xx",
        "(T + if(T > 0, 5, 0))_t = T_xx",
        "(1 + if(abs(T) < 0.002, 1250, 0))*T_t = T_xx",
    ] {
        let solution = solve_once(
            &format!(
                "x in [0, 4]; t in [0, 0.25]; {equation}; T(x, 0) = -0.5; T(0, t) = 1; T_x(4, t) = 0
                 report front = position(T = 0); output t = 0.25"
            ),
            1e-4,
        );
        // Neumann's solution.
        assert_near(last_scalar(&solution, "front"), 0.5 * 0.546_476_3, 3e-4);
        assert!(attempts(&solution) < 300, "{equation}: {}", attempts(&solution));
    }
}

#[test]
fn a_solid_at_its_melting_point_still_has_to_melt() {
    for melted in ["T > 0", "not T <= 0"] {
        let solution = solve_once(
            &format!(
                "x in [0, 1]; t in [0, 1]; (T + if({melted}, 5, 0))_t = T_xx; T(x, 0) = 0; T(0, t) = 1; T_x(1, t) = 0
                 output t = 1"
            ),
            1e-4,
        );
        // The front is at `2 λ`.
        let lambda = 0.306_423_9;
        assert_near(last(&solution, "T", 0.3), 1.0 - libm::erf(0.15) / libm::erf(lambda), 2e-4);
    }
}

#[test]
fn a_diffusivity_may_jump_with_the_field() {
    let solution = solve_once(
        "x in [0, 2]; t in [0, 0.25]; c_t = (if(c > 0.5, 1, 0.1)*c_x)_x; c(x, 0) = 0; c(0, t) = 1; c_x(2, t) = 0
         report front = position(c = 0.5); output t = 0.25",
        1e-4,
    );
    // Error functions on the two sides, with the same flux.
    assert_near(last_scalar(&solution, "front"), 0.5 * 1.186_883_5, 2e-4);
    assert!(attempts(&solution) < 300, "{}", attempts(&solution));
}

#[test]
fn a_diffusivity_may_jump_a_thousandfold() {
    let solution = solve_once(
        "x in [0, 1]; t in [0, 0.05]; c_t = (if(c > 0.5, 1, 1e-3)*c_x)_x; c(x, 0) = 0; c(0, t) = 1; c_x(1, t) = 0
         report amount = integral(c); output t = 0.05",
        1e-5,
    );
    // Error functions on the two sides, with the front at `2 λ √t`.
    assert_near(
        last_scalar(&solution, "amount"),
        (0.05 / std::f64::consts::PI).sqrt() / libm::erf(0.619_745_65),
        2e-5,
    );
    assert!(attempts(&solution) < 600, "{}", attempts(&solution));
}

#[test]
fn a_field_that_stays_far_below_a_jump_feels_nothing_of_it() {
    let solution = solve_once(
        "x in [0, pi]; t in [0, 1e9]; c_t = (if(c > 1.1, 1, 1e-9)*c_x)_x; c(x, 0) = sin(x); c(0, t) = c(pi, t) = 0",
        1e-2,
    );
    assert_near(last(&solution, "c", 1.0), 1.0_f64.sin() / std::f64::consts::E, 1e-2);
}

#[test]
fn a_drop_spreads_in_few_steps_at_a_tight_tolerance() {
    let solution = solve_once(
        "x in [-0.5, 0.5]; t in [1e-3, 1]; u_t = (u*u_x)_x; u(x, 1e-3) = max(0, 0.04^2 - x^2)/6e-3
         u_x(-0.5, t) = u_x(0.5, t) = 0; output t = 1",
        1e-6,
    );
    // Barenblatt's.
    assert_near(last(&solution, "u", 0.2), (0.16 - 0.04) / 6.0, 1e-7);
    assert!(attempts(&solution) < 2000, "{}", attempts(&solution));
}

#[test]
fn a_diffusivity_may_be_infinite_at_a_wall() {
    let solution = solve_once(
        "x in [0, 1]; t in [0, 1]; let r = exp(-t)*x*(1 - x); u_t = (sqrt(u))_xx + (r^2)_t - r_xx
         u(x, 0) = r^2; u(0, t) = u(1, t) = 0; exact u = r^2",
        1e-5,
    );
    // Rounding the root costs the root of its width.
    assert!(worst_error(&solution, "u") < 3e-4, "{:e}", worst_error(&solution, "u"));
}

#[test]
fn oxygen_withdraws_from_a_tissue_in_few_steps() {
    for equation in ["min(c_t - c_xx + 1, c) = 0", "c_t = c_xx - if(c > 0, 1, 0)"] {
        let solution = solve(&format!(
            "x in [0, 1]; t in [0, 0.18]; {equation}; c(x, 0) = (1 - x)^2/2; c_x(0, t) = 0; c(1, t) = 0"
        ));
        // The problem of Crank and Gupta (1972), as Hansen and Hougaard (1974) solved it.
        assert_near(last(&solution, "c", 0.0), 0.021_781, 5e-6);
        assert!(attempts(&solution) < 200 && solution.warnings().is_empty(), "{equation}");
    }
}

#[test]
fn an_option_rests_on_its_payoff_with_no_curvature() {
    let solution = solve_once(
        "S in [0, 400]; t in [0, 1]; let payoff = max(100 - S, 0); report Gamma = V_SS; output t = 1
         min(V_t - 0.02*S^2*V_SS - 0.05*S*V_S + 0.05*V, V - payoff) = 0
         V(S, 0) = payoff; V(0, t) = 100; V(400, t) = 0",
        1e-5,
    );
    // By a binomial tree.
    assert_near(last(&solution, "V", 100.0), 6.090_37, 5e-4);
    for price in [0.0, 1e-3, 50.0] {
        assert_near(last(&solution, "V", price), 100.0 - price, 1e-6);
        assert_near(last(&solution, "Gamma", price), 0.0, 1e-6);
    }
}

#[test]
fn a_heater_that_cuts_out_holds_a_plateau() {
    let solution = solve_once(
        "x in [0, 1]; t in [0, 2]; T_t = T_xx + if(T < 1, 20, 0); T(x, 0) = 0; T(0, t) = T(1, t) = 0",
        1e-5,
    );
    assert_near(last(&solution, "T", 0.1), 1.0 - 10.0 * (0.1_f64.sqrt() - 0.1).powi(2), 2e-5);
    assert!(attempts(&solution) < 200, "{}", attempts(&solution));
}
