use super::{effectivity, stat};
use crate::marching::failures::{failure, mistake};
use crate::marching::orders::{SCALAR, SESSILE, SYSTEM, assert_order};
use crate::marching::{error, run, warnings};
use crate::support::{assert_near, number};

const FRONT: &str = "
    let w = tanh(40*(x - 10*t))
    x in [0, 1]; t in [0, 0.07]
    u_t = u_xx + w_t - w_xx
    u(x, 0) = w; u(0, t) = w; u(1, t) = w; exact u = w";

#[test]
fn linear_elements_have_order_two() {
    for text in [SCALAR, SYSTEM, SESSILE] {
        assert_order(text, "lines(elements = N, time_tol = 1e-9, mesh = uniform)", 16, 2.0);
    }
}

#[test]
fn the_error_and_the_effectivity_of_section_2_2() {
    let summary = run(FRONT, "lines(elements = 200, time_tol = 1e-8, mesh = uniform)");
    assert_near(error(&summary, "h1") / f64::sqrt(160.0 / 3.0), 0.051, 0.001);
    assert_near(effectivity(&summary, "h1"), 1.002, 0.001);
}

#[test]
fn the_estimate_sees_through_cross_diffusion() {
    let text = "
        let a = sin(2*x + t); let b = 3*cos(3*x - t)
        x in [0, 1]; t in [0, 1]; output t = 1
        u_t - 4*u_xx - v_xx = a_t - 4*a_xx - b_xx
        v_t - v_xx = b_t - b_xx
        u(x, 0) = a; u(0, t) = a; u(1, t) = a; v(x, 0) = b; v(0, t) = b; v(1, t) = b; exact u = a";
    // The energy norm of u is the root of its diffusivity, 4, times h1.
    assert_near(effectivity(&run(text, "lines(mesh = uniform)"), "h1"), 2.0, 0.02);
}

#[test]
fn regridding_holds_the_error_near_the_tolerance() {
    let summary = run(FRONT, "lines(tol = 0.2, elements = 20, check_every = 0.001)");
    for h1 in summary["errors"]["u"]["h1"].as_array().unwrap().iter().map(number) {
        assert!((0.05..0.25).contains(&h1), "{summary}");
    }
    // A uniform grid needs 380 elements for this error.
    assert!(stat(&summary, "remeshes") >= 3.0 && stat(&summary, "max_elements") < 300.0, "{summary}");
}

#[test]
fn a_front_that_outruns_its_grid_brings_a_warning() {
    let text = FRONT.replace("10*t", "4000*t^3");
    let warnings = warnings(&text, "lines(tol = 0.2, elements = 20, check_every = 0.025)");
    assert!(warnings.contains("`check_every`"), "{warnings}");
}

#[test]
fn a_jump_in_the_diffusivity_gets_a_node() {
    let text = "
        x in [0, 1]; t in [0, 5]
        u_t = (if(x < 0.33, 1, 10)*u_x)_x
        u(x, 0) = x; u(0, t) = 0; u(1, t) = 1
        exact u = if(x < 0.33, x, 0.33 + (x - 0.33)/10)/0.397";
    assert!(error(&run(text, "lines"), "max") < 1e-6);
}

#[test]
fn what_the_adaptive_grid_cannot_do_is_said() {
    assert!(mistake(FRONT, "lines(elements = 10)").0.contains("multiple of 4"));
    let transport = "x in [0, 1]; t in [0, 1]; u_t + u_x = 0; u(x, 0) = x; u(0, t) = -t";
    assert!(mistake(transport, "lines").0.contains("without diffusion"));
    let _ = failure(FRONT, "lines(tol = 1e-7)", "more than 100000");
}

#[test]
fn forced_regridding_equilibrates_at_every_check_and_disturbs_the_estimate_as_in_figure_2() {
    let [loose, tight] = [1.0, 0.2].map(|tol| {
        run(FRONT, &format!("lines(mesh = forced, tol = {tol}, elements = 10, check_every = 0.001)"))
    });
    assert_eq!(stat(&loose, "remeshes"), 69.0);
    // Equal indicators need (integral of |u_xx|^(2/3))^(3/2)/sqrt(12) = 8.3 elements for an error of 1.
    assert!((59.0..75.0).contains(&stat(&tight, "max_elements")), "{tight}");
    let [loose, tight] = [&loose, &tight].map(|summary| (effectivity(summary, "h1") - 1.0).abs());
    assert!(loose > 0.02 && tight < 0.5 * loose, "{loose}, {tight}");
}

#[test]
fn a_reaction_zone_that_the_coarse_grid_misses_gets_no_more_elements_than_it_needs() {
    let summary = run(include_str!("../../../examples/reaction-front.pde"), "lines");
    assert!(stat(&summary, "max_elements") < 5000.0 && summary["warnings"][0].is_null(), "{summary}");
}
