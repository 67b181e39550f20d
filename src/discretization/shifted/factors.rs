//! One of the linear systems, real or complex: its factorization and its solve.

use super::Layout;
use crate::discretization::border::BorderJacobian;
use crate::discretization::{Dof, DofVector, Jacobian, Shape};
use crate::numerics::banded::Banded;
use crate::numerics::batch::unrolled;
use crate::numerics::cell::Cell;
use crate::numerics::lanes::*;
use crate::numerics::parallel::both;
use crate::symbolic::Side;

/// A matrix may be regular only with its border, as when an integral fixes a field's level. This relative
/// change to one node makes the band regular too, and Newton's method makes up for it.
const NUDGE: f64 = 1e-9;

#[derive(Default)]
pub struct Factors<C: Cell> {
    shape: Shape,
    shift: C::Entry,
    /// One condensed matrix for each block, and any that a finer mesh left. Kept apart, none moves as more come.
    matrices: Vec<Vec<C>>,
    band: Banded<C::Entry>,
    /// For each global, its row, and what everything else does when it changes by 1.
    border: Vec<(DofVector<C>, DofVector<C>)>,
    /// The Schur complement in the globals.
    corner: Banded<C::Entry>,
    nodal: Vec<C::Entry>,
    hats: Vec<C>,
    gathered: Vec<C>,
}

impl<C: Cell> Factors<C> {
    pub fn shift(&self) -> C::Entry {
        self.shift
    }

    /// Eliminates the bubbles, and puts what is left in the band.
    fn condense(&mut self, layout: &Layout, jacobian: &Jacobian) {
        let (Layout { links, couplings, size, ordering, .. }, shift) = (layout, self.shift);
        let blocks = self.shape.blocks();
        self.matrices.resize_with(self.matrices.len().max(blocks), || vec![C::default(); *size]);
        let eliminate = |first: usize, matrices: &mut [Vec<C>]| {
            vectorized!(simd => {
                for (block, matrix) in (first..).zip(matrices) {
                    links.iter().for_each(|link| link.pattern.clear(&mut matrix[link.cells.clone()]));
                    for (&(link, coupling), pair) in couplings.iter().zip(jacobian.on(block)) {
                        links[link].pattern.set(simd, &mut matrix[links[link].cells.clone()], coupling, shift, pair);
                    }
                    for link in links {
                        link.pattern.condense(simd, &mut matrix[link.cells.clone()]);
                    }
                }
            });
        };
        let (half, numbers) = (blocks.div_ceil(2), blocks * size * size_of::<C>() / size_of::<f64>());
        let (first, second) = self.matrices[..blocks].split_at_mut(half);
        both(if second.is_empty() { 0 } else { numbers }, || eliminate(0, first), || eliminate(half, second));
        self.band.reset(ordering.size(), ordering.bandwidth(), ordering.bandwidth());
        for (index, link) in links.iter().enumerate().filter(|own| !own.1.fields.is_empty()) {
            let m = link.fields.len();
            for (block, (matrix, corners)) in self.matrices.iter().zip(ordering.corners(index)).enumerate() {
                unrolled!(m in [1, 2] => {
                    let hats = &link.pattern.among_hats(&matrix[link.cells.clone()])[..4 * m * m];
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
    }

    /// A singular matrix is let pass: a row may read 0 = 0, and otherwise Newton's method will fail.
    pub fn factor(&mut self, layout: &Layout, jacobian: &Jacobian, shift: C::Entry) {
        (self.shape, self.shift) = (jacobian.shape, shift);
        self.hats.resize(2 * self.shape.fields, C::default());
        self.condense(layout, jacobian);
        let (ordering, border) = (&layout.ordering, &jacobian.border);
        for &(row, column, [mass, rest]) in border.entries() {
            self.band.add(ordering.row(row), ordering.column(column), self.shift * mass - rest.into());
        }
        if border.globals().len() > 0 {
            (0..self.shape.fields)
                .for_each(|field| self.band.scale(ordering.column(Dof::End(Side::Left, field)), 1.0 + NUDGE));
        }
        let _ = self.band.factor_scaled(|place| ordering.size_at(place));
        if border.globals().len() > 0 {
            self.factor_border(layout, border);
        }
    }

    fn factor_border(&mut self, layout: &Layout, entries: &BorderJacobian) {
        let globals = entries.globals().len();
        let mut border = std::mem::take(&mut self.border);
        border.resize_with(globals, Default::default);
        for ((row, column), pairs) in border.iter_mut().zip(entries.globals()) {
            self.shift_into(pairs.0, row);
            self.shift_into(pairs.1, column);
            self.solve_within_band(layout, globals, column);
        }
        self.corner.reset(globals, globals - 1, globals - 1);
        for (i, (row, _)) in border.iter().enumerate() {
            for (j, (_, response)) in border.iter().enumerate() {
                self.corner.add(i, j, response.boundary()[i] - row.dot(response));
            }
        }
        let _ = self.corner.factor();
        self.border = border;
    }

    fn shift_into(&self, [mass, rest]: &[DofVector; 2], shifted: &mut DofVector<C>) {
        shifted.reshape(self.shape);
        let (cells, boundary) = shifted.parts_mut();
        vectorized!(simd => {
            for ((cell, mass), rest) in cells.iter_mut().zip(mass.cells()).zip(rest.cells()) {
                *cell = C::put(C::shifted(self.shift, mass.load(simd), rest.load(simd)));
            }
        });
        for ((value, &mass), &rest) in boundary.iter_mut().zip(mass.boundary()).zip(rest.boundary()) {
            *value = self.shift * mass - rest.into();
        }
    }

    pub fn solve(&mut self, layout: &Layout, vector: &mut DofVector<C>) {
        let globals = self.border.len();
        self.solve_within_band(layout, globals, vector);
        if globals == 0 {
            return;
        }
        for (global, (row, _)) in self.border.iter().enumerate() {
            let known = row.dot(vector);
            vector.boundary_mut()[global] -= known;
        }
        let (cells, boundary) = vector.parts_mut();
        self.corner.solve(&mut boundary[..globals]);
        for (global, (_, response)) in self.border.iter().enumerate() {
            let value = boundary[global];
            vectorized!(simd => {
                for (cell, response) in cells.iter_mut().zip(response.cells()) {
                    *cell = C::put(C::less(cell.get(simd), response.get(simd), C::splat(simd, value)));
                }
            });
            (globals..boundary.len()).for_each(|k| boundary[k] -= response.boundary()[k] * value);
        }
    }

    /// Solves for everything but the globals, as if they were zero.
    fn solve_within_band(&mut self, layout: &Layout, globals: usize, vector: &mut DofVector<C>) {
        let (Layout { links, ordering, .. }, shape) = (layout, self.shape);
        let (all, n) = (shape.fields * shape.modes, shape.modes);
        self.nodal.clear();
        self.nodal.resize(ordering.size(), C::Entry::default());
        let nodal = self.nodal.as_mut_slice();
        let (matrices, gathered, (cells, boundary)) =
            (&self.matrices, &mut self.gathered, vector.parts_mut());
        vectorized!(simd => {
            for (index, link) in links.iter().enumerate() {
                for (block, corners) in ordering.corners(index).iter().enumerate() {
                    let cells = &mut cells[block * all..][..all];
                    let own = gather(cells, &link.fields, n, gathered);
                    link.pattern.reduce(simd, &matrices[block][link.cells.clone()], own);
                    for field in 0..link.fields.len() {
                        let (hats, mut from_left) = (&own[field * n..][..2], C::Entry::default());
                        for lane in 0..shape.filled(block) {
                            nodal[corners[0][lane] + field] += from_left + hats[0].lane(lane);
                            from_left = hats[1].lane(lane);
                        }
                        nodal[corners[1][LANES - 1] + field] += from_left;
                    }
                    scatter(cells, &link.fields, n, gathered);
                }
            }
            let (values, [columns, rows]) = (&mut boundary[globals..], ordering.boundary());
            values.iter().zip(&rows[globals..]).for_each(|(&value, &place)| nodal[place] = value);
            self.band.solve(nodal);
            values.iter_mut().zip(&columns[globals..]).for_each(|(value, &place)| *value = nodal[place]);
            for (index, link) in links.iter().enumerate() {
                let (m, hats) = (link.fields.len(), &mut self.hats[..2 * link.fields.len()]);
                for (block, corners) in ordering.corners(index).iter().enumerate() {
                    for (side, places) in corners.iter().enumerate() {
                        for (field, hat) in hats[side * m..][..m].iter_mut().enumerate() {
                            *hat = C::gather(|lane| nodal[places[lane] + field]);
                        }
                    }
                    let cells = &mut cells[block * all..][..all];
                    let own = gather(cells, &link.fields, n, gathered);
                    link.pattern.recover(simd, &matrices[block][link.cells.clone()], hats, own);
                    scatter(cells, &link.fields, n, gathered);
                }
            }
        });
    }
}

/// The modes of some fields of a block, side by side. They are a copy unless that is all of the fields.
#[inline(always)]
fn gather<'a, C: Cell>(
    cells: &'a mut [C],
    fields: &[usize],
    modes: usize,
    copy: &'a mut Vec<C>,
) -> &'a mut [C] {
    if fields.len() * modes == cells.len() {
        return cells;
    }
    copy.clear();
    fields.iter().for_each(|field| copy.extend_from_slice(&cells[field * modes..][..modes]));
    copy
}

/// Puts such a copy back.
#[inline(always)]
fn scatter<C: Cell>(cells: &mut [C], fields: &[usize], modes: usize, copy: &[C]) {
    if fields.len() * modes < cells.len() {
        for (field, own) in fields.iter().zip(copy.chunks_exact(modes)) {
            cells[field * modes..][..modes].copy_from_slice(own);
        }
    }
}
