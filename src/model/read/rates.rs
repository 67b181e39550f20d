//! Whose time derivatives the relations hold, as they were written.

use super::Expressions;
use crate::model::algebra::pending_terms;
use crate::model::matching::Matching;
use crate::model::residual::Residual;
use crate::symbolic::{Axis, Expr, Holds, Var};

/// For each relation, its time derivatives, without any in space.
pub struct Rates(Vec<Vec<Var>>);

/// An expression, and those in the measures that it needs.
pub fn with_measures(built: &Expressions, value: Expr) -> Vec<Expr> {
    let Expressions { graph, measures, .. } = built;
    if !graph.holds(value, Holds::MEASURE) {
        return vec![value];
    }
    let needed = measures.list().iter().zip(measures.needed_by(graph, &[value])).filter(|entry| entry.1);
    needed.flat_map(|entry| entry.0.parts()).chain([value]).collect()
}

/// The unknown itself, and how many times `var` differentiates it in time.
pub fn unknown_in(var: Var) -> (Var, u8) {
    match var {
        Var::Field { index, dt, .. } => (Var::value(index.into()), dt),
        Var::Global { index, dt } => (Var::global(index.into()), dt),
        _ => (var, 0),
    }
}

impl Rates {
    pub fn of(built: &Expressions, relations: &[Residual]) -> Self {
        let graph = &built.graph;
        let rates = |relation: &Residual| {
            let roots = with_measures(built, relation.value);
            let stored: Vec<Expr> = roots
                .iter()
                .flat_map(|&root| pending_terms(graph, root, Axis::Time))
                .map(|term| term.1)
                .collect();
            let stored = graph
                .variables(&stored, Holds::UNKNOWN)
                .into_iter()
                .filter_map(|var| var.differentiated(Axis::Time));
            stored.chain(graph.variables(&roots, Holds::RATE)).collect()
        };
        Self(relations.iter().map(rates).collect())
    }

    /// Whether any relation holds a higher derivative in time of the unknown than `var` is.
    pub fn holds_rate_of(&self, var: Var) -> bool {
        (0..self.0.len()).any(|relation| self.holds(relation, var))
    }

    /// For each of the unknowns, the relation that gives its rate, if one does. Those that go `first` choose first.
    pub fn owners(&self, unknowns: &[Var], first: impl Fn(Var) -> bool) -> Vec<Option<usize>> {
        let cost = |row: usize, relation| {
            self.holds(relation, unknowns[row]).then(|| u32::from(!first(unknowns[row])))
        };
        Matching::cheapest(unknowns.len(), self.0.len(), cost).column_of
    }

    pub fn is_static(&self, relation: usize) -> bool {
        self.0[relation].is_empty()
    }

    pub fn holds(&self, relation: usize, var: Var) -> bool {
        let (unknown, order) = unknown_in(var);
        self.0[relation].iter().map(|&rate| unknown_in(rate)).any(|rate| rate.0 == unknown && rate.1 > order)
    }
}
