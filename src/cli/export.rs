//! A run as a file of any format, or as a plot on the terminal.

use std::io::{self, Write};

use super::destination::{Destination, Format};
use super::{Exit, console, messages};
use crate::output::chart::{Appearance, Chart, write_gif};
use crate::output::figures::{Plots, View, evenly};
use crate::output::{csv, json, npz, page};
use crate::problem::Problem;
use crate::solution::Places;
use crate::system::SavedState;

pub const FORMATS: &[Format] = &[
    Format::Csv,
    Format::Json,
    Format::Npz,
    Format::Svg,
    Format::Pdf,
    Format::Png,
    Format::Gif,
    Format::Html,
    Format::State,
];

/// Five seconds of a GIF.
const GIF_FRAMES: usize = 101;

/// What a terminal can show without the curves merging, or the first panel scrolling far away.
const MOST_TIMES_ON_SCREEN: usize = 6;
const MOST_PANELS_ON_SCREEN: usize = 4;
/// In fewer columns, the labels would leave no room for the curves.
const NARROWEST_SCREEN: usize = 30;

/// Everything that some format needs.
pub struct Export<'a> {
    pub view: &'a View<'a>,
    pub problem: &'a Problem,
    pub places: &'a Places,
    /// What a still picture shows.
    pub plots: &'a Plots,
    pub appearance: &'a Appearance,
}

impl Export<'_> {
    pub fn to(&self, destination: &Destination) -> Exit {
        destination.write(|out| self.write(destination.format, out))
    }

    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let solution = self.view.solution;
        match format {
            Format::Csv => csv::write(solution, self.places, out),
            Format::Json => json::write(solution, self.places, out),
            Format::Npz => npz::write(solution, self.places, out),
            Format::Svg | Format::Pdf | Format::Png => {
                let chart =
                    self.plots.chart(self.view).map_err(|mistake| io::Error::other(mistake.message))?;
                picture(&dressed(chart, self.appearance), format, out)
            }
            Format::Gif => write_gif(self.view.animation(GIF_FRAMES, self.appearance).into_iter(), out),
            Format::State => {
                let state = SavedState::at_end_of(solution)
                    .ok_or_else(|| io::Error::other("nothing was computed"))?;
                writeln!(out, "{}", state.to_json())
            }
            Format::Html => out.write_all(page::html(self.problem, solution).as_bytes()),
        }
    }
}

/// The chart as it was asked to look, with a warning if that hides something.
pub fn dressed(chart: Chart, appearance: &Appearance) -> Chart {
    if let Err(idle) = appearance.check(&chart) {
        messages::warning(&idle.message);
    }
    let chart = appearance.apply(chart);
    if chart.hides_negative_values() {
        messages::warning("negative values are left out of a logarithmic axis");
    }
    chart
}

/// Writes a chart in a format of still pictures.
pub fn picture(chart: &Chart, format: Format, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&match format {
        Format::Png => chart.png()?,
        Format::Pdf => chart.pdf()?,
        _ => chart.svg().into_bytes(),
    })
}

/// Keeps as many of the view's times as a terminal can tell apart.
pub fn thin_for_screen(view: &mut View) {
    view.snapshots = evenly(&view.snapshots, MOST_TIMES_ON_SCREEN).copied().collect();
}

/// A chart as text for standard output.
pub fn drawing(mut chart: Chart) -> String {
    let screen = console::screen();
    if screen.columns < NARROWEST_SCREEN {
        return "(too narrow to plot)\n".to_owned();
    }
    let left_out = chart.panels.len().saturating_sub(MOST_PANELS_ON_SCREEN);
    chart.panels.truncate(MOST_PANELS_ON_SCREEN);
    match left_out {
        0 => chart.text(screen),
        _ => format!("{}(an .svg or .png file has {left_out} more)\n", chart.text(screen)),
    }
}
