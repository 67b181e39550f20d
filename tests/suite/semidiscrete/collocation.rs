use super::{effectivity, estimate, stat};
use crate::marching::failures::{failure, mistake};
use crate::marching::orders::{SCALAR, SESSILE, SYSTEM, assert_order};
use crate::marching::{error, problem, run, summary};
use crate::support::assert_near;

const HEAT: &str = include_str!("../../../examples/papers/wang-1-heat.pde");
const TWO_FRONTS: &str = include_str!("../../../examples/papers/wang-2-two-fronts.pde");

fn uniform(order: usize) -> String {
    format!("collocation(order = {order}, elements = N, time_tol = 1e-12, mesh = uniform)")
}

#[test]
fn the_error_falls_at_the_order_of_the_splines() {
    for text in [SCALAR, SYSTEM] {
        for order in 4..=6 {
            assert_order(text, &uniform(order), 5, order as f64);
        }
    }
}

#[test]
fn a_field_need_not_diffuse() {
    assert!(error(&run(SESSILE, "collocation"), "max") < 1e-5);
}

#[test]
fn the_curvature_may_enter_in_any_way_and_a_condition_may_hold_a_rate() {
    let text = "
        let w = exp(-t)*cos(x)
        x in [0, 1]; t in [0, 1]
        u_t - exp(u_xx) = w_t - exp(w_xx)
        u(x, 0) = w; exact u = w";
    for ends in ["u(0, t) = w; u_x(1, t) = w_x", "u(0, t) = w; at x = 1: u_t + u_x = w_t + w_x"] {
        let summary = run(&format!("{text}\n{ends}"), "collocation");
        assert!(error(&summary, "max") < 1e-5 && stat(&summary, "steps") < 200.0, "{summary}");
    }
}

#[test]
fn table_4_1() {
    for (order, elements, l2, theta) in
        [(4, 4, 3.10e-4, 1.0072), (5, 8, 3.29e-7, 1.0007), (6, 8, 4.42e-9, 1.0004)]
    {
        let summary = run(HEAT, &uniform(order).replace('N', &elements.to_string()));
        assert_near(error(&summary, "l2"), l2, 0.005 * l2);
        assert_near(effectivity(&summary, "l2"), theta, 0.001);
    }
}

#[test]
fn remeshing_gains_two_digits_as_in_table_4_2_and_a_warm_restart_saves_steps() {
    let [uniform, cold, warm] = ["mesh = uniform", "restart = cold", "restart = warm"].map(|option| {
        run(TWO_FRONTS, &format!("collocation(tol = 1e-4, time_tol = 1e-5, check_every = 0.01, {option})"))
    });
    assert_near(error(&uniform, "l2"), 6.23e-3, 2e-4);
    for adaptive in [&cold, &warm] {
        assert!(estimate(adaptive) <= 1e-4 && error(adaptive, "l2") < 2e-4, "{adaptive}");
        assert_eq!(stat(adaptive, "max_elements"), 20.0);
    }
    assert!(stat(&warm, "steps") < stat(&cold, "steps"));
}

#[test]
fn a_jump_that_meets_a_coarse_mesh_is_met_again_on_the_next() {
    let text = "
        x in [0, 1]; t in [0, 0.02]; output t = 0.02
        u_t = u_xx; u(x, 0) = 0; u(0, t) = if(t < 0.01, 0, 1); u(1, t) = 0
        exact u = erfc(x/(2*sqrt(t - 0.01)))";
    for restart in ["cold", "warm"] {
        let summary = run(text, &format!("collocation(elements = 2, restart = {restart})"));
        assert!(error(&summary, "l2") < 1e-3, "{summary}");
    }
}

#[test]
fn a_tolerance_out_of_reach_ends_at_the_highest_order() {
    let method = "collocation(order = 11, elements = 70, tol = 1e-30, time_tol = 1e-3)";
    assert_eq!(failure(HEAT, method, "out of reach, even at order 12").times(), [0.0]);
}

#[test]
fn layers_are_refused_since_the_slope_jumps_there() {
    let text =
        "x in [0, 1]; t in [0, 1]; u_t = (if(x < 0.3, 1, 5)*u_x)_x; u(x, 0) = x; u(0, t) = 0; u(1, t) = 1";
    let (words, marked) = mistake(text, "collocation");
    assert!(words.contains("jump") && words.contains("`auto` can") && marked.contains("x < 0.3"), "{words}");
}

#[test]
fn the_rival_monitors_do_worse_as_in_section_4_3() {
    let text = include_str!("../../../examples/papers/wang-3-shock.pde").replace("end = 1", "end = 0.1");
    let [own, mon1, mon2] = ["apdcol", "mon1", "mon2"].map(|monitor| {
        let options =
            format!("order = 4, tol = 1e-4, time_tol = 1e-4, check_every = 0.01, monitor = {monitor}");
        let summary = summary(&problem(&text, &format!("collocation({options})")).solve().unwrap());
        stat(&summary, "max_elements") * (stat(&summary, "order") - 2.0)
    });
    assert!(own <= 80.0 && mon1 >= 4.0 * own && mon2 > own, "{own}, {mon1}, {mon2} unknowns");
}
