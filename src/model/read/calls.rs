//! Calls, the count of their arguments, and the built-in functions.

use super::lower::{Halt, Lowered, sound};
use super::{complex, tables};
use crate::diagnostic::{Diagnostic, Span, counted};
use crate::model::measures::Measures;
use crate::model::{Measure, Running};
use crate::symbolic::{Binary, Expr, Graph, Node, Unary, Var};
use crate::syntax::ast::{Name, Term};

/// A call whose arguments have been lowered.
pub struct Call<'a, 'v> {
    name: &'a str,
    terms: &'a [Term],
    values: &'v [Option<Expr>],
    span: Span,
}

/// What a call comes to.
pub enum Value {
    Plain(Expr),
    Measure(Measure),
}

impl<'a, 'v> Call<'a, 'v> {
    pub fn new(name: &'a str, terms: &'a [Term], values: &'v [Option<Expr>], span: Span) -> Self {
        Self { name, terms, values, span }
    }

    pub fn name(&self) -> &'a str {
        self.name
    }

    pub fn span(&self) -> Span {
        self.span
    }

    pub fn span_of(&self, argument: usize) -> Span {
        self.terms[argument].span
    }

    /// Whether its arguments are `x`, `t` or both, so that it stands for what it calls.
    pub fn is_at_each_place(&self, graph: &Graph) -> bool {
        let variables: Vec<Node> = self.values.iter().flatten().map(|&value| graph.node(value)).collect();
        matches!(variables[..], [Node::Var(Var::X | Var::T)] | [Node::Var(Var::X), Node::Var(Var::T)])
    }

    /// The values of the arguments.
    pub fn all(&self) -> Result<Vec<Expr>, Halt> {
        self.values.iter().copied().map(sound).collect()
    }

    /// The same, if there is one for each of these names.
    pub fn matching(&self, names: &[Name]) -> Result<Vec<Expr>, Halt> {
        if self.values.len() != names.len() {
            let names: Vec<&str> = names.iter().map(|name| name.text.as_str()).collect();
            self.expect(names.len(), &names.join(", "))?;
        }
        self.all()
    }

    /// `usage` shows the arguments that the function takes.
    pub fn exactly<const N: usize>(&self, usage: &str) -> Result<[Expr; N], Halt> {
        self.expect(N, usage)?;
        self.all()?.try_into().map_err(|_| Halt::AlreadyReported)
    }

    fn expect(&self, count: usize, usage: &str) -> Result<(), Diagnostic> {
        let (name, given) = (self.name.trim_end(), self.values.len());
        if given == count {
            return Ok(());
        }
        let more = if matches!(name, "max" | "min") { " or more" } else { "" };
        let message = format!("`{name}` takes {}{more}, not {given}", counted(count, "argument"));
        let help = match name {
            "max" | "min" if given == 1 => format!("over the whole domain, write `{name}imum(...)`"),
            "maximum" | "minimum" if given == 2 => format!("of two values, write `{}(a, b)`", &name[..3]),
            "atan" if given == 2 => "write `atan2(y, x)`".to_owned(),
            "log" if given == 2 => "for another base, write `log(a)/log(base)`".to_owned(),
            "integral" => {
                "write `integral(e)`, `integral(e, a, b)` with limits, or `integral(e, t)` over time"
                    .to_owned()
            }
            _ => format!("write `{name}({usage})`"),
        };
        Err(Diagnostic::at(self.span, message).with_help(help))
    }

    /// None if no built-in function has this name.
    pub fn built_in(&self, graph: &mut Graph, measures: &Measures) -> Result<Option<Value>, Halt> {
        if let Some(value) = complex::function(self, graph)? {
            return Ok(Some(Value::Plain(value)));
        }
        if let Some(&(_, op)) = Unary::NAMED.iter().find(|named| named.0 == self.name) {
            self.expect(1, "a")?;
            return Ok(Some(Value::Plain(graph.unary(op, sound(self.values[0])?))));
        }
        if let Some(&(_, op)) = Binary::NAMED.iter().find(|named| named.0 == self.name) {
            if !op.switches() || op == Binary::Mod || self.values.len() < 2 {
                self.expect(2, "a, b")?;
            }
            return Ok(self.all()?.into_iter().reduce(|a, b| graph.binary(op, a, b)).map(Value::Plain));
        }
        Ok(Some(match self.name {
            "if" => {
                let [test, a, b] = self.exactly("condition, then, otherwise")?;
                Value::Plain(graph.choose(test, a, b))
            }
            "integral" if self.values.len() > 1 && self.variable(graph).is_none() => {
                Value::Measure(self.integral(graph, measures)?)
            }
            "integral" | "maximum" | "minimum" | "argmax" | "argmin" => Value::Measure(self.over(graph)?),
            "time" => Value::Measure(Measure::OverTime {
                of: self.exactly::<1>("test")?[0],
                kind: Running::FirstTime,
            }),
            "derivative" => Value::Measure(self.derivative(graph)?),
            "position" => Value::Measure(Measure::Position(self.crossing(graph)?)),
            name @ ("sum" | "product") => {
                Err(Diagnostic::at(self.span, format!("`{name}` takes one argument, with a `for`"))
                    .with_help(format!(
                        "write `{name}(c[j] for j in 1:n)`; over the domain, write `integral(e)`"
                    )))?
            }
            "table" => Err(tables::misplaced(self.span))?,
            _ => return Ok(None),
        }))
    }

    fn variable(&self, graph: &Graph) -> Option<Var> {
        let &[_, Some(over)] = self.values else { return None };
        if let Node::Var(over @ (Var::X | Var::T)) = graph.node(over) { Some(over) } else { None }
    }

    /// Over the domain, or over the variable that a second argument names.
    fn over(&self, graph: &mut Graph) -> Result<Measure, Halt> {
        let (of, is_over_time) = match self.variable(graph) {
            Some(over) => (sound(self.values[0])?, over == Var::T),
            None => (self.exactly::<1>("e")?[0], false),
        };
        let of = if self.name == "argmin" { graph.neg(of) } else { of };
        let (in_space, kind) = match self.name {
            "integral" => (Measure::Integral { of, limits: None }, Running::Integral),
            "maximum" => (Measure::Maximum(of), Running::Maximum),
            "minimum" => (Measure::Minimum(of), Running::Minimum),
            _ => (Measure::Argmax(of), Running::Argmax),
        };
        Ok(if is_over_time { Measure::OverTime { of, kind } } else { in_space })
    }

    fn integral(&self, graph: &Graph, measures: &Measures) -> Result<Measure, Halt> {
        let [of, from, to] = self.exactly("e, a, b")?;
        for (limit, term) in [from, to].into_iter().zip(&self.terms[1..]) {
            if measures.holds_bare_field(graph, limit) {
                Err(Diagnostic::at(term.span, "a limit of an integral cannot hold a field"))?;
            }
        }
        Ok(Measure::Integral { of, limits: Some([from, to]) })
    }

    fn derivative(&self, graph: &Graph) -> Result<Measure, Halt> {
        let [of, by] = self.exactly("e, k")?;
        let help = match graph.node(by) {
            Node::Var(Var::Param(param)) => return Ok(Measure::Derivative { of, param }),
            Node::Var(Var::X | Var::T) => {
                "a derivative in space or in time is a suffix, as in `u_x` or `(u^2)_t`"
            }
            _ => "declare one, as in `param k = 1`, and use it in the problem",
        };
        Err(Diagnostic::at(self.span_of(1), "`derivative` is taken by a param, and this is none")
            .with_help(help))?
    }

    /// What is zero at the position that is sought.
    fn crossing(&self, graph: &mut Graph) -> Lowered {
        let [of] = self.exactly("u = 0.5")?;
        Ok(match graph.node(of) {
            Node::Binary(Binary::Equal | Binary::Less | Binary::LessOrEqual, a, b) => graph.sub(a, b),
            _ => of,
        })
    }
}
