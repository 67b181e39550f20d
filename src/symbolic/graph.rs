//! The arena that stores each subexpression once, and the walks over it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::waiting::Waiting;
use super::{Axis, Binary, Holds, Unary, Var};
use crate::table::Interpolant;

/// The nodes of a problem of ten lines.
const USUAL_SIZE: usize = 112;

/// A place in a [`Graph`]. Equal expressions are equal handles, and operands sort before their users.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr(pub(super) u32);

impl Expr {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of an `f64`.
    Number(u64),
    Var(Var),
    Unary(Unary, Expr),
    Binary(Binary, Expr, Expr),
    If(Expr, Expr, Expr),
    /// The derivative of this order of a table's interpolant.
    Lookup {
        table: u16,
        order: u8,
        at: Expr,
    },
    /// A derivative left as it was written, so that a flux can stay a flux.
    Pending(Axis, Expr),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Expr> {
        let (operands, count) = match self {
            Self::Number(_) | Self::Var(_) => ([Expr::ZERO; 3], 0),
            Self::Unary(_, a) | Self::Lookup { at: a, .. } | Self::Pending(_, a) => ([a; 3], 1),
            Self::Binary(_, a, b) => ([a, b, b], 2),
            Self::If(test, a, b) => ([test, a, b], 3),
        };
        operands.into_iter().take(count)
    }

    pub fn map_operands(self, mut f: impl FnMut(Expr) -> Expr) -> Self {
        match self {
            Self::Number(_) | Self::Var(_) => self,
            Self::Unary(op, a) => Self::Unary(op, f(a)),
            Self::Binary(op, a, b) => Self::Binary(op, f(a), f(b)),
            Self::If(test, a, b) => Self::If(f(test), f(a), f(b)),
            Self::Lookup { table, order, at } => Self::Lookup { table, order, at: f(at) },
            Self::Pending(axis, a) => Self::Pending(axis, f(a)),
        }
    }

    /// Whether it is a function or an operator that has a jump or a kink.
    pub fn switches(self) -> bool {
        match self {
            Self::Unary(op, _) => op.switches(),
            Self::Binary(op, ..) => op.switches(),
            _ => false,
        }
    }

    /// Whether it is a leaf, a sum or a product.
    fn is_arithmetic(self) -> bool {
        use Binary::{Add, Multiply, Subtract};
        matches!(
            self,
            Self::Var(_) | Self::Unary(Unary::Negate, _) | Self::Binary(Add | Subtract | Multiply, ..)
        )
    }

    fn kind(self) -> Holds {
        match self {
            Self::Number(_) => Holds::NUMBER,
            Self::Var(var) => var.kind(),
            Self::Unary(..) | Self::Binary(..) => Holds::SWITCH.when(self.switches()),
            Self::If(..) | Self::Lookup { .. } => Holds::SWITCH,
            Self::Pending(..) => Holds::PENDING,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Graph {
    nodes: Vec<(Node, Holds)>,
    places: FxHashMap<Node, Expr>,
    pub(super) tables: Vec<Arc<Interpolant>>,
}

impl Default for Graph {
    fn default() -> Self {
        let places = FxHashMap::with_capacity_and_hasher(USUAL_SIZE, Default::default());
        let mut graph = Self { nodes: Vec::with_capacity(USUAL_SIZE), places, tables: Vec::new() };
        graph.number(0.0);
        graph.number(1.0);
        graph
    }
}

impl Graph {
    /// The number of nodes stored.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        (0..self.size()).map(|index| self.node(Expr(index as u32)))
    }

    pub fn node(&self, expr: Expr) -> Node {
        self.nodes[expr.index()].0
    }

    /// Whether `expr` holds a node of any of these kinds.
    pub fn holds(&self, expr: Expr, kinds: Holds) -> bool {
        self.nodes[expr.index()].1.any(kinds)
    }

    pub fn as_number(&self, expr: Expr) -> Option<f64> {
        match self.node(expr) {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// Stores a table for [`Node::Lookup`].
    pub fn add_table(&mut self, table: Interpolant) -> u16 {
        self.tables.push(Arc::new(table));
        (self.tables.len() - 1) as u16
    }

    /// Has one lookup read another table, in every expression that holds it.
    pub fn replace_table(&mut self, lookup: Expr, table: Interpolant) {
        let Node::Lookup { order, at, .. } = self.node(lookup) else { return };
        let node = Node::Lookup { table: self.add_table(table), order, at };
        self.nodes[lookup.index()].0 = node;
        self.places.insert(node, lookup);
    }

    pub fn has_tables(&self) -> bool {
        !self.tables.is_empty()
    }

    pub fn table(&self, table: u16) -> &Arc<Interpolant> {
        &self.tables[usize::from(table)]
    }

    pub(super) fn find(&self, node: Node) -> Option<Expr> {
        self.places.get(&node).copied()
    }

    /// Stores a node as it is. [`Graph::build`] simplifies it first.
    pub(super) fn intern(&mut self, node: Node) -> Expr {
        *self.places.entry(node).or_insert_with(|| {
            let holds = node.operands().fold(node.kind(), |holds, a| holds | self.nodes[a.index()].1);
            let is_data = |holds: Holds| holds.any(Holds::X | Holds::T) && !holds.any(Holds::UNKNOWN);
            let is_marked = match node {
                Node::Binary(Binary::Divide, _, divisor) if is_data(self.nodes[divisor.index()].1) => true,
                _ => is_data(holds) && !node.is_arithmetic(),
            };
            self.nodes.push((node, holds | Holds::LANDMARK.when(is_marked)));
            Expr(self.nodes.len() as u32 - 1)
        })
    }

    /// Visits the subexpressions of `roots` that hold one of `kinds`, once each, users first.
    fn walk(&self, roots: &[Expr], kinds: Holds, visit: &mut dyn FnMut(Expr, Node)) {
        let Some(&last) = roots.iter().filter(|&&root| self.holds(root, kinds)).max() else { return };
        let mut waiting = Waiting::up_to(last);
        let await_if_held = |waiting: &mut Waiting, expr| {
            if self.holds(expr, kinds) {
                waiting.insert(expr);
            }
        };
        roots.iter().for_each(|&root| await_if_held(&mut waiting, root));
        while let Some(expr) = waiting.take_last() {
            let node = self.node(expr);
            visit(expr, node);
            node.map_operands(|a| {
                await_if_held(&mut waiting, a);
                a
            });
        }
    }

    /// The subexpressions of `roots` that hold one of `kinds`, once each, operands first.
    pub fn subexpressions(&self, roots: &[Expr], kinds: Holds) -> Vec<Expr> {
        let mut found = Vec::new();
        self.walk(roots, kinds, &mut |expr, _| {
            if found.is_empty() {
                found = Vec::with_capacity(USUAL_SIZE / 4);
            }
            found.push(expr);
        });
        found.reverse();
        found
    }

    /// The same, without entering those that are known. It is for passes that keep their results.
    pub fn new_subexpressions(&self, root: Expr, kinds: Holds, is_known: impl Fn(Expr) -> bool) -> Vec<Expr> {
        let (mut waiting, mut found) = (Waiting::up_to(root), Vec::new());
        waiting.insert(root);
        while let Some(expr) = waiting.take_last() {
            if self.holds(expr, kinds) && !is_known(expr) {
                found.push(expr);
                self.node(expr).operands().for_each(|a| waiting.insert(a));
            }
        }
        found.reverse();
        found
    }

    /// The variables of these kinds in `roots`, sorted.
    pub fn variables(&self, roots: &[Expr], kinds: Holds) -> Vec<Var> {
        let mut found = Vec::new();
        self.walk(roots, kinds, &mut |_, node| {
            if let Node::Var(var) = node {
                found.push(var);
            }
        });
        found.sort_unstable();
        found
    }

    /// Rebuilds the parts of `root` that hold one of `kinds`, from the leaves up. `replace` sees each
    /// node with its new operands, and returns `None` to keep it.
    pub fn rewrite(
        &mut self,
        root: Expr,
        kinds: Holds,
        mut replace: impl FnMut(&mut Self, Node) -> Option<Expr>,
    ) -> Expr {
        let old = self.subexpressions(&[root], kinds);
        let mut new: Vec<Expr> = Vec::with_capacity(old.len());
        for &expr in &old {
            let node = self.node(expr).map_operands(|a| old.binary_search(&a).map_or(a, |k| new[k]));
            let unchanged = node == self.node(expr);
            new.push(replace(self, node).unwrap_or_else(|| if unchanged { expr } else { self.build(node) }));
        }
        new.last().copied().unwrap_or(root)
    }

    /// Replaces variables of these kinds. Pending derivatives should be expanded first.
    pub fn substitute(
        &mut self,
        root: Expr,
        kinds: Holds,
        mut replace: impl FnMut(&mut Self, Var) -> Option<Expr>,
    ) -> Expr {
        self.rewrite(root, kinds, |graph, node| match node {
            Node::Var(var) => replace(graph, var),
            _ => None,
        })
    }
}
