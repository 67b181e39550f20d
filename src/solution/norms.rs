//! The error of a solution against the file's `exact` lines.

use super::formula::{Landscape, Profile};
use super::{Column, Formula, Reading, Snapshot, Solution};
use crate::model::Exact;
use crate::symbolic::{Axis, Var};
use crate::system::System;

/// The relative accuracy of the integrals.
const TOLERANCE: f64 = 1e-6;
/// An error below this fraction of the values is rounding, which no refinement would resolve.
const ROUNDING: f64 = 1e-14;

/// The error of one unknown at one time. That of a scalar unknown is the same in all norms but `h1`.
#[derive(Clone, Copy, Debug)]
pub struct Norms {
    pub max: f64,
    pub l2: f64,
    /// The `l2` norm of the error in the slope.
    pub h1: f64,
    pub nodal_max: f64,
    pub nodal_l2: f64,
}

impl Norms {
    pub const NAMES: [&'static str; 5] = ["max", "l2", "h1", "nodal_max", "nodal_l2"];

    /// In the order of [`Norms::NAMES`].
    pub fn values(self) -> [f64; 5] {
        [self.max, self.l2, self.h1, self.nodal_max, self.nodal_l2]
    }

    pub fn of(system: &System, exact: &Exact, snapshot: &Snapshot) -> Self {
        let formulas = [exact.value, exact.slope].map(|expr| Formula::new(system, expr));
        let [value, slope] = formulas.each_ref().map(|formula| formula.on(snapshot));
        let gap = |var: Var, exact: &Reading, x: f64| {
            let x = snapshot.interface_at(x).unwrap_or(x);
            if snapshot.lacks(var, x) { 0.0 } else { snapshot.unknown(var, snapshot.locate(x)) - exact.at(x) }
        };
        let error = |x: f64| gap(exact.unknown, &value, x);
        let mesh = &snapshot.mesh;
        let (Var::Field { index, .. }, Some(own_slope)) =
            (exact.unknown, exact.unknown.differentiated(Axis::Space))
        else {
            let all = error(mesh[0]).abs();
            return Self { max: all, l2: all, h1: 0.0, nodal_max: all, nodal_l2: all };
        };
        let slope_error = |x: f64| gap(own_slope, &slope, x);
        let [left, right] = snapshot.ends();
        let noise = ROUNDING * snapshot.sizes()[usize::from(index)];
        let noises = [noise, noise * mesh.len() as f64 / (right - left)];
        let cuts = value.cuts();
        let profile = Profile::resolve(&cuts, TOLERANCE, noises, |x| [error(x), slope_error(x)]);
        let landscape = Landscape::from_profile(&profile, &cuts, error);
        let nodal: Vec<f64> = mesh.iter().map(|&x| error(x).abs()).collect();
        let trapezoid = |(x, e): (&[f64], &[f64])| 0.5 * (x[1] - x[0]) * (e[0] * e[0] + e[1] * e[1]);
        Self {
            max: landscape.magnitude(),
            l2: profile.norm(0),
            h1: profile.norm(1),
            nodal_max: nodal.iter().copied().fold(f64::NAN, f64::max),
            nodal_l2: mesh.windows(2).zip(nodal.windows(2)).map(trapezoid).sum::<f64>().sqrt(),
        }
    }
}

impl Solution {
    /// Each unknown that has an `exact` line, with its error at each output time.
    pub(crate) fn errors(&self) -> Vec<(&str, Vec<Norms>)> {
        let model = self.system.model();
        let of = |exact: &Exact| {
            let norms = self.snapshots.iter().map(|snapshot| Norms::of(&self.system, exact, snapshot));
            (Column::name_of(model, exact.unknown), norms.collect())
        };
        model.exact.iter().map(of).collect()
    }
}
