//! Prepares the checks of the start, from the equations as the user wrote them.

use super::context::Context;
use super::definitions::{Definition, evolving_fields, expanded};
use super::local::Local;
use crate::model::algebra::{Partial, partials, replace, solve_for};
use crate::model::check::{Block, Passage, StartChecks};
use crate::model::residual::Constraint;
use crate::model::unknowns::Datum;
use crate::symbolic::{Axis, Expr, Holds, Side, Tape, Var};

/// An equation with a rate, with every derivative worked out.
struct Law {
    equation: usize,
    field: usize,
    residual: Expr,
    held: Vec<Partial>,
}

impl Law {
    /// The highest derivative in space of a field itself, and not of its rate.
    fn order_in(&self, field: usize) -> u8 {
        self.held.iter().filter(|p| p.field == field && p.dt == 0).map(|p| p.dx).max().unwrap_or(0)
    }

    fn time_order(&self) -> u8 {
        self.held.iter().filter(|p| p.field == self.field).map(|p| p.dt).max().unwrap_or(0)
    }

    fn highest(&self, is_rate: bool) -> u8 {
        self.held.iter().filter(|p| (p.dt > 0) == is_rate).map(|p| p.dx).max().unwrap_or(0)
    }
}

pub fn start_checks(cx: &mut Context, local: &Local) -> StartChecks {
    let (unknowns, [left, right]) = (local.unknowns(), cx.domain.ends);
    let ends = cx.at_start(unknowns, left).zip(cx.at_start(unknowns, right)).map(Into::into);
    let is_judged =
        |datum: &&Datum| !unknowns.is_added(datum.of) && !cx.findings.has_placeholder(&cx.graph, datum.value);
    let extent = |datum: &Datum| cx.extent_of(unknowns, Partial::of(datum.of)?.field);
    let (values, spans): (Vec<Expr>, _) = unknowns
        .data()
        .iter()
        .filter(is_judged)
        .map(|datum| (datum.value, (datum.span, extent(datum))))
        .unzip();
    let data = (Tape::new(&cx.graph, &values), spans);
    let (laws, implicit) = laws(cx, local);
    let (blocks, unjudged) = find_blocks(cx, local, &laws, &implicit);
    StartChecks::new(ends, data, blocks, unjudged)
}

/// The laws, and the fields that some equation without derivatives gives, but not outright.
fn laws(cx: &mut Context, local: &Local) -> (Vec<Law>, Vec<usize>) {
    let definitions = Definition::all(&mut cx.graph, local.unknowns(), local.equations());
    let (sources, held) = expanded(&mut cx.graph, local.equations());
    let evolving = evolving_fields(local.unknowns(), &held);
    let mut laws = Vec::with_capacity(sources.len());
    for (equation, mut residual) in sources.into_iter().enumerate() {
        let Some(field) = evolving.column_of[equation].filter(|own| !local.bound().contains(own)) else {
            continue;
        };
        // A definition may use one that comes before it or after it.
        for &definition in definitions.iter().chain(definitions.iter().rev()) {
            residual = definition.substitute(cx, residual);
        }
        residual = cx.graph.expand(residual);
        laws.push(Law { equation, field, residual, held: partials(&cx.graph, &[residual]) });
    }
    let others =
        || held.iter().zip(&evolving.column_of).filter(|entry| entry.1.is_none()).flat_map(|entry| entry.0);
    let is_implicit =
        |&field: &usize| evolving.row_of[field].is_none() && !others().any(|p| p.field == field && p.dx > 0);
    (laws, (0..local.unknowns().fields().len()).filter(is_implicit).collect())
}

/// From the highest order down, a block is a set of laws that each lead to all the others through
/// derivatives of that order. Its matrices alone decide how short waves behave. It also counts the laws that
/// are in no block, and may yet take an inflow condition.
fn find_blocks(cx: &mut Context, local: &Local, laws: &[Law], implicit: &[usize]) -> (Vec<Block>, usize) {
    let (mut blocks, mut open, mut unjudged) = (Vec::new(), Vec::new(), 0);
    let evolving: Vec<usize> = laws.iter().map(|law| law.field).collect();
    for law in laws {
        let (pure, mixed) = (law.highest(false), law.highest(true));
        if law.held.iter().any(|p| p.dx == pure && pure % 2 == 1 && implicit.contains(&p.field)) {
            unjudged += 1;
        } else if mixed > 0 {
            unjudged += usize::from(pure > mixed && (pure - mixed) % 2 == 1);
        } else {
            open.push(law);
        }
    }
    for order in (1..=open.iter().map(|law| law.highest(false)).max().unwrap_or(0)).rev() {
        for members in circles(&open, order) {
            open.retain(|law| members.iter().all(|member| member.field != law.field));
            let is_regular = |law: &&Law| {
                let is_in_step =
                    law.time_order() == members[0].time_order() && law.time_order() <= 2 - order % 2;
                is_in_step && members.iter().all(|other| law.order_in(other.field) <= order)
            };
            match members.iter().all(is_regular) {
                true => blocks.push(block(cx, local, &members, order, &evolving)),
                false => unjudged += members.len(),
            }
        }
    }
    // A moving end sweeps over a field that stands still, as if that flowed.
    for law in open.into_iter().filter(|_| cx.ends_move()).collect::<Vec<_>>() {
        let diffuses = laws.iter().any(|other| other.order_in(law.field) > 1);
        if law.time_order() == 1 && law.highest(false) == 0 && !diffuses {
            blocks.push(block(cx, local, &[law], 1, &evolving));
        }
    }
    (blocks, unjudged)
}

fn block(cx: &mut Context, local: &Local, laws: &[&Law], order: u8, evolving: &[usize]) -> Block {
    let mut entries = Vec::with_capacity(2 * laws.len() * laws.len());
    for (dx, dt) in [(0, laws[0].time_order()), (order, 0)] {
        for (row, column) in laws.iter().flat_map(|row| laws.iter().map(move |column| (row, column))) {
            let partial = Partial { field: column.field, dx, dt, side: None };
            entries.push(if row.held.contains(&partial) {
                cx.graph.derivative(row.residual, partial.var())
            } else {
                Expr::ZERO
            });
        }
    }
    let fields: Vec<usize> = laws.iter().map(|law| law.field).collect();
    let has_ends = order % 2 == 1 && !local.is_periodic();
    Block {
        order,
        time_order: laws[0].time_order(),
        matrices: tape_at_start(cx, local, &entries),
        passages: has_ends
            .then(|| Side::BOTH.map(|side| passage(cx, local, &entries, [&fields, evolving], order, side))),
        names: fields.iter().map(|&field| local.unknowns().fields()[field].name.clone()).collect(),
        extent: cx.extent_of(local.unknowns(), fields[0]),
        span: local.equations()[laws[0].equation].span,
    }
}

/// NaN stands for what the initial data do not tell.
fn tape_at_start(cx: &mut Context, local: &Local, entries: &[Expr]) -> Tape {
    let start =
        |&entry: &Expr| cx.at_start(local.unknowns(), entry).unwrap_or_else(|| cx.graph.number(f64::NAN));
    let roots: Vec<Expr> = entries.iter().map(start).collect();
    Tape::new(&cx.graph, &roots)
}

fn passage(
    cx: &mut Context,
    local: &Local,
    entries: &[Expr],
    [fields, evolving]: [&[usize]; 2],
    order: u8,
    side: Side,
) -> Passage {
    let mut entries = entries.to_vec();
    let speed = cx.graph.total_derivative(cx.domain.ends[side as usize], Axis::Time);
    let (capacities, carriers) = entries.split_at_mut(fields.len() * fields.len());
    for (capacity, carrier) in capacities.iter().zip(carriers).filter(|_| order == 1) {
        let swept = cx.graph.mul(speed, *capacity);
        *carrier = cx.graph.sub(*carrier, swept);
    }
    let mut imposed = entries.clone();
    let mut conditions = Vec::new();
    for &Constraint { residual, span, .. } in local.constraints() {
        let held = partials(&cx.graph, &[residual]);
        let may_concern = |field: usize| fields.contains(&field) || !evolving.contains(&field);
        if held.is_empty() || held.iter().any(|end| end.side == Some(side) && may_concern(end.field)) {
            conditions.push(span);
        }
        if let [end @ Partial { dx: 0, dt: 0, .. }] = held[..]
            && end.side == Some(side)
            && let Some(value) = solve_for(&mut cx.graph, residual, end.var())
        {
            imposed
                .iter_mut()
                .for_each(|entry| *entry = replace(&mut cx.graph, *entry, Var::value(end.field), value));
        }
    }
    let may_turn = imposed.iter().any(|&entry| cx.graph.holds(entry, Holds::T | Holds::UNKNOWN));
    Passage {
        states: [tape_at_start(cx, local, &entries), tape_at_start(cx, local, &imposed)],
        may_turn,
        conditions,
    }
}

/// The strongly connected sets of laws, where one leads to another if it holds that one's field under at
/// least `order` derivatives.
fn circles<'a>(laws: &[&'a Law], order: u8) -> Vec<Vec<&'a Law>> {
    let next: Vec<Vec<usize>> = laws
        .iter()
        .map(|law| (0..laws.len()).filter(|&k| law.order_in(laws[k].field) >= order).collect())
        .collect();
    let reach = |from: usize| {
        let (mut reached, mut waiting) = (vec![false; laws.len()], vec![from]);
        while let Some(law) = waiting.pop() {
            waiting.extend(next[law].iter().filter(|&&k| !std::mem::replace(&mut reached[k], true)));
        }
        reached
    };
    let reached: Vec<Vec<bool>> = (0..laws.len()).map(reach).collect();
    let circle = |first: usize| {
        let members: Vec<usize> =
            (0..laws.len()).filter(|&k| reached[first][k] && reached[k][first]).collect();
        (members.first() == Some(&first)).then(|| members.into_iter().map(|k| laws[k]).collect())
    };
    (0..laws.len()).filter_map(circle).collect()
}
