//! The boundary conditions of one step: the fluxes through the ends, and the rows that determine them.

use super::{Layout, Rows, Strip};
use crate::diagnostic::Diagnostic;
use crate::numerics::banded::Banded;
use crate::solvers::meshes::{blend, end_node};
use crate::solvers::options::refusal;
use crate::symbolic::Side;
use crate::system::System;
use crate::system::classic::{Closure, EndUnknown};

#[derive(Clone, Debug)]
pub struct Ends<'a>([Closure<'a>; 2]);

impl<'a> Ends<'a> {
    pub fn new(system: &'a System, method: &str) -> Result<Self, Diagnostic> {
        let obstacle = "boundary conditions that do not pair off with the equations";
        let closure = |side| Closure::new(system, side).map_err(|span| refusal(method, span, obstacle));
        Ok(Self([closure(Side::Left)?, closure(Side::Right)?]))
    }

    /// The half-width of a Jacobian that is block tridiagonal but for the ends.
    pub fn reach(&self, layout: Layout) -> usize {
        let to_second_node = self.0.iter().any(Closure::uses_inner_slopes);
        (2 * layout.stride()).max(if to_second_node { 3 * layout.fields } else { 0 }) - 1
    }

    /// Takes `weight` times the inflow from the end node's balances, and adds the end's own rows. Fluxes, and
    /// conditions on slopes, are taken the fraction `tau` across the strip, where the scheme is centred.
    /// Conditions on values hold at the new time.
    pub fn add(&mut self, side: Side, strip: &Strip, y: &[f64], [tau, weight]: [f64; 2], rows: &mut Rows) {
        let (closure, layout) = (&mut self.0[side as usize], strip.old.layout);
        let balance = |equation| layout.index(end_node(side, strip.mesh), 0, equation);
        let inflow = weight * side.outward();
        for (on_slopes, tau) in [(true, tau), (false, 1.0)] {
            let belongs = |closure: &Closure, row| closure.holds_extra(row) == on_slopes;
            if !on_slopes && !(0..layout.fields).any(|row| belongs(closure, row)) {
                continue;
            }
            let state = EndState { side, strip, y, tau };
            closure.evaluate(strip.data_time(tau), rows.jacobian.is_some(), |what, field| {
                state.get(what, field)
            });
            let extra = |row| layout.extra(side, strip.mesh.len(), row);
            for row in 0..layout.fields {
                if on_slopes {
                    rows.residual[balance(row)] -= inflow * closure.flux(row);
                }
                if belongs(closure, row) {
                    rows.residual[extra(row)] += closure.residual(row);
                }
            }
            let Some(jacobian) = rows.jacobian.as_deref_mut() else { continue };
            for (equation, by, field, partial) in closure.flux_partials().filter(|_| on_slopes) {
                state.differentiate(jacobian, balance(equation), (by, field), -inflow * partial);
            }
            for (row, by, field, partial) in
                closure.residual_partials().filter(|each| belongs(closure, each.0))
            {
                state.differentiate(jacobian, extra(row), (by, field), partial);
            }
        }
    }
}

/// The solution at an end, a fraction `tau` across the strip.
struct EndState<'a> {
    side: Side,
    strip: &'a Strip<'a>,
    y: &'a [f64],
    tau: f64,
}

impl EndState<'_> {
    /// A quantity on `mesh`, as two unknowns with their weights; and the new level's share in it.
    fn stencil(&self, what: EndUnknown, field: usize, mesh: &[f64]) -> ([(usize, f64); 2], f64) {
        let layout = self.strip.old.layout;
        match what {
            EndUnknown::Value => ([(layout.index(end_node(self.side, mesh), 0, field), 0.5); 2], self.tau),
            EndUnknown::InnerSlope => (layout.end_slope(self.side, mesh, field), self.tau),
            EndUnknown::Extra => ([(layout.extra(self.side, mesh.len(), field), 0.5); 2], 1.0),
        }
    }

    fn get(&self, what: EndUnknown, field: usize) -> f64 {
        let sum =
            |stencil: [(usize, f64); 2], y: &[f64]| stencil.iter().map(|&(k, weight)| weight * y[k]).sum();
        let (old, _) = self.stencil(what, field, &self.strip.old.mesh);
        let (new, share) = self.stencil(what, field, self.strip.mesh);
        blend(sum(old, &self.strip.old.y), sum(new, self.y), share)
    }

    fn differentiate(&self, jacobian: &mut Banded<f64>, row: usize, by: (EndUnknown, usize), partial: f64) {
        let (stencil, share) = self.stencil(by.0, by.1, self.strip.mesh);
        for (column, weight) in stencil {
            jacobian.add(row, column, partial * share * weight);
        }
    }
}
