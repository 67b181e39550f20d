//! Regularization: rounding off what is too sharp for Newton's method: the edges of domains, cusps, and switches that depend
//! on the unknowns. Each is rounded over a width in each field, which is an input of the kernels.

use rustc_hash::FxHashMap;

use super::tangent::Tangent;
use crate::model::Equation;
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};

/// Keeps a base positive where nothing else does, with room to be squared.
const TINY: f64 = 1e-150;
/// A jump this far along a ramp has the same integral.
const MIDDLE_OF_RAMP: f64 = 7.0 / 15.0;

/// The result holds for any `params` that leave the [`exponent_params`] as they are.
pub fn regularize(graph: &mut Graph, root: Expr, params: &[f64]) -> Expr {
    Regularizer::new(params).apply(graph, root)
}

/// It keeps its results, so that all of a chain of expressions cost what the last does.
pub struct Regularizer<'a> {
    params: &'a [f64],
    done: FxHashMap<Expr, Expr>,
    widths: Tangent,
}

impl<'a> Regularizer<'a> {
    pub fn new(params: &'a [f64]) -> Self {
        Self { params, done: FxHashMap::default(), widths: Tangent::default() }
    }

    pub fn apply(&mut self, graph: &mut Graph, root: Expr) -> Expr {
        for part in graph.new_subexpressions(root, Holds::UNKNOWN, |part| self.done.contains_key(&part)) {
            let node = graph.node(part).map_operands(|a| self.get(a));
            let result = match graph.node(part) {
                Node::Binary(Binary::Divide, a, b) if let Some(b) = self.positive(graph, b) => {
                    Some(graph.div(self.get(a), b))
                }
                _ => rounded(graph, &mut self.widths, node, self.params),
            };
            self.done.insert(
                part,
                result.unwrap_or_else(|| if node == graph.node(part) { part } else { graph.build(node) }),
            );
        }
        self.get(root)
    }

    /// A divisor with a root among its factors, as that of a root's derivative is. The root is kept clear of zero, since
    /// otherwise the quotient would have a pole there, and the wrong sign beyond.
    fn positive(&mut self, graph: &mut Graph, divisor: Expr) -> Option<Expr> {
        let (base, exponent) = match graph.node(divisor) {
            Node::Unary(Unary::Sqrt, a) if graph.holds(a, Holds::FIELD) => (a, 0.5),
            Node::Binary(Binary::Power, a, b) if may_be_fractional(graph, a, b) => {
                let known = with_values(graph, b, self.params);
                (a, graph.as_number(known).filter(|b| *b > 0.0 && b.fract() != 0.0)?)
            }
            Node::Binary(Binary::Multiply, a, b) if !graph.holds(a, Holds::UNKNOWN) => {
                return self.positive(graph, b).map(|b| graph.mul(a, b));
            }
            _ => return None,
        };
        let base = self.get(base);
        let base = rounded_size(graph, &mut self.widths, base);
        let exponent = graph.number(exponent);
        Some(positive_power(graph, base, exponent))
    }

    fn get(&self, expr: Expr) -> Expr {
        self.done.get(&expr).copied().unwrap_or(expr)
    }
}

/// None if the operation needs no rounding.
fn rounded(graph: &mut Graph, widths: &mut Tangent, node: Node, params: &[f64]) -> Option<Expr> {
    match node {
        Node::Unary(op @ (Unary::Log | Unary::Log10), a) => {
            let least = graph.number(f64::MIN_POSITIVE);
            let positive = graph.binary(Binary::Max, a, least);
            Some(graph.unary(op, positive))
        }
        Node::Unary(Unary::Sqrt, a) => {
            let half = graph.number(0.5);
            Some(extended_power(graph, widths, a, half))
        }
        Node::Binary(Binary::Power, a, b) if may_be_fractional(graph, a, b) => {
            // Left open, the exponent would have every form of the power computed at every point.
            let known = with_values(graph, b, params);
            Some(extended_power(graph, widths, a, known))
        }
        Node::Unary(op, a) if is_sigmoid(graph, node) => {
            let width = width_of(graph, widths, a);
            let stretch = graph.binary(Binary::Max, Expr::ONE, width);
            let stretched = graph.div(a, stretch);
            Some(graph.unary(op, stretched))
        }
        Node::Unary(Unary::Step, a) => {
            let test = graph.binary(Binary::LessOrEqual, Expr::ZERO, a);
            Some(degree_of_truth(graph, widths, test))
        }
        Node::Unary(Unary::Sign, a) => {
            let [up, down] =
                [(a, Expr::ZERO), (Expr::ZERO, a)].map(|(high, low)| ramp(graph, widths, high, low));
            Some(graph.sub(up, down))
        }
        // A test that is used as a number.
        Node::Binary(op @ (Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide), a, b)
            if is_test(graph, a) || is_test(graph, b) =>
        {
            let [a, b] = [a, b]
                .map(|part| if is_test(graph, part) { degree_of_truth(graph, widths, part) } else { part });
            Some(graph.binary(op, a, b))
        }
        Node::If(test, a, b) if graph.holds(test, Holds::FIELD | Holds::END) => {
            Some(blend(graph, widths, test, [a, b]))
        }
        _ => None,
    }
}

fn with_values(graph: &mut Graph, expr: Expr, params: &[f64]) -> Expr {
    graph.substitute(expr, Holds::PARAM, |graph, var| match var {
        Var::Param(index) => Some(graph.number(params[index as usize])),
        _ => None,
    })
}

/// `√(a² + e²)`, where `e` is the width of `a`.
fn rounded_size(graph: &mut Graph, widths: &mut Tangent, a: Expr) -> Expr {
    let width = width_of(graph, widths, a);
    let squares = [a, width].map(|term| graph.powf(term, 2.0));
    let radicand = graph.add(squares[0], squares[1]);
    graph.unary(Unary::Sqrt, radicand)
}

/// Whether this is a switch on a field's value that has been smoothed by hand, as in `tanh((T - T_m)/w)`.
pub fn is_sigmoid(graph: &mut Graph, node: Node) -> bool {
    let Node::Unary(Unary::Tanh | Unary::Erf | Unary::Erfc | Unary::Atan, a) = node else { return false };
    let [var @ Var::Field { dx: 0, dt: 0, .. }] = graph.variables(&[a], Holds::UNKNOWN)[..] else {
        return false;
    };
    let steepness = graph.derivative(a, var);
    !graph.holds(steepness, Holds::UNKNOWN)
}

fn is_test(graph: &Graph, expr: Expr) -> bool {
    use Binary::{And, Less, LessOrEqual, Or};
    graph.holds(expr, Holds::FIELD | Holds::END)
        && matches!(graph.node(expr), Node::Binary(Less | LessOrEqual | And | Or, ..))
}

/// The params that occur in the exponent of an unknown.
pub fn exponent_params(graph: &Graph) -> Vec<usize> {
    let exponent = |node| match node {
        Node::Binary(Binary::Power, a, b) if may_be_fractional(graph, a, b) => Some(b),
        _ => None,
    };
    let exponents: Vec<Expr> = graph.nodes().filter_map(exponent).collect();
    let index = |var| if let Var::Param(index) = var { Some(index as usize) } else { None };
    graph.variables(&exponents, Holds::PARAM).into_iter().filter_map(index).collect()
}

/// Whether this is a power of an unknown that may be undefined for a negative base.
pub fn may_be_fractional(graph: &Graph, base: Expr, exponent: Expr) -> bool {
    graph.holds(base, Holds::UNKNOWN)
        && graph.as_number(exponent).is_none_or(|exponent| exponent.fract() != 0.0)
}

pub fn is_whole(graph: &mut Graph, exponent: Expr) -> Expr {
    let floor = graph.unary(Unary::Floor, exponent);
    graph.binary(Binary::Equal, floor, exponent)
}

/// How much an expression changes when each field changes by its own width.
fn change_of(graph: &mut Graph, widths: &mut Tangent, expr: Expr) -> Expr {
    let change = widths.of(graph, expr, Holds::FIELD | Holds::END, |graph, var| match var {
        Var::Field { index, dx: 0, dt: 0 } | Var::End { index, dx: 0, dt: 0, .. } => {
            graph.var(Var::Measure(index.into()))
        }
        _ => Expr::ZERO,
    });
    graph.unary(Unary::Abs, change)
}

/// That, kept positive.
pub fn width_of(graph: &mut Graph, widths: &mut Tangent, expr: Expr) -> Expr {
    let (size, tiny) = (change_of(graph, widths, expr), graph.number(TINY));
    let width = graph.add(size, tiny);
    // Otherwise each root within a root would raise the order of the derivative.
    widths.hold(width);
    width
}

/// `a^b`. With `e` the width of `a`, a fractional power becomes
///
/// - for `b > 1`, zero where `a` is negative;
/// - for `0 < b < 1`, `a (a² + e²)^((b - 1)/2)`, since an infinite slope at zero would trap the solution
///   there. The squares matter: a plain shift by `e` would bias every value, not only those near zero;
/// - for `b < 0`, `(a² + e²)^(b/2)`.
fn extended_power(graph: &mut Graph, widths: &mut Tangent, a: Expr, b: Expr) -> Expr {
    let [above_zero, below_one, positive] = [(Expr::ZERO, b), (b, Expr::ONE), (Expr::ZERO, a)]
        .map(|(low, high)| graph.binary(Binary::Less, low, high));
    let (has_cusp, whole) = (graph.binary(Binary::And, above_zero, below_one), is_whole(graph, b));
    let shifted = rounded_size(graph, widths, a);
    // Where the power is undefined, a safe base and a factor of zero stand in.
    let safe = graph.choose(positive, a, Expr::ONE);
    let mut by_exponent = |[whole_case, pole, cusp, smooth]: [Expr; 4]| {
        let rising = graph.choose(below_one, cusp, smooth);
        let fractional = graph.choose(above_zero, rising, pole);
        graph.choose(whole, whole_case, fractional)
    };
    let (factor, base) =
        (by_exponent([Expr::ONE, Expr::ONE, a, positive]), by_exponent([a, shifted, shifted, safe]));
    let exponent = graph.sub(b, has_cusp);
    let power = positive_power(graph, base, exponent);
    graph.mul(factor, power)
}

/// A power whose base is positive unless the exponent is whole, in a form whose derivatives need no further powers.
fn positive_power(graph: &mut Graph, base: Expr, exponent: Expr) -> Expr {
    match graph.as_number(exponent) {
        Some(half) if (2.0 * half).fract() == 0.0 && half.fract() != 0.0 => {
            let root = graph.unary(Unary::Sqrt, base);
            graph.powf(root, 2.0 * half)
        }
        Some(number) if number.fract() != 0.0 => {
            let log = graph.unary(Unary::Log, base);
            let product = graph.mul(exponent, log);
            graph.unary(Unary::Exp, product)
        }
        _ => graph.binary(Binary::Power, base, exponent),
    }
}

/// `if(test, a, b)`, passing from one to the other over the test's width. At a true jump the discrete
/// equations may have no solution.
fn blend(graph: &mut Graph, widths: &mut Tangent, test: Expr, [a, b]: [Expr; 2]) -> Expr {
    let (weight, difference) = (degree_of_truth(graph, widths, test), graph.sub(a, b));
    let share = graph.mul(weight, difference);
    let (between, partly) = (graph.add(b, share), graph.binary(Binary::Less, weight, Expr::ONE));
    let taken = graph.choose(partly, between, a);
    graph.choose(weight, taken, b)
}

/// From 0 to 1. Where the two sides of a comparison are equal it is still exact.
fn degree_of_truth(graph: &mut Graph, widths: &mut Tangent, test: Expr) -> Expr {
    let mut is_inside = vec![test];
    for part in graph.subexpressions(&[test], Holds::UNKNOWN).into_iter().rev() {
        if let node @ (Node::Unary(Unary::Not, _) | Node::Binary(Binary::And | Binary::Or, ..)) =
            graph.node(part)
            && is_inside.contains(&part)
        {
            is_inside.extend(node.operands());
        }
    }
    is_inside.sort_unstable();
    is_inside.dedup();
    let mut degrees: Vec<Expr> = Vec::new();
    for &part in &is_inside {
        let of = |operand: Expr| is_inside.binary_search(&operand).map_or(operand, |k| degrees[k]);
        degrees.push(match graph.node(part) {
            _ if !graph.holds(part, Holds::UNKNOWN) => graph.choose(part, Expr::ONE, Expr::ZERO),
            Node::Unary(Unary::Not, a) => graph.sub(Expr::ONE, of(a)),
            Node::Binary(Binary::And, a, b) => graph.binary(Binary::Min, of(a), of(b)),
            Node::Binary(Binary::Or, a, b) => graph.binary(Binary::Max, of(a), of(b)),
            Node::Binary(Binary::Less, a, b) => ramp(graph, widths, b, a),
            Node::Binary(Binary::LessOrEqual, a, b) => {
                let opposite = ramp(graph, widths, a, b);
                graph.sub(Expr::ONE, opposite)
            }
            _ => graph.choose(part, Expr::ONE, Expr::ZERO),
        });
    }
    degrees.pop().unwrap_or(test)
}

/// Rises from 0 to 1 as `high` passes `low` by the width of their difference.
fn ramp(graph: &mut Graph, widths: &mut Tangent, high: Expr, low: Expr) -> Expr {
    let margin = graph.sub(high, low);
    let width = width_of(graph, widths, margin);
    if graph.as_number(width).is_some() {
        return graph.binary(Binary::Less, low, high);
    }
    let ratio = graph.div(margin, width);
    let [begun, unfinished] =
        [(Expr::ZERO, ratio), (ratio, Expr::ONE)].map(|(a, b)| graph.binary(Binary::Less, a, b));
    // `(r (2 - r))²` has no kinks, which the mesh would have to resolve.
    let two = graph.number(2.0);
    let rest = graph.sub(two, ratio);
    let parabola = graph.mul(ratio, rest);
    let rising = graph.mul(parabola, parabola);
    let risen = graph.choose(unfinished, rising, Expr::ONE);
    graph.choose(begun, risen, Expr::ZERO)
}

/// Moves a switch back by half of its ramp, which then adds as much on one side as it takes on the other. With no
/// widths it is as written.
pub fn centred(graph: &mut Graph, switch: Node) -> Option<Expr> {
    let moved = |graph: &mut Graph, high, low| {
        let margin = graph.sub(high, low);
        let change = change_of(graph, &mut Tangent::default(), margin);
        let shift = graph.scale(MIDDLE_OF_RAMP, change);
        graph.add(high, shift)
    };
    let node = match switch {
        Node::Binary(Binary::Less, a, b) => Node::Binary(Binary::Less, a, moved(graph, b, a)),
        Node::Binary(Binary::LessOrEqual, a, b) => Node::Binary(Binary::LessOrEqual, moved(graph, a, b), b),
        Node::Unary(Unary::Step, a) => Node::Binary(Binary::LessOrEqual, moved(graph, Expr::ZERO, a), a),
        _ => return None,
    };
    let test = graph.build(node);
    Some(if let Node::Unary(..) = switch { graph.choose(test, Expr::ONE, Expr::ZERO) } else { test })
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
    let capacity = equation.capacity(graph, field);
    let sign = graph.unary(Unary::Sign, capacity);
    let (signed, slope) = (graph.mul(sign, diffusivity), graph.var(slope));
    let (negative, diffused) =
        (graph.binary(Binary::Less, signed, Expr::ZERO), graph.mul(diffusivity, slope));
    let surplus = graph.choose(negative, diffused, Expr::ZERO);
    equation.flux = graph.sub(equation.flux, surplus);
    (capacity != Expr::ZERO).then_some(signed)
}
