//! Conditions on a field whose equation has no space derivative.
//!
//! Such a field takes none. But in `u_t = v`, `v_t = u_xx` a condition on either `u` or `v` serves the pair,
//! and people who come from solvers that want one for every field write more than that.

use super::start;
use crate::diagnostic::Diagnostic;
use crate::model::Equation;
use crate::model::algebra::{Partial, affine, partials};
use crate::model::reduce::context::Context;
use crate::model::reduce::paired::{EquationKind, Paired};
use crate::model::reduce::velocity::Velocity;
use crate::model::residual::Constraint;
use crate::model::unknowns::Unknowns;
use crate::symbolic::{Axis, Expr, Graph, Holds, Node, Var};

/// The constraints, with those on such fields dropped or moved to their velocities.
pub fn settle(cx: &mut Context, paired: &Paired) -> Vec<Constraint> {
    let (unknowns, sloped, mut constraints) =
        (paired.unknowns(), paired.sloped(), paired.constraints().to_vec());
    for field in paired.fields_of_kind(EquationKind::Evolving) {
        let Equation { flux, source, .. } = paired.equations()[field];
        if flux != Expr::ZERO || cx.graph.holds(source, Holds::SLOPE) {
            continue;
        }
        let is_sloped = |field| sloped.contains(&Some(field));
        match (is_sloped(field), velocity_of(&cx.graph, paired.equations(), field)) {
            (false, Some(velocity)) if is_sloped(velocity) => {
                drop_conditions(cx, unknowns, &mut constraints, field, Some(velocity));
                move_conditions(cx, unknowns, &mut constraints, [field, velocity], false);
            }
            (false, _) => drop_conditions(cx, unknowns, &mut constraints, field, None),
            (true, Some(velocity)) if !is_sloped(velocity) && sloped[velocity].is_some() => {
                if sloped[velocity] == Some(field) {
                    drop_conditions(cx, unknowns, &mut constraints, field, Some(velocity));
                }
                move_conditions(cx, unknowns, &mut constraints, [field, velocity], true);
            }
            (true, _) => {}
        }
    }
    constraints
}

/// The `v` of an equation `u_t = v`.
pub fn velocity_of(graph: &Graph, equations: &[Equation], field: usize) -> Option<usize> {
    let Equation { storage, flux, source, .. } = equations[field];
    let Node::Var(Var::Field { index, dx: 0, dt: 0 }) = graph.node(source) else { return None };
    let is_plain = flux == Expr::ZERO && graph.node(storage) == Node::Var(Var::value(field));
    is_plain.then_some(index.into())
}

/// Drops the plain conditions on `field`. If it forms a pair, only those at an end where its `partner` has one.
fn drop_conditions(
    cx: &mut Context,
    unknowns: &Unknowns,
    constraints: &mut Vec<Constraint>,
    field: usize,
    partner: Option<usize>,
) {
    // A moving end sweeps over the field, which may then need a value there.
    if cx.ends_move() {
        return;
    }
    let residuals: Vec<Expr> = constraints.iter().map(|constraint| constraint.residual).collect();
    let held = partials(&cx.graph, &residuals);
    let is_spare = |end: Partial| {
        let has_condition = |partner| held.iter().any(|p| p.field == partner && p.side == end.side);
        end.field == field && partner.is_none_or(has_condition)
    };
    constraints.retain(|&constraint| {
        let spare = plainly_fixed(&mut cx.graph, constraint.residual).filter(|&end| is_spare(end));
        spare.inspect(|&end| explain_drop(cx, unknowns, constraint, end)).is_none()
    });
}

/// The value that a condition gives outright, or the slope that it sets to zero.
pub fn plainly_fixed(graph: &mut Graph, residual: Expr) -> Option<Partial> {
    let [end] = partials(graph, &[residual])[..] else { return None };
    let atom = graph.var(end.var());
    let [_, rest] = affine(graph, residual, atom, Holds::END)?;
    let is_plain = end.dx == 0 || rest == Expr::ZERO;
    (is_plain && !graph.holds(residual, Holds::GLOBAL | Holds::RATE)).then_some(end)
}

/// A warning, and a mistake too if the field would not meet the condition by itself.
fn explain_drop(
    cx: &mut Context,
    unknowns: &Unknowns,
    Constraint { residual, span, .. }: Constraint,
    end: Partial,
) {
    let name = &unknowns.fields()[end.field].name;
    let why = format!("the equation of `{name}` has no space derivative, so it takes no boundary condition");
    cx.findings
        .warn(Diagnostic::at(span, format!("this condition is ignored: {why}")).with_help("remove it"));
    if end.dx == 0 && (cx.graph.holds(residual, Holds::T) || start::surely_fails(cx, unknowns, residual)) {
        let help = "remove this one; to set the value there, change the initial data";
        cx.findings.add(Diagnostic::at(span, why).with_help(help));
    }
}

/// Replaces conditions on `u` alone by their rates. In `u_tt = u_xx + u_xxt` that must be, as it is
/// `u_t` that diffuses. In `u_tt = u_xx` it `is_optional`, but spares the solver a constraint of index 3.
fn move_conditions(
    cx: &mut Context,
    unknowns: &Unknowns,
    constraints: &mut [Constraint],
    [field, velocity]: [usize; 2],
    is_optional: bool,
) {
    let velocity = Velocity::new(Var::value(field), velocity);
    for constraint in constraints {
        let residual = constraint.residual;
        let held = partials(&cx.graph, &[residual]);
        let is_on_field = !held.is_empty() && held.iter().all(|end| end.field == field);
        let holds_added =
            || cx.graph.variables(&[residual], Holds::GLOBAL).into_iter().any(|var| unknowns.is_added(var));
        if !is_on_field || cx.graph.holds(residual, Holds::RATE) || holds_added() {
            continue;
        }
        if !is_optional {
            check_continuity(cx, unknowns, *constraint);
        } else if !loses_nothing_as_a_rate(cx, unknowns, residual) {
            continue;
        }
        let rate = cx.domain.rate_at_ends(&mut cx.graph, residual);
        constraint.residual = velocity.apply(&mut cx.graph, rate);
    }
}

/// Whether a condition on values holds at the start, and never jumps.
fn loses_nothing_as_a_rate(cx: &mut Context, unknowns: &Unknowns, residual: Expr) -> bool {
    !cx.graph.holds(residual, Holds::SLOPE | Holds::GLOBAL)
        && start::surely_holds(cx, unknowns, residual)
        && cx.is_continuous(unknowns, residual, Axis::Time)
}

fn check_continuity(cx: &mut Context, unknowns: &Unknowns, Constraint { residual, span, .. }: Constraint) {
    let mistake = |message: &str, cure: &str| {
        Diagnostic::at(span, message).with_help(format!("this field cannot change in an instant: {cure}"))
    };
    if !cx.is_continuous(unknowns, residual, Axis::Time) {
        cx.findings.add(mistake("this condition jumps in time", "use a short ramp"));
    }
    if start::surely_fails(cx, unknowns, residual) {
        cx.findings
            .add(mistake("this condition disagrees with the initial data", "make them agree at the start"));
    }
}
