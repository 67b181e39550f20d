//! Regions, sides and interfaces.

use std::f64::consts::PI;

use escarp::{Problem, Status};
use libm::{erf, erfc};

use crate::support::{Folder, assert_near, example, last, last_scalar, number, quietly, solve};

#[test]
fn the_skin_patch_loses_no_drug() {
    let solution = example("skin-patch");
    let [left, in_skin, absorbed] = ["left", "in_skin", "absorbed"].map(|name| last_scalar(&solution, name));
    assert!(absorbed > 0.1 && left > 0.1);
    assert_near(left + in_skin + absorbed, 1.0, 2e-5);
    assert_near(last(&solution, "c", 100.0) / last(&solution, "c", 100.0 - 1e-9), 5.0, 1e-6);
}

#[test]
fn resistances_in_series_add_up() {
    let solution = quietly(
        "param n = 12; x in [0, n]; T(0) = 1; T(n) = 0
         (j*T_x)_x = 0  for j in 1:n, x in [j - 1, j]
         -(j*T_x)(j-) = 2*(T(j-) - T(j+))  for j in 1:n - 1
         report flux = -T_x(0); report after = T(1+)",
    );
    let resistance = (1..=12).map(|j| 1.0 / f64::from(j)).sum::<f64>() + 5.5;
    assert_near(last_scalar(&solution, "flux"), 1.0 / resistance, 1e-9);
    assert_near(last_scalar(&solution, "after"), 1.0 - 1.5 / resistance, 1e-9);
    assert_near(last(&solution, "T", 1.0), 1.0 - 1.5 / resistance, 1e-9);
}

#[test]
fn one_condition_replaces_the_value_or_the_flux() {
    let middle = |condition: &str| {
        let text = format!("x in [0, 2]; (if(x < 1, 1, 3)*u_x)_x = 0; u(0) = 1; u(2) = 0; {condition}");
        let solution = quietly(&format!("{text}; report a = u(1-); report b = u(1+)"));
        ["a", "b"].map(|name| last_scalar(&solution, name))
    };
    for (condition, wanted) in [
        ("u(1+) = 2*u(1-)", [1.0 / 7.0, 2.0 / 7.0]),
        ("u(1) = 0.6", [0.6, 0.6]),
        ("3*u_x(1+) - u_x(1-) = 4*u(1)", [0.125, 0.125]),
        ("at x = 1-: u = 0.5; at x = 1+: u_x = -2", [0.5, 2.0]),
        ("guess K = 1; u(1+) = K*u(1-); u_x(0) = -0.6", [0.4, 0.2]),
    ] {
        middle(condition).into_iter().zip(wanted).for_each(|(got, wanted)| assert_near(got, wanted, 1e-8));
    }
}

#[test]
fn an_inner_condition_first_serves_a_scalar_or_a_missing_end() {
    let solution = quietly("x in [0, 1]; u_xx = -q; u(0) = u(1) = 0; u(0.5) = 1; guess q = 1");
    assert_near(last_scalar(&solution, "q"), 8.0, 1e-8);
    let solution =
        quietly("x in [0, 2]; u_xx = 0 for x in [0, 1]; u_xx = 2 for x in [1, 2]; u(0) = 0; u(1) = 1");
    assert_near(last(&solution, "u", 2.0), 3.0, 1e-8);
}

#[test]
fn a_field_is_missing_outside_its_region_and_measures_keep_to_it() {
    let text = "x in [0, 3]; t in [0, 1]; u_t = u_xx; u(x, 0) = 1; u_x(0, t) = u_x(3, t) = 0
        b_t = -u*b for x in [1, 2]; b(x, 0) = x; m_t = integral(b) + maximum(b); m(0) = 0
        report amount = integral(b); report least = minimum(b); report at = argmax(b); report both = u*b
        report padded = integral(if(1 < x < 2, b, 1)); report dose = integral(integral(b, t))";
    let (solution, decay) = (quietly(text), (-1_f64).exp());
    for (name, wanted) in [
        ("amount", 1.5 * decay),
        ("least", decay),
        ("at", 2.0),
        ("padded", 2.0 + 1.5 * decay),
        ("dose", 1.5 * (1.0 - decay)),
        ("m", 3.5 * (1.0 - decay)),
    ] {
        assert_near(last_scalar(&solution, name), wanted, 3e-5);
    }
    for name in ["b", "both"] {
        assert!(last(&solution, name, 0.999).is_nan() && last(&solution, name, 2.001).is_nan());
        [1.0, 2.0].into_iter().for_each(|x| assert_near(last(&solution, name, x), x * decay, 2e-5));
    }
}

/// Neumann's solution: a melt that starts from nothing, at the wall of a cold solid.
#[test]
fn a_front_between_two_phases_follows_neumann() {
    let k: f64 = 0.4;
    let heat = |z: f64| (-z * z).exp() / PI.sqrt();
    let latent = (heat(k) / erf(k) - 2.0 * 0.5 * heat(k / 2.0) / (2.0 * erfc(k / 2.0))) / k;
    for equations in [
        "T_t = T_xx for x in [0, s]; 0.5*T_t = (2*T_x)_x for x in [s, 30]; T(s, t) = 0",
        "if(x < s, 1, 0.5)*T_t = (if(x < s, 1, 2)*T_x)_x; T(s-, t) = T(s+, t) = 0",
    ] {
        let solution = quietly(&format!(
            "x in [0, 30]; t in [0, 1]; {equations}; {latent}*s_t = 2*T_x(s+, t) - T_x(s-, t)
             T(x, 0) = -0.5; s(0) = 0; T(0, t) = 1; T(30, t) = -0.5; report rate = T_t(0.3, t); report melt = T(s, t) + 1"
        ));
        assert_near(last_scalar(&solution, "s"), 2.0 * k, 3e-5);
        assert_near(last(&solution, "T", 0.3), 1.0 - erf(0.15) / erf(k), 3e-5);
        assert_near(last(&solution, "T", 2.0), -0.5 + 0.5 * erfc(0.5) / erfc(k / 2.0), 3e-5);
        assert_near(last_scalar(&solution, "rate"), 0.15 * heat(0.15) / erf(k), 3e-5);
    }
}

#[test]
fn a_region_that_shrinks_to_nothing_ends_the_run() {
    let text =
        "x in [0, 1]; t in [0, 3]; u_t = u_xx; u(x, 0) = x; u(0, t) = 0; u(1, t) = 1; u(0.5 + t/4, t) = 1";
    let solution = Problem::parse(text).unwrap().solve().unwrap();
    let message = solution.message().unwrap();
    assert!(
        solution.status() == Status::Failed && message.contains("at t = 2 near x = 1: a region shrinks"),
        "{message}"
    );
}

#[test]
fn an_interface_may_sweep_over_what_does_not_diffuse() {
    let solution = quietly(
        "x in [0, 1]; t in [0, 1]; let s = 0.3 + 0.4*t; u(x, 0) = 1 + x
         u_t = -u for x in [0, s]; u_t = -u for x in [s, 1]",
    );
    [0.1, 0.5, 0.9]
        .into_iter()
        .for_each(|x| assert_near(last(&solution, "u", x), (1.0 + x) / 1_f64.exp(), 2e-5));
}

#[test]
fn flows_waves_and_beams_cross_an_interface() {
    let flow = quietly(
        "x in [0, 2]; t in [0, 3]; u(x, 0) = 0; u(0, t) = sin(t)^4
         u_t + u_x = 0 for x in [0, 1]; u_t + (2*u)_x = 0 for x in [1, 2]",
    );
    assert_near(last(&flow, "u", 2.0), 0.5 * 1.5_f64.sin().powi(4), 3e-5);
    // A pulse enters a medium of twice the impedance, and of half the speed.
    let wave = quietly(
        "x in [-2, 2]; t in [0, 2]; let f = exp(-(5*(x + 1))^2); u(x, 0) = f; u_t(x, 0) = -f_x; u(-2, t) = u(2, t) = 0
         u_tt = u_xx for x in [-2, 0]; 4*u_tt = u_xx for x in [0, 2]",
    );
    assert_near(last(&wave, "u", 0.5), 2.0 / 3.0, 5e-5);
    assert_near(last(&wave, "u", -1.0), -1.0 / 3.0, 5e-5);
    let beam = quietly(
        "x in [0, 2]; w_xxxx = 1; w(0) = w(2) = w_xx(0) = w_xx(2) = 0; w(1) = 0; report moment = w_xx(1)",
    );
    assert_near(last_scalar(&beam, "moment"), 0.125, 1e-6);
}

#[test]
fn a_flow_that_starts_to_diffuse_meets_the_condition_of_danckwerts() {
    let root = 3.0 - 11_f64.sqrt();
    for (time, rate) in [("", "0"), ("; t in [0, 30]; c(x, 0) = 0", "c_t")] {
        let (at, inlet) = if time.is_empty() { ("", "1") } else { (", t", "1 - exp(-t^2)") };
        let solution = quietly(&format!(
            "x in [0, 6]{time}; {rate} + 3*c_x = 0 for x in [0, 1]; {rate} + 3*c_x = 0.5*c_xx - c for x in [1, 6]
             c(0{at}) = {inlet}; c_x(6{at}) = {root}*c(6{at})"
        ));
        assert_near(last(&solution, "c", 1.0), 3.0 / (3.0 - 0.5 * root), 2e-5);
    }
}

#[test]
fn a_fixed_probe_follows_the_region_that_holds_it() {
    let solution = quietly(
        "x in [0, 1]; t in [0, 1]; let s = 0.3 + 0.4*t; u_xx = 0; u(0, t) = u(1, t) = 0; u(s, t) = s*(1 - s)
         m_t = u(0.5, t); m(0) = 0",
    );
    assert_near(last_scalar(&solution, "m"), 0.2, 1e-5);
}

#[test]
fn a_named_flux_an_axis_and_a_ring_have_interfaces_too() {
    let named = quietly(
        "x in [0, 2]; t in [0, 30]; u_t + q_x = 0; q = -if(x < 1, 1, 3)*u_x; u(x, 0) = 0
         u(0, t) = 1; u(2, t) = 0; u(1+, t) = 2*u(1-, t)",
    );
    assert_near(last(&named, "u", 1.0), 2.0 / 7.0, 2e-5);
    let pellet = quietly(
        "r in [0, 2]; (r^2*T_r)_r/r^2 = -6 for r in [0, 1]; (4*r^2*T_r)_r/r^2 = 0 for r in [1, 2]; T(2) = 0
         -T_r(1-) = 5*(T(1-) - T(1+))",
    );
    assert_near(last(&pellet, "T", 0.0), 1.0 + 0.4 + 0.25, 2e-5);
    let ring = quietly(
        "x in [0, 3] periodic; t in [0, 20]; u_t = u_xx; u(x, 0) = 1; u(1+, t) = 2*u(1-, t); u(2-, t) = 2*u(2+, t)",
    );
    [(0.2, 0.75), (1.5, 1.5), (3.2, 0.75)]
        .into_iter()
        .for_each(|(x, u)| assert_near(last(&ring, "u", x), u, 2e-5));
}

#[test]
fn a_free_constant_is_fixed_across_regions() {
    let solution = quietly("x in [0, 2]; u_xx = 0; u_x(0) = u_x(2) = 0; u(1+) = 3*u(1-); integral(u) = 1");
    assert_near(last(&solution, "u", 1.5), 0.75, 1e-8);
}

const CELLS: &str = "param K = 3; x in [0, 2]; u_t = u_xx; u(1+, t) = K*u(1-, t); u_x(2, t) = 0
    b_t = 1 for x in [0, 1]; b(x, 0) = 0";

#[test]
fn actions_and_steady_starts_keep_the_jump() {
    let dosed = quietly(&format!(
        "{CELLS}; t in [0, 40]; u_x(0, t) = 0; u(x, 0) = 1 for x in [0, 1]; u(x, 0) = 3 for x in [1, 2]
        when t = 1: u = u + 2, b = 2*b; when u(1+, t) > 5.9: b = b + 100"
    ));
    assert_near(last(&dosed, "u", 1.5), 6.0, 1e-4);
    assert_near(last(&dosed, "b", 0.5), 141.0, 1e-3);
    let resting = quietly(&format!("{CELLS}; t in [0, 1]; u(0, t) = 2; u(x, 0) = steady"));
    assert_near(resting.sample("u", 0, &[1.5]).unwrap()[0], 6.0, 1e-6);
}

#[test]
fn files_and_studies_know_what_is_missing() {
    let text = format!("{CELLS}; t in [0, 20]; u_x(0, t) = 0; u(x, 0) = 2; report right = u(1+, t)");
    let folder = Folder::with_problem(&text);
    folder
        .escarp("run problem.pde --out end.state --out page.html --out all.npz --out u.svg --verify")
        .exits(0);
    folder.escarp("run problem.pde --from end.state --points 0.5,1.5 --times 20 --out u.csv").exits(0);
    let table = folder.read("u.csv");
    let rows: Vec<Vec<f64>> = table
        .lines()
        .skip(1)
        .map(|row| row.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect())
        .collect();
    assert!(table.starts_with("t,x,u,b,right") && rows[1][3].is_nan(), "{table}");
    assert_near(rows[0][3], 40.0, 1e-4);
    assert_near(rows[1][2], 3.0, 1e-4);
    let summary = folder.escarp("run problem.pde --set K=1 --json").exits(0).json();
    assert_near(number(&summary["reports"]["right"][10]), 2.0, 1e-6);
    assert!(folder.escarp("show problem.pde").exits(0).stdout.contains("u2 is u for x in [1, 2]"));
    folder.escarp("run problem.pde --method lines").exits(2).says("cannot take regions or interfaces");
}

#[test]
fn the_repl_replaces_a_statement_of_the_same_region_or_interface() {
    let folder = Folder::with_problem(
        "x in [0, 2]\nu_xx = 1 for x in [0, 1]\nu_xx = 0 for x in [1, 2]\nu(0) = 1; u(2) = 0\nu(1+) = 2*u(1-)",
    );
    folder.write("edits", "load problem.pde\nu_xx = 0 for x in [0, 1]\nu(1+) = 3*u(1-)\nsave edited.pde\n");
    let script = std::fs::File::open(folder.path("edits")).unwrap();
    assert!(folder.command("").stdin(script).output().unwrap().status.success());
    assert_near(last(&quietly(&folder.read("edited.pde")), "u", 1.0), 0.75, 1e-8);
}

#[test]
fn the_repl_makes_no_interface_of_a_former_end() {
    let folder =
        Folder::with_problem("x in [0, 1]; t in [0, 30]\nu_t = u_xx\nu(x, 0) = 0\nu(0, t) = 0\nu(1, t) = 5");
    folder.write("edits", "load problem.pde\nx in [0, 2]\nu(2, t) = 2\nsave edited.pde\n");
    let script = std::fs::File::open(folder.path("edits")).unwrap();
    assert!(folder.command("").stdin(script).output().unwrap().status.success());
    assert_near(last(&quietly(&folder.read("edited.pde")), "u", 1.0), 1.0, 2e-5);
}

#[test]
fn a_stop_may_come_just_as_a_region_closes() {
    for test in ["s >= 1", "s = 1", "1 - s < 0"] {
        let solution = solve(&format!(
            "x in [0, 1]; t in [0, 2]; u_t = u_xx for x in [0, s]; u_t = (2*u_x)_x for x in [s, 1]
             u(x, 0) = x; u(0, t) = 0; u_x(1, t) = 0; s_t = 1 + s; s(0) = 0.25; stop when {test}"
        ));
        assert_near(solution.times()[solution.times().len() - 1], 1.6_f64.ln(), 1e-5);
    }
}

#[test]
fn a_layer_of_no_thickness_is_left_out() {
    for layers in [
        "T_t = T_xx for x in [d, 1]; T_t = (0.1*T_x)_x for x in [0, d]",
        "T_t = T_xx for x in [0, 0.4]; T_t = (0.1*T_x)_x for x in [0.4, 0.4 + d]; T_t = T_xx for x in [0.4 + d, 1]",
    ] {
        let solution = quietly(&format!(
            "param d = 0; x in [0, 1]; t in [0, 0.1]; {layers}; T(x, 0) = sin(pi*x); T(0, t) = T(1, t) = 0"
        ));
        assert_near(last(&solution, "T", 0.5), (-0.1 * PI * PI).exp(), 1e-5);
    }
}

#[test]
fn two_scales_grow_from_nothing() {
    let solution = quietly(
        "x in [0, b]; t in [0, 1]; c_t = (c_x)_x for x in [0, a]; c_t = (0.5*c_x)_x for x in [a, b]
         a(0) = 0; b(0) = 0; c(x, 0) = 0; c(0, t) = 1; c(a-, t) = 0.7; c(a+, t) = 0.5; c(b, t) = 0.2
         0.2*a_t = 0.5*c_x(a+, t) - c_x(a-, t); 0.2*b_t = -0.5*c_x(b, t)",
    );
    // In each the profile is an error function, which falls by 0.3.
    let [a, b] = ["a", "b"].map(|name| last_scalar(&solution, name));
    let flux = |d: f64, [from, to]: [f64; 2], x: f64| {
        let width = 2.0 * d.sqrt();
        0.3 * (d / PI).sqrt() * (-(x / width).powi(2)).exp() / (erf(to / width) - erf(from / width))
    };
    assert_near(0.1 * a, flux(1.0, [0.0, a], a) - flux(0.5, [a, b], a), 1e-5);
    assert_near(0.1 * b, flux(0.5, [a, b], b), 1e-5);
}

#[test]
fn a_coating_may_lie_on_a_half_space() {
    let solution = quietly(
        "x in [0, inf]; t in [0, 1]; T_t = (0.1*T_x)_x for x in [0, 0.2]; T_t = T_xx for x in [0.2, inf]
         T(x, 0) = 0; T(0, t) = 1; T(inf, t) = 0",
    );
    let root = 0.1_f64.sqrt();
    let reflection = (1.0 - root) / (1.0 + root);
    let images: f64 = (0..20).map(|n| reflection.powi(n) * erfc(f64::from(2 * n + 1) * 0.1 / root)).sum();
    assert_near(last(&solution, "T", 0.2), (1.0 - reflection) * images, 1e-5);
}
