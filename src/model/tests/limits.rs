use super::{AROUND, assert_refused, build, model};
use crate::model::limits::{MAX_DATA_INTEGRALS, MAX_NON_LOCAL, MAX_STATEMENTS, MAX_UNKNOWNS};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_chain_of_lets_or_functions_is_not_nesting() {
    let lets = lines(10_000, |k| format!("let a{k} = a{} + 1", k + 1));
    let functions = lines(10_000, |k| format!("let f{k}(s) = f{}(s + 1)", k + 1));
    let text =
        format!("{AROUND}; {lets}; let a10001 = 0; {functions}; let f10001(s) = s; u_t = u_xx + a1 + f1(0)");
    let model = model(&text);
    assert_eq!(model.graph.as_number(model.equations[0].source), Some(20_000.0));
}

#[test]
fn a_long_circle_is_one_mistake() {
    let lets = lines(10_000, |k| format!("let a{k} = a{}", k % 10_000 + 1));
    assert_refused(build(&format!("{AROUND}; {lets}; u_t = a1*u_xx")), "in terms of itself");
}

#[test]
fn functions_that_double_are_refused() {
    let functions = lines(60, |k| format!("let f{k}(s) = f{0}(f{0}(s))", k - 1));
    assert_refused(
        build(&format!("{AROUND}; let f0(s) = sin(s); {functions}; u_t = u_xx + f60(u)")),
        "limit",
    );
}

#[test]
fn shared_parts_cost_nothing() {
    let lets = lines(200, |k| format!("let a{k} = a{0}*a{0}", k - 1));
    assert!(model(&format!("{AROUND}; let a0 = sin(x); {lets}; u_t = a200*(u*u_x)_x")).graph.size() < 5000);
}

#[test]
fn unknowns_are_taken_up_to_their_limit() {
    let species = |count: usize| {
        let one =
            |k| format!("c{k}_t = c{k}_xx + c{}; c{k}(x, 0) = 1; c{k}(0, t) = c{k}(1, t) = 0", k % count + 1);
        format!("x in [0, 1]; t in [0, 1]; {}", lines(count, one))
    };
    assert_eq!(model(&species(MAX_UNKNOWNS)).relations.len(), 2 * MAX_UNKNOWNS);
    assert_refused(build(&species(MAX_UNKNOWNS + 1)), "limit");
}

/// Checks that the text of `limit` things is taken, and that of one more refused.
#[track_caller]
fn assert_limit(limit: usize, what: &str, text: impl Fn(usize) -> String) {
    model(&text(limit));
    assert_refused(build(&text(limit + 1)), &format!("{what} than the limit of {limit}"));
}

#[test]
fn non_local_terms_are_taken_up_to_their_limit() {
    for term in ["integral(u*x^K)", "u(1/(1 + K), t)", "maximum(u - K*x)"] {
        assert_limit(MAX_NON_LOCAL, "in equations and conditions", |count| {
            format!("{AROUND}; u_t = {}\nu_xx", lines(count, |k| term.replace('K', &k.to_string()) + " +"))
        });
    }
}

#[test]
fn integrals_in_data_are_taken_up_to_their_limit() {
    assert_limit(MAX_DATA_INTEGRALS, "integrals in the initial data", |count| {
        let data = lines(count, |k| format!("integral({k}*x) +"));
        format!("x in [0, 1] periodic; t in [0, 1]; u_t = u_xx; u(x, 0) = {data}\n0")
    });
}

#[test]
fn reports_events_and_measures_are_taken_up_to_their_limit() {
    let periodic = "x in [0, 1] periodic; t in [0, 1]; u_t = u_xx; u(x, 0) = 0";
    assert_limit(MAX_STATEMENTS, "reports", |count| {
        format!("{periodic}; stop when t > 1; {}", lines(count, |k| format!("report r{k} = t")))
    });
    assert_limit(MAX_STATEMENTS, "events", |count| {
        format!("{periodic}; report r = t; {}", lines(count, |k| format!("stop when t > {k}")))
    });
    assert_limit(MAX_STATEMENTS, "point values", |count| {
        format!("{periodic}; report r = {}\n0", lines(count, |k| format!("integral(u^{k}) +")))
    });
}

#[test]
fn equations_and_conditions_are_counted_before_they_are_judged() {
    let text = format!("{AROUND}; {}", lines(MAX_STATEMENTS - 1, |k| format!("u_t = {k}*u_xx")));
    assert_refused(build(&text), "equations and conditions than the limit");
}
