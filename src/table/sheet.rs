//! A file of named columns, and the values in each.

use super::MAX_BYTES;
use super::dates::{DAY, Moment, Order, looks_like_iso};
use super::layout::{self, Row, Separator, is_value};
use super::numbers::{Mark, evident_mark, is_missing, is_number, number};
use crate::diagnostic::{Diagnostic, closest, did_you_mean, listed};

/// As many as a spreadsheet holds.
const MAX_ROWS: usize = 1 << 20;
const HALF_A_YEAR: f64 = 183.0 * DAY;

/// Rows are indexed from 0, the first row of data. Cells may be empty, and rows need not be in order.
#[derive(Clone, Debug)]
pub struct Sheet {
    file: String,
    separator: Separator,
    header: Row,
    rows: Vec<Row>,
    /// The rows below the data that sum them up.
    summaries: Vec<Row>,
}

/// One value for each row, or none where nothing was measured.
type Column = Result<Vec<Option<f64>>, Diagnostic>;

impl Sheet {
    /// The `names`, if any are known, help to tell the header from the rows above and below it.
    pub fn read_with(file_name: &str, bytes: &[u8], names: &[&str]) -> Result<Self, Diagnostic> {
        let refusal = |message: &str| Diagnostic::new(format!("{file_name}: {message}"));
        if bytes.len() > MAX_BYTES {
            return Err(refusal(&format!("the file is longer than the limit of {} MB", MAX_BYTES >> 20)));
        }
        let text = crate::text::decode(bytes)
            .map_err(|mistake| Diagnostic { help: mistake.help, ..refusal(&mistake.message) })?;
        if text.lines().nth(MAX_ROWS).is_some() {
            return Err(refusal(&format!("the file has more than the limit of {MAX_ROWS} rows")));
        }
        let (separator, header) = layout::find(&text, names).ok_or_else(|| {
            refusal("found no header with rows of data under it")
                .with_help("the file needs a row that names its two or more columns, such as `hour,temp`")
        })?;
        let is_data =
            |row: &Row| row.number > header.number && !row.is_comment() && !row.cells().eq(header.cells());
        let mut rows: Vec<Row> = layout::rows(&text, separator).filter(is_data).collect();
        // Units stand above the data, and notes below.
        let has_values = |row: &Row| row.value_count() > 0;
        // In a first column of labels, a word such as `max` may be just one more label.
        let has_labels = rows.iter().find(|row| has_values(row)).is_some_and(|row| !is_value(row.cell(0)));
        let is_measured = |row: &Row| has_values(row) && (has_labels || !row.is_summary());
        let mut summaries = rows.split_off(rows.iter().rposition(is_measured).map_or(0, |last| last + 1));
        summaries.retain(has_values);
        rows.drain(..rows.iter().position(has_values).unwrap_or(0));
        let sheet = Self { file: file_name.to_owned(), separator, header, rows, summaries };
        match sheet.rows.iter().position(|row| !row.fits(&sheet.header, separator)) {
            Some(index) => Err(sheet.misfit(index)),
            None => Ok(sheet),
        }
    }

    /// A file of one column, if its first line is just a known name.
    pub fn read_lone(
        file_name: &str,
        bytes: &[u8],
        is_known: impl Fn(&str) -> bool,
    ) -> Option<Result<Self, Diagnostic>> {
        let text = crate::text::decode(bytes).ok().filter(|_| bytes.len() <= MAX_BYTES)?;
        let name = Some(text.lines().next()?.trim().trim_matches('"')).filter(|name| is_known(name))?;
        // A layout takes two columns to find, so the lines are numbered in a second one without a name.
        let numbered = |(k, line): (usize, &str)| {
            if line.trim().is_empty() { "\n".to_owned() } else { format!("{line}\t{k}\n") }
        };
        let rows: String = text.lines().enumerate().skip(1).map(numbered).collect();
        Some(Self::read_with(file_name, format!("{name}\t#\n{rows}").as_bytes(), &[name]))
    }

    fn misfit(&self, index: usize) -> Diagnostic {
        let (found, named) = (self.rows[index].width(), self.header.width());
        let help = match self.separator {
            Separator::Byte(b',') => {
                "if the numbers hold decimal commas or thousands separators, separate the columns with `;`"
            }
            _ => "give every column a name, and every row one cell for each",
        };
        self.mistake(index, format!("this row has {found} cells, but the header names {named} columns"))
            .with_help(help)
    }

    /// Says which rows of numbers are not taken for data, if there are any.
    pub fn omission(&self) -> Option<Diagnostic> {
        let labels = listed(self.summaries.iter().map(|row| row.cell(0)), "and");
        let message = format!("left out as a summary of the rows above: {labels}");
        Some(self.at_row(self.summaries.first()?, message).with_help("delete such rows to end this warning"))
    }

    /// The header's cells, one for each column.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.header.names().take(self.header.width())
    }

    /// The column with this name, whatever its letter case and any unit after it, if there is one.
    pub fn find(&self, name: &str) -> Result<Option<usize>, Diagnostic> {
        match layout::matching_columns(&self.header, name)[..] {
            [] => Ok(None),
            [column] => Ok(Some(column)),
            [first, second, ..] => Err(self
                .at_row(
                    &self.header,
                    format!("columns {} and {} could both be `{name}`", first + 1, second + 1),
                )
                .with_help("give them different names")),
        }
    }

    /// As [`Sheet::find`], for a column that must be there.
    pub fn column(&self, name: &str) -> Result<usize, Diagnostic> {
        self.find(name)?.ok_or_else(|| self.lacks(name))
    }

    /// The mistake of a header in which no column is left for this name.
    pub fn lacks(&self, name: &str) -> Diagnostic {
        let near = closest(name, self.names()).filter(|near| !near.eq_ignore_ascii_case(name));
        let named = self.names().filter(|name| !name.is_empty());
        let columns = || format!("its columns are `{}`", named.collect::<Vec<_>>().join("`, `"));
        self.at_row(&self.header, format!("the header has no column `{name}`"))
            .with_help(near.map_or_else(columns, did_you_mean))
    }

    /// The line of the file that holds a row.
    pub fn row_number(&self, index: usize) -> usize {
        self.rows[index].number
    }

    /// A message that names the file and the row.
    pub fn mistake(&self, index: usize, message: String) -> Diagnostic {
        self.at_row(&self.rows[index], message)
    }

    fn at_row(&self, row: &Row, message: String) -> Diagnostic {
        Diagnostic::new(format!("{}:{}: {message}", self.file, row.number))
    }

    /// The cells of a column that hold something, with their rows.
    fn filled(&self, column: usize) -> impl Iterator<Item = (usize, &str)> {
        self.rows.iter().map(move |row| row.cell(column)).enumerate().filter(|(_, cell)| !is_missing(cell))
    }

    fn bad_cell(&self, index: usize, column: usize, fault: &str) -> Diagnostic {
        let (cell, name) = (self.rows[index].cell(column), self.header.cell(column));
        self.mistake(index, format!("in this row, `{cell}` under `{name}` {fault}"))
    }

    pub fn numbers(&self, column: usize) -> Column {
        let mark = self.decimal_mark(column)?;
        let mut values = vec![None; self.rows.len()];
        for (index, cell) in self.filled(column) {
            values[index] = Some(number(cell, mark).ok_or_else(|| match is_number(cell) {
                true => self.bad_cell(index, column, "has a different decimal mark from the rows above"),
                false => self.bad_cell(index, column, "is not a number"),
            })?);
        }
        Ok(values)
    }

    /// Only a number such as `1,234` leaves doubt. Its own column settles that, or else the others.
    fn decimal_mark(&self, column: usize) -> Result<Mark, Diagnostic> {
        let evidence = |column| self.filled(column).find_map(|(_, cell)| evident_mark(cell));
        if let Some(mark) = evidence(column) {
            return Ok(mark);
        }
        let Some((index, cell)) =
            self.filled(column).find(|(_, cell)| cell.contains(['.', ',']) && is_number(cell))
        else {
            return Ok(Mark::Point);
        };
        let others: Vec<Mark> = (0..self.header.width()).filter_map(evidence).collect();
        match (&others[..], cell.contains(','), self.separator == Separator::Byte(b';')) {
            ([first, rest @ ..], ..) if rest.iter().all(|mark| mark == first) => Ok(*first),
            // Spreadsheets turn to semicolons where the comma is the decimal mark.
            ([], true, true) => Ok(Mark::Comma),
            (_, false, false) => Ok(Mark::Point),
            _ => Err(self
                .bad_cell(
                    index,
                    column,
                    "is ambiguous: its mark may be a decimal one or a thousands separator",
                )
                .with_help(
                    "save the numbers without thousands separators, or with other than three decimals",
                )),
        }
    }

    /// As [`Sheet::numbers`], but dates and clock times become seconds from the first row.
    pub fn times(&self, column: usize) -> Column {
        // `20240131` is a number too, so it takes the whole column to make it a date.
        let is_moment = |(_, cell): (usize, &str)| Moment::read_any(cell).is_some();
        match self.filled(column).next() {
            Some(first)
                if is_moment(first) && (!is_number(first.1) || self.filled(column).all(is_moment)) => {}
            _ => return self.numbers(column),
        }
        let readings = Order::ALL.map(|order| self.seconds(column, order));
        let mut possible: Vec<_> = Order::ALL
            .into_iter()
            .zip(&readings)
            .filter_map(|(order, times)| Some((order, times.as_ref().ok()?)))
            .collect();
        // A year of two digits seldom comes first, so it is no rival if it makes years of what may be days.
        let least = possible.iter().map(|(_, times)| duration(times)).fold(f64::INFINITY, f64::min);
        let columns = [Some(column), self.partner(column)].into_iter().flatten();
        if !columns.filter_map(|column| self.filled(column).next()).any(|(_, cell)| looks_like_iso(cell)) {
            possible.retain(|(order, times)| *order != Order::Year || duration(times) < least + HALF_A_YEAR);
        }
        if possible.iter().any(|(_, times)| times.iter().flatten().is_sorted()) {
            possible.retain(|(_, times)| times.iter().flatten().is_sorted());
        }
        let Some(&(order, times)) = possible.first() else {
            let index = readings.iter().filter_map(|reading| reading.as_ref().err()).max().unwrap_or(&0);
            return Err(self.bad_cell(*index, column, "is not a date or a time like those above it"));
        };
        let differs = |&(rival, other): &(Order, &Vec<Option<f64>>)| {
            Some((rival, other.iter().zip(times).position(|(a, b)| a != b)?))
        };
        let Some((rival, index)) = possible.iter().find_map(differs) else { return Ok(times.clone()) };
        let [one, other] = [order, rival].map(Order::name);
        let fault = format!("is ambiguous: no date here shows whether the {one} or the {other} is first");
        Err(self
            .bad_cell(index, column, &fault)
            .with_help("write the dates with the whole year first, as in 2024-03-01"))
    }

    /// Seconds from the first row, or the first row that cannot be read in this order.
    fn seconds(&self, column: usize, order: Order) -> Result<Vec<Option<f64>>, usize> {
        let partner = self.partner(column);
        let mut times = vec![None; self.rows.len()];
        let (mut start, mut previous, mut midnights) = (None, 0.0, 0.0);
        for (index, cell) in self.filled(column) {
            let mut moment = Moment::read(cell, order).ok_or(index)?;
            if let Some(partner) = partner {
                let rest = Moment::read(self.rows[index].cell(partner), order).ok_or(index)?;
                moment = Moment { day: moment.day.or(rest.day), clock: moment.clock.or(rest.clock) };
            }
            let start = *start.get_or_insert(moment);
            if moment.day.is_some() != start.day.is_some() {
                return Err(index);
            }
            let elapsed = moment.seconds_since(start);
            // A clock that falls back by half a day or more has passed midnight.
            if moment.day.is_none() && previous - elapsed >= DAY / 2.0 {
                midnights += 1.0;
            }
            previous = elapsed;
            times[index] = Some(elapsed + midnights * DAY);
        }
        Ok(times)
    }

    /// Loggers often put the date in one column and the time in the next.
    fn partner(&self, column: usize) -> Option<usize> {
        let (index, _) = self.filled(column).next()?;
        let parts = |column| {
            let cell = Some(self.rows[index].cell(column)).filter(|cell| !is_number(cell))?;
            Moment::read_any(cell).map(|moment| (moment.day.is_some(), moment.clock.is_some()))
        };
        let (day, clock) = parts(column)?;
        [column.wrapping_sub(1), column + 1].into_iter().find(|&next| parts(next) == Some((!day, !clock)))
    }
}

/// From the earliest to the latest.
fn duration(times: &[Option<f64>]) -> f64 {
    let [earliest, latest] = [f64::min, f64::max].map(|pick| times.iter().flatten().copied().fold(0.0, pick));
    latest - earliest
}
