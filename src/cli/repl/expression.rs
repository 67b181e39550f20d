//! A typed expression, in the names of a problem or of a run.

use super::document::Document;
use super::run::Run;
use crate::cli::numbers::split;
use crate::diagnostic::{Diagnostic, closest, did_you_mean};
use crate::model::{Measure, Query};
use crate::problem::{Error, Source, read_file};
use crate::solution::{Column, Formula};
use crate::symbolic::{Expr, Holds, Var};
use crate::syntax::ast::Ast;
use crate::syntax::parse_term;
use crate::system::System;

/// An expression in the names of a problem.
pub struct Expression<'a> {
    text: &'a str,
    pub query: Query,
    params: Vec<f64>,
}

/// An expression that a run has all the names of.
pub struct Solved<'a> {
    pub expression: Expression<'a>,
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
        Ok(Self { text, params: query.param_values(), query })
    }

    pub fn in_document(text: &'a str, document: &Document) -> Result<Self, Error> {
        Self::read(text, &document.ast, document)
    }

    fn number(&self, expr: Expr) -> f64 {
        self.query
            .graph
            .evaluate(expr, |var| if let Var::Param(k) = var { self.params[k as usize] } else { f64::NAN })
    }

    pub fn holds(&self, kinds: Holds) -> bool {
        self.query.graph.holds(self.query.value, kinds)
    }

    /// Its value, if params alone decide that.
    pub fn constant(&self) -> Option<f64> {
        (!self.holds(Holds::UNKNOWN | Holds::X | Holds::T)).then(|| self.number(self.query.value))
    }

    /// The first name that nothing defines.
    pub fn symbol(&self) -> Option<&str> {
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
            Some(near) => mistake.with_help(did_you_mean(near)),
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
        let is_over_time =
            expression.query.measures.iter().any(|measure| matches!(measure, Measure::OverTime { .. }));
        if is_over_time && run.solution.column(text).is_none() {
            let mistake = Diagnostic::new("a result over time is gathered during a run");
            return Err(mistake.with_help(format!("enter `report name = {text}`, and `run` again")).into());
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
