//! Ties each word of a text to its symbol. The compiler's `SymbolTable` says what the word means.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Kind, Symbol, range};
use crate::diagnostic::Span;
use crate::model::{Expansion, SymbolTable, built_in_functions, family_of};
use crate::syntax::ast::{Ast, Clause, Extent, Name, Statement, StatementKind, Term, TermKind};
use crate::syntax::words::{first_word, is_name_part, is_one_of};

pub struct Occurrence {
    pub symbol: usize,
    pub name: Range<usize>,
    /// The name with its suffix. A coordinate that stands in a suffix has none.
    pub word: Option<Range<usize>>,
}

struct Finder<'a> {
    text: &'a str,
    table: &'a SymbolTable<'a>,
    symbols: Vec<Symbol>,
    globals: FxHashMap<&'a str, usize>,
    coordinates: Vec<&'a str>,
    /// The innermost first, and the symbol of each.
    locals: Vec<Name>,
    local_symbols: Vec<usize>,
    occurrences: Vec<Occurrence>,
}

pub fn find(text: &str, ast: &Ast, expansion: &Expansion) -> (Vec<Symbol>, Vec<Occurrence>) {
    let equations = expansion.spectrum().map_or(expansion.ast(), |spectrum| spectrum.operator());
    let table = &SymbolTable::new(equations);
    let mut finder = Finder {
        text,
        table,
        symbols: Vec::new(),
        globals: FxHashMap::default(),
        coordinates: Vec::new(),
        locals: Vec::new(),
        local_symbols: Vec::new(),
        occurrences: Vec::new(),
    };
    finder.declare_globals(ast);
    for statement in &ast.statements {
        finder.statement(statement);
    }
    for broken in &ast.broken {
        let first = finder.occurrences.len();
        finder.unparsed(range(broken.span));
        finder.locate_definitions(first, broken.span);
    }
    finder.occurrences.sort_by_key(|found| found.name.start);
    (finder.symbols, finder.occurrences)
}

/// The words in a part of a text, but for those of comments, quotations and numbers.
pub fn words(text: &str, mut within: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (within.start, text.get(within.clone())?);
            let first = rest.chars().next()?;
            within.start += match first {
                '#' => rest.find(['\n', '\r']).unwrap_or(rest.len()),
                '"' => rest[1..].find(['"', '\n', '\r']).map_or(rest.len(), |length| length + 2),
                _ => first_word(rest).0.len().max(first.len_utf8()),
            };
            if is_name_part(first) && !first.is_ascii_digit() {
                return Some(start..within.start);
            }
        }
    })
}

fn is_built_in(word: &str) -> bool {
    built_in_functions().chain(["pi", "e"]).any(|name| name == word)
}

fn declaration(statement: &StatementKind) -> Option<(&Name, Kind)> {
    Some(match statement {
        StatementKind::Param { name, .. } => (name, Kind::Param),
        StatementKind::Let { name, arguments, .. } if !arguments.is_empty() => (name, Kind::Function),
        StatementKind::Let { name, value, .. } => match &value.kind {
            TermKind::Call { function, .. } if function.text == "table" => (name, Kind::Table),
            _ => (name, Kind::Let),
        },
        StatementKind::Report { name, .. } => (name, Kind::Report),
        StatementKind::Eigenvalues { name, .. } => (name, Kind::Scalar),
        StatementKind::Interval { variable, .. } | StatementKind::InnerInterval { variable, .. } => {
            (variable, Kind::Coordinate)
        }
        _ => return None,
    })
}

impl<'a> Finder<'a> {
    /// Of two with one name the first counts, and a report hides nothing.
    fn declare_globals(&mut self, ast: &'a Ast) {
        let (text, table) = (self.text, self.table);
        let sound = ast.statements.iter().filter_map(|own| Some((declaration(&own.kind)?, own.span)));
        let broken = ast.broken.iter().filter_map(|broken| {
            let is_param = is_one_of(first_word(&text[broken.span.start..]).0, &["param"]);
            Some(((broken.defines.as_ref()?, if is_param { Kind::Param } else { Kind::Let }), broken.span))
        });
        let declared = sound.chain(broken);
        let (reports, definitions): (Vec<_>, Vec<_>) = declared
            .map(|((name, kind), statement)| (name.text.as_str(), kind, name.span, statement))
            .partition(|declared| declared.1 == Kind::Report);
        let undeclared = [(table.space(), Kind::Coordinate), ("t", Kind::Coordinate)]
            .into_iter()
            .chain(table.fields().iter().map(|field| (family_of(field.name), Kind::Field)))
            .chain(table.scalars().iter().map(|scalar| (family_of(scalar.name), Kind::Scalar)))
            .map(|(name, kind)| (name, kind, Span::default(), Span::default()));
        for (name, kind, at, statement) in definitions.into_iter().chain(undeclared).chain(reports) {
            if !self.globals.contains_key(name) {
                let symbol = self.declare(name, kind, at, statement);
                self.globals.insert(name, symbol);
                self.coordinates.extend((kind == Kind::Coordinate).then_some(name));
            }
        }
        self.coordinates.sort_by_key(|name| std::cmp::Reverse(name.len()));
    }

    fn declare(&mut self, name: &str, kind: Kind, at: Span, statement: Span) -> usize {
        let (definition, statement) = (range(at), range(statement));
        self.symbols.push(Symbol { name: name.to_owned(), kind, definition, statement });
        self.symbols.len() - 1
    }

    /// An unknown has no declaration. Its place is where it evolves, or failing that where it is first named.
    fn locate_definitions(&mut self, first: usize, statement: Span) {
        for Occurrence { symbol, name, .. } in &self.occurrences[first..] {
            let evolves = |name: &Range<usize>| {
                let rest = &self.text[name.end..];
                let rest =
                    rest.split_once(']').filter(|_| rest.starts_with('[')).map_or(rest, |parts| parts.1);
                let (suffix, after) = first_word(rest);
                suffix.ends_with('t') && !after.starts_with('(')
            };
            let symbol = &mut self.symbols[*symbol];
            let is_unknown = matches!(symbol.kind, Kind::Field | Kind::Scalar);
            if symbol.definition.is_empty() || is_unknown && evolves(name) && !evolves(&symbol.definition) {
                (symbol.definition, symbol.statement) = (name.clone(), range(statement));
            }
        }
    }

    fn statement(&mut self, Statement { kind, clauses, span, .. }: &Statement) {
        let first = self.occurrences.len();
        let mut names = Vec::new();
        let mut arguments: &[Name] = &[];
        match kind {
            StatementKind::Let { arguments: own, .. } => arguments = own,
            StatementKind::Interval { variable, .. } => names.push(variable),
            StatementKind::InnerInterval { variable, outer, .. } => names.extend([variable, outer]),
            StatementKind::Relation { at: Some(place), .. } => names.push(&place.variable),
            StatementKind::Eigenvalues { name, .. } => names.push(name),
            _ => {}
        }
        for name in names.into_iter().chain(kind.definition().map(|(name, _)| name)) {
            self.word(&name.text, range(name.span), true);
        }
        self.scoped(clauses, arguments, *span, |finder| {
            // The indices and the arguments of what is defined.
            if let Some((name, value)) = kind.definition() {
                finder.unparsed(name.span.end..value.span.start);
            }
            kind.terms().into_iter().for_each(|term| finder.term(term));
        });
        // An option's value may be a word of its own, such as `on`.
        if matches!(kind, StatementKind::Method(_)) {
            let found = self.occurrences.split_off(first).into_iter();
            self.occurrences.extend(found.filter(|found| self.symbols[found.symbol].kind == Kind::Param));
        }
        self.locate_definitions(first, *span);
    }

    fn scoped(&mut self, clauses: &[Clause], arguments: &[Name], scope: Span, visit: impl FnOnce(&mut Self)) {
        let outside = self.locals.len();
        for Clause { variable, extent, .. } in clauses {
            let (ends, step) = match extent {
                Extent::Range { ends, step } => (ends, step.as_ref()),
                Extent::Region(ends) => (ends, None),
            };
            ends.iter().chain(step).for_each(|term| self.term(term));
            if matches!(extent, Extent::Range { .. }) {
                self.declare_local(variable, scope);
            }
            self.word(&variable.text, range(variable.span), true);
        }
        arguments.iter().for_each(|argument| self.declare_local(argument, scope));
        visit(self);
        let added = self.locals.len() - outside;
        self.locals.drain(..added);
        self.local_symbols.drain(..added);
    }

    fn declare_local(&mut self, name: &Name, scope: Span) {
        let symbol = self.declare(&name.text, Kind::Local, name.span, scope);
        self.locals.insert(0, name.clone());
        self.local_symbols.insert(0, symbol);
    }

    fn term(&mut self, term: &Term) {
        match &term.kind {
            TermKind::Name(word) => self.word(word, range(term.span), false),
            TermKind::Call { function, .. } => self.word(&function.text, range(function.span), false),
            TermKind::Derivative { letters, .. } => self.suffix(range(letters.span)),
            TermKind::Member(member) => {
                let word = range(member.family.span);
                self.word(&member.family.text, word.clone(), true);
                member.indices.iter().for_each(|index| self.term(index));
                self.suffix(word.end - member.suffix.len()..word.end);
            }
            TermKind::Repeated { of, clauses } => {
                return self.scoped(clauses, &[], term.span, |finder| finder.term(of));
            }
            _ => {}
        }
        term.operands().for_each(|operand| self.term(operand));
    }

    fn unparsed(&mut self, part: Range<usize>) {
        let text = self.text;
        for word in words(text, part) {
            match text[word.start..].starts_with('_') && text[..word.start].ends_with([')', ']', '}']) {
                true => self.suffix(word),
                false => self.word(&text[word.clone()], word, true),
            }
        }
    }

    /// `within` may hold brackets around the word. The table knows the members of a family but not its name, which
    /// comes before any other reading if the word `may_be_family`.
    fn word(&mut self, word: &str, within: Range<usize>, may_be_family: bool) {
        let Some(start) = words(self.text, within).next().map(|found| found.start) else { return };
        let base = match self.table.resolve(word, &self.locals) {
            _ if !self.text[start..].starts_with(word) => return,
            _ if may_be_family && self.globals.contains_key(word) => word,
            Some(reference) => reference.base,
            None if !may_be_family && is_built_in(word) => return,
            None => self.table.stem(word).0,
        };
        let local = self.locals.iter().position(|name| name.text == base).map(|k| self.local_symbols[k]);
        let Some(symbol) = local.or_else(|| self.globals.get(base).copied()) else { return };
        let (name, end) = (start..start + base.len(), start + word.len());
        self.suffix(name.end..end);
        self.occurrences.push(Occurrence { symbol, name, word: Some(start..end) });
    }

    fn suffix(&mut self, mut letters: Range<usize>) {
        loop {
            let rest = self.text[letters.clone()].trim_start_matches('_');
            let Some(&coordinate) = self.coordinates.iter().find(|name| rest.starts_with(**name)) else {
                return;
            };
            let start = letters.end - rest.len();
            letters.start = start + coordinate.len();
            let symbol = self.globals[coordinate];
            self.occurrences.push(Occurrence { symbol, name: start..letters.start, word: None });
        }
    }
}
