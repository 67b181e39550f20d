//! The stage at which each equation has the standard form, and stands at the index of the field that it determines.

mod enthalpy;
mod matching;
mod storage;

use super::context::Context;
use super::first_order::FirstOrder;
use super::lost_jumps::Expansions;
use crate::model::algebra::partials;
use crate::model::residual::Constraint;
use crate::model::unknowns::Unknowns;
use crate::model::{Equation, FeatureKind, Field};
use crate::symbolic::Expr;
use matching::Pairing;

/// The strongest way in which an equation holds a field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum EquationKind {
    Evolving,
    /// Its slope is in the flux.
    Elliptic,
    /// Its slope is in the source, or its value in the flux.
    FirstOrder,
    Pointwise,
}

pub struct Paired<'a> {
    unknowns: Unknowns,
    equations: Vec<Equation>,
    kinds: Vec<EquationKind>,
    sloped: Vec<Option<usize>>,
    bound: Vec<usize>,
    constraints: &'a [Constraint],
    is_periodic: bool,
}

impl<'a> Paired<'a> {
    pub fn new(cx: &mut Context, first_order: &'a FirstOrder, expansions: &mut Expansions) -> Option<Self> {
        let mut unknowns = first_order.unknowns().clone();
        let pairing = matching::pair(cx, &mut unknowns, first_order.balances());
        let Pairing { balances, kinds, mut sloped, bound } = cx.findings.accept(pairing)?;
        let has_added = unknowns.fields().iter().any(Field::is_added);
        for (field, balance) in balances.iter().enumerate() {
            match kinds[field] {
                _ if unknowns.fields()[field].is_added() => {}
                EquationKind::Evolving if sloped[field].is_some() || has_added => {}
                EquationKind::Evolving => cx.findings.note(FeatureKind::NoDiffusion, balance.span),
                _ if cx.domain.time.is_some() => {
                    cx.findings.note(FeatureKind::NoTimeDerivative, balance.span)
                }
                _ => {}
            }
        }
        let collect = |field: usize| {
            storage::collect(cx, &unknowns, balances[field], field, kinds[field], sloped[field], expansions)
        };
        let mut equations: Vec<Equation> = (0..balances.len()).map(collect).collect();
        for field in (0..kinds.len()).filter(|&field| kinds[field] == EquationKind::FirstOrder) {
            if !sloped.contains(&Some(field))
                && let Some(form) = least_squares_form(cx, equations[field], first_order.is_periodic())
            {
                (equations[field], sloped[field]) = (form, Some(field));
            }
        }
        let (constraints, is_periodic) = (first_order.constraints(), first_order.is_periodic());
        Some(Self { unknowns, equations, kinds, sloped, bound, constraints, is_periodic })
    }

    pub fn unknowns(&self) -> &Unknowns {
        &self.unknowns
    }

    pub fn equations(&self) -> &[Equation] {
        &self.equations
    }

    /// How its own equation holds a field.
    pub fn kind(&self, field: usize) -> EquationKind {
        self.kinds[field]
    }

    pub fn fields_of_kind(&self, kind: EquationKind) -> impl Iterator<Item = usize> {
        (0..self.kinds.len()).filter(move |&field| self.kinds[field] == kind)
    }

    /// For each equation, the field whose slope in its flux takes a condition at each end. No field comes
    /// twice: of two fluxes that hold only the same slope, as in drift without diffusion, one has none.
    pub fn sloped(&self) -> &[Option<usize>] {
        &self.sloped
    }

    /// Whether an equation of first order has become the flux of [`least_squares_form`].
    pub fn is_least_squares(&self, field: usize) -> bool {
        self.kinds[field] == EquationKind::FirstOrder && self.sloped[field] == Some(field)
    }

    /// The fields that have a rate in some equation, though their own is one in space.
    pub fn bound(&self) -> &[usize] {
        &self.bound
    }

    pub fn constraints(&self) -> &[Constraint] {
        self.constraints
    }

    pub fn is_periodic(&self) -> bool {
        self.is_periodic
    }
}

/// Galerkin's method is unstable for `E(u, u_x) = 0`. So that becomes `(E)_x = 0`, and `E = 0` will be a
/// condition at the end that the user leaves free. A ring of length `L` has no end, so there it becomes
/// `(E)_x = E/L`, whose only periodic solution is `E = 0`.
fn least_squares_form(cx: &mut Context, equation: Equation, is_periodic: bool) -> Option<Equation> {
    let (graph, Equation { storage, flux, source, span }) = (&mut cx.graph, equation);
    if flux != Expr::ZERO || storage != Expr::ZERO || partials(graph, &[source]).iter().any(|p| p.dt > 0) {
        return None;
    }
    let backwards = graph.sub(cx.domain.ends[0], cx.domain.ends[1]);
    let decay = if is_periodic { graph.div(source, backwards) } else { Expr::ZERO };
    Some(Equation { storage, flux: source, source: decay, span })
}
