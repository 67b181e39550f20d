//! What the equations need, what the text offers, and how well each offer meets each need.

use crate::model::algebra::{Partial, partials};
use crate::model::matching::Matching;
use crate::model::reduce::context::Context;
use crate::model::reduce::paired::{EquationKind, Paired};
use crate::model::residual::{Constraint, Source};
use crate::model::{Equation, GlobalKind, Probe};
use crate::symbolic::{Expr, Graph, Holds, Side, Var};

/// Something that takes one relation.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    /// `field` has its slope in the flux of `equation`.
    End { equation: usize, field: usize, side: Side },
    /// It `evolves` if some constraint holds its rate.
    Scalar { index: usize, evolves: bool },
    /// One that this equation leaves free.
    Constant { equation: usize },
}

/// Something that can meet a need.
pub enum Offer {
    Stated {
        constraint: Constraint,
        ends: Vec<Partial>,
        globals: Vec<Var>,
        /// The fields of its integrals and point values.
        inner: Vec<usize>,
        /// The scalars in the places of those.
        placing: Vec<Var>,
    },
    /// The first-order equation of this field, taken at either end.
    Itself(usize),
    /// The condition that may be left out at an axis.
    Axis(Need),
}

/// How well an offer meets a need, as the cost of that pair.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Made = 0,
    FieldAtItsEnd = 20,
    ScalarHeld,
    FieldAtEitherEnd,
    CoupledField,
    ThroughGlobals,
    AnyFreeScalar,
    /// Without a time derivative, all conditions may stand at one end.
    OtherEnd,
    /// It is likelier to be for the inflow of its own field.
    CarriedField = 40,
    /// Of two scalars that are stored together, as in `(a - b)_t`, one has a relation without its rate.
    BesideItsRate,
    /// No stated condition is left over for its sake.
    Axis = 100,
    /// Nor for that of a continuity which yields.
    Continuity = 200,
    /// No other need goes without for its sake.
    Gauge = 1000,
}

/// A text may say more of an infinite end than is needed, so those conditions are the first to be left over.
const FAR: u32 = 30;

impl Need {
    /// But for free constants.
    pub fn all(paired: &Paired, offers: &[Offer]) -> Vec<Self> {
        let (mut needs, all) = (Vec::new(), paired.unknowns().globals());
        for side in Side::BOTH.into_iter().filter(|_| !paired.is_periodic()) {
            let need = |(equation, field): (usize, &Option<usize>)| {
                Some(Self::End { equation, field: (*field)?, side })
            };
            needs.extend(paired.sloped().iter().enumerate().filter_map(need));
        }
        for index in (0..all.len()).filter(|&k| matches!(all[k].kind, GlobalKind::Scalar { .. })) {
            let rate = Var::Global { index: index as u16, dt: 1 };
            let evolves = offers
                .iter()
                .any(|offer| matches!(offer, Offer::Stated { globals, .. } if globals.contains(&rate)));
            needs.push(Self::Scalar { index, evolves });
        }
        needs
    }
}

impl Offer {
    pub fn constraint(&self) -> Option<Constraint> {
        if let Self::Stated { constraint, .. } = self { Some(*constraint) } else { None }
    }

    /// Whether it holds the rate of this scalar, and of another.
    fn shares_rate_of(&self, scalar: usize) -> bool {
        let Self::Stated { globals, .. } = self else { return false };
        globals.contains(&Var::Global { index: scalar as u16, dt: 1 })
            && globals.iter().filter(|own| own.kind().any(Holds::RATE)).count() > 1
    }

    /// But for axes.
    pub fn all(graph: &Graph, paired: &Paired, constraints: &[Constraint]) -> Vec<Self> {
        let fields_behind = |&global: &Var| {
            let Var::Global { index, .. } = global else { return Vec::new() };
            match paired.unknowns().globals()[usize::from(index)].kind {
                GlobalKind::Scalar { .. } => Vec::new(),
                GlobalKind::Integral(of) => {
                    partials(graph, &[of]).iter().map(|partial| partial.field).collect()
                }
                GlobalKind::Point { field, .. } => vec![field],
            }
        };
        let place_of = |&global: &Var| match global {
            Var::Global { index, .. } => match paired.unknowns().globals()[usize::from(index)].kind {
                GlobalKind::Point { place: Probe::At(place), .. } => Some(place),
                _ => None,
            },
            _ => None,
        };
        let stated = constraints.iter().map(|&constraint| {
            let globals = graph.variables(&[constraint.residual], Holds::GLOBAL);
            let inner = globals.iter().flat_map(fields_behind).collect();
            let places: Vec<Expr> = globals.iter().filter_map(place_of).collect();
            let placing = graph.variables(&places, Holds::GLOBAL);
            Self::Stated {
                constraint,
                ends: partials(graph, &[constraint.residual]),
                globals,
                inner,
                placing,
            }
        });
        let first_order = (0..paired.equations().len()).filter(|&field| paired.is_least_squares(field));
        first_order.map(Self::Itself).chain(stated).collect()
    }
}

/// What decides a fit, beside the offer and the need.
pub struct Fits<'a> {
    paired: &'a Paired<'a>,
    /// Fields with the same number share their conditions.
    group: Vec<usize>,
    /// For each field, whether neither it nor what it stands for evolves.
    is_static: Vec<bool>,
    /// For each field, whether it is transported without diffusion.
    is_carried: Vec<bool>,
    infinite: [bool; 2],
}

impl<'a> Fits<'a> {
    /// Fields are coupled through a slope in a flux, and through anything that an added field or one
    /// without a rate holds or is held by.
    pub fn new(cx: &Context, paired: &'a Paired) -> Self {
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
        let is_carried = |field: usize| {
            let Equation { flux, source, .. } = paired.equations()[field];
            let diffuses = paired.sloped()[field].is_some() || paired.sloped().contains(&Some(field));
            evolves(field) && !diffuses && (flux != Expr::ZERO || graph.holds(source, Holds::SLOPE))
        };
        Self {
            paired,
            group,
            is_static: (0..fields.len()).map(is_static).collect(),
            is_carried: (0..fields.len()).map(is_carried).collect(),
            infinite: cx.domain.infinite,
        }
    }

    /// Rows are needs, and columns are offers. Of equal offers, the later is left over.
    pub fn best_matching(&self, needs: &[Need], offers: &[Offer]) -> Matching {
        Matching::cheapest(needs.len(), offers.len(), |need, offer| {
            let fit = self.fit(&offers[offer], needs[need], offers)?;
            let cost = match offers[offer].constraint().map(|own| own.source) {
                Some(Source::Continuity { .. }) if !matches!(needs[need], Need::End { .. }) => return None,
                Some(Source::Continuity { rank: 0, .. }) if fit <= Fit::CoupledField => Fit::Made as u32,
                Some(Source::Continuity { rank: rank @ 1.., .. }) => {
                    Fit::Continuity as u32 + 16 * u32::from(rank) + fit as u32
                }
                _ => fit as u32,
            };
            let is_far = offers[offer]
                .constraint()
                .and_then(|own| own.side)
                .is_some_and(|side| self.infinite[side as usize]);
            Some(((cost + FAR * u32::from(is_far)) << 20) + offer as u32)
        })
    }

    /// The fields without a rate of their own that it holds.
    pub fn static_fields(&self, offer: &Offer) -> impl Iterator<Item = usize> {
        let (ends, inner) = match offer {
            Offer::Stated { ends, inner, .. } => (&ends[..], &inner[..]),
            _ => (&[][..], &[][..]),
        };
        let all = ends.iter().map(|end| end.field).chain(inner.iter().copied());
        all.filter(|&field| self.paired.kind(field) != EquationKind::Evolving)
    }

    fn fit(&self, offer: &Offer, need: Need, offers: &[Offer]) -> Option<Fit> {
        let (constraint, ends, globals, inner, placing) = match *offer {
            Offer::Stated { constraint, ref ends, ref globals, ref inner, ref placing } => {
                (constraint, ends, globals, inner, placing)
            }
            Offer::Itself(own) => {
                return matches!(need, Need::End { equation, .. } if equation == own).then_some(Fit::Made);
            }
            Offer::Axis(own) => return (own == need).then_some(Fit::Axis),
        };
        match need {
            Need::Scalar { index, evolves } => {
                let holds = |dt| globals.contains(&Var::Global { index: index as u16, dt });
                match (evolves, self.paired.unknowns().globals()[index].is_added()) {
                    (true, _) if holds(1) => Some(Fit::Made),
                    (true, _) => (holds(0) && offers.iter().any(|own| own.shares_rate_of(index)))
                        .then_some(Fit::BesideItsRate),
                    (false, true) => holds(0).then_some(Fit::Made),
                    (false, false) if holds(0) || placing.contains(&Var::global(index)) => {
                        Some(Fit::ScalarHeld)
                    }
                    (false, false) => Some(Fit::AnyFreeScalar),
                }
            }
            Need::End { field, side, .. } => {
                let is_coupled = |other: usize| self.group[other] == self.group[field];
                let fit = |end: &Partial| match end.side == Some(side) {
                    true if end.field == field && constraint.side == Some(side) => Some(Fit::FieldAtItsEnd),
                    true if end.field == field => Some(Fit::FieldAtEitherEnd),
                    true if self.is_carried[end.field] => is_coupled(end.field).then_some(Fit::CarriedField),
                    true => is_coupled(end.field).then_some(Fit::CoupledField),
                    false => (is_coupled(end.field) && self.is_static[field] && self.is_static[end.field])
                        .then_some(Fit::OtherEnd),
                };
                let is_here = constraint.side.is_none_or(|own| own == side);
                let through_globals = is_here && inner.iter().copied().any(is_coupled);
                ends.iter().filter_map(fit).chain(through_globals.then_some(Fit::ThroughGlobals)).min()
            }
            Need::Constant { equation } => self
                .static_fields(offer)
                .any(|field| self.group[field] == self.group[equation])
                .then_some(Fit::Gauge),
        }
    }
}
