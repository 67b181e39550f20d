//! At which end each condition holds.

use crate::diagnostic::{Diagnostic, Span};
use crate::model::Measure;
use crate::model::algebra::{partials, replace};
use crate::model::limits::check_size;
use crate::model::measures::{self, Measures};
use crate::model::reduce::context::Context;
use crate::model::reduce::definitions::expanded;
use crate::model::regions::sided;
use crate::model::residual::{Constraint, Residual};
use crate::model::unknowns::Unknowns;
use crate::model::values::{Values, agree, differ};
use crate::symbolic::{Expr, Graph, Holds, Side, Var};

/// The measure `var`, which is the value of `of` at `place`.
#[derive(Clone, Copy)]
struct Point {
    var: Var,
    of: Expr,
    place: Expr,
    span: Span,
}

/// Finds the end of each condition. A place that is an end only by its value becomes that end, in a new measure.
pub fn place(
    cx: &mut Context,
    unknowns: &Unknowns,
    equations: &[Residual],
    constraints: &mut [Constraint],
    measures: &mut Measures,
) {
    if cx.domain.ends[0] != cx.domain.ends[1] {
        let has_free_scalar = has_free_scalar(&cx.graph, unknowns, constraints, measures);
        for constraint in constraints {
            if place_one(cx, unknowns, equations, constraint, measures, has_free_scalar).is_none() {
                cx.findings.note_gap();
            }
        }
    }
}

/// The first end that a statement names.
pub fn end_named(cx: &Context, measures: &Measures, Residual { value, span }: Residual) -> Option<Side> {
    points_in(cx, measures, value, span).into_iter().find_map(|point| end_at(cx, point.place))
}

/// Whether no relation holds some scalar's rate. That one may be tied to a value anywhere.
fn has_free_scalar(graph: &Graph, unknowns: &Unknowns, stated: &[Constraint], measures: &Measures) -> bool {
    if unknowns.globals().is_empty() {
        return false;
    }
    let roots: Vec<Expr> =
        stated.iter().map(|constraint| constraint.residual).chain(measures.parts()).collect();
    let rates = graph.variables(&roots, Holds::RATE);
    let is_rate_of =
        |scalar, var: &Var| matches!(var, &Var::Global { index, .. } if usize::from(index) == scalar);
    (0..unknowns.globals().len()).any(|scalar| !rates.iter().any(|var| is_rate_of(scalar, var)))
}

fn place_one(
    cx: &mut Context,
    unknowns: &Unknowns,
    equations: &[Residual],
    constraint: &mut Constraint,
    measures: &mut Measures,
    has_free_scalar: bool,
) -> Option<()> {
    let (graph, residual) = (&cx.graph, constraint.residual);
    let mut points = points_in(cx, measures, residual, constraint.span);
    let is_own_end = |point: &Point| cx.domain.ends.contains(&sided(graph, point.place).0);
    let is_excused = graph.holds(residual, Holds::RATE | Holds::PENDING)
        || points.len() < measures::held(graph, &[residual]).count()
        || has_free_scalar;
    let needs_end = !points.iter().any(is_own_end) && !graph.holds(residual, Holds::RATE);
    points.retain(|point| is_own_end(point) || needs_end || !graph.holds(point.place, Holds::PARAM));
    for &point in &points {
        if let Some(side) = end_at(cx, point.place) {
            move_to_end(cx, constraint, measures, point, side);
        }
    }
    let Some(&point) = points.first().filter(|_| !is_excused && constraint.side.is_none()) else {
        return Some(());
    };
    let (ends, place) = (cx.domain.ends, point.place);
    if cx.findings.has_placeholder(&cx.graph, place) {
        return None;
    }
    // A place that is undefined counts as an end, as it is reported where it arises.
    let undefined_end = cx.decide(move |params| {
        let (side, [at, end, length]) = nearest_end(params, ends, place);
        (!differ(at, end, length)).then_some(side)
    });
    let Some(side) = undefined_end else {
        if may_hold_inside(cx, unknowns, equations, point) {
            return Some(());
        }
        if cx.check_inside(unknowns, place, || point.span).is_ok() {
            cx.loose_ends.inner.push(constraint.span);
        }
        let words = cx.words(unknowns);
        let message = format!("{} = {} is not an end of the domain", words.space(), words.constant(place));
        let help = format!("a boundary condition holds at an end, and {}", words.both_ends());
        return cx.findings.fail(Diagnostic::at(point.span, message).with_help(help));
    };
    move_to_end(cx, constraint, measures, point, side);
    Some(())
}

/// Without a time derivative, a value inside may stand for one at an end, or fix a free constant.
fn may_hold_inside(cx: &mut Context, unknowns: &Unknowns, equations: &[Residual], point: Point) -> bool {
    if cx.ends_move() || cx.check_inside(unknowns, point.place, || point.span).is_err() {
        return false;
    }
    if check_size(&mut cx.graph, equations.iter().map(|equation| equation.value)).is_err() {
        return false;
    }
    let (_, held) = expanded(&mut cx.graph, equations);
    let is_static = |field: usize| {
        let mut without_rates = held.iter().filter(|own| own.iter().all(|p| p.dt == 0)).flatten();
        without_rates.any(|p| p.field == field && p.dx > 0)
            && held.iter().flatten().all(|p| p.field != field || p.dt == 0)
    };
    cx.domain.time.is_none() || partials(&cx.graph, &[point.of]).iter().all(|p| is_static(p.field))
}

/// The point values in a statement, in the order of the text.
fn points_in(cx: &Context, measures: &Measures, residual: Expr, within: Span) -> Vec<Point> {
    let point = |index: usize| {
        let (Measure::Point { of, place }, var) = (measures.list()[index], Var::Measure(index as u32)) else {
            return None;
        };
        Some(Point { var, of, place, span: cx.source_map().term_with(&cx.graph, within, var) })
    };
    let mut points: Vec<Point> = measures::held(&cx.graph, &[residual]).filter_map(point).collect();
    points.sort_by_key(|point| point.span);
    points
}

/// The end that a place is, by its expression or by its value.
fn end_at(cx: &Context, place: Expr) -> Option<Side> {
    let (ends, (place, _)) = (cx.domain.ends, sided(&cx.graph, place));
    cx.domain.end_named(place).or_else(|| {
        cx.decide(move |params| {
            let (side, [at, end, length]) = nearest_end(params, ends, place);
            agree(at, end, length).then_some(side)
        })
    })
}

/// With the values of the place, of that end, and of the domain's length.
fn nearest_end(params: Values, ends: [Expr; 2], place: Expr) -> (Side, [f64; 3]) {
    let [a, b] = params.generic_ends(ends);
    let at = params.generic(place, a);
    let (side, end) = if (at - a).abs() <= (at - b).abs() { (Side::Left, a) } else { (Side::Right, b) };
    (side, [at, end, b - a])
}

fn move_to_end(
    cx: &mut Context,
    constraint: &mut Constraint,
    measures: &mut Measures,
    point: Point,
    side: Side,
) {
    let end = cx.domain.ends[side as usize];
    if point.place != end {
        let moved = measures.add(&mut cx.graph, Measure::Point { of: point.of, place: end });
        cx.add_term(moved, point.span);
        constraint.residual = replace(&mut cx.graph, constraint.residual, point.var, moved);
    }
    constraint.side.get_or_insert(side);
}
