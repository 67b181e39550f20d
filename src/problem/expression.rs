//! An expression that is typed apart from a problem, in its names.

use std::cell::OnceCell;
use std::io;

use super::{Error, Source};
use crate::diagnostic::{Diagnostic, closest, did_you_mean, listed};
use crate::model::{Measure, Query, modulus_name};
use crate::solution::{Column, Formula, Solution};
use crate::symbolic::{Expr, Holds, Var};
use crate::syntax::ast::Ast;
use crate::syntax::parse_term;
use crate::system::System;

/// An expression in the names of a problem.
#[derive(Clone)]
pub struct Expression {
    text: String,
    pub query: Query,
    params: Vec<f64>,
}

/// An expression that a run has all the names of.
pub struct Solved {
    pub expression: Expression,
    /// The run's system, with any params that were added since.
    system: System,
    /// The same for the run that it was [checked on](Self::check_on), if that chose a grid for a particle.
    regridded: OnceCell<Box<Solved>>,
}

impl Expression {
    /// `read` gives the bytes of a table.
    pub fn read(
        text: &str,
        ast: &Ast,
        read: &mut dyn FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Result<Self, Error> {
        let term = parse_term(text).map_err(|mistake| Error {
            diagnostics: vec![mistake],
            source: Source::new("input", text).into(),
        })?;
        // A mistake may lie in the term or in a definition, so its span is of no one text.
        let query = Query::resolve(ast, &term, read).map_err(|mistakes| {
            mistakes
                .into_iter()
                .next()
                .map_or_else(|| Error::new("this uses a statement that has a mistake"), Error::from)
        })?;
        let text = if query.is_complex { modulus_name(text) } else { text.to_owned() };
        Ok(Self { text, params: query.param_values(), query })
    }

    fn number(&self, expr: Expr) -> f64 {
        self.query
            .graph
            .evaluate(expr, |var| if let Var::Param(k) = var { self.params[k as usize] } else { f64::NAN })
    }

    pub fn holds(&self, kinds: Holds) -> bool {
        self.query.graph.holds(self.query.value, kinds)
    }

    pub fn takes_derivative(&self) -> bool {
        self.query.measures.iter().any(|measure| matches!(measure, Measure::Derivative { .. }))
    }

    /// Its value, if params alone decide that.
    pub fn constant(&self) -> Option<f64> {
        (!self.holds(Holds::UNKNOWN | Holds::X | Holds::T)).then(|| self.number(self.query.value))
    }

    /// The first name that nothing defines.
    pub fn symbol(&self) -> Option<&str> {
        self.query.fields.get(self.query.declared_fields).map(String::as_str)
    }

    fn undefined(&self, name: &str, system: &System) -> Diagnostic {
        let query = &self.query;
        let known = query.fields[..query.declared_fields]
            .iter()
            .chain(&query.scalars)
            .chain(query.params.iter().map(|param| &param.name))
            .chain(system.model().reports.iter().map(|report| &report.name));
        let mistake = Diagnostic::new(format!("`{name}` is not defined"));
        match closest(name, known.map(String::as_str)) {
            Some(near) => mistake.with_help(did_you_mean(near)),
            None => mistake,
        }
    }
}

impl Solved {
    pub fn new(mut expression: Expression, system: &System) -> Result<Self, Error> {
        if let Some(name) = expression.symbol() {
            return Err(expression.undefined(name, system).into());
        }
        if let Some(particle) = &system.model().particle {
            expression.query = expression.query.on(&particle.grid)?;
        }
        let (text, measures) = (&expression.text, &expression.query.measures);
        let is_over_time = measures.iter().any(|measure| matches!(measure, Measure::OverTime { .. }));
        if is_over_time && Column::all(system).iter().all(|column| column.name != text) {
            let mistake = Diagnostic::new("a result over time is gathered during a run");
            return Err(mistake.with_help(format!("add `report name = {text}`, and run it again")).into());
        }
        if expression.takes_derivative() && Column::all(system).iter().all(|column| column.name != text) {
            let mistake = Diagnostic::new("a derivative by a param is found during a run");
            return Err(mistake.with_help(format!("add `report name = {text}`, and run it again")).into());
        }
        let mut system = system.clone();
        system.binding.params.clone_from(&expression.params);
        Ok(Self { expression, system, regridded: OnceCell::new() })
    }

    /// Refuses a solution that has other results than its problem foresaw, as a spectrum that proves complex does.
    pub fn check_on(&self, solution: &Solution) -> Result<(), Diagnostic> {
        if solution.grid().is_some()
            && !solution.has_results_of(&self.system)
            && let Ok(own) = Self::new(self.expression.clone(), &solution.system)
        {
            self.regridded.get_or_init(|| own.into());
        }
        if solution.has_results_of(&self.current().system) {
            return Ok(());
        }
        let message = format!("`{}` cannot be taken of this run", self.expression.text);
        Err(Diagnostic::new(message).with_help(format!("it has {}", listed(solution.names(), "and"))))
    }

    pub fn is_field(&self) -> bool {
        self.expression.query.is_field
    }

    /// The time that it names, as `u(0.5, 1)` does.
    pub fn time(&self) -> Option<f64> {
        self.expression.query.time.map(|time| self.expression.number(time))
    }

    pub fn column(&self) -> Column<'_> {
        let Self { expression: Expression { text, query, .. }, system, .. } = self.current();
        let named = Column::all(system).into_iter().find(|column| column.name == *text);
        named.unwrap_or_else(|| Column {
            name: text,
            unknown: None,
            is_field: query.is_field,
            formula: Formula::in_graph(system, &query.graph, &query.measures, query.value),
        })
    }

    fn current(&self) -> &Self {
        self.regridded.get().map_or(self, Box::as_ref)
    }
}

impl Solution {
    pub(crate) fn has_results_of(&self, system: &System) -> bool {
        self.grid() == system.model().particle.as_ref().map(|particle| &particle.grid)
            && Column::all(system).iter().map(|column| column.name).eq(self.names())
    }
}
