//! A point source as a cut, across which the flux jumps. A source that moves then rests in the folded problem.

use super::continuity::Continuity;
use super::cuts::{self, Cuts};
use super::interfaces::Interfaces;
use super::layout::{Law, Layout};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::Resolved;
use crate::model::algebra::{Partial, partials};
use crate::model::deltas::{self, Delta};
use crate::model::reduce::context::Context;
use crate::model::reduce::product::Product;
use crate::model::residual::{Residual, Source};
use crate::symbolic::{Axis, Expr, Holds, Interval, Tape};

/// The sources to cut at: all, if there are other cuts; or else a lone one that travels within the domain.
pub fn places(cx: &mut Context, resolved: &Resolved, has_other_cuts: bool) -> Vec<(Expr, Span)> {
    let held = |own: &Residual| deltas::held(&cx.graph, cx.deltas, own.value);
    let all: Vec<Delta> = resolved.equations().iter().flat_map(held).map(|own| own.1).collect();
    let is_cut = has_other_cuts
        || all.first().is_some_and(|first| {
            all.iter().all(|own| own.at == first.at) && travels_within(cx, resolved, first.at)
        });
    all.iter().filter(|_| is_cut).filter_map(|own| Some((own.place_in_space()?, own.span))).collect()
}

/// Whether a place moves smoothly, surely reaches no end, and has nothing about it that regions refuse.
fn travels_within(cx: &mut Context, resolved: &Resolved, place: Expr) -> bool {
    let (ends, Some(time)) = (cx.domain.ends, cx.domain.time) else { return false };
    let equations: Vec<Expr> = resolved.equations().iter().map(|own| cx.graph.expand(own.value)).collect();
    let held = partials(&cx.graph, &equations);
    // An infinite end of a region takes just the conditions that it needs, or none.
    let is_lone_diffusion = equations.len() == 1
        && held.iter().all(|partial| partial.dx <= 2)
        && resolved.constraints().len() <= 2;
    let is_plain = impulse(cx).is_none()
        && !cx.domain.is_declared_periodic
        && (is_lone_diffusion || !cx.domain.infinite.contains(&true))
        && !ends.iter().any(|&end| cuts::moves(&cx.graph, end))
        && cx.graph.holds(place, Holds::T)
        && !cx.graph.holds(place, Holds::UNKNOWN | Holds::MEASURE | Holds::SWITCH)
        && held.iter().all(|partial| partial.dt < 2);
    let tape = Tape::new(&cx.graph, &[place]);
    is_plain
        && cx.decide(move |params| {
            let (time, mut bounds) = (Interval::hull(time.map(|end| params.constant(end))), Vec::new());
            tape.run(&mut bounds, |var| params.input(var, time));
            let (path, [left, right]) =
                (bounds[tape.roots()[0].index()], ends.map(|end| params.constant(end)));
            left < path.low && path.high < right
        })
}

/// A delta in time, or in the initial data.
fn impulse(cx: &Context) -> Option<Span> {
    let in_time = cx.deltas.iter().find(|own| own.axis == Axis::Time).map(|own| own.span);
    in_time.or(cx.masses.first().map(|mass| mass.span))
}

/// The equation within its region.
pub fn without(cx: &mut Context, equation: Expr) -> Expr {
    cx.graph.substitute(equation, Holds::DELTA, |_, _| Some(Expr::ZERO))
}

/// Adds each source to the continuity of its flux. Returns the indices of those, each with its source's span.
pub fn add_jumps(
    cx: &mut Context,
    cuts: &Cuts,
    layout: &Layout,
    all: &mut [Continuity],
) -> Result<Vec<(usize, Span)>, Diagnostic> {
    if let Some(span) = impulse(cx) {
        let message = "a delta in time or in initial data cannot be combined with regions";
        return Err(Diagnostic::at(span, message).with_help(
            "write an impulse as an action, as in `when t = 1: u = u + 2`, and give initial data their true width",
        ));
    }
    let mut jumps: Vec<(usize, Span, Expr)> = Vec::new();
    for region in 0..cuts.regions() {
        for law in layout.laws(region) {
            let Residual { value, span } = law.equation;
            for (delta, factor) in deltas::terms(&mut cx.graph, cx.deltas, value, Axis::Space, span)?.factors
            {
                let (span, cut) = (deltas::within(delta, span), cuts.index_of(cx, delta.at));
                let beside = cut.map_or([None; 2], |cut| cuts.beside(cut));
                let Some(side) = beside.iter().position(|&own| own == Some(region)) else { continue };
                let is_flux = |own: &Continuity| {
                    (Some(own.cut), own.owner) == (cut, law.field) && own.order > 0 && own.order + 1 == own.of
                };
                let index = all.iter().position(is_flux).ok_or_else(|| no_flux(span))?;
                let jump = jump(cx, law, &all[index], side, factor).ok_or_else(|| no_flux(span))?;
                match jumps.iter().find(|own| own.0 == index) {
                    Some(other) if other.2 == jump => {}
                    Some(_) => return Err(no_flux(span)),
                    None => jumps.push((index, span, jump)),
                }
            }
        }
    }
    for &(index, _, jump) in &jumps {
        all[index].sides[0] = cx.graph.sub(all[index].sides[0], jump);
    }
    Ok(jumps.into_iter().map(|own| (own.0, own.1)).collect())
}

/// What the flux falls by. The equation is `scale*(flux)_x + factor*delta + ... = 0`.
fn jump(cx: &mut Context, law: &Law, flux: &Continuity, side: usize, factor: Expr) -> Option<Expr> {
    let graph = &mut cx.graph;
    let [of_flux, of_equation] =
        [(flux.sides[side], flux.order), (law.equation.value, flux.of)].map(|(expr, dx)| {
            let whole = graph.expand(expr);
            graph.derivative(whole, Partial { field: flux.field, dx, dt: 0, side: None }.var())
        });
    let factor = graph.expand(factor);
    if of_equation == Expr::ZERO || graph.holds(factor, Holds::SLOPE | Holds::RATE) {
        return None;
    }
    let divisor = Product::of(graph, of_equation);
    let share = Product::of(graph, of_flux).over(graph, &divisor).value(graph);
    let jump = graph.mul(share, factor);
    Some(graph.simplify(jump))
}

/// A condition that replaced the continuity of a flux would drop its source.
pub fn check_kept(interfaces: &Interfaces, jumps: &[(usize, Span)]) -> Result<(), Diagnostic> {
    let is_kept = |jump: usize| {
        interfaces
            .offered()
            .any(|own| matches!(own.1, Source::Continuity { index, rank: 0 } if index == jump))
    };
    jumps.iter().find(|own| !is_kept(own.0)).map_or(Ok(()), |own| Err(no_flux(own.1)))
}

fn no_flux(span: Span) -> Diagnostic {
    Diagnostic::at(span, "among regions, a point source needs one flux that runs through its place, and a factor that does not jump")
        .with_help("at an end or an interface, write the source into the condition on the flux")
}
