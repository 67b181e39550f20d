//! Gives each constraint its part: a condition that an equation needs at an end, or a scalar's equation.
//!
//! Those left over can only belong to characteristics that enter, which `check` counts.

use super::pairing::Role;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{Partial, affine, partials};
use crate::model::check::Claim;
use crate::model::draft::{Constraint, Draft};
use crate::model::matching::Matching;
use crate::model::{Equation, FeatureKind, GlobalKind, Relation, RelationKind};
use crate::symbolic::{Expr, Holds, Side, Var};

/// Something that takes one relation.
#[derive(Clone, Copy)]
enum Need {
    /// `field` has its slope in the flux of `equation`.
    End { equation: usize, field: usize, side: Side },
    /// It `evolves` if some constraint holds its rate.
    Scalar { index: usize, evolves: bool },
}

/// Something that can meet a need.
enum Offer {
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

/// What decides a fit, beside the offer and the need.
struct Coupling {
    /// Fields with the same number share their conditions.
    family: Vec<usize>,
    /// For each field, whether neither it nor what it stands for evolves.
    is_static: Vec<bool>,
}

impl Draft<'_> {
    pub fn assign_constraints(&mut self, roles: &[Role]) {
        self.drop_idle_conditions(roles);
        let offers = self.offers(roles);
        let (needs, coupling) = (self.needs(&offers), self.coupling(roles));
        let fits: Vec<Option<Fit>> = offers
            .iter()
            .flat_map(|offer| needs.iter().map(|&need| self.fit(offer, need, &coupling)))
            .collect();
        let mut matching = Matching::new(offers.len(), needs.len());
        for worst in FITS.into_iter().filter(|&fit| fits.contains(&Some(fit))) {
            matching.grow(&|offer, need| fits[offer * needs.len() + need].is_some_and(|fit| fit <= worst));
        }
        self.check_independence();
        let mut spare = Vec::new();
        for (offer, need) in offers.iter().zip(&matching.column_of) {
            match (offer, need.map(|need| needs[need])) {
                (Offer::Stated { constraint, ends, .. }, None) => spare.push((*constraint, &ends[..])),
                (_, Some(need)) => self.accept(offer, need),
                (Offer::Itself(_), None) => {}
            }
        }
        self.accept_inflow_conditions(spare);
        for (&need, _) in needs.iter().zip(&matching.row_of).filter(|(_, offer)| offer.is_none()) {
            self.supply(need, roles);
        }
        self.constraints.clear();
    }

    fn offers(&self, roles: &[Role]) -> Vec<Offer> {
        let is_first_order =
            |&field: &usize| roles[field] == Role::FirstOrder && self.sloped[field] == Some(field);
        let stated = self.constraints.iter().map(|&constraint| Offer::Stated {
            constraint,
            ends: partials(&self.graph, &[constraint.residual]),
            globals: self.graph.variables(&[constraint.residual], Holds::GLOBAL),
        });
        (0..roles.len()).filter(is_first_order).map(Offer::Itself).chain(stated).collect()
    }

    fn needs(&self, offers: &[Offer]) -> Vec<Need> {
        let mut needs = Vec::new();
        for side in Side::BOTH.into_iter().filter(|_| !self.space.periodic) {
            let need = |(equation, field): (usize, &Option<usize>)| {
                Some(Need::End { equation, field: (*field)?, side })
            };
            needs.extend(self.sloped.iter().enumerate().filter_map(need));
        }
        for index in
            (0..self.globals.len()).filter(|&k| matches!(self.globals[k].kind, GlobalKind::Scalar { .. }))
        {
            let rate = Var::Global { index: index as u16, dt: 1 };
            let evolves = offers
                .iter()
                .any(|offer| matches!(offer, Offer::Stated { globals, .. } if globals.contains(&rate)));
            needs.push(Need::Scalar { index, evolves });
        }
        needs
    }

    /// Fields are coupled through a slope in a flux, and through anything that an added field or one
    /// without a rate holds or is held by.
    fn coupling(&self, roles: &[Role]) -> Coupling {
        let is_loose = |field: usize| roles[field] != Role::Evolving || self.fields[field].added;
        let mut family: Vec<usize> = (0..roles.len()).collect();
        for (own, equation) in self.equations.iter().enumerate().filter(|_| roles.len() > 1) {
            let in_flux = partials(&self.graph, &[equation.flux]);
            for other in partials(&self.graph, &[equation.storage, equation.flux, equation.source]) {
                if is_loose(own) || is_loose(other.field) || other.dx > 0 && in_flux.contains(&other) {
                    let (old, new) = (family[other.field], family[own]);
                    family.iter_mut().filter(|number| **number == old).for_each(|number| *number = new);
                }
            }
        }
        let is_users_static = |field: usize| {
            roles[field] != Role::Evolving
                && !self.fields[field].added
                && self.equations[field].flux != Expr::ZERO
                && self.sloped[field] == Some(field)
        };
        Coupling {
            family,
            is_static: (0..roles.len()).map(|field| self.time.is_none() || is_users_static(field)).collect(),
        }
    }

    fn fit(&self, offer: &Offer, need: Need, coupling: &Coupling) -> Option<Fit> {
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
                match (evolves, self.globals[index].added) {
                    (true, _) => holds(1).then_some(Fit::Made),
                    (false, true) => holds(0).then_some(Fit::Made),
                    (false, false) => Some(if holds(0) { Fit::ScalarHeld } else { Fit::AnyFreeScalar }),
                }
            }
            Need::End { field, side, .. } => {
                let is_coupled = |other: usize| coupling.family[other] == coupling.family[field];
                let fit = |end: &Partial| match end.side == Some(side) {
                    true if end.field == field && constraint.side == Some(side) => Some(Fit::FieldAtItsEnd),
                    true if end.field == field => Some(Fit::FieldAtEitherEnd),
                    true => is_coupled(end.field).then_some(Fit::CoupledField),
                    false => {
                        (is_coupled(end.field) && coupling.is_static[field] && coupling.is_static[end.field])
                            .then_some(Fit::OtherEnd)
                    }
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
                partials(&self.graph, &[of]).iter().map(|partial| partial.field).collect()
            }
            GlobalKind::Point { field, .. } => vec![field],
        }
    }

    fn accept(&mut self, offer: &Offer, need: Need) {
        let (residual, span) = match (offer, need) {
            (Offer::Stated { constraint, .. }, _) => (constraint.residual, constraint.span),
            (Offer::Itself(_), Need::End { equation, side, .. }) => {
                let Equation { flux, span, .. } = self.equations[equation];
                (self.at_end(flux, side), span)
            }
            (Offer::Itself(_), Need::Scalar { .. }) => return,
        };
        match need {
            Need::End { side, .. } => self.add_condition(residual, side, span),
            Need::Scalar { index, evolves } => {
                self.relations.push(Relation { residual, kind: RelationKind::Scalar, span });
                let moves_an_end =
                    self.graph.variables(&self.space.ends, Holds::GLOBAL).contains(&Var::global(index));
                if (evolves || moves_an_end) && self.datum(Var::global(index)).is_none() {
                    self.mistakes.push(self.missing_initial_value(index, span));
                }
            }
        }
    }

    fn missing_initial_value(&self, scalar: usize, span: Span) -> Diagnostic {
        let name = &self.globals[scalar].name;
        let line = match self.time {
            Some([start, _]) => format!("{name}({}) = 1", self.vocabulary().constant(start)),
            None => format!("guess {name} = 1"),
        };
        Diagnostic::at(span, format!("`{name}` has no initial value"))
            .with_help(format!("add a line such as `{line}`"))
    }

    fn add_condition(&mut self, residual: Expr, side: Side, span: Span) {
        if self.graph.holds(residual, Holds::RATE) {
            self.note(FeatureKind::DynamicCondition, self.term_holding(span, Holds::RATE));
        }
        if partials(&self.graph, &[residual]).iter().any(|end| end.side != Some(side)) {
            self.note(FeatureKind::NonLocal, span);
        }
        self.relations.push(Relation { residual, kind: RelationKind::Condition(side), span });
    }

    /// One that holds both ends counts towards an end that still lacks an inflow condition.
    fn accept_inflow_conditions(&mut self, mut spare: Vec<(Constraint, &[Partial])>) {
        let holds = |ends: &[Partial], side| ends.iter().any(|end| end.side == Some(side));
        spare.sort_by_key(|&(_, ends)| holds(ends, Side::Left) == holds(ends, Side::Right));
        for (Constraint { residual, side, span }, ends) in spare {
            let is_free = holds(ends, Side::Left) == holds(ends, Side::Right) && !self.space.periodic;
            let is_short = |&side: &Side| self.checks.lacks_inflow(&self.vocabulary(), side);
            let short = [side, Some(Side::Left), Some(Side::Right)]
                .into_iter()
                .flatten()
                .filter(|_| is_free)
                .find(is_short);
            match short.or(ends.iter().find_map(|end| end.side.filter(|_| !is_free)).or(side)) {
                Some(side) if !self.space.periodic => {
                    self.add_condition(residual, side, span);
                    self.checks.inflow[side as usize].push(span);
                }
                Some(_) => self.mistakes.push(
                    Diagnostic::at(span, "a periodic domain has no ends, so it takes no boundary condition")
                        .with_help("remove either this line or the word `periodic`"),
                ),
                None => self.mistakes.push(
                    Diagnostic::at(
                        span,
                        "this is one relation too many: every end and every scalar already has its own",
                    )
                    .with_help(
                        "to let it determine a number, make that a scalar unknown, with `guess name = ...`",
                    ),
                ),
            }
        }
    }

    /// Meets a need that the text leaves open, which it may only at an axis.
    fn supply(&mut self, need: Need, roles: &[Role]) {
        let (equation, field, side) = match need {
            Need::End { equation, field, side } => (equation, field, side),
            Need::Scalar { index, .. } => {
                let (name, span) = (&self.globals[index].name, self.globals[index].span);
                let help = format!(
                    "add one such as `{name}_t = ...`, or one more condition; a known number is a `param`"
                );
                let mistake = Diagnostic::at(span, format!("the scalar unknown `{name}` has no equation"));
                return self.mistakes.push(mistake.with_help(help));
            }
        };
        let (Equation { flux, source, span, .. }, slope) = (self.equations[equation], Var::slope(field));
        let otherwise = self.missing_condition(equation, field, side, roles);
        if roles[equation] == Role::FirstOrder {
            return self.mistakes.push(otherwise);
        }
        let [diffusivity, drift] = [flux, source].map(|part| self.graph.derivative(part, slope));
        self.claim(Claim::IsAxis { diffusivity, drift, side, otherwise });
        self.note(FeatureKind::Axis, span);
        let slope = self.graph.var(slope);
        let residual = self.at_end(slope, side);
        self.add_condition(residual, side, span);
    }

    fn missing_condition(&self, equation: usize, field: usize, side: Side, roles: &[Role]) -> Diagnostic {
        let (vocabulary, name) = (self.vocabulary(), &self.fields[field].name);
        let [value, slope] =
            [Var::value(field), Var::slope(field)].map(|var| self.name_at(var, &vocabulary.place(side)));
        let span = self.equations[equation].span;
        if roles[equation] == Role::FirstOrder && !self.fields[field].added {
            return Diagnostic::at(span, format!("`{name}` has no boundary condition")).with_help(format!(
                "an equation of first order takes one, at either end, such as `{value} = 0`"
            ));
        }
        let end = vocabulary.end(side);
        if self.fields[field].added {
            return Diagnostic::at(span, format!("a boundary condition is missing at {end}")).with_help(
                "an equation takes as many as its order in space: two at each end for the fourth order",
            );
        }
        Diagnostic::at(span, format!("a boundary condition for `{name}` is missing at {end}"))
            .with_help(format!("add a line such as `{value} = 0` or `{slope} = 0`"))
    }

    /// Some solvers want a condition even on a field whose equation has no space derivative. A zero
    /// slope, or a value that agrees with the initial data, is then dropped.
    fn drop_idle_conditions(&mut self, roles: &[Role]) {
        let is_still = |draft: &Self, field: usize| {
            let Equation { flux, source, .. } = draft.equations[field];
            let is_alone = !draft.fields[field].added && !draft.sloped.contains(&Some(field));
            roles[field] == Role::Evolving
                && flux == Expr::ZERO
                && !draft.graph.holds(source, Holds::SLOPE)
                && is_alone
        };
        if self.ends_move()
            || !(0..roles.len()).any(|field| is_still(self, field))
            || self.fields.iter().any(|field| field.added && field.name.ends_with("_t"))
        {
            return;
        }
        let idle_end = |draft: &Self, constraint: &Constraint| match partials(
            &draft.graph,
            &[constraint.residual],
        )[..]
        {
            [end]
                if is_still(draft, end.field)
                    && !draft.graph.holds(constraint.residual, Holds::GLOBAL | Holds::RATE) =>
            {
                Some(end)
            }
            _ => None,
        };
        for constraint in std::mem::take(&mut self.constraints) {
            match idle_end(self, &constraint) {
                Some(end) if self.is_plain(constraint, end) => self.drop_condition(constraint, end),
                _ => self.constraints.push(constraint),
            }
        }
    }

    fn is_plain(&mut self, constraint: Constraint, end: Partial) -> bool {
        let atom = self.graph.var(end.var());
        let form = affine(&mut self.graph, constraint.residual, atom, Holds::END);
        form.is_some_and(|[_, rest]| end.dx == 0 || rest == Expr::ZERO)
    }

    fn drop_condition(&mut self, Constraint { residual, span, .. }: Constraint, end: Partial) {
        let name = &self.fields[end.field].name;
        let why =
            format!("the equation of `{name}` has no space derivative, so it takes no boundary condition");
        let warning =
            Diagnostic::at(span, format!("this condition is ignored: {why}")).with_help("remove it");
        let otherwise = Diagnostic::at(span, why)
            .with_help("remove this one; to set the value there, change the initial data");
        if end.dx == 0 && self.graph.holds(residual, Holds::T) {
            return self.mistakes.push(otherwise);
        }
        if let Some(claim) = Claim::true_at_start(self, residual, otherwise).filter(|_| end.dx == 0) {
            self.claim(claim);
        }
        self.warnings.push(warning);
    }

    /// Only constraints that share an unknown can depend on each other.
    fn check_independence(&mut self) {
        let held: Vec<Vec<Var>> =
            self.constraints.iter().map(|c| self.graph.variables(&[c.residual], Holds::UNKNOWN)).collect();
        let mut all = held.concat();
        all.sort_unstable();
        if all.windows(2).all(|pair| pair[0] != pair[1]) {
            return;
        }
        all.dedup();
        let row = |(constraint, held): (&Constraint, &Vec<Var>)| {
            let entry = |var: &Var| {
                (all.partition_point(|other| other < var), self.graph.derivative(constraint.residual, *var))
            };
            (held.iter().map(entry).collect(), constraint.span)
        };
        let rows = self.constraints.iter().zip(&held).map(row).collect();
        self.claim(Claim::AreIndependent { rows, columns: all.len() });
    }
}
