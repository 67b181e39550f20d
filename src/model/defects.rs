//! Flaws in the structure of a problem, which are looked for only to explain a solve that has failed.

use super::algebra::partials;
use super::values::{Values, dependent_rows};
use super::{GlobalKind, Model};
use crate::diagnostic::listed;
use crate::symbolic::Expr;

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
    pub fn dependent_rates(&self, params: &[f64], [left, right]: [f64; 2]) -> Option<String> {
        let (graph, count) = (&mut self.graph.clone(), self.fields.len());
        let mut rows = Vec::new();
        for equation in &self.equations {
            let mut row = vec![0.0; count];
            for field in partials(graph, &[equation.storage, equation.source]).iter().map(|p| p.field) {
                let capacity = equation.capacity(graph, field);
                row[field] = Values::new(graph, params).generic(capacity, 0.6 * left + 0.4 * right);
            }
            rows.push(row);
        }
        rows.retain(|row| row.iter().any(|&entry| entry != 0.0));
        let row = &rows[dependent_rows(rows.iter().cloned()).next()?];
        Some(listed((0..count).filter(|&k| row[k] != 0.0).map(|k| self.fields[k].name.as_str()), "and"))
    }
}
