//! The fields and globals that the reduction adds.

use super::context::Context;
use crate::diagnostic::Span;
use crate::model::algebra::Partial;
use crate::model::residual::Residual;
use crate::model::unknowns::Unknowns;
use crate::model::{Field, Global, GlobalKind, Origin, Probe};
use crate::symbolic::{Expr, Var};

pub fn known_stand_in(unknowns: &Unknowns, expr: Expr) -> Option<usize> {
    unknowns.fields().iter().position(|field| field.origin == Origin::StandIn(expr))
}

/// A field without a time derivative that equals `expr`. If it is new, its equation joins `equations`.
pub fn stand_in(
    cx: &mut Context,
    unknowns: &mut Unknowns,
    equations: &mut Vec<Residual>,
    expr: Expr,
    span: Span,
) -> usize {
    if let Some(known) = known_stand_in(unknowns, expr) {
        return known;
    }
    let (name, initial) = (cx.label(unknowns, expr), cx.at_start(unknowns, expr));
    let field = unknowns.add_field(Field { name, origin: Origin::StandIn(expr), initial, span });
    let value = cx.graph.var(Var::value(field));
    equations.push(Residual { value: cx.graph.sub(expr, value), span });
    field
}

/// The global that is a field's value or slope at a place. `partial` must be no higher derivative.
pub fn probe(cx: &mut Context, unknowns: &mut Unknowns, partial: Partial, place: Probe, span: Span) -> Expr {
    let kind = GlobalKind::Point { field: partial.field, dx: partial.dx, place };
    point(cx, unknowns, kind, (partial, place), span)
}

/// The same for any derivative: a higher one gets a [`stand_in`] first.
pub fn probe_any(
    cx: &mut Context,
    unknowns: &mut Unknowns,
    equations: &mut Vec<Residual>,
    partial: Partial,
    place: Probe,
    span: Span,
) -> Expr {
    if partial.dx <= 1 && partial.dt == 0 {
        return probe(cx, unknowns, partial, place, span);
    }
    let inside = cx.graph.var(Partial { side: None, ..partial }.var());
    let field = stand_in(cx, unknowns, equations, inside, span);
    point(cx, unknowns, GlobalKind::Point { field, dx: 0, place }, (partial, place), span)
}

/// A new one is named after the derivative and the place.
fn point(
    cx: &mut Context,
    unknowns: &mut Unknowns,
    kind: GlobalKind,
    (partial, place): (Partial, Probe),
    span: Span,
) -> Expr {
    if let Some(known) = unknowns.globals().iter().position(|global| global.kind == kind) {
        return cx.graph.var(Var::global(known));
    }
    let name = match place {
        Probe::At(place) => cx.name_at(unknowns, partial.var(), &cx.place_label(unknowns, place)),
        Probe::Highest => format!("maximum({})", unknowns.name_of(partial.var())),
        Probe::Lowest => format!("minimum({})", unknowns.name_of(partial.var())),
    };
    cx.graph.var(unknowns.add_global(Global { name, origin: Origin::NonLocal, kind, span }))
}
