//! Which statement of a problem a new one takes the place of.

use std::collections::BTreeSet;

use crate::model::{self, Expansion, SymbolTable};
use crate::syntax::ast::{Ast, Extent, Statement, StatementKind, Term, TermKind};

/// Each rival costs a trial of the whole problem.
const MOST_RIVALS: usize = 8;

/// A statement or, in a chain such as `u(0, t) = u(1, t) = 0`, the condition that one member makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    pub statement: usize,
    pub member: usize,
}

#[derive(Debug, Default)]
pub struct Counterparts {
    /// It says the same thing about the same name, so the two cannot both stay.
    pub certain: Option<Unit>,
    /// Relations among the same unknowns, the likeliest first, each with whether it is evidently in the way.
    pub rivals: Vec<(Unit, bool)>,
    /// Whether the new statement may rightly need others to follow it: a new unknown needs its data, a new
    /// order its conditions, and a new interval conditions at its ends.
    pub starts_more: bool,
}

/// The counterparts of the last statement among those before it.
pub fn of_last(text: &str, ast: &Ast) -> Counterparts {
    let ast = &with_first_members(ast);
    let Some((new, old)) = ast.statements.split_last() else { return Counterparts::default() };
    match topic(&new.kind) {
        None => of_last_relation(text, ast),
        same => Counterparts {
            certain: old
                .iter()
                .rposition(|old| {
                    topic(&old.kind) == same
                        && trigger(text, &old.kind) == trigger(text, &new.kind)
                        && !are_apart(text, [old, new])
                })
                .map(|statement| Unit { statement, member: 0 }),
            rivals: Vec::new(),
            starts_more: matches!(
                new.kind,
                StatementKind::Interval { .. } | StatementKind::InnerInterval { .. }
            ),
        },
    }
}

/// The statements, of which each that a `for` repeats stands for its first copy.
fn with_first_members(ast: &Ast) -> Ast {
    let (expansion, mut ast) = (Expansion::new(ast, &[]), ast.clone());
    let copies = &expansion.ast().statements;
    for statement in &mut ast.statements {
        let first = copies.get(copies.partition_point(|copy| copy.span < statement.span));
        if let Some(first) = first.filter(|first| first.span == statement.span)
            && (statement.kind.definition().is_none() || !statement.indices.is_empty())
        {
            statement.clone_from(first);
        }
    }
    ast
}

/// Whether they are for different regions.
fn are_apart(text: &str, statements: [&Statement; 2]) -> bool {
    matches!(statements.map(|statement| region(text, statement)), [Some(a), Some(b)] if a != b)
}

fn region(text: &str, statement: &Statement) -> Option<[Site; 2]> {
    statement.clauses.iter().find_map(|clause| match &clause.extent {
        Extent::Region(ends) => Some(ends.each_ref().map(|end| Site::at(text, end))),
        Extent::Range { .. } => None,
    })
}

/// What tells an event from others of its kind: its test or period, without spaces.
fn trigger(text: &str, kind: &StatementKind) -> Option<String> {
    match kind {
        StatementKind::When { test, .. }
        | StatementKind::Every { period: test, .. }
        | StatementKind::OutputWhen(test) => {
            Some(text[test.span.start..test.span.end].split_whitespace().collect())
        }
        _ => None,
    }
}

/// The kind of a statement that is no relation, and the name that it is about.
pub fn topic(kind: &StatementKind) -> Option<(&'static str, &str)> {
    Some(match kind {
        StatementKind::Param { name, .. } | StatementKind::Let { name, .. } => ("definition", &name.text),
        StatementKind::Report { name, .. } => ("report", &name.text),
        StatementKind::Exact { name, .. } => ("exact", &name.text),
        StatementKind::Guess { name, .. } => ("guess", &name.text),
        StatementKind::Interval { variable, .. } => (if variable.text == "t" { "time" } else { "space" }, ""),
        StatementKind::OutputTimes(_) | StatementKind::OutputEvery(_) => ("output", ""),
        StatementKind::OutputWhen(_) => ("output", "when"),
        StatementKind::When { .. } => ("when", ""),
        StatementKind::Every { .. } => ("every", ""),
        StatementKind::Label { name, .. } => ("label", &name.text),
        StatementKind::InnerInterval { .. } => ("inner", ""),
        StatementKind::Eigenvalues { .. } => ("eigenvalues", ""),
        StatementKind::StopWhen(_) => ("stop", ""),
        StatementKind::Method(_) => ("method", ""),
        StatementKind::Relation { .. } => return None,
    })
}

/// A [`model::Site`] that can be compared.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Site {
    Everywhere,
    Start,
    /// A place as it was typed, without spaces.
    At(String),
}

impl Site {
    fn unsided(&self) -> Self {
        match self {
            Self::At(place) => Self::At(place.trim_end_matches(['-', '+']).to_owned()),
            other => other.clone(),
        }
    }

    fn at(text: &str, place: &Term) -> Self {
        Self::At(match place.kind {
            TermKind::Number(value) => value.to_string(),
            _ => text[place.span.start..place.span.end].split_whitespace().collect(),
        })
    }
}

struct Mention<'a> {
    name: &'a str,
    site: Site,
    /// In space and in time.
    orders: [u8; 2],
    is_marked: bool,
}

struct Relation<'a> {
    unit: Unit,
    mentions: Vec<Mention<'a>>,
}

fn of_last_relation(text: &str, ast: &Ast) -> Counterparts {
    let mut old = relations(text, ast);
    let Some(new) = old.pop() else { return Counterparts::default() };

    let is_beside =
        |old: &Relation| !are_apart(text, [old, &new].map(|own| &ast.statements[own.unit.statement]));
    let certain =
        old.iter().rfind(|old| old.subject().is_some() && old.subject() == new.subject() && is_beside(old));
    let mut ends: Vec<Site> = ast
        .statements
        .iter()
        .flat_map(|statement| match &statement.kind {
            StatementKind::Interval { variable, ends, .. }
            | StatementKind::InnerInterval { variable, ends, .. }
                if variable.text != "t" =>
            {
                Vec::from(ends.each_ref().map(|end| Site::at(text, end)))
            }
            _ => Vec::new(),
        })
        .collect();
    ends.extend(ast.statements.iter().filter_map(|statement| region(text, statement)).flatten());
    let sides = old.iter().flat_map(|old| &old.mentions).filter(|own| own.site != own.site.unsided());
    ends.extend(sides.map(|own| own.site.unsided()));
    let is_stranded = |site: Site| matches!(site, Site::At(_)) && !ends.contains(&site.unsided());
    let mut rivals: Vec<&Relation> =
        old.iter().filter(|old| new.likeness(old).is_some() && is_beside(old)).collect();
    rivals.sort_by_key(|old| std::cmp::Reverse(new.likeness(old)));
    let rivals =
        rivals.into_iter().map(|old| (old.unit, old.site() == new.site() || is_stranded(old.site())));

    let is_known = |name: &str| {
        old.iter().flat_map(|old| &old.mentions).any(|mention| mention.name == name && mention.is_marked)
    };
    let is_about_a_new_unknown = new.leaders().iter().any(|leader| !is_known(leader.name));
    let changes_order = new.site() == Site::Everywhere
        && certain
            .or(old.iter().find(|old| new.likeness(old).is_some()))
            .is_some_and(|old| old.orders() != new.orders() && new.names().all(is_known));
    Counterparts {
        certain: certain.map(|old| old.unit),
        rivals: rivals.take(MOST_RIVALS).collect(),
        starts_more: is_about_a_new_unknown || changes_order,
    }
}

/// Each with its mentions of unknowns. While a problem is half typed, a name counts as one once it is marked.
fn relations<'a>(text: &str, ast: &'a Ast) -> Vec<Relation<'a>> {
    let (names, mut all) = (SymbolTable::new(ast), Vec::new());
    for (statement, kind) in ast.statements.iter().map(|statement| &statement.kind).enumerate() {
        let StatementKind::Relation { at, members } = kind else { continue };
        let Some((last, others)) = members.split_last() else { continue };
        let mentions = |term| names.mentions(at.as_ref().map(|at| &at.value), [term, last]);
        all.extend(
            others.iter().enumerate().map(|(member, term)| (Unit { statement, member }, mentions(term))),
        );
    }
    let marked = all.iter().flat_map(|(_, mentions)| mentions).filter(|mention| mention.is_marked);
    let unknowns: BTreeSet<&str> =
        marked.map(|mention| mention.name).chain(names.unknowns().map(|own| own.name)).collect();
    let comparable = |model::Mention { name, site, orders, is_marked }| {
        let site = match site {
            model::Site::Everywhere => Site::Everywhere,
            model::Site::Start => Site::Start,
            model::Site::At(place) | model::Site::Inside(place) => Site::at(text, place),
        };
        unknowns.contains(name).then_some(Mention {
            name,
            site,
            orders: [orders.dx + orders.dr, orders.dt],
            is_marked,
        })
    };
    let relation = |(unit, mentions): (_, Vec<_>)| Relation {
        unit,
        mentions: mentions.into_iter().filter_map(comparable).collect(),
    };
    all.into_iter().map(relation).collect()
}

impl Relation<'_> {
    fn names(&self) -> impl Iterator<Item = &str> {
        self.mentions.iter().map(|mention| mention.name)
    }

    /// An equation holds everywhere, even if it names a place.
    fn site(&self) -> Site {
        let telling = self
            .mentions
            .iter()
            .filter(|mention| mention.site != Site::Everywhere || mention.orders != [0; 2]);
        telling.map(|mention| mention.site.clone()).min().unwrap_or(Site::Everywhere)
    }

    /// The highest derivatives in space and in time.
    fn orders(&self) -> [u8; 2] {
        [0, 1].map(|axis| self.mentions.iter().map(|mention| mention.orders[axis]).max().unwrap_or(0))
    }

    /// What the relation determines: in an equation, the time derivatives or else the highest ones in space.
    fn leaders(&self) -> Vec<&Mention<'_>> {
        let site = self.site();
        let [in_space, in_time] = self.orders();
        let leads = |mention: &&Mention| match site {
            Site::Everywhere if in_time > 0 => mention.orders[1] > 0,
            Site::Everywhere => mention.orders[0] == in_space,
            _ => mention.site != Site::Everywhere,
        };
        self.mentions.iter().filter(leads).collect()
    }

    /// If it is about one unknown at one site: these, and the derivatives that tell it from a companion,
    /// as `u_t(x, 0)` is from `u(x, 0)`.
    fn subject(&self) -> Option<(&str, Site, [u8; 2])> {
        let leaders = self.leaders();
        let first = leaders.first().filter(|first| {
            leaders
                .iter()
                .all(|other| (other.name, other.site.unsided()) == (first.name, first.site.unsided()))
        })?;
        // One that ties the two sides of a place is about the place itself.
        let site = if leaders.iter().all(|other| other.site == first.site) {
            first.site.clone()
        } else {
            first.site.unsided()
        };
        let evolves = first.site == Site::Everywhere && first.orders[1] > 0;
        Some((first.name, site, if evolves { [0, 1] } else { self.orders() }))
    }

    /// How well one could stand in for the other, if at all.
    fn likeness(&self, other: &Self) -> Option<(bool, usize, usize)> {
        let leaders = other.leaders();
        let led = self
            .leaders()
            .iter()
            .filter(|ours| leaders.iter().any(|theirs| theirs.name == ours.name))
            .count();
        let shared = self.names().filter(|name| other.names().any(|theirs| theirs == *name)).count();
        let are_of_a_kind = std::mem::discriminant(&self.site()) == std::mem::discriminant(&other.site());
        (are_of_a_kind && shared > 0).then(|| (self.site() == other.site(), led, shared))
    }
}
