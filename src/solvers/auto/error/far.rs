//! The norm on an infinite domain, outside the part where the solution varies.
//!
//! An integral runs over lengths there that may be a million times that part's. So the error allowed falls with the
//! distance, down to `tol` of what an element's own values vary by.

use super::scale::Range;
use crate::discretization::Path;
use crate::model::FarField;
use crate::numerics::lanes::{LANES, Lanes};
use crate::system::System;

/// The error allowed begins to fall at this many times the core's length from its middle.
const FALLS_FROM: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct Far<'a>(&'a FarField);

impl<'a> Far<'a> {
    /// Where an end moves, the mesh does not have the true places.
    pub fn of(system: &'a System) -> Option<Self> {
        system.binding.far.as_ref().filter(|_| system.model().space.moving.is_none()).map(Self)
    }

    /// A field that grows has the range that it has in the core.
    pub fn narrow(self, path: Path, ranges: &mut [Range]) {
        let (mesh, [from, to]) = (path.mesh(), self.0.core);
        let [first, last] = [from, to].map(|x| mesh.find(x, 0.0));
        for &field in &self.0.growing {
            let nodes = (first.0..last.0).map(|element| (element, 1.0));
            let value = |(element, s): (usize, f64)| {
                let [left, right] = at_nodes(path, element, field);
                left + 0.5 * (1.0 + s) * (right - left)
            };
            ranges[field] = nodes
                .chain([first, last])
                .map(value)
                .fold(Range::EMPTY, |range, value| range.union(Range { low: value, high: value }));
        }
    }

    /// `weights` are one over the errors allowed, by block and field. `rounding` is the least share of a value to ask for.
    pub fn weigh(
        self,
        path: Path,
        (field, allowed): (usize, f64),
        [tol, rounding]: [f64; 2],
        weights: &mut [Lanes],
    ) {
        let (shape, [from, to]) = (path.shape(), self.0.core);
        for (block, lane) in (0..shape.blocks()).flat_map(|block| (0..LANES).map(move |lane| (block, lane))) {
            let (element, weight) =
                (shape.element(block, lane), &mut weights[block * shape.fields + field].0[lane]);
            let share = FALLS_FROM * (to - from) / (path.mesh().centre(element) - from.midpoint(to)).abs();
            let [left, right] = at_nodes(path, element, field);
            let own = (share * allowed)
                .max(tol * (right - left).abs())
                .max(rounding * left.abs().max(right.abs()))
                .recip();
            if share < 1.0 {
                *weight = if self.0.growing.contains(&field) { own } else { weight.max(own) };
            }
        }
    }
}

/// At the path's end.
fn at_nodes(path: Path, element: usize, field: usize) -> [f64; 2] {
    let change = path.stages().whole_change();
    [0, 1].map(|side| {
        path.start().get(element, field, side) + change.map_or(0.0, |change| change.get(element, field, side))
    })
}
