//! Unknowns and `let`s that are taken at a place and a time, as in `u(0, t)`.

use super::calls::{Call, Value};
use super::hints;
use super::lower::Halt;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::Measure;
use crate::model::measures::Measures;
use crate::model::names::SymbolTable;
use crate::symbolic::{Expr, Graph, Holds, Node, Var};

/// Reads such calls, and keeps the times that they name for their statement to judge.
pub struct Points<'a> {
    space: &'a str,
    is_steady: bool,
    /// The times other than `t`.
    fixed_times: Vec<(Expr, Span)>,
    first_use_of_time: Option<Span>,
}

impl<'a> Points<'a> {
    pub fn new(names: &SymbolTable<'a>) -> Self {
        Self {
            space: names.space(),
            is_steady: names.is_steady(),
            fixed_times: Vec::new(),
            first_use_of_time: None,
        }
    }

    pub fn take_fixed_times(&mut self) -> Vec<(Expr, Span)> {
        std::mem::take(&mut self.fixed_times)
    }

    pub fn refuse_fixed_times(&mut self) -> Result<(), Diagnostic> {
        let Some((_, span)) = self.fixed_times.drain(..).next() else { return Ok(()) };
        let help = format!("write `t` for the present time; initial data read `u({}, 0) = ...`", self.space);
        Err(Diagnostic::at(span, "only initial data can take an unknown at a fixed time").with_help(help))
    }

    pub fn note_use_of_time(&mut self, span: Span) {
        if self.is_steady {
            self.first_use_of_time.get_or_insert(span);
        }
    }

    pub fn first_use_of_time(&self) -> Option<Span> {
        self.first_use_of_time
    }

    /// A `let` without arguments, called as a field is: `J(0, t)`.
    pub fn of_let(
        &mut self,
        graph: &mut Graph,
        measures: &Measures,
        call: &Call,
        of: Expr,
    ) -> Result<Value, Halt> {
        let values = call.all()?;
        let holds_field = values.iter().any(|&value| measures.holds_bare_field(graph, value));
        let is_constant = !graph.holds(of, Holds::X | Holds::T | Holds::UNKNOWN);
        match values[..] {
            _ if holds_field || is_constant => Err(hints::not_a_function(call, "a `let` without arguments"))?,
            [only] if !self.is_steady => match graph.node(only) {
                Node::Var(Var::X | Var::T) => Ok(Value::Plain(of)),
                _ => Err(hints::not_a_function(call, "a `let` without arguments"))?,
            },
            [place, ..] if values.len() <= 2 && !graph.holds(of, Holds::UNKNOWN) => {
                let value = |var| if var == Var::X { Some(place) } else { values.get(1).copied() };
                Ok(Value::Plain(graph.substitute(of, Holds::X | Holds::T, |_, var| value(var))))
            }
            _ => self.of_field(graph, measures, call, of),
        }
    }

    /// `u(place, time)`, or `u(place)` in a steady problem.
    pub fn of_field(
        &mut self,
        graph: &Graph,
        measures: &Measures,
        call: &Call,
        of: Expr,
    ) -> Result<Value, Halt> {
        let (values, name, space) = (call.all()?, call.name(), self.space);
        if values.iter().any(|&value| measures.holds_bare_field(graph, value)) {
            Err(Diagnostic {
                message: format!("this takes `{name}` at a place, but a place cannot hold a field"),
                ..hints::not_a_function(call, "a field")
            })?;
        }
        let is = |value, var| graph.node(value) == Node::Var(var);
        let place = match values[..] {
            [place] if self.is_steady => place,
            [first, second] if graph.holds(second, Holds::X) || is(first, Var::T) && !is(second, Var::T) => {
                Err(Diagnostic::at(call.span(), "the place comes first, and then the time")
                    .with_help(format!("swap the arguments, as in `{name}({space}, t)`")))?
            }
            [place, time] => {
                self.note_time(graph, time, call.span_of(1))?;
                place
            }
            _ => Err(hints::place_and_time(call, space, self.is_steady))?,
        };
        match graph.node(place) {
            Node::Var(Var::X) => Ok(Value::Plain(of)),
            _ if graph.holds(place, Holds::X) => {
                let message = format!("a place cannot be shifted or scaled with `{space}`");
                let help =
                    format!("`{name}` alone is its value at `{space}`; for a product, write `{name}*(...)`");
                Err(Diagnostic::at(call.span_of(0), message).with_help(help))?
            }
            _ => Ok(Value::Measure(Measure::Point { of, place })),
        }
    }

    /// `c(time)`
    pub fn of_scalar(&mut self, graph: &Graph, call: &Call, name: &str) -> Result<(), Halt> {
        let [time] = call.exactly("t")?;
        if graph.holds(time, Holds::UNKNOWN | Holds::X) {
            Err(hints::not_a_function(call, &format!("a scalar unknown, `{name}(t)`")))?;
        }
        Ok(self.note_time(graph, time, call.span_of(0))?)
    }

    /// Accepts the present time, and records a fixed one.
    pub fn note_time(&mut self, graph: &Graph, time: Expr, span: Span) -> Result<(), Diagnostic> {
        self.note_use_of_time(span);
        if !graph.holds(time, Holds::T | Holds::UNKNOWN) {
            self.fixed_times.push((time, span));
        } else if graph.node(time) != Node::Var(Var::T) {
            return Err(Diagnostic::at(span, "an unknown cannot be taken at a shifted time")
                .with_help("delays are not supported: the time must be `t`, or the start in initial data"));
        }
        Ok(())
    }
}
