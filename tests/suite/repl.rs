//! The REPL through a pipe.

use std::f64::consts::PI;
use std::fs::{self, File};
use std::io::Write;
use std::process::Stdio;

use crate::support::{Folder, Outcome, assert_near};

/// u = exp(-D t) sin x
const HEAT: &str = "param D = 1 # diffusivity
x in [0, pi]; t in [0, 1]
u_t = D*u_xx
u(x, 0) = sin(x)
u(0, t) = u(pi, t) = 0
";

fn script(folder: &Folder, arguments: &str, lines: impl AsRef<[u8]>) -> Outcome {
    folder.write("script", lines);
    folder.command(arguments).stdin(File::open(folder.path("script")).unwrap()).output().unwrap().into()
}

fn on_heat(lines: &str) -> Outcome {
    script(&Folder::with_problem(HEAT), "repl problem.pde", lines)
}

/// Checks the lines of the output that are one number each.
#[track_caller]
fn assert_answers(outcome: &Outcome, wanted: &[f64]) {
    let answers: Vec<f64> = outcome.stdout.lines().filter_map(|line| line.parse().ok()).collect();
    assert_eq!(answers.len(), wanted.len(), "{}{}", outcome.stdout, outcome.stderr);
    answers.into_iter().zip(wanted).for_each(|(got, &wanted)| assert_near(got, wanted, 1e-4));
}

fn last_row(outcome: &Outcome) -> Vec<f64> {
    outcome.stdout.lines().last().unwrap().split_whitespace().map(|cell| cell.parse().unwrap()).collect()
}

fn decay(t: f64) -> f64 {
    (-t).exp()
}

#[test]
fn a_problem_is_typed_from_nothing_in_any_order() {
    let lines = "u(pi, t) = 0\nu_t = D*\n  u_xx\nu(x, 0) = sin(x); u(0, t) = 0\nt in [0, 1]\nx in [0, pi]\nparam D = 1\n:run\nu(1, 1)";
    assert_answers(&script(&Folder::with_problem(""), "", lines).exits(0), &[decay(1.0) * 1f64.sin()]);
}

#[test]
fn expressions_are_evaluated_on_the_last_run_at_any_time() {
    let outcome =
        on_heat("run\nmaximum(u)\nintegral(u^2)\nu_x(0, 0.37)\nD*2\nparam k = 3\nlet w = k*u\nw(pi/2, 0)")
            .exits(0);
    assert_answers(&outcome, &[decay(1.0), decay(2.0) * PI / 2.0, decay(0.37), 2.0, 3.0]);
    assert_eq!(outcome.stderr, "");
}

#[test]
fn unsolved_symbols_are_simplified() {
    let outcome = script(&Folder::with_problem(""), "", "(u^2*u_x)_x").exits(0);
    assert_eq!(outcome.stdout, "2*u*u_x^2 + u^2*u_xx\n");
}

#[test]
fn an_old_run_answers_with_its_own_params_and_says_so() {
    let outcome = on_heat("run; set D = 2\nD*maximum(u)\nD").exits(0).says("changed since");
    assert_answers(&outcome, &[decay(1.0), 2.0]);
}

#[test]
fn a_mistake_leaves_the_state_as_it_was() {
    let folder = Folder::with_problem(HEAT);
    folder.write("broken.pde", "u_t = (");
    for (mistake, message) in [
        ("u_t = 2u_xx", "*"),
        ("u_t = Dd*u_xx", "Dd"),
        ("u_t = u_xx + k_x", "k"),
        ("u(4, t) = 0", "end"),
        ("set D = -1", "negative"),
        ("set D = 2, E = 3", "no param `E`"),
        ("set D = 1/0", "finite"),
        ("param D = 3; method nonsense", "nonsense"),
        ("set tol = -1", "tol"),
        ("t in [1, 0]", "backwards"),
        ("load broken.pde", "broken.pde"),
        ("load missing.pde", "missing.pde"),
        ("continue 0.5", "already"),
        ("u(1, 2)", "outside the run"),
        ("u(1, 1) + v", "`v` is not defined"),
        ("plto u", "`plot`"),
        ("undoo", "`undo`"),
        ("drop 99", "99"),
        ("export nowhere/a.csv", "folder"),
        ("save script.csv", ".pde"),
        ("diff last, last, last", "two runs"),
        ("diff other", "no run `other`"),
    ] {
        let lines = format!("run\n{mistake}\nsave same.pde\nmaximum(u)");
        let outcome = script(&folder, "repl problem.pde", lines).exits(2).says(message).says("<stdin>:2");
        assert_eq!(folder.read("same.pde"), HEAT, "{mistake}");
        assert_answers(&outcome, &[decay(1.0)]);
    }
}

#[test]
fn a_failed_solve_shows_in_the_exit_status_and_keeps_its_start() {
    let outcome = on_heat("u_t = D*u_xx + 9*u^2\nrun\nu(pi/2, 0)").exits(1).says("failed");
    assert_answers(&outcome, &[1.0]);
}

#[test]
fn a_complete_problem_grows_by_an_unknown() {
    let outcome = on_heat("v_t = u\nv(x, 0) = 0\nrun\nmaximum(v)").exits(0);
    assert!(outcome.stdout.contains("to do:"), "{}", outcome.stdout);
    assert_answers(&outcome, &[1.0 - decay(1.0)]);
}

#[test]
fn undo_and_reload_bring_back_the_problem() {
    let outcome = on_heat("D = 2\nset D = 2*D\nD\nundo\nD\nreload\nD\nundo\nD\ndrop D; clear; undo; undo\nD");
    assert_answers(&outcome.exits(0), &[4.0, 2.0, 1.0, 2.0, 2.0]);
}

#[test]
fn a_saved_file_runs_to_the_same_result_from_another_folder() {
    let folder = Folder::with_problem(HEAT);
    folder.write("wall.csv", "time,level\n0,0\n9,1\n");
    fs::create_dir(folder.path("my work")).unwrap();
    let lines = "let wall = table(\"wall.csv\", \"time\", \"level\")\nu_x(0, t) = wall(t)
        set D = 0.3, tol = 1e-7; set times 0.5, 1\nrun; continue 2; run\nexport typed.csv\nsave my work/saved.pde";
    script(&folder, "repl problem.pde", lines).exits(0);
    Outcome::from(folder.command("run --out saved.csv").arg("my work/saved.pde").output().unwrap()).exits(0);
    assert_eq!(folder.read("saved.csv"), folder.read("typed.csv"));
    assert!(folder.read("saved.csv").lines().last().unwrap().starts_with("2.0,"));
    assert!(folder.read("my work/saved.pde").starts_with("param D = 0.3 # diffusivity\n"));
}

#[test]
fn kept_runs_are_listed_overlaid_and_subtracted() {
    let outcome =
        on_heat("run; keep slow\nset D = 2; run; keep fast\nruns\noverlay ,\ndiff slow fast at 0.45")
            .exits(0);
    assert!(
        outcome.stdout.contains("slow  1  auto") && outcome.stdout.contains("u at t = 1"),
        "{}",
        outcome.stdout
    );
    let gap = decay(0.45) - decay(0.9);
    for (got, wanted) in last_row(&outcome).into_iter().zip([0.45, gap, gap * (PI / 2.0).sqrt()]) {
        assert_near(got, wanted, 1e-3);
    }
}

#[test]
fn a_table_has_the_times_and_places_asked_for() {
    let row = last_row(&on_heat("run; table u, u_x at 0.25 points 0.5, 1").exits(0));
    for (got, wanted) in row.into_iter().zip([0.25, 1.0, decay(0.25) * 1f64.sin(), decay(0.25) * 1f64.cos()])
    {
        assert_near(got, wanted, 1e-4);
    }
}

#[test]
fn every_plot_is_drawn_and_exported() {
    let folder =
        Folder::with_problem(&format!("{HEAT}exact u = exp(-D*t)*sin(x)\nreport heat = integral(u)"));
    for (plot, label) in [
        ("", "t = 1"),
        ("u_x, u^2 at 0.33 in [1, 2]", "at t = 0.33"),
        ("u(x, 0.1), u(x, 0.55)", "u(x, 0.55)"),
        ("maximum(u) log", "maximum(u)"),
        ("u at x = 1", "u at x = 1"),
        ("series", "heat"),
        ("spacetime 2*u", "2*u"),
        ("mesh", "t"),
        ("error", "u − exact"),
        ("steps", "step size"),
        ("heat vs 2*t title \"in a log\" log x, y size 3", "in a log"),
    ] {
        let outcome = script(&folder, "repl problem.pde", format!("run\nplot {plot}\nexport a.svg")).exits(0);
        assert!(outcome.stdout.contains(label) && outcome.stdout.contains('┬'), "{}", outcome.stdout);
        assert!(!outcome.stdout.contains('\x1b'));
        assert!(folder.read("a.svg").contains(&format!("{label}</text>")), "{plot}");
    }
}

#[test]
fn every_command_has_its_help() {
    let overview = on_heat("help").exits(0).stdout;
    let names: Vec<&str> = overview
        .split("\n\n")
        .nth(1)
        .unwrap()
        .lines()
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    let helps =
        on_heat(&names.iter().map(|name| format!("help {name}\n")).collect::<String>()).exits(0).stdout;
    assert!(names.len() > 20 && names.iter().all(|name| helps.contains(&format!("\n{name}"))), "{helps}");
}

#[test]
fn a_script_may_be_in_any_encoding_that_a_problem_may() {
    let text = "\u{feff}param µ = 2\r\nµ·3\r\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16, b"param \xb5 = 2\r\n\xb5\xb73\r\n"] {
        assert_answers(&script(&Folder::with_problem(""), "", bytes).exits(0), &[6.0]);
    }
}

#[test]
fn an_endless_script_ends_quietly_when_no_one_reads() {
    let folder = Folder::with_problem("");
    let mut command = folder.command("");
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let mut input = child.stdin.take().unwrap();
    while input.write_all(b"1 + 1\n").is_ok() {}
    assert_eq!(Outcome::from(child.wait_with_output().unwrap()).exits(0).stderr, "");
}

#[test]
fn going_on_after_a_change_says_what_starts_afresh() {
    on_heat("run\nset D = 2\ncontinue 2").exits(0).says("goes on from the last state");
    assert!(!on_heat("run\ncontinue 2").exits(0).stderr.contains("warning"));
}
