//! Section 2.1: when to change the grid, and to which.

use super::grid::{Density, MAX_ELEMENTS};
use super::indicators::Indicators;
use super::pattern::Pattern;
use crate::numerics::bdf::Accuracy;
use crate::solvers::Failure;
use crate::solvers::meshes::pinned;

/// The grid changes if and only if the estimate passes this part of the tolerance.
pub const THRESHOLD: f64 = 0.9;
/// The new grid is built for this part: the paper's tau.
const TARGET: f64 = 0.7;
/// Without `tol`, the error allowed in each field, as a part of its energy.
pub const TOLERANCE: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// The paper's own, of sections 2.1 and 2.4.
    Pattern,
    /// The one that its Figure 2 warns against: at every check, a new grid whose indicators are all equal.
    Forced,
}

pub struct Regridder {
    strategy: Strategy,
    coarse: Vec<f64>,
    pins: Vec<f64>,
    tol: Option<f64>,
    /// That of the last regridding.
    pattern: Option<Pattern>,
}

/// The indicators of all fields together, each as a multiple of the error allowed in it.
pub struct Verdict {
    pub error: f64,
    cubes: Vec<f64>,
}

impl Verdict {
    /// The same indicators, scaled down if need be, so that the next grid is at most this many times as fine.
    pub fn refining_at_most(self, factor: f64) -> Self {
        let scale = (factor * TARGET / self.error).min(1.0);
        Self {
            error: scale * self.error,
            cubes: self.cubes.iter().map(|cube| scale * scale * cube).collect(),
        }
    }
}

impl Regridder {
    pub fn new(coarse: Vec<f64>, pins: Vec<f64>, tol: Option<f64>, strategy: Strategy) -> Self {
        Self { strategy, coarse, pins, tol, pattern: None }
    }

    pub fn judge(&self, fields: &[Indicators], accuracy: &Accuracy) -> Verdict {
        let (mut square, mut cubes) = (0.0, vec![0.0; fields[0].cubes.len()]);
        for (k, field) in fields.iter().enumerate() {
            // A field that stays level in space has no energy, but it has a size.
            let energy = field.energy.max(field.unit_energy * accuracy.size(k));
            let allowed = self.tol.unwrap_or(TOLERANCE * energy).max(f64::MIN_POSITIVE);
            square += (field.error / allowed).powi(2);
            cubes.iter_mut().zip(&field.cubes).for_each(|(sum, cube)| *sum += cube / allowed / allowed);
        }
        Verdict { error: f64::sqrt(square), cubes }
    }

    pub fn is_due(&self, verdict: &Verdict) -> bool {
        self.strategy == Strategy::Forced || verdict.error > THRESHOLD
    }

    /// The next grid, after this verdict on `mesh`.
    pub fn regrid(&mut self, mesh: &[f64], verdict: &Verdict, time: f64) -> Result<Vec<f64>, Failure> {
        let density = Density { mesh, cubes: &verdict.cubes };
        let grid = match self.strategy {
            Strategy::Forced => density.equilibrated(TARGET, self.coarse[1] - self.coarse[0]),
            Strategy::Pattern => {
                let pattern = Pattern::of(&self.coarse, mesh, verdict.cubes.iter().map(|cube| cube.cbrt()));
                let shape = pattern.shape(self.pattern.as_ref().unwrap_or(&pattern));
                self.pattern = Some(pattern);
                density.grid_for(TARGET, &self.coarse, &shape)
            }
        };
        grid.map(|grid| pinned(&grid, &self.pins)).ok_or_else(|| {
            let worst =
                (0..verdict.cubes.len()).max_by(|&i, &j| verdict.cubes[i].total_cmp(&verdict.cubes[j]));
            let cause = format!("the tolerance needs more than {MAX_ELEMENTS} linear elements");
            let advice = "loosen `tol`, start with more `elements`, or use `auto`";
            Failure::new(time, worst.map(|element| mesh[element]), cause, advice)
        })
    }
}
