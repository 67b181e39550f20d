//! Reports on complex eigenvalues and modes, written out in their real and imaginary parts.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{Ast, Name, Operator, Statement, StatementKind, Term, TermKind};

/// Each product doubles what its factors take, so a long one is refused.
const MOST_TERMS: usize = 20_000;

/// `re(E[1])` or `im(E[1])`. No text can give a name like these.
pub fn part_name(name: &str, part: usize) -> String {
    format!("{}({name})", ["re", "im"][part])
}

/// A real part, and an imaginary one unless it is known to be zero.
type Parts = (Term, Option<Term>);

pub struct Splitter<'a> {
    defined: FxHashSet<&'a str>,
    complex: FxHashSet<String>,
}

impl<'a> Splitter<'a> {
    pub fn new(ast: &'a Ast, complex: impl IntoIterator<Item = String>) -> Self {
        let names = ast.statements.iter().filter_map(|statement| statement.kind.definition());
        Self {
            defined: names.map(|(name, _)| name.text.as_str()).collect(),
            complex: complex.into_iter().collect(),
        }
    }

    /// A `let` or a report of a complex value becomes two, which later statements then use.
    pub fn statement(&mut self, statement: &Statement) -> Result<Vec<Statement>, Diagnostic> {
        let (StatementKind::Let { name, value, .. } | StatementKind::Report { name, value }) =
            &statement.kind
        else {
            return Ok(vec![statement.clone()]);
        };
        let parts = match self.split(value)? {
            (real, None) => vec![(name.text.clone(), real)],
            (real, Some(imaginary)) => {
                self.complex.insert(name.text.clone());
                vec![(part_name(&name.text, 0), real), (part_name(&name.text, 1), imaginary)]
            }
        };
        let copy = |(text, value): (String, Term)| {
            let kind = statement
                .kind
                .map(|_| Name { text, span: name.span }, |_| Ok::<_, Diagnostic>(value.clone()))?;
            Ok(Statement { kind, ..statement.clone() })
        };
        parts.into_iter().map(copy).collect()
    }

    pub fn both_parts(&self, term: &Term) -> Result<[Term; 2], Diagnostic> {
        self.split(term).map(|(real, imaginary)| [real, imaginary.unwrap_or_else(|| number(0.0, term.span))])
    }

    pub fn real(&self, term: &Term) -> Result<Term, Diagnostic> {
        match self.split(term)? {
            (real, None) => Ok(real),
            _ => Err(Diagnostic::at(term.span, "this may be complex, and a real number is needed")
                .with_help("take its `re(...)`, `im(...)`, `abs(...)` or `arg(...)`")),
        }
    }

    /// The names of the parts of a word that is complex, or is a derivative of one that is.
    fn names(&self, word: &str) -> Option<[String; 2]> {
        let ends = word.match_indices('_').map(|(at, _)| at).filter(|_| !self.defined.contains(word));
        let end = ends.chain([word.len()]).rfind(|&end| self.complex.contains(&word[..end]))?;
        Some([0, 1].map(|part| part_name(&word[..end], part) + &word[end..]))
    }

    fn split(&self, term: &Term) -> Result<Parts, Diagnostic> {
        let (span, made) = (term.span, |kind| Term { kind, span: term.span });
        let each = |(real, imaginary): Parts, wrap: &dyn Fn(Term) -> TermKind| {
            (made(wrap(real)), imaginary.map(|part| made(wrap(part))))
        };
        Ok(match &term.kind {
            TermKind::Name(word) if word == "i" && !self.defined.contains("i") => {
                (number(0.0, span), Some(number(1.0, span)))
            }
            TermKind::Name(word) if let Some([a, b]) = self.names(word) => {
                (made(TermKind::Name(a)), Some(made(TermKind::Name(b))))
            }
            TermKind::Negate(of) => each(self.split(of)?, &|part| TermKind::Negate(part.into())),
            TermKind::Derivative { of, letters } => each(self.split(of)?, &|part| TermKind::Derivative {
                of: part.into(),
                letters: letters.clone(),
            }),
            TermKind::Not(of) => (made(TermKind::Not(self.real(of)?.into())), None),
            TermKind::Power(pair) => power(self.split(&pair[0])?, self.real(&pair[1])?, span)?,
            TermKind::Chain { first, rest } => self.chain(first, rest, span)?,
            TermKind::Call { function, arguments } => self.call(function, arguments, span)?,
            _ => (term.clone(), None),
        })
    }

    fn chain(&self, first: &Term, rest: &[(Operator, Term)], span: Span) -> Result<Parts, Diagnostic> {
        use Operator::{Add, Divide, Multiply, Subtract};
        let split = |(operator, term): &(Operator, Term)| match operator {
            Add | Subtract | Multiply | Divide => Ok((*operator, self.split(term)?)),
            _ => self.real(first).and(self.real(term)).map(|real| (*operator, (real, None))),
        };
        let (first, rest) = (self.split(first)?, rest.iter().map(split).collect::<Result<Vec<_>, _>>()?);
        let flat =
            |first: Term, rest: Vec<_>| Term { kind: TermKind::Chain { first: first.into(), rest }, span };
        let is_real = first.1.is_none() && rest.iter().all(|(_, parts)| parts.1.is_none());
        if is_real || matches!(rest[..], [(Add | Subtract, _), ..]) {
            let imaginary =
                rest.iter().filter_map(|(operator, parts)| Some((*operator, parts.1.clone()?))).collect();
            let imaginary = (!is_real).then(|| flat(first.1.unwrap_or_else(|| number(0.0, span)), imaginary));
            return Ok((
                flat(first.0, rest.into_iter().map(|(operator, parts)| (operator, parts.0)).collect()),
                imaginary,
            ));
        }
        rest.into_iter().try_fold(first, |left, (operator, right)| product(left, operator, right, span))
    }

    fn call(&self, function: &Name, arguments: &[Term], span: Span) -> Result<Parts, Diagnostic> {
        let reals = |terms: &[Term]| terms.iter().map(|term| self.real(term)).collect::<Result<Vec<_>, _>>();
        if let Some([real, imaginary]) = self.names(&function.text) {
            return Ok((
                call(&real, reals(arguments)?, span),
                Some(call(&imaginary, reals(arguments)?, span)),
            ));
        }
        let name = if self.defined.contains(function.text.as_str()) { "" } else { function.text.as_str() };
        let plain = |arguments| Term { kind: TermKind::Call { function: function.clone(), arguments }, span };
        let ("re" | "im" | "conj" | "arg" | "abs" | "sqrt" | "exp", [only]) = (name, arguments) else {
            let ("integral", [of, limits @ ..]) = (name, arguments) else {
                return Ok((plain(reals(arguments)?), None));
            };
            let ((real, imaginary), limits) = (self.split(of)?, reals(limits)?);
            let over = |part: Term| plain([part].into_iter().chain(limits.clone()).collect());
            return Ok((over(real), imaginary.map(over)));
        };
        let (real, imaginary) = self.split(only)?;
        Ok(match (name, imaginary) {
            ("re", _) | ("conj", None) => (real, None),
            ("im", imaginary) => (imaginary.unwrap_or_else(|| number(0.0, span)), None),
            ("arg", imaginary) => {
                (call("atan2", vec![imaginary.unwrap_or_else(|| number(0.0, span)), real], span), None)
            }
            (_, None) => (plain(vec![real]), None),
            ("conj", Some(imaginary)) => {
                (real, Some(Term { kind: TermKind::Negate(imaginary.into()), span }))
            }
            ("abs", Some(imaginary)) => (call("sqrt", vec![square_of(&real, &imaginary)], span), None),
            ("exp", Some(imaginary)) => polar(plain(vec![real]), imaginary),
            (_, imaginary) => power((real, imaginary), number(0.5, span), span)?,
        })
    }
}

fn number(value: f64, span: Span) -> Term {
    Term { kind: TermKind::Number(value), span }
}

fn call(name: &str, arguments: Vec<Term>, span: Span) -> Term {
    Term { kind: TermKind::Call { function: Name { text: name.to_owned(), span }, arguments }, span }
}

fn join(left: &Term, operator: Operator, right: &Term) -> Term {
    Term {
        kind: TermKind::Chain { first: left.clone().into(), rest: vec![(operator, right.clone())] },
        span: left.span,
    }
}

fn times(left: &Term, right: &Term) -> Term {
    join(left, Operator::Multiply, right)
}

fn square_of(real: &Term, imaginary: &Term) -> Term {
    join(&times(real, real), Operator::Add, &times(imaginary, imaginary))
}

fn polar(modulus: Term, angle: Term) -> Parts {
    let [real, imaginary] =
        ["cos", "sin"].map(|name| times(&modulus, &call(name, vec![angle.clone()], angle.span)));
    (real, Some(imaginary))
}

fn within_limit(parts: Parts, span: Span) -> Result<Parts, Diagnostic> {
    let mistake = || {
        Diagnostic::at(span, "this complex expression is too long").with_help("name its factors with `let`")
    };
    if parts.0.walk().count() > MOST_TERMS { Err(mistake()) } else { Ok(parts) }
}

/// The principal value.
fn power((real, imaginary): Parts, exponent: Term, span: Span) -> Result<Parts, Diagnostic> {
    let raised = |base, exponent| Term { kind: TermKind::Power(Box::new([base, exponent])), span };
    let Some(imaginary) = imaginary else { return Ok((raised(real, exponent), None)) };
    let modulus = raised(square_of(&real, &imaginary), times(&number(0.5, span), &exponent));
    within_limit(polar(modulus, times(&exponent, &call("atan2", vec![imaginary, real], span))), span)
}

/// A product or a quotient.
fn product((a, b): Parts, operator: Operator, (c, d): Parts, span: Span) -> Result<Parts, Diagnostic> {
    let Some(d) = d else {
        return within_limit((join(&a, operator, &c), b.map(|b| join(&b, operator, &c))), span);
    };
    if operator == Operator::Divide {
        let (square, negated) = (square_of(&c, &d), Term { kind: TermKind::Negate(d.into()), span });
        return product(
            product((a, b), Operator::Multiply, (c, Some(negated)), span)?,
            operator,
            (square, None),
            span,
        );
    }
    let b = b.unwrap_or_else(|| number(0.0, span));
    let real = join(&times(&a, &c), Operator::Subtract, &times(&b, &d));
    within_limit((real, Some(join(&times(&a, &d), Operator::Add, &times(&b, &c)))), span)
}
