//! What no estimate would show must be said in a warning.

use crate::support::{assert_near, finish, last, solve};

fn warnings(text: &str) -> String {
    format!("{:?}", solve(text).warnings())
}

/// A slab that is heated evenly, through a melting point. Its enthalpy gives the final temperature, 170.
fn melting(equation: &str) -> String {
    format!(
        "x in [0, 0.01]; t in [0, 100]; {equation} = 0.2*T_xx + 4e6
         T(x, 0) = 20; T_x(0, t) = T_x(0.01, t) = 0; output t = 100"
    )
}

#[test]
fn a_narrow_peak_in_a_heat_capacity() {
    for peak in ["if(49 < T < 51, 1e5, 0)", "2e5*exp(-(T - 50)^2)/sqrt(pi)", "1e5*sech(T - 50)^2"] {
        let text = melting(&format!("800*(2000 + {peak})*T_t"));
        let warnings = warnings(&text);
        assert!(
            warnings.contains("narrow peak near `T` = ") && warnings.contains("max_dt"),
            "{peak}: {warnings}"
        );
    }
}

#[test]
fn the_cures_for_a_narrow_peak_work_and_do_not_warn() {
    let short_steps = melting("method auto(max_dt = 0.1); 800*(2000 + 1e5*sech(T - 50)^2)*T_t");
    for text in [short_steps, melting("800*(2000*T + 1e5*tanh(T - 50))_t")] {
        assert_near(last(&solve(&text), "T", 0.005), 170.0, 0.01);
        assert_eq!(warnings(&text), "[]");
    }
}

#[test]
fn a_steep_rise_is_no_peak() {
    assert_eq!(warnings(&melting("800*(2000 + 500*tanh(T - 50) + 500*tanh(T - 90))*T_t")), "[]");
}

#[test]
fn a_kink_that_should_open_into_a_fan() {
    let kink = "x in [-1, 1]; t in [0, 0.5]; u(x, 0) = abs(x)";
    assert!(warnings(&format!("{kink}; u_t + u_x^2/2 = 0")).contains("a kink at x = 0"));
    assert_eq!(warnings(&format!("{kink}; u_t + u_x^2/2 = 0.1*u_xx; u_x(-1, t) = -1; u_x(1, t) = 1")), "[]");
}

#[test]
fn a_table_with_many_rows_has_a_narrow_peak_only_if_its_values_do() {
    for (width, is_narrow) in [(1.0, true), (55.0, false)] {
        let capacity = |temperature: f64| 2000.0 + 4e3 * (-((temperature - 120.0) / width).powi(2)).exp();
        let rows: String =
            (0..2000).map(|k| f64::from(k) / 4.0).map(|at| format!("{at},{}\n", capacity(at))).collect();
        let text = melting("let C = table(\"c.csv\", \"T\", \"C\"); 800*C(T)*T_t - 3e6");
        let problem =
            escarp::Problem::parse_with(&text, |_| Ok(format!("T,C\n{rows}").into_bytes())).unwrap();
        let warnings = finish(&problem).warnings().concat();
        assert_eq!(warnings.contains("narrow peak"), is_narrow, "{warnings}");
    }
}
