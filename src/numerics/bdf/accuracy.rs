//! How large an error each unknown may have.

/// No error is asked to be a smaller part than this of its unknown: rounding would hide it.
const ROUNDING: f64 = 200.0 * f64::EPSILON;
/// A field that varies by less than this part of its level counts as varying by that much.
const LEAST_SPREAD: f64 = 1e-6;
/// The size of a field that decays follows it down, as far as this part of its spread.
const DEEPEST_DECAY: f64 = 1e-2;

/// The local error of one step.
#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    Absolute(f64),
    /// A part of each field's size.
    Relative(f64),
}

/// Each field's tolerance, and the values that it has taken. The fields' unknowns are interleaved.
#[derive(Clone, Debug)]
pub struct Accuracy(Vec<Field>);

#[derive(Clone, Copy, Debug)]
struct Field {
    tolerance: Tolerance,
    lowest: f64,
    highest: f64,
    /// The largest magnitude among the latest values.
    present: f64,
}

impl Accuracy {
    pub fn new(tolerances: impl IntoIterator<Item = Tolerance>) -> Self {
        let unseen =
            |tolerance| Field { tolerance, lowest: f64::INFINITY, highest: f64::NEG_INFINITY, present: 0.0 };
        Self(tolerances.into_iter().map(unseen).collect())
    }

    pub fn observe(&mut self, y: &[f64]) {
        let fields = self.0.len();
        for (k, field) in self.0.iter_mut().enumerate() {
            let values = y[k..].iter().step_by(fields);
            let (low, high) =
                values.fold((y[k], y[k]), |(low, high), &value| (low.min(value), high.max(value)));
            (field.lowest, field.highest) = (field.lowest.min(low), field.highest.max(high));
            field.present = high.max(-low);
        }
    }

    /// The spread of a field's values so far, or less if the field has decayed. It is never zero.
    pub fn size(&self, field: usize) -> f64 {
        let Field { lowest, highest, present, .. } = self.0[field];
        let spread = highest - lowest;
        present
            .min(spread)
            .max(DEEPEST_DECAY * spread)
            .max(LEAST_SPREAD * present)
            .max(f64::MIN_POSITIVE.sqrt())
    }

    /// The largest of `errors` as a multiple of what is allowed in `y`, and which unknown has it.
    pub fn worst(&self, y: &[f64], errors: &[f64]) -> (f64, usize) {
        let fields = self.0.len();
        let mut worst = (0.0, 0);
        for field in 0..fields {
            let allowed = match self.0[field].tolerance {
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
