//! One of the linear systems, real or complex: its factorisation and its solve.

use super::{Layout, Outer};
use crate::numerics::banded::Banded;
use crate::numerics::batch::{less_dot, unrolled};
use crate::numerics::cell::Cell;
use crate::numerics::lanes::*;
use crate::numerics::parallel::both;
use crate::solvers::auto::state::{Shape, State};

/// A matrix may be regular only with its border, as when an integral fixes a field's level. This relative
/// change to one node makes the band regular too, and Newton's method makes up for it.
const NUDGE: f64 = 1e-9;

#[derive(Default)]
pub struct Shifted<C: Cell> {
    shape: Shape,
    shift: C::Entry,
    /// One condensed matrix for each block, and any that a finer mesh left. Kept apart, none moves as more come.
    matrices: Vec<Vec<C>>,
    band: Banded<C::Entry>,
    /// For each global, its row, and what everything else does when it changes by 1.
    border: Vec<(State<C>, State<C>)>,
    /// The Schur complement in the globals.
    corner: Banded<C::Entry>,
    nodal: Vec<C::Entry>,
    hats: Vec<C>,
}

impl<C: Cell> Shifted<C> {
    pub fn begin(&mut self, layout: &Layout, shape: Shape, shift: C::Entry) {
        (self.shape, self.shift) = (shape, shift);
        let count = self.matrices.len().max(shape.blocks());
        self.matrices.resize_with(count, || vec![C::default(); layout.pattern.size()]);
        self.matrices[..shape.blocks()].iter_mut().for_each(|matrix| layout.pattern.clear(matrix));
        self.band.reset(layout.ordering.size, layout.ordering.bandwidth, layout.ordering.bandwidth);
        self.hats.resize(2 * shape.fields, C::default());
    }

    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        block: usize,
        coupling: usize,
        matrices: [&[Lanes]; 2],
    ) {
        layout.pattern.set(simd, &mut self.matrices[block], coupling, self.shift, matrices);
    }

    /// How many numbers its condensed matrices hold.
    pub fn numbers(&self) -> usize {
        self.shape.blocks() * size_of_val(self.matrices[0].as_slice()) / size_of::<f64>()
    }

    /// Eliminates the bubbles, and adds what is left to the band.
    fn condense(&mut self, layout: &Layout) {
        let (m, blocks, numbers) = (self.shape.fields, self.shape.blocks(), self.numbers());
        let eliminate = |matrices: &mut [Vec<C>]| {
            vectorized!(simd => {
                for matrix in matrices {
                    layout.pattern.condense(simd, matrix);
                }
            });
        };
        let (first, second) = self.matrices[..blocks].split_at_mut(blocks.div_ceil(2));
        both(if second.is_empty() { 0 } else { numbers }, || eliminate(first), || eliminate(second));
        for (block, (matrix, corners)) in self.matrices.iter().zip(&layout.ordering.corners).enumerate() {
            unrolled!(m in [1, 2] => {
                let hats = &layout.pattern.among_hats(matrix)[..4 * m * m];
                for (lane, (left, right)) in corners[0].iter().zip(&corners[1]).take(self.shape.filled(block)).enumerate() {
                    let place = |hat: usize| if hat < m { left + hat } else { right + hat - m };
                    for (row, cells) in hats.chunks_exact(2 * m).enumerate() {
                        let (first, entries) = self.band.row_mut(place(row));
                        (0..2 * m).for_each(|column| entries[place(column) - first] += cells[column].lane(lane));
                    }
                }
            });
        }
    }

    /// A singular matrix is let pass: a row may read 0 = 0, and otherwise Newton's method will fail.
    pub fn factor(&mut self, layout: &Layout, outer: &Outer) {
        self.condense(layout);
        let ordering = &layout.ordering;
        for &(row, column, [mass, rest]) in &outer.entries {
            self.band.add(ordering.place(row), ordering.place(column), self.shift * mass - rest.into());
        }
        if !outer.rows.is_empty() {
            (0..self.shape.fields).for_each(|field| self.band.scale(ordering.nodes[0] + field, 1.0 + NUDGE));
        }
        let _ = self.band.factor_scaled(|place| ordering.sizes[place]);
        if !outer.rows.is_empty() {
            self.factor_border(layout, outer);
        }
    }

    fn factor_border(&mut self, layout: &Layout, outer: &Outer) {
        let globals = outer.rows.len();
        let mut border = std::mem::take(&mut self.border);
        border.resize_with(globals, Default::default);
        for ((row, column), pairs) in border.iter_mut().zip(outer.rows.iter().zip(&outer.columns)) {
            self.shift_into(pairs.0, row);
            self.shift_into(pairs.1, column);
            self.solve_within_band(layout, globals, column);
        }
        self.corner.reset(globals, globals - 1, globals - 1);
        for (i, (row, _)) in border.iter().enumerate() {
            for (j, (_, response)) in border.iter().enumerate() {
                self.corner.add(i, j, response.extras[i] - dot(row, response));
            }
        }
        let _ = self.corner.factor();
        self.border = border;
    }

    fn shift_into(&self, [mass, rest]: &[State; 2], shifted: &mut State<C>) {
        shifted.reshape(self.shape);
        vectorized!(simd => {
            for ((cell, mass), rest) in shifted.cells.iter_mut().zip(&mass.cells).zip(&rest.cells) {
                *cell = C::put(C::shifted(self.shift, mass.load(simd), rest.load(simd)));
            }
        });
        for ((extra, &mass), &rest) in shifted.extras.iter_mut().zip(&mass.extras).zip(&rest.extras) {
            *extra = self.shift * mass - rest.into();
        }
    }

    /// Turns a residual into an update.
    pub fn solve(&mut self, layout: &Layout, vector: &mut State<C>) {
        let globals = self.border.len();
        self.solve_within_band(layout, globals, vector);
        if globals == 0 {
            return;
        }
        for (global, (row, _)) in self.border.iter().enumerate() {
            let known = dot(row, vector);
            vector.extras[global] -= known;
        }
        self.corner.solve(&mut vector.extras[..globals]);
        for (global, (_, response)) in self.border.iter().enumerate() {
            let value = vector.extras[global];
            vectorized!(simd => {
                for (cell, response) in vector.cells.iter_mut().zip(&response.cells) {
                    *cell = C::put(C::less(cell.get(simd), response.get(simd), C::splat(simd, value)));
                }
            });
            (globals..self.shape.extras)
                .for_each(|extra| vector.extras[extra] -= response.extras[extra] * value);
        }
    }

    /// Solves for everything but the globals, as if they were zero.
    fn solve_within_band(&mut self, layout: &Layout, globals: usize, vector: &mut State<C>) {
        let (Layout { pattern, ordering }, shape) = (layout, self.shape);
        let (m, n) = (shape.fields, shape.modes);
        self.nodal.clear();
        self.nodal.resize(ordering.size, C::Entry::default());
        let nodal = self.nodal.as_mut_slice();
        let matrices = &self.matrices;
        vectorized!(simd => {
            for (block, corners) in ordering.corners.iter().enumerate() {
                let cells = &mut vector.cells[block * m * n..][..m * n];
                pattern.reduce(simd, &matrices[block], cells);
                for field in 0..m {
                    let (hats, mut from_left) = (&cells[field * n..][..2], C::Entry::default());
                    for lane in 0..shape.filled(block) {
                        nodal[corners[0][lane] + field] += from_left + hats[0].lane(lane);
                        from_left = hats[1].lane(lane);
                    }
                    nodal[corners[1][LANES - 1] + field] += from_left;
                }
            }
            let (extras, places) = (&mut vector.extras[globals..], &ordering.extras[globals..]);
            extras.iter().zip(places).for_each(|(&extra, &place)| nodal[place] = extra);
            self.band.solve(nodal);
            extras.iter_mut().zip(places).for_each(|(extra, &place)| *extra = nodal[place]);
            for (block, corners) in ordering.corners.iter().enumerate() {
                for (side, places) in corners.iter().enumerate() {
                    for (field, hat) in self.hats[side * m..][..m].iter_mut().enumerate() {
                        *hat = C::gather(|lane| nodal[places[lane] + field]);
                    }
                }
                pattern.recover(simd, &matrices[block], &self.hats, &mut vector.cells[block * m * n..][..m * n]);
            }
        });
    }
}

/// A row of the border times a solution.
fn dot<C: Cell>(row: &State<C>, solution: &State<C>) -> C::Entry {
    let (shape, mut sum) = (row.shape, C::Entry::default());
    row.extras.iter().zip(&solution.extras).for_each(|(&a, &b)| sum += a * b);
    let blocks =
        row.cells.chunks_exact(shape.block_size()).zip(solution.cells.chunks_exact(shape.block_size()));
    for (block, (row, solution)) in blocks.enumerate() {
        let negated = vectorized!(simd => less_dot(simd, C::default(), row, solution));
        (0..shape.filled(block)).for_each(|lane| sum -= negated.lane(lane));
    }
    sum
}
