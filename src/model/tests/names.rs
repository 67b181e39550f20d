use crate::model::{Site, SymbolTable};
use crate::syntax::ast::StatementKind;
use crate::syntax::parse;

/// The mentions in the last statement, each as its name, its orders in space and time, and its site.
fn mentions(text: &str) -> Vec<String> {
    let ast = parse(text).0;
    let Some(StatementKind::Relation { at, members }) = ast.statements.last().map(|last| &last.kind) else {
        panic!("no relation")
    };
    let table = SymbolTable::new(&ast);
    let found = table.mentions(at.as_ref().map(|at| &at.value), [&members[0], &members[1]]);
    let mut found: Vec<String> = (found.iter().map(|mention| {
        let site = match mention.site {
            Site::Everywhere => "",
            Site::Start => " start",
            Site::At(place) | Site::Inside(place) => &text[place.span.start..place.span.end],
        };
        format!("{} {}{} {}", mention.name, mention.orders.dx, mention.orders.dt, site.trim())
            .trim_end()
            .to_owned()
    }))
    .collect();
    found.sort();
    found
}

#[test]
fn mentions_reach_through_lets_and_functions() {
    let lets = "param k_t = 2; let J = -k_t*u_r; let f(u) = u_r*w; r in [0, 1]";
    assert_eq!(mentions(&format!("{lets}; u_t + J_r = 0")), ["u 01", "u 20"]);
    assert_eq!(mentions(&format!("{lets}; J(1, t) = v(r, 0)")), ["u 10 1", "v 00 start"]);
    assert_eq!(mentions(&format!("{lets}; at r = 0: f(v) = sin(c_t_r)")), ["c 11 0", "v 00 0", "w 00 0"]);
}

#[test]
fn a_text_with_mistakes_still_has_its_names() {
    let ast = parse("param a = (\u{1}); param b = 1; param b = 2; let w = w; u_t = typo*u_xx; c(0) = 1").0;
    let table = SymbolTable::new(&ast);
    let mut names: Vec<&str> = table.names().collect();
    names.sort_unstable();
    assert_eq!(names, ["a", "b", "c", "u", "w"]);
    assert_eq!((table.fields()[0].name, table.scalars()[0].name, table.mistakes().len()), ("u", "c", 1));
}
