//! What exact factors cost. Times are in units of a real solve for one field by itself, on the same mesh.

use std::iter::Sum;

use crate::discretization::WeakForm;

/// About this many solves follow each factorization.
const SOLVES_PER_FACTORIZATION: f64 = 4.0;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub factor: f64,
    pub solve: f64,
    /// For each element, if the shift is real.
    pub bytes: usize,
}

impl Cost {
    /// For this many fields that are condensed together. The times are fitted to measurements.
    pub fn of_link(form: &WeakForm, fields: usize, modes: usize) -> Self {
        let (m, band) = (fields as f64, if form.boundary.joined { 12 } else { 6 });
        Self {
            factor: m * (2.0 + m * (2.5 + m / 40.0)),
            solve: m * (0.6 + 0.4 * m),
            bytes: (fields * (modes - 2) * modes + fields.pow(2) * (2 * modes + band)) * size_of::<f64>(),
        }
    }

    /// For one solve, with its share of the factorization.
    pub fn of_each_solve(self) -> f64 {
        self.solve + self.factor / SOLVES_PER_FACTORIZATION
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::default(), |a, b| Self {
            factor: a.factor + b.factor,
            solve: a.solve + b.solve,
            bytes: a.bytes + b.bytes,
        })
    }
}
