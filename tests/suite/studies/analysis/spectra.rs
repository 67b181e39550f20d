use std::f64::consts::PI;

use escarp::{Problem, Solution};

use super::{assert_all_near, example};
use crate::support::{assert_near, last, last_scalar, solve};

/// The results named by `pattern`, with 1, 2 and so on for its `#`.
#[track_caller]
fn assert_values(solution: &Solution, pattern: &str, wanted: &[f64], within: f64) {
    let got = (1..=wanted.len()).map(|k| last_scalar(solution, &pattern.replace('#', &k.to_string())));
    assert_all_near(&got.collect::<Vec<_>>(), wanted, within);
    assert_eq!(solution.warnings(), [""; 0]);
}

#[test]
fn mathieus_equation_has_the_values_of_abramowitz_and_stegun() {
    let solution = solve(&example("mathieu"));
    let table =
        [-5.800_046_02, -5.790_080_60, 1.858_187_54, 2.099_460_45, 7.449_109_74, 9.236_327_71, 11.548_832_04];
    assert_values(&solution, "a[#]", &table, 1e-7);
    assert_near(last_scalar(&solution, "gap"), table[1] - table[0], 1e-7);
    assert!(solution.estimate("a[1]").unwrap()[0] < 1e-5);
}

#[test]
fn modes_are_scaled_and_those_of_a_double_eigenvalue_are_orthogonal() {
    let string =
        solve("x in [0, pi]; -u_xx = E*u; u(0) = u(pi) = 0; eigenvalues E[2:3]; report slope = u[3]_x(0)");
    assert_eq!(string.names(), ["u[2]", "u[3]", "E[2]", "E[3]", "slope"]);
    assert_near(last(&string, "u[2]", 1.0), (2.0 / PI).sqrt() * 2f64.sin(), 1e-6);
    assert_near(last_scalar(&string, "slope"), 3.0 * (2.0 / PI).sqrt(), 1e-5);
    let ring = solve(
        "x in [0, 2*pi] periodic; -u_xx = E*u; eigenvalues E[1:5]; report overlap = integral(u[2]*u[3])",
    );
    assert_values(&ring, "E[#]", &[0.0, 1.0, 1.0, 4.0, 4.0], 1e-7);
    assert_near(last_scalar(&ring, "overlap"), 0.0, 1e-6);
}

#[test]
fn the_eigenvalue_may_stand_in_a_condition_or_on_a_derivative() {
    // The roots of k tan k = 1.
    let loaded = solve("x in [0, 1]; -u_xx = E*u; u(0) = 0; u_x(1) = E*u(1); eigenvalues E[1:2]");
    assert_values(&loaded, "E[#]", &[0.860_333_589_f64.powi(2), 3.425_618_459_f64.powi(2)], 1e-7);
    let column =
        solve("x in [0, 1]; w_xxxx + P*w_xx = 0; w(0) = w_x(0) = 0; w(1) = w_x(1) = 0; eigenvalues P[1:2]");
    assert_values(&column, "P[#]", &[4.0 * PI * PI, 4.0 * 4.493_409_458_f64.powi(2)], 1e-6);
}

#[test]
fn a_cantilever_has_its_frequencies_and_flutters_under_becks_load() {
    let mut beam = Problem::parse(
        "param P = 0; x in [0, 1]; w_xxxx + P*w_xx = E*w; w(0) = w_x(0) = 0; w_xx(1) = w_xxx(1) = 0
         eigenvalues E[1:2]; report flutter = im(E[2])",
    )
    .unwrap();
    assert_values(
        &beam.solve().unwrap(),
        "E[#]",
        &[1.875_104_069_f64.powi(4), 4.694_091_133_f64.powi(4)],
        1e-5,
    );
    for (load, flutters) in [(20.04, false), (20.06, true)] {
        beam.set("P", load).unwrap();
        assert_eq!(last_scalar(&beam.solve().unwrap(), "flutter") > 0.0, flutters);
    }
}

#[test]
fn complex_eigenvalues_come_in_order_or_nearest_first() {
    let text = "x in [0, 2*pi] periodic; -u_xx + 3*u_x = E*u; report size = abs(E[2]); report z = E[2]/(1 + E[1]) + i";
    let least = solve(&format!("{text}; eigenvalues E[1:5]"));
    assert_values(&least, "re(E[#])", &[0.0, 1.0, 1.0, 4.0, 4.0], 1e-7);
    assert_values(&least, "im(E[#])", &[0.0, -3.0, 3.0, -6.0, 6.0], 1e-7);
    assert_all_near(
        &["size", "re(z)", "im(z)"].map(|name| last_scalar(&least, name)),
        &[10f64.sqrt(), 1.0, -2.0],
        1e-6,
    );
    let nearest = solve(&format!("{text}; eigenvalues E[1:2] near 24 + 15*i"));
    assert_values(&nearest, "re(E[#])", &[25.0, 16.0], 1e-6);
    assert_values(&nearest, "im(E[#])", &[15.0, 12.0], 1e-6);
}

#[test]
fn a_deep_narrow_well_is_not_missed() {
    // The levels of Pöschl and Teller.
    let well =
        solve("x in [-1, 1.3]; -u_xx - 6e6*sech(1000*x)^2*u = E*u; u(-1) = u(1.3) = 0; eigenvalues E[1:2]");
    assert_values(&well, "E[#]", &[-4e6, -1e6], 1.0);
}

#[test]
fn what_is_no_eigenvalue_problem_is_named() {
    for (rest, message) in [
        ("-u_xx = E^2*u; u(1) = 0", "not linear in the eigenvalue `E`"),
        ("-u_xx = E*u + u^3; u(1) = 0", "linear in its unknowns"),
        ("-u_xx = E*u; u(1) = 1", "homogeneous"),
        ("-u_xx = u; u(1) = 0", "no equation or condition holds `E`"),
        ("-u_xx = E*u; u(1) = 0; report k = sqrt(E)", "differs from one eigenvalue to the next"),
        ("-u_xx = E*u; u(1) = 0; guess E = 1", "no other definition"),
    ] {
        let error =
            Problem::parse(&format!("x in [0, 1]; u(0) = 0; eigenvalues E[1:2]; {rest}")).unwrap_err();
        assert!(error.to_string().contains(message), "{rest}: {error}");
    }
}

#[test]
fn an_electron_has_its_levels_in_joules_and_metres() {
    let (hbar, mass, charge) = (1.054_571_817e-34, 9.109_383_7e-31, 2.307_077e-28);
    let kinetic = hbar * hbar / (2.0 * mass);
    let levels = |rest: &str, level: &dyn Fn(f64) -> f64| {
        let solution = solve(&format!("let kinetic = -{kinetic:e}*u_xx; eigenvalues E[1:2]; {rest}"));
        assert_values(&solution, "E[#]", &[1.0, 2.0].map(level), 1e-6 * level(1.0).abs());
    };
    levels("x in [0, 1e-9]; kinetic = E*u; u(0) = u(1e-9) = 0", &|n| kinetic * (1e9 * n * PI).powi(2));
    levels(&format!("x in [-inf, inf]; kinetic + {:e}*x^2*u = E*u", 0.5e30 * mass), &|n| {
        1e15 * hbar * (n - 0.5)
    });
    levels(&format!("x in [0, inf]; kinetic - {charge:e}/x*u = E*u; u(0) = 0"), &|n| {
        -(charge / n).powi(2) / (4.0 * kinetic)
    });
}

#[test]
fn a_drift_that_grows_with_the_distance_has_its_ladder() {
    let density = solve("x in [-inf, inf]; (x*p + p_x)_x = -E*p; eigenvalues E[1:4]");
    assert_values(&density, "E[#]", &[0.0, 1.0, 2.0, 3.0], 1e-7);
    let hermite = solve("x in [-inf, inf]; y_xx - 2*x*y_x + E*y = 0; eigenvalues E[1:3]");
    assert_near(last_scalar(&hermite, "E[3]"), 4.0, 1e-7);
    assert!(matches!(hermite.warnings()[..], [only] if only.contains("cannot be scaled")));
}

#[test]
fn the_cubic_oscillator_has_the_real_levels_of_bender_and_boettcher() {
    let solution = solve("x in [-inf, inf]; -psi_xx + i*x^3*psi = E*psi; eigenvalues E[1:2]");
    assert_values(&solution, "re(E[#])", &[1.156_267_072, 4.109_228_753], 1e-6);
}
