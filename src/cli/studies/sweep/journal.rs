//! Where a sweep's rows go as they finish, so that an interrupted one loses nothing.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::destination::{Format, cannot_write, lock};
use crate::cli::studies::results::Outlets;
use crate::diagnostic::Diagnostic;
use crate::output::table::{Cell, csv_line, csv_lines, text_line};
use crate::problem::Error;
use crate::study::Halt;

/// Rows are aligned before the widest is known. A number takes at most this much room.
const COLUMN_WIDTH: usize = 12;

pub struct Journal {
    header: Vec<Cell>,
    /// The CSV files, locked.
    files: Vec<(PathBuf, File)>,
    /// The length that an earlier sweep left whole.
    kept: u64,
    screen: Screen,
    bar: ProgressBar,
    is_quiet: bool,
}

/// What standard output gets.
enum Screen {
    Nothing,
    Csv,
    /// Columns of these widths.
    Text(Vec<usize>),
}

impl Journal {
    /// Takes the CSV destinations from the outlets. With none, a reader sees the rows instead.
    /// What the files hold stays until [`Journal::begin`].
    pub fn open(header: &[String], outlets: &mut Outlets) -> Result<Self, Diagnostic> {
        let taken: Vec<_> =
            outlets.destinations.extract_if(.., |destination| destination.format == Format::Csv).collect();
        let screen = if taken.iter().any(|destination| destination.path.is_none()) {
            Screen::Csv
        } else if taken.is_empty() && outlets.is_for_reader {
            Screen::Text(header.iter().map(|name| name.chars().count().max(COLUMN_WIDTH)).collect())
        } else {
            Screen::Nothing
        };
        let open = |path: PathBuf| {
            // A named pipe that was open for reading too would not wait for its reader.
            let mut options = File::options();
            let file = options.read(path.is_file()).write(true).create(true).truncate(false).open(&path);
            let file = file.and_then(|file| lock(&file).map(|()| file));
            file.map_err(|why| cannot_write(&path, why)).map(|file| (path, file))
        };
        Ok(Self {
            header: header.iter().map(|name| name.as_str().into()).collect(),
            files: taken.into_iter().filter_map(|to| to.path).map(open).collect::<Result<_, _>>()?,
            kept: 0,
            screen,
            bar: ProgressBar::hidden(),
            is_quiet: outlets.is_hosted,
        })
    }

    /// Keeps as many bytes of the file as `read` finds good.
    pub fn resume(&mut self, read: impl FnOnce(&Path, &File) -> Result<u64, Halt>) -> Result<(), Halt> {
        let ([(path, file)], Screen::Nothing) = (&self.files[..], &self.screen) else {
            return Err(
                Error::new("`--resume` needs one CSV file as `--out`, and no other CSV output").into()
            );
        };
        if file.metadata().is_ok_and(|file| file.len() > 0) {
            self.kept = read(path, file)?;
        }
        Ok(())
    }

    /// Cuts the files to what is kept and shows the progress, of `count` solves of which `done` are kept.
    pub fn begin(&mut self, count: usize, done: usize) -> io::Result<()> {
        for (_, file) in &mut self.files {
            if file.metadata()?.is_file() {
                file.set_len(self.kept)?;
                file.seek(SeekFrom::End(0))?;
            }
            if self.kept == 0 {
                file.write_all(&csv_line(&self.header)?)?;
            }
        }
        self.show(std::slice::from_ref(&self.header))?;
        if self.is_quiet {
            return Ok(());
        }
        let style =
            ProgressStyle::with_template("{pos}/{len} {wide_bar} {eta} left").map_err(io::Error::other)?;
        self.bar = ProgressBar::new(count as u64).with_style(style).with_position(done as u64);
        self.bar.reset_eta();
        Ok(())
    }

    /// Adds the rows of one solve.
    pub fn append(&mut self, rows: &[Vec<Cell>]) -> io::Result<()> {
        for (_, file) in &mut self.files {
            file.write_all(&csv_lines(rows)?)?;
        }
        self.bar.inc(1);
        self.show(rows)
    }

    fn show(&self, rows: &[Vec<Cell>]) -> io::Result<()> {
        let bytes = match &self.screen {
            Screen::Nothing => return Ok(()),
            Screen::Csv => csv_lines(rows)?,
            Screen::Text(widths) => {
                rows.iter().map(|row| text_line(row, widths)).collect::<String>().into_bytes()
            }
        };
        self.bar.suspend(|| io::stdout().write_all(&bytes))
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
