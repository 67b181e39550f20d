//! The results at chosen places: the rows of a CSV file.

use super::formula::outline;
use super::{Column, Snapshot, Solution};
use crate::diagnostic::Diagnostic;

/// The most values that may be asked for at once: a CSV file of about 2 GB.
const MAX_VALUES: usize = 100_000_000;

/// Where fields are sampled.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub enum Places {
    /// The mesh nodes for the classic methods; for `auto`, enough places to show every layer.
    #[default]
    Natural,
    Points(Vec<f64>),
    /// This many, at least 2, equally spaced from end to end.
    Grid(usize),
}

impl Places {
    pub fn check_count(values: usize) -> Result<(), Diagnostic> {
        if values <= MAX_VALUES {
            return Ok(());
        }
        let message = format!("the output would hold {values} values, and the limit is {MAX_VALUES}");
        Err(Diagnostic::new(message).with_help("ask for fewer places or fewer times"))
    }

    /// How many there are at each time, unless the solution decides that.
    #[cfg(feature = "cli")]
    pub fn count(&self) -> Option<usize> {
        match self {
            Self::Natural => None,
            Self::Points(points) => Some(points.len()),
            Self::Grid(count) => Some(*count),
        }
    }
}

/// Every column at one output time.
#[derive(Clone, Debug)]
pub struct Samples {
    /// None in a steady problem.
    pub time: Option<f64>,
    pub places: Vec<f64>,
    /// For each column, its value at each place, or its one value if it does not vary in space.
    pub values: Vec<Vec<f64>>,
}

impl Samples {
    /// The values under [`Solution::header`] at one of the places.
    pub fn row(&self, row: usize) -> impl Iterator<Item = f64> {
        let values = self.values.iter().map(move |values| values[row.min(values.len() - 1)]);
        self.time.into_iter().chain([self.places[row]]).chain(values)
    }
}

impl Solution {
    /// `t` unless the problem is steady, the space variable, and the [`Solution::names`].
    pub(crate) fn header(&self) -> Vec<&str> {
        let time = (!self.is_steady()).then_some("t");
        time.into_iter().chain([self.system.model().space.name.as_str()]).chain(self.names()).collect()
    }

    /// `columns` at each output time in turn.
    pub(crate) fn samples(&self, columns: &[Column], places: &Places) -> impl Iterator<Item = Samples> {
        self.snapshots.iter().map(move |snapshot| self.samples_on(snapshot, columns, places))
    }

    pub(crate) fn samples_on(&self, snapshot: &Snapshot, columns: &[Column], places: &Places) -> Samples {
        let readings: Vec<_> = columns.iter().map(|column| column.formula.on(snapshot)).collect();
        let places = match places {
            Places::Natural if self.is_nodal => snapshot.mesh.clone(),
            Places::Natural => {
                let fields = readings.iter().zip(columns).filter(|(_, column)| column.is_field);
                self.system.in_core(outline(&snapshot.mesh, fields.map(|(reading, _)| reading)))
            }
            Places::Points(points) => points.clone(),
            Places::Grid(count) => spaced(self.system.core(snapshot.ends()), *count),
        };
        let values = readings.iter().zip(columns).map(|(reading, column)| match column.is_field {
            true => places.iter().map(|&x| reading.at(x)).collect(),
            false => vec![reading.scalar()],
        });
        Samples { time: (!self.is_steady()).then_some(snapshot.time), values: values.collect(), places }
    }
}

/// `count` equally spaced numbers, with both ends exact.
pub fn spaced([from, to]: [f64; 2], count: usize) -> Vec<f64> {
    let last = count.saturating_sub(1);
    (0..count).map(|k| if k == last { to } else { from + (to - from) * k as f64 / last as f64 }).collect()
}

/// Numbers from `from` up to `to`, which lie evenly and closely on a logarithmic axis of their distance from `origin`.
pub fn geometric(origin: f64, [from, to]: [f64; 2]) -> Vec<f64> {
    const IN_A_DECADE: f64 = 24.0;
    const MOST: f64 = 1000.0;
    if origin >= from || from >= to {
        return Vec::new();
    }
    let [low, high] = [from, to].map(|end| (end - origin).log10());
    let count = (IN_A_DECADE * (high - low)).ceil().clamp(1.0, MOST) as usize;
    let inner = (1..count).map(|k| origin + 10f64.powf(low + (high - low) * k as f64 / count as f64));
    [from].into_iter().chain(inner).collect()
}

/// The numbers in order, each once.
pub fn increasing(numbers: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut numbers: Vec<f64> = numbers.into_iter().collect();
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    numbers
}
