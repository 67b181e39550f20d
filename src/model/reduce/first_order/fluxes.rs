//! Splits an equation into a flux and the rest.
//!
//! A term `a*(F)_x` is `(a*F)_x - a_x*F` if `a` is smooth. Before that, the equation is divided by what
//! the user moved in front of the leading flux, so that `(r^2*u_r)_r/r^2` stays a conservation law.

use super::Balance;
use crate::model::algebra::{
    Partial, affine, jumps, looks_negative, partials, partials_of_kind, pending_terms, space_order,
};
use crate::model::reduce::added::stand_in;
use crate::model::reduce::context::Context;
use crate::model::reduce::lost_jumps::Expansions;
use crate::model::reduce::product::Product;
use crate::model::residual::Residual;
use crate::model::unknowns::Unknowns;
use crate::symbolic::{Axis, Expr, Graph, Holds, Node, Var};

/// `factor*(flux)_x`
#[derive(Clone, Copy)]
struct Divergence {
    factor: Expr,
    flux: Expr,
    /// Whether the user wrote it so, and not as `a*u_xx`.
    is_written: bool,
}

const VARIES: Holds = Holds::X.with(Holds::FIELD);

/// The balances of these equations, and after them those of any fields that it adds.
pub fn split_all(
    cx: &mut Context,
    unknowns: &mut Unknowns,
    equations: &[Residual],
    expansions: &mut Expansions,
) -> Vec<Balance> {
    let mut added = Vec::new();
    let balance = |&equation: &Residual| match first_order_form(cx, unknowns, &mut added, equation) {
        Some(value) => Balance::without_flux(Residual { value, ..equation }),
        None => split(cx, equation, expansions),
    };
    let mut balances: Vec<Balance> = equations.iter().map(balance).collect();
    balances.extend(added.into_iter().map(Balance::without_flux));
    balances
}

fn split(cx: &mut Context, equation: Residual, expansions: &mut Expansions) -> Balance {
    let (terms, others) = divergences(&mut cx.graph, equation, expansions);
    let leading = terms.iter().rev().max_by_key(|term| (space_order(&cx.graph, term.flux), term.is_written));
    let divisor = leading.map(|&term| divisor(cx, term)).unwrap_or_default();
    let (graph, span) = (&mut cx.graph, equation.span);
    let (mut flux, mut rest) = (Expr::ZERO, divided(graph, others, &divisor));
    for term in terms {
        let factor = divided(graph, term.factor, &divisor);
        if graph.holds(factor, Holds::SLOPE) || jumps(graph, factor, VARIES) {
            let derivative = graph.total_derivative(term.flux, Axis::Space);
            let product = graph.mul(factor, derivative);
            rest = graph.add(rest, product);
            expansions.note(graph, term.flux, Axis::Space, span);
        } else {
            let slope = graph.total_derivative(factor, Axis::Space);
            let (carried, left_over) = (graph.mul(factor, term.flux), graph.mul(slope, term.flux));
            (flux, rest) = (graph.add(flux, carried), graph.sub(rest, left_over));
            expansions.note_kept_flux(graph, term.flux);
        }
    }
    Balance { flux, rest, span }
}

/// An equation of odd order without a rate ends as one of first order, which wants no flux yet.
fn first_order_form(
    cx: &mut Context,
    unknowns: &mut Unknowns,
    added: &mut Vec<Residual>,
    Residual { value: whole, span }: Residual,
) -> Option<Expr> {
    let has_rate = |graph: &Graph, expr| partials(graph, &[expr]).iter().any(|partial| partial.dt > 0);
    if has_rate(&cx.graph, whole) {
        return None;
    }
    let expanded = cx.graph.expand(whole);
    if has_rate(&cx.graph, expanded) || space_order(&cx.graph, expanded).is_multiple_of(2) {
        return None;
    }
    // In `(eps*E)_x = rho` across layers it is `eps*E` that is continuous, so that gets a field.
    let mut value = whole;
    for (term, flux) in pending_terms(&cx.graph, whole, Axis::Space) {
        if jumps(&cx.graph, flux, Holds::X) {
            let (field, node) = (stand_in(cx, unknowns, added, flux, span), cx.graph.node(term));
            let slope = cx.graph.var(Var::slope(field));
            value = cx.graph.rewrite(value, Holds::PENDING, |_, found| (found == node).then_some(slope));
        }
    }
    Some(cx.graph.expand(value))
}

/// The terms that are linear in a written flux or in a second or higher derivative, and the rest.
fn divergences(
    graph: &mut Graph,
    Residual { value: whole, span }: Residual,
    expansions: &mut Expansions,
) -> (Vec<Divergence>, Expr) {
    let (mut terms, mut rest) = (Vec::new(), whole);
    for (atom, flux) in pending_terms(graph, whole, Axis::Space) {
        terms.extend(take(graph, &mut rest, atom).map(|factor| Divergence {
            factor,
            flux,
            is_written: true,
        }));
    }
    expansions.note_pending(graph, rest, Axis::Space, span);
    rest = graph.rewrite(rest, Holds::PENDING, |graph, node| match node {
        Node::Pending(Axis::Space, inner) => Some(graph.total_derivative(inner, Axis::Space)),
        _ => None,
    });
    let slopes = partials_of_kind(graph, &[rest], Holds::SLOPE);
    for partial in slopes.filter(|partial| partial.dx > 1 && partial.dt == 0) {
        let atom = graph.var(partial.var());
        let flux = graph.var(Partial { dx: partial.dx - 1, ..partial }.var());
        terms.extend(take(graph, &mut rest, atom).map(|factor| Divergence {
            factor,
            flux,
            is_written: false,
        }));
    }
    (terms, rest)
}

/// Removes the term that is linear in `atom`, and gives its factor, if that is of lower order.
fn take(graph: &mut Graph, sum: &mut Expr, atom: Expr) -> Option<Expr> {
    let kinds = if graph.holds(atom, Holds::PENDING) { Holds::PENDING } else { Holds::SLOPE };
    let [factor, rest] = affine(graph, *sum, atom, kinds)?;
    let is_lower = |partial: &Partial| partial.dx < 2 && partial.dt == 0;
    if graph.holds(factor, Holds::PENDING) || !partials(graph, &[factor]).iter().all(is_lower) {
        return None;
    }
    *sum = rest;
    Some(factor)
}

/// The factors of the leading term that must not, or should not, go inside its derivative.
fn divisor(cx: &mut Context, term: Divergence) -> Product {
    if !cx.graph.holds(term.factor, VARIES) {
        return Product::default();
    }
    let mut powers = Product::of(&mut cx.graph, term.factor).powers;
    powers.retain(|&(base, exponent)| {
        let graph = &cx.graph;
        let is_below = looks_negative(graph, exponent);
        match () {
            _ if !graph.holds(base, VARIES) => false,
            _ if graph.holds(base, Holds::SLOPE) => is_below,
            _ if jumps(graph, base, VARIES) => is_below || cx.keeps_sign(base),
            _ if !term.is_written => false,
            // An exponent such as `1 - d` may be negative too.
            _ if is_below || graph.as_number(exponent).is_none() && !graph.holds(base, Holds::UNKNOWN) => {
                true
            }
            _ => !graph.holds(base, Holds::UNKNOWN) && cx.keeps_sign(base),
        }
    });
    Product::from_powers(powers)
}

fn divided(graph: &mut Graph, expr: Expr, divisor: &Product) -> Expr {
    if divisor.powers.is_empty() {
        return expr;
    }
    Product::of(graph, expr).over(graph, divisor).value(graph)
}
