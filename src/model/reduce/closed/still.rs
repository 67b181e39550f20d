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
use crate::symbolic::{Axis, Expr, Graph, Holds, Var};

/// The constraints, with those on such fields dropped or moved to their velocities.
pub fn settle(cx: &mut Context, paired: &Paired) -> Vec<Constraint> {
    let (unknowns, sloped, equations) = (paired.unknowns(), paired.sloped(), paired.equations());
    let mut constraints = paired.constraints().to_vec();
    let is_still = |&field: &usize| {
        equations[field].flux == Expr::ZERO && !cx.graph.holds(equations[field].source, Holds::SLOPE)
    };
    let mut still: Vec<usize> = paired.fields_of_kind(EquationKind::Evolving).filter(is_still).collect();
    let mut rates = vec![None; equations.len()];
    still.iter().for_each(|&field| rates[field] = Rate::of(cx, equations, field));
    // Its velocity, that one's, and so on. A condition is handed along them.
    let chain = |field: usize| {
        let all = std::iter::successors(rates[field], |rate: &Rate| rates[rate.velocity]).take(rates.len());
        all.map(|rate| rate.velocity).take_while(move |&other| other != field)
    };
    still.sort_by_cached_key(|&field| std::cmp::Reverse(chain(field).count()));
    let is_sloped = |field| sloped.contains(&Some(field));
    for field in still {
        let leads_to_slope = chain(field).any(is_sloped);
        match (is_sloped(field), rates[field]) {
            (false, Some(rate)) if leads_to_slope => {
                drop_conditions(cx, unknowns, &mut constraints, field, Some(rate.velocity));
                move_conditions(cx, paired, &mut constraints, rate, false);
            }
            // As in `u_t = v`, `v = f - u*u_x`.
            (false, Some(Rate { velocity, .. }))
                if paired.kind(velocity) == EquationKind::Pointwise
                    && cx
                        .graph
                        .variables(&[equations[velocity].source], Holds::SLOPE)
                        .contains(&Var::slope(field)) => {}
            (false, _) => drop_conditions(cx, unknowns, &mut constraints, field, None),
            (true, Some(rate @ Rate { velocity, .. }))
                if !is_sloped(velocity) && (sloped[velocity].is_some() || leads_to_slope) =>
            {
                if sloped[velocity] == Some(field) {
                    drop_conditions(cx, unknowns, &mut constraints, field, Some(velocity));
                }
                move_conditions(cx, paired, &mut constraints, rate, true);
            }
            (true, _) => {}
        }
    }
    constraints
}

/// An equation `u_t = factor*v`, with a constant factor on either side.
#[derive(Clone, Copy)]
pub struct Rate {
    pub field: usize,
    pub velocity: usize,
    pub factor: Expr,
}

impl Rate {
    pub fn of(cx: &mut Context, equations: &[Equation], field: usize) -> Option<Self> {
        let Equation { storage, flux: Expr::ZERO, source, .. } = equations[field] else { return None };
        let mut multiple = |expr| {
            let [Partial { field, dx: 0, dt: 0, .. }] = partials(&cx.graph, &[expr])[..] else { return None };
            let value = cx.graph.var(Var::value(field));
            let [factor, rest] = affine(&mut cx.graph, expr, value, Holds::FIELD)?;
            let is_constant = !cx.graph.holds(factor, Holds::X | Holds::T | Holds::UNKNOWN);
            (is_constant && rest == Expr::ZERO).then_some((field, factor))
        };
        let ((stored, capacity), (velocity, gain)) = (multiple(storage)?, multiple(source)?);
        let factor = cx.graph.div(gain, capacity);
        let is_rate = stored == field && velocity != field && (factor == Expr::ONE || cx.keeps_sign(factor));
        is_rate.then_some(Self { field, velocity, factor })
    }

    /// Writes the rates of the field by its velocity.
    fn substitute(self, graph: &mut Graph, expr: Expr) -> Expr {
        let velocity = Velocity::new(Var::value(self.field), self.velocity);
        graph.substitute(expr, Holds::RATE, |graph, var| {
            let value = graph.var(velocity.rename(var)?);
            Some(graph.mul(self.factor, value))
        })
    }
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
    paired: &Paired,
    constraints: &mut [Constraint],
    rate: Rate,
    is_optional: bool,
) {
    let (unknowns, field) = (paired.unknowns(), rate.field);
    let all = partials(&cx.graph, &constraints.iter().map(|own| own.residual).collect::<Vec<_>>());
    for constraint in constraints {
        let residual = constraint.residual;
        let held = partials(&cx.graph, &[residual]);
        let is_on_field = !held.is_empty() && held.iter().all(|end| end.field == field);
        let holds_added =
            || cx.graph.variables(&[residual], Holds::GLOBAL).into_iter().any(|var| unknowns.is_added(var));
        if !is_on_field || cx.graph.holds(residual, Holds::RATE) || holds_added() {
            continue;
        }
        // A moving end sweeps over the field, which may need this value beside its velocity's condition.
        let has_own = |end: &Partial| all.iter().any(|p| p.field == rate.velocity && p.side == end.side);
        if !is_optional && cx.ends_move() && held.iter().all(has_own) {
            continue;
        }
        if is_optional && !loses_nothing_as_a_rate(cx, unknowns, residual) {
            continue;
        }
        let jumps = if is_optional { Vec::new() } else { jumps(cx, unknowns, *constraint) };
        // A velocity without a rate can take the impulse of a jump, as when a rod with lateral inertia is struck.
        let takes_impulse =
            paired.kind(rate.velocity) != EquationKind::Evolving && !cx.graph.holds(residual, Holds::SLOPE);
        if jumps.is_empty() || !takes_impulse {
            jumps.into_iter().for_each(|mistake| cx.findings.add(mistake));
            let changed = cx.domain.rate_at_ends(&mut cx.graph, residual);
            constraint.residual = rate.substitute(&mut cx.graph, changed);
        }
    }
}

/// Whether a condition on values holds at the start, and never jumps.
fn loses_nothing_as_a_rate(cx: &mut Context, unknowns: &Unknowns, residual: Expr) -> bool {
    !cx.graph.holds(residual, Holds::SLOPE | Holds::GLOBAL)
        && start::surely_holds(cx, unknowns, residual)
        && cx.is_continuous(unknowns, residual, Axis::Time)
}

/// The mistakes of a condition that asks for a jump.
fn jumps(
    cx: &mut Context,
    unknowns: &Unknowns,
    Constraint { residual, span, .. }: Constraint,
) -> Vec<Diagnostic> {
    let mistake = |message: &str, cure: &str| {
        Diagnostic::at(span, message).with_help(format!("this field cannot change in an instant: {cure}"))
    };
    let in_time = !cx.is_continuous(unknowns, residual, Axis::Time);
    let at_start = start::surely_fails(cx, unknowns, residual);
    let mistakes = [
        in_time.then(|| mistake("this condition jumps in time", "use a short ramp")),
        at_start.then(|| {
            mistake("this condition disagrees with the initial data", "make them agree at the start")
        }),
    ];
    mistakes.into_iter().flatten().collect()
}
