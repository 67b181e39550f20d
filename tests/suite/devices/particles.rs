//! A particle at each place.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use escarp::{Problem, Run, Solution};
use serde_json::Value;

use crate::support::{Folder, assert_near, finish, last_scalar, number, repository, solve};

const TOL: f64 = 1e-4;

fn text(statements: &str) -> String {
    format!("x in [0, 1]; r in [0, 1] at each x; method auto(tol = {TOL})\n{statements}")
}

/// Its report `y` at the last output time, which has no warning.
#[track_caller]
fn result(statements: &str) -> f64 {
    quiet(&solve(&text(statements)), "y")
}

#[track_caller]
fn quiet(solution: &Solution, name: &str) -> f64 {
    assert!(solution.warnings().is_empty(), "{:?}", solution.warnings());
    last_scalar(solution, name)
}

/// The share that a sphere has taken up, since its surface was raised to 1.
fn uptake(t: f64) -> f64 {
    1.0 - (1..400).map(|n| f64::from(n) * PI).map(|k| 6.0 / (k * k) * (-k * k * t).exp()).sum::<f64>()
}

const SPHERE: &str =
    "p_t = (r^2*p_r)_r/r^2; p(x, r, 0) = 0; at r = 1: p = 1; report y = 3*integral(r^2*p(0, r, t), r)";

#[test]
fn a_sphere_fills_as_its_series_says_also_while_the_layer_is_thin() {
    for end in [0.1, 1e-3] {
        assert_near(
            result(&format!("t in [0, {end}]; output t = {end}; {SPHERE}")),
            uptake(end),
            TOL * uptake(end),
        );
    }
}

#[test]
fn a_flux_fills_a_slab_a_cylinder_and_a_sphere_with_a_parabola() {
    for m in 0..3 {
        let got = result(&format!(
            "t in [0, 2]; output t = 2; p_t = p_rr + {m}/r*p_r; p(x, r, 0) = 0; p_r(x, 1, t) = 1; report y = p(1, 0.5, t)"
        ));
        let m = f64::from(m);
        assert_near(got, 2.0 * (m + 1.0) + 0.125 - 0.5 * (m + 1.0) / (m + 3.0), 3.0 * TOL);
    }
}

#[test]
fn a_bed_of_catalyst_has_the_effectiveness_of_thiele() {
    let rate = 6.0 / 6_f64.tanh() - 1.0;
    let bed = "(r^2*p_r)_r/r^2 = 36*p; c_x = -p_r(x, 1); c(0) = 1; report y = c(1)\n";
    assert_near(result(&format!("{bed}p(x, 1) = c")) / (-rate).exp(), 1.0, TOL);
    assert_near(result(&format!("{bed}at r = 1: p^3 + p = c^3 + c")) / (-rate).exp(), 1.0, TOL);
    assert_near(
        result(&format!("{bed}at r = 1: p_r = 2*(c - p)")) / (-2.0 * rate / (2.0 + rate)).exp(),
        1.0,
        TOL,
    );
}

#[test]
fn a_shell_and_a_diffusivity_that_varies_pass_the_flux_of_the_source_within() {
    let centre =
        |flux: &str| result(&format!("(r^2*{flux})_r = -6*r^2; at r = 1: p = 0; report y = p(0.5, 0)"));
    assert_near(centre("if(r < 0.6, 4, 1)*p_r"), 0.64 + 0.36 / 4.0, TOL);
    assert_near(centre("exp(p)*p_r"), 2_f64.ln(), TOL);
}

#[test]
fn a_bath_loses_what_its_particles_gain_whatever_the_diffusivity() {
    let got = result(
        "t in [0, 0.1]; output t = 0.1; let J = exp(2*p)*p_r; c_t = -3*J(x, 1, t); p_t = (r^2*J)_r/r^2
         c(x, 0) = 1; p(x, r, 0) = 0; at r = 1: p = c; report y = c(0, t) + 3*integral((r^2*p)(0, r, t), r)",
    );
    assert_near(got, 1.0, 3.0 * TOL);
}

#[test]
fn a_hollow_cylinder_has_a_value_at_each_end() {
    let solution = solve(
        "x in [0, 1]; r in [1, 2] at each x; (r*p_r)_r = 0; p(x, 1) = 1; p(x, 2) = 0; report y = p_r(0, 1)",
    );
    assert_near(quiet(&solution, "y"), -1.0 / 2_f64.ln(), 3e-5);
}

#[test]
fn a_condition_switches_between_a_flux_and_a_value() {
    let filling =
        "t in [0, 8]; output t = 8; p_t = p_rr; p(x, r, 0) = 0; report y = integral(p_r(0, 1, t), t)\n";
    for condition in [
        "max(p - 0.5, p_r - 1) = 0",
        "if(full == 1, p - 0.5, p_r - 1) = 0; full(0) = 0; when p(0, 1, t) > 0.5: full = 1",
    ] {
        assert_near(result(&format!("{filling}at r = 1: {condition}")), 0.5, TOL);
    }
}

#[test]
fn particles_jump_where_their_condition_does() {
    let got = result(
        "t in [0, 1]; p_t = p_rr; p(x, r, 0) = 0; at r = 1: p_r = if(x < 0.3, 0, 2); report y = integral(p(0.3001, r, t), r)",
    );
    assert_near(got, 2.0, TOL);
}

#[test]
fn two_fields_of_a_particle_react_and_only_one_diffuses() {
    let got = result(
        "t in [0, 1]; p_t = p_rr - p; q_t = p; p(x, r, 0) = x*cos(pi*r/2); q(x, r, 0) = 0; at r = 1: p = 0
         report y = maximum(q)",
    );
    let rate = 1.0 + PI * PI / 4.0;
    assert_near(got, (1.0 - (-rate).exp()) / rate, TOL);
}

#[test]
fn particles_of_a_family_live_in_regions_and_have_conditions_of_their_own() {
    let got = result(
        "t in [0, 1]; output t = 1; param k = [1, 3]; c = x; guess c = x
         p[j]_t = 5*p[j]_rr for j in 1:2, x in [0, 0.25]; p[j]_t = 9*p[j]_rr for j in 1:2, x in [0.5, 1]
         p[j](x, r, 0) = 0 for j in 1:2
         at r = 1: 5*p[j]_r = k[j] for j in 1:2, x in [0, 0.25]; at r = 1: 9*p[j]_r = -k[j] for j in 1:2, x in [0.5, 1]
         report y = integral(integral(p[1] + p[2], r))",
    );
    assert_near(got, 4.0 * (0.25 - 0.5), TOL);
}

#[test]
fn a_particle_starts_steady_and_an_action_sets_it() {
    let got = result(
        "t in [0, 1]; output t = 1; p_t = p_rr + if(t > 0, 0, pi^2/4*cos(pi*r/2)); p(x, r, 0) = steady; at r = 1: p = 0
         when p(0, 0, t) < 0.2: p = 3*p
         report y = integral(p(0, 0, t), t)",
    );
    let rate = PI * PI / 4.0;
    assert_near(got, (0.8 + 0.6 - 3.0 * (-rate).exp()) / rate, 3.0 * TOL);
}

#[test]
fn derivatives_follow_the_size_of_a_particle_and_the_place_of_its_shell() {
    let solution = solve(
        "param R = 2; param a = 1; x in [0, 1]; r in [0, R] at each x
         (r^2*if(r < a, 4, 1)*p_r)_r = -6*r^2; at r = R: p = 0
         report by_R = derivative(p(0.5, 0), R); report by_a = derivative(p(0.5, 0), a)",
    );
    assert_near(quiet(&solution, "by_R"), 4.0, 1e-4);
    assert_near(quiet(&solution, "by_a"), -1.5, 1e-4);
}

#[test]
fn files_give_the_particle_an_axis_and_a_run_goes_on_from_its_state() {
    let folder = Folder::with_problem(&text(&format!(
        "t in [0, 0.05]; output t = 0.05; {SPHERE}; report twice = 2*p"
    )));
    folder
        .escarp("run problem.pde --grid 3 --out a.json --out a.csv --out a.state --out a.svg --out a.html")
        .exits(0);
    assert!(folder.read("a.csv").starts_with("t,x,y\n"));
    let file: Value = serde_json::from_str(&folder.read("a.json")).unwrap();
    let (fields, estimate) = (&file["fields"][0], number(&file["estimates"]["p"][0]));
    assert!(0.0 < estimate && estimate < 3.0 * TOL, "{estimate}");
    for (k, r) in fields["r"].as_array().unwrap().iter().map(number).enumerate() {
        let term = |n: i32| (-1_f64).powi(n) * (-(f64::from(n) * PI).powi(2) * 0.05).exp();
        let sinc = |z: f64| if z == 0.0 { 1.0 } else { z.sin() / z };
        let exact = 1.0 + 2.0 * (1..20).map(|n| term(n) * sinc(f64::from(n) * PI * r)).sum::<f64>();
        assert_near(number(&fields["p"][1][k]), exact, 3.0 * TOL);
        assert_near(number(&fields["twice"][2][k]), 2.0 * exact, 6.0 * TOL);
    }
    let later = folder.escarp("run problem.pde --from a.state --json").exits(0).json();
    assert_near(number(&later["reports"]["y"][0]), uptake(0.1), TOL);
}

#[test]
fn an_expression_is_taken_on_the_grid_that_the_run_chose() {
    let go_on = |_: &_| ControlFlow::Continue(());
    let problem = Problem::parse(&text(&format!("t in [0, 0.1]; output t = 0.05, 0.1; {SPHERE}"))).unwrap();
    let run = Run::solve(problem, go_on).unwrap();
    let mean = run.evaluate("3*integral(r^2*p, r)", Some(&[0.07]), Some(&[0.3]), go_on).unwrap();
    assert_near(mean[0], uptake(0.07), TOL);
    assert!(run.evaluate("y", Some(&[1e-6]), None, go_on).unwrap_err().to_string().contains("not resolved"));
}

#[test]
fn what_cannot_take_a_particle_says_so() {
    let folder = Folder::with_problem(&text(&format!("t in [0, 1]; {SPHERE}")));
    folder
        .escarp("run problem.pde --method lines")
        .exits(2)
        .says("`lines` cannot take a particle at each place");
    assert!(folder.escarp("check problem.pde").exits(0).stdout.contains("will solve for p\n"));
    assert!(folder.escarp("show problem.pde").exits(0).stdout.contains("p3 is p at 1 of the way along r"));
}

#[test]
fn the_carbon_filter_removes_what_its_bed_and_its_water_hold() {
    let mut problem = Problem::load(repository("examples/carbon-filter.pde")).unwrap();
    problem.set_method("auto(tol = 1e-3)").unwrap();
    assert_near(quiet(&finish(&problem), "removed"), 0.5 * (0.6 * 8e5 * 0.06 + 0.4 * 20.0), 15.0);
}

/// The voltages are those of PyBaMM on fine meshes. The first output makes a thin layer, and a long first step goes wild.
#[test]
fn the_cell_discharges_as_a_specialist_finds() {
    let mut text = std::fs::read_to_string(repository("examples/lithium-ion-cell.pde")).unwrap();
    for (old, new) in [
        (
            "= 0.1; yp(x, r, 0) = 0.805; guess phip = 3.5",
            "= 29866/cn; yp(x, r, 0) = 17038/cp; guess phip = 4",
        ),
        ("stage(0) = 1", "stage(0) = 4"),
        ("output every 600", "output t = 10, 600, 3400; method auto(tol = 1e-2)"),
        ("15000", "4000"),
    ] {
        assert!(text.contains(old));
        text = text.replace(old, new);
    }
    let solution = solve(&text);
    assert_near(quiet(&solution, "V"), 2.5, 1e-4);
    for (got, wanted) in solution.series("V").unwrap().into_iter().zip([3.989806, 3.8146381, 2.8921677]) {
        assert_near(got, wanted, 2e-4);
    }
    assert!(solution.stats().steps() < 60, "{:?}", solution.stats());
}
