use std::f64::consts::TAU;

use nalgebra::{Complex, ComplexField};
use serde_json::Value;

use super::{ask, assert_all_near, column, example};
use crate::support::{Folder, number};

/// `exact` takes `2 pi i f`.
#[track_caller]
fn assert_response(json: &Value, name: &str, exact: impl Fn(Complex<f64>) -> Complex<f64>) {
    for row in json["rows"].as_array().unwrap() {
        let got = Complex::new(number(&row[format!("re({name})")]), number(&row[format!("im({name})")]));
        let wanted = exact(Complex::new(0.0, TAU * number(&row["frequency"]).max(1e-14)));
        assert!((got - wanted).modulus() <= 1e-5 * wanted.modulus(), "{row}: wanted {wanted}");
    }
}

/// `tanh(z)`, for a real part that may be large.
fn tanh(z: Complex<f64>) -> Complex<f64> {
    if z.re > 20.0 { 1.0.into() } else { z.tanh() }
}

#[test]
fn a_film_has_warburgs_impedance_up_to_the_thinnest_layers() {
    let json = ask(&example("warburg"), "response --input j --frequencies 0,logspace(-3,7,11)");
    let drop = 1e-4 / (1e-9 * 96_485.33);
    let resistance = 2478.96 / 96_485.33 * drop / (10.0 + drop);
    assert_response(&json, "E", |s| tanh((s * 10.0).sqrt()) / (s * 10.0).sqrt() * resistance);
    assert_eq!(json["rows"].as_array().unwrap().len(), 12);
}

#[test]
fn a_blocking_film_is_a_capacitor_and_reports_may_hold_rates_and_the_input() {
    let text = "param q = 0; param twice = 2*q; x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = 1
                u_x(0, t) = -q; u_x(1, t) = 0; report level = u(0, t)^2 + exp(500*twice); report rise = u_t(0, t)";
    let json = ask(text, "response --input q --frequencies 0.001,1,1000");
    let level = |s: Complex<f64>| (s.sqrt() * tanh(s.sqrt())).inv();
    assert_response(&json, "level", |s| level(s) * 2.0 + 1000.0);
    assert_response(&json, "rise", |s| level(s) * s);
}

#[test]
fn a_moving_end_answers_a_wave() {
    let text =
        "param q = 0.5; x in [0, s]; t in [0, 1]; u_t = u_xx; u(0, t) = 1; u(s, t) = 0; s_t = -u_x(s, t) - q
                s(0) = 1.5; u(x, 0) = 1 - x/1.5; report rise = u_t(1, t)";
    let json = ask(text, "response --input q --frequencies 0.01,0.3,5");
    let end = |s: Complex<f64>| -(s + s.sqrt() * 0.5 / tanh(s.sqrt() * 2.0)).inv();
    assert_response(&json, "s", end);
    assert_response(&json, "rise", |s| s * end(s) * 0.5 * s.sqrt().sinh() / (s.sqrt() * 2.0).sinh());
}

#[test]
fn a_string_answers_the_shaking_of_its_end() {
    let text = "param a = 0; x in [0, 1]; t in [0, 1]; u_tt + u_t = u_xx; u(x, 0) = 0; u_t(x, 0) = 0
                u(0, t) = 0; u(1, t) = a; report middle = u(0.5, t)";
    let json = ask(text, "response --input a --frequencies 0.1,0.5,7.3");
    assert_response(&json, "middle", |s| (((s * s + s).sqrt() * 0.5).cosh() * 2.0).inv());
}

#[test]
fn what_a_response_cannot_mean_is_said() {
    let folder = Folder::with_problem(
        "param L = 1; param V = 0; param k = 0; x in [0, L]; t in [0, 1]; u_t = u_xx + k*u + V; u(x, 0) = 0
         u(0, t) = u(L, t) = 0; let q = V - integral(u); report current = q_t",
    );
    let command = |rest: &str| folder.escarp(&format!("response problem.pde --frequencies 1 {rest}"));
    command("--input L").exits(2).says("moves an end");
    command("--input V").exits(2).says("stands under a time derivative");
    command("--input k --set k=20").exits(0).says("the steady state is unstable");
}

#[test]
fn the_analyses_are_commands_of_the_repl_and_have_figures() {
    let folder = Folder::with_problem(&example("ignition"));
    folder.write(
        "script",
        "load problem.pde\nstability 2 --out a.svg\nbranch lam=3:4 --out b.svg\nresponse lam logspace(0, 2, 3) --out c.svg\n",
    );
    let outcome =
        folder.command("repl").stdin(std::fs::File::open(folder.path("script")).unwrap()).output().unwrap();
    assert!(crate::support::Outcome::from(outcome).exits(0).stdout.contains("fold"));
    for (name, label) in [("a.svg", "imaginary part"), ("b.svg", "unstable"), ("c.svg", "-im(centre)")] {
        assert!(folder.read(name).contains(label), "{name}");
    }
}

#[test]
fn a_half_space_has_warburgs_impedance_and_a_wave_that_never_dies_gets_a_warning() {
    let text = "param j = 0; x in [0, inf]; t in [0, 1]; c_t = 1e-9*c_xx; -1e-9*c_x(0, t) = j; c(x, 0) = 1
                report wall = c(0, t)";
    assert_response(&ask(text, "response --input j --frequencies 1e-14,1,1e4"), "wall", |s| {
        (s * 1e-9).sqrt().inv()
    });
    let folder = Folder::with_problem(&format!("{text}; c(inf, t) = 1"));
    folder.escarp("response problem.pde --input j --frequencies 0").exits(0).says("does not die out");
}

#[test]
fn an_input_of_zero_may_have_any_scale() {
    for (end, slope) in [("1e24 + a", 1.0), ("tanh(a/1e-14)", 1e14), ("sinh(a/1e-14)", 1e14)] {
        let text = format!(
            "param a = 0; x in [0, 1]; t in [0, 1]; u_t = u_xx; u(0, t) = {end}; u_x(1, t) = 0; u(x, 0) = 0
             report far = u(1, t)"
        );
        assert_response(&ask(&text, "response --input a --frequencies 1"), "far", |s| {
            s.sqrt().cosh().inv() * slope
        });
    }
}

#[test]
fn a_point_source_may_start_from_nothing() {
    let cable = "param I = 0; x in [-inf, inf]; t in [0, 1]; V_t = V_xx - V + 2*I*delta(x - 0.3); V(x, 0) = 0
                 report v = V(0.3, t)";
    assert_response(&ask(cable, "response --input I --frequencies 0,10"), "v", |s| (s + 1.0).sqrt().inv());
    for range in ["0:1", "1:0"] {
        let json = ask(cable, &format!("branch --vary I={range}"));
        assert_all_near(&column(&json["rows"], "v"), &column(&json["rows"], "I"), 1e-5);
        assert_eq!(json["end"], "range");
    }
}
