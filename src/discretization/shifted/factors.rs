//! The exact factors of one of the linear systems, real or complex, from the element matrices.

use super::Layout;
use super::band::{Band, Scratch};
use super::border::Border;
use crate::discretization::{DofVector, Jacobian};
use crate::numerics::cell::Cell;
use crate::numerics::lanes::*;

#[derive(Default)]
pub struct Factors<C: Cell> {
    shift: C::Entry,
    band: Band<C>,
    border: Border<C>,
    scratch: Scratch<C>,
}

impl<C: Cell> Factors<C> {
    pub fn shift(&self) -> C::Entry {
        self.shift
    }

    pub fn factor(&mut self, layout: &Layout, jacobian: &Jacobian, shift: C::Entry) {
        let (band, scratch, shape, border) =
            (&mut self.band, &mut self.scratch, jacobian.shape, &jacobian.border);
        band.condense(layout, shape.blocks(), |block, matrix: &mut [C]| {
            vectorized!(simd => {
                for (coupling, pair) in jacobian.on(block).enumerate() {
                    layout.set(simd, matrix, coupling, shift, pair);
                }
            });
        });
        band.factor((layout, shape), shift, border.entries().iter(), border.globals() > 0);
        self.border.factor((border, shape), shift, &mut |load| {
            scratch.begin(layout, load.boundary());
            band.solve(layout, scratch, load);
        });
        self.shift = shift;
    }

    pub fn solve(&mut self, layout: &Layout, vector: &mut DofVector<C>) {
        self.scratch.begin(layout, vector.boundary());
        self.band.solve(layout, &mut self.scratch, vector);
        self.border.complete(vector);
    }

    /// Without globals: solves for the fields from the given one on, and for these boundary unknowns.
    pub fn solve_from(
        &mut self,
        layout: &Layout,
        (vector, first): (&mut DofVector<C>, usize),
        boundary: &mut [C::Entry],
    ) {
        let shape = vector.shape();
        self.scratch.begin(layout, boundary);
        self.band.solve_in(layout, &mut self.scratch, (shape, first), (vector.parts_mut().0, boundary));
    }
}
