//! Bounded least squares by the method of Levenberg and Marquardt, for residuals that come from an
//! adaptive solver: they carry its noise, and may not exist at a trial point.

use nalgebra::{DMatrix, DVector};

use crate::study::Threads;

const MAX_ITERATIONS: usize = 200;
/// The search ends when the next step would be below this many standard errors.
const NEGLIGIBLE_STEP: f64 = 1e-2;
/// The columns of the Jacobian have length 1, so this starts close to a Gauss-Newton step.
const FIRST_DAMPING: f64 = 1e-3;
const MOST_DAMPING: f64 = 1e12;
const DAMPING_FACTOR: f64 = 4.0;
/// No step multiplies a param by more than this, since far enough out the residuals hardly change with it.
const DECADE: f64 = 10.0;
/// A step that changes a param by this fraction of itself is also tried in its logarithm.
const LARGE_STEP: f64 = 0.3;
/// A param that hardly matters where it is may matter at these multiples.
const PROBES: [f64; 4] = [0.1, 10.0, 0.01, 100.0];
/// Rough residuals are good to this fraction of the signal.
const ROUGH: f64 = 3e-3;

type Residuals<'a> = &'a (dyn Fn(&[f64]) -> Option<DVector<f64>> + Sync);
type Jacobian<'a> = &'a (dyn Fn(&[f64], &DVector<f64>) -> Option<DMatrix<f64>> + Sync);

pub struct Objective<'a> {
    /// None where they cannot be computed.
    pub residuals: Residuals<'a>,
    /// Cheaper ones, which serve far from the minimum if there is a Jacobian.
    pub rough: Residuals<'a>,
    /// Given the residuals too. Where there is none, differences stand in.
    pub jacobian: Jacobian<'a>,
    pub bounds: &'a [[f64; 2]],
    /// The length of the variation in the data, in the residuals' units.
    pub signal: f64,
    /// The residuals' own error, as a fraction of `signal`.
    pub noise: f64,
    pub threads: Threads,
}

/// A point of the search.
#[derive(Clone)]
pub struct Search {
    pub params: Vec<f64>,
    pub residuals: DVector<f64>,
    pub jacobian: DMatrix<f64>,
    pub iterations: usize,
    /// The change in each param that its derivative is taken over.
    spacings: Vec<f64>,
    /// Each param's size at the start, or 1 if it started at zero.
    scales: Vec<f64>,
}

/// What came of trying a step.
enum Trial {
    Lower,
    Higher,
    Undefined,
    /// It was too short to change anything.
    Still,
}

/// The singular value decomposition of a Jacobian whose columns are scaled to length 1.
pub struct Directions {
    /// What each column was divided by; zero for one that is left out.
    pub lengths: Vec<f64>,
    pub strengths: DVector<f64>,
    /// One direction in each row.
    pub axes: DMatrix<f64>,
    /// A strength below this is the noise of the derivatives.
    pub floor: f64,
    /// The residuals' component along each direction.
    pulls: DVector<f64>,
}

impl Search {
    pub fn new(params: Vec<f64>, residuals: DVector<f64>) -> Self {
        let scales: Vec<f64> =
            params.iter().map(|&param| if param == 0.0 { 1.0 } else { param.abs() }).collect();
        Self {
            jacobian: DMatrix::zeros(residuals.len(), params.len()),
            spacings: scales.iter().map(|scale| 0.01 * scale).collect(),
            scales,
            params,
            residuals,
            iterations: 0,
        }
    }

    /// Goes downhill, and says whether it reached a minimum.
    pub fn descend(&mut self, objective: &Objective) -> bool {
        let near = self.approach(objective);
        let (mut damping, mut has_jacobian) = (near.unwrap_or(FIRST_DAMPING), near.is_some());
        while self.iterations < MAX_ITERATIONS
            && (std::mem::take(&mut has_jacobian) || self.differentiate(objective))
        {
            let directions = self.directions(objective);
            let variance =
                self.residuals.norm_squared() / (self.residuals.len() - self.params.len()).max(1) as f64;
            let noise = objective.noise * objective.signal;
            let gain = directions.best_gain();
            if gain > (NEGLIGIBLE_STEP.powi(2) * variance).max(noise * noise) {
                self.iterations += 1;
                if let Some(next) = self.step(objective, &directions, damping) {
                    damping = next;
                    continue;
                }
            }
            if !self.leave_plateau(objective, &directions, variance) {
                // Noise in the sum of squares can hide a gain that is small enough not to matter.
                return gain <= (0.1 * variance).max(noise * noise.max(100.0 * self.residuals.norm()));
            }
            (self.iterations, damping) = (self.iterations + 1, FIRST_DAMPING);
        }
        false
    }

    /// Goes by the rough residuals while a step promises to remove most of them, and comes back if they prove wrong. If it
    /// ends with a Jacobian, returns the damping to try next.
    fn approach(&mut self, exact: &Objective) -> Option<f64> {
        let (start, rough) = (self.clone(), &Objective { residuals: exact.rough, ..*exact });
        let (mut damping, mut is_near, error) = (FIRST_DAMPING, false, ROUGH * exact.signal);
        while !is_near && self.iterations < MAX_ITERATIONS && self.take_jacobian(rough) {
            let directions = self.directions(rough);
            is_near = directions.best_gain() < (0.5 * self.residuals.norm_squared()).max(error * error)
                || !matches!(self.try_step(rough, &directions.step(damping)), Trial::Lower);
            if !is_near {
                (self.iterations, damping) = (self.iterations + 1, damping / DAMPING_FACTOR);
            }
        }
        if self.params != start.params {
            let Some(residuals) =
                (exact.residuals)(&self.params).filter(|own| (own - &self.residuals).norm() <= error)
            else {
                *self = start;
                return None;
            };
            self.residuals = residuals;
        }
        is_near.then_some(damping)
    }

    /// Moves downhill if it can, and returns the damping to try next.
    fn step(&mut self, objective: &Objective, directions: &Directions, damping: f64) -> Option<f64> {
        let target = self.moved(objective, &directions.step(damping), false);
        let blocked = match self.try_step(objective, &directions.step(damping)) {
            Trial::Lower => return Some(damping / DAMPING_FACTOR),
            Trial::Undefined => self.blocked(objective, &target),
            Trial::Higher | Trial::Still => Vec::new(),
        };
        let used = self.advance(objective, directions, damping * DAMPING_FACTOR);
        // Short steps towards a wall would hold the other params back, so those go on alone.
        let slid = blocked.contains(&true)
            && self
                .advance(objective, &self.directions_without(objective, &blocked), FIRST_DAMPING)
                .is_some();
        if slid { Some(damping) } else { used.map(|used| used / DAMPING_FACTOR) }
    }

    /// Shortens the step until it lowers the sum of squares, takes it, and returns its damping.
    fn advance(&mut self, objective: &Objective, directions: &Directions, mut damping: f64) -> Option<f64> {
        while damping <= MOST_DAMPING {
            match self.try_step(objective, &directions.step(damping)) {
                Trial::Lower => return Some(damping),
                Trial::Still => break,
                Trial::Higher | Trial::Undefined => damping *= DAMPING_FACTOR,
            }
        }
        None
    }

    fn try_step(&mut self, objective: &Objective, step: &[f64]) -> Trial {
        let is_large = self
            .params
            .iter()
            .zip(step)
            .any(|(param, step)| *param != 0.0 && (step / param).abs() > LARGE_STEP);
        let mut points: Vec<Vec<f64>> = [false, true]
            .map(|in_logs| self.moved(objective, step, in_logs))
            .into_iter()
            .take(1 + usize::from(is_large))
            .collect();
        points.dedup();
        if points[0] == self.params { Trial::Still } else { self.take_lowest(objective, points, 0.0) }
    }

    /// Moves to the best of these points, if that lowers the sum of squares by more than `margin`.
    fn take_lowest(&mut self, objective: &Objective, points: Vec<Vec<f64>>, margin: f64) -> Trial {
        let found = objective.threads.map(points.len(), |k| (objective.residuals)(&points[k]));
        let otherwise = if matches!(found.first(), Some(None)) { Trial::Undefined } else { Trial::Higher };
        let defined =
            points.into_iter().zip(found).filter_map(|(point, residuals)| Some((point, residuals?)));
        match defined.min_by(|a, b| a.1.norm().total_cmp(&b.1.norm())) {
            Some(best) if best.1.norm_squared() < self.residuals.norm_squared() - margin => {
                (self.params, self.residuals) = best;
                Trial::Lower
            }
            _ => otherwise,
        }
    }

    /// A start that is decades off may leave the residuals flat. Returns whether some multiple of a param is clearly better.
    fn leave_plateau(&mut self, objective: &Objective, directions: &Directions, variance: f64) -> bool {
        let mut points = Vec::new();
        for (k, &[low, high]) in objective.bounds.iter().enumerate() {
            let is_weak = directions.lengths[k] * self.params[k].abs() < self.residuals.norm();
            if is_weak && self.params[k] != 0.0 && !self.is_held(k, [low, high]) {
                points.extend(PROBES.map(|factor| {
                    let mut params = self.params.clone();
                    params[k] = (factor * params[k]).clamp(low, high);
                    params
                }));
            }
        }
        let margin = variance.max((10.0 * objective.noise * objective.signal).powi(2));
        matches!(self.take_lowest(objective, points, margin), Trial::Lower)
    }

    fn moved(&self, objective: &Objective, step: &[f64], in_logs: bool) -> Vec<f64> {
        let moved = |(k, (&param, step)): (usize, (&f64, &f64))| {
            let (reach, [low, high]) = (DECADE * param.abs().max(self.scales[k]), objective.bounds[k]);
            match param {
                0.0 => *step,
                _ if in_logs => param * (step / param).exp().clamp(DECADE.recip(), DECADE),
                _ => (param + step).clamp(-reach, reach),
            }
            .clamp(low, high)
        };
        self.params.iter().zip(step).enumerate().map(moved).collect()
    }

    /// Which params the way to `target` takes through a wall, beyond which there are no residuals.
    fn blocked(&self, objective: &Objective, target: &[f64]) -> Vec<bool> {
        let fails_alone = |k: usize| {
            let mut params = self.params.clone();
            params[k] = target[k];
            (objective.residuals)(&params).is_none()
        };
        objective.threads.map(target.len(), fails_alone)
    }

    /// Whether a param is at a bound that the data push it against.
    pub fn is_held(&self, k: usize, [low, high]: [f64; 2]) -> bool {
        let uphill = self.jacobian.column(k).dot(&self.residuals);
        (self.params[k] <= low && uphill > 0.0) || (self.params[k] >= high && uphill < 0.0)
    }

    pub fn directions(&self, objective: &Objective) -> Directions {
        self.directions_without(objective, &[])
    }

    fn directions_without(&self, objective: &Objective, blocked: &[bool]) -> Directions {
        let mut scaled = self.jacobian.clone();
        let mut lengths = vec![0.0; self.params.len()];
        for (k, mut column) in scaled.column_iter_mut().enumerate() {
            let is_left_out = blocked.get(k) == Some(&true) || self.is_held(k, objective.bounds[k]);
            lengths[k] = if is_left_out { 0.0 } else { column.norm() };
            column *= if lengths[k] > 0.0 { 1.0 / lengths[k] } else { 0.0 };
        }
        let svd = scaled.svd(true, true);
        let (left, axes) = svd.u.zip(svd.v_t).expect("both factors were asked for");
        let floor = 10.0 * objective.noise.powf(2.0 / 3.0);
        Directions {
            lengths,
            strengths: svd.singular_values,
            axes,
            floor,
            pulls: left.tr_mul(&self.residuals),
        }
    }

    /// Returns whether the objective has one.
    fn take_jacobian(&mut self, objective: &Objective) -> bool {
        let Some(jacobian) = (objective.jacobian)(&self.params, &self.residuals) else { return false };
        self.jacobian = jacobian;
        for (k, mut column) in self.jacobian.column_iter_mut().enumerate() {
            let effect = column.norm() * self.params[k].abs().max(self.scales[k]);
            column *= f64::from(effect > 50.0 * objective.noise * objective.signal);
        }
        true
    }

    fn differentiate(&mut self, objective: &Objective) -> bool {
        if self.take_jacobian(objective) {
            return true;
        }
        let columns: Option<Vec<_>> =
            objective.threads.map(self.params.len(), |k| self.derivative(objective, k)).into_iter().collect();
        for (k, (column, spacing)) in columns.iter().flatten().enumerate() {
            self.jacobian.set_column(k, column);
            self.spacings[k] = *spacing;
        }
        columns.is_some()
    }

    /// A central difference, over a spacing that changes the residuals by the cube root of their noise,
    /// which balances its two errors whatever the param's units.
    fn derivative(&self, objective: &Objective, k: usize) -> Option<(DVector<f64>, f64)> {
        const ATTEMPTS: usize = 8;
        let wanted = objective.noise.cbrt() * objective.signal;
        let widest = 0.1 * self.params[k].abs().max(self.scales[k]);
        let (mut spacing, mut found) = (self.spacings[k].min(widest), None);
        for _ in 0..ATTEMPTS {
            let Some((change, width)) = self.difference(objective, k, spacing) else {
                spacing /= 10.0;
                continue;
            };
            let better = (spacing * wanted / change.norm()).clamp(1e-3 * spacing, widest);
            let is_noise = change.norm() <= 10.0 * objective.noise * objective.signal;
            found = Some((change * if is_noise { 0.0 } else { 1.0 / width }, better));
            if (0.25..4.0).contains(&(better / spacing)) {
                break;
            }
            spacing = better;
        }
        found
    }

    /// The change in the residuals across a param's value, and its width. It is one-sided where it must be.
    fn difference(&self, objective: &Objective, k: usize, spacing: f64) -> Option<(DVector<f64>, f64)> {
        let [(low, below), (high, above)] = [-spacing, spacing].map(|shift| {
            let mut params = self.params.clone();
            params[k] = (params[k] + shift).clamp(objective.bounds[k][0], objective.bounds[k][1]);
            match (params[k] != self.params[k]).then(|| (objective.residuals)(&params)).flatten() {
                Some(residuals) => (params[k], residuals),
                None => (self.params[k], self.residuals.clone()),
            }
        });
        (low < high).then(|| (above - below, high - low))
    }
}

impl Directions {
    /// Those that the data determine.
    pub fn firm(&self) -> impl Iterator<Item = usize> {
        (0..self.strengths.len()).filter(|&i| self.strengths[i] > self.floor)
    }

    /// How far a Gauss-Newton step would lower the sum of squares, were the problem linear.
    fn best_gain(&self) -> f64 {
        self.firm().map(|i| self.pulls[i].powi(2)).sum()
    }

    fn step(&self, damping: f64) -> Vec<f64> {
        let along = |i: usize| -self.pulls[i] * self.strengths[i] / (self.strengths[i].powi(2) + damping);
        let change = |(k, &length): (usize, &f64)| match length {
            0.0 => 0.0,
            _ => self.firm().map(|i| along(i) * self.axes[(i, k)]).sum::<f64>() / length,
        };
        self.lengths.iter().enumerate().map(change).collect()
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DVector;

    use super::{Objective, Search};

    fn minimum(
        start: [f64; 2],
        bounds: [[f64; 2]; 2],
        f: impl Fn(&[f64]) -> Option<DVector<f64>> + Sync,
    ) -> Vec<f64> {
        let mut search = Search::new(start.to_vec(), f(&start).unwrap());
        let threads = crate::study::Threads::at_most(1);
        assert!(search.descend(&Objective {
            residuals: &f,
            rough: &f,
            jacobian: &|_, _| None,
            bounds: &bounds,
            signal: 1.0,
            noise: 1e-12,
            threads
        }));
        search.params
    }

    const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

    #[test]
    fn follows_rosenbrocks_valley_up_to_a_bound() {
        let valley = |p: &[f64]| Some(DVector::from_vec(vec![10.0 * (p[1] - p[0] * p[0]), 1.0 - p[0], 0.0]));
        let free = minimum([-1.2, 1.0], [FREE; 2], valley);
        assert!((free[0] - 1.0).abs() < 1e-9 && (free[1] - 1.0).abs() < 1e-9);
        let held = minimum([-1.2, 1.0], [[-2.0, 0.5], FREE], valley);
        assert!(held[0] == 0.5 && (held[1] - 0.25).abs() < 1e-3);
    }

    #[test]
    fn rough_residuals_save_exact_ones_and_never_move_the_minimum() {
        let exact_calls = |bias: f64| {
            let calls = std::sync::atomic::AtomicUsize::new(0);
            let misfit = |p: &[f64], bias: f64| Some(DVector::from_vec(vec![p[0].powi(3) - 8.0 + bias, 0.0]));
            let mut search = Search::new(vec![50.0], misfit(&[50.0], 0.0).unwrap());
            assert!(search.descend(&Objective {
                residuals: &|p| {
                    calls.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
                    misfit(p, 0.0)
                },
                rough: &|p| misfit(p, bias),
                jacobian: &|p, _| Some(nalgebra::DMatrix::from_vec(2, 1, vec![3.0 * p[0] * p[0], 0.0])),
                bounds: &[FREE],
                signal: 1.0,
                noise: 1e-12,
                threads: crate::study::Threads::at_most(1),
            }));
            assert!((search.params[0] - 2.0).abs() < 1e-10, "{:?}", search.params);
            calls.into_inner()
        };
        assert!(exact_calls(1e-4) <= 4 && exact_calls(1.0) > 8);
    }

    #[test]
    fn slides_along_a_wall_that_the_first_steps_point_at() {
        let decay = |p: &[f64]| {
            let misfit = |k: usize, _| p[1] * (-0.1 * p[0] * k as f64).exp() - 3.0 * (-0.02 * k as f64).exp();
            (p[0] >= 0.0).then(|| DVector::from_fn(10, misfit))
        };
        let found = minimum([1.0, 1.0], [FREE; 2], decay);
        assert!((found[0] - 0.2).abs() < 1e-8 && (found[1] - 3.0).abs() < 1e-8);
    }

    #[test]
    fn shortens_a_step_to_where_there_are_no_residuals() {
        let logs =
            |p: &[f64]| (p[0] > 0.0).then(|| DVector::from_vec(vec![(p[0] / 1e-6).ln(), p[1] - 3e4, 0.0]));
        let found = minimum([1.0, 1e4], [FREE; 2], logs);
        assert!((found[0] / 1e-6 - 1.0).abs() < 1e-6 && (found[1] - 3e4).abs() < 1e-6);
    }
}
