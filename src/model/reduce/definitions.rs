//! Equations that give a field outright, such as `q = -k*u_x` or `mu = u^3 - u - u_xx`.

use super::context::Context;
use crate::model::algebra::{Partial, differentiate, partials, replace, solve_for};
use crate::model::matching::Matching;
use crate::model::residual::Residual;
use crate::model::unknowns::Unknowns;
use crate::symbolic::{Expr, Graph, Var};

#[derive(Clone, Copy)]
pub struct Definition {
    pub equation: usize,
    pub field: usize,
    pub value: Expr,
}

impl Definition {
    /// At most one for each equation and each field, and only for fields that do not evolve.
    pub fn all(graph: &mut Graph, unknowns: &Unknowns, equations: &[Residual]) -> Vec<Self> {
        if equations.len() == 1 {
            return Vec::new();
        }
        let (_, held) = expanded(graph, equations);
        let evolving = evolving_fields(unknowns, &held);
        let is_static = |equation: &&Vec<Partial>| equation.iter().all(|p| p.dt == 0);
        let mut differentiated = vec![false; unknowns.fields().len()];
        held.iter().filter(is_static).flatten().for_each(|p| differentiated[p.field] |= p.dx > 0);
        let mut solve = |equation: usize, field: usize| {
            let order = held[equation].iter().filter(|p| p.field == field).map(|p| p.dx).max();
            let is_plain =
                order == Some(0) && is_static(&&held[equation]) && evolving.row_of[field].is_none();
            is_plain.then(|| solve_for(graph, equations[equation].value, Var::value(field)))?
        };
        // A field that is differentiated may have an equation of its own.
        let matching = Matching::cheapest(held.len(), differentiated.len(), |equation, field| {
            solve(equation, field).map(|_| differentiated[field].into())
        });
        let definition = |(equation, field)| Some(Self { equation, field, value: solve(equation, field)? });
        matching.pairs().filter_map(definition).collect()
    }

    /// Puts the value in the place of the field, under any derivative and at the ends.
    pub fn substitute(self, cx: &mut Context, mut expr: Expr) -> Expr {
        for partial in partials(&cx.graph, &[expr]).into_iter().filter(|p| p.field == self.field) {
            let value = derivative_like(cx, self.value, partial);
            expr = replace(&mut cx.graph, expr, partial.var(), value);
        }
        expr
    }
}

/// Takes the derivatives that `partial` takes of its field, at the same place.
pub fn derivative_like(cx: &mut Context, expr: Expr, partial: Partial) -> Expr {
    let value = differentiate(&mut cx.graph, expr, partial.dx, partial.dt);
    partial.side.map_or(value, |side| cx.at_end(value, side))
}

/// The equations with every derivative worked out, and the derivatives that each holds.
pub fn expanded(graph: &mut Graph, equations: &[Residual]) -> (Vec<Expr>, Vec<Vec<Partial>>) {
    let values: Vec<Expr> = equations.iter().map(|equation| graph.expand(equation.value)).collect();
    let held = values.iter().map(|&value| partials(graph, &[value])).collect();
    (values, held)
}

/// Matches equations with fields whose rates they hold, and first with those that have initial data.
pub fn evolving_fields(unknowns: &Unknowns, held: &[Vec<Partial>]) -> Matching {
    Matching::cheapest(held.len(), unknowns.fields().len(), |equation, field| {
        let has_rate = held[equation].iter().any(|p| p.field == field && p.dt > 0);
        has_rate.then(|| unknowns.fields()[field].initial.is_none().into())
    })
}
