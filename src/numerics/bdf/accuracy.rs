//! How large an error each unknown may have.

use super::Sizes;

/// No error is asked to be a smaller part than this of its unknown: rounding would hide it.
const ROUNDING: f64 = 200.0 * f64::EPSILON;

/// An error that is allowed.
#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    Absolute(f64),
    /// A part of each field's size.
    Relative(f64),
}

/// Each field's tolerance, and the values that it has taken. The fields' unknowns are interleaved.
#[derive(Clone, Debug)]
pub struct Accuracy {
    tolerances: Vec<Tolerance>,
    sizes: Sizes,
}

impl Accuracy {
    pub fn new(tolerances: impl IntoIterator<Item = Tolerance>) -> Self {
        let tolerances: Vec<Tolerance> = tolerances.into_iter().collect();
        Self { sizes: Sizes::unseen(tolerances.len()), tolerances }
    }

    pub fn observe(&mut self, y: &[f64]) {
        self.sizes.observe(y, self.tolerances.len());
    }

    pub fn size(&self, field: usize) -> f64 {
        self.sizes.present(field)
    }

    /// The largest of `errors` as a multiple of what is allowed in `y`, and which unknown has it.
    pub fn worst(&self, y: &[f64], errors: &[f64]) -> (f64, usize) {
        let fields = self.tolerances.len();
        let mut worst = (0.0, 0);
        for field in 0..fields {
            let allowed = match self.tolerances[field] {
                Tolerance::Absolute(tolerance) => tolerance,
                Tolerance::Relative(part) => part * self.size(field),
            };
            for i in (field..y.len()).step_by(fields) {
                let allowed = allowed + ROUNDING * y[i].abs();
                if errors[i].abs() > worst.0 * allowed {
                    worst = (errors[i].abs() / allowed, i);
                }
            }
        }
        worst
    }
}
