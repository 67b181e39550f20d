//! Conditions that equate values and slopes at the two ends make the domain periodic.

use crate::diagnostic::Diagnostic;
use crate::model::algebra::{Partial, affine, partials};
use crate::model::reduce::context::Context;
use crate::model::reduce::definitions::expanded;
use crate::model::residual::{Constraint, Residual};
use crate::model::unknowns::Unknowns;
use crate::model::values::agree;
use crate::model::{FeatureKind, Origin};
use crate::symbolic::{Expr, Graph, Holds, Side};

/// Whether the domain is periodic. If so, the conditions that join its ends are removed.
pub fn join_ends(
    cx: &mut Context,
    unknowns: &Unknowns,
    equations: &[Residual],
    constraints: &mut Vec<Constraint>,
) -> Option<bool> {
    let joins: Vec<Option<Partial>> =
        constraints.iter().map(|constraint| join(&mut cx.graph, constraint.residual)).collect();
    let first_join = joins.iter().position(Option::is_some).map(|k| constraints[k].span);
    let span = match (cx.domain.is_declared_periodic, first_join) {
        (true, _) if cx.ends_move() => {
            let mistake = Diagnostic::at(cx.domain.span, "the ends of a periodic domain cannot move");
            let help = "leave out `periodic`, and write conditions that join the two ends";
            return cx.findings.fail(mistake.with_help(help));
        }
        (true, _) => cx.domain.span,
        (false, Some(span)) if !cx.ends_move() && are_periodic(cx, unknowns, equations, &joins) => span,
        _ => return Some(false),
    };
    cx.findings.note(FeatureKind::Periodic, span);
    let mut joins = joins.iter();
    constraints.retain(|_| joins.next().is_some_and(Option::is_none));
    Some(true)
}

/// The derivative that a condition equates at the two ends, if that is all it does.
fn join(graph: &mut Graph, residual: Expr) -> Option<Partial> {
    let [left, right] = partials(graph, &[residual])[..] else { return None };
    if right != (Partial { side: Some(Side::Right), ..left }) || left.dt > 0 {
        return None;
    }
    let atoms = [left, right].map(|partial| graph.var(partial.var()));
    let [a, rest] = affine(graph, residual, atoms[0], Holds::END)?;
    let [b, rest] = affine(graph, rest, atoms[1], Holds::END)?;
    let is_constant = !graph.holds(a, Holds::UNKNOWN | Holds::T);
    (is_constant && rest == Expr::ZERO && graph.add(a, b) == Expr::ZERO).then_some(left)
}

/// Every derivative below each field's highest must be joined. A periodic domain joins fluxes rather than slopes,
/// so the coefficient of the highest must also be the same at both ends.
fn are_periodic(
    cx: &mut Context,
    unknowns: &Unknowns,
    equations: &[Residual],
    joins: &[Option<Partial>],
) -> bool {
    let is_joined = |field, dx| joins.iter().flatten().any(|join| join.field == field && join.dx == dx);
    let ((residuals, held), fields) = (expanded(&mut cx.graph, equations), unknowns.fields());
    let order = |field| held.iter().flatten().filter(|p| p.field == field).map(|p| p.dx).max().unwrap_or(0);
    let needed: usize = (0..fields.len()).map(|field| usize::from(order(field))).sum();
    let is_complete = (0..fields.len()).all(|field| (0..order(field)).all(|dx| is_joined(field, dx)));
    // Conditions on `u_xx` join a potential without naming it, so then only their number tells.
    let are_enough = fields.iter().any(|field| matches!(field.origin, Origin::StandIn(_)))
        && joins.iter().flatten().count() >= needed;
    if !is_complete && !are_enough {
        return false;
    }
    residuals.iter().zip(&held).all(|(&residual, held)| {
        held.iter().filter(|p| p.dx > 0 && p.dx == order(p.field)).all(|highest| {
            let (coefficient, ends) = (cx.graph.derivative(residual, highest.var()), cx.domain.ends);
            cx.decide(move |params| {
                let [a, b] = params.across(coefficient, ends, [0.0, 1.0]);
                agree(a, b, a)
            })
        })
    })
}
