//! Figures of runs and studies.

use std::ops::ControlFlow;

use super::Run;
use crate::diagnostic::Diagnostic;
use crate::output::chart::{Appearance, Chart, Labels};
use crate::output::figures::Plots;
use crate::problem::Error;
use crate::solution::Column;
use crate::solvers::driver::Progress;
use crate::text::items;

/// Panels with their axes, curves and legends.
#[derive(Clone, Debug)]
pub struct Figure(pub(crate) Chart);

impl Figure {
    pub(crate) fn dressed(chart: Chart, appearance: &Appearance) -> Result<Self, Error> {
        appearance.check(&chart)?;
        Ok(Self(appearance.apply(chart)))
    }

    /// The picture that the command would write.
    pub fn svg(&self) -> String {
        self.0.svg()
    }

    /// What it shows, for another program to draw: a JSON object with a `title` and `panels`. Each has the axes `x` and
    /// `y`, its `series` with a `heading` for their legend, and perhaps a bar of `colours` and a `map`, whose values
    /// run by rows from the top. A text is a list of which every second item is a subscript.
    pub fn json(&self) -> String {
        self.0.json().to_string()
    }
}

/// What a caller chose about the figure of a run.
#[derive(Default)]
pub(crate) struct Framing {
    pub appearance: Appearance,
    pub zoom: Option<[f64; 2]>,
    /// Those of the profiles.
    pub times: Option<Vec<f64>>,
}

impl Run {
    /// What `escarp run` draws with these values of `--plot`. All but profiles and errors take a second solve.
    pub fn figure(
        &self,
        plots: &[impl AsRef<str>],
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Figure, Error> {
        let labels = Labels::of(self.problem().draft.expansion().ast());
        let appearance = Appearance { is_provisional: true, ..Appearance::labelled(labels) };
        self.framed(plots, Framing { appearance, ..Framing::default() }, watch)
    }

    pub(crate) fn framed(
        &self,
        plots: &[impl AsRef<str>],
        Framing { appearance, zoom, times }: Framing,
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
        let refusal = |message: &str, help: &str| Err(Diagnostic::new(message).with_help(help).into());
        if zoom.is_some() && !plots.show_space() {
            return refusal(
                "`zoom` shows a part of the domain, which this figure lacks",
                "`xlim` limits its axis",
            );
        }
        if times.is_some() && (!plots.show_profiles() || self.solution().is_steady()) {
            let help = "`xlim` limits the time of a series, and `ylim` that of a map";
            return refusal("`times` chooses among profiles in time, and this figure has none", help);
        }
        let recall = |times: Vec<f64>| {
            problem.recall(self.solution(), &times, |again, _| again.solve_with(&mut watch))
        };
        let chosen = times.map(recall).transpose()?;
        let close_up =
            plots.close_up(problem, self.solution(), &appearance, |again| again.solve_with(&mut watch));
        let needs_trace = plots.show_steps() || plots.needs_trace() && close_up.is_none();
        let traced = needs_trace.then(|| problem.run(true, &mut watch)).transpose()?;
        let mut view =
            plots.view(traced.as_ref().unwrap_or(self.solution()), close_up.as_ref(), &appearance, zoom);
        if let Some(chosen) = &chosen {
            view.snapshots = chosen.iter().collect();
        }
        Figure::dressed(plots.chart(&view)?, &appearance)
    }
}
