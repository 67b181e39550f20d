//! How large an error each unknown may have.

/// No error is asked to be a smaller part than this of its unknown: rounding would hide it.
const ROUNDING: f64 = 200.0 * f64::EPSILON;
/// A field that varies by less than this part of its level counts as varying by that much.
const LEAST_SPREAD: f64 = 1e-6;

/// The local error of one step.
#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    Absolute(f64),
    /// A part of each field's size.
    Relative(f64),
}

/// A tolerance, with the range of values that each field has taken. The fields' unknowns are interleaved.
#[derive(Clone, Debug)]
pub struct Accuracy {
    tolerance: Tolerance,
    ranges: Vec<[f64; 2]>,
}

impl Accuracy {
    pub fn new(tolerance: Tolerance, fields: usize) -> Self {
        Self { tolerance, ranges: vec![[f64::INFINITY, f64::NEG_INFINITY]; fields] }
    }

    pub fn observe(&mut self, y: &[f64]) {
        let fields = self.ranges.len();
        for (field, [low, high]) in self.ranges.iter_mut().enumerate() {
            for &value in y[field..].iter().step_by(fields) {
                (*low, *high) = (low.min(value), high.max(value));
            }
        }
    }

    /// The spread of a field's values so far. It is never zero.
    pub fn size(&self, field: usize) -> f64 {
        let [low, high] = self.ranges[field];
        (high - low).max(LEAST_SPREAD * high.abs()).max(f64::MIN_POSITIVE.sqrt())
    }

    /// The largest of `errors` as a multiple of what is allowed in `y`, and which unknown has it.
    pub fn worst(&self, y: &[f64], errors: &[f64]) -> (f64, usize) {
        let fields = self.ranges.len();
        let mut worst = (0.0, 0);
        for field in 0..fields {
            let allowed = match self.tolerance {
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
