//! `u_t = v`, `v_t = (F(u_x))_x` becomes a system of first order, by an added `q = u_x` with `q_t = v_x`.
//!
//! Only in that form can the mesh travel with a wave. It is used where it surely means the same.

use super::start;
use super::still::Rate;
use crate::model::algebra::{Partial, jumps, partials};
use crate::model::reduce::context::Context;
use crate::model::unknowns::Unknowns;
use crate::model::{Equation, FeatureKind, Field, Origin, Relation};
use crate::symbolic::{Axis, Expr, Holds, Side, Var};

#[derive(Clone, Copy)]
pub struct Wave(Rate);

impl Wave {
    /// If the slope of `field` is in its velocity's flux alone, which is smooth and vanishes nowhere, and no
    /// condition fixes the bare value.
    pub fn of(
        cx: &mut Context,
        field: usize,
        equations: &[Equation],
        sloped: &[Option<usize>],
        relations: &[Relation],
    ) -> Option<Self> {
        let rate = Rate::of(cx, equations, field)?;
        let (graph, velocity) = (&cx.graph, rate.velocity);
        let (flux, slope) = (equations[velocity].flux, Var::slope(field));
        let holds_slope =
            |equation: &&Equation| graph.variables(&[equation.flux], Holds::SLOPE).contains(&slope);
        let fixes_value = |relation: &Relation| {
            let held = partials(graph, &[relation.residual]);
            held.iter().any(|end| end.field == field)
                && held.iter().all(|end| end.field != velocity && end.dx == 0)
        };
        let is_alone = sloped[velocity] == Some(field)
            && graph.variables(&[flux], Holds::SLOPE) == [slope]
            && equations.iter().filter(holds_slope).count() == 1
            && !sloped.contains(&Some(velocity));
        let has_axis = cx.findings.has_feature(FeatureKind::Axis);
        if !is_alone || relations.iter().any(fixes_value) || has_axis || jumps(graph, flux, Holds::X) {
            return None;
        }
        let stiffness = cx.graph.derivative(flux, slope);
        cx.keeps_sign(stiffness).then_some(Self(rate))
    }

    /// Whether the initial data have no jump, which their slope would leave out.
    pub fn slope_tells_all(self, cx: &mut Context, unknowns: &Unknowns, is_periodic: bool) -> bool {
        let data = unknowns.fields()[self.0.field].initial;
        if !data.is_some_and(|data| cx.is_continuous(unknowns, data, Axis::Space)) {
            return false;
        }
        if !is_periodic {
            return true;
        }
        let value = cx.graph.var(Var::value(self.0.field));
        let [left, right] = Side::BOTH.map(|side| cx.at_end(value, side));
        let across_cut = cx.graph.sub(left, right);
        start::surely_holds(cx, unknowns, across_cut)
    }

    pub fn lower(
        self,
        cx: &mut Context,
        unknowns: &mut Unknowns,
        equations: &mut Vec<Equation>,
        sloped: &mut Vec<Option<usize>>,
        relations: &mut [Relation],
    ) {
        let Rate { field, velocity, factor } = self.0;
        let (slope, span) = (cx.graph.var(Var::slope(field)), equations[velocity].span);
        let (name, initial) = (cx.label(unknowns, slope), cx.at_start(unknowns, slope));
        let strain = unknowns.add_field(Field { name, origin: Origin::Slope(field), initial, span });
        unknowns.rewrite_with(equations, relations, |_, expr, _| {
            cx.graph.substitute(expr, Holds::SLOPE, |graph, var| {
                let slope = Partial::of(var).filter(|partial| partial.field == field && partial.dx == 1)?;
                Some(graph.var(Partial { field: strain, dx: 0, ..slope }.var()))
            })
        });
        let [storage, flux] = [strain, velocity].map(|field| cx.graph.var(Var::value(field)));
        equations.push(Equation { storage, flux: cx.graph.mul(factor, flux), source: Expr::ZERO, span });
        sloped[velocity] = None;
        sloped.push(None);
    }
}
