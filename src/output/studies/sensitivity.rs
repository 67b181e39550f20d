//! The derivatives of the scalar results, and the params in the order in which they matter.

use serde_json::json;

use super::Presentation;
use crate::output::chart::{Axis, Chart, Ink, Panel, Series, Style};
use crate::output::table::{Cell, Table};
use crate::study::sensitivity::{Row, Sensitivity};

/// The figure names this many params, and has a panel for this many results.
const MOST_NAMED: usize = 7;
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

/// For each result, a stem for each param in its rank; or, with several times, a curve.
fn chart(rows: &[Row]) -> Chart {
    let mut ranked: Vec<&Row> = rows.iter().filter(|row| row.relative.is_finite()).collect();
    ranked.sort_by(|a, b| b.relative.abs().total_cmp(&a.relative.abs()));
    let params = distinct(ranked.iter().map(|row| row.param.as_str()));
    let has_times = rows.iter().any(|row| row.time != rows[0].time);
    let panel = |result: &str| {
        let own: Vec<&Row> = rows.iter().filter(|row| row.result == result).collect();
        let mut all = Vec::new();
        for (k, &param) in params.iter().enumerate() {
            let (label, ink) = if k < MOST_NAMED { (param, Ink::Category(k)) } else { ("", Ink::Plain) };
            let rows = (1_u32..).zip(&own).filter(|(_, row)| row.param == param);
            let points: Vec<_> = rows
                .map(|(rank, row)| [if has_times { row.time } else { rank.into() }, row.relative])
                .collect();
            all.extend(
                points
                    .iter()
                    .filter(|_| !has_times)
                    .map(|&top| Series::new("", vec![[top[0], 0.0], top], Style::Line, ink)),
            );
            all.push(Series::new(
                label,
                points,
                if has_times { Style::LineAndMarkers } else { Style::Markers },
                ink,
            ));
        }
        let across =
            if has_times { [rows[0].time, rows[rows.len() - 1].time] } else { [0.5, own.len() as f64 + 0.5] };
        all.push(Series::new("", across.map(|x| [x, 0.0]).to_vec(), Style::Hairline, Ink::Plain));
        let x = Axis::linear(if has_times { "t" } else { "rank of the param" });
        Panel::new(x, Axis::linear(format!("d log {result} / d log param")), all)
    };
    let is_drawn = |row: &&Row| row.relative.is_finite();
    Chart::new(
        distinct(rows.iter().filter(is_drawn).map(|row| row.result.as_str()))
            .into_iter()
            .take(MOST_PANELS)
            .map(panel)
            .collect(),
    )
}

/// In the order of their first appearance.
fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|name| seen.insert(*name)).collect()
}
