//! What the equations need, what the text offers, and which goes best with which.

use crate::model::algebra::{Partial, partials};
use crate::model::matching::Matching;
use crate::model::reduce::context::Context;
use crate::model::reduce::paired::{EquationKind, Paired};
use crate::model::residual::Constraint;
use crate::model::{Global, GlobalKind};
use crate::symbolic::{Graph, Holds, Side, Var};

/// Something that takes one relation.
#[derive(Clone, Copy)]
pub enum Need {
    /// `field` has its slope in the flux of `equation`.
    End { equation: usize, field: usize, side: Side },
    /// It `evolves` if some constraint holds its rate.
    Scalar { index: usize, evolves: bool },
}

/// Something that can meet a need.
pub enum Offer {
    Stated {
        constraint: Constraint,
        ends: Vec<Partial>,
        globals: Vec<Var>,
    },
    /// The first-order equation of this field, taken at either end.
    Itself(usize),
}

/// How well an offer meets a need, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Made,
    FieldAtItsEnd,
    ScalarHeld,
    FieldAtEitherEnd,
    CoupledField,
    ThroughGlobals,
    AnyFreeScalar,
    /// Without a time derivative, all conditions may stand at one end.
    OtherEnd,
}

const FITS: [Fit; 8] = {
    use Fit::*;
    [Made, FieldAtItsEnd, ScalarHeld, FieldAtEitherEnd, CoupledField, ThroughGlobals, AnyFreeScalar, OtherEnd]
};

pub fn offers(graph: &Graph, paired: &Paired, constraints: &[Constraint]) -> Vec<Offer> {
    let stated = constraints.iter().map(|&constraint| Offer::Stated {
        constraint,
        ends: partials(graph, &[constraint.residual]),
        globals: graph.variables(&[constraint.residual], Holds::GLOBAL),
    });
    let first_order = paired.fields_of_kind(EquationKind::FirstOrder);
    first_order
        .filter(|&field| paired.sloped()[field] == Some(field))
        .map(Offer::Itself)
        .chain(stated)
        .collect()
}

pub fn needs(paired: &Paired, offers: &[Offer]) -> Vec<Need> {
    let (mut needs, all) = (Vec::new(), paired.unknowns().globals());
    for side in Side::BOTH.into_iter().filter(|_| !paired.is_periodic()) {
        let need =
            |(equation, field): (usize, &Option<usize>)| Some(Need::End { equation, field: (*field)?, side });
        needs.extend(paired.sloped().iter().enumerate().filter_map(need));
    }
    for index in (0..all.len()).filter(|&k| matches!(all[k].kind, GlobalKind::Scalar { .. })) {
        let rate = Var::Global { index: index as u16, dt: 1 };
        let evolves = offers
            .iter()
            .any(|offer| matches!(offer, Offer::Stated { globals, .. } if globals.contains(&rate)));
        needs.push(Need::Scalar { index, evolves });
    }
    needs
}

/// Rows are offers, and columns are needs. A worse fit is tried only for what better ones leave over.
pub fn best_matching(cx: &Context, paired: &Paired, offers: &[Offer], needs: &[Need]) -> Matching {
    let ties = Ties::new(cx, paired);
    let row = |offer| needs.iter().map(|&need| ties.fit(offer, need)).collect();
    let fits: Vec<Vec<Option<Fit>>> = offers.iter().map(row).collect();
    let mut matching = Matching::new(offers.len(), needs.len());
    for worst in FITS.into_iter().filter(|&fit| fits.iter().any(|row| row.contains(&Some(fit)))) {
        matching.grow(&|offer, need| fits[offer][need].is_some_and(|fit| fit <= worst));
    }
    matching
}

/// What decides a fit, beside the offer and the need.
struct Ties<'a> {
    graph: &'a Graph,
    globals: &'a [Global],
    /// Fields with the same number share their conditions.
    group: Vec<usize>,
    /// For each field, whether neither it nor what it stands for evolves.
    is_static: Vec<bool>,
}

impl<'a> Ties<'a> {
    /// Fields are coupled through a slope in a flux, and through anything that an added field or one
    /// without a rate holds or is held by.
    fn new(cx: &'a Context, paired: &'a Paired) -> Self {
        let (graph, fields) = (&cx.graph, paired.unknowns().fields());
        let evolves = |field: usize| paired.kind(field) == EquationKind::Evolving;
        let is_loose = |field: usize| !evolves(field) || fields[field].is_added();
        let mut group: Vec<usize> = (0..fields.len()).collect();
        for (own, equation) in paired.equations().iter().enumerate().filter(|_| fields.len() > 1) {
            let in_flux = partials(graph, &[equation.flux]);
            for other in partials(graph, &[equation.storage, equation.flux, equation.source]) {
                if is_loose(own) || is_loose(other.field) || other.dx > 0 && in_flux.contains(&other) {
                    let (old, new) = (group[other.field], group[own]);
                    group.iter_mut().filter(|number| **number == old).for_each(|number| *number = new);
                }
            }
        }
        // An added field has no rate of its own, but what it stands for may have.
        let is_static = |field: usize| {
            let is_own = !fields[field].is_added() && paired.sloped()[field] == Some(field);
            cx.domain.time.is_none() || !evolves(field) && is_own
        };
        Self {
            graph,
            globals: paired.unknowns().globals(),
            group,
            is_static: (0..fields.len()).map(is_static).collect(),
        }
    }

    fn fit(&self, offer: &Offer, need: Need) -> Option<Fit> {
        let (constraint, ends, globals) = match (offer, need) {
            (Offer::Stated { constraint, ends, globals }, _) => (constraint, ends, globals),
            (&Offer::Itself(own), Need::End { equation, .. }) => {
                return (own == equation).then_some(Fit::Made);
            }
            (Offer::Itself(_), Need::Scalar { .. }) => return None,
        };
        match need {
            Need::Scalar { index, evolves } => {
                let holds = |dt| globals.contains(&Var::Global { index: index as u16, dt });
                match (evolves, self.globals[index].is_added()) {
                    (true, _) => holds(1).then_some(Fit::Made),
                    (false, true) => holds(0).then_some(Fit::Made),
                    (false, false) => Some(if holds(0) { Fit::ScalarHeld } else { Fit::AnyFreeScalar }),
                }
            }
            Need::End { field, side, .. } => {
                let is_coupled = |other: usize| self.group[other] == self.group[field];
                let fit = |end: &Partial| match end.side == Some(side) {
                    true if end.field == field && constraint.side == Some(side) => Some(Fit::FieldAtItsEnd),
                    true if end.field == field => Some(Fit::FieldAtEitherEnd),
                    true => is_coupled(end.field).then_some(Fit::CoupledField),
                    false => (is_coupled(end.field) && self.is_static[field] && self.is_static[end.field])
                        .then_some(Fit::OtherEnd),
                };
                let is_here = constraint.side.is_none_or(|own| own == side);
                let through_globals =
                    is_here && globals.iter().any(|&var| self.fields_behind(var).into_iter().any(is_coupled));
                ends.iter().filter_map(fit).chain(through_globals.then_some(Fit::ThroughGlobals)).min()
            }
        }
    }

    /// The fields of an integral or a point value.
    fn fields_behind(&self, global: Var) -> Vec<usize> {
        let Var::Global { index, .. } = global else { return Vec::new() };
        match self.globals[usize::from(index)].kind {
            GlobalKind::Scalar { .. } => Vec::new(),
            GlobalKind::Integral(of) => {
                partials(self.graph, &[of]).iter().map(|partial| partial.field).collect()
            }
            GlobalKind::Point { field, .. } => vec![field],
        }
    }
}
