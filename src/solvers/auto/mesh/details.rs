//! The weight that lets the nodes follow kinks and weak jumps, where no diffusion rounds them.
//!
//! Such a feature changes the solution no faster than its surroundings do, but it sets the step. What sets it apart
//! is that the rate `u_t + v u_x` is uneven within an element. So the speeds also minimise that rate's variance, over
//! the square of the element's own rise.

use super::shortness;
use crate::discretization::Role;
use crate::numerics::lanes::*;
use crate::solvers::auto::state::RunState;

/// A rise counts as at least this many widths of regularization, since a smaller one may be error.
const LEAST_RISE: f64 = 60.0;
/// And as at least this fraction of a neighbour's, so that the nodes round a shock keep to it, not to what it sheds.
const DOMINANCE: f64 = 0.5;

#[derive(Default)]
pub struct Details {
    /// By block.
    weights: Vec<Lanes>,
}

impl Details {
    #[inline(always)]
    pub fn on(&self, block: usize) -> &Lanes {
        self.weights.get(block).unwrap_or(&Lanes::ZERO)
    }

    /// `weights` are one over the fields' scales. By block and field, `samples` has the slopes at the Gauss points and
    /// then the rates.
    pub fn weigh(&mut self, state: &RunState, roles: &[Role], weights: &[f64], samples: &[Lanes]) {
        let (mesh, rule, stabilization) =
            (state.mesh(), &state.space().element().rule, state.stabilization());
        self.weights.clear();
        let has_kinks = roles.iter().any(|role| role.is_carried_by_slope);
        if !stabilization.sharpens.contains(&true) && !has_kinks {
            return;
        }
        let n = rule.points.len();
        vectorized!(simd => {
            for (block, samples) in samples.chunks_exact(2 * n * weights.len()).enumerate() {
                let mut square = Vector::splat(simd, 0.0);
                for (samples, &weight) in samples.chunks_exact(2 * n).zip(weights) {
                    for (slope, &share) in samples.iter().zip(&rule.weights) {
                        let slope = slope.load(simd) * weight;
                        square = (slope * slope).mul_add(0.5 * share, square);
                    }
                }
                self.weights.push((square.sqrt() * mesh.placed(simd, block, 0.0).half * 2.0).into());
            }
        });
        let widths = stabilization.widths.iter().zip(weights).map(|(width, weight)| width * weight);
        let (least, mut last) =
            (LEAST_RISE * widths.fold(0.0, f64::max) / state.stabilizer().excess_resolution(has_kinks), 0.0);
        for element in (0..mesh.elements()).chain((0..mesh.elements()).rev()) {
            let rise = &mut self.weights[element / LANES].0[element % LANES];
            *rise = rise.max(least).max(DOMINANCE * last);
            last = *rise;
        }
        for (element, rise) in self.weights.iter_mut().flat_map(|lanes| &mut lanes.0).enumerate() {
            *rise = if element < mesh.elements() { shortness(mesh, element) / *rise } else { 0.0 };
        }
    }
}
