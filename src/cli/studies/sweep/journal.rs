//! Where a sweep's rows go as they finish, so that an interrupted one loses nothing.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::destination::Format;
use crate::cli::studies::results::Outlets;
use crate::diagnostic::Diagnostic;
use crate::output::studies::SweepTable;
use crate::output::table::{Cell, csv_line, text_line};
use crate::problem::Error;

/// Rows are aligned before the widest is known. A number takes at most this much room.
const COLUMN_WIDTH: usize = 12;

pub struct Journal {
    header: Vec<Cell>,
    /// The CSV files, each with the length that an earlier sweep left whole.
    paths: Vec<(PathBuf, u64)>,
    files: Vec<File>,
    screen: Screen,
    bar: ProgressBar,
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
    pub fn new(header: &[String], outlets: &mut Outlets) -> Self {
        let taken: Vec<_> =
            outlets.destinations.extract_if(.., |destination| destination.format == Format::Csv).collect();
        let screen = if taken.iter().any(|destination| destination.path.is_none()) {
            Screen::Csv
        } else if taken.is_empty() && outlets.is_for_reader {
            Screen::Text(header.iter().map(|name| name.chars().count().max(COLUMN_WIDTH)).collect())
        } else {
            Screen::Nothing
        };
        Self {
            header: header.iter().map(|name| name.as_str().into()).collect(),
            paths: taken.into_iter().filter_map(|destination| Some((destination.path?, 0))).collect(),
            files: Vec::new(),
            screen,
            bar: ProgressBar::hidden(),
        }
    }

    /// Hands `found` the rows of each solve that the file holds whole, if they are this sweep's.
    pub fn resume(
        &mut self,
        layout: &SweepTable,
        part: Range<usize>,
        rows_per_solve: usize,
        found: impl FnMut(Vec<Vec<Cell>>),
    ) -> Result<(), Error> {
        let ([(path, length)], Screen::Nothing) = (&mut self.paths[..], &self.screen) else {
            return Err(Error::new("`--resume` needs one CSV file as `--out`, and no other CSV output"));
        };
        *length = match whole_solves(path, layout, part, rows_per_solve, found) {
            Err(why) if why.kind() == io::ErrorKind::NotFound => 0,
            length => length.map_err(|why| {
                Diagnostic::new(format!("cannot resume `{}`: {why}", path.display()))
                    .with_help("give the same arguments as before, or leave out `--resume` to start again")
            })?,
        };
        Ok(())
    }

    /// Opens the files and shows the progress, of `count` solves of which `done` are in the file.
    pub fn begin(&mut self, count: usize, done: usize) -> io::Result<()> {
        for (path, length) in &self.paths {
            let mut file = File::options().create(true).write(true).truncate(*length == 0).open(path)?;
            if *length == 0 {
                file.write_all(&csv_line(&self.header)?)?;
            } else {
                file.set_len(*length)?;
                file.seek(SeekFrom::End(0))?;
            }
            self.files.push(file);
        }
        self.show(std::slice::from_ref(&self.header))?;
        let style =
            ProgressStyle::with_template("{pos}/{len} {wide_bar} {eta} left").map_err(io::Error::other)?;
        self.bar = ProgressBar::new(count as u64).with_style(style).with_position(done as u64);
        self.bar.reset_eta();
        Ok(())
    }

    /// Adds the rows of one solve.
    pub fn append(&mut self, rows: &[Vec<Cell>]) -> io::Result<()> {
        for file in &mut self.files {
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

fn csv_lines(rows: &[Vec<Cell>]) -> io::Result<Vec<u8>> {
    Ok(rows.iter().map(|row| csv_line(row)).collect::<io::Result<Vec<_>>>()?.concat())
}

/// The length of the file up to its last whole solve. A line without its break was cut short.
fn whole_solves(
    path: &Path,
    layout: &SweepTable,
    part: Range<usize>,
    rows_per_solve: usize,
    mut found: impl FnMut(Vec<Vec<Cell>>),
) -> io::Result<u64> {
    let mut reader = io::BufReader::new(File::open(path)?);
    let (mut line, mut rows, mut read, mut whole) = (Vec::new(), Vec::new(), 0, 0);
    for number in 0usize.. {
        line.clear();
        read += io::BufRead::read_until(&mut reader, b'\n', &mut line)? as u64;
        if !line.ends_with(b"\n") {
            break;
        }
        let mut cells =
            csv::ReaderBuilder::new().has_headers(false).buffer_capacity(line.len()).from_reader(&line[..]);
        let record = cells.records().next().transpose()?.unwrap_or_default();
        let foreign = || io::Error::other(format!("line {} is not from this sweep", number + 1));
        if let Some(row) = number.checked_sub(1) {
            let index = part.clone().nth(row / rows_per_solve).ok_or_else(foreign)?;
            rows.push(layout.read_row(index, &record).ok_or_else(foreign)?);
        } else if record != layout.header {
            return Err(foreign());
        }
        if rows.len() == rows_per_solve {
            found(std::mem::take(&mut rows));
        }
        if rows.is_empty() {
            whole = read;
        }
    }
    Ok(whole)
}
