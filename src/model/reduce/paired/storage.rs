//! Moves time derivatives into the storage, and turns each equation the way that solvers expect.

use super::{EquationKind, enthalpy};
use crate::model::algebra::{Partial, affine, looks_negative, partials, partials_of_kind, pending_terms};
use crate::model::reduce::context::Context;
use crate::model::reduce::first_order::Balance;
use crate::model::reduce::lost_jumps::Expansions;
use crate::model::reduce::product::Product;
use crate::model::residual::Rewrite;
use crate::model::unknowns::Unknowns;
use crate::model::{Equation, FeatureKind, SAMPLES};
use crate::symbolic::{Axis, Expr, Holds, Var};

/// The standard form of the balance that determines `field`.
pub fn collect(
    cx: &mut Context,
    unknowns: &Unknowns,
    balance: Balance,
    field: usize,
    kind: EquationKind,
    sloped: Option<usize>,
    expansions: &mut Expansions,
) -> Equation {
    let (mut equation, own_factor) = store_rates(cx, balance, field, expansions);
    let graph = &mut cx.graph;
    // It should read `c*u_t = ...`, `0 = (D*u_x)_x + ...`, `0 = u_x + ...` or `0 = ... - k*u`, with these positive.
    let leading = match (kind, sloped) {
        (EquationKind::Evolving, _) => equation.capacity(graph, field),
        (_, Some(sloped)) => graph.derivative(equation.flux, Var::slope(sloped)),
        (EquationKind::FirstOrder, None) => graph.derivative(equation.source, Var::slope(field)),
        (_, None) => {
            let factor = graph.derivative(equation.source, Var::value(field));
            graph.neg(factor)
        }
    };
    let looks_reversed = match (own_factor, kind, sloped) {
        (Some(factor), EquationKind::Evolving, _) => !looks_negative(graph, factor),
        _ => looks_negative(graph, leading),
    };
    if is_negative(cx, unknowns, leading, looks_reversed) {
        equation.rewrite(|part, _| cx.graph.neg(part));
    }
    equation
}

/// Stores each `c*(h)_t` and `c*u_t` whose `c` is fixed, or is piecewise in `u`. It also gives the `c` of the equation's own field.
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
        } else if stored == graph.var(Var::value(field))
            && let Some(amount) = enthalpy::of(graph, factor, Var::value(field))
        {
            (storage, source) = (graph.sub(storage, amount), rest);
        }
    }
    expansions.note_pending(&cx.graph, source, Axis::Time, span);
    (Equation { storage, flux, source: cx.graph.expand(source), span }, own_factor)
}

/// The sign at the start, wherever the minus stands; or, if the data do not tell, that which it `looks` to have.
fn is_negative(cx: &mut Context, unknowns: &Unknowns, factor: Expr, looks: bool) -> bool {
    let is_guessed = cx.domain.time.is_none() && cx.graph.holds(factor, Holds::UNKNOWN);
    let Some(factor) = cx.at_start(unknowns, factor).filter(|_| !is_guessed) else { return looks };
    let ends = cx.domain.ends;
    let judge = move |value: f64| if value.abs() > 0.0 { value < 0.0 } else { looks };
    cx.graph.as_number(factor).map(judge).unwrap_or_else(|| {
        cx.decide(move |params| judge(params.across(factor, ends, [SAMPLES[SAMPLES.len() / 2]])[0]))
    })
}
