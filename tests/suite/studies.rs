//! `compare`, `converge`, `sweep`, `fit` and `--verify`.

mod analysis;

use std::f64::consts::TAU;
use std::fmt::Write;

use serde_json::Value;

use crate::support::{Folder, Outcome, assert_near, number};

/// Its solution is `A exp(-D t) sin(x)`.
pub const HEAT: &str = "param D = 1; param A = 1
x in [0, pi]; t in [0, 1]
u_t = D*u_xx
u(x, 0) = A*sin(x); u(0, t) = u(pi, t) = 0
report heat = integral(u)
";
const EXACT: &str = "exact u = A*exp(-D*t)*sin(x)\n";

pub fn rows(study: &Value) -> &[Value] {
    study["rows"].as_array().unwrap()
}

#[test]
fn compare_finds_the_same_errors_with_and_without_the_exact_solution() {
    let compare =
        |text: &str| Folder::with_problem(text).escarp("compare problem.pde --json").exits(0).json();
    let (known, unknown) = (compare(&format!("{HEAT}{EXACT}")), compare(HEAT));
    assert_eq!(rows(&known).len(), 7);
    for (known, unknown) in rows(&known).iter().zip(rows(&unknown)).filter(|(row, _)| row["status"] == "done")
    {
        assert_near(number(&unknown["error"]), number(&known["error"]), 3e-8);
        assert_near(
            number(&unknown["l2_error"]),
            number(&known["l2_error"]),
            3e-8 + 1e-3 * number(&known["error"]),
        );
    }
}

#[test]
fn compare_measures_a_wild_run_against_the_true_spread() {
    // Long steps of Crank and Nicolson's rule turn the sine over, which nearly doubles the run's own spread.
    let compare = "compare problem.pde --set D=100 --method spacetime(dt=0.5,mesh=uniform) --json";
    for exact in [EXACT, ""] {
        let study = Folder::with_problem(&format!("{HEAT}{exact}")).escarp(compare).exits(0).json();
        assert_near(number(&study["rows"][0]["relative_error"]), 24.0 / 26.0, 1e-3);
    }
}

#[test]
fn compare_gives_a_refusal_a_row() {
    let folder = Folder::with_problem("x in [0, 2*pi] periodic; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(x)");
    let study = folder
        .escarp("compare problem.pde --method auto --method mfe --tol 1e-4 --json --out a.svg")
        .exits(0)
        .json();
    assert_eq!([&study["rows"][0]["status"], &study["rows"][1]["status"]], ["done", "refused"]);
    assert!(study["rows"][1]["message"].as_str().unwrap().contains("periodic"));
    assert!(folder.read("a.svg").contains("relative error"));
    folder.escarp("compare problem.pde --method mef").exits(2).says("did you mean `mfe`?");
}

#[test]
fn converge_observes_the_order_of_a_method() {
    let folder =
        Folder::with_problem(&format!("{HEAT}method lines(mesh = uniform, elements = 8, time_tol = 1e-10)"));
    let study = folder.escarp("converge problem.pde --levels 3 --json").exits(0).json();
    assert_eq!(study["rows"][2]["elements"], 32.0);
    assert_near(number(&study["rows"][2]["l2_order"]), 2.0, 0.05);
    folder.escarp("converge problem.pde --refine dt").exits(2).says("no option `dt`");
}

#[test]
fn verify_measures_the_true_error() {
    let folder = Folder::with_problem(&format!("{HEAT}{EXACT}"));
    let summary = folder.escarp("run problem.pde --method lines --verify --json").exits(0).json();
    let measured = &summary["verify"]["errors"];
    assert_near(number(&measured["u"][10]), number(&summary["errors"]["u"]["max"][10]), 3e-8);
    assert_near(
        number(&measured["heat"][10]),
        (number(&summary["reports"]["heat"][10]) - 2.0 / 1f64.exp()).abs(),
        1e-7,
    );
}

#[test]
fn a_sweep_keeps_its_order_and_outlives_a_failure() {
    let folder = Folder::with_problem(HEAT);
    let study = folder.escarp("sweep problem.pde --vary D=-1,0.5 --vary A=1:0.5:2 --json").exits(1).json();
    assert_eq!(rows(&study).len(), 6);
    for (k, row) in rows(&study).iter().enumerate() {
        let size = 1.0 + 0.5 * (k % 3) as f64;
        assert_eq!((&row["A"], &row["status"]), (&size.into(), &["invalid", "done"][k / 3].into()));
        if k >= 3 {
            assert_near(number(&row["heat"]), 2.0 * size * (-0.5f64).exp(), 1e-4);
        }
    }
}

/// Normal deviates from a seed, by SplitMix64 and the method of Box and Muller.
pub struct Noise(pub u64);

impl Noise {
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mix = |z: u64, shift: u32, factor: u64| (z ^ (z >> shift)).wrapping_mul(factor);
        let bits = mix(mix(mix(self.0, 30, 0xbf58_476d_1ce4_e5b9), 27, 0x94d0_49bb_1331_11eb), 31, 1);
        ((bits >> 11) + 1) as f64 / (1u64 << 53) as f64
    }

    pub fn normal(&mut self) -> f64 {
        (-2.0 * self.uniform().ln()).sqrt() * (TAU * self.uniform()).cos()
    }
}

#[test]
fn intervals_cover_the_params_of_a_nonlinear_diffusion_as_often_as_they_claim() {
    const EXPERIMENTS: usize = 100;
    // With D = 0.5 and m = 2, the solution is x^2 / (4 - 6 t) + (1 - 1.5 t)^(-1/3) - 1/2.
    let exact = |x: f64, t: f64| x * x / (4.0 - 6.0 * t) + (1.0 - 1.5 * t).powf(-1.0 / 3.0) - 0.5;
    let folder = Folder::with_problem(
        "param D = 0.3; param m = 1; x in [0, 1]; t in [0, 0.4]
         u_t = (D*(1 + m*u)*u_x)_x
         u(x, 0) = x^2/4 + 1/2; u_x(0, t) = 0; u_x(1, t) = 1/(2 - 3*t)",
    );
    let (mut noise, mut covered, mut squares) = (Noise(1), [0; 2], [0.0; 2]);
    for _ in 0..EXPERIMENTS {
        let mut data = "t,x,u\n".to_owned();
        for (t, x) in [0.1, 0.2, 0.3, 0.4].into_iter().flat_map(|t| [0.0, 0.3, 0.7, 1.0].map(|x| (t, x))) {
            writeln!(data, "{t},{x},{}", exact(x, t) + 2e-4 * noise.normal()).unwrap();
        }
        folder.write("data.csv", data);
        let fit = folder.escarp("fit problem.pde --data data.csv --vary D --vary m --json").exits(0).json();
        for (k, truth) in [0.5, 2.0].into_iter().enumerate() {
            let of = |name: &str| number(&fit["rows"][k][name]);
            covered[k] += usize::from((of("low")..=of("high")).contains(&truth));
            squares[k] += ((of("value") - truth) / of("standard_error")).powi(2) / EXPERIMENTS as f64;
        }
    }
    // Each bound is about three standard deviations from what is expected: 95, and 14/12.
    assert!(covered.iter().all(|&count| count >= 88), "{covered:?} of {EXPERIMENTS}");
    assert!(squares.iter().all(|square| (0.65..1.8).contains(square)), "{squares:?}");
}

fn heat_data(separator: &str) -> String {
    let row = |k: i32| format!("{}{separator}{}\n", f64::from(k) / 10.0, 6.0 * (-0.02 * f64::from(k)).exp());
    format!("t{separator}heat\n") + &(1..=10).map(row).collect::<String>()
}

#[test]
fn a_fit_to_reports_survives_trial_points_that_fail() {
    let folder = Folder::with_problem(HEAT);
    folder.write("data.csv", format!("Run 7\r\n\r\n{}", heat_data(";").replace('.', ",")));
    let fit = folder
        .escarp("fit problem.pde --data data.csv --vary D=8 --vary A --json --out fit.svg")
        .exits(0)
        .json();
    assert_near(number(&fit["params"]["D"]), 0.2, 1e-5);
    assert_near(number(&fit["params"]["A"]), 3.0, 1e-5);
    assert!(folder.read("fit.svg").contains("data - fit"));
}

#[test]
fn a_fit_takes_times_that_differ_by_rounding_for_one() {
    let folder = Folder::with_problem(HEAT);
    let row = |t: f64| format!("{t},{}\n", 2.0 * (-0.2 * t).exp());
    folder
        .write("data.csv", format!("t,heat\n{}", [0.3, 0.1 + 0.2, 0.6, 1f64.next_down()].map(row).concat()));
    let fit = folder.escarp("fit problem.pde --data data.csv --vary D --json").exits(0).json();
    assert_near(number(&fit["params"]["D"]), 0.2, 1e-5);
}

#[test]
fn a_fit_says_what_the_data_do_not_determine() {
    let folder = Folder::with_problem(&HEAT.replace("u_t = D", "param c = 1; param idle = 1; c*u_t = D"));
    folder.write("data.csv", heat_data(","));
    let fit =
        |vary: &str| folder.escarp(&format!("fit problem.pde --data data.csv --vary {vary} --json")).exits(0);
    let entangled = fit("D,c,A").says("cannot tell `D` and `c` apart").json();
    assert_near(number(&entangled["params"]["D"]) / number(&entangled["params"]["c"]), 0.2, 1e-5);
    assert!(
        entangled["rows"][0]["standard_error"].is_null()
            && entangled["rows"][2]["standard_error"].is_number()
    );
    fit("D,A,idle").says("do not determine `idle`");
    assert_eq!(fit("D=0.5:2,A").says("held at its bound").json()["params"]["D"], 0.5);
}

#[test]
fn a_column_named_capital_t_is_not_taken_for_the_time() {
    let data = |header: &str| {
        let row = |t: f64| format!("{},1,{},{t}\n", (-0.2 * t).exp() * 1f64.sin(), 2.0 * (-0.2 * t).exp());
        format!("{header}\n{}", [0.2, 0.5, 0.9].map(row).concat())
    };
    let fit = |problem: &str, header: &str| {
        let folder = Folder::with_problem(problem);
        folder.write("data.csv", data(header));
        folder.escarp("fit problem.pde --data data.csv --vary D --json")
    };
    let of_temperature = HEAT.replace("u_", "T_").replace("u(", "T(").replace("(u)", "(T)");
    for (problem, header, count) in [(&*of_temperature, "T,x,heat,Time", 6), (HEAT, "T,x,heat,time", 3)] {
        let found = fit(problem, header).exits(0).json();
        assert_near(number(&found["params"]["D"]), 0.2, 1e-5);
        assert_eq!(found["measurements"], count);
    }
    fit(&of_temperature, "T,x,heat,hour").exits(2).says("data.csv:1: the header has no column `t`");
    fit(HEAT, "U,X,HEAT,T").exits(0).says("`T` is taken for the time");
}

#[test]
fn a_summary_row_that_is_left_out_is_mentioned() {
    let folder =
        Folder::with_problem(&format!("{HEAT}let air = table(\"air.csv\", \"t\", \"T\"); report a = air(t)"));
    folder.write("air.csv", "t,T\n0,1\n1,2\nmax,2\n");
    folder.write("data.csv", heat_data(",") + "Total,54\n");
    let run = folder.escarp("run problem.pde --json").exits(0).says("problem.pde:6").json();
    assert!(run["warnings"][0].as_str().unwrap().starts_with("air.csv:4: left out"), "{run}");
    let fit =
        folder.escarp("fit problem.pde --data data.csv --vary D,A --json").exits(0).says("`Total`").json();
    assert!(fit["warnings"][0].as_str().unwrap().starts_with("data.csv:12: left out"), "{fit}");
}

#[test]
fn bad_data_get_a_message_with_their_line() {
    let folder = Folder::with_problem(HEAT);
    for (data, words) in [
        ("t,heat\n0.5,1\n2,1\n", "data.csv:3: t = 2 is outside"),
        ("t,x,u\n0.5,1,1\n0.5,,1\n", "data.csv:3: this row has a value for `u`, but none for `x`"),
        ("t,u\n0.5,1\n0.6,1\n", "no column `x`"),
        ("t,warmth\n0.5,1\n0.6,1\n", "name such a column `u` or `heat`"),
        ("t,heat\n0.5,1\n", "more measurements than params"),
    ] {
        folder.write("data.csv", data);
        folder.escarp("fit problem.pde --data data.csv --vary D").exits(2).says(words);
    }
}

#[test]
fn the_repl_runs_each_study_on_its_problem() {
    let folder = Folder::with_problem(HEAT);
    folder.write("data.csv", heat_data(","));
    folder.write(
        "script",
        "set A = 3
         sweep D = 0.2, 1 --out sweep.csv
         export sweep.svg
         fit data.csv D=0:2 --out fit.json
         compare auto 'lines(tol = 0.1)' --out compare.csv
         converge tol=1e-3,1e-5; verify",
    );
    let script = std::fs::File::open(folder.path("script")).unwrap();
    let outcome = Outcome::from(folder.command("repl problem.pde").stdin(script).output().unwrap()).exits(0);
    assert!(outcome.stdout.contains("with orders in tol") && outcome.stdout.contains("measured against"));
    assert!(
        folder.read("sweep.csv").contains("\n0.2,done,1.0,4.912")
            && folder.read("sweep.svg").contains(">heat<")
    );
    assert_near(
        number(&serde_json::from_str::<Value>(&folder.read("fit.json")).unwrap()["params"]["D"]),
        0.2,
        1e-5,
    );
    assert!(folder.read("compare.csv").contains("\nlines(tol = 0.1),done,"));
}

#[test]
fn a_sweep_and_a_fit_pass_on_the_warnings_of_their_solves() {
    let folder = Folder::with_problem(&format!("{HEAT}w = 2*u; w(x, 0) = 5"));
    let study = folder.escarp("sweep problem.pde --vary D=1,2 --json").exits(0);
    let study = study.says("2 of 2 solves may be wrong").json();
    assert!(rows(&study)[1]["message"].as_str().unwrap().contains("line 6"));
    folder.write("data.csv", heat_data(","));
    folder.escarp("fit problem.pde --data data.csv --vary D,A").exits(0).says("at the estimates");
}
