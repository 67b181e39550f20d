//! Fields that only the count of equations reveals: names that are neither differentiated nor given data, but that
//! an equation is left over for.

use rustc_hash::FxHashMap;

use super::{Mention, Site, SymbolTable, mentions};
use crate::model::limits::{MAX_NODES, MAX_UNKNOWNS};
use crate::model::matching::Matching;
use crate::syntax::ast::{Ast, Clause, Extent, StatementKind, Term, TermKind};

/// What a name is, unless an equation is left over for it. The first kinds are the likelier to take one.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Field,
    Undefined,
    /// A scalar.
    Guessed,
}

/// The names that a relation holds outside any integral and at no place, each with its order of derivative.
struct Relation {
    names: Vec<(usize, u8)>,
    /// Whether it also takes something at a place, as a condition does.
    has_place: bool,
}

/// Those of the `names` that are fields after all.
pub fn fields<'a>(ast: &'a Ast, table: &SymbolTable<'a>, names: &[(&'a str, Standing)]) -> Vec<&'a str> {
    if names.iter().all(|name| name.1 == Standing::Field) || names.len() > 2 * MAX_UNKNOWNS {
        return Vec::new();
    }
    let relations = relations(ast, table, names).unwrap_or_default();
    let mut standings: Vec<Standing> = names.iter().map(|name| name.1).collect();
    loop {
        let is_field = |name: usize| standings[name] == Standing::Field;
        let equations: Vec<&Relation> =
            relations.iter().filter(|own| own.names.iter().any(|held| is_field(held.0))).collect();
        let count = (0..names.len()).filter(|&name| is_field(name)).count();
        if equations.len() <= count {
            // A name that stays undefined suggests that the others are slips too.
            let is_complete = equations.len() == count && !standings.contains(&Standing::Undefined);
            let found =
                names.iter().enumerate().filter(|&(k, name)| is_field(k) && name.1 != Standing::Field);
            return found.filter(|_| is_complete).map(|(_, name)| name.0).collect();
        }
        let Some(found) = left_over_for(&relations, &equations, &standings) else { return Vec::new() };
        found.into_iter().for_each(|name| standings[name] = Standing::Field);
    }
}

/// The names that the best pairing gives the spare equations to, if there are any and no others would do as well.
fn left_over_for(all: &[Relation], equations: &[&Relation], standings: &[Standing]) -> Option<Vec<usize>> {
    // A name in a relation without fields would make that one more equation.
    let mut is_lumped = vec![false; standings.len()];
    for relation in all.iter().filter(|own| own.names.iter().all(|held| standings[held.0] != Standing::Field))
    {
        relation.names.iter().for_each(|held| is_lumped[held.0] = true);
    }
    let cost = |equation: usize, name: usize| {
        let Relation { names, has_place } = equations[equation];
        let order = names.iter().filter(|held| held.0 == name).map(|held| u32::from(held.1)).max()?;
        match standings[name] {
            Standing::Field => Some((1 << 8) - 4 * order),
            Standing::Undefined => (!has_place).then_some(1 << 20),
            Standing::Guessed => Some((1 << 20) + 1 + (u32::from(is_lumped[name]) << 12)),
        }
    };
    let without = |banned: Option<usize>| {
        let allowed = |equation, name| cost(equation, name).filter(|_| Some(name) != banned);
        let matching = Matching::cheapest(equations.len(), standings.len(), allowed);
        let total: u64 =
            matching.pairs().filter_map(|(equation, name)| cost(equation, name)).map(u64::from).sum();
        ((matching.size(), total), matching)
    };
    let (best, matching) = without(None);
    let found: Vec<usize> =
        matching.pairs().map(|pair| pair.1).filter(|&name| standings[name] != Standing::Field).collect();
    let has_rival =
        (0..standings.len()).any(|name| standings[name] != Standing::Field && !found.contains(&name));
    let is_sure =
        || found.iter().all(|&name| standings[name] == Standing::Undefined || without(Some(name)).0 != best);
    (!found.is_empty() && (!has_rival || is_sure())).then_some(found)
}

/// None if following the `let`s from each of them would take too long.
fn relations<'a>(
    ast: &'a Ast,
    table: &SymbolTable<'a>,
    names: &[(&'a str, Standing)],
) -> Option<Vec<Relation>> {
    let places: FxHashMap<&str, usize> = names.iter().map(|name| name.0).zip(0..).collect();
    let shared: usize = table.definitions().iter().map(|own| own.value.walk().count()).sum();
    let (mut found, mut work, mut confined) = (Vec::new(), 0, Vec::new());
    for statement in &ast.statements {
        let StatementKind::Relation { at: None, members } = &statement.kind else { continue };
        let (last, others) = members.split_last()?;
        for member in others {
            work += shared + last.walk().count();
            if work > MAX_NODES || found.len() > 8 * MAX_UNKNOWNS {
                return None;
            }
            let held = mentions::search(table, None, [member, last], false);
            if is_condition_of_particle(table, member, &held) {
                continue;
            }
            let order = |own: &Mention| match own.site {
                Site::Everywhere => Some(own.orders.dx + own.orders.dr + 2 * own.orders.dt),
                Site::Inside(_) => Some(0),
                _ => None,
            };
            let held_bare: Vec<(usize, u8)> =
                held.iter().filter_map(|own| places.get(own.name).copied().zip(order(own))).collect();
            // A field's equations in different regions count as one.
            if let Some(Clause { extent: Extent::Region(ends), .. }) = statement.clauses.first() {
                // Of equals, a derivative is for a known field, as in `(c + q)_t = c_xx`, and a plain formula for the other.
                let strength = |&&(name, order): &&(usize, u8)| {
                    (order, (order > 0) == (names[name].1 == Standing::Field), name)
                };
                let leading = held_bare.iter().max_by_key(strength).map(|own| own.0);
                let region = ends.each_ref().map(spelled);
                if confined.iter().any(|(own, other)| *own == leading && *other != region) {
                    continue;
                }
                confined.push((leading, region));
            }
            let has_place = held.iter().any(|mention| matches!(mention.site, Site::At(_)));
            if !held.iter().any(|mention| matches!(mention.site, Site::Start)) {
                found.push(Relation { names: held_bare, has_place });
            }
        }
    }
    Some(found)
}

/// Whether a relation looks like `D*p_r(x, R, t) = j`, and not like `j = k*p(x, R, t)` or an equation in space.
fn is_condition_of_particle(table: &SymbolTable, left: &Term, held: &[Mention]) -> bool {
    let is_placed = |own: &Mention| matches!(own.site, Site::Inside(place) if !table.inner().is_some_and(|name| place.is_name(name)));
    held.iter().any(is_placed)
        && held.iter().all(|own| !matches!(own.site, Site::Everywhere) || own.orders.is_zero())
        && mentions::search(table, None, [left, left], false).iter().any(is_placed)
}

/// Those of the `open` fields that vary along the inner coordinate, since every equation that holds them does.
pub fn inner_fields<'a>(
    ast: &'a Ast,
    table: &SymbolTable<'a>,
    inner: &[&str],
    mut open: Vec<&'a str>,
) -> Vec<&'a str> {
    let mut equations = ast.statements.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Relation { at: None, members } => members.first().zip(members.last()),
        _ => None,
    });
    while let Some((left, right)) = equations.next().filter(|_| !open.is_empty()) {
        let held = mentions::search(table, None, [left, right], false);
        let bare = || held.iter().filter(|own| matches!(own.site, Site::Everywhere));
        let varies = bare().any(|own| inner.contains(&own.name));
        open.retain(|name| !bare().any(|own| own.name == *name && (!varies || own.orders.dx > 0)));
    }
    open
}

/// The names and numbers in a term.
fn spelled(term: &Term) -> Vec<String> {
    let word = |part: &Term| match &part.kind {
        TermKind::Name(name) => Some(name.clone()),
        TermKind::Number(number) => Some(number.to_string()),
        _ => None,
    };
    term.walk().filter_map(word).collect()
}
