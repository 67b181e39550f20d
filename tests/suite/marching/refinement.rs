//! The defaults of `local_refinement`, its first output, and its interpolation.

use std::f64::consts::PI;

use super::{error, problem, run};
use crate::support::{finish, number};

const RIPPLES: &str = include_str!("../../../examples/papers/bieterman-1-ripples.pde");

#[test]
fn the_defaults_follow_a_thin_layer_in_few_elements() {
    let summary = run(include_str!("../../../examples/burgers.pde"), "local_refinement");
    assert!(number(&summary["stats"]["space_time_elements"]) < 2e5, "{summary}");
    // The peak at t = 2 by the formula of Cole and Hopf.
    assert!((number(&summary["reports"]["peak"][10]) - 0.4215).abs() < 0.005, "{summary}");
}

#[test]
fn the_first_output_holds_what_the_coarse_grid_cannot_see() {
    let solution = finish(&problem(RIPPLES, "local_refinement(tol = 0.01, elements = 10, dt = 0.05)"));
    let places: Vec<f64> = (351..750).map(|k| f64::from(k) / 1000.0).collect();
    for (x, u) in places.iter().zip(solution.sample("u", 0, &places).unwrap()) {
        assert!((u - 0.5 * ((20.0 * PI * (x - 0.45)).cos() - 1.0)).abs() < 0.0105, "{u} at {x}");
    }
    assert!(solution.mesh(0).unwrap().len() < 200);
}

#[test]
fn parabolas_matter_little_with_saved_levels_and_help_without() {
    let errors = |text: &str, options: &str| {
        ["linear", "parabolic"].map(|kind| {
            error(&run(text, &format!("local_refinement({options}, interpolation = {kind})")), "l2")
        })
    };
    let [linear, parabolic] = errors(RIPPLES, "tol = 0.01, elements = 10, dt = 0.05, saved_levels = 8");
    assert!(linear != parabolic && (0.5..2.0).contains(&(parabolic / linear)), "{linear}, {parabolic}");
    let wave = "
        x in [0, pi]; t in [0, 0.5]
        u_t = u_xx; u(x, 0) = sin(x); u(0, t) = 0; u(pi, t) = 0; exact u = exp(-t)*sin(x)";
    let [linear, parabolic] = errors(wave, "tol = 1e-4, elements = 10, dt = 0.05, saved_levels = 0");
    assert!(parabolic < 0.5 * linear, "{linear}, {parabolic}");
}
