//! The origin of time does not matter, or else the run says that it does.

use std::f64::consts::PI;

use super::{attempts, solve_once, solve_to};
use crate::support::{assert_near, last_scalar, solve};

#[test]
fn a_quench_is_right_however_soon_after_a_late_start() {
    for start in [1e6, 1.7e9, -1.7e9] {
        let text = format!(
            "x in [0, 1]; t in [{start}, {start} + 1]; u_t = u_xx; u(x, {start}) = 0; u(0, t) = 1; u_x(1, t) = 0
             output t = {start} + 1e-3, {start} + 1; report flux = -u_x(0, t)"
        );
        let solution = solve_to(&text, 1e-7);
        let age = solution.times()[0] - start;
        assert_near(solution.series("flux").unwrap()[0] * (PI * age).sqrt(), 1.0, 1e-6);
        assert!(solution.warnings().is_empty());
    }
}

#[test]
fn a_late_switch_is_as_good_as_an_early_one() {
    let solution = solve(
        "x in [0, 1]; t in [0, 1.7e9 + 1]; u_t = u_xx; u(x, 0) = 0; u(0, t) = if(t < 1.7e9, 0, 1); u_x(1, t) = 0
         output t = 1.7e9 + 1; report far = u(1, t)",
    );
    assert_near(last_scalar(&solution, "far"), 1.0 - 4.0 / PI * (-PI * PI / 4.0).exp(), 3e-5);
}

#[test]
fn a_pulse_that_the_clock_cannot_measure_gets_a_warning() {
    let warnings = |start: f64| {
        let text = format!(
            "x in [0, 1]; t in [{start}, {start} + 1]; u_t = u_xx + if(0.5 < t - {start} < 0.5001, 1e4, 0)
             u(x, {start}) = 0; u_x(0, t) = u_x(1, t) = 0"
        );
        solve(&text).warnings().concat()
    };
    assert!(warnings(1.7e9).contains("are rounded to 2e-7") && warnings(0.0).is_empty());
}

#[test]
fn steps_do_not_chase_the_ticks_of_the_clock() {
    let text = "x in [0, 1]; t in [1.7e9, 1.7e9 + 1]; u_t = u_xx + 2*(t - 1.7e9); u(x, 1.7e9) = 0
         u_x(0, t) = u_x(1, t) = 0; report got = u(0.5, t)";
    let solution = solve_once(text, 1e-12);
    assert_near(last_scalar(&solution, "got"), 1.0, 1e-6);
    assert!(attempts(&solution) < 2000 && solution.warnings().concat().contains("are rounded"));
}
