//! Noticing when the solution truly leaves the domain of an expression, which `regularize` has extended.

use std::sync::Arc;

use super::POINTWISE;
use super::regularize::{Regularizer, is_whole, may_be_fractional};
use super::tangent::Tangent;
use crate::kernel::Kernel;

use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};
use crate::table::Interpolant;

/// What a watched value is for.
#[derive(Clone, Debug)]
pub enum Guard {
    /// The argument of this kind of function. It may be negative only by the error of the unknowns.
    NotNegative(&'static str),
    /// A diffusivity, of which the same holds.
    Diffusivity,
    /// A divisor. A steady solution is first sought on the near side of every pole.
    Divisor,
    /// Where this table is read.
    Within(Arc<Interpolant>),
}

#[derive(Debug)]
pub struct Guards {
    /// Each has an output of `kernel`, in order. It is harmless where an `if` passes the function by.
    pub watched: Vec<Guard>,
    /// A guard, a field, and the output that is the derivative of the one by the other.
    pub sensitivities: Vec<(usize, usize, usize)>,
    pub kernel: Option<Kernel>,
}

/// What a node needs of an operand that depends on the unknowns.
fn guard(graph: &Graph, node: Node) -> Option<(Guard, Expr)> {
    let (guard, value) = match node {
        Node::Unary(Unary::Sqrt, a) => (Guard::NotNegative("a square root"), a),
        Node::Unary(Unary::Log | Unary::Log10, a) => (Guard::NotNegative("a logarithm"), a),
        Node::Binary(Binary::Power, a, b) if may_be_fractional(graph, a, b) => {
            (Guard::NotNegative("a fractional power"), a)
        }
        Node::Binary(Binary::Divide, _, b) => (Guard::Divisor, b),
        Node::Lookup { table, at, .. } => (Guard::Within(graph.table(table).clone()), at),
        _ => return None,
    };
    graph.holds(value, Holds::UNKNOWN).then_some((guard, value))
}

impl Guards {
    /// Watches `roots`, which have not been regularized. Divisors are watched only with `poles`.
    pub fn new(
        graph: &mut Graph,
        roots: &[Expr],
        diffusivities: Vec<Expr>,
        params: &[f64],
        poles: bool,
    ) -> Self {
        let wanted = |(guard, _): &(Guard, Expr)| poles || !matches!(guard, Guard::Divisor);
        let parts = graph.subexpressions(roots, Holds::UNKNOWN);
        let (mut watched, mut outputs, mut sensitivities) =
            (vec![Guard::Diffusivity; diffusivities.len()], diffusivities, Vec::new());
        if parts.iter().any(|&part| guard(graph, graph.node(part)).is_some_and(|found| wanted(&found))) {
            let mut regularizer = Regularizer::new(params);
            for (&part, mut reached) in parts.iter().zip(reach(graph, roots, &parts)) {
                let Some((guard, value)) = guard(graph, graph.node(part)).filter(wanted) else { continue };
                if let Node::Binary(Binary::Power, _, exponent) = graph.node(part) {
                    let whole = is_whole(graph, exponent);
                    reached = graph.choose(whole, Expr::ZERO, reached);
                }
                let harmless = if let Guard::Within(table) = &guard { table.knots()[0] } else { 0.0 };
                let (value, unwatched) = (regularizer.apply(graph, value), graph.number(harmless));
                outputs.push(graph.choose(reached, value, unwatched));
                watched.push(guard);
            }
        }
        for var in graph.variables(&outputs, Holds::FIELD) {
            let Var::Field { index, dx: 0, dt: 0 } = var else { continue };
            let mut tangent = Tangent::default();
            for guard in 0..watched.len() {
                let unit = |_: &mut Graph, own| if own == var { Expr::ONE } else { Expr::ZERO };
                let derivative = tangent.of(graph, outputs[guard], Holds::FIELD, unit);
                if derivative != Expr::ZERO {
                    sensitivities.push((guard, index.into(), outputs.len()));
                    outputs.push(derivative);
                }
            }
        }
        sensitivities.sort_unstable();
        let kernel = (!outputs.is_empty()).then(|| Kernel::compile(graph, &outputs, POINTWISE));
        Self { watched, sensitivities, kernel }
    }
}

/// For each of `parts`, the condition under which its value is used.
fn reach(graph: &mut Graph, roots: &[Expr], parts: &[Expr]) -> Vec<Expr> {
    let mut reached: Vec<Expr> =
        parts.iter().map(|part| if roots.contains(part) { Expr::ONE } else { Expr::ZERO }).collect();
    for k in (0..parts.len()).rev() {
        let node = graph.node(parts[k]);
        for (position, operand) in node.operands().enumerate() {
            let Ok(place) = parts.binary_search(&operand) else { continue };
            let here = match (node, position) {
                (Node::If(test, ..), 1) => graph.choose(test, reached[k], Expr::ZERO),
                (Node::If(test, ..), 2) => graph.choose(test, Expr::ZERO, reached[k]),
                _ => reached[k],
            };
            reached[place] = graph.choose(here, Expr::ONE, reached[place]);
        }
    }
    reached
}
