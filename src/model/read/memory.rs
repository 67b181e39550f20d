//! Integrals over time that are solved for with the rest, each as an added unknown `W` with `W_t = e`.
//!
//! Those in equations must be. So are those of a flux, since the solver then conserves them through a rough start.
//! The driver tallies all others, which leaves the solve as it would be without them.

use super::Expressions;
use super::rates::with_measures;
use super::relations::Relations;
use super::requests::Requests;
use crate::model::algebra::replace;
use crate::model::findings::Findings;
use crate::model::residual::Residual;
use crate::model::unknowns::Unknowns;
use crate::model::{FeatureKind, Field, Global, GlobalKind, Measure, Origin, Running, measures};
use crate::symbolic::{Axis, Expr, Holds, Node, Var};

/// The name of one that no equation uses. It is no part of a saved state.
pub const TALLY: &str = "a running total";

pub fn add_unknowns(
    built: &mut Expressions,
    unknowns: &mut Unknowns,
    relations: &mut Relations,
    requests: &mut Requests,
    findings: &mut Findings,
) {
    let is_integral =
        |measure: &Measure| matches!(measure, Measure::OverTime { kind: Running::Integral, .. });
    if !built.measures.list().iter().any(is_integral) {
        return;
    }
    let stated: Vec<Expr> =
        relations.equations().iter().chain(relations.constraints()).map(|own| own.value).collect();
    let in_relations = built.measures.needed_by(&built.graph, &stated);
    let in_requests = built.measures.needed_by(&built.graph, &requests.roots());
    for index in 0..in_relations.len() {
        let measure = built.measures.list()[index];
        let of = measure.subject();
        if !is_integral(&measure) || !(in_relations[index] || in_requests[index] && is_flux(built, of)) {
            continue;
        }
        let Expressions { graph, params, measures, source_map, .. } = built;
        let (old, is_field) = (Var::Measure(index as u32), measures.varies(graph, of));
        let span = source_map.first(|value| graph.node(value) == Node::Var(old)).unwrap_or_default();
        let name = match in_relations[index] {
            true => format!("integral({}, t)", unknowns.label(graph, params, source_map, of)),
            false => TALLY.to_owned(),
        };
        let (origin, initial) = (Origin::NonLocal, Some(Expr::ZERO));
        let total = graph.var(match is_field {
            true => Var::value(unknowns.add_field(Field { name, origin, initial, span })),
            false => unknowns.add_global(Global { name, origin, kind: GlobalKind::Scalar { initial }, span }),
        });
        measures.rewrite(|part| replace(graph, part, old, total));
        relations.rewrite(|value| replace(graph, value, old, total));
        requests.rewrite(|value| replace(graph, value, old, total));
        let rate = graph.pending(Axis::Time, total);
        let residual = Residual { value: graph.sub(rate, of), span };
        if is_field {
            relations.add_equation(residual)
        } else {
            relations.add_constraint(residual)
        }
        findings.note(FeatureKind::OverTime, span);
    }
}

/// Whether it is made of values and slopes at places, some slope among them.
fn is_flux(built: &Expressions, of: Expr) -> bool {
    let (graph, parts) = (&built.graph, with_measures(built, of));
    !built.measures.varies(graph, of)
        && parts.iter().any(|&part| graph.holds(part, Holds::SLOPE))
        && !parts.iter().any(|&part| graph.holds(part, Holds::RATE))
        && measures::held(graph, &parts)
            .all(|index| matches!(built.measures.list()[index], Measure::Point { .. }))
}
