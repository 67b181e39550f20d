//! What the targets in `tests/fuzz/` run. Any bytes must be read or refused, without a panic or a hang.

pub use crate::cli::fuzzing::repl;
use crate::output::show::StandardForm;
use crate::problem::Problem;
use crate::symbolic::print::Style;
use crate::syntax;
use crate::table::{self, Sheet};

/// Everything from a `.pde` file's bytes to a problem that is ready to solve, and its standard form.
pub fn problem(bytes: &[u8]) {
    let Ok(text) = syntax::decode(bytes) else { return };
    match Problem::parse_with(&text, |_| Ok(b"hour,temp,air,sun\n0,1,2,3\n1,4,5,6\n100,0,0,0\n".to_vec())) {
        Ok(problem) => {
            for style in [Style::Plain, Style::Latex] {
                assert!(!StandardForm::new(&problem.system, style).text().is_empty());
            }
        }
        Err(error) => {
            assert!(!error.diagnostics().is_empty());
            for range in error.diagnostics().iter().filter_map(|mistake| mistake.range()) {
                assert!(text.get(range).is_some(), "a mistake points outside the text");
            }
        }
    }
}

pub fn table(bytes: &[u8]) {
    if let Ok(sheet) = Sheet::read_with("data.csv", bytes, &[]) {
        for column in 0..sheet.names().count() {
            assert!(sheet.times(column).iter().flatten().flatten().all(|value| value.is_finite()));
        }
    }
    if let Ok(curve) = table::load("data.csv", bytes, "time", "temp", bytes.len().is_multiple_of(2)) {
        assert!(curve.knots().is_sorted());
        assert!(curve.knots().iter().all(|&knot| curve.derivative(0, knot).is_finite()));
    }
}

/// A state file, and the first steps from it.
pub fn state(bytes: &[u8]) {
    let text =
        "x in [0, pi]; t in [0, 2]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0; a_t = 1; a(0) = 0
        report heat = integral(u); method auto(max_steps = 2, max_elements = 64, recheck = off)";
    let problem = Problem::parse(text).expect("it is well posed");
    if let Ok(solution) = problem.starting_from(bytes).and_then(|problem| problem.solve()) {
        assert!(!solution.summary_json().is_empty());
    }
}
