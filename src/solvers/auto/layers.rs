//! Layers too thin for an element to show.
//!
//! They are born at the ends, at interfaces and at kinks in the data. An element far longer than such a layer
//! spreads it out, so the last coefficients show only a fraction of its height. Their tolerance is tightened
//! there by that fraction.

use super::galerkin::Viscosity;
use super::mesh::Mesh;
use super::state::Shape;
use crate::numerics::lanes::{LANES, Lanes};
use crate::symbolic::Side;
use crate::system::weak::{Extra, Rim};

/// Where the flux is out of balance, diffusion rounds a corner. An element spreads what the layer holds over
/// its whole length, and shows it in full only once it is this fraction of that.
const VISIBLE_CORNER: f64 = 0.3;
/// A corner thinner than this fraction of `tol` times that length is too low to matter.
const SLIGHTEST_CORNER: f64 = 0.1;
/// Where the value is out of step, the node holds the layer's height. It shows in full at this fraction of the
/// length, and however thin it is, it is hidden by no more than the factor after it.
const VISIBLE_STEP: f64 = 0.03;
const MOST_HIDDEN_STEP: f64 = 10.0;

#[derive(Default)]
pub struct Layers {
    /// The time from the start, or from the last switch, to the next output. It is infinite in a steady problem.
    pub age: f64,
    slightest: f64,
    /// Whether each end may have a corner. A condition on a value leaves the flux free.
    at_ends: [bool; 2],
}

impl Layers {
    pub fn new(rim: &Rim, tol: f64) -> Self {
        let has_slope =
            |side| rim.extras.iter().any(|extra| matches!(*extra, Extra::Slope(own, _) if own == side));
        Self {
            age: f64::INFINITY,
            slightest: SLIGHTEST_CORNER * tol,
            at_ends: Side::BOTH.map(|side| rim.joined || has_slope(side)),
        }
    }

    /// `weights` are one over the errors allowed, by block and field.
    pub fn tighten(&self, mesh: &Mesh, shape: Shape, viscosity: &Viscosity, weights: &mut [Lanes]) {
        for (index, _) in mesh.nodes.iter().enumerate().filter(|(_, node)| node.pinned || node.kinked) {
            let has_corner = (index > 0 || self.at_ends[0]) && (index < shape.elements || self.at_ends[1]);
            let beside = [(index, 0), (index.wrapping_sub(1), 1)];
            for (element, side) in beside.into_iter().filter(|&(element, _)| element < shape.elements) {
                for field in 0..shape.fields {
                    let width = viscosity.reach(element, field, side, self.age) / mesh.length(element);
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
