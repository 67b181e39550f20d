//! One result against another: a voltammogram, a phase portrait.

use super::{View, panels_by_scale};
use crate::diagnostic::{Diagnostic, suggestion};
use crate::output::chart::{Axis, Chart, Panel, Series};
use crate::solution::{Column, Snapshot, increasing, spaced};

/// Places in each element at least. Two results that are each nearly straight there may still turn against each other.
const PLACES_IN_AN_ELEMENT: usize = 9;

/// Of a study, unless some are chosen.
const MOST_PANELS: usize = 9;

/// `i` and `E` in `i vs E`.
pub fn sides(text: &str) -> Option<[&str; 2]> {
    text.split_once(" vs ").map(|(y, x)| [y.trim(), x.trim()])
}

impl View<'_> {
    /// The view's columns against `x`: along the domain at each time if that varies in space, or else through time.
    pub(super) fn against(&self, x: &Column) -> Vec<Panel> {
        if x.is_field {
            let panel = |y: &Column| Panel {
                x: Axis::linear(x.name),
                ..self.family(y.name, |snapshot| self.locus([x, y], snapshot))
            };
            return self.columns.iter().map(panel).collect();
        }
        let curve = |y: &Column| {
            let frames = self.frames_for(&[x, y]).into_iter();
            frames.map(|frame| [x, y].map(|column| column.formula.scalar(frame))).collect()
        };
        panels_by_scale(&Axis::linear(x.name), self.columns.iter().map(|y| (y.name, curve(y))).collect())
    }

    fn locus(&self, columns: [&Column; 2], snapshot: &Snapshot) -> Vec<[f64; 2]> {
        let outlines = columns.iter().flat_map(|column| column.formula.outline(snapshot));
        let even = snapshot.mesh.windows(2).flat_map(|ends| spaced([ends[0], ends[1]], PLACES_IN_AN_ELEMENT));
        let readings = columns.map(|column| column.formula.on(snapshot));
        let point = |x: f64| readings.each_ref().map(|reading| reading.at(x));
        self.windowed(increasing(outlines.chain(even))).into_iter().map(point).collect()
    }
}

/// From the chart of a study, the panels of each item: the name of an axis or of a result, or one against another.
pub fn chosen_panels(chart: &Chart, items: &[&str]) -> Result<Vec<Panel>, Diagnostic> {
    if items.is_empty() {
        return Ok(chart
            .panels
            .iter()
            .filter(|panel| !panel.is_optional)
            .take(MOST_PANELS)
            .cloned()
            .collect());
    }
    let axis = |panel: &Panel, part: usize| [&panel.x, &panel.y][part].clone();
    let find = |name: &str| {
        let on = |part| {
            chart.panels.iter().find(|panel| axis(panel, part).label == name).map(|panel| (panel, part))
        };
        on(1).or_else(|| on(0)).ok_or_else(|| {
            let across = chart.panels.iter().take(1).map(|panel| &panel.x);
            let names =
                across.chain(chart.panels.iter().map(|panel| &panel.y)).map(|axis| axis.label.as_str());
            Diagnostic::new(format!("this study has no `{name}` to plot"))
                .with_help(suggestion(name, "it has", names))
        })
    };
    let panel = |item: &&str| {
        let Some([y, x]) = sides(item) else {
            let names = |panel: &&Panel| {
                let label = if panel.y.label.is_empty() { &panel.x.label } else { &panel.y.label };
                label.split([' ', '|', '(', ')']).any(|word| word == *item)
            };
            let about: Vec<Panel> = chart.panels.iter().filter(names).cloned().collect();
            return match find(item) {
                Err(_) if !about.is_empty() => Ok(about),
                found => Ok(vec![found?.0.clone()]),
            };
        };
        let ((up, j), (across, i)) = (find(y)?, find(x)?);
        let lengths =
            |panel: &Panel| panel.series.iter().map(|series| series.points.len()).collect::<Vec<_>>();
        if lengths(up) != lengths(across) {
            return Err(Diagnostic::new(format!("`{y}` and `{x}` are not known at the same points")));
        }
        let series = up.series.iter().zip(&across.series).map(|(up, across)| Series {
            points: across.points.iter().zip(&up.points).map(|(x, y)| [x[i], y[j]]).collect(),
            ..up.clone()
        });
        let is_isometric = up.is_isometric && std::ptr::eq(up, across);
        Ok(vec![Panel { is_isometric, ..Panel::new(axis(across, i), axis(up, j), series.collect()) }])
    };
    Ok(items.iter().map(panel).collect::<Result<Vec<_>, Diagnostic>>()?.concat())
}
