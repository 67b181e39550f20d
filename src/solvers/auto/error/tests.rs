use std::f64::consts::FRAC_PI_2;

use super::*;
use crate::discretization::DofVector;
use crate::solvers::auto::tests::{Case, HEAT, Parts};

/// The norm of an error of `size` at the nodes, in a field whose spread is 200.
fn norm_of(size: f64, options: &str) -> f64 {
    let case = Case::new(&format!(
        "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = 1000 + 200*x; u(0, t) = 1000; u(1, t) = 1200
         method auto({options})"
    ));
    let mut parts = case.start();
    let mut error = DofVector::zeros(parts.state.space().shape());
    error.set(3, 0, 1, size);
    parts.measure_space();
    parts.control.norm().of(&error, Test::Strict)
}

#[test]
fn tol_is_relative_to_the_spread_and_atol_replaces_it() {
    assert!((norm_of(0.02, "tol = 1e-4") - 1.0).abs() < 1e-9);
    assert!((norm_of(0.02, "tol = 1e-4, atol = 1e-5") - 2000.0).abs() < 1e-6);
    assert!((norm_of(0.02, "tol = 1e-8, atol = 0.1") - 0.2).abs() < 1e-9);
}

#[test]
fn the_estimate_in_time_is_of_order_four_and_rejects_a_long_step() {
    let case = Case::new(HEAT);
    let error = |length| match case.start().judge_step(length).unwrap() {
        Verdict::Accept { in_time, .. } => in_time,
        other => panic!("{other:?}"),
    };
    let order = (error(0.1) / error(0.05)).log2();
    assert!((order - 4.0).abs() < 0.1, "{order}");
    assert!(matches!(case.start().judge_step(5.0), Ok(Verdict::Reject { .. })));
}

#[test]
fn a_layer_that_the_mesh_cannot_hold_asks_for_a_finer_one() {
    let case = Case::new("x in [0, 1]; t in [0, 1]; u_t = 1e-4*u_xx + 1; u(x, 0) = 0; u(0, t) = u(1, t) = 0");
    let mut parts = case.start();
    assert!(matches!(parts.judge_step(0.1), Ok(Verdict::Refine { .. })));
    let errors = parts.control.in_space().errors();
    assert!(errors[0] > 100.0 * errors[errors.len() / 2]);
}

#[test]
fn a_step_out_of_a_root_s_domain_fails() {
    let case = Case::new(
        "x in [0, 1]; t in [0, 9]; u_t = u_xx - 1 + 1e-9*sqrt(u); u(x, 0) = 1; u_x(0, t) = u_x(1, t) = 0",
    );
    assert!(matches!(case.start().judge_step(0.5), Ok(Verdict::Accept { .. })));
    assert!(matches!(case.start().judge_step(2.0), Err(StepFailure::Outside { .. })));
}

#[test]
fn the_global_error_follows_the_true_one_as_a_mode_grows() {
    let (case, length) = (Case::new(&HEAT.replace("u_xx", "u_xx + 2*u")), 0.25);
    let (mut parts, mut error) = (case.start(), GlobalError::default());
    for step in 1..=12 {
        let attempt = parts.solve_step(length);
        let target = Target {
            strictness: 1.0,
            most_embedded: f64::INFINITY,
            is_output: false,
            in_space: Demand::LASTING,
        };
        let Parts { state, newton, control, radau, .. } = &mut parts;
        control.judge(state, radau, newton, target).unwrap();
        control.carry_error(state, (radau, attempt), newton, &mut error);
        state.commit_step(radau.step().stages(), f64::from(step) * length);
        std::mem::swap(state.global_error_mut(), &mut error);
    }
    let true_error = (parts.at(parts.state.solution(), 0, FRAC_PI_2) - 3_f64.exp()).abs();
    let ratio = parts.state.global_error().largest(0) / true_error;
    assert!(true_error > 1e-6 && (0.5..5.0).contains(&ratio), "{ratio} of {true_error:e}");
}

#[test]
fn an_interval_is_solved_again_if_a_scale_was_predicted_far_too_large() {
    let case = Case::new("x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = 300; u(0, t) = u(1, t) = 300");
    let after_a_change_of = |change: f64| {
        let (mut state, mut check) = (case.start().state, ScaleCheck::default());
        check.open(&mut state);
        let scale = &mut state.scales_mut()[0];
        scale.observe_accepted(
            scale::Range { low: 300.0, high: 300.0 + change },
            change,
            1.0,
            scale.current(),
        );
        check.close(state.scales(), &GlobalError::default()).map(|again| again.scales()[0].current())
    };
    assert_eq!(after_a_change_of(3.0), None);
    assert!((after_a_change_of(1e-3).unwrap() - 1e-3).abs() < 1e-9);
}
