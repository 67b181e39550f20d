//! Measurements, from files whose columns are named as in a run's CSV, or after the params that they set.

use std::collections::HashMap;

use crate::diagnostic::{Diagnostic, alternatives, brief, listed};
use crate::problem::{Error, Problem};
use crate::solution::{Column, increasing};
use crate::study::reasons;
use crate::table::Sheet;

/// Each is solved at every trial point.
const MOST_EXPERIMENTS: usize = 10_000;

/// The params that an experiment sets, in the order of their names.
pub type Experiment = Vec<(String, f64)>;

#[derive(Default)]
pub struct Data {
    /// The fields and reports that were measured.
    pub series: Vec<Measured>,
    /// No two are alike, and each has some point.
    pub experiments: Vec<Experiment>,
    pub files: Vec<String>,
    /// What was left out of the files, or guessed.
    pub warnings: Vec<String>,
}

pub struct Measured {
    pub name: String,
    pub is_field: bool,
    pub has_sigmas: bool,
    pub points: Vec<Measurement>,
}

#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    pub experiment: usize,
    /// Zero in a steady problem.
    pub time: f64,
    /// Zero for what does not vary in space.
    pub place: f64,
    pub value: f64,
    /// Its uncertainty, up to a factor that the whole series shares.
    pub sigma: f64,
    /// The index of its file, and the line there.
    pub file: usize,
    pub line: usize,
}

type Cells = Vec<Option<f64>>;

/// A sheet, and which of its columns have been used.
struct Reader {
    sheet: Sheet,
    used: Vec<usize>,
    file: usize,
}

impl Data {
    /// Adds the measurements in a file.
    pub fn read(&mut self, file_name: &str, bytes: &[u8], problem: &Problem) -> Result<(), Error> {
        let (columns, space) = (Column::all(&problem.system), problem.model().space.name.as_str());
        let mut names: Vec<&str> =
            ["t", space].into_iter().chain(columns.iter().map(|column| column.name)).collect();
        let results = names.len();
        let mut params: Vec<&str> = problem.params().into_iter().map(|param| param.0).collect();
        params.retain(|name| !names.contains(&name.strip_prefix("sigma_").unwrap_or(name)));
        params.sort_unstable();
        let sheet = Sheet::read_with(file_name, bytes, &names).or_else(|mistake| {
            Sheet::read_lone(file_name, bytes, |name| names.contains(&name)).unwrap_or(Err(mistake))
        })?;
        // Letter case tells params apart, so it is not forgiven in them.
        params.retain(|name| sheet.names().any(|header| is_named(header, name)));
        names.extend(params);
        let mut reader = Reader { sheet, used: Vec::new(), file: self.files.len() };
        let found = reader.assign(&names, problem.system.binding.span.is_some())?;
        let mut axes = Axes {
            times: problem
                .system
                .binding
                .span
                .map(|_| reader.sheet.times(reader.required(found[0], "t")?))
                .transpose()?,
            places: None,
            settings: Vec::new(),
        };
        for (name, column) in names.iter().zip(&found).skip(results) {
            axes.settings.extend(
                column.map(|column| reader.sheet.numbers(column)).transpose()?.map(|cells| (*name, cells)),
            );
        }
        let (mut series, mut experiments) = (Vec::new(), Experiments::new(problem, &mut self.experiments));
        for (column, index) in
            columns.iter().zip(&found[2..]).filter_map(|(column, index)| Some((column, (*index)?)))
        {
            if column.is_field && axes.places.is_none() {
                axes.places = Some(reader.sheet.numbers(reader.required(found[1], space)?)?);
            }
            series.push(reader.series(column, index, &axes, &mut experiments)?);
        }
        series.retain(|series| !series.points.is_empty());
        if series.is_empty() {
            let message = format!("{file_name}: no column holds measurements of an unknown or a report");
            return Err(Diagnostic::new(message)
                .with_help(format!("name such a column {}", alternatives(&names[2..results])))
                .into());
        }
        if found[1].is_some() {
            series.iter_mut().filter(|series| !series.is_field).for_each(Measured::drop_repeats);
        }
        for new in series {
            match self
                .series
                .iter_mut()
                .find(|old| (&old.name, old.has_sigmas) == (&new.name, new.has_sigmas))
            {
                Some(old) => old.points.extend(new.points),
                None => self.series.push(new),
            }
        }
        self.warnings.extend(reader.warnings(file_name, found[0]));
        self.files.push(file_name.to_owned());
        Ok(())
    }

    /// The value of a param in an experiment, or NaN if that does not set it.
    pub fn setting(&self, experiment: usize, name: &str) -> f64 {
        self.experiments[experiment].iter().find(|own| own.0 == name).map_or(f64::NAN, |own| own.1)
    }

    /// The param against which a series was measured, if it has more values of that than times or places.
    pub fn abscissa(&self, series: &Measured) -> Option<&str> {
        let count = |of: &dyn Fn(&Measurement) -> f64| increasing(series.points.iter().map(of)).len();
        let others = count(&|point| point.time).max(count(&|point| point.place));
        let params = self.experiments[series.points[0].experiment].iter();
        let (most, name) = params
            .map(|own| (count(&|point| self.setting(point.experiment, &own.0)), own.0.as_str()))
            .max()?;
        (most > others || most == series.points.len()).then_some(name)
    }

    pub fn points(&self) -> impl Iterator<Item = &Measurement> {
        self.series.iter().flat_map(|series| &series.points)
    }
}

/// Whether a header is this name, with or without a unit.
fn is_named(header: &str, name: &str) -> bool {
    let rest = header.trim().strip_prefix(name).map(str::trim_start);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['(', '[', '/', ',']))
}

impl Measured {
    /// A scalar stands in the row of every place, but was measured once.
    fn drop_repeats(&mut self) {
        self.points.sort_by(|a, b| a.experiment.cmp(&b.experiment).then(a.time.total_cmp(&b.time)));
        self.points.dedup_by_key(|point| (point.experiment, point.time, point.value));
    }
}

/// The columns that say where a measurement belongs.
struct Axes<'a> {
    times: Option<Cells>,
    places: Option<Cells>,
    settings: Vec<(&'a str, Cells)>,
}

/// Those known so far, and the ranges of time and place in the ones that this file has.
struct Experiments<'a> {
    problem: &'a Problem,
    all: &'a mut Vec<Experiment>,
    ranges: HashMap<Vec<u64>, (usize, [[f64; 2]; 2])>,
}

impl<'a> Experiments<'a> {
    fn new(problem: &'a Problem, all: &'a mut Vec<Experiment>) -> Self {
        Self { problem, all, ranges: HashMap::new() }
    }

    /// The index and the ranges of the one with these settings, or why there can be none.
    fn find(&mut self, settings: &[(&str, f64)]) -> Result<(usize, [[f64; 2]; 2]), String> {
        let key: Vec<u64> = settings.iter().map(|setting| setting.1.to_bits()).collect();
        if let Some(&known) = self.ranges.get(&key) {
            return Ok(known);
        }
        let problem = self
            .problem
            .changed(|changes| settings.iter().for_each(|&(name, value)| changes.set(name, value)));
        let system =
            problem.map_err(|error| format!("with the params of this row, {}", reasons(&error)))?.system;
        let ends = system.domain().filter(|_| !system.model().is_ring());
        let ends = ends.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        let own: Experiment = settings.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
        let index = self.all.iter().position(|known| *known == own).unwrap_or(self.all.len());
        if index == MOST_EXPERIMENTS {
            return Err(format!("there are more experiments than the limit of {MOST_EXPERIMENTS}"));
        }
        self.all.extend((index == self.all.len()).then_some(own));
        Ok(*self.ranges.entry(key).or_insert((index, [system.span(), ends])))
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
            warnings.push(format!(
                "{file_name}: left out, as no unknown, report or param has the name: {unused}"
            ));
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

    /// Refuses a value outside the interval, unless only by the rounding of a printed number.
    fn within(&self, row: usize, name: &str, value: f64, [low, high]: [f64; 2]) -> Result<f64, Diagnostic> {
        const PRINTED: f64 = 1e-5;
        if (low - PRINTED * (high - low)..=high + PRINTED * (high - low)).contains(&value) {
            return Ok(value.clamp(low, high));
        }
        let [value, low, high] = [value, low, high].map(brief);
        Err(self.sheet.mistake(row, format!("{name} = {value} is outside the problem's [{low}, {high}]")))
    }

    /// The measurements in a column, in the experiment and at the time and the place that its rows give.
    fn series(
        &mut self,
        &Column { name, is_field, .. }: &Column,
        column: usize,
        axes: &Axes,
        experiments: &mut Experiments,
    ) -> Result<Measured, Diagnostic> {
        let (sigma_name, space) = (format!("sigma_{name}"), &experiments.problem.model().space.name);
        let sigma_column = self.sheet.find(&sigma_name)?;
        self.used.extend(sigma_column);
        let sigmas = sigma_column.map(|column| self.sheet.numbers(column)).transpose()?;
        let mut points = Vec::new();
        for (row, value) in self.sheet.numbers(column)?.into_iter().enumerate() {
            let Some(value) = value else { continue };
            let cell = |needed: &str, cells: &Cells| {
                let gap = format!("this row has a value for `{name}`, but none for `{needed}`");
                cells[row].ok_or_else(|| self.sheet.mistake(row, gap))
            };
            let settings = axes.settings.iter().map(|(param, cells)| Ok((*param, cell(param, cells)?)));
            let settings = settings.collect::<Result<Vec<_>, Diagnostic>>()?;
            let (experiment, [span, ends]) =
                experiments.find(&settings).map_err(|why| self.sheet.mistake(row, why))?;
            let along = |axis: &str, cells: Option<&Cells>, range| {
                cells.map_or(Ok(0.0), |cells| self.within(row, axis, cell(axis, cells)?, range))
            };
            let time = along("t", axes.times.as_ref(), span)?;
            let place = along(space, axes.places.as_ref().filter(|_| is_field), ends)?;
            let sigma = sigmas.as_ref().map_or(Ok(1.0), |cells| cell(&sigma_name, cells))?;
            if sigma <= 0.0 {
                return Err(self.sheet.mistake(row, format!("`{sigma_name}` must be above 0")));
            }
            let (file, line) = (self.file, self.sheet.row_number(row));
            points.push(Measurement { experiment, time, place, value, sigma, file, line });
        }
        Ok(Measured { name: name.to_owned(), is_field, has_sigmas: sigmas.is_some(), points })
    }
}
