//! Finds a file's separator and its header, among titles, units and notes.

use std::cmp::Reverse;

use csv::{ReaderBuilder, StringRecord};

use self::Separator::{Blanks, BlanksButInTimes, Byte};
use super::dates::Moment;
use super::numbers::{is_missing, is_number};

/// What stands between two cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    Byte(u8),
    /// Any run of blanks.
    Blanks,
    /// The same, but a date and the clock time after it are one cell.
    BlanksButInTimes,
}

/// In order of preference.
const SEPARATORS: [Separator; 6] =
    [Byte(b'\t'), Byte(b';'), Byte(b','), Byte(b'|'), BlanksButInTimes, Blanks];
/// The layout is judged from this many rows, which is more than any logger's preamble.
const SAMPLE: usize = 1000;

/// A row with something in it.
#[derive(Clone, Debug)]
pub struct Row {
    /// The line of the file that it starts on.
    pub number: usize,
    /// In one text, since a file may have a million rows.
    cells: Box<str>,
}

impl Row {
    /// The unit separator of ASCII.
    const BETWEEN: char = '\x1f';

    fn new<'a>(number: usize, cells: impl Iterator<Item = &'a str>) -> Self {
        let mut text = String::new();
        for cell in cells {
            text.extend(cell.trim().trim_matches('"').trim().split(Self::BETWEEN));
            text.push(Self::BETWEEN);
        }
        text.pop();
        Self { number, cells: text.into() }
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells().nth(column).unwrap_or("")
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.split([Self::BETWEEN])
    }

    /// The cells as names of columns, without the `#` that some programs put first.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.cells().map(|cell| cell.trim_start_matches(['#', ' ']))
    }

    /// The number of cells, up to the last that holds something.
    pub fn width(&self) -> usize {
        self.cells.trim_end_matches(Self::BETWEEN).split_terminator([Self::BETWEEN]).count()
    }

    pub fn value_count(&self) -> usize {
        self.cells().filter(|cell| is_value(cell)).count()
    }

    /// A spreadsheet's `#N/A` or `#DIV/0!` is a cell, and not a comment.
    pub fn is_comment(&self) -> bool {
        let first = self.cell(0);
        first.starts_with('#') && (first.contains(char::is_lowercase) || !first.ends_with(['A', '!', '?']))
    }

    /// A last row that sums up a column is not a measurement.
    pub fn is_summary(&self) -> bool {
        const WORDS: [&str; 7] = ["total", "totals", "sum", "mean", "average", "min", "max"];
        WORDS.iter().any(|word| word.eq_ignore_ascii_case(self.cell(0).trim_end_matches(':')))
    }

    /// Whether each cell surely lies under the right name.
    pub fn fits(&self, header: &Self, separator: Separator) -> bool {
        match separator {
            Blanks | BlanksButInTimes => self.width() == header.width(),
            Byte(_) => self.cells().count() <= header.cells().count() || self.width() <= header.width(),
        }
    }

    fn is_units(&self) -> bool {
        const UNITS: &str =
            "s sec min h hr d m km cm mm um nm K C degC Pa kPa bar kg g mol M mM V mV A mA W J -";
        let is_unit = |cell: &str| {
            cell.starts_with(['(', '['])
                || cell.contains(['/', '°', '%', 'µ'])
                || UNITS.split(' ').any(|unit| unit == cell)
        };
        self.cells().all(|cell| cell.is_empty() || is_unit(cell))
    }
}

pub fn is_value(cell: &str) -> bool {
    is_number(cell) || Moment::read_any(cell).is_some()
}

/// The rows of `text` that hold something.
pub fn rows(text: &str, separator: Separator) -> Box<dyn Iterator<Item = Row> + '_> {
    let filled = |row: &Row| row.width() > 0;
    let Byte(separator) = separator else {
        let row = move |(line, number)| Row::new(number, words(line, separator).iter().map(String::as_str));
        return Box::new(text.lines().zip(1..).map(row).filter(filled));
    };
    let mut reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut cells = StringRecord::new();
    let row = move || {
        reader.read_record(&mut cells).ok().filter(|&is_read| is_read)?;
        // The reader places a record before the empty lines that precede it.
        let position = cells.position()?;
        let ends =
            text.as_bytes()[position.byte() as usize..].iter().take_while(|byte| b"\r\n".contains(byte));
        Some(Row::new(position.line() as usize + ends.filter(|&&byte| byte == b'\n').count(), cells.iter()))
    };
    Box::new(std::iter::from_fn(row).filter(filled))
}

/// Splits at blanks, but keeps together a name and its unit, a time and its `PM`, and what is quoted.
fn words(line: &str, separator: Separator) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    let mut quoted = false;
    for word in line.split_ascii_whitespace() {
        let is_date =
            |last: &str| !is_number(last) && Moment::read_any(last).is_some_and(|at| at.clock.is_none());
        match cells.last_mut() {
            Some(last)
                if quoted
                    || last == "#"
                    || word.starts_with(['(', '['])
                    || last.contains(':')
                        && ["am", "pm"].iter().any(|half| word.eq_ignore_ascii_case(half))
                    || separator == BlanksButInTimes && word.contains(':') && is_date(last) =>
            {
                last.extend([" ", word]);
            }
            _ => cells.push(word.to_owned()),
        }
        quoted ^= word.matches('"').count() % 2 == 1;
    }
    cells
}

/// The columns of `header` that `name` means: as typed, or else without a unit, or else in another case.
pub fn matching_columns(header: &Row, name: &str) -> Vec<usize> {
    let without_unit = |cell| str::split(cell, ['(', '[', '/', ',']).next().unwrap_or(cell).trim_end();
    let (name, lower) = (name.trim(), name.trim().to_lowercase());
    let tests: [&dyn Fn(_) -> bool; 4] = [
        &|cell| cell == name,
        &|cell| without_unit(cell) == name,
        &|cell| str::to_lowercase(cell) == lower,
        &|cell| without_unit(cell).to_lowercase() == lower,
    ];
    let matches = |test: &dyn Fn(_) -> bool| -> Vec<usize> {
        header.names().enumerate().filter(|&(_, cell)| test(cell)).map(|(column, _)| column).collect()
    };
    tests.into_iter().map(matches).find(|found| !found.is_empty()).unwrap_or_default()
}

/// The separator and the header that make most sense of the file. The header should hold the `wanted` names.
pub fn find(text: &str, wanted: &[&str]) -> Option<(Separator, Row)> {
    let declared = text.lines().next().map(|line| line.trim_matches(['"', ' ']).as_bytes());
    let declared = declared.and_then(|line| match line {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..] if separator.is_ascii() => {
            Some(if *separator == b' ' { BlanksButInTimes } else { Byte(*separator) })
        }
        _ => None,
    });
    let is_possible = |separator: &Separator| {
        declared.is_none() && text.as_bytes().contains(if let Byte(byte) = separator { byte } else { &b' ' })
    };
    let judge = |separator| {
        let mut sample: Vec<Row> =
            rows(text, separator).skip(usize::from(declared.is_some())).take(SAMPLE).collect();
        let named = header_by_names(&sample, wanted);
        let header = named.or_else(|| header_by_shape(&sample))?;
        let fitting = sample[header + 1..].iter().filter(|row| row.fits(&sample[header], separator));
        let values: usize = fitting.map(Row::value_count).sum();
        Some((Reverse((named.is_some(), values)), separator, sample.swap_remove(header)))
    };
    let candidates = SEPARATORS.into_iter().filter(is_possible).chain(declared);
    candidates
        .filter_map(judge)
        .min_by_key(|(merit, ..)| *merit)
        .map(|(_, separator, header)| (separator, header))
}

fn header_by_names(rows: &[Row], wanted: &[&str]) -> Option<usize> {
    let has_names = |row: &Row| {
        !wanted.is_empty()
            && row.width() > 1
            && wanted.iter().all(|name| !matching_columns(row, name).is_empty())
    };
    // A title may use the same words, but no data follow it.
    let first = rows.iter().position(has_names)?;
    let labels = rows[first + 1..].iter().take_while(|row| row.value_count() == 0).count();
    (first..=first + labels)
        .rfind(|&index| has_names(&rows[index]) && !rows[index].is_units())
        .or(Some(first))
}

/// The row of names that stands above the longest run of data.
fn header_by_shape(rows: &[Row]) -> Option<usize> {
    let classify = |in_data: &mut bool, row: &Row| {
        // Remarks and rows of gaps belong to whatever they follow.
        if !(row.is_comment() || row.width() == 1 || row.cells().all(is_missing)) {
            *in_data = row.value_count() > 0;
        }
        Some(*in_data)
    };
    let is_data: Vec<bool> = rows.iter().scan(false, classify).collect();
    let runs: Vec<&[bool]> = is_data.chunk_by(|a, b| a == b).collect();
    let longest = (1..runs.len()).filter(|&run| runs[run][0]).max_by_key(|&run| runs[run].len())?;
    let first_data: usize = runs[..longest].iter().map(|run| run.len()).sum();
    let labels = (first_data - runs[longest - 1].len()..first_data).filter(|&index| rows[index].width() > 1);
    let header = labels
        .max_by_key(|&index| (rows[index].width() >= rows[first_data].width(), !rows[index].is_units()))?;
    // A logger that restarts writes its header again.
    rows.iter().position(|row| row.cells().eq(rows[header].cells()))
}
