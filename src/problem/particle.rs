//! A problem with a particle at each place, on a grid of the solver's choice.

use super::{Error, Problem};
use crate::diagnostic::Diagnostic;
use crate::model::Grid;
use crate::solution::Solution;
use crate::system::System;

impl Problem {
    /// The system to solve on a grid. It has the output times and the cut-off of `like`.
    pub(super) fn regridded(&self, like: &System, grid: Grid) -> Result<System, Diagnostic> {
        let mut changes = self.changes.clone();
        for (_, query) in &mut changes.derivatives.expressions {
            *query = query.on(&grid)?.into();
        }
        changes.grid = Some(grid);
        let first =
            |error: Error| error.diagnostics.into_iter().next().unwrap_or_else(|| Diagnostic::new(""));
        let mut system = self.draft.bind(changes).map_err(first)?.solved_system().into_owned();
        if let Some(cutoff) = like.model().params.iter().position(|param| param.is_cutoff()) {
            let length =
                |of: &System| of.fixed_ends().map_or(of.binding.params[cutoff], |[from, to]| to - from);
            system = system.widened(length(like) / length(&system))?;
            system.binding.far.clone_from(&like.binding.far);
        }
        system.binding.times.clone_from(&like.binding.times);
        Ok(system)
    }

    /// The problem with other output times, whose snapshots can stand beside those of this solution of it.
    pub(crate) fn at_times(&self, solution: &Solution, times: Vec<f64>) -> Result<Self, Error> {
        self.changed(|changes| (changes.times, changes.grid) = (Some(times), solution.grid().cloned()))
    }
}
