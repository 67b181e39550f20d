//! How fast the reactions alone would magnify a small error in each field.

use rustc_hash::FxHashMap;

use super::POINTWISE;
use crate::kernel::Kernel;
use crate::model::Equation;
use crate::symbolic::{Binary, Expr, Graph, Holds, Unary, Var};

#[derive(Debug, Default)]
pub struct Growth {
    /// The fields that may be unstable.
    pub fields: Vec<usize>,
    /// For each of them, its rate of growth, then its rate of change by reaction.
    pub kernel: Option<Kernel>,
}

impl Growth {
    pub fn new(graph: &mut Graph, equations: &[Equation], in_time: bool) -> Self {
        if !in_time {
            return Self::default();
        }
        let reactions: Vec<Expr> =
            equations.iter().enumerate().map(|(field, e)| reaction(graph, field, e)).collect();
        let (mut fields, mut outputs) = (Vec::new(), Vec::new());
        let mut known = FxHashMap::default();
        let mut by = |graph: &mut Graph, (row, column): (usize, usize)| {
            *known
                .entry((row, column))
                .or_insert_with(|| graph.derivative(reactions[row], Var::value(column)))
        };
        for (field, &own) in reactions.iter().enumerate() {
            let diagonal = by(graph, (field, field));
            let mut rate = diagonal;
            for var in graph.variables(&[own], Holds::FIELD) {
                let Var::Field { index, .. } = var else { continue };
                let other = usize::from(index);
                if other != field {
                    let entries =
                        [(field, other), (other, field), (other, other)].map(|pair| by(graph, pair));
                    let paired = pair_rate(graph, diagonal, entries);
                    rate = paired.map_or(rate, |paired| graph.binary(Binary::Max, rate, paired));
                }
            }
            if graph.as_number(rate).is_none_or(|rate| rate > 0.0) {
                fields.push(field);
                outputs.extend([rate, own]);
            }
        }
        Self { kernel: (!fields.is_empty()).then(|| Kernel::compile(graph, &outputs, POINTWISE)), fields }
    }
}

/// The field's rate of change where everything is level.
fn reaction(graph: &mut Graph, field: usize, equation: &Equation) -> Expr {
    let changing = Holds::SLOPE | Holds::RATE;
    let level = |graph: &mut Graph, expr| graph.substitute(expr, changing, |_, _| Some(Expr::ZERO));
    let source = level(graph, equation.source);
    if !graph.holds(source, Holds::FIELD) {
        return Expr::ZERO;
    }
    let capacity = equation.capacity(graph, field);
    match level(graph, capacity) {
        Expr::ZERO => Expr::ZERO,
        capacity => graph.div(source, capacity),
    }
}

/// The larger eigenvalue of two fields that feed each other, as the two stages of an infection do.
fn pair_rate(graph: &mut Graph, diagonal: Expr, [there, back, other]: [Expr; 3]) -> Option<Expr> {
    let feedback = graph.mul(there, back);
    if graph.as_number(feedback).is_some_and(|feedback| feedback <= 0.0) {
        return None;
    }
    let (sum, difference) = (graph.add(diagonal, other), graph.sub(diagonal, other));
    let (square, coupled) = (graph.powf(difference, 2.0), graph.scale(4.0, feedback));
    let radicand = graph.add(square, coupled);
    let radicand = graph.unary(Unary::Abs, radicand);
    let root = graph.unary(Unary::Sqrt, radicand);
    let twice = graph.add(sum, root);
    let (feeds, rate) = (graph.binary(Binary::Less, Expr::ZERO, feedback), graph.scale(0.5, twice));
    Some(graph.choose(feeds, rate, diagonal))
}
