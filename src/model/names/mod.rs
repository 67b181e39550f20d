//! The first stage: what each word of a file stands for. It is the only place that resolves a name, and it works
//! on any text, however many mistakes that has.

mod discovery;
mod implicit;
mod mentions;
pub mod spelling;

use rustc_hash::FxHashMap;

pub use mentions::{Mention, Site};

use crate::diagnostic::{Diagnostic, Span};
use crate::symbolic::{Binary, Unary};
use crate::syntax::ast::{AT_A_PLACE, Ast, Name, StatementKind, Term, TermKind};

/// Built-in names other than the functions of numbers.
pub const CONSTANTS: [&str; 2] = ["pi", "e"];
pub const INFINITY: [&str; 1] = ["inf"];
const OPERATORS: [&str; 6] = ["if", "integral", "maximum", "minimum", "position", "table"];

/// Functions that any name of a file's own hides, even a report's.
const YIELDING: [&str; 11] =
    ["sum", "product", "time", "argmax", "argmin", "derivative", "re", "im", "arg", "conj", "delta"];

pub fn built_in_functions() -> impl Iterator<Item = &'static str> {
    firm_functions().chain(YIELDING)
}

fn firm_functions() -> impl Iterator<Item = &'static str> {
    Unary::NAMED.iter().map(|named| named.0).chain(Binary::NAMED.map(|named| named.0)).chain(OPERATORS)
}

/// Whether it is a function that only a definition or a derivative can hide.
pub fn is_built_in(function: &str) -> bool {
    function == AT_A_PLACE || firm_functions().chain(super::complex::FUNCTIONS).any(|own| own == function)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Space,
    /// The inner coordinate of a particle.
    Inner,
    Time,
    /// Of the function whose body the word is in.
    Argument(usize),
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

impl Definition<'_> {
    /// Whether it must be called with arguments.
    pub fn is_function(&self) -> bool {
        self.kind == DefinitionKind::Table || !self.arguments.is_empty()
    }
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
    /// Whether it varies along the inner coordinate.
    pub is_inner: bool,
}

/// How many derivatives a suffix takes.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Orders {
    pub dx: u8,
    /// Along the inner coordinate.
    pub dr: u8,
    pub dt: u8,
}

impl Orders {
    pub fn is_zero(self) -> bool {
        self == Self::default()
    }
}

/// What a word stands for.
#[derive(Clone, Copy)]
pub struct Reference<'w> {
    pub meaning: Meaning,
    /// The word without its suffixes.
    pub base: &'w str,
    pub orders: Orders,
}

pub struct SymbolTable<'a> {
    space: &'a str,
    inner: Option<&'a str>,
    is_steady: bool,
    definitions: Vec<Definition<'a>>,
    fields: Vec<Unknown<'a>>,
    scalars: Vec<Unknown<'a>>,
    meanings: FxHashMap<&'a str, Meaning>,
    /// The left sides that define a name without `param` or `let`.
    undeclared: FxHashMap<Span, &'a str>,
    mistakes: Vec<Diagnostic>,
}

impl<'a> SymbolTable<'a> {
    pub fn new(ast: &'a Ast) -> Self {
        let space = space_name(ast);
        let (mut inner, mut has_time_span) = (None, false);
        for statement in &ast.statements {
            match &statement.kind {
                StatementKind::Interval { variable, .. } => has_time_span |= variable.text == "t",
                StatementKind::InnerInterval { variable, .. } => {
                    inner = inner.or(Some(variable.text.as_str()))
                }
                _ => {}
            }
        }
        let inner = inner.filter(|&name| name != space && name != "t");
        let mut table = Self {
            space,
            inner,
            is_steady: !has_time_span,
            definitions: Vec::new(),
            fields: Vec::new(),
            scalars: Vec::new(),
            meanings: FxHashMap::with_capacity_and_hasher(ast.statements.len() + 2, Default::default()),
            undeclared: FxHashMap::default(),
            mistakes: Vec::new(),
        };
        table.meanings.extend([(space, Meaning::Space), ("t", Meaning::Time)]);
        table.meanings.extend(inner.map(|name| (name, Meaning::Inner)));
        let all = || ast.statements.iter().filter_map(|statement| definition(&statement.kind));
        let mut mistakes = Vec::new();
        for definition in all().filter(|definition| definition.kind != DefinitionKind::Report) {
            mistakes.extend(table.define(definition).err());
        }
        for name in ast.broken.iter().filter_map(|broken| broken.defines.as_ref()) {
            table.meanings.entry(&name.text).or_insert(Meaning::Broken);
        }
        table.add_unknowns(discovery::discover(ast, &table));
        mistakes.extend(table.definitions.iter().filter_map(|definition| table.ambiguity(definition.name)));
        // A report's name serves later lines, but hides nothing.
        for report in all().filter(|definition| definition.kind == DefinitionKind::Report) {
            let name = report.name.text.as_str();
            if table.resolve(name, &[]).is_none() && !CONSTANTS.contains(&name) && !is_built_in(name) {
                mistakes.extend(table.define(report).err());
            }
        }
        table.find_undeclared(ast);
        Self { mistakes, ..table }
    }

    /// The name of the space variable.
    pub fn space(&self) -> &'a str {
        self.space
    }

    /// The name of the inner coordinate.
    pub fn inner(&self) -> Option<&'a str> {
        self.inner
    }

    /// Whether these are the arguments of a field of the particle: two places, and any time.
    pub fn are_inner(&self, arguments: &[Term]) -> bool {
        self.inner.is_some() && arguments.len() == 3 - usize::from(self.is_steady)
    }

    pub fn is_steady(&self) -> bool {
        self.is_steady
    }

    pub fn definitions(&self) -> &[Definition<'a>] {
        &self.definitions
    }

    pub fn fields(&self) -> &[Unknown<'a>] {
        &self.fields
    }

    pub fn scalars(&self) -> &[Unknown<'a>] {
        &self.scalars
    }

    pub fn unknowns(&self) -> impl Iterator<Item = &Unknown<'a>> {
        self.fields.iter().chain(&self.scalars)
    }

    /// The names of the params, in the order of the text.
    pub fn params(&self) -> impl Iterator<Item = &'a str> + Clone {
        let params = self.definitions.iter().filter(|definition| definition.kind == DefinitionKind::Param);
        params.map(|definition| definition.name.text.as_str())
    }

    /// Every name but those of the variables, in no order.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        let own = self
            .meanings
            .iter()
            .filter(|entry| !matches!(entry.1, Meaning::Space | Meaning::Inner | Meaning::Time));
        own.map(|entry| *entry.0)
    }

    /// Names that are defined twice, or that cannot be defined.
    pub fn mistakes(&self) -> &[Diagnostic] {
        &self.mistakes
    }

    /// The name that this left side of a relation defines without saying so, as in `D = 0.5`.
    pub fn undeclared_in(&self, left: &Term) -> Option<&'a str> {
        self.undeclared.get(&left.span).copied()
    }

    /// What a name means just as it is, with no suffix taken off.
    pub fn meaning(&self, name: &str) -> Option<Meaning> {
        self.meanings.get(name).copied()
    }

    /// What a word stands for in the body of a function with these `arguments`, or outside any if there are none.
    /// A name that is itself defined wins over a derivative.
    pub fn resolve<'w>(&self, word: &'w str, arguments: &[Name]) -> Option<Reference<'w>> {
        self.readings(word).find_map(|(base, orders)| {
            let argument = arguments.iter().position(|name| name.text == base).map(Meaning::Argument);
            Some(Reference { meaning: argument.or_else(|| self.meaning(base))?, base, orders })
        })
    }

    /// What is left of an undefined word once all its suffixes are off.
    pub fn stem<'w>(&self, word: &'w str) -> (&'w str, Orders) {
        self.readings(word).last().unwrap_or((word, Orders::default()))
    }

    /// Every use of an unknown or of an undefined name in these terms, through any `let`. `at` is the place that
    /// their statement begins with.
    pub fn mentions(&self, at: Option<&'a Term>, terms: [&'a Term; 2]) -> Vec<Mention<'a>> {
        mentions::search(self, at, terms, true)
    }

    /// The same, but for those inside integrals and extremes over the domain.
    pub fn mentions_outside_measures(&self, at: Option<&'a Term>, terms: [&'a Term; 2]) -> Vec<Mention<'a>> {
        mentions::search(self, at, terms, false)
    }

    /// The word itself, and then what is left as each suffix comes off.
    fn readings<'w>(&self, word: &'w str) -> impl Iterator<Item = (&'w str, Orders)> {
        std::iter::successors(Some((word, Orders::default())), |&(word, orders)| {
            let (base, letters) = word.rsplit_once('_').filter(|(base, _)| !base.is_empty())?;
            Some((base, self.count_letters(letters, orders)?))
        })
    }

    /// Adds the derivatives of a suffix to `orders`, if it is one.
    pub fn count_letters(&self, mut letters: &str, mut orders: Orders) -> Option<Orders> {
        loop {
            let Orders { dx, dr, dt } = &mut orders;
            let variables = [(Some("t"), dt), (self.inner, dr), (Some(self.space), dx)].into_iter();
            let (name, count) = variables
                .filter_map(|(name, count)| Some((name.filter(|name| letters.starts_with(name))?, count)))
                .max_by_key(|own| own.0.len())?;
            (letters, *count) = (&letters[name.len()..], count.saturating_add(1));
            if letters.is_empty() {
                return Some(orders);
            }
        }
    }

    fn add_unknowns(&mut self, found: discovery::Discovered<'a>) {
        (self.is_steady, self.fields, self.scalars) = (found.is_steady, found.fields, found.scalars);
        self.meanings.extend(self.fields.iter().map(|field| field.name).zip((0..).map(Meaning::Field)));
        self.meanings.extend(self.scalars.iter().map(|scalar| scalar.name).zip((0..).map(Meaning::Scalar)));
    }

    /// Finds the statements that define a name without saying so, and silences its other uses.
    fn find_undeclared(&mut self, ast: &'a Ast) {
        for statement in &ast.statements {
            let StatementKind::Relation { at: None, members } = &statement.kind else { continue };
            let (name, is_called) = match &members[0].kind {
                TermKind::Name(name) => (name, false),
                TermKind::Call { function, .. } => (&function.text, true),
                _ => continue,
            };
            if self.resolve(name, &[]).is_none()
                && !(is_called && is_built_in(name))
                && spelling::derivative_meant(self, name).is_none()
            {
                self.meanings.insert(name, Meaning::Broken);
                self.undeclared.insert(members[0].span, name);
            }
        }
    }

    fn define(&mut self, definition: Definition<'a>) -> Result<(), Diagnostic> {
        let Name { text, span } = definition.name;
        let taken = |why: &str| Diagnostic::at(*span, format!("`{text}` {why}"));
        match self.meanings.get(text.as_str()) {
            Some(Meaning::Space) => Err(taken("is the space variable").with_help("choose another name")),
            Some(Meaning::Inner) => Err(taken("is the inner coordinate").with_help("choose another name")),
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
pub fn space_name(ast: &Ast) -> &str {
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
