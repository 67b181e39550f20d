//! The results of each study as a table, a JSON object and a chart.

mod branch;
mod fit;
mod response;
mod sensitivity;
mod stability;
mod sweep;
mod trials;
mod verify;

use serde_json::{Value, json};

pub use sweep::SweepTable;

use super::chart::Chart;
use super::table::Table;
use crate::analysis::Stop;

pub struct Presentation {
    /// What a person reads.
    pub text: String,
    /// What goes to a CSV file.
    pub table: Table,
    /// An object.
    pub json: Value,
    pub chart: Chart,
    pub warnings: Vec<String>,
}

impl Presentation {
    pub fn has_picture(&self) -> bool {
        let mut points =
            self.chart.panels.iter().flat_map(|panel| &panel.series).flat_map(|series| &series.points);
        points.any(|point| point.iter().all(|part| part.is_finite()))
    }

    /// One whose text is a heading over the table, and whose JSON is `facts` with the table as `rows`.
    fn of_table(heading: &str, table: Table, mut facts: Value, chart: Chart) -> Self {
        facts["rows"] = json!(table.json());
        let text = format!("{heading}\n\n{}", table.without_empty_columns().text(usize::MAX));
        Self { text, table, json: facts, chart, warnings: Vec::new() }
    }
}

/// The JSON of an analysis begins with how it ended.
fn outcome(stop: Option<&Stop>) -> Value {
    match stop {
        None => json!({ "status": "done" }),
        Some(stop @ Stop::Interrupted) => json!({ "status": "interrupted", "message": stop.message() }),
        Some(stop) => json!({ "status": "failed", "message": stop.message() }),
    }
}
