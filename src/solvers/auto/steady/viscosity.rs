//! Continuation in an added diffusivity, which is then taken away (the vanishing viscosity method).
//!
//! A step in pseudo-time moves a layer by only its width. Spread out, the layer soon finds its place, and it hardly
//! leaves that as it is made thin again.

use crate::solvers::auto::diagnose::StepFailure;

/// At first layers are given this fraction of the domain.
const WIDEST: f64 = 0.05;
/// The ratio of one width to the next: at first, at most, and at least.
const FIRST_RATIO: f64 = 3.0;
const GREATEST_RATIO: f64 = 10.0;
const LEAST_RATIO: f64 = 1.05;
const MOST_FOLDS: usize = 2;

/// Chooses the widths.
pub struct VanishingViscosity {
    width: f64,
    /// That of the last width with a solution to this one.
    ratio: f64,
    folds: usize,
}

impl VanishingViscosity {
    pub fn new() -> Self {
        Self { width: WIDEST, ratio: 1.0, folds: 0 }
    }

    pub fn width(&self) -> f64 {
        self.width
    }

    pub fn has_folded(&self) -> bool {
        self.folds > 0
    }

    /// This width has a solution.
    pub fn accept(&mut self) {
        self.ratio = if self.ratio == 1.0 { FIRST_RATIO } else { self.ratio.powf(1.3).min(GREATEST_RATIO) };
        self.width /= self.ratio;
    }

    /// Goes half the way back; or stays, and returns true, if the solutions seem to end here in a fold.
    pub fn reject(&mut self) -> Result<bool, StepFailure> {
        let ratio = self.ratio.sqrt();
        let is_fold = ratio < LEAST_RATIO;
        (self.width, self.ratio) = if is_fold { (self.width, 1.0) } else { (self.width * ratio, ratio) };
        self.folds += usize::from(is_fold);
        if self.folds > MOST_FOLDS { Err(StepFailure::Diverged) } else { Ok(is_fold) }
    }
}
