//! Writes each complex unknown as two real ones, `re(psi)` and `im(psi)`, and each statement about it as two.
//!
//! The arithmetic is left to the graph, where shared parts stay shared. The tree only gains calls of functions that no
//! text can name, and so none can hide.

mod kinds;
mod names;
mod results;

use std::convert::Infallible;

use super::names::SymbolTable;
use super::read::subject_of_data;
use crate::diagnostic::Span;
use crate::syntax::ast::{Action, Ast, Name, Statement, StatementKind, Term, TermKind};
use kinds::Kinds;
pub use names::{modulus_name, part_name, partner_name, whole_name, with_whole_names};
pub use results::moduli;

/// Each of these is what a text calls it, and a space.
pub const PARTS: [&str; 2] = ["re ", "im "];
pub const ANGLE: &str = "arg ";
pub const CONJUGATE: &str = "conj ";
/// It takes the two parts.
pub const PAIR: &str = "complex ";
pub const FUNCTIONS: [&str; 5] = [PARTS[0], PARTS[1], ANGLE, CONJUGATE, PAIR];

pub fn call(function: &str, arguments: Vec<Term>, span: Span) -> Term {
    Term { kind: TermKind::Call { function: Name { text: function.to_owned(), span }, arguments }, span }
}

pub fn imaginary_unit(span: Span) -> Term {
    call(PAIR, [0.0, 1.0].map(|value| Term { kind: TermKind::Number(value), span }).into(), span)
}

/// The real part for 0, and the imaginary one for 1.
pub fn part_of(term: Term, part: usize) -> Term {
    let span = term.span;
    call(PARTS[part], vec![term], span)
}

pub fn is_call_of(term: &Term, functions: &[&str]) -> bool {
    matches!(&term.kind, TermKind::Call { function, .. } if functions.contains(&function.text.as_str()))
}

/// Whether a text whose built-in words have been [marked](mark_built_ins) has anything complex.
pub fn is_complex(ast: &Ast) -> bool {
    all_terms(ast).any(|term| is_call_of(term, &[PAIR]))
}

pub fn has_complex_unknowns(ast: &Ast, is_set: impl Fn(&str) -> bool) -> bool {
    let names = SymbolTable::new(ast);
    let kinds = Kinds::new(ast, &names, Which::Inferred, &is_set);
    names.unknowns().any(|unknown| kinds.has_parts(unknown.name))
}

fn all_terms(ast: &Ast) -> impl Iterator<Item = &Term> {
    ast.statements.iter().flat_map(|statement| statement.kind.terms()).flat_map(Term::walk)
}

/// Replaces `i`, `re` and the like wherever the text has not given them a meaning of its own; in a `query` too.
pub fn mark_built_ins(ast: &mut Ast, query: Option<&mut Term>) {
    if !all_terms(ast)
        .chain(query.iter().flat_map(|term| term.walk()))
        .any(|term| built_in_word(term).is_some())
    {
        return;
    }
    let names = SymbolTable::new(ast);
    let marked =
        |statement: &Statement| with_terms(statement, |term| marked(term, &names, arguments_of(statement)));
    let statements = ast.statements.iter().map(marked).collect();
    if let Some(query) = query {
        *query = self::marked(query, &names, &[]);
    }
    ast.statements = statements;
}

fn built_in_word(term: &Term) -> Option<&str> {
    match &term.kind {
        TermKind::Name(word) if word == "i" => Some(word),
        TermKind::Call { function, .. } if ["re", "im", "arg", "conj"].contains(&function.text.as_str()) => {
            Some(&function.text)
        }
        _ => None,
    }
}

fn marked(term: &Term, names: &SymbolTable, arguments: &[Name]) -> Term {
    let mut own = term.map_operands(|operand| marked(operand, names, arguments));
    if built_in_word(term).is_some_and(|word| names.resolve(word, arguments).is_none()) {
        match &mut own.kind {
            TermKind::Call { function, .. } => function.text.push(' '),
            _ => return imaginary_unit(term.span),
        }
    }
    own
}

fn arguments_of(statement: &Statement) -> &[Name] {
    if let StatementKind::Let { arguments, .. } = &statement.kind { arguments } else { &[] }
}

fn with_terms(statement: &Statement, mut f: impl FnMut(&Term) -> Term) -> Statement {
    let Ok(kind) = statement.kind.map(Name::clone, |term| Ok::<_, Infallible>(f(term)));
    with_kind(statement, kind)
}

fn with_kind(statement: &Statement, kind: StatementKind) -> Statement {
    Statement { kind, indices: Vec::new(), clauses: statement.clauses.clone(), span: statement.span }
}

/// What [`split`] makes of a text.
pub struct Split {
    pub ast: Ast,
    /// With whether it is complex.
    pub query: Option<(Term, bool)>,
    /// The complex params. Each has become a `let`, unless it is set to a real number.
    pub params: Vec<String>,
}

/// Which unknowns are complex.
#[derive(Clone, Copy, PartialEq)]
pub enum Which {
    /// Those whose equations, data, guesses or conditions are.
    Inferred,
    All,
}

/// The text has been [marked](mark_built_ins). `is_set` tells whether a param is given another value.
pub fn split(ast: &Ast, query: Option<&Term>, which: Which, is_set: impl Fn(&str) -> bool) -> Split {
    let names = SymbolTable::new(ast);
    let kinds = Kinds::new(ast, &names, which, &is_set);
    let (writer, mut statements, mut params) =
        (Writer { names: &names, kinds: &kinds }, Vec::new(), Vec::new());
    for statement in &ast.statements {
        let kinds = match &statement.kind {
            StatementKind::Param { name, value } if kinds.is_complex(value, &[]) => {
                params.push(name.text.clone());
                vec![match is_set(&name.text) {
                    true => StatementKind::Param {
                        name: name.clone(),
                        value: part_of(writer.term(value, &[]), 0),
                    },
                    false => StatementKind::Let {
                        name: name.clone(),
                        arguments: Vec::new(),
                        value: writer.term(value, &[]),
                    },
                }]
            }
            _ => writer.statement(statement),
        };
        statements.extend(kinds.into_iter().map(|kind| with_kind(statement, kind)));
    }
    let query = query.map(|term| (writer.term(term, &[]), kinds.is_complex(term, &[])));
    Split { ast: Ast { statements, broken: ast.broken.clone() }, query, params }
}

struct Writer<'a> {
    names: &'a SymbolTable<'a>,
    kinds: &'a Kinds<'a>,
}

impl Writer<'_> {
    fn statement(&self, statement: &Statement) -> Vec<StatementKind> {
        let whole = with_terms(statement, |term| self.term(term, arguments_of(statement))).kind;
        let in_parts = |name: &Name| {
            let of_part = |part| {
                let rename = |_: &Name| Name { text: part_name(&name.text, part), span: name.span };
                let Ok(kind) = whole.map(rename, |term| Ok::<_, Infallible>(part_of(term.clone(), part)));
                kind
            };
            vec![of_part(0), of_part(1)]
        };
        match (&statement.kind, &whole) {
            (StatementKind::Report { name, value }, _) if self.kinds.is_complex(value, &[]) => in_parts(name),
            (StatementKind::Guess { name, .. } | StatementKind::Exact { name, .. }, _)
                if self.kinds.has_parts(&name.text) =>
            {
                in_parts(name)
            }
            (StatementKind::Relation { members, .. }, StatementKind::Relation { at, .. })
                if members.iter().any(|member| self.kinds.is_complex(member, &[])) =>
            {
                let Some((last, others)) = members.split_last() else { return Vec::new() };
                let pairs = others.iter().flat_map(|member| self.equalities([member, last], at.is_none()));
                pairs.map(|pair| StatementKind::Relation { at: at.clone(), members: pair.into() }).collect()
            }
            (StatementKind::When { actions, .. }, StatementKind::When { test, .. }) => {
                vec![StatementKind::When { test: test.clone(), actions: self.actions(actions) }]
            }
            (StatementKind::Every { actions, .. }, StatementKind::Every { period, .. }) => {
                vec![StatementKind::Every { period: period.clone(), actions: self.actions(actions) }]
            }
            _ => vec![whole.clone()],
        }
    }

    fn equalities(&self, mut sides: [&Term; 2], may_be_data: bool) -> Vec<[Term; 2]> {
        let is_data = |side: &Term| may_be_data && subject_of_data(self.names, side).is_some();
        if is_data(sides[1]) && !is_data(sides[0]) {
            sides.reverse();
        }
        if is_data(sides[0]) {
            return self.assignments(sides);
        }
        let written = sides.map(|side| self.term(side, &[]));
        match sides.iter().any(|side| self.kinds.is_complex(side, &[]))
            && self.names.undeclared_in(sides[0]).is_none()
        {
            true => (0..2).map(|part| written.clone().map(|side| part_of(side, part))).collect(),
            false => vec![written],
        }
    }

    fn actions(&self, actions: &[Action]) -> Vec<Action> {
        let pairs = actions.iter().flat_map(|action| self.assignments([&action.target, &action.value]));
        pairs.map(|[target, value]| Action { target, value }).collect()
    }

    /// Where the left side must stay the name of an unknown.
    fn assignments(&self, [target, value]: [&Term; 2]) -> Vec<[Term; 2]> {
        let value = self.term(value, &[]);
        let Some(targets) = self.parts(target, &[]) else { return vec![[self.term(target, &[]), value]] };
        let is_steady = value.is_name("steady") && self.names.meaning("steady").is_none();
        (0..2)
            .zip(targets)
            .map(|(part, target)| {
                [target, if is_steady { value.clone() } else { part_of(value.clone(), part) }]
            })
            .collect()
    }

    fn term(&self, term: &Term, arguments: &[Name]) -> Term {
        if let Some(parts) = self.parts(term, arguments) {
            return call(PAIR, parts.into(), term.span);
        }
        if let TermKind::Derivative { of, letters } = &term.kind
            && let Some(parts) = self.parts(of, arguments)
        {
            let derivative = |of: Term| Term {
                kind: TermKind::Derivative { of: of.into(), letters: letters.clone() },
                span: term.span,
            };
            return call(PAIR, parts.map(derivative).into(), term.span);
        }
        let own = term.map_operands(|operand| self.term(operand, arguments));
        if self.kinds.is_square_of_modulus(term, arguments) { part_of(own, 0) } else { own }
    }

    /// Those of a complex unknown or report, with the same suffix and arguments.
    fn parts(&self, term: &Term, arguments: &[Name]) -> Option<[Term; 2]> {
        let word = term.word()?;
        let base =
            self.names.resolve(word, arguments).filter(|found| self.kinds.is_split(found.meaning))?.base;
        Some([0, 1].map(|part| {
            let mut own = term.map_operands(|operand| self.term(operand, arguments));
            if let TermKind::Name(text) | TermKind::Call { function: Name { text, .. }, .. } = &mut own.kind {
                *text = part_name(base, part) + &word[base.len()..];
            }
            own
        }))
    }
}
