//! The statements as LaTeX, in the shape in which they were typed.

use std::ops::Range;

use super::{Index, Kind, range};
use crate::diagnostic::exactly;
use crate::model::built_in_functions;
use crate::symbolic::print::{Style, function, symbol, verbatim};
use crate::syntax::ast::{Clause, Extent, Name, Operator, Statement, StatementKind, Term, TermKind};

/// A longer statement would fit no screen.
const LONGEST: usize = 2000;

/// How tightly a piece of a formula holds together, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
    Symbol,
}

impl Index {
    /// The `let`s, intervals and relations, in the paragraphs that blank lines make of them.
    pub fn typeset(&self) -> Vec<Vec<String>> {
        let (mut paragraphs, mut end) = (Vec::<Vec<String>>::new(), 0);
        for statement in self.ast.statements.iter().filter(|own| own.span.end - own.span.start <= LONGEST) {
            let Some(formula) = self.formula(statement) else { continue };
            let mut between = self.text[end..statement.span.start].split('\n');
            // The rest of the last one's line, and the start of this one's, are no lines.
            let _ = (between.next(), between.next_back());
            match paragraphs.last_mut().filter(|_| !between.any(|line| line.trim().is_empty())) {
                Some(paragraph) => paragraph.push(formula),
                None => paragraphs.push(vec![formula]),
            }
            end = statement.span.end;
        }
        paragraphs
    }

    fn formula(&self, statement: &Statement) -> Option<String> {
        let formula = match &statement.kind {
            StatementKind::Let { name, arguments, value } => {
                let indices = statement.indices.iter().map(|index| self.latex(index)).collect();
                let mut head = subscripted(&plain(name), indices);
                if !arguments.is_empty() {
                    head += &bracketed(&arguments.iter().map(plain).collect::<Vec<_>>().join(", "));
                }
                format!("{head} = {}", self.latex(value))
            }
            StatementKind::Interval { variable, ends, periodic } => {
                self.interval(variable, ends) + if *periodic { r"\ \text{periodic}" } else { "" }
            }
            StatementKind::InnerInterval { variable, ends, outer } => {
                format!(r"{}\ \text{{at each }} {}", self.interval(variable, ends), plain(outer))
            }
            StatementKind::Relation { at, members } => {
                let place = at.iter().map(|at| {
                    format!(r"\ \ \text{{at }} {} = {}", plain(&at.variable), self.latex(&at.value))
                });
                self.joined(members, " = ") + &place.collect::<String>()
            }
            _ => return None,
        };
        Some(formula + &self.clauses(&statement.clauses))
    }

    fn interval(&self, variable: &Name, ends: &[Term; 2]) -> String {
        format!(r"{} \in \left[{}\right]", plain(variable), self.joined(ends, ", "))
    }

    fn clauses(&self, clauses: &[Clause]) -> String {
        let clause = |Clause { variable, extent, .. }: &Clause| match extent {
            Extent::Region(ends) => format!(r",\quad {}", self.interval(variable, ends)),
            Extent::Range { ends: [first, last], step } => {
                let step = step
                    .iter()
                    .map(|step| format!(r"\ \text{{by }} {}", self.latex(step)))
                    .collect::<String>();
                format!(
                    r",\quad {{{} = {}, \dots, {}{step}}}",
                    plain(variable),
                    self.latex(first),
                    self.latex(last)
                )
            }
        };
        clauses.iter().map(clause).collect()
    }

    fn joined(&self, terms: &[Term], between: &str) -> String {
        terms.iter().map(|term| self.latex(term)).collect::<Vec<_>>().join(between)
    }

    fn latex(&self, term: &Term) -> String {
        self.piece(term).0
    }

    /// In brackets if it binds less tightly than `least`.
    fn held(&self, term: &Term, least: Binding) -> String {
        let (text, binding) = self.piece(term);
        if binding < least { bracketed(&text) } else { text }
    }

    fn piece(&self, term: &Term) -> (String, Binding) {
        let whole = match &term.kind {
            TermKind::Number(value) => return number(*value, &self.text[range(term.span)]),
            TermKind::Negate(of) => return (format!("-{}", self.held(of, Binding::Product)), Binding::Sum),
            TermKind::Not(of) => return (format!(r"\lnot {}", self.held(of, Binding::Symbol)), Binding::Sum),
            TermKind::Chain { first, rest } => return self.chain(first, rest),
            TermKind::Power(pair) => {
                let [base, exponent] = &**pair;
                return (
                    format!("{}^{{{}}}", self.held(base, Binding::Symbol), self.latex(exponent)),
                    Binding::Power,
                );
            }
            TermKind::Sided { place, is_right } => {
                let sign = if *is_right { '+' } else { '-' };
                return (format!("{}^{sign}", self.held(place, Binding::Symbol)), Binding::Power);
            }
            TermKind::Call { function, arguments } => return self.call(function, arguments),
            TermKind::Name(word) => self.word(word, range(term.span)),
            TermKind::Text(text) => verbatim(text, Style::Latex),
            TermKind::Derivative { of, letters } => {
                let is_call = matches!(of.kind, TermKind::Call { .. });
                let of = if is_call { self.held(of, Binding::Symbol) } else { bracketed(&self.latex(of)) };
                format!("{of}_{{{}}}", self.letters(&letters.text))
            }
            TermKind::Member(member) => {
                let (family, early) = self.split(&member.family.text, range(member.family.span));
                let indices = member.indices.iter().map(|index| self.latex(index)).collect();
                let name = subscripted(&symbol(family, Style::Latex), indices);
                let arguments = member.arguments.iter().map(|terms| bracketed(&self.joined(terms, ", ")));
                self.derivative(name, &format!("{early}{}", member.suffix)) + &arguments.collect::<String>()
            }
            TermKind::List(items) => format!(r"\left[{}\right]", self.joined(items, ", ")),
            TermKind::Repeated { of, clauses } => self.latex(of) + &self.clauses(clauses),
        };
        (whole, Binding::Symbol)
    }

    fn chain(&self, first: &Term, rest: &[(Operator, Term)]) -> (String, Binding) {
        let (binding, tighter) = match rest.first().map(|link| link.0) {
            Some(Operator::Multiply | Operator::Divide) => return self.product(first, rest),
            Some(Operator::Add | Operator::Subtract) => (Binding::Sum, Binding::Product),
            Some(Operator::And) => (Binding::And, Binding::Comparison),
            Some(Operator::Or) => (Binding::Or, Binding::And),
            _ => (Binding::Comparison, Binding::Sum),
        };
        let mut text = self.held(first, if binding == Binding::Sum { binding } else { tighter });
        for (operator, term) in rest {
            text += &format!(" {} {}", sign(*operator), self.held(term, tighter));
        }
        (text, binding)
    }

    /// A division takes all that stands before it as its numerator, back to the last fraction.
    fn product(&self, first: &Term, rest: &[(Operator, Term)]) -> (String, Binding) {
        let (first, lead) = if let TermKind::Negate(of) = &first.kind { (&**of, "-") } else { (first, "") };
        let beside = |left: String, right: String| match right.starts_with(|c: char| c.is_ascii_digit()) {
            _ if left.is_empty() => right,
            _ if right.is_empty() => left,
            false if !(right.starts_with(r"\frac") && left.ends_with(|c: char| c.is_ascii_digit())) => {
                format!(r"{left}\,{right}")
            }
            _ => format!(r"{left} \cdot {right}"),
        };
        let line = |factors: &[&Term]| match factors {
            [only] => self.latex(only),
            _ => factors.iter().map(|factor| self.held(factor, Binding::Product)).fold(String::new(), beside),
        };
        let (mut text, mut above, mut below) = (String::new(), vec![first], Vec::new());
        for (k, (operator, term)) in rest.iter().enumerate() {
            if *operator == Operator::Divide { &mut below } else { &mut above }.push(term);
            if !below.is_empty() && rest.get(k + 1).is_none_or(|next| next.0 == Operator::Multiply) {
                text = beside(text, format!(r"\frac{{{}}}{{{}}}", line(&above), line(&below)));
                (above, below) = (Vec::new(), Vec::new());
            }
        }
        let text = above.iter().map(|factor| self.held(factor, Binding::Product)).fold(text, beside);
        (format!("{lead}{text}"), if lead.is_empty() { Binding::Product } else { Binding::Sum })
    }

    fn call(&self, name: &Name, arguments: &[Term]) -> (String, Binding) {
        let listed = || bracketed(&self.joined(arguments, ", "));
        if self.occurrence_at(name.span.start).is_some() {
            return (self.word(&name.text, range(name.span)) + &listed(), Binding::Symbol);
        }
        let integral = |of: &Term, limits: String, by: String| {
            (format!(r"\int{limits} {}\,d{by}", self.held(of, Binding::Product)), Binding::Product)
        };
        let space = || {
            self.coordinates()
                .find(|name| *name != "t")
                .map_or("x".to_owned(), |name| symbol(name, Style::Latex))
        };
        let whole = match (name.text.as_str(), arguments) {
            ("sqrt", [of]) => format!(r"\sqrt{{{}}}", self.latex(of)),
            ("abs", [of]) => format!(r"\left|{}\right|", self.latex(of)),
            ("integral", [of]) => return integral(of, String::new(), space()),
            ("integral", [of, by]) => return integral(of, String::new(), self.latex(by)),
            ("integral", [of, from, to]) => {
                return integral(of, format!("_{{{}}}^{{{}}}", self.latex(from), self.latex(to)), space());
            }
            ("if", [test, a, b]) => {
                let [test, a, b] = [test, a, b].map(|part| self.latex(part));
                let cases =
                    format!(r"\begin{{cases}} {a} & {test} \\ {b} & \text{{otherwise}} \end{{cases}}");
                return (cases, Binding::Sum);
            }
            (other, _) if built_in_functions().any(|known| known == other) => {
                function(other, Style::Latex) + &listed()
            }
            _ => plain(name) + &listed(),
        };
        (whole, Binding::Symbol)
    }

    /// The name and the suffix of the word that begins within this part of the text.
    fn split<'w>(&self, word: &'w str, within: Range<usize>) -> (&'w str, &'w str) {
        let next = self.occurrences.partition_point(|found| found.name.start < within.start);
        let found = self.occurrences.get(next).filter(|found| within.contains(&found.name.start));
        let name = found.filter(|found| found.word.is_some()).map(|found| &self.text[found.name.clone()]);
        word.split_at(name.filter(|name| word.starts_with(name)).map_or(word.len(), str::len))
    }

    fn word(&self, word: &str, within: Range<usize>) -> String {
        let (name, suffix) = self.split(word, within);
        self.derivative(symbol(name, Style::Latex), suffix)
    }

    fn derivative(&self, of: String, suffix: &str) -> String {
        match suffix {
            "" => of,
            _ if of.contains('_') => format!("({of})_{{{}}}", self.letters(suffix)),
            _ => format!("{of}_{{{}}}", self.letters(suffix)),
        }
    }

    fn letters(&self, suffix: &str) -> String {
        let long = self.coordinates().filter(|name| name.len() > 1);
        let (mut rest, mut letters) = (suffix, Vec::new());
        while let Some(first) = rest.chars().next() {
            let name = long.clone().find(|name| rest.starts_with(name)).unwrap_or(&rest[..first.len_utf8()]);
            letters.extend((first != '_').then(|| symbol(name, Style::Latex)));
            rest = &rest[name.len()..];
        }
        letters.join(" ")
    }

    fn coordinates(&self) -> impl Iterator<Item = &str> + Clone {
        self.symbols
            .iter()
            .filter(|symbol| symbol.kind == Kind::Coordinate)
            .map(|symbol| symbol.name.as_str())
    }
}

fn plain(name: &Name) -> String {
    symbol(&name.text, Style::Latex)
}

fn subscripted(name: &str, indices: Vec<String>) -> String {
    match name.strip_suffix('}').filter(|_| name.contains('_')) {
        _ if indices.is_empty() => name.to_owned(),
        Some(open) => format!("{open},{}}}", indices.join(",")),
        None => format!("{name}_{{{}}}", indices.join(",")),
    }
}

/// Brackets that grow leave gaps around them, so only tall formulas get those.
fn bracketed(text: &str) -> String {
    match [r"\frac", r"\begin", r"\int"].iter().any(|tall| text.contains(tall)) {
        true => format!(r"\left({text}\right)"),
        false => format!("({text})"),
    }
}

fn number(value: f64, typed: &str) -> (String, Binding) {
    let text = if typed.contains(['e', 'E']) { format!("{value:e}") } else { exactly(value) };
    match text.split_once('e') {
        Some(("1", exponent)) => (format!("10^{{{exponent}}}"), Binding::Power),
        Some((digits, exponent)) => (format!(r"{digits} \times 10^{{{exponent}}}"), Binding::Product),
        None => (text, Binding::Symbol),
    }
}

fn sign(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => r"\cdot",
        Operator::Divide => "/",
        Operator::Less => "<",
        Operator::LessOrEqual => r"\le",
        Operator::Greater => ">",
        Operator::GreaterOrEqual => r"\ge",
        Operator::Equal | Operator::Crosses => "=",
        Operator::NotEqual => r"\ne",
        Operator::And => r"\text{ and }",
        Operator::Or => r"\text{ or }",
    }
}
