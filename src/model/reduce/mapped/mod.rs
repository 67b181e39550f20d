//! The last stage: the interval is fixed, and the fluxes and slopes at its ends are known.

mod ends;
mod impulses;
mod moving;

use super::closed::{Closed, Unused};
use super::context::Context;
use crate::model::domain::Domain;
use crate::model::unknowns::Unknowns;
use crate::model::{Equation, Relation, Space};
use crate::symbolic::{Expr, Side};
use ends::Ends;
use impulses::Impulses;

/// Each part means what it does in a [`Model`](crate::model::Model).
pub struct Mapped {
    space: Space,
    unknowns: Unknowns,
    equations: Vec<Equation>,
    relations: Vec<Relation>,
    unused: Unused,
    end_fluxes: [Vec<Expr>; 2],
    impulses: Impulses,
}

impl Mapped {
    /// None if an end moves from an unknown place, or a delta is misplaced. That has been reported.
    pub fn new(cx: &mut Context, closed: &Closed) -> Option<Self> {
        let mut unknowns = closed.unknowns().clone();
        let (mut equations, mut relations) = (closed.equations().to_vec(), closed.relations().to_vec());
        let impulses = Impulses::take(cx, (&unknowns, closed.sloped()), &mut equations, &mut relations);
        let impulses = cx.findings.accept(impulses)?;
        let moving = cx.ends_move().then_some(cx.domain.ends);
        if moving.is_some() {
            moving::map_to_unit_interval(cx, &mut unknowns, &mut equations, &mut relations)?;
        }
        let fixed =
            Domain { ends: moving.map_or(cx.domain.ends, |_| [Expr::ZERO, Expr::ONE]), ..cx.domain.clone() };

        let ends = Ends::new(&fixed, &equations, closed.sloped());
        let end_fluxes = Side::BOTH.map(|side| match closed.is_periodic() {
            true => Vec::new(),
            false => (0..equations.len())
                .map(|k| {
                    let flux = ends.flux(cx, &mut unknowns, &relations, k, side);
                    impulses.end_flux(cx, flux, k, side)
                })
                .collect(),
        });
        for relation in &mut relations {
            relation.residual = ends.with_known_slopes(cx, &mut unknowns, *relation);
        }
        let space = Space {
            name: fixed.space,
            ends: fixed.ends,
            moving,
            periodic: closed.is_periodic(),
            infinite: fixed.infinite,
            span: fixed.span,
        };
        Some(Self {
            space,
            unknowns,
            equations,
            relations,
            unused: closed.unused().clone(),
            end_fluxes,
            impulses,
        })
    }

    pub fn unknowns(&self) -> &Unknowns {
        &self.unknowns
    }

    pub fn impulses(&self) -> &Impulses {
        &self.impulses
    }

    pub fn unused(&self) -> &Unused {
        &self.unused
    }

    pub fn into_parts(self) -> (Space, Unknowns, Vec<Equation>, Vec<Relation>, [Vec<Expr>; 2]) {
        (self.space, self.unknowns, self.equations, self.relations, self.end_fluxes)
    }
}
