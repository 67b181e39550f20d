//! Problems that the methods refuse, and runs that break down.

use escarp::{Problem, Solution, Status};

use super::{METHODS, problem};
use crate::support::assert_near;

/// The first mistake in solving, as its message and the text that it marks.
pub fn mistake(text: &str, method: &str) -> (String, String) {
    let text = format!("{text}\nmethod {method}");
    let error = Problem::parse(&text).and_then(|problem| problem.solve()).expect_err("the method refuses");
    let first = &error.diagnostics()[0];
    let words = format!("{} {}", first.message(), first.help().unwrap_or_default());
    (words, first.range().map_or("", |range| &text[range]).to_owned())
}

/// A run that must fail with these words, and keep finite results.
#[track_caller]
pub fn failure(text: &str, method: &str, words: &str) -> Solution {
    let solution = problem(text, method).solve().unwrap();
    assert_eq!(solution.status(), Status::Failed, "{method}");
    assert!(solution.message().unwrap().contains(words), "{method}: {:?}", solution.message());
    for i in 0..solution.times().len() {
        assert!(
            solution.sample("u", i, solution.mesh(i).unwrap()).unwrap().iter().all(|value| value.is_finite())
        );
    }
    solution
}

#[test]
fn a_term_beyond_the_papers_is_named() {
    let text = "x in [0, 1]; t in [0, 1]; u_t = u_xx - integral(u); u(x, 0) = x; u(0, t) = 0; u(1, t) = 1";
    for method in METHODS {
        let (words, marked) = mistake(text, method);
        assert!(words.contains("non-local") && words.contains("`auto` can"), "{words}");
        assert!(marked.contains("integral(u)"), "{marked}");
    }
}

#[test]
fn a_step_that_would_take_for_ever_is_refused() {
    let text = "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = x; u(0, t) = 0; u(1, t) = 1";
    for method in METHODS {
        assert!(mistake(text, &format!("{method}(dt = 1e-12)")).0.contains("1.0e12 steps"));
    }
}

#[test]
fn a_blow_up_ends_the_run_near_its_time() {
    // The solution is 1/(1 - t) everywhere.
    let text = "x in [0, 1]; t in [0, 2]; u_t = u_xx + u^2; u(x, 0) = 1; u_x(0, t) = 0; u_x(1, t) = 0";
    for (method, words) in [
        ("spacetime(tol = 1e-2)", "blow up"),
        ("moving_grid(elements = 10, tol = 1e-2)", "blow up"),
        ("local_refinement(elements = 2, tol = 1e-2, dt = 0.02, max_levels = 4)", "blow up"),
        ("spacetime(dt = 0.02)", "Newton"),
        ("moving_grid(dt = 0.02)", "Newton"),
    ] {
        let solution = failure(text, method, words);
        assert_near(*solution.times().last().unwrap(), 1.0, 0.07);
        assert_near(solution.sample("u", 2, &[0.5]).unwrap()[0], 1.0 / 0.6, 0.02);
    }
}

#[test]
fn newton_fails_on_the_long_steps_where_the_paper_says_so() {
    let text = include_str!("../../../examples/papers/blom-1-front.pde");
    let solution = failure(text, "moving_grid(scheme = iel, elements = 80, dt = 1/20)", "Newton");
    assert_eq!(solution.times()[0], 0.0);
}

#[test]
fn data_that_are_not_finite_at_a_node_are_named() {
    let text = "x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = x*log(x); u_x(0, t) = 0; u(1, t) = 0";
    for method in METHODS {
        assert!(failure(text, method, "initial data").times().is_empty());
    }
}
