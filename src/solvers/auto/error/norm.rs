//! What `tol` allows on each element, and the weighted norms that follow from it.

use super::cancellation::note_derivatives;
use super::clearance::Clearance;
use super::far::Far;
use super::scale::{ErrorScale, Horizon, Range};
use super::unstable::Unstable;
use crate::discretization::{DofVector, MovingEnds, Path, Role, Stages, bound};
use crate::model::{Model, WholeOrigin};
use crate::numerics::lanes::*;
use crate::numerics::special::rough_power;
use crate::solvers::auto::Settings;
use crate::solvers::auto::state::RunState;
use crate::symbolic::{Holds, Var};
use crate::system::System;

/// No error smaller than this fraction of a value is asked for.
const ROUNDING: f64 = 500.0 * f64::EPSILON;
/// Nor one smaller than what this relative error in the place makes of the slope.
const ROUNDING_OF_PLACES: f64 = 8.0 * f64::EPSILON;
/// The factor before the power of `tol` to which an embedded estimate is held.
const EMBEDDED: f64 = 0.3;
/// But the factor that this gives is due only to parts of the solution that are as large as the whole. Small
/// fast ones, and stiff ones, keep more of their estimate as error.
const MOST_EMBEDDED: f64 = 200.0;
/// Without diffusion such parts never die away, and neither do their errors.
const MOST_EMBEDDED_IF_UNDAMPED: f64 = 15.0;
/// An added field is a derivative, so its errors count in proportion to the element's length, or in a beam to its
/// square; in full on one of this fraction of the domain.
const FULL_WEIGHT_LENGTH: f64 = 0.1;
/// No error may pass this fraction of the distance from a threshold.
const OF_CLEARANCE: f64 = 0.05;
/// Nor, where slopes carry a field, this fraction of their rise over an element. They then err by about a hundredth.
const OF_RISE: f64 = 2e-4;
/// If only numbers are reported of the derivatives by params, those may err by this many times the tolerance at their
/// worst place. Such numbers err far less, and the recheck holds them to the tolerance itself.
const HIDDEN_DERIVATIVE: f64 = 5.0;

/// Which unknowns a norm covers, and how strictly.
#[derive(Clone, Copy, PartialEq)]
pub enum Test {
    /// All that matter, at the tolerance.
    Strict,
    /// Those that evolve, at the tolerance.
    Evolving,
    /// Those that evolve, at the looser one due to an estimate of lower order than the method.
    Embedded,
}

/// The norm for the step under way. What lasts from step to step is in the state's [`ErrorScale`]s.
pub struct ErrorNorm<'a> {
    tol: f64,
    atol: Option<f64>,
    /// What has multiplied them in this pass.
    factor: f64,
    /// The fields whose scales follow a decay all the way.
    followed: &'a [usize],
    system: &'a System,
    roles: &'a [Role],
    fields: usize,
    has_bending_wave: bool,
    /// The two parts of each complex unknown, which share their range.
    parts: Vec<[usize; 2]>,
    /// So do the pieces of a field, and the nodes of one in a particle.
    wholes: Vec<Vec<usize>>,
    /// The embedded factor is a power of the tolerance: that power, and the factor before any limit.
    embedded: (f64, f64),
    most_embedded: f64,
    /// Of the fields, then of the globals: the values at the step's end, and the scales for the step.
    ranges: Vec<Range>,
    scales: Vec<f64>,
    /// How many times the tolerance each may err by.
    slacks: Vec<f64>,
    /// One over the error allowed, by block and field.
    weights: Vec<Lanes>,
    unstable: Unstable<'a>,
    far: Option<Far<'a>>,
    clearance: Clearance<'a>,
}

fn wholes(model: &Model) -> Vec<Vec<usize>> {
    let all = model.regions.iter().flat_map(|regions| &regions.wholes);
    let pieces = all.filter(|whole| !matches!(whole.origin, WholeOrigin::Derivative(..)));
    pieces.map(|whole| whole.pieces.clone()).chain(model.inner_fields()).collect()
}

/// The estimate is of order s + 1 and the error of order 2s (Hairer and Wanner, IV.8).
fn embedded(tol: f64, stages: usize) -> (f64, f64) {
    let exponent = (stages + 1) as f64 / (2 * stages) as f64 - 1.0;
    (exponent, EMBEDDED * rough_power(tol, exponent))
}

impl<'a> ErrorNorm<'a> {
    pub fn new(system: &'a System, settings: &Settings) -> Self {
        let (form, &Settings { tol, atol, stages, degree, .. }) = (system.weak_form(), settings);
        let slack = if system.reports_a_derivative_field() { 1.0 } else { HIDDEN_DERIVATIVE };
        Self {
            tol,
            atol,
            factor: settings.variant.factor,
            followed: if settings.variant.follows_decay { &form.growth().fields } else { &[] },
            system,
            roles: form.roles(),
            fields: form.fields(),
            has_bending_wave: form.has_bending_wave(),
            parts: system.model().complex_pairs(),
            wholes: wholes(system.model()),
            embedded: embedded(tol, stages),
            most_embedded: MOST_EMBEDDED,
            ranges: vec![Range::EMPTY; form.roles().len()],
            scales: vec![0.0; form.roles().len()],
            slacks: form.roles().iter().map(|role| role.derivative_of.map_or(1.0, |_| slack)).collect(),
            weights: Vec::new(),
            unstable: Unstable::new(system, degree + 1),
            far: Far::of(system),
            clearance: Clearance::new(system, degree + 1),
        }
    }

    /// Suits it to a method with this many stages.
    pub fn set_stages(&mut self, stages: usize) {
        self.embedded = embedded(self.tol, stages);
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    pub fn ranges(&self) -> &[Range] {
        &self.ranges
    }

    pub fn scales(&self) -> &[f64] {
        &self.scales
    }

    /// The size of a field's slopes, if they carry it.
    pub fn carrying_slope(&self, field: usize, extent: f64) -> Option<f64> {
        self.clearance.slope(field, self.scales[field] / extent)
    }

    /// By block and field.
    pub fn weights(&self) -> &[Lanes] {
        &self.weights
    }

    /// The error allowed in an unknown, unless an instability or a threshold asks for less.
    #[inline(always)]
    pub fn allowed(&self, unknown: usize) -> f64 {
        self.atol.unwrap_or(self.tol * self.scales[unknown]) * self.slacks[unknown]
    }

    /// The error that the user's own tolerance allows in each unknown, by the scales that the state has seen.
    pub fn asked(&self, state: &RunState) -> Vec<f64> {
        let (tol, atol) = (self.tol / self.factor, self.atol.map(|atol| atol / self.factor));
        state.scales().iter().map(|scale| atol.unwrap_or(tol * scale.size_of_result(tol))).collect()
    }

    /// The fastest that reactions alone could magnify an error, at the last stage.
    pub fn fastest_growth(&mut self, state: &RunState, stages: &Stages) -> f64 {
        self.unstable.fastest_growth(state, stages)
    }

    /// Gives the state new scales, from its solution alone.
    pub fn reset_scales(&mut self, state: &mut RunState) {
        self.observe(state.path(&Stages::instant(state.time())));
        let scale = |(unknown, &range): (usize, &Range)| match ErrorScale::new(range, self.tol, ROUNDING) {
            scale if self.followed.contains(&unknown) => scale.following_decay(),
            scale => scale,
        };
        *state.scales_mut() = self.ranges.iter().enumerate().map(scale).collect();
        note_derivatives(self.roles, &self.ranges, state.scales_mut());
        // The place of an end is known no better than the domain's length.
        let (model, length) =
            (self.system.model(), state.moving_ends(self.system).map_or(0.0, MovingEnds::length));
        for var in model.graph.variables(model.mapped_places(), Holds::GLOBAL) {
            if let Var::Global { index, .. } = var {
                state.scales_mut()[self.fields + usize::from(index)].note_partners(length);
            }
        }
    }

    /// Takes the ranges at the path's end, judged by node values and means.
    pub fn observe(&mut self, path: Path) {
        let (shape, start) = (path.shape(), path.start());
        let (share, change) = path.stages().whole_change().map_or((0.0, start), |change| (1.0, change));
        vectorized!(simd => {
            for (field, range) in self.ranges[..shape.fields].iter_mut().enumerate() {
                let (mut low, mut high) = (Vector::splat(simd, f64::INFINITY), Vector::splat(simd, f64::NEG_INFINITY));
                for block in 0..shape.blocks() {
                    let (start, change) = (start.on(block, field), change.on(block, field));
                    let left = change[0].load(simd).mul_add(share, start[0].load(simd));
                    let right = change[1].load(simd).mul_add(share, start[1].load(simd));
                    let mean = (left + right) * 0.5 - change[2].load(simd).mul_add(share, start[2].load(simd));
                    (low, high) = (low.min(left).min(right.min(mean)), high.max(left).max(right.max(mean)));
                }
                *range = Range { low: low.reduce_min(), high: high.reduce_max() };
            }
        });
        for whole in &self.wholes {
            let range = whole.iter().fold(Range::EMPTY, |range, &piece| range.union(self.ranges[piece]));
            whole.iter().for_each(|&piece| self.ranges[piece] = range);
        }
        for (global, range) in self.ranges[shape.fields..].iter_mut().enumerate() {
            let value = start.boundary()[global] + share * change.boundary()[global];
            *range = Range { low: value, high: value };
        }
        if let Some(far) = self.far {
            far.narrow(path, &mut self.ranges);
        }
        for &[re, im] in &self.parts {
            let both = self.ranges[re].union(self.ranges[im]);
            (self.ranges[re], self.ranges[im]) = (both, both);
        }
    }

    /// Finds where the start lies near an unstable state or a threshold. Call it once for each mesh and start, before weighing.
    pub fn find_tails(&mut self, state: &RunState, stages: &Stages) {
        self.unstable.find_tails(state, stages);
        self.clearance.measure(state, stages);
    }

    /// Sets the scales from the ranges.
    pub fn rescale(&mut self, state: &RunState, horizon: Horizon) {
        let stabilizer = state.stabilizer();
        self.most_embedded = if stabilizer.is_undamped() { MOST_EMBEDDED_IF_UNDAMPED } else { MOST_EMBEDDED };
        for (unknown, kept) in state.scales().iter().enumerate() {
            let horizon = if self.shares_a_jump(state, unknown) { Horizon::NONE } else { horizon };
            self.scales[unknown] = kept.during(self.ranges[unknown], horizon);
        }
    }

    /// Such a field takes its whole spread at once, as its jump breaks up into waves, and needs no forecast.
    fn shares_a_jump(&self, state: &RunState, unknown: usize) -> bool {
        let stabilizer = state.stabilizer();
        unknown < self.fields
            && stabilizer.greatest_viscosity(unknown) > 0.0
            && self
                .system
                .weak_form()
                .group(unknown)
                .any(|other| other != unknown && stabilizer.has_jumped(other))
    }

    /// Sets the ranges, the scales and the weights for the stages as they now stand.
    pub fn weigh(&mut self, state: &RunState, stages: &Stages, horizon: Horizon) {
        self.observe(state.path(stages));
        self.reweigh(state, stages, horizon);
    }

    /// The same, with the ranges as they are.
    pub fn reweigh(&mut self, state: &RunState, stages: &Stages, horizon: Horizon) {
        let (mesh, start, shape) = (state.mesh(), state.solution(), state.solution().shape());
        self.rescale(state, horizon);
        self.weights.resize(shape.blocks() * shape.fields, Lanes::ZERO);
        let per_full_length = 2.0 / (FULL_WEIGHT_LENGTH * mesh.extent());
        vectorized!(simd => {
            for block in 0..shape.blocks() {
                let placed = mesh.placed(simd, block, 0.0);
                let blur = placed.centre.abs() * ROUNDING_OF_PLACES / placed.half;
                let of_added = (placed.half * per_full_length).min(1.0);
                let of_added = if self.has_bending_wave { of_added * of_added } else { of_added };
                let clearance = self.clearance.of_block(simd, block, &self.scales);
                for field in 0..shape.fields {
                    let [left, right] = [0, 1].map(|side| &start.on(block, field)[side]);
                    let (left, right) = (left.load(simd), right.load(simd));
                    let noise = (right - left).abs().mul_add(blur, left.abs().max(right.abs()) * ROUNDING);
                    let share = self.unstable.share(simd, stages, (block, field), self.scales[field], self.tol);
                    let mut allowed = (share * self.allowed(field)).min(clearance * (OF_CLEARANCE * self.scales[field]));
                    if let Some(slope) = self.carrying_slope(field, mesh.extent()) {
                        allowed = allowed.min(placed.half * (2.0 * OF_RISE * slope));
                    }
                    let weight = Vector::splat(simd, 1.0) / allowed.max(noise);
                    self.weights[block * shape.fields + field] = match self.roles[field] {
                        Role { added: false, .. } => weight,
                        Role { evolves: true, .. } => weight * of_added,
                        _ => Vector::splat(simd, 0.0),
                    }
                    .into();
                }
            }
        });
        if let Some(far) = self.far {
            for field in (0..shape.fields).filter(|&field| !self.roles[field].added) {
                far.weigh(
                    state.path(stages),
                    (field, self.allowed(field)),
                    [self.tol, ROUNDING],
                    &mut self.weights,
                );
            }
        }
    }

    /// Until the next weighing, the fields that evolve may have any error.
    pub fn excuse_evolving(&mut self) {
        for (index, weight) in self.weights.iter_mut().enumerate() {
            if self.roles[index % self.fields].evolves {
                *weight = Lanes::ZERO;
            }
        }
    }

    /// How much larger than the tolerance this embedded estimate, whose own norm is given, may be.
    pub fn embedded_factor(&self, estimate: &DofVector, norm: f64) -> f64 {
        if self.atol.is_some() && norm > 0.0 {
            self.of(estimate, Test::Evolving) / norm
        } else {
            self.embedded.1.min(self.most_embedded)
        }
    }

    fn strictness(&self, test: Test, unknown: usize) -> f64 {
        let role = self.roles[unknown];
        match (test, self.atol) {
            (Test::Strict, _) => f64::from(role.evolves || !role.added),
            _ if !role.evolves => 0.0,
            (Test::Evolving, _) => 1.0,
            (Test::Embedded, None) => self.embedded.1.min(self.most_embedded).recip(),
            (Test::Embedded, Some(atol)) => ((atol / self.scales[unknown]).min(1e-3).powf(-self.embedded.0)
                / EMBEDDED)
                .max(self.most_embedded.recip()),
        }
    }

    /// The largest error over what is allowed in any of these vectors, or NaN; and the element where it is.
    pub fn locate(&self, vectors: &[DofVector], test: Test) -> (f64, usize) {
        let (shape, mut worst, mut place) = (vectors[0].shape(), 0.0, 0);
        vectorized!(simd => {
            let mut poison = Vector::splat(simd, 0.0);
            for field in 0..shape.fields {
                let strictness = self.strictness(test, field);
                for block in 0..shape.blocks() {
                    let weight = self.weights[block * self.fields + field].load(simd) * strictness;
                    let mut ratio = Vector::splat(simd, 0.0);
                    for errors in vectors {
                        let own = bound(simd, errors.on(block, field)) * weight;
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
            for errors in vectors {
                let error = errors.boundary()[unknown - shape.fields].abs();
                let ratio = error * self.strictness(test, unknown) / self.allowed(unknown);
                worst = if ratio > worst || ratio.is_nan() { ratio } else { worst };
            }
        }
        (worst, place)
    }

    pub fn of(&self, errors: &DofVector, test: Test) -> f64 {
        self.locate(std::slice::from_ref(errors), test).0
    }

    /// The largest error in the user's unknowns over the tolerance. If fronts `may_shift`, then where the solution is
    /// steep it is over what a shift by `tol` of the domain would make.
    pub fn global_ratio(&self, state: &RunState, errors: &DofVector, may_shift: bool) -> f64 {
        self.global_ratio_of_fields(state, errors, may_shift).max(self.global_ratio_of_scalars(state, errors))
    }

    /// The same at an output time, where a field that oscillates may be far smaller than its scale.
    pub fn ratio_of_results(&self, state: &RunState, errors: &DofVector) -> f64 {
        let allowed = |field: usize| {
            let scale = &state.scales()[field];
            let share = if self.atol.is_some() {
                1.0
            } else {
                scale.size_of_result(self.tol / self.factor) / scale.size()
            };
            share * self.allowed(field)
        };
        self.ratio_over(allowed, state, errors, true).max(self.global_ratio_of_scalars(state, errors))
    }

    pub fn global_ratio_of_fields(&self, state: &RunState, errors: &DofVector, may_shift: bool) -> f64 {
        self.ratio_over(|field| self.allowed(field), state, errors, may_shift)
    }

    fn ratio_over(
        &self,
        allowed: impl Fn(usize) -> f64,
        state: &RunState,
        errors: &DofVector,
        may_shift: bool,
    ) -> f64 {
        let (mesh, mut worst) = (state.mesh(), 0.0);
        let shift = if may_shift { self.tol * mesh.extent() } else { 0.0 };
        vectorized!(simd => {
            for block in 0..errors.shape().blocks() {
                let steepness = Vector::splat(simd, 0.5 * shift) / mesh.placed(simd, block, 0.0).half;
                for field in (0..self.fields).filter(|&field| !self.roles[field].added) {
                    let modes = state.solution().on(block, field);
                    let shifted = (modes[1].load(simd) - modes[0].load(simd)).abs() * steepness;
                    let undecayed = self.atol.unwrap_or(self.tol * state.scales()[field].undecayed());
                    let allowed = shifted.max(undecayed.max(allowed(field)));
                    worst = (bound(simd, errors.on(block, field)) / allowed).reduce_max().max(worst);
                }
            }
        });
        worst
    }

    pub fn global_ratio_of_scalars(&self, state: &RunState, errors: &DofVector) -> f64 {
        let scalars =
            (self.fields..self.roles.len()).filter(|&k| self.roles[k].evolves && !self.roles[k].added);
        let allowed = |k: usize| {
            self.allowed(k).max(self.atol.unwrap_or(self.tol * state.scales()[k].range().magnitude()))
        };
        scalars.map(|k| errors.largest(k) / allowed(k)).fold(0.0, f64::max)
    }

    /// Tells the state's scales of a step that was solved but rejected.
    pub fn record_rejected(&self, state: &mut RunState) {
        for (unknown, &range) in self.ranges.iter().enumerate() {
            if !self.shares_a_jump(state, unknown) {
                state.scales_mut()[unknown].observe_rejected(range);
            }
        }
    }

    /// Tells them of an accepted step, whose errors came to this fraction of what was allowed. `steps_so_far` is the
    /// run up to its end, counted in such steps.
    pub fn record_accepted(&self, state: &mut RunState, stages: &Stages, steps_so_far: f64, fraction: f64) {
        for (unknown, scale) in state.scales_mut().iter_mut().enumerate() {
            let stride = stages.whole_change().map_or(0.0, |change| change.largest(unknown));
            let is_relative = self.atol.is_none() && !self.roles[unknown].added;
            let needed = if is_relative { fraction * self.scales[unknown] } else { 0.0 };
            scale.observe_accepted(self.ranges[unknown], stride, steps_so_far, needed);
        }
    }
}
