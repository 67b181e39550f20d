//! The global error, which all steps add up to.
//!
//! It is carried forward by each step's own linearization, so it grows where the problem magnifies errors and
//! dies away where it forgets them.

use super::ErrorNorm;
use super::space::TRUNCATION;
use super::time::TRUE_ERROR;
use crate::discretization::{DofVector, Fate, Operator, Shape, Stages};
use crate::numerics::lanes::*;
use crate::numerics::special::rough_power;
use crate::solvers::Rounding;
use crate::solvers::auto::newton::NewtonSystem;
use crate::solvers::auto::state::RunState;
use crate::solvers::auto::stepping::{Attempt, RadauStep};

/// Once errors pile up, steps are held to their share of the run, but never tighter than by this factor.
const STRICTEST: f64 = 50.0;
/// A global error this far past the tolerance has been magnified, and shorter steps will not save it.
const MAGNIFIED: f64 = 100.0;
/// Past this the estimate says nothing more, and it must not overflow.
const SATURATED: f64 = 1e15;
/// Where a capacity falls by more than this factor in a step, it is about to vanish, and then holds no error.
const MOST_FILLING: f64 = 4.0;
/// The rounding that a formula of a few operations leaves.
const OF_DATA: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Default)]
pub struct GlobalError {
    /// Without what the present mesh misses. A steady solve has none.
    vector: Option<DofVector>,
    /// The part that comes from the rounding of the initial data, if that is followed.
    rounding: Option<DofVector>,
    ratio: f64,
    ratio_of_fields: f64,
}

impl GlobalError {
    /// At first it is the rounding of the initial data, which every pass shares.
    pub fn new(data: &DofVector, follows_rounding: bool) -> Self {
        let error = rounding_of(data);
        Self { rounding: follows_rounding.then(|| error.clone()), vector: Some(error), ..Self::default() }
    }

    /// All that must follow a change of mesh.
    pub fn vectors_mut(&mut self) -> impl Iterator<Item = &mut DofVector> {
        self.vector.iter_mut().chain(&mut self.rounding)
    }

    /// Its size over the tolerance, where a steep front counts by its shift.
    pub fn ratio(&self) -> f64 {
        self.ratio
    }

    /// The same without the scalars. One that gathers a tail has no size yet, so it is judged only at output times.
    pub fn ratio_of_fields(&self) -> f64 {
        self.ratio_of_fields
    }

    /// Its size over the tolerance at an output time.
    pub fn ratio_of_results(&self, state: &RunState, norm: &ErrorNorm) -> f64 {
        self.vector.as_ref().map_or(0.0, |errors| norm.ratio_of_results(state, errors))
    }

    /// What has become of the rounding of the data by an output time, in a pass with this tolerance.
    pub fn rounding(&self, state: &RunState, norm: &ErrorNorm, tol: f64) -> Option<Rounding> {
        let size = |errors: &DofVector| tol * norm.ratio_of_results(state, errors);
        Some(Rounding::new(size(self.rounding.as_ref()?), size(&rounding_of(state.solution())).max(OF_DATA)))
    }

    pub fn largest(&self, field: usize) -> f64 {
        self.vector.as_ref().map_or(0.0, |vector| vector.largest(field))
    }

    /// By how much steps should undercut the tolerance, so that errors which pile up stay within it. The method has
    /// this many stages, and is expected to take `steps_in_all`.
    pub fn tightening(&self, stages: usize, steps_in_all: f64) -> f64 {
        if !(0.5..MAGNIFIED).contains(&self.ratio) {
            return 1.0;
        }
        let power = (stages + 1) as f64 / (2 * stages) as f64;
        let fair_share = rough_power(0.5 * TRUE_ERROR * steps_in_all, power).clamp(1.0, STRICTEST);
        rough_power(fair_share, (2.0 * self.ratio - 1.0).min(1.0))
    }

    /// Adds what the elements that are about to be halved had missed. It is then part of the solution, for the
    /// equations to damp or magnify like any other error.
    pub fn add_truncation(&mut self, solution: &DofVector, fates: &[Fate]) {
        let (Some(error), Shape { fields, modes, .. }) = (&mut self.vector, solution.shape()) else { return };
        for element in (0..fates.len()).filter(|&element| fates[element] == Fate::Split) {
            for field in 0..fields {
                let missed = TRUNCATION * solution.get(element, field, modes - 1);
                error.set(element, field, modes - 1, error.get(element, field, modes - 1) + missed);
            }
        }
    }

    /// Becomes the state's error at the end of the step, plus this share of the step's own estimate.
    pub(super) fn carry(
        &mut self,
        state: &RunState,
        (radau, attempt): (&mut RadauStep, Attempt),
        newton: &mut NewtonSystem,
        norm: &ErrorNorm,
        (share, local): (f64, &DofVector),
    ) {
        let Self { vector: Some(before), rounding, .. } = state.global_error() else { return };
        let mut propagate = |before: &DofVector, after: &mut DofVector| {
            newton.jacobian().mass_times(newton.form(), before, after);
            concentrate(state, radau.step().stages(), newton.operator(), after);
            radau.propagate(newton, after);
        };
        if let Some(before) = rounding {
            let rounding = self.rounding.get_or_insert_default();
            propagate(before, rounding);
            saturate(rounding, norm.global_ratio(state, rounding, true));
        }
        let error = self.vector.get_or_insert_default();
        propagate(before, error);
        error.add(share, local);
        radau.add_unconverged(attempt, error);
        self.ratio_of_fields = norm.global_ratio_of_fields(state, error, true);
        self.ratio = self.ratio_of_fields.max(norm.global_ratio_of_scalars(state, error));
        saturate(error, self.ratio);
    }
}

fn rounding_of(data: &DofVector) -> DofVector {
    let (mut error, shape) = (data.clone(), data.shape());
    for (block, field) in
        (0..shape.blocks()).flat_map(|block| (0..shape.fields).map(move |field| (block, field)))
    {
        let (hats, bubbles) = error.on_mut(block, field).split_at_mut(2);
        hats.iter_mut().flat_map(|hat| &mut hat.0).for_each(|value| *value = OF_DATA * value.abs());
        bubbles.fill(Lanes::ZERO);
    }
    error.boundary_mut().iter_mut().for_each(|value| *value = OF_DATA * value.abs());
    error
}

fn saturate(error: &mut DofVector, ratio: f64) {
    if ratio > SATURATED {
        error.add(SATURATED / ratio - 1.0, &error.clone());
    }
}

/// A disturbance keeps its amount through a step, so it grows as an element's room for it shrinks. The Jacobian is
/// that of one instant, and knows nothing of this.
fn concentrate(state: &RunState, stages: &Stages, operator: &Operator, disturbance: &mut DofVector) {
    let (mesh, shape) = (state.mesh(), disturbance.shape());
    if !mesh.is_moving() && !operator.has_changing_capacities() {
        return;
    }
    let mut capacities = vec![Lanes::splat(1.0); 2 * shape.fields];
    let (before, after) = capacities.split_at_mut(shape.fields);
    for block in 0..shape.blocks() {
        operator.capacities(state.path(stages), (block, 0), &state.stabilization(), before);
        operator.capacities(state.path(stages), (block, stages.count()), &state.stabilization(), after);
        vectorized!(simd => {
            let shrinking = mesh.placed(simd, block, 0.0).half / mesh.placed(simd, block, stages.length()).half;
            for field in 0..shape.fields {
                let filling = before[field].load(simd) / after[field].load(simd);
                let filling = filling.is_finite().select(filling.min(MOST_FILLING), Vector::splat(simd, 1.0));
                for cell in disturbance.on_mut(block, field) {
                    *cell = (cell.load(simd) * shrinking * filling).into();
                }
            }
        });
    }
}
