use std::f64::consts::PI;

use escarp::Problem;

use super::{assert_reports, quietly};
use crate::support::{Folder, assert_near, example, finish, last, last_scalar};

#[test]
fn a_soliton_of_second_order_follows_satsuma_and_yajima() {
    let solution = example("fibre-soliton");
    for (t, power) in solution.times().iter().zip(solution.series("peak_power").unwrap()) {
        assert_near(
            power,
            16.0 * (10.0 + 6.0 * (4.0 * t).cos()) / (5.0 + 3.0 * (4.0 * t).cos()).powi(2),
            1e-3,
        );
    }
    assert_reports(&solution, &[("energy", 8.0)], 3e-5);
}

#[test]
fn only_what_a_complex_relation_determines_is_complex() {
    let solution = quietly(
        "x in [0, 2*pi] periodic; t in [0, 1]; i*E_t + E_xx = (n + level)*E; n_t = n_xx + abs(E)^2; w + w^3 = n
         E(x, 0) = exp(i*x); n(x, 0) = 0; level(0) = 0; when t = 0.5: level = 1, E = 2*E*i
         report norm = integral(conj(E)*E); report z = E(0, t)",
    );
    assert_eq!(solution.names(), ["re(E)", "im(E)", "n", "w", "level", "norm", "re(z)", "im(z)"]);
    let phase = PI / 2.0 - (1.0 + 0.125 + 0.75 + 0.5);
    assert_reports(
        &solution,
        &[("norm", 8.0 * PI), ("re(z)", 2.0 * phase.cos()), ("im(z)", 2.0 * phase.sin())],
        1e-4,
    );
}

#[test]
fn a_barrier_scatters_into_complex_scalars() {
    let solution = quietly(
        "x in [0, 1]; -psi_xx + 5*psi = 4*psi; psi(0) = 1 + R; psi_x(0) = 2*i*(1 - R); psi(1) = T; psi_x(1) = 2*i*T
         guess R = 0; guess T = 1; report passed = abs(T)^2; report all = abs(R)^2 + passed",
    );
    assert_reports(
        &solution,
        &[("passed", 1.0 / (1.0 + 25.0 / 16.0 * 1f64.sinh().powi(2))), ("all", 1.0)],
        1e-5,
    );
}

#[test]
fn a_complex_param_and_a_function_of_it_can_be_set() {
    let text = "param k = 1 + 2*i; let square(s) = s*s; x in [0, 1]; u_xx = square(k)*u; u(0) = 1; u_x(1) = -k*u(1); report size = abs(u(1))";
    let mut problem = Problem::parse(text).unwrap();
    assert_near(last(&finish(&problem), "im(u)", 0.5), -(-0.5f64).exp() * 1f64.sin(), 1e-5);
    problem.set("k", 2.0).unwrap();
    assert_near(last(&finish(&problem), "u", 0.5), (-1f64).exp(), 1e-5);
}

#[test]
fn the_elementary_functions_take_their_principal_values() {
    // At -0.7 + 0.4i, from Python's cmath.
    let table = [
        ("exp(z)", 0.457_385_354, 0.193_379_426),
        ("log(z)", -0.215_391_458, 2.622_446_539),
        ("log10(z)", -0.093_543_322, 1.138_914_061),
        ("sqrt(z)", 0.230_462_334, 0.867_820_769),
        ("sin(z)", -0.696_445_943, 0.314_160_707),
        ("cos(z)", 0.826_849_757, 0.264_613_913),
        ("tan(z)", -0.653_740_457, 0.589_163_295),
        ("sinh(z)", -0.698_701_858, 0.488_785_833),
        ("cosh(z)", 1.156_087_212, -0.295_406_408),
        ("tanh(z)", -0.668_737_899, 0.251_915_574),
        ("asin(z)", -0.672_843_742, 0.491_451_363),
        ("acos(z)", 2.243_640_069, -0.491_451_363),
        ("atan(z)", -0.662_908_832, 0.264_651_739),
        ("asinh(z)", -0.684_553_767, 0.327_467_954),
        ("acosh(z)", 0.491_451_363, 2.243_640_069),
        ("atanh(z)", -0.625_358_988, 0.579_192_943),
        ("sech(z)", 0.811_971_563, 0.207_477_083),
        ("z^1.3", -0.728_880_040, -0.199_831_903),
        ("z^-3", -0.025_489_304, -1.908_056_441),
        ("2^z", 0.592_063_106, 0.168_494_571),
        ("conj(z)/z", 0.507_692_308, 0.861_538_462),
    ];
    let reports =
        table.iter().enumerate().map(|(k, row)| format!("report r{k} = {}\n", row.0)).collect::<String>();
    let solution = quietly(&format!("let z = -0.7 + 0.4*i; x in [0, 1]; u_x = 0; u(0) = 1\n{reports}"));
    for (k, (_, re, im)) in table.into_iter().enumerate() {
        assert_reports(&solution, &[(&format!("re(r{k})"), re), (&format!("im(r{k})"), im)], 1e-7);
    }
}

#[test]
fn a_files_own_names_hide_the_new_ones() {
    let solution =
        quietly("param re = 2; x in [0, 1]; u_xx = re; u(0) = u(1) = 0; report i = u_x(1); report arg = 2*i");
    assert_reports(&solution, &[("arg", 2.0)], 1e-8);
}

#[test]
fn poiseuille_flow_has_orszags_unstable_mode() {
    let solution = quietly(
        "y in [-1, 1]; let U = 1 - y^2; (U - c)*(phi_yy - phi) - U_yy*phi = (phi_yyyy - 2*phi_yy + phi)/(1e4*i)
         phi(-1) = phi(1) = 0; phi_y(-1) = phi_y(1) = 0; eigenvalues c[1:1] near 0.24; report norm = integral(abs(phi[1])^2)",
    );
    assert_reports(&solution, &[("re(c[1])", 0.237_526_49), ("im(c[1])", 0.003_739_67), ("norm", 1.0)], 3e-5);
}

#[test]
fn a_complex_operator_has_each_eigenvalue_once_and_none_of_their_conjugates() {
    let ring = "x in [0, 2*pi] periodic; eigenvalues E[1:3]";
    let flux = quietly(&format!("{ring}; -u_xx + 0.6*i*u_x + 0.09*u = E*u"));
    assert_reports(&flux, &[("re(E[1])", 0.09), ("re(E[2])", 0.49), ("re(E[3])", 1.69)], 1e-6);
    assert_near(
        last(&flux, "re(u[2])", 1.0).hypot(last(&flux, "im(u[2])", 1.0)),
        (2.0 * PI).sqrt().recip(),
        1e-5,
    );
    let lossy = quietly(&format!("{ring}; -u_xx - 2*i*u = E*u"));
    assert_reports(
        &lossy,
        &[("im(E[1])", -2.0), ("im(E[2])", -2.0), ("im(E[3])", -2.0), ("re(E[3])", 1.0)],
        1e-6,
    );
    assert_near(last_scalar(&lossy, "re(E[1])"), 0.0, 1e-6);
}

#[test]
fn files_have_both_parts_and_figures_the_modulus() {
    let folder = Folder::with_problem("x in [0, 1]; u_xx = i*u; u(0) = 1; u(1) = 0; report Z = -1/u_x(0)");
    folder.escarp("run problem.pde --out a.csv --out a.npz --out a.svg").exits(0);
    assert!(folder.read("a.csv").starts_with("x,re(u),im(u),re(Z),im(Z)"));
    let archive = String::from_utf8_lossy(&std::fs::read(folder.path("a.npz")).unwrap()).into_owned();
    assert!(archive.contains("u.npy") && archive.contains("'<c16'") && !archive.contains("re(u)"));
    assert!(folder.read("a.svg").contains("abs(u)") && !folder.read("a.svg").contains("re(u)"));
}
