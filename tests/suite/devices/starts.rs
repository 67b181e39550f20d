//! `steady` as data, and saved states.

use std::fs;

use crate::support::{Folder, assert_near, example, last, number, repository, solve};

/// Its end is the stored sample: `u = exp(-1)*sin(x)` and `a = 1`.
const FIRST: &str = "x in [0, pi]; t in [0, 1]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0
    a_t = 1; a(0) = 0; report middle = u(pi/2, t); report age = a";

fn sample() -> String {
    fs::read_to_string(repository("tests/stored/version-1.state")).unwrap()
}

#[test]
fn the_aquifer_starts_from_dupuits_ellipse() {
    let start = example("aquifer").sample("h", 0, &[500.0]).unwrap()[0];
    assert_near(start, (25.0 + 1e-3 / 8.0 * 500_f64.powi(2)).sqrt(), 1e-4);
}

#[test]
fn a_loaded_string_is_let_go() {
    let solution = solve(
        "x in [0, pi]; t in [0, 2]; u_tt = u_xx + if(t > 0, 0, sin(x)); u(0, t) = u(pi, t) = 0
         u(x, 0) = steady; u_t(x, 0) = 0",
    );
    assert_near(last(&solution, "u", 1.0), 1_f64.sin() * 2_f64.cos(), 3e-5);
}

#[test]
fn a_run_goes_on_from_a_fresh_state_and_from_the_stored_one() {
    let folder = Folder::with_problem(FIRST);
    folder.escarp("run problem.pde --out end.state").exits(0);
    folder.write("stored.state", sample());
    for state in ["end", "stored"] {
        let summary = folder.escarp(&format!("run problem.pde --from {state}.state --json")).exits(0).json();
        assert_near(number(&summary["reports"]["middle"][10]), (-2_f64).exp(), 1e-5);
        assert_near(number(&summary["reports"]["age"][10]), 2.0, 1e-9);
    }
}

#[test]
fn a_saved_state_picks_the_branch_of_a_steady_problem() {
    let folder =
        Folder::with_problem("x in [0, pi]; u_xx + 1.1*u = u^3; u(0) = u(pi) = 0; report middle = u(pi/2)");
    folder.write("end.state", sample());
    let summary = folder.escarp("run problem.pde --from end.state --json").exits(0).json();
    assert_near(number(&summary["reports"]["middle"][0]), (0.4_f64 / 3.0).sqrt(), 3e-3);
}

#[test]
fn states_that_cannot_serve_are_refused() {
    let (folder, sample) = (Folder::with_problem(FIRST), sample());
    let files = [
        (sample[..sample.len() / 2].to_owned(), "is damaged"),
        (sample.replace("\"mesh\"", "\"grid\""), "`mesh` is missing"),
        (sample.replace("\"version\":1", "\"version\":2"), "version 2"),
        ("t,x,u".to_owned(), "no saved state"),
        (sample.replace("\"u\"", "\"v\"").replace("\"a\"", "\"b\""), "none of this problem's unknowns"),
    ];
    for (contents, message) in files {
        folder.write("bad.state", contents);
        folder.escarp("run problem.pde --from bad.state").exits(2).says(message);
    }
    folder.write("end.state", sample);
    folder.escarp("run problem.pde --from end.state --method lines").exits(2).says("state");
    folder.write("wider.pde", FIRST.replace("pi", "4"));
    folder.escarp("run wider.pde --from end.state").exits(2).says("not all of this domain");
}
