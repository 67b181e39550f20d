//! The table of a sweep, which grows row by row, and its chart.

use std::ops::Range;

use serde_json::json;

use super::Presentation;
use crate::diagnostic::{brief, counted, exactly};
use crate::output::chart::{Axis, Chart, Ink, Panel, Series, Style};
use crate::output::table::{Cell, Table};
use crate::solution::increasing;
use crate::study::sweep::{Outcome, STATUSES, Sweep};

/// A logarithmic axis spans at least this factor: that of a param, and that of a result.
const LEAST_SPANS: [f64; 2] = [8.0, 100.0];
/// With more curves than this, colours run along a ramp and the legend leaves them out.
const MOST_LABELS: usize = 7;
const MOST_MARKERS: usize = 30;
const MOST_SCATTERS: usize = 12;
/// Another machine may round the values of a `logspace` otherwise, and a spreadsheet keeps 15 digits.
const ROUNDING: f64 = 1e-14;

/// The layout of the table: the varied params, `status`, `t`, the results, `steps` and `message`.
pub struct SweepTable<'a> {
    pub sweep: &'a Sweep,
    pub header: Vec<String>,
}

impl<'a> SweepTable<'a> {
    pub fn new(sweep: &'a Sweep) -> Self {
        let params = sweep.axes.iter().map(|(name, _)| name.clone());
        // The user's names come first, so a column of ours gives way.
        let ours = |name: &str| {
            let is_taken = params.clone().any(|param| param == name)
                || sweep.results.iter().any(|result| result == name);
            if is_taken { format!("solve_{name}") } else { name.to_owned() }
        };
        let mut header: Vec<String> = params.clone().chain([ours("status")]).collect();
        header.extend((!sweep.is_steady()).then(|| "t".to_owned()));
        header.extend(sweep.results.iter().cloned().chain(["steps", "message"].map(ours)));
        Self { sweep, header }
    }

    pub fn rows(&self, outcome: &Outcome) -> impl Iterator<Item = Vec<Cell>> {
        (0..self.sweep.rows_per_solve()).map(move |k| {
            let missing = (f64::NAN, vec![f64::NAN; self.sweep.results.len()]);
            let (time, results) = outcome.rows.get(k).unwrap_or(&missing);
            let mut row: Vec<Cell> = outcome.params.iter().copied().map(Cell::Number).collect();
            row.push(outcome.status.into());
            row.extend((!self.sweep.is_steady()).then_some(Cell::Number(*time)));
            row.extend(results.iter().copied().map(Cell::Number));
            row.extend([Cell::Count(outcome.steps), outcome.message.as_str().into()]);
            row
        })
    }

    /// Reads back a row of the CSV file, or says why it is none of the combination with this index.
    pub fn read_row(&self, index: usize, cells: &[String]) -> Result<Vec<Cell>, String> {
        if cells.len() != self.header.len() {
            return Err(format!(
                "it has {}, and the header {}",
                counted(cells.len(), "cell"),
                self.header.len()
            ));
        }
        let (status, steps) = (self.sweep.axes.len(), self.header.len() - 2);
        let cell = |(k, text): (usize, &String)| {
            let cell = match text.as_str() {
                text if k == status => STATUSES.contains(&text).then(|| text.into()),
                text if k > steps => Some(text.into()),
                text if k == steps => text.parse().ok().map(Cell::Count),
                "" => Some(Cell::MISSING),
                text => text.parse().ok().map(Cell::Number),
            };
            cell.ok_or_else(|| format!("no sweep writes `{text}` under `{}`", self.header[k]))
        };
        let row: Vec<Cell> = cells.iter().enumerate().map(cell).collect::<Result<_, _>>()?;
        let params = self.sweep.params(index);
        let is_meant = |k: usize| (row[k].number() - params[k]).abs() <= ROUNDING * params[k].abs();
        match (0..params.len()).find(|&k| !is_meant(k)) {
            Some(k) => Err(format!("its `{}` is `{}`, not {}", self.header[k], cells[k], exactly(params[k]))),
            None => Ok(row),
        }
    }

    /// The status in the rows of one solve, and the time and the results in each, as an [`Outcome`] has them.
    pub fn findings<'r>(&self, rows: &'r [Vec<Cell>]) -> (&'r str, Vec<(f64, Vec<f64>)>) {
        let status = self.sweep.axes.len();
        let numbers = |row: &Vec<Cell>| {
            let time = if self.sweep.is_steady() { 0.0 } else { row[status + 1].number() };
            (time, row[self.results()].iter().map(Cell::number).collect())
        };
        let reached = rows.iter().map(numbers).filter(|(time, _)| !time.is_nan());
        (if let Cell::Text(status) = &rows[0][status] { status } else { "" }, reached.collect())
    }

    pub fn is_success(&self, row: &[Cell]) -> bool {
        matches!(&row[self.sweep.axes.len()], Cell::Text(status) if status == "done" || status == "stopped")
    }

    pub fn has_warned(&self, row: &[Cell]) -> bool {
        self.is_success(row) && matches!(row.last(), Some(Cell::Text(message)) if !message.is_empty())
    }

    fn results(&self) -> Range<usize> {
        self.header.len() - 2 - self.sweep.results.len()..self.header.len() - 2
    }

    /// `text` is what a person reads, since the rows may have been shown already.
    pub fn present(&self, rows: Vec<Vec<Cell>>, status: &str, text: String) -> Presentation {
        let table = Table { header: self.header.clone(), rows };
        let chart = self.chart(&table);
        Presentation {
            json: json!({ "status": status, "rows": table.json() }),
            text,
            table,
            chart,
            warnings: Vec::new(),
        }
    }

    /// Each result against each param, for samples that lie on no grid.
    fn scatter(&self, table: &Table) -> Chart {
        let panel = |pair: [usize; 2]| {
            let rows = table.rows.iter().filter(|row| self.is_success(row));
            let points: Vec<_> = rows.map(|row| pair.map(|k| row[k].number())).collect();
            let [x, y] =
                [0, 1].map(|k| axis(&self.header[pair[k]], points.iter().map(|own| own[k]), LEAST_SPANS[k]));
            Panel::new(x, y, vec![Series::new("", points, Style::Markers, Ink::Category(0))])
        };
        let pairs =
            self.results().flat_map(|result| (0..self.sweep.axes.len()).map(move |param| [param, result]));
        Chart::new(pairs.take(MOST_SCATTERS).map(panel).collect())
    }

    /// Each result against the param with the most values, with one curve for each choice of the rest.
    fn chart(&self, table: &Table) -> Chart {
        if self.sweep.sampled > 1 {
            return self.scatter(table);
        }
        let axes = &self.sweep.axes;
        let across = (0..axes.len()).max_by_key(|&k| axes[k].1.len()).unwrap_or(0);
        let mut others: Vec<usize> =
            (0..axes.len()).filter(|&k| k != across && axes[k].1.len() > 1).collect();
        others.extend((self.sweep.rows_per_solve() > 1).then_some(axes.len() + 1));
        let key = |row: &[Cell]| others.iter().map(|&k| row[k].number()).collect::<Vec<_>>();
        let mut rows: Vec<&Vec<Cell>> =
            table.rows.iter().filter(|row| key(row).iter().all(|v| v.is_finite())).collect();
        rows.sort_by(|a, b| {
            (key(a), a[across].number())
                .partial_cmp(&(key(b), b[across].number()))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        let curves: Vec<_> = rows.chunk_by(|a, b| key(a) == key(b)).collect();
        let series = |column: usize, k: usize, rows: &[&Vec<Cell>]| {
            let point = |row: &&Vec<Cell>| {
                [across, column].map(|k| if self.is_success(row) { row[k].number() } else { f64::NAN })
            };
            let style = if rows.len() <= MOST_MARKERS { Style::LineAndMarkers } else { Style::Line };
            let values: Vec<_> = others
                .iter()
                .map(|&k| format!("{} = {}", self.header[k], brief(rows[0][k].number())))
                .collect();
            let (label, ink) = match curves.len() {
                ..=MOST_LABELS => (values.join(", "), Ink::Category(k)),
                count => (String::new(), Ink::Ramp(k as f64 / (count - 1) as f64)),
            };
            Series::new(label, rows.iter().map(point).collect(), style, ink)
        };
        let panel = |column: usize| {
            let series: Vec<_> = curves.iter().enumerate().map(|(k, rows)| series(column, k, rows)).collect();
            let results = series.iter().flat_map(|series| &series.points).map(|point| point[1]);
            let y = axis(&self.header[column], results, LEAST_SPANS[1]);
            Panel::new(param_axis(&self.header[across], axes[across].1.iter().copied()), y, series)
        };
        Chart::new(self.results().map(panel).collect())
    }
}

pub(super) fn param_axis(name: &str, values: impl Iterator<Item = f64>) -> Axis {
    axis(name, values, LEAST_SPANS[0])
}

/// Logarithmic if the values are spaced more evenly so: if the widest gap then takes less of the axis.
fn axis(label: &str, values: impl Iterator<Item = f64>, least_span: f64) -> Axis {
    let values = increasing(values.filter(|value| value.is_finite()));
    let [low, _, .., high] = values[..] else { return Axis::linear(label) };
    let widest = |warp: fn(f64) -> f64| {
        values.windows(2).map(|pair| warp(pair[1]) - warp(pair[0])).fold(0.0, f64::max)
            / (warp(high) - warp(low))
    };
    let logarithmic = low > 0.0 && high >= least_span * low && widest(f64::ln) < widest(|value| value);
    Axis { logarithmic, ..Axis::linear(label) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_is_logarithmic_only_for_values_spaced_that_way() {
        let is_logarithmic = |values: &[f64]| axis("", values.iter().copied(), LEAST_SPANS[0]).logarithmic;
        let squares: Vec<f64> = (1..=100).map(|k| f64::from(k * k)).collect();
        for values in [&[1e-5, 1e-4, 1e-2][..], &[1.0, 2.0, 5.0, 10.0, 20.0], &[8.0, 4.0, 2.0, 1.0]] {
            assert!(is_logarithmic(values), "{values:?}");
        }
        for values in
            [&[0.001, 0.5, 1.0][..], &[0.0, 1.0, 10.0, 100.0], &[1e-3, 1.0], &[1.0, 1.1, 1.21], &squares]
        {
            assert!(!is_logarithmic(values), "{values:?}");
        }
    }
}
