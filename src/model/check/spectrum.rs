//! The eigenvalues of `C⁻¹A`, for the matrices of `C*u_t + A*u_x...x = ...`.

use nalgebra::linalg::balancing::balance_parlett_reinsch;
use nalgebra::{DMatrix, Schur};

/// A defective matrix's eigenvalues have only half the digits of its entries.
const DOUBT: f64 = 1e-7;

/// The cost is cubic, so a larger block is left for the solver to judge.
const MAX_SIZE: usize = 64;

pub struct Spectrum {
    /// Real and imaginary parts.
    pub values: Vec<[f64; 2]>,
    /// A part smaller than this may be zero.
    pub doubt: f64,
}

impl Spectrum {
    /// `entries` are `C` and then `A`, by rows. None if they are not finite, or `C` is singular.
    pub fn of(entries: &[f64]) -> Option<Self> {
        if let [capacity, carrier] = *entries {
            let value = carrier / capacity;
            return value.is_finite().then(|| Self { values: vec![[value, 0.0]], doubt: 0.0 });
        }
        let (capacity, carrier) = entries.split_at(entries.len() / 2);
        let size = Some(capacity.len().isqrt()).filter(|&size| size <= MAX_SIZE)?;
        let [capacity, carrier] =
            [capacity, carrier].map(|entries| DMatrix::from_row_slice(size, size, entries));
        let mut matrix =
            capacity.lu().solve(&carrier).filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))?;
        // Balancing undoes the fields' different units. It needs every row and column to be nonzero.
        if matrix.row_iter().all(|row| row.amax() > 0.0)
            && matrix.column_iter().all(|column| column.amax() > 0.0)
        {
            balance_parlett_reinsch(&mut matrix);
        }
        let doubt = DOUBT * matrix.amax();
        let values = Schur::try_new(matrix, f64::EPSILON, 30 * size)?.complex_eigenvalues();
        Some(Self { values: values.iter().map(|value| [value.re, value.im]).collect(), doubt })
    }

    pub fn radius(&self) -> f64 {
        self.values.iter().fold(0.0, |radius, [re, im]| radius.max(re.abs() + im.abs()))
    }
}
