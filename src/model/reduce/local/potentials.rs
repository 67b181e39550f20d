//! In `(M*mu_x)_x`, where `mu` holds a second derivative, all of `mu` becomes a field. Its conditions are then
//! plain, and it is differentiated only weakly, which suits a beam of two materials too.

use crate::diagnostic::Span;
use crate::model::algebra::{Partial, partials, pending_terms, solve_for, space_order};
use crate::model::measures::Measures;
use crate::model::reduce::added::{known_stand_in, stand_in};
use crate::model::reduce::context::Context;
use crate::model::residual::Residual;
use crate::model::unknowns::Unknowns;
use crate::symbolic::{Axis, Expr, Graph, Holds, Var};

/// A field's second derivative, in values and slopes alone. The equation is the one that makes it so.
#[derive(Clone, Copy)]
pub struct Curvature {
    pub field: usize,
    pub value: Expr,
    pub equation: usize,
}

/// Adds a field for each potential, and returns the second derivatives that these give.
pub fn name(
    cx: &mut Context,
    unknowns: &mut Unknowns,
    equations: &mut Vec<Residual>,
    measures: &mut Measures,
) -> Vec<Curvature> {
    let mut curvatures = Vec::new();
    while let Some((potential, span)) = find(&mut cx.graph, unknowns, equations) {
        let (own, node) = (equations.len(), cx.graph.node(potential));
        let field = stand_in(cx, unknowns, equations, potential, span);
        let (value, graph) = (cx.graph.var(Var::value(field)), &mut cx.graph);
        let mut rename =
            |expr| graph.rewrite(expr, Holds::FIELD, |_, found| (found == node).then_some(value));
        equations[..own].iter_mut().for_each(|equation| equation.value = rename(equation.value));
        measures.rewrite(rename);
        curvatures.extend(solve_for_curvature(graph, equations, own));
    }
    curvatures
}

/// An expression under two derivatives that is itself of second order.
fn find(graph: &mut Graph, unknowns: &Unknowns, equations: &[Residual]) -> Option<(Expr, Span)> {
    for equation in equations {
        for (_, flux) in pending_terms(graph, equation.value, Axis::Space) {
            for (_, inner) in pending_terms(graph, flux, Axis::Space) {
                let expanded = graph.expand(inner);
                let is_potential = space_order(graph, expanded) == 2 && !graph.holds(expanded, Holds::RATE);
                if is_potential && known_stand_in(unknowns, inner).is_none() {
                    return Some((inner, equation.span));
                }
            }
        }
    }
    None
}

fn solve_for_curvature(graph: &mut Graph, equations: &[Residual], equation: usize) -> Option<Curvature> {
    let residual = graph.expand(equations[equation].value);
    let second: Vec<Partial> = partials(graph, &[residual]).into_iter().filter(|p| p.dx == 2).collect();
    let [only] = second[..] else { return None };
    let value = solve_for(graph, residual, only.var())?;
    (!graph.holds(value, Holds::MEASURE)).then_some(Curvature { field: only.field, value, equation })
}
