//! A `.json` file: the summary, and under `fields` the places and the values at each output time.
//!
//! What varies in a particle has a list for each place.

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
    let inner = solution.inner_columns();
    for (k, samples) in solution.samples(&columns, places).enumerate() {
        let mut inside = Vec::new();
        if let Some((coordinate, places, columns)) = &inner {
            inside.push((*coordinate, json!(places.places)));
            for column in columns {
                let reading = column.on(&solution.snapshots[k]);
                inside.push((column.name, samples.places.iter().map(|&x| reading.at(x, places)).collect()));
            }
        }
        let values = columns.iter().map(|column| column.name).zip(samples.values);
        let lists =
            [(space, samples.places)].into_iter().chain(values).map(|(name, list)| (name, list.into()));
        let at_time: Value = lists.chain(inside).collect();
        write!(out, "{}{at_time}", if k == 0 { "" } else { "," })?;
    }
    writeln!(out, "]}}")
}
