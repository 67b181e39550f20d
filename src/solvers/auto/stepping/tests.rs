use std::f64::consts::FRAC_PI_2;

use super::*;
use crate::solvers::auto::Settings;
use crate::solvers::auto::tests::{Case, HEAT};

#[test]
fn a_step_multiplies_a_mode_by_the_pade_approximant() {
    let (case, z) = (Case::new(HEAT), -1.5);
    let mut parts = case.start();
    parts.solve_step(-z);
    let [change, rate] = parts.radau.step().interpolate(1.0);
    let growth = (60.0 + 24.0 * z + 3.0 * z * z) / (60.0 - 36.0 * z + 9.0 * z * z - z * z * z);
    assert!((growth - z.exp()).abs() > 1e-4);
    assert!((1.0 + parts.at(&change, 0, FRAC_PI_2) - growth).abs() < 1e-9);
    assert!((parts.at(&rate, 0, FRAC_PI_2) + growth).abs() < 1e-9);
}

#[test]
fn dense_output_and_the_predictor_follow_the_solution() {
    let (case, length) = (Case::new(HEAT), 0.1);
    let mut parts = case.start();
    parts.solve_step(length);
    let [halfway, _] = parts.radau.step().interpolate(0.5);
    assert!((parts.at(&halfway, 0, FRAC_PI_2) - (-0.05_f64).exp_m1()).abs() < 1e-6);
    parts.state.commit_step(parts.radau.step().stages(), length);
    parts.state.predictor_mut().update_at_end(parts.radau.step());
    parts.radau.begin(parts.system, &parts.state, length);
    let predicted = parts.at(parts.radau.step().stages().whole_change().unwrap(), 0, FRAC_PI_2);
    assert!((predicted - ((-0.2_f64).exp() - (-0.1_f64).exp())).abs() < 3e-5, "{predicted}");
}

#[test]
fn the_controller_settles_on_the_length_that_meets_the_tolerance() {
    let (mut controller, error) = (StepController::default(), |length: f64| (length / 0.3).powi(4));
    controller.start_with(1e-6);
    for _ in 0..12 {
        let length = controller.proposal();
        assert!(error(length) <= 1.0);
        controller.accept(length, error(length), 4, 0.0);
    }
    assert!((0.7..1.0).contains(&(controller.proposal() / 0.3)), "{}", controller.proposal());
}

#[test]
fn a_step_after_a_rejection_does_not_grow() {
    let mut controller = StepController::default();
    controller.accept(1.0, 0.5, 4, 0.0);
    controller.reject_inaccurate(1.0, 16.0, 4);
    let shorter = controller.proposal();
    assert!((0.35..0.5).contains(&shorter), "{shorter}");
    controller.accept(shorter, 1e-9, 4, 0.0);
    assert!(controller.proposal() <= shorter);
}

#[test]
fn equal_steps_reach_the_stop_and_none_leaps_a_pulse() {
    assert_eq!(end_of_step(0.0, 0.45, 1.0, f64::INFINITY), 1.0 / 3.0);
    assert_eq!(end_of_step(0.0, 0.98, 1.0, f64::INFINITY), 1.0);
    assert!((0.04..=0.0495).contains(&end_of_step(0.0, 5.0, 2.0, 0.0495)));
}

#[test]
fn the_budget_ends_a_hopeless_run_early_and_lets_a_long_one_finish() {
    let case = Case::new(HEAT);
    let tries = |limit: Option<usize>, length: f64| {
        let (mut budget, mut state) = (
            Budget::new(case.system(), &Settings { max_steps: limit, ..case.settings() }),
            case.start().state,
        );
        let instant = crate::discretization::Stages::instant(0.0);
        let goes_on = |&k: &u32| {
            state.commit_step(&instant, f64::from(k) * length);
            state.time() < 10.0 && budget.spend(&state, 1).is_ok()
        };
        (0..).take_while(goes_on).count()
    };
    assert!(tries(None, 1e-5) >= 1_000_000 && tries(Some(500_000), 1e-5) == 500_000);
    assert!(tries(None, 1e-9) < 25_000 && tries(Some(500_000), 1e-9) < 25_000);
}
