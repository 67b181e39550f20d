//! Which unknowns a relation names, where, and under which derivatives. It needs no complete problem.

use rustc_hash::FxHashSet;

use super::{DefinitionKind, Meaning, Orders, Reference, SymbolTable, is_built_in};
use crate::model::limits::MAX_ORDER;
use crate::syntax::ast::{AT_A_PLACE, Name, Term, TermKind};

#[derive(Clone, Copy)]
pub enum Site<'a> {
    Everywhere,
    /// Initial data.
    Start,
    /// A place as it was typed; for a scalar unknown, the start time.
    At(&'a Term),
    /// At each place in space: one in the particle, or its coordinate if it is taken over the whole.
    Inside(&'a Term),
}

#[derive(Clone, Copy)]
pub struct Mention<'a> {
    pub name: &'a str,
    pub site: Site<'a>,
    /// Those of the brackets and `let`s around it count too.
    pub orders: Orders,
    /// Whether it is written as only an unknown can be: with a suffix, at a place, or under a time derivative.
    pub is_marked: bool,
}

/// A term that is still to be searched.
#[derive(Clone, Copy)]
struct Pending<'a> {
    term: &'a Term,
    site: Site<'a>,
    orders: Orders,
    /// Of the function whose body it is in.
    arguments: &'a [Name],
}

/// It looks inside integrals and extremes only if it `enters_measures`, or if their limits vary.
pub(super) fn search<'a>(
    table: &SymbolTable<'a>,
    at: Option<&'a Term>,
    terms: [&'a Term; 2],
    enters_measures: bool,
) -> Vec<Mention<'a>> {
    let (site, orders) = (at.map_or(Site::Everywhere, Site::At), Orders::default());
    let mut pending = Vec::from(terms.map(|term| Pending { term, site, orders, arguments: &[] }));
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(item) = pending.pop() {
        if !enters_measures && is_measure(table, item) {
            continue;
        }
        let Some((meaning, mention)) = visit(table, item, &mut pending) else { continue };
        let Mention { name, site, orders, is_marked } = mention;
        let place = if let Site::At(place) | Site::Inside(place) = site { Some(place.span) } else { None };
        // The limit on the order ends the search through a `let` that uses its own derivative.
        if orders.dx.saturating_add(orders.dr).saturating_add(orders.dt) > MAX_ORDER
            || !seen.insert((name, std::mem::discriminant(&site), place, orders, is_marked))
        {
            continue;
        }
        match meaning {
            Some(Meaning::Definition(index)) => {
                let definition = table.definitions()[index];
                if matches!(definition.kind, DefinitionKind::Let | DefinitionKind::Report) {
                    pending.push(Pending {
                        term: definition.value,
                        site,
                        orders,
                        arguments: definition.arguments,
                    });
                }
            }
            None if is_built_in(name) => {}
            _ => found.push(mention),
        }
    }
    found
}

fn is_measure(table: &SymbolTable, item: Pending) -> bool {
    let TermKind::Call { function, arguments } = &item.term.kind else { return false };
    let varies = match &arguments[..] {
        [_, over] => over.is_name("t") || is_inner(table, over),
        [_, limits @ ..] => limits.iter().any(|limit| limit.is_name(table.space()) || is_inner(table, limit)),
        _ => false,
    };
    ["integral", "maximum", "minimum"].contains(&function.text.as_str())
        && !varies
        && table.resolve(&function.text, item.arguments).is_none()
}

fn is_inner(table: &SymbolTable, term: &Term) -> bool {
    table.inner().is_some_and(|name| term.is_name(name))
}

/// Where the arguments of a field take it, unless they are just its variables.
fn site_of<'a>(table: &SymbolTable, arguments: &'a [Term]) -> Option<Site<'a>> {
    let are_inner = table.are_inner(arguments);
    match arguments {
        [_, _, time] if are_inner && !time.is_name("t") => Some(Site::Start),
        [_, time] if !are_inner && !time.is_name("t") => Some(Site::Start),
        [place, ..] if !place.is_name(table.space()) && !place.is_name("t") => Some(Site::At(place)),
        [_, place, ..] if are_inner && !is_inner(table, place) => Some(Site::Inside(place)),
        _ => None,
    }
}

/// Queues the parts of a term, and returns the name that it uses itself, unless that is a variable.
fn visit<'a>(
    table: &SymbolTable<'a>,
    item: Pending<'a>,
    pending: &mut Vec<Pending<'a>>,
) -> Option<(Option<Meaning>, Mention<'a>)> {
    let (word, arguments) = match &item.term.kind {
        TermKind::Name(word) => (word, &[][..]),
        TermKind::Call { function, arguments } if function.text == AT_A_PLACE => {
            let site = match &arguments[1..] {
                [place, ..] if !place.is_name(table.space()) => Site::At(place),
                own @ [_, place, ..] if table.are_inner(own) && !is_inner(table, place) => {
                    Site::Inside(place)
                }
                _ => item.site,
            };
            pending.push(Pending { term: &arguments[0], site, ..item });
            return None;
        }
        TermKind::Call { function, arguments } => (&function.text, &arguments[..]),
        TermKind::Derivative { of, letters } => {
            let orders = table.count_letters(&letters.text, item.orders).unwrap_or(item.orders);
            pending.push(Pending { term: of, orders, ..item });
            return None;
        }
        _ => {
            pending.extend(item.term.operands().map(|term| Pending { term, ..item }));
            return None;
        }
    };
    let (meaning, (name, own)) = match table.resolve(word, item.arguments) {
        Some(Reference {
            meaning: Meaning::Space | Meaning::Inner | Meaning::Time | Meaning::Argument(_),
            ..
        }) => {
            return None;
        }
        Some(Reference { meaning, base, orders }) => (Some(meaning), (base, orders)),
        None => (None, table.stem(word)),
    };
    let is_function = match meaning {
        Some(Meaning::Definition(index)) => table.definitions()[index].is_function(),
        _ => meaning.is_none() && is_built_in(word),
    };
    let within = match (item.site, arguments) {
        (Site::Everywhere, [_, over])
            if ["integral", "maximum", "minimum"].contains(&name) && is_inner(table, over) =>
        {
            Site::Inside(over)
        }
        _ => item.site,
    };
    pending.extend(arguments.iter().filter(|_| is_function).map(|term| Pending {
        term,
        site: within,
        ..item
    }));
    let site = site_of(table, arguments).filter(|_| !is_function);
    let orders = Orders {
        dx: item.orders.dx.saturating_add(own.dx),
        dr: item.orders.dr.saturating_add(own.dr),
        dt: item.orders.dt.saturating_add(own.dt),
    };
    let mention = Mention {
        name,
        site: site.unwrap_or(item.site),
        orders,
        is_marked: !own.is_zero() || site.is_some() || orders.dt > 0,
    };
    Some((meaning, mention))
}
