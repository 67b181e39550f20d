//! LU factorisation of a sparse matrix, real or complex, a column at a time (Gilbert and Peierls 1988).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::numerics::banded::{Entry, least_pivot};

/// A pivot may be this fraction of the strongest, if its row is shorter.
const THRESHOLD: f64 = 0.1;

#[derive(Default)]
pub struct Sparse<T> {
    columns: Vec<Vec<(usize, T)>>,
    rows: Vec<Row>,
    steps: Vec<Step<T>>,
    /// The columns of both factors, each entry with its row.
    factors: Vec<(usize, T)>,
    /// The column at work, by row; the rows of it that are in use and have no pivot yet; and the steps of those that have.
    values: Vec<T>,
    free: Vec<usize>,
    due: BinaryHeap<Reverse<usize>>,
}

#[derive(Clone, Copy, Default)]
struct Row {
    length: usize,
    largest: f64,
    step: Option<usize>,
    is_in_use: bool,
}

#[derive(Default)]
struct Step<T> {
    column: usize,
    row: usize,
    reciprocal: T,
    above: Range<usize>,
    below: Range<usize>,
}

impl<T: Entry> Sparse<T> {
    /// Becomes a zero matrix, in the storage at hand.
    pub fn reset(&mut self, size: usize) {
        self.columns.resize_with(size, Vec::new);
        self.columns.iter_mut().for_each(Vec::clear);
        self.rows.clear();
        self.rows.resize(size, Row { largest: f64::MIN_POSITIVE, ..Row::default() });
    }

    pub fn add(&mut self, row: usize, column: usize, value: T) {
        self.columns[column].push((row, value));
        let row = &mut self.rows[row];
        (row.length, row.largest) = (row.length + 1, row.largest.max(value.magnitude()));
    }

    /// Short columns go first. If the matrix is singular, the factors are those of a nearby one.
    pub fn factor(&mut self) {
        self.factors.clear();
        self.values.clear();
        self.values.resize(self.rows.len(), T::default());
        self.steps.clear();
        self.steps.extend((0..self.rows.len()).map(|column| Step { column, ..Step::default() }));
        self.steps.sort_by_key(|step| self.columns[step.column].len());
        (0..self.steps.len()).for_each(|step| self.eliminate(step));
    }

    fn eliminate(&mut self, step: usize) {
        let (column, first) = (self.steps[step].column, self.factors.len());
        for k in 0..self.columns[column].len() {
            self.accumulate(self.columns[column][k]);
        }
        while let Some(Reverse(earlier)) = self.due.pop() {
            let (row, known) = self.take(self.steps[earlier].row);
            self.factors.push((row, known));
            for k in self.steps[earlier].below.clone() {
                self.accumulate((self.factors[k].0, -(self.factors[k].1 * known)));
            }
        }
        let (row, mut pivot) = self.take(self.choose(column));
        if pivot.magnitude() == 0.0 {
            pivot = least_pivot(self.rows[row].largest.recip(), 1.0);
        }
        let (reciprocal, middle) = (pivot.reciprocal(), self.factors.len());
        while let Some(other) = self.free.pop() {
            let (other, value) = self.take(other);
            self.factors.extend((other != row).then_some((other, value * reciprocal)));
        }
        self.rows[row].step = Some(step);
        self.steps[step] =
            Step { column, row, reciprocal, above: first..middle, below: middle..self.factors.len() };
    }

    fn accumulate(&mut self, (row, value): (usize, T)) {
        self.values[row] += value;
        if !std::mem::replace(&mut self.rows[row].is_in_use, true) {
            match self.rows[row].step {
                Some(step) => self.due.push(Reverse(step)),
                None => self.free.push(row),
            }
        }
    }

    fn take(&mut self, row: usize) -> (usize, T) {
        self.rows[row].is_in_use = false;
        (row, std::mem::take(&mut self.values[row]))
    }

    /// The row of the next pivot. Rows count as if scaled to 1, so their units do not matter.
    fn choose(&self, column: usize) -> usize {
        let strength = |row: usize| self.values[row].magnitude() / self.rows[row].largest;
        let best = self.free.iter().map(|&row| strength(row)).fold(f64::MIN_POSITIVE, f64::max);
        let fit = self.free.iter().copied().filter(|&row| strength(row) >= THRESHOLD * best);
        fit.min_by_key(|&row| (self.rows[row].length, Reverse(strength(row).to_bits())))
            .or_else(|| (column..self.rows.len()).chain(0..column).find(|&row| self.rows[row].step.is_none()))
            .unwrap_or(column)
    }

    /// Overwrites `right` with the solution.
    pub fn solve(&mut self, right: &mut [T]) {
        let Self { values, steps, factors, .. } = self;
        values.copy_from_slice(right);
        for step in steps.iter() {
            let known = values[step.row];
            factors[step.below.clone()].iter().for_each(|&(row, entry)| values[row] -= entry * known);
        }
        for step in steps.iter().rev() {
            let known = values[step.row] * step.reciprocal;
            right[step.column] = known;
            factors[step.above.clone()].iter().for_each(|&(row, entry)| values[row] -= entry * known);
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::Sparse;
    use crate::numerics::banded::Complex;

    #[test]
    fn agrees_with_a_dense_solve() {
        let mut sparse = Sparse::default();
        for (size, each) in [(1, 1), (2, 2), (9, 3), (60, 3), (12, 12)] {
            let mut dense = DMatrix::zeros(size, size);
            sparse.reset(size);
            // Most of the diagonal is zero, and some entries come in parts.
            for (i, k) in (0..size).flat_map(|i| (0..each).map(move |k| (i, k))) {
                let (j, seed) = ((i + 1 + k * (i * i + k)) % size, (7 * i * i + 13 * k * (i + 2) + 1) as f64);
                let value = Complex::new(seed.sin(), (2.0 * seed).cos());
                dense[(i, j)] += value;
                sparse.add(i, j, value);
            }
            let mut right = DVector::from_fn(size, |i, _| Complex::new(1.0, i as f64));
            let expected = dense.lu().solve(&right).unwrap();
            sparse.factor();
            sparse.solve(right.as_mut_slice());
            assert!((right - &expected).norm() < 1e-10 * expected.norm(), "{size} with {each} in a row");
        }
    }

    #[test]
    fn a_full_row_and_column_cause_no_fill() {
        let mut arrow = Sparse::default();
        arrow.reset(100);
        arrow.add(0, 0, 1.0);
        for k in 1..100 {
            [(0, k, 1.0), (k, 0, 3.0), (k, k, 1.0)]
                .into_iter()
                .for_each(|(i, j, value)| arrow.add(i, j, value));
        }
        arrow.factor();
        assert_eq!(arrow.factors.len(), 2 * 99);
    }

    #[test]
    fn a_row_that_says_nothing_is_let_pass() {
        let (mut matrix, mut right) = (Sparse::default(), [4.0, 0.0]);
        matrix.reset(2);
        matrix.add(0, 0, 2.0);
        matrix.factor();
        matrix.solve(&mut right);
        assert_eq!(right, [2.0, 0.0]);
    }
}
