//! What each method does with no options: at other scales, on rough data, and when the solution ends.

use super::{METHODS, stat};
use crate::marching::failures::{failure, mistake};
use crate::marching::{error, problem, run};
use crate::support::assert_near;

/// Each method, and the error that it may leave in a solution of size 1.
const BOUNDS: [(&str, f64); 3] = [("collocation", 1e-3), ("lines", 2e-3), ("mfe", 0.05)];

#[test]
fn units_change_neither_the_work_nor_the_digits() {
    let text = |length: f64, time: f64, size: f64| {
        format!(
            "param L = {length:e}; param T = {time:e}; param U = {size:e}
            x in [0, L]; t in [0, 0.2*T]
            T*u_t = L^2*u_xx + U*pi^2*sin(pi*x/L)
            u(x, 0) = 0; u(0, t) = 0; u(L, t) = 0
            exact u = U*(1 - exp(-pi^2*t/T))*sin(pi*x/L)"
        )
    };
    for (method, bound) in BOUNDS {
        let plain = run(&text(1.0, 1.0, 1.0), method);
        for (length, time, size) in [(1e-9, 1e-6, 1e-12), (1e6, 1e9, 1e8)] {
            let scaled = run(&text(length, time, size), method);
            assert!(error(&scaled, "max") < bound * size, "{method}: {scaled}");
            assert_near(stat(&scaled, "steps") / stat(&plain, "steps"), 1.0, 0.2);
        }
    }
}

#[test]
fn fields_may_differ_in_size_by_any_factor() {
    let text = "
        param s = 1e-20; let a = exp(-t)*cos(2*x); let b = sin(3*x)*t
        x in [0, 1]; t in [0, 1]
        u_t - u_xx - v_xx/s/3 + u*v/s = a_t - a_xx - b_xx/3 + a*b
        v_t - v_xx - s*u_xx/2 = s*(b_t - b_xx - a_xx/2)
        u(x, 0) = a; u(0, t) = a; u(1, t) = a; v(x, 0) = 0; v(0, t) = 0; v(1, t) = s*b; exact v = s*b";
    for (method, bound) in &BOUNDS[..2] {
        assert!(error(&run(text, method), "max") < bound * 1e-20, "{method}");
    }
}

#[test]
fn jumps_in_the_data_are_followed() {
    for data in [
        "u(x, 0) = 0; u(0, t) = 1; exact u = erfc(x/(2*sqrt(t)))",
        "u(x, 0) = 0; u(0, t) = if(t < 0.002, 0, 1); exact u = erfc(x/(2*sqrt(t - 0.002)))",
        "u(x, 0) = if(x < 0.47, 1, 0); u(0, t) = 1; exact u = erfc((x - 0.47)/(2*sqrt(t)))/2",
    ] {
        let text = format!("x in [0, 1]; t in [0, 0.005]; output t = 0.005; u_t = u_xx; u(1, t) = 0; {data}");
        for (method, bound) in BOUNDS {
            let summary = run(&text, method);
            assert!(error(&summary, "l2") < bound, "{method}, {data}: {summary}");
        }
    }
}

#[test]
fn a_brief_pulse_is_not_stepped_over() {
    let text = "
        x in [0, 1]; t in [0, 1]
        u_t = u_xx + exp(-((t - 0.6)/1e-4)^2)/(1e-4*sqrt(pi))
        u(x, 0) = 0; u_x(0, t) = 0; u_x(1, t) = 0
        exact u = (1 + erf((t - 0.6)/1e-4))/2";
    for (method, bound) in BOUNDS {
        assert!(error(&run(text, method), "max") < bound, "{method}");
    }
}

#[test]
fn a_narrow_source_is_found_or_else_warned_of() {
    let text = "
        x in [0, 1]; t in [0, 3]; output t = 3
        u_t = u_xx + exp(-((x - 0.4321)/1e-4)^2)/(1e-4*sqrt(pi))
        u(x, 0) = 0; u(0, t) = 0; u(1, t) = 0
        exact u = min(x*(1 - 0.4321), 0.4321*(1 - x))";
    for method in ["collocation", "lines(tol = 0.05)"] {
        assert!(error(&run(text, method), "l2") < 1e-3, "{method}");
    }
    for method in ["collocation(mesh = uniform)", "lines(mesh = uniform)", "mfe"] {
        let solution = problem(text, method).solve().unwrap();
        assert!(solution.warnings()[0].contains("too narrow"), "{method}");
    }
}

#[test]
fn a_blow_up_ends_the_run_near_its_time() {
    // The solution is 1/(1 - t) everywhere.
    let text = "x in [0, 1]; t in [0, 2]; u_t = u_xx + u^2; u(x, 0) = 1; u_x(0, t) = 0; u_x(1, t) = 0";
    for method in METHODS {
        let solution = failure(text, method, "blow up");
        assert_near(*solution.times().last().unwrap(), 1.0, 0.02);
        assert_near(solution.sample("u", 2, &[0.5]).unwrap()[0], 1.0 / 0.6, 0.01);
    }
}

#[test]
fn a_term_beyond_the_papers_is_named() {
    let text = "x in [0, 1]; t in [0, 1]; u_t = u_xx - u(0.5, t); u(x, 0) = x; u(0, t) = 0; u(1, t) = 1";
    for method in METHODS {
        let (words, marked) = mistake(text, method);
        assert!(
            words.contains("non-local") && words.contains("`auto` can") && marked.contains("u(0.5, t)"),
            "{words}"
        );
    }
}
