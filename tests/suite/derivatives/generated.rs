//! Problems of every kind, with params drawn at random, against central differences of far tighter solves.

use escarp::{Problem, Solution};

use super::Noise;
use crate::support::finish;

/// The differences are over this fraction of a param, and so err by about its square.
const SPACING: f64 = 1e-3;
const PLACES: [f64; 3] = [0.07, 0.33, 0.53];

/// A result at each output time after the start, and at each place.
fn values(solution: &Solution, name: &str) -> Vec<f64> {
    (0..solution.times().len()).flat_map(|i| solution.sample(name, i, &PLACES).unwrap()).collect()
}

fn check(group: &str, seed: u64) {
    let (mut noise, mut count) = (Noise(seed), 0);
    for text in include_str!("kinds.txt").split("\n\n").filter(|text| text.starts_with(&format!("# {group}")))
    {
        let mut problem = Problem::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let names: Vec<String> = problem.params().into_iter().map(|param| param.0.to_owned()).collect();
        let value = |problem: &Problem, k: usize| problem.params()[k].1;
        problem.set(&names[0], value(&problem, 0) * (0.95 + 0.1 * noise.uniform())).unwrap();
        let mut tight = problem.clone();
        tight.set_method("auto(tol = 1e-8, recheck = off)").unwrap();
        problem.set_derivatives(&names.iter().map(String::as_str).collect::<Vec<_>>()).unwrap();
        let solution = finish(&problem);
        assert_eq!(solution.warnings(), [""; 0], "{text}");
        for (k, param) in names.iter().enumerate() {
            let size = value(&tight, k);
            let sides = [-SPACING, SPACING].map(|share| {
                let mut nearby = tight.clone();
                nearby.set(param, size * (1.0 + share)).unwrap();
                finish(&nearby)
            });
            for name in sides[0].names() {
                let [below, above] = sides.each_ref().map(|side| values(side, name));
                let wanted: Vec<f64> =
                    below.iter().zip(&above).map(|(a, b)| (b - a) / (2.0 * SPACING)).collect();
                let largest = |all: &[f64]| all.iter().fold(0.0, |most: f64, own| most.max(own.abs()));
                let allowed = 3e-4 * largest(&wanted) + 3e-5 * largest(&above);
                for (got, wanted) in
                    values(&solution, &format!("derivative({name}, {param})")).into_iter().zip(wanted)
                {
                    let is_right = (got * size - wanted).abs() <= allowed || got.is_nan() && wanted.is_nan();
                    assert!(is_right, "`{name}` by `{param}`: got {got}, wanted {}\n{text}", wanted / size);
                    count += 1;
                }
            }
        }
    }
    assert!(count > 0);
}

#[test]
fn params_in_the_terms() {
    check("terms", 1);
}

#[test]
fn equations_of_other_orders() {
    check("orders", 2);
}

#[test]
fn params_that_move_places() {
    check("places", 3);
}

#[test]
fn params_that_move_times() {
    check("times", 4);
}

#[test]
fn steady_states_and_spectra() {
    check("steady", 5);
}

#[test]
fn regions_and_their_interfaces() {
    check("regions", 6);
}

#[test]
fn complex_fields() {
    check("complex", 7);
}

#[test]
fn infinite_domains() {
    check("infinite", 8);
}

#[test]
fn point_sources_and_impulses() {
    check("deltas", 9);
}

#[test]
fn spectra_of_every_kind() {
    check("spectra", 10);
}
