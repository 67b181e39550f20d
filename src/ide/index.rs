//! The names of a text: what each is, where it is defined, and where it is used.

use std::ops::Range;

use super::occurrences::{self, Occurrence};
use super::{range, touches};
use crate::model::Expansion;
use crate::syntax::{self, ast::Ast};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Param,
    Let,
    Function,
    Table,
    Report,
    Field,
    Scalar,
    /// Space or time.
    Coordinate,
    /// An argument of a function, or the index of a `for`.
    Local,
    Keyword,
    Method,
    MethodOption,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Param => "param",
            Self::Let => "named expression",
            Self::Function => "function",
            Self::Table => "table",
            Self::Report => "report",
            Self::Field => "unknown field",
            Self::Scalar => "scalar unknown",
            Self::Coordinate => "coordinate",
            Self::Local => "argument or index",
            Self::Keyword => "keyword",
            Self::Method => "method",
            Self::MethodOption => "option",
        }
    }
}

/// A name of the text's own. A family is one symbol.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: Kind,
    /// The name where it is defined; for an unknown, in its equation. Empty for a coordinate that is never used.
    pub definition: Range<usize>,
    /// The statement that holds the definition.
    pub statement: Range<usize>,
}

/// A text, as far as it can be known without compiling it.
pub struct Index {
    pub(super) text: String,
    pub(super) ast: Ast,
    pub(super) expansion: Expansion,
    pub(super) symbols: Vec<Symbol>,
    /// In the order of the text.
    pub(super) occurrences: Vec<Occurrence>,
}

impl Index {
    pub fn new(text: impl Into<String>) -> Self {
        let text = text.into();
        let ast = syntax::parse(&text).0;
        let expansion = Expansion::new(&ast, &[]);
        let (symbols, occurrences) = occurrences::find(&text, &ast, &expansion);
        Self { text, ast, expansion, symbols, occurrences }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The symbol whose name or derivative is here, and the name without any suffix.
    pub fn symbol_at(&self, at: usize) -> Option<(&Symbol, Range<usize>)> {
        self.occurrence_at(at).map(|found| (&self.symbols[found.symbol], found.name.clone()))
    }

    /// Each place where the symbol that is here is named, its definition included.
    pub fn references(&self, at: usize) -> Vec<Range<usize>> {
        let symbol = self.occurrence_at(at).map(|found| found.symbol);
        let all = self.occurrences.iter().filter(|other| Some(other.symbol) == symbol);
        all.map(|other| other.name.clone()).collect()
    }

    /// The symbols that the whole text can use, in its order.
    pub fn outline(&self) -> Vec<&Symbol> {
        let is_listed = |symbol: &&Symbol| symbol.kind != Kind::Local && !symbol.definition.is_empty();
        let mut symbols: Vec<&Symbol> = self.symbols.iter().filter(is_listed).collect();
        symbols.sort_by_key(|symbol| symbol.definition.start);
        symbols
    }

    pub(super) fn occurrence_at(&self, at: usize) -> Option<&Occurrence> {
        let begun = &self.occurrences[..self.occurrences.partition_point(|found| found.name.start <= at)];
        let (last, word) = begun.iter().rev().find_map(|found| Some((found, found.word.as_ref()?)))?;
        touches(word, at).then_some(last)
    }

    /// It may be one that does not parse.
    pub(super) fn statement_at(&self, at: usize) -> Option<Range<usize>> {
        let sound = self.ast.statements.iter().map(|statement| statement.span);
        let broken = self.ast.broken.iter().map(|broken| broken.span);
        sound.chain(broken).map(range).find(|statement| touches(statement, at))
    }

    /// The line that holds this byte, without its ending.
    pub(super) fn line_at(&self, at: usize) -> Range<usize> {
        let start = self.text[..at].rfind(['\n', '\r']).map_or(0, |before| before + 1);
        start..self.text[at..].find(['\n', '\r']).map_or(self.text.len(), |length| at + length)
    }
}
