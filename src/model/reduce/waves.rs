//! `u_t = v`, `v_t = (F(u_x))_x` becomes a system of first order, by an added `q = u_x` with `q_t = v_x`.
//!
//! Only in that form can the mesh travel with a wave. It is used where it surely means the same.

use super::pairing::Role;
use crate::diagnostic::Diagnostic;
use crate::model::algebra::{Partial, jumps, partials};
use crate::model::continuity::Continuity;
use crate::model::draft::Draft;
use crate::model::{Equation, FeatureKind};
use crate::symbolic::{Axis, Expr, Holds, Side, Var};

impl Draft<'_> {
    pub fn lower_waves(&mut self, roles: &[Role]) {
        if self.ends_move() || !self.mistakes.is_empty() {
            return;
        }
        for field in (0..roles.len()).filter(|&field| roles[field] == Role::Evolving) {
            if let Some(velocity) = self.velocity_of(field)
                && self.is_plain_wave(field, velocity)
                && self.slope_tells_all(field)
            {
                self.add_strain(field, velocity);
            }
        }
    }

    /// The slope of `field` is in one flux alone, which is smooth and vanishes nowhere, and no condition
    /// fixes the bare value.
    fn is_plain_wave(&mut self, field: usize, velocity: usize) -> bool {
        let (flux, slope) = (self.equations[velocity].flux, Var::slope(field));
        let holds_slope =
            |equation: &Equation| self.graph.variables(&[equation.flux], Holds::SLOPE).contains(&slope);
        let fixes_value = |residual: Expr| {
            let held = partials(&self.graph, &[residual]);
            held.iter().any(|end| end.field == field)
                && held.iter().all(|end| end.field != velocity && end.dx == 0)
        };
        let is_alone = self.sloped[velocity] == Some(field)
            && self.graph.variables(&[flux], Holds::SLOPE) == [slope]
            && self.equations.iter().filter(|equation| holds_slope(equation)).count() == 1
            && !self.sloped.contains(&Some(velocity));
        let is_free = !self.relations.iter().any(|relation| fixes_value(relation.residual));
        let has_axis = self.features.iter().any(|feature| feature.kind == FeatureKind::Axis);
        if !is_alone || !is_free || has_axis || jumps(&self.graph, flux, Holds::X) {
            return false;
        }
        let stiffness = self.graph.derivative(flux, slope);
        self.keeps_sign(stiffness)
    }

    /// Whether the initial data have no jump, which their slope would leave out.
    fn slope_tells_all(&mut self, field: usize) -> bool {
        let Some(data) = self.fields[field].initial else { return false };
        let trials = [self.defaults.clone(), self.other_params()];
        if trials.iter().any(|params| self.continuity(data, Axis::Space, params) != Continuity::Continuous) {
            return false;
        }
        if !self.space.periodic {
            return true;
        }
        let value = self.graph.var(Var::value(field));
        let [left, right] = Side::BOTH.map(|side| self.at_end(value, side));
        let seam = self.graph.sub(left, right);
        let is_joined = self.always_holds_at_start(seam);
        if is_joined {
            let message = "with these params, the initial data jump where the ends of the ring meet";
            self.claim_at_start(seam, Diagnostic::at(self.space.span, message));
        }
        is_joined
    }

    fn add_strain(&mut self, field: usize, velocity: usize) {
        let (slope, span) = (self.graph.var(Var::slope(field)), self.equations[velocity].span);
        let (name, initial) = (self.label(slope), self.at_start(slope));
        let strain = self.add_field(name, initial, span);
        self.rewrite_all(|draft, expr, _| {
            draft.graph.substitute(expr, Holds::SLOPE, |graph, var| {
                let slope = Partial::of(var).filter(|partial| partial.field == field && partial.dx == 1)?;
                Some(graph.var(Partial { field: strain, dx: 0, ..slope }.var()))
            })
        });
        let [storage, flux] = [strain, velocity].map(|field| self.graph.var(Var::value(field)));
        self.equations.push(Equation { storage, flux, source: Expr::ZERO, span });
        self.sloped[velocity] = None;
        self.sloped.push(None);
    }
}
