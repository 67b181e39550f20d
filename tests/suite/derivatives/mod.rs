//! Derivatives by params, and the studies that use them.

mod generated;
mod studies;

use std::f64::consts::PI;

use escarp::{Problem, Status};

use crate::studies::{HEAT, Noise};
use crate::support::{Folder, Outcome, assert_near, last, last_scalar, number, solve};

#[test]
fn a_field_has_its_derivative_at_a_fixed_place_and_a_place_follows_its_param() {
    let solution = solve(
        "param L = 2; x in [0, L]; t in [0, 1]; u_t = u_xx; u(x, 0) = cos(pi*x/L); u_x(0, t) = u_x(L, t) = 0
         report fixed = derivative(u, L); report following = derivative(u(L/3, t), L)
         report slope = derivative(u, L)_x; report most = maximum(derivative(u, L))",
    );
    let (decay, growth) = ((-PI * PI / 4.0).exp(), PI * PI / 4.0);
    let exact = |x: f64| decay * (growth * (PI * x / 2.0).cos() + PI * x / 4.0 * (PI * x / 2.0).sin());
    assert_near(last(&solution, "fixed", 0.7), exact(0.7), 1e-5);
    assert_near(last(&solution, "slope", 0.7), (exact(0.7001) - exact(0.6999)) / 2e-4, 1e-4);
    assert_near(last_scalar(&solution, "following"), 0.5 * decay * growth, 1e-5);
    assert_near(last_scalar(&solution, "most"), exact(0.0), 1e-5);
}

#[test]
fn a_param_that_was_set_follows_no_other() {
    let mut problem = Problem::parse(
        "param a = 2; param b = a^2; x in [0, 1]; u_xx = 0; u(0) = a; u(1) = b; report d = derivative(u(0.5), a)",
    )
    .unwrap();
    assert_near(last_scalar(&problem.solve().unwrap(), "d"), 2.5, 1e-9);
    problem.set("b", 4.0).unwrap();
    assert_near(last_scalar(&problem.solve().unwrap(), "d"), 0.5, 1e-9);
}

#[test]
fn a_front_that_starts_from_nothing_has_neumanns_derivative() {
    const ERF_OF_HALF: f64 = 0.520_499_877_813_046_5;
    // With this Stefan number, s = sqrt(t).
    let number = PI.sqrt() * 0.5 * 0.25_f64.exp() * ERF_OF_HALF;
    let solution = solve(&format!(
        "param St = {number}; x in [0, s]; t in [0, 1]; output t = 1
         u_t = u_xx; u(x, 0) = 0; u(0, t) = 1; u(s, t) = 0; s_t = -St*u_x(s, t); s(0) = 0
         report d = derivative(s, St)"
    ));
    assert_near(last_scalar(&solution, "d"), 2.0 / (3.0 * number + 1.0), 5e-5);
}

#[test]
fn a_result_has_none_as_a_switch_moves_through_its_time() {
    let solution = solve(
        "param off = 0.5; x in [0, 1]; t in [0, 1]; output t = 0.25, 0.5, 1
         u_t = u_xx + if(t < off, 3, 0); u(x, 0) = 0; u_x(0, t) = u_x(1, t) = 0; report d = derivative(integral(u), off)",
    );
    let series = solution.series("d").unwrap();
    assert!(series[0] == 0.0 && series[1].is_nan(), "{series:?}");
    assert_near(series[2], 3.0, 1e-6);
}

#[test]
fn the_edges_of_a_source_may_travel_and_leave() {
    // The amplitude of the first cosine has the rate -π² times itself, plus that of the source.
    let response = |end: f64, drive: &dyn Fn(f64) -> f64| {
        let at = |k: u32| (f64::from(k) + 0.5) * end / 2000.0;
        (0..2000).map(|k| drive(at(k)) * (-PI * PI * (0.3 - at(k))).exp() * end / 2000.0).sum::<f64>()
    };
    let strip = response(0.3, &|t| 2.0 * (0.1 * PI).cos() * (PI * (0.2 + 0.3 * t)).cos());
    let edge = response(0.25, &|t| t * (4.0 * PI * t).cos());
    for (source, k, exact) in [("abs(x - 0.2 - 0.3*t) < k", 0.1, strip), ("x < k*t", 4.0, edge)] {
        let solution = solve(&format!(
            "param k = {k}; x in [0, 1]; t in [0, 0.3]; output t = 0.3; method auto(tol = 1e-3)
             u_t = u_xx + if({source}, 1, 0); u(x, 0) = 0; u_x(0, t) = u_x(1, t) = 0
             report d = derivative(integral(u*cos(pi*x)), k)"
        ));
        assert_near(last_scalar(&solution, "d"), exact, 3e-3 * exact.abs());
    }
}

#[test]
fn a_source_that_ends_at_a_fixed_place_feeds_a_growing_domain() {
    // Nothing crosses the ends, so the total is 5 a t.
    let solution = solve(
        "param a = 0.3; param v = 0.7; x in [0, 1 + v*t]; t in [0, 0.4]; output t = 0.4; method auto(tol = 1e-3)
         u_t = u_xx + if(x < a, 5, 0); u(x, 0) = 0; u_x(0, t) = 0; at x = 1 + v*t: u_x + v*u = 0
         report by_a = derivative(integral(u), a); report by_v = derivative(integral(u), v)",
    );
    assert_near(last_scalar(&solution, "by_a"), 2.0, 3e-3);
    assert_near(last_scalar(&solution, "by_v"), 0.0, 1e-3);
}

#[test]
fn a_string_on_a_floor_has_the_derivatives_of_its_parabolas() {
    // It touches at the distance sqrt(2h/f) from each end.
    let solution = solve(
        "param f = 2; param h = 0.04; x in [0, 1]; min(f - u_xx, u) = 0; u(0) = u(1) = h; method auto(tol = 1e-4)
         report slope = derivative(u_x(0), f); report area = derivative(integral(u), h)",
    );
    assert_near(last_scalar(&solution, "slope"), -0.1, 3e-5);
    assert_near(last_scalar(&solution, "area"), 0.2, 6e-5);
}

#[test]
fn a_put_that_may_be_exercised_early_tends_to_mertons_derivative() {
    let perpetual = |sigma: f64| {
        let power = 2.0 * 0.3 / (sigma * sigma);
        let edge = power / (1.0 + power);
        (1.0 - edge) * edge.powf(power)
    };
    let solution = solve(
        "param sigma = 0.3; S in [0.2, 6]; t in [0, 30]; output t = 30; method auto(tol = 1e-3)
         min(V_t - sigma^2/2*S^2*V_SS - 0.3*S*V_S + 0.3*V, V - max(1 - S, 0)) = 0
         V(S, 0) = max(1 - S, 0); V(0.2, t) = 0.8; V(6, t) = 0; report vega = derivative(V(1, t), sigma)",
    );
    assert_near(last_scalar(&solution, "vega"), (perpetual(0.3001) - perpetual(0.2999)) / 2e-4, 1e-3);
}

#[test]
fn a_derivative_that_is_zero_by_cancellation_gets_no_warning() {
    let solution = solve(
        "param D = 0.1; param c = 0.4; x in [0, 1]; t in [0, 0.1]; output t = 0.1
         u_t = (D*(1 + u)*u_x)_x + if(abs(x - c) < 0.1, 5, 0); u(x, 0) = 0; u_x(0, t) = u_x(1, t) = 0
         report by_D = derivative(integral(u), D); report by_c = c*derivative(integral(u), c)",
    );
    assert_eq!(solution.warnings(), [""; 0]);
    assert_near(last_scalar(&solution, "by_D"), 0.0, 1e-5);
    assert_near(last_scalar(&solution, "by_c"), 0.0, 1e-6);
}

#[test]
fn a_saved_state_stays_as_it_is() {
    let folder = Folder::with_problem(&format!("{HEAT}report d = derivative(heat, D)"));
    folder.escarp("run problem.pde --out end.state").exits(0);
    let run = folder.escarp("run problem.pde --from end.state --times 1 --json").exits(0).json();
    assert_near(number(&run["reports"]["d"][0]), -2.0 * (-2_f64).exp(), 1e-5);
}

#[test]
fn what_has_no_derivative_is_refused_by_name() {
    let rod = "x in [0, 1]; t in [0, 1]; u(x, 0) = x; u_x(0, t) = u_x(1, t) = 0; param k = 1; report d = derivative(u, k)";
    for (rest, words) in [
        ("u_t = u_xx + if(u > 0.5, k, 0)", "a jump that an unknown throws"),
        ("u_t = (if(x < k*t, 2, 1)*u_x)_x", "this jump, which travels"),
        ("u_t = u_xx + if(k == 1, 1, 0)", "throws a switch"),
        ("u_t = u_xx + if(x < k/2, 1, 0) + if(x < 0.5, u, 0)", "two jumps meet at x = 0.5"),
        ("u_t = u_xx + step(t + 1 - k)", "at an end of the range of `t`"),
        ("u_t = u_xx + sum(j for j in 1:k)", "the size of a family"),
        ("u_t = u_xx - k*maximum(u)", "an extreme in an equation"),
        ("u_t = u_xx; min(s_t - k, 2 - s) = 0; s(0) = 0", "the time at which this switches"),
        ("u_t = k*u_xx; method lines", "the method `lines`"),
        ("u_t = k*u_xx; report e = derivative(d, k)", "a second derivative"),
        ("u_t = k*u_xx; report e = derivative(u, 2*k)", "this is none"),
        ("u_t = k*u_xx; stop when maximum(d) > 1", "cannot stand in a test"),
        ("u_t = u_xx + derivative(u, k)", "cannot stand in an equation"),
    ] {
        let error = Problem::parse(&format!("{rod}; {rest}")).expect_err(rest).to_string();
        assert!(error.contains(words), "{rest}: {error}");
    }
}

#[test]
fn events_that_a_param_moves_apart_end_the_run() {
    let problem = Problem::parse(
        "param a = 0.5; x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = 1; u_x(0, t) = u_x(1, t) = 0
         when t = a: u = 2*u; when t = 0.5: u = u + 1; report d = derivative(u, a)",
    );
    let solution = problem.unwrap().solve().unwrap();
    assert_eq!(solution.status(), Status::Failed);
    assert!(solution.message().unwrap().contains("no derivative by `a`"));
}

#[test]
fn the_repl_takes_a_derivative_that_the_run_did_not() {
    let folder = Folder::with_problem(HEAT);
    folder.write("script", "run\nderivative(u(pi/2, 0.5), D)\n");
    let script = std::fs::File::open(folder.path("script")).unwrap();
    let outcome = Outcome::from(folder.command("repl problem.pde").stdin(script).output().unwrap()).exits(0);
    assert_near(outcome.stdout.lines().last().unwrap().parse().unwrap(), -0.5 * (-0.5_f64).exp(), 1e-5);
}
