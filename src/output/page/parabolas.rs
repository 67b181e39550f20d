//! A report that varies in space, in the form in which the page takes an unknown: a polynomial on each piece.

use crate::output::chart::{Point, extent};
use crate::solution::{Formula, Snapshot};

/// An outline follows a smooth curve more closely than this fraction of its range, so more means a jump.
const UNRESOLVED: f64 = 1e-3;
/// A range below this fraction of the values is rounding, and has no jumps.
const LEVEL: f64 = 1e-9;
/// These many narrow a piece to rounding.
const MOST_HALVINGS: usize = 50;

pub struct Parabolas {
    pub nodes: Vec<f64>,
    /// For each piece, the values at its ends and then its bubble, as in `numerics::basis`.
    pub coefficients: Vec<f64>,
}

impl Parabolas {
    pub fn of(formula: &Formula, snapshot: &Snapshot) -> Self {
        let reading = formula.on(snapshot);
        let point = |x: f64| [x, reading.at(x)];
        let outline: Vec<Point> = formula.outline(snapshot).into_iter().map(point).collect();
        let [low, high] = extent(outline.iter().map(|point| point[1])).unwrap_or_default();
        let allowed = UNRESOLVED * (high - low).max(LEVEL * high.abs());
        let mut parabolas = Self { nodes: vec![outline[0][0]], coefficients: Vec::new() };
        for ends in outline.windows(2) {
            parabolas.add([ends[0], ends[1]], &point, allowed, MOST_HALVINGS);
        }
        parabolas
    }

    /// Adds a piece, or closes in on the jump that it holds.
    fn add(
        &mut self,
        [left, right]: [Point; 2],
        point: &impl Fn(f64) -> Point,
        allowed: f64,
        halvings: usize,
    ) {
        let middle = point(0.5 * (left[0] + right[0]));
        let bulge = middle[1] - 0.5 * (left[1] + right[1]);
        if bulge.abs() > allowed && halvings > 0 && left[0] < middle[0] && middle[0] < right[0] {
            let is_left = (middle[1] - left[1]).abs() > (right[1] - middle[1]).abs();
            self.add([left, middle], point, allowed, if is_left { halvings - 1 } else { 0 });
            self.add([middle, right], point, allowed, if is_left { 0 } else { halvings - 1 });
        } else {
            // The bubble is -3/2 in the middle.
            let bubble = if bulge.abs() <= allowed { -bulge / 1.5 } else { 0.0 };
            self.nodes.push(right[0]);
            self.coefficients.extend([left[1], right[1], bubble]);
        }
    }
}
