//! The first mesh, and the initial data on it.

use super::mesh::{Mesh, Node};
use super::sizes::Horizon;
use super::solver::Solver;
use super::state::Shape;
use super::trouble::Trouble;
use crate::model::GlobalKind;
use crate::numerics::basis;
use crate::numerics::batch::transform;
use crate::numerics::lanes::*;
use crate::symbolic::Var;
use crate::system::System;
use crate::system::weak::Extra;

/// The initial data are resolved to this fraction of the tolerance.
const INITIAL_ERROR: f64 = 0.3;
/// How far inside an element its ends are sampled, as a fraction of their distance from the origin.
const INSET: f64 = 16.0 * f64::EPSILON;

/// One element a lane, with a node at every break in the data.
pub fn first_mesh(system: &System) -> Mesh {
    let ([left, right], marks) = (system.binding.ends, &system.landmarks);
    let node = |x, pinned| Node { x, pinned, ..Node::default() };
    let mut nodes = vec![node(left, true), node(right, true)];
    nodes.extend(marks.space.breaks.iter().map(|mark| node(mark.at, true)));
    nodes.extend(marks.initial.breaks.iter().map(|mark| Node { kinked: true, ..node(mark.at, false) }));
    let spacing = (right - left) / LANES as f64;
    for x in (1..LANES).map(|k| left + k as f64 * spacing) {
        if nodes.iter().all(|node| (node.x - x).abs() > 0.3 * spacing) {
            nodes.push(node(x, false));
        }
    }
    nodes.sort_unstable_by(|a, b| a.x.total_cmp(&b.x));
    nodes.dedup_by(|next, kept| {
        let same = next.x - kept.x <= INSET * kept.x.abs();
        if same && next.pinned {
            *kept = *next;
        }
        same
    });
    let mut mesh = Mesh { nodes, periodic: system.model().space.periodic, ..Mesh::default() };
    mesh.refresh();
    mesh
}

impl Solver<'_> {
    /// Refines the mesh until it resolves the initial data.
    pub fn resolve_initial_data(&mut self) -> Result<(), Trouble> {
        let (model, params) = (self.system.model(), &self.system.binding.params);
        for (value, global) in self.step.start.extras.iter_mut().zip(&model.globals) {
            if let GlobalKind::Scalar { initial: Some(initial) } = global.kind {
                *value = model.graph.evaluate(initial, |var| {
                    if let Var::Param(k) = var { params[k as usize] } else { f64::NAN }
                });
            }
        }
        self.resolution.pulses[2].clone_from(&self.system.landmarks.initial.pulses);
        self.refine_for_pulses();
        self.project_initial_data();
        self.stats.max_elements = self.step.mesh.elements();
        // Nothing else lives on the mesh yet.
        let history = std::mem::take(&mut self.history);
        let outcome = loop {
            self.step.changes[0].reset(self.step.shape());
            self.tolerance.start_from(&self.step);
            self.tolerance.unstable.survey(&self.galerkin, &self.step);
            self.tolerance.weigh(&self.step, Horizon::NONE);
            self.measure_space(true);
            // An error of exactly 1 marks an element that is too small to split.
            self.resolution.errors.iter_mut().filter(|error| **error == 1.0).for_each(|error| *error = 0.0);
            if self.resolution.errors.iter().all(|&error| error <= INITIAL_ERROR) {
                break Ok(());
            }
            if let Err(trouble) = self.adapt(INITIAL_ERROR, None) {
                break Err(trouble);
            }
        };
        self.history = history;
        self.history.iter_mut().for_each(|state| state.reset(self.step.shape()));
        self.resolution.pulses[2].clear();
        self.stats.remeshes = 0;
        self.first_magnitudes = self.tolerance.ranges.iter().map(|range| range.magnitude()).collect();
        self.guess_end_slopes();
        self.guess_globals();
        outcome
    }

    /// The part of that which needs no values.
    fn refine_for_pulses(&mut self) {
        let mesh = &mut self.step.mesh;
        while mesh.elements() <= self.settings.max_elements && self.resolution.expose_pulses(mesh, 0.0) {
            self.adapter.mark_splits(mesh, &self.resolution.errors, 1.0);
            self.adapter.apply_to_nodes(mesh);
            self.resolution.errors.clear();
        }
        mesh.refresh();
        self.step.start.reshape(Shape { elements: mesh.elements(), ..self.step.start.shape });
    }

    /// Sets the fields at the step's start from their formulas, if the run has not yet left them behind.
    pub fn project_initial_data(&mut self) {
        let Some(evaluator) = &mut self.initial else { return };
        let (element, mesh, state) = (&self.galerkin.sampler.element, &self.step.mesh, &mut self.step.start);
        let (shape, n, reach) = (state.shape, element.modes, 1e-6 * mesh.extent());
        let mut values = [Lanes::ZERO; basis::MAX_DEGREE + 1];
        vectorized!(simd => {
            for block in 0..shape.blocks() {
                if let Some(&(_, slot)) = evaluator.kernel.inputs().first() {
                    let (places, placed) = (evaluator.workspace.write(slot), mesh.frames[block].at(simd, 0.0));
                    for (place, &s) in places.iter_mut().zip(&element.rule.points) {
                        *place = placed.half.mul_add(s, placed.centre).into();
                    }
                    for (side, inwards) in [INSET, -INSET].into_iter().enumerate() {
                        places[n + side] = Lanes(std::array::from_fn(|lane| mesh.nodes[shape.element(block, lane) + side].x));
                        let node = places[n + side].load(simd);
                        places[n + 2 + side] = node.abs().max(reach).mul_add(inwards, node).into();
                    }
                }
                evaluator.kernel.run(&mut evaluator.workspace);
                for field in 0..shape.fields {
                    let (column, modes) = (evaluator.output(field), state.on_mut(block, field));
                    let mut ends = [Vector::splat(simd, 0.0); 2];
                    for (side, end) in ends.iter_mut().enumerate() {
                        // At a jump, or where the formula is 0/0, the value just inside is the one.
                        let (own, inside) = (column.at(n + side).load(simd), column.at(n + 2 + side).load(simd));
                        let variation = (column.at(side * (n - 1)).load(simd) - inside).abs();
                        *end = (own - inside).abs().simd_le(variation.mul_add(1e-3, inside.abs() * 1e-12)).select(own, inside);
                    }
                    for (q, value) in values[..n].iter_mut().enumerate() {
                        *value = (column.at(q).load(simd) - ends[0]).into();
                    }
                    transform(simd, &element.interpolation, &values[..n], modes);
                    keep_ends(simd, modes, ends);
                    if let Some([left, right]) = self.lines[field] {
                        let line = |node: usize| left + (right - left) * (mesh.nodes[node].x - mesh.nodes[0].x) / mesh.extent();
                        (0..2).for_each(|side| modes[side].0 = std::array::from_fn(|lane| line(shape.element(block, lane) + side)));
                    }
                }
            }
        });
    }

    /// Gives integrals and point values the values that their definitions do. One may use those before it.
    fn guess_globals(&mut self) {
        let globals = &self.system.model().globals;
        for index in
            (0..globals.len()).filter(|&index| !matches!(globals[index].kind, GlobalKind::Scalar { .. }))
        {
            self.step.length = f64::MIN_POSITIVE;
            self.predict();

            self.galerkin.residuals(&self.step, 1..=1, &mut self.work);
            let lacking = self.work[0].extras[index];
            self.step.start.extras[index] += if lacking.is_finite() { lacking } else { 0.0 };
        }
    }

    fn guess_end_slopes(&mut self) {
        let (state, mesh) = (&mut self.step.start, &self.step.mesh);
        for (index, &extra) in self.galerkin.form.rim.extras.iter().enumerate() {
            if let Extra::Slope(side, field) = extra {
                let element = state.end_element(side);
                let modes = &state.modes(element, field)[..state.shape.modes];
                state.extras[index] = basis::evaluate(modes, 1, side.outward()) * 2.0 / mesh.length(element);
            }
        }
    }
}

/// Gives an interpolant of `u - u(left)` the true end values. Only the two highest Legendre terms change,
/// so the lower moments stay, and what the interpolant missed at the ends shows in the error estimate.
#[inline(always)]
fn keep_ends<S: Simd>(simd: S, modes: &mut [Lanes], [left, right]: [Vector<S>; 2]) {
    let (miss_left, miss_right) = (-modes[0].load(simd), right - left - modes[1].load(simd));
    let misses = [(miss_right + miss_left) * 0.5, (miss_right - miss_left) * 0.5];
    for (k, bubble) in modes.iter_mut().enumerate().skip(2) {
        *bubble = (bubble.load(simd) + misses[k % 2]).into();
    }
    (modes[0], modes[1]) = (left.into(), right.into());
}
