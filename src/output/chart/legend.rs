//! The legend: beside the panels where it is narrow and short enough, and below them otherwise.

use super::medium::Medium;
use super::scene::{Align, Mark, Pen, Scene, Stroke};
use super::{Chart, Ink, Point, Series, Style};

/// The greatest share of the page's width that a legend beside the panels may take.
const MOST_BESIDE: f64 = 0.27;

pub struct Legend<'a> {
    entries: Vec<&'a Series>,
    medium: &'a Medium,
    sample_length: f64,
    entry_width: f64,
}

impl<'a> Legend<'a> {
    pub fn new(chart: &'a Chart, medium: &'a Medium) -> Self {
        let mut entries: Vec<&Series> = Vec::new();
        for series in chart.panels.iter().flat_map(|panel| &panel.series) {
            if !series.label.is_empty() && entries.iter().all(|entry| entry.label != series.label) {
                entries.push(series);
            }
        }
        let sample_length = medium.snap(1.3 * medium.line_height);
        let text = medium.widest(entries.iter().map(|entry| entry.label.as_str()));
        let entry_width = medium.snap(sample_length + 2.0 * medium.gap[0] + text).min(medium.width);
        Self { entries, medium, sample_length, entry_width }
    }

    /// The width and the height that the legend takes beside panels of this height, if it stands there.
    pub fn size_beside(&self, room: f64) -> Option<[f64; 2]> {
        let height = self.entries.len() as f64 * self.medium.line_height;
        let narrow = self.entry_width <= MOST_BESIDE * self.medium.width;
        (height <= room && narrow && !self.entries.is_empty()).then_some([self.entry_width, height])
    }

    /// Draws as many entries to a row as `width` holds, or else one, and returns the height taken.
    pub fn draw(&self, scene: &mut Scene, [left, top]: Point, width: f64) -> f64 {
        let Medium { line_height, gap: [gap, _], .. } = *self.medium;
        let columns = ((width / self.entry_width) as usize).max(1);
        for (index, entry) in self.entries.iter().enumerate() {
            let x = left + (index % columns) as f64 * self.entry_width;
            let y = top + ((index / columns) as f64 + 0.5) * line_height;
            let pen = self.pen(entry);
            let [start, middle, end] = [0.0, 0.5, 0.95].map(|share| [x + share * self.sample_length, y]);
            scene
                .marks
                .push(Mark::Curve { pieces: vec![vec![start, end]], pen: Pen { marker: None, ..pen } });
            scene.marks.push(Mark::Curve {
                pieces: vec![vec![middle]],
                pen: Pen { stroke: None, key: None, ..pen },
            });
            let label = self.medium.fitted(&entry.label, self.entry_width - self.sample_length - gap);
            scene.write([x + self.sample_length + self.medium.snap(0.6 * gap), y], &label, Align::Start);
        }
        self.entries.len().div_ceil(columns) as f64 * line_height
    }

    pub fn pen(&self, series: &Series) -> Pen {
        let shape = if let Ink::Category(index) = series.ink { index } else { 0 };
        let (stroke, marker) = match series.style {
            Style::Line => (Some(Stroke::Solid), None),
            Style::Dashed => (Some(Stroke::Dashed), None),
            Style::Hairline => (Some(Stroke::Hairline), None),
            Style::Markers => (None, Some(shape)),
            Style::LineAndMarkers => (Some(Stroke::Solid), Some(shape)),
        };
        let row = self.entries.iter().position(|entry| entry.label == series.label);
        let key = row.filter(|_| self.entries.len() > 1 && marker.is_none());
        Pen { colour: series.ink.colour(self.medium.ramp), stroke, marker, key }
    }
}
