//! The estimates of a fit, and the data beside the fitted solution.

use serde_json::{Value, json};

use super::Presentation;
use super::sweep::param_axis;
use crate::diagnostic::{counted, rounded};
use crate::output::chart::{Axis, Chart, Ink, Panel, Point, Series, Style, extent};
use crate::output::table::{Cell, Table};
use crate::solution::{Column, Solution, increasing, spaced};
use crate::study::fit::{Between, CONFIDENCE, Experiment, Fit, Measured, Measurement, describe};

/// With more groups of points than this, the legend leaves them out.
const MOST_LABELS: usize = 7;
const MOST_SERIES_DRAWN: usize = 3;
/// More points than this would hide a curve of their own colour.
const CROWD: usize = 30;
/// A profile on an infinite domain has at least this many points, as the data may lie beyond its outline.
const LEAST_PLACES: usize = 101;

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
            "experiments": fit.data.experiments.len(),
            "derivatives": if fit.has_derivatives { "equations" } else { "differences" },
            "rms_residuals": scatters.iter().copied().collect::<Value>(),
            "iterations": fit.iterations,
            "solves": fit.solves,
            "warnings": fit.data.warnings.iter().chain(&fit.warnings).collect::<Vec<_>>(),
        });
        let experiments = match fit.data.experiments.len() {
            1 => String::new(),
            count => format!(" in {count} experiments"),
        };
        let heading = format!(
            "{status}: {}{experiments}, {}, {}; low to high is a {}% interval",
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
    let pairs = fit.by_series().filter_map(|(series, predicted)| panels(fit, series, predicted)).enumerate();
    let marked = |(k, pair): (usize, [Panel; 2])| {
        pair.map(|panel| Panel { is_optional: k >= MOST_SERIES_DRAWN, ..panel })
    };
    Chart::new(pairs.flat_map(marked).collect())
}

/// A point, with its place along the axis and its prediction.
type Drawn<'a> = (&'a Measurement, f64, f64);

/// What the points of a series are drawn along.
#[derive(Clone, Copy)]
enum Across<'a> {
    Place,
    Time,
    /// With one point in each experiment, as on a current-voltage curve.
    Param(&'a str),
    /// Repeated measurements of a steady scalar, numbered from 1.
    Repeat,
}

/// The data with the fit, and the residuals: as profiles, or as histories if there are more times than places.
fn panels(fit: &Fit, series: &Measured, predicted: &[f64]) -> Option<[Panel; 2]> {
    let count = |of: &dyn Fn(&Measurement) -> f64| increasing(series.points.iter().map(of)).len();
    let settings = |point: &Measurement| &fit.data.experiments[point.experiment];
    let (times, places) = (count(&|point| point.time), count(&|point| point.place));
    let system = &fit.solutions.iter().flatten().next()?.system;
    let space = system.model().space.name.as_str();
    let (across, label) = match fit.data.abscissa(series) {
        Some(name) => (Across::Param(name), name),
        None if series.is_field && places >= times => (Across::Place, space),
        None if system.binding.span.is_none() => (Across::Repeat, "measurement"),
        None => (Across::Time, "t"),
    };
    // Points that share all else lie on one curve.
    let mut groups: Vec<(Experiment, Vec<Drawn>)> = Vec::new();
    for (k, (point, &prediction)) in series.points.iter().zip(predicted).enumerate() {
        let mut shared = settings(point).clone();
        shared.extend(
            [("t", times, point.time), (space, places, point.place)]
                .into_iter()
                .filter(|own| own.1 > 1)
                .map(|own| (own.0.to_owned(), own.2)),
        );
        shared.retain(|own| own.0 != label);
        let x = match across {
            Across::Place => point.place,
            Across::Time => point.time,
            Across::Param(name) => fit.data.setting(point.experiment, name),
            Across::Repeat => (k + 1) as f64,
        };
        match groups.iter_mut().rfind(|group| group.0 == shared) {
            Some(group) => group.1.push((point, x, prediction)),
            None => groups.push((shared, vec![(point, x, prediction)])),
        }
    }
    let measured = || groups.iter().flat_map(|group| &group.1).map(|own| own.1);
    let reach = extent(measured()).filter(|[low, high]| low < high);
    let x = match across {
        Across::Param(name) => param_axis(name, measured()),
        _ => Axis::linear(label),
    };
    let (mut fitted, mut curves, mut residuals, count) = (Vec::new(), Vec::new(), Vec::new(), groups.len());
    for (k, (shared, mut own)) in groups.into_iter().enumerate() {
        let (ink, label) = match count {
            1 => (Ink::Category(0), String::new()),
            ..=MOST_LABELS => (Ink::Category(k), describe(&shared)),
            _ => (Ink::Ramp(k as f64 / count as f64), String::new()),
        };
        own.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (data, misses) = own
            .iter()
            .map(|&(point, x, fit)| ([x, point.value], [x, (point.value - fit) / point.sigma]))
            .unzip();
        let solution = fit.solutions[own[0].0.experiment].as_ref();
        let line = solution
            .and_then(|solution| curve(solution, &solution.column(&series.name)?, across, own[0].0, reach));
        let line = line.unwrap_or_else(|| through_predictions(fit, series, across, &own));
        if series.has_sigmas {
            let bar = |&(point, x, _): &Drawn| {
                [-1.0, 0.0, 1.0, f64::NAN].map(|side| [x, point.value + side * point.sigma])
            };
            fitted.push(Series::new("", own.iter().flat_map(bar).collect(), Style::Hairline, ink));
        }
        curves.push(Series::new("", line, Style::Line, if own.len() > CROWD { Ink::Plain } else { ink }));
        fitted.push(Series::new(label, data, Style::Markers, ink));
        residuals.push(Series::new("", misses, Style::Markers, ink));
    }
    fitted.append(&mut curves);
    // The line of zero gives both panels one range, on a logarithmic axis too.
    let along = || fitted.iter().flat_map(|series| &series.points).map(|point| point[0]);
    let ends = [extent(along()), extent(along().filter(|&x| x > 0.0))].into_iter().flatten().flatten();
    let zero = increasing(ends).into_iter().map(|x| [x, 0.0]).collect();
    residuals.push(Series::new("", zero, Style::Hairline, Ink::Plain));
    let miss = if series.has_sigmas { "(data - fit)/sigma" } else { "data - fit" };
    let below = Panel::new(x.clone(), Axis::linear(format!("{}: {miss}", series.name)), residuals);
    Some([Panel::new(x, Axis::linear(&series.name), fitted), Panel { is_residual: true, ..below }])
}

/// The predictions of one group of points, and against a param those between them too.
fn through_predictions(fit: &Fit, series: &Measured, across: Across, group: &[Drawn]) -> Vec<Point> {
    if matches!(across, Across::Repeat) {
        return group.iter().flat_map(|&(_, x, fit)| [[x - 0.5, fit], [x + 0.5, fit]]).collect();
    }
    let between = |Between { experiment, param, value, solution }: &Between| {
        let is_along = matches!(across, Across::Param(name) if name == param);
        let (point, ..) =
            group[..group.len() - 1].iter().find(|own| is_along && own.0.experiment == *experiment)?;
        let column = solution.column(&series.name)?;
        let reading = column.formula.on(solution.snapshot_at(point.time)?);
        Some([*value, if series.is_field { reading.at(point.place) } else { reading.scalar() }])
    };
    let mut line: Vec<Point> = group.iter().map(|&(_, x, fit)| [x, fit]).collect();
    line.extend(fit.between.iter().filter_map(between));
    line.sort_by(|a, b| a[0].total_cmp(&b[0]));
    line
}

/// The profile at a point's time, or the history at its place. Towards infinity it ends with the `reach` of the data.
fn curve(
    solution: &Solution,
    column: &Column,
    across: Across,
    point: &Measurement,
    reach: Option<[f64; 2]>,
) -> Option<Vec<Point>> {
    let formula = &column.formula;
    match across {
        Across::Place => {
            let snapshot = solution.snapshot_at(point.time)?;
            let reading = formula.on(snapshot);
            let (mut places, infinite) = (formula.outline(snapshot), solution.system.model().space.infinite);
            if let Some(reach) = reach.filter(|_| infinite.contains(&true)) {
                let own = extent(places.iter().copied()).unwrap_or(reach);
                let ends = [0, 1].map(|side| if infinite[side] { reach[side] } else { own[side] });
                places.retain(|x| (ends[0]..=ends[1]).contains(x));
                places = increasing(places.into_iter().chain(spaced(ends, LEAST_PLACES)));
            }
            Some(places.into_iter().map(|x| [x, reading.at(x)]).collect())
        }
        Across::Time => {
            let value = |snapshot| {
                if column.is_field { formula.on(snapshot).at(point.place) } else { formula.scalar(snapshot) }
            };
            Some(solution.snapshots.iter().map(|snapshot| [snapshot.time, value(snapshot)]).collect())
        }
        Across::Param(_) | Across::Repeat => None,
    }
}
