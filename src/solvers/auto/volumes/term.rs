//! Expressions with arithmetic operators, in which the scheme is written before it is compiled.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Tape, Unary, Var};

/// Makes terms in one graph.
#[derive(Clone, Copy)]
pub struct Algebra<'g>(pub &'g RefCell<Graph>);

#[derive(Clone, Copy)]
pub struct Term<'g> {
    algebra: Algebra<'g>,
    expr: Expr,
}

impl<'g> Algebra<'g> {
    pub fn term(self, expr: Expr) -> Term<'g> {
        Term { algebra: self, expr }
    }

    pub fn build(self, make: impl FnOnce(&mut Graph) -> Expr) -> Term<'g> {
        self.term(make(&mut self.0.borrow_mut()))
    }

    pub fn number(self, value: f64) -> Term<'g> {
        self.build(|graph| graph.number(value))
    }

    pub fn var(self, var: Var) -> Term<'g> {
        self.build(|graph| graph.var(var))
    }

    pub fn sum(self, terms: impl IntoIterator<Item = Term<'g>>) -> Term<'g> {
        terms.into_iter().fold(self.number(0.0), Add::add)
    }

    pub fn dot(self, a: &[Term<'g>], b: &[Term<'g>]) -> Term<'g> {
        self.sum(a.iter().zip(b).map(|(&a, &b)| a * b))
    }

    pub fn tape(self, terms: &[Term]) -> Tape {
        Tape::new(&self.0.borrow(), &terms.iter().map(|term| term.expr).collect::<Vec<_>>())
    }
}

impl<'g> Term<'g> {
    pub fn expr(self) -> Expr {
        self.expr
    }

    pub fn is_zero(self) -> bool {
        self.expr == Expr::ZERO
    }

    pub fn holds(self, kinds: Holds) -> bool {
        self.algebra.0.borrow().holds(self.expr, kinds)
    }

    pub fn variables(self, kinds: Holds) -> Vec<Var> {
        self.algebra.0.borrow().variables(&[self.expr], kinds)
    }

    pub fn by(self, var: Var) -> Self {
        self.algebra.build(|graph| graph.derivative(self.expr, var))
    }

    pub fn simplified(self) -> Self {
        self.algebra.build(|graph| graph.simplify(self.expr))
    }

    /// With all these variables replaced at once.
    pub fn with(self, replace: impl Fn(Var) -> Option<Self>) -> Self {
        let held = self.variables(Holds::VARIABLE).into_iter();
        let pairs: Vec<(Var, Expr)> = held.filter_map(|var| Some((var, replace(var)?.expr))).collect();
        let new = |_: &mut Graph, var| pairs.iter().find(|pair| pair.0 == var).map(|pair| pair.1);
        self.algebra.build(|graph| graph.substitute(self.expr, Holds::VARIABLE, new))
    }

    fn apply(self, op: Binary, other: impl Operand<'g>) -> Self {
        let other = other.in_graph(self.algebra);
        self.algebra.build(|graph| graph.binary(op, self.expr, other.expr))
    }

    pub fn min(self, other: impl Operand<'g>) -> Self {
        let other = other.in_graph(self.algebra);
        if other.expr == self.expr { self } else { self.apply(Binary::Min, other) }
    }

    pub fn max(self, other: impl Operand<'g>) -> Self {
        let other = other.in_graph(self.algebra);
        if other.expr == self.expr { self } else { self.apply(Binary::Max, other) }
    }

    /// 1 or 0.
    pub fn is_negative(self) -> Self {
        self.apply(Binary::Less, 0.0)
    }

    pub fn choose(self, if_true: Self, if_false: Self) -> Self {
        self.algebra.build(|graph| graph.build(Node::If(self.expr, if_true.expr, if_false.expr)))
    }

    pub fn abs(self) -> Self {
        self.algebra.build(|graph| graph.unary(Unary::Abs, self.expr))
    }

    pub fn sqrt(self) -> Self {
        self.algebra.build(|graph| graph.unary(Unary::Sqrt, self.expr))
    }

    pub fn recip(self) -> Self {
        self.algebra.number(1.0) / self
    }

    /// The nearest value between zero and `other`.
    pub fn minmod(self, other: Self) -> Self {
        if other.expr == self.expr { self } else { self.min(other.max(0.0)).max(other.min(0.0)) }
    }
}

/// A term or a number.
pub trait Operand<'g> {
    fn in_graph(self, algebra: Algebra<'g>) -> Term<'g>;
}

impl<'g> Operand<'g> for Term<'g> {
    fn in_graph(self, _: Algebra<'g>) -> Term<'g> {
        self
    }
}

impl<'g> Operand<'g> for f64 {
    fn in_graph(self, algebra: Algebra<'g>) -> Term<'g> {
        algebra.number(self)
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $op:ident),*) => {$(
        impl<'g, T: Operand<'g>> $name<T> for Term<'g> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.apply(Binary::$op, other)
            }
        }
    )*};
}
operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);

impl Neg for Term<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.algebra.build(|graph| graph.neg(self.expr))
    }
}

/// Gauss-Jordan elimination without pivoting, for a matrix given by its rows.
pub fn solve<'g>(mut matrix: Vec<Vec<Term<'g>>>, mut right: Vec<Term<'g>>) -> Vec<Term<'g>> {
    for k in 0..right.len() {
        let per_pivot = matrix[k][k].recip();
        let row: Vec<Term> = matrix[k].iter().map(|&entry| entry * per_pivot).collect();
        right[k] = right[k] * per_pivot;
        for other in (0..right.len()).filter(|&other| other != k) {
            let factor = matrix[other][k];
            matrix[other]
                .iter_mut()
                .zip(&row)
                .skip(k + 1)
                .for_each(|(own, &above)| *own = *own - factor * above);
            right[other] = right[other] - factor * right[k];
        }
        matrix[k] = row;
    }
    right
}
