//! Moves time derivatives into the storage, and turns each equation the way that solvers expect.

use super::EquationKind;
use crate::model::algebra::{Partial, affine, looks_negative, partials, partials_of_kind, pending_terms};
use crate::model::reduce::context::Context;
use crate::model::reduce::first_order::Balance;
use crate::model::reduce::lost_jumps::Expansions;
use crate::model::reduce::product::Product;
use crate::model::residual::Rewrite;
use crate::model::{Equation, FeatureKind};
use crate::symbolic::{Axis, Expr, Graph, Holds, Var};

/// The standard form of the balance that determines `field`.
pub fn collect(
    cx: &mut Context,
    balance: Balance,
    field: usize,
    kind: EquationKind,
    sloped: Option<usize>,
    expansions: &mut Expansions,
) -> Equation {
    let (mut equation, own_factor) = store_rates(cx, balance, field, expansions);
    let graph = &mut cx.graph;
    let is_reversed = match (own_factor, kind) {
        (Some(factor), EquationKind::Evolving) => !looks_negative(graph, factor),
        _ => is_reversed(graph, equation, field, kind, sloped),
    };
    if is_reversed {
        equation.rewrite(|part, _| graph.neg(part));
    }
    equation
}

/// Stores each `c*(h)_t` and `c*u_t` whose `c` is fixed. It also gives the `c` of the equation's own field.
fn store_rates(
    cx: &mut Context,
    balance: Balance,
    field: usize,
    expansions: &mut Expansions,
) -> (Equation, Option<Expr>) {
    let Balance { flux, rest: mut source, span } = balance;
    let (mut storage, mut own_factor) = (Expr::ZERO, None);
    let mut terms = pending_terms(&cx.graph, source, Axis::Time);
    for rate in partials_of_kind(&cx.graph, &[source], Holds::RATE) {
        terms.push((cx.graph.var(rate.var()), cx.graph.var(Partial { dt: 0, ..rate }.var())));
    }
    for (atom, stored) in terms {
        let graph = &mut cx.graph;
        let Some([factor, rest]) = affine(graph, source, atom, Holds::PENDING | Holds::RATE) else {
            cx.note_term(FeatureKind::NonlinearRate, span, atom);
            continue;
        };
        if graph.variables(&[stored], Holds::FIELD).contains(&Var::value(field)) {
            own_factor.get_or_insert(factor);
        }
        if graph.holds(factor, Holds::RATE) && partials(graph, &[factor]).iter().any(|p| p.dt > 0) {
            cx.note_term(FeatureKind::NonlinearRate, span, atom);
        } else if !graph.holds(factor, Holds::T | Holds::UNKNOWN) {
            let factor =
                if graph.holds(factor, Holds::X) { Product::of(graph, factor).value(graph) } else { factor };
            let amount = graph.mul(factor, stored);
            (storage, source) = (graph.sub(storage, amount), rest);
        }
    }
    expansions.note_pending(&cx.graph, source, Axis::Time, span);
    (Equation { storage, flux, source: cx.graph.expand(source), span }, own_factor)
}

/// Without a rate, an equation should read `0 = (D*u_x)_x + ...`, `0 = u_x + ...` or `0 = ... - u`.
fn is_reversed(
    graph: &mut Graph,
    equation: Equation,
    field: usize,
    kind: EquationKind,
    sloped: Option<usize>,
) -> bool {
    let (part, var, wants_negative) = match (sloped, kind) {
        (Some(sloped), _) => (equation.flux, Var::slope(sloped), false),
        (None, EquationKind::FirstOrder) => (equation.source, Var::slope(field), false),
        (None, EquationKind::Evolving) => (equation.source, Var::rate(field), true),
        (None, _) => (equation.source, Var::value(field), true),
    };
    let coefficient = graph.derivative(part, var);
    looks_negative(graph, coefficient) != wants_negative
}
