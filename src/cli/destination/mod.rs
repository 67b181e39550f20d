//! Where results go. A file is checked before the work, and is then written whole or not at all.

mod file;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use file::{lock, probe, replace};

use super::{Exit, console, interrupt, messages};
use crate::diagnostic::{Diagnostic, alternatives};
use crate::problem::{Draft, Error};
use file::{is_same, real};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Json,
    Npz,
    Svg,
    Pdf,
    Png,
    Gif,
    Html,
    State,
}

impl Format {
    pub fn is_still_picture(self) -> bool {
        matches!(self, Self::Svg | Self::Pdf | Self::Png)
    }

    pub fn shows_motion(self) -> bool {
        matches!(self, Self::Gif | Self::Html)
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Json => "json",
            Self::Npz => "npz",
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
            Self::Gif => "gif",
            Self::Html => "html",
            Self::State => "state",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Destination {
    /// None for standard output.
    pub path: Option<PathBuf>,
    pub format: Format,
}

/// The files that a problem reads, which no result may replace.
pub fn inputs(draft: &Draft) -> Vec<PathBuf> {
    let tables = draft.tables.iter().map(|table| draft.source.beside(table));
    draft.source.path.iter().cloned().chain(tables).collect()
}

pub fn cannot_write(path: &Path, why: impl Display) -> Diagnostic {
    Diagnostic::new(format!("cannot write `{}`: {why}", path.display()))
}

impl Destination {
    /// Checks every `--out`. `json` says that standard output is taken by `--json`.
    pub fn claim_all(
        paths: &[PathBuf],
        formats: &[Format],
        inputs: &[PathBuf],
        json: bool,
    ) -> Result<Vec<Self>, Error> {
        if json && paths.iter().any(|path| path == "-") {
            return Err(Error::new("`--json` and `--out -` both need standard output"));
        }
        let fresh = paths
            .iter()
            .enumerate()
            .filter(|&(k, path)| !paths[..k].iter().any(|earlier| is_same(earlier, path)));
        fresh.map(|(_, path)| Self::claim(path, formats, inputs)).collect()
    }

    /// Checks that `path`, or `-`, can be written in one of `formats`, and is none of the `inputs`.
    pub fn claim(path: &Path, formats: &[Format], inputs: &[PathBuf]) -> Result<Self, Error> {
        if path == "-" {
            return Ok(Self { path: None, format: Format::Csv });
        }
        if inputs.iter().any(|input| is_same(input, path)) {
            return Err(cannot_write(path, "it is an input of this run").into());
        }
        let extension = path.extension().unwrap_or_default();
        let Some(&format) = formats.iter().find(|format| extension.eq_ignore_ascii_case(format.extension()))
        else {
            let known = alternatives(formats.iter().map(|format| format!(".{}", format.extension())));
            return Err(cannot_write(path, "the format is not known")
                .with_help(format!("end the name in {known}"))
                .into());
        };
        probe(&real(path)).map_err(|why| cannot_write(path, why))?;
        Ok(Self { path: Some(path.to_owned()), format })
    }

    /// Writes, and reports any failure.
    pub fn write(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Exit {
        let contents = |out: &mut dyn Write| interrupt::during_write(out, contents);
        let exit = match &self.path {
            None => console::print_with(contents),
            Some(path) => replace(path, contents)
                .map_or_else(|why| messages::failure(cannot_write(path, why).message()), |()| Exit::Success),
        };
        if exit != Exit::Success && interrupt::is_pressed() { Exit::Interrupted } else { exit }
    }
}
