//! Newton's method for a system with a banded Jacobian.

use super::banded::Banded;

/// The relative error that is left in a solution: far below that of any discretisation.
const TOLERANCE: f64 = 1e-10;
/// Corrections this small that no longer shrink are rounding.
const ROUNDING_FLOOR: f64 = 1e-7;
/// An old Jacobian serves for as long as it shrinks the corrections by this factor.
const GOOD_RATE: f64 = 0.03;
/// Enough to wander for a while, or to creep down an exponential, before converging.
const MAX_ITERATIONS: usize = 40;
/// The size of a field that is zero: below any real one, and far from underflow.
const NO_SIZE: f64 = 1e-100;
/// A field on a large background is measured by its spread, down to this fraction of its values.
const LEAST_SPREAD: f64 = 1e-3;

/// A system `residual(y) = 0`.
pub trait Equations {
    /// The number of diagonals on each side of the Jacobian's main one.
    fn reach(&self) -> usize;

    /// The number of fields that take turns among the unknowns. Each may have units of its own.
    fn fields(&self) -> usize {
        1
    }

    /// Adds to the residual and, if it is given, to the Jacobian. Both arrive as zeros.
    fn evaluate(&mut self, y: &[f64], residual: &mut [f64], jacobian: Option<&mut Banded<f64>>);

    /// The size of a correction against that of `y`. See [`relative_change`].
    fn change(&self, y: &[f64], correction: &[f64]) -> f64;
}

/// Why there is no solution, with the unknown or the row that shows it best.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breakdown {
    NotFinite(usize),
    Singular(usize),
    Diverged(usize),
}

impl Breakdown {
    pub fn index(self) -> usize {
        let (Self::NotFinite(index) | Self::Singular(index) | Self::Diverged(index)) = self;
        index
    }

    /// A clause for the user.
    pub fn cause(self) -> &'static str {
        match self {
            Self::NotFinite(_) => "Newton's method met a value that is not finite",
            Self::Singular(_) => "Newton's method met a singular matrix",
            Self::Diverged(_) => "Newton's method did not converge",
        }
    }
}

/// The storage for any number of solves.
#[derive(Clone, Debug, Default)]
pub struct Newton {
    matrix: Banded<f64>,
    correction: Vec<f64>,
    /// The last correction that was applied.
    applied: Vec<f64>,
    sizes: Vec<f64>,
    /// Over all solves so far.
    pub iterations: usize,
}

impl Newton {
    /// Improves the guess `y` to a solution. Steps are not damped, but one that leaves the equations' domain
    /// is halved until it is back inside.
    pub fn solve(&mut self, equations: &mut impl Equations, y: &mut [f64]) -> Result<(), Breakdown> {
        let mut previous: Option<f64> = None;
        let mut breakdown = Breakdown::Diverged(0);
        for _ in 0..MAX_ITERATIONS {
            self.iterations += 1;
            let change = match self.next_correction(equations, y, previous) {
                Ok(change) => change,
                Err(outside @ Breakdown::NotFinite(_)) if previous.is_some() => {
                    breakdown = outside;
                    self.retreat(y);
                    previous = Some(0.0);
                    continue;
                }
                Err(fatal) => return Err(fatal),
            };
            y.iter_mut().zip(&self.correction).for_each(|(y, correction)| *y -= correction);
            if has_converged(change, previous) {
                return Ok(());
            }
            breakdown = Breakdown::Diverged(largest(&self.correction));
            std::mem::swap(&mut self.applied, &mut self.correction);
            previous = Some(change);
        }
        Err(breakdown)
    }

    /// Finds the correction, with the old Jacobian if that will do, and returns its size.
    fn next_correction(
        &mut self,
        equations: &mut impl Equations,
        y: &[f64],
        previous: Option<f64>,
    ) -> Result<f64, Breakdown> {
        if let Some(previous) = previous {
            let change = self.correct(equations, y, false)?;
            if change <= GOOD_RATE * previous {
                return Ok(change);
            }
        }
        self.correct(equations, y, true)
    }

    fn correct(&mut self, equations: &mut impl Equations, y: &[f64], afresh: bool) -> Result<f64, Breakdown> {
        self.correction.clear();
        self.correction.resize(y.len(), 0.0);
        if afresh {
            self.matrix.reset(y.len(), equations.reach(), equations.reach());
        }
        equations.evaluate(y, &mut self.correction, afresh.then_some(&mut self.matrix));
        all_finite(&self.correction)?;
        if afresh {
            self.factor(y, equations.fields())?;
        }
        self.matrix.solve(&mut self.correction);
        all_finite(&self.correction)?;
        Ok(equations.change(y, &self.correction))
    }

    /// Pivots with each field at its own size, so that one which is zero takes up no rounding from the others.
    fn factor(&mut self, y: &[f64], fields: usize) -> Result<(), Breakdown> {
        let size =
            |field: usize| y[field..].iter().step_by(fields).fold(NO_SIZE, |most, y| most.max(y.abs()));
        self.sizes.clear();
        self.sizes.extend((0..fields).map(size));
        self.matrix
            .factor_scaled(|k| self.sizes[k % fields])
            .map_err(|singular| Breakdown::Singular(singular.0))
    }

    fn retreat(&mut self, y: &mut [f64]) {
        for (y, applied) in y.iter_mut().zip(&mut self.applied) {
            *applied *= 0.5;
            *y += *applied;
        }
    }
}

fn has_converged(change: f64, previous: Option<f64>) -> bool {
    let Some(previous) = previous else { return change <= TOLERANCE };
    let rate = change / previous;
    change <= TOLERANCE || if rate < 0.5 { change * rate <= TOLERANCE } else { change <= ROUNDING_FLOOR }
}

pub fn all_finite(values: &[f64]) -> Result<(), Breakdown> {
    values.iter().position(|value| !value.is_finite()).map_or(Ok(()), |k| Err(Breakdown::NotFinite(k)))
}

fn largest(values: &[f64]) -> usize {
    (0..values.len()).max_by(|&i, &j| values[i].abs().total_cmp(&values[j].abs())).unwrap_or(0)
}

/// The largest correction of any field, as a fraction of the spread of that field's values before and after it.
/// Each run of `stride` unknowns starts with the values of the `fields`; the rest are not measured.
pub fn relative_change(y: &[f64], correction: &[f64], fields: usize, stride: usize) -> f64 {
    let of_field = |field: usize| {
        let (mut low, mut high, mut change) = (f64::INFINITY, f64::NEG_INFINITY, 0.0_f64);
        for (&before, &correction) in y[field..].iter().zip(&correction[field..]).step_by(stride) {
            let after = before - correction;
            (low, high) = (low.min(before).min(after), high.max(before).max(after));
            change = change.max(correction.abs());
        }
        change / (high - low).max(LEAST_SPREAD * high.max(-low)).max(NO_SIZE)
    };
    (0..fields).map(of_field).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::{Banded, Breakdown, Equations, Newton, relative_change};

    /// One equation, given as its residual and slope.
    struct Scalar(fn(f64) -> [f64; 2]);

    impl Equations for Scalar {
        fn reach(&self) -> usize {
            0
        }

        fn evaluate(&mut self, y: &[f64], residual: &mut [f64], jacobian: Option<&mut Banded<f64>>) {
            let [value, slope] = self.0(y[0]);
            residual[0] = value;
            if let Some(jacobian) = jacobian {
                jacobian.add(0, 0, slope);
            }
        }

        fn change(&self, y: &[f64], correction: &[f64]) -> f64 {
            relative_change(y, correction, 1, 1)
        }
    }

    fn root(equation: fn(f64) -> [f64; 2], guess: f64) -> Result<f64, Breakdown> {
        let mut y = [guess];
        Newton::default().solve(&mut Scalar(equation), &mut y).map(|()| y[0])
    }

    #[test]
    fn finds_a_root_of_any_size() {
        let found = root(|y| [y * y - 4e-40, 2.0 * y], 1e-19).unwrap();
        assert!((found / 2e-20 - 1.0).abs() < 1e-9);
    }

    #[test]
    fn comes_back_from_outside_the_domain() {
        let found = root(|y| [y.ln(), y.recip()], 20.0).unwrap();
        assert!((found - 1.0).abs() < 1e-9);
    }

    #[test]
    fn gives_up_where_there_is_no_root() {
        assert_eq!(root(|y| [y * y + 1.0, 2.0 * y], 0.3), Err(Breakdown::Diverged(0)));
        assert_eq!(root(|y| [y * y + 1.0, 2.0 * y], 0.0), Err(Breakdown::Singular(0)));
        assert_eq!(root(|y| [y.ln(), y.recip()], -1.0), Err(Breakdown::NotFinite(0)));
    }
}
