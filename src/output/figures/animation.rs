//! The frames of an animation.

use super::grouping::{group_sizes, named_line};
use super::{View, evenly, time_labels};
use crate::output::chart::{Appearance, Axis, Chart, Panel, extent};
use crate::solution::Snapshot;

/// The room beside the curves of an animation, and above and below them, as fractions of their ranges.
const MARGINS: [f64; 2] = [0.02, 0.05];

impl View<'_> {
    /// About `count` charts of the profiles in the course of the run, on axes that stay still.
    pub fn animation(&self, count: usize, appearance: &Appearance) -> Vec<Chart> {
        let frames = if self.solution.trace.frames.is_empty() {
            &self.solution.snapshots
        } else {
            &self.solution.trace.frames
        };
        let frames: Vec<&Snapshot> = evenly(frames, count).collect();
        let fields: Vec<_> = self.fields().collect();
        let curves: Vec<Vec<_>> = fields
            .iter()
            .map(|field| frames.iter().map(|frame| self.curve(field, frame)).collect())
            .collect();
        let ranges: Vec<_> =
            curves.iter().map(|curves| extent(curves.iter().flatten().map(|point| point[1]))).collect();
        let domain = extent(frames.iter().flat_map(|frame| frame.ends()));
        let x = self.space_axis().within(self.window.or(domain.map(|ends| padded(ends, MARGINS[0]))));
        let sizes = group_sizes(&ranges);
        let panels = |frame: usize| {
            let mut first = 0;
            let panel = |&size: &usize| {
                let members = first..first + size;
                first += size;
                let range = extent(ranges[members.clone()].iter().flatten().flatten().copied());
                let label =
                    fields[members.clone()].iter().map(|field| field.name).collect::<Vec<_>>().join(", ");
                let series = members.map(|k| named_line(fields[k].name, curves[k][frame].clone(), k, size));
                Panel::new(
                    x.clone(),
                    Axis::linear(label).within(range.map(|range| padded(range, MARGINS[1]))),
                    series.collect(),
                )
            };
            sizes.iter().map(panel).collect()
        };
        let titles = time_labels(&frames.iter().map(|frame| frame.time).collect::<Vec<_>>());
        let chart = |(frame, time): (usize, String)| {
            let parts = appearance.title.iter().cloned().chain((!self.solution.is_steady()).then_some(time));
            Chart {
                title: parts.collect::<Vec<_>>().join(", "),
                ..appearance.apply(Chart::new(panels(frame)))
            }
        };
        titles.into_iter().enumerate().map(chart).collect()
    }
}

fn padded([low, high]: [f64; 2], margin: f64) -> [f64; 2] {
    [low - margin * (high - low), high + margin * (high - low)]
}
