//! The conditions at an infinite end. The text may leave any out, and may say more than is needed.

use super::context::Context;
use super::paired::{EquationKind, Paired};
use crate::diagnostic::Span;
use crate::model::algebra::partials;
use crate::model::check::StartChecks;
use crate::model::{Equation, Relation, RelationKind};
use crate::symbolic::{Axis, Expr, Holds, Side, Var};

/// The condition that keeps a solution bounded, for an equation whose flux holds the slope of `field`.
pub fn condition(cx: &mut Context, paired: &Paired, [equation, field]: [usize; 2], side: Side) -> Expr {
    let inside = match paired.kind(equation) {
        EquationKind::Evolving => level_equation(cx, paired.equations()[equation]),
        _ if is_homogeneous(cx, paired) => cx.graph.var(Var::value(field)),
        _ => cx.graph.var(Var::slope(field)),
    };
    cx.at_end(inside, side)
}

/// The equation where every field is level. Nothing that happens inside can disturb that state, even if it is unstable.
fn level_equation(cx: &mut Context, Equation { storage, flux, source, .. }: Equation) -> Expr {
    let graph = &mut cx.graph;
    let (rate, divergence) =
        (graph.total_derivative(storage, Axis::Time), graph.total_derivative(flux, Axis::Space));
    let gain = graph.add(divergence, source);
    let residual = graph.sub(rate, gain);
    graph.substitute(residual, Holds::SLOPE | Holds::DELTA, |_, _| Some(Expr::ZERO))
}

/// Whether zero solves a steady problem that has no guess. That is an eigenproblem, whose modes must vanish far away.
fn is_homogeneous(cx: &mut Context, paired: &Paired) -> bool {
    let terms = paired.equations().iter().flat_map(|own| [own.flux, own.source]);
    let mut all = terms.chain(paired.constraints().iter().map(|own| own.residual));
    cx.domain.time.is_none()
        && paired.unknowns().fields().iter().all(|field| field.initial.is_none())
        && all.all(|term| cx.graph.substitute(term, Holds::UNKNOWN, |_, _| Some(Expr::ZERO)) == Expr::ZERO)
}

/// Leaves each infinite end one condition for each wave that enters there. Returns those that were too many.
pub fn settle_inflow(
    cx: &mut Context,
    paired: &Paired,
    start: &StartChecks,
    relations: &mut Vec<Relation>,
    inflow: &[Vec<Span>; 2],
) -> Vec<Relation> {
    let (mut surplus, domain) = (Vec::new(), cx.domain);
    for side in Side::BOTH.into_iter().filter(|&side| domain.infinite[side as usize]) {
        let kind = RelationKind::Condition(side);
        let mut spare: Vec<Relation> = (inflow[side as usize].iter())
            .filter_map(|_| Some(relations.remove(relations.iter().rposition(|own| own.kind == kind)?)))
            .collect();
        for (block, names) in start.blocks().enumerate() {
            let all = paired.unknowns().fields();
            let fields: Vec<usize> =
                (0..all.len()).filter(|&field| names.contains(&all[field].name)).collect();
            let start = start.clone();
            for _ in 0..cx.decide(move |params| start.entering_in(block, params, side)) {
                let concerns = |own: &Relation| {
                    partials(&cx.graph, &[own.residual]).iter().any(|end| fields.contains(&end.field))
                };
                let stated = spare.iter().rposition(concerns).map(|k| spare.remove(k));
                let relation = stated.or_else(|| inflow_condition(cx, paired, &fields, relations, side));
                relations.extend(relation);
            }
        }
        surplus.append(&mut spare);
    }
    surplus
}

/// For the first of these fields whose value, or else whose slope, is still free at this end.
fn inflow_condition(
    cx: &mut Context,
    paired: &Paired,
    fields: &[usize],
    relations: &[Relation],
    side: Side,
) -> Option<Relation> {
    let held: Vec<_> = relations
        .iter()
        .filter_map(|own| partials(&cx.graph, &[own.residual]).into_iter().max_by_key(|end| (end.dt, end.dx)))
        .collect();
    let is_free = |&(field, dx): &(usize, u8)| {
        !held.iter().any(|end| (end.field, end.dx, end.side) == (field, dx, Some(side)))
    };
    let (field, dx) = (0..2).flat_map(|dx| fields.iter().map(move |&field| (field, dx))).find(is_free)?;
    let equation = paired.equations()[field];
    let inside = if dx == 0 { level_equation(cx, equation) } else { cx.graph.var(Var::slope(field)) };
    Some(Relation {
        residual: cx.at_end(inside, side),
        kind: RelationKind::Condition(side),
        span: equation.span,
    })
}
