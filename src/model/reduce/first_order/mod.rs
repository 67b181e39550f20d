//! The stage at which each equation has a flux, and no expression holds more than a first derivative.

mod fluxes;
mod sources;
mod space_order;
mod time_order;

pub use sources::end_at;

use super::context::Context;
use super::local::Local;
use super::lost_jumps::Expansions;
use crate::diagnostic::Span;
use crate::model::residual::{Constraint, Residual, Rewrite};
use crate::model::unknowns::Unknowns;
use crate::symbolic::{Expr, Holds};

/// `0 = (flux)_x + rest`
#[derive(Clone, Copy)]
pub struct Balance {
    pub flux: Expr,
    /// It holds the time derivatives, which may be pending.
    pub rest: Expr,
    pub span: Span,
}

impl Balance {
    pub fn without_flux(Residual { value, span }: Residual) -> Self {
        Self { flux: Expr::ZERO, rest: value, span }
    }
}

impl Rewrite for Balance {
    fn rewrite(&mut self, mut f: impl FnMut(Expr, Span) -> Expr) {
        (self.flux, self.rest) = (f(self.flux, self.span), f(self.rest, self.span));
    }
}

pub struct FirstOrder {
    unknowns: Unknowns,
    /// As many as there are fields, in no order of theirs.
    balances: Vec<Balance>,
    constraints: Vec<Constraint>,
    is_periodic: bool,
}

impl FirstOrder {
    pub fn new(cx: &mut Context, local: &Local, expansions: &mut Expansions) -> Self {
        let mut unknowns = local.unknowns().clone();
        let (mut equations, mut constraints) = (local.equations().to_vec(), local.constraints().to_vec());
        time_order::lower(
            &mut cx.graph,
            local.bound(),
            &mut unknowns,
            &mut equations,
            &mut constraints,
            expansions,
        );
        let mut balances = fluxes::split_all(cx, &mut unknowns, &equations, expansions);
        space_order::lower(
            cx,
            local.curvatures(),
            &mut unknowns,
            &mut balances,
            &mut constraints,
            expansions,
        );
        for balance in &mut balances {
            let outcome = sources::move_into_flux(cx, &mut unknowns, balance, local.is_periodic());
            if cx.findings.accept(outcome).is_none() {
                balance.rewrite(|part, _| cx.graph.substitute(part, Holds::DELTA, |_, _| Some(Expr::ZERO)));
            }
        }
        Self { unknowns, balances, constraints, is_periodic: local.is_periodic() }
    }

    pub fn unknowns(&self) -> &Unknowns {
        &self.unknowns
    }

    pub fn balances(&self) -> &[Balance] {
        &self.balances
    }

    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    pub fn is_periodic(&self) -> bool {
        self.is_periodic
    }
}
