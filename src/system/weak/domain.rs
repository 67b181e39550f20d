//! Keeping a run alive where rounding or undershoot takes an unknown just outside an expression's domain,
//! and noticing when it truly leaves.

use std::sync::Arc;

use super::POINTWISE;
use crate::kernel::Kernel;
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};
use crate::table::Interpolant;

/// What a watched value is for.
#[derive(Clone, Debug)]
pub enum Guard {
    /// The argument of this kind of function. It may be negative only by the error of the unknowns.
    NotNegative(&'static str),
    /// A divisor. A steady solution is first sought on the near side of every pole.
    Divisor,
    /// Where this table is read.
    Within(Arc<Interpolant>),
}

#[derive(Debug)]
pub struct Guards {
    /// Each has an output of `kernel`, in order. It is NaN where an `if` passes the function by.
    pub watched: Vec<Guard>,
    /// A guard, a field, and the output that is the derivative of the one by the other.
    pub sensitivities: Vec<(usize, usize, usize)>,
    pub kernel: Option<Kernel>,
}

/// Extends roots, logarithms and powers of unknowns to negative arguments, by their values at zero.
pub fn soften(graph: &mut Graph, root: Expr) -> Expr {
    graph.rewrite(root, Holds::UNKNOWN, |graph, node| {
        let (Guard::NotNegative(_), argument) = guard(graph, node)? else { return None };
        let mut defined = graph.binary(Binary::Less, Expr::ZERO, argument);
        match node {
            Node::Unary(op @ (Unary::Log | Unary::Log10), _) => {
                let least = graph.number(f64::MIN_POSITIVE);
                let positive = graph.binary(Binary::Max, argument, least);
                return Some(graph.unary(op, positive));
            }
            Node::Binary(Binary::Power, _, exponent) => {
                let rigid = takes_any_base(graph, exponent);
                defined = graph.binary(Binary::Or, defined, rigid);
            }
            _ => {}
        }
        // A safe argument keeps the untaken branch on the fast path.
        let safe = graph.choose(defined, argument, Expr::ONE);
        let value = match node {
            Node::Binary(op, _, exponent) => graph.binary(op, safe, exponent),
            _ => graph.build(node.map_operands(|_| safe)),
        };
        Some(graph.choose(defined, value, Expr::ZERO))
    })
}

/// Whether a power is better left as it is: a whole one is defined everywhere, a negative one has a pole.
fn takes_any_base(graph: &mut Graph, exponent: Expr) -> Expr {
    let floor = graph.unary(Unary::Floor, exponent);
    let whole = graph.binary(Binary::Equal, floor, exponent);
    let negative = graph.binary(Binary::Less, exponent, Expr::ZERO);
    graph.binary(Binary::Or, whole, negative)
}

/// What a node needs of an operand that depends on the unknowns.
fn guard(graph: &Graph, node: Node) -> Option<(Guard, Expr)> {
    let (guard, value) = match node {
        Node::Unary(Unary::Sqrt, a) => (Guard::NotNegative("a square root"), a),
        Node::Unary(Unary::Log | Unary::Log10, a) => (Guard::NotNegative("a logarithm"), a),
        Node::Binary(Binary::Power, a, b)
            if graph.as_number(b).is_none_or(|b| b > 0.0 && b.fract() != 0.0) =>
        {
            (Guard::NotNegative("a fractional power"), a)
        }
        Node::Binary(Binary::Divide, _, b) => (Guard::Divisor, b),
        Node::Lookup { table, at, .. } => (Guard::Within(graph.table(table).clone()), at),
        _ => return None,
    };
    graph.holds(value, Holds::UNKNOWN).then_some((guard, value))
}

impl Guards {
    /// Watches `roots`, which have not been softened. Divisors are watched only with `poles`.
    pub fn new(graph: &mut Graph, roots: &[Expr], poles: bool) -> Self {
        let wanted = |(guard, _): &(Guard, Expr)| poles || !matches!(guard, Guard::Divisor);
        let parts = graph.subexpressions(roots, Holds::UNKNOWN);
        let (mut watched, mut outputs, mut sensitivities) = (Vec::new(), Vec::new(), Vec::new());
        if parts.iter().any(|&part| guard(graph, graph.node(part)).is_some_and(|found| wanted(&found))) {
            for (&part, mut reached) in parts.iter().zip(reach(graph, roots, &parts)) {
                let Some((guard, value)) = guard(graph, graph.node(part)).filter(wanted) else { continue };
                if let Node::Binary(Binary::Power, _, exponent) = graph.node(part) {
                    let rigid = takes_any_base(graph, exponent);
                    reached = graph.choose(rigid, Expr::ZERO, reached);
                }
                let (value, unwatched) = (soften(graph, value), graph.number(f64::NAN));
                outputs.push(graph.choose(reached, value, unwatched));
                watched.push(guard);
            }
        }
        for guard in 0..watched.len() {
            for var in graph.variables(&[outputs[guard]], Holds::FIELD) {
                if let Var::Field { index, dx: 0, dt: 0 } = var {
                    sensitivities.push((guard, index.into(), outputs.len()));
                    outputs.push(graph.derivative(outputs[guard], var));
                }
            }
        }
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
