//! Whether each published method is right on each example, or says that it is not.

#[path = "../../tests/suite/checked/matrix.rs"]
mod matrix;

use std::fs;
use std::path::Path;

use matrix::{Cell, METHODS, Outcome, judge};

use crate::timing::begin_table;

const OUTCOMES: [(Outcome, &str); 5] = [
    (Outcome::Right, "Right"),
    (Outcome::Warned, "Warns"),
    (Outcome::Failed, "Fails"),
    (Outcome::SilentlyWrong, "Silently wrong"),
    (Outcome::FalseAlarm, "False alarm"),
];

pub fn print() {
    let caption = "Each method with its defaults, and the file's own `method` line: the outcome, the greatest \
                   error over the spread, and the seconds. A cell is empty if the method refuses.";
    let columns = [&METHODS[..], &["The file's own"]].concat();
    begin_table("The published methods on the examples", caption, &[&["Example"], &columns[..]].concat());
    let mut rows: Vec<Vec<Option<Cell>>> = Vec::new();
    for (example, text) in examples() {
        let own =
            text.lines().find_map(|line| line.strip_prefix("method ")).filter(|own| !own.starts_with("auto"));
        let row: Vec<_> =
            METHODS.map(Some).into_iter().chain([own]).map(|method| judge(&example, method?)).collect();
        if row.iter().any(Option::is_some) {
            let cells: Vec<_> =
                row.iter().map(|cell| cell.as_ref().map_or(String::new(), describe)).collect();
            println!("| {example} | {} |", cells.join(" | "));
        }
        rows.push(row);
    }
    let names = OUTCOMES.map(|(_, name)| name);
    begin_table("Their outcomes", "Examples.", &[&["Method"], &names[..], &["Longest run (s)"]].concat());
    for (k, method) in columns.iter().enumerate() {
        let cells = rows.iter().filter_map(|row| row[k].as_ref());
        let counts =
            OUTCOMES.map(|(each, _)| cells.clone().filter(|cell| cell.outcome == each).count().to_string());
        let longest = cells.map(|cell| cell.seconds).fold(0.0, f64::max);
        println!("| {method} | {} | {longest:.1} |", counts.join(" | "));
    }
}

fn describe(cell: &Cell) -> String {
    let name = OUTCOMES.iter().find(|(outcome, _)| *outcome == cell.outcome).map_or("", |(_, name)| name);
    let error = if cell.error.is_nan() { String::new() } else { format!(", {:.1e}", cell.error) };
    format!("{name}{error}, {:.2} s", cell.seconds)
}

/// The name and the text of each.
fn examples() -> Vec<(String, String)> {
    let mut examples = Vec::new();
    for prefix in ["", "papers/"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(prefix);
        for path in fs::read_dir(folder).expect("the examples exist").flatten().map(|entry| entry.path()) {
            if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".pde")) {
                examples.push((
                    format!("{prefix}{name}"),
                    fs::read_to_string(&path).expect("an example is text"),
                ));
            }
        }
    }
    examples.sort();
    examples
}
