//! The examples beyond the core class, each against a value that is known without it.

use std::f64::consts::PI;

use libm::{erf, tgamma};

use crate::support::{assert_near, example, last, last_scalar, solve};

/// The zero of an increasing function between `low` and `high`.
fn root(f: impl Fn(f64) -> f64, low: f64, high: f64) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = 0.5 * (low + high);
        if f(middle) < 0.0 { (middle, high) } else { (low, middle) }
    };
    (0..60).fold((low, high), halve).0
}

fn series(term: impl Fn(f64) -> f64) -> f64 {
    (1..100).map(f64::from).map(term).sum()
}

fn end_time(name: &str) -> f64 {
    *example(name).times().last().unwrap()
}

#[test]
fn adsorption_follows_bohart_and_adams() {
    let fed = 20.0 * 0.1 * (8.0 - 0.1 - 0.025 * PI.sqrt());
    let wanted = fed.exp() / (fed.exp() + 10f64.exp() - 1.0);
    assert_near(last_scalar(&example("adsorption"), "outlet"), wanted, 5e-5);
}

#[test]
fn traffic_backs_up_at_the_speed_of_rankine_and_hugoniot() {
    assert_near(last_scalar(&example("traffic"), "tail"), 8.0 + 0.25 * 100.0 * (1.0 - 144.0 / 120.0), 1e-3);
}

#[test]
fn counterions_reach_the_profile_of_poisson_and_boltzmann() {
    let k = root(|k| 2.0 * k * k.tan() - 2.0, 0.0, 1.5);
    assert_near(last_scalar(&example("counterions"), "middle"), 2.0 * k * k, 5e-5);
}

#[test]
fn kiln_wall_reaches_the_loss_of_its_resistances_in_series() {
    let loss = example("kiln-wall").series("loss").unwrap()[11];
    assert_near(loss, 980.0 / (0.1 / 1.2 + 0.05 / 0.15 + 0.1), 0.1);
}

#[test]
fn drug_bead_follows_its_series() {
    let time = 2e-12 * 8.0 * 3600.0 / 0.25e-6;
    let left = series(|n| 6.0 / (n * PI).powi(2) * (-(n * PI).powi(2) * time).exp());
    assert_near(last_scalar(&example("drug-bead"), "released"), 1.0 - left, 2e-5);
}

#[test]
fn soliton_returns_to_where_it_started() {
    let solution = example("soliton");
    for x in [0.0, 0.7, -3.0] {
        assert_near(last(&solution, "u", x), 2.0 / f64::cosh(x).powi(2), 1e-3);
    }
}

#[test]
fn string_swings_in_its_damped_modes() {
    let (t, damping) = (0.02, 20.0_f64);
    let mode = |n: f64| {
        let omega = ((n * PI * 143.0 / 0.65).powi(2) - damping * damping).sqrt();
        (-damping * t).exp()
            * ((omega * t).cos() + damping / omega * (omega * t).sin())
            * (n * PI / 4.0).sin()
    };
    assert_near(last_scalar(&example("string"), "pickup"), 2e-3 * mode(1.0) + 1e-3 * mode(2.0), 2e-7);
}

#[test]
fn grain_groove_has_the_depth_that_mullins_found() {
    let wanted = 0.1 * 5f64.powf(0.25) / (2f64.sqrt() * tgamma(1.25));
    assert_near(last_scalar(&example("grain-groove"), "depth"), wanted, 1e-5);
}

#[test]
fn contour_stays_a_circle() {
    assert_near(last(&example("contour-smoothing"), "y", 0.0), -0.6f64.powf(0.75), 1e-5);
}

#[test]
fn dye_bath_keeps_its_dye_and_reaches_its_share() {
    let solution = example("dye-bath");
    assert_near(last_scalar(&solution, "total"), 2e-3, 2e-8);
    assert_near(last_scalar(&solution, "c"), 2.0 / 3.0, 2e-5);
}

#[test]
fn age_structure_grows_at_the_rate_of_lotka() {
    // 0.5625/(0.5 + 0.1 + r)^2 = 1
    assert_near(last_scalar(&example("age-structure"), "growth"), 0.15, 2e-5);
}

/// Higuchi's receding core, whose front is at `L - 2 rate sqrt(D t)`.
#[test]
fn a_domain_opens_far_from_the_origin_whatever_its_data() {
    let solution = solve(
        "param D = 3e-12; param L = 5e-4; x in [s, L]; t in [0, 86400]; c_t = D*c_xx; c(x, 0) = 2; s(0) = L
         c(s, t) = 2; c(L, t) = 0; 58*s_t = D*c_x(s, t)",
    );
    let rate = root(|rate| PI.sqrt() * rate * (rate * rate).exp() * erf(rate) - 2.0 / 58.0, 0.0, 1.0);
    assert_near(last_scalar(&solution, "s"), 5e-4 - 2.0 * rate * (3e-12 * 86400_f64).sqrt(), 1e-8);
}

#[test]
fn lake_ice_follows_the_solution_of_neumann() {
    let stefan = 2100.0 * 10.0 / 3.34e5;
    let rate = root(|rate| rate * (rate * rate).exp() * erf(rate) - stefan / PI.sqrt(), 0.0, 1.0);
    let wanted = (0.15 / (2.0 * rate)).powi(2) * 917.0 * 2100.0 / 2.2;
    assert_near(end_time("lake-ice") / wanted, 1.0, 5e-5);
}

#[test]
fn catalyst_pellet_has_the_effectiveness_of_thiele() {
    let wanted = 3.0 * (5.0 / 5f64.tanh() - 1.0) / 25.0;
    assert_near(last_scalar(&example("catalyst-pellet"), "effectiveness"), wanted, 1e-5);
}

#[test]
fn egg_is_done_when_its_series_says() {
    let decay = PI * PI * 1.6e-7 / 0.022_f64.powi(2);
    let centre = |t: f64| 100.0 + 192.0 * series(|n| (n * PI).cos() * (-n * n * decay * t).exp());
    assert_near(end_time("egg"), root(|t| centre(t) - 65.0, 60.0, 1800.0), 0.03);
}

#[test]
fn soil_temperature_follows_the_integral_of_duhamel() {
    let (kappa, depth, step) = (1.8e-3, 0.1_f64, 1e-3);
    let response = |age: f64| {
        depth / (4.0 * PI * kappa * age.powi(3)).sqrt() * (-depth * depth / (4.0 * kappa * age)).exp()
    };
    let ages = (1..96_000).map(|k| f64::from(k) * step);
    let wanted: f64 = ages.map(|age| 8.0 * (PI * (96.0 - age) / 12.0).sin() * response(age) * step).sum();
    // The table is rounded to 0.01 degrees.
    assert_near(last_scalar(&example("soil-temperature"), "probe"), 15.0 + wanted, 0.01);
}
