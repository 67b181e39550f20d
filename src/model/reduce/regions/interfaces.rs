//! The conditions that the text gives at the cuts, and the continuity that each would replace.

use super::continuity::Continuity;
use super::cuts::Cuts;
use super::layout::Layout;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{Partial, partials, replace};
use crate::model::matching::Matching;
use crate::model::measures::{self, Measures};
use crate::model::reduce::context::Context;
use crate::model::regions::sided;
use crate::model::residual::{Residual, Source};
use crate::model::values::{Values, agree};
use crate::model::{Measure, Resolved};
use crate::symbolic::{Axis, Expr, Holds, Side, Var};

/// A derivative of a field that is taken at a cut.
#[derive(Clone, Copy)]
struct Reading {
    cut: usize,
    side: Option<Side>,
    field: usize,
    order: u8,
    /// Whether the field lives on both sides.
    crosses: bool,
    measure: usize,
}

/// How plainly a condition is meant to replace a continuity.
#[derive(Clone, Copy)]
enum Bearing {
    /// It ties the same thing on the two sides.
    Ties = 1,
    /// It and another give the value on each side.
    SetsOneSide,
    /// As a held value calls for a jump in the flux.
    Conjugate,
    SameOrder,
    SameField,
}

/// What is added to a bearing if the condition names no side; and if it holds a scalar that may lack an equation.
const UNSIDED: u32 = 5;
const OF_A_SCALAR: u32 = 10;

pub struct Interfaces {
    all: Vec<Continuity>,
    /// For each, 0 if it must hold; and otherwise the higher, the likelier that a condition replaces it. It is none if
    /// one surely does.
    ranks: Vec<Option<u8>>,
    /// For each, whether it holds even if it is replaced.
    is_implied: Vec<bool>,
    /// Those without a side, in relations and reports.
    unsided: Vec<Reading>,
}

impl Interfaces {
    pub fn new(
        cx: &mut Context,
        resolved: &Resolved,
        cuts: &mut Cuts,
        layout: &Layout,
        all: Vec<Continuity>,
    ) -> Self {
        let (measures, constraints) = (&resolved.expressions().measures, resolved.constraints());
        let readings: Vec<Vec<Reading>> =
            (0..measures.list().len()).map(|index| read(cx, measures, index, cuts, layout)).collect();
        let held_by = |own: &Residual| {
            measures::held(&cx.graph, &[own.value]).flat_map(|index| readings[index].clone()).collect()
        };
        let mut held: Vec<Vec<Reading>> = constraints.iter().map(held_by).collect();
        let scalars: Vec<Vec<Var>> =
            constraints.iter().map(|own| scalars_in(cx, measures, own.value)).collect();
        let holders = |var: Var| scalars.iter().filter(|own| own.contains(&var)).count();
        for (own, scalars) in held.iter_mut().zip(&scalars) {
            let is_for_a_scalar = scalars.iter().any(|&var| var.kind().any(Holds::RATE) && holders(var) == 1);
            let ties_sides = own.iter().any(|a| a.crosses && is_two_sided(own, a.cut, a.field, None));
            if is_for_a_scalar || own.iter().any(|reading| !reading.crosses) && !ties_sides {
                own.clear();
            }
        }
        let cost = |row: usize, column: usize| {
            let is_free = |&var: &Var| {
                !var.kind().any(Holds::RATE)
                    && var.differentiated(Axis::Time).is_some_and(|rate| holders(rate) == 0)
            };
            Some(
                bearing(&held, row, &all[column])?
                    + OF_A_SCALAR * u32::from(scalars[row].iter().any(is_free)),
            )
        };
        let matching = Matching::cheapest(held.len(), all.len(), cost);
        let rank = |(column, own): (usize, &Continuity)| match matching.row_of[column]
            .and_then(|row| cost(row, column))
        {
            Some(cost) if cost <= Bearing::SetsOneSide as u32 && resolved.unknowns().globals().is_empty() => {
                None
            }
            Some(cost) => Some((32 - cost) as u8),
            None => Some(u8::from(!own.is_needed)),
        };
        let ranks = all.iter().enumerate().map(rank).collect();
        let is_implied =
            all.iter().map(|own| own.order == 0 && keeps_value(cx, resolved, &held, own)).collect();
        let roots: Vec<Expr> = resolved
            .equations()
            .iter()
            .chain(constraints)
            .map(|own| own.value)
            .chain(resolved.requests().roots())
            .collect();
        let is_used = measures.needed_by(&cx.graph, &roots);
        let mut unsided = readings.concat();
        unsided.retain(|own| own.side.is_none() && own.crosses && is_used[own.measure]);
        Self { all, ranks, is_implied, unsided }
    }

    /// Each continuity that may hold, as what it is to later stages.
    pub fn offered(&self) -> impl Iterator<Item = (Continuity, Source)> {
        let offer = |(index, &own)| {
            Some((own, Source::Continuity { index, rank: *self.ranks.get(index).and_then(Option::as_ref)? }))
        };
        self.all.iter().enumerate().filter_map(offer)
    }

    /// Reports what is taken with no side where it jumps, now that these continuities are known not to hold.
    pub fn judge_sides(&self, cx: &mut Context, resolved: &Resolved, places: &[Expr], lapsed: &[usize]) {
        for &Reading { cut, field, order, measure, .. } in &self.unsided {
            let has_lapsed = |(index, own): (usize, &Continuity)| {
                let is_dropped = self.ranks[index].is_none() || lapsed.contains(&index);
                (own.cut, own.field, own.order) == (cut, field, order)
                    && is_dropped
                    && !self.is_implied[index]
            };
            if self.all.iter().enumerate().any(has_lapsed) {
                let (unknowns, var) =
                    (resolved.unknowns(), Partial { field, dx: order, dt: 0, side: None }.var());
                let place = cx.words(unknowns).constant(places[cut]);
                let message = format!(
                    "`{}` jumps at {} = {place}, so it has two values there",
                    unknowns.name_of(var),
                    cx.domain.space
                );
                let [left, right] =
                    ["-", "+"].map(|sign| cx.name_at(unknowns, var, &format!("{place}{sign}")));
                let mistake = Diagnostic::at(cx.span_of_measure(measure), message);
                cx.findings.add(
                    mistake
                        .with_help(format!("name a side: `{left}` on the left, or `{right}` on the right")),
                );
            }
        }
    }
}

fn read(
    cx: &mut Context,
    measures: &Measures,
    measure: usize,
    cuts: &mut Cuts,
    layout: &Layout,
) -> Vec<Reading> {
    let Measure::Point { of, place } = measures.list()[measure] else { return Vec::new() };
    let (place, side) = sided(&cx.graph, place);
    let Some(cut) = cuts.index_of(cx, place) else { return Vec::new() };
    let beside = cuts.beside(cut);
    let home = beside[side.map_or(1, |side| side as usize)].or(beside[0]).or(beside[1]);
    let of = home.filter(|_| side.is_some()).map_or(of, |region| cuts.pin(cx, of, region));
    let of = cx.graph.expand(of);
    let reading = |Partial { field, dx: order, .. }| {
        let crosses =
            beside.iter().all(|region| region.is_some_and(|region| layout.piece(field, region).is_some()));
        // The ends of a ring are the two sides of one cut.
        match cuts.is_ring() && cut.is_multiple_of(cuts.regions()) {
            true => Reading {
                cut: 0,
                side: side.or(Some(Side::BOTH[usize::from(cut == 0)])),
                field,
                order,
                crosses,
                measure,
            },
            false => Reading { cut, side, field, order, crosses, measure },
        }
    };
    partials(&cx.graph, &[of]).into_iter().map(reading).collect()
}

/// The scalars and their rates that a relation holds, at a place too.
fn scalars_in(cx: &mut Context, measures: &Measures, residual: Expr) -> Vec<Var> {
    let mut roots = vec![cx.graph.expand(residual)];
    roots.extend(measures::held(&cx.graph, &[residual]).map(|index| measures.list()[index].subject()));
    cx.graph.variables(&roots, Holds::GLOBAL)
}

/// Whether a field is held from both sides; under this many derivatives, if that is given.
fn is_two_sided(held: &[Reading], cut: usize, field: usize, order: Option<u8>) -> bool {
    let is_it = |own: &Reading, side| {
        (own.cut, own.field, own.side) == (cut, field, Some(side))
            && order.is_none_or(|order| order == own.order)
    };
    Side::BOTH.into_iter().all(|side| held.iter().any(|own| is_it(own, side)))
}

fn bearing(all: &[Vec<Reading>], row: usize, continuity: &Continuity) -> Option<u32> {
    let &Continuity { cut, order, field, owner, of, .. } = continuity;
    let own: Vec<Reading> = all[row]
        .iter()
        .copied()
        .filter(|own| own.cut == cut && [field, owner].contains(&own.field))
        .collect();
    let highest = own.iter().map(|reading| reading.order).max()?;
    let tied = (0..=highest).rev().find(|&order| is_two_sided(&own, cut, field, Some(order)));
    let value_on = |held: &[Reading]| {
        let mut own = held.iter().filter(|own| own.cut == cut && own.field == field);
        let first = own.next().filter(|first| first.order == 0)?;
        first.side.filter(|_| own.all(|other| other.order == 0 && other.side == first.side))
    };
    let has_partner = |side| all.iter().any(|other| value_on(other).is_some_and(|other| other != side));
    let is_conjugate = match of {
        1 => own.iter().any(|reading| reading.field == owner),
        2 => order == 1,
        _ => order + highest + 1 == of,
    };
    let bearing = match () {
        _ if tied == Some(order) => Bearing::Ties,
        _ if order == 0 && value_on(&own).is_some_and(has_partner) => Bearing::SetsOneSide,
        _ if is_conjugate => Bearing::Conjugate,
        _ if order == highest => Bearing::SameOrder,
        _ => Bearing::SameField,
    };
    Some(bearing as u32 + UNSIDED * u32::from(own.iter().all(|reading| reading.side.is_none())))
}

/// Whether the conditions keep a value continuous themselves, by equating its sides or by giving both the same.
fn keeps_value(
    cx: &mut Context,
    resolved: &Resolved,
    held: &[Vec<Reading>],
    continuity: &Continuity,
) -> bool {
    let is_value = |own: &Reading| (own.cut, own.field, own.order) == (continuity.cut, continuity.field, 0);
    let mut joined = Vec::new();
    for (constraint, readings) in resolved.constraints().iter().zip(held) {
        if readings.iter().any(is_value) && readings.iter().all(|own| own.order == 0) {
            let subject =
                |value, own: &Reading| match resolved.expressions().measures.list()[own.measure].subject() {
                    of if !cx.graph.holds(of, Holds::SWITCH) => {
                        replace(&mut cx.graph, value, Var::Measure(own.measure as u32), of)
                    }
                    _ => value,
                };
            joined.push(readings.iter().fold(constraint.value, subject));
        }
    }
    let holds = move |params: Values| {
        let values: Vec<f64> = joined.iter().map(|&residual| params.generic(residual, 0.5).abs()).collect();
        values.iter().enumerate().any(|(k, &a)| a == 0.0 || values[..k].iter().any(|&b| agree(a, b, 0.0)))
    };
    cx.decide(holds)
}

/// The places at which the relations name a side, and those of the conditions at `spans`.
pub fn places(cx: &Context, resolved: &Resolved, spans: &[Span]) -> Vec<(Expr, Span)> {
    let measures = &resolved.expressions().measures;
    let place_of = |index: usize| match measures.list()[index] {
        Measure::Point { place, .. } => Some((sided(&cx.graph, place), index)),
        _ => None,
    };
    let is_sided = |index: &usize| place_of(*index).is_some_and(|own| own.0.1.is_some());
    let mut points: Vec<usize> = (0..measures.list().len()).filter(is_sided).collect();
    if !points.is_empty() {
        let roots: Vec<Expr> =
            resolved.equations().iter().chain(resolved.constraints()).map(|own| own.value).collect();
        let is_needed = measures.needed_by(&cx.graph, &roots);
        points.retain(|&index| is_needed[index]);
    }
    for own in resolved.constraints().iter().filter(|own| spans.contains(&own.span)) {
        let held = measures::held(&cx.graph, &[own.value]).filter(|&index| place_of(index).is_some());
        points.extend(
            held.min_by_key(|&index| {
                cx.source_map().term_with(&cx.graph, own.span, Var::Measure(index as u32))
            }),
        );
    }
    points
        .into_iter()
        .filter_map(place_of)
        .map(|((place, _), index)| (place, cx.span_of_measure(index)))
        .collect()
}
