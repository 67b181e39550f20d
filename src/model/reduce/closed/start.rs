//! Whether the initial data meet a relation among values at the ends.

use crate::model::algebra::{Partial, partials};
use crate::model::reduce::context::Context;
use crate::model::unknowns::Unknowns;
use crate::model::values::SAMPLES;
use crate::symbolic::Expr;

pub fn surely_holds(cx: &mut Context, unknowns: &Unknowns, residual: Expr) -> bool {
    /// The mismatch that would stay for ever, as a fraction of the data; far below any usual tolerance.
    const NEGLIGIBLE: f64 = 1e-10;
    judge_mismatch(cx, unknowns, residual, |mismatch, size| mismatch <= NEGLIGIBLE * size)
}

pub fn surely_fails(cx: &mut Context, unknowns: &Unknowns, residual: Expr) -> bool {
    /// Data such as a Gaussian's tail are meant to be zero.
    const CLOSE: f64 = 1e-6;
    judge_mismatch(cx, unknowns, residual, |mismatch, size| mismatch > CLOSE * size)
}

/// Tests the residual at the start against the most that its first field would add to it from any place. It is
/// false if the data do not tell.
fn judge_mismatch(cx: &mut Context, unknowns: &Unknowns, residual: Expr, test: fn(f64, f64) -> bool) -> bool {
    let Some(&end) = partials(&cx.graph, &[residual]).first() else { return false };
    let inside = cx.graph.var(Partial { side: None, ..end }.var());
    let weight = cx.graph.derivative(residual, end.var());
    let (scale, ends) = (cx.graph.mul(weight, inside), cx.domain.ends);
    let Some(mismatch) = cx.at_start(unknowns, residual) else { return false };
    let Some(scale) = cx.at_start(unknowns, scale) else { return false };
    cx.decide(move |params| {
        let size = params.across(scale, ends, SAMPLES).into_iter().map(f64::abs).fold(0.0, f64::max);
        test(params.constant(mismatch).abs(), size)
    })
}
