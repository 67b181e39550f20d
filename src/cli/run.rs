//! `escarp run`

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::ValueHint;

use super::destination::{self, Destination};
use super::export::{self, Export, FORMATS};
use super::figure::Look;
use super::numbers::{MAX_LIST, Numbers, items, points, window};
use super::setup::{Setup, argument};
use super::watch::{self, Watch};
use super::{Exit, console, interrupt, messages, progress, studies};
use crate::output::chart::Appearance;
use crate::output::figures::{Plots, View};
use crate::output::studies::Presentation;
use crate::output::summary;
use crate::problem::{Error, Problem};
use crate::solution::{Column, Places, Solution, Status};
use crate::study::verify::verify;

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
    /// Write a .csv, .json, .npz, .svg, .pdf, .png, .gif, .html or .state file; - puts the CSV on standard output; repeatable
    #[arg(long, short, value_name = "PATH", value_hint = ValueHint::FilePath)]
    out: Vec<PathBuf>,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
    /// What a picture, or else the terminal, shows: profiles, spacetime, mesh, series, error, steps, an
    /// expression, 'spacetime u_x' or 'i vs E'; repeatable
    #[arg(long, allow_hyphen_values = true, value_name = "FIGURE")]
    plot: Vec<String>,
    #[command(flatten)]
    look: Look,
    /// Plot only this part of the domain, as in 0.49,0.51
    #[arg(long, allow_hyphen_values = true, value_name = "FROM,TO")]
    zoom: Option<String>,
    /// Solve again, much more tightly, and report the measured error of every field and report
    #[arg(long)]
    verify: bool,
    /// Solve again whenever the file is saved
    #[arg(long)]
    watch: bool,
}

impl Run {
    pub fn execute(&self) -> Result<Exit, Error> {
        if self.watch {
            watch::repeat(&self.setup.file, |watch| self.once(Some(watch)))
        } else {
            self.once(None)
        }
    }

    fn once(&self, watch: Option<&Watch>) -> Result<Exit, Error> {
        let problem = self.setup.problem()?;
        let places = self.places(&problem)?;
        let plots = Plots::of(&problem, &items(&self.plot))?;
        let appearance = self.look.read(&Numbers::of(&problem))?;
        let zoom = self.zoom.as_ref().map(|text| argument("--zoom", text, |text| window(&problem, text)));
        let zoom = zoom.transpose()?;
        let inputs = destination::inputs(&problem.draft);
        let destinations = Destination::claim_all(&self.out, FORMATS, &inputs, self.json)?;
        if let Some(watch) = watch {
            inputs.into_iter().for_each(|file| watch.add(file));
        }

        let trace =
            plots.needs_trace() || destinations.iter().any(|destination| destination.format.shows_motion());
        let solution = progress::solve(&problem, trace, |_| watch.is_some_and(Watch::is_overtaken))?;
        if solution.status() == Status::Interrupted && !interrupt::is_pressed() {
            // The file was saved again, so these results are of no use.
            return Ok(Exit::Interrupted);
        }
        let close_up = plots
            .close_up(&problem, &solution, &appearance, |again| progress::solve(again, false, |_| false));
        let view = plots.view(&solution, close_up.as_ref(), &appearance, zoom);
        let export = Export {
            view: &view,
            problem: &problem,
            places: &places,
            plots: &plots,
            appearance: &appearance,
        };
        let exit = self.deliver(&export, &destinations);
        let told = self.conclude(&problem, &solution, destinations.iter().all(|to| to.path.is_some()));
        messages::remarks(&problem.draft.source, &solution);
        Ok(exit.max(told?).max(solution.status().into()))
    }

    /// Adds what `--verify` measures, and prints the JSON summary that holds it.
    fn conclude(&self, problem: &Problem, solution: &Solution, has_stdout: bool) -> Result<Exit, Error> {
        let is_verified = self.verify && solution.status().is_success();
        let verified = is_verified.then(|| verify(problem, solution, &interrupt::watcher())).transpose();
        let shown = verified.as_ref().ok().and_then(Option::as_ref).map(Presentation::from);
        let exit = match shown {
            shown if self.json => {
                let mut summary = solution.summary();
                summary.extend(shown.map(|shown| ("verify".to_owned(), shown.json)));
                console::print(&format!("{}\n", serde_json::Value::Object(summary)))
            }
            Some(shown) if has_stdout => console::print(&format!("\n{}", shown.text)),
            shown => {
                shown.inspect(|shown| console::tell(&shown.text));
                Exit::Success
            }
        };
        Ok(exit.max(verified.map_or_else(studies::halted, |_| Ok(Exit::Success))?))
    }

    fn deliver(&self, export: &Export, destinations: &[Destination]) -> Exit {
        let Export { view, places, plots, appearance, .. } = *export;
        let solution = view.solution;
        // A run that computed nothing leaves earlier results alone.
        let has_results = !solution.times().is_empty();
        let written = destinations.iter().filter(|_| has_results).map(|destination| export.to(destination));
        let exit = written.fold(Exit::Success, Exit::max);
        if self.json || destinations.iter().any(|destination| destination.path.is_none()) {
            return exit;
        }
        let is_in_a_file = destinations.iter().any(|destination| destination.format.is_still_picture());
        let is_drawn = has_results && !is_in_a_file && (io::stdout().is_terminal() || !self.plot.is_empty());
        let drawn = if is_drawn { draw(view, plots, appearance) } else { Exit::Success };
        exit.max(drawn).max(console::print(&self.summary(solution, places)))
    }

    fn places(&self, problem: &Problem) -> Result<Places, Error> {
        let places = match (&self.points, self.grid) {
            (Some(text), _) => Places::Points(argument("--points", text, |text| points(problem, text))?),
            (None, Some(count)) => Places::Grid(count as usize),
            (None, None) => return Ok(Places::Natural),
        };
        let rows = problem.system.binding.times.len().max(1) * places.count().unwrap_or(0);
        Places::check_count(rows * (2 + Column::all(&problem.system).len()))?;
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

fn draw(view: &View, plots: &Plots, appearance: &Appearance) -> Exit {
    let mut view = view.showing(Column::for_figures(&view.solution.system));
    export::thin_for_screen(&mut view);
    match plots.chart(&view) {
        Ok(chart) => console::print(&(export::drawing(export::dressed(chart, appearance)) + "\n")),
        Err(mistake) => messages::failure(&Error::from(mistake).to_string()),
    }
}
