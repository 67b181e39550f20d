//! Equations that give a field outright, such as `q = -k*u_x` or `mu = u^3 - u - u_xx`.

use crate::model::Equation;
use crate::model::algebra::{Partial, differentiate, partials, replace, solve_for, space_order};
use crate::model::draft::{Datum, Draft};
use crate::model::matching::Matching;
use crate::symbolic::{Expr, Var};

#[derive(Clone, Copy)]
pub struct Definition {
    pub equation: usize,
    pub field: usize,
    pub value: Expr,
}

/// Matches equations with fields whose rates they hold, and first with those that have initial data.
pub fn evolving_fields(draft: &Draft, held: &[Vec<Partial>]) -> Matching {
    let has_rate = |equation: usize, field| held[equation].iter().any(|p| p.field == field && p.dt > 0);
    let mut matching = Matching::new(held.len(), draft.fields.len());
    matching.grow(&|equation, field| draft.fields[field].initial.is_some() && has_rate(equation, field));
    matching.grow(&has_rate);
    matching
}

impl Draft<'_> {
    /// The equations' sources with every derivative worked out, and the derivatives that each holds.
    pub fn expanded_sources(&mut self) -> (Vec<Expr>, Vec<Vec<Partial>>) {
        let sources: Vec<Expr> =
            self.equations.iter().map(|equation| self.graph.expand(equation.source)).collect();
        let held = sources.iter().map(|&source| partials(&self.graph, &[source])).collect();
        (sources, held)
    }

    /// At most one for each equation and each field, and only for fields that do not evolve.
    pub fn definitions(&mut self) -> Vec<Definition> {
        let mut found: Vec<Definition> = Vec::new();
        if self.equations.len() == 1 {
            return found;
        }
        let (_, held) = self.expanded_sources();
        let evolving = evolving_fields(self, &held);
        for (equation, held) in held.iter().enumerate().filter(|(_, held)| held.iter().all(|p| p.dt == 0)) {
            let is_plain = |field| held.iter().all(|p| p.field != field || p.dx == 0);
            let is_free =
                |field: usize| evolving.row_of[field].is_none() && found.iter().all(|d| d.field != field);
            let mut candidates =
                held.iter().rev().map(|p| p.field).filter(|&field| is_plain(field) && is_free(field));
            let definition = candidates.find_map(|field| {
                let value = solve_for(&mut self.graph, self.equations[equation].source, Var::value(field))?;
                Some(Definition { equation, field, value })
            });
            found.extend(definition);
        }
        found
    }

    /// Puts the definition's value in the place of its field, under any derivative and at the ends.
    pub fn substitute_definition(&mut self, mut expr: Expr, definition: Definition) -> Expr {
        for partial in partials(&self.graph, &[expr]).into_iter().filter(|p| p.field == definition.field) {
            let value = self.derivative_like(definition.value, partial);
            expr = replace(&mut self.graph, expr, partial.var(), value);
        }
        expr
    }

    /// Takes the derivatives that `partial` takes of its field, at the same place.
    pub fn derivative_like(&mut self, expr: Expr, partial: Partial) -> Expr {
        let value = differentiate(&mut self.graph, expr, partial.dx, partial.dt);
        partial.side.map_or(value, |side| self.at_end(value, side))
    }

    /// With `u_t + q_x = 0` and `q = -k*u_x`, continuous elements for both fields would be unstable. So the
    /// first becomes a diffusion equation, and `q` merely follows it.
    pub fn eliminate_named_fluxes(&mut self) {
        for definition in self.definitions() {
            let Definition { equation, field, value } = definition;
            let value = self.graph.expand(value);
            let is_differentiated = |held: &Vec<Partial>| {
                held.iter().any(|p| p.dt > 0) && held.iter().any(|p| p.field == field && p.dx > 0)
            };
            if space_order(&self.graph, value) != 1
                || !self.expanded_sources().1.iter().any(is_differentiated)
            {
                continue;
            }
            let own = self.equations[equation];
            self.rewrite_all(|draft, expr, _| draft.substitute_definition(expr, definition));
            self.equations[equation] = own;
        }
    }

    /// With `m = u - u_xx`, the initial data of `u` give those of `m`.
    pub fn derive_missing_data(&mut self) {
        if self.equations.len() == 1 || self.fields.iter().all(|field| field.initial.is_some()) {
            return;
        }
        for (equation, held) in self.expanded_sources().1.into_iter().enumerate() {
            let lacks_data = |partial: &Partial| self.fields[partial.field].initial.is_none();
            let lacking: Vec<Partial> = held.iter().copied().filter(lacks_data).collect();
            if let [Partial { field, dx: 0, dt: 0, .. }] = lacking[..]
                && let Equation { source, span, .. } = self.equations[equation]
                && let Some(value) = solve_for(&mut self.graph, source, Var::value(field))
                && let Some(value) = self.at_start(value)
            {
                self.fields[field].initial = Some(value);
                self.data.push(Datum { of: Var::value(field), value, span });
            }
        }
    }
}
