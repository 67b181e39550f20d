//! One of the linear systems, real or complex: its factors, and how far a solve with them has to iterate.

use super::incomplete::{Incomplete, Matrix};
use super::krylov::Krylov;
use crate::discretization::DofVector;
use crate::numerics::banded::Entry;
use crate::numerics::cell::Cell;

/// The error of a solve that is all but exact.
const TIGHTEST: f64 = 1e-10;
const MOST_ITERATIONS: usize = 100;
/// It may save up the time of this many exact solves, and spend it on one that is hard.
const MOST_SAVED: f64 = 10.0;
/// Factors that have proved good enough by themselves are trusted for this many solves, or until they are doubted.
const MOST_UNCHECKED: usize = 8;
/// If their error was below this fraction of the tolerance, that trust holds this many times over.
const AMPLE: (f64, usize) = (1e-2, 4);

/// What is asked of the solves with the present factors.
#[derive(Clone, Copy, Default)]
pub struct Demand {
    /// The relative error that will do, if they need not be all but exact.
    pub tolerance: Option<f64>,
    /// How many iterations cost as much as an exact solve, if that is possible.
    pub break_even: Option<f64>,
}

#[derive(Default)]
pub struct System<C: Cell> {
    factors: Incomplete<C>,
    krylov: Krylov<C>,
    trust: Trust,
    /// The iterations that it has taken beyond the cost of exact solves.
    debt: f64,
    last: Report,
}

/// What the last iteration showed of the factors alone.
#[derive(Clone, Copy, Default)]
struct Trust {
    error: f64,
    shift: f64,
    solves_left: usize,
    doubts_left: usize,
}

/// Of one solve.
#[derive(Clone, Copy, Default)]
pub struct Report {
    pub iterations: usize,
    pub error: f64,
    /// If so, an exact solve would be cheaper, and the right side is left as it was.
    pub has_given_up: bool,
}

impl<C: Cell> System<C> {
    pub fn factor(&mut self, matrix: Matrix, shift: C::Entry) {
        self.factors.factor(matrix, shift);
    }

    pub fn doubt(&mut self) {
        self.trust.doubts_left = self.trust.doubts_left.saturating_sub(1);
    }

    pub fn forget(&mut self) {
        self.trust = Trust::default();
    }

    pub fn last(&self) -> Report {
        self.last
    }

    pub fn solve(&mut self, matrix: Matrix, demand: Demand, scales: &[f64], right: &mut DofVector<C>) {
        let shift = self.factors.shift().magnitude();
        // Without its fill, the elimination damps what the reactions conserve as much as the rest.
        let stiffness =
            if matrix.splitting.elimination().has_dropped_fill() { self.factors.stiffness() } else { 1.0 };
        let tolerance = demand.tolerance.map_or(TIGHTEST, |error| (error / stiffness).max(TIGHTEST));
        // The factors' error is a product of two couplings and a transport, each over the shift.
        let expected = self.trust.error * (self.trust.shift / shift).max(1.0).powi(3);
        let is_trusted = demand.tolerance.is_some()
            && self.trust.solves_left.min(self.trust.doubts_left) > 0
            && expected <= tolerance;
        if is_trusted || matrix.splitting.is_exact() {
            self.trust.solves_left = self.trust.solves_left.saturating_sub(1);
            self.last = Report { error: if is_trusted { expected } else { 0.0 }, ..Report::default() };
            self.factors.solve(matrix, right);
        } else {
            let affordable =
                demand.break_even.map_or(usize::MAX, |each| (MOST_SAVED * each - self.debt) as usize);
            let limits = (tolerance, affordable.clamp(1, MOST_ITERATIONS));
            let outcome = self.krylov.solve((matrix, &mut self.factors), (right, scales), limits);
            let has_failed = outcome.error.is_nan() || outcome.error > tolerance;
            let has_given_up = has_failed && demand.break_even.is_some() && right.is_finite();
            self.trust = outcome.error_of_factors.map_or(Trust::default(), |error| {
                let times = if error < AMPLE.0 * tolerance { AMPLE.1 } else { 1 };
                Trust { error, shift, solves_left: times * MOST_UNCHECKED, doubts_left: times }
            });
            self.last = Report { iterations: outcome.iterations, error: outcome.error, has_given_up };
            if !has_given_up {
                self.krylov.finish(right);
            }
        }
        self.debt =
            demand.break_even.map_or(0.0, |each| (self.debt + self.last.iterations as f64 - each).max(0.0));
    }
}
