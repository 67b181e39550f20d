//! The legend of one panel.

use super::medium::Medium;
use super::scene::{Align, Mark, Pen, Scene, Stroke};
use super::{Ink, Panel, Point, Series, Style};

/// The greatest share of the page's width that a legend beside its panel may take.
const MOST_BESIDE: f64 = 0.3;

pub struct Legend<'a> {
    heading: &'a str,
    /// Each label once.
    entries: Vec<&'a Series>,
    medium: &'a Medium,
    sample_length: f64,
    entry_width: f64,
}

impl PartialEq for Legend<'_> {
    fn eq(&self, other: &Self) -> bool {
        let look = |entry: &&Series| (entry.label.clone(), entry.style, entry.ink);
        self.heading == other.heading && self.entries.iter().map(look).eq(other.entries.iter().map(look))
    }
}

impl<'a> Legend<'a> {
    pub fn new(panel: &'a Panel, medium: &'a Medium) -> Self {
        let mut entries: Vec<&Series> = Vec::new();
        for series in &panel.series {
            if !series.label.is_empty() && entries.iter().all(|entry| entry.label != series.label) {
                entries.push(series);
            }
        }
        let sample_length = medium.snap(1.3 * medium.line_height);
        let text = medium.widest(entries.iter().map(|entry| entry.label.as_str()));
        let entry_width = medium.snap(sample_length + 2.0 * medium.gap[0] + text).min(medium.width);
        Self { heading: &panel.legend_heading, entries, medium, sample_length, entry_width }
    }

    /// The width and the height of one column of its entries, if it has any.
    pub fn size(&self) -> Option<[f64; 2]> {
        let heading = self.medium.snap(self.medium.text_width(self.heading) + self.medium.gap[0]);
        (!self.entries.is_empty()).then(|| [self.entry_width.max(heading), self.height(0.0)])
    }

    pub fn is_narrow(&self) -> bool {
        self.size().is_some_and(|[width, _]| width <= MOST_BESIDE * self.medium.width)
    }

    /// As many entries stand in a row as `width` holds, or else one.
    fn columns(&self, width: f64) -> usize {
        ((width / self.entry_width) as usize).max(1)
    }

    pub fn height(&self, width: f64) -> f64 {
        let rows = self.entries.len().div_ceil(self.columns(width)) + usize::from(!self.heading.is_empty());
        rows as f64 * self.medium.line_height
    }

    pub fn draw(&self, scene: &mut Scene, [left, mut top]: Point, width: f64) {
        let Medium { line_height, gap: [gap, _], .. } = *self.medium;
        if !self.heading.is_empty() {
            let heading = self.medium.fitted(self.heading, self.medium.width - 2.0 * gap);
            scene.write([left, top + line_height / 2.0], &heading, Align::Start);
            top += line_height;
        }
        let columns = self.columns(width);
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
    }

    pub fn pen(&self, series: &Series) -> Pen {
        let (pen, row) = (
            pen(series, self.medium.ramp),
            self.entries.iter().position(|entry| entry.label == series.label),
        );
        Pen { key: row.filter(|_| self.entries.len() > 1 && pen.marker.is_none()), ..pen }
    }
}

/// `ramp` is the part of the colour ramp that shows on the medium.
pub fn pen(series: &Series, ramp: [f64; 2]) -> Pen {
    let shape = if let Ink::Category(index) = series.ink { index } else { 0 };
    let (stroke, marker) = match series.style {
        Style::Line => (Some(Stroke::Solid), None),
        Style::Dashed => (Some(Stroke::Dashed), None),
        Style::Hairline => (Some(Stroke::Hairline), None),
        Style::Markers => (None, Some(shape)),
        Style::LineAndMarkers => (Some(Stroke::Solid), Some(shape)),
    };
    Pen { colour: series.ink.colour(ramp), stroke, marker, key: None }
}
