//! Constructors that fold constants and drop zeros and ones, so that a structural zero is `Expr::ZERO`.

use super::{Axis, Binary, Expr, Graph, Holds, Node, Unary, Var};

impl Graph {
    pub fn number(&mut self, value: f64) -> Expr {
        // Adding zero turns -0 into 0.
        self.intern(Node::Number((value + 0.0).to_bits()))
    }

    pub fn var(&mut self, var: Var) -> Expr {
        self.intern(Node::Var(var))
    }

    pub fn build(&mut self, node: Node) -> Expr {
        match node {
            Node::Number(_) | Node::Var(_) | Node::Lookup { .. } => self.intern(node),
            Node::Unary(op, a) => self.unary(op, a),
            Node::Binary(op, a, b) => self.binary(op, a, b),
            Node::If(test, a, b) => self.choose(test, a, b),
            Node::Pending(axis, a) => self.pending(axis, a),
        }
    }

    pub fn unary(&mut self, op: Unary, a: Expr) -> Expr {
        if let Some(a) = self.as_number(a).filter(|_| !matches!(op, Unary::Beside(_))) {
            // What overflows or underflows stays unfolded: a wider exponent may yet see through it.
            let value = op.apply(a);
            if value.is_normal() || (value.is_finite() && !matches!(op, Unary::Exp | Unary::Sech)) {
                return self.number(value);
            }
        }
        match (op, self.node(a)) {
            (Unary::Negate, Node::Unary(Unary::Negate, inner)) => inner,
            _ => self.intern(Node::Unary(op, a)),
        }
    }

    pub fn binary(&mut self, op: Binary, a: Expr, b: Expr) -> Expr {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        const ZERO: Expr = Expr::ZERO;
        const ONE: Expr = Expr::ONE;
        if let (Some(a), Some(b)) = (self.as_number(a), self.as_number(b))
            && op.apply(a, b).is_finite()
        {
            return self.number(op.apply(a, b));
        }
        match (op, a, b) {
            (Add, ZERO, other) | (Add | Subtract, other, ZERO) => return other,
            (Multiply, ONE, other) | (Multiply | Divide | Power, other, ONE) => return other,
            (Subtract, ZERO, other) => return self.neg(other),
            (Multiply, ZERO, _) | (Multiply, _, ZERO) => return ZERO,
            (Divide, ZERO, _) if b != ZERO => return ZERO,
            (Subtract, ..) if a == b => return ZERO,
            (Power, _, ZERO) => return ONE,
            _ => {}
        }
        // Signs move outwards, where they cancel.
        match (op, self.negated(a), self.negated(b)) {
            (Add, _, Some(b)) => self.binary(Subtract, a, b),
            (Add, Some(a), None) => self.binary(Subtract, b, a),
            (Subtract, _, Some(b)) => self.binary(Add, a, b),
            (Multiply | Divide, Some(a), Some(b)) => self.binary(op, a, b),
            (Multiply | Divide, Some(a), None) => self.negated_binary(op, a, b),
            (Multiply | Divide, None, Some(b)) => self.negated_binary(op, a, b),
            (Add | Multiply, ..) => self.intern(Node::Binary(op, a.min(b), a.max(b))),
            _ => self.intern(Node::Binary(op, a, b)),
        }
    }

    fn negated_binary(&mut self, op: Binary, a: Expr, b: Expr) -> Expr {
        let positive = self.binary(op, a, b);
        self.neg(positive)
    }

    /// `a`, if `expr` is `-a` or a negative number.
    fn negated(&mut self, expr: Expr) -> Option<Expr> {
        match self.node(expr) {
            Node::Unary(Unary::Negate, a) => Some(a),
            Node::Number(bits) if f64::from_bits(bits) < 0.0 => Some(self.number(-f64::from_bits(bits))),
            _ => None,
        }
    }

    /// `if(test, a, b)`.
    pub fn choose(&mut self, test: Expr, a: Expr, b: Expr) -> Expr {
        match self.as_number(test) {
            _ if a == b => a,
            Some(0.0) => b,
            Some(_) => a,
            None => self.intern(Node::If(test, a, b)),
        }
    }

    /// A derivative that is worked out at once only where no conservation law can be lost by it.
    pub fn pending(&mut self, axis: Axis, a: Expr) -> Expr {
        match self.node(a) {
            Node::Var(var) if var.kind() != Holds::MEASURE => self.total_derivative(a, axis),
            _ if !self.holds(a, Holds::UNKNOWN) => self.total_derivative(a, axis),
            _ => self.intern(Node::Pending(axis, a)),
        }
    }

    pub fn neg(&mut self, a: Expr) -> Expr {
        self.unary(Unary::Negate, a)
    }

    pub fn add(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Add, a, b)
    }

    pub fn sub(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Subtract, a, b)
    }

    pub fn mul(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Multiply, a, b)
    }

    pub fn div(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Divide, a, b)
    }

    pub fn scale(&mut self, factor: f64, a: Expr) -> Expr {
        let factor = self.number(factor);
        self.mul(factor, a)
    }

    pub fn powf(&mut self, a: Expr, exponent: f64) -> Expr {
        let exponent = self.number(exponent);
        self.binary(Binary::Power, a, exponent)
    }
}
