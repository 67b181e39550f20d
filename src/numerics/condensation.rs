//! Static condensation: eliminating the bubbles of eight elements at once, which leaves their node values.
//!
//! An element's matrix has one square block for each pair of fields that are coupled. Its bubbles are
//! eliminated by a sparse block LU, so many fields cost little if each meets only a few others.

use std::ops::Range;

use super::batch::{BUBBLES, invert, less_dot, multiply, subtract_product, unrolled};
use super::cell::Cell;
use super::lanes::*;
use super::sparse::{Elimination, Pivot};

/// The blocks of one condensed matrix, and the order of its elimination.
///
/// A vector has the modes of each field in turn. "Hats" are numbered `side*fields + field`.
#[derive(Clone, Debug)]
pub struct Pattern {
    fields: usize,
    bubbles: usize,
    /// Its entries are the bubble blocks, and the first of them are given.
    elimination: Elimination,
    given: usize,
    /// The blocks in the order that a solve applies them: forwards, then backwards.
    substitution: Vec<usize>,
}

impl Pattern {
    /// `coupled` lists the row and column of each block that is not zero, once.
    pub fn new(fields: usize, modes: usize, coupled: impl Iterator<Item = (usize, usize)>) -> Self {
        let (given, each) = (Vec::from_iter(coupled), Vec::from_iter(0..fields));
        let sets: Vec<_> = each.chunks(1).map(|field| (field, 1.0)).collect();
        let elimination = Elimination::new(&given, &sets, usize::MAX);
        let mut substitution = Vec::with_capacity(elimination.entries().len());
        for pivot in elimination.pivots() {
            substitution.push(pivot.diagonal);
            substitution.extend(&pivot.below);
        }
        elimination.pivots().iter().rev().for_each(|pivot| substitution.extend(&pivot.beside));
        Self { fields, bubbles: modes - 2, elimination, given: given.len(), substitution }
    }

    #[inline(always)]
    fn blocks(&self) -> &[(usize, usize)] {
        self.elimination.entries()
    }

    /// The number of cells in a matrix.
    pub fn size(&self) -> usize {
        self.parts(self.bubbles).hat_block().end
    }

    #[inline(always)]
    fn parts(&self, bubbles: usize) -> Parts {
        let hat_rows = self.blocks().len() * bubbles * bubbles;
        Parts { fields: self.fields, bubbles, hat_rows, hat_columns: hat_rows + 2 * bubbles * self.given }
    }

    /// The condensed matrix among the hats, by rows.
    #[inline(always)]
    pub fn among_hats<'a, C>(&self, matrix: &'a [C]) -> &'a [C] {
        &matrix[self.parts(self.bubbles).hat_block()]
    }

    /// Zeroes the parts of a matrix that [`Pattern::set`] does not write.
    pub fn clear<C: Cell>(&self, matrix: &mut [C]) {
        if self.given < self.fields * self.fields {
            matrix.fill(C::default());
        }
    }

    /// Sets one of the given blocks to `shift*mass - rest`.
    #[simd]
    pub fn set<S: Simd, C: Cell>(
        &self,
        simd: S,
        matrix: &mut [C],
        block: usize,
        shift: C::Entry,
        [mass, rest]: [&[Lanes]; 2],
    ) {
        let ((i, j), b, m) = (self.blocks()[block], self.bubbles, self.fields);
        unrolled!(<S> b in BUBBLES => {
            let parts = self.parts(b);
            for (mode, (mass, rest)) in mass.chunks_exact(b + 2).zip(rest.chunks_exact(b + 2)).enumerate() {
                let hat = mode * m + j;
                let (first, gap, others) = match mode {
                    0 | 1 => (parts.hat_block().start + i * 2 * m + hat, 2 * m * m, parts.hat_columns(i).start + hat * b),
                    _ => (parts.hat_rows(block).start + mode - 2, b, parts.bubble_block(block).start + (mode - 2) * b),
                };
                for side in 0..2 {
                    matrix[first + side * gap] = C::put(C::shifted(shift, mass[side].load(simd), rest[side].load(simd)));
                }
                for (k, cell) in matrix[others..][..b].iter_mut().enumerate() {
                    *cell = C::put(C::shifted(shift, mass[2 + k].load(simd), rest[2 + k].load(simd)));
                }
            }
        });
    }

    #[simd]
    pub fn condense<S: Simd, C: Cell>(&self, simd: S, matrix: &mut [C]) {
        let (b, m) = (self.bubbles, self.fields);
        unrolled!(<S> b in BUBBLES => {
            let parts = self.parts(b);
            for pivot in self.elimination.pivots() {
                self.eliminate(simd, parts, pivot, matrix);
            }
            let (factors, rest) = matrix.split_at_mut(parts.hat_columns);
            let (responses, hats) = rest.split_at_mut(2 * m * m * b);
            for hat in 0..2 * m {
                self.solve_bubbles(simd, factors, &mut responses[hat * b..], 2 * m * b);
            }
            for (block, &(i, j)) in self.blocks()[..self.given].iter().enumerate() {
                for (side, row) in factors[parts.hat_rows(block)].chunks_exact(b).enumerate() {
                    let entries = &mut hats[(side * m + i) * 2 * m..][..2 * m];
                    for (entry, response) in entries.iter_mut().zip(responses[j * 2 * m * b..].chunks_exact(b)) {
                        *entry = less_dot(simd, *entry, row, response);
                    }
                }
            }
        });
    }

    /// One step of the block LU.
    #[inline(always)]
    fn eliminate<S: Simd, C: Cell>(&self, simd: S, parts: Parts, pivot: &Pivot, matrix: &mut [C]) {
        let b = parts.bubbles;
        invert(simd, b, &mut matrix[parts.bubble_block(pivot.diagonal)]);
        for &beside in &pivot.beside {
            let [inverse, block] = disjoint(matrix, [pivot.diagonal, beside].map(|k| parts.bubble_block(k)));
            for column in block.chunks_exact_mut(b) {
                multiply(simd, b, inverse, column);
            }
        }
        for change in &pivot.changes {
            let [beside, below, changed] = disjoint(matrix, change.map(|k| parts.bubble_block(k as usize)));
            for (column, factors) in changed.chunks_exact_mut(b).zip(beside.chunks_exact(b)) {
                subtract_product(simd, b, column, below, factors);
            }
        }
    }

    /// The first half of a solve: it leaves the right side of the condensed system in the hats.
    #[inline(always)]
    pub fn reduce<S: Simd, C: Cell>(&self, simd: S, matrix: &[C], vector: &mut [C]) {
        let b = self.bubbles;
        self.solve_bubbles(simd, matrix, &mut vector[2..], b + 2);
        unrolled!(<S> b in BUBBLES => {
            for (block, &(i, j)) in self.blocks()[..self.given].iter().enumerate() {
                let (rows, bubbles) = (&matrix[self.parts(b).hat_rows(block)], &vector[j * (b + 2) + 2..][..b]);
                let hats = &vector[i * (b + 2)..][..2];
                let hats = [less_dot(simd, hats[0], &rows[..b], bubbles), less_dot(simd, hats[1], &rows[b..], bubbles)];
                vector[i * (b + 2)..][..2].copy_from_slice(&hats);
            }
        });
    }

    /// The second half: given the hats' values, it completes the solution.
    #[inline(always)]
    pub fn recover<S: Simd, C: Cell>(&self, simd: S, matrix: &[C], hats: &[C], vector: &mut [C]) {
        let b = self.bubbles;
        unrolled!(<S> b in BUBBLES => {
            for (field, modes) in vector.chunks_exact_mut(b + 2).enumerate() {
                (modes[0], modes[1]) = (hats[field], hats[self.fields + field]);
                subtract_product(simd, b, &mut modes[2..], &matrix[self.parts(b).hat_columns(field)], hats);
            }
        });
    }

    /// Solves among the bubbles. Those of field `i` start at `i*stride` in `vector`.
    #[simd]
    fn solve_bubbles<S: Simd, C: Cell>(&self, simd: S, factors: &[C], vector: &mut [C], stride: usize) {
        let b = self.bubbles;
        unrolled!(<S> b in BUBBLES => {
            let of = |field: usize| field * stride..field * stride + b;
            for &block in &self.substitution {
                let ((i, j), factor) = (self.blocks()[block], &factors[self.parts(b).bubble_block(block)]);
                if i == j {
                    multiply(simd, b, factor, &mut vector[of(i)]);
                } else {
                    let [row, column] = disjoint(vector, [of(i), of(j)]);
                    subtract_product(simd, b, row, factor, &column[..b]);
                }
            }
        });
    }
}

/// Where the parts of one matrix lie.
#[derive(Clone, Copy)]
struct Parts {
    fields: usize,
    bubbles: usize,
    hat_rows: usize,
    hat_columns: usize,
}

impl Parts {
    #[inline(always)]
    fn bubble_block(self, block: usize) -> Range<usize> {
        nth(0, self.bubbles * self.bubbles, block)
    }

    /// The two hat rows of a given block, over its bubbles.
    #[inline(always)]
    fn hat_rows(self, block: usize) -> Range<usize> {
        nth(self.hat_rows, 2 * self.bubbles, block)
    }

    /// The columns of every hat, over one field's bubbles. Condensing turns them into the bubbles' responses.
    #[inline(always)]
    fn hat_columns(self, field: usize) -> Range<usize> {
        nth(self.hat_columns, 2 * self.fields * self.bubbles, field)
    }

    #[inline(always)]
    fn hat_block(self) -> Range<usize> {
        nth(self.hat_columns(self.fields).start, 4 * self.fields * self.fields, 0)
    }
}

/// One of the ranges of this size that follow `start`.
#[inline(always)]
fn nth(start: usize, size: usize, index: usize) -> Range<usize> {
    start + index * size..start + index * size + size
}

#[inline(always)]
fn disjoint<C, const N: usize>(cells: &mut [C], ranges: [Range<usize>; N]) -> [&mut [C]; N] {
    cells.get_disjoint_mut(ranges).expect("blocks do not overlap")
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn agrees_with_a_dense_solve() {
        // A cycle, so that the elimination fills in.
        let coupled = [(0, 0), (1, 1), (2, 2), (3, 3), (0, 1), (1, 2), (2, 3), (3, 0)];
        for n in [5, 9] {
            let dense = DMatrix::from_fn(4 * n, 4 * n, |a, b| {
                f64::from(coupled.contains(&(a / n, b / n))) * ((a * a + 3 * a * b + b) as f64).sin()
                    + 9.0 * f64::from(a == b)
            });
            let right = DVector::from_fn(4 * n, |a, _| (a as f64).cos());
            let pattern = Pattern::new(4, n, coupled.into_iter());
            let mut matrix = vec![Lanes::ZERO; pattern.size()];
            let mut vector: Vec<Lanes> = right.iter().map(|&value| Lanes::splat(value)).collect();
            vectorized!(simd => {
                for (block, (i, j)) in coupled.into_iter().enumerate() {
                    let mass: Vec<Lanes> = dense.view((i * n, j * n), (n, n)).iter().map(|&a| Lanes::splat(a)).collect();
                    pattern.set(simd, &mut matrix, block, 2.0, [&mass, &mass]);
                }
                pattern.condense(simd, &mut matrix);
                pattern.reduce(simd, &matrix, &mut vector);
                let condensed = DMatrix::from_row_iterator(8, 8, pattern.among_hats(&matrix).iter().map(|a| a.0[0]));
                let hats = condensed.lu().solve(&DVector::from_fn(8, |hat, _| vector[hat % 4 * n + hat / 4].0[0])).unwrap();
                let hats: Vec<Lanes> = hats.iter().map(|&value| Lanes::splat(value)).collect();
                pattern.recover(simd, &matrix, &hats, &mut vector);
            });
            let ours = DVector::from_iterator(4 * n, vector.iter().map(|value| value.0[3]));
            assert!((dense * ours - right).norm() < 1e-12);
        }
    }
}
