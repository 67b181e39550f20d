//! Higher derivatives in time, and rates under a space derivative, become added unknowns `v = u_t`.

use crate::diagnostic::Span;
use crate::model::algebra::{Partial, partials_of_kind, pending_terms};
use crate::model::reduce::definitions::expanded;
use crate::model::reduce::lost_jumps::Expansions;
use crate::model::reduce::velocity::Velocity;
use crate::model::residual::{Constraint, Residual};
use crate::model::unknowns::{Datum, Unknowns};
use crate::model::{Field, Global, GlobalKind, Origin};
use crate::symbolic::{Axis, Expr, Graph, Holds, Var};

/// The rates of the `bound` fields become fields too, since the equations that hold them determine something else.
pub fn lower(
    graph: &mut Graph,
    bound: &[usize],
    unknowns: &mut Unknowns,
    equations: &mut Vec<Residual>,
    constraints: &mut Vec<Constraint>,
    expansions: &mut Expansions,
) {
    let mut bound: Vec<_> = bound.iter().map(|&own| (Var::value(own), unknowns.fields()[own].span)).collect();
    while let Some((of, span)) = bound
        .pop()
        .or_else(|| field_needing_velocity(graph, unknowns, equations))
        .or_else(|| field_needing_acceleration(graph, equations))
        .or_else(|| scalar_needing_velocity(graph, equations, constraints))
    {
        let rate = of.differentiated(Axis::Time).unwrap_or(of);
        let (name, initial, origin) = (unknowns.name_of(rate), unknowns.datum(rate), Origin::Rate(of));
        let is_field = matches!(of, Var::Field { .. });
        let velocity =
            Velocity::new(of, if is_field { unknowns.fields().len() } else { unknowns.globals().len() });
        unknowns.rewrite_with(equations, constraints, |_, expr, span| {
            for stored in velocity.storages(graph, expr) {
                expansions.note(graph, stored, Axis::Time, span);
            }
            velocity.apply(graph, expr)
        });
        unknowns.replace_data(|datum| {
            (datum.of != rate).then(|| Datum { of: velocity.rename(datum.of).unwrap_or(datum.of), ..datum })
        });
        let rate = graph.var(rate);
        if is_field {
            let value = graph.var(Var::value(unknowns.add_field(Field { name, origin, initial, span })));
            equations.push(Residual { value: graph.sub(value, rate), span });
        } else {
            let kind = GlobalKind::Scalar { initial };
            let value = graph.var(unknowns.add_global(Global { name, origin, kind, span }));
            constraints.push(Constraint::new(graph.sub(rate, value), None, span));
        }
    }
}

/// `u_xxt` alone needs none: it is the rate of an added `u_xx`, unless that has no initial value.
fn field_needing_velocity(graph: &Graph, unknowns: &Unknowns, equations: &[Residual]) -> Option<(Var, Span)> {
    equations.iter().find_map(|equation| {
        let has_smooth_data = |field: usize| {
            unknowns.fields()[field].initial.is_some_and(|data| !graph.holds(data, Holds::SWITCH))
        };
        let is_high =
            |p: &Partial| p.dt > 1 || p.dt == 1 && p.dx > 0 && (p.dx % 2 == 1 || !has_smooth_data(p.field));
        let rates = |roots: &[Expr]| partials_of_kind(graph, roots, Holds::RATE);
        let fluxes: Vec<Expr> =
            pending_terms(graph, equation.value, Axis::Space).iter().map(|term| term.1).collect();
        let partial = rates(&[equation.value]).find(is_high).or_else(|| rates(&fluxes).next())?;
        Some((Var::value(partial.field), equation.span))
    })
}

/// In `u_t = v`, `v_t = u_xx + v_xxt` the two second derivatives are one flux, and take one condition at each end.
fn field_needing_acceleration(graph: &mut Graph, equations: &[Residual]) -> Option<(Var, Span)> {
    equations.iter().find_map(|equation| {
        let mixed = partials_of_kind(graph, &[equation.value], Holds::RATE).find(|p| p.dx > 1)?;
        let (whole, held) = (graph.expand(equation.value), expanded(graph, equations).1);
        let follows = |field: usize| {
            let gives_rate = |own: &Vec<Partial>| own.iter().any(|p| p.field == field && p.dt > 0);
            let is_plain = |own: &Vec<Partial>| {
                own.iter().all(|p| p.dx == 0) && own.iter().any(|p| p.field == mixed.field)
            };
            held.iter().any(|own| gives_rate(own) && is_plain(own))
        };
        let mut slopes = partials_of_kind(graph, &[whole], Holds::SLOPE);
        let is_joined = slopes.any(|p| p.dx > 1 && p.field != mixed.field && follows(p.field));
        is_joined.then_some((Var::value(mixed.field), equation.span))
    })
}

fn scalar_needing_velocity(
    graph: &Graph,
    equations: &[Residual],
    constraints: &[Constraint],
) -> Option<(Var, Span)> {
    let sources = equations.iter().map(|equation| (equation.value, equation.span));
    let mut all = constraints.iter().map(|constraint| (constraint.residual, constraint.span)).chain(sources);
    all.find_map(|(expr, span)| {
        graph.variables(&[expr], Holds::GLOBAL).into_iter().find_map(|var| match var {
            Var::Global { index, dt: 2.. } => Some((Var::global(index.into()), span)),
            _ => None,
        })
    })
}
