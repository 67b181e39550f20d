//! Commands that set up a run and make it.

use std::rc::Rc;

use super::{Command, Operand};
use crate::cli::numbers::split;
use crate::cli::repl::arguments::without_name;
use crate::cli::repl::document::Document;
use crate::cli::repl::expression::Expression;
use crate::cli::repl::run::Run;
use crate::cli::repl::session::{Outcome, Session, say};
use crate::cli::{Exit, messages};
use crate::diagnostic::{Diagnostic, brief, suggestion};
use crate::model::{SymbolTable, family_of, is_same_param};
use crate::output::summary;
use crate::problem::Error;
use crate::solution::Status;
use crate::solvers::{DEFAULT_METHOD, METHODS};
use crate::syntax::ast::{Statement, StatementKind};
use crate::syntax::words::{first_member, is_name_part};

pub const SET: Command = Command {
    name: "set",
    usage: "NAME = VALUE, ...",
    help: "Change a param, the method or the output times
  set eps = 1e-4, a = a/2
  set method collocation(order = 6)
  set tol = 1e-8                       or any other option of the method
  set times 0.1, 0.5, 1
",
    operand: Operand::Setting,
    action: set,
};

pub const RUN: Command = Command {
    name: "run",
    usage: "",
    help: "Solve the problem
Ctrl-C stops it, and keeps what was computed.
",
    operand: Operand::Nothing,
    action: |session, arguments| {
        RUN.takes_nothing(arguments)?;
        if session.document.is_empty() {
            return Err(Diagnostic::new("there is no problem yet")
                .with_help("type one, or `load` a file")
                .into());
        }
        Ok(adopt(session, Run::solve(&session.document)?))
    },
};

pub const CONTINUE: Command = Command {
    name: "continue",
    usage: "[TIME]",
    help: "Take the last run on to a later time
It extends the time span, and goes on from the last state, with any changes made since.
After Ctrl-C, it needs no time.
",
    operand: Operand::Expression,
    action: extend,
};

/// Whether the text is only `eps = 3` for a param `eps`, which can mean nothing but `set`.
pub fn is_assignment(document: &Document, text: &str) -> bool {
    let (name, rest) = first_member(text);
    is_param(document, &name)
        && rest.strip_prefix('=').is_some_and(|value| constant(document, value).is_ok())
        && !text.contains('#')
}

pub fn set(session: &mut Session, arguments: &str) -> Outcome {
    let document = &session.document;
    let (name, value) = assignment(arguments);
    let statements = match (name.as_str(), value) {
        ("", _) | (_, "") => return Err(SET.misuse("expected a name and a value").into()),
        (name, _) if is_param(document, name) => assignments(document, arguments)?,
        ("method", method) => format!("method {method}"),
        ("times", times) => format!("output t = {times}"),
        _ => assignments(document, arguments)?,
    };
    session.enter(&statements)
}

/// The name and the value, with or without `=` between them.
fn assignment(text: &str) -> (String, &str) {
    let (name, rest) = first_member(text);
    (name, rest.strip_prefix('=').unwrap_or(rest).trim())
}

fn is_param(document: &Document, name: &str) -> bool {
    SymbolTable::new(document.expansion().ast()).params().any(|param| is_same_param(name, param))
}

/// The statements that make a list of assignments to params and to the method's options.
fn assignments(document: &Document, text: &str) -> Result<String, Error> {
    let (method, mut options) = match document.find("method", "").map(|statement| &statement.kind) {
        Some(StatementKind::Method(method)) => {
            let options =
                method.options.iter().map(|(name, value)| (name.text.as_str(), document.quote(value.span)));
            (method.name.text.as_str(), options.collect())
        }
        _ => (DEFAULT_METHOD, Vec::new()),
    };
    let specs = METHODS.iter().filter(|known| known.name == method).flat_map(|known| known.options);
    let (assignments, expansion) =
        (split(text, ',').into_iter().map(assignment).collect::<Vec<_>>(), document.expansion());
    let (mut params, mut method_changes) = (Vec::new(), false);
    for (name, value) in assignments.iter().map(|(name, value)| (name.as_str(), *value)) {
        if is_param(document, name) {
            params.push((name, param_value(document, name, value)?));
        } else if let Some(spec) = specs.clone().find(|spec| spec.name == name) {
            options.retain(|(given, _)| {
                !specs.clone().any(|other| other.name == *given && other.clashes_with(spec))
            });
            options.push((name, value));
            method_changes = true;
        } else {
            let names = SymbolTable::new(expansion.ast());
            let settings = names.params().chain(specs.map(|spec| spec.name)).chain(["method", "times"]);
            let help = suggestion(name, "you can set", settings);
            return Err(Diagnostic::new(format!("there is no param `{name}`")).with_help(help).into());
        }
    }
    let edited = |statement: &Statement| expansion.edited(&document.source.text, statement.span, &params);
    let mut statements: Vec<String> = document.ast.statements.iter().filter_map(edited).collect();
    if method_changes {
        let options: Vec<String> = options.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        statements.push(format!("method {method}({})", options.join(", ")));
    }
    Ok(statements.join("\n"))
}

/// The value as typed or, if it uses the param's old value, as a number.
fn param_value(document: &Document, name: &str, value: &str) -> Result<String, Error> {
    let number = constant(document, value)?;
    let uses_itself = value.split(|c| !is_name_part(c)).any(|word| word == family_of(name));
    Ok(if uses_itself { format!("{number:?}") } else { value.to_owned() })
}

fn constant(document: &Document, text: &str) -> Result<f64, Error> {
    let value = Expression::in_document(text, document)?.constant();
    value
        .filter(|value| value.is_finite())
        .ok_or_else(|| Error::new(format!("`{text}` is not a finite number")))
}

const CHANGED_MIDWAY: &str = "the changed problem goes on from the last state, which derivatives hold fixed; `run`, `save` and the studies start from the initial data";

fn extend(session: &mut Session, arguments: &str) -> Outcome {
    let document = &session.document;
    let run = session.last.clone().map_or_else(|| session.last_run(), Ok)?;
    let (Some(StatementKind::Interval { ends, .. }), Some([_, end])) =
        (document.find("time", "").map(|span| &span.kind), run.solution.system.binding.span)
    else {
        return Err(Error::new("a steady problem has no later time"));
    };
    let time = without_name(arguments.trim_start_matches("to ").trim_start_matches("until "), "t");
    if time.is_empty() && run.solution.status() == Status::Interrupted {
        let continued = run.continued(document, document.quote(ends[1].span), run.is_of(document))?;
        return Ok(adopt(session, continued));
    }
    if time.is_empty() {
        return Err(CONTINUE.misuse("to what time?").into());
    }
    let later = constant(document, time)?;
    if later <= run.solution.t_end {
        return Err(Error::new(format!("the run has already reached t = {}", brief(run.solution.t_end))));
    }
    let mut statements = format!("t in [{}, {time}]", document.quote(ends[0].span));
    if let Some(output) = document
        .find("output", "")
        .filter(|output| matches!(output.kind, StatementKind::OutputTimes(_)) && later > end)
    {
        statements += &format!("\n{}, {time}", document.quote(output.span));
    }
    let extended = document.with(&statements)?.document;
    let is_same = run.is_of(document);
    let run = run.continued(&extended, time, is_same)?;
    if !is_same {
        messages::warning(CHANGED_MIDWAY);
    }
    session.change_to(extended);
    Ok(adopt(session, run))
}

/// Tells how a run went. One that computed nothing leaves the last run in place.
fn adopt(session: &mut Session, run: Run) -> Exit {
    messages::warnings(&run.document.source, run.problem.warnings());
    let exit = say(&summary::text(&run.solution)).max(run.solution.status().into());
    messages::remarks(&run.document.source, &run.solution);
    if !run.solution.times().is_empty() {
        (session.last, session.chart) = (Some(Rc::new(run)), None);
    }
    exit
}
