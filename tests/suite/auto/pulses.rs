//! No pulse in the data is stepped over, though the only output time is the last.

use std::f64::consts::PI;

use crate::support::{assert_near, finish, last, last_scalar, solve};

/// Asserts what an insulated rod holds in the end, after this flux and this source.
#[track_caller]
fn assert_delivers(flux: &str, source: &str, [start, end]: [f64; 2], amount: f64) {
    let solution = solve(&format!(
        "x in [0, 1]; t in [{start}, {end}]; u_t = u_xx + {source}; u(x, {start}) = 0; -u_x(0, t) = {flux}
         u_x(1, t) = 0; report amount = integral(u); output t = {end}; method auto(tol = 1e-4)"
    ));
    let error = last_scalar(&solution, "amount") / amount - 1.0;
    assert!(error.abs() < 1e-3, "{flux}, {source}: {error:e}");
}

/// The integral of `sin(t)^n` over half a period, for an even `n`.
fn wallis(n: u32) -> f64 {
    (1..=n / 2).fold(PI, |product, k| product * f64::from(2 * k - 1) / f64::from(2 * k))
}

#[test]
fn a_flash_is_found_wherever_it_lies_in_a_step() {
    for at in [0.05, 0.101, 0.49, 1.95] {
        assert_delivers(&format!("exp(-((t - {at})/1e-4)^2)"), "0", [0.0, 2.0], 1e-4 * PI.sqrt());
    }
    assert_delivers("exp(-((t - 1e6 - 3)/1e-3)^2)", "0", [1e6, 1e6 + 10.0], 1e-3 * PI.sqrt());
}

#[test]
fn so_is_one_at_the_very_start_of_a_long_run() {
    assert_delivers("1e-6 + t*1e6*exp(-t*1e3)", "0", [0.0, 1e6], 2.0);
    assert_delivers("1e9*exp(-((t - 5e-9)/1e-9)^2)", "0", [0.0, 1e4], PI.sqrt());
}

#[test]
fn a_broad_pulse_with_no_tails_is_not_leapt() {
    // Twice the width, times gamma(9/8).
    assert_delivers("exp(-((t - 61)/5)^8)", "0", [0.0, 100.0], 10.0 * 0.941_742_699_85);
}

#[test]
fn a_peak_need_not_have_a_height_of_one() {
    assert_delivers("(1 + cos(t - 2))^1000/2^1000", "0", [0.0, 4.0 * PI], 4.0 * wallis(2000));
    assert_delivers("exp(46)*exp(-46 - ((t - 7)/1e-3)^2)", "0", [0.0, 10.0], 1e-3 * PI.sqrt());
}

#[test]
fn a_source_on_a_small_disc_in_space_and_time() {
    assert_delivers("0", "if((x - 0.37)^2 + (t - 63)^2 < 1e-3, 1, 0)", [0.0, 100.0], 1e-3 * PI);
}

#[test]
fn a_moving_spot_that_acts_only_as_it_passes_a_fixed_one() {
    assert_delivers("0", "exp(-((x - t/100)/1e-3)^2)*exp(-((x - 0.63)/1e-3)^2)", [0.0, 100.0], 1e-4 * PI);
}

/// Problem 17 of Cash and Mazzia's test set.
#[test]
fn a_peak_that_divides_an_unknown() {
    let solution = solve(
        "param eps = 1e-10; x in [-0.1, 0.1]; y_xx = -3*eps*y/(eps + x^2)^2
         y(-0.1) = -0.1/sqrt(eps + 0.01); y(0.1) = 0.1/sqrt(eps + 0.01)",
    );
    assert_near(last(&solution, "y", 1e-5), 0.5_f64.sqrt(), 1e-4);
}

#[test]
fn a_scanning_spot_bleaches_a_narrow_band() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1]; u_t = -exp(-((x - t)/0.002)^2)/0.002*u; u(x, 0) = exp(-((x - 0.43)/0.002)^2)
         output t = 1",
    );
    assert_near(last(&solution, "u", 0.43), (-PI.sqrt()).exp(), 1e-4);
}

#[test]
fn a_travelling_pulse_is_felt_at_a_point() {
    let solution = solve(
        "x in [0, 1]; t in [0, 0.6]; u_t + u_x = 0; u(x, 0) = exp(-((x - 0.2)/0.002)^2); u(0, t) = 0
         s_t = 0.01 + u(0.63, t); s(0) = 0; output t = 0.6",
    );
    assert_near(last_scalar(&solution, "s"), 0.006 + 0.002 * PI.sqrt(), 1e-6);
}

#[test]
fn a_spike_in_a_table_sweeps_through_the_domain() {
    let rows: String = (-1..=1000).map(|row| format!("{row},{}\n", u8::from(row == 431))).collect();
    let text = "x in [0, 1]; t in [0, 1000]; let F = table(\"f.csv\", \"t\", \"F\"); u_t = 0.01*u_xx + F(t - x) + 1e-3*x
         u(x, 0) = 0; u_x(0, t) = u_x(1, t) = 0; report amount = integral(u); output t = 1000; method auto(tol = 1e-4)";
    let problem = escarp::Problem::parse_with(text, |_| Ok(format!("t,F\n{rows}").into_bytes())).unwrap();
    assert_near(last_scalar(&finish(&problem), "amount"), 1.5, 1e-3);
}

#[test]
fn a_brief_loss_takes_its_whole_dose() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1]; u_t = 0.025*u_xx - 6660*max(0, 1 - abs(t - 0.505)/1e-4)*u
         u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0; output t = 1; method auto(tol = 1e-4)",
    );
    assert_near(last(&solution, "u", 0.5), (-0.025 * PI * PI - 0.666).exp(), 1e-4);
}

#[test]
fn the_step_into_a_pulse_meets_a_tight_tolerance() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1]; u_t = 0.0129*u_xx - 2603*exp(-((t - 0.495)/0.000202)^2)*u
         u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0; output t = 1; method auto(tol = 1e-8)",
    );
    assert_near(last(&solution, "u", 0.5), (-0.0129 * PI * PI - 2603.0 * 0.000202 * PI.sqrt()).exp(), 1e-8);
}

/// Asserts what is left of a sine, to this fraction of itself, after a loss at a `rate` whose integral is the `dose`.
#[track_caller]
fn assert_survives(diffusivity: f64, (rate, dose): (&str, f64), options: &str, within: f64) {
    let solution = solve(&format!(
        "x in [0, 1]; t in [0, 1]; u_t = {diffusivity}*u_xx - {rate}*u
         u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0; output t = 1; method auto({options})"
    ));
    let left = (-dose - diffusivity * PI.powi(2)).exp();
    assert_near(last(&solution, "u", 0.5), left, within * left);
}

#[test]
fn what_a_brief_loss_leaves_is_held_to_its_own_size() {
    assert_survives(0.0733, ("0.967/2.24e-5*sech((t - 0.249)/2.24e-5)^2", 1.934), "tol = 1e-3", 3e-3);
}

#[test]
fn a_pulse_of_few_ticks_of_the_clock_is_warned_of() {
    let solution = solve(
        "x in [0, 1]; t in [1e6, 1e6 + 1]; u_t = u_xx; u(x, 1e6) = 0; u_x(1, t) = 0
         at x = 0: -u_x = if(0.5 < t - 1e6 < 0.5 + 1.69e-8, 6e7, 0); method auto(tol = 1e-4)",
    );
    assert!(solution.warnings().iter().any(|warning| warning.contains("nearer origin")));
}

#[test]
fn a_brief_triangle_is_not_taken_in_the_same_two_steps_by_every_pass() {
    assert_survives(0.00675, ("1.8/2.19e-4*max(0, 1 - abs(t - 0.601)/2.19e-4)", 1.8), "tol = 1e-7", 3e-7);
}

#[test]
fn one_long_step_does_not_climb_the_faint_tail_of_a_pulse() {
    let loss = ("1.773/(2*0.00903)*sech((t - 0.421)/0.00903)^2", 1.773);
    assert_survives(0.0176, loss, "tol = 1e-6, recheck = off", 3e-6);
}
