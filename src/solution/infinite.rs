//! Results on an infinite domain: the part that is shown, the part that is judged, and what lies past the cut-off.

use super::{Column, Snapshot};
use crate::symbolic::Var;
use crate::system::System;

impl System {
    /// The ends as the text has them, unless they move.
    pub fn domain(&self) -> Option<[f64; 2]> {
        let (ends, infinities) = (self.fixed_ends()?, [f64::NEG_INFINITY, f64::INFINITY]);
        Some([0, 1].map(|side| if self.model().space.infinite[side] { infinities[side] } else { ends[side] }))
    }

    /// As much of these ends as lies in the part where the solution varies.
    pub fn core(&self, ends: [f64; 2]) -> [f64; 2] {
        let Some(far) = &self.binding.far else { return ends };
        let core = [0, 1].map(|side| {
            if self.model().space.infinite[side] {
                far.core[side].clamp(ends[0], ends[1])
            } else {
                ends[side]
            }
        });
        if core[0] < core[1] { core } else { ends }
    }

    /// A snapshot's increasing places, without those far out on an infinite domain.
    pub fn in_core(&self, mut places: Vec<f64>) -> Vec<f64> {
        if let (Some(_), &[first, .., last]) = (&self.binding.far, &places[..]) {
            let [from, to] = self.core([first, last]);
            places.retain(|&x| from < x && x < to);
            places.insert(0, from);
            places.push(to);
        }
        places
    }

    /// What a place past an infinite end of a snapshot stands for, if it is one and the solution is known there.
    pub(super) fn beyond(&self, [left, right]: [f64; 2], x: f64) -> Option<f64> {
        let [is_left_infinite, is_right_infinite] = self.model().space.infinite;
        let is_beyond = is_left_infinite && x < left || is_right_infinite && x > right;
        let is_known = x.is_infinite() || self.binding.far.as_ref().is_none_or(|far| far.is_settled);
        (is_beyond && is_known).then(|| if x.is_finite() { x } else { x.clamp(left, right) })
    }

    /// An unknown at a place past the cut-off. It is level there, or goes on in a straight line.
    pub(super) fn continued(&self, snapshot: &Snapshot, var: Var, x: f64) -> f64 {
        let [left, right] = snapshot.ends();
        let end = x.clamp(left, right);
        let at_end = |var| snapshot.unknown(var, snapshot.locate(end));
        let Var::Field { index, dx, dt } = var else { return at_end(var) };
        // A derivative by a param has the place among its own fields that its field has among the problem's.
        let field = usize::from(index) % self.plain().model().wholes().len();
        match (dx, self.binding.far.as_ref().is_some_and(|far| far.growing.contains(&field))) {
            (0, true) => at_end(var) + (x - end) * at_end(Var::Field { index, dx: 1, dt }),
            (0, false) | (1, true) => at_end(var),
            _ => 0.0,
        }
    }
}

impl Column<'_> {
    /// The part of these ends in which it is compared with another solve. Far out, a factor of `x` would magnify
    /// what does not matter.
    pub fn judged_part(&self, ends: [f64; 2]) -> [f64; 2] {
        let system = self.formula.system();
        let is_level = system.binding.far.as_ref().is_none_or(|far| far.is_settled && far.growing.is_empty());
        if is_level && self.unknown.is_some() { ends } else { system.core(ends) }
    }
}
