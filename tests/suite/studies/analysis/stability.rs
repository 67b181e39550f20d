use std::f64::consts::PI;

use super::{ask, assert_all_near, column, example};
use crate::support::{Folder, assert_near, number};

#[track_caller]
fn assert_rates(text: &str, wanted: &[(f64, f64)], verdict: &str) {
    let json = ask(text, &format!("stability --count {}", wanted.len()));
    let (re, im): (Vec<f64>, Vec<f64>) = wanted.iter().copied().unzip();
    let within = 1e-6 * wanted.iter().map(|(re, im)| re.hypot(*im)).fold(0.0, f64::max);
    assert_all_near(&column(&json["rows"], "re"), &re, within);
    assert_all_near(&column(&json["rows"], "im"), &im, within);
    assert_eq!(json["verdict"], verdict);
}

fn real(rates: impl IntoIterator<Item = f64>) -> Vec<(f64, f64)> {
    rates.into_iter().map(|rate| (rate, 0.0)).collect()
}

#[test]
fn an_unstable_state_is_found_from_the_initial_data() {
    let text =
        "x in [0, pi]; t in [0, 1]; u_t = u_xx + 5*u - u^3; u(x, 0) = 0.01*sin(x); u(0, t) = u(pi, t) = 0";
    assert_rates(text, &real([4.0, 1.0, -4.0, -11.0]), "unstable");
}

#[test]
fn a_ring_has_each_rate_twice_and_a_zero_for_its_amount() {
    let text = "x in [0, 2*pi] periodic; t in [0, 1]; u_t = u_xx; u(x, 0) = 2 + cos(x)";
    assert_rates(text, &real([0.0, -1.0, -1.0, -4.0, -4.0, -9.0]), "neutral");
}

#[test]
fn a_pair_far_from_the_real_axis_is_not_missed() {
    let text = "x in [0, pi]; t in [0, 1]; u_t = u_xx + a; a_t = 0.1*a - 1e4*b; b_t = 0.1*b + 1e4*a
                u(x, 0) = 0; a(0) = 0; b(0) = 0; u(0, t) = u(pi, t) = 0";
    assert_rates(text, &[(0.1, 1e4), (0.1, -1e4), (-1.0, 0.0), (-4.0, 0.0)], "unstable");
}

#[test]
fn constraints_and_an_integral_give_no_spurious_rate() {
    // The integral acts only on the first mode.
    let text = "x in [0, pi]; t in [0, 1]; u_t = u_xx + phi + sin(x)*integral(u*sin(x)); phi_xx = -2*u
                u(x, 0) = x; u(0, t) = u(pi, t) = 0; phi(0, t) = phi(pi, t) = 0";
    assert_rates(text, &real([1.0 + PI / 2.0, -3.5, 2.0 / 9.0 - 9.0]), "unstable");
}

#[test]
fn a_strong_flow_does_not_spoil_the_rates() {
    let text = "x in [0, 1]; t in [0, 1]; u_t + u_x = 0.005*u_xx; u(x, 0) = 0; u(0, t) = u(1, t) = 0";
    assert_rates(text, &real([1.0, 2.0, 3.0].map(|k| -50.0 - 0.005 * (k * PI).powi(2))), "stable");
}

#[test]
fn a_damped_string_has_its_lowest_frequencies_first() {
    let text = "x in [0, pi]; t in [0, 1]; u_tt + 0.2*u_t = u_xx + 1; u(x, 0) = 0; u_t(x, 0) = 0; u(0, t) = u(pi, t) = 0";
    let pair = |k: f64| [1.0, -1.0].map(|sign| (-0.1, sign * (k * k - 0.01).sqrt()));
    assert_rates(text, [1.0, 2.0].map(pair).as_flattened(), "stable");
}

#[test]
fn a_clamped_beam_and_a_free_string_have_no_rates_but_their_own() {
    let beam = "x in [0, 1]; t in [0, 1]; u_tt + u_xxxx = 0; u(x, 0) = 0; u_t(x, 0) = 0
                u(0, t) = u_x(0, t) = 0; u_xx(1, t) = u_xxx(1, t) = 0";
    assert_rates(beam, &[(0.0, 3.516_015_27), (0.0, -3.516_015_27), (0.0, 22.034_491_56)], "neutral");
    let ring =
        "x in [0, 2*pi] periodic; t in [0, 1]; u_tt + 2*u_t = u_xx - 5*u; u(x, 0) = sin(x); u_t(x, 0) = 0";
    assert_rates(ring, &[(-1.0, 2.0), (-1.0, -2.0), (-1.0, 5f64.sqrt())], "stable");
}

#[test]
fn short_turing_waves_are_seen_on_a_long_domain() {
    let json = ask(&example("brusselator"), "stability --count 2 --set L=200 --set B=3");
    let rate = |n: i32| {
        let square = (f64::from(n) * PI / 200.0).powi(2);
        let (a, d) = (2.0 - square, -4.0 - 8.0 * square);
        0.5 * (a + d) + (0.25 * (a - d).powi(2) - 12.0).max(0.0).sqrt()
    };
    let mut rates: Vec<f64> = (0..200).map(rate).collect();
    rates.sort_by(|a, b| b.total_cmp(a));
    assert_all_near(&column(&json["rows"], "re"), &rates[..2], 1e-6);
}

#[test]
fn conserved_amounts_keep_their_initial_values() {
    let bath = "x in [0, 1]; t in [0, 1]; u_t = u_xx; 3*c_t = -u_x(1, t); u_x(0, t) = 0; u(1, t) = 2*c
                u(x, 0) = 0; c(0) = 1";
    assert_near(number(&ask(bath, "stability")["steady"]["c"]), 0.6, 1e-7);
    let stored =
        "x in [0, 1]; t in [0, 1]; (u + u^3)_t = u_xx; u_x(0, t) = u_x(1, t) = 0; u(x, 0) = if(x < 0.2, 2, 0)
                  report level = u(0.5, t)";
    assert_near(number(&ask(stored, "stability")["steady"]["level"]), 1.0, 1e-7);
}

#[test]
fn a_moving_end_settles_and_has_the_rates_of_its_characteristic_equation() {
    let text = "x in [0, s]; t in [0, 1]; u_t = u_xx; u(0, t) = 1; u(s, t) = 0; s_t = -u_x(s, t) - 0.5
                s(0) = 1.5; u(x, 0) = 1 - x/1.5";
    let json = ask(text, "stability --count 3");
    assert_near(number(&json["steady"]["s"]), 2.0, 1e-7);
    for k in column(&json["rows"], "re").into_iter().map(|rate| (-rate).sqrt()) {
        assert_near(k * (2.0 * k).tan(), 0.5, 1e-5);
    }
}

#[test]
fn a_run_finds_the_state_that_newtons_method_cannot() {
    // The Jacobian is singular at the initial data.
    let text = "x in [0, 1]; t in [0, 1]; u_t = u_xx + 8 - u^3; u_x(0, t) = u_x(1, t) = 0; u(x, 0) = 0";
    assert_rates(text, &real([-12.0, -12.0 - PI * PI]), "stable");
}

#[test]
fn a_file_with_no_steady_state_or_no_time_says_so() {
    let folder = Folder::with_problem(&example("ignition"));
    folder.escarp("stability problem.pde --set lam=5").exits(1).says("no steady state was found");
    folder.write(
        "rising.pde",
        "x in [0, 1]; t in [0, 1]; u_t = u_xx + 1; u_x(0, t) = u_x(1, t) = 0; u(x, 0) = 0",
    );
    folder.escarp("stability rising.pde").exits(1).says("no steady state was found");
    folder.write("steady.pde", "x in [0, 1]; u_xx = 1; u(0) = u(1) = 0");
    folder.escarp("stability steady.pde").exits(2).says("a steady problem has no growth rates");
}

#[test]
fn a_pulse_and_a_front_that_can_slide_are_found_from_rough_guesses() {
    let pulse = "x in [-30, 30]; t in [0, 1]; u_t = u_xx - u + u^2; u(-30, t) = u(30, t) = 0
                 u(x, 0) = 1.4*sech((x - 1.3)/2)^2";
    assert_rates(pulse, &real([1.25, 0.0, -0.75]), "unstable");
    let front =
        "x in [-20, 20]; t in [0, 1]; u_t = u_xx + u - u^3; u(-20, t) = -1; u(20, t) = 1; u(x, 0) = tanh(x)";
    assert_rates(front, &real([0.0, -1.5]), "neutral");
}

#[test]
fn a_soliton_can_slide_and_turn() {
    let text =
        "x in [-16, 16]; t in [0, 1]; i*psi_t + psi_xx - psi + 2*abs(psi)^2*psi = 0; psi(x, 0) = 1.1*sech(x)
                psi(-16, t) = psi(16, t) = 0; report mass = integral(abs(psi)^2)";
    let json = ask(text, "stability --count 4");
    assert_near(number(&json["steady"]["mass"]), 2.0, 1e-6);
    ["re", "im"].iter().for_each(|part| assert_all_near(&column(&json["rows"], part), &[0.0; 4], 2e-5));
    assert_eq!(json["verdict"], "neutral");
}

#[test]
fn a_state_that_is_unlike_its_guess_is_announced() {
    // The reaction underflows, so Newton's method sees no way to the steady state.
    let text = "x in [0, 1]; t in [0, 1]; u_t = 1e-2*u_xx + 1 - exp(u); u_x(0, t) = u_x(1, t) = 0; u(x, 0) = -900 - 99*x";
    Folder::with_problem(text).escarp("stability problem.pde").exits(0).says("the one that a run approaches");
}

#[test]
fn an_infinite_domain_has_its_isolated_rates_and_the_edge_of_the_rest() {
    let pulse = "x in [-∞, ∞]; t in [0, 1]; u_t = u_xx - u + u^2; u(x, 0) = 1.4*sech(x/2)^2";
    let json = ask(pulse, "stability");
    assert_all_near(&column(&json["rows"], "re"), &[1.25, 0.0, -0.75, -1.0], 1e-5);
    assert_eq!(json["continuous"], true);
    let trap = "x in [-inf, inf]; t in [0, 1]; p_t = (x*p + p_x)_x; p(x, 0) = exp(-x^2)";
    assert_rates(trap, &real([0.0, -1.0, -2.0]), "neutral");
    assert_near(number(&ask(trap, "stability")["steady"]["maximum(p)"]), 0.5f64.sqrt(), 1e-5);
    assert_rates("x in [0, inf]; t in [0, 1]; u_t = u_xx; u(0, t) = 0; u(x, 0) = 0", &real([0.0]), "neutral");
    let swept = "x in [0, inf]; t in [0, 1]; u_t + 2*u_x = u_xx + 0.5*u; u(0, t) = 0; u(x, 0) = 0";
    Folder::with_problem(swept).escarp("stability problem.pde --count 1").exits(0).says("at a fixed place");
}

#[test]
fn the_modes_of_the_mesh_do_not_make_a_damped_wave_unstable() {
    let hammer =
        "param V = 2; x in [0, 1000]; t in [0, 1]; p_t + 1.44e9*v_x = 0; v_t + p_x/1000 + 0.01*v*abs(v) = 0
                  p(0, t) = 5e5; v(1000, t) = V; p(x, 0) = 5e5; v(x, 0) = 2; report inlet = v(0, t)";
    let frequency = ((0.6 * PI).powi(2) - 4e-4).sqrt();
    assert_rates(hammer, &[(-0.02, frequency), (-0.02, -frequency)], "stable");
    assert_near(
        number(&ask(hammer, "response --input V --frequencies 0")["rows"][0]["re(inlet)"]),
        1.0,
        1e-6,
    );
    assert_eq!(column(&ask(hammer, "branch --vary V=2:3 --max-points 3")["rows"], "unstable"), [0.0; 3]);
}
