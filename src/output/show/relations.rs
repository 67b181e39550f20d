//! Boundary conditions, the equations of scalars, and initial data.

use super::{Line, Notation};
use crate::model::{GlobalKind, Model, RelationKind};
use crate::symbolic::{Binary, Expr, Graph, Holds, Node, Side, Unary};

pub fn conditions(model: &Model, notation: &mut Notation) -> Vec<Line> {
    Side::BOTH.into_iter().flat_map(|side| of_kind(model, notation, RelationKind::Condition(side))).collect()
}

pub fn scalars(model: &Model, notation: &mut Notation) -> Vec<Line> {
    of_kind(model, notation, RelationKind::Scalar)
}

fn of_kind(model: &Model, notation: &mut Notation, kind: RelationKind) -> Vec<Line> {
    let line = |residual| {
        let [left, right] = sides(&mut notation.graph, residual).map(|side| notation.text(side));
        Line::equation(left, right)
    };
    model
        .relations
        .iter()
        .filter(|relation| relation.kind == kind)
        .map(|relation| relation.residual)
        .map(line)
        .collect()
}

/// Two sides whose difference is the residual or its negative, with the highest derivatives on the left.
fn sides(graph: &mut Graph, residual: Expr) -> [Expr; 2] {
    let kinds = [Holds::RATE, Holds::SLOPE, Holds::END, Holds::UNKNOWN];
    let leading = kinds.into_iter().find(|&kind| graph.holds(residual, kind)).unwrap_or(Holds::ANYTHING);
    let [mut left, mut right] = [Expr::ZERO; 2];
    let mut terms = vec![(residual, 1.0)];
    // A long sum, which may share its parts many times over, is not taken apart.
    let mut splits = 0..32;
    while let Some((term, sign)) = terms.pop() {
        match graph.node(term) {
            _ if !graph.holds(term, leading) => {
                let moved = graph.scale(sign, term);
                right = graph.sub(right, moved);
            }
            Node::Unary(Unary::Negate, a) => terms.push((a, -sign)),
            Node::Binary(op @ (Binary::Add | Binary::Subtract), a, b) if splits.next().is_some() => {
                terms.extend([(b, if op == Binary::Add { sign } else { -sign }), (a, sign)]);
            }
            _ => {
                let kept = graph.scale(sign, term);
                left = graph.add(left, kept);
            }
        }
    }
    let left = graph.simplify(left);
    match graph.node(left) {
        Node::Unary(Unary::Negate, positive) => [positive, graph.neg(right)],
        _ => [left, right],
    }
}

pub fn initial(model: &Model, notation: &mut Notation) -> Vec<Line> {
    let names = notation.printer.names.clone();
    let start = model.time.map(|[start, _]| notation.text(start));
    let place: Vec<String> = [notation.symbol(&names.space)].into_iter().chain(start.clone()).collect();
    let [at_place, at_start] =
        [Some(place.join(", ")), start].map(|at| at.map(|at| format!("({at})")).unwrap_or_default());
    let fields = model
        .fields
        .iter()
        .zip(&names.fields)
        .filter_map(|(field, name)| Some((name, &at_place, field.initial?)));
    let scalars = model.globals.iter().zip(&names.globals).filter_map(|(global, name)| match global.kind {
        GlobalKind::Scalar { initial } => Some((name, &at_start, initial?)),
        _ => None,
    });
    fields
        .chain(scalars)
        .map(|(name, at, value)| Line::equation(notation.symbol(name) + at, notation.text(value)))
        .collect()
}
