//! The factors of some fields by themselves: their condensed elements, and the band of their nodes.

use super::Layout;
use crate::discretization::border::BorderEntry;
use crate::discretization::{Dof, DofVector, Shape};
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
pub struct Band<C: Cell> {
    /// One condensed matrix for each block, and any that a finer mesh left. Kept apart, none moves as more come.
    matrices: Vec<Vec<C>>,
    nodes: Banded<C::Entry>,
}

/// Scratch space for a solve.
#[derive(Default)]
pub struct Scratch<C: Cell> {
    nodal: Vec<C::Entry>,
    hats: Vec<C>,
    gathered: Vec<C>,
}

impl<C: Cell> Scratch<C> {
    /// Begins a solve, with the right sides of the boundary's rows.
    #[inline(always)]
    pub fn begin(&mut self, layout: &Layout, boundary: &[C::Entry]) {
        self.nodal.clear();
        self.nodal.resize(layout.ordering.size(), C::Entry::default());
        layout.ordering.boundary()[1].iter().for_each(|&(row, place)| self.nodal[place] = boundary[row]);
    }
}

impl<C: Cell> Band<C> {
    /// Eliminates the bubbles. `set` gives the matrices of a block the entries of all couplings.
    pub fn condense(
        &mut self,
        layout: &Layout,
        blocks: usize,
        mut set: impl FnMut(usize, &mut [C]) + Clone + Send,
    ) {
        self.matrices.resize_with(self.matrices.len().max(blocks), || vec![C::default(); layout.size]);
        let (half, numbers) = (blocks.div_ceil(2), blocks * layout.size * size_of::<C>() / size_of::<f64>());
        let ((first, second), mut twin) = (self.matrices[..blocks].split_at_mut(half), set.clone());
        both(
            if second.is_empty() { 0 } else { numbers },
            || eliminate(layout, (0, first), &mut set),
            || eliminate(layout, (half, second), &mut twin),
        );
    }

    /// Factors what that left, with these entries at the ends. A singular matrix is let pass: a row may read 0 = 0,
    /// and otherwise Newton's method will fail.
    pub fn factor<'a>(
        &mut self,
        (layout, shape): (&Layout, Shape),
        shift: C::Entry,
        entries: impl Iterator<Item = &'a BorderEntry>,
        has_border: bool,
    ) {
        let ordering = &layout.ordering;
        self.gather_hats(layout, shape);
        for &(row, column, [mass, rest]) in entries {
            self.nodes.add(ordering.row(row), ordering.column(column), shift * mass - rest.into());
        }
        for &field in layout.links.iter().filter(|_| has_border).flat_map(|link| &link.fields) {
            self.nodes.scale(ordering.column(Dof::End(Side::Left, field)), 1.0 + NUDGE);
        }
        self.factor_nodes(layout);
    }

    fn factor_nodes(&mut self, layout: &Layout) {
        let _ = self.nodes.factor_scaled(|place| layout.ordering.size_at(place));
    }

    fn gather_hats(&mut self, layout: &Layout, shape: Shape) {
        let ordering = &layout.ordering;
        self.nodes.reset(ordering.size(), ordering.bandwidth(), ordering.bandwidth());
        for (index, link) in layout.occupied() {
            let m = link.fields.len();
            for (block, (matrix, corners)) in self.matrices.iter().zip(ordering.corners(index)).enumerate() {
                unrolled!(m in [1, 2] => {
                    let hats = &link.pattern.among_hats(&matrix[link.cells.clone()])[..4 * m * m];
                    for (lane, (left, right)) in corners[0].iter().zip(&corners[1]).take(shape.filled(block)).enumerate() {
                        let place = |hat: usize| if hat < m { left + hat } else { right + hat - m };
                        for (row, cells) in hats.chunks_exact(2 * m).enumerate() {
                            let (first, entries) = self.nodes.row_mut(place(row));
                            (0..2 * m).for_each(|column| entries[place(column) - first] += cells[column].lane(lane));
                        }
                    }
                });
            }
        }
    }

    /// Ends the solve that `scratch` has begun. It changes only the layout's own fields and boundary unknowns.
    pub fn solve(&self, layout: &Layout, scratch: &mut Scratch<C>, vector: &mut DofVector<C>) {
        self.solve_in(layout, scratch, (vector.shape(), 0), vector.parts_mut());
    }

    /// The same for the parts of a vector of this shape, in which the layout's fields are counted from `first`.
    pub fn solve_in(
        &self,
        layout: &Layout,
        scratch: &mut Scratch<C>,
        (shape, first): (Shape, usize),
        (cells, boundary): (&mut [C], &mut [C::Entry]),
    ) {
        let (ordering, all, n) = (&layout.ordering, shape.block_size(), shape.modes);
        let Scratch { nodal, hats, gathered } = scratch;
        hats.resize(2 * shape.fields, C::default());
        let (nodal, cells) = (nodal.as_mut_slice(), &mut cells[first * n..]);
        vectorized!(simd => {
            for (index, link) in layout.occupied() {
                for (block, corners) in ordering.corners(index).iter().enumerate() {
                    let cells = &mut cells[block * all..];
                    let own = gather(cells, &link.fields, n, gathered);
                    link.pattern.reduce(simd, &self.matrices[block][link.cells.clone()], own);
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
            self.nodes.solve(nodal);
            ordering.boundary()[0].iter().for_each(|&(column, place)| boundary[column] = nodal[place]);
            for (index, link) in layout.occupied() {
                let (m, hats) = (link.fields.len(), &mut hats[..2 * link.fields.len()]);
                for (block, corners) in ordering.corners(index).iter().enumerate() {
                    for (side, places) in corners.iter().enumerate() {
                        for (field, hat) in hats[side * m..][..m].iter_mut().enumerate() {
                            *hat = C::gather(|lane| nodal[places[lane] + field]);
                        }
                    }
                    let cells = &mut cells[block * all..];
                    let own = gather(cells, &link.fields, n, gathered);
                    link.pattern.recover(simd, &self.matrices[block][link.cells.clone()], hats, own);
                    scatter(cells, &link.fields, n, gathered);
                }
            }
        });
    }
}

/// Sets and condenses the matrices of the blocks from `first` on.
fn eliminate<C: Cell>(
    layout: &Layout,
    (first, matrices): (usize, &mut [Vec<C>]),
    set: &mut dyn FnMut(usize, &mut [C]),
) {
    vectorized!(simd => {
        for (block, matrix) in (first..).zip(matrices) {
            layout.links.iter().for_each(|link| link.pattern.clear(&mut matrix[link.cells.clone()]));
            set(block, matrix);
            for link in &layout.links {
                link.pattern.condense(simd, &mut matrix[link.cells.clone()]);
            }
        }
    });
}

/// The first of some sorted fields, if they follow one another.
#[inline(always)]
fn first_of_run(fields: &[usize]) -> Option<usize> {
    fields.first().copied().filter(|first| fields[fields.len() - 1] == first + fields.len() - 1)
}

/// The modes of some fields of a block, side by side. They are a copy unless they lie so already.
#[inline(always)]
fn gather<'a, C: Cell>(
    cells: &'a mut [C],
    fields: &[usize],
    modes: usize,
    copy: &'a mut Vec<C>,
) -> &'a mut [C] {
    if let Some(first) = first_of_run(fields) {
        return &mut cells[first * modes..][..fields.len() * modes];
    }
    copy.clear();
    fields.iter().for_each(|field| copy.extend_from_slice(&cells[field * modes..][..modes]));
    copy
}

/// Puts such a copy back.
#[inline(always)]
fn scatter<C: Cell>(cells: &mut [C], fields: &[usize], modes: usize, copy: &[C]) {
    if first_of_run(fields).is_none() {
        for (field, own) in fields.iter().zip(copy.chunks_exact(modes)) {
            cells[field * modes..][..modes].copy_from_slice(own);
        }
    }
}
