//! The nonlinear systems of an integration: that of a step, and that which makes a start consistent.

use std::ops::Range;

use super::{Accuracy, Dae, Linearised};
use crate::numerics::banded::Banded;
use crate::numerics::newton::{Breakdown, Equations, Newton, all_finite, relative_change};

/// The part of the tolerance that the iteration may leave, small enough not to disturb the error estimates.
const LEFTOVER: f64 = 0.01;
/// A step that needs more is cheaper to shorten.
const MAX_ITERATIONS: usize = 5;

/// A step's unknowns and storage. The formula ties the rate to the values: a change `d` in `y` changes `rate`
/// by `alpha d`.
#[derive(Clone, Debug, Default)]
pub struct Corrector {
    pub y: Vec<f64>,
    pub rate: Vec<f64>,
    matrix: Banded<f64>,
    correction: Vec<f64>,
}

impl Corrector {
    /// Corrects the prediction in `y` and `rate`, with the Jacobian that it has there.
    pub fn solve(
        &mut self,
        dae: &mut impl Dae,
        time: f64,
        alpha: f64,
        accuracy: &mut Accuracy,
    ) -> Result<(), Breakdown> {
        let measured = dae.measured();
        let (mut previous, mut place) = (f64::INFINITY, 0);
        for iteration in 0..MAX_ITERATIONS {
            self.find_residual(dae, time, (iteration == 0).then_some(alpha))?;
            if iteration == 0 {
                let sizes: Vec<f64> = (0..dae.fields()).map(|field| accuracy.size(field)).collect();
                let factors = self.matrix.factor_scaled(|unknown| sizes[unknown % sizes.len()]);
                factors.map_err(|singular| Breakdown::Singular(singular.0))?;
            }
            self.correct(alpha)?;
            let y = &self.y[measured.clone()];
            accuracy.observe(y);
            let (change, worst) = accuracy.worst(y, &self.correction[measured.clone()]);
            place = measured.start + worst;
            let contraction = change / previous;
            let left = if iteration == 0 { change } else { change * contraction.min(1.0) };
            if left <= LEFTOVER && change <= 1.0 {
                return Ok(());
            }
            if contraction >= 1.0 {
                break;
            }
            previous = change;
        }
        Err(Breakdown::Diverged(place))
    }

    /// And the Jacobian too, if its `alpha` is given.
    fn find_residual(&mut self, dae: &mut impl Dae, time: f64, alpha: Option<f64>) -> Result<(), Breakdown> {
        self.correction.clear();
        self.correction.resize(self.y.len(), 0.0);
        let jacobian = alpha.map(|alpha| {
            self.matrix.reset(self.y.len(), dae.reach(), dae.reach());
            Linearised { alpha, matrix: &mut self.matrix }
        });
        dae.evaluate(time, &self.y, &self.rate, &mut self.correction, jacobian);
        all_finite(&self.correction)
    }

    fn correct(&mut self, alpha: f64) -> Result<(), Breakdown> {
        self.matrix.solve(&mut self.correction);
        for ((y, rate), correction) in self.y.iter_mut().zip(&mut self.rate).zip(&self.correction) {
            *y -= correction;
            *rate -= alpha * correction;
        }
        all_finite(&self.y)
    }
}

/// Makes `y` meet the algebraic equations, by an implicit Euler step that takes only an `instant`.
pub fn settle(dae: &mut impl Dae, time: f64, instant: f64, y: &mut [f64]) -> Result<(), Breakdown> {
    let mut equations =
        Instant { measured: dae.measured(), dae, time, alpha: instant.recip(), before: y.to_vec() };
    Newton::default().solve(&mut equations, y)
}

struct Instant<'a, D> {
    dae: &'a mut D,
    measured: Range<usize>,
    time: f64,
    alpha: f64,
    before: Vec<f64>,
}

impl<D: Dae> Equations for Instant<'_, D> {
    fn reach(&self) -> usize {
        self.dae.reach()
    }

    fn fields(&self) -> usize {
        self.dae.fields()
    }

    fn evaluate(&mut self, y: &[f64], residual: &mut [f64], jacobian: Option<&mut Banded<f64>>) {
        let rate: Vec<f64> =
            y.iter().zip(&self.before).map(|(y, before)| self.alpha * (y - before)).collect();
        let jacobian = jacobian.map(|matrix| Linearised { alpha: self.alpha, matrix });
        self.dae.evaluate(self.time, y, &rate, residual, jacobian);
    }

    fn change(&self, y: &[f64], correction: &[f64]) -> f64 {
        let fields = self.dae.fields();
        relative_change(&y[self.measured.clone()], &correction[self.measured.clone()], fields, fields)
    }
}
