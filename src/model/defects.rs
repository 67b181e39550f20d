//! What the structure of a problem leaves undetermined.

use std::collections::BTreeSet;

use super::algebra::{partials, partials_of_kind};
use super::values::{Values, dependent_rows};
use super::{Equation, GlobalKind, Model};
use crate::diagnostic::listed;
use crate::symbolic::{Expr, Holds};

impl Model {
    /// A field of a steady problem that occurs only under derivatives, so that any constant can be added to it.
    pub fn floating_field(&self) -> Option<&str> {
        let mut roots: Vec<Expr> = self.equations.iter().flat_map(|e| [e.flux, e.source]).collect();
        roots.extend(self.relations.iter().map(|relation| relation.residual));
        let mut fixed = Vec::new();
        for global in &self.globals {
            match global.kind {
                GlobalKind::Integral(of) => roots.push(of),
                GlobalKind::Point { field, dx: 0, .. } => fixed.push(field),
                _ => {}
            }
        }
        fixed.extend(partials(&self.graph, &roots).iter().filter(|p| p.dx == 0).map(|p| p.field));
        let floating =
            (0..self.fields.len()).find(|field| !self.fields[*field].is_added() && !fixed.contains(field));
        floating.map(|field| self.fields[field].name.as_str())
    }

    /// The fields, in words, whose rates an equation holds only in a combination that other equations give.
    pub fn dependent_rates(&self, params: &[f64], ends: [f64; 2]) -> Option<String> {
        let rows = self.capacities(params, ends);
        let row = &rows[dependent_rows(rows.iter().cloned()).next()?];
        Some(listed((0..row.len()).filter(|&k| row[k] != 0.0).map(|k| self.fields[k].name.as_str()), "and"))
    }

    /// The fields that share a rate, as in `(a - b)_t`, if they can all jump and leave what is stored as it is.
    pub fn fields_that_jump_together(&self, params: &[f64], ends: [f64; 2]) -> Vec<usize> {
        let rates = |equation: &Equation| {
            let stored = partials(&self.graph, &[equation.storage]).into_iter();
            stored
                .chain(partials_of_kind(&self.graph, &[equation.source], Holds::RATE))
                .map(|p| p.field)
                .collect()
        };
        let shared = self.equations.iter().map(rates).filter(|own: &BTreeSet<usize>| own.len() > 1);
        let fields: BTreeSet<usize> = shared.flatten().collect();
        let rows = if fields.is_empty() { Vec::new() } else { self.capacities(params, ends) };
        let columns = fields.iter().map(|&field| rows.iter().map(|row| row[field]).collect());
        if dependent_rows(columns).next().is_some() { fields.into_iter().collect() } else { Vec::new() }
    }

    /// For each equation that has rates, the factor on that of each field.
    fn capacities(&self, params: &[f64], [left, right]: [f64; 2]) -> Vec<Vec<f64>> {
        let (graph, mut rows) = (&mut self.graph.clone(), Vec::new());
        for equation in &self.equations {
            let mut row = vec![0.0; self.fields.len()];
            for field in partials(graph, &[equation.storage, equation.source]).iter().map(|p| p.field) {
                let capacity = equation.capacity(graph, field);
                row[field] = Values::new(graph, params).generic(capacity, 0.6 * left + 0.4 * right);
            }
            rows.push(row);
        }
        rows.retain(|row| row.iter().any(|&entry| entry != 0.0));
        rows
    }
}
