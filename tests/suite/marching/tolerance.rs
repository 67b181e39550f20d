//! Runs under a tolerance, which is also how each method runs by default.

use super::{METHODS, error, problem, run, warnings};
use crate::support::{assert_near, finish, last, number};

/// A Burgers front, in units that the params set.
const FRONT: &str = "
    param L = 1; param T = 1; param U = 1
    let w = U*(0.5 - 0.5*tanh((x/L - t/T/2 - 0.25)/0.04))
    x in [0, L]; t in [0, T]
    u_t + L/(T*U)*(u^2/2)_x = 0.01*L^2/T*u_xx
    u(x, 0) = w; u(0, t) = w; u(L, t) = w
    exact u = w";

#[test]
fn the_error_follows_the_tolerance() {
    for method in ["spacetime(", "spacetime(degree = 1, ", "moving_grid(elements = 600, "] {
        for tol in [1e-2, 1e-4] {
            let found = error(&run(FRONT, &format!("{method}tol = {tol})")), "max");
            assert!(found < 5.0 * tol, "{method}tol = {tol}): {found:e}");
        }
    }
    let [loose, tight] =
        [1e-2, 3e-4].map(|tol| error(&run(FRONT, &format!("local_refinement(tol = {tol})")), "max"));
    assert!(tight < 0.3 * loose, "{loose:e}, {tight:e}");
}

#[test]
fn spacetime_adds_elements_for_a_tighter_tolerance_and_sheds_them_later() {
    let text =
        "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = exp(-900*(x - 0.5)^2); u(0, t) = 0; u(1, t) = 0";
    let [loose, tight] =
        [1e-2, 1e-4].map(|tol| finish(&problem(text, &format!("spacetime(degree = 1, tol = {tol})"))));
    assert!(tight.stats().max_elements() > 4 * loose.stats().max_elements());
    assert!(4 * tight.mesh(10).unwrap().len() < tight.stats().max_elements());
}

#[test]
fn units_do_not_matter() {
    for method in METHODS
        .into_iter()
        .chain(["spacetime(degree = 1, elements = 32, dt = T/100)", "moving_grid(dt = T/100)"])
    {
        let scaled =
            FRONT.replace("L = 1", "L = 1e-9").replace("T = 1", "T = 1e4").replace("U = 1", "U = 1e-12");
        let [plain, scaled] = [FRONT, &scaled].map(|text| error(&run(text, method), "max"));
        // A moving mesh magnifies rounding, so the errors agree only in size.
        assert!((0.5..2.0).contains(&(scaled / 1e-12 / plain)), "{method}: {plain:e}, {scaled:e}");
    }
}

#[test]
fn a_small_switch_on_a_large_background_is_resolved() {
    let text = "
        x in [0, 1]; t in [0, 0.02]
        u_t = u_xx; u(x, 0) = 300; u_x(1, t) = 0
        u(0, t) = if(t < 0.0101, 300, 300.01)
        exact u = 300 + if(t <= 0.0101, 0, 0.01*erfc(x/(2*sqrt(t - 0.0101))))";
    for method in METHODS {
        let summary = run(text, method);
        assert!(number(&summary["errors"]["u"]["max"][5]) < 1e-10, "{method} felt the switch early");
        let within = if method == "local_refinement" { 1e-4 } else { 5e-5 };
        assert!(error(&summary, "max") < within, "{method}: {:e}", error(&summary, "max"));
    }
}

#[test]
fn a_short_pulse_in_time_is_not_missed() {
    let text = "
        x in [0, 1]; t in [0, 10]
        u_t = u_xx + exp(-((t - 6.3)/0.01)^2)/(0.01*sqrt(pi))
        u(x, 0) = cos(pi*x); u_x(0, t) = 0; u_x(1, t) = 0";
    for method in METHODS {
        assert_near(last(&finish(&problem(text, method)), "u", 0.3), 1.0, 0.01);
    }
}

#[test]
fn reports_may_use_the_time_derivative() {
    let text = "x in [0, pi]; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = 0; u(pi, t) = 0; report rate = u_t";
    for method in METHODS {
        assert_near(last(&finish(&problem(text, method)), "rate", 1.0), -1_f64.sin() / 1_f64.exp(), 0.01);
    }
}

#[test]
fn a_tolerance_that_the_mesh_cannot_meet_brings_a_warning() {
    for (method, words) in [
        ("moving_grid(elements = 20, tol = 1e-4)", "more `elements`"),
        ("spacetime(degree = 1, elements = 40, tol = 1e-4, mesh = uniform)", "more `elements`"),
        ("local_refinement(tol = 1e-4, max_levels = 1)", "`max_levels`"),
    ] {
        assert!(warnings(FRONT, method).contains(words), "{method}");
    }
    for method in METHODS {
        assert_eq!(warnings(FRONT, method), "", "{method}");
    }
}

#[test]
fn spacetime_follows_a_condition_that_disagrees_with_the_state() {
    let from_the_start = "
        x in [1, 2]; t in [5, 6]; output t = 5.005
        u_t = u_xx; u(x, 5) = 0; u(1, t) = 0; u(2, t) = 1
        exact u = erfc((2 - x)/(2*sqrt(t - 5)))";
    let after_a_switch = "
        x in [0, 1]; t in [0, 0.1]; output t = 0.015
        u_t = u_xx; u(x, 0) = 0; u(0, t) = if(t < 0.01, 0, 1); u(1, t) = 0
        exact u = erfc(x/(2*sqrt(t - 0.01)))";
    for (text, tol) in [(from_the_start, 1e-3), (after_a_switch, 1e-5)] {
        let found = error(&run(text, &format!("spacetime(tol = {tol})")), "max");
        assert!(found < tol, "tol = {tol}: {found:e}");
    }
}
