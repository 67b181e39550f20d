//! Solving a step's equations quickly, from a good prediction.

use super::galerkin::leap;
use super::sizes::Horizon;
use super::solver::Solver;
use super::tolerance::Test;
use super::trouble::Trouble;
use crate::numerics::radau::USUAL_STAGES;
use crate::numerics::special::rough_power;

/// What Newton's method may leave, as a fraction of the tolerance. It has the same sign step after step.
const REMAINDER: f64 = 0.03;
/// An update of this fraction of the tolerance is as good as none.
const NEGLIGIBLE: f64 = 1e-3;
/// The cusp of a root is rounded off over this fraction of the error allowed.
const ROUNDING_OF_CUSPS: f64 = 0.5;
/// For each of the usual methods. The higher order goes with a tighter tolerance, so it has more digits to find.
const MOST_ITERATIONS: [usize; 2] = [8, 14];
/// Convergence slower than this counts as none.
const SLOWEST: f64 = 0.8;
/// An iteration that stalls within this many times the tolerance goes on with a new Jacobian. That is cheaper
/// than shorter steps where a coefficient is sensitive to so small a change, as at the edge of a dry region.
const NEAR: f64 = 100.0;
const MOST_JACOBIANS: usize = 3;

/// Factors are used again for the same length of step while convergence is this fast.
const BRISK: f64 = 1e-3;
/// With this many fields, they also serve for a length, and a rate of convergence, within the window.
const MANY_FIELDS: usize = 6;
const REUSE_WINDOW: f64 = 0.15;

/// How Newton's method converged in the last step.
#[derive(Clone, Copy)]
pub struct Convergence {
    /// The error that the last update left, as a fraction of that update.
    remainder: f64,
    mesh_moved: bool,
}

impl Convergence {
    pub const UNKNOWN: Self = Self { remainder: 1.0, mesh_moved: false };

    /// The remainder to expect now. Trust in it fades, so that it is measured again now and then.
    fn expected(self, mesh_moves: bool) -> f64 {
        // A Jacobian that is exact on a still mesh is not so on a moving one.
        if mesh_moves && !self.mesh_moved { 1.0 } else { rough_power(self.remainder.max(1e-8), 0.8) }
    }
}

fn is_same(length: f64, other: f64) -> bool {
    (length - other).abs() < 1e-9 * length
}

impl Solver<'_> {
    pub fn linearize(&mut self) {
        self.tolerance.survey(&self.step);
        self.tolerance.rescale(Horizon::NONE);
        if self.step.stages() == 1 {
            self.adjust_viscosity();
        }
        for (field, allowance) in self.galerkin.sampler.allowances.iter_mut().enumerate() {
            leap(allowance, ROUNDING_OF_CUSPS * self.tolerance.allowed(field));
        }
        self.galerkin.linearize(&self.step, &self.tolerance.scales, &mut self.factors);
        self.note_cancellation();
    }

    /// Leaves Newton's update for each stage in `work`.
    pub fn find_updates(&mut self) {
        let stages = self.step.stages();
        self.newton_iterations += 1;
        self.galerkin.residuals(&self.step, 1..=stages, &mut self.work);
        self.factors.solve_stages(&self.step.method, &mut self.work[..stages]);
        for (index, _) in
            self.galerkin.form.rim.extras.iter().enumerate().filter(|(_, extra)| extra.is_linear())
        {
            self.work[..stages].iter_mut().for_each(|update| update.extras[index] = 0.0);
        }
    }

    /// Whether factoring costs more than a few iterations do.
    fn has_dear_factors(&self) -> bool {
        self.galerkin.form.fields >= MANY_FIELDS
    }

    /// Whether factors made for a step of this length will do.
    fn suits(&self, length: f64) -> bool {
        is_same(length, self.step.length)
            || self.has_dear_factors() && (self.step.length / length - 1.0).abs() < REUSE_WINDOW
    }

    /// Simplified Newton from the predicted stages (Hairer and Wanner, IV.8). Returns the rate of convergence.
    pub fn iterate(&mut self, strictness: f64, horizon: Horizon) -> Result<f64, Trouble> {
        self.tolerance.unstable.survey(&self.galerkin, &self.step);
        let mut reused = self.factored_for.take().filter(|&length| self.suits(length));
        for _ in 0..MOST_JACOBIANS {
            match self.iterate_on_one_jacobian(reused.take(), REMAINDER / strictness, horizon) {
                Ok(contraction) => return Ok(contraction),
                Err(last_update) if last_update < NEAR => {}
                Err(_) => break,
            }
        }
        Err(Trouble::Diverged)
    }

    /// Makes new factors, unless those for a step of a `reused` length will do. On failure, returns the size of
    /// the last update.
    fn iterate_on_one_jacobian(
        &mut self,
        reused: Option<f64>,
        allowed: f64,
        horizon: Horizon,
    ) -> Result<f64, f64> {
        if reused.is_none() {
            self.linearize();
            self.tolerance.is_undamped =
                self.galerkin.viscosity.is_undamped(self.galerkin.form, &self.step.mesh);
        }
        let is_fresh = reused.is_none_or(|length| {
            self.galerkin.form.jacobian.inputs().is_empty() && is_same(length, self.step.length)
        });
        let before = std::mem::replace(&mut self.convergence, Convergence::UNKNOWN);
        let mut remainder = if is_fresh { before.expected(self.step.mesh.moving) } else { 1.0 };
        let (mut last, mut contraction) = (f64::INFINITY, 0.0);
        let stages = self.step.stages();
        let most = MOST_ITERATIONS[usize::from(stages > USUAL_STAGES[0])];
        for iteration in 0..most {
            self.find_updates();
            for (change, update) in self.step.changes.iter_mut().zip(&self.work[..stages]) {
                change.add(1.0, update);
            }
            self.tolerance.survey(&self.step);
            self.note_cancellation();
            self.tolerance.reweigh(&self.step, horizon);
            let size = self.tolerance.locate(&self.work[..stages], Test::Strict).0;
            if iteration > 0 {
                contraction = size / last;
                remainder = contraction / (1.0 - contraction);
            }
            // So small an update may be rounding, and need not shrink.
            let negligible = size < NEGLIGIBLE;
            if negligible || (contraction < SLOWEST && size * remainder < allowed) {
                let last_update = &self.work[stages - 1..];
                self.estimates
                    .unconverged
                    .combine(&[if negligible { 0.0 } else { remainder }], &last_update[..1]);
                if contraction < SLOWEST {
                    self.convergence = Convergence { remainder, mesh_moved: self.step.mesh.moving };
                }
                let keeps = contraction < if self.has_dear_factors() { REUSE_WINDOW } else { BRISK };
                self.factored_for = keeps.then_some(reused.unwrap_or(self.step.length));
                return Ok(if negligible || reused.is_some() { 0.0 } else { contraction });
            }
            let best_hope = size * remainder * contraction.powi((most - 1 - iteration) as i32);
            if !size.is_finite() || contraction >= SLOWEST || (iteration > 1 && best_hope > allowed) {
                return Err(size);
            }
            last = size;
        }
        Err(last)
    }
}
