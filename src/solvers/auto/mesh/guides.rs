//! The places where a field throws a switch or meets an obstacle, and how fast they travel.
//!
//! Each Gauss point that such a place passes is a jump in time. Among nodes that travel with it, it passes none. Its
//! speed is taken from how far it has drifted among them, since the rates inside so thin a layer are mostly noise.

use super::shortness;
use crate::discretization::{Evaluator, Node, Sample, Stages, Thresholds};
use crate::numerics::lanes::*;
use crate::solvers::auto::state::RunState;
use crate::system::System;

/// A field may rest at a threshold, and there has no speed but that of its errors. So the levels that are followed lie
/// this many widths to either side.
const BESIDE: f64 = 10.0;
/// A pull below this is too faint to move a mesh for.
const FAINT: f64 = 0.01;
/// A guide outweighs the kinks beside it by this factor.
const PRIORITY: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct Guide {
    pub element: usize,
    /// From -1 to 1.
    pub place: f64,
    pub speed: f64,
    pub weight: f64,
}

/// Where a level is crossed: the element, and the place in it.
type Crossing = (usize, f64);

pub struct GuideFinder<'a> {
    thresholds: &'a Thresholds,
    evaluator: Option<Evaluator<'a>>,
}

impl<'a> GuideFinder<'a> {
    pub fn new(system: &'a System, modes: usize) -> Self {
        let (thresholds, params) = (system.weak_form().thresholds(), &system.binding.params);
        let kernel = thresholds.kernel.as_ref().filter(|_| thresholds.has_switches());
        Self { thresholds, evaluator: kernel.map(|kernel| Evaluator::new(kernel, params, modes)) }
    }

    /// Those at the last stage. A level that has gained or lost a crossing in the step has none.
    pub fn find(&mut self, state: &RunState, stages: &Stages) -> Vec<Guide> {
        let (mesh, length, middle) = (state.mesh(), stages.length(), stages.count().div_ceil(2));
        let along = |(element, place): Crossing, of: &dyn Fn(&Node) -> f64| {
            0.5 * ((1.0 - place) * of(&mesh.nodes()[element])
                + (1.0 + place) * of(&mesh.nodes()[element + 1]))
        };
        let (after, mut guides) = (self.crossings(state, stages, stages.count()), Vec::new());
        if after.iter().flatten().all(|&(element, _)| shortness(mesh, element) <= FAINT) {
            return guides;
        }
        let [before, between] = [0, middle].map(|stage| self.crossings(state, stages, stage));
        let c = stages.elapsed(middle) / length;
        for ((before, between), after) in before.into_iter().zip(between).zip(after) {
            if before.len() != after.len() || between.len() != after.len() {
                continue;
            }
            for ((first, second), last @ (element, place)) in before.into_iter().zip(between).zip(after) {
                let [x0, x1, x2] =
                    [first, second, last].map(|crossing| along(crossing, &|node| node.place(length)));
                // The slope at the end of the parabola through them.
                let drift = ((x2 - x0) * (2.0 - c) - (x1 - x0) / c) / (1.0 - c) / length;
                let speed = drift + along(last, &|node| node.speed + length * node.acceleration);
                let pull = shortness(mesh, element);
                if pull > FAINT && speed.is_finite() {
                    guides.push(Guide {
                        element,
                        place,
                        speed,
                        weight: PRIORITY * pull / mesh.length(element),
                    });
                }
            }
        }
        guides
    }

    /// For each threshold and side, from left to right.
    fn crossings(&mut self, state: &RunState, stages: &Stages, stage: usize) -> Vec<Vec<Crossing>> {
        let (path, stabilization, mesh) = (state.path(stages), state.stabilization(), state.mesh());
        let (points, list) = (&state.space().element().rule.points, &self.thresholds.list);
        let Some(evaluator) = &mut self.evaluator else { return Vec::new() };
        let at = |(element, s): Crossing| mesh.centre(element) + 0.5 * s * mesh.length(element);
        // For each level: the last point, and the margin there.
        let (mut last, mut found) = (vec![((0, 0.0), 0.0); 2 * list.len()], vec![Vec::new(); 2 * list.len()]);
        for block in 0..path.shape().blocks() {
            vectorized!(simd => evaluator.run(simd, &Sample::new(simd, path, &stabilization, block, stage)));
            for (index, (last, found)) in last.iter_mut().zip(&mut found).enumerate() {
                let (threshold, field) = list[index / 2];
                let lanes = if threshold.is_a_switch() { path.shape().filled(block) } else { 0 };
                let columns = Thresholds::outputs(index / 2).map(|output| evaluator.output(output));
                for (lane, q) in (0..lanes).flat_map(|lane| (0..points.len()).map(move |q| (lane, q))) {
                    let [margin, steepness, own_width] = columns.map(|column| column.at(q).0[lane]);
                    let level = BESIDE * stabilization.widths[field] * steepness.abs() + own_width;
                    let (point, margin) =
                        ((block * LANES + lane, points[q]), margin - [level, -level][index % 2]);
                    let (point_before, margin_before) = std::mem::replace(last, (point, margin));
                    if margin * margin_before < 0.0 {
                        let back = margin / (margin - margin_before);
                        found.push(mesh.find(at(point) + back * (at(point_before) - at(point)), 0.0));
                    }
                }
            }
        }
        found
    }
}
