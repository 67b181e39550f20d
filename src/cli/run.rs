//! `escarp run`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::ValueHint;

use super::destination::{self, Destination, Format};
use super::numbers::{MAX_LIST, Numbers};
use super::setup::{Setup, argument};
use super::{Exit, console, interrupt, messages};
use crate::diagnostic::{Diagnostic, brief};
use crate::output::{csv, json, summary};
use crate::problem::{Error, Problem};
use crate::solution::{Column, Places, Solution};

const FORMATS: &[Format] = &[Format::Csv, Format::Json];
/// The most values that `--points` or `--grid` may ask for: a CSV file of about 2 GB.
const MAX_VALUES: usize = 100_000_000;
/// Values that go to no file are shown in the summary, if they make at most this many rows.
const MOST_ROWS_SHOWN: usize = 1000;

#[derive(Debug, clap::Args)]
pub struct Run {
    #[command(flatten)]
    setup: Setup,
    /// Sample the fields at these places, as in 0.1,0.5
    #[arg(long, allow_hyphen_values = true, value_name = "LIST", conflicts_with = "grid")]
    points: Option<String>,
    /// Sample the fields at this many equally spaced places, both ends included
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(2..=MAX_LIST as i64))]
    grid: Option<u32>,
    /// Write a .csv or .json file; - puts the CSV on standard output; repeatable
    #[arg(long, short, value_name = "PATH", value_hint = ValueHint::FilePath)]
    out: Vec<PathBuf>,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
}

impl Run {
    pub fn execute(&self) -> Result<Exit, Error> {
        let problem = self.setup.problem()?;
        let places = self.places(&problem)?;
        let inputs = destination::inputs(&problem.draft);
        let destinations = Destination::claim_all(&self.out, FORMATS, &inputs, self.json)?;

        let watcher = interrupt::watcher();
        let solution = problem.run(false, &mut |_| watcher())?;

        let mut exit = Exit::from(solution.status());
        // A run that computed nothing leaves earlier results alone.
        for destination in destinations.iter().filter(|_| !solution.times().is_empty()) {
            exit = exit.max(destination.write(|out| write(&solution, &places, destination.format, out)));
        }
        if self.json {
            exit = exit.max(console::print(&(solution.summary_json() + "\n")));
        } else if destinations.iter().all(|destination| destination.path.is_some()) {
            exit = exit.max(console::print(&self.summary(&solution, &places)));
        }
        remarks(&solution);
        Ok(exit)
    }

    fn places(&self, problem: &Problem) -> Result<Places, Error> {
        let places = match (&self.points, self.grid) {
            (Some(text), _) => Places::Points(argument("--points", text, |text| points(problem, text))?),
            (None, Some(count)) => Places::Grid(count as usize),
            (None, None) => return Ok(Places::Natural),
        };
        let rows = problem.system.binding.times.len().max(1) * places.count().unwrap_or(0);
        let values = rows * (2 + Column::all(&problem.system).len());
        if values > MAX_VALUES {
            let message = format!("the output would hold {values} values, and the limit is {MAX_VALUES}");
            return Err(Diagnostic::new(message).with_help("ask for fewer places or fewer times").into());
        }
        Ok(places)
    }

    fn summary(&self, solution: &Solution, places: &Places) -> String {
        let text = summary::text(solution);
        match places.count().filter(|_| self.out.is_empty()).map(|count| count * solution.times().len()) {
            None | Some(0) => text,
            Some(..=MOST_ROWS_SHOWN) => {
                text + "\n" + &summary::values(solution, places).text(MOST_ROWS_SHOWN)
            }
            Some(rows) => {
                format!("{text}\nfor the {rows} rows of values, add `--out FILE.csv` or `--out -`\n")
            }
        }
    }
}

fn points(problem: &Problem, text: &str) -> Result<Vec<f64>, Diagnostic> {
    /// Allows for an end typed with fewer digits than it has.
    const ROUNDING: f64 = 1e-12;
    let points = Numbers { draft: &problem.draft, changes: &problem.changes }.list(text)?;
    let (space, [left, right]) = (&problem.model().space, problem.system.binding.ends);
    let slack = ROUNDING * left.abs().max(right.abs());
    match points.iter().find(|x| !(left - slack..=right + slack).contains(x)) {
        Some(&outside) if space.moving.is_none() && !space.periodic => {
            let [outside, left, right] = [outside, left, right].map(brief);
            Err(Diagnostic::new(format!(
                "{} = {outside} is outside the domain [{left}, {right}]",
                space.name
            )))
        }
        _ => Ok(points),
    }
}

fn write(solution: &Solution, places: &Places, format: Format, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Json => json::write(solution, places, out),
        _ => csv::write(solution, places, out),
    }
}

/// Shows a run's warnings, and why it did not finish.
pub fn remarks(solution: &Solution) {
    solution.warnings.iter().for_each(|warning| messages::warning(warning));
    if let Some(message) = solution.message() {
        messages::failure(message);
    }
}
