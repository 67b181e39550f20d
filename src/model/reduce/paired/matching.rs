//! Which field each equation determines.

use super::EquationKind;
use crate::diagnostic::Diagnostic;
use crate::model::algebra::{Partial, partials};
use crate::model::matching::Matching;
use crate::model::reduce::added::stand_in;
use crate::model::reduce::context::Context;
use crate::model::reduce::definitions::evolving_fields;
use crate::model::reduce::first_order::Balance;
use crate::model::unknowns::Unknowns;
use crate::symbolic::{Expr, Graph, Var};

/// Each list but the last is in the order of the fields.
pub struct Pairing {
    pub balances: Vec<Balance>,
    pub kinds: Vec<EquationKind>,
    pub sloped: Vec<Option<usize>>,
    pub bound: Vec<usize>,
}

pub fn pair(cx: &mut Context, unknowns: &mut Unknowns, balances: &[Balance]) -> Result<Pairing, Diagnostic> {
    let (mut balances, mut bound) = (balances.to_vec(), Vec::new());
    loop {
        let contents = Contents::new(&mut cx.graph, &balances, &bound);
        let rates = evolving_fields(unknowns, &contents.sources);
        let size = balances.len();
        let matching =
            Matching::cheapest(size, size, |equation, field| contents.cost(unknowns, equation, field));
        let Some(order) = matching.row_of.iter().copied().collect::<Option<Vec<usize>>>() else {
            return Err(undetermined(unknowns, &balances, &matching));
        };
        balances = order.iter().map(|&k| balances[k]).collect();
        let contents = contents.in_order(&order);
        let kinds: Vec<EquationKind> = (0..size).filter_map(|field| contents.kind(field, field)).collect();
        let evolves = |field: usize| kinds[field] == EquationKind::Evolving;
        if let Some((own, field)) = contents.first_order_in_a_diffusive_flux(&kinds) {
            // In Biot's equations the balance of forces is there for the displacement, and not for the pressure.
            match (0..size).any(|equation| contents.has_slope_in_flux(equation, own)) {
                true => bound.push(field),
                false => name_flux(cx, unknowns, &mut balances, own),
            }
            continue;
        }
        if (0..size).filter(|&field| evolves(field)).count() < rates.size() {
            bound.extend(rates.pairs().map(|pair| pair.1).filter(|&field| !evolves(field)));
        }
        return match bound.iter().find(|&&field| kinds[field] == EquationKind::Pointwise) {
            Some(&field) => Err(higher_index(&unknowns.fields()[field].name, balances[field])),
            None => Ok(Pairing { sloped: contents.sloped(&kinds), balances, kinds, bound }),
        };
    }
}

/// `(c*E - c_x)_x = f` is of first order in `E`. It becomes `I_x = f`, and `I = c*E - c_x` then gives `E`.
fn name_flux(cx: &mut Context, unknowns: &mut Unknowns, balances: &mut Vec<Balance>, equation: usize) {
    let (Balance { flux, rest, span }, mut added) = (balances[equation], Vec::new());
    // Slopes that cancel would leave their rounding behind.
    let simple = cx.graph.simplify(flux);
    let flux =
        [flux, simple].into_iter().min_by_key(|&own| partials(&cx.graph, &[own]).len()).unwrap_or(flux);
    let field = stand_in(cx, unknowns, &mut added, flux, span);
    let slope = cx.graph.var(Var::slope(field));
    balances[equation] = Balance { flux: Expr::ZERO, rest: cx.graph.add(slope, rest), span };
    balances.extend(added.into_iter().map(Balance::without_flux));
}

/// What each equation holds.
struct Contents {
    fluxes: Vec<Vec<Partial>>,
    sources: Vec<Vec<Partial>>,
}

impl Contents {
    /// The rates of the `bound` fields do not count.
    fn new(graph: &mut Graph, balances: &[Balance], bound: &[usize]) -> Self {
        let fluxes = balances.iter().map(|balance| partials(graph, &[balance.flux])).collect();
        let in_rest = |balance: &Balance| {
            let rest = graph.expand(balance.rest);
            partials(graph, &[rest]).into_iter().filter(|p| p.dt == 0 || !bound.contains(&p.field)).collect()
        };
        Self { fluxes, sources: balances.iter().map(in_rest).collect() }
    }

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

    /// The best pairing holds the highest derivatives (Pryce 2001). Rates count above all, and first those of
    /// the user's fields that have data. Of equals, an equation takes a field that is carried in its flux.
    fn cost(&self, unknowns: &Unknowns, equation: usize, field: usize) -> Option<u32> {
        let own = &unknowns.fields()[field];
        let rank = match self.kind(equation, field)? {
            EquationKind::Evolving => {
                (u32::from(own.initial.is_none()) << 16) + (u32::from(own.is_added()) << 10)
            }
            EquationKind::Elliptic => 1 << 28,
            EquationKind::FirstOrder => (1 << 28) + (2 << 4),
            EquationKind::Pointwise => (1 << 28) + (3 << 4),
        };
        let is_absent = |dx| u32::from(!self.fluxes[equation].iter().any(|p| p.field == field && p.dx == dx));
        Some(rank + 2 * is_absent(1) + is_absent(0))
    }

    fn in_order(mut self, order: &[usize]) -> Self {
        let pick = |all: &mut Vec<Vec<Partial>>| order.iter().map(|&k| std::mem::take(&mut all[k])).collect();
        Self { fluxes: pick(&mut self.fluxes), sources: pick(&mut self.sources) }
    }

    /// A field of first order whose flux holds the slope of one that evolves; and that one.
    fn first_order_in_a_diffusive_flux(&self, kinds: &[EquationKind]) -> Option<(usize, usize)> {
        let of_kind = |kind| (0..kinds.len()).filter(move |&field| kinds[field] == kind);
        of_kind(EquationKind::FirstOrder).find_map(|own| {
            Some((own, of_kind(EquationKind::Evolving).find(|&field| self.has_slope_in_flux(own, field))?))
        })
    }

    fn sloped(&self, kinds: &[EquationKind]) -> Vec<Option<usize>> {
        let cost = |own: usize, field: usize| {
            // Of the slopes of `u` and `v` with `u_t = v`, it is that of `v` which diffuses.
            let follows_another = || {
                let leads = |p: &Partial| p.field != field && self.has_slope_in_flux(own, p.field);
                self.fluxes[field].is_empty() && self.sources[field].iter().any(leads)
            };
            self.has_slope_in_flux(own, field).then(|| match kinds[own] {
                _ if own == field => 0,
                // In drift without diffusion, the slope is the potential's.
                EquationKind::Evolving => 6 + u32::from(follows_another()),
                _ => 4 + u32::from(follows_another()),
            })
        };
        Matching::cheapest(kinds.len(), kinds.len(), cost).column_of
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
    Diagnostic::at(balance.span, message)
        .with_help("write it in those fields alone that evolve, and so that it is linear in one of them")
}
