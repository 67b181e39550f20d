//! A `.json` file: the summary, and under `fields` the places and the values at each output time.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::solution::{Places, Solution};

pub fn write(solution: &Solution, places: &Places, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{{")?;
    for (key, value) in solution.summary() {
        write!(out, "{}:{value},", json!(key))?;
    }
    // One time after another, so that the whole result is never in memory.
    write!(out, "\"fields\":[")?;
    let mut columns = solution.columns();
    columns.retain(|column| column.is_field);
    let space = solution.system.model().space.name.as_str();
    for (k, samples) in solution.samples(&columns, places).enumerate() {
        let values = columns.iter().map(|column| column.name).zip(samples.values);
        let at_time: Value = [(space, samples.places)].into_iter().chain(values).collect();
        write!(out, "{}{at_time}", if k == 0 { "" } else { "," })?;
    }
    writeln!(out, "]}}")
}
