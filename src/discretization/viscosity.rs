//! An artificial viscosity that acts only in places. It is linear on each element, and moves with the nodes.

use super::{Fate, Shape};
use crate::numerics::lanes::*;

/// Even a gradual change costs steps, so a value within this factor of its target stays as it is.
const CLOSE: f64 = 2.0;

/// A front's shape follows its viscosity at once, so a sudden change would be a jump in the solution. Through a step
/// each node's value therefore glides towards a target: half of the way in the time `lag`.
#[derive(Clone, Debug, PartialEq)]
pub struct LocalViscosity {
    /// By field and node: the value now, and the target. A field that has none has no entries.
    fields: Vec<Vec<[f64; 2]>>,
    lag: f64,
}

impl LocalViscosity {
    pub const NONE: &'static Self = &Self { fields: Vec::new(), lag: 0.0 };

    pub fn acts(&self) -> bool {
        self.fields.iter().any(|nodes| !nodes.is_empty())
    }

    #[inline(always)]
    pub fn acts_on(&self, field: usize) -> bool {
        self.fields.get(field).is_some_and(|nodes| !nodes.is_empty())
    }

    /// With no lag, the targets hold at once.
    pub fn set_lag(&mut self, lag: f64) {
        self.lag = lag;
    }

    /// Gives a field a target at each node, and adds `uniform` to its values now. Those below `negligible` end.
    pub fn aim(&mut self, field: usize, targets: &[f64], uniform: f64, negligible: f64) {
        self.fields.resize(self.fields.len().max(field + 1), Vec::new());
        let nodes = &mut self.fields[field];
        nodes.resize(targets.len(), [0.0; 2]);
        for (node, &target) in nodes.iter_mut().zip(targets) {
            let value = node[0] + uniform;
            let target = if CLOSE * value > target && value < CLOSE * target { value } else { target };
            *node = [value, target].map(|value| if value > negligible { value } else { 0.0 });
        }
        if nodes.iter().all(|&node| node == [0.0; 2]) {
            nodes.clear();
        }
    }

    pub fn advance(&mut self, elapsed: f64) {
        let share = self.share(elapsed);
        self.fields.iter_mut().flatten().for_each(|[value, target]| *value += share * (*target - *value));
    }

    /// Follows the mesh as its elements are split and merged.
    pub fn remesh(&mut self, fates: &[Fate]) {
        for nodes in self.fields.iter_mut().filter(|nodes| !nodes.is_empty()) {
            let (old, mut from) = (std::mem::take(nodes), 0);
            while let Some(&fate) = fates.get(from) {
                nodes.push(old[from]);
                if fate == Fate::Split {
                    nodes.push([0, 1].map(|k| old[from][k].midpoint(old[from + 1][k])));
                }
                from += 1 + usize::from(fate == Fate::Merge);
            }
            nodes.push(old[from]);
        }
    }

    /// For a field that it acts on: the mean over each element of a block, and half the rise.
    #[inline(always)]
    pub(super) fn on<S: Simd>(
        &self,
        simd: S,
        shape: Shape,
        (block, field): (usize, usize),
        elapsed: f64,
    ) -> [Vector<S>; 2] {
        let (nodes, share) = (&self.fields[field], self.share(elapsed));
        let mut sides = [Lanes::ZERO; 2];
        for lane in 0..LANES {
            for (side, [value, target]) in sides.iter_mut().zip(&nodes[shape.element(block, lane)..]) {
                side.0[lane] = value + share * (target - value);
            }
        }
        let (left, right) = (sides[0].load(simd), sides[1].load(simd));
        [(left + right) * 0.5, (right - left) * 0.5]
    }

    fn share(&self, elapsed: f64) -> f64 {
        if self.lag > 0.0 { elapsed / (elapsed + self.lag) } else { 1.0 }
    }
}
