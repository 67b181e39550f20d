//! A problem's text with its changes written in, so that the text alone gives the same run.

use crate::diagnostic::exactly;
use crate::problem::{Error, Expression, Problem, Solved};
use crate::syntax::ast::StatementKind;
use crate::syntax::parse;

/// An expression in the names of the problem as it is after its changes.
pub fn expression(problem: &Problem, typed: &str) -> Result<Solved, Error> {
    let (ast, _) = parse(&text(problem));
    Solved::new(
        Expression::read(typed, &ast, &mut |table| problem.draft.table(table))?,
        &problem.solved_system(),
    )
}

/// Comments, and the statements that nothing changed, stay as they were typed.
pub fn text(problem: &Problem) -> String {
    let (changes, typed) = (&problem.changes, &problem.draft.source.text);
    let mut method = (changes.method.is_some() || !changes.options.is_empty())
        .then(|| format!("method {}", problem.options.line()));
    let mut times = changes.times.as_ref().map(|_| {
        let times: Vec<String> = problem.system.binding.times.iter().copied().map(exactly).collect();
        format!("output t = {}", times.join(", "))
    });
    let params: Vec<_> =
        changes.params.iter().map(|(name, value)| (name.as_str(), exactly(*value))).collect();
    let (mut text, mut copied) = (String::new(), 0);
    for statement in &problem.draft.ast.statements {
        let replacement = match &statement.kind {
            StatementKind::Param { .. } => problem.draft.expansion().edited(typed, statement.span, &params),
            StatementKind::Method(_) => method.take(),
            StatementKind::OutputTimes(_) | StatementKind::OutputEvery(_) => times.take(),
            _ => None,
        };
        if let Some(replacement) = replacement {
            text.extend([&typed[copied..statement.span.start], &replacement]);
            copied = statement.span.end;
        }
    }
    text += &typed[copied..];
    for line in times.into_iter().chain(method) {
        text.extend([if text.ends_with('\n') { "" } else { "\n" }, &line, "\n"]);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAT: &str = "x in [0, L]; t in [0, 1]; u_t = D*u_xx; u(x, 0) = x*(L - x); u(0, t) = u(L, t) = 0";

    #[test]
    fn changes_take_the_place_of_what_they_replace_or_else_follow() {
        let typed = format!(
            "param L = (1 + 1)*2  # metres\nparam D = L/4; output every 0.5\n{HEAT}\n\
             method spacetime(dt = 0.1, mesh = uniform) # fixed"
        );
        let problem = Problem::parse(&typed).unwrap();
        assert_eq!(text(&problem), typed);
        let changed = problem.changed(|changes| {
            changes.set("L", 1.0 / 3.0);
            changes.options.push(("tol", 1e-4));
            changes.times = Some(vec![1.0, 0.25]);
        });
        let expected = format!(
            "param L = 0.3333333333333333  # metres\nparam D = L/4; output t = 0.25, 1\n{HEAT}\n\
             method spacetime(mesh = uniform, tol = 1e-4) # fixed"
        );
        assert_eq!(text(&changed.unwrap()), expected);

        let typed = format!("param L = 1; param D = 1; {HEAT} # no line break");
        let mut problem = Problem::parse(&typed).unwrap();
        problem.set_method("lines").unwrap();
        assert_eq!(text(&problem), format!("{typed}\nmethod lines\n"));
    }
}
