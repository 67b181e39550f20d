//! The names of a file, and what a derivative suffix does to them.

use rustc_hash::FxHashMap;

use super::unknowns;
use crate::diagnostic::{Diagnostic, Span};
use crate::symbolic::{Binary, Unary};
use crate::syntax::ast::{Ast, Name, StatementKind, Term, TermKind};

/// Built-in names other than the functions of numbers.
pub const CONSTANTS: [&str; 2] = ["pi", "e"];
pub const OPERATORS: [&str; 6] = ["if", "integral", "maximum", "minimum", "position", "table"];

pub fn built_in_functions() -> impl Iterator<Item = &'static str> {
    Unary::NAMED.iter().map(|named| named.0).chain(Binary::NAMED.map(|named| named.0)).chain(OPERATORS)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Space,
    Time,
    Definition(usize),
    Field(usize),
    Scalar(usize),
    /// Its definition has a mistake, which has been reported.
    Broken,
}

#[derive(Clone, Copy)]
pub struct Definition<'a> {
    pub kind: DefinitionKind,
    pub name: &'a Name,
    pub arguments: &'a [Name],
    pub value: &'a Term,
}

#[derive(Clone, Copy, PartialEq)]
pub enum DefinitionKind {
    Param,
    Let,
    Table,
    Report,
}

#[derive(Clone, Copy)]
pub struct Unknown<'a> {
    pub name: &'a str,
    /// Its first mention.
    pub span: Span,
    /// Whether it has neither data nor a value at a place.
    pub is_only_differentiated: bool,
}

/// How many derivatives a suffix takes.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Orders {
    pub dx: u8,
    pub dt: u8,
}

impl Orders {
    pub fn is_zero(self) -> bool {
        self == Self::default()
    }
}

pub struct Scope<'a> {
    pub space: &'a str,
    pub is_steady: bool,
    pub definitions: Vec<Definition<'a>>,
    pub fields: Vec<Unknown<'a>>,
    pub scalars: Vec<Unknown<'a>>,
    pub meanings: FxHashMap<&'a str, Meaning>,
}

impl<'a> Scope<'a> {
    pub fn new(ast: &'a Ast, mistakes: &mut Vec<Diagnostic>) -> Self {
        let space = space_name(ast);
        let mut scope = Self {
            space,
            is_steady: false,
            definitions: Vec::new(),
            fields: Vec::new(),
            scalars: Vec::new(),
            meanings: FxHashMap::with_capacity_and_hasher(ast.statements.len() + 2, Default::default()),
        };
        scope.meanings.extend([(space, Meaning::Space), ("t", Meaning::Time)]);
        let all = || ast.statements.iter().filter_map(|statement| definition(&statement.kind));
        for definition in all().filter(|definition| definition.kind != DefinitionKind::Report) {
            mistakes.extend(scope.define(definition).err());
        }
        for name in ast.broken.iter().filter_map(|broken| broken.defines.as_ref()) {
            scope.meanings.entry(&name.text).or_insert(Meaning::Broken);
        }
        unknowns::discover(ast, &mut scope);
        mistakes.extend(scope.definitions.iter().filter_map(|definition| scope.ambiguity(definition.name)));
        // A report's name serves later lines, but hides nothing.
        for report in all().filter(|definition| definition.kind == DefinitionKind::Report) {
            let name = report.name.text.as_str();
            if scope.find(name).is_none()
                && !CONSTANTS.into_iter().chain(built_in_functions()).any(|own| own == name)
            {
                mistakes.extend(scope.define(report).err());
            }
        }
        scope
    }

    /// What a word names, once any suffixes are off. A name that is itself defined wins.
    pub fn find<'w>(&self, word: &'w str) -> Option<(Meaning, &'w str, Orders)> {
        self.readings(word).find_map(|(base, orders)| Some((*self.meanings.get(base)?, base, orders)))
    }

    /// The word itself, and then what is left as each suffix comes off.
    pub fn readings<'w>(&self, word: &'w str) -> impl Iterator<Item = (&'w str, Orders)> {
        std::iter::successors(Some((word, Orders::default())), |&(word, orders)| {
            let (base, letters) = word.rsplit_once('_').filter(|(base, _)| !base.is_empty())?;
            Some((base, self.count_letters(letters, orders)?))
        })
    }

    /// Adds the derivatives of a suffix to `orders`, if it is one.
    pub fn count_letters(&self, mut letters: &str, mut orders: Orders) -> Option<Orders> {
        loop {
            let (rest, count) = match letters.strip_prefix(self.space) {
                Some(rest) => (rest, &mut orders.dx),
                None => (letters.strip_prefix('t')?, &mut orders.dt),
            };
            (letters, *count) = (rest, count.saturating_add(1));
            if letters.is_empty() {
                return Some(orders);
            }
        }
    }

    pub fn unknowns(&self) -> impl Iterator<Item = &Unknown<'a>> {
        self.fields.iter().chain(&self.scalars)
    }

    fn define(&mut self, definition: Definition<'a>) -> Result<(), Diagnostic> {
        let Name { text, span } = definition.name;
        let taken = |why: &str| Diagnostic::at(*span, format!("`{text}` {why}"));
        match self.meanings.get(text.as_str()) {
            Some(Meaning::Space) => Err(taken("is the space variable").with_help("choose another name")),
            Some(Meaning::Time) => {
                Err(taken("is the time").with_help("choose another name, such as `t_end`"))
            }
            Some(_) => Err(taken("is defined twice").with_help("remove or rename one of the definitions")),
            None => {
                self.meanings.insert(text, Meaning::Definition(self.definitions.len()));
                self.definitions.push(definition);
                Ok(())
            }
        }?;
        let arguments = definition.arguments;
        match (1..arguments.len()).find(|&k| arguments[..k].iter().any(|a| a.text == arguments[k].text)) {
            Some(k) => {
                Err(Diagnostic::at(arguments[k].span, format!("`{text}` has two arguments of this name")))
            }
            None => Ok(()),
        }
    }

    /// The mistake of defining a name that also reads as an unknown's derivative.
    fn ambiguity(&self, name: &Name) -> Option<Diagnostic> {
        let (base, meaning) =
            self.readings(&name.text).skip(1).find_map(|(base, _)| self.meanings.get_key_value(base))?;
        matches!(meaning, Meaning::Field(_) | Meaning::Scalar(_)).then(|| {
            let message = format!("`{}` also reads as a derivative of the unknown `{base}`", name.text);
            let renamed = name.text.replacen(&format!("{base}_"), base, 1);
            Diagnostic::at(name.span, message).with_help(format!("give it another name, such as `{renamed}`"))
        })
    }
}

fn definition(statement: &StatementKind) -> Option<Definition<'_>> {
    let (kind, name, arguments, value) = match statement {
        StatementKind::Param { name, value } => (DefinitionKind::Param, name, &[][..], value),
        StatementKind::Report { name, value } => (DefinitionKind::Report, name, &[][..], value),
        StatementKind::Let { name, arguments, value } => {
            let is_table = matches!(&value.kind, TermKind::Call { function, .. } if function.text == "table");
            let kind =
                if is_table && arguments.is_empty() { DefinitionKind::Table } else { DefinitionKind::Let };
            (kind, name, &arguments[..], value)
        }
        _ => return None,
    };
    Some(Definition { kind, name, arguments, value })
}

/// The variable of the interval. If that is missing, the initial data tell which was meant.
fn space_name(ast: &Ast) -> &str {
    let declared = ast.statements.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Interval { variable, .. } if variable.text != "t" => Some(variable.text.as_str()),
        _ => None,
    });
    let in_data = ast.statements.iter().filter_map(|statement| {
        let StatementKind::Relation { members, .. } = &statement.kind else { return None };
        let TermKind::Call { arguments, .. } = &members.first()?.kind else { return None };
        match &arguments[..] {
            [Term { kind: TermKind::Name(place), .. }, Term { kind: TermKind::Number(_), .. }]
                if place != "t" =>
            {
                Some(place.as_str())
            }
            _ => None,
        }
    });
    let meant = in_data.chain(["x"]).next();
    declared.clone().find(|&name| Some(name) == meant).or(declared.clone().next()).or(meant).unwrap_or("x")
}
