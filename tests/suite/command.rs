//! `escarp run` and `escarp check`, as a script sees them.

use std::f64::consts::PI;
use std::io::{Read, Write};
use std::process::Stdio;

use crate::support::{Folder, Outcome, assert_near, number};

/// Its solution is `exp(-D t) cos(x)`.
const HEAT: &str = "param D = 1
x in [-pi/2, pi/2]
t in [-1, 1]
u_t = D*u_xx
u(x, -1) = exp(D)*cos(x)
u(-pi/2, t) = u(pi/2, t) = 0
report heat = integral(u)
report flux = -D*u_x
exact u = exp(-D*t)*cos(x)
";

fn rows(csv: &str) -> Vec<Vec<f64>> {
    csv.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

#[test]
fn csv_has_a_row_for_each_time_and_place() {
    let folder = Folder::with_problem(HEAT);
    let csv =
        folder.escarp("run problem.pde --set D=1/2 --times -0.5,D --points -pi/4,0 --out -").exits(0).stdout;
    assert!(csv.starts_with("t,x,u,flux,heat\n"));
    let places = [[-0.5, -PI / 4.0], [-0.5, 0.0], [0.5, -PI / 4.0], [0.5, 0.0]];
    assert_eq!(rows(&csv).iter().map(|row| [row[0], row[1]]).collect::<Vec<_>>(), places);
    for row in rows(&csv) {
        let (size, x) = ((-0.5 * row[0]).exp(), row[1]);
        for (got, factor) in row[2..].iter().zip([x.cos(), 0.5 * x.sin(), 2.0]) {
            assert_near(*got, size * factor, 1e-4);
        }
    }
}

#[test]
fn a_steady_problem_has_no_time_column() {
    let folder = Folder::with_problem("r in [0, 1]; u_rr = -2; u(0) = u(1) = 0");
    let csv = folder.escarp("run problem.pde --grid 3 --out -").exits(0).stdout;
    assert!(csv.starts_with("r,u\n"));
    assert_near(rows(&csv)[1][1], 0.25, 1e-9);
    folder.escarp("run problem.pde --times 1").exits(2).says("steady");
}

#[test]
fn straight_lines_between_the_default_places_show_a_layer() {
    let folder = Folder::with_problem("x in [0, 1]; 1e-5*u_xx + u_x = 0; u(0) = 1; u(1) = 0");
    for pair in rows(&folder.escarp("run problem.pde --out -").exits(0).stdout).windows(2) {
        assert_near(0.5 * (pair[0][1] + pair[1][1]), (-0.5e5 * (pair[0][0] + pair[1][0])).exp(), 1e-3);
    }
}

#[test]
fn the_summary_and_the_json_file_agree_with_the_solution() {
    let folder = Folder::with_problem(HEAT);
    let summary =
        folder.escarp("run problem.pde --tol 1e-8 --times 0 --grid 3 --json --out all.json").exits(0).json();
    assert_eq!(
        (&summary["status"], &summary["method"], &summary["t_end"]),
        (&"done".into(), &"auto".into(), &1.0.into())
    );
    assert_near(number(&summary["reports"]["heat"][0]), 2.0, 1e-7);
    assert!(number(&summary["errors"]["u"]["max"][0]) < 1e-7 && number(&summary["stats"]["seconds"]) > 0.0);
    let file: serde_json::Value = serde_json::from_str(&folder.read("all.json")).unwrap();
    assert_eq!(file["reports"], summary["reports"]);
    assert_near(number(&file["fields"][0]["u"][1]), 1.0, 1e-7);
}

#[test]
fn the_summary_gives_a_range_its_true_ends() {
    let folder = Folder::with_problem(
        "x in [0, 1]; u_xx = -pi^2*sin(pi*x); u(0) = u(1) = 0; method auto(tol = 1e-9)
         report pole = 1/x; report sunk = 2 - 1/x; report vast = exp(40*x); report arch = sin(pi*x) - 1e-17
         report limit = u/x",
    );
    let summary = folder.escarp("run problem.pde").exits(0).stdout;
    for line in [
        "u from 0 to 1,",
        "pole from 1 to inf",
        "sunk from -inf to 1",
        "vast from 1 to 2.35385e17",
        "arch from 0 to 1",
        "limit from 0 to 3.14159",
    ] {
        assert!(summary.contains(line), "no {line} in {summary}");
    }
}

#[test]
fn set_mends_a_file_whose_own_values_are_ill_posed() {
    let folder = Folder::with_problem(&HEAT.replace("D = 1", "D = -1"));
    folder.escarp("check problem.pde").exits(2).says("problem.pde:4");
    folder.escarp("problem.pde --set D=2").exits(0);
}

#[test]
fn times_replace_those_that_a_shorter_span_leaves_outside() {
    let folder = Folder::with_problem(&format!("{}output t = 1", HEAT.replace("[-1, 1]", "[-1, D]")));
    folder.escarp("run problem.pde --set D=0.5").exits(2).says("problem.pde:10");
    assert_eq!(
        folder.escarp("run problem.pde --set D=0.5 --times 0.25 --json").exits(0).json()["times"][0],
        0.25
    );
}

#[test]
fn a_bad_argument_is_named() {
    let folder = Folder::with_problem(HEAT);
    for (arguments, words) in [
        ("--set d=2", "did you mean `D`?"),
        ("--set D", "`--set D`"),
        ("--set D=u", "not a number"),
        ("--times 3", "3 is outside the time span"),
        ("--points 2", "outside the domain"),
        ("--grid 1000000 --times -1:0.01:1", "limit"),
        ("--tol -1", "`tol` must be"),
        ("--method colocation", "did you mean `collocation`?"),
        ("--method mfe(node=3)", "did you mean `nodes`?"),
        ("--method mfe(stepper=eular)", "did you mean `euler`?"),
        ("--method mfe --tol 1e-3", "no option `tol`"),
        ("--method spacetime(dt=0.1,tol=0.1)", "not both"),
        ("--method mfe(", "in the method `mfe(`"),
        ("--json --out -", "standard output"),
        ("--out a.xyz", "`.csv`"),
        ("--out nowhere/a.csv", "folder does not exist"),
        ("--out ./problem.pde", "input"),
    ] {
        assert_eq!(folder.escarp(&format!("run problem.pde {arguments}")).exits(2).says(words).stdout, "");
    }
}

#[test]
fn a_missing_file_brings_the_file_or_the_example_that_was_meant() {
    let folder = Folder::with_problem(HEAT);
    for name in ["burgers", "burgers.pde"] {
        folder.escarp(&format!("run {name}")).exits(2).says("`escarp examples burgers --save`");
    }
    folder.escarp("examples --save").exits(2).says("name the example");
    folder.escarp("examples --save burgers").exits(0).says("burgers.pde");
    folder.escarp("examples burgers --save").exits(0);
    folder.escarp("run burgers").exits(2).says("cannot read `burgers`").says("did you mean `burgers.pde`?");
    assert!(!folder.escarp("run nothing").exits(2).stderr.contains("help"));
}

#[test]
fn tol_replaces_a_fixed_step() {
    let folder = Folder::with_problem(&format!("{HEAT}method spacetime(dt = 0.2)"));
    let steps =
        |more| number(&folder.escarp(&format!("run problem.pde --json {more}")).json()["stats"]["steps"]);
    assert!(steps("") == 10.0 && steps("--tol 1e-4") > 20.0);
}

#[test]
fn a_refusal_names_the_term_and_the_way_out() {
    let folder = Folder::with_problem("x in [0, 1] periodic\nt in [0, 1]; u_t = u_xx; u(x, 0) = 1");
    folder
        .escarp("run problem.pde --method lines")
        .exits(2)
        .says("problem.pde:1")
        .says("periodic")
        .says("`auto` can");
}

#[test]
fn a_table_is_not_overwritten_by_the_results() {
    let folder =
        Folder::with_problem(&format!("{HEAT}let air = table(\"air.csv\", \"t\", \"T\"); report a = air(t)"));
    folder.write("air.csv", "t,T\n-1,0\n1,2\n");
    folder.escarp("run problem.pde --out air.csv").exits(2).says("input");
    assert_eq!(folder.read("air.csv"), "t,T\n-1,0\n1,2\n");
}

#[test]
fn a_failed_run_keeps_its_outputs_and_adds_its_last_time() {
    let folder = Folder::with_problem(
        "x in [0, 1]; t in [0, 2]; u_t = u_xx + u^2; u(x, 0) = 1; u_x(0, t) = u_x(1, t) = 0",
    );
    let summary = folder
        .escarp("run problem.pde --times 0.5,2 --points 0 --out a.csv --json")
        .exits(1)
        .says("t = ")
        .json();
    assert_eq!(summary["status"], "failed");
    let rows = rows(&folder.read("a.csv"));
    assert_near(rows[0][2], 2.0, 1e-3);
    assert_near(rows[1][0], 1.0, 1e-3);
}

#[test]
fn a_long_line_is_clipped_around_its_mistake() {
    let padding = " + 1".repeat(3000);
    let folder = Folder::with_problem(&format!("{HEAT}report r = 1{padding} + sinn(1){padding}"));
    let outcome =
        folder.escarp("check problem.pde").exits(2).says("problem.pde:10:12016").says("1 + sinn(1) + 1");
    assert!(outcome.stderr.len() < 1000 && !outcome.stderr.contains('\x1b'));
}

#[test]
fn a_problem_comes_through_a_pipe_and_a_closed_one_is_no_failure() {
    let folder = Folder::with_problem("");
    let mut command = folder.command("run - --grid 100000 --out -");
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(HEAT.as_bytes()).unwrap();
    let mut start = [0; 5];
    child.stdout.take().unwrap().read_exact(&mut start).unwrap();
    assert_eq!(&start, b"t,x,u");
    assert_eq!(Outcome::from(child.wait_with_output().unwrap()).exits(0).stderr, "");
}

#[test]
fn completions_know_the_options() {
    assert!(Folder::with_problem("").escarp("completions bash").exits(0).stdout.contains("--shard"));
}

#[test]
fn a_limit_of_an_integral_outside_the_domain_is_warned_of() {
    let folder = Folder::with_problem(&format!("{HEAT}\nreport beyond = integral(u, 0, 7)"));
    folder.escarp("run problem.pde").exits(0).says("x = 7 is outside the domain");
    let ring =
        "x in [0, 1] periodic; t in [0, 1]; u_t = u_xx; u(x, 0) = 1; report a = integral(u, -0.2, 0.2)";
    assert_eq!(Folder::with_problem(ring).escarp("run problem.pde").exits(0).stderr, "");
}

#[test]
fn a_run_that_blows_up_is_not_advised_a_tighter_tolerance() {
    let folder = Folder::with_problem(
        "x in [0, 1]; t in [0, 1]; u_t = u_xx + 50*u^2; u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0",
    );
    let messages = folder.escarp("run problem.pde").exits(1).stderr;
    assert!(messages.contains("blows up") && !messages.contains("try tol"), "{messages}");
}
