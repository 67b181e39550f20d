//! Where `inf` may stand: as an end of the domain, and as a place or a limit that is such an end.

use super::Expressions;
use super::relations::Relations;
use super::requests::Requests;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::domain::Domain;
use crate::model::findings::Findings;
use crate::model::infinite::{Cutoff, index_of_cutoff};
use crate::model::params::Rule;
use crate::model::regions::sided;
use crate::model::unknowns::Unknowns;
use crate::model::{FeatureKind, Param};
use crate::symbolic::{Expr, Graph, Holds, Side, Var};

/// The value of the word.
pub fn value(built: &mut Expressions, span: Span) -> Expr {
    let index = index_of_cutoff(&built.params).unwrap_or_else(|| {
        built.params.push(Param { name: "inf".to_owned(), rule: Rule::Cutoff(Cutoff::default()), span });
        built.params.len() - 1
    });
    let value = built.graph.var(Var::Param(index as u32));
    built.source_map.add_term(value, span);
    value
}

/// Finds the infinite ends, and gives the cut-off its rule.
pub fn settle(
    built: &mut Expressions,
    domain: &mut Domain,
    (unknowns, relations, requests): (&Unknowns, &Relations, &Requests),
    findings: &mut Findings,
) {
    let Expressions { graph, params, measures, source_map, deltas, .. } = built;
    let Some(index) = index_of_cutoff(params) else { return };
    let (cutoff, first_use) = (Var::Param(index as u32), params[index].span);
    let plus = graph.var(cutoff);
    let infinities = [graph.neg(plus), plus];
    domain.infinite = [0, 1].map(|side| domain.ends[side] == infinities[side]);

    let stated = relations.equations().iter().chain(relations.constraints()).map(|own| (own.value, own.span));
    let mut values: Vec<(Expr, Span)> = stated
        .chain(unknowns.data().iter().map(|own| (own.value, own.span)))
        .chain(requests.statements())
        .collect();
    values.extend(measures.list().iter().map(|measure| (measure.subject(), first_use)));
    let mut places: Vec<Expr> =
        measures.list().iter().flat_map(|measure| measure.parts().into_iter().skip(1)).collect();
    places.iter_mut().for_each(|place| *place = sided(graph, *place).0);
    places.extend(deltas.iter().filter_map(|delta| delta.place_in_space()));

    let holds = |graph: &Graph, expr: Expr| graph.variables(&[expr], Holds::PARAM).contains(&cutoff);
    let is_end = |place: &Expr| (0..2).any(|side| domain.infinite[side] && *place == infinities[side]);
    let mistake = if let Some(param) =
        params.iter().find(|param| param.formula().is_some_and(|formula| holds(graph, formula)))
    {
        Diagnostic::at(param.span, "a param is a finite number")
            .with_help(format!("write `let {} = ...` instead", param.name))
    } else if domain.time.iter().flatten().any(|&end| holds(graph, end)) {
        Diagnostic::at(domain.time_span, "the time span must be finite").with_help(
            "give a long one, and end the run with `stop when`; or leave it out, for the steady state",
        )
    } else if domain.ends.iter().any(|end| holds(graph, *end) && !is_end(end)) || domain.ends[0] == plus {
        Diagnostic::at(domain.span, "an infinite domain runs from `-inf` or to `inf`")
            .with_help("write the lower end first, and `inf` by itself")
    } else if domain.is_declared_periodic {
        Diagnostic::at(domain.span, "an infinite domain cannot be periodic")
            .with_help("give one period as the interval")
    } else if let Some(&(_, span)) = values.iter().find(|own| holds(graph, own.0)) {
        let help = format!(
            "a field that grows has a condition on its slope; a wall is an end of the domain, as in `{} in [0, inf]`",
            domain.space
        );
        Diagnostic::at(
            source_map.term_with(graph, span, cutoff),
            "`inf` is a place, and no number to compute with",
        )
        .with_help(help)
    } else if places.iter().any(|place| holds(graph, *place) && !is_end(place))
        || !domain.infinite.contains(&true)
    {
        let help =
            format!("an infinite domain is written `{0} in [0, inf]` or `{0} in [-inf, inf]`", domain.space);
        Diagnostic::at(first_use, "the text names an infinite place that is not an end of the domain")
            .with_help(help)
    } else {
        places.extend(relations.regions().iter().flatten().flat_map(|region| region.ends));
        let starts: Vec<Expr> =
            places.iter().filter_map(|&place| unknowns.at_start(graph, domain, place)).collect();
        places.extend(starts);
        let finite = Side::BOTH.into_iter().find(|&side| !domain.infinite[side as usize]);
        places.extend(finite.map(|side| domain.ends[side as usize]));
        let finite = finite.map(|side| {
            (unknowns.at_start(graph, domain, domain.ends[side as usize]).unwrap_or(Expr::ZERO), side)
        });
        let roots: Vec<Expr> = values.into_iter().map(|own| own.0).collect();
        params[index].rule = Rule::Cutoff(Cutoff::new(graph, index, [&roots, &places], finite, domain.time));
        return findings.note(FeatureKind::InfiniteDomain, domain.span);
    };
    findings.lose(mistake);
}
