//! Gives each constraint its part: a condition that an equation needs at an end, or a scalar's equation.
//!
//! Those left over can only belong to characteristics that enter, which `check` counts.

use super::fit::{self, Need, Offer};
use super::{independence, missing};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{Partial, partials};
use crate::model::check::StartChecks;
use crate::model::reduce::context::Context;
use crate::model::reduce::paired::Paired;
use crate::model::residual::Constraint;
use crate::model::{Equation, FeatureKind, Relation, RelationKind};
use crate::symbolic::{Expr, Holds, Side, Var};

/// The relations and, at each end, those of them that are inflow conditions.
pub fn assign(
    cx: &mut Context,
    paired: &Paired,
    constraints: &[Constraint],
    start: &StartChecks,
) -> (Vec<Relation>, [Vec<Span>; 2]) {
    let offers = fit::offers(&cx.graph, paired, constraints);
    let needs = fit::needs(paired, &offers);
    let matching = fit::best_matching(cx, paired, &offers, &needs);
    independence::check(cx, constraints);
    let (mut relations, mut spare) = (Vec::new(), Vec::new());
    for (offer, need) in offers.iter().zip(&matching.column_of) {
        match (offer, need.map(|need| needs[need])) {
            (Offer::Stated { constraint, ends, .. }, None) => spare.push((*constraint, &ends[..])),
            (_, Some(need)) => relations.extend(accept(cx, paired, offer, need)),
            (Offer::Itself(_), None) => {}
        }
    }
    let inflow = accept_inflow_conditions(cx, paired, spare, start, &mut relations);
    for (&need, _) in needs.iter().zip(&matching.row_of).filter(|(_, offer)| offer.is_none()) {
        if let Some((residual, side, span)) = missing::supply(cx, paired, need) {
            relations.push(condition(cx, residual, side, span));
        }
    }
    (relations, inflow)
}

fn accept(cx: &mut Context, paired: &Paired, offer: &Offer, need: Need) -> Option<Relation> {
    let (residual, span) = match (offer, need) {
        (Offer::Stated { constraint, .. }, _) => (constraint.residual, constraint.span),
        (Offer::Itself(_), Need::End { equation, side, .. }) => {
            let Equation { flux, span, .. } = paired.equations()[equation];
            (cx.at_end(flux, side), span)
        }
        (Offer::Itself(_), Need::Scalar { .. }) => return None,
    };
    Some(match need {
        Need::End { side, .. } => condition(cx, residual, side, span),
        Need::Scalar { index, evolves } => {
            let moves_an_end =
                cx.graph.variables(&cx.domain.ends, Holds::GLOBAL).contains(&Var::global(index));
            if (evolves || moves_an_end) && paired.unknowns().datum(Var::global(index)).is_none() {
                cx.findings.add(missing::initial_value(cx, paired.unknowns(), index, span));
            }
            Relation { residual, kind: RelationKind::Scalar, span }
        }
    })
}

fn condition(cx: &mut Context, residual: Expr, side: Side, span: Span) -> Relation {
    if cx.graph.holds(residual, Holds::RATE) {
        cx.note_term_holding(FeatureKind::DynamicCondition, span, Holds::RATE);
    }
    if partials(&cx.graph, &[residual]).iter().any(|end| end.side != Some(side)) {
        cx.findings.note(FeatureKind::NonLocal, span);
    }
    Relation { residual, kind: RelationKind::Condition(side), span }
}

/// One that holds both ends, or neither, counts towards an end that still lacks an inflow condition.
fn accept_inflow_conditions(
    cx: &mut Context,
    paired: &Paired,
    mut spare: Vec<(Constraint, &[Partial])>,
    start: &StartChecks,
    relations: &mut Vec<Relation>,
) -> [Vec<Span>; 2] {
    let mut inflow: [Vec<Span>; 2] = Default::default();
    spare.sort_by_key(|&(_, ends)| only_side(ends).is_none());
    for (Constraint { residual, side: named, span }, ends) in spare {
        if let Some(side) = named.filter(|_| !cx.graph.holds(residual, Holds::UNKNOWN)) {
            cx.findings.add(condition_on_axis(cx, paired, span, side));
            continue;
        }
        let lacks_inflow = |&side: &Side| {
            let (start, given) = (start.clone(), inflow[side as usize].len());
            cx.decide(move |params| given < start.entering(params, side))
        };
        let short = || named.into_iter().chain(Side::BOTH).find(lacks_inflow);
        match only_side(ends).or_else(short).or(named) {
            Some(side) if !paired.is_periodic() => {
                relations.push(condition(cx, residual, side, span));
                inflow[side as usize].push(span);
            }
            side => cx.findings.add(unwanted(span, side.is_some())),
        }
    }
    inflow
}

/// As `r*u_r = 1` at `r = 0`.
fn condition_on_axis(cx: &Context, paired: &Paired, span: Span, side: Side) -> Diagnostic {
    let (end, space) = (cx.words(paired.unknowns()).end(side), &cx.domain.space);
    Diagnostic::at(span, format!("the factor of the unknown is zero at {end}, so this says nothing about it"))
        .with_help(format!(
            "an axis takes no condition; for a line or point source, start at a small radius, as in `{space} in [1e-3, 1]`"
        ))
}

/// The end that all these values are at, if there is one.
fn only_side(ends: &[Partial]) -> Option<Side> {
    ends.first()?.side.filter(|&side| ends.iter().all(|end| end.side == Some(side)))
}

fn unwanted(span: Span, names_an_end: bool) -> Diagnostic {
    match names_an_end {
        true => Diagnostic::at(span, "a periodic domain has no ends, so it takes no boundary condition")
            .with_help("remove either this line or the word `periodic`"),
        false => Diagnostic::at(span, "this is one relation too many: every end and scalar has its own")
            .with_help("to let it determine a number, make that a scalar unknown: `guess name = ...`"),
    }
}
