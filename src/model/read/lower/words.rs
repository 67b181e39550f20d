//! The value of a name or a call, by what its word stands for.

use std::f64::consts::{E, PI};

use super::{Expressions, Halt, Lowered, Lowerer};
use crate::diagnostic::Span;
use crate::model::algebra::replace;
use crate::model::deltas::misplaced;
use crate::model::limits::MAX_UNKNOWNS;
use crate::model::names::{Definition, DefinitionKind, Meaning, Orders, Reference};
use crate::model::read::calls::{Call, Value};
use crate::model::read::particle::COORDINATE;
use crate::model::read::{deltas, hints, infinity};
use crate::symbolic::{Expr, Holds, Node, Var};

impl<'a> Lowerer<'a> {
    /// The value of a function. Numbers that make 0/0 of it are put in only once its limits have been taken.
    fn function_value(&mut self, index: usize, mut arguments: Vec<Expr>, span: Span) -> Lowered {
        let value = self.definitions.value_of((index, arguments.clone()), span)?;
        let graph = &mut self.built.graph;
        if graph.holds(value, Holds::UNKNOWN) || !graph.is_indeterminate(value) {
            return Ok(value);
        }
        let mut numbers = Vec::new();
        for argument in &mut arguments {
            if graph.as_number(*argument).is_some() {
                let symbol = Var::Param(u32::MAX - argument.index() as u32);
                numbers.push((symbol, std::mem::replace(argument, graph.var(symbol))));
            }
        }
        let general = self.definitions.value_of((index, arguments), span)?;
        Ok(numbers.into_iter().fold(general, |value, (symbol, number)| replace(graph, value, symbol, number)))
    }

    fn resolve(&self, word: &'a str) -> Option<Reference<'a>> {
        self.names.resolve(word, self.definitions.arguments().0)
    }

    pub(super) fn name(&mut self, word: &'a str, span: Span) -> Lowered {
        let Some(Reference { meaning, base, orders }) = self.resolve(word) else {
            return match word {
                "pi" => Ok(self.built.graph.number(PI)),
                "e" => Ok(self.built.graph.number(E)),
                "inf" => Ok(infinity::value(&mut self.built, span)),
                _ => self.undefined_name(word, span),
            };
        };
        let graph = &mut self.built.graph;
        let value = match meaning {
            Meaning::Space | Meaning::Inner | Meaning::Time if !orders.is_zero() => {
                return self.undefined_name(word, span);
            }
            Meaning::Space => graph.var(Var::X),
            Meaning::Inner => graph.var(COORDINATE),
            Meaning::Time => {
                self.points.note_use_of_time(span);
                graph.var(Var::T)
            }
            Meaning::Argument(index) => self.definitions.arguments().1[index],
            Meaning::Field(index) => self.field(index, span)?,
            Meaning::Scalar(index) => graph.var(Var::global(index)),
            Meaning::Broken => return Err(Halt::AlreadyReported),
            Meaning::Definition(index) => match self.names.definitions()[index] {
                Definition { kind: DefinitionKind::Param, .. } if !orders.is_zero() => {
                    Err(hints::suffix_on_param(word, base, span))?
                }
                definition if definition.is_function() => Err(hints::uncalled(definition, span))?,
                _ => self.definitions.value_of((index, Vec::new()), span)?,
            },
        };
        self.differentiated(value, orders, span)
    }

    fn undefined_name(&mut self, word: &'a str, span: Span) -> Lowered {
        let Some(symbols) = self.symbols.as_mut().filter(|symbols| symbols.len() < MAX_UNKNOWNS) else {
            self.undefined.name(self.names, word, span, &mut self.findings)?;
            return Ok(self.built.graph.number(f64::NAN));
        };
        let (base, orders) = self.names.stem(word);
        let index = symbols.iter().position(|&known| known == base).unwrap_or_else(|| {
            symbols.push(base);
            symbols.len() - 1
        });
        let symbol = self.built.graph.var(Var::value(self.names.fields().len() + index));
        self.differentiated(symbol, orders, span)
    }

    pub(super) fn call(&mut self, call: &Call<'a, '_>, name_span: Span) -> Result<Value, Halt> {
        let Some(Reference { meaning, base, orders }) = self.resolve(call.name()) else {
            if let Some(value) = self.over_the_particle(call)? {
                return Ok(Value::Plain(value));
            }
            if deltas::NAMES.contains(&call.name()) {
                return deltas::read(&mut self.built, call, self.names.space()).map(Value::Plain);
            }
            let Expressions { graph, measures, .. } = &mut self.built;
            if let Some(value) = call.built_in(graph, measures)? {
                return Ok(value);
            }
            self.undefined.function(self.names, graph, call, name_span, &mut self.findings)?;
            return Ok(Value::Plain(graph.number(f64::NAN)));
        };
        match meaning {
            Meaning::Broken => Err(Halt::AlreadyReported),
            Meaning::Argument(_) => Err(hints::not_a_function(call, "an argument"))?,
            Meaning::Space | Meaning::Inner | Meaning::Time => {
                Err(hints::not_a_function(call, "a variable"))?
            }
            Meaning::Definition(index) => self.call_definition(call, index, orders),
            Meaning::Field(index) => {
                let field = self.field(index, name_span)?;
                let of = self.differentiated(field, orders, name_span)?;
                if let Some(value) = self.call_inside(call, of, true)? {
                    return Ok(value);
                }
                match call.all()?[..] {
                    // A lone expression may leave out the time.
                    [x] if self.symbols.is_some() && self.built.graph.node(x) == Node::Var(Var::X) => {
                        Ok(Value::Plain(of))
                    }
                    _ => self.points.of_field(&self.built.graph, &self.built.measures, call, of),
                }
            }
            Meaning::Scalar(index) => {
                let scalar = self.built.graph.var(Var::global(index));
                let of = self.differentiated(scalar, orders, name_span)?;
                if let Some(value) = self.call_inside(call, of, true)? {
                    return Ok(value);
                }
                self.points.of_scalar(&self.built.graph, call, base)?;
                Ok(Value::Plain(of))
            }
        }
    }

    pub(super) fn bracket_at_a_place(&mut self, call: &Call, bracket: Expr) -> Result<Value, Halt> {
        self.charge_for(bracket);
        if let Some(value) = self.call_inside(call, bracket, false)? {
            return Ok(value);
        }
        let Expressions { graph, measures, .. } = &mut self.built;
        if call.all()?.len() == 1 && !(self.names.is_steady() && graph.holds(bracket, Holds::FIELD)) {
            Err(hints::not_a_function(call, "a bracket"))?;
        }
        self.points.of_let(graph, measures, call, bracket)
    }

    fn call_definition(&mut self, call: &Call<'a, '_>, index: usize, orders: Orders) -> Result<Value, Halt> {
        let definition = self.names.definitions()[index];
        match definition.kind {
            DefinitionKind::Param => Err(hints::not_a_function(call, "a param"))?,
            _ if definition.is_function() && !orders.is_zero() => {
                Err(hints::suffix_on_function(call, &definition.name.text))?
            }
            DefinitionKind::Table => {
                let [at] = call.exactly("t")?;
                let table = self.tables.of(index).ok_or(Halt::AlreadyReported)?;
                Ok(Value::Plain(self.built.graph.build(Node::Lookup { table, order: 0, at })))
            }
            _ if definition.is_function() => {
                let arguments = call.matching(definition.arguments)?;
                self.function_value(index, arguments, call.span()).map(Value::Plain)
            }
            _ => {
                let value = self.definitions.value_of((index, Vec::new()), call.span())?;
                let of = self.differentiated(value, orders, call.span())?;
                if self.built.graph.holds(of, Holds::DELTA) && !call.is_at_each_place(&self.built.graph) {
                    Err(misplaced(call.span()))?;
                }
                self.charge_for(of);
                if let Some(value) = self.call_inside(call, of, false)? {
                    return Ok(value);
                }
                self.points.of_let(&mut self.built.graph, &self.built.measures, call, of)
            }
        }
    }

    fn field(&mut self, index: usize, span: Span) -> Lowered {
        match self.names.fields()[index].is_inner {
            true => self.inner_field(index, span),
            false => Ok(self.built.graph.var(Var::value(index))),
        }
    }
}
