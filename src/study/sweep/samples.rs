//! Combinations of params from the rows of a table.

use super::Axes;
use crate::diagnostic::Diagnostic;
use crate::problem::Draft;
use crate::table::Sheet;
use crate::text::decode;

/// Each column's param, with its values. A column without a name, such as an index, is left out.
pub fn read_samples(file_name: &str, bytes: &[u8], draft: &Draft) -> Result<Axes, Diagnostic> {
    let text = decode(bytes).unwrap_or_default();
    // A sheet has at least two columns, so the lines of a lone one are numbered.
    let lone = text
        .lines()
        .next()
        .map(|line| line.trim().trim_matches('"'))
        .filter(|name| draft.param(name).is_ok());
    let sheet = match lone {
        Some(name) => {
            let rows = text.lines().enumerate().skip(1).filter(|row| !row.1.trim().is_empty());
            let rows: String = rows.map(|(k, line)| format!("{line}\t{k}\n")).collect();
            Sheet::read_with(file_name, format!("{name}\t#\n{rows}").as_bytes(), &[name])?
        }
        None => Sheet::read_with(file_name, bytes, &[])?,
    };
    let columns = sheet.names().enumerate().take(if lone.is_some() { 1 } else { usize::MAX });
    let axis = |(column, name): (usize, &str)| {
        let placed = |why: Diagnostic| Diagnostic { message: format!("{file_name}: {}", why.message), ..why };
        draft.param(name).map_err(placed)?;
        let cells = sheet.numbers(column)?.into_iter().enumerate();
        let values = cells.map(|(row, cell)| {
            cell.ok_or_else(|| sheet.mistake(row, format!("this row has no value for `{name}`")))
        });
        Ok((name.to_owned(), values.collect::<Result<Vec<_>, _>>()?))
    };
    let axes =
        columns.filter(|column| !column.1.is_empty()).map(axis).collect::<Result<Axes, Diagnostic>>()?;
    match axes.first() {
        Some((_, values)) if !values.is_empty() => Ok(axes),
        _ => Err(Diagnostic::new(format!("{file_name}: there are no samples"))
            .with_help("name the params in the first row, and give one combination in each row below")),
    }
}
