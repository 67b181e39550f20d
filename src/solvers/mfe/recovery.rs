//! Section 3: U has no second derivative, so diffusion acts on a continuous slope that is recovered from it.

use super::state::State;
use crate::numerics::banded::Banded;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recovery {
    /// The quadratic that has each element's own slope at its middle (3.19).
    Quadratic,
    /// The slope of the Hermite cubic (3.3). This is Miller's mollification.
    Hermite,
    /// The slope of a cubic spline. It takes diffusion out of the nodes' speeds (6.6).
    Spline,
}

impl Recovery {
    /// The slope at each node. `ends` are those that the conditions set, if they do.
    pub fn node_slopes(self, state: &State, ends: [Option<f64>; 2]) -> Vec<f64> {
        if self == Self::Spline {
            return spline_slopes(state, ends);
        }
        let last = state.elements() - 1;
        let inner = (0..last).map(|j| state.slope(j).midpoint(state.slope(j + 1)));
        let [left, right] = [ends[0].unwrap_or(state.slope(0)), ends[1].unwrap_or(state.slope(last))];
        [left].into_iter().chain(inner).chain([right]).collect()
    }

    /// The slope at the fraction `s` of an element that has its `own`, and these at its nodes.
    pub fn slope_at(self, own: f64, [left, right]: [f64; 2], s: f64) -> f64 {
        // The cubics meet U at the nodes, so their slope has the element's own as its mean.
        let bulge = if self == Self::Quadratic { 4.0 } else { 6.0 };
        left + s * (right - left) + bulge * s * (1.0 - s) * (own - left.midpoint(right))
    }
}

/// The spline is natural at an end whose slope is not set.
fn spline_slopes(state: &State, ends: [Option<f64>; 2]) -> Vec<f64> {
    let [first, last] = state.end_nodes();
    let (mut matrix, mut slopes) = (Banded::new(last + 1, 1, 1), vec![0.0; last + 1]);
    for j in 0..last {
        for (node, other) in [(j, j + 1), (j + 1, j)] {
            if let Some(slope) = ends[0].filter(|_| node == first).or(ends[1].filter(|_| node == last)) {
                matrix.add(node, node, 1.0);
                slopes[node] = slope;
            } else {
                matrix.add(node, node, 2.0 / state.length(j));
                matrix.add(node, other, 1.0 / state.length(j));
                slopes[node] += 3.0 * state.slope(j) / state.length(j);
            }
        }
    }
    // The diagonal dominates, so the matrix is regular.
    let _ = matrix.factor();
    matrix.solve(&mut slopes);
    slopes
}
