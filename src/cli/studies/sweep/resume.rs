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
use crate::output::table::Cell;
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
    let length = whole_solves(file, layout, part.clone(), |index, rows| {
        let witness = match layout.is_success(&rows[0]) {
            true if first.is_none() => &mut first,
            true => &mut last,
            false => &mut failed,
        };
        *witness = Some((index, rows.clone()));
        found(rows);
    });
    let length = length.map_err(|why| refusal(&why))?;
    let mut has_other_digits = false;
    for (index, rows) in first.or(failed).into_iter().chain(last) {
        let (status, numbers) = layout.findings(&rows);
        match layout.sweep.agreement(index, status, &numbers, watch).ok_or(Halt::Interrupted)? {
            Agreement::Exact => {}
            Agreement::WithinTolerance => has_other_digits = true,
            Agreement::None => {
                let line = 2 + (index - part.start) * rows.len();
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

/// The length of the file up to its last whole solve. A line without its break was cut short.
fn whole_solves(
    file: &File,
    layout: &SweepTable,
    part: Range<usize>,
    mut found: impl FnMut(usize, Vec<Vec<Cell>>),
) -> io::Result<u64> {
    let rows_per_solve = layout.sweep.rows_per_solve();
    let mut reader = io::BufReader::new(file);
    let (mut line, mut rows, mut read, mut whole) = (Vec::new(), Vec::new(), 0, 0);
    for number in 0usize.. {
        line.clear();
        read += reader.read_until(b'\n', &mut line)? as u64;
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
            if rows.len() == rows_per_solve {
                found(index, std::mem::take(&mut rows));
            }
        } else if record != layout.header {
            return Err(foreign());
        }
        if rows.is_empty() {
            whole = read;
        }
    }
    Ok(whole)
}
