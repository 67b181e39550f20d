//! What `tol` means.

use super::{solve_once, solve_to, worst_error};
use crate::support::{assert_near, last, last_scalar, solve};

/// Each has the solution `w`.
const PROBLEMS: [&str; 4] = [
    "let w = exp(-t)*sin(x); x in [0, pi]; t in [0, 0.5]; u_t = u_xx; u_x(pi, t) = w_x",
    "let w = 1/(1 + exp((x - t/4 - 6)/sqrt(2))); x in [-5, 20]; t in [0, 20]
     u_t = u_xx + u*(1 - u)*(u - 1/2 + sqrt(2)/8); u(20, t) = w",
    "let w = sin(3*x + 5*t); x in [0, 1]; t in [0, 3]; u_t - 100*u_xx = w_t - 100*w_xx; u(1, t) = w",
    "let w = x*cos(4*x - t); x in [0, 1]; t in [0, 2]
     (u + u^3)_t - (exp(u)*u_x)_x = (w + w^3)_t - (exp(w)*w_x)_x; at x = 1: u_x + u^3 = w_x + w^3",
];

#[test]
fn the_error_follows_tol() {
    for (problem, spread) in PROBLEMS.into_iter().zip([1.0, 1.0, 2.0, 1.9]) {
        let left = if problem.contains("[-5") { -5 } else { 0 };
        let text = format!("{problem}\nu(x, 0) = w; u({left}, t) = w; exact u = w");
        for tol in [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-10] {
            let error = worst_error(&solve_to(&text, tol), "u");
            assert!(error <= 3.0 * tol * spread, "{error:e} at tol {tol:e} for {text}");
        }
    }
}

#[test]
fn every_degree_meets_tol() {
    for degree in [2, 3, 4, 7, 12, 16] {
        let text =
            format!("{}\nu(x, 0) = w; u(0, t) = w; exact u = w; method auto(degree = {degree})", PROBLEMS[3]);
        assert!(worst_error(&solve(&text), "u") <= 3e-5, "degree {degree}");
    }
}

#[test]
fn units_change_neither_digits_nor_work() {
    let run = |length: f64, time: f64, amount: f64| {
        let solution = solve(&format!(
            "param L = {length:e}; param tau = {time:e}; param U = {amount:e}
             x in [0, L]; t in [0, tau]
             tau*u_t + L*u*u_x/U = 0.002*L^2*u_xx
             tau*v_t = 0.1*L^2*v_xx + u/U - v
             u(x, 0) = U*sin(pi*x/L); u(0, t) = u(L, t) = 0
             v(x, 0) = 0; v_x(0, t) = 0; L*v_x(L, t) = -v(L, t)"
        ));
        (
            last(&solution, "u", 0.99 * length) / amount,
            solution.stats().steps(),
            solution.stats().max_elements(),
        )
    };
    let (value, steps, elements) = run(1.0, 1.0, 1.0);
    for scaled in [run(1e-9, 1e3, 1e-12), run(1e3, 1e-6, 1e9)] {
        assert_near(scaled.0, value, 1e-9);
        assert_eq!((scaled.1, scaled.2), (steps, elements));
    }
}

#[test]
fn a_small_variation_on_a_large_value_is_measured_by_itself() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1]; T_t = T_xx + 1e-4*(7*pi)^2*sin(7*pi*x)
         T(x, 0) = 300; T(0, t) = T(1, t) = 300
         exact T = 300 + 1e-4*sin(7*pi*x)*(1 - exp(-(7*pi)^2*t))",
    );
    assert!(worst_error(&solution, "T") <= 3e-5 * 2e-4);
}

#[test]
fn the_size_follows_a_decay_down() {
    let solution = solve(
        "x in [0, pi]; t in [0, 6]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0
         output t = 6; exact u = exp(-t)*sin(x)",
    );
    assert!(worst_error(&solution, "u") <= 3e-5 * (-6f64).exp());
}

#[test]
fn a_field_fed_only_by_rounding_does_not_stall_the_run() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1]; a_t = a_xx; b_t = b_xx; c_t = c_xx + a - 3*b
         a(x, 0) = sin(pi*x); b(x, 0) = sin(pi*x)/3; c(x, 0) = 0; exact c = 0
         a(0, t) = a(1, t) = b(0, t) = b(1, t) = c(0, t) = c(1, t) = 0",
    );
    assert!(worst_error(&solution, "c") < 1e-14 && solution.stats().steps() < 100);
}

#[test]
fn a_reported_curvature_is_as_accurate_as_the_field() {
    let solution = solve(
        "let w = exp(-x^2/(4*t))/sqrt(t); x in [-10, 10]; t in [0.01, 0.5]; u_t = u_xx
         u(x, 0.01) = w; u(-10, t) = u(10, t) = 0; report bend = u_xx; report wanted = w_xx",
    );
    for x in [0.0, 0.37, 1.2, 2.9] {
        assert_near(last(&solution, "bend", x), last(&solution, "wanted", x), 3e-5 * 2f64.sqrt());
    }
}

#[test]
fn a_flux_is_conserved_on_a_moving_mesh() {
    let solution = solve(
        "let J = u^2/2 - 1e-3*u_x; x in [0, 1]; t in [0, 0.7]; u_t + J_x = 0
         u(x, 0) = 1 - tanh((x - 0.2)/0.002); at x = 0: J = 2; at x = 1: J = 0
         report gained = integral(u) - 2*t",
    );
    let gained = solution.series("gained").unwrap();
    assert!(solution.stats().remeshes() > 0);
    assert_near(last_scalar(&solution, "gained"), gained[0], 1e-7);
}

#[test]
fn errors_of_a_long_wave_run_do_not_pile_up() {
    let solution = solve(
        "x in [0, 1] periodic; t in [0, 30]; p_t = q_x; q_t = p_x
         p(x, 0) = sin(2*pi*x); q(x, 0) = 0; exact p = sin(2*pi*x)*cos(2*pi*t)",
    );
    assert!(worst_error(&solution, "p") <= 5e-5 * 2.0);
}

#[test]
fn a_single_pass_estimates_a_magnified_error_and_warns_of_it() {
    // The solution stays in the second mode, but errors in the first grow by exp(3t).
    let solution = solve_once(
        "let w = sin(2*x)*cos(3*t) + sin(x)*sin(t); x in [0, pi]; t in [0, 4]; u_t - u_xx - 4*u = w_t - w_xx - 4*w
         u(x, 0) = w; u(0, t) = u(pi, t) = 0; exact u = w",
        1e-5,
    );
    let (error, estimate) = (worst_error(&solution, "u"), solution.estimate("u").unwrap().pop().unwrap());
    assert!(error > 1e-4 && (0.03..30.0).contains(&(estimate / error)), "{estimate:e} for {error:e}");
    assert!(solution.warnings()[0].contains("try tol = 1e-"));
}

#[test]
fn a_wild_iterate_does_not_excuse_its_own_error() {
    // `p_xx` tends to minus infinity at the ends, so a prediction there can make the exponential enormous.
    let text =
        "x in [-1, 1]; t in [0, 1.5]; p_t = 0.3*exp((p_xx - p_x)/2); p(x, 0) = 0; p(-1, t) = p(1, t) = 0";
    for tol in [3e-6, 1e-6] {
        // From second-order differences for `p_t` on graded meshes, extrapolated.
        assert_near(last(&solve_to(text, tol), "p", 0.0), 0.418928, 2e-6);
    }
}

#[test]
fn the_error_of_a_small_fast_wave_is_known() {
    let text = "x in [0, 2*pi] periodic; t in [0, 1]; u_t + u_xxx = 0; u(x, 0) = cos(x) + 1e-3*cos(5*x)
         exact u = cos(x + t) + 1e-3*cos(5*x + 125*t); output t = 1";
    for tol in [1e-5, 1e-7] {
        let solution = solve_to(text, tol);
        let (error, estimate) = (worst_error(&solution, "u"), solution.estimate("u").unwrap()[0]);
        assert!(error < 10.0 * tol && estimate > 0.3 * error, "{error:e}, estimated as {estimate:e}");
    }
}

#[test]
fn a_large_flux_elsewhere_does_not_smear_a_nearly_dry_region() {
    let text = "x in [0, 1]; t in [0, 1]; let w = sin(3*t + 3*x)
         u_t = (exp(20*u)*u_x)_x + w_t - (exp(20*w)*w_x)_x; u(x, 0) = w; u(0, t) = w; u(1, t) = w; exact u = w";
    assert!(worst_error(&solve_to(text, 1e-4), "u") < 4e-3);
    let loose = solve_to(text, 1e-2);
    assert!(worst_error(&loose, "u") < 4e-2 || !loose.warnings().is_empty());
}

#[test]
fn errors_that_a_draining_storage_concentrates_are_known() {
    let text = "x in [0, 1]; t in [0, 1]; let w = sin(3*t + 3*x)
         (exp(10*u))_t = u_xx + (exp(10*w))_t - w_xx; u(x, 0) = w; u(0, t) = w; u(1, t) = w; exact u = w";
    let solution = solve_to(text, 1e-5);
    let estimates = solution.estimate("u").unwrap().into_iter().fold(0.0, f64::max);
    assert!(estimates > 0.1 * worst_error(&solution, "u"), "{estimates:e}");
}

#[test]
fn a_param_in_an_exponent_can_be_changed_after_a_solve() {
    let text =
        "param n = 2; x in [0, 1]; t in [0, 1]; u_t = u_xx - u^n; u(x, 0) = 1; u_x(0, t) = u_x(1, t) = 0";
    let mut problem = escarp::Problem::parse(text).unwrap();
    for n in [2.0, 0.5, 1.5, 3.0, 2.0_f64] {
        problem.set("n", n).unwrap();
        assert_near(last(&problem.solve().unwrap(), "u", 0.5), n.powf(1.0 / (1.0 - n)), 1e-5);
    }
}

#[test]
fn chaos_magnifies_the_error_in_space_too() {
    let text = "x in [0, 32*pi] periodic; t in [0, 40]; output t = 40
         u_t + u*u_x + u_xx + u_xxxx = 0; u(x, 0) = cos(x/16)*(1 + sin(x/16))";
    // By a Fourier method with 1,024 points and exponential time differencing; 512 points agree to 1e-9.
    let error = |solution: &_| (last(solution, "u", 27.5 * std::f64::consts::PI) + 0.618681398).abs();
    assert!(error(&solve_to(text, 1e-8)) < 1e-5);
    let loose = solve_once(text, 1e-4);
    assert!(loose.estimate("u").unwrap()[0] > 0.3 * error(&loose));
    assert!(loose.warnings()[0].contains("magnifies"));
}
