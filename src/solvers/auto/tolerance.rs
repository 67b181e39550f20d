//! What `tol` allows on each element, and the norms that follow from it.

use super::sizes::{Horizon, Range, Size};
use super::state::{State, extent};
use super::step::Step;
use super::unstable::Unstable;
use crate::numerics::lanes::*;
use crate::numerics::special::rough_power;
use crate::system::weak::Role;

/// No error smaller than this fraction of a value is asked for.
const ROUNDING: f64 = 500.0 * f64::EPSILON;
/// Nor one smaller than what this relative error in the place makes of the slope.
const ROUNDING_OF_PLACES: f64 = 8.0 * f64::EPSILON;
/// The factor before the power of `tol` to which an embedded estimate is held.
const EMBEDDED: f64 = 0.3;
/// But the slack that this gives is due only to parts of the solution that are as large as the whole. Small
/// fast ones, and stiff ones, keep more of their estimate as error.
const MOST_SLACK: f64 = 200.0;
/// Without diffusion such parts never die away, and neither do their errors.
const MOST_SLACK_IF_UNDAMPED: f64 = 15.0;
/// An added field is a derivative, so its errors count in proportion to the element's length; in full on
/// one of this fraction of the domain.
const FULL_WEIGHT_LENGTH: f64 = 0.1;

/// Which unknowns a norm covers, and how strictly.
#[derive(Clone, Copy, PartialEq)]
pub enum Test {
    /// All that matter, at the tolerance.
    Strict,
    /// Those that evolve, at the tolerance.
    Evolving,
    /// Those that evolve, with the slack due to an estimate of lower order than the method.
    Embedded,
}

pub struct Tolerance<'a> {
    pub tol: f64,
    /// The fraction of the tolerance that is allowed for now.
    pub tightening: f64,
    atol: Option<f64>,
    roles: &'a [Role],
    fields: usize,
    /// Of the fields, then of the globals; as are the next three.
    pub sizes: Vec<Size>,
    /// The sizes for the step under way.
    pub scales: Vec<f64>,
    /// The values at its end.
    pub ranges: Vec<Range>,
    /// The slack of [`Test::Embedded`] is a power of the tolerance: that power, and the slack before any limit.
    slack: (f64, f64),
    /// Whether small, fast waves last, as of the last Jacobian.
    pub is_undamped: bool,
    /// One over the error allowed, by block and field.
    pub weights: Vec<Lanes>,
    pub unstable: Unstable<'a>,
}

impl<'a> Tolerance<'a> {
    pub fn new(
        tol: f64,
        atol: Option<f64>,
        stages: usize,
        (roles, fields): (&'a [Role], usize),
        unstable: Unstable<'a>,
    ) -> Self {
        // The estimate is of order s + 1 and the error of order 2s (Hairer and Wanner, IV.8).
        let exponent = (stages + 1) as f64 / (2 * stages) as f64 - 1.0;
        Self {
            tol,
            tightening: 1.0,
            atol,
            roles,
            fields,
            sizes: Vec::new(),
            scales: vec![0.0; roles.len()],
            ranges: vec![Range::EMPTY; roles.len()],
            slack: (exponent, EMBEDDED * rough_power(tol, exponent)),
            is_undamped: false,
            weights: Vec::new(),
            unstable,
        }
    }

    /// Takes the sizes from the step's start alone.
    pub fn start_from(&mut self, step: &Step) {
        self.find_ranges(step, 0.0);
        self.sizes.clear();
        self.sizes.extend(self.ranges.iter().map(|&range| Size::new(range, self.tol, ROUNDING)));
    }

    /// The ranges of the start plus this share of the whole change, judged by node values and means.
    fn find_ranges(&mut self, step: &Step, share: f64) {
        let (shape, change) = (step.shape(), if share == 0.0 { &step.start } else { step.whole_change() });
        vectorized!(simd => {
            for (field, range) in self.ranges[..shape.fields].iter_mut().enumerate() {
                let (mut low, mut high) = (Vector::splat(simd, f64::INFINITY), Vector::splat(simd, f64::NEG_INFINITY));
                for block in 0..shape.blocks() {
                    let (start, change) = (step.start.on(block, field), change.on(block, field));
                    let left = change[0].load(simd).mul_add(share, start[0].load(simd));
                    let right = change[1].load(simd).mul_add(share, start[1].load(simd));
                    let mean = (left + right) * 0.5 - change[2].load(simd).mul_add(share, start[2].load(simd));
                    (low, high) = (low.min(left).min(right.min(mean)), high.max(left).max(right.max(mean)));
                }
                *range = Range { low: low.reduce_min(), high: high.reduce_max() };
            }
        });
        for (global, range) in self.ranges[shape.fields..].iter_mut().enumerate() {
            let value = step.start.extras[global] + share * change.extras[global];
            *range = Range { low: value, high: value };
        }
    }

    /// Takes the ranges of the step as it now stands.
    pub fn survey(&mut self, step: &Step) {
        self.find_ranges(step, 1.0);
    }

    /// Sets the scales from the ranges.
    pub fn rescale(&mut self, horizon: Horizon) {
        for ((scale, size), &range) in self.scales.iter_mut().zip(&self.sizes).zip(&self.ranges) {
            *scale = size.during(range, horizon);
        }
    }

    /// Sets the ranges, the scales and the weights for the step as it now stands.
    pub fn weigh(&mut self, step: &Step, horizon: Horizon) {
        self.survey(step);
        self.reweigh(step, horizon);
    }

    /// The same, with the ranges as they are.
    pub fn reweigh(&mut self, step: &Step, horizon: Horizon) {
        let shape = step.shape();
        self.rescale(horizon);
        self.weights.resize(shape.blocks() * shape.fields, Lanes::ZERO);
        let per_full_length = 2.0 / (FULL_WEIGHT_LENGTH * step.mesh.extent());
        vectorized!(simd => {
            for block in 0..shape.blocks() {
                let placed = step.mesh.frames[block].at(simd, 0.0);
                let blur = placed.centre.abs() * ROUNDING_OF_PLACES / placed.half;
                for field in 0..shape.fields {
                    let [left, right] = [0, 1].map(|side| &step.start.on(block, field)[side]);
                    let (left, right) = (left.load(simd), right.load(simd));
                    let noise = (right - left).abs().mul_add(blur, left.abs().max(right.abs()) * ROUNDING);
                    let share = self.unstable.share(simd, step, (block, field), self.scales[field], self.tol);
                    let weight = Vector::splat(simd, 1.0) / (share * self.allowed(field)).max(noise);
                    self.weights[block * shape.fields + field] = match self.roles[field] {
                        Role { added: false, .. } => weight,
                        Role { evolves: true, .. } => weight * (placed.half * per_full_length).min(1.0),
                        _ => Vector::splat(simd, 0.0),
                    }
                    .into();
                }
            }
        });
    }

    /// Until the next weighing, the fields that evolve may have any error.
    pub fn excuse_evolving(&mut self) {
        for (index, weight) in self.weights.iter_mut().enumerate() {
            if self.roles[index % self.fields].evolves {
                *weight = Lanes::ZERO;
            }
        }
    }

    /// Takes in a step that was solved but refused.
    pub fn glimpse(&mut self) {
        self.sizes.iter_mut().zip(&self.ranges).for_each(|(size, &range)| size.glimpse(range));
    }

    /// The error allowed in an unknown, unless an instability asks for less.
    #[inline(always)]
    pub fn allowed(&self, unknown: usize) -> f64 {
        self.atol.unwrap_or(self.tol * self.scales[unknown]) * self.tightening
    }

    #[inline(always)]
    pub fn weight(&self, block: usize, field: usize) -> &Lanes {
        &self.weights[block * self.fields + field]
    }

    /// How much larger than the tolerance this embedded estimate, whose own norm is given, may be.
    pub fn slack(&self, estimate: &State, norm: f64) -> f64 {
        if self.atol.is_some() && norm > 0.0 {
            self.norm(estimate, Test::Evolving) / norm
        } else {
            self.slack.1.min(self.most_slack())
        }
    }

    fn most_slack(&self) -> f64 {
        if self.is_undamped { MOST_SLACK_IF_UNDAMPED } else { MOST_SLACK }
    }

    fn strictness(&self, test: Test, unknown: usize) -> f64 {
        let role = self.roles[unknown];
        match (test, self.atol) {
            (Test::Strict, _) => f64::from(role.evolves || !role.added),
            _ if !role.evolves => 0.0,
            (Test::Evolving, _) => 1.0,
            (Test::Embedded, None) => self.slack.1.min(self.most_slack()).recip(),
            (Test::Embedded, Some(atol)) => ((atol / self.scales[unknown]).min(1e-3).powf(-self.slack.0)
                / EMBEDDED)
                .max(self.most_slack().recip()),
        }
    }

    /// The largest error over what is allowed in any of these states, or NaN; and the element where it is.
    pub fn locate(&self, states: &[State], test: Test) -> (f64, usize) {
        let (shape, mut worst, mut place) = (states[0].shape, 0.0, 0);
        vectorized!(simd => {
            let mut poison = Vector::splat(simd, 0.0);
            for field in 0..shape.fields {
                let strictness = self.strictness(test, field);
                for block in 0..shape.blocks() {
                    let (weight, mut ratio) = (self.weight(block, field).load(simd) * strictness, Vector::splat(simd, 0.0));
                    for errors in states {
                        let own = extent(simd, errors.on(block, field)) * weight;
                        (ratio, poison) = (ratio.max(own), own.mul_add(0.0, poison));
                    }
                    if ratio.simd_gt(worst).any_true() {
                        worst = ratio.reduce_max();
                        place = shape.element(block, ratio.simd_eq(worst).to_bitmask().trailing_zeros() as usize);
                    }
                }
            }
            worst += poison.reduce_sum();
        });
        for unknown in shape.fields..self.roles.len() {
            for errors in states {
                let error = errors.extras[unknown - shape.fields].abs();
                let ratio = error * self.strictness(test, unknown) / self.allowed(unknown);
                worst = if ratio > worst || ratio.is_nan() { ratio } else { worst };
            }
        }
        (worst, place)
    }

    pub fn norm(&self, errors: &State, test: Test) -> f64 {
        self.locate(std::slice::from_ref(errors), test).0
    }

    /// The largest error in the user's fields over the tolerance; or, where the step's start is steep, over what
    /// a `shift` would make.
    pub fn excess(&self, step: &Step, errors: &State, shift: f64) -> f64 {
        let mut worst = 0.0;
        vectorized!(simd => {
            for (block, frame) in step.mesh.frames.iter().enumerate() {
                let steepness = Vector::splat(simd, 0.5 * shift) / frame.at(simd, 0.0).half;
                for field in (0..self.fields).filter(|&field| !self.roles[field].added) {
                    let modes = step.start.on(block, field);
                    let shifted = (modes[1].load(simd) - modes[0].load(simd)).abs() * steepness;
                    let allowed = shifted.max(self.allowed(field) / self.tightening);
                    worst = (extent(simd, errors.on(block, field)) / allowed).reduce_max().max(worst);
                }
            }
        });
        worst
    }

    /// The greatest size of one unknown's part of `state`.
    pub fn largest(&self, state: &State, unknown: usize) -> f64 {
        if unknown >= self.fields {
            return state.extras[unknown - self.fields].abs();
        }
        let mut largest = 0.0;
        vectorized!(simd => {
            for block in 0..state.shape.blocks() {
                largest = extent(simd, state.on(block, unknown)).reduce_max().max(largest);
            }
        });
        largest
    }

    /// Takes in an accepted step, whose errors came to this fraction of what was allowed.
    pub fn record(&mut self, step: &Step, run_so_far: f64, fraction: f64) {
        for unknown in 0..self.sizes.len() {
            let stride = self.largest(step.whole_change(), unknown);
            let drawn = if self.atol.is_none() && !self.roles[unknown].added {
                fraction * self.scales[unknown]
            } else {
                0.0
            };
            self.sizes[unknown].record(self.ranges[unknown], stride, run_so_far / step.length, drawn);
        }
    }
}
