//! The studies for another program. It gives the words of a command, and gets what the command would have shown.

use std::ops::ControlFlow;
use std::path::Path;

use clap::Parser;
use clap::error::ErrorKind;

use super::Subject;
use crate::api::Figure;
use crate::cli::{Exit, hosted_figure, messages};
use crate::diagnostic::Diagnostic;
use crate::output::chart::{Appearance, Chart};
use crate::output::figures::chosen_panels;
use crate::output::studies::Presentation;
use crate::problem::{Error, Problem};
use crate::solution::Status;
use crate::study::Watch;
use crate::text::items;

/// A study's command without its file.
#[derive(Parser)]
#[command(no_binary_name = true, bin_name = "")]
pub struct Line {
    #[command(subcommand)]
    pub study: super::Study<NoFile>,
}

#[derive(clap::Args)]
pub struct NoFile;

impl Line {
    /// The inner error is the help that the words ask for.
    pub fn read<'w>(words: impl IntoIterator<Item = &'w str>) -> Result<Result<Self, String>, Diagnostic> {
        match Self::try_parse_from(words) {
            Ok(line) => Ok(Ok(line)),
            Err(help) if help.kind() == ErrorKind::DisplayHelp => Ok(Err(help.to_string())),
            Err(mistake) => {
                let text = mistake.to_string();
                let cause = text.trim_start_matches("error:").split("\n\n").next().unwrap_or_default();
                Err(Diagnostic::new(cause.split_whitespace().collect::<Vec<_>>().join(" ")))
            }
        }
    }
}

/// What stands in for the process's signals and files.
#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub watch: Watch<'a>,
    pub given: &'a dyn Fn(&Path) -> Option<Vec<u8>>,
}

/// What a study found. See [`Problem::study`].
pub struct Study {
    problem: Problem,
    status: Status,
    said: messages::Said,
    shown: Option<Presentation>,
}

impl Problem {
    /// Performs any study of the `escarp` command. `words` are its name and its options, without the file.
    ///
    /// Nothing is printed or written. A file for which `given` has bytes is not read. `watch` is called after each
    /// step of each solve, from any thread; if it breaks, the study holds the rows so far.
    ///
    /// ```
    /// let text = "param a = 1; x in [0, 1]; u_xx = 0; u(0) = 0; u(1) = a; report mean = integral(u)";
    /// let go_on = || std::ops::ControlFlow::Continue(());
    /// let study = escarp::Problem::parse(text)?.study(&["sweep", "--vary=a=1,3"], |_| None, go_on)?;
    /// let json: serde_json::Value = serde_json::from_str(&study.json().unwrap()).unwrap();
    /// assert!((json["rows"][1]["mean"].as_f64().unwrap() - 1.5).abs() < 1e-9);
    /// # Ok::<(), escarp::Error>(())
    /// ```
    pub fn study(
        &self,
        words: &[impl AsRef<str>],
        given: impl Fn(&str) -> Option<Vec<u8>>,
        watch: impl Fn() -> ControlFlow<()> + Sync,
    ) -> Result<Study, Error> {
        let line = Line::read(words.iter().map(AsRef::as_ref))?.map_err(Error::new)?;
        let draft = self.draft.rewritten(self.text())?;
        let host = Some(Host { watch: &watch, given: &|path| given(path.to_str()?) });
        let (delivery, said) =
            messages::collect(|| line.study.execute_on(|NoFile| Ok(Subject { draft, host })));
        let delivery = delivery?;
        let status = match delivery.exit {
            Exit::Success => Status::Done,
            Exit::Interrupted => Status::Interrupted,
            Exit::Failed | Exit::Mistake => Status::Failed,
        };
        Ok(Study { problem: self.clone(), status, said, shown: delivery.kept })
    }
}

impl Study {
    /// It has failed where the command would exit with 1, and may still have rows.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Why it failed or ended early.
    pub fn message(&self) -> Option<String> {
        Some(self.said.errors.join("; ")).filter(|message| !message.is_empty())
    }

    /// Every reason to doubt the results.
    pub fn warnings(&self) -> &[String] {
        &self.said.warnings
    }

    /// What `--json` prints, if there are any results. The table is under `rows`.
    pub fn json(&self) -> Option<String> {
        self.shown.as_ref().map(|shown| shown.json.to_string())
    }

    /// The names of the table's columns.
    pub fn columns(&self) -> &[String] {
        self.shown.as_ref().map_or(&[], |shown| &shown.table.header)
    }

    /// What the command prints at its end.
    pub fn text(&self) -> &str {
        self.shown.as_ref().map_or("", |shown| &shown.text)
    }

    /// What the command draws with these values of `--plot`.
    pub fn figure(&self, plots: &[impl AsRef<str>]) -> Result<Figure, Error> {
        self.figure_with(plots, &[])
    }

    /// The same with options of the command, such as `("log", "x")`. One that would change nothing is a mistake.
    pub fn figure_with(
        &self,
        plots: &[impl AsRef<str>],
        options: &[(String, String)],
    ) -> Result<Figure, Error> {
        let appearance =
            Appearance { labels: None, ..hosted_figure::appearance(&self.problem, options, &[])? };
        let shown = self.shown.as_ref().filter(|shown| shown.has_picture());
        let chart = &shown.ok_or_else(|| Error::new("this study has nothing to plot"))?.chart;
        let chosen = Chart::new(chosen_panels(chart, &items(plots))?);
        Figure::dressed(Chart { labels: chart.labels.clone(), ..chosen }, &appearance)
    }
}
