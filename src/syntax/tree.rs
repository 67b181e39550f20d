//! Builds the tree from what the grammar matched, and orders operators by precedence.

use super::ast::{Method, Name, Operator, Place, Statement, StatementKind, Term, TermKind};
use super::{MAX_NESTING, Rule, explain};
use crate::diagnostic::{Diagnostic, Span};

pub type Pairs<'a> = pest::iterators::Pairs<'a, Rule>;
type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Tokens<'a> = std::iter::Peekable<Pairs<'a>>;
type Built<T> = Result<T, Diagnostic>;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Statement,
    Or,
    And,
    Comparison,
    Sum,
    Product,
}

/// The plain form of an operator as a paper prints it.
pub fn pasted_symbol(symbol: char) -> Option<&'static str> {
    Some(match symbol {
        '−' | '‐'..='—' => "-",
        '·' | '⋅' | '∙' | '×' | '∗' => "*",
        '÷' | '∕' => "/",
        'ˆ' => "^",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        _ => return None,
    })
}

fn plain<'a>(token: &Pair<'a>) -> &'a str {
    token.as_str().chars().next().and_then(pasted_symbol).unwrap_or(token.as_str())
}

/// Powers never come here: they bind to their operand first.
fn infix(token: &Pair) -> (Operator, Precedence) {
    match plain(token) {
        "+" => (Operator::Add, Precedence::Sum),
        "-" => (Operator::Subtract, Precedence::Sum),
        "*" => (Operator::Multiply, Precedence::Product),
        "/" => (Operator::Divide, Precedence::Product),
        "<" => (Operator::Less, Precedence::Comparison),
        "<=" => (Operator::LessOrEqual, Precedence::Comparison),
        ">" => (Operator::Greater, Precedence::Comparison),
        ">=" => (Operator::GreaterOrEqual, Precedence::Comparison),
        "==" => (Operator::Equal, Precedence::Comparison),
        "!=" => (Operator::NotEqual, Precedence::Comparison),
        word if word.eq_ignore_ascii_case("and") => (Operator::And, Precedence::And),
        _ => (Operator::Or, Precedence::Or),
    }
}

/// The next pair, where the grammar promises one.
pub fn first<'a>(mut pairs: impl Iterator<Item = Pair<'a>>) -> Pair<'a> {
    pairs.next().expect("the grammar requires this part")
}

pub struct Builder {
    statement: Span,
    nesting: usize,
}

impl Builder {
    pub fn new(statement: Span) -> Self {
        Self { statement, nesting: 0 }
    }

    pub fn statement(mut self, mut pairs: Pairs) -> Built<Statement> {
        let pair = first(&mut pairs);
        let kind = match pair.as_rule() {
            Rule::definition => self.definition(pair.into_inner())?,
            Rule::interval => self.interval(pair.into_inner())?,
            Rule::every => StatementKind::OutputEvery(self.expression(first(pair.into_inner()))?),
            Rule::times => self.times(pair)?,
            Rule::stop_when => StatementKind::StopWhen(self.expression(first(pair.into_inner()))?),
            Rule::method => StatementKind::Method(self.method(pair)?),
            Rule::place => {
                let (variable, value) = self.assignment(&mut pair.into_inner())?;
                self.relation(Some(Place { variable, value }), first(pairs))?
            }
            _ => self.relation(None, pair)?,
        };
        Ok(Statement { kind, span: self.statement })
    }

    fn definition(&mut self, mut parts: Pairs) -> Built<StatementKind> {
        let keyword = first(&mut parts).as_str();
        let name = self.name(&first(&mut parts));
        let value = self.expression(first(parts.by_ref().rev()))?;
        // What is left is the parameters, if there are any, and the `=`.
        let arguments: Vec<_> = first(parts).into_inner().map(|argument| self.name(&argument)).collect();
        let is = |word: &str| keyword.eq_ignore_ascii_case(word);
        Ok(match () {
            _ if is("let") => StatementKind::Let { name, arguments, value },
            _ if is("param") && !arguments.is_empty() => return Err(explain::param_with_arguments(&name)),
            _ if is("param") => StatementKind::Param { name, value },
            // `exact u(x, t) = ...` says no more than `exact u = ...`.
            _ if is("exact") => StatementKind::Exact { name, value },
            _ if is("guess") => StatementKind::Guess { name, value },
            _ => StatementKind::Report { name, value },
        })
    }

    fn interval(&mut self, mut parts: Pairs) -> Built<StatementKind> {
        let variable = self.name(&first(&mut parts));
        let mut ends = first(&mut parts).into_inner();
        let ends = [self.expression(first(&mut ends))?, self.expression(first(ends))?];
        Ok(StatementKind::Interval { variable, ends, periodic: parts.next().is_some() })
    }

    fn times(&mut self, pair: Pair) -> Built<StatementKind> {
        let source = pair.as_str();
        let times = self.expressions(pair)?;
        match explain::decimal_commas(&times, source) {
            Some(mistake) => Err(mistake),
            None => Ok(StatementKind::OutputTimes(times)),
        }
    }

    fn relation(&mut self, at: Option<Place>, pair: Pair) -> Built<StatementKind> {
        let source = pair.as_str();
        match self.expressions(pair)? {
            members if members.len() == 1 => Err(explain::no_equals(&members[0], source)),
            members => Ok(StatementKind::Relation { at, members }),
        }
    }

    pub fn method(&mut self, pair: Pair) -> Built<Method> {
        let mut parts = pair.into_inner();
        let mut method = Method { name: self.name(&first(&mut parts)), options: Vec::new() };
        while !parts.is_empty() {
            method.options.push(self.assignment(&mut parts)?);
        }
        Ok(method)
    }

    /// Takes a name, `=` and a value.
    fn assignment(&mut self, parts: &mut Pairs) -> Built<(Name, Term)> {
        Ok((self.name(&first(&mut *parts)), self.expression(first(parts.skip(1)))?))
    }

    fn expressions(&mut self, list: Pair) -> Built<Vec<Term>> {
        list.into_inner().map(|pair| self.expression(pair)).collect()
    }

    pub fn expression(&mut self, pair: Pair) -> Built<Term> {
        self.tighter_than(Precedence::Statement, &mut pair.into_inner().peekable())
    }

    /// Takes operands for as long as the operators between them bind tighter than `outer`.
    fn tighter_than(&mut self, outer: Precedence, tokens: &mut Tokens) -> Built<Term> {
        let mut term = self.signed(tokens)?;
        while let Some((_, level)) = tokens.peek().map(infix).filter(|&(_, level)| level > outer) {
            let (mut rest, mut span) = (Vec::new(), term.span);
            while let Some((operator, _)) = tokens.peek().map(infix).filter(|&(_, next)| next == level) {
                tokens.next();
                let operand = self.tighter_than(level, tokens)?;
                span.end = operand.span.end;
                rest.push((operator, operand));
            }
            term = Term { kind: TermKind::Chain { first: Box::new(term), rest }, span };
        }
        Ok(term)
    }

    fn signed(&mut self, tokens: &mut Tokens) -> Built<Term> {
        let Some(sign) = tokens.next_if(|token| token.as_rule() == Rule::prefix) else {
            return self.power(tokens);
        };
        let (symbol, at) = (plain(&sign), self.span(&sign));
        let operand = self.nested(at, |inner| match symbol {
            "+" | "-" => inner.signed(tokens),
            _ => inner.tighter_than(Precedence::And, tokens),
        })?;
        let span = at.join(operand.span);
        let kind = match symbol {
            "+" => operand.kind,
            "-" => TermKind::Negate(Box::new(operand)),
            _ => TermKind::Not(Box::new(operand)),
        };
        Ok(Term { kind, span })
    }

    fn power(&mut self, tokens: &mut Tokens) -> Built<Term> {
        let base = self.operand(tokens)?;
        let Some(caret) = tokens.next_if(|token| matches!(plain(token), "^" | "**")) else {
            return Ok(base);
        };
        let exponent = self.nested(self.span(&caret), |inner| inner.signed(tokens))?;
        Ok(Term { span: base.span.join(exponent.span), kind: TermKind::Power(Box::new([base, exponent])) })
    }

    fn operand(&mut self, tokens: &mut Tokens) -> Built<Term> {
        let token = first(&mut *tokens);
        let mut span = self.span(&token);
        let kind = match token.as_rule() {
            Rule::number => TermKind::Number(number(token.as_str(), span)?),
            Rule::text => TermKind::Text(unquoted(token.as_str()).to_owned()),
            Rule::group => self.nested(span, |inner| inner.expression(first(token.into_inner())))?.kind,
            _ => match tokens.next_if(|next| next.as_rule() == Rule::arguments) {
                None => TermKind::Name(self.name(&token).text),
                Some(list) => {
                    span = span.join(self.span(&list));
                    let arguments = self.nested(span, |inner| inner.arguments(list))?;
                    TermKind::Call { function: self.name(&token), arguments }
                }
            },
        };
        let term = Term { kind, span };
        let Some(suffix) = tokens.next_if(|next| next.as_rule() == Rule::suffix) else { return Ok(term) };
        let letters = Name { text: suffix.as_str().replace('_', ""), span: self.span(&suffix) };
        if letters.text.is_empty() {
            return Err(Diagnostic::at(
                letters.span,
                "a derivative needs a variable after `_`, as in `(...)_x`",
            ));
        }
        Ok(Term { span: span.join(letters.span), kind: TermKind::Derivative { of: Box::new(term), letters } })
    }

    fn arguments(&mut self, list: Pair) -> Built<Vec<Term>> {
        let mut parts = list.into_inner().peekable();
        let mut arguments = Vec::with_capacity(parts.len());
        while let Some(part) = parts.next() {
            let mut argument = self.expression(part)?;
            if parts.next_if(|next| next.as_rule() == Rule::equals).is_some() {
                let level = self.expression(first(&mut parts))?;
                let span = argument.span.join(level.span);
                let rest = vec![(Operator::Crosses, level)];
                argument = Term { kind: TermKind::Chain { first: Box::new(argument), rest }, span };
            }
            arguments.push(argument);
        }
        Ok(arguments)
    }

    fn nested<T>(&mut self, at: Span, build: impl FnOnce(&mut Self) -> Built<T>) -> Built<T> {
        if self.nesting == MAX_NESTING {
            return Err(explain::too_deep(at));
        }
        self.nesting += 1;
        let built = build(self);
        self.nesting -= 1;
        built
    }

    fn name(&self, pair: &Pair) -> Name {
        let text = if pair.as_str() == "π" { "pi" } else { pair.as_str() };
        Name { text: text.to_owned(), span: self.span(pair) }
    }

    fn span(&self, pair: &Pair) -> Span {
        let within = pair.as_span();
        Span::new(self.statement.start + within.start(), self.statement.start + within.end())
    }
}

fn number(text: &str, span: Span) -> Built<f64> {
    let value = text.parse().or_else(|_| text.replace(|c: char| !c.is_ascii(), "-").parse::<f64>());
    value.ok().filter(|value| value.is_finite()).ok_or_else(|| {
        Diagnostic::at(span, "this number is too large").with_help("numbers reach about 1.8e308")
    })
}

fn unquoted(text: &str) -> &str {
    let mut inside = text.chars();
    inside.next();
    inside.next_back();
    inside.as_str()
}
