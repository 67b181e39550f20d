use std::f64::consts::PI;

use serde_json::Value;

use super::{ask, assert_all_near, column, example};
use crate::support::{Folder, assert_near, number};

fn kinds(json: &Value) -> Vec<&str> {
    json["points"].as_array().unwrap().iter().map(|point| point["kind"].as_str().unwrap()).collect()
}

#[test]
fn bratus_slab_folds_once_and_is_unstable_beyond() {
    let json = ask(&example("ignition"), "branch --vary lam=0:4");
    assert_eq!(kinds(&json), ["fold"]);
    assert_near(number(&json["points"][0]["lam"]), 3.513_830_719, 1e-7);
    assert_near(number(&json["points"][0]["centre"]), 1.186_842_169, 1e-5);
    for row in json["rows"].as_array().unwrap() {
        let (lam, centre) = (number(&row["lam"]), number(&row["centre"]));
        assert_near(lam, 8.0 * (-centre).exp() * (0.5 * centre).exp().acosh().powi(2), 1e-5 * lam);
        assert_eq!(row["unstable"], u32::from(centre > 1.186_842));
    }
    assert_eq!(json["end"], "runs off");
}

#[test]
fn bratus_cylinder_and_sphere_fold_where_frank_kamenetskii_says() {
    let text = "param lam = 1; param m = 1; r in [0, 1]; u_rr + m/r*u_r + lam*exp(u) = 0; u(1) = 0; report top = u(0)";
    let cylinder = ask(text, "branch --vary lam=0.5:4");
    assert_all_near(&column(&cylinder["points"], "lam"), &[2.0], 1e-7);
    assert_all_near(&column(&cylinder["points"], "top"), &[4f64.ln()], 1e-5);
    assert!(cylinder["rows"][0].get("unstable").is_none());
    let sphere = ask(text, "branch --vary lam=0:4 --set m=2");
    assert_all_near(&column(&sphere["points"], "lam")[..3], &[3.321_992, 1.664_156, 2.108_541], 1e-5);
    assert!(kinds(&sphere).iter().all(|&kind| kind == "fold"));
}

#[test]
fn the_brusselator_has_its_turing_and_hopf_points() {
    let json = ask(&example("brusselator"), "branch --vary B=2:6");
    let turing = |n: f64| {
        let square = (n * PI / 4.0).powi(2);
        1.5 + square + 0.5 / square
    };
    assert_eq!(kinds(&json), ["branch", "branch", "hopf"]);
    assert_all_near(&column(&json["points"], "B"), &[turing(1.0), turing(2.0), 5.0], 1e-6);
    assert_near(number(&json["points"][2]["frequency"]), 2.0, 1e-6);
    assert_eq!(column(&json["rows"], "unstable").last(), Some(&4.0));
}

/// The complete elliptic integral of the first kind, by the arithmetic-geometric mean.
fn elliptic(modulus: f64) -> f64 {
    let mean = (0..20).fold((1.0, (1.0 - modulus * modulus).sqrt()), |(a, b): (f64, f64), _| {
        (0.5 * (a + b), (a * b).sqrt())
    });
    0.5 * PI / mean.0
}

#[test]
fn a_switch_follows_either_half_of_eulers_elastica() {
    let text =
        "param P = 1; x in [0, 1]; a_xx + P*sin(a) = 0; a_x(0) = a_x(1) = 0; guess a = 0; report tip = a(0)";
    assert_all_near(
        &column(&ask(text, "branch --vary P=1:100")["points"], "P"),
        &[1.0, 4.0, 9.0].map(|k| k * PI * PI),
        1e-6,
    );
    for sign in [1, -1] {
        let json = ask(text, &format!("branch --vary P=1:20 --switch {sign}"));
        let (loads, tips) = (column(&json["rows"], "P"), column(&json["rows"], "tip"));
        assert!(loads.last() == Some(&20.0) && tips.iter().all(|tip| tip * f64::from(sign) > 0.0));
        let exact: Vec<f64> = tips.iter().map(|tip| 4.0 * elliptic((0.5 * tip).sin()).powi(2)).collect();
        assert_all_near(&loads, &exact, 1e-5);
    }
}

#[test]
fn the_length_of_the_domain_may_be_the_param() {
    let text =
        "param L = 1; x in [0, L]; t in [0, 1]; u_t = u_xx + u*(1 - u); u(x, 0) = 0; u(0, t) = u(L, t) = 0";
    assert_all_near(&column(&ask(text, "branch --vary L=1:7")["points"], "L"), &[PI, 2.0 * PI], 1e-7);
    let living = ask(text, "branch --vary L=1:7 --switch 1");
    assert!(column(&living["rows"], "unstable").iter().all(|&count| count == 0.0));
    assert!(column(&living["rows"], "maximum(u)").is_sorted() && living["end"] == "range");
}

#[test]
fn a_double_eigenvalue_on_a_ring_is_one_branch_point_with_a_pattern() {
    let text =
        "param q = 0; x in [0, 2*pi] periodic; t in [0, 1]; u_t = -(u_xx + q*u - u^3)_xx; u(x, 0) = 0.2
                report mean = integral(u)/(2*pi); report top = maximum(u)";
    let uniform = ask(text, "branch --vary q=0:2");
    assert_all_near(&column(&uniform["points"], "q"), &[1.12], 1e-5);
    assert_eq!(column(&uniform["rows"], "unstable").last(), Some(&2.0));
    let pattern = ask(text, "branch --vary q=0:2 --switch 1");
    assert!(column(&pattern["rows"], "mean").iter().all(|mean| (mean - 0.2).abs() < 1e-6));
    assert!(column(&pattern["rows"], "top").last() > Some(&1.0) && pattern["end"] == "range");
}

#[test]
fn a_conserved_amount_follows_the_param_in_the_data() {
    let text = "param m = 1; x in [0, 1]; t in [0, 1]; u_t = u_xx - u^2 + b; b_t = integral(u^2) - b
                u_x(0, t) = u_x(1, t) = 0; u(x, 0) = 2*m*x; b(0) = 0";
    let rows = &ask(text, "branch --vary m=1:6")["rows"];
    let exact: Vec<f64> = column(rows, "m").iter().map(|m| m + 0.5 - (m + 0.25).sqrt()).collect();
    assert_all_near(&column(rows, "b"), &exact, 1e-6);
}

#[test]
fn a_lost_branch_keeps_its_rows() {
    let folder = Folder::with_problem(
        "param a = 2; x in [0, 1]; u_xx = sqrt(a - 1); u(0) = u(1) = 0; report mid = u(0.5)",
    );
    let outcome = folder
        .escarp("branch problem.pde --vary a=2:0 --json --out rows.csv")
        .exits(1)
        .says("the branch was lost at a = 1");
    assert_eq!(outcome.json()["status"], "failed");
    assert!(folder.read("rows.csv").lines().count() > 10);
}

#[test]
fn bad_requests_are_named() {
    let folder = Folder::with_problem(&example("ignition"));
    folder.escarp("branch problem.pde --vary lam=0:0.1:4").exits(2).says("the two ends of its range");
    folder.escarp("branch problem.pde --vary lam=1:1").exits(2).says("has no length");
    folder.escarp("branch problem.pde --vary lamb=0:1").exits(2).says("there is no param `lamb`");
    folder.escarp("branch problem.pde --vary lam=3:4 --switch 1").exits(2).says("point 1 is a fold");
    folder.escarp("branch problem.pde --vary lam=0:1 --switch 1").exits(2).says("there is no point 1");
}

#[test]
fn a_membrane_ends_where_it_touches_down() {
    let text =
        "param lam = 0; param m = 0; r in [0, 1]; u_rr + m/r*u_r + lam/(1 - u)^2 = 0; u_r(0) = 0; u(1) = 0
                guess u = 0; report gap = 1 - u(0)";
    // The pull-in values of Pelesko and Bernstein.
    for (m, fold) in [(0, 0.350_004), (1, 0.789_229)] {
        let json = ask(text, &format!("branch --vary lam=0:1 --set m={m}"));
        assert_near(number(&json["points"][0]["lam"]), fold, 1e-6);
        assert!(kinds(&json).iter().all(|&kind| kind == "fold") && json["end"] == "singular");
        let gaps = column(&json["rows"], "gap");
        assert!(gaps.iter().all(|&gap| gap > 0.0) && gaps.last() < Some(&1e-3));
    }
}

#[test]
fn the_layer_of_falkner_and_skan_separates_at_hartrees_value() {
    let text =
        "param b = 0; x in [0, inf]; f_xxx + f*f_xx + b*(1 - f_x^2) = 0; f(0) = 0; f_x(0) = 0; f_x(inf) = 1
                guess f = x - 1 + exp(-x); report shear = f_xx(0)";
    let json = ask(text, "branch --vary b=0:-0.3");
    assert_near(number(&json["rows"][0]["shear"]), 0.469_600, 1e-6);
    assert_all_near(&column(&json["points"], "b"), &[-0.198_837_7], 1e-6);
}

#[test]
fn a_pulse_that_can_slide_has_a_branch() {
    let text =
        "param a = 1; x in [-inf, inf]; t in [0, 1]; u_t = u_xx - a*u + u^2; u(x, 0) = 1.4*sech(x/2)^2";
    let json = ask(text, "branch --vary a=1:4");
    let heights: Vec<f64> = column(&json["rows"], "a").iter().map(|a| 1.5 * a).collect();
    assert_all_near(&column(&json["rows"], "maximum(u)"), &heights, 1e-5);
    assert!(kinds(&json).is_empty() && column(&json["rows"], "unstable").iter().all(|&count| count == 1.0));
}

#[test]
fn a_narrow_coefficient_that_starts_from_zero_is_seen() {
    let text = "param a = 0; x in [-300, 500]; t in [0, 1]; u_t = u_xx - u + a*sech(x)^2*u - u^3
                u(-300, t) = u(500, t) = 0; u(x, 0) = 0";
    assert_all_near(&column(&ask(text, "branch --vary a=0:3")["points"], "a"), &[2.0], 1e-6);
}

#[test]
fn a_switch_from_zero_finds_the_size_of_the_field() {
    for unit in [1e-20, 1e24] {
        let text = format!(
            "param P = 1; x in [0, 1]; a_xx + P*{unit:e}*sin(a/{unit:e}) = 0; a_x(0) = a_x(1) = 0; guess a = 0
             report tip = a(0)/{unit:e}"
        );
        let tip = *column(&ask(&text, "branch --vary P=1:20 --switch 1")["rows"], "tip").last().unwrap();
        assert_near(4.0 * elliptic((0.5 * tip).sin()).powi(2), 20.0, 1e-4);
    }
}
