use super::{AROUND, model};
use crate::model::{Measure, Model, Query, Resolved, Setting};
use crate::symbolic::{Expr, Var};
use crate::syntax::{parse, parse_method, parse_term};

/// The value at x = 0.25 and t = 2, with every unknown 3, every derivative 5 and every measure 7.
fn value(model: &Model, expr: Expr) -> f64 {
    let params = model.bind(&[]).unwrap().params;
    model.graph.evaluate(expr, |var| match var {
        Var::Param(index) => params[index as usize],
        Var::X => 0.25,
        Var::T => 2.0,
        Var::Field { dx: 0, dt: 0, .. } | Var::End { dx: 0, dt: 0, .. } | Var::Global { dt: 0, .. } => 3.0,
        Var::Measure(_) => 7.0,
        _ => 5.0,
    })
}

fn report(definitions: &str, expression: &str) -> f64 {
    let model = model(&format!("{AROUND}; u_t = u_xx; {definitions}; report r = {expression}"));
    value(&model, model.reports.last().unwrap().value)
}

#[test]
fn names_mean_what_the_language_says() {
    for (definitions, expression, wanted) in [
        ("param k_t = 2; param u_inf = 20", "k_t + u_inf", 22.0),
        ("param gamma = 1.4; param e = 2", "gamma*e", 2.8),
        ("let w = x^2*t", "w_xt + w_x_x", 4.5),
        ("let c_p = x^3", "c_p_x", 0.1875),
        ("let f(x, u) = x - u", "f(u, x)", 2.75),
        ("let g(s) = s_x*s", "g(u^2)", 270.0),
        ("let w = x*t^2", "w(3, 2) + w(x, 1)", 12.25),
        ("param a = 2*b; param b = 4", "a", 8.0),
        ("report first = 2*u", "first + 1", 7.0),
        ("let J = u_x", "J^2 + u(x, t)", 28.0),
        ("let a = 1", "if(0 < x <= 0.25 and not t != 2, 1, 0) + max(1, 4, 2)", 5.0),
    ] {
        assert_eq!(report(definitions, expression), wanted, "{expression}");
    }
}

#[test]
fn a_condition_takes_x_and_lets_at_its_place() {
    let model = model(
        "let w = x + t; x in [1, 4]; t in [0, 1]; u_t = u_xx; u(x, 0) = w; u(1, t) = w; u_x(4, t) = w*x",
    );
    let residuals: Vec<f64> =
        model.relations.iter().map(|relation| value(&model, relation.residual)).collect();
    assert_eq!(residuals, [3.0 - 3.0, 5.0 - 24.0]);
    assert_eq!(value(&model, model.fields[0].initial.unwrap()), 0.25);
}

#[test]
fn unknowns_keep_the_order_of_the_equations() {
    let model = model(
        "let J = p_x + p*phi_x; x in [0, 1] periodic; t in [0, 1]; n(x, 0) = 1; p(x, 0) = 1; b(0) = 0; a(0) = 0
         p_t = J_x; n_t = n_xx; phi_xx - phi = n - p; a_t = 1; b_t = a",
    );
    let fields = model.fields.iter().map(|field| &field.name);
    let names: Vec<&String> = fields.chain(model.globals.iter().map(|global| &global.name)).collect();
    assert_eq!(names, ["p", "n", "phi", "a", "b"]);
}

#[test]
fn a_report_is_a_field_only_if_it_varies_in_space() {
    let reports = "report a = u(0.5, t)*t; report b = x; report c = integral(u, 0, x); report d = maximum(c)";
    let model = model(&format!("{AROUND}; u_t = u_xx; {reports}"));
    assert_eq!(
        model.reports.iter().map(|report| report.is_field).collect::<Vec<_>>(),
        [false, true, true, false]
    );
}

#[test]
fn derivatives_reach_into_measures() {
    assert_eq!(report("let W = integral(u^2, x, 1)", "W_x"), -9.0);
    let model = model(&format!("{AROUND}; u_t = u_xx; report r = (integral(u^2))_t"));
    let Some(&Measure::Integral { of, limits: None }) = model.measures.last() else { panic!("no integral") };
    assert_eq!((value(&model, of), value(&model, model.reports[0].value)), (30.0, 7.0));
}

#[test]
fn the_comparisons_of_an_event_are_strict() {
    let holds = |test: &str| {
        let model = model(&format!("{AROUND}; u_t = u_xx; stop when {test}"));
        value(&model, model.events[0].test)
    };
    assert_eq!(holds("maximum(u) > 4 and not t <= 1.5 or t > 9"), 1.0);
    assert_eq!([holds("t >= 2"), holds("not (t < 2 or t > 9)")], [0.0; 2]);
}

#[test]
fn the_derivative_of_a_jump_is_warned_of_but_not_that_of_a_kink() {
    let warnings = |k: &str| model(&format!("{AROUND}; let k = {k}; u_t = u_xx + k_x*u_x")).warnings;
    assert_eq!(warnings("if(x < 0.3, 1, 2)")[0].message, "this derivative leaves out the jump at x = 0.3");
    assert_eq!(warnings("if(x < 0.3, x, 0.3)"), []);
}

#[test]
fn a_method_apart_from_the_file_sees_its_params() {
    let ast = parse("param x = 3; param h = x/2; r in [0, 1]; u_rr = 1; u(0) = u(1) = 0").0;
    let resolved = Resolved::new(&ast, &mut |_| Ok(Vec::new()));
    let choice = resolved.method_choice(&parse_method("mfe(dt = h/3, stepper = euler)").unwrap()).unwrap();
    let [Setting::Number(dt), Setting::Word(stepper)] = [&choice.options[0].value, &choice.options[1].value]
    else {
        panic!("{choice:?}")
    };
    assert_eq!(
        (dt.values(|var| if var == Var::Param(1) { 1.5 } else { f64::NAN })[0], stepper.as_str()),
        (0.5, "euler")
    );
}

#[test]
fn a_query_is_answered_while_an_end_is_still_undefined() {
    let query =
        Query::resolve(&parse("x in [0, L]").0, &parse_term("1 + 1").unwrap(), &mut |_| Ok(Vec::new()));
    assert_eq!(query.map(|query| query.graph.as_number(query.value)), Ok(Some(2.0)));
}

#[test]
fn a_query_names_its_time_and_takes_undefined_names_as_fields() {
    let ast = parse(&format!("{AROUND}; u_t = u_xx")).0;
    let resolve = |term: &str| Query::resolve(&ast, &parse_term(term).unwrap(), &mut |_| Ok(Vec::new()));
    let point = resolve("u(0.5, 0.75)").unwrap();
    assert_eq!((point.graph.as_number(point.time.unwrap()), point.is_field), (Some(0.75), false));
    let symbols = resolve("(v*u_x)_x").unwrap();
    assert_eq!((symbols.fields, symbols.declared_fields), (vec!["u".to_owned(), "v".to_owned()], 1));
    assert!(resolve("u(0.5, 1) - u(0.5, 0)").is_err());
}
