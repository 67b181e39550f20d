//! The options that change how the tolerance is met.

use super::{attempts, worst_error};
use crate::support::{last, solve};

#[test]
fn atol_holds_a_value_that_has_decayed_far_below_its_start() {
    let text =
        "x in [0, pi]; t in [0, 20]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0; output t = 20";
    let error = |options: &str| {
        let solution = solve(&format!("{text}; method auto({options})"));
        (last(&solution, "u", 1.0) - (-20_f64).exp() * 1_f64.sin()).abs()
    };
    assert!(error("tol = 1e-2") > 1e-11);
    assert!(error("tol = 1e-2, atol = 1e-12") < 1e-12);
}

#[test]
fn without_motion_a_front_is_as_accurate_but_takes_more_steps() {
    let text = "x in [0, 1]; t in [0, 1]; let front = 0.5 - 0.5*tanh((x - 0.25 - t/2)/0.008)
                u_t + u*u_x = 0.002*u_xx; u(x, 0) = 0.5 - 0.5*tanh((x - 0.25)/0.008); u(0, t) = 1; u(1, t) = 0
                exact u = front";
    let [moving, still] =
        ["on", "off"].map(|motion| solve(&format!("{text}; method auto(motion = {motion})")));
    assert!(worst_error(&moving, "u") < 3e-5 && worst_error(&still, "u") < 1e-4);
    assert!(attempts(&still) > 4 * attempts(&moving), "{} and {}", attempts(&still), attempts(&moving));
}

#[test]
fn a_param_does_not_hide_the_word_of_an_option() {
    let solution = solve(
        "param off = 2; x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = off; u_x(0, t) = u_x(1, t) = 0
         method auto(recheck = off, degree = off)",
    );
    assert_eq!(super::summary(&solution)["stats"]["passes"], 1);
}
