//! NumPy's `.npz`: an uncompressed ZIP archive of `.npy` arrays, one for each column of the CSV.
//!
//! Time runs along the first axis and space along the last. The places have a time axis only if they differ
//! from time to time; then shorter rows, theirs and the fields', are filled with NaN.

use std::io::{self, Write};

use crate::solution::{Places, Samples, Solution};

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

    let mut archive = Archive { out, written: 0, directory: Vec::new(), entries: 0 };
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
        let array = match column.is_field {
            true => npy(&table, samples.iter().flat_map(|at| filled(&at.values[k]))),
            false => npy(times, samples.iter().map(|at| at.values[k][0])),
        };
        archive.add(column.name, &array)?;
    }
    archive.finish()
}

/// Version 1.0 of the format, from NumPy's enhancement proposal 1.
fn npy(shape: &[usize], values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}");
    let before = MAGIC.len() + size_of::<u16>();
    let length = (before + header.len() + 1).next_multiple_of(ALIGNMENT) - before;
    let mut bytes =
        [MAGIC, &(length as u16).to_le_bytes(), format!("{header:0$}\n", length - 1).as_bytes()].concat();
    bytes.extend(values.into_iter().flat_map(f64::to_le_bytes));
    bytes
}

/// The records are those of PKWARE's APPNOTE, section 4.3.
struct Archive<W> {
    out: W,
    written: usize,
    directory: Vec<u8>,
    entries: usize,
}

impl<W: Write> Archive<W> {
    fn add(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        const VERSION: [u8; 2] = 20_u16.to_le_bytes();
        const UTF8_NAME: [u8; 2] = (1_u16 << 11).to_le_bytes();
        const STORED: [u8; 2] = [0; 2];
        /// The format's first day, so that the same results give the same file.
        const MIDNIGHT_1980: [u8; 4] = [0, 0, 0x21, 0];
        let name = format!("{name}.npy");
        let (checksum, size) = (crc32fast::hash(bytes).to_le_bytes(), long(bytes.len())?);
        let no_extra = [0; 2];
        let fields = [
            &VERSION[..],
            &UTF8_NAME,
            &STORED,
            &MIDNIGHT_1980,
            &checksum,
            &size,
            &size,
            &short(name.len())?,
            &no_extra,
        ]
        .concat();
        let no_comment_disk_or_attributes = [0; 10];
        let listing = [
            &b"PK\x01\x02"[..],
            &VERSION,
            &fields,
            &no_comment_disk_or_attributes,
            &long(self.written)?,
            name.as_bytes(),
        ];
        self.directory.extend(listing.concat());
        self.entries += 1;
        for part in [b"PK\x03\x04", &fields[..], name.as_bytes(), bytes] {
            self.out.write_all(part)?;
            self.written += part.len();
        }
        Ok(())
    }

    fn finish(mut self) -> io::Result<()> {
        let (entries, one_disk, no_comment) = (short(self.entries)?, [0; 4], [0; 2]);
        let end = [
            &b"PK\x05\x06"[..],
            &one_disk,
            &entries,
            &entries,
            &long(self.directory.len())?,
            &long(self.written)?,
            &no_comment,
        ];
        self.out.write_all(&[self.directory.clone(), end.concat()].concat())
    }
}

fn short(number: usize) -> io::Result<[u8; 2]> {
    u16::try_from(number)
        .map(u16::to_le_bytes)
        .map_err(|_| io::Error::other("too many or too long names for an .npz file"))
}

fn long(number: usize) -> io::Result<[u8; 4]> {
    u32::try_from(number)
        .map(u32::to_le_bytes)
        .map_err(|_| io::Error::other("an .npz file holds at most 4 GB"))
}
