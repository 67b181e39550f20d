//! Second and higher derivatives that no flux has absorbed become added fields without a time derivative.

use super::{Balance, fluxes};
use crate::diagnostic::Span;
use crate::model::FeatureKind;
use crate::model::algebra::{Partial, partials_of_kind, replace, space_order};
use crate::model::reduce::added::stand_in;
use crate::model::reduce::context::Context;
use crate::model::reduce::definitions::derivative_like;
use crate::model::reduce::local::Curvature;
use crate::model::reduce::lost_jumps::Expansions;
use crate::model::residual::Constraint;
use crate::model::unknowns::Unknowns;
use crate::symbolic::{Expr, Holds, Var};

/// The second derivatives that `curvatures` give need no field.
pub fn lower(
    cx: &mut Context,
    curvatures: &[Curvature],
    unknowns: &mut Unknowns,
    balances: &mut Vec<Balance>,
    constraints: &mut [Constraint],
    expansions: &mut Expansions,
) {
    // One whose own equation still holds the second derivative would only go in a circle.
    let usable = curvatures.iter().filter(|own| space_order(&cx.graph, balances[own.equation].rest) < 2);
    let mut known: Vec<(usize, Expr)> = usable.map(|own| (own.field, own.value)).collect();
    let mut added = Vec::new();
    unknowns.rewrite_with(balances, constraints, |unknowns, mut expr, span| {
        while let Some(high) =
            partials_of_kind(&cx.graph, &[expr], Holds::SLOPE).find(|partial| partial.dx > 1)
        {
            let curvature =
                known.iter().find(|own| own.0 == high.field).map(|own| own.1).unwrap_or_else(|| {
                    let value = add_curvature(cx, unknowns, &mut added, high, span, expansions);
                    known.push((high.field, value));
                    value
                });
            let value = derivative_like(cx, curvature, Partial { dx: high.dx - 2, ..high });
            let value = cx.graph.expand(value);
            expr = replace(&mut cx.graph, expr, high.var(), value);
        }
        expr
    });
    balances.append(&mut added);
}

/// The field that is the second derivative of the one in `high`.
fn add_curvature(
    cx: &mut Context,
    unknowns: &mut Unknowns,
    balances: &mut Vec<Balance>,
    high: Partial,
    span: Span,
    expansions: &mut Expansions,
) -> Expr {
    let second = cx.graph.var(Partial { dx: 2, dt: 0, side: None, ..high }.var());
    if !cx.findings.has_feature(FeatureKind::HigherDerivative) {
        let kind =
            if high.side.is_some() { FeatureKind::HigherDerivative } else { FeatureKind::NonlinearCurvature };
        cx.note_term(kind, span, second);
    }
    let mut equations = Vec::new();
    let field = stand_in(cx, unknowns, &mut equations, second, span);
    balances.extend(fluxes::split_all(cx, unknowns, &equations, expansions));
    cx.graph.var(Var::value(field))
}
