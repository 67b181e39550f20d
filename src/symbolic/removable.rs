//! Quotients whose two sides vanish together, such as `sin(x)/x` or `(25 - V)/(exp((25 - V)/10) - 1)`.
//!
//! Where a factor above and one below both vanish at `v = root`, each is replaced by its divided difference, which is
//! itself over `v - root`, by rules that never subtract nearly equal numbers (Kahan and Fateman 1999). So the quotient
//! and its derivatives have all their digits at the root and near it. That both vanish is proved, and not sampled.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_10};

use super::{Binary, Expr, Graph, Holds, Integrand, Node, Unary};

/// The most factors of a product, and the most parts of a factor, that are looked into.
const MAX_PARTS: usize = 48;
/// The most roots that are tried in one product.
const MAX_TRIES: usize = 32;
const HIGHEST_POWER: f64 = 6.0;

impl Graph {
    /// An expression with the value of this product wherever that has one. It adds to `work` the parts that it rewrote.
    pub fn without_removable_zeros(&mut self, product: Expr, work: &mut usize) -> Expr {
        if !matches!(
            self.node(product),
            Node::Unary(Unary::Negate, _) | Node::Binary(Binary::Multiply | Binary::Divide, ..)
        ) {
            return product;
        }
        let mut fraction = Fraction::default();
        fraction.include(self, product, 0);
        while fraction.cancel(self, work).is_some() {}
        if !fraction.has_changed {
            return product;
        }
        let [above, below] =
            fraction.sides.map(|side| side.iter().fold(Expr::ONE, |all, &own| self.mul(all, own)));
        self.div(above, below)
    }

    /// Whether it holds a quotient of two zeros that are plain numbers.
    pub fn is_indeterminate(&self, expr: Expr) -> bool {
        let quotient = self.find(Node::Binary(Binary::Divide, Expr::ZERO, Expr::ZERO));
        quotient.is_some_and(|quotient| self.subexpressions(&[expr], Holds::NUMBER).contains(&quotient))
    }
}

#[derive(Default)]
struct Fraction {
    /// The factors above, and those below.
    sides: [Vec<Expr>; 2],
    has_changed: bool,
    tries: usize,
}

impl Fraction {
    fn include(&mut self, graph: &mut Graph, product: Expr, side: usize) {
        let mut waiting = vec![(product, side)];
        for visit in 0.. {
            let Some((factor, side)) = waiting.pop() else { break };
            match graph.node(factor) {
                _ if visit > MAX_PARTS => self.sides[side].push(factor),
                Node::Unary(Unary::Negate, a) => waiting.extend([(a, side), (graph.number(-1.0), 0)]),
                Node::Binary(Binary::Multiply, a, b) => waiting.extend([(b, side), (a, side)]),
                Node::Binary(Binary::Divide, a, b) => waiting.extend([(b, 1 - side), (a, side)]),
                Node::Binary(Binary::Power, base, exponent) => match whole(graph, exponent) {
                    Some(power) => {
                        let own = if power < 0 { 1 - side } else { side };
                        waiting.extend(std::iter::repeat_n((base, own), power.unsigned_abs() as usize));
                    }
                    None => self.sides[side].push(factor),
                },
                _ => self.sides[side].push(factor),
            }
        }
    }

    /// Takes out one zero that the sides share. Equal factors are left as they are written, unless others have changed.
    fn cancel(&mut self, graph: &mut Graph, work: &mut usize) -> Option<()> {
        let [above, below] = (!self.sides[1].is_empty()).then(|| self.sides.clone())?;
        for (j, &divisor) in below.iter().enumerate().filter(|&(j, own)| !below[..j].contains(own)) {
            let Some(lower) = Factor::new(graph, divisor) else { continue };
            for (i, &factor) in above.iter().enumerate().filter(|&(i, own)| !above[..i].contains(own)) {
                let Some(upper) = Factor::new(graph, factor) else { continue };
                let quotients = match factor == divisor {
                    true => self.has_changed.then_some([Expr::ONE; 2]),
                    false => self.over_shared_root(graph, [&upper, &lower], work),
                };
                let Some(quotients) = quotients else { continue };
                for (side, place) in [i, j].into_iter().enumerate() {
                    self.sides[side].remove(place);
                }
                (0..2).for_each(|side| self.include(graph, quotients[side], side));
                self.has_changed = true;
                return Some(());
            }
        }
        None
    }

    fn over_shared_root(
        &mut self,
        graph: &mut Graph,
        both: [&Factor; 2],
        work: &mut usize,
    ) -> Option<[Expr; 2]> {
        let [upper, lower] = both;
        let is_curved = |&part: &Expr| match graph.node(part) {
            Node::Unary(op, _) => op != Unary::Negate,
            node => matches!(node, Node::Binary(Binary::Power, ..)),
        };
        let mut atoms = lower.parts.clone();
        atoms.retain(|part| {
            // A sum such as `x/L - 0.5` may have no variable whose root is plain, but then is one itself.
            let is_atom = matches!(
                graph.node(*part),
                Node::Var(_)
                    | Node::Unary(Unary::Sqrt | Unary::Abs, _)
                    | Node::Binary(Binary::Add | Binary::Subtract, ..)
            );
            is_atom && upper.parts.contains(part)
        });
        if !upper.parts.iter().chain(&lower.parts).any(is_curved) || self.tries >= MAX_TRIES {
            return None;
        }
        for atom in atoms {
            let mut roots = vec![Expr::ZERO];
            for &sum in both.iter().flat_map(|own| &own.parts) {
                roots.extend(root_of(graph, sum, atom).filter(|root| !roots.contains(root)));
            }
            for root in roots.into_iter().take(MAX_TRIES - self.tries) {
                self.tries += 1;
                *work += upper.parts.len() + lower.parts.len();
                let Some(below) = lower.vanishing_at(graph, atom, root) else { continue };
                let Some(above) = upper.vanishing_at(graph, atom, root) else { continue };
                if let Some(pair) = upper.divided(graph, atom, &above).zip(lower.divided(graph, atom, &below))
                {
                    return Some(pair.into());
                }
            }
        }
        None
    }
}

fn whole(graph: &Graph, exponent: Expr) -> Option<i32> {
    graph
        .as_number(exponent)
        .filter(|power| power.fract() == 0.0 && power.abs() <= HIGHEST_POWER)
        .map(|power| power as i32)
}

/// The root of a sum in which the variable has a plain number as its factor.
fn root_of(graph: &mut Graph, sum: Expr, atom: Expr) -> Option<Expr> {
    let (Node::Binary(Binary::Add | Binary::Subtract, ..), Node::Var(var)) =
        (graph.node(sum), graph.node(atom))
    else {
        return None;
    };
    let slope = graph.derivative(sum, var);
    graph.as_number(slope).filter(|&slope| slope != 0.0)?;
    let rest = graph.substitute(sum, var.kind(), |_, own| (own == var).then_some(Expr::ZERO));
    let ratio = graph.div(rest, slope);
    Some(graph.neg(ratio))
}

/// A small expression that varies.
struct Factor {
    /// Those that vary, operands first.
    parts: Vec<Expr>,
}

/// An operand, with its value at the root.
type Span = [Expr; 2];

impl Factor {
    fn new(graph: &Graph, factor: Expr) -> Option<Self> {
        if !graph.holds(factor, Holds::VARIABLE) || graph.holds(factor, Holds::PENDING) {
            return None;
        }
        let (mut parts, mut next) = (vec![factor], 0);
        while let Some(&part) = parts.get(next).filter(|_| parts.len() <= MAX_PARTS) {
            for operand in graph.node(part).operands().filter(|&own| graph.holds(own, Holds::VARIABLE)) {
                parts.extend((!parts.contains(&operand)).then_some(operand));
            }
            next += 1;
        }
        parts.sort_unstable();
        (parts.len() <= MAX_PARTS).then_some(Self { parts })
    }

    fn entry<T: Copy>(&self, list: &[T], part: Expr) -> Option<T> {
        self.parts.binary_search(&part).ok().map(|place| list[place])
    }

    /// The value of each part at the root, if that of the whole is zero.
    fn vanishing_at(&self, graph: &mut Graph, atom: Expr, root: Expr) -> Option<Vec<Expr>> {
        let mut values = Vec::with_capacity(self.parts.len());
        for &part in &self.parts {
            let node = graph.node(part).map_operands(|a| self.entry(&values, a).unwrap_or(a));
            values.push(match () {
                _ if part == atom => root,
                _ if node == graph.node(part) => part,
                _ => exact_value(graph, node),
            });
        }
        (values.last() == Some(&Expr::ZERO)).then_some(values)
    }

    /// Its divided difference, if there is a rule for each part.
    fn divided(&self, graph: &mut Graph, atom: Expr, values: &[Expr]) -> Option<Expr> {
        let (mut slopes, mut decays): (Vec<Expr>, Vec<bool>) = (Vec::new(), Vec::new());
        for (&part, &value) in self.parts.iter().zip(values) {
            let span = |a: Expr| [a, self.entry(values, a).unwrap_or(a)];
            let slope = |a: Expr| self.entry(&slopes, a).unwrap_or(Expr::ZERO);
            let (node, may_decay) = (graph.node(part), |a| self.entry(&decays, a) == Some(true));
            let own = match node {
                _ if part == atom => Expr::ONE,
                _ if node.operands().all(|a| span(a)[0] == span(a)[1]) => Expr::ZERO,
                Node::Unary(Unary::Negate, a) => graph.neg(slope(a)),
                // At `t = 0`, the argument of `exp(-x/t)` is infinite.
                Node::Unary(_, a) if divides_by_a_coordinate(graph, slope(a)) => return None,
                Node::Unary(op, a) => {
                    let outer = of_function(graph, op, span(a), [part, value])?;
                    graph.mul(outer, slope(a))
                }
                // Term by term, the tail of `exp(-x) - exp(-2*x)` would lose its digits.
                Node::Binary(op @ (Binary::Add | Binary::Subtract), a, b) if may_decay(a) && may_decay(b) => {
                    let (
                        Node::Unary(Unary::Exp, p),
                        Node::Unary(Unary::Exp, q),
                        Binary::Subtract,
                        Expr::ZERO,
                    ) = (graph.node(a), graph.node(b), op, value)
                    else {
                        return None;
                    };
                    let (outer, inner) =
                        (of_function(graph, Unary::Exp, [p, q], [a, b])?, graph.sub(slope(p), slope(q)));
                    graph.mul(outer, inner)
                }
                Node::Binary(op, a, b) => {
                    of_operator(graph, op, [span(a), span(b)], [slope(a), slope(b)], value)?
                }
                _ => return None,
            };
            let is_exponential = matches!(node, Node::Unary(Unary::Exp, _)) || node.operands().any(may_decay);
            decays.push(own != Expr::ZERO && is_exponential);
            slopes.push(own);
        }
        slopes.pop()
    }
}

/// It is a number if it surely has that value, and zero if only rounding keeps it from being so.
fn exact_value(graph: &mut Graph, node: Node) -> Expr {
    let value = graph.build(node);
    let Some(number) = graph.as_number(value) else {
        let simple = graph.simplify(value);
        return if graph.as_number(simple).is_some() { simple } else { value };
    };
    match node {
        Node::Binary(Binary::Add | Binary::Subtract, a, _)
        | Node::Unary(Unary::Sin | Unary::Cos | Unary::Tan, a)
            if graph.as_number(a).is_some_and(|a| number.abs() < 4.0 * f64::EPSILON * a.abs()) =>
        {
            Expr::ZERO
        }
        _ => value,
    }
}

fn divides_by_a_coordinate(graph: &Graph, expr: Expr) -> bool {
    let (kinds, node) = (Holds::X | Holds::T, |part| graph.node(part));
    let mut parts = graph.subexpressions(&[expr], kinds).into_iter().map(node);
    parts.any(|part| matches!(part, Node::Binary(Binary::Divide, _, divisor) if graph.holds(divisor, kinds)))
}

/// `at_root` is the result's value there.
fn of_operator(
    graph: &mut Graph,
    op: Binary,
    operands: [Span; 2],
    [da, db]: [Expr; 2],
    at_root: Expr,
) -> Option<Expr> {
    let [[a, a0], [b, b0]] = operands;
    Some(match op {
        Binary::Add | Binary::Subtract => graph.binary(op, da, db),
        Binary::Multiply => {
            let (a, b) = if b0 == Expr::ZERO { (a, b0) } else { (a0, b) };
            let (first, second) = (graph.mul(da, b), graph.mul(a, db));
            graph.add(first, second)
        }
        Binary::Divide if b0 != Expr::ZERO => {
            let second = graph.mul(at_root, db);
            let above = graph.sub(da, second);
            graph.div(above, b)
        }
        Binary::Power if db == Expr::ZERO => {
            let power = whole(graph, b).filter(|&power| power > 0)?;
            let sum = (1..power).fold(Expr::ONE, |sum, k| {
                let (first, second) = (graph.mul(sum, a), graph.powf(a0, k.into()));
                graph.add(first, second)
            });
            graph.mul(sum, da)
        }
        Binary::Power => {
            let rate = libm::log(graph.as_number(a).filter(|&base| base > 0.0)?);
            let exponents = [b, b0].map(|exponent| graph.scale(rate, exponent));
            let (outer, inner) =
                (of_function(graph, Unary::Exp, exponents, [at_root; 2])?, graph.scale(rate, db));
            graph.mul(outer, inner)
        }
        _ => return None,
    })
}

/// `(f(a) - f(a0))/(a - a0)`, given the two values of `f`.
fn of_function(graph: &mut Graph, f: Unary, [a, a0]: Span, [value, value0]: Span) -> Option<Expr> {
    use Unary::*;
    let (step, is_from_zero) = (graph.sub(a, a0), a0 == Expr::ZERO);
    let is_circular = matches!(f, Sin | Cos | Tan | Asin | Atan);
    let cosine = if is_circular { Cos } else { Cosh };
    // `sin(z)/z` or `sinh(z)/z`.
    let cardinal = |graph: &mut Graph, z: Expr| match is_circular {
        true => graph.moment(Integrand::Cos, 0, z),
        false => {
            let [up, down] = [z, graph.neg(z)].map(|z| graph.moment(Integrand::Exp, 0, z));
            let sum = graph.add(up, down);
            graph.scale(0.5, sum)
        }
    };
    let [factor, other, divisor] = match f {
        Exp => [value0, graph.moment(Integrand::Exp, 0, step), Expr::ONE],
        Sin | Sinh if is_from_zero => return Some(cardinal(graph, a)),
        Sin | Sinh | Cos | Cosh => {
            let (half, sum) = (graph.scale(0.5, step), graph.add(a, a0));
            let (middle, sine) = (graph.scale(0.5, sum), if is_circular { Sin } else { Sinh });
            let outer = graph.unary(if f == sine { cosine } else { sine }, middle);
            [outer, cardinal(graph, half), graph.number(if f == Cos { -1.0 } else { 1.0 })]
        }
        Tan | Tanh => {
            let [first, second] = [a, a0].map(|z| graph.unary(cosine, z));
            [Expr::ONE, cardinal(graph, step), graph.mul(first, second)]
        }
        Log | Log10 if !is_from_zero => {
            let (unit, change) = (if f == Log { 1.0 } else { LN_10 }, graph.sub(value, value0));
            let (change, base) = (graph.scale(unit, change), graph.scale(unit, a0));
            let mean = graph.moment(Integrand::Exp, 0, change);
            [Expr::ONE, Expr::ONE, graph.mul(base, mean)]
        }
        Sqrt if !is_from_zero => [Expr::ONE, Expr::ONE, graph.add(value, value0)],
        _ if !is_from_zero => return None,
        Asin | Asinh => [Expr::ONE, Expr::ONE, cardinal(graph, value)],
        Atan | Atanh => [Expr::ONE, graph.unary(cosine, value), cardinal(graph, value)],
        Erf | Erfc => {
            let factor = graph.number(if f == Erf { FRAC_2_SQRT_PI } else { -FRAC_2_SQRT_PI });
            [factor, graph.moment(Integrand::Bell, 0, a), Expr::ONE]
        }
        Bessel(order @ 1..) => {
            let [below, above] =
                [order - 1, order.saturating_add(1)].map(|order| graph.unary(Bessel(order), a));
            [Expr::ONE, graph.add(below, above), graph.number(2.0 * f64::from(order))]
        }
        Moment(of, power) => {
            let (next, sign) = match of {
                Integrand::Exp => (of, 1.0),
                Integrand::Cos => (Integrand::Sin, -1.0),
                Integrand::Sin => (Integrand::Cos, 1.0),
                Integrand::Bell => return None,
            };
            let [low, high] = [0, power + 1].map(|power| graph.moment(next, power, a));
            [Expr::ONE, graph.sub(low, high), graph.number(sign * f64::from(power + 1))]
        }
        _ => return None,
    };
    let above = graph.mul(factor, other);
    Some(graph.div(above, divisor))
}
