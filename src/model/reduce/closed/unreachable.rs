//! Values given at an end that diffusion cannot reach, such as an axis.
//!
//! Such a condition has no effect in the limit, but a mesh may approach that limit as slowly as `1/log(h)`. So it
//! gives way to the condition of an axis, and the run is audited for whether it holds all the same.

use super::{missing, still};
use crate::model::algebra::{Partial, partials};
use crate::model::reduce::context::Context;
use crate::model::reduce::paired::{EquationKind, Paired};
use crate::model::{Equation, Relation, RelationKind};
use crate::symbolic::{Expr, Holds, Side, Var};

/// Replaces such conditions, and returns them.
pub fn set_aside(cx: &mut Context, paired: &Paired, relations: &mut [Relation]) -> Vec<Relation> {
    let mut ignored = Vec::new();
    for relation in relations {
        if let RelationKind::Condition(side) = relation.kind
            && paired
                .equations()
                .iter()
                .any(|own| [own.flux, own.source].iter().any(|&part| cx.graph.holds(part, Holds::X)))
            && let Some(Partial { field, dx: 0, side: Some(own), .. }) =
                still::plainly_fixed(&mut cx.graph, relation.residual)
            && own == side
            && paired.sloped()[field] == Some(field)
            && !cx.graph.holds(cx.domain.ends[side as usize], Holds::T | Holds::GLOBAL)
            && (paired.kind(field) == EquationKind::Evolving
                || is_dispensable(cx, paired, relation.residual, field, side))
            && is_entrance(cx, paired.equations()[field], field, side)
        {
            let (slope, span) = (cx.graph.var(Var::slope(field)), paired.equations()[field].span);
            ignored.push(std::mem::replace(
                relation,
                Relation { residual: cx.at_end(slope, side), span, ..*relation },
            ));
        }
    }
    ignored
}

/// Without a time derivative, such a value may yet fix a level, the height of a mode, or the start of an
/// integration outwards. A zero does none of these if it stands alone, and the equation holds the value itself.
fn is_dispensable(cx: &mut Context, paired: &Paired, residual: Expr, field: usize, side: Side) -> bool {
    let graph = &mut cx.graph;
    let is_here =
        |own: Expr| partials(graph, &[own]).iter().any(|end| end.side == Some(side) && end.field == field);
    let is_alone = paired.constraints().iter().filter(|constraint| is_here(constraint.residual)).count() == 1;
    let reaction = graph.substitute(paired.equations()[field].source, Holds::SLOPE, |_, _| Some(Expr::ZERO));
    is_alone
        && graph.variables(&[reaction], Holds::FIELD).contains(&Var::value(field))
        && graph.substitute(residual, Holds::END, |_, _| Some(Expr::ZERO)) == Expr::ZERO
}

/// Feller's test for `c*u_t = (a*u_x)_x + b*u_x + q*u`, at the distance `y` from the end. It is an entrance if
/// `exp(-∫b/a)/a` has no integral up to it, while `y*c/a` and `y*q/a` have. Just one solution is then bounded,
/// and its value at the end is not free.
fn is_entrance(cx: &mut Context, equation: Equation, field: usize, side: Side) -> bool {
    /// The fractions of the domain between which a coefficient's power of `y` is measured, and its error.
    const DEPTHS: [f64; 2] = [1e-8, 1e-7];
    const ROUNDING: f64 = 1e-4;
    if !missing::is_axis(cx, equation, field, side) {
        return false;
    }
    let (graph, Equation { flux, source, .. }) = (&mut cx.graph, equation);
    let [[a, carried], [drift, reaction]] = [flux, source]
        .map(|part| [Var::slope(field), Var::value(field)].map(|var| graph.derivative(part, var)));
    let spreading = graph.derivative(carried, Var::X);
    let (b, q, c) =
        (graph.add(carried, drift), graph.add(reaction, spreading), equation.capacity(graph, field));
    let ends = cx.domain.ends;
    cx.decide(move |params| {
        let [left, right] = params.generic_ends(ends);
        let offsets = DEPTHS.map(|depth| -side.outward() * depth * (right - left));
        let [a, b, q, c] =
            [a, b, q, c].map(|expr| offsets.map(|y| params.generic(expr, [left, right][side as usize] + y)));
        let power = |[near, far]: [f64; 2]| libm::log(far / near) / libm::log(DEPTHS[1] / DEPTHS[0]);
        let is_mild = |term: [f64; 2]| term == [0.0; 2] || power(a) - power(term) < 2.0 - ROUNDING;
        power(a) + offsets[0] * b[0] / a[0] > 1.0 - ROUNDING && is_mild(c) && is_mild(q)
    })
}
