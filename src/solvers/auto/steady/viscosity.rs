//! Continuation in an added diffusivity, which is then taken away (the vanishing viscosity method).
//!
//! A step in pseudo-time moves a layer by only its width. Spread out, the layer soon finds its place, and it hardly
//! leaves that as it is made thin again.

/// At first layers are given this fraction of the domain.
const WIDEST: f64 = 0.05;
/// The ratio of one width to the next: at first, and at most.
const FIRST_RATIO: f64 = 3.0;
const GREATEST_RATIO: f64 = 10.0;

/// Chooses the widths.
pub struct VanishingViscosity {
    width: f64,
    /// That of the last width with a solution to this one.
    ratio: f64,
}

impl VanishingViscosity {
    pub fn new() -> Self {
        Self { width: WIDEST, ratio: 1.0 }
    }

    pub fn width(&self) -> f64 {
        self.width
    }

    pub fn has_narrowed(&self) -> bool {
        self.width < WIDEST
    }

    /// This width has a solution.
    pub fn accept(&mut self) {
        self.ratio = if self.ratio == 1.0 { FIRST_RATIO } else { self.ratio.powf(1.3).min(GREATEST_RATIO) };
        self.width /= self.ratio;
    }

    /// Newton's method has failed at this width. Goes back to the first ratio; or, if it was no bolder than that, stays
    /// and returns true.
    pub fn reject(&mut self) -> bool {
        let is_modest = self.ratio <= FIRST_RATIO;
        (self.width, self.ratio) =
            if is_modest { (self.width, 1.0) } else { (self.width * self.ratio / FIRST_RATIO, FIRST_RATIO) };
        is_modest
    }
}
