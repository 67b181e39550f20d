//! The initial data, as a member of a space.

use super::{DofVector, Evaluator, Space, WeakForm};
use crate::numerics::basis::MAX_DEGREE;
use crate::numerics::batch::transform;
use crate::numerics::lanes::*;

pub struct Projection<'a> {
    /// At the Gauss points, then at the two nodes, then just inside each.
    data: Evaluator<'a>,
}

impl<'a> Projection<'a> {
    /// How far inside an element its ends are sampled, as a fraction of their distance from the origin.
    pub const INSET: f64 = 16.0 * f64::EPSILON;

    pub fn new(form: &'a WeakForm, params: &[f64], degree: usize) -> Self {
        Self { data: Evaluator::new(&form.initial, params, degree + 5) }
    }

    /// Sets the fields of `vector`. Where the data jump, the two copies of a node's value differ.
    pub fn apply(&mut self, space: &Space, vector: &mut DofVector) {
        let (element, mesh, shape) = (space.element(), space.mesh(), space.shape());
        let (n, reach) = (shape.modes, 1e-6 * mesh.extent());
        let mut values = [Lanes::ZERO; MAX_DEGREE + 1];
        vector.reshape(shape);
        vectorized!(simd => {
            for block in 0..shape.blocks() {
                self.data.run_with(#[inline(always)] |_, places| {
                    let placed = mesh.placed(simd, block, 0.0);
                    for (place, &s) in places.iter_mut().zip(&element.rule.points) {
                        *place = placed.half.mul_add(s, placed.centre).into();
                    }
                    for (side, inwards) in [Self::INSET, -Self::INSET].into_iter().enumerate() {
                        places[n + side] = Lanes(std::array::from_fn(|lane| mesh.nodes()[shape.element(block, lane) + side].x));
                        let node = places[n + side].load(simd);
                        places[n + 2 + side] = node.abs().max(reach).mul_add(inwards, node).into();
                    }
                });
                for field in 0..shape.fields {
                    let (column, modes) = (self.data.output(field), vector.on_mut(block, field));
                    let mut ends = [Vector::splat(simd, 0.0); 2];
                    for (side, end) in ends.iter_mut().enumerate() {
                        // At a jump, or where the formula is 0/0, the value just inside is the one.
                        let (own, inside) = (column.at(n + side).load(simd), column.at(n + 2 + side).load(simd));
                        let variation = (column.at(side * (n - 1)).load(simd) - inside).abs();
                        *end = (own - inside).abs().simd_le(variation.mul_add(1e-3, inside.abs() * 1e-12)).select(own, inside);
                    }
                    for (q, value) in values[..n].iter_mut().enumerate() {
                        *value = (column.at(q).load(simd) - ends[0]).into();
                    }
                    transform(simd, &element.interpolation, &values[..n], modes);
                    keep_ends(simd, modes, ends);
                }
            }
        });
    }
}

/// Gives an interpolant of `u - u(left)` the true end values. Only the two highest Legendre terms change,
/// so the lower moments stay, and what the interpolant missed at the ends shows in the error estimate.
#[inline(always)]
fn keep_ends<S: Simd>(simd: S, modes: &mut [Lanes], [left, right]: [Vector<S>; 2]) {
    let (miss_left, miss_right) = (-modes[0].load(simd), right - left - modes[1].load(simd));
    let misses = [(miss_right + miss_left) * 0.5, (miss_right - miss_left) * 0.5];
    for (k, bubble) in modes.iter_mut().enumerate().skip(2) {
        *bubble = (bubble.load(simd) + misses[k % 2]).into();
    }
    (modes[0], modes[1]) = (left.into(), right.into());
}
