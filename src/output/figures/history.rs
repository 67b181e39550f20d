//! Figures along time: colour maps, the mesh, time series and the solver's steps.

use super::{View, panels_by_scale, trajectories};
use crate::diagnostic::Diagnostic;
use crate::output::chart::{Axis, Ink, Panel, Point, Series, Style, extent};
use crate::output::level::is_level;
use crate::solution::Column;

impl View<'_> {
    pub(super) fn maps(&self) -> Vec<Panel> {
        let map = |field: &Column| Panel {
            map: self.frames().into_iter().map(|frame| (frame.time, self.curve(field, frame))).collect(),
            colour_bar: Some(Axis::linear(field.name)),
            ..Panel::new(self.space_axis(), Axis::linear("t"), Vec::new())
        };
        self.fields().map(map).collect()
    }

    /// In a steady problem, where nothing moves, the width of each element.
    pub(super) fn mesh(&self) -> Panel {
        if self.solution.is_steady() {
            let elements = self.snapshots.iter().flat_map(|snapshot| snapshot.mesh.windows(2));
            let points =
                elements.flat_map(|ends| [0, 1].map(|side| [ends[side], ends[1] - ends[0]])).collect();
            let series = Series::new("", points, Style::Line, Ink::Category(0));
            return Panel::new(self.space_axis(), Axis::logarithmic("element width"), vec![series]);
        }
        let points = trajectories(self.solution).join(&[f64::NAN; 2]);
        let span = extent(points.iter().map(|point| point[1]));
        let paths = Series::new("", points, Style::Hairline, Ink::Plain);
        Panel::new(self.space_axis(), Axis::linear("t").within(span), vec![paths])
    }

    pub(super) fn series(&self) -> Vec<Panel> {
        panels_by_scale(
            &Axis::linear("t"),
            self.scalars().map(|column| (column.name, self.history(column))).collect(),
        )
    }

    /// A column that does not vary in space, against time. One that is conserved is level, and shows no noise.
    pub fn history(&self, column: &Column) -> Vec<Point> {
        let frames = self.frames_for(&[column]);
        let values: Vec<f64> = frames.iter().map(|frame| column.formula.scalar(frame)).collect();
        let is_level = is_level(&column.formula, &frames, &values);
        frames
            .iter()
            .zip(&values)
            .map(|(frame, &own)| [frame.time, if is_level { values[0] } else { own }])
            .collect()
    }

    pub(super) fn steps(&self) -> Vec<Panel> {
        let steps = &self.solution.trace.steps;
        let sizes =
            steps.iter().flat_map(|step| [[step.time - step.size, step.size], [step.time, step.size]]);
        let counts =
            steps.windows(2).flat_map(|pair| [0, 1].map(|k| [pair[k].time, (pair[1].mesh.len() - 1) as f64]));
        let most = steps.iter().map(|step| step.mesh.len()).max().unwrap_or(1) as f64;
        let panel = |y, points| {
            Panel::new(Axis::linear("t"), y, vec![Series::new("", points, Style::Line, Ink::Category(0))])
        };
        vec![
            panel(Axis::logarithmic("step size"), sizes.collect()),
            panel(Axis::linear("elements").within(Some([0.0, (1.1 * most).max(5.0)])), counts.collect()),
        ]
    }

    pub(super) fn estimates(&self) -> Result<Vec<Panel>, Diagnostic> {
        let estimates = self.solution.estimates();
        if estimates.is_empty() {
            return Err(Diagnostic::new(format!(
                "the error is unknown: `{}` makes no estimate of it",
                self.solution.method
            ))
            .with_help("if the solution is known, state it, as in `exact u = exp(-t)*sin(pi*x)`"));
        }
        // Named by its axis, a lone estimate stays out of the legend, which other panels fill with times.
        let is_alone = estimates.len() == 1;
        let label = if is_alone {
            format!("estimated error ({})", estimates[0].0)
        } else {
            "estimated error".to_owned()
        };
        let series = estimates.into_iter().enumerate().map(|(index, (name, values))| {
            let points = self.solution.times().iter().zip(values).map(|(&time, value)| [time, value]);
            Series::new(
                if is_alone { "" } else { name },
                points.collect(),
                Style::LineAndMarkers,
                Ink::Category(index),
            )
        });
        Ok(vec![Panel::new(Axis::linear("t"), Axis::logarithmic(label), series.collect())])
    }
}
