//! Keeping a run alive where rounding or undershoot takes an unknown just outside an expression's domain,
//! and noticing when it truly leaves.

use std::sync::Arc;

use super::{POINTWISE, capacity};
use crate::kernel::Kernel;
use crate::model::Equation;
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

/// In a weak form, this variable is the error allowed in a field.
pub fn allowance(field: usize) -> Var {
    Var::Measure(field as u32)
}

/// Extends roots, logarithms and powers of unknowns to negative arguments.
pub fn soften(graph: &mut Graph, root: Expr) -> Expr {
    graph.rewrite(root, Holds::UNKNOWN, |graph, node| {
        let (Guard::NotNegative(_), argument) = guard(graph, node)? else { return None };
        let exponent = match node {
            Node::Binary(_, _, exponent) => exponent,
            Node::Unary(Unary::Sqrt, _) => graph.number(0.5),
            _ => {
                let least = graph.number(f64::MIN_POSITIVE);
                let positive = graph.binary(Binary::Max, argument, least);
                return Some(graph.build(node.map_operands(|_| positive)));
            }
        };
        Some(extended_power(graph, argument, exponent))
    })
}

/// `a^b`, or zero where that is undefined. But for `0 < b < 1` it is `a (|a| + e)^(b - 1)`, where `e` is
/// about the error allowed in `a`: an infinite slope at zero would trap the solution there, and defeat
/// Newton's method.
fn extended_power(graph: &mut Graph, a: Expr, b: Expr) -> Expr {
    let [above_zero, below_one, positive] = [(Expr::ZERO, b), (b, Expr::ONE), (Expr::ZERO, a)]
        .map(|(low, high)| graph.binary(Binary::Less, low, high));
    let (has_cusp, rigid) = (graph.binary(Binary::And, above_zero, below_one), takes_any_base(graph, b));
    let error = graph.chain_rule(a, Holds::FIELD | Holds::END, |graph, var| match var {
        Var::Field { index, dx: 0, dt: 0 } | Var::End { index, dx: 0, dt: 0, .. } => {
            graph.var(allowance(index.into()))
        }
        _ => Expr::ZERO,
    });
    let [size, error] = [a, error].map(|term| graph.unary(Unary::Abs, term));
    let (shifted, least) = (graph.add(size, error), graph.number(f64::MIN_POSITIVE.sqrt()));
    let shifted = graph.add(shifted, least);
    // Where the power is undefined, a safe base and a factor of zero stand in.
    let defined = graph.choose(rigid, Expr::ONE, positive);
    let plain = graph.choose(defined, a, Expr::ONE);
    let (factor, base) = (graph.choose(has_cusp, a, defined), graph.choose(has_cusp, shifted, plain));
    let exponent = graph.sub(b, has_cusp);
    let power = graph.binary(Binary::Power, base, exponent);
    graph.mul(factor, power)
}

/// A diffusivity that depends on the unknowns may vanish with them, and so turn negative in an undershoot.
/// This cuts it off at zero, and returns what it was, signed so that it should be positive.
pub fn cut_off_diffusivity(graph: &mut Graph, field: usize, equation: &mut Equation) -> Option<Expr> {
    let slope = Var::slope(field);
    let diffusivity = graph.derivative(equation.flux, slope);
    let is_alone = |graph: &Graph| graph.variables(&[equation.flux], Holds::SLOPE) == [slope];
    if !graph.holds(diffusivity, Holds::FIELD) || !is_alone(graph) {
        return None;
    }
    let capacity = capacity(graph, field, equation);
    let sign = graph.unary(Unary::Sign, capacity);
    let (signed, slope) = (graph.mul(sign, diffusivity), graph.var(slope));
    let (negative, diffused) =
        (graph.binary(Binary::Less, signed, Expr::ZERO), graph.mul(diffusivity, slope));
    let surplus = graph.choose(negative, diffused, Expr::ZERO);
    equation.flux = graph.sub(equation.flux, surplus);
    (capacity != Expr::ZERO).then_some(signed)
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
    pub fn new(graph: &mut Graph, roots: &[Expr], diffusivities: Vec<Expr>, poles: bool) -> Self {
        let wanted = |(guard, _): &(Guard, Expr)| poles || !matches!(guard, Guard::Divisor);
        let parts = graph.subexpressions(roots, Holds::UNKNOWN);
        let (mut watched, mut outputs, mut sensitivities) =
            (vec![Guard::Diffusivity; diffusivities.len()], diffusivities, Vec::new());
        if parts.iter().any(|&part| guard(graph, graph.node(part)).is_some_and(|found| wanted(&found))) {
            for (&part, mut reached) in parts.iter().zip(reach(graph, roots, &parts)) {
                let Some((guard, value)) = guard(graph, graph.node(part)).filter(wanted) else { continue };
                if let Node::Binary(Binary::Power, _, exponent) = graph.node(part) {
                    let rigid = takes_any_base(graph, exponent);
                    reached = graph.choose(rigid, Expr::ZERO, reached);
                }
                let harmless = if let Guard::Within(table) = &guard { table.knots()[0] } else { 0.0 };
                let (value, unwatched) = (soften(graph, value), graph.number(harmless));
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
