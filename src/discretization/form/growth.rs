//! How fast the reactions alone would magnify a small error in each field.

use super::POINTWISE;
use crate::kernel::Kernel;
use crate::model::Equation;
use crate::symbolic::{Binary, Expr, Graph, Holds, Partials, Unary, Var};

#[derive(Debug, Default)]
pub struct Growth {
    /// The fields that may be unstable.
    pub fields: Vec<usize>,
    /// For each of them: its rate of growth; that times its participation in the growing mode; and its rate of change
    /// by reaction.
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
        let partials = Partials::new(graph, &reactions, Holds::FIELD);
        let by = |(row, column): (usize, usize)| partials.of(reactions[row], Var::value(column));
        for (field, &own) in reactions.iter().enumerate() {
            let diagonal = by((field, field));
            let (mut rate, mut parts) = (diagonal, Vec::new());
            for var in graph.variables(&[own], Holds::FIELD) {
                let Var::Field { index, .. } = var else { continue };
                let other = usize::from(index);
                if other != field {
                    let entries = [(field, other), (other, field), (other, other)].map(by);
                    if let Some([paired, part]) = pair_mode(graph, diagonal, entries) {
                        rate = graph.binary(Binary::Max, rate, paired);
                        let weighted = graph.mul(part, paired);
                        parts.push(weighted);
                    }
                }
            }
            if graph.as_number(rate).is_none_or(|rate| rate > 0.0) {
                fields.push(field);
                let part =
                    parts.into_iter().fold(diagonal, |most, part| graph.binary(Binary::Max, most, part));
                outputs.extend([rate, part, own]);
            }
        }
        Self { kernel: (!fields.is_empty()).then(|| Kernel::compile(graph, &outputs, POINTWISE)), fields }
    }

    /// The kernel's outputs for the `k`th of the fields.
    pub fn outputs(k: usize) -> [usize; 3] {
        [3 * k, 3 * k + 1, 3 * k + 2]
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

/// The larger eigenvalue of two fields that feed each other, as the two stages of an infection do; and the first one's
/// participation factor, which is the eigenvalue's derivative by its `diagonal`.
fn pair_mode(graph: &mut Graph, diagonal: Expr, [there, back, other]: [Expr; 3]) -> Option<[Expr; 2]> {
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
    let lead = graph.sub(rate, other);
    let participation = graph.div(lead, root);
    Some([graph.choose(feeds, rate, diagonal), graph.choose(feeds, participation, Expr::ONE)])
}
