//! LU factorisation of a banded matrix, real or complex, with scaled partial pivoting and reused storage.

mod entry;
mod narrow;

use super::lanes::vectorized;
pub use entry::{Complex, Entry};

/// Rows at least this wide are worth searching for trailing zeros, which are about half of them.
const WIDE: usize = 16;

/// The matrix had a zero pivot in this column. The factors are those of a nearby matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Singular(pub usize);

#[derive(Clone, Debug, Default)]
pub struct Banded<T> {
    size: usize,
    lower: usize,
    /// `lower + upper + 1`
    width: usize,
    /// Each row from its first column in the band. Elimination shifts it left, so it ends up starting at
    /// the diagonal, where the pivot's reciprocal is kept.
    rows: Vec<T>,
    multipliers: Vec<T>,
    pivots: Vec<usize>,
    row_weights: Vec<f64>,
}

impl<T: Entry> Banded<T> {
    /// A zero matrix with this many diagonals below and above the main one.
    pub fn new(size: usize, lower: usize, upper: usize) -> Self {
        let mut matrix = Self::default();
        matrix.reset(size, lower, upper);
        matrix
    }

    /// The same as [`Banded::new`], in the storage at hand.
    pub fn reset(&mut self, size: usize, lower: usize, upper: usize) {
        (self.size, self.lower, self.width) = (size, lower, lower + upper + 1);
        self.rows.clear();
        self.rows.resize(size * self.width, T::default());
        self.multipliers.resize(size * lower, T::default());
        self.pivots.resize(size, 0);
        self.row_weights.resize(size, 0.0);
    }

    #[inline(always)]
    pub fn add(&mut self, row: usize, column: usize, value: T) {
        let (first, entries) = self.row_mut(row);
        entries[column - first] += value;
    }

    /// A row's first column in the band, and its entries from there.
    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> (usize, &mut [T]) {
        (row.saturating_sub(self.lower), &mut self.rows[row * self.width..][..self.width])
    }

    /// Multiplies an entry of the diagonal.
    pub fn scale(&mut self, row: usize, factor: f64) {
        let entry = &mut self.rows[row * self.width + row.min(self.lower)];
        *entry = *entry * factor;
    }

    pub fn factor(&mut self) -> Result<(), Singular> {
        self.factor_scaled(|_| 1.0)
    }

    /// Pivots as if each row were scaled to 1 for unknowns of the given sizes, so units do not matter.
    pub fn factor_scaled(&mut self, size_of_unknown: impl Fn(usize) -> f64) -> Result<(), Singular> {
        match (self.lower, self.width) {
            (1, 3) => self.eliminate_narrow::<1, 3>(size_of_unknown),
            (3, 7) => self.eliminate_narrow::<3, 7>(size_of_unknown),
            _ => vectorized!(_simd => self.eliminate(&size_of_unknown)),
        }
    }

    #[inline(always)]
    fn weigh_rows(&mut self, lower: usize, width: usize, size_of: &impl Fn(usize) -> f64) {
        for (i, (row, weight)) in self.rows.chunks_exact(width).zip(&mut self.row_weights).enumerate() {
            let terms = row.iter().zip(i.saturating_sub(lower)..self.size);
            let sizes = terms.map(|(a, j)| a.magnitude() * size_of(j));
            let largest = sizes.fold(f64::MIN_POSITIVE, |most, size| if size > most { size } else { most });
            *weight = largest.recip();
        }
    }

    #[inline(always)]
    fn eliminate(&mut self, size_of: impl Fn(usize) -> f64) -> Result<(), Singular> {
        let (size, lower, width) = (self.size, self.lower, self.width);
        self.weigh_rows(lower, width, &size_of);
        let mut outcome = Ok(());
        for k in 0..size {
            let below = lower.min(size - 1 - k);
            let (mut pivot, mut best) = (0, 0.0);
            for i in 0..=below {
                let strength = self.rows[(k + i) * width].magnitude() * self.row_weights[k + i];
                if strength > best {
                    (pivot, best) = (i, strength);
                }
            }
            self.pivots[k] = k + pivot;
            let (top, rest) = self.rows[k * width..].split_at_mut(width);
            if pivot > 0 {
                top.swap_with_slice(&mut rest[(pivot - 1) * width..][..width]);
                self.row_weights.swap(k, k + pivot);
            }
            if best == 0.0 {
                outcome = outcome.and(Err(Singular(k)));
                top[0] = least_pivot(self.row_weights[k], size_of(k));
            }
            top[0] = top[0].reciprocal();
            let used = if width < WIDE {
                width
            } else {
                top.iter().rposition(|a| a.magnitude() != 0.0).unwrap_or(0) + 1
            };
            let multipliers = &mut self.multipliers[k * lower..][..below];
            for (row, multiplier) in rest.chunks_exact_mut(width).zip(multipliers) {
                *multiplier = row[0] * top[0];
                row.copy_within(1.., 0);
                row[width - 1] = T::default();
                if width < WIDE || multiplier.magnitude() != 0.0 {
                    let factor = *multiplier;
                    row.iter_mut().zip(&top[1..used]).for_each(|(entry, &above)| *entry -= factor * above);
                }
            }
        }
        outcome
    }

    /// Overwrites `right` with the solution.
    #[inline(always)]
    pub fn solve(&self, right: &mut [T]) {
        match (self.lower, self.width) {
            (1, 3) => self.substitute_narrow::<1, 3>(right),
            (3, 7) => self.substitute_narrow::<3, 7>(right),
            _ => self.substitute(right),
        }
    }

    #[inline(always)]
    fn substitute(&self, right: &mut [T]) {
        let (lower, width, right) = (self.lower, self.width, &mut right[..self.size]);
        for k in 0..self.size {
            right.swap(k, self.pivots[k]);
            let known = right[k];
            for (value, &multiplier) in right[k + 1..].iter_mut().zip(&self.multipliers[k * lower..][..lower])
            {
                *value -= multiplier * known;
            }
        }
        for k in (0..self.size).rev() {
            let (row, mut sum) = (&self.rows[k * width..][..width], right[k]);
            // The newest unknown comes last, so the rest of the sum need not wait for it.
            for j in (1..width).rev() {
                if let Some(&known) = right.get(k + j) {
                    sum -= row[j] * known;
                }
            }
            right[k] = sum * row[0];
        }
    }
}

/// What stands in for a pivot of zero.
#[cold]
pub fn least_pivot<T: Entry>(row_weight: f64, size_of_unknown: f64) -> T {
    T::from((f64::EPSILON / (row_weight * size_of_unknown)).clamp(1e-100, 1e100))
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::{Banded, Complex, Singular};

    #[test]
    fn agrees_with_a_dense_solve() {
        for (size, lower, upper) in
            [(1, 1, 1), (9, 1, 1), (2, 3, 3), (17, 3, 3), (12, 3, 2), (7, 0, 2), (5, 6, 6), (40, 9, 11)]
        {
            let entry = |i: usize, j: usize| {
                let inside = j + lower >= i && j <= i + upper;
                let seed = (7 * i * i + 13 * j * (i + 2) + 1) as f64;
                Complex::new(seed.sin(), (2.0 * seed).cos()) * f64::from(inside)
            };
            let dense = DMatrix::from_fn(size, size, entry);
            let mut banded = Banded::new(size, lower, upper);
            for i in 0..size {
                for j in i.saturating_sub(lower)..size.min(i + upper + 1) {
                    banded.add(i, j, entry(i, j));
                }
            }
            let mut right = DVector::from_fn(size, |i, _| Complex::new(1.0, i as f64));
            let expected = dense.lu().solve(&right).unwrap();
            banded.factor().unwrap();
            banded.solve(right.as_mut_slice());
            assert!((right - &expected).norm() < 1e-12 * expected.norm(), "{size} by {lower}, {upper}");
        }
    }

    #[test]
    fn a_row_in_other_units_does_not_mislead_the_pivoting() {
        let mut matrix = Banded::new(2, 1, 1);
        for (i, j, value) in [(0, 0, 10.0), (0, 1, 1e20), (1, 0, 1.0), (1, 1, 1.0)] {
            matrix.add(i, j, value);
        }
        matrix.factor().unwrap();
        let mut right = [1e20, 2.0];
        matrix.solve(&mut right);
        assert!(right.iter().all(|value| (value - 1.0).abs() < 1e-12), "{right:?}");
    }

    #[test]
    fn names_a_zero_pivot() {
        let mut matrix = Banded::new(2, 1, 1);
        matrix.add(0, 0, 1.0);
        assert_eq!(matrix.factor(), Err(Singular(1)));
    }
}
