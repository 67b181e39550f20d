//! The speeds of the nodes: those along which the solution changes least, as in moving finite elements
//! (Miller and Miller 1981). They minimise, summed over the elements,
//!
//! ```text
//! mean((u_t + v u_x)² / scale²) + (SPRING (v_right - v_left) / h)²,
//! ```
//!
//! which has no units. The paths are fixed before a step, so a poor choice costs steps, never accuracy.

use std::sync::Arc;

use crate::discretization::{DofVector, Mesh, Role, Space};
use crate::numerics::batch::{add_transform, transform};
use crate::numerics::element::Element;
use crate::numerics::lanes::*;
use crate::solvers::auto::state::RunState;

/// The stiffness of the springs that keep neighbouring nodes together.
const SPRING: f64 = 0.12;
/// Nodes move only if that cuts the rate of change by this factor. A kink changes no faster than the rest,
/// but it sets the step, so the rate is also judged against the elements' lengths.
const GAIN: f64 = 3.0;
/// No element may shrink or grow by more than this factor in a step.
const STRETCH: f64 = 2.0;
/// A periodic mesh whose stiffness against travelling is below this fraction of its cut's own has nothing to follow.
const FEATURELESS: f64 = 1e-9;

/// The longest step that the paths allow.
pub fn longest_step(mesh: &Mesh) -> f64 {
    if mesh.is_moving() { mesh.time_to_stretch(STRETCH) } else { f64::INFINITY }
}

pub struct MeshMotion {
    element: Arc<Element>,
    /// Whether the cut of a periodic mesh is free to travel with the other nodes.
    frees_cut: bool,
    /// One over each field's scale, or zero if the nodes do not follow it.
    weights: Vec<f64>,
    /// At the Gauss points, by block and field: the slopes, then the rates along the old paths.
    samples: Vec<Lanes>,
    /// For each node: the diagonal, the entry that joins it to the next, and the right side.
    equations: Vec<[f64; 3]>,
    /// For each node, its new speed less its old one.
    turns: Vec<f64>,
    /// What a unit of the cut's speed adds to those.
    response: Vec<f64>,
    ratios: Vec<f64>,
    scratch: Vec<Lanes>,
}

impl MeshMotion {
    pub fn new(space: &Space, frees_cut: bool) -> Self {
        let (weights, samples, equations, turns, response, ratios, scratch) = Default::default();
        Self {
            element: space.element().clone(),
            frees_cut,
            weights,
            samples,
            equations,
            turns,
            response,
            ratios,
            scratch,
        }
    }

    /// Gives the nodes paths that follow the fields which evolve, and turns the predictor's rate along them. The old
    /// paths were chosen a time `since` ago.
    pub fn plan(&mut self, state: &mut RunState, roles: &[Role], scales: &[f64], since: f64) {
        let (mesh, fields) = (state.mesh(), state.space().shape().fields);
        self.weights.clear();
        self.weights.extend((0..fields).map(|field| f64::from(roles[field].evolves) / scales[field]));
        self.sample(mesh, state.solution(), &state.predictor().terms()[0]);
        self.assemble(mesh);
        self.solve(mesh);
        let (was_moving, moves, is_periodic) = (mesh.is_moving(), self.pays(mesh), mesh.is_periodic());
        if !moves && !was_moving {
            return;
        }
        state.mesh_mut().set_paths(|index, node| {
            let speed = if moves { node.speed + self.turns[index] } else { 0.0 };
            let chosen_before = node.speed - since * node.acceleration;
            self.turns[index] = speed - node.speed;
            (speed, if moves && was_moving { (speed - chosen_before) / since } else { 0.0 })
        });
        let rate = &mut state.predictor_mut().terms_mut()[0];
        self.turn(rate);
        rate.join(is_periodic);
        if moves != was_moving {
            state.predictor_mut().reset(1..);
        }
    }

    /// Turns `rate`, which is along paths of these `speeds`, into the rate at fixed places.
    pub fn bring_to_rest(
        &mut self,
        mesh: &Mesh,
        solution: &DofVector,
        rate: &mut DofVector,
        speeds: impl Iterator<Item = f64>,
    ) {
        self.sample(mesh, solution, rate);
        self.turns.clear();
        self.turns.extend(speeds.map(|speed| -speed));
        self.turn(rate);
    }

    fn sample(&mut self, mesh: &Mesh, solution: &DofVector, rate: &DofVector) {
        let (shape, n, element) = (solution.shape(), self.element.modes, &*self.element);
        self.samples.resize(2 * shape.blocks() * shape.block_size(), Lanes::ZERO);
        vectorized!(simd => {
            for (block, samples) in self.samples.chunks_exact_mut(2 * shape.block_size()).enumerate() {
                let per_half = Vector::splat(simd, 1.0) / (lengths(mesh, block).load(simd) * 0.5);
                for (field, samples) in samples.chunks_exact_mut(2 * n).enumerate() {
                    let (slopes, rates) = samples.split_at_mut(n);
                    transform(simd, &element.slope.trial, solution.on(block, field), slopes);
                    transform(simd, &element.value.trial, rate.on(block, field), rates);
                    for slope in slopes {
                        *slope = (slope.load(simd) * per_half).into();
                    }
                }
            }
        });
    }

    /// The normal equations for the change in each node's speed.
    fn assemble(&mut self, mesh: &Mesh) {
        let (element, n, weights) = (&*self.element, self.element.modes, &self.weights);
        self.equations.clear();
        self.equations.resize(mesh.nodes().len(), [0.0; 3]);
        vectorized!(simd => {
            for (block, samples) in self.samples.chunks_exact(2 * n * weights.len()).enumerate() {
                let zero = Vector::splat(simd, 0.0);
                let ([mut left, mut both, mut right], [mut left_load, mut right_load]) = ([zero; 3], [zero; 2]);
                for (samples, &weight) in samples.chunks_exact(2 * n).zip(weights).filter(|(_, weight)| **weight > 0.0) {
                    for (q, (&s, &share)) in element.rule.points.iter().zip(&element.rule.weights).enumerate() {
                        let (slope, rate) = (samples[q].load(simd) * weight, samples[n + q].load(simd) * weight);
                        let (stiffness, load) = (slope * slope * (0.5 * share), slope * rate * (-0.5 * share));
                        let (a, b) = (0.5 - 0.5 * s, 0.5 + 0.5 * s);
                        (left, both, right) = (stiffness.mul_add(a * a, left), stiffness.mul_add(a * b, both), stiffness.mul_add(b * b, right));
                        (left_load, right_load) = (load.mul_add(a, left_load), load.mul_add(b, right_load));
                    }
                }
                let spring = Vector::splat(simd, SPRING) / lengths(mesh, block).load(simd);
                let spring = spring * spring;
                let (left, both, right) = (left + spring, both - spring, right + spring);
                for (lane, ends) in mesh.nodes()[block * LANES..].windows(2).take(LANES).enumerate() {
                    let pull = spring[lane] * (ends[1].speed - ends[0].speed);
                    let equations = &mut self.equations[block * LANES + lane..][..2];
                    equations[0] = [equations[0][0] + left[lane], both[lane], equations[0][2] + left_load[lane] + pull];
                    equations[1] = [right[lane], 0.0, right_load[lane] - pull];
                }
            }
        });
    }

    /// The matrix is tridiagonal and positive definite, but for the row and column of a free cut.
    fn solve(&mut self, mesh: &Mesh) {
        let (equations, last) = (&self.equations, mesh.elements());
        sweep(mesh, equations, &mut self.ratios, [1.0, 0.0], &mut self.turns);
        if !self.frees_cut {
            return;
        }
        sweep(mesh, equations, &mut self.ratios, [0.0, 1.0], &mut self.response);
        let [diagonal, load] = [0, 2].map(|k| equations[0][k] + equations[last][k]);
        let at_cut =
            |v: &[f64]| diagonal * v[0] + equations[0][1] * v[1] + equations[last - 1][1] * v[last - 1];
        let stiffness = at_cut(&self.response);
        if stiffness > FEATURELESS * diagonal {
            let of_cut = (load - at_cut(&self.turns)) / stiffness;
            self.turns.iter_mut().zip(&self.response).for_each(|(turn, response)| *turn += of_cut * response);
        }
    }

    fn pays(&self, mesh: &Mesh) -> bool {
        let (element, n, last, weights) =
            (&*self.element, self.element.modes, mesh.elements() - 1, &self.weights);
        // The fastest change at rest and under way: in all, and for each element's length.
        let mut fastest = [[0.0; 2]; 2];
        vectorized!(simd => {
            for (block, samples) in self.samples.chunks_exact(2 * n * weights.len()).enumerate() {
                let per_length = Vector::splat(simd, 1.0) / lengths(mesh, block).load(simd);
                let old = across(simd, block, last, |node| mesh.nodes()[node].speed);
                let turn = across(simd, block, last, |node| self.turns[node]);
                for (samples, &weight) in samples.chunks_exact(2 * n).zip(weights) {
                    let (mut resting, mut moving) = (Vector::splat(simd, 0.0), Vector::splat(simd, 0.0));
                    for (q, &s) in element.rule.points.iter().enumerate() {
                        let (slope, rate) = (samples[q].load(simd), samples[n + q].load(simd));
                        resting = resting.max((rate - old[1].mul_add(s, old[0]) * slope).abs());
                        moving = moving.max(turn[1].mul_add(s, turn[0]).mul_add(slope, rate).abs());
                    }
                    for (fastest, scale) in fastest.iter_mut().zip([Vector::splat(simd, weight), per_length * weight]) {
                        *fastest = [(resting * scale).reduce_max().max(fastest[0]), (moving * scale).reduce_max().max(fastest[1])];
                    }
                }
            }
        });
        fastest.iter().any(|&[at_rest, under_way]| at_rest > GAIN * under_way)
            && self.turns.iter().all(|turn| turn.is_finite())
    }

    /// Adds `turn * u_x` to the rate.
    fn turn(&mut self, rate: &mut DofVector) {
        let (shape, n, element) = (rate.shape(), self.element.modes, &*self.element);
        self.scratch.resize(n, Lanes::ZERO);
        vectorized!(simd => {
            for (block, samples) in self.samples.chunks_exact(2 * shape.block_size()).enumerate() {
                let turn = across(simd, block, shape.elements - 1, |node| self.turns[node]);
                for (field, slopes) in samples.chunks_exact(2 * n).enumerate() {
                    for ((product, slope), &s) in self.scratch.iter_mut().zip(slopes).zip(&element.rule.points) {
                        *product = (turn[1].mul_add(s, turn[0]) * slope.load(simd)).into();
                    }
                    add_transform(simd, &element.interpolation, &self.scratch, rate.on_mut(block, field));
                }
            }
        });
    }
}

/// Solves the tridiagonal equations with this share of their loads, and this value at the pinned nodes.
fn sweep(
    mesh: &Mesh,
    equations: &[[f64; 3]],
    ratios: &mut Vec<f64>,
    [share, pinned]: [f64; 2],
    values: &mut Vec<f64>,
) {
    ratios.clear();
    values.clear();
    let (mut coupling, mut ratio, mut value) = (0.0, 0.0, 0.0);
    for (&[diagonal, next, load], node) in equations.iter().zip(mesh.nodes()) {
        let pivot = (diagonal - coupling * ratio).recip();
        (ratio, value) = if node.pinned {
            (0.0, pinned)
        } else {
            (next * pivot, (share * load - coupling * value) * pivot)
        };
        coupling = next;
        ratios.push(ratio);
        values.push(value);
    }
    let mut following = 0.0;
    for (value, ratio) in values.iter_mut().zip(ratios).rev() {
        *value -= *ratio * following;
        following = *value;
    }
}

#[inline(always)]
fn lengths(mesh: &Mesh, block: usize) -> Lanes {
    Lanes(std::array::from_fn(|lane| mesh.length((block * LANES + lane).min(mesh.elements() - 1))))
}

/// The mean, and half the difference, of a nodal quantity on each element of a block.
#[inline(always)]
fn across<S: Simd>(simd: S, block: usize, last: usize, at: impl Fn(usize) -> f64) -> [Vector<S>; 2] {
    let side = |side: usize| Lanes(std::array::from_fn(|lane| at((block * LANES + lane).min(last) + side)));
    let (left, right) = (side(0).load(simd), side(1).load(simd));
    [(left + right) * 0.5, (right - left) * 0.5]
}
