//! Where a study's table, JSON and chart go.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::Context;
use crate::cli::destination::{Destination, Format, inputs};
use crate::cli::figure::Look;
use crate::cli::numbers::{Numbers, items};
use crate::cli::{Exit, console, export, messages};
use crate::output::chart::{Appearance, Chart};
use crate::output::figures::chosen_panels;
use crate::output::studies::Presentation;
use crate::problem::Error;

const FORMATS: &[Format] = &[Format::Csv, Format::Json, Format::Svg, Format::Pdf, Format::Png];

#[derive(Debug, Args)]
pub struct Results {
    /// Write the table as .csv or .json, or the plot as .svg, .pdf or .png; - puts the CSV on standard output; repeatable
    #[arg(long, short, value_name = "PATH", value_hint = ValueHint::FilePath)]
    out: Vec<PathBuf>,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
    /// Plot only this result, or one against another as in 'J vs V'; repeatable
    #[arg(long, allow_hyphen_values = true, value_name = "NAME")]
    plot: Vec<String>,
    #[command(flatten)]
    look: Look,
}

/// Results whose destinations have been checked.
pub struct Outlets {
    pub destinations: Vec<Destination>,
    pub json: bool,
    /// Whether standard output is free for a person to read.
    pub is_for_reader: bool,
    /// Whether the results go back to another program, and nowhere else.
    pub is_hosted: bool,
    plot: Vec<String>,
    appearance: Appearance,
}

/// What remains of a study once its results are out.
pub struct Delivery {
    pub exit: Exit,
    pub chart: Option<Chart>,
    /// For another program.
    pub kept: Option<Presentation>,
}

impl Delivery {
    pub fn at_least(self, exit: Exit) -> Self {
        Self { exit: self.exit.max(exit), ..self }
    }
}

impl From<Exit> for Delivery {
    fn from(exit: Exit) -> Self {
        Self { exit, chart: None, kept: None }
    }
}

impl Context<'_> {
    /// `data` are the files that the study reads besides the problem's own.
    pub(super) fn outlets_beside(&self, data: &[PathBuf]) -> Result<Outlets, Error> {
        let Results { out, json, plot, look } = self.results;
        let is_hosted = self.host.is_some();
        if is_hosted && !out.is_empty() {
            return Err(Error::new("only the command takes `--out`"));
        }
        let destinations =
            Destination::claim_all(out, FORMATS, &[&inputs(self.draft), data].concat(), *json)?;
        let is_for_reader =
            !json && !is_hosted && destinations.iter().all(|destination| destination.path.is_some());
        let appearance = look.read(&Numbers { draft: self.draft, changes: &self.changes })?;
        Ok(Outlets { destinations, json: *json, is_for_reader, is_hosted, plot: plot.clone(), appearance })
    }
}

impl Outlets {
    /// Whether some of them need the whole table at once.
    pub fn need_all_rows(&self) -> bool {
        let is_written_whole = self.destinations.iter().any(|to| to.format != Format::Csv);
        self.json || self.is_hosted || !self.plot.is_empty() || is_written_whole
    }

    /// Whether a picture may be made of the results, now or later.
    pub fn may_draw(&self) -> bool {
        let is_in_a_file = self.destinations.iter().any(|to| to.format.is_still_picture());
        self.is_for_reader || self.is_hosted || is_in_a_file
    }

    pub fn deliver(&self, mut presentation: Presentation) -> Delivery {
        if self.is_hosted {
            presentation.warnings.iter().for_each(|warning| messages::warning(warning));
            presentation.chart = self.appearance.apply(presentation.chart);
            return Delivery { kept: Some(presentation), ..Exit::Success.into() };
        }
        // A slip in `--plot` costs none of the work: the usual panels are drawn.
        let mut exit = Exit::Success;
        match chosen_panels(&presentation.chart, &items(&self.plot)) {
            Ok(panels) => presentation.chart.panels = panels,
            Err(mistake) => {
                messages::mistakes(&mistake.into());
                presentation.chart.panels = chosen_panels(&presentation.chart, &[]).unwrap_or_default();
                exit = Exit::Mistake;
            }
        }
        presentation.chart = export::dressed(presentation.chart, &self.appearance);
        let write = |destination: &Destination| {
            destination.write(|out| write(&presentation, destination.format, out))
        };
        exit = self.destinations.iter().map(write).fold(exit, Exit::max);
        if self.json {
            exit = exit.max(console::print(&format!("{}\n", presentation.json)));
        } else if self.is_for_reader {
            let is_in_a_file =
                self.destinations.iter().any(|destination| destination.format.is_still_picture());
            if (io::stdout().is_terminal() || !self.plot.is_empty())
                && !is_in_a_file
                && presentation.has_picture()
            {
                exit = exit.max(console::print(&(export::drawing(presentation.chart.clone()) + "\n")));
            }
            exit = exit.max(console::print(&presentation.text));
        }
        presentation.warnings.iter().for_each(|warning| messages::warning(warning));
        Delivery { exit, chart: presentation.has_picture().then_some(presentation.chart), kept: None }
    }
}

fn write(presentation: &Presentation, format: Format, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Json => writeln!(out, "{}", presentation.json),
        _ if format.is_still_picture() => export::picture(&presentation.chart, format, out),
        _ => presentation.table.write_csv(out),
    }
}
