//! What `docs/mathematics.md` describes.

mod complex;
mod deltas;
mod infinite;

use escarp::{Problem, Solution};

use crate::support::{assert_near, last_scalar, quietly};

/// Each of these scalar results has its value, to this fraction of it.
#[track_caller]
fn assert_reports(solution: &Solution, wanted: &[(&str, f64)], within: f64) {
    for &(name, value) in wanted {
        assert_near(last_scalar(solution, name), value, within * value.abs());
    }
}

#[test]
fn the_published_methods_refuse_each_by_name() {
    for (rest, obstacle) in [
        ("x in [0, 1]; u(1, t) = 0; u(x, 0) = i*x", "a complex unknown"),
        ("x in [0, inf]; u(x, 0) = exp(-x)", "an infinite domain"),
        ("x in [0, 1]; u(1, t) = 0; u(x, 0) = delta(x - 0.5)", "a delta"),
    ] {
        let error = Problem::parse(&format!("t in [0, 1]; u_t = u_xx; u(0, t) = 0; method lines; {rest}"))
            .unwrap_err();
        assert!(error.to_string().contains(&format!("cannot take {obstacle}")), "{error}");
    }
}
