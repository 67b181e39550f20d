//! Conditions on a field whose equation has no space derivative.
//!
//! Such a field takes none. But in `u_t = v`, `v_t = u_xx` a condition on either `u` or `v` serves the pair,
//! and people who come from solvers that want one for every field write more than that.

use crate::diagnostic::{Diagnostic, Span};
use crate::model::Equation;
use crate::model::algebra::{Partial, affine, jumps, partials};
use crate::model::check::Claim;
use crate::model::draft::{Constraint, Draft};
use crate::model::reduce::pairing::Role;
use crate::model::reduce::time_order::Velocity;
use crate::symbolic::{Expr, Holds, Node, Var};

impl Draft<'_> {
    pub(super) fn settle_still_fields(&mut self, roles: &[Role]) {
        for field in (0..roles.len()).filter(|&field| roles[field] == Role::Evolving) {
            let Equation { flux, source, .. } = self.equations[field];
            if flux != Expr::ZERO || self.graph.holds(source, Holds::SLOPE) {
                continue;
            }
            let own_slope = self.sloped.iter().position(|&sloped| sloped == Some(field));
            let velocity = self.sloped_velocity(field).filter(|_| own_slope.is_none());
            // A moving end sweeps over the field, which may then need a value there.
            if !self.ends_move() {
                self.drop_conditions(field, own_slope.or(velocity));
            }
            velocity.into_iter().for_each(|velocity| self.move_conditions(field, velocity));
        }
    }

    /// The `v` of an equation `u_t = v`, if that takes conditions.
    fn sloped_velocity(&self, field: usize) -> Option<usize> {
        let Equation { storage, source, .. } = self.equations[field];
        let Node::Var(Var::Field { index, dx: 0, dt: 0 }) = self.graph.node(source) else { return None };
        let is_plain = self.graph.node(storage) == Node::Var(Var::value(field));
        (is_plain && self.sloped.contains(&Some(index.into()))).then_some(index.into())
    }

    /// Drops the plain conditions on `field`. If it forms a pair, only those at an end where its `partner`
    /// has one.
    fn drop_conditions(&mut self, field: usize, partner: Option<usize>) {
        let residuals: Vec<Expr> = self.constraints.iter().map(|constraint| constraint.residual).collect();
        let held = partials(&self.graph, &residuals);
        let is_spare = |end: Partial| {
            let has_condition = |partner| held.iter().any(|p| p.field == partner && p.side == end.side);
            end.field == field && partner.is_none_or(has_condition)
        };
        for constraint in std::mem::take(&mut self.constraints) {
            match self.plainly_fixed(constraint.residual).filter(|&end| is_spare(end)) {
                Some(end) => self.drop_condition(constraint, end),
                None => self.constraints.push(constraint),
            }
        }
    }

    /// The value that a condition gives outright, or the slope that it sets to zero.
    fn plainly_fixed(&mut self, residual: Expr) -> Option<Partial> {
        let [end] = partials(&self.graph, &[residual])[..] else { return None };
        let atom = self.graph.var(end.var());
        let [_, rest] = affine(&mut self.graph, residual, atom, Holds::END)?;
        let is_plain = end.dx == 0 || rest == Expr::ZERO;
        (is_plain && !self.graph.holds(residual, Holds::GLOBAL | Holds::RATE)).then_some(end)
    }

    fn drop_condition(&mut self, Constraint { residual, span, .. }: Constraint, end: Partial) {
        let name = &self.fields[end.field].name;
        let why =
            format!("the equation of `{name}` has no space derivative, so it takes no boundary condition");
        self.warnings
            .push(Diagnostic::at(span, format!("this condition is ignored: {why}")).with_help("remove it"));
        let otherwise = Diagnostic::at(span, why)
            .with_help("remove this one; to set the value there, change the initial data");
        match end.dx {
            0 if self.graph.holds(residual, Holds::T) => self.mistakes.push(otherwise),
            0 => self.claim_at_start(residual, otherwise),
            _ => {}
        }
    }

    /// In `u_tt = u_xx + u_xxt` it is `u_t` that diffuses, and `u` only follows it. A condition on `u` alone
    /// then holds through its rate, and must be true at the start.
    fn move_conditions(&mut self, field: usize, velocity: usize) {
        let velocity = Velocity { of: Var::value(field), index: velocity as u16 };
        for k in 0..self.constraints.len() {
            let Constraint { residual, span, .. } = self.constraints[k];
            let held = partials(&self.graph, &[residual]);
            let is_on_field = !held.is_empty() && held.iter().all(|end| end.field == field);
            if is_on_field && !self.graph.holds(residual, Holds::RATE) && !self.holds_added_global(residual) {
                self.check_continuity(residual, span);
                let rate = self.rate_at_ends(residual);
                self.constraints[k].residual = velocity.apply(&mut self.graph, rate);
            }
        }
    }

    fn holds_added_global(&self, expr: Expr) -> bool {
        let is_added =
            |var| matches!(var, Var::Global { index, .. } if self.globals[usize::from(index)].added);
        self.graph.variables(&[expr], Holds::GLOBAL).into_iter().any(is_added)
    }

    fn check_continuity(&mut self, residual: Expr, span: Span) {
        let why = "with a time derivative under its space derivative, this field cannot change in an instant";
        if jumps(&self.graph, residual, Holds::T) {
            let help = format!("{why}: use a short ramp");
            self.mistakes.push(Diagnostic::at(span, "this condition jumps in time").with_help(help));
        }
        let otherwise = Diagnostic::at(span, "this condition disagrees with the initial data")
            .with_help(format!("{why}: make them agree at the start"));
        self.claim_at_start(residual, otherwise);
    }

    /// Claims that the initial data meet a condition, if they tell.
    fn claim_at_start(&mut self, residual: Expr, otherwise: Diagnostic) {
        let end = partials(&self.graph, &[residual])[0];
        let inside = self.graph.var(Partial { side: None, ..end }.var());
        let weight = self.graph.derivative(residual, end.var());
        let scale = self.graph.mul(weight, inside);
        if let Some((residual, scale)) = self.at_start(residual).zip(self.at_start(scale)) {
            self.claim(Claim::IsZero { residual, scale, otherwise });
        }
    }
}
