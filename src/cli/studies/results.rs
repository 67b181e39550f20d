//! Where a study's table, JSON and chart go.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::cli::destination::{Destination, Format};
use crate::cli::{Exit, console, export, messages};
use crate::output::chart::Chart;
use crate::output::studies::Presentation;
use crate::problem::Error;

const FORMATS: &[Format] = &[Format::Csv, Format::Json, Format::Svg, Format::Png];

#[derive(Debug, Args)]
pub struct Results {
    /// Write the table as .csv or .json, or the plot as .svg or .png; - puts the CSV on standard output; repeatable
    #[arg(long, short, value_name = "PATH", value_hint = ValueHint::FilePath)]
    out: Vec<PathBuf>,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
}

/// Results whose destinations have been checked.
pub struct Outlets {
    pub destinations: Vec<Destination>,
    pub json: bool,
    /// Whether standard output is free for a person to read.
    pub is_for_reader: bool,
}

/// What remains of a study once its results are out.
pub struct Delivery {
    pub exit: Exit,
    pub chart: Option<Chart>,
}

impl Delivery {
    pub fn at_least(self, exit: Exit) -> Self {
        Self { exit: self.exit.max(exit), ..self }
    }
}

impl From<Exit> for Delivery {
    fn from(exit: Exit) -> Self {
        Self { exit, chart: None }
    }
}

impl Results {
    pub fn claim(&self, inputs: &[PathBuf]) -> Result<Outlets, Error> {
        let destinations = Destination::claim_all(&self.out, FORMATS, inputs, self.json)?;
        let is_for_reader = !self.json && destinations.iter().all(|destination| destination.path.is_some());
        Ok(Outlets { destinations, json: self.json, is_for_reader })
    }
}

impl Outlets {
    pub fn deliver(&self, presentation: Presentation) -> Delivery {
        let write = |destination: &Destination| {
            destination.write(|out| write(&presentation, destination.format, out))
        };
        let mut exit = self.destinations.iter().map(write).max().unwrap_or(Exit::Success);
        if self.json {
            exit = exit.max(console::print(&format!("{}\n", presentation.json)));
        } else if self.is_for_reader {
            let is_in_a_file =
                self.destinations.iter().any(|destination| destination.format.is_still_picture());
            if io::stdout().is_terminal() && !is_in_a_file && presentation.has_picture() {
                exit = exit.max(console::print(&(export::drawing(presentation.chart.clone()) + "\n")));
            }
            exit = exit.max(console::print(&presentation.text));
        }
        presentation.warnings.iter().for_each(|warning| messages::warning(warning));
        Delivery { exit, chart: presentation.has_picture().then_some(presentation.chart) }
    }
}

fn write(presentation: &Presentation, format: Format, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Json => writeln!(out, "{}", presentation.json),
        Format::Svg | Format::Png => export::picture(&presentation.chart, format, out),
        _ => presentation.table.write_csv(out),
    }
}
