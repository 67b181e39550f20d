//! Long records of noisy data, against the exact response to their straight lines.

use std::f64::consts::PI;

use escarp::{Problem, Solution};

use crate::support::{assert_near, finish, last, last_scalar};

const ROWS: usize = 6000;
const SLAB: &str = "x in [0, 1]; u(x, 0) = 0";

/// A slow wave and an irregular remainder, one row for each unit of time.
fn record() -> Vec<f64> {
    (0..=ROWS).map(|row| (row as f64 / 400.0).sin() + 0.05 * (0.7 * (row * row) as f64).sin()).collect()
}

fn solve(text: &str) -> Solution {
    let rows: String = record().iter().enumerate().map(|(row, value)| format!("{row},{value}\n")).collect();
    let text = format!("let f = table(\"f.csv\", \"t\", \"f\"); t in [0, {ROWS}]; output t = {ROWS}; {text}");
    let solution = finish(&Problem::parse_with(&text, |_| Ok(format!("t,f\n{rows}").into_bytes())).unwrap());
    assert_eq!(solution.warnings(), [""; 0]);
    solution
}

#[test]
fn diffusion_needs_only_the_recent_rows_one_by_one() {
    let solution = solve(&format!("{SLAB}; u_t = 1e-3*u_xx; u(0, t) = f(t); u(1, t) = 0"));
    let record = record();
    // Each sine's amplitude in `u - (1 - x) f` decays, and is fed by the record's slope.
    let amplitude = |k: f64| {
        let rate = 1e-3 * k * k;
        let (left, gain) = ((-rate).exp(), (-rate).exp_m1() / rate * 2.0 / k);
        record.windows(2).fold(0.0, |amplitude, pair| amplitude * left + gain * (pair[1] - pair[0]))
    };
    let modes: Vec<(f64, f64)> = (1..=600).map(|n| f64::from(n) * PI).map(|k| (k, amplitude(k))).collect();
    for x in [0.02, 0.1, 0.5] {
        let exact =
            (1.0 - x) * record[ROWS] + modes.iter().map(|(k, size)| size * (k * x).sin()).sum::<f64>();
        assert_near(last(&solution, "u", x), exact, 4e-5);
    }
    assert!(solution.stats().steps() < ROWS / 4, "{}", solution.stats().steps());
}

#[test]
fn a_square_feels_the_variance_of_the_rows() {
    let solution =
        solve(&format!("{SLAB}; u_t = u_xx + f(t)^2; u_x(0, t) = u_x(1, t) = 0; report heat = integral(u)"));
    let exact: f64 = record().windows(2).map(|f| (f[0] * f[0] + f[0] * f[1] + f[1] * f[1]) / 3.0).sum();
    assert_near(last_scalar(&solution, "heat"), exact, 1e-5 * exact);
}

#[test]
fn an_oscillator_remembers_the_rows_that_it_resonates_with() {
    let solution = solve(&format!(
        "{SLAB}; u_t = u_xx + s; u(0, t) = u(1, t) = 0; s_tt + 0.01*s_t + 0.09*s = 0.09*f(t); s(0) = 0; s_t(0) = 0
         method auto(tol = 1e-4)"
    ));
    let (record, frequency) = (record(), (0.09_f64 - 0.005 * 0.005).sqrt());
    let response = |age: f64| 0.09 / frequency * (-0.005 * age).exp() * (frequency * age).sin();
    let simpson = |(row, f): (usize, &[f64])| {
        let age = (ROWS - row) as f64;
        (f[0] * response(age) + 2.0 * (f[0] + f[1]) * response(age - 0.5) + f[1] * response(age - 1.0)) / 6.0
    };
    assert_near(last_scalar(&solution, "s"), record.windows(2).enumerate().map(simpson).sum(), 5e-4);
}
