use super::ast::{StatementKind, TermKind};
use super::*;

/// The tree, with every bracket written.
fn outline(term: &Term) -> String {
    match &term.kind {
        TermKind::Number(value) => value.to_string(),
        TermKind::Name(name) => name.clone(),
        TermKind::Text(text) => format!("{text:?}"),
        TermKind::Call { function, arguments } => {
            format!("{}[{}]", function.text, arguments.iter().map(outline).collect::<Vec<_>>().join(", "))
        }
        TermKind::Derivative { of, letters } => format!("{}'{}", outline(of), letters.text),
        TermKind::Negate(operand) => format!("(-{})", outline(operand)),
        TermKind::Not(operand) => format!("(not {})", outline(operand)),
        TermKind::Power(parts) => format!("({}^{})", outline(&parts[0]), outline(&parts[1])),
        TermKind::Chain { first, rest } => {
            let rest: String =
                rest.iter().map(|(sign, term)| format!(" {sign:?} {}", outline(term))).collect();
            format!("({}{rest})", outline(first))
        }
        TermKind::Sided { place, is_right } => {
            format!("({} {})", if *is_right { "right" } else { "left" }, outline(place))
        }
        other => format!("{other:?}"),
    }
}

fn statements(text: &str) -> Vec<StatementKind> {
    let (ast, mistakes) = parse(text);
    assert_eq!(mistakes, [], "{text}");
    ast.statements.into_iter().map(|statement| statement.kind).collect()
}

#[test]
fn operators_bind_as_in_a_paper() {
    for (text, tree) in [
        ("-a^2", "(-(a^2))"),
        ("a^b**c", "(a^(b^c))"),
        ("a^-b*c", "((a^(-b)) Multiply c)"),
        ("a - b/c*d + +e", "(a Subtract (b Divide c Multiply d) Add e)"),
        ("a*b + c < d", "(((a Multiply b) Add c) Less d)"),
        ("not 0 < x ≤ 1 AND b or note", "(((not (0 Less x LessOrEqual 1)) And b) Or note)"),
        ("sin(u)_x^2", "(sin[u]'x^2)"),
        ("[D*u_x]_x_t", "(D Multiply u_x)'xt"),
        ("position(u = .5)", "position[(u Crosses 0.5)]"),
        ("time(a > 1 and (u = 2))", "time[((a Greater 1) And (u Crosses 2))]"),
        ("u(a-, t) - u(a + b+, t)", "(u[(left a), t] Subtract u[(right (a Add b)), t])"),
        ("2.×π\u{a0}–\u{2009}κ·1e−3", "((2 Multiply pi) Subtract (κ Multiply 0.001))"),
        ("table(“a#(.csv”, 'b;', \"it's\")", "table[\"a#(.csv\", \"b;\", \"it's\"]"),
    ] {
        assert_eq!(outline(&parse_term(text).unwrap()), tree);
    }
}

#[test]
fn keywords_take_any_case_and_steal_no_names() {
    use StatementKind::*;
    let text = "PARAM attack = 1; Let order(s) = s\rinflow IN [0, 1] Periodic\r\nAt x = 0: at = 1\n\
                output = letter; output(0, t) = 0; Output Every 1; output t = 1, 2; stop when u > 1; method mfe";
    assert!(matches!(
        statements(text)[..],
        [
            Param { .. },
            Let { .. },
            Interval { periodic: true, .. },
            Relation { at: Some(_), .. },
            Relation { at: None, .. },
            Relation { at: None, .. },
            OutputEvery(_),
            OutputTimes(_),
            StopWhen(_),
            Method(_)
        ]
    ));
}

#[test]
fn events_clauses_and_the_like_steal_no_names_either() {
    use StatementKind::*;
    let text = "when t = 3: a = 1, b[2] = 2; when(0) = 1; every 8: a = 1 for j in 1:2; every - label = near
                output when a > 1; label c[j] = \"c\" for j in 1:2:5; eigenvalues E[1:n] near 2
                r in [0, 1] at each z; at x = a+: u = for for j in 1:n,\n x in [0, a]";
    assert!(matches!(
        statements(text)[..],
        [
            When { .. },
            Relation { .. },
            Every { .. },
            Relation { .. },
            OutputWhen(_),
            Label { .. },
            Eigenvalues { near: Some(_), .. },
            InnerInterval { .. },
            Relation { at: Some(_), .. }
        ]
    ));
    assert_eq!(parse(text).0.statements[8].clauses.len(), 2);
}

#[test]
fn a_statement_goes_on_after_an_operator_or_inside_brackets() {
    for text in [
        "u_t = # why\n\n a +\r\n b",
        "u_t = (a\n + b # )\n)",
        "let a = if(x < 1 and\n x >= 0\n or x == 3\n, 1, 0)",
        "method auto(\n tol = 1e-3,\n degree = 4\n)",
        "at x = 0:\n u = 1",
    ] {
        assert_eq!(statements(text).len(), 1, "{text}");
        assert!(is_unfinished(text.lines().next().unwrap()) && !is_unfinished(text), "{text}");
    }
}

#[test]
fn an_open_bracket_hides_no_later_mistake() {
    let text = "let a = ((1 + u)*u\nu(x, 0) = 2x\nu(0, t) = 0)\nu(1, t) = 0";
    let (ast, mistakes) = parse(text);
    let places: Vec<_> = mistakes.iter().map(|mistake| mistake.range().unwrap().start).collect();
    assert_eq!(places, [8, 30, 43]);
    assert_eq!(ast.statements.len(), 1);
    assert_eq!(ast.broken[0].defines.as_ref().unwrap().text, "a");
}

#[test]
fn slips_get_their_fix() {
    for (text, fix) in [
        ("u_t = 2u", "`2*u`"),
        ("u_t = 2.5(x + 1)", "`2.5*(`"),
        ("u_t = sin x", "`sin(x)`"),
        ("u' = u''", "`u_xx`"),
        ("∂u/∂t = 1", "`u_t`"),
        ("u_t = u_{xx}", "`u_xx`"),
        ("u_t = u²", "`u^2`"),
        ("u_t == u_xx", "single `=`"),
        ("param D = 0,5", "`0.5`"),
        ("param D = 5,0e-10", "`5.0e-10`"),
        ("x in [0, 0,5]", "`0.5`"),
        ("output t = 0,25, 0,5", "with a point"),
        ("% heat (1-D", "`#`"),
        ("u_t = u_xx // heat", "`#`"),
        ("x in (0, 1)", "square brackets"),
        ("x in [0, 1)", "square brackets"),
        ("x = [0, 1]", "`x in [0, 1]`"),
        ("0 < x < 1", "`x in [0, 1]`"),
        ("parm a = 1", "`param`"),
        ("param a 1", "`param eps = 1e-3`"),
        ("param a = 1, b = 2", "`;`"),
        ("u(0, t) = 0 u(1, t) = 0", "`0*u`"),
        ("output 0.1, 0.2", "`output t = "),
        ("stop if u > 1", "`stop when"),
        ("at x = 0 u = 1", "`;`"),
        ("u = 0 at x = 0", "`at x = 0: "),
        ("u_t = u.*u", "no dot"),
        ("u_t = np.exp(-x)", "write `exp`"),
        ("param D = 0.1 m^2/s", "no units"),
        ("u_t = u_xx +", "remove the `+`"),
        ("+ u^2", "end the line before"),
        ("let a = table(\"a.csv, 1)", "close it"),
        ("u_t = (u]", "`)`"),
        ("u_t = sin(u + )", "remove the `+`"),
        ("u_t = (u = 1)", "`==`"),
        ("for j in 1:3", "at the end"),
        ("c[j]_t = 0 for j = 1:3", "`for j in 1:n`"),
        ("c[j]_t = 0 for j in 1..3", "`for j in 1:n`"),
        ("u_t = (c[j] for j in 1:3)", "`sum("),
        ("c[1:3](x, 0) = 0", "`for j in 1:n`"),
        ("on = 0 when t > 3", "`when t > 3: on = 0`"),
        ("report r = u vs t", "`report`"),
        ("when t > 3 on = 0", "`when T(0, t) > 22: on = 0`"),
        ("when t = 3 on = 0", "`when T(0, t) > 22: on = 0`"),
        ("every 8 dose = 1", "`every 8: "),
    ] {
        let (_, mistakes) = parse(text);
        assert!(
            matches!(&mistakes[..], [only] if only.help().is_some_and(|help| help.contains(fix))),
            "{text}: {mistakes:?}"
        );
    }
}

#[test]
fn nesting_is_limited_but_length_is_not() {
    for (open, close) in [("(", ")"), ("sin(1 + 2*", ")"), ("-", ""), ("u^", ""), ("not ", "")] {
        let nested = |depth| parse_term(&format!("{}u{}", open.repeat(depth), close.repeat(depth)));
        assert!(nested(MAX_NESTING).is_ok());
        for depth in [MAX_NESTING + 1, 50_000] {
            assert!(nested(depth).unwrap_err().message().contains("200 deep"));
        }
    }
    let sum = parse_term(&format!("{}1", "u + ".repeat(100_000))).unwrap();
    assert!(matches!(sum.kind, TermKind::Chain { rest, .. } if rest.len() == 100_000));
    assert!(parse(&" ".repeat(MAX_BYTES + 1)).1[0].message().contains("limit"));
}

#[test]
fn a_method_parses_alone() {
    let method = parse_method(" mfe(nodes=10, recovery = spline)").unwrap();
    assert_eq!((method.name.text.as_str(), method.options.len()), ("mfe", 2));
    assert_eq!(method.options[1].0.span, Span::new(15, 23));
    assert!(parse_method("mfe(10)").is_err());
}
