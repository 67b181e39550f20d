//! Measurements, from a file whose columns are named as in a run's CSV.

use crate::diagnostic::{Diagnostic, alternatives, brief, listed};
use crate::problem::Problem;
use crate::solution::Column;
use crate::table::Sheet;

pub struct Data {
    /// The fields and reports that were measured.
    pub series: Vec<Measured>,
    /// What was left out of the file, or guessed.
    pub warnings: Vec<String>,
}

pub struct Measured {
    pub name: String,
    pub is_field: bool,
    pub points: Vec<Measurement>,
}

#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    /// Zero in a steady problem.
    pub time: f64,
    /// Zero for what does not vary in space.
    pub place: f64,
    pub value: f64,
    /// Its uncertainty, up to a factor that the whole series shares.
    pub sigma: f64,
    /// The line of the file.
    pub line: usize,
}

type Cells = Vec<Option<f64>>;

/// A sheet, and which of its columns have been used.
struct Reader {
    sheet: Sheet,
    used: Vec<usize>,
}

impl Data {
    pub fn read(file_name: &str, bytes: &[u8], problem: &Problem) -> Result<Self, Diagnostic> {
        let (columns, space) = (Column::all(&problem.system), problem.model().space.name.as_str());
        let names: Vec<&str> =
            ["t", space].into_iter().chain(columns.iter().map(|column| column.name)).collect();
        let mut reader = Reader { sheet: Sheet::read_with(file_name, bytes, &names)?, used: Vec::new() };
        let found = reader.assign(&names, problem.system.binding.span.is_some())?;
        let times = problem.system.binding.span.map(|span| reader.times(found[0], span)).transpose()?;
        let mut series = Vec::new();
        for (column, index) in
            columns.iter().zip(&found[2..]).filter_map(|(column, index)| Some((column, (*index)?)))
        {
            let places = column.is_field.then(|| reader.places(found[1], problem)).transpose()?;
            let points =
                reader.points(column.name, index, [("t", times.as_ref()), (space, places.as_ref())])?;
            series.push(Measured { name: column.name.to_owned(), is_field: column.is_field, points });
        }
        series.retain(|series| !series.points.is_empty());
        if series.is_empty() {
            return Err(Diagnostic::new(format!(
                "{file_name}: no column holds measurements of an unknown or a report"
            ))
            .with_help(format!("name such a column {}", alternatives(&names[2..]))));
        }
        if found[1].is_some() {
            series.iter_mut().filter(|series| !series.is_field).for_each(Measured::drop_repeats);
        }
        let warnings = reader.warnings(file_name, found[0]);
        Ok(Self { series, warnings })
    }

    pub fn points(&self) -> impl Iterator<Item = &Measurement> {
        self.series.iter().flat_map(|series| &series.points)
    }
}

impl Measured {
    /// A scalar stands in the row of every place, but was measured once.
    fn drop_repeats(&mut self) {
        self.points.sort_by(|a, b| a.time.total_cmp(&b.time));
        self.points.dedup_by_key(|point| (point.time, point.value));
    }
}

impl Reader {
    /// The column of each name. Letter case is forgiven, but `T` is more often a temperature than the time.
    /// So it is the time only if no unknown has that name, and no column is called `time`.
    fn assign(&mut self, names: &[&str], has_time: bool) -> Result<Vec<Option<usize>>, Diagnostic> {
        let headers: Vec<&str> = self.sheet.names().collect();
        let is_spelt = |column: usize, name: &str| headers[column].trim().starts_with(name);
        let found = names.iter().map(|name| self.sheet.find(name)).collect::<Result<Vec<_>, _>>()?;
        let is_taken = |column: usize, name: &str| {
            let mut rivals =
                names.iter().zip(&found).filter(|(other, index)| **other != name && **index == Some(column));
            rivals.any(|(other, _)| is_spelt(column, other) || !is_spelt(column, name))
        };
        let mut own: Vec<_> =
            names.iter().zip(&found).map(|(name, index)| index.filter(|&k| !is_taken(k, name))).collect();
        if !has_time {
            own[0] = None;
        } else if own[0].is_none_or(|column| !is_spelt(column, "t")) && !names.contains(&"time") {
            own[0] = self.sheet.find("time")?.or(own[0]);
        }
        self.used.extend(own.iter().flatten());
        Ok(own)
    }

    fn warnings(&self, file_name: &str, time: Option<usize>) -> Vec<String> {
        let headers: Vec<&str> = self.sheet.names().collect();
        let unused = (0..headers.len()).filter(|k| !self.used.contains(k) && !headers[*k].is_empty());
        let unused: Vec<&str> = unused.map(|k| headers[k]).collect();
        let mut warnings = Vec::from_iter(self.sheet.omission().map(|warning| warning.message));
        if !unused.is_empty() {
            let unused = listed(&unused, "and");
            warnings.push(format!("{file_name}: left out, as no unknown or report has the name: {unused}"));
        }
        let is_capital = |name: &&str| name.starts_with('T') && !name.to_lowercase().starts_with("time");
        if let Some(name) = time.map(|column| headers[column]).filter(is_capital) {
            warnings.push(format!(
                "{file_name}: the column `{name}` is taken for the time, as none is `t` or `time`"
            ));
        }
        warnings
    }

    fn required(&self, column: Option<usize>, name: &str) -> Result<usize, Diagnostic> {
        column.ok_or_else(|| self.sheet.lacks(name))
    }

    fn times(&self, column: Option<usize>, span: [f64; 2]) -> Result<Cells, Diagnostic> {
        self.within(self.sheet.times(self.required(column, "t")?)?, "t", span)
    }

    fn places(&self, column: Option<usize>, problem: &Problem) -> Result<Cells, Diagnostic> {
        let space = &problem.model().space;
        let places = self.sheet.numbers(self.required(column, &space.name)?)?;
        match problem.system.domain().filter(|_| !problem.model().is_ring()) {
            Some(ends) => self.within(places, &space.name, ends),
            None => Ok(places),
        }
    }

    /// Refuses values outside the interval, unless only by the rounding of a printed number.
    fn within(&self, cells: Cells, name: &str, [low, high]: [f64; 2]) -> Result<Cells, Diagnostic> {
        const PRINTED: f64 = 1e-5;
        let allowed = low - PRINTED * (high - low)..=high + PRINTED * (high - low);
        let checked = |(row, cell): (usize, Option<f64>)| match cell {
            Some(value) if !allowed.contains(&value) => {
                let [value, low, high] = [value, low, high].map(brief);
                Err(self
                    .sheet
                    .mistake(row, format!("{name} = {value} is outside the problem's [{low}, {high}]")))
            }
            _ => Ok(cell.map(|value| value.clamp(low, high))),
        };
        cells.into_iter().enumerate().map(checked).collect()
    }

    /// The measurements in a column, at the time and the place that its rows give.
    fn points(
        &mut self,
        name: &str,
        column: usize,
        axes: [(&str, Option<&Cells>); 2],
    ) -> Result<Vec<Measurement>, Diagnostic> {
        let sigma_name = format!("sigma_{name}");
        let sigma_column = self.sheet.find(&sigma_name)?;
        self.used.extend(sigma_column);
        let sigmas = sigma_column.map(|column| self.sheet.numbers(column)).transpose()?;
        let mut points = Vec::new();
        for (row, value) in self.sheet.numbers(column)?.into_iter().enumerate() {
            let Some(value) = value else { continue };
            let cell = |(needed, cells): (&str, Option<&Cells>), absent: f64| {
                let gap = || {
                    self.sheet
                        .mistake(row, format!("this row has a value for `{name}`, but none for `{needed}`"))
                };
                cells.map_or(Some(absent), |cells| cells[row]).ok_or_else(gap)
            };
            let (time, place) = (cell(axes[0], 0.0)?, cell(axes[1], 0.0)?);
            let sigma = cell((&sigma_name, sigmas.as_ref()), 1.0)?;
            if sigma <= 0.0 {
                return Err(self.sheet.mistake(row, format!("`{sigma_name}` must be above 0")));
            }
            points.push(Measurement { time, place, value, sigma, line: self.sheet.row_number(row) });
        }
        Ok(points)
    }
}
