//! Builds the tree from what the grammar matched, and orders operators by precedence.

use super::ast::{
    AT_A_PLACE, Action, Clause, Extent, Member, Method, Name, Operator, Place, Statement, StatementKind,
    Term, TermKind,
};
use super::{MAX_NESTING, Rule, explain};
use crate::diagnostic::{Diagnostic, Span};

pub type Pairs<'a> = pest::iterators::Pairs<'a, Rule>;
type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Tokens<'a> = std::iter::Peekable<Pairs<'a>>;
type Built<T> = Result<T, Diagnostic>;

/// The functions whose argument is a test.
const TESTING: [&str; 2] = ["position", "time"];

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
        "=" => (Operator::Crosses, Precedence::Comparison),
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
    /// Whether a single `=` is a crossing here.
    is_in_test: bool,
}

impl Builder {
    pub fn new(statement: Span) -> Self {
        Self { statement, nesting: 0, is_in_test: false }
    }

    pub fn statement(mut self, mut pairs: Pairs) -> Built<Statement> {
        let pair = first(&mut pairs);
        let mut indices = Vec::new();
        let kind = match pair.as_rule() {
            Rule::definition | Rule::label => {
                if let Some(list) = pair.clone().into_inner().find(|part| part.as_rule() == Rule::indices) {
                    indices = self.expressions(list)?;
                }
                self.definition(pair)?
            }
            Rule::interval => self.interval(pair.into_inner())?,
            Rule::output_every => StatementKind::OutputEvery(self.expression(first(pair.into_inner()))?),
            Rule::output_when => StatementKind::OutputWhen(self.test(first(pair.into_inner()))?),
            Rule::times => self.times(pair)?,
            Rule::stop_when => StatementKind::StopWhen(self.test(first(pair.into_inner()))?),
            Rule::when | Rule::every => self.event(pair)?,
            Rule::eigenvalues => self.eigenvalues(pair.into_inner())?,
            Rule::method => StatementKind::Method(self.method(pair)?),
            Rule::place => {
                let mut parts = pair.into_inner();
                let (variable, value) = self.assignment(&mut parts)?;
                let value = self.qualified(value, &mut parts.peekable())?;
                self.relation(Some(Place { variable, value }), first(&mut pairs))?
            }
            _ => self.relation(None, pair)?,
        };
        let repetition = pairs.find(|next| next.as_rule() == Rule::repetition);
        let clauses = repetition.map(|pair| self.clauses(pair)).transpose()?.unwrap_or_default();
        Ok(Statement { kind, indices, clauses, span: self.statement })
    }

    fn definition(&mut self, pair: Pair) -> Built<StatementKind> {
        let is_label = pair.as_rule() == Rule::label;
        let mut parts = pair.into_inner();
        let keyword = if is_label { "label" } else { first(&mut parts).as_str() };
        let name = self.name(&first(&mut parts));
        let value = self.value(first(parts.by_ref().rev()))?;
        let parameters = parts.filter(|part| part.as_rule() == Rule::parameters).flat_map(Pair::into_inner);
        let arguments: Vec<_> = parameters.map(|argument| self.name(&argument)).collect();
        let is = |word: &str| keyword.eq_ignore_ascii_case(word);
        Ok(match () {
            _ if is("let") => StatementKind::Let { name, arguments, value },
            _ if is("param") && !arguments.is_empty() => return Err(explain::param_with_arguments(&name)),
            _ if is("param") => StatementKind::Param { name, value },
            // `exact u(x, t) = ...` says no more than `exact u = ...`.
            _ if is("exact") => StatementKind::Exact { name, value },
            _ if is("guess") => StatementKind::Guess { name, value },
            _ if is_label => StatementKind::Label { name, value },
            _ => StatementKind::Report { name, value },
        })
    }

    /// What a definition may have: an expression, a list or a text.
    fn value(&mut self, pair: Pair) -> Built<Term> {
        let mut span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::text => TermKind::Text(unquoted(pair.as_str()).to_owned()),
            Rule::list => {
                span.end = span.start + pair.as_str().trim_end().len();
                TermKind::List(self.nested(span, |inner| inner.items(pair))?)
            }
            _ => return self.expression(pair),
        };
        Ok(Term { kind, span })
    }

    fn interval(&mut self, mut parts: Pairs) -> Built<StatementKind> {
        let (variable, ends) = (self.name(&first(&mut parts)), self.ends(first(&mut parts))?);
        Ok(match parts.next() {
            Some(outer) if outer.as_rule() == Rule::name => {
                StatementKind::InnerInterval { variable, ends, outer: self.name(&outer) }
            }
            word => StatementKind::Interval { variable, ends, periodic: word.is_some() },
        })
    }

    /// The first and the last expression in it.
    fn ends(&mut self, pair: Pair) -> Built<[Term; 2]> {
        let mut parts = pair.into_inner();
        Ok([self.expression(first(&mut parts))?, self.expression(first(parts.rev()))?])
    }

    fn event(&mut self, pair: Pair) -> Built<StatementKind> {
        let is_periodic = pair.as_rule() == Rule::every;
        let mut parts = pair.into_inner();
        let head = first(&mut parts);
        let head = if is_periodic { self.expression(head) } else { self.test(head) }?;
        let action = |pair| self.ends(pair).map(|[target, value]| Action { target, value });
        let actions = parts.map(action).collect::<Built<_>>()?;
        Ok(match is_periodic {
            true => StatementKind::Every { period: head, actions },
            false => StatementKind::When { test: head, actions },
        })
    }

    fn eigenvalues(&mut self, mut parts: Pairs) -> Built<StatementKind> {
        let name = self.name(&first(&mut parts));
        let range = [self.expression(first(&mut parts))?, self.expression(first(&mut parts))?];
        let near = parts.next().map(|pair| self.expression(pair)).transpose()?;
        Ok(StatementKind::Eigenvalues { name, range, near })
    }

    fn clauses(&mut self, repetition: Pair) -> Built<Vec<Clause>> {
        let clause = |pair: Pair| {
            let mut parts = pair.into_inner();
            let (variable, pair) = (self.name(&first(&mut parts)), first(parts));
            let (mut span, ends) = (variable.span.join(self.span(&pair)), self.ends(pair.clone())?);
            let extent = if pair.as_rule() == Rule::ends {
                Extent::Region(ends)
            } else {
                span.end = ends[1].span.end;
                let step = pair.clone().into_inner().nth(1).filter(|_| pair.into_inner().len() == 3);
                Extent::Range { ends, step: step.map(|step| self.expression(step)).transpose()? }
            };
            Ok(Clause { variable, extent, span })
        };
        repetition.into_inner().map(clause).collect()
    }

    fn test(&mut self, pair: Pair) -> Built<Term> {
        self.within(true, |inner| inner.expression(pair))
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
            if !self.is_in_test && rest.iter().any(|link| link.0 == Operator::Crosses) {
                return Err(explain::single_equals(span));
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
        let span = self.span(&token);
        let spanned = |kind| Term { kind, span };
        let term = match token.as_rule() {
            Rule::number => spanned(TermKind::Number(number(token.as_str(), span)?)),
            Rule::text => spanned(TermKind::Text(unquoted(token.as_str()).to_owned())),
            Rule::group => {
                spanned(self.nested(span, |inner| inner.expression(first(token.into_inner())))?.kind)
            }
            _ => self.named(self.name(&token), tokens)?,
        };
        let term = self.differentiated(term, tokens)?;
        match tokens.next_if(|next| next.as_rule() == Rule::arguments) {
            Some(arguments) => self.at_a_place(term, arguments),
            None => Ok(term),
        }
    }

    /// `(D*c_x)(a-, t)`. A lone argument that looks like a factor is likelier to be one.
    fn at_a_place(&mut self, bracket: Term, list: Pair) -> Built<Term> {
        let (after, own) = (self.span(&list), bracket.span);
        let mut arguments = self.nested(after, |inner| inner.within(false, |inner| inner.items(list)))?;
        let is_place = |term: &Term| {
            let term = if let TermKind::Negate(of) = &term.kind { of } else { term };
            matches!(term.kind, TermKind::Number(_) | TermKind::Name(_) | TermKind::Sided { .. })
        };
        if !(2..=3).contains(&arguments.len()) && !matches!(&arguments[..], [only] if is_place(only)) {
            let mistake = Diagnostic::at(
                Span::new(after.start, after.start + 1),
                "an operator is missing between `)` and `(`",
            );
            return Err(mistake.with_help("a product needs its `*`: write `)*(`"));
        }
        arguments.insert(0, bracket);
        let function = Name { text: AT_A_PLACE.to_owned(), span: own };
        Ok(Term { kind: TermKind::Call { function, arguments }, span: own.join(after) })
    }

    /// The term with the suffix that comes next, if one does.
    fn differentiated(&self, term: Term, tokens: &mut Tokens) -> Built<Term> {
        let Some(suffix) = tokens.next_if(|next| next.as_rule() == Rule::suffix) else { return Ok(term) };
        let letters = Name { text: suffix.as_str().replace('_', ""), span: self.span(&suffix) };
        if letters.text.is_empty() {
            return Err(Diagnostic::at(
                letters.span,
                "a derivative needs a variable after `_`, as in `(...)_x`",
            ));
        }
        let span = term.span.join(letters.span);
        Ok(Term { span, kind: TermKind::Derivative { of: Box::new(term), letters } })
    }

    /// A name, with any indices and arguments that follow it.
    fn named(&mut self, name: Name, tokens: &mut Tokens) -> Built<Term> {
        let [indices, suffix, arguments] = [Rule::indices, Rule::suffix, Rule::arguments]
            .map(|rule| tokens.next_if(|next| next.as_rule() == rule));
        let reach =
            |span: Span, part: &Option<Pair>| part.as_ref().map_or(span, |part| span.join(self.span(part)));
        let word = reach(reach(name.span, &indices), &suffix);
        let span = reach(word, &arguments);
        let is_test = TESTING.contains(&name.text.as_str());
        let items = |list| self.nested(span, |inner| inner.within(is_test, |inner| inner.items(list)));
        let kind = match (arguments.map(items).transpose()?, indices) {
            (None, None) => TermKind::Name(name.text),
            (Some(arguments), None) => TermKind::Call { function: name, arguments },
            (arguments, Some(list)) => TermKind::Member(Box::new(Member {
                family: Name { span: word, ..name },
                indices: self.nested(span, |inner| inner.expressions(list))?,
                suffix: suffix.map_or("", |suffix| suffix.as_str()).to_owned(),
                arguments,
            })),
        };
        Ok(Term { kind, span })
    }

    /// Those of a list, or the arguments of a call.
    fn items(&mut self, list: Pair) -> Built<Vec<Term>> {
        let mut parts = list.into_inner().peekable();
        let mut items = Vec::with_capacity(parts.len());
        while let Some(part) = parts.next() {
            let item = self.value(part)?;
            items.push(self.qualified(item, &mut parts)?);
        }
        Ok(items)
    }

    /// The term with the side or the `for` that comes next, if either does.
    fn qualified(&mut self, term: Term, parts: &mut Tokens) -> Built<Term> {
        let Some(next) = parts.next_if(|next| matches!(next.as_rule(), Rule::side | Rule::repetition)) else {
            return Ok(term);
        };
        let mut span = term.span;
        if next.as_rule() == Rule::repetition {
            let clauses = self.clauses(next)?;
            span.end = clauses.last().map_or(span.end, |last| last.span.end);
            return Ok(Term { kind: TermKind::Repeated { of: Box::new(term), clauses }, span });
        }
        let (start, sign) = (self.span(&next).start, next.as_str().chars().next().unwrap_or('+'));
        let sign_span = Span::new(start, start + sign.len_utf8());
        if start > span.end {
            return Err(explain::dangling_sign(sign, sign_span));
        }
        let kind = TermKind::Sided { place: Box::new(term), is_right: sign == '+' };
        Ok(Term { kind, span: span.join(sign_span) })
    }

    fn within<T>(&mut self, is_in_test: bool, build: impl FnOnce(&mut Self) -> T) -> T {
        let outside = std::mem::replace(&mut self.is_in_test, is_in_test);
        let built = build(self);
        self.is_in_test = outside;
        built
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
        let text = match pair.as_str() {
            "π" => "pi",
            "∞" => "inf",
            other => other,
        };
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
