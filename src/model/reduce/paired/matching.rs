//! Which field each equation determines.

use super::EquationKind;
use crate::diagnostic::Diagnostic;
use crate::model::algebra::{Partial, partials};
use crate::model::matching::Matching;
use crate::model::reduce::definitions::evolving_fields;
use crate::model::reduce::first_order::Balance;
use crate::model::unknowns::Unknowns;
use crate::symbolic::Graph;

/// Each list is in the order of the fields.
pub struct Pairing {
    pub balances: Vec<Balance>,
    pub kinds: Vec<EquationKind>,
    pub sloped: Vec<Option<usize>>,
}

pub fn pair(graph: &mut Graph, unknowns: &Unknowns, balances: &[Balance]) -> Result<Pairing, Diagnostic> {
    let fluxes = balances.iter().map(|balance| partials(graph, &[balance.flux])).collect();
    let in_rest = |balance: &Balance| {
        let rest = graph.expand(balance.rest);
        partials(graph, &[rest])
    };
    let contents = Contents { fluxes, sources: balances.iter().map(in_rest).collect() };
    let evolving = evolving_fields(unknowns, &contents.sources);
    let matching = contents.complete(&evolving);
    let Some(order) = matching.row_of.iter().copied().collect::<Option<Vec<usize>>>() else {
        return Err(undetermined(unknowns, balances, &matching));
    };
    let (balances, contents): (Vec<Balance>, _) =
        (order.iter().map(|&k| balances[k]).collect(), contents.in_order(&order));
    let kinds: Vec<EquationKind> = (0..order.len()).filter_map(|field| contents.kind(field, field)).collect();
    match contents.bound_rate(&kinds, &evolving) {
        Some((field, equation)) => Err(higher_index(&unknowns.fields()[field].name, balances[equation])),
        None => Ok(Pairing { sloped: contents.sloped(&kinds), balances, kinds }),
    }
}

/// What each equation holds.
struct Contents {
    fluxes: Vec<Vec<Partial>>,
    sources: Vec<Vec<Partial>>,
}

impl Contents {
    fn kind(&self, equation: usize, field: usize) -> Option<EquationKind> {
        let in_flux = |p: &Partial| if p.dx > 0 { EquationKind::Elliptic } else { EquationKind::FirstOrder };
        let in_source = |p: &Partial| match (p.dx, p.dt) {
            (_, 1..) => EquationKind::Evolving,
            (1.., _) => EquationKind::FirstOrder,
            _ => EquationKind::Pointwise,
        };
        let own = |p: &&Partial| p.field == field;
        let flux = self.fluxes[equation].iter().filter(own).map(in_flux);
        flux.chain(self.sources[equation].iter().filter(own).map(in_source)).min()
    }

    /// Pairs the equations that `evolving` leaves over, by the strongest kinds that it can.
    fn complete(&self, evolving: &Matching) -> Matching {
        let mut matching = evolving.clone();
        for kind in [EquationKind::Elliptic, EquationKind::FirstOrder, EquationKind::Pointwise] {
            matching.extend(&|equation, field| self.kind(equation, field).is_some_and(|own| own <= kind));
        }
        let keeps_rate =
            |equation: usize, kind| evolving.column_of[equation].is_none() || kind == EquationKind::Evolving;
        matching.grow(&|equation, field| {
            self.kind(equation, field).is_some_and(|kind| keeps_rate(equation, kind))
        });
        matching.grow(&|equation, field| self.kind(equation, field).is_some());
        matching
    }

    fn in_order(mut self, order: &[usize]) -> Self {
        let pick = |all: &mut Vec<Vec<Partial>>| order.iter().map(|&k| std::mem::take(&mut all[k])).collect();
        Self { fluxes: pick(&mut self.fluxes), sources: pick(&mut self.sources) }
    }

    /// A field whose rate one equation gives while another, without a rate, fixes it; and that other.
    fn bound_rate(&self, kinds: &[EquationKind], evolving: &Matching) -> Option<(usize, usize)> {
        let evolves = |field: usize| kinds[field] == EquationKind::Evolving;
        let fields = || 0..kinds.len();
        if fields().filter(|&field| evolves(field)).count() < evolving.size() {
            return fields()
                .find(|&field| evolving.row_of[field].is_some() && !evolves(field))
                .map(|field| (field, field));
        }
        // As in Biot's equations, where a balance of forces fixes the strain whose rate drives the flow.
        fields().filter(|&own| kinds[own] == EquationKind::FirstOrder).find_map(|own| {
            Some((fields().find(|&field| evolves(field) && self.has_slope_in_flux(own, field))?, own))
        })
    }

    fn sloped(&self, kinds: &[EquationKind]) -> Vec<Option<usize>> {
        let mut slopes = Matching::new(kinds.len(), kinds.len());
        slopes.grow(&|own, field| own == field && self.has_slope_in_flux(own, field));
        // An equation without a rate comes first: in drift without diffusion, the slope is the potential's.
        slopes.grow(&|own, field| kinds[own] != EquationKind::Evolving && self.has_slope_in_flux(own, field));
        slopes.grow(&|own, field| self.has_slope_in_flux(own, field));
        slopes.column_of
    }

    fn has_slope_in_flux(&self, equation: usize, field: usize) -> bool {
        self.fluxes[equation].iter().any(|p| p.field == field && p.dx > 0)
    }
}

fn undetermined(unknowns: &Unknowns, balances: &[Balance], matching: &Matching) -> Diagnostic {
    let field = &unknowns.fields()[matching.row_of.iter().position(Option::is_none).unwrap_or(0)];
    let spare = &balances[matching.column_of.iter().position(Option::is_none).unwrap_or(0)];
    let message =
        format!("no equation determines `{}`, and this one repeats what others determine", field.name);
    Diagnostic::at(spare.span, message).with_help("each field takes one equation that holds it")
}

fn higher_index(name: &str, balance: Balance) -> Diagnostic {
    let message = format!(
        "this fixes `{name}` at every instant, but another equation gives its rate: the system has a higher index"
    );
    Diagnostic::at(balance.span, message).with_help(format!(
        "differentiate this equation in time, and use the other to eliminate `{name}_t` from it"
    ))
}
