//! The summary of a run that a person reads.

use super::chart::extent;
use super::table::{Cell, Table};
use crate::diagnostic::{brief, counted, rounded};
use crate::solution::{Estimate, InnerColumn, Places, Reading, Snapshot, Solution, Status, spaced};
use crate::study::first_judged;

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
    let when = match solution.event_error() {
        _ if solution.is_steady() => String::new(),
        Some(error) => format!(" at t = {}", with_error(solution.t_end, error)),
        None => format!(" at t = {}", brief(solution.t_end)),
    };
    format!(
        "{}{when}: {}{}, {}, up to {}",
        solution.status().as_str(),
        solution.method,
        stats.tighter_tol.map_or(String::new(), |tol| format!(" tightened to tol = {}", rounded(tol, 2))),
        counted(stats.steps, "step"),
        counted(stats.max_elements, "element"),
    )
}

/// Zeros at the end are kept, since they are as well known as other digits. The error covers what rounding took away.
fn with_error(value: f64, error: f64) -> String {
    let kept = supported(value, error);
    let mut text = brief(kept);
    let shown: f64 = text.parse().unwrap_or(0.0);
    if shown.is_normal() {
        let exponent = shown.abs().log10().floor();
        let after_first = (exponent - error.log10().ceil()).clamp(0.0, 6.0);
        text = match text.contains('e') {
            true => format!("{shown:.*e}", after_first as usize),
            false => format!("{shown:.*}", (after_first - exponent).max(0.0) as usize),
        };
    }
    format!("{text} ± {}", rounded(error.max((kept - value).abs()), 1))
}

/// The value to the last decimal place whose unit is no less than its error. Within that error of zero, it is zero.
fn supported(value: f64, error: f64) -> f64 {
    let digits = value.abs().log10().floor() - error.log10().ceil() + 1.0;
    match digits {
        _ if value.abs() <= error => 0.0,
        ..17.0 => rounded(value, digits.max(1.0) as usize).parse().unwrap_or(value),
        _ => value,
    }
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
    let fields = columns.iter().enumerate().filter(|(_, column)| column.is_field).take(MOST_FIELDS);
    let lines = fields.filter_map(|(index, column)| {
        let reading = column.formula.on(last);
        let [low, high] = reading.range()?;
        let estimate = solution.estimate_of(index, column);
        // What is zero within its error would otherwise appear as a value such as -3e-9.
        let unseen = UNSEEN * small_magnitude(&reading, last.ends());
        let error = estimate.as_ref().and_then(|estimate| estimate.beside_fronts().last().copied());
        let shown = |value: f64| match error {
            _ if value.abs() < unseen => "0".to_owned(),
            // The published methods estimate in norms of their own, which bound no single value.
            Some(error) if solution.is_nodal && value.abs() < error.min(UNSEEN * (high - low)) => {
                "0".to_owned()
            }
            // After a blow-up no digit is supported, but the size still tells what happened.
            Some(error) if value.abs() <= error && solution.status() == Status::Failed => rounded(value, 1),
            Some(error) if !solution.is_nodal => rounded(supported(value, error), 6),
            _ => rounded(value, 6),
        };
        let estimate =
            estimate.and_then(|estimate| describe(&estimate, first_judged(solution))).unwrap_or_default();
        Some(format!("  {} from {} to {}{when}{estimate}\n", column.name, shown(low), shown(high)))
    });
    lines.chain(inner_ranges(solution, last, &when)).collect()
}

/// The same for what varies in a particle.
fn inner_ranges(solution: &Solution, last: &Snapshot, when: &str) -> Vec<String> {
    let Some((_, places, columns)) = solution.inner_columns() else { return Vec::new() };
    let line = |column: &InnerColumn| {
        let errors = solution.inner_estimate(column, solution.judged_outputs().skip(first_judged(solution)));
        let range = column.on(last).range(&column.surface().formula.outline(last), &places);
        let [low, high] = range.map(|value| rounded(supported(value, errors[errors.len() - 1]), 6));
        let estimate = rounded(errors.iter().copied().fold(0.0, f64::max), 2);
        format!("  {} from {low} to {high}{when}, estimated error {estimate}\n", column.name)
    };
    columns.iter().take(MOST_FIELDS).map(line).collect()
}

/// The largest error from this output on.
fn describe(estimate: &Estimate, first: usize) -> Option<String> {
    let largest = |errors: &[f64]| Some(extent(errors[first..].iter().copied())?[1]);
    let (anywhere, beside) = (largest(estimate.errors())?, largest(estimate.beside_fronts())?);
    let within = if anywhere > beside {
        format!(" ({} within steep fronts)", rounded(anywhere, 2))
    } else {
        String::new()
    };
    (anywhere > 0.0).then(|| format!(", estimated error {}{within}", rounded(beside, 2)))
}

/// A magnitude that the values pass nearly everywhere. Unlike their spread, a pole does not change it.
fn small_magnitude(reading: &Reading, ends: [f64; 2]) -> f64 {
    const PLACES: usize = 40;
    let mut magnitudes: Vec<f64> = spaced(ends, PLACES).into_iter().map(|x| reading.at(x).abs()).collect();
    magnitudes.sort_by(f64::total_cmp);
    magnitudes[PLACES / 10]
}

/// Each scalar result to the digits that its error supports, and beside it that error.
fn results(solution: &Solution) -> Table {
    let (mut columns, count): (Vec<(String, Vec<Cell>)>, _) = (Vec::new(), solution.times().len());
    // One more than can be shown stands for those in the middle.
    let outputs: Vec<usize> =
        (0..count).filter(|i| *i <= MOST_ROWS / 2 || i + MOST_ROWS / 2 >= count).collect();
    if !solution.is_steady() {
        let shown = |&i: &usize| match (solution.times()[i], solution.event_error()) {
            (time, Some(error)) if time == solution.t_end => supported(time, error),
            (time, _) => time,
        };
        columns.push(("t".to_owned(), outputs.iter().map(shown).map(Cell::Number).collect()));
    }
    for (index, column) in solution.columns().iter().enumerate().filter(|(_, column)| !column.is_field) {
        let estimate = solution.estimate_at(index, column, &outputs);
        let cell = |(i, value): (usize, f64)| match estimate.as_ref().map(|estimate| estimate.errors()[i]) {
            Some(error) if value.is_finite() && error > 0.0 => Cell::Text(with_error(value, error)),
            _ => Cell::Number(value),
        };
        let values = outputs.iter().map(|&i| column.formula.scalar(&solution.snapshots[i]));
        columns.push((column.name.to_owned(), values.enumerate().map(cell).collect()));
    }
    for (name, norms) in solution.errors() {
        columns.push((
            format!("max error {name}"),
            outputs.iter().map(|&i| Cell::Rough(norms[i].max)).collect(),
        ));
        columns
            .push((format!("l2 error {name}"), outputs.iter().map(|&i| Cell::Rough(norms[i].l2)).collect()));
    }
    let row = |i: usize| columns.iter().map(|(_, cells)| cells[i].clone()).collect();
    Table { rows: (0..outputs.len()).map(row).collect(), ..Table::new(columns.iter().map(|(name, _)| name)) }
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

#[cfg(test)]
mod tests {
    use super::{supported, with_error};

    #[test]
    fn a_value_keeps_the_zeros_that_its_error_supports() {
        for (value, error, text) in [
            (-1.588_02, 4e-5, "-1.5880 ± 4e-5"),
            (0.999_999_99, 3e-4, "1.000 ± 3e-4"),
            (2e-20, 1e-33, "2.000000e-20 ± 1e-33"),
            (-1234.5, 40.0, "-1200 ± 40"),
            (0.34, 0.2, "0.3 ± 0.2"),
            (159_874.0, 1.2, "159870 ± 4"),
            (3e-9, 5e-9, "0 ± 5e-9"),
        ] {
            assert_eq!(with_error(value, error), text);
        }
    }

    #[test]
    fn a_value_keeps_only_the_digits_that_its_error_supports() {
        assert_eq!(supported(0.280_962_1, 3e-6), 0.280_96);
        assert_eq!(supported(-1234.5, 40.0), -1200.0);
        assert_eq!(supported(0.34, 0.2), 0.3);
        assert_eq!(supported(3e-9, 5e-9), 0.0);
        assert_eq!((supported(0.1, 0.0), supported(0.1, f64::NAN)), (0.1, 0.1));
    }
}
