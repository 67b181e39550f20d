//! A point source is a jump in the flux: `q*delta(x - a)` is `(q(a)*step(x - a))_x`. The mesh has a node on every such
//! jump, so the weak form is exact.

use super::Balance;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::Probe;
use crate::model::algebra::{Partial, partials, replace};
use crate::model::deltas::{self, Delta};
use crate::model::reduce::added::probe;
use crate::model::reduce::context::Context;
use crate::model::unknowns::Unknowns;
use crate::model::values::agree;
use crate::symbolic::{Axis, Binary, Expr, Holds, Side, Unary, Var};

/// Leaves the impulses, and the sources at the ends.
pub fn move_into_flux(
    cx: &mut Context,
    unknowns: &mut Unknowns,
    balance: &mut Balance,
    is_periodic: bool,
) -> Result<(), Diagnostic> {
    let span = balance.span;
    if cx.graph.holds(balance.flux, Holds::DELTA) {
        return Err(deltas::misplaced(span));
    }
    let lasting = deltas::terms(&mut cx.graph, cx.deltas, balance.rest, Axis::Time, span)?.rest;
    for (delta, factor) in deltas::terms(&mut cx.graph, cx.deltas, lasting, Axis::Space, span)?.factors {
        if !cx.graph.holds(balance.flux, Holds::SLOPE) {
            return Err(makes_a_jump(deltas::within(delta, span)));
        }
        let strength = strength(cx, unknowns, factor, delta, span)?;
        if !is_periodic && end_at(cx, delta.at).is_some() {
            continue;
        }
        if let Err(warning) = cx
            .check_inside(unknowns, delta.at, || deltas::within(delta, span))
            .or_else(|outside| if is_periodic { Ok(()) } else { Err(outside) })
        {
            cx.findings.warn(warning);
        }
        let (graph, [left, right]) = (&mut cx.graph, cx.domain.ends);
        let (x, length) = (graph.var(Var::X), graph.sub(right, left));
        let distance = graph.sub(x, delta.at);
        // On a ring the flux must come back to its value, so it is a sawtooth, whose slope a uniform source makes up for.
        let [shape, mean] = if is_periodic {
            let wrapped = graph.binary(Binary::Mod, distance, length);
            let tooth = graph.div(wrapped, length);
            [graph.neg(tooth), graph.div(strength, length)]
        } else {
            [graph.unary(Unary::Step, distance), Expr::ZERO]
        };
        let jump = graph.mul(strength, shape);
        balance.flux = graph.add(balance.flux, jump);
        balance.rest = without_lasting(cx, balance.rest, delta, span)?;
        balance.rest = cx.graph.add(balance.rest, mean);
    }
    Ok(())
}

/// The sum without this delta, except where it multiplies one in time.
fn without_lasting(cx: &mut Context, sum: Expr, delta: Delta, span: Span) -> Result<Expr, Diagnostic> {
    let (graph, all) = (&mut cx.graph, cx.deltas);
    let symbol = |delta: Delta| {
        Var::Delta(all.iter().position(|own| (own.axis, own.at) == (delta.axis, delta.at)).unwrap_or(0) as u16)
    };
    let terms = deltas::terms(graph, all, sum, Axis::Time, span)?;
    let lasting = replace(graph, terms.rest, symbol(delta), Expr::ZERO);
    Ok(terms.factors.into_iter().fold(lasting, |sum, (impulse, factor)| {
        let impulse = graph.var(symbol(impulse));
        let term = graph.mul(factor, impulse);
        graph.add(sum, term)
    }))
}

/// The end that a place is.
pub fn end_at(cx: &Context, place: Expr) -> Option<Side> {
    let ends = cx.domain.ends;
    cx.domain.end_named(place).or_else(|| {
        cx.decide(move |params| {
            let (ends, at) = (params.generic_ends(ends), params.generic(place, f64::NAN));
            Side::BOTH.into_iter().find(|&side| agree(at, ends[side as usize], ends[1] - ends[0]))
        })
    })
}

/// A factor at the place of its delta.
fn strength(
    cx: &mut Context,
    unknowns: &mut Unknowns,
    factor: Expr,
    delta: Delta,
    span: Span,
) -> Result<Expr, Diagnostic> {
    let expanded = cx.graph.expand(factor);
    // A weight such as `r^2` may cancel one that the text divides by.
    let mut value = if cx.graph.holds(expanded, Holds::X) { cx.graph.simplify(expanded) } else { expanded };
    for partial @ Partial { dx, dt, .. } in partials(&cx.graph, &[value]) {
        if dx > 0 || dt > 0 && cx.graph.holds(delta.at, Holds::T | Holds::UNKNOWN) {
            let message = format!(
                "`{}` jumps at this point source, so it cannot be a factor of it",
                unknowns.name_of(partial.var())
            );
            return Err(Diagnostic::at(deltas::within(delta, span), message)
                .with_help("the factor may hold the values of the fields"));
        }
        let own = probe(cx, unknowns, Partial { dt: 0, ..partial }, Probe::At(delta.at), span);
        let own = if dt > 0 { cx.graph.total_derivative(own, Axis::Time) } else { own };
        value = replace(&mut cx.graph, value, partial.var(), own);
    }
    Ok(replace(&mut cx.graph, value, Var::X, delta.at))
}

fn makes_a_jump(span: Span) -> Diagnostic {
    Diagnostic::at(span, "a point source needs an equation of second or fourth order in space; here it would make a field jump")
        .with_help("add diffusion, or state the jump as a condition between `u(a-, t)` and `u(a+, t)`")
}
