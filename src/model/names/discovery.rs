//! Unknowns are not declared: this finds them, from how the undefined names are used.

use rustc_hash::FxHashMap;

use super::implicit::{self, Standing};
use super::{CONSTANTS, INFINITY, Meaning, Orders, SymbolTable, Unknown, is_built_in};
use crate::diagnostic::{Span, closest};
use crate::model::complex::whole_name;
use crate::model::families::{family_of, indices_of};
use crate::model::limits::MAX_UNKNOWNS;
use crate::syntax::ast::{Ast, Name, StatementKind, Term, TermKind};

/// How the text uses a name that nothing defines.
#[derive(Default)]
struct Uses {
    first: Option<Span>,
    /// Where an equation first holds it, not counting values at a place.
    first_in_equation: Option<usize>,
    in_space: bool,
    in_time: bool,
    /// It has a derivative along the inner coordinate, a guess that varies along it, or a place on it.
    is_inner: bool,
    /// A statement begins `name(...) =` or `guess name`.
    is_given: bool,
    is_in_an_end: bool,
    with_one_argument: bool,
    with_two_arguments: bool,
    /// Whether it stands without arguments; and whether it does with those of a condition or of data.
    is_bare: bool,
    is_at_a_place: bool,
}

impl Uses {
    fn note(&mut self, orders: Orders) {
        self.in_space |= orders.dx > 0 || orders.dr > 0;
        self.in_time |= orders.dt > 0;
        self.is_inner |= orders.dr > 0;
    }

    fn is_unknown(&self) -> bool {
        self.in_space || self.in_time || self.is_given || self.is_bare && self.is_at_a_place
    }

    fn is_placed(&self) -> bool {
        self.with_one_argument || self.with_two_arguments
    }

    fn is_scalar(&self, is_steady: bool) -> bool {
        match is_steady {
            _ if self.in_space || self.with_two_arguments => false,
            true => !self.is_placed(),
            false => self.is_placed() || self.is_given || self.is_in_an_end,
        }
    }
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
    for statement in &ast.statements {
        match &statement.kind {
            StatementKind::Interval { variable, .. } if variable.text == "t" => {}
            StatementKind::Interval { ends, .. } => survey.ends(ends),
            StatementKind::Let { arguments, value, .. } => survey.scan(value, arguments, false),
            StatementKind::Relation { at, members } => survey.relation(members, at.is_none()),
            StatementKind::Guess { name, value } => survey.guess(name, value),
            _ => {}
        }
    }
    let mut found: Vec<(&str, Uses)> = survey.names.into_iter().collect();
    let is_steady = table.is_steady() && !found.iter().any(|(_, uses)| uses.in_time);
    found.sort_unstable_by_key(|entry| entry.0);
    let implicit = implicit::fields(ast, table, &standings(ast, table, &found, is_steady));
    for (_, uses) in found.iter_mut().filter(|entry| implicit.contains(&entry.0)) {
        uses.in_space = true;
    }
    found.retain(|(_, uses)| uses.is_unknown());
    if table.inner().is_some() && found.len() <= MAX_UNKNOWNS {
        let inner: Vec<&str> = found.iter().filter(|entry| entry.1.is_inner).map(|entry| entry.0).collect();
        let open = found
            .iter()
            .filter(|entry| !entry.1.is_inner && !entry.1.is_placed() && !entry.1.is_scalar(is_steady));
        let more = implicit::inner_fields(ast, table, &inner, open.map(|entry| entry.0).collect());
        found.iter_mut().for_each(|entry| entry.1.is_inner |= more.contains(&entry.0));
    }
    found.sort_unstable_by_key(|(name, uses)| {
        (uses.first_in_equation.unwrap_or(usize::MAX), uses.first, whole_name(name))
    });
    // The members of a family stay together, where the first of them is.
    let mut ranks = FxHashMap::default();
    for (rank, (name, _)) in found.iter().enumerate() {
        ranks.entry(family_of(name)).or_insert(rank);
    }
    found.sort_by_cached_key(|(name, _)| (ranks[family_of(name)], indices_of(name)));
    let (mut fields, mut scalars) = (Vec::new(), Vec::new());
    for (name, uses) in found {
        let list = if uses.is_scalar(is_steady) { &mut scalars } else { &mut fields };
        let is_only_differentiated = !uses.is_placed() && !uses.is_given;
        list.push(Unknown {
            name,
            span: uses.first.unwrap_or_default(),
            is_only_differentiated,
            is_inner: uses.is_inner,
        });
    }
    Discovered { is_steady, fields, scalars }
}

/// The fields, and the names that could be. One that looks like a misspelling cannot.
fn standings<'a>(
    ast: &Ast,
    table: &SymbolTable,
    found: &[(&'a str, Uses)],
    is_steady: bool,
) -> Vec<(&'a str, Standing)> {
    let is_report = |name| {
        ast.statements
            .iter()
            .any(|own| matches!(&own.kind, StatementKind::Report { name: own, .. } if own.text == name))
    };
    // In a name of one or two letters, the case is a difference that is meant.
    let is_slip = |name: &str| {
        let unknowns = found.iter().filter(|entry| entry.1.is_unknown()).map(|entry| entry.0);
        let others = table.names().chain(unknowns).filter(|other| family_of(other) != family_of(name));
        family_of(name).chars().count() > 2 && whole_name(name).is_none() && closest(name, others).is_some()
    };
    let standing = |&(name, ref uses): &(&'a str, Uses)| match uses.is_unknown() {
        true if !uses.is_scalar(is_steady) => Some(Standing::Field),
        _ if uses.in_time || uses.is_in_an_end => None,
        true => (!uses.is_placed()).then_some(Standing::Guessed),
        false
            if uses.with_one_argument
                || is_built_in(name)
                || CONSTANTS.contains(&name)
                || INFINITY.contains(&name) =>
        {
            None
        }
        false => (!is_report(name) && !is_slip(name)).then_some(Standing::Undefined),
    };
    let all = found.iter().filter(|_| found.len() <= 4 * MAX_UNKNOWNS);
    all.filter_map(|entry| Some((entry.0, standing(entry)?))).collect()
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
        match &arguments[usize::from(arguments.len() == 3 && self.table.inner().is_some())..] {
            [_, time] | [time] if !matches!(time.kind, TermKind::Name(_)) => {
                matches!(time.kind, TermKind::Number(_))
            }
            [_, time] if time.is_name("t") => true,
            [_, Term { kind: TermKind::Name(time), .. }] | [Term { kind: TermKind::Name(time), .. }] => {
                matches!(self.table.meaning(time), Some(Meaning::Definition(_)))
                    || INFINITY.contains(&time.as_str())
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
        let holds = |variable| value.walk().any(|term| term.is_name(variable));
        let (varies, is_inner) = (holds(self.table.space()), self.table.inner().is_some_and(holds));
        if let Some(uses) = self.mention(&name.text, name.span, &[]) {
            uses.is_given = true;
            uses.in_space |= varies || is_inner;
            uses.is_inner |= is_inner;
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
                        uses.note(orders);
                    }
                    continue;
                }
                _ => continue,
            };
            let is_at_a_place =
                self.is_place_or_time(arguments) && !is_built_in(word) && !CONSTANTS.contains(&word.as_str());
            let is_inner = self.table.are_inner(arguments);
            let Some(uses) = self.mention(word, span, shadowed) else { continue };
            uses.is_inner |= is_inner;
            uses.is_bare |= arguments.is_empty();
            uses.is_at_a_place |= is_at_a_place;
            uses.with_one_argument |= arguments.len() == 1;
            uses.with_two_arguments |= arguments.len() == 2 || is_inner;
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
        uses.note(orders);
        Some(uses)
    }
}
