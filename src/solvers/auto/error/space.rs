//! How well each element resolves the solution: its last coefficients against the tolerance, and its
//! length against any pulse in the data.

use super::layers::Layers;
use super::quadrature::Quadrature;
use super::{ErrorNorm, could_hide};
use crate::discretization::{DofVector, Mesh, Shape, Stages};
use crate::numerics::basis;
use crate::numerics::lanes::*;
use crate::solvers::auto::newton::NewtonSystem;
use crate::solvers::auto::state::RunState;
use crate::system::System;
use crate::system::landmarks::Pulse;

/// The error in space is about this fraction of the last coefficient.
pub const TRUNCATION: f64 = 0.3;
/// The last coefficient may vanish by symmetry, so this share of the one before it counts too.
const SHARE_OF_SECOND_LAST: f64 = 0.25;
/// No element is split once it is this small a fraction of its distance from the origin, or of the domain.
const FINEST: f64 = 1e-13;
/// Nor for a field with viscosity, once it is this fraction of a viscous front's width.
const FINEST_IN_A_SHOCK: f64 = 0.25;
/// The first coefficient left out is taken as this fraction of the last one kept.
const DECAY: f64 = 0.2;
/// A reported derivative tightens the tolerance by at most this factor, since it may be singular.
pub const MOST_FOR_DERIVATIVES: f64 = 1e3;

/// What the mesh must resolve.
#[derive(Clone, Copy)]
pub struct Demand {
    /// How long layers will have had to grow, since the start or the last switch, when they are next looked at.
    pub age: f64,
    /// Whether reported derivatives must be accurate too.
    pub derivatives: bool,
}

impl Demand {
    /// For a solution that may be looked at any time from now on.
    pub const LASTING: Self = Self { age: f64::INFINITY, derivatives: true };
}

/// The size of a polynomial's last coefficients, as [`SpaceError`] judges it.
pub fn tail(modes: &[f64]) -> f64 {
    let last = modes.len() - 1;
    modes[last].abs().max(if last > 2 { SHARE_OF_SECOND_LAST * modes[last - 1].abs() } else { 0.0 })
}

pub struct SpaceError<'a> {
    system: &'a System,
    layers: Layers,
    quadrature: Quadrature<'a>,
    /// Where the equations' moving pulses were at the last stage.
    moving_pulses: Vec<Pulse>,
    /// The solution there.
    end: DofVector,
    /// One over the error allowed in the last coefficient, by block and field.
    weights: Vec<Lanes>,
    errors: Vec<f64>,
    /// By block: a bit for each element that is too small to split for some field.
    finest: Vec<u64>,
    /// For each field, its largest last coefficient.
    tails: Vec<f64>,
}

impl<'a> SpaceError<'a> {
    pub fn new(system: &'a System, tol: f64) -> Self {
        Self {
            system,
            layers: Layers::new(system.weak_form(), tol),
            quadrature: Quadrature::new(system, tol),
            moving_pulses: Vec::new(),
            end: DofVector::default(),
            weights: Vec::new(),
            errors: Vec::new(),
            finest: Vec::new(),
            tails: Vec::new(),
        }
    }

    /// For each element, its error over what is allowed. Where splitting can do no more, that counts as met.
    pub fn errors(&self) -> &[f64] {
        &self.errors
    }

    /// The middle of the element of `mesh` whose error is largest.
    pub fn worst_place(&self, mesh: &Mesh) -> f64 {
        mesh.centre(
            (0..self.errors.len()).max_by(|&a, &b| self.errors[a].total_cmp(&self.errors[b])).unwrap_or(0),
        )
    }

    pub fn is_too_small_to_split(&self, element: usize) -> bool {
        self.finest[element / LANES] >> (element % LANES) & 1 == 1
    }

    /// One over the error allowed in a last coefficient.
    pub fn weight(&self, element: usize, field: usize) -> f64 {
        self.weights[element / LANES * self.tails.len() + field].0[element % LANES]
    }

    /// Each field's largest error.
    pub fn estimates(&self) -> impl Iterator<Item = f64> {
        self.tails.iter().map(|tail| TRUNCATION * tail)
    }

    /// Whether an element from `left` to `right` could hide a pulse of the equations.
    pub fn could_hide_pulse(&self, left: f64, right: f64) -> bool {
        could_hide(&self.system.landmarks.space.pulses, left, right)
            || could_hide(&self.moving_pulses, left, right)
    }

    /// Judges the last stage, and returns the worst of the errors.
    pub fn measure(
        &mut self,
        state: &RunState,
        stages: &Stages,
        newton: &mut NewtonSystem,
        norm: &ErrorNorm,
        demand: Demand,
    ) -> f64 {
        let (system, mesh, last) = (self.system, state.mesh(), stages.count());
        state.path(stages).end(&mut self.end);
        norm.weights().clone_into(&mut self.weights);
        for (field, &order) in system.binding.reported_order.iter().enumerate().filter(|_| demand.derivatives)
        {
            (1..=usize::from(order).min(self.end.shape().modes - 2))
                .for_each(|k| self.tighten(mesh, norm, field, k));
        }
        self.layers.tighten(state.space(), newton.jacobian().bounds(), demand.age, &mut self.weights);
        system.landmarks.moving_pulses(stages.time(last), &mut self.moving_pulses);
        let features_move = !self.moving_pulses.is_empty() || newton.form().has_roving_switches();
        let has_pulses = !self.moving_pulses.is_empty() || !system.landmarks.space.pulses.is_empty();
        // Features that move may pass through other elements on their way, so each stage is judged.
        let first = if features_move { 1 } else { last + usize::from(!has_pulses) };
        // Data that have not been through the equations have no error of integration.
        let is_integrated = last > 0 && self.quadrature.measure(state, stages, first..=last, newton, norm);
        self.judge_tails(state, is_integrated);
        if last == 0 {
            self.judge_kinks(state, norm);
        }
        for (element, ends) in mesh.nodes().windows(2).enumerate().filter(|_| has_pulses) {
            if self.could_hide_pulse(ends[0].place(stages.elapsed(last)), ends[1].place(stages.elapsed(last)))
            {
                self.errors[element] = f64::INFINITY;
            }
        }
        self.errors.iter().fold(0.0, |worst, &error| error.max(worst))
    }

    fn judge_tails(&mut self, state: &RunState, with_quadrature: bool) {
        let (mesh, shape, stabilization) = (state.mesh(), self.end.shape(), state.stabilization());
        self.errors.clear();
        self.finest.clear();
        self.tails.clear();
        self.tails.resize(shape.fields, 0.0);
        vectorized!(simd => {
            for block in 0..shape.blocks() {
                let placed = mesh.placed(simd, block, 0.0);
                let finest = placed.centre.abs().max(mesh.extent()) * FINEST;
                let (mut worst, mut too_small) = (Vector::splat(simd, 0.0), 0);
                for field in 0..shape.fields {
                    let modes = &self.end.on(block, field)[2..];
                    let mut tail = modes[modes.len() - 1].load(simd).abs();
                    if let [.., second_last, _] = modes {
                        tail = tail.max(second_last.load(simd).abs() * SHARE_OF_SECOND_LAST);
                    }
                    self.tails[field] = tail.reduce_max().max(self.tails[field]);
                    let mut error = tail * self.weights[block * shape.fields + field].load(simd);
                    if with_quadrature {
                        error = error.max_precise(self.quadrature.errors()[block].load(simd));
                    }
                    let lacks_diffusion = state.stabilizer().bounds()[field].least_diffusivity <= state.stabilizer().greatest_viscosity(field);
                    let floor = f64::from(lacks_diffusion) * FINEST_IN_A_SHOCK * stabilization.shock_width;
                    let can_split = (placed.half * 2.0).simd_gt(finest.max(floor));
                    worst = worst.max(can_split.select(error, error.min(1.0)));
                    too_small |= !can_split.to_bitmask();
                }
                self.errors.extend_from_slice(&worst.as_slice()[..shape.filled(block)]);
                self.finest.push(too_small);
            }
        });
    }

    /// A kink in the data of a field that its slopes carry may have to open into a fan, yet staying as it is also
    /// meets the equation. Only viscosity can choose, so the elements beside it are made as thin as a shock.
    fn judge_kinks(&mut self, state: &RunState, norm: &ErrorNorm) {
        let (mesh, Shape { elements, fields, modes, .. }) = (state.mesh(), self.end.shape());
        let kinks = (1..elements).filter(|&node| mesh.nodes()[node].kinked);
        for (node, field) in kinks.flat_map(|node| (0..fields).map(move |field| (node, field))) {
            let slope = |element: usize, s: f64| {
                basis::evaluate(&self.end.modes(element, field)[..modes], 1, s) * 2.0 / mesh.length(element)
            };
            let is_carried = norm.carrying_slope(field, mesh.extent()).is_some();
            if is_carried
                && (slope(node, -1.0) - slope(node - 1, 1.0)).abs() * mesh.extent() > norm.allowed(field)
            {
                let thin = 4.0 * state.stabilization().shock_width;
                for element in [node - 1, node].into_iter().filter(|&element| mesh.length(element) > thin) {
                    self.errors[element] = f64::INFINITY;
                }
            }
        }
    }

    /// Holds the error in a derivative to the tolerance, as a fraction of that derivative's own size.
    fn tighten(&mut self, mesh: &Mesh, norm: &ErrorNorm, field: usize, order: usize) {
        let (shape, scale) = (self.end.shape(), norm.scales()[field]);
        // The derivative of this order of a bubble, at its end.
        let peak = |mode: usize| {
            let factors = (1..order).map(|k| ((mode - k) * (mode + k - 1)) as f64 / (2 * k) as f64);
            (2 * mode - 1) as f64 * factors.product::<f64>()
        };
        let stretch = |element: usize| (2.0 / mesh.length(element)).powi(order as i32);
        let leading = |element: usize| match order {
            1 => 0.5 * (self.end.get(element, field, 1) - self.end.get(element, field, 0)),
            _ => self.end.get(element, field, order) * peak(order),
        };
        let least = scale / mesh.extent().powi(order as i32);
        let size = (0..shape.elements)
            .map(|element| leading(element).abs() * stretch(element))
            .fold(least, f64::max);
        let (magnified, usual) = (DECAY * peak(shape.modes) * scale / size, norm.allowed(field).recip());
        let finest = (100.0 * f64::EPSILON * norm.ranges()[field].magnitude()).recip();
        for block in 0..shape.blocks() {
            for (lane, weight) in self.weights[block * shape.fields + field].0.iter_mut().enumerate() {
                let factor = (magnified * stretch(shape.element(block, lane))).min(MOST_FOR_DERIVATIVES);
                *weight = weight.max((usual * factor).min(finest));
            }
        }
    }
}
