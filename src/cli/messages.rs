//! Mistakes, warnings and failures on standard error, with the line of text that each is about.

use std::cell::RefCell;
use std::{fmt, io};

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, Severity,
    SourceCode, SourceSpan, SpanContents,
};

use super::{Exit, console};
use crate::diagnostic::{Diagnostic, Span};
use crate::problem::{Error, Source};
use crate::solution::Solution;

/// A long line is shown for this many characters before the mistake, and this many from its start.
const BEFORE: usize = 50;
const FROM_START: usize = 70;
/// A message that quotes an enormous name or argument is cut here.
const LONGEST_MESSAGE: usize = 600;
const MOST_SHOWN: usize = 60;

thread_local! {
    /// Within [`collect`].
    static SAID: RefCell<Option<Said>> = const { RefCell::new(None) };
}

#[derive(Default)]
pub struct Said {
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
}

/// Keeps the messages that the work gives on this thread, and shows none.
pub fn collect<T>(work: impl FnOnce() -> T) -> (T, Said) {
    SAID.set(Some(Said::default()));
    (work(), SAID.take().unwrap_or_default())
}

impl Error {
    /// The mistakes as the `escarp` command shows them, each with its line of the text, without colour.
    pub fn report(&self) -> String {
        rendered(&self.source, &self.diagnostics, Severity::Error, false).trim_end().to_owned()
    }
}

pub fn mistakes(error: &Error) {
    show(&error.source, &error.diagnostics, Severity::Error);
}

pub fn warnings(source: &Source, warnings: &[Diagnostic]) {
    show(source, warnings, Severity::Warning);
}

pub fn warning(message: &str) {
    warnings(&Source::default(), &[Diagnostic::new(message)]);
}

pub fn failure(message: &str) -> Exit {
    mistakes(&Error::new(message));
    Exit::Failed
}

/// Shows a run's warnings, and why it did not finish.
pub fn remarks(source: &Source, solution: &Solution) {
    warnings(source, solution.doubts.of_run());
    solution.warnings.iter().for_each(|text| warning(text));
    if let Some(message) = solution.message() {
        failure(message);
    }
}

fn show(source: &Source, diagnostics: &[Diagnostic], severity: Severity) {
    SAID.with_borrow_mut(|said| match said {
        _ if diagnostics.is_empty() => {}
        Some(Said { errors, warnings }) => {
            let kept = if severity == Severity::Error { errors } else { warnings };
            kept.extend(diagnostics.iter().map(|diagnostic| diagnostic.message.clone()));
        }
        None => console::tell(&rendered(source, diagnostics, severity, console::has_colour(&io::stderr()))),
    });
}

fn rendered(source: &Source, diagnostics: &[Diagnostic], severity: Severity, has_colour: bool) -> String {
    let mut theme = if has_colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    (theme.characters.error, theme.characters.warning) = ("error:".into(), "warning:".into());
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    let mut text = String::new();
    for diagnostic in diagnostics.iter().take(MOST_SHOWN) {
        let excerpt = diagnostic.span.map(|span| Excerpt::new(source, span));
        let mut report = String::new();
        // Writing to a string cannot fail.
        let _ = handler.render_report(&mut report, &Report { diagnostic, severity, excerpt });
        text += if text.is_empty() { "" } else { "\n" };
        text += report.trim_start();
    }
    if diagnostics.len() > MOST_SHOWN {
        text += &format!("\nand {} more\n", diagnostics.len() - MOST_SHOWN);
    }
    text
}

#[derive(Debug)]
struct Report<'a> {
    diagnostic: &'a Diagnostic,
    severity: Severity,
    excerpt: Option<Excerpt>,
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&clipped(&self.diagnostic.message, LONGEST_MESSAGE))
    }
}

impl std::error::Error for Report<'_> {}

impl miette::Diagnostic for Report<'_> {
    fn severity(&self) -> Option<Severity> {
        Some(self.severity)
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Some(Box::new(clipped(self.diagnostic.help()?, LONGEST_MESSAGE)))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.excerpt.as_ref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new([LabeledSpan::underline(self.excerpt.as_ref()?.marked)].into_iter()))
    }
}

/// The line on which a span starts, cut to a readable length.
#[derive(Debug)]
struct Excerpt {
    name: String,
    text: String,
    marked: SourceSpan,
    /// Of the span's start in the whole text, from 0.
    line: usize,
    column: usize,
}

impl Excerpt {
    fn new(source: &Source, span: Span) -> Self {
        let (before, after) = source.text.split_at(source.text.floor_char_boundary(span.start));
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = clipped(after.lines().next().unwrap_or_default(), FROM_START);
        let kept = match before.char_indices().nth_back(BEFORE) {
            Some((cut, _)) if cut > 0 => format!("…{}", &before[cut..]),
            _ => before.to_owned(),
        };
        Self {
            name: source.name.clone(),
            marked: (kept.len(), after.floor_char_boundary(span.end.saturating_sub(span.start))).into(),
            text: kept + &after + "\n",
            line: source.line_of(span.start) - 1,
            column: before.chars().count(),
        }
    }
}

impl SourceCode for Excerpt {
    fn read_span(
        &self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'_> + '_>, MietteError> {
        let (name, bytes) = (self.name.clone(), self.text.as_bytes());
        Ok(Box::new(MietteSpanContents::new_named(
            name,
            bytes,
            (0, bytes.len()).into(),
            self.line,
            self.column,
            1,
        )))
    }
}

fn clipped(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.to_owned(), |(cut, _)| format!("{}…", &text[..cut]))
}
