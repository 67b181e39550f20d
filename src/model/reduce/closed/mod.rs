//! The stage at which each constraint has its part, as a condition at an end or as a scalar's equation, and none
//! that is needed is missing.

mod assignment;
mod fit;
mod levels;
mod missing;
mod solvability;
mod start;
mod still;
mod unreachable;
mod waves;

pub use missing::initial_value;

use super::context::Context;
use super::paired::{EquationKind, Paired};
use crate::diagnostic::Span;
use crate::model::check::StartChecks;
use crate::model::unknowns::Unknowns;
use crate::model::{Equation, Relation};
use assignment::{Assignment, Parts};

/// Conditions that the solver is not given. Each list is as in a [`Model`](crate::model::Model).
#[derive(Clone)]
pub struct Unused {
    pub ignored: Vec<Relation>,
    pub implied: Vec<Relation>,
}

pub struct Closed {
    unknowns: Unknowns,
    equations: Vec<Equation>,
    sloped: Vec<Option<usize>>,
    relations: Vec<Relation>,
    unused: Unused,
    inflow: [Vec<Span>; 2],
    lapsed: Vec<usize>,
    is_periodic: bool,
}

impl Closed {
    pub fn new(cx: &mut Context, paired: &Paired, start: &StartChecks, implied: &[Relation]) -> Self {
        let (mut unknowns, is_periodic) = (paired.unknowns().clone(), paired.is_periodic());
        let (mut equations, mut sloped) = (paired.equations().to_vec(), paired.sloped().to_vec());
        let constraints = still::settle(cx, paired);
        let assignment = Assignment::new(cx, paired, &constraints);
        for balance in assignment.balances() {
            solvability::add_multiplier(cx, paired, &mut unknowns, &mut equations, balance);
        }
        let Parts { mut relations, inflow, lapsed } = assignment.relations(cx, paired, &equations, start);
        let surplus = super::infinite::settle_inflow(cx, paired, start, &mut relations, &inflow);
        missing::check_data(cx, paired);
        levels::check(cx, paired, &relations);
        let ignored = unreachable::set_aside(cx, paired, &mut relations);
        let unused = Unused { ignored, implied: [implied, assignment.implied(), &surplus].concat() };

        let may_lower = !cx.ends_move() && cx.findings.mistakes().is_empty();
        for field in paired.fields_of_kind(EquationKind::Evolving).filter(|_| may_lower) {
            if let Some(wave) = waves::Wave::of(cx, field, &equations, &sloped, &relations)
                && wave.slope_tells_all(cx, &unknowns, is_periodic)
            {
                wave.lower(cx, &mut unknowns, &mut equations, &mut sloped, &mut relations);
            }
        }
        Self { unknowns, equations, sloped, relations, unused, inflow, lapsed, is_periodic }
    }

    pub fn unknowns(&self) -> &Unknowns {
        &self.unknowns
    }

    pub fn equations(&self) -> &[Equation] {
        &self.equations
    }

    /// As [`Paired::sloped`].
    pub fn sloped(&self) -> &[Option<usize>] {
        &self.sloped
    }

    pub fn relations(&self) -> &[Relation] {
        &self.relations
    }

    pub fn unused(&self) -> &Unused {
        &self.unused
    }

    /// At each end, the conditions beyond those that slopes need.
    pub fn inflow(&self) -> &[Vec<Span>; 2] {
        &self.inflow
    }

    /// The indices of the continuities that do not hold.
    pub fn lapsed(&self) -> &[usize] {
        &self.lapsed
    }

    pub fn is_periodic(&self) -> bool {
        self.is_periodic
    }
}
