//! Combinations of params from the rows of a table.

use super::Axes;
use crate::diagnostic::Diagnostic;
use crate::problem::Draft;
use crate::table::Sheet;

/// Each column's param, with its values. A column without a name, such as an index, is left out.
pub fn read_samples(file_name: &str, bytes: &[u8], draft: &Draft) -> Result<Axes, Diagnostic> {
    let lone = Sheet::read_lone(file_name, bytes, |name| draft.param(name).is_ok());
    let sheet = lone.unwrap_or_else(|| Sheet::read_with(file_name, bytes, &[]))?;
    let columns = sheet.names().enumerate();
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
