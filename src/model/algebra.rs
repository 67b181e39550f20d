//! Taking expressions apart: derivatives of unknowns, linear terms and jumps.

use crate::symbolic::{Axis, Binary, Expr, Graph, Holds, Node, Side, Unary, Var};

/// A derivative of a field, inside the domain or at an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Partial {
    pub field: usize,
    pub dx: u8,
    pub dt: u8,
    pub side: Option<Side>,
}

impl Partial {
    pub fn of(var: Var) -> Option<Self> {
        match var {
            Var::Field { index, dx, dt } => Some(Self { field: index.into(), dx, dt, side: None }),
            Var::End { side, index, dx, dt } => Some(Self { field: index.into(), dx, dt, side: Some(side) }),
            _ => None,
        }
    }

    pub fn var(self) -> Var {
        let Self { dx, dt, .. } = self;
        match self.side {
            None => Var::Field { index: self.field as u16, dx, dt },
            Some(side) => Var::End { side, index: self.field as u16, dx, dt },
        }
    }
}

/// Every derivative of a field in `roots`, by field and then by order.
pub fn partials(graph: &Graph, roots: &[Expr]) -> Vec<Partial> {
    partials_of_kind(graph, roots, Holds::FIELD | Holds::END).collect()
}

/// Only those of these kinds, such as the slopes.
pub fn partials_of_kind(
    graph: &Graph,
    roots: &[Expr],
    kinds: Holds,
) -> impl Iterator<Item = Partial> + use<> {
    graph.variables(roots, kinds).into_iter().filter_map(Partial::of)
}

/// The highest derivative in space, in an expression that holds no pending one.
pub fn space_order(graph: &Graph, expr: Expr) -> u8 {
    partials_of_kind(graph, &[expr], Holds::SLOPE).map(|p| p.dx).max().unwrap_or(0)
}

/// The most derivatives that any unknown in `expr` is under.
pub fn total_order(graph: &Graph, expr: Expr) -> u8 {
    let parts = graph.subexpressions(&[expr], Holds::PENDING | Holds::SLOPE | Holds::RATE);
    let mut orders: Vec<u8> = Vec::with_capacity(parts.len());
    for &part in &parts {
        let node = graph.node(part);
        let inner = node.operands().filter_map(|a| parts.binary_search(&a).ok()).map(|k| orders[k]).max();
        orders.push(match node {
            Node::Var(Var::Field { dx, dt, .. }) => dx + dt,
            Node::Var(Var::Global { dt, .. }) => dt,
            _ => inner.unwrap_or(0) + u8::from(matches!(node, Node::Pending(..))),
        });
    }
    orders.last().copied().unwrap_or(0)
}

/// Differentiates `dx` times in space and `dt` times in time, and leaves the result pending.
pub fn differentiate(graph: &mut Graph, expr: Expr, dx: u8, dt: u8) -> Expr {
    let in_time = (0..dt).fold(expr, |expr, _| graph.pending(Axis::Time, expr));
    (0..dx).fold(in_time, |expr, _| graph.pending(Axis::Space, expr))
}

/// The pending derivatives along `axis`, each with what it differentiates, inner ones first.
pub fn pending_terms(graph: &Graph, expr: Expr, axis: Axis) -> Vec<(Expr, Expr)> {
    let along = |term| match graph.node(term) {
        Node::Pending(own, inner) if own == axis => Some((term, inner)),
        _ => None,
    };
    graph.subexpressions(&[expr], Holds::PENDING).into_iter().filter_map(along).collect()
}

pub fn replace(graph: &mut Graph, expr: Expr, var: Var, value: Expr) -> Expr {
    graph.substitute(expr, var.kind(), |_, found| (found == var).then_some(value))
}

/// `[a, b]` such that `expr` is `a*atom + b`, if it has that form. `atom` holds one of `kinds`.
pub fn affine(graph: &mut Graph, expr: Expr, atom: Expr, kinds: Holds) -> Option<[Expr; 2]> {
    let parts = graph.subexpressions(&[expr], kinds);
    let mut forms: Vec<[Expr; 2]> = Vec::with_capacity(parts.len());
    for &part in &parts {
        let form = |a: Expr| parts.binary_search(&a).map_or([Expr::ZERO, a], |k| forms[k]);
        let is_free = |a: Expr| form(a)[0] == Expr::ZERO;
        let node = graph.node(part);
        forms.push(match node {
            _ if part == atom => [Expr::ONE, Expr::ZERO],
            _ if node.operands().all(is_free) => {
                let rest = node.map_operands(|a| form(a)[1]);
                [Expr::ZERO, if rest == node { part } else { graph.build(rest) }]
            }
            Node::Unary(Unary::Negate, a) => form(a).map(|a| graph.neg(a)),
            Node::Binary(op @ (Binary::Add | Binary::Subtract), a, b) => {
                [0, 1].map(|k| graph.binary(op, form(a)[k], form(b)[k]))
            }
            Node::Binary(op @ (Binary::Multiply | Binary::Divide), a, b) if is_free(b) => {
                form(a).map(|a| graph.binary(op, a, form(b)[1]))
            }
            Node::Binary(Binary::Multiply, a, b) if is_free(a) => form(b).map(|b| graph.mul(form(a)[1], b)),
            Node::If(test, a, b) if is_free(test) => {
                [0, 1].map(|k| graph.choose(test, form(a)[k], form(b)[k]))
            }
            _ => return None,
        });
    }
    Some(forms.last().copied().unwrap_or([Expr::ZERO, expr]))
}

/// The value of `var` that makes `residual` zero, if that is linear in it.
pub fn solve_for(graph: &mut Graph, residual: Expr, var: Var) -> Option<Expr> {
    let atom = graph.var(var);
    let [factor, rest] = affine(graph, residual, atom, var.kind()).filter(|form| form[0] != Expr::ZERO)?;
    let ratio = graph.div(rest, factor);
    Some(graph.neg(ratio))
}

/// Whether it is written with a minus sign in front; the graph moves those of its factors there.
pub fn looks_negative(graph: &Graph, expr: Expr) -> bool {
    matches!(graph.node(expr), Node::Unary(Unary::Negate, _))
        || graph.as_number(expr).is_some_and(|a| a < 0.0)
}

/// Whether the value can jump as something of these `kinds` varies. A kink is no jump.
pub fn jumps(graph: &Graph, expr: Expr, kinds: Holds) -> bool {
    !jumping_parts(graph, expr, kinds).is_empty()
}

/// The comparisons, steps and the like that make it so.
pub fn jumping_parts(graph: &Graph, expr: Expr, kinds: Holds) -> Vec<Expr> {
    let is_jump = |node| match node {
        Node::Unary(op, _) => op.switches() && op != Unary::Abs,
        Node::Binary(op, ..) => op.switches() && !matches!(op, Binary::Min | Binary::Max),
        Node::Lookup { order, .. } => order > 0,
        _ => false,
    };
    let switches = graph.subexpressions(&[expr], Holds::SWITCH);
    switches.into_iter().filter(|&part| graph.holds(part, kinds) && is_jump(graph.node(part))).collect()
}
