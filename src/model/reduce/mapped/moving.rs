//! Maps a domain whose ends move to the fixed interval [0, 1].
//!
//! With `x = a + L*ξ`, a point of fixed `ξ` has the speed `v = a' + L'*ξ`, and the conservation law becomes
//! `(L*storage)_t = (flux + v*storage)_ξ + L*source`, with `u_x = u_ξ/L`.

use crate::model::algebra::{Partial, differentiate, replace};
use crate::model::reduce::context::Context;
use crate::model::unknowns::{Datum, Unknowns};
use crate::model::{Equation, Global, GlobalKind, Probe, Relation};
use crate::symbolic::{Axis, Expr, Graph, Holds, Var};

/// Afterwards `Var::X` is `ξ` in all of these. None if the data do not tell where the ends start.
pub fn map_to_unit_interval(
    cx: &mut Context,
    unknowns: &mut Unknowns,
    equations: &mut [Equation],
    relations: &mut [Relation],
) -> Option<()> {
    let ends = cx.domain.ends;
    let start = cx.at_start(unknowns, ends[0]).zip(cx.at_start(unknowns, ends[1]))?;
    let graph = &mut cx.graph;
    let (place, start_place) = (between(graph, ends), between(graph, start.into()));
    let (length, speed) = (graph.sub(ends[1], ends[0]), graph.total_derivative(place, Axis::Time));
    unknowns.rewrite_with(equations, relations, |unknowns, expr, _| {
        mapped(graph, unknowns.globals(), expr, [place, length, speed])
    });
    for equation in equations {
        let Equation { storage, flux, source, span } = *equation;
        let swept = graph.mul(speed, storage);
        let (storage, source) = (graph.mul(length, storage), graph.mul(length, source));
        *equation = Equation { storage, flux: graph.add(flux, swept), source, span };
    }
    unknowns.replace_kinds(|_, kind, _| match kind {
        GlobalKind::Integral(of) => GlobalKind::Integral(graph.mul(length, of)),
        GlobalKind::Point { field, dx, place: Probe::At(place) } => {
            let offset = graph.sub(place, ends[0]);
            GlobalKind::Point { field, dx, place: Probe::At(graph.div(offset, length)) }
        }
        other => other,
    });
    unknowns.replace_data(|datum| {
        Some(Datum { value: replace(graph, datum.value, Var::X, start_place), ..datum })
    });
    Some(())
}

fn mapped(graph: &mut Graph, globals: &[Global], expr: Expr, [place, length, speed]: [Expr; 3]) -> Expr {
    graph.substitute(expr, Holds::X | Holds::UNKNOWN, |graph, var| match (var, Partial::of(var)) {
        (Var::X, _) => Some(place),
        (Var::Global { index, dt }, _) => {
            let GlobalKind::Point { dx: 1, .. } = globals[usize::from(index)].kind else { return None };
            let slope = graph.var(Var::global(index.into()));
            let slope = graph.div(slope, length);
            let derivative = differentiate(graph, slope, 0, dt);
            Some(graph.expand(derivative))
        }
        (_, Some(partial)) if partial.dx + partial.dt > 0 => {
            let slope = graph.var(Partial { dx: 1, dt: 0, ..partial }.var());
            let slope = graph.div(slope, length);
            if partial.dt == 0 {
                return Some(slope);
            }
            let fraction = partial.side.map(|side| graph.number(side as u8 as f64));
            let speed = fraction.map_or(speed, |fraction| replace(graph, speed, Var::X, fraction));
            let (rate, drift) = (graph.var(var), graph.mul(speed, slope));
            Some(graph.sub(rate, drift))
        }
        _ => None,
    })
}

/// The place that lies the fraction `X` of the way from one end to the other.
fn between(graph: &mut Graph, [a, b]: [Expr; 2]) -> Expr {
    let (length, fraction) = (graph.sub(b, a), graph.var(Var::X));
    let offset = graph.mul(length, fraction);
    graph.add(a, offset)
}
