//! The words that may stand at a place.

use super::{Index, Kind, Symbol, touches};
use crate::model::built_in_functions;
use crate::solvers::{METHODS, Method};
use crate::syntax::words::{KEYWORDS, first_word, last_word};

#[derive(Clone, Debug, PartialEq)]
pub struct Completion {
    pub word: String,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Completions {
    /// Each replaces the text from here to the cursor, which it begins with.
    pub start: usize,
    /// The text's own names come first.
    pub items: Vec<Completion>,
}

/// What a statement calls for next.
#[derive(Clone, Copy)]
pub enum Context {
    Statement,
    Expression,
    Keywords(&'static [&'static str]),
    Method,
    OptionOf(&'static Method),
}

impl Context {
    /// `before` is the statement up to the word that is being typed.
    pub fn after(before: &str) -> Self {
        let (keyword, rest) = first_word(before.trim_start());
        match (keyword.to_ascii_lowercase().as_str(), rest) {
            ("", "") => Self::Statement,
            ("param" | "let" | "report", "") => Self::Keywords(&[]),
            ("stop", "") => Self::Keywords(&["when"]),
            ("output", "") => Self::Keywords(&["t", "every", "when"]),
            ("method", "") => Self::Method,
            ("method", _) if rest.trim_end().ends_with(['(', ',']) => {
                let named = METHODS.iter().find(|method| method.name == first_word(rest).0);
                named.map_or(Self::Keywords(&[]), |method| Self::OptionOf(method))
            }
            (_, _) if first_word(rest).0 == "in" && rest.trim_end().ends_with(']') => {
                Self::Keywords(&["periodic", "at each"])
            }
            _ => Self::Expression,
        }
    }
}

impl Index {
    pub fn complete(&self, at: usize) -> Completions {
        let line = &self.text[self.line_at(at).start..at];
        let prefix = last_word(line);
        let start = at - prefix.len();
        let is_prose =
            line.matches('"').count() % 2 == 1 || line.split('"').step_by(2).any(|code| code.contains('#'));
        if is_prose || prefix.starts_with(|c: char| c.is_ascii_digit()) {
            return Completions { start, items: Vec::new() };
        }
        // The blanks before the cursor are no part of a statement.
        let last = self.text[..start].trim_end_matches([' ', '\t']).len();
        let is_new = self.text[..last].ends_with(';');
        let statement = self.statement_at(start).or_else(|| self.statement_at(last).filter(|_| !is_new));
        let before = &self.text[statement.map_or(start, |statement| statement.start)..start];
        Completions { start, items: self.offers(Context::after(before), prefix, Some(at)) }
    }

    /// Those that begin with `prefix`. `at` is the cursor, unless the statement is typed apart from the text.
    pub(crate) fn offers(&self, context: Context, prefix: &str, at: Option<usize>) -> Vec<Completion> {
        let mut items = match context {
            Context::Statement => {
                let keywords = all(KEYWORDS.map(|(keyword, _)| keyword), Kind::Keyword);
                [self.names(prefix, at), keywords].concat()
            }
            Context::Expression => self.names(prefix, at),
            Context::Keywords(words) => all(words.iter().copied(), Kind::Keyword),
            Context::Method => all(METHODS.iter().map(|method| method.name), Kind::Method),
            Context::OptionOf(method) => all(method.options.iter().map(|spec| spec.name), Kind::MethodOption),
        };
        items.retain(|item| item.word.starts_with(prefix));
        items
    }

    fn names(&self, prefix: &str, at: Option<usize>) -> Vec<Completion> {
        let mut is_used_elsewhere = vec![false; self.symbols.len()];
        for found in &self.occurrences {
            let is_being_typed = found.word.as_ref().zip(at).is_some_and(|(word, at)| touches(word, at));
            is_used_elsewhere[found.symbol] |= !is_being_typed;
        }
        let is_in_scope = |symbol: &&Symbol| {
            symbol.kind != Kind::Local || at.is_some_and(|at| touches(&symbol.statement, at))
        };
        let used = self
            .symbols
            .iter()
            .zip(is_used_elsewhere)
            .filter_map(|(symbol, is_used)| is_used.then_some(symbol));
        let own: Vec<&Symbol> = used.filter(is_in_scope).collect();
        let mut items = Vec::new();
        for Symbol { name, kind, .. } in &own {
            items.push(Completion { word: name.clone(), kind: *kind });
            if prefix.strip_prefix(name.as_str()).is_some_and(|rest| rest.starts_with('_')) {
                let derivative = |letters| Completion { word: format!("{name}_{letters}"), kind: *kind };
                items.extend(self.suffixes(*kind).into_iter().map(derivative));
            }
        }
        let built_in = [all(built_in_functions(), Kind::Function), all(["pi"], Kind::Param)].concat();
        items.extend(built_in.into_iter().filter(|item| own.iter().all(|symbol| symbol.name != item.word)));
        items
    }

    /// The usual derivatives of a name of this kind.
    fn suffixes(&self, kind: Kind) -> Vec<String> {
        let coordinates = self.outline().into_iter().filter(|symbol| symbol.kind == Kind::Coordinate);
        let of = |Symbol { name, .. }: &Symbol| match (kind, name.as_str()) {
            (Kind::Field | Kind::Let | Kind::Scalar, "t") => vec![name.clone()],
            (Kind::Field | Kind::Let, _) => vec![name.clone(), name.repeat(2)],
            _ => Vec::new(),
        };
        coordinates.flat_map(of).collect()
    }
}

fn all(words: impl IntoIterator<Item = &'static str>, kind: Kind) -> Vec<Completion> {
    words.into_iter().map(|word| Completion { word: word.to_owned(), kind }).collect()
}
