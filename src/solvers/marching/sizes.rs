//! How large each field is, for tolerances and for constants that assume sizes near 1.

use super::Level;

/// A field's spread counts as at least this fraction of its values, so that rounding is never taken for detail.
const LEAST_SPREAD: f64 = 1e-6;
/// No error below this fraction of a field's values can be told from rounding.
const ROUNDING: f64 = 1e-12;

/// The lowest and the highest value of each field so far.
#[derive(Clone, Debug)]
pub struct Sizes(Vec<[f64; 2]>);

impl Sizes {
    pub fn of(level: &Level) -> Self {
        Self(vec![[f64::INFINITY, f64::NEG_INFINITY]; level.layout.fields]).with(level)
    }

    pub fn with(mut self, level: &Level) -> Self {
        self.include(level);
        self
    }

    pub fn include(&mut self, level: &Level) {
        for (field, range) in self.0.iter_mut().enumerate() {
            for value in (0..level.mesh.len()).map(|node| level.value(node, field)) {
                *range = [range[0].min(value), range[1].max(value)];
            }
        }
    }

    /// Above zero, even for a field that is zero.
    pub fn spread(&self, field: usize) -> f64 {
        let [low, high] = self.0[field];
        (high - low).max(LEAST_SPREAD * self.magnitude(field))
    }

    pub fn spreads(&self) -> impl Iterator<Item = f64> {
        (0..self.0.len()).map(|field| self.spread(field))
    }

    /// The error that a relative tolerance allows.
    pub fn allowed(&self, field: usize, tolerance: f64) -> f64 {
        (tolerance * self.spread(field)).max(ROUNDING * self.magnitude(field))
    }

    fn magnitude(&self, field: usize) -> f64 {
        self.0[field].iter().fold(f64::MIN_POSITIVE.sqrt(), |most, value| most.max(value.abs()))
    }
}

/// The papers' constants are for sizes near 1. This is the unit in which a size is so: 1 for any between 0.1
/// and 10, and otherwise the nearest power of ten.
pub fn unit(size: f64) -> f64 {
    if 0.1 < size && size < 10.0 { 1.0 } else { 10_f64.powf(size.log10().round()) }
}
