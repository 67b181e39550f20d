//! The Newton homotopy `R(u) = (1 - s) R(u₀)`. The start `u₀` solves it at `s = 0`, and as `s` rises to 1 every
//! mismatch is ramped in together: that of a condition, of a flux, and of a source.

/// The first stride in `s`, and the shortest.
const FIRST_STRIDE: f64 = 0.25;
const SHORTEST_STRIDE: f64 = 1e-4;
const MOST_TRIES: usize = 100;

/// Chooses the values of `s`.
pub struct Homotopy {
    reached: f64,
    stride: f64,
    tries: usize,
}

impl Homotopy {
    pub fn new() -> Self {
        Self { reached: 0.0, stride: FIRST_STRIDE, tries: 0 }
    }

    /// The share `1 - s` of the start's residual that the next try leaves; or none, if the path is lost.
    pub fn next_slack(&mut self) -> Option<f64> {
        self.tries += 1;
        (self.tries <= MOST_TRIES && self.stride >= SHORTEST_STRIDE)
            .then(|| (1.0 - self.reached - self.stride).max(0.0))
    }

    pub fn accept(&mut self) {
        self.reached += self.stride;
        self.stride = (2.0 * self.stride).min(1.0 - self.reached);
    }

    pub fn reject(&mut self) {
        self.stride *= 0.25;
    }
}
