//! The derivatives of the scalar results, and the params in the order in which they matter.

use serde_json::json;

use super::Presentation;
use crate::output::chart::{Axis, Chart, Ink, Panel, Series, Style};
use crate::output::table::{Cell, Table};
use crate::study::sensitivity::{Row, Sensitivity};

/// The figure ranks this many params, or names the curves of this many.
const MOST_RANKED: usize = 10;
const MOST_NAMED: usize = 7;
/// A curve of more times than this has no markers.
const MOST_MARKED: usize = 12;
const MOST_PANELS: usize = 6;

impl From<&Sensitivity> for Presentation {
    fn from(study: &Sensitivity) -> Self {
        let mut table = Table::new(["t", "result", "param", "value", "derivative", "relative"]);
        for Row { time, result, param, value, derivative, relative } in &study.rows {
            let time = if study.is_steady { Cell::MISSING } else { Cell::Number(*time) };
            let numbers = [Cell::Number(*value), Cell::Number(*derivative), Cell::Rough(*relative)];
            table.rows.push(
                [time, result.as_str().into(), param.as_str().into()].into_iter().chain(numbers).collect(),
            );
        }
        let status = if study.is_complete { "done" } else { "failed" };
        let heading = format!(
            "{status}: `relative` is the change in the result, in percent, for one percent in the param"
        );
        let facts = json!({ "status": status, "warnings": study.warnings });
        Self {
            warnings: study.warnings.clone(),
            ..Self::of_table(&heading, table, facts, chart(&study.rows))
        }
    }
}

/// A panel for each result.
fn chart(rows: &[Row]) -> Chart {
    let rows: Vec<&Row> = rows.iter().filter(|row| row.relative.is_finite()).collect();
    let mut ranked = rows.clone();
    ranked.sort_by(|a, b| b.relative.abs().total_cmp(&a.relative.abs()));
    let params = distinct(ranked.iter().map(|row| row.param.as_str()));
    let has_times = rows.iter().any(|row| row.time != rows[0].time);
    let panel = |result: &str| {
        let own: Vec<&Row> = rows.iter().copied().filter(|row| row.result == result).collect();
        let axis = Axis::linear(format!("d log {result} / d log param"));
        if has_times { histories(&own, &params, axis) } else { ranking(&own, axis) }
    };
    let results = distinct(rows.iter().map(|row| row.result.as_str()));
    Chart::new(results.into_iter().take(MOST_PANELS).map(panel).collect())
}

/// A stem beside each param's name, with the one that matters most at the top.
fn ranking(rows: &[&Row], x: Axis) -> Panel {
    let rows = &rows[..rows.len().min(MOST_RANKED)];
    let range = [0.5 - rows.len() as f64, 0.5];
    let mut series = vec![Series::new("", range.map(|y| [0.0, y]).to_vec(), Style::Hairline, Ink::Plain)];
    for (rank, row) in rows.iter().enumerate() {
        let (tip, ink) = ([row.relative, -(rank as f64)], Ink::Category(usize::from(row.relative < 0.0)));
        series.push(Series::new("", vec![[0.0, tip[1]], tip], Style::Line, ink));
        series.push(Series::new("", vec![tip], Style::Markers, ink));
    }
    let names = rows.iter().map(|row| row.param.clone()).collect();
    Panel::new(x, Axis { names, range: Some(range), ..Axis::default() }, series)
}

/// A curve in time for each param. Those that matter least are thin and have no name.
fn histories(rows: &[&Row], params: &[&str], y: Axis) -> Panel {
    let curve = |(k, &param): (usize, &&str)| {
        let points: Vec<_> =
            rows.iter().filter(|row| row.param == param).map(|row| [row.time, row.relative]).collect();
        let style = if points.len() > MOST_MARKED { Style::Line } else { Style::LineAndMarkers };
        match k < MOST_NAMED {
            true => Series::new(param, points, style, Ink::Category(k)),
            false => Series::new("", points, Style::Hairline, Ink::Plain),
        }
    };
    Panel::new(Axis::linear("t"), y, params.iter().enumerate().map(curve).collect())
}

/// In the order of their first appearance.
fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|name| seen.insert(*name)).collect()
}
