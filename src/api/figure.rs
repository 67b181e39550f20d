//! Figures of runs and studies.

use std::ops::ControlFlow;

use super::Run;
use crate::output::chart::{Chart, Labels};
use crate::output::figures::{Plots, View};
use crate::problem::Error;
use crate::solution::Column;
use crate::solvers::driver::Progress;
use crate::text::items;

/// Panels with their axes, curves and legends.
#[derive(Clone, Debug)]
pub struct Figure(pub(crate) Chart);

impl Figure {
    /// The picture that the command would write.
    pub fn svg(&self) -> String {
        self.0.svg()
    }

    /// What it shows, for another program to draw: a JSON object with a list of `panels`. Each has the axes `x` and
    /// `y`, its `series` with a `heading` for their legend, and perhaps a bar of `colours` and a `map`, whose values
    /// run by rows from the top. A text is a list of which every second item is a subscript.
    pub fn json(&self) -> String {
        self.0.json().to_string()
    }
}

impl Run {
    /// What `escarp run` draws with these values of `--plot`. All but profiles and errors take a second solve.
    pub fn figure(
        &self,
        plots: &[impl AsRef<str>],
        mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Figure, Error> {
        let problem = self.problem();
        if self.solution().times().is_empty() {
            return Err(Error::new("the run computed nothing to plot"));
        }
        let mut items = items(plots);
        // The derivatives that a caller added are drawn only when they are named.
        let fields = Column::for_figures(&problem.system).into_iter().filter(|own| own.is_field);
        if items.is_empty() && !problem.changes.derivatives.params.is_empty() {
            items.extend(fields.map(|own| own.name));
        }
        let plots = Plots::of(problem, &items)?;
        let traced = plots.needs_trace().then(|| problem.run(true, &mut watch)).transpose()?;
        let solution = traced.as_ref().unwrap_or(self.solution());
        let close_up = plots.close_up(problem, solution, |again| again.solve_with(watch));
        let chart = plots.chart(&View { close_up: &close_up, ..View::of(solution) })?;
        Ok(Figure(Chart { labels: Labels::of(problem.draft.expansion().ast()), ..chart }))
    }
}
