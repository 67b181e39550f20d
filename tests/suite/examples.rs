//! The core examples, each against a value that is known without them.

use std::f64::consts::PI;

use libm::{erf, erfc};

use crate::support::{Folder, assert_near, example, last, last_scalar};

#[test]
fn burgers_follows_the_formula_of_cole_and_hopf() {
    let (eps, t) = (1e-3, 2.0);
    let exact = |x: f64| {
        let places = (-30_000..=30_000).map(|k| f64::from(k) * 1e-4);
        let exponent = |y: f64| -((1.0 - (PI * y).cos()) / PI + (x - y).powi(2) / (2.0 * t)) / (2.0 * eps);
        let top = places.clone().map(exponent).fold(f64::MIN, f64::max);
        let weight = |y: f64| (exponent(y) - top).exp();
        places.clone().map(|y| (x - y) / t * weight(y)).sum::<f64>() / places.map(weight).sum::<f64>()
    };
    let solution = example("burgers");
    for x in [0.3, 0.9, 0.99, 0.998] {
        assert_near(last(&solution, "u", x), exact(x), 3e-5);
    }
}

#[test]
fn quench_follows_the_first_term_of_its_series() {
    // The first root of z tan z = Bi, for a Biot number of 1.
    let root: f64 = 0.860_333_589;
    let fourier = 40.0 / 3.6e6 * 120.0 / 0.02_f64.powi(2);
    let core = 790.0 * 4.0 * root.sin() / (2.0 * root + (2.0 * root).sin()) * (-root * root * fourier).exp();
    let solution = example("quench");
    assert_near(last_scalar(&solution, "core"), 60.0 + core, 0.02);
    assert_near(last_scalar(&solution, "surface"), 60.0 + core * root.cos(), 0.02);
}

#[test]
fn black_scholes_follows_its_formula() {
    let normal = |z: f64| 0.5 * erfc(-z / 2f64.sqrt());
    let (d1, d2) = (0.35, 0.15);
    let solution = example("black-scholes");
    assert_near(
        last_scalar(&solution, "price"),
        100.0 * ((-0.05f64).exp() * normal(-d2) - normal(-d1)),
        2e-3,
    );
    assert_near(last_scalar(&solution, "delta"), -normal(-d1), 1e-4);
    assert_near(last_scalar(&solution, "gamma"), (-0.5 * d1 * d1).exp() / (2.0 * PI).sqrt() / 20.0, 1e-5);
}

#[test]
fn fisher_travels_at_its_exact_speed() {
    assert_near(last_scalar(&example("fisher"), "front"), 100.0 / 6f64.sqrt(), 3e-3);
}

#[test]
fn cottrell_follows_his_law() {
    let solution = example("cottrell");
    for (t, current) in solution.times().iter().zip(solution.series("current").unwrap()) {
        assert_near(current / (96_485.33 * 5.0 * (1e-9 / (PI * t)).sqrt()), 1.0, 1e-4);
    }
}

#[test]
fn nerve_reaches_huxleys_speed() {
    let front = example("nerve").series("front").unwrap();
    assert_near((front[10] - front[8]) / 20.0, 0.5 / 2f64.sqrt(), 1e-4);
}

#[test]
fn plume_follows_the_formula_of_ogata_and_banks_with_decay() {
    let (v, d, x, t) = (0.2_f64, 0.4, 100.0, 730.0_f64);
    let w = (v * v + 4e-3 * d).sqrt();
    let term = |w: f64| 0.5 * (x * (v - w) / (2.0 * d)).exp() * erfc((x - w * t) / (2.0 * (d * t).sqrt()));
    assert_near(last_scalar(&example("plume"), "well"), term(w) + term(-w), 3e-5);
}

#[test]
fn consolidation_follows_terzaghis_series() {
    let solution = example("consolidation");
    let modes = (0..50).map(|m| PI * (f64::from(m) + 0.5));
    let settled = |t: f64| 1.0 - modes.clone().map(|m| 2.0 / (m * m) * (-m * m * t / 8.0).exp()).sum::<f64>();
    for (&t, got) in solution.times().iter().zip(solution.series("settled").unwrap()).skip(1) {
        assert_near(got, settled(t), 3e-5);
    }
}

#[test]
fn reaction_front_lies_where_the_difference_diffuses_to_zero() {
    let front = last_scalar(&example("reaction-front"), "front");
    assert_near(erf(front / 8f64.sqrt()), 1.0 / 3.0, 1e-4);
}

#[test]
fn every_listed_example_can_be_saved_and_checked_elsewhere() {
    let folder = Folder::with_problem("");
    let list = folder.escarp("examples").exits(0).stdout;
    let names: Vec<_> = list.lines().skip(1).filter_map(|line| line.split_whitespace().next()).collect();
    assert!(names.contains(&"burgers") && names.iter().any(|name| name.starts_with("papers/")));
    for name in names {
        folder.escarp(&format!("examples {name} --save")).exits(0);
        let checked = folder.escarp(&format!("check {}.pde", name.rsplit('/').next().unwrap())).exits(0);
        assert_eq!(checked.stderr, "", "{name} has warnings");
    }
    folder.escarp("examples burger").exits(2).says("did you mean `burgers`?");
}
