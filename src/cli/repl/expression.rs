//! A typed expression: its value on a run, or else its simplified form.

use super::commands;
use super::document::Document;
use super::run::Run;
use super::session::{Outcome, Session, say};
use crate::cli::numbers::split;
use crate::diagnostic::{Diagnostic, brief, closest, rounded};
use crate::model::Query;
use crate::output::notation;
use crate::problem::{Error, Source, read_file};
use crate::solution::{Column, Formula};
use crate::symbolic::{Expr, Holds, Var};
use crate::syntax::ast::Ast;
use crate::syntax::parse_term;
use crate::syntax::words::first_word;
use crate::system::System;

/// The digits shown of a result: enough for a tight tolerance.
const SOLVED_DIGITS: usize = 10;

/// An expression in the names of a problem.
pub struct Expression<'a> {
    text: &'a str,
    query: Query,
    params: Vec<f64>,
}

/// An expression that a run has all the names of.
pub struct Solved<'a> {
    expression: Expression<'a>,
    /// The run's system, with any params that were added since.
    system: System,
}

impl<'a> Expression<'a> {
    /// Tables are found from the document's folder.
    pub fn read(text: &'a str, ast: &Ast, document: &Document) -> Result<Self, Error> {
        let term = parse_term(text).map_err(|mistake| Error {
            diagnostics: vec![mistake],
            source: Source::new("input", text).into(),
        })?;
        // A mistake may lie in the term or in a definition, so its span is of no one text.
        let query = Query::resolve(ast, &term, &mut |table| read_file(&document.source.beside(table)))
            .map_err(|mistakes| {
                mistakes
                    .into_iter()
                    .next()
                    .map_or_else(|| Error::new("this uses a statement that has a mistake"), Error::from)
            })?;
        let mut expression = Self { text, query, params: Vec::new() };
        for k in 0..expression.query.params.len() {
            expression.params.push(expression.number(expression.query.params[k].value));
        }
        Ok(expression)
    }

    pub fn in_document(text: &'a str, document: &Document) -> Result<Self, Error> {
        Self::read(text, &document.ast, document)
    }

    fn number(&self, expr: Expr) -> f64 {
        self.query
            .graph
            .evaluate(expr, |var| if let Var::Param(k) = var { self.params[k as usize] } else { f64::NAN })
    }

    fn holds(&self, kinds: Holds) -> bool {
        self.query.graph.holds(self.query.value, kinds)
    }

    /// Its value, if params alone decide that.
    pub fn constant(&self) -> Option<f64> {
        (!self.holds(Holds::UNKNOWN | Holds::X | Holds::T)).then(|| self.number(self.query.value))
    }

    /// The first name that nothing defines.
    fn symbol(&self) -> Option<&str> {
        self.query.fields.get(self.query.declared_fields).map(String::as_str)
    }

    fn undefined(&self, name: &str) -> Diagnostic {
        let query = &self.query;
        let known = query.fields[..query.declared_fields]
            .iter()
            .chain(&query.scalars)
            .chain(query.params.iter().map(|param| &param.name));
        let mistake = Diagnostic::new(format!("`{name}` is not defined"));
        match closest(name, known.map(String::as_str)) {
            Some(near) => mistake.with_help(format!("did you mean `{near}`?")),
            None => mistake,
        }
    }
}

impl<'a> Solved<'a> {
    pub fn read(text: &'a str, run: &Run, document: &Document) -> Result<Self, Error> {
        let expression = Expression::read(text, &run.statements_with(document), &run.document)?;
        if let Some(name) = expression.symbol() {
            return Err(expression.undefined(name).into());
        }
        let mut system = run.solution.system.clone();
        system.binding.params.clone_from(&expression.params);
        Ok(Self { expression, system })
    }

    /// Expressions between commas. An empty text has none.
    pub fn list(text: &'a str, run: &Run, document: &Document) -> Result<Vec<Self>, Error> {
        split(text, ',')
            .into_iter()
            .filter(|_| !text.is_empty())
            .map(|text| Self::read(text, run, document))
            .collect()
    }

    /// The time that it names, as `u(0.5, 1)` does.
    pub fn time(&self) -> Option<f64> {
        self.expression.query.time.map(|time| self.expression.number(time))
    }

    pub fn column(&self) -> Column<'_> {
        let Expression { text, query, .. } = &self.expression;
        let named = Column::all(&self.system).into_iter().find(|column| column.name == *text);
        named.unwrap_or_else(|| Column {
            name: text,
            unknown: None,
            is_field: query.is_field,
            formula: Formula::in_graph(&self.system, &query.graph, &query.measures, query.value),
        })
    }
}

/// What the REPL says to a line that is only an expression.
pub fn answer(session: &Session, text: &str) -> Outcome {
    let expression = Expression::in_document(text, &session.document);
    let (word, rest) = first_word(text);
    let is_unknown =
        || Expression::in_document(word, &session.document).is_ok_and(|alone| alone.symbol() == Some(word));
    let resembles_a_command = rest.is_empty() || expression.is_err() && commands::nearest(word).is_some();
    if resembles_a_command && is_unknown() && !is_solved(session, word) {
        return Err(commands::unknown(word).into());
    }
    if is_solved(session, text)
        && !expression.as_ref().is_ok_and(|expression| expression.constant().is_some())
    {
        return on_last_run(session, text);
    }
    let expression = expression?;
    if let Some(value) = expression.constant() {
        return Ok(say(&format!("{}\n", number(value, f64::DIGITS as usize))));
    }
    if expression.holds(Holds::MEASURE) || expression.query.time.is_some() {
        // Only a run gives this a value, so say what stands in the way.
        return on_last_run(session, text);
    }
    Ok(say(&(notation::query(&expression.query) + "\n")))
}

fn is_solved(session: &Session, text: &str) -> bool {
    let solved = session.last.as_ref().and_then(|run| Solved::read(text, run, &session.document).ok());
    solved.is_some_and(|solved| solved.expression.holds(Holds::UNKNOWN))
}

fn on_last_run(session: &Session, text: &str) -> Outcome {
    let run = session.last_run()?;
    let solved = Solved::read(text, &run, &session.document)?;
    let snapshot = match solved.time() {
        Some(time) => run.at(&[time])?.remove(0),
        None => run.last().clone(),
    };
    let column = solved.column();
    let reading = column.formula.on(&snapshot);
    if !column.is_field {
        return Ok(say(&format!("{}\n", number(reading.scalar(), SOLVED_DIGITS))));
    }
    let when =
        if run.solution.is_steady() { String::new() } else { format!(" at t = {}", brief(snapshot.time)) };
    let range = match reading.range() {
        Some(range) => range.map(|end| rounded(end, 6)).join(" to "),
        None => return Ok(say(&format!("undefined{when}\n"))),
    };
    let form = notation::query(&solved.expression.query);
    Ok(say(&format!("{form}\n  from {range}{when}; `plot` and `table` show more\n")))
}

fn number(value: f64, digits: usize) -> String {
    if value.is_nan() { "undefined".to_owned() } else { rounded(value, digits) }
}
