//! What an earlier sweep left in its CSV file, and whether it was a sweep of this problem.
//!
//! The file does not say what was solved, so some of its solves are made again.

use std::fs::File;
use std::io::{self, BufRead};
use std::ops::Range;
use std::path::Path;

use crate::cli::messages;
use crate::diagnostic::Diagnostic;
use crate::output::studies::SweepTable;
use crate::output::table::{Cell, csv_line};
use crate::study::sweep::Agreement;
use crate::study::{Halt, Watch};

/// Hands `found` the rows of each solve that the file holds whole, and returns their length in bytes.
pub fn read(
    path: &Path,
    file: &File,
    layout: &SweepTable,
    part: Range<usize>,
    watch: Watch,
    mut found: impl FnMut(Vec<Vec<Cell>>),
) -> Result<u64, Halt> {
    let refusal = |why: &dyn std::fmt::Display| {
        Diagnostic::new(format!("cannot resume `{}`: {why}", path.display()))
            .with_help("give the same file and arguments as before, or leave out `--resume` to start again")
    };
    // A solve that failed may do so in any problem, so it is checked only if none succeeded.
    let (mut first, mut last, mut failed) = (None, None, None);
    let length = whole_solves(file, layout, part, |index, line, rows| {
        let witness = match layout.is_success(&rows[0]) {
            true if first.is_none() => &mut first,
            true => &mut last,
            false => &mut failed,
        };
        *witness = Some((index, line, rows.clone()));
        found(rows);
    });
    let length = length.map_err(|why| refusal(&why))?;
    let mut has_other_digits = false;
    for (index, line, rows) in first.or(failed).into_iter().chain(last) {
        let (status, numbers) = layout.findings(&rows);
        match layout.sweep.agreement(index, status, &numbers, watch).ok_or(Halt::Interrupted)? {
            Agreement::Exact => {}
            Agreement::WithinTolerance => has_other_digits = true,
            Agreement::None => {
                let why =
                    format!("line {line} now has other results, so the problem or its settings have changed");
                return Err(refusal(&why).into());
            }
        }
    }
    if has_other_digits {
        messages::warning(&format!(
            "the rows kept in `{}` agree with this sweep within its tolerance but not to the digit, as when \
             another release or machine made them",
            path.display()
        ));
    }
    Ok(length)
}

/// Hands `found` the index, the first line and the rows of each whole solve, and returns the length of the file
/// up to the last. A line without its break was cut short.
fn whole_solves(
    file: &File,
    layout: &SweepTable,
    mut part: Range<usize>,
    mut found: impl FnMut(usize, usize, Vec<Vec<Cell>>),
) -> io::Result<u64> {
    let (mut reader, mut line) = (io::BufReader::new(file), Vec::new());
    let mut read = reader.read_until(b'\n', &mut line)? as u64;
    let header = csv_line(&layout.header.iter().map(|name| name.as_str().into()).collect::<Vec<_>>())?;
    if line.len() < header.len() && header.starts_with(&line) {
        return Ok(0);
    }
    if !line.ends_with(b"\n") || cells(&line)? != layout.header {
        let header = layout.header.join(",");
        return Err(io::Error::other(format!(
            "line 1 is not this sweep's header, `{header}`; rows are added only to a table with those columns, \
             saved with commas as UTF-8"
        )));
    }
    let (mut rows, mut first_line, mut whole) = (Vec::new(), 0, read);
    for number in 2usize.. {
        line.clear();
        read += reader.read_until(b'\n', &mut line)? as u64;
        if !line.ends_with(b"\n") {
            break;
        }
        let cells = cells(&line)?;
        if cells.iter().all(String::is_empty) {
            continue;
        }
        let row = match part.is_empty() {
            true => Err("the sweep ends before it".to_owned()),
            false => layout.read_row(part.start, &cells),
        };
        if rows.is_empty() {
            first_line = number;
        }
        rows.push(
            row.map_err(|why| io::Error::other(format!("line {number} is not from this sweep: {why}")))?,
        );
        if rows.len() == layout.sweep.rows_per_solve() {
            found(part.start, first_line, std::mem::take(&mut rows));
            (part.start, whole) = (part.start + 1, read);
        }
    }
    Ok(whole)
}

fn cells(line: &[u8]) -> io::Result<Vec<String>> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).buffer_capacity(line.len()).from_reader(line);
    let record = reader.byte_records().next().transpose()?.unwrap_or_default();
    Ok(record.iter().map(|cell| String::from_utf8_lossy(cell).trim().to_owned()).collect())
}
