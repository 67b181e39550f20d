use super::*;
use crate::solvers::auto::diagnose::StepFailure;
use crate::solvers::auto::tests::{Case, HEAT};

const WAVE: &str =
    "x in [0, 1]; t in [0, 0.1]; u_t + 2*u_x = 0; u(x, 0) = tanh((x - 0.4)/0.003); u(0, t) = -1";

#[test]
fn nodes_in_a_travelling_front_take_its_speed() {
    let plan = |case: &Case| {
        let mut parts = case.start();
        let (roles, scales) = (parts.newton.form().roles(), parts.control.norm().scales());
        MeshMotion::new(parts.state.space(), false).plan(&mut parts.state, roles, scales, &[], 0.0);
        parts.state.mesh().clone()
    };
    let mesh = plan(&Case::new(WAVE));
    let inside: Vec<_> = mesh.nodes().iter().filter(|node| (node.x - 0.4).abs() < 0.005).collect();
    assert!(inside.len() > 1 && inside.iter().all(|node| (node.speed - 2.0).abs() < 0.02), "{inside:?}");
    assert_eq!(mesh.nodes()[0].speed, 0.0);
    assert!(!plan(&Case::new(HEAT)).is_moving());
}

#[test]
fn the_first_mesh_is_graded_and_resolves_the_data() {
    let case = Case::new(WAVE);
    let mut parts = case.start();
    assert!(parts.measure_space() < 1.0);
    let lengths: Vec<f64> = parts.state.mesh().nodes().windows(2).map(|ends| ends[1].x - ends[0].x).collect();
    assert!(
        lengths.len() < 30 && lengths.windows(2).all(|pair| (0.249..4.01).contains(&(pair[0] / pair[1])))
    );
    for x in [0.39, 0.399, 0.402, 0.7] {
        assert!((parts.at(parts.state.solution(), 0, x) - ((x - 0.4) / 0.003).tanh()).abs() < 2e-5);
    }
}

#[test]
fn merges_undo_needless_splits_and_no_more() {
    let case = Case::new(WAVE);
    let mut parts = case.start();
    let needed = parts.state.mesh().elements();
    parts.state.leave_initial_data();
    (0..2).for_each(|_| parts.adapter.split(&mut parts.state, &|_| true));
    for _ in 0..4 {
        assert!(parts.measure_space() < 1.0);
        parts.adapter.adapt(&mut parts.state, parts.control.in_space(), 0.0).unwrap();
    }
    assert!(parts.state.mesh().elements() <= needed + 3);
    assert!((parts.at(parts.state.solution(), 0, 0.403) - 1_f64.tanh()).abs() < 2e-5);
}

#[test]
fn too_many_elements_are_refused() {
    let case = Case::new(&format!("{HEAT}; method auto(max_elements = 12)"));
    let mut parts = case.start();
    let outcome = parts.adapter.refine(&mut parts.state, parts.control.in_space(), -1.0, None);
    assert!(matches!(outcome, Err(StepFailure::TooManyElements { limit: 12, .. })), "{outcome:?}");
}
