//! Layers too thin for an element to show.
//!
//! They are born at the ends, at interfaces and at kinks in the data. An element far longer than such a layer
//! spreads it out, so the last coefficients show only a fraction of its height. Their tolerance is tightened
//! there by that fraction.

use crate::discretization::{CoefficientBounds, Space, WeakForm};
use crate::numerics::lanes::{LANES, Lanes};
use crate::symbolic::Side;

/// Where the flux is out of balance, diffusion rounds a corner. An element spreads what the layer holds over
/// its whole length, and shows it in full only once it is this fraction of that.
const VISIBLE_CORNER: f64 = 0.3;
/// A corner thinner than this fraction of `tol` times that length is too low to matter.
const SLIGHTEST_CORNER: f64 = 0.1;
/// Where the value is out of step, the node holds the layer's height. It shows in full at this fraction of the
/// length, and however thin it is, it is hidden by no more than the factor after it.
const VISIBLE_STEP: f64 = 0.03;
const MOST_HIDDEN_STEP: f64 = 10.0;

pub struct Layers {
    slightest: f64,
    /// Whether each end may have a corner. A condition on a value leaves the flux free.
    at_ends: [bool; 2],
}

impl Layers {
    pub fn new(form: &WeakForm, tol: f64) -> Self {
        let has_slope = |side| form.end_slopes().any(|(_, own, _)| own == side);
        Self {
            slightest: SLIGHTEST_CORNER * tol,
            at_ends: Side::BOTH.map(|side| form.joins_ends() || has_slope(side)),
        }
    }

    /// `weights` are one over the errors allowed, by block and field. The layers have had a time `age` to grow.
    pub fn tighten(&self, space: &Space, bounds: &CoefficientBounds, age: f64, weights: &mut [Lanes]) {
        let (mesh, shape) = (space.mesh(), space.shape());
        for (index, _) in mesh.nodes().iter().enumerate().filter(|(_, node)| node.pinned || node.kinked) {
            let has_corner = (index > 0 || self.at_ends[0]) && (index < shape.elements || self.at_ends[1]);
            let beside = [(index, 0), (index.wrapping_sub(1), 1)];
            for (element, side) in beside.into_iter().filter(|&(element, _)| element < shape.elements) {
                for field in 0..shape.fields {
                    let width = bounds.diffusion_length(element, field, side, age) / mesh.length(element);
                    weights[element / LANES * shape.fields + field].0[element % LANES] *=
                        self.hiding(width, has_corner);
                }
            }
        }
    }

    /// The factor by which an element understates a layer that is this fraction of its length.
    fn hiding(&self, width: f64, has_corner: bool) -> f64 {
        match width {
            _ if has_corner && width >= self.slightest => (VISIBLE_CORNER / width).max(1.0),
            _ if width > 0.0 => (VISIBLE_STEP / width).clamp(1.0, MOST_HIDDEN_STEP),
            _ => 1.0,
        }
    }
}
