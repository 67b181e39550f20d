//! Tighter error control where a small error is a large change in the equation: at the edge of a dry region, at a
//! jump in a term, near a vacuum, and at a kink whose speed depends on its slopes.
//!
//! There the error is held to a fraction of the distance from such a threshold. The front is then resolved at any
//! tolerance, so the nodes can follow it, and Newton's method converges in long steps.

use crate::discretization::{Evaluator, Sample, Stages, Threshold, Thresholds, WeakForm};
use crate::numerics::lanes::*;
use crate::solvers::auto::state::RunState;
use crate::system::System;

pub struct Clearance<'a> {
    form: &'a WeakForm,
    evaluator: Option<Evaluator<'a>>,
    /// By block and threshold: the least distance from it, in its field.
    distances: Vec<Lanes>,
    /// By field: the greatest slope, if that carries it.
    slopes: Vec<Option<f64>>,
    /// No front is lower than this fraction of its field's scale.
    least: f64,
}

impl<'a> Clearance<'a> {
    pub fn new(system: &'a System, modes: usize) -> Self {
        let (form, params) = (system.weak_form(), &system.binding.params);
        let evaluator = form.thresholds().kernel.as_ref().map(|kernel| Evaluator::new(kernel, params, modes));
        let is_carried =
            |field: usize| system.binding.span.is_some() && form.roles()[field].is_carried_by_slope;
        let slopes = (0..form.fields()).map(|field| is_carried(field).then_some(0.0)).collect();
        Self { form, evaluator, distances: Vec::new(), slopes, least: 0.0 }
    }

    /// Looks at the step's start.
    pub fn measure(&mut self, state: &RunState, stages: &Stages) {
        let (path, stabilization, mesh) = (state.path(stages), state.stabilization(), state.mesh());
        for (field, slope) in self.slopes.iter_mut().enumerate() {
            let chord =
                |e: usize| (path.start().get(e, field, 1) - path.start().get(e, field, 0)) / mesh.length(e);
            *slope = slope.map(|_| (0..mesh.elements()).map(|e| chord(e).abs()).fold(0.0, f64::max));
        }
        let Some(evaluator) = &mut self.evaluator else { return };
        self.least = stabilization.shock_width / mesh.extent();
        self.distances.clear();
        vectorized!(simd => {
            for block in 0..path.shape().blocks() {
                evaluator.run(simd, &Sample::new(simd, path, &stabilization, block, 0));
                for (k, &(threshold, field)) in self.form.thresholds().list.iter().enumerate() {
                    let (viscosity, width) = match threshold {
                        Threshold::Dry(own) => (state.stabilizer().greatest_viscosity(own), 0.0),
                        Threshold::Contact => (0.0, f64::INFINITY),
                        // At a dry edge the viscosity sets what must be resolved.
                        Threshold::Switch if state.stabilizer().greatest_viscosity(field) > 0.0 => (0.0, f64::INFINITY),
                        _ => (0.0, stabilization.widths[field]),
                    };
                    let [margins, derivatives, own_widths] = Thresholds::outputs(k).map(|output| evaluator.output(output));
                    let rounding = own_widths.at(0).load(simd) + viscosity;
                    let (first, mut distance) = (margins.at(0).load(simd), Vector::splat(simd, f64::INFINITY));
                    for q in 0..path.shape().modes {
                        let margin = margins.at(q).load(simd);
                        let margin = (margin * first).simd_lt(0.0).select(Vector::splat(simd, 0.0), margin.abs());
                        distance = distance.min_precise((margin + rounding) / derivatives.at(q).load(simd).abs());
                    }
                    self.distances.push((distance + width).into());
                }
            }
        });
    }

    /// How far the elements of a block are from any threshold, as a fraction of the `scales`; at most 1.
    #[inline(always)]
    pub fn of_block<S: Simd>(&self, simd: S, block: usize, scales: &[f64]) -> Vector<S> {
        let (list, mut clearance) = (&self.form.thresholds().list, Vector::splat(simd, 1.0));
        for (&(_, field), distance) in list.iter().zip(self.distances.iter().skip(block * list.len())) {
            clearance = clearance.min_precise(distance.load(simd) / scales[field]);
        }
        clearance.max(self.least)
    }

    /// The size of the slopes of a field that they carry, given its scale over the domain's length.
    pub fn slope(&self, field: usize, mean: f64) -> Option<f64> {
        self.slopes[field].map(|slope| slope.max(mean))
    }
}
