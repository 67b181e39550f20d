use super::stat;
use crate::marching::failures::{failure, mistake};
use crate::marching::orders::{SYSTEM, assert_order};
use crate::marching::{error, problem, run, warnings};
use crate::support::{assert_near, finish, last};

const FRONT: &str = include_str!("../../../examples/papers/johnson-front.pde");

/// A capacity and a diffusivity that depend on the solution, which is convex, and a nonlinear condition.
const CONVEX: &str = "
    let w = exp(x - t) + x^4/4
    x in [0, 1]; t in [0, 0.2]; output t = 0.2
    (2 + u)*u_t - ((1 + u^2/4)*u_x/20)_x + u*u_x = (2 + w)*w_t - ((1 + w^2/4)*w_x/20)_x + w*w_x
    u(x, 0) = w; u(0, t) = w
    at x = 1: u_x + u^2 = w_x + w^2
    exact u = w";

#[test]
fn the_error_has_order_two_in_space() {
    for recovery in ["quadratic", "hermite"] {
        assert_order(
            CONVEX,
            &format!("mfe(nodes = N - 1, recovery = {recovery}, stepper = midpoint, dt = 0.1/N^2)"),
            8,
            2.0,
        );
    }
}

#[test]
fn every_stepper_has_its_order_in_time() {
    for (stepper, order) in
        [("euler", 1.0), ("corrector", 1.0), ("diffusion_corrector", 1.0), ("midpoint", 2.0), ("rk4", 4.0)]
    {
        let [coarse, middle, fine] = [0.004, 0.002, 0.001].map(|dt| {
            last(
                &finish(&problem(CONVEX, &format!("mfe(nodes = 4, stepper = {stepper}, dt = {dt})"))),
                "u",
                0.5,
            )
        });
        assert_near(((coarse - middle) / (middle - fine)).log2(), order, 0.25);
    }
}

#[test]
fn tables_4_1_and_4_2() {
    for (options, l2, h1) in [
        ("nodes = 8, dt = 0.008", 0.01934, 0.31407),
        ("nodes = 8, dt = 0.004, recovery = hermite", 0.02069, 0.30261),
        ("nodes = 7, dt = 0.0005", 0.02351, 0.35126),
        ("nodes = 20, dt = 0.0005", 0.00795, 0.14843),
    ] {
        let summary = run(FRONT, &format!("mfe({options})"));
        assert_near(error(&summary, "l2"), l2, 0.005 * l2);
        assert_near(error(&summary, "h1"), h1, 0.005 * h1);
    }
}

#[test]
fn nodes_cross_where_the_paper_says_so() {
    for options in [
        "nodes = 8, dt = 0.008, recovery = hermite",
        "nodes = 8, dt = 0.0125",
        "dt = 0.001, recovery = spline",
    ] {
        assert!(*failure(FRONT, &format!("mfe({options})"), "nodes crossed").times().last().unwrap() < 0.3);
    }
    run(FRONT, "mfe(nodes = 8, dt = 0.0125, stepper = rk4)");
}

#[test]
fn limiting_and_merging_get_past_a_step_that_is_too_long() {
    let _ = failure(FRONT, "mfe(dt = 0.006, overtaking = stop)", "nodes crossed");
    for overtaking in ["limit", "merge"] {
        let summary = run(FRONT, &format!("mfe(dt = 0.006, overtaking = {overtaking})"));
        assert!(error(&summary, "l2") < 0.05, "{overtaking}: {summary}");
        assert_eq!(stat(&summary, "remeshes") > 0.0, overtaking == "merge");
    }
}

#[test]
fn constraints_keep_nodes_apart_and_bring_a_warning() {
    let brief = FRONT.replace("t in [0, 1]", "t in [0, 0.08]");
    let method =
        |overtaking| format!("mfe(nodes = 8, dt = 0.008, recovery = hermite, overtaking = {overtaking})");
    let _ = failure(&brief, &method("stop"), "nodes crossed");
    let warnings = warnings(&brief, &method("constrain"));
    assert!(warnings.contains("held back"), "{warnings}");
}

#[test]
fn under_a_spline_nodes_move_as_if_there_were_no_diffusion() {
    let mut problem =
        problem(&FRONT.replace("t in [0, 1]", "t in [0, 0.001]"), "mfe(dt = 0.001, recovery = spline)");
    problem.set_times(&[0.0, 0.001]).unwrap();
    let solution = finish(&problem);
    let [before, after] = [0, 1].map(|i| solution.mesh(i).unwrap());
    let values = solution.sample("u", 0, before).unwrap();
    // The nodes next to the ends also feel the conditions.
    for node in 2..before.len() - 2 {
        assert_near((after[node] - before[node]) / 0.001, values[node], 1e-9);
    }
}

#[test]
fn parallel_elements_stay_straight() {
    let text = "
        let w = 300 + x*(1 + t)
        x in [0, 1]; t in [0, 1]
        u_t = 0.01*u_xx + x
        u(x, 0) = w; u(0, t) = w; u_x(1, t) = w_x; exact u = w";
    assert!(error(&run(text, "mfe(dt = 0.01, overtaking = limit)"), "max") < 1e-9);
}

#[test]
fn a_system_is_refused() {
    let (words, marked) = mistake(SYSTEM, "mfe");
    assert!(words.contains("system") && words.contains("`auto` can") && marked.contains("v_t"), "{words}");
}
