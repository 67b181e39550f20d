//! Every result meets the tolerance and has an estimate, or the run says which does not.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use escarp::{Problem, Solution, Status};

use super::{solve_once, summary};
use crate::support::{Folder, assert_near, last, last_scalar, number, quietly, solve};

const HEAT: &str = "x in [0, 1]; t in [0, 0.2]; u_t = u_xx; u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0";
const ESCAPE: &str = "x in [-2.5, 0.8]; t in [0, 1e8]; let J = (x^3 - x)*p + 0.015*p_x; p_t = J_x
    p(x, 0) = exp(-((x + 1)/0.1)^2)/(0.1*sqrt(pi)); J(-2.5, t) = 0; p(0.8, t) = 0; report survival = integral(p)";

fn passes(solution: &Solution) -> f64 {
    number(&summary(solution)["stats"]["passes"])
}

fn last_estimate(solution: &Solution, name: &str) -> f64 {
    solution.estimate(name).unwrap().pop().unwrap()
}

#[test]
fn a_plain_problem_takes_two_passes_and_keeps_the_first() {
    let (checked, single) = (quietly(HEAT), solve_once(HEAT, 1e-5));
    assert_eq!((passes(&checked), passes(&single)), (2.0, 1.0));
    assert_eq!(last(&checked, "u", 0.3), last(&single, "u", 0.3));
}

#[test]
fn every_kind_of_result_has_an_estimate_that_covers_its_error() {
    let text = format!(
        "{HEAT}; s_t = u(0.5, t); s(0) = 0; report heat = integral(u); report flux = u_x(0, t); report slope = u_x"
    );
    let decay = (-0.2 * PI * PI).exp();
    for solution in [quietly(&text), solve_once(&text, 1e-5)] {
        for (name, got, right, size) in [
            ("u", last(&solution, "u", 0.5), decay, 1.0),
            ("slope", last(&solution, "slope", 0.0), PI * decay, PI),
            ("s", last_scalar(&solution, "s"), (1.0 - decay) / (PI * PI), 0.1),
            ("heat", last_scalar(&solution, "heat"), 2.0 / PI * decay, 1.0),
            ("flux", last_scalar(&solution, "flux"), PI * decay, PI),
        ] {
            let (error, estimate) = ((got - right).abs(), last_estimate(&solution, name));
            assert!(error < 5.0 * estimate && estimate < 3e-5 * size, "{name}: {estimate:e} for {error:e}");
            assert_eq!(number(&summary(&solution)["estimates"][name][10]), estimate);
        }
    }
}

#[test]
fn an_event_has_an_estimate_and_shows_no_digit_beyond_it() {
    let text = format!("param level = 0.5; {HEAT}; stop when u(0.5, t) < level; method auto(tol = 1e-3)");
    let solution = quietly(&text);
    let (error, json) = (solution.event_error().unwrap(), summary(&solution));
    assert!(
        (number(&json["t_end"]) - 2_f64.ln() / (PI * PI)).abs() < 3.0 * error && error < 6e-4,
        "{error:e}"
    );
    assert_eq!(number(&json["event_error"]), error);
    assert_eq!(json["settings"].to_string(), r#"{"params":{"level":0.5},"method":"auto(tol = 0.001)"}"#);
    let printed = Folder::with_problem(&text).escarp("run problem.pde").exits(0).stdout;
    let time = printed.strip_prefix("stopped at t = 0.").unwrap().split_once(" ± ").unwrap().0;
    assert!(10_f64.powi(-(time.len() as i32)) >= error, "{printed}");
}

#[test]
fn an_error_that_one_pass_cannot_see_is_found_and_removed() {
    // From the mean time of first passage over the barrier, by quadrature.
    let right = 0.280_962_1;
    assert!((last_scalar(&solve_once(ESCAPE, 1e-5), "survival") - right).abs() > 0.01);
    let solution = quietly(ESCAPE);
    assert_near(last_scalar(&solution, "survival"), right, 3e-5);
    assert!(number(&summary(&solution)["stats"]["tighter_tol"]) < 1e-5);
}

#[test]
fn a_small_report_is_held_to_its_own_size() {
    let solution = quietly(
        "x in [0, 1]; t in [0, 0.02]; u_t = u_xx; u(x, 0) = 0; u(0, t) = 1; u_x(1, t) = 0; report far = u(1, t)
         method auto(tol = 1e-3)",
    );
    // 2 erfc(1/sqrt(0.08))
    assert_near(last_scalar(&solution, "far") / 1.146_606_287_5e-6, 1.0, 3e-3);
}

#[test]
fn what_grows_back_from_a_deep_decay_is_right() {
    let solution = quietly(
        "x in [0, 1]; t in [0, 1]; u_t = 0.02*u_xx - 26*pi*sin(2*pi*t)*u; u(x, 0) = 1 + cos(pi*x)/2
         u_x(0, t) = u_x(1, t) = 0; output t = 1",
    );
    assert_near(last(&solution, "u", 0.0), 1.0 + 0.5 * (-0.02 * PI * PI).exp(), 5e-5);
    let relapse = quietly(
        "x in [0, 1]; t in [0, 100]; u_t = u_xx + if(t < 10, -3, 1 - u)*u; u(x, 0) = 1; u_x(0, t) = u_x(1, t) = 0
         stop when t > 10 and u(0, t) > 0.5",
    );
    assert_near(*relapse.times().last().unwrap(), 40.0, 3e-3);
}

#[test]
fn a_growing_mode_is_not_damped_however_small_it_starts() {
    // Away from `u = x` all moves alike, to `u = x + 1`. In the last, the state turns unstable only at t = 300.
    for (rate, seed) in [("20", "1e-3"), ("20", "1e-9"), ("t - 300", "0")] {
        let solution = solve_once(
            &format!(
                "x in [0, 1]; t in [0, 1000]; u_t = u_xx + ({rate})*(u - x)*(1 - (u - x)^2) + {}
                 u(x, 0) = x + {seed}; u_x(0, t) = u_x(1, t) = 1",
                if seed == "0" { 1e-8 } else { 0.0 }
            ),
            1e-5,
        );
        assert_near(last(&solution, "u", 0.0), 1.0, 1e-4);
    }
}

#[test]
fn an_unstable_state_that_nothing_disturbs_costs_a_bounded_number_of_steps() {
    let solution =
        quietly("x in [0, 1]; t in [0, 1e9]; u_t = u_xx + u*(1 - u); u(x, 0) = 0; u_x(0, t) = u_x(1, t) = 0");
    assert!(last(&solution, "u", 0.5) == 0.0 && solution.stats().steps() < 100, "{:?}", solution.stats());
}

#[test]
fn a_conserved_difference_is_shown_as_zero_without_a_warning() {
    let text = "x in [0, 1]; t in [0, 1]; u_tt = u_xx; u(x, 0) = 1 + cos(pi*x); u_t(x, 0) = 0; u_x(0, t) = u_x(1, t) = 0
         report mass = integral(u) - 1; report drift = integral(u_t^2 + u_x^2) - pi^2/2; output t = 0.3, 1";
    assert!(last_scalar(&quietly(text), "drift").abs() < 1e-5);
    let printed = Folder::with_problem(text).escarp("run problem.pde").exits(0).stdout;
    assert_eq!(printed.matches("  0 ± ").count(), 4, "{printed}");
}

#[test]
fn chaos_warns_and_names_the_result() {
    // Lorenz's equations, which lose a digit in every 2.5 units of time.
    let solution = solve(
        "x in [0, 1]; t in [0, 50]; a_t = 10*(b - a); b_t = a*(28 - c) - b; c_t = a*b - 8/3*c
         a(0) = 1; b(0) = 1; c(0) = 1; u_t = -u; u(x, 0) = x; method auto(tol = 1e-3)",
    );
    let warnings = solution.warnings();
    assert!(warnings[0].contains("` may be off by") && warnings[0].contains("magnifies"), "{warnings:?}");
    assert!(last_estimate(&solution, "a") > 0.1);
}

#[test]
fn errors_that_are_small_against_the_whole_run_raise_no_alarm() {
    let bolus = quietly(
        "x in [0, 1]; t in [0, 100]; u_t = u_xx; u(x, 0) = 0; -u_x(0, t) = 100*t*exp(-10*t); u_x(1, t) = 0
         report m = integral(u)",
    );
    assert_near(last_scalar(&bolus, "m"), 1.0, 1e-5);
    let wave = quietly("x in [-1, 1] periodic; t in [0, 10]; u_t + u_x - u_xxt = 0; u(x, 0) = cos(pi*x)");
    assert_near(last(&wave, "u", 0.0), (10.0 * PI / (1.0 + PI * PI)).cos(), 1e-5);
    assert!(last_estimate(&wave, "u") < 2e-5);
}

#[test]
fn an_interrupted_check_keeps_the_whole_result_and_says_so() {
    let mut has_ended = false;
    let solution = Problem::parse(HEAT).unwrap().solve_with(|progress| {
        has_ended |= progress.fraction() == 1.0;
        if has_ended { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let solution = solution.unwrap();
    assert_eq!((solution.status(), solution.times().len()), (Status::Done, 11));
    assert!(solution.warnings()[0].contains("not checked"), "{:?}", solution.warnings());
}

#[test]
fn a_mode_that_grows_by_any_feedback_is_not_stepped_over() {
    let ring_of_three = quietly(
        "x in [0, 1]; t in [0, 100]; a_t = 0.01*a_xx + 10*(c - x); b_t = 0.01*b_xx + 10*(a - x)
         c_t = 0.01*c_xx + 10*(b - x); a(x, 0) = x + 1e-6*sin(pi*x); b(x, 0) = x; c(x, 0) = x
         a(0, t) = b(0, t) = c(0, t) = 0; a(1, t) = b(1, t) = c(1, t) = 1; stop when a(0.5, t) > 0.6",
    );
    let end = |solution: &escarp::Solution| *solution.times().last().unwrap();
    assert_near(end(&ring_of_three), 3e5_f64.ln() / (10.0 - 0.01 * std::f64::consts::PI.powi(2)), 3e-3);
    let hot_wall = quietly(
        "x in [0, 1]; t in [0, 50]; T_t = T_xx; T(x, 0) = 1 - x + 1e-6*sinh(5*(1 - x))/sinh(5); T(1, t) = 0
         at x = 0: -T_x = 1 + 5/tanh(5)*(T - 1); stop when T(0, t) > 1.5",
    );
    assert_near(end(&hot_wall), 5e5_f64.ln() / 25.0, 1.5e-3);
}

#[test]
fn an_event_that_hangs_on_a_far_tail_takes_a_third_pass() {
    let solution = solve(
        "x in [0, 1]; t in [0, 2e8]; c_t = 1e-10*c_xx; c(x, 0) = 0; c(0, t) = 1; c_x(1, t) = 0
         stop when c(1, t) > 1e-12",
    );
    // The root of 2 erfc(1/sqrt(4e-10 t)) = 1e-12.
    assert_near(*solution.times().last().unwrap(), 9.57764e7, 6e3);
}

#[test]
fn a_scalar_that_gathers_a_tail_raises_no_alarm() {
    let solution = quietly(
        "x in [0, 1]; t in [0, 8]; c_t + c_x = 0.02*c_xx; c(x, 0) = 0; c_x(1, t) = 0; output t = 8
         at x = 0: c - 0.02*c_x = if(0.7 < t < 0.701, 1000, 0); M_t = c(1, t); M(0) = 0",
    );
    assert_near(last_scalar(&solution, "M"), 1.0, 3e-5);
}

#[test]
fn passes_do_not_share_the_steps_that_the_output_times_set() {
    let solution = solve(
        "x in [0, 1]; t in [0, 3]; p_t = p_xx; p(x, 0) = sin(pi*x); p(0, t) = p(1, t) = 0
         report decay = log(integral(p)*pi/2); output t = 2.5, 3",
    );
    let (error, estimate) =
        (last_scalar(&solution, "decay") + 3.0 * PI * PI, solution.estimate("decay").unwrap()[1]);
    assert!(error.abs() < 3e-3 || !solution.warnings().is_empty(), "{error:e}, estimated as {estimate:e}");
}

#[test]
fn the_time_spent_near_a_peak() {
    let solution = solve(
        "x in [0, 80]; t in [0, 20]; c_t = c_xx; c(x, 0) = exp(-x^2); c_x(0, t) = c_x(80, t) = 0
         hours_t = if(c(3, t) > 0.142817687, 1, 0); hours(0) = 0; output t = 20",
    );
    // Between the roots of exp(-9/(1 + 4t))/sqrt(1 + 4t) = 0.142817687.
    assert_near(last_scalar(&solution, "hours"), 0.5701755, 2e-5);
}

#[test]
fn a_slight_imbalance_in_a_closed_domain_is_told() {
    let aquifer = |pumped: f64| {
        solve(&format!(
            "x in [0, 1000]; -(50*h_x)_x = 1e-3 - {pumped}*exp(-((x - 400)/2)^2)/(2*sqrt(pi))
             h_x(0) = h_x(1000) = 0; integral(h) = 0"
        ))
    };
    assert!(aquifer(1.001).warnings()[0].contains("do not balance"));
    assert_eq!(aquifer(1.0).warnings(), [""; 0]);
}

#[test]
fn a_source_that_a_scalar_switches_on_for_a_moment() {
    let solution = solve(
        "x in [0, 1]; t in [0, 2]; u_t = u_xx + if(0.429 < s < 0.4335045, 95.737, 0); s_t = -s; s(0) = 1
         u(x, 0) = cos(pi*x); u_x(0, t) = u_x(1, t) = 0; output t = 2; method auto(tol = 1e-4)",
    );
    assert_near(last(&solution, "u", 0.5), 95.737 * (0.4335045_f64 / 0.429).ln(), 3e-4);
}

#[test]
fn a_mode_that_grows_from_near_the_rounding_of_the_data_is_right_or_warned_of() {
    let text =
        "param seed = 1e-9; let rate = 25 - pi^2; x in [0, 1]; t in [0, -log(seed)/rate]; u_t = u_xx + 25*u
        u(x, 0) = sin(5*pi*x) + seed*sin(pi*x); u(0, t) = u(1, t) = 0";
    assert_near(last(&quietly(text), "u", 0.5), 1.0, 1e-5);
    let tight = solve(&format!("{text}; method auto(tol = 1e-8)"));
    assert_eq!(tight.warnings().len(), 1);
    assert!((last(&tight, "u", 0.5) - 1.0).abs() < 3.0 * last_estimate(&tight, "u"));
}

#[test]
fn rounding_is_warned_of_where_the_tightest_passes_agree_by_chance() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1.2716551550055213]; u_t = u_xx + 22.17*u; u(0, t) = u(1, t) = 0
         u(x, 0) = sin(3*pi*x) + 1.61e-7*sin(pi*x); output t = 0.6358275775027606, 1.2716551550055213
         method auto(tol = 1e-10)",
    );
    assert!((last(&solution, "u", 0.5) - 1.0).abs() < 1e-9 || solution.warnings()[0].contains("rounding"));
}

#[test]
fn two_passes_are_not_enough_where_a_mode_grows_from_a_small_seed() {
    let solution = quietly(
        "let end = -log(0.0102)/(34.479 - pi^2); x in [0, 1]; t in [0, end]; u_t = u_xx + 34.479*u
         u(x, 0) = sin(2*pi*x) + 0.0102*sin(pi*x); u(0, t) = u(1, t) = 0; output t = end/2, end",
    );
    assert!(passes(&solution) >= 3.0);
    assert_near(last(&solution, "u", 0.5), 1.0, 1e-5);
}

#[test]
fn rounding_that_grows_to_ten_times_the_tolerance_is_warned_of() {
    let solution = solve(
        "x in [0, 1]; t in [0, 0.6698246032849624]; u_t = u_xx + 34.24*u; u(0, t) = u(1, t) = 0
         u(x, 0) = sin(2*pi*x) + 8.14e-08*sin(pi*x); output t = 0.3349123016424812, 0.6698246032849624
         method auto(tol = 1e-9)",
    );
    assert!(solution.warnings()[0].contains("rounding of the initial data"), "{:?}", solution.warnings());
}

#[test]
fn a_layer_whose_width_is_rounded_is_warned_of() {
    let barrier = |origin: f64| {
        format!(
            "x in [{origin}, {origin} + 1]; 0 = (if(0.698 < x - {origin} < 0.698000124, 1.24e-9, 1)*u_x)_x
             u({origin}) = 1; u({origin} + 1) = 0; report flux = -u_x({origin} + 1); method auto(tol = 1e-8)"
        )
    };
    assert_near(last_scalar(&quietly(&barrier(0.0)), "flux") * (101.0 - 1.24e-7), 1.0, 1e-8);
    assert!(solve(&barrier(1000.0)).warnings()[0].contains("thin layer near x = 1000.698"));
}

#[test]
fn a_slow_leak_is_not_lost_in_the_rounding_of_a_level_field() {
    let solution = quietly(
        "let q = 1.1789826095238499e-4; x in [0, 1]; t in [0, 1/q^2]; u_t = u_xx; u(x, 0) = cos(q*x); u_x(0, t) = 0
         at x = 1: u_x = -q*tan(q)*u; report loss = -u_x(1, t)/(q*sin(q)); method auto(tol = 1e-9)",
    );
    assert_near(last_scalar(&solution, "loss"), (-1.0_f64).exp(), 1e-9);
}

#[test]
fn the_flux_through_a_seal_has_its_digits_however_small() {
    for h in [1e-15, 1e-17] {
        let solution = quietly(&format!(
            "x in [0, 1e-3]; t in [0, 500]; c_t = 1e-9*c_xx; c(x, 0) = 0; c(0, t) = 100
             at x = 1e-3: -1e-9*c_x = {h}*c; report leak = -1e-9*c_x(1e-3, t)"
        ));
        // Two terms of the series for a sealed end.
        let rise = 1.0 - 4.0 / PI * ((-PI * PI / 8.0).exp() - (-9.0 * PI * PI / 8.0).exp() / 3.0);
        assert_near(last_scalar(&solution, "leak") / (100.0 * h), rise, 1e-5);
        assert!(last_estimate(&solution, "leak") < 1e-4 * 100.0 * h);
    }
}
