//! Unknowns are not declared: this finds them, from how the undefined names are used.

use rustc_hash::FxHashMap;

use super::{Meaning, SymbolTable, Unknown, is_built_in};
use crate::diagnostic::Span;
use crate::model::families::{family_of, indices_of};
use crate::syntax::ast::{Ast, Name, StatementKind, Term, TermKind};

/// How the text uses a name that nothing defines.
#[derive(Default)]
struct Uses {
    first: Option<Span>,
    /// Where an equation first holds it, not counting values at a place.
    first_in_equation: Option<usize>,
    in_space: bool,
    in_time: bool,
    /// A statement begins `name(...) =` or `guess name`.
    is_given: bool,
    is_in_an_end: bool,
    with_one_argument: bool,
    with_two_arguments: bool,
}

struct Survey<'s, 'a> {
    table: &'s SymbolTable<'a>,
    names: FxHashMap<&'a str, Uses>,
}

pub struct Discovered<'a> {
    pub is_steady: bool,
    pub fields: Vec<Unknown<'a>>,
    pub scalars: Vec<Unknown<'a>>,
}

/// `table` holds the definitions.
pub fn discover<'a>(ast: &'a Ast, table: &SymbolTable<'a>) -> Discovered<'a> {
    let mut survey = Survey { table, names: FxHashMap::default() };
    let mut has_time_span = false;
    for statement in &ast.statements {
        match &statement.kind {
            StatementKind::Interval { variable, .. } if variable.text == "t" => has_time_span = true,
            StatementKind::Interval { ends, .. } => survey.ends(ends),
            StatementKind::Let { arguments, value, .. } => survey.scan(value, arguments, false),
            StatementKind::Relation { at, members } => survey.relation(members, at.is_none()),
            StatementKind::Guess { name, value } => survey.guess(name, value),
            _ => {}
        }
    }
    let mut found: Vec<(&str, Uses)> = survey.names.into_iter().collect();
    found.retain(|(_, uses)| uses.in_space || uses.in_time || uses.is_given);
    found.sort_unstable_by_key(|(_, uses)| (uses.first_in_equation.unwrap_or(usize::MAX), uses.first));
    // The members of a family stay together, where the first of them is.
    let mut ranks = FxHashMap::default();
    for (rank, (name, _)) in found.iter().enumerate() {
        ranks.entry(family_of(name)).or_insert(rank);
    }
    found.sort_by_cached_key(|(name, _)| (ranks[family_of(name)], indices_of(name)));
    let is_steady = !has_time_span && !found.iter().any(|(_, uses)| uses.in_time);
    let (mut fields, mut scalars) = (Vec::new(), Vec::new());
    for (name, uses) in found {
        let is_placed = uses.with_one_argument || uses.with_two_arguments;
        let is_scalar = match is_steady {
            _ if uses.in_space || uses.with_two_arguments => false,
            true => !is_placed,
            false => is_placed || uses.is_given || uses.is_in_an_end,
        };
        let list = if is_scalar { &mut scalars } else { &mut fields };
        let is_only_differentiated = !is_placed && !uses.is_given;
        list.push(Unknown { name, span: uses.first.unwrap_or_default(), is_only_differentiated });
    }
    Discovered { is_steady, fields, scalars }
}

impl<'a> Survey<'_, 'a> {
    fn relation(&mut self, members: &'a [Term], may_be_equation: bool) {
        for member in members {
            self.scan(member, &[], may_be_equation);
        }
        for member in &members[..members.len().saturating_sub(1)] {
            if let TermKind::Call { function, arguments } = &member.kind
                && self.is_place_or_time(arguments)
                && let Some(uses) = self.mention(&function.text, function.span, &[])
                && !uses.is_given
            {
                uses.is_given = !is_built_in(&function.text);
            }
        }
    }

    /// Whether these are the arguments of data or of a condition, and not those of a missing function.
    fn is_place_or_time(&self, arguments: &[Term]) -> bool {
        match arguments {
            [_, time] | [time] if !matches!(time.kind, TermKind::Name(_)) => {
                matches!(time.kind, TermKind::Number(_))
            }
            [_, time] if time.is_name("t") => true,
            [_, Term { kind: TermKind::Name(time), .. }] | [Term { kind: TermKind::Name(time), .. }] => {
                matches!(self.table.meaning(time), Some(Meaning::Definition(_)))
            }
            _ => false,
        }
    }

    fn ends(&mut self, ends: &'a [Term; 2]) {
        for term in ends.iter().flat_map(Term::walk) {
            if let TermKind::Name(word) | TermKind::Call { function: Name { text: word, .. }, .. } =
                &term.kind
                && let Some(uses) = self.mention(word, term.span, &[])
            {
                uses.is_in_an_end = true;
            }
        }
    }

    fn guess(&mut self, name: &'a Name, value: &Term) {
        let varies = value.walk().any(|term| term.is_name(self.table.space()));
        if let Some(uses) = self.mention(&name.text, name.span, &[]) {
            uses.is_given = true;
            uses.in_space |= varies;
        }
    }

    fn scan(&mut self, root: &'a Term, shadowed: &[Name], may_be_equation: bool) {
        let space = self.table.space();
        for term in root.walk() {
            let (word, span, arguments) = match &term.kind {
                TermKind::Name(word) => (word, term.span, &[][..]),
                TermKind::Call { function, arguments } => (&function.text, function.span, &arguments[..]),
                TermKind::Derivative { of, letters } => {
                    // `(u)_x` is `u_x`.
                    if let (TermKind::Name(word), Some(orders)) =
                        (&of.kind, self.table.count_letters(&letters.text, Default::default()))
                        && let Some(uses) = self.mention(word, of.span, shadowed)
                    {
                        uses.in_space |= orders.dx > 0;
                        uses.in_time |= orders.dt > 0;
                    }
                    continue;
                }
                _ => continue,
            };
            let Some(uses) = self.mention(word, span, shadowed) else { continue };
            uses.with_one_argument |= arguments.len() == 1;
            uses.with_two_arguments |= arguments.len() == 2;
            let is_bare = match arguments {
                [] => true,
                [place, time] => place.is_name(space) && time.is_name("t"),
                [only] => only.is_name(space) || only.is_name("t"),
                _ => false,
            };
            if is_bare && may_be_equation {
                uses.first_in_equation.get_or_insert(span.start);
            }
        }
    }

    /// Notes a word, with its suffixes, unless it is defined.
    fn mention(&mut self, word: &'a str, span: Span, shadowed: &[Name]) -> Option<&mut Uses> {
        if self.table.resolve(word, shadowed).is_some() {
            return None;
        }
        let (base, orders) = self.table.stem(word);
        let uses = self.names.entry(base).or_default();
        uses.first.get_or_insert(span);
        uses.in_space |= orders.dx > 0;
        uses.in_time |= orders.dt > 0;
        Some(uses)
    }
}
