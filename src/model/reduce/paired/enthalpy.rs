//! The storage of a capacity that is given piece by piece, as an apparent heat capacity is.
//!
//! As the coefficient of a rate, a narrow piece counts only where a point falls in it. Its integral is conserved
//! however coarsely it is passed.

use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Unary, Var};

/// Each choice doubles the work.
const MOST_NESTED: usize = 6;
const MOST_OPERATIONS: usize = 200;

/// The integral of `capacity` by `var` from zero, if it switches between cubics at fixed values of that alone.
pub fn of(graph: &mut Graph, capacity: Expr, var: Var) -> Option<Expr> {
    let parts = graph.subexpressions(&[capacity], Holds::UNKNOWN);
    let is_piecewise = parts.iter().any(|&part| is_test(graph.node(part)))
        && parts.len() <= MOST_OPERATIONS
        && graph.variables(&[capacity], Holds::UNKNOWN | Holds::T | Holds::X) == [var];
    let limits = [Expr::ZERO, graph.var(var)];
    is_piecewise.then(|| Integrator { graph, var }.integral(capacity, limits, 0)).flatten()
}

fn is_test(node: Node) -> bool {
    matches!(
        node,
        Node::Binary(Binary::Less | Binary::LessOrEqual | Binary::And, ..) | Node::Unary(Unary::Step, _)
    )
}

struct Integrator<'g> {
    graph: &'g mut Graph,
    var: Var,
}

impl Integrator<'_> {
    fn integral(&mut self, expr: Expr, limits: [Expr; 2], depth: usize) -> Option<Expr> {
        let varies = |graph: &Graph, expr| graph.holds(expr, Holds::UNKNOWN);
        match self.graph.node(expr) {
            _ if self.is_smooth(expr) => self.simpson(expr, limits),
            _ if depth > MOST_NESTED => None,
            Node::Unary(Unary::Negate, a) => self.integral(a, limits, depth).map(|a| self.graph.neg(a)),
            Node::Binary(op @ (Binary::Add | Binary::Subtract), a, b) => {
                let deeper = depth + usize::from(!self.is_smooth(a) && !self.is_smooth(b));
                let [a, b] = [self.integral(a, limits, deeper)?, self.integral(b, limits, deeper)?];
                Some(self.graph.binary(op, a, b))
            }
            Node::Binary(op @ (Binary::Multiply | Binary::Divide), a, b) if !varies(self.graph, b) => {
                self.integral(a, limits, depth).map(|a| self.graph.binary(op, a, b))
            }
            Node::Binary(Binary::Multiply, a, b) if !varies(self.graph, a) => {
                self.integral(b, limits, depth).map(|b| self.graph.mul(a, b))
            }
            Node::If(test, a, b) => {
                let within = self.clamp(limits, test)?;
                let [taken, spared, whole] = [(a, within), (b, within), (b, limits)]
                    .map(|(branch, limits)| self.integral(branch, limits, depth + 1));
                let rest = self.graph.sub(whole?, spared?);
                Some(self.graph.add(taken?, rest))
            }
            node if is_test(node) => self.clamp(limits, expr).map(|[from, to]| self.graph.sub(to, from)),
            _ => None,
        }
    }

    fn is_smooth(&self, expr: Expr) -> bool {
        self.graph
            .subexpressions(&[expr], Holds::UNKNOWN)
            .iter()
            .all(|&part| !self.graph.node(part).switches())
    }

    /// Simpson's rule, where it is exact.
    fn simpson(&mut self, expr: Expr, [from, to]: [Expr; 2]) -> Option<Expr> {
        let Self { graph, var } = self;
        let length = graph.sub(to, from);
        if !graph.holds(expr, Holds::UNKNOWN) {
            return Some(graph.mul(expr, length));
        }
        if (0..4).fold(expr, |expr, _| graph.derivative(expr, *var)) != Expr::ZERO {
            return None;
        }
        let sum = graph.add(from, to);
        let points = [(from, 1.0), (graph.scale(0.5, sum), 4.0), (to, 1.0)];
        let mean = points.into_iter().fold(Expr::ZERO, |mean, (point, weight)| {
            let value = graph.substitute(expr, Holds::UNKNOWN, |_, _| Some(point));
            let share = graph.scale(weight / 6.0, value);
            graph.add(mean, share)
        });
        Some(graph.mul(mean, length))
    }

    /// The limits, brought into the interval where `test` holds.
    fn clamp(&mut self, limits: [Expr; 2], test: Expr) -> Option<[Expr; 2]> {
        match self.graph.node(test) {
            Node::Binary(Binary::And, a, b) => self.clamp(limits, a).and_then(|limits| self.clamp(limits, b)),
            Node::Unary(Unary::Step, a) => self.clamp_below(limits, Expr::ZERO, a),
            Node::Binary(Binary::Less | Binary::LessOrEqual, low, high) => match self.graph.node(low) {
                Node::Unary(Unary::Abs, a) => {
                    let (limits, opposite) = (self.clamp_below(limits, a, high)?, self.graph.neg(a));
                    self.clamp_below(limits, opposite, high)
                }
                _ => self.clamp_below(limits, low, high),
            },
            _ => None,
        }
    }

    /// The same for `low < high`, which must be linear with a known sign.
    fn clamp_below(&mut self, limits: [Expr; 2], low: Expr, high: Expr) -> Option<[Expr; 2]> {
        let margin = self.graph.sub(high, low);
        let slope = self.graph.derivative(margin, self.var);
        let slope =
            self.graph.as_number(slope).filter(|slope| slope.is_normal() && self.is_smooth(margin))?;
        let at_zero = self.graph.substitute(margin, Holds::UNKNOWN, |_, _| Some(Expr::ZERO));
        let root = self.graph.scale(-slope.recip(), at_zero);
        Some(
            limits.map(|limit| {
                self.graph.binary(if slope > 0.0 { Binary::Max } else { Binary::Min }, limit, root)
            }),
        )
    }
}
