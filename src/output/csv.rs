//! CSV: one row for each time and place, with numbers that read back exactly.

use std::io::{self, Write};

use crate::solution::{Places, Solution};

pub fn write(solution: &Solution, places: &Places, out: &mut dyn Write) -> io::Result<()> {
    // A name holds no quote, and a comma only between two indices.
    let quoted = |name: &&str| if name.contains(',') { format!("\"{name}\"") } else { (*name).to_owned() };
    writeln!(out, "{}", solution.header().iter().map(quoted).collect::<Vec<_>>().join(","))?;
    let columns = solution.columns();
    for samples in solution.samples(&columns, places) {
        for row in 0..samples.places.len() {
            for (k, value) in samples.row(row).enumerate() {
                write!(out, "{}{}", if k == 0 { "" } else { "," }, Exact(value))?;
            }
            writeln!(out)?;
        }
    }
    Ok(())
}

/// A number in the fewest digits that read back exactly, or nothing if it is missing.
pub struct Exact(pub f64);

impl std::fmt::Display for Exact {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        // Adding zero turns -0 into 0.
        if self.0.is_finite() { write!(f, "{:?}", self.0 + 0.0) } else { Ok(()) }
    }
}
