use super::*;
use crate::solvers::auto::tests::{Case, HEAT, Parts};

#[test]
fn consistent_data_get_their_rates() {
    let case = Case::new(HEAT);
    let parts = case.start();
    assert_eq!(parts.state.phase(), Phase::First);
    assert!((parts.at(parts.state.predictor().rate().unwrap(), 0, 1.0) + 1_f64.sin()).abs() < 1e-5);
}

#[test]
fn a_field_without_a_rate_gets_its_value() {
    let case = Case::new(&format!("{HEAT}; p_xx = -4*u; p(0, t) = p(pi, t) = 0"));
    let parts = case.start();
    let p = case.system().model().fields.iter().position(|field| field.name == "p").unwrap();
    assert!((parts.at(parts.state.solution(), p, 1.0) - 4.0 * 1_f64.sin()).abs() < 1e-5);
}

#[test]
fn a_jump_is_smoothed_by_a_resolved_step_of_implicit_euler() {
    let case = Case::new("x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = 0; u(0, t) = 1; u(1, t) = 0");
    let mut parts = case.start();
    assert_eq!(parts.state.phase(), Phase::Smoothing);
    let Parts { state, newton, control, adapter, initializer, .. } = &mut parts;
    let end = initializer.smooth(state, &mut AdaptiveNewton::new(newton, control, adapter), 1.0).unwrap();
    assert!(end > 0.0 && end <= 1e-5);
    // The step solves `u = end*u_xx`.
    let change = parts.initializer.step().stages().whole_change().unwrap();
    assert!((parts.at(change, 0, 2.0 * end.sqrt()) - (-2_f64).exp()).abs() < 1e-5);
}
