//! The summary of a run that a person reads.

use super::chart::extent;
use super::table::{Cell, Table};
use crate::diagnostic::{brief, counted, rounded};
use crate::solution::{Places, Reading, Solution, spaced};

/// The default output times fit, with the time of an event.
const MOST_ROWS: usize = 12;
/// Larger systems have their fields listed in files only.
const MOST_FIELDS: usize = 12;
/// This fraction of a number does not show in its six digits.
const UNSEEN: f64 = 5e-7;

/// How the run ended, the range of each field, and a table of the scalar results and errors.
pub fn text(solution: &Solution) -> String {
    let mut text =
        format!("{}, {}\n{}", outcome(solution), duration(solution.stats().seconds), ranges(solution));
    let table = results(solution);
    if table.header.len() > usize::from(!solution.is_steady()) && !table.rows.is_empty() {
        text += &format!("\n{}", table.text(MOST_ROWS));
    }
    text
}

/// How the run ended, and the work that it took.
pub fn outcome(solution: &Solution) -> String {
    let stats = solution.stats();
    let when =
        if solution.is_steady() { String::new() } else { format!(" at t = {}", brief(solution.t_end)) };
    format!(
        "{}{when}: {}, {}, up to {}",
        solution.status().as_str(),
        solution.method,
        counted(stats.steps, "step"),
        counted(stats.max_elements, "element"),
    )
}

pub fn duration(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{} ms", rounded(1e3 * seconds, 3))
    } else {
        format!("{} s", rounded(seconds, 3))
    }
}

/// Each field at the last output time, with the largest estimate of its error at any.
fn ranges(solution: &Solution) -> String {
    let Some(last) = solution.snapshots.last() else { return String::new() };
    let when =
        if last.time == solution.t_end { String::new() } else { format!(" at t = {}", brief(last.time)) };
    let columns = solution.columns();
    let lines = columns.iter().filter(|column| column.is_field).take(MOST_FIELDS).filter_map(|column| {
        let reading = column.formula.on(last);
        let [low, high] = reading.range()?;
        let estimate = solution.estimate(column.name).and_then(extent);
        // What is zero within its error would otherwise appear as a value such as -3e-9.
        let noise = match estimate {
            Some([_, most]) => most.min(UNSEEN * (high - low)),
            None => UNSEEN * small_magnitude(&reading, last.ends()),
        };
        let shown = |value: f64| rounded(if value.abs() < noise { 0.0 } else { value }, 6);
        let estimate =
            estimate.map_or(String::new(), |[_, most]| format!(", estimated error {}", rounded(most, 2)));
        Some(format!("  {} from {} to {}{when}{estimate}\n", column.name, shown(low), shown(high)))
    });
    lines.collect()
}

/// A magnitude that the values pass nearly everywhere. Unlike their spread, a pole does not change it.
fn small_magnitude(reading: &Reading, ends: [f64; 2]) -> f64 {
    const PLACES: usize = 40;
    let mut magnitudes: Vec<f64> = spaced(ends, PLACES).into_iter().map(|x| reading.at(x).abs()).collect();
    magnitudes.sort_by(f64::total_cmp);
    magnitudes[PLACES / 10]
}

fn results(solution: &Solution) -> Table {
    let numbers = |values: &[f64]| values.iter().copied().map(Cell::Number).collect::<Vec<_>>();
    let mut columns = Vec::new();
    if !solution.is_steady() {
        columns.push(("t".to_owned(), numbers(solution.times())));
    }
    for column in solution.columns().iter().filter(|column| !column.is_field) {
        columns.push((column.name.to_owned(), numbers(&column.formula.series(&solution.snapshots))));
    }
    for (name, norms) in solution.errors() {
        columns
            .push((format!("max error {name}"), norms.iter().map(|norms| Cell::Rough(norms.max)).collect()));
        columns.push((format!("l2 error {name}"), norms.iter().map(|norms| Cell::Rough(norms.l2)).collect()));
    }
    let row = |i: usize| columns.iter().map(|(_, cells)| cells[i].clone()).collect();
    Table {
        rows: (0..solution.times().len()).map(row).collect(),
        ..Table::new(columns.iter().map(|(name, _)| name))
    }
}

/// The rows of the CSV file.
pub fn values(solution: &Solution, places: &Places) -> Table {
    let mut table = Table::new(solution.header());
    let columns = solution.columns();
    for samples in solution.samples(&columns, places) {
        let row = |row| samples.row(row).map(Cell::Number).collect();
        table.rows.extend((0..samples.places.len()).map(row));
    }
    table
}
