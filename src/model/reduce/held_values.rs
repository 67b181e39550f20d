//! A wave's condition on `u` reaches the solvers as one on its velocity. About a steady state that would leave the value
//! open, so the condition as it was written is kept too.

use super::context::Context;
use super::paired::Paired;
use crate::model::algebra::{Partial, partials};
use crate::model::residual::{Constraint, Rewrite};
use crate::model::{Equation, GlobalKind, Model, Origin, Relation};
use crate::symbolic::{Expr, Holds, Var};

/// The index of each relation that is the rate of a condition on values, with that condition.
pub type HeldValues = Vec<(usize, Expr)>;

pub fn find(cx: &Context, paired: &Paired, relations: &[Relation]) -> HeldValues {
    let graph = &cx.graph;
    let rate_of = |written: &Constraint| {
        let held = partials(graph, &[written.residual]);
        let field = held.first()?.field;
        let is_plain = held.iter().all(|end| end.field == field)
            && !graph.holds(written.residual, Holds::SLOPE | Holds::RATE);
        let is_still =
            paired.equations()[field].flux == Expr::ZERO && paired.equations()[field].storage != Expr::ZERO;
        if !(is_plain && is_still) || relations.iter().any(|relation| relation.residual == written.residual) {
            return None;
        }
        let is_rate = |relation: &Relation| {
            let own = partials(graph, &[relation.residual]);
            let is_moved = |end: &Partial| {
                end.field != field && end.dx == 0 && held.iter().any(|at| at.side == end.side)
            };
            let is_written = || paired.constraints().iter().any(|other| other.residual == relation.residual);
            relation.span == written.span && !own.is_empty() && own.iter().all(is_moved) && !is_written()
        };
        Some((relations.iter().position(is_rate)?, written.residual))
    };
    paired.constraints().iter().filter(|_| !cx.ends_move()).filter_map(rate_of).collect()
}

impl Model {
    /// A wave with those conditions in place of their rates, and in its form of second order; or none, if it has that
    /// already. In the form of first order, any difference between a slope and its field would be a mode.
    pub fn as_second_order_wave(&self) -> Option<Self> {
        let slope_of =
            |field: usize| if let Origin::Slope(of) = self.fields[field].origin { Some(of) } else { None };
        let strains: Vec<(usize, usize)> =
            (0..self.fields.len()).filter_map(|k| Some((k, slope_of(k)?))).collect();
        if self.held_values.is_empty() && strains.is_empty() {
            return None;
        }
        let mut model = self.clone();
        let Self { graph, fields, equations, relations, end_fluxes, globals, .. } = &mut model;
        self.held_values.iter().for_each(|&(index, residual)| relations[index].residual = residual);
        let mut raise = |expr: Expr, _| {
            graph.substitute(expr, Holds::UNKNOWN, |graph, var| {
                let own = Partial::of(var)?;
                Some(graph.var(Partial { field: slope_of(own.field)?, dx: own.dx + 1, ..own }.var()))
            })
        };
        equations.iter_mut().for_each(|equation| equation.rewrite(&mut raise));
        relations.iter_mut().for_each(|relation| relation.rewrite(&mut raise));
        end_fluxes.iter_mut().flatten().for_each(|flux| *flux = raise(*flux, self.space.span));
        for global in globals {
            if let GlobalKind::Integral(of) = &mut global.kind {
                *of = raise(*of, global.span);
            }
        }
        for (strain, of) in strains {
            let [slope, own] = [Var::slope(of), Var::value(strain)].map(|var| graph.var(var));
            let source = graph.sub(slope, own);
            equations[strain] =
                Equation { storage: Expr::ZERO, flux: Expr::ZERO, source, ..equations[strain] };
            end_fluxes
                .iter_mut()
                .filter_map(|fluxes| fluxes.get_mut(strain))
                .for_each(|flux| *flux = Expr::ZERO);
            fields[strain].origin = Origin::StandIn(slope);
        }
        Some(model)
    }
}
