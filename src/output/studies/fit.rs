//! The estimates of a fit, and the data beside the fitted solution.

use serde_json::{Value, json};

use super::Presentation;
use crate::diagnostic::{brief, counted, rounded};
use crate::output::chart::{Axis, Chart, Ink, Panel, Point, Series, Style, extent};
use crate::output::table::{Cell, Table};
use crate::solution::{Column, Solution, increasing};
use crate::study::fit::{CONFIDENCE, Fit, Measured, Measurement};

/// With more groups of points than this, the legend leaves them out.
const MOST_LABELS: usize = 7;
const MOST_SERIES_DRAWN: usize = 3;

impl From<&Fit> for Presentation {
    fn from(fit: &Fit) -> Self {
        let mut table = Table::new(["param", "value", "standard_error", "low", "high"]);
        for estimate in &fit.estimates {
            let [value, low, high] =
                [estimate.value, estimate.interval[0], estimate.interval[1]].map(Cell::Number);
            table.rows.push(vec![
                estimate.name.as_str().into(),
                value,
                Cell::Rough(estimate.standard_error),
                low,
                high,
            ]);
        }
        let status = if fit.converged { "done" } else { "failed" };
        let scatters: Vec<_> =
            fit.by_series().map(|(series, predicted)| (&series.name, scatter(series, predicted))).collect();
        let rows = fit.correlations.row_iter().map(|row| row.iter().copied().collect::<Value>());
        let facts = json!({
            "status": status,
            "params": fit.estimates.iter().map(|estimate| (&estimate.name, estimate.value)).collect::<Value>(),
            "confidence": CONFIDENCE,
            "correlations": rows.collect::<Value>(),
            "measurements": fit.predictions.len(),
            "rms_residuals": scatters.iter().copied().collect::<Value>(),
            "iterations": fit.iterations,
            "solves": fit.solves,
            "warnings": fit.data.warnings.iter().chain(&fit.warnings).collect::<Vec<_>>(),
        });
        let heading = format!(
            "{status}: {}, {}, {}; low to high is a {}% interval",
            counted(fit.predictions.len(), "measurement"),
            counted(fit.iterations, "iteration"),
            counted(fit.solves, "solve"),
            100.0 * CONFIDENCE
        );
        let mut presentation = Self::of_table(&heading, table, facts, chart(fit));
        if fit.estimates.len() > 1 && fit.correlations.iter().any(|c| c.is_finite()) {
            presentation.text += &format!("\n{}", correlations(fit).text(usize::MAX));
        }
        let scatters: Vec<_> =
            scatters.iter().map(|(name, rms)| format!("{} in {name}", rounded(*rms, 3))).collect();
        presentation.text += &format!("\nrms residual: {}\n", scatters.join(", "));
        Self { warnings: fit.warnings.clone(), ..presentation }
    }
}

fn scatter(series: &Measured, predicted: &[f64]) -> f64 {
    let squares =
        series.points.iter().zip(predicted).map(|(point, predicted)| (point.value - predicted).powi(2));
    (squares.sum::<f64>() / predicted.len() as f64).sqrt()
}

fn correlations(fit: &Fit) -> Table {
    let names = fit.estimates.iter().map(|estimate| estimate.name.as_str());
    let mut table = Table::new(["correlation"].into_iter().chain(names.clone()));
    for (name, row) in names.zip(fit.correlations.row_iter()) {
        table.rows.push([name.into()].into_iter().chain(row.iter().copied().map(Cell::Rough)).collect());
    }
    table
}

fn chart(fit: &Fit) -> Chart {
    let drawn = |(series, predicted)| Some(panels(fit.solution.as_ref()?, series, predicted));
    Chart::new(fit.by_series().take(MOST_SERIES_DRAWN).filter_map(drawn).flatten().collect())
}

/// The data with the fit, and the residuals: as profiles, or as histories if there are more times than places.
fn panels(solution: &Solution, series: &Measured, predicted: &[f64]) -> [Panel; 2] {
    let distinct = |of: fn(&Measurement) -> f64| increasing(series.points.iter().map(of));
    let (times, places) = (distinct(|point| point.time), distinct(|point| point.place));
    let is_profile = series.is_field && places.len() >= times.len();
    let space = solution.system.model().space.name.as_str();
    let (groups, across, between) = if is_profile { (times, space, "t") } else { (places, "t", space) };
    let split =
        |point: &Measurement| if is_profile { (point.time, point.place) } else { (point.place, point.time) };
    let (mut fitted, mut residuals) = (Vec::new(), Vec::new());
    for (k, &group) in groups.iter().enumerate() {
        let ink = match groups.len() {
            1 => Ink::Plain,
            ..=MOST_LABELS => Ink::Category(k),
            count => Ink::Ramp(k as f64 / count as f64),
        };
        let is_labelled = (2..=MOST_LABELS).contains(&groups.len());
        let label = if is_labelled { format!("{between} = {}", brief(group)) } else { String::new() };
        let own = series.points.iter().zip(predicted).filter(|(point, _)| split(point).0 == group);
        let (data, misses) = own.map(|(p, fit)| ([split(p).1, p.value], [split(p).1, p.value - fit])).unzip();
        let curve = solution.column(&series.name).map(|column| curve(solution, &column, is_profile, group));
        fitted.push(Series::new("", curve.unwrap_or_default(), Style::Line, ink));
        fitted.push(Series::new(label, data, Style::Markers, ink));
        residuals.push(Series::new("", misses, Style::Markers, ink));
    }
    let range = extent(fitted.iter().flat_map(|series| &series.points).map(|point| point[0]));
    residuals.extend(
        range.map(|range| Series::new("", range.map(|x| [x, 0.0]).to_vec(), Style::Hairline, Ink::Plain)),
    );
    [(series.name.clone(), fitted), (format!("{}: data - fit", series.name), residuals)]
        .map(|(label, series)| Panel::new(Axis::linear(across), Axis::linear(label), series))
}

/// The profile at the time `at`, or the history at the place `at`.
fn curve(solution: &Solution, column: &Column, is_profile: bool, at: f64) -> Vec<Point> {
    let formula = &column.formula;
    match solution.snapshot_at(at).filter(|_| is_profile) {
        Some(snapshot) => {
            let reading = formula.on(snapshot);
            formula.outline(snapshot).into_iter().map(|x| [x, reading.at(x)]).collect()
        }
        None => {
            let value = |snapshot| {
                if column.is_field { formula.on(snapshot).at(at) } else { formula.scalar(snapshot) }
            };
            solution.snapshots.iter().map(|snapshot| [snapshot.time, value(snapshot)]).collect()
        }
    }
}
