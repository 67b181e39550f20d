//! Small dense matrix operations, on eight problems of the same shape at once.
//!
//! Matrices are stored by columns. The shapes of the usual degrees get code of their own, in which every
//! loop is unrolled and every sum stays in a register.

use super::basis::MAX_DEGREE;
use super::cell::Cell;
use super::lanes::*;

/// The degrees that have code of their own.
pub const FAST_DEGREES: [usize; 2] = [6, 8];
pub const MODES: [usize; 2] = [FAST_DEGREES[0] + 1, FAST_DEGREES[1] + 1];
pub const BUBBLES: [usize; 2] = [FAST_DEGREES[0] - 1, FAST_DEGREES[1] - 1];
const MOST: usize = MAX_DEGREE + 1;

/// A column that is being worked on. Where its length is a constant, it lives in registers.
pub type Held<S, C = Lanes> = [<C as Cell>::Loaded<S>; MOST];

/// Compiles `body` with `size` as each of two usual constants, and as whatever else it is. Given an instruction
/// set, it does so only if that set [`is_common`].
macro_rules! unrolled {
    ($(<$set:ty>)? $size:ident in $usual:expr => $body:block) => {
        if $(const { $crate::numerics::lanes::is_common::<$set>() } &&)? $size == $usual[0] {
            let $size = $usual[0];
            $body
        } else if $(const { $crate::numerics::lanes::is_common::<$set>() } &&)? $size == $usual[1] {
            let $size = $usual[1];
            $body
        } else {
            $body
        }
    };
}
pub(crate) use unrolled;

/// `output = table * input`, for a square table that is the same in every lane.
#[simd]
pub fn transform<S: Simd, C: Cell>(simd: S, table: &[f64], input: &[C], output: &mut [C]) {
    let n = input.len();
    unrolled!(<S> n in MODES => {
        let mut sums = zeros::<S, C>(simd);
        add_columns(simd, table, &input[..n], &mut sums);
        store::<S, C>(&sums[..n], output);
    });
}

/// `output += table * input`
#[simd]
pub fn add_transform<S: Simd, C: Cell>(simd: S, table: &[f64], input: &[C], output: &mut [C]) {
    let n = input.len();
    unrolled!(<S> n in MODES => {
        let mut sums = load(simd, &output[..n]);
        add_columns(simd, table, &input[..n], &mut sums);
        store::<S, C>(&sums[..n], output);
    });
}

/// As [`accumulate`], for an input in memory.
#[inline(always)]
fn add_columns<S: Simd, C: Cell>(simd: S, table: &[f64], input: &[C], sums: &mut Held<S, C>) {
    let n = input.len();
    for (column, factor) in table[..n * n].chunks_exact(n).zip(input) {
        let factor = factor.get(simd);
        for i in 0..n {
            sums[i] = C::plus_times(sums[i], factor, Vector::splat(simd, column[i]));
        }
    }
}

/// `output += matrix * input`, for a square matrix of each lane's own.
#[simd]
pub fn add_product<S: Simd>(simd: S, matrix: &[Lanes], input: &[Lanes], output: &mut [Lanes]) {
    for (column, factor) in matrix.chunks_exact(input.len()).zip(input) {
        for (sum, entry) in output.iter_mut().zip(column) {
            *sum = entry.load(simd).mul_add(factor.load(simd), sum.load(simd)).into();
        }
    }
}

/// `matrix += factor * table`
#[inline(always)]
pub fn add_scaled<S: Simd>(simd: S, factor: Vector<S>, table: &[f64], matrix: &mut [Lanes]) {
    for (cell, &entry) in matrix.iter_mut().zip(table) {
        *cell = factor.mul_add(entry, cell.load(simd)).into();
    }
}

/// `matrix += left * diagonal(weights) * transpose(right)`, where `right` is given by rows.
#[simd]
pub fn add_weighted<S: Simd>(simd: S, left: &[f64], weights: &[Lanes], right: &[f64], matrix: &mut [Lanes]) {
    let n = weights.len();
    unrolled!(<S> n in MODES => {
        for (column, right) in matrix.chunks_exact_mut(n).zip(right.chunks_exact(n)) {
            let mut sums = load(simd, column);
            for (k, left) in left[..n * n].chunks_exact(n).enumerate() {
                let factor = weights[k].load(simd) * right[k];
                for i in 0..n {
                    sums[i] = factor.mul_add(left[i], sums[i]);
                }
            }
            store(&sums[..n], column);
        }
    });
}

/// `sums += table * input`
#[inline(always)]
pub fn accumulate<S: Simd>(n: usize, table: &[f64], input: &Held<S>, sums: &mut Held<S>) {
    let table = &table[..n * n];
    for k in 0..n {
        for i in 0..n {
            sums[i] = input[k].mul_add(table[k * n + i], sums[i]);
        }
    }
}

#[inline(always)]
pub fn zeros<S: Simd, C: Cell>(simd: S) -> Held<S, C> {
    [C::splat(simd, C::Entry::default()); MOST]
}

#[inline(always)]
pub fn load<S: Simd, C: Cell>(simd: S, cells: &[C]) -> Held<S, C> {
    let mut loaded = zeros::<S, C>(simd);
    for i in 0..cells.len() {
        loaded[i] = cells[i].get(simd);
    }
    loaded
}

#[inline(always)]
pub fn store<S: Simd, C: Cell>(values: &[C::Loaded<S>], cells: &mut [C]) {
    for (cell, &value) in cells[..values.len()].iter_mut().zip(values) {
        *cell = C::put(value);
    }
}

/// `column -= matrix * factors`, for a column of length `n`.
#[inline(always)]
pub fn subtract_product<S: Simd, C: Cell>(simd: S, n: usize, column: &mut [C], matrix: &[C], factors: &[C]) {
    let mut sums = load(simd, &column[..n]);
    for (k, factor) in factors.iter().enumerate() {
        let (factor, matrix) = (factor.get(simd), &matrix[k * n..][..n]);
        for i in 0..n {
            sums[i] = C::less(sums[i], matrix[i].get(simd), factor);
        }
    }
    store::<S, C>(&sums[..n], column);
}

/// `column = matrix * column`, for a column of length `n`.
#[inline(always)]
pub fn multiply<S: Simd, C: Cell>(simd: S, n: usize, matrix: &[C], column: &mut [C]) {
    let mut sums = zeros::<S, C>(simd);
    for (matrix, factor) in matrix[..n * n].chunks_exact(n).zip(&column[..n]) {
        let factor = C::negated(factor.get(simd));
        for i in 0..n {
            sums[i] = C::less(sums[i], matrix[i].get(simd), factor);
        }
    }
    store::<S, C>(&sums[..n], column);
}

/// `from - row . column`
#[inline(always)]
pub fn less_dot<S: Simd, C: Cell>(simd: S, from: C, row: &[C], column: &[C]) -> C {
    let mut sum = from.get(simd);
    for (a, b) in row.iter().zip(column) {
        sum = C::less(sum, a.get(simd), b.get(simd));
    }
    C::put(sum)
}

/// Inverts an `n` by `n` matrix in place by Gauss-Jordan elimination. Lanes cannot pivot apart, so this
/// is for matrices that need no pivoting, such as those with a definite symmetric part.
#[inline(always)]
pub fn invert<S: Simd, C: Cell>(simd: S, n: usize, matrix: &mut [C]) {
    let matrix = &mut matrix[..n * n];
    for k in 0..n {
        let pivot = C::reciprocal(matrix[k * n + k].get(simd));
        let multipliers = load(simd, &matrix[k * n..][..n]);
        matrix[k * n..][..n].fill(C::default());
        matrix[k * n + k] = C::put(C::splat(simd, 1.0.into()));
        for column in matrix.chunks_exact_mut(n) {
            let factor = C::product(column[k].get(simd), pivot);
            for i in 0..n {
                column[i] = C::put(C::less(column[i].get(simd), multipliers[i], factor));
            }
            column[k] = C::put(factor);
        }
    }
}
