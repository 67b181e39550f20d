//! Expressions cut out of their graph, to be evaluated at one point in any arithmetic.
//!
//! This defines what an expression means. Solvers use the batched closures of `kernel` instead.

use std::sync::Arc;

use super::{Binary, Expr, Graph, Holds, Node, Unary, Var, Wide};
use crate::table::Interpolant;

/// An arithmetic: plain numbers, those with a wide exponent, intervals.
pub trait Number: Copy {
    fn constant(value: f64) -> Self;
    fn unary(op: Unary, a: Self) -> Self;
    fn binary(op: Binary, a: Self, b: Self) -> Self;
    fn choose(test: Self, a: Self, b: Self) -> Self;
    fn lookup(table: &Interpolant, order: u8, at: Self) -> Self;
}

#[derive(Clone, Debug)]
pub struct Tape {
    /// Operands are places in this list.
    nodes: Vec<Node>,
    roots: Vec<Expr>,
    tables: Vec<Arc<Interpolant>>,
}

impl Tape {
    /// `roots` must hold no pending derivative.
    pub fn new(graph: &Graph, roots: &[Expr]) -> Self {
        let parts = graph.subexpressions(roots, Holds::ANYTHING);
        let place = |expr: Expr| Expr(parts.partition_point(|&part| part < expr) as u32);
        Self {
            nodes: parts.iter().map(|&part| graph.node(part).map_operands(place)).collect(),
            roots: roots.iter().copied().map(place).collect(),
            tables: graph.tables.clone(),
        }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The places of the roots among [`Tape::nodes`].
    pub fn roots(&self) -> &[Expr] {
        &self.roots
    }

    pub fn table(&self, table: u16) -> &Arc<Interpolant> {
        &self.tables[usize::from(table)]
    }

    /// Fills `values` with the value of every node.
    pub fn run<N: Number>(&self, values: &mut Vec<N>, mut input: impl FnMut(Var) -> N) {
        values.clear();
        values.reserve(self.nodes.len());
        for &node in &self.nodes {
            values.push(self.apply(node, |a| values[a.index()], &mut input));
        }
    }

    /// The value of one node, given those of its operands.
    pub fn apply<N: Number>(&self, node: Node, of: impl Fn(Expr) -> N, input: impl FnOnce(Var) -> N) -> N {
        match node {
            Node::Number(bits) => N::constant(f64::from_bits(bits)),
            Node::Var(var) => input(var),
            Node::Unary(op, a) => N::unary(op, of(a)),
            Node::Binary(op, a, b) => N::binary(op, of(a), of(b)),
            Node::If(test, a, b) => N::choose(of(test), of(a), of(b)),
            Node::Lookup { table, order, at } => N::lookup(self.table(table), order, of(at)),
            Node::Pending(..) => N::constant(f64::NAN),
        }
    }

    /// The roots' values, safe from overflow on the way.
    pub fn values(&self, mut input: impl FnMut(Var) -> f64) -> Vec<f64> {
        let mut values = Vec::new();
        self.run(&mut values, |var| Wide::constant(input(var)));
        self.roots.iter().map(|root| values[root.index()].narrow()).collect()
    }
}

impl Graph {
    /// The value of one expression at one point.
    pub fn evaluate(&self, expr: Expr, input: impl FnMut(Var) -> f64) -> f64 {
        self.as_number(expr).unwrap_or_else(|| Tape::new(self, &[expr]).values(input)[0])
    }
}

impl Number for f64 {
    fn constant(value: f64) -> Self {
        value
    }

    fn unary(op: Unary, a: Self) -> Self {
        op.apply(a)
    }

    fn binary(op: Binary, a: Self, b: Self) -> Self {
        op.apply(a, b)
    }

    fn choose(test: Self, a: Self, b: Self) -> Self {
        match test {
            0.0 => b,
            _ if test.is_nan() => test,
            _ => a,
        }
    }

    fn lookup(table: &Interpolant, order: u8, at: Self) -> Self {
        table.derivative(order, at)
    }
}
