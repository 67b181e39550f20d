//! Measured data, from the bytes of a CSV file to an interpolant.

mod dates;
mod interpolant;
mod layout;
mod numbers;
mod sheet;
#[cfg(test)]
mod tests;
mod thinning;

pub use interpolant::Interpolant;
pub use sheet::Sheet;
pub use thinning::Thinning;

use crate::diagnostic::Diagnostic;
use interpolant::Origin;

/// The longest data file, in bytes.
pub const MAX_BYTES: usize = 32 << 20;

/// Reads two columns as a function: straight lines, or a monotone cubic if `smooth`.
pub fn load(
    file_name: &str,
    bytes: &[u8],
    x_column: &str,
    y_column: &str,
    smooth: bool,
) -> Result<Interpolant, Diagnostic> {
    let sheet = Sheet::read_with(file_name, bytes, &[x_column, y_column])?;
    let [x_index, y_index] = [sheet.column(x_column)?, sheet.column(y_column)?];
    // Letter case is forgiven, but a column `T` cannot be `t` as well.
    if x_index == y_index && x_column != y_column {
        let is_x = sheet.names().nth(x_index).is_some_and(|name| name.starts_with(x_column));
        return Err(sheet.lacks(if is_x { y_column } else { x_column }));
    }
    let (xs, ys) = (sheet.times(x_index)?, sheet.numbers(y_index)?);
    let (mut knots, mut values, mut rows) = (Vec::new(), Vec::new(), Vec::new());
    for (index, point) in xs.into_iter().zip(ys).enumerate() {
        let (x, y) = match point {
            (Some(x), Some(y)) => (x, y),
            (None, None) => continue,
            (x, _) => {
                let column = if x.is_none() { x_column } else { y_column };
                let gap = sheet.mistake(index, format!("this row has a gap: no value for `{column}`"));
                return Err(gap.with_help("fill it in, or delete the row to interpolate across it"));
            }
        };
        if let Some((&previous, row)) = knots.last().zip(rows.last()).filter(|&(&previous, _)| x <= previous)
        {
            let fault =
                if x == previous { "repeats that of" } else { "is out of order: it comes before that of" };
            let disorder = sheet.mistake(index, format!("this row's `{x_column}` {fault} row {row}"));
            return Err(disorder.with_help(format!("`{x_column}` must increase from each row to the next")));
        }
        knots.push(x);
        values.push(y);
        rows.push(sheet.row_number(index));
    }
    let [first, .., last] = rows[..] else {
        return Err(Diagnostic::new(format!("{file_name}: a table needs at least two rows of data")));
    };
    let build = if smooth { Interpolant::monotone } else { Interpolant::linear };
    let columns = [x_column, y_column].map(str::to_owned);
    let origin = Origin {
        file: file_name.to_owned(),
        columns,
        smooth,
        rows: [first, last],
        omission: sheet.omission(),
    };
    Some(build(knots, &values).read_from(origin)).filter(Interpolant::is_finite).ok_or_else(|| {
        Diagnostic::new(format!("{file_name}: the data are too large or too steep to interpolate"))
    })
}
