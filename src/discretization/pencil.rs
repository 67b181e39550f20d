//! `M` and `J` as a pair of matrices, for eigenvalue problems.

use super::{DofVector, Jacobian, WeakForm};
use crate::numerics::batch::add_product;
use crate::numerics::lanes::*;

impl Jacobian {
    /// Makes `M` the derivative of `J` by a param, given the Jacobian after this `change` in that.
    pub fn take_slope_as_mass(&mut self, other: &Self, change: f64) {
        let size = self.shape.modes.pow(2);
        for (own, other) in
            self.elements.chunks_exact_mut(2 * size).zip(other.elements.chunks_exact(2 * size))
        {
            for k in 0..size {
                own[k] = own[size + k].slope_to(&other[size + k], change);
            }
        }
        if let (Some(own), Some(other)) = (&mut self.coefficients, &other.coefficients) {
            own.take_slope_as_mass(other, change);
        }
        self.border.take_slope_as_mass(&other.border, change);
    }

    /// `product = M vector` for the `part` 0, and `J vector` for 1. Unlike [`Self::mass_times`], it trusts no coupling
    /// to be absent from `M`.
    pub fn times(&self, form: &WeakForm, part: usize, vector: &DofVector, product: &mut DofVector) {
        product.reset(self.shape);
        for block in 0..self.shape.blocks() {
            for ((row, column, _), pair) in form.field_couplings().zip(self.on(block)) {
                vectorized!(simd => add_product(simd, pair[part], vector.on(block, column), product.on_mut(block, row)));
            }
        }
        self.add_to_product([(1.0, 0.0), (0.0, 1.0)][part], vector, product);
    }
}
