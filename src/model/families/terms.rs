//! One copy of a term: indices become numbers, members names, and sums chains.

use rustc_hash::FxHashSet;

use super::constants::{Constants, Scope};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{Ast, Member, Name, Operator, Term, TermKind};

type Written<T = Term> = Result<T, Diagnostic>;

pub struct Writer<'a> {
    constants: Constants<'a>,
    /// The words that have an index somewhere.
    families: FxHashSet<&'a str>,
    defined: FxHashSet<&'a str>,
}

pub fn holds_family(term: &Term) -> bool {
    term.walk()
        .any(|part| matches!(part.kind, TermKind::Member(_) | TermKind::List(_) | TermKind::Repeated { .. }))
}

impl<'a> Writer<'a> {
    pub fn new(ast: &'a Ast, params: &'a [(String, f64)]) -> Self {
        let kinds = || ast.statements.iter().map(|statement| &statement.kind);
        let family = |term: &'a Term| match &term.kind {
            TermKind::Member(member) => Some(member.family.text.as_str()),
            _ => None,
        };
        Self {
            constants: Constants::new(ast, params),
            families: kinds().flat_map(|kind| kind.terms()).flat_map(Term::walk).filter_map(family).collect(),
            defined: kinds()
                .filter_map(|kind| kind.definition())
                .map(|(name, _)| name.text.as_str())
                .collect(),
        }
    }

    pub fn constants(&mut self) -> &mut Constants<'a> {
        &mut self.constants
    }

    pub fn term(&mut self, term: &'a Term, scope: &Scope<'a>) -> Written {
        self.constants.charge(1, term.span)?;
        let mut boxed = |term: &'a Term| self.term(term, scope).map(Box::new);
        let kind = match &term.kind {
            TermKind::Name(word) if let Some(index) = scope.index(word) => TermKind::Number(index),
            TermKind::Negate(of) => TermKind::Negate(boxed(of)?),
            TermKind::Not(of) => TermKind::Not(boxed(of)?),
            TermKind::Derivative { of, letters } => {
                TermKind::Derivative { of: boxed(of)?, letters: letters.clone() }
            }
            TermKind::Sided { place, is_right } => {
                TermKind::Sided { place: boxed(place)?, is_right: *is_right }
            }
            TermKind::Power(pair) => {
                TermKind::Power(Box::new([self.term(&pair[0], scope)?, self.term(&pair[1], scope)?]))
            }
            TermKind::Chain { first, rest } => self.chain(term, first, rest, scope)?,
            TermKind::Member(member) => self.member(member, scope)?,
            TermKind::Call { function, arguments } => self.call(term, function, arguments, scope)?,
            other => other.clone(),
        };
        Ok(Term { kind, span: term.span })
    }

    /// Whether the test in `whole` holds, if that is known and concerns a family. What it rules out is then not
    /// written, so it may be out of range.
    fn decide(&mut self, test: &'a Term, whole: &'a Term, scope: &Scope<'a>) -> Option<bool> {
        let is_index =
            |part: &Term| matches!(&part.kind, TermKind::Name(word) if scope.index(word).is_some());
        (test.walk().any(is_index) || holds_family(whole)).then(|| self.constants.decide(test, scope))?
    }

    fn chain(
        &mut self,
        whole: &'a Term,
        first: &'a Term,
        rest: &'a [(Operator, Term)],
        scope: &Scope<'a>,
    ) -> Written<TermKind> {
        if matches!(rest[..], [(Operator::And | Operator::Or, _), ..])
            && let Some(holds) = self.decide(whole, whole, scope)
        {
            return Ok(TermKind::Number(holds.into()));
        }
        let first = Box::new(self.term(first, scope)?);
        let rest = rest.iter().map(|(operator, term)| Ok((*operator, self.term(term, scope)?)));
        Ok(TermKind::Chain { first, rest: rest.collect::<Written<_>>()? })
    }

    fn member(&mut self, member: &'a Member, scope: &Scope<'a>) -> Written<TermKind> {
        let (family, early_suffix) = member.family.text.split_at(self.family_length(&member.family.text));
        let text = self.constants.name_of(family, member, scope)? + early_suffix + &member.suffix;
        let Some(arguments) = &member.arguments else { return Ok(TermKind::Name(text)) };
        let arguments = arguments.iter().map(|term| self.term(term, scope)).collect::<Written<_>>()?;
        Ok(TermKind::Call { function: Name { text, span: member.family.span }, arguments })
    }

    /// `c_x[j]` is `c[j]_x`, if `c` has members and nothing defines `c_x`.
    fn family_length(&self, word: &str) -> usize {
        let is_derivative = |(stem, letters): &(&str, &str)| {
            !letters.is_empty()
                && letters.split(self.constants.space()).all(|rest| rest.chars().all(|letter| letter == 't'))
                && self.families.contains(stem)
                && !self.defined.contains(word)
        };
        word.rsplit_once('_').filter(is_derivative).map_or(word, |parts| parts.0).len()
    }

    fn call(
        &mut self,
        whole: &'a Term,
        function: &Name,
        terms: &'a [Term],
        scope: &Scope<'a>,
    ) -> Written<TermKind> {
        let name = function.text.as_str();
        if let ("if", [test, a, b]) = (name, terms)
            && let Some(holds) = self.decide(test, whole, scope)
        {
            return Ok(self.term(if holds { a } else { b }, scope)?.kind);
        }
        let mut arguments = Vec::with_capacity(terms.len());
        for term in terms {
            let (term, scopes) = self.constants.copies(term, scope)?;
            for scope in &scopes {
                arguments.push(self.term(term, scope)?);
            }
        }
        let repeated = terms.iter().find(|term| matches!(term.kind, TermKind::Repeated { .. }));
        Ok(match (name, repeated) {
            ("sum", Some(_)) => joined(arguments, Operator::Add, 0.0),
            ("product", Some(_)) => joined(arguments, Operator::Multiply, 1.0),
            ("min" | "max", Some(_)) if arguments.len() == 1 => arguments.swap_remove(0).kind,
            ("min" | "max", Some(term)) if arguments.is_empty() => {
                return Err(Diagnostic::at(term.span, format!("this range is empty, so it has no `{name}`")));
            }
            ("min" | "max", _) | (_, None) => TermKind::Call { function: function.clone(), arguments },
            (_, Some(term)) => return Err(not_repeating(name, term.span)),
        })
    }
}

fn joined(terms: Vec<Term>, operator: Operator, if_empty: f64) -> TermKind {
    let mut terms = terms.into_iter();
    match terms.next() {
        None => TermKind::Number(if_empty),
        Some(only) if terms.len() == 0 => only.kind,
        Some(first) => {
            TermKind::Chain { first: Box::new(first), rest: terms.map(|term| (operator, term)).collect() }
        }
    }
}

fn not_repeating(function: &str, span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("`{function}` takes no `for`"))
        .with_help("only `sum`, `product`, `min` and `max` do, as in `integral(sum(c[j] for j in 1:n))`")
}
