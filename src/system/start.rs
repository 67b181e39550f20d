//! Where a run starts, if not from formulas alone.

use std::iter::repeat_n;
use std::sync::Arc;

use super::System;
use crate::diagnostic::Diagnostic;
use crate::model::{Grid, Model};
use crate::symbolic::Var;

#[derive(Clone, Debug, Default)]
pub struct Start {
    /// It replaces the data of the unknowns that it names.
    pub saved: Option<Arc<SavedState>>,
    pub steady: Option<SteadyStart>,
}

/// A steady problem, and the unknowns that its solution starts.
pub type SteadyStart = (Arc<System>, Vec<Var>);

impl Start {
    pub fn is_given(&self) -> bool {
        self.saved.is_some() || self.steady.is_some()
    }
}

/// The unknowns of some run at one time, by name. Its parts have the sizes that its mesh calls for.
#[derive(Debug)]
pub struct SavedState {
    pub time: f64,
    pub mesh: Vec<f64>,
    /// The coefficients on each element, as in a snapshot. There is at least one field.
    pub fields: Vec<(String, Vec<Vec<f64>>)>,
    pub scalars: Vec<(String, f64)>,
    /// That of a particle. The name of an inner field then comes once for each node.
    pub grid: Option<Grid>,
}

impl SavedState {
    /// The same, with the nodes that a model has.
    pub fn for_model(self: &Arc<Self>, model: &Model) -> Result<Arc<Self>, Diagnostic> {
        let target = model.particle.as_ref().map(|particle| &particle.grid);
        if self.grid.is_none() && target.is_none() {
            return Ok(self.clone());
        }
        let (fractions, wholes) = (target.map(Grid::fractions).unwrap_or_default(), model.wholes());
        let mut fields: Vec<(String, Vec<Vec<f64>>)> = Vec::new();
        for (index, (name, _)) in self.fields.iter().enumerate() {
            let all: Vec<_> = self.fields.iter().enumerate().filter(|own| own.1.0 == *name).collect();
            let source = self.grid.as_ref().filter(|grid| grid.size() == all.len());
            match (source, wholes.iter().filter(|field| field.name == *name).count()) {
                (Some(grid), count) if count == fractions.len() && count > 0 => {
                    for (element, factors) in
                        grid.interpolation(&fractions).iter().filter(|_| all[0].0 == index)
                    {
                        let nodes = all[grid.first_node(*element)..].iter().map(|own| &own.1.1);
                        fields.push((name.clone(), combination(factors, &nodes.collect::<Vec<_>>())));
                    }
                }
                (Some(_), 1..) => {
                    return Err(Diagnostic::new(format!(
                        "`{name}` varies in a particle in the saved state, but not in this problem"
                    )));
                }
                // A particle may start uniform.
                (None, count) if model.is_in_particle(name) => {
                    fields.extend(repeat_n(self.fields[index].clone(), count))
                }
                _ => fields.push(self.fields[index].clone()),
            }
        }
        let (mesh, scalars) = (self.mesh.clone(), self.scalars.clone());
        Ok(Arc::new(Self { time: self.time, mesh, fields, scalars, grid: target.cloned() }))
    }
}

/// Of the coefficients of several fields.
fn combination(factors: &[f64], fields: &[&Vec<Vec<f64>>]) -> Vec<Vec<f64>> {
    let one = |element: usize, mode: usize| {
        let first = fields[0][element][mode];
        first
            + factors
                .iter()
                .zip(fields)
                .map(|(factor, own)| factor * (own[element][mode] - first))
                .sum::<f64>()
    };
    fields[0]
        .iter()
        .enumerate()
        .map(|(element, modes)| (0..modes.len()).map(|mode| one(element, mode)).collect())
        .collect()
}
