//! Conservation laws, travelling kinks and obstacles, against exact solutions.

use escarp::Solution;

use crate::support::{assert_near, last, last_scalar, solve};

const ONE_PASS: &str = "method auto(recheck = off)";

/// A gas whose density, velocity and pressure jump at x = 0.5.
fn riemann(left: [f64; 3], right: [f64; 3], end: f64, conditions: &str) -> Solution {
    let [left, right] = [left, right].map(|[rho, u, p]| [rho, rho * u, p / 0.4 + rho * u * u / 2.0]);
    let data = |k: usize| format!("if(x < 0.5, {}, {})", left[k], right[k]);
    solve(&format!(
        "let u = m/rho; let p = 0.4*(E - m*u/2); x in [0, 1]; t in [0, {end}]; output t = {end}
         rho_t + m_x = 0; m_t + (m*u + p)_x = 0; E_t + ((E + p)*u)_x = 0
         rho(x, 0) = {}; m(x, 0) = {}; E(x, 0) = {}
         report least = minimum(p); {conditions}; {ONE_PASS}",
        data(0),
        data(1),
        data(2)
    ))
}

#[test]
fn a_shock_elsewhere_rounds_neither_a_contact_nor_a_fan() {
    let sod = riemann([1.0, 0.0, 1.0], [0.125, 0.0, 0.1], 0.2, "m(0, t) = m(1, t) = 0");
    // Toro, table 4.3, to more digits.
    let contact = 0.5 + 0.2 * 0.927_452_62;
    assert_near(last(&sod, "rho", contact - 1e-4), 0.426_319_43, 3e-5);
    assert_near(last(&sod, "rho", contact + 1e-4), 0.265_573_71, 3e-5);
    assert_near(last(&sod, "rho", 0.5 - 0.2 * 1.4_f64.sqrt()), 1.0, 1e-4);
}

#[test]
fn two_fans_leave_a_near_vacuum() {
    let gas = riemann([1.0, -2.0, 0.4], [1.0, 2.0, 0.4], 0.15, "report mass = integral(rho)");
    assert_near(last(&gas, "rho", 0.52), 0.021_852_118, 3e-5);
    assert_near(last_scalar(&gas, "mass"), 0.4, 1e-5);
    assert!(last_scalar(&gas, "least") > 0.0);
}

#[test]
fn a_dam_breaks_on_a_dry_bed() {
    let flood = solve(&format!(
        "x in [-3, 3]; t in [0, 1]; h_t + q_x = 0; q_t + (q^2/h + h^2/2)_x = 0
         h(x, 0) = if(x < 0, 1, 0); q(x, 0) = 0; q(-3, t) = q(3, t) = 0; {ONE_PASS}"
    ));
    for x in [-0.5, 1.0, 1.7, 2.5_f64] {
        assert_near(last(&flood, "h", x), (2.0 - x).max(0.0).powi(2) / 9.0, 3e-4);
    }
}

#[test]
fn a_dam_breaks_on_a_wet_bed_without_a_warning() {
    let flood = solve(
        "x in [-1, 1]; t in [0, 0.5]; h_t + q_x = 0; q_t + (q^2/h + h^2/2)_x = 0; output t = 0.5
         h(x, 0) = if(x < 0, 1, 0.25); q(x, 0) = 0; q(-1, t) = q(1, t) = 0",
    );
    assert_eq!(flood.warnings(), [""; 0]);
    assert_near(last(&flood, "h", -0.5), 1.0, 1e-5);
    assert_near(last(&flood, "h", -0.3), 2.6 * 2.6 / 9.0, 1e-5);
}

#[test]
fn a_shock_that_sheds_waves_widens_at_a_loose_tolerance() {
    let gas = solve(
        "let p = 0.4*(E - m^2/(2*rho)); x in [-5, 5]; t in [0, 1.8]
         rho_t + m_x = 0; m_t + (m^2/rho + p)_x = 0; E_t + ((E + p)*m/rho)_x = 0
         rho(x, 0) = if(x < -4, 3.857143, 1 + 0.2*sin(5*x)); m(x, 0) = if(x < -4, 10.14185, 0)
         E(x, 0) = if(x < -4, 39.16666, 2.5); rho(-5, t) = 3.857143; m(-5, t) = 10.14185; E(-5, t) = 39.16666
         m(5, t) = 0; output t = 1.8; report shock = position(m = 2)
         method auto(tol = 1e-2, recheck = off, scheme = elements, max_steps = 400)",
    );
    // Shu and Osher (1989), figure 14.
    assert_near(last_scalar(&gas, "shock"), 2.39, 0.02);
}

#[test]
fn a_condition_lapses_while_the_flow_leaves() {
    let bed = solve(
        "let forwards = t < 0.75; x in [0, 1]; t in [0, 1]; u_t + if(forwards, 2, -2)*u_x = -u; u(x, 0) = 1
         at x = 0: if(forwards, u - 1, u_x) = 0; at x = 1: if(forwards, u_x, u) = 0",
    );
    assert_near(last(&bed, "u", 0.0), (-0.5_f64).exp(), 1e-4);
    assert_near(last(&bed, "u", 0.75), 0.0, 1e-4);
}

#[test]
fn a_kink_forms_and_travels_as_the_hopf_lax_formula_says() {
    let front = solve("x in [-1, 1] periodic; t in [0, 0.35]; u_t + (u_x + 1)^2/2 = 0; u(x, 0) = -cos(pi*x)");
    for x in [-0.9, -0.5, 0.0, 0.8] {
        let action = |y: f64| (x - y).powi(2) / 0.7 - (x - y) - (std::f64::consts::PI * y).cos();
        let least = (-30_000..30_000).map(|k| action(1e-4 * f64::from(k))).fold(f64::INFINITY, f64::min);
        assert_near(last(&front, "u", x), least, 5e-5);
    }
}

#[test]
fn a_kink_in_the_data_opens_into_a_fan() {
    let fan = solve(&format!("x in [-1, 1]; t in [0, 0.3]; u_t + u_x^2/2 = 0; u(x, 0) = abs(x); {ONE_PASS}"));
    assert_near(last(&fan, "u", 0.1), 0.01 / 0.6, 3e-5);
}

#[test]
fn a_drop_spreads_at_a_loose_tolerance() {
    let drop = solve(
        "x in [0, 1]; t in [0, 1]; u_t = (u*u_x)_x; u(x, 0) = max(0, 0.0004 - (x - 0.5)^2)/0.00075
         u_x(0, t) = u_x(1, t) = 0; method auto(tol = 1e-2, recheck = off)",
    );
    assert_near(last(&drop, "u", 0.5), 0.16 / 6.0 / 1.000_125_f64.cbrt(), 3e-4);
}

#[test]
fn a_put_has_one_price_however_its_obstacle_is_written() {
    for form in ["min(F, V - g) = 0", "max(-1e6*F, 1e-6*(g - V)) = 0", "F = 1e12*max(g - V, 0)"] {
        let put = solve(&format!(
            "let g = max(100 - S, 0); let F = V_t - 0.02*S^2*V_SS - 0.05*S*V_S + 0.05*V; {form}
             S in [0, 400]; t in [0, 1]; V(S, 0) = g; V(0, t) = 100; V(400, t) = 0; {ONE_PASS}"
        ));
        // From Kim's integral equation for the exercise boundary.
        assert_near(last(&put, "V", 100.0), 6.090_371, 2e-3);
        assert_near(last(&put, "V", 60.0), 40.0, 2e-3);
    }
}

#[test]
fn a_string_rests_on_a_floor() {
    let string = solve("x in [0, 1]; min(2 - u_xx, u) = 0; u(0) = u(1) = 0.04");
    assert_near(last(&string, "u", 0.1), 0.01, 2e-6);
    assert_near(last(&string, "u", 0.5), 0.0, 2e-6);
}

#[test]
fn the_nodes_follow_a_switch_that_is_integrated() {
    let timer = solve(&format!(
        "x in [0, 1]; t in [0, 0.1]; u_t = u_xx; held_t = if(u > 0.5, 1, 0)
         u(x, 0) = sin(pi*x); held(x, 0) = 0; u(0, t) = u(1, t) = 0; {ONE_PASS}"
    ));
    assert_near(last(&timer, "held", 0.25), 2_f64.sqrt().ln() / std::f64::consts::PI.powi(2), 1e-5);
}
