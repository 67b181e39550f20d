//! A narrow band of an unknown is not passed over: in equations, in conditions, or in reports.

use std::f64::consts::PI;

use crate::support::{assert_near, finish, last, last_scalar, solve};

const COOLING: &str =
    "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0; output t = 1";

/// A slab that is heated evenly, through a melting point.
fn melting(equation: &str) -> String {
    format!(
        "x in [0, 0.01]; t in [0, 100]; {equation} = 0.2*T_xx + 4e6
         T(x, 0) = 20; T_x(0, t) = T_x(0.01, t) = 0; output t = 100"
    )
}

#[test]
fn the_time_that_a_value_spends_in_a_band() {
    for (rate, logarithm) in [
        ("if(0.5 < u(0.5, t) < 0.52, 1, 0)", 1.04_f64.ln()),
        ("if(1 < u_x(0, t) < 1.01, 1, 0)", 1.01_f64.ln()),
        ("exp(-((u(0.5, t) - 0.5)/1e-3)^2)", 2e-3 * PI.sqrt()),
    ] {
        let solution = solve(&format!("{COOLING}; s_t = {rate}; s(0) = 0"));
        assert_near(last_scalar(&solution, "s") * PI * PI / logarithm, 1.0, 2e-4);
    }
}

#[test]
fn a_band_that_is_passed_in_the_first_instants_of_a_long_run() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1e8]; u_t = u_xx; u(x, 0) = 0; u(0, t) = 1; u_x(1, t) = 0; output t = 1e8
         s_t = if(0.9 < u(1, t) < 0.91, 1, 0); s(0) = 0",
    );
    // By then only the slowest mode is left.
    assert_near(last_scalar(&solution, "s"), (10.0_f64 / 9.0).ln() * 4.0 / (PI * PI), 2e-5);
}

#[test]
fn a_switch_that_only_the_crest_of_a_wave_throws() {
    let solution = solve(
        "x in [0, 1]; t in [0, 2]; u_tt = u_xx; u(x, 0) = 0; u_t(x, 0) = pi*sin(pi*x); u(0, t) = u(1, t) = 0
         s_t = if(u(0.5, t) > 0.999, 1, 0); s(0) = 0; output t = 2; method auto(tol = 1e-7)",
    );
    assert_near(last_scalar(&solution, "s"), 2.0 * 0.999_f64.acos() / PI, 1e-5);
}

#[test]
fn a_latent_heat_in_a_heat_capacity_is_taken_up() {
    for peak in [
        "if(49 < T < 51, 1e5, 0)",
        "2e6*exp(-100*(T - 50)^2)/sqrt(pi)",
        "1e5*sech(T - 50)^2",
        "1e5*tanh(100*(T - 50)) - 1e5*tanh(100*(T - 51))",
    ] {
        let solution = solve(&melting(&format!("800*(2000 + {peak})*T_t")));
        // By its enthalpy.
        assert_near(last(&solution, "T", 0.005), 170.0, 0.3);
    }
}

#[test]
fn so_is_one_in_a_table() {
    let capacity = |temperature: u32| if temperature == 120 { 202_000 } else { 2000 };
    let rows: String = (0..400).map(|at| format!("{at},{}\n", capacity(at))).collect();
    let text = melting("let C = table(\"c.csv\", \"T\", \"C\"); 800*C(T)*T_t");
    let problem = escarp::Problem::parse_with(&text, |_| Ok(format!("T,C\n{rows}").into_bytes())).unwrap();
    assert_near(last(&finish(&problem), "T", 0.005), 170.0, 0.3);
}

#[test]
fn a_slab_that_melts_all_at_once_is_right_or_warned_of() {
    let solution = solve(&melting("800*(2000*T + if(T > 50, 2e5, 0))_t"));
    let error = (last(&solution, "T", 0.005) - 170.0).abs();
    assert!(error < 0.01 || error < 3.0 && !solution.warnings().is_empty(), "{error}");
}

#[test]
fn a_capacity_in_polynomial_pieces_stores_its_integral() {
    for (capacity, stored) in [
        ("if(T < 40, 1000, 3000)", 2e4 + 3000.0 * 60.0),
        ("2000 + (30 < T < 31)*1e5", 1.6e5 + 1e5),
        ("if(T <= 50, 40*T, if(T < 60, 0.1*T^3, 2000))", 42_000.0 + 167_750.0 + 8e4),
        ("2000 + 3e4*step(T - 90)/2", 1.6e5 + 1.5e5),
    ] {
        let solution =
            solve(&format!("{}; stop when T(0, t) > 100", melting(&format!("800*({capacity})*T_t"))));
        assert_near(*solution.times().last().unwrap(), 800.0 * stored / 4e6, 2e-3);
    }
}

#[test]
fn a_spot_that_an_unknown_steers() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1]; u_t = 0.01*u_xx + exp(-((x - s)/1e-3)^2); s_t = 0.1; u(x, 0) = 0; s(0) = 0.31
         u_x(0, t) = u_x(1, t) = 0; report amount = integral(u)",
    );
    assert_near(last_scalar(&solution, "amount"), 1e-3 * PI.sqrt(), 1e-7);
}

#[test]
fn reports_see_the_narrowest_band() {
    for (report, exact) in [
        ("integral(if(0.3 < u < 0.300001, 1, 0))", 1e-6),
        ("integral(if(mod(u, 0.1) < 1e-5, 1, 0))", 1e-4),
        ("integral(exp(-((u - 0.3)/1e-6)^2))", 1e-6 * PI.sqrt()),
        ("integral(sech((u - 0.3)/1e-6)^2)", 2e-6),
        ("integral(1/(1 + ((u - 0.3)/1e-6)^4))", 1e-6 * PI / 2f64.sqrt()),
        ("maximum(if(0.3 < u < 0.300001, u, 0))", 0.300_001),
        ("position(abs(u - 0.3) = 1e-6)", 0.299_999),
    ] {
        let solution = solve(&format!("x in [0, 1]; u_xx = 0; u(0) = 0; u(1) = 1; report r = {report}"));
        assert_near(last_scalar(&solution, "r") / exact, 1.0, 1e-8);
    }
}

#[test]
fn a_flow_that_reverses_brings_in_the_value_at_its_new_inlet() {
    for turn in [0.5, 0.9] {
        let solution = solve(&format!(
            "x in [0, 1]; t in [0, 1]; u_t + 2*({turn} - t)*u_x = 0; u(x, 0) = 1; u(0, t) = 1; u(1, t) = 2
             output t = 1; method auto(tol = 1e-3)"
        ));
        let reach = (1.0 - turn) * (1.0 - turn);
        assert_near(last(&solution, "u", 1.0 - 0.5 * reach), 2.0, 1e-2);
        assert_near(last(&solution, "u", 1.0 - 1.5 * reach), 1.0, 1e-2);
    }
}
