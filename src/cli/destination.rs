//! Where results go. A file is checked before the work, and is then written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::{Exit, console, interrupt, messages};
use crate::diagnostic::{Diagnostic, alternatives};
use crate::problem::{Draft, Error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Json,
    Npz,
    Svg,
    Png,
    Gif,
    Html,
}

impl Format {
    fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Json => "json",
            Self::Npz => "npz",
            Self::Svg => "svg",
            Self::Png => "png",
            Self::Gif => "gif",
            Self::Html => "html",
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
        let fresh = paths.iter().enumerate().filter(|&(k, path)| !paths[..k].contains(path));
        fresh.map(|(_, path)| Self::claim(path, formats, inputs)).collect()
    }

    /// Checks that `path`, or `-`, can be written in one of `formats`, and is none of the `inputs`.
    pub fn claim(path: &Path, formats: &[Format], inputs: &[PathBuf]) -> Result<Self, Error> {
        if path == "-" {
            return Ok(Self { path: None, format: Format::Csv });
        }
        let refusal = |why: &dyn std::fmt::Display| {
            Diagnostic::new(format!("cannot write `{}`: {why}", path.display()))
        };
        let target = real(path);
        if inputs.iter().any(|input| real(input) == target) {
            return Err(refusal(&"it is an input of this run").into());
        }
        let extension = path.extension().unwrap_or_default();
        let Some(&format) = formats.iter().find(|format| extension.eq_ignore_ascii_case(format.extension()))
        else {
            let known = alternatives(formats.iter().map(|format| format!(".{}", format.extension())));
            return Err(refusal(&"the format is not known")
                .with_help(format!("end the name in {known}"))
                .into());
        };
        probe(&target).map_err(|why| refusal(&why))?;
        Ok(Self { path: Some(path.to_owned()), format })
    }

    /// Writes, and reports any failure.
    pub fn write(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Exit {
        let contents = |out: &mut dyn Write| interrupt::during_write(out, contents);
        let exit = match &self.path {
            None => console::print_with(contents),
            Some(path) => replace(path, contents).map_or_else(
                |why| messages::failure(&format!("cannot write `{}`: {why}", path.display())),
                |()| Exit::Success,
            ),
        };
        if exit != Exit::Success && interrupt::is_pressed() { Exit::Interrupted } else { exit }
    }
}

/// Writes beside the file and then renames, so that a failure leaves what was there.
pub fn replace(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let target = real(path);
    let fill = |file: File| {
        let mut out = BufWriter::new(file);
        contents(&mut out).and_then(|()| out.flush())
    };
    let old = fs::metadata(&target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A named pipe or a device must stay what it is.
        return fill(File::create(&target)?);
    }
    let (scratch, file) = create_beside(&target)?;
    let written = old
        .map_or(Ok(()), |old| file.set_permissions(old.permissions()))
        .and_then(|()| fill(file))
        .and_then(|()| fs::rename(&scratch, &target));
    written.inspect_err(|_| drop(fs::remove_file(&scratch)))
}

/// Finds out, and changes nothing, whether [`replace`] can write there.
pub fn probe(target: &Path) -> io::Result<()> {
    match fs::metadata(target) {
        Ok(old) if old.is_dir() => return Err(io::Error::other("it is a folder")),
        Ok(old) if !old.is_file() => return Ok(()),
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        Ok(_) => drop(File::options().append(true).open(target)?),
        Err(why) if why.kind() != io::ErrorKind::NotFound => return Err(why),
        Err(_) => {}
    }
    match create_beside(target) {
        Ok((scratch, _)) => fs::remove_file(scratch),
        Err(why) if why.kind() == io::ErrorKind::NotFound => {
            Err(io::Error::other("its folder does not exist"))
        }
        Err(why) => Err(why),
    }
}

fn create_beside(target: &Path) -> io::Result<(PathBuf, File)> {
    // Processes on other machines may share the folder, so the number of this one is not enough.
    for attempt in 0.. {
        let scratch = target.with_file_name(format!(".escarp-{}-{attempt}.part", std::process::id()));
        match File::create_new(&scratch) {
            Err(why) if why.kind() == io::ErrorKind::AlreadyExists => {}
            file => return Ok((scratch, file?)),
        }
    }
    Err(io::ErrorKind::AlreadyExists.into())
}

/// The path with its links followed, if it exists.
fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
