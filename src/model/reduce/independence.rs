//! No constraint may repeat or contradict the others.

use super::context::Context;
use crate::diagnostic::Diagnostic;
use crate::model::residual::Constraint;
use crate::model::values::dependent_rows;
use crate::symbolic::{Expr, Holds, Var};

pub fn check(cx: &mut Context, constraints: &[Constraint]) {
    if let Some(row) = first_repeated(cx, constraints) {
        let mistake =
            Diagnostic::at(constraints[row].span, "this repeats or contradicts the conditions before it");
        cx.findings
            .add(mistake.with_help("each condition must fix something new: check its field and its end"));
    }
}

/// The first that fixes only what those before it do.
pub fn first_repeated(cx: &mut Context, constraints: &[Constraint]) -> Option<usize> {
    let held: Vec<Vec<Var>> =
        constraints.iter().map(|c| cx.graph.variables(&[c.residual], Holds::UNKNOWN)).collect();
    let mut all = held.concat();
    all.sort_unstable();
    // Only constraints that share an unknown can depend on each other.
    if all.windows(2).all(|pair| pair[0] != pair[1]) {
        return None;
    }
    all.dedup();
    let row = |(constraint, held): (&Constraint, &Vec<Var>)| {
        let entry = |var: &Var| {
            (all.partition_point(|other| other < var), cx.graph.derivative(constraint.residual, *var))
        };
        held.iter().map(entry).collect()
    };
    let jacobian: Vec<Vec<(usize, Expr)>> = constraints.iter().zip(&held).map(row).collect();
    let (columns, ends) = (all.len(), cx.domain.ends);
    cx.decide(move |params| {
        let [left, _] = params.generic_ends(ends);
        let value = |entry| params.generic(entry, left);
        let rows = jacobian.iter().map(|entries| {
            let mut row = vec![0.0; columns];
            entries.iter().for_each(|&(column, entry)| row[column] = value(entry));
            row
        });
        dependent_rows(rows).find(|&row| jacobian[row].iter().any(|entry| value(entry.1) != 0.0))
    })
}
