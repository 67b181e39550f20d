//! The statements as the user wrote them, set in LaTeX as a paper would set them.

use super::restated;
use crate::diagnostic::exactly;
use crate::model::SymbolTable;
use crate::problem::Problem;
use crate::symbolic::print::{Style, function, symbol, verbatim};
use crate::syntax::ast::{
    Action, Clause, Extent, Member, Name, Operator, Statement, StatementKind, Term, TermKind,
};
use crate::syntax::parse;

/// An `align*` block, for the package `amsmath`, with the problem's changes written in.
pub fn latex(problem: &Problem) -> String {
    let (ast, names) = (parse(&restated::text(problem)).0, SymbolTable::new(problem.draft.expansion().ast()));
    let row = |statement| row(statement, &names, "&");
    format!(
        "\\begin{{align*}}\n  {}\n\\end{{align*}}\n",
        ast.statements.iter().filter_map(row).collect::<Vec<_>>().join(" \\\\\n  ")
    )
}

/// One statement, with `tab` where it lines up with others. None for what only steers the run or its output.
pub fn row(statement: &Statement, names: &SymbolTable, tab: &str) -> Option<String> {
    let arguments =
        if let StatementKind::Let { arguments, .. } = &statement.kind { &arguments[..] } else { &[] };
    Setter { names, arguments }.statement(statement, tab)
}

struct Setter<'a> {
    names: &'a SymbolTable<'a>,
    /// Of the function that is being defined.
    arguments: &'a [Name],
}

/// How tightly a formula holds together, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Symbol,
}

type Formula = (String, Binding);

impl Setter<'_> {
    fn statement(&self, Statement { kind, indices, clauses, .. }: &Statement, tab: &str) -> Option<String> {
        let named = |name: &Name| self.indexed(&name.text, indices);
        let actions = |actions: &[Action]| {
            joined(actions.iter().map(|action| {
                format!(r"{} \leftarrow {}", self.text(&action.target), self.text(&action.value))
            }))
        };
        let row = match kind {
            StatementKind::Let { name, arguments, value } if !arguments.is_empty() => {
                let arguments = joined(arguments.iter().map(|argument| letter(&argument.text)));
                format!("{}({arguments}) {tab}= {}", named(name), self.text(value))
            }
            StatementKind::Param { name, value }
            | StatementKind::Let { name, value, .. }
            | StatementKind::Report { name, value } => {
                format!("{} {tab}= {}", named(name), self.text(value))
            }
            StatementKind::Interval { variable, ends, periodic } => {
                let remark = if *periodic { r" \quad \text{(periodic)}" } else { "" };
                format!(r"{} {tab}\in [{}]{remark}", letter(&variable.text), self.list(ends))
            }
            StatementKind::InnerInterval { variable, ends, outer } => {
                format!(
                    r"{} {tab}\in [{}] \quad \text{{at each }} {}",
                    letter(&variable.text),
                    self.list(ends),
                    letter(&outer.text)
                )
            }
            StatementKind::Relation { at, members } => {
                let members: Vec<String> =
                    members.iter().map(|member| self.held(member, Binding::Sum)).collect();
                let place = at.iter().map(|at| {
                    format!(r" \quad \text{{at }} {} = {}", letter(&at.variable.text), self.text(&at.value))
                });
                format!("{} {tab}= {}{}", members[0], members[1..].join(" = "), place.collect::<String>())
            }
            StatementKind::StopWhen(test) => format!(r"{tab}\text{{until }} {}", self.text(test)),
            StatementKind::When { test, actions: own } => {
                format!(r"{tab}{} \quad \text{{when }} {}", actions(own), self.text(test))
            }
            StatementKind::Every { period, actions: own } => {
                format!(r"{tab}{} \quad \text{{every }} {}", actions(own), self.text(period))
            }
            _ => return None,
        };
        Some(clauses.iter().fold(row, |row, clause| format!(r"{row}, \quad {}", self.clause(clause))))
    }

    fn clause(&self, Clause { variable, extent, .. }: &Clause) -> String {
        let variable = letter(&variable.text);
        match extent {
            Extent::Region(ends) => format!(r"{variable} \in [{}]", self.list(ends)),
            Extent::Range { ends: [first, last], step } => {
                let step = step.iter().map(|step| format!(r" \text{{ in steps of }} {}", self.text(step)));
                format!(
                    r"{variable} = {}, \dots, {}{}",
                    self.text(first),
                    self.text(last),
                    step.collect::<String>()
                )
            }
        }
    }

    fn text(&self, term: &Term) -> String {
        self.formula(term).0
    }

    /// In brackets, if it binds less tightly than `least`.
    fn held(&self, term: &Term, least: Binding) -> String {
        let (text, binding) = self.formula(term);
        if binding < least { bracketed(&text) } else { text }
    }

    fn list(&self, terms: &[Term]) -> String {
        joined(terms.iter().map(|term| self.text(term)))
    }

    fn formula(&self, term: &Term) -> Formula {
        match &term.kind {
            TermKind::Number(value) => number(*value),
            TermKind::Name(word) => self.word(word),
            TermKind::Text(text) => (verbatim(text, Style::Latex), Binding::Symbol),
            TermKind::Call { function, arguments } => self.call(&function.text, arguments),
            TermKind::Derivative { of, letters } => {
                let operand = if matches!(of.kind, TermKind::Call { .. }) {
                    self.text(of)
                } else {
                    bracketed(&self.text(of))
                };
                (format!("{} {operand}", self.derivative("", &letters.text).0), Binding::Product)
            }
            TermKind::Negate(of) => (format!("-{}", self.held(of, Binding::Product)), Binding::Sum),
            TermKind::Not(of) => (format!(r"\lnot {}", self.held(of, Binding::Sum)), Binding::Comparison),
            TermKind::Power(pair) => (
                format!("{}^{{{}}}", self.held(&pair[0], Binding::Symbol), self.text(&pair[1])),
                Binding::Product,
            ),
            TermKind::Chain { first, rest } => self.chain(first, rest),
            TermKind::Sided { place, is_right } => (
                format!("{}^{}", self.held(place, Binding::Symbol), if *is_right { '+' } else { '-' }),
                Binding::Product,
            ),
            TermKind::Member(member) => {
                let Member { family, indices, suffix, arguments } = &**member;
                let (head, binding) =
                    self.derivative(&self.indexed(&family.text, indices), &suffix.replace('_', ""));
                (
                    head + &arguments
                        .as_ref()
                        .map_or(String::new(), |arguments| bracketed(&self.list(arguments))),
                    binding,
                )
            }
            TermKind::List(items) => (bracketed(&self.list(items)), Binding::Symbol),
            TermKind::Repeated { of, clauses } => (
                format!(r"{} : {}", self.text(of), joined(clauses.iter().map(|clause| self.clause(clause)))),
                Binding::Or,
            ),
        }
    }

    fn indexed(&self, name: &str, indices: &[Term]) -> String {
        let (name, indices) = (letter(name), self.list(indices));
        match name.strip_suffix('}').filter(|_| name.contains("_{")) {
            _ if indices.is_empty() => name.clone(),
            Some(open) => format!("{open},{indices}}}"),
            None => format!("{name}_{{{indices}}}"),
        }
    }

    fn word(&self, word: &str) -> Formula {
        let base = self.names.resolve(word, self.arguments).map_or(word, |reference| reference.base);
        self.derivative(&letter(base), &word[base.len()..].replace('_', ""))
    }

    /// The derivative of a symbol, or without one the operator, by the variables of a suffix.
    fn derivative(&self, of: &str, letters: &str) -> Formula {
        let Some(orders) = self.names.count_letters(letters, Default::default()) else {
            return (
                if letters.is_empty() {
                    of.to_owned()
                } else {
                    format!(r"\partial_{{{}}} {of}", letter(letters))
                },
                Binding::Symbol,
            );
        };
        let d = if self.names.is_steady() { r"\mathrm{d}" } else { r"\partial" };
        let power = |order: u8| if order > 1 { format!("^{{{order}}}") } else { String::new() };
        let by = [
            (self.names.space(), orders.dx),
            (self.names.inner().unwrap_or_default(), orders.dr),
            ("t", orders.dt),
        ]
        .into_iter()
        .filter(|(_, order)| *order > 0);
        let by: Vec<String> =
            by.map(|(variable, order)| format!("{d} {}{}", letter(variable), power(order))).collect();
        let order = power(orders.dx.saturating_add(orders.dr).saturating_add(orders.dt));
        (format!(r"\frac{{{d}{order} {of}}}{{{}}}", by.join(r"\,")), Binding::Product)
    }

    fn call(&self, name: &str, arguments: &[Term]) -> Formula {
        let applied = |head: &str| head.to_owned() + &bracketed(&self.list(arguments));
        if self.names.resolve(name, self.arguments).is_some() {
            let (head, binding) = self.word(name);
            return (applied(&head), binding);
        }
        let variable = |rest: &[Term]| {
            if let [variable] = rest { self.text(variable) } else { letter(self.names.space()) }
        };
        let symbol = |text| (text, Binding::Symbol);
        match (name, arguments) {
            ("sqrt", [of]) => symbol(format!(r"\sqrt{{{}}}", self.text(of))),
            ("cbrt", [of]) => symbol(format!(r"\sqrt[3]{{{}}}", self.text(of))),
            ("abs", [of]) => symbol(format!(r"\left|{}\right|", self.text(of))),
            ("if", [_, _, _]) => (self.cases(arguments), Binding::Sum),
            ("integral", [of, rest @ ..]) => {
                let limits = if let [from, to] = rest {
                    format!("_{{{}}}^{{{}}}", self.text(from), self.text(to))
                } else {
                    String::new()
                };
                (
                    format!(
                        r"\int{limits} {} \,\mathrm{{d}}{}",
                        self.held(of, Binding::Product),
                        variable(rest)
                    ),
                    Binding::Product,
                )
            }
            ("maximum" | "minimum", [of, rest @ ..]) => (
                format!(r"\{}_{{{}}} {}", &name[..3], variable(rest), self.held(of, Binding::Symbol)),
                Binding::Product,
            ),
            ("sum" | "product", [Term { kind: TermKind::Repeated { of, clauses }, .. }]) => {
                let sign = if name == "sum" { r"\sum" } else { r"\prod" };
                let signs = clauses.iter().map(|clause| match &clause.extent {
                    Extent::Range { ends: [first, last], step: None } => {
                        format!(
                            "{sign}_{{{} = {}}}^{{{}}} ",
                            letter(&clause.variable.text),
                            self.text(first),
                            self.text(last)
                        )
                    }
                    _ => format!("{sign}_{{{}}} ", self.clause(clause)),
                });
                (signs.chain([self.held(of, Binding::Product)]).collect(), Binding::Sum)
            }
            ("gamma", _) => symbol(applied(r"\Gamma")),
            ("delta", _) => symbol(applied(r"\delta")),
            ("log10", _) => symbol(applied(r"\log_{10}")),
            _ if let Some(order) = name.strip_prefix("besselj") => symbol(applied(&format!("J_{{{order}}}"))),
            _ => symbol(applied(&function(name, Style::Latex))),
        }
    }

    /// An `if` in the last branch of another gives further rows.
    fn cases(&self, mut arguments: &[Term]) -> String {
        let mut rows = String::new();
        while let [test, value, otherwise] = arguments {
            rows += &format!(r"{} & \text{{if }} {} \\ ", self.text(value), self.text(test));
            arguments = match &otherwise.kind {
                TermKind::Call { function, arguments } if function.text == "if" => arguments,
                _ => std::slice::from_ref(otherwise),
            };
        }
        format!(r"\begin{{cases}} {rows}{} & \text{{otherwise}} \end{{cases}}", self.list(arguments))
    }

    fn chain(&self, first: &Term, rest: &[(Operator, Term)]) -> Formula {
        let (binding, operands) = match rest[0].0 {
            Operator::Multiply | Operator::Divide => return self.product(first, rest),
            Operator::Add | Operator::Subtract => (Binding::Sum, Binding::Product),
            Operator::And => (Binding::And, Binding::Comparison),
            Operator::Or => (Binding::Or, Binding::And),
            _ => (Binding::Comparison, Binding::Sum),
        };
        let link = |(operator, term): &(Operator, Term)| {
            format!(" {} {}", sign(*operator), self.held(term, operands))
        };
        let first = self.held(first, if binding == Binding::Sum { binding } else { operands });
        ([first].into_iter().chain(rest.iter().map(link)).collect(), binding)
    }

    /// One fraction at most. Factors that are fractions themselves, as derivatives are, follow it.
    fn product(&self, first: &Term, rest: &[(Operator, Term)]) -> Formula {
        let (minus, first) = if let TermKind::Negate(of) = &first.kind { ("-", &**of) } else { ("", first) };
        let factors =
            |operator| rest.iter().filter(move |link| link.0 == operator).map(|link| self.formula(&link.1));
        let mut above: Vec<Formula> =
            [self.formula(first)].into_iter().chain(factors(Operator::Multiply)).collect();
        let below: Vec<Formula> = factors(Operator::Divide).collect();
        if !below.is_empty() {
            let (tall, flat): (Vec<_>, Vec<_>) = above.into_iter().partition(|factor| is_tall(&factor.0));
            let [flat, below] = [flat, below].map(|factors| match &factors[..] {
                [] => "1".to_owned(),
                [(only, _)] => only.clone(),
                _ => side_by_side(&factors),
            });
            above = [vec![(format!(r"\frac{{{flat}}}{{{below}}}"), Binding::Product)], tall].concat();
        }
        (
            minus.to_owned() + &side_by_side(&above),
            if minus.is_empty() { Binding::Product } else { Binding::Sum },
        )
    }
}

fn side_by_side(factors: &[Formula]) -> String {
    let factor = |(k, (text, binding)): (usize, &Formula)| match k {
        _ if *binding < Binding::Product => bracketed(text),
        0 => text.clone(),
        _ if text.starts_with(|c: char| c.is_ascii_digit()) => format!(r" \cdot {text}"),
        _ => format!(r"\,{text}"),
    };
    factors.iter().enumerate().map(factor).collect()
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

fn number(value: f64) -> Formula {
    match exactly(value).split_once('e') {
        Some(("1", exponent)) => (format!("10^{{{exponent}}}"), Binding::Product),
        Some((digits, exponent)) => (format!(r"{digits} \times 10^{{{exponent}}}"), Binding::Product),
        None => (exactly(value), Binding::Symbol),
    }
}

fn letter(name: &str) -> String {
    symbol(name, Style::Latex)
}

fn joined(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn is_tall(text: &str) -> bool {
    [r"\frac", r"\begin", r"\int", r"\sum", r"\prod"].iter().any(|command| text.contains(command))
}

fn bracketed(text: &str) -> String {
    if is_tall(text) { format!(r"\left({text}\right)") } else { format!("({text})") }
}
