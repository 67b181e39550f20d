//! Reports, error norms and events, on problems whose solutions are known.

use std::f64::consts::{E, LN_2, PI};
use std::ops::ControlFlow;

use escarp::{Problem, Solution, Status};
use serde_json::Value;

use crate::support::{assert_near, last, last_scalar, number, solve};

/// Its solution is `exp(-t) sin(x)`.
const HEAT: &str = "x in [0, pi]; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0\n";

fn heat(more: &str) -> Solution {
    solve(&format!("{HEAT}method auto(tol = 1e-8)\n{more}"))
}

fn summary(solution: &Solution) -> Value {
    serde_json::from_str(&solution.summary_json()).unwrap()
}

#[test]
fn measures_are_as_accurate_as_the_field() {
    let u = |x: f64| x.sin() / E;
    for (measure, exact) in [
        ("integral(u^2)", PI / 2.0 / (E * E)),
        ("integral(u, 2, 1)", (2f64.cos() - 1f64.cos()) / E),
        ("integral(integral(u, 0, x))", PI / E),
        ("integral(u > 0.5/e)", 2.0 * PI / 3.0),
        ("integral(u*exp(-((x - 1)/1e-6)^2))/(1e-6*sqrt(pi))", u(1.0)),
        ("maximum(u*exp(-x))", u(PI / 4.0) * (-PI / 4.0).exp()),
        ("minimum(u_x)", -1.0 / E),
        ("position(u = 0.5*maximum(u))", PI / 6.0),
        ("u(position(u_x = 0), t)", 1.0 / E),
        ("u_xx(1, t)", -u(1.0)),
        ("u_t(1, t)", -u(1.0)),
    ] {
        let got = last_scalar(&heat(&format!("report r = {measure}")), "r");
        assert!((got - exact).abs() < 3e-7, "{measure} is {got}, not {exact}");
    }
}

#[test]
fn a_running_integral_is_a_field() {
    let solution = heat("report below = integral(u, 0, x)");
    assert_near(last(&solution, "below", 2.0), (1.0 - 2f64.cos()) / E, 1e-7);
    assert_eq!(solution.series("below"), None);
}

#[test]
fn what_does_not_exist_is_missing() {
    let solution = heat("report never = position(u = 2); report pole = 1/x");
    assert_eq!(summary(&solution)["reports"]["never"][0], Value::Null);
    assert!(last(&solution, "pole", 0.0).is_nan() && last(&solution, "u", 4.0).is_nan());
    assert_eq!(solution.sample("v", 0, &[1.0]), None);
}

#[test]
fn an_end_takes_its_value_from_inside() {
    let solution = heat("report ratio = u/x; report inner = if(x < pi, 1, 2)");
    assert_near(last(&solution, "ratio", 0.0), 1.0 / E, 1e-6);
    assert_eq!(last(&solution, "inner", PI), 1.0);
}

#[test]
fn a_ratio_has_its_true_extremes_beside_an_axis() {
    let text =
        "r in [0, 1]; t in [0, 0.1]; u_t = (r^2*u_r)_r/r^2; u(r, 0) = if(r > 0, sin(pi*r)/r, pi); u(1, t) = 0
                report least = minimum(u_r/r); report most = maximum(u_r/r)";
    let (solution, size) = (solve(text), (-0.1 * PI * PI).exp());
    assert_near(last_scalar(&solution, "least"), -size * PI.powi(3) / 3.0, 1e-4);
    assert_near(last_scalar(&solution, "most"), -size * PI, 1e-4);
}

#[test]
fn a_ring_has_no_ends_for_places_and_limits() {
    let text = "x in [0, 2*pi] periodic; t in [0, 1]; u_t = u_xx; u(x, 0) = 1 + sin(x)
                report window = integral(u, x - 1, x + 1)";
    let solution = solve(text);
    assert_near(last(&solution, "u", 7.0), 1.0 + 7f64.sin() / E, 1e-4);
    assert_near(last(&solution, "window", 6.0), 2.0 + 2.0 * 1f64.sin() * 6f64.sin() / E, 1e-4);
}

#[test]
fn a_flux_is_continuous_at_a_jump_of_its_coefficient() {
    for test in ["x < 0.3", "x <= 0.3"] {
        let layers = format!("let k = if({test}, 1, 50); x in [0, 1]; (k*u_x)_x = 0; u(0) = 0; u(1) = 1");
        let solution = solve(&format!("{layers}; report flux = k*u_x"));
        assert_near(last(&solution, "flux", 0.3), 1.0 / (0.3 + 0.7 / 50.0), 1e-6);
    }
}

#[test]
fn undershoot_leaves_no_value_missing() {
    let text = "x in [-10, 10]; t in [0, 0.1]; u_t = u_xx; u(x, 0) = exp(-x^2); u(-10, t) = u(10, t) = 0
                report root = integral(sqrt(u))";
    assert_near(last_scalar(&solve(text), "root"), (2.0 * PI).sqrt() * 1.4f64.powf(0.25), 0.02);
}

#[test]
fn error_norms_see_what_the_mesh_does_not() {
    // The "exact" solution has a spike that the computed one lacks, so the spike is the error.
    let width: f64 = 1e-6;
    let errors = &summary(&heat("exact u = exp(-t)*sin(x) + exp(-((x - 1.2345)/1e-6)^2)"))["errors"]["u"];
    let norm = |name: &str| number(&errors[name][10]);
    assert_near(norm("max"), 1.0, 1e-6);
    assert_near(norm("l2") / (width * (PI / 2.0).sqrt()).sqrt(), 1.0, 1e-5);
    assert_near(norm("h1") / ((PI / 2.0).sqrt() / width).sqrt(), 1.0, 1e-5);
    assert!(norm("nodal_max") < 1e-7 && norm("nodal_l2") < 1e-7);
}

#[test]
fn an_event_is_located_to_the_tolerance_and_ends_the_outputs() {
    let solution = heat("stop when maximum(u) < 0.5");
    assert_eq!((solution.status(), solution.times().len()), (Status::Stopped, 8));
    assert_near(solution.times()[7], LN_2, 3e-8);
}

#[test]
fn an_event_at_the_start_or_on_an_output_time_adds_no_other() {
    assert_eq!(heat("stop when maximum(u) > 0.5").times(), [0.0]);
    assert_eq!(heat("output t = 0.25, 0.5, 1; stop when t > 0.5").times(), [0.25, 0.5]);
}

#[test]
fn an_event_that_passes_within_a_step_is_found() {
    let text = "let w = sech((x - 0.1 - t)/1e-3)^2; x in [0, 1]; t in [0, 0.8]; output t = 0.8
                u_t + u_x = 1e-3*(u_xx - w_xx); u(x, 0) = w; u(0, t) = u(1, t) = 0; stop when u(0.6, t) > 0.5";
    assert_near(solve(text).times()[0], 0.5 - 1e-3 * 2f64.sqrt().acosh(), 1e-5);
}

#[test]
fn a_classic_method_stops_at_an_event_too() {
    let solution =
        solve(&format!("{HEAT}stop when maximum(u) < 0.5; method collocation(tol = 1e-6, time_tol = 1e-8)"));
    assert_near(*solution.times().last().unwrap(), LN_2, 1e-5);
}

#[test]
fn an_interrupted_run_keeps_its_outputs_and_its_last_time() {
    let mut reached = 0.0;
    let solution = Problem::parse(&format!("{HEAT}output t = 0, 1")).unwrap().solve_with(|progress| {
        reached = progress.time();
        if progress.steps() < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let solution = solution.unwrap();
    assert_eq!((solution.status(), solution.times()), (Status::Interrupted, &[0.0, reached][..]));
    assert_near(last(&solution, "u", 1.0), (-reached).exp() * 1f64.sin(), 1e-4);
}

#[test]
fn a_refused_change_leaves_the_problem_as_it_was() {
    let mut problem = Problem::parse(&format!("param D = 2\n{}", HEAT.replace("u_xx", "D*u_xx"))).unwrap();
    assert!(problem.set("D", -1.0).unwrap_err().to_string().starts_with("line 2: "));
    assert!(problem.set("d", 1.0).unwrap_err().to_string().contains("did you mean `D`?"));
    assert!(problem.set_times(&[2.0]).is_err() && problem.set_method("auto(tol = -1)").is_err());
    assert_near(last(&problem.solve().unwrap(), "u", 1.0), 1f64.sin() / (E * E), 1e-4);
}
