//! How far apart two solutions of one problem are.

use super::formula::{Landscape, Profile};
use super::{Column, Norms, Snapshot, increasing};

/// The relative accuracy of the integral.
const TOLERANCE: f64 = 1e-4;
/// A difference below this fraction of the values is rounding.
const ROUNDING: f64 = 1e-13;

#[derive(Clone, Copy, Debug)]
pub struct Distance {
    pub max: f64,
    pub l2: f64,
}

impl Distance {
    pub const MISSING: Self = Self { max: f64::NAN, l2: f64::NAN };

    /// The greater in each norm, of those that are not missing.
    pub fn greater(self, other: Self) -> Self {
        Self { max: self.max.max(other.max), l2: self.l2.max(other.l2) }
    }

    /// The difference of two runs' columns, over the part of the domain that their snapshots share.
    pub fn between((column, a): (&Column, &Snapshot), (other, b): (&Column, &Snapshot)) -> Self {
        let (first, second) = (column.formula.on(a), other.formula.on(b));
        if !column.is_field {
            let gap = (first.scalar() - second.scalar()).abs();
            return Self { max: gap, l2: gap };
        }
        let [from, to] = column.judged_part([a.ends()[0].max(b.ends()[0]), a.ends()[1].min(b.ends()[1])]);
        let shared = from..=to;
        let cuts = increasing(a.mesh.iter().chain(&b.mesh).copied().filter(|x| shared.contains(x)));
        if cuts.is_empty() {
            return Self::MISSING;
        }
        let noise = ROUNDING * cuts.iter().map(|&x| first.at(x).abs()).fold(0.0, f64::max);
        // Between the two places of an interface that moves, the two are not of one region.
        let is_apart =
            |x: f64| a.interfaces().len() == b.interfaces().len() && a.region_at(x) != b.region_at(x);
        let is_near = |x: f64| a.interface_at(x).or(b.interface_at(x)).is_some();
        let gap = |x: f64| match first.at(x) - second.at(x) {
            gap if is_apart(x) || is_near(x) || gap.is_nan() && first.lacks(x) => 0.0,
            gap => gap,
        };
        let profile = Profile::resolve(&cuts, TOLERANCE, [noise], |x| [gap(x)]);
        Self { max: Landscape::from_profile(&profile, &cuts, gap).magnitude(), l2: profile.norm(0) }
    }
}

impl From<Norms> for Distance {
    fn from(norms: Norms) -> Self {
        Self { max: norms.max, l2: norms.l2 }
    }
}
