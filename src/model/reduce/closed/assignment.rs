//! Gives each constraint its part, by one matching of what the equations need with what the text offers.
//!
//! Those left over can only belong to characteristics that enter, which `check` counts.

use super::fit::{Fits, Need, Offer};
use super::{missing, solvability};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{Partial, partials};
use crate::model::check::StartChecks;
use crate::model::matching::Matching;
use crate::model::reduce::context::Context;
use crate::model::reduce::paired::Paired;
use crate::model::reduce::{independence, infinite};
use crate::model::residual::{Constraint, Source};
use crate::model::{Equation, FeatureKind, Relation, RelationKind};
use crate::symbolic::{Expr, Holds, Side, Var};

pub struct Assignment {
    needs: Vec<Need>,
    offers: Vec<Offer>,
    /// Rows are needs, and columns are offers.
    matching: Matching,
    implied: Vec<Relation>,
}

/// What the constraints have become.
#[derive(Default)]
pub struct Parts {
    pub relations: Vec<Relation>,
    /// At each end, those of them that are inflow conditions.
    pub inflow: [Vec<Span>; 2],
    /// The indices of the continuities that are not among them.
    pub lapsed: Vec<usize>,
}

impl Assignment {
    /// Axes are looked for only if a need is left over, and free constants only if an offer is.
    pub fn new(cx: &mut Context, paired: &Paired, constraints: &[Constraint]) -> Self {
        let (fits, mut offers) = (Fits::new(cx, paired), Offer::all(&cx.graph, paired, constraints));
        let (mut needs, mut implied) = (Need::all(paired, &offers), Vec::new());
        let mut matching = fits.best_matching(&needs, &offers);
        let yields = |offer: &Offer| offer.constraint().is_some_and(|own| own.yielding().is_some());
        if matching.size() < needs.len() || offers.iter().any(yields) {
            let axes = needs.iter().filter(|&&need| {
                is_far(cx, paired, need) && !is_spoken_for(cx, paired, constraints, need)
                    || missing::is_implied_at_axis(cx, paired, constraints, need)
            });
            offers.extend(axes.map(|&need| Offer::Axis(need)));
            matching = fits.best_matching(&needs, &offers);
        }
        let spare =
            offers.iter().zip(&matching.row_of).filter(|(offer, need)| need.is_none() && !yields(offer));
        let gauges = spare.filter(|(offer, _)| fits.static_fields(offer).next().is_some()).count();
        let in_force = |offers: &[Offer], matching: &Matching| -> Vec<Constraint> {
            let kept =
                offers.iter().zip(&matching.row_of).filter(|(offer, need)| need.is_some() || !yields(offer));
            kept.filter_map(|(offer, _)| offer.constraint()).collect()
        };
        let constraints = &in_force(&offers, &matching);
        if gauges > 0 {
            for equation in solvability::redundant_equations(cx, paired, constraints, gauges) {
                match take_second_condition(paired, &mut offers, equation) {
                    Some(condition) => implied.push(condition),
                    None => needs.push(Need::Constant { equation }),
                }
            }
            matching = fits.best_matching(&needs, &offers);
        }
        independence::check(cx, constraints);
        Self { needs, offers, matching, implied }
    }

    /// The conditions that the equations make follow from the others.
    pub fn implied(&self) -> &[Relation] {
        &self.implied
    }

    /// The equations whose free constant is fixed, each with the statement that fixes it.
    pub fn balances(&self) -> impl Iterator<Item = (usize, Span)> {
        self.matching.pairs().filter_map(|(need, offer)| match (self.needs[need], &self.offers[offer]) {
            (Need::Constant { equation }, Offer::Stated { constraint, .. }) => {
                Some((equation, constraint.span))
            }
            _ => None,
        })
    }

    pub fn relations(
        &self,
        cx: &mut Context,
        paired: &Paired,
        equations: &[Equation],
        start: &StartChecks,
    ) -> Parts {
        let (mut relations, mut spare) = (Vec::new(), Vec::new());
        for (offer, need) in self.offers.iter().zip(&self.matching.row_of) {
            match (offer, need.map(|need| self.needs[need])) {
                (_, Some(need)) => relations.extend(accept(cx, paired, equations, offer, need)),
                (Offer::Stated { constraint, ends, .. }, None) => spare.push((*constraint, &ends[..])),
                (_, None) => {}
            }
        }
        let mut parts = Parts { relations, ..Parts::default() };
        accept_inflow_conditions(cx, paired, spare, start, &mut parts);
        for (&need, _) in self.needs.iter().zip(&self.matching.column_of).filter(|(_, offer)| offer.is_none())
        {
            missing::report(cx, paired, need);
        }
        parts
    }
}

/// Whether it is a need at an infinite end, which the text may leave out.
fn is_far(cx: &Context, paired: &Paired, need: Need) -> bool {
    matches!(need, Need::End { equation, field, side } if cx.is_infinite(paired.unknowns(), field, side) && !paired.is_least_squares(equation))
}

/// Whether the text has a condition at this infinite end of a region. Beside one that was left out, that might serve an
/// interface instead, in the place of a continuity.
fn is_spoken_for(cx: &Context, paired: &Paired, constraints: &[Constraint], need: Need) -> bool {
    let Need::End { field, side, .. } = need else { return false };
    let place = |field, side: Side| Some(cx.extent_of(paired.unknowns(), field)?.ends[side as usize]);
    let residuals: Vec<Expr> = constraints.iter().map(|own| own.residual).collect();
    place(field, side).is_some_and(|far| {
        partials(&cx.graph, &residuals)
            .iter()
            .any(|end| end.side.and_then(|side| place(end.field, side)) == Some(far))
    })
}

/// In `J_x = f` with `J` given at both ends, the later of the two follows from the other, if the sources balance.
fn take_second_condition(paired: &Paired, offers: &mut Vec<Offer>, field: usize) -> Option<Relation> {
    let mut conditions = offers.iter().enumerate().filter_map(|(place, offer)| {
        let Offer::Stated { constraint: Constraint { residual, span, .. }, ref ends, .. } = *offer else {
            return None;
        };
        let side = only_side(ends).filter(|_| ends.iter().all(|end| end.field == field))?;
        Some((place, Relation { residual, kind: RelationKind::Condition(side), span }))
    });
    let (place, second) = conditions.nth(1).filter(|_| paired.is_least_squares(field))?;
    offers.remove(place);
    Some(second)
}

fn accept(
    cx: &mut Context,
    paired: &Paired,
    equations: &[Equation],
    offer: &Offer,
    need: Need,
) -> Option<Relation> {
    let (residual, span) = match (offer, need) {
        (Offer::Stated { constraint, .. }, _) => (constraint.residual, constraint.span),
        (Offer::Itself(_), Need::End { equation, side, .. }) => {
            (cx.at_end(equations[equation].flux, side), equations[equation].span)
        }
        (Offer::Axis(_), Need::End { equation, field, side }) if is_far(cx, paired, need) => {
            (infinite::condition(cx, paired, [equation, field], side), equations[equation].span)
        }
        (Offer::Axis(_), Need::End { equation, field, side }) => {
            cx.findings.note(FeatureKind::Axis, equations[equation].span);
            let slope = cx.graph.var(Var::slope(field));
            (cx.at_end(slope, side), equations[equation].span)
        }
        _ => return None,
    };
    Some(match need {
        Need::End { side, .. } => condition(cx, residual, side, span),
        Need::Constant { .. } => Relation { residual, kind: RelationKind::Scalar, span },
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
    Parts { relations, inflow, lapsed }: &mut Parts,
) {
    spare.sort_by_key(|&(own, ends)| (own.yielding().is_some(), only_side(ends).is_none()));
    for (constraint @ Constraint { residual, side: named, span, .. }, ends) in spare {
        if let Some(side) = named.filter(|_| !cx.graph.holds(residual, Holds::UNKNOWN)) {
            cx.findings.add(condition_on_axis(cx, paired, span, side));
            continue;
        }
        let lacks_inflow = |&side: &Side| {
            let (start, given) = (start.clone(), inflow[side as usize].len());
            cx.decide(move |params| given < start.entering(params, side))
        };
        if let Some(index) =
            constraint.yielding().filter(|_| !only_side(ends).is_some_and(|side| lacks_inflow(&side)))
        {
            lapsed.push(index);
            continue;
        }
        if let Some(&end) = ends.first().filter(|_| cx.atlas().is_some() && !start.has_flows()) {
            cx.findings.add(surplus(cx, paired, constraint, end));
            continue;
        }
        let short = || named.into_iter().chain(Side::BOTH).find(lacks_inflow);
        match only_side(ends).or_else(short).or(named) {
            Some(side) if !paired.is_periodic() => {
                relations.push(condition(cx, residual, side, span));
                inflow[side as usize].push(span);
            }
            side => {
                cx.loose_ends.inner.extend(side.is_none().then_some(span));
                cx.findings.add(unwanted(span, side.is_some()));
            }
        }
    }
}

/// In a problem with regions, and with no flow that could take it.
fn surplus(
    cx: &Context,
    paired: &Paired,
    Constraint { source, span, .. }: Constraint,
    end: Partial,
) -> Diagnostic {
    let (fields, side) = (paired.unknowns().fields(), end.side.unwrap_or(Side::Left));
    let place = cx.words_for(paired.unknowns(), end.field).end(side);
    let (message, help) = match cx.atlas().and_then(|atlas| atlas.ending(&cx.graph, fields, end.field, side))
    {
        Some(_) => (
            format!("this is one boundary condition too many at {place}"),
            "a field that diffuses takes one at each end of its region",
        ),
        None if source == Source::Stated => (
            format!("this is one condition too many at the interface {place}"),
            "a field that diffuses takes two there at most, for its value and its flux; an interface that moves takes one more",
        ),
        None => (
            format!("the equations cannot keep all of this one's flux and values continuous at {place}"),
            "give each side a field of its own name, and write the conditions that join them",
        ),
    };
    Diagnostic::at(span, message).with_help(help)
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
