//! The speeds of the nodes: those along which the solution changes least, as in moving finite elements
//! (Miller and Miller 1981). They minimise, summed over the elements,
//!
//! ```text
//! mean((u_t + v u_x)² / scale²) + (SPRING (v_right - v_left) / h)²,
//! ```
//!
//! which has no units. Kinks and switches move no values, so `details` and `guides` add terms for them. The
//! paths are fixed before a step, so a poor choice costs steps, never accuracy.

use std::sync::Arc;

use super::details::Details;
use super::guides::Guide;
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
    details: Details,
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
            details: Details::default(),
            equations,
            turns,
            response,
            ratios,
            scratch,
        }
    }

    /// Gives the nodes paths that follow the fields, and turns the predictor's rate along them. The old
    /// paths were chosen a time `since` ago.
    pub fn plan(
        &mut self,
        state: &mut RunState,
        roles: &[Role],
        scales: &[f64],
        guides: &[Guide],
        since: f64,
    ) {
        let (mesh, fields) = (state.mesh(), state.space().shape().fields);
        self.weights.clear();
        // An implicit field may have a front where the others are smooth. Its rate is known once there has been a step.
        let is_followed = |role: Role| role.evolves || role.is_implicit && since > 0.0;
        self.weights.extend((0..fields).map(|field| f64::from(is_followed(roles[field])) / scales[field]));
        self.sample(mesh, state.solution(), &state.predictor().terms()[0]);
        self.details.weigh(state, roles, &self.weights, &self.samples);
        let mut moves = self.choose(mesh, guides);
        if !moves && roles.iter().any(|role| role.is_carried_by_slope) {
            let plain = self.take_slopes(mesh, roles);
            self.details = Details::default();
            moves = self.choose(mesh, guides);
            self.samples = plain;
        }
        let (was_moving, is_periodic) = (mesh.is_moving(), mesh.is_periodic());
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

    /// Finds the turns, and returns whether they are worth making.
    fn choose(&mut self, mesh: &Mesh, guides: &[Guide]) -> bool {
        self.assemble(mesh);
        guides.iter().for_each(|guide| self.follow(mesh, guide));
        self.solve(mesh);
        (!guides.is_empty() || self.pays(mesh)) && self.turns.iter().all(|turn| turn.is_finite())
    }

    /// In a fan of a field that its slopes carry, only the slope is steady along a path. This puts it in the field's
    /// place in the samples and the weights, and returns the samples as they were.
    fn take_slopes(&mut self, mesh: &Mesh, roles: &[Role]) -> Vec<Lanes> {
        let (plain, element, n, fields) =
            (self.samples.clone(), &*self.element, self.element.modes, self.weights.len());
        self.scratch.resize(n, Lanes::ZERO);
        vectorized!(simd => {
            for field in (0..fields).filter(|&field| roles[field].is_carried_by_slope && roles[field].evolves) {
                let mut steepest = (self.weights[field] * mesh.extent()).recip();
                let pairs = self.samples.chunks_exact_mut(2 * n).zip(plain.chunks_exact(2 * n));
                for (block, (own, plain)) in pairs.skip(field).step_by(fields).enumerate() {
                    for column in own.chunks_exact_mut(n) {
                        transform(simd, &element.interpolation, column, &mut self.scratch);
                        transform(simd, &element.slope.trial, &self.scratch, column);
                    }
                    // An element that stretches flattens its slope.
                    let stretching = across(simd, block, mesh.elements() - 1, |node| mesh.nodes()[node].speed)[1];
                    for (rate, slope) in own[n..].iter_mut().zip(plain) {
                        *rate = slope.load(simd).mul_add(-stretching, rate.load(simd)).into();
                        steepest = slope.load(simd).abs().reduce_max().max(steepest);
                    }
                    let half = lengths(mesh, block).load(simd) * 0.5;
                    for cell in own {
                        *cell = (cell.load(simd) / half).into();
                    }
                }
                self.weights[field] = steepest.recip();
            }
        });
        plain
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
                let detail = self.details.on(block).load(simd);
                let (detail, whole) = (detail * detail, detail.mul_add(detail, 1.0));
                for (samples, &weight) in samples.chunks_exact(2 * n).zip(weights).filter(|(_, weight)| **weight > 0.0) {
                    let mut means = [zero; 3];
                    for (q, (&s, &share)) in element.rule.points.iter().zip(&element.rule.weights).enumerate() {
                        let (slope, rate) = (samples[q].load(simd) * weight, samples[n + q].load(simd) * weight);
                        let (weighted, share) = (slope * whole * (0.5 * share), 0.5 * share);
                        let (stiffness, load) = (weighted * slope, -weighted * rate);
                        let (a, b) = (0.5 - 0.5 * s, 0.5 + 0.5 * s);
                        (left, both, right) = (stiffness.mul_add(a * a, left), stiffness.mul_add(a * b, both), stiffness.mul_add(b * b, right));
                        (left_load, right_load) = (load.mul_add(a, left_load), load.mul_add(b, right_load));
                        means = [slope.mul_add(share * a, means[0]), slope.mul_add(share * b, means[1]), rate.mul_add(share, means[2])];
                    }
                    // A variance is the mean square less the square of the mean.
                    let [a, b, rate] = means;
                    (left, both, right) = (left - detail * a * a, both - detail * a * b, right - detail * b * b);
                    (left_load, right_load) = (left_load + detail * a * rate, right_load + detail * b * rate);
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

    /// Adds the square of the mesh's speed past a guide.
    fn follow(&mut self, mesh: &Mesh, &Guide { element, place, speed, weight }: &Guide) {
        let ([a, b], ends) = ([0.5 - 0.5 * place, 0.5 + 0.5 * place], &mesh.nodes()[element..]);
        let (lack, stiffness) = (speed - a * ends[0].speed - b * ends[1].speed, weight * weight);
        let terms = [[a * a, a * b, a * lack], [b * b, 0.0, b * lack]];
        for (equation, terms) in self.equations[element..].iter_mut().zip(terms) {
            equation.iter_mut().zip(terms).for_each(|(sum, term)| *sum += stiffness * term);
        }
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
        // The fastest change at rest and under way: in all, for each element's length, and in its details.
        let mut fastest = [[0.0; 2]; 3];
        vectorized!(simd => {
            for (block, samples) in self.samples.chunks_exact(2 * n * weights.len()).enumerate() {
                let per_length = Vector::splat(simd, 1.0) / lengths(mesh, block).load(simd);
                let old = across(simd, block, last, |node| mesh.nodes()[node].speed);
                let turn = across(simd, block, last, |node| self.turns[node]);
                for (samples, &weight) in samples.chunks_exact(2 * n).zip(weights) {
                    let [mut low, mut high] = [f64::INFINITY, f64::NEG_INFINITY].map(|bound| [Vector::splat(simd, bound); 2]);
                    for (q, &s) in element.rule.points.iter().enumerate() {
                        let (slope, rate) = (samples[q].load(simd), samples[n + q].load(simd));
                        let rates = [rate - old[1].mul_add(s, old[0]) * slope, turn[1].mul_add(s, turn[0]).mul_add(slope, rate)];
                        for k in 0..2 {
                            (low[k], high[k]) = (low[k].min(rates[k]), high[k].max(rates[k]));
                        }
                    }
                    for k in 0..2 {
                        let (size, detail) = (high[k].max(-low[k]), (high[k] - low[k]) * self.details.on(block).load(simd));
                        for (fastest, rate) in fastest.iter_mut().zip([size, size * per_length, detail]) {
                            fastest[k] = (rate * weight).reduce_max().max(fastest[k]);
                        }
                    }
                }
            }
        });
        fastest.iter().any(|&[at_rest, under_way]| at_rest > GAIN * under_way)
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
