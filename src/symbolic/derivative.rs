//! Symbolic differentiation.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_10};

use super::{Axis, Binary, Expr, Graph, Holds, Node, Unary, Var};

impl Graph {
    /// The partial derivative, with every other variable held fixed.
    pub fn derivative(&mut self, expr: Expr, var: Var) -> Expr {
        self.chain_rule(expr, var.kind(), |_, leaf| if leaf == var { Expr::ONE } else { Expr::ZERO })
    }

    /// The derivative along an axis, through the unknowns too: `u^2` gives `2*u*u_x`.
    pub fn total_derivative(&mut self, expr: Expr, axis: Axis) -> Expr {
        let own = match axis {
            Axis::Space => Var::X,
            Axis::Time => Var::T,
        };
        self.chain_rule(expr, own.kind() | Holds::UNKNOWN, |graph, leaf| match leaf.differentiated(axis) {
            Some(next) => graph.var(next),
            None if leaf == own => Expr::ONE,
            None => Expr::ZERO,
        })
    }

    /// Works out every pending derivative.
    pub fn expand(&mut self, expr: Expr) -> Expr {
        self.rewrite(expr, Holds::PENDING, |graph, node| match node {
            Node::Pending(axis, inner) => Some(graph.total_derivative(inner, axis)),
            _ => None,
        })
    }

    /// The derivative of `expr`, given that of each variable. Only variables of `kinds` have one.
    pub fn chain_rule(
        &mut self,
        expr: Expr,
        kinds: Holds,
        of_variable: impl FnMut(&mut Self, Var) -> Expr,
    ) -> Expr {
        let expr = self.expand(expr);
        self.chain_rule_for_all(&[expr], kinds, of_variable)(expr)
    }

    /// The same for any of the `roots`, in which no derivative is pending.
    pub(super) fn chain_rule_for_all<F: FnMut(&mut Self, Var) -> Expr>(
        &mut self,
        roots: &[Expr],
        kinds: Holds,
        mut of_variable: F,
    ) -> impl Fn(Expr) -> Expr + use<F> {
        let parts = self.subexpressions(roots, kinds);
        let mut found: Vec<Expr> = Vec::with_capacity(parts.len());
        for &part in &parts {
            let d = |a: Expr| parts.binary_search(&a).map_or(Expr::ZERO, |k| found[k]);
            let derivative = self.derivative_of_node(part, d, &mut of_variable);
            found.push(derivative);
        }
        move |root| parts.binary_search(&root).map_or(Expr::ZERO, |k| found[k])
    }

    /// `d` gives those of its operands.
    pub fn derivative_of_node(
        &mut self,
        part: Expr,
        d: impl Fn(Expr) -> Expr,
        of_variable: impl FnOnce(&mut Self, Var) -> Expr,
    ) -> Expr {
        match self.node(part) {
            Node::Var(var) => of_variable(self, var),
            node if node.operands().all(|a| d(a) == Expr::ZERO) => Expr::ZERO,
            Node::Unary(op, a) => {
                let outer = self.unary_derivative(op, a, part);
                self.mul(outer, d(a))
            }
            Node::Binary(op, a, b) => self.binary_derivative(op, [a, b], [d(a), d(b)], part),
            Node::If(test, a, b) => self.choose(test, d(a), d(b)),
            Node::Lookup { table, order, at } => {
                let outer = self.build(Node::Lookup { table, order: order.saturating_add(1), at });
                self.mul(outer, d(at))
            }
            Node::Number(_) | Node::Pending(..) => Expr::ZERO,
        }
    }

    /// `f'(a)`, where `value` is `f(a)`.
    fn unary_derivative(&mut self, f: Unary, a: Expr, value: Expr) -> Expr {
        match f {
            Unary::Negate => self.number(-1.0),
            Unary::Beside(_) => Expr::ONE,
            Unary::Not | Unary::Sign | Unary::Floor | Unary::Step => Expr::ZERO,
            Unary::Sin => self.unary(Unary::Cos, a),
            Unary::Cos => self.scaled_call(-1.0, Unary::Sin, a),
            Unary::Tan => self.quadratic(1.0, 1.0, value),
            Unary::Asin => self.over_root(1.0, [1.0, -1.0], a),
            Unary::Acos => self.over_root(-1.0, [1.0, -1.0], a),
            Unary::Asinh => self.over_root(1.0, [1.0, 1.0], a),
            Unary::Acosh => self.over_root(1.0, [-1.0, 1.0], a),
            Unary::Atan | Unary::Atanh => {
                let below = self.quadratic(1.0, if f == Unary::Atan { 1.0 } else { -1.0 }, a);
                self.div(Expr::ONE, below)
            }
            Unary::Sinh => self.unary(Unary::Cosh, a),
            Unary::Cosh => self.unary(Unary::Sinh, a),
            Unary::Tanh => {
                // Not 1 - tanh^2, which has no digits left in the tails.
                let sech = self.unary(Unary::Sech, a);
                self.powf(sech, 2.0)
            }
            Unary::Sech => {
                let tanh = self.scaled_call(-1.0, Unary::Tanh, a);
                self.mul(value, tanh)
            }
            Unary::Exp => value,
            Unary::Log => self.over(1.0, a),
            Unary::Log10 => self.over(1.0 / LN_10, a),
            Unary::Sqrt => self.over(0.5, value),
            Unary::Cbrt => {
                let square = self.powf(value, 2.0);
                self.over(1.0 / 3.0, square)
            }
            Unary::Abs => self.unary(Unary::Sign, a),
            Unary::Erf | Unary::Erfc => {
                let exponent = self.quadratic(0.0, -1.0, a);
                let sign = if f == Unary::Erf { 1.0 } else { -1.0 };
                self.scaled_call(sign * FRAC_2_SQRT_PI, Unary::Exp, exponent)
            }
            Unary::Gamma => {
                let digamma = self.unary(Unary::Polygamma(0), a);
                self.mul(value, digamma)
            }
            Unary::Polygamma(order) => self.unary(Unary::Polygamma(order.saturating_add(1)), a),
            Unary::Moment(of, power) => self.moment_derivative(of, power, a),
            Unary::Bessel(0) => self.scaled_call(-1.0, Unary::Bessel(1), a),
            Unary::Bessel(order) => {
                let below = self.scaled_call(0.5, Unary::Bessel(order - 1), a);
                let above = self.scaled_call(0.5, Unary::Bessel(order.saturating_add(1)), a);
                self.sub(below, above)
            }
        }
    }

    fn binary_derivative(&mut self, op: Binary, [a, b]: [Expr; 2], [da, db]: [Expr; 2], value: Expr) -> Expr {
        match op {
            Binary::Add | Binary::Subtract => self.binary(op, da, db),
            Binary::Multiply => {
                let (first, second) = (self.mul(da, b), self.mul(a, db));
                self.add(first, second)
            }
            Binary::Divide => {
                // In this form no square of `b` can overflow.
                let second = self.mul(value, db);
                let above = self.sub(da, second);
                self.div(above, b)
            }
            Binary::Power => {
                let lower = self.sub(b, Expr::ONE);
                let power = self.binary(Binary::Power, a, lower);
                let by_base = self.mul(b, power);
                let first = self.mul(by_base, da);
                if db == Expr::ZERO {
                    return first;
                }
                let log = self.unary(Unary::Log, a);
                let by_exponent = self.mul(value, log);
                let second = self.mul(by_exponent, db);
                self.add(first, second)
            }
            Binary::Atan2 => {
                let (first, second) = (self.mul(b, da), self.mul(a, db));
                let (a2, b2) = (self.powf(a, 2.0), self.powf(b, 2.0));
                let (above, below) = (self.sub(first, second), self.add(a2, b2));
                self.div(above, below)
            }
            Binary::Min | Binary::Max => {
                let (low, high) = if op == Binary::Min { (a, b) } else { (b, a) };
                let takes_first = self.binary(Binary::LessOrEqual, low, high);
                self.choose(takes_first, da, db)
            }
            Binary::Mod => {
                let ratio = self.div(a, b);
                let whole = self.unary(Unary::Floor, ratio);
                let second = self.mul(whole, db);
                self.sub(da, second)
            }
            Binary::Less | Binary::LessOrEqual | Binary::Equal | Binary::And | Binary::Or => Expr::ZERO,
        }
    }

    /// `factor*f(a)`
    fn scaled_call(&mut self, factor: f64, f: Unary, a: Expr) -> Expr {
        let call = self.unary(f, a);
        self.scale(factor, call)
    }

    /// `constant + factor*a^2`
    fn quadratic(&mut self, constant: f64, factor: f64, a: Expr) -> Expr {
        let square = self.powf(a, 2.0);
        let (constant, scaled) = (self.number(constant), self.scale(factor, square));
        self.add(constant, scaled)
    }

    /// `above/a`
    fn over(&mut self, above: f64, a: Expr) -> Expr {
        let above = self.number(above);
        self.div(above, a)
    }

    /// `above/sqrt(constant + factor*a^2)`
    fn over_root(&mut self, above: f64, [constant, factor]: [f64; 2], a: Expr) -> Expr {
        let radicand = self.quadratic(constant, factor, a);
        let root = self.unary(Unary::Sqrt, radicand);
        self.over(above, root)
    }
}
