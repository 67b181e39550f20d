//! Figures from the papers' tables, and the behaviour that their pictures show.

use super::{error, problem, run, summary};
use crate::support::{assert_near, finish, last, number};

const DAVIS_FRONT: &str = include_str!("../../../examples/papers/davis-flaherty-2-front.pde");
const DAVIS_BURGERS: &str = include_str!("../../../examples/papers/davis-flaherty-3-burgers.pde");
const DAVIS_BACTERIA: &str = include_str!("../../../examples/papers/davis-flaherty-4-bacteria.pde");
const RIPPLES: &str = include_str!("../../../examples/papers/bieterman-1-ripples.pde");
const HOT_SPOT: &str = include_str!("../../../examples/papers/bieterman-3-hot-spot.pde");
const BLOM_FRONT: &str = include_str!("../../../examples/papers/blom-1-front.pde");
const BLOM_LAYERS: &str = include_str!("../../../examples/papers/blom-2-two-layers.pde");
const BLOM_SINE: &str = include_str!("../../../examples/papers/blom-3-sine.pde");

#[test]
fn davis_and_flahertys_errors_on_uniform_meshes() {
    for (options, published) in [
        ("degree = 1, elements = 10, dt = 0.05", 1.708),
        ("degree = 1, elements = 40, dt = 0.025", 0.0697),
        ("degree = 3, elements = 10, dt = 0.01", 0.0801),
        ("degree = 3, elements = 20, dt = 0.0025", 0.00405),
    ] {
        let ours = error(&run(DAVIS_FRONT, &format!("spacetime({options}, mesh = uniform)")), "nodal_max");
        assert_near(ours, published, 0.01 * published);
    }
}

#[test]
fn a_moving_mesh_gains_a_digit_on_the_front() {
    let l2 = |mesh| {
        error(&run(DAVIS_FRONT, &format!("spacetime(elements = 20, dt = 0.0025, mesh = {mesh})")), "l2")
    };
    assert!(l2("moving") < 0.1 * l2("uniform"));
}

#[test]
fn a_moving_mesh_removes_the_wiggles_from_burgers_equation() {
    let peak = |mesh| {
        let solution = finish(&problem(
            DAVIS_BURGERS,
            &format!("spacetime(degree = 1, elements = 10, dt = 0.1, mesh = {mesh})"),
        ));
        solution.sample("u", 6, solution.mesh(6).unwrap()).unwrap().into_iter().fold(0.0, f64::max)
    };
    assert!(peak("uniform") > 1.5 && peak("moving") < 1.05);
}

#[test]
fn the_band_of_bacteria_keeps_its_shape() {
    assert!(error(&run(DAVIS_BACTERIA, "spacetime(elements = 50, dt = 0.005)"), "max") < 1e-4);
}

#[test]
fn ripples_survive_only_if_fine_grids_are_saved() {
    let crest = |levels| {
        let method =
            format!("local_refinement(tol = 0.01, elements = 10, dt = 0.05, saved_levels = {levels})");
        last(&finish(&problem(RIPPLES, &method)), "u", 0.6)
    };
    assert_near(crest(8), 0.0, 0.15);
    assert_near(crest(0), -1.0, 0.05);
}

#[test]
fn bieterman_flaherty_and_moores_counts_of_elements() {
    for (tol, published) in [(0.1, 68.0), (0.01, 296.0), (0.001, 2024.0)] {
        let summary = run(HOT_SPOT, &format!("local_refinement(tol = {tol}, elements = 20, dt = 0.05)"));
        assert_near(number(&summary["stats"]["last_step_elements"]), published, 0.15 * published);
        let estimate = number(&summary["estimates"]["u"][10]);
        assert!(0.1 * tol < estimate && estimate <= tol, "{estimate}");
    }
}

#[test]
fn blom_sanz_serna_and_verwers_errors() {
    for (text, options, time, published) in [
        (BLOM_FRONT, "scheme = iel, elements = 160, dt = 1/160", 1.0, [0.004681, 0.000332]),
        (BLOM_FRONT, "scheme = iel, elements = 80, dt = 1/80", 1.0, [0.040596, 0.002920]),
        (BLOM_FRONT, "scheme = fdi, elements = 80, dt = 1/80", 1.0, [0.2129, 0.0243]),
        (BLOM_LAYERS, "scheme = iel, elements = 20, dt = 1/80", 0.25, [0.0444, 0.0078]),
        (BLOM_LAYERS, "scheme = bjcn, elements = 80, dt = 1/20", 0.25, [0.0248, 0.0035]),
    ] {
        let mut problem = problem(text, &format!("moving_grid({options})"));
        problem.set_times(&[time]).unwrap();
        let summary = summary(&finish(&problem));
        for (norm, published) in ["nodal_max", "nodal_l2"].into_iter().zip(published) {
            assert_near(error(&summary, norm), published, 0.02 * published);
        }
    }
}

#[test]
fn bjcn_is_unstable_where_cn_is_not() {
    // Late in the run the solution is nearly a straight line up to the layer, so its slope shows any wiggle.
    let roughness = |scheme| {
        let solution =
            finish(&problem(BLOM_SINE, &format!("moving_grid(scheme = {scheme}, elements = 40, dt = 1/80)")));
        let nodes: Vec<f64> =
            solution.mesh(10).unwrap().iter().copied().filter(|&x| 0.0 < x && x < 0.98).collect();
        let values = solution.sample("u", 10, &nodes).unwrap();
        nodes.iter().zip(values).map(|(x, u)| (u - 0.43 * x).abs()).fold(0.0, f64::max)
    };
    assert!(roughness("cn") < 0.005 && roughness("bjcn") > 0.015);
}

#[test]
fn a_grid_that_lags_loses_the_front() {
    for predictor in ["none", "explicit"] {
        let method = format!("moving_grid(scheme = iel, elements = 40, dt = 1/40, predictor = {predictor})");
        let summary = summary(&problem(BLOM_FRONT, &method).solve().unwrap());
        assert!(number(&summary["errors"]["u"]["nodal_max"][4]) > 0.5, "{predictor}");
    }
}
