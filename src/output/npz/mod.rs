//! NumPy's `.npz`: an uncompressed ZIP archive of `.npy` arrays, one for each column of the CSV, or for
//! the two of a complex result.
//!
//! Time runs along the first axis and space along the last. The places have a time axis only if they differ
//! from time to time; then shorter rows, theirs and the fields', are filled with NaN. What varies in a particle has
//! a further axis, after that of space.

mod zip;

use std::io::{self, Write};

use crate::model::whole_name;
use crate::solution::{Places, Samples, Solution};
use zip::Archive;

/// NumPy starts an array's data at a multiple of this.
const ALIGNMENT: usize = 64;

pub fn write(solution: &Solution, places: &Places, out: impl Write) -> io::Result<()> {
    let columns = solution.columns();
    let samples: Vec<Samples> = solution.samples(&columns, places).collect();
    let width = samples.iter().map(|at| at.places.len()).max().unwrap_or(0);
    let times: &[usize] = if solution.is_steady() && samples.len() == 1 { &[] } else { &[samples.len()] };
    let table = [times, &[width]].concat();
    let filled = |row: &'_ Vec<f64>| {
        row.iter().copied().chain(std::iter::repeat(f64::NAN)).take(width).collect::<Vec<_>>()
    };

    let mut archive = Archive::new(out);
    if !solution.is_steady() {
        archive.add("t", &npy(times, solution.times().iter().copied()))?;
    }
    let space = match &samples[..] {
        [first, rest @ ..] if rest.iter().all(|at| at.places == first.places) => {
            npy(&[width], filled(&first.places))
        }
        _ => npy(&table, samples.iter().flat_map(|at| filled(&at.places))),
    };
    archive.add(&solution.system.model().space.name, &space)?;
    for (k, column) in columns.iter().enumerate() {
        let values = |k: usize| -> Vec<f64> {
            match column.is_field {
                true => samples.iter().flat_map(|at| filled(&at.values[k])).collect(),
                false => samples.iter().map(|at| at.values[k][0]).collect(),
            }
        };
        let shape = if column.is_field { &table } else { times };
        match (whole_name(column.name), column.partner(&columns)) {
            (Some((name, 0)), Some(imaginary)) => {
                let pairs = values(k).into_iter().zip(values(imaginary)).flat_map(<[f64; 2]>::from);
                archive.add(name, &npy_of("<c16", shape, pairs))?;
            }
            (_, Some(_)) => {}
            _ => archive.add(column.name, &npy(shape, values(k)))?,
        }
    }
    if let Some((coordinate, places, columns)) = solution.inner_columns() {
        let depth = places.places.len();
        archive.add(coordinate, &npy(&[depth], places.places.iter().copied()))?;
        for column in &columns {
            let at_time = |(snapshot, at): (_, &Samples)| {
                let reading = column.on(snapshot);
                filled(&at.places).into_iter().flat_map(|x| reading.at(x, &places)).collect::<Vec<_>>()
            };
            let values = solution.snapshots.iter().zip(&samples).flat_map(at_time);
            archive.add(column.name, &npy(&[&table[..], &[depth]].concat(), values))?;
        }
    }
    archive.finish()
}

fn npy(shape: &[usize], values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    npy_of("<f8", shape, values)
}

/// Version 1.0 of the format, from NumPy's enhancement proposal 1.
fn npy_of(kind: &str, shape: &[usize], values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape}), }}");
    let before = MAGIC.len() + size_of::<u16>();
    let length = (before + header.len() + 1).next_multiple_of(ALIGNMENT) - before;
    let mut bytes =
        [MAGIC, &(length as u16).to_le_bytes(), format!("{header:0$}\n", length - 1).as_bytes()].concat();
    bytes.extend(values.into_iter().flat_map(f64::to_le_bytes));
    bytes
}
