//! Periodic domains, where the whole mesh may turn with the flow.

use std::f64::consts::PI;

use escarp::Problem;

use super::{attempts, solve_once, solve_to, worst_error};
use crate::support::{assert_near, last, last_scalar, solve};

#[test]
fn a_pulse_goes_many_laps_in_a_few_steps() {
    for (speed, travel) in [("1", "t"), ("-1.37", "-1.37*t"), ("t/10", "t^2/20")] {
        let solution = solve_once(
            &format!(
                "let w = exp(200*(cos(2*pi*(x - 0.3 - ({travel}))) - 1)); x in [-1, 0] periodic; t in [0, 50]
             u_t + ({speed})*u_x = 0; u(x, 0) = w; exact u = w; report excess = integral(u) - integral(w)"
            ),
            1e-5,
        );
        assert!(worst_error(&solution, "u") < 2e-5 && attempts(&solution) < 40, "{speed}");
        assert_near(last_scalar(&solution, "excess"), 0.0, 1e-8);
    }
}

#[test]
fn derivatives_at_the_seam_hold_however_near_a_node_comes_to_it() {
    for beyond in [0.0, 1e-12, -1e-12, 1e-8, -1e-8, 3e-6, -3e-6, 0.05] {
        let text = format!(
            "x in [0, 1] periodic; t in [0, 3 + {beyond:e}]; u_t + u_x = 0; u(x, 0) = sin(2*pi*x + 1)
             report slope = u_x; report curvature = u_xx; report rate = u_t"
        );
        let (solution, phase) = (solve_to(&text, 1e-8), 1.0 - 2.0 * PI * beyond);
        for end in [0.0, 1.0] {
            assert_near(last(&solution, "u", end), phase.sin(), 1e-8);
            assert_near(last(&solution, "slope", end), 2.0 * PI * phase.cos(), 1e-6);
            assert_near(last(&solution, "rate", end), -2.0 * PI * phase.cos(), 1e-6);
            assert_near(last(&solution, "curvature", end), -4.0 * PI * PI * phase.sin(), 1e-5);
        }
    }
}

#[test]
fn a_ring_with_a_special_place_knows_where_it_is() {
    let wave = "let w = sin(2*pi*(x - t)); x in [0, 1] periodic; t in [0, 2.3]; u(x, 0) = w; exact u = w";
    for equation in [
        "u_t + u_x = w - u",
        "u_t + u_x = u(0.25, t) - cos(2*pi*t)",
        "u_t + u_x = s - cos(2*pi*t); s_t = 2*pi*u(0, t); s(0) = 1",
    ] {
        assert!(worst_error(&solve(&format!("{wave}; {equation}")), "u") < 1e-4, "{equation}");
    }
}

#[test]
fn an_event_sees_the_first_time_that_a_pulse_passes() {
    let solution = solve(
        "x in [0, 1] periodic; t in [0, 100]; u_t + u_x = 0; u(x, 0) = exp(-((x - 0.5)/0.02)^2)
         stop when u(0.01, t) > exp(-1)",
    );
    assert_near(*solution.times().last().unwrap(), 0.49, 1e-5);
}

#[test]
fn a_failure_names_the_true_place() {
    // The peak blows up at t = 1, by when it has gone from 0.25 to 10.55.
    let text = "x in [0, 1] periodic; t in [0, 2]; u_t + 10.3*u_x = u^2; u(x, 0) = 0.5 + 0.5*sin(2*pi*x)";
    let solution = Problem::parse(text).unwrap().solve().unwrap();
    let message = solution.message().unwrap();
    let place = message.split("near x = ").nth(1).and_then(|rest| rest.split(':').next()).expect(message);
    assert_near(place.parse().unwrap(), 0.55, 0.01);
}

#[test]
fn the_mesh_follows_a_soliton() {
    let on_a_ring = "x in [-20, 20] periodic; exact u = w(x) + w(x + 40)";
    let between_walls = "x in [-20, 60]; u(-20, t) = u(60, t) = 0; u_x(60, t) = 0; exact u = w(x)";
    for domain in [on_a_ring, between_walls] {
        let solution = solve(&format!(
            "let w(y) = 2*sech(y - 4*t)^2; {domain}; t in [0, 9]; u_t + 6*u*u_x + u_xxx = 0; u(x, 0) = w(x)"
        ));
        assert!(worst_error(&solution, "u") < 2e-4 && attempts(&solution) < 40, "{domain}");
    }
}
