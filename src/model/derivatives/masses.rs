//! The derivative of an amount that is released at one place. The moving point follows that place, so it is a
//! release there too.

use super::results::{Along, Calculus};
use crate::diagnostic::Diagnostic;
use crate::model::Mass;
use crate::model::algebra::replace;
use crate::model::measures::Measures;
use crate::symbolic::{Binary, Expr, Graph, Var};

/// Places that are closer than this fraction of the domain are the same.
const BESIDE: f64 = 1e-9;

pub fn derivatives(
    calculus: &mut Calculus,
    graph: &mut Graph,
    measures: &mut Measures,
    masses: &[Mass],
) -> Result<Vec<Mass>, Diagnostic> {
    let of_one = |mass: &Mass| {
        let placed = |why| Diagnostic { span: Some(mass.span), ..why };
        let amount = amount(calculus, graph, measures, mass).map_err(placed)?;
        Ok(Mass { field: mass.field + calculus.tangent().offsets()[0], amount, ..*mass })
    };
    masses.iter().map(of_one).collect()
}

/// The amount is the field times the room for it, which the param may change too.
fn amount(
    calculus: &mut Calculus,
    graph: &mut Graph,
    measures: &mut Measures,
    &Mass { place, amount, capacity, .. }: &Mass,
) -> Result<Expr, Diagnostic> {
    let (tangent, [left, right]) = (calculus.tangent(), calculus.ends());
    let length = graph.sub(right, left);
    let (drift, reach) = (calculus.drift(graph, measures, place, Along::Param)?, graph.scale(BESIDE, length));
    let is_followed =
        drift == Expr::ZERO || tangent.constant(graph, drift).abs() <= tangent.constant(graph, reach);
    if !is_followed {
        return Err(Diagnostic::new("derivatives cannot follow the place of this release")
            .with_help("write it as a narrow Gaussian"));
    }
    let of_amount = calculus.of(graph, measures, amount, Along::Param)?;
    let of_capacity = calculus.of(graph, measures, capacity, Along::Param)?;
    let stretch = calculus.stretch(graph);
    let stretched = graph.mul(stretch, capacity);
    let growth = graph.add(of_capacity, stretched);
    // The two sides of the place may differ.
    let (before, after) = (graph.sub(place, reach), graph.add(place, reach));
    let sides = [graph.binary(Binary::Max, before, left), graph.binary(Binary::Min, after, right)];
    let [growth, room] = [growth, capacity].map(|own| {
        let [before, after] = sides.map(|side| replace(graph, own, Var::X, side));
        graph.add(before, after)
    });
    let share = graph.div(growth, room);
    let diluted = graph.mul(share, amount);
    Ok(graph.sub(of_amount, diluted))
}
