//! How well each element resolves the solution: its last coefficients against the tolerance, and its
//! length against any pulse in the data.

use super::galerkin::Viscosity;
use super::layers::Layers;
use super::mesh::Mesh;
use super::state::State;
use super::step::Step;
use super::tolerance::Tolerance;
use crate::numerics::lanes::*;
use crate::system::landmarks::Pulse;

/// The last coefficient may vanish by symmetry, so this share of the one before it counts too.
pub const SHARE_OF_SECOND_LAST: f64 = 0.25;
/// An element or a step that overlaps a pulse is at most this many of its widths long.
pub const WIDTHS_PER_PULSE: f64 = 8.0;
/// No element is split once it is this small a fraction of its distance from the origin, or of the domain.
const FINEST: f64 = 1e-13;
/// Nor for a field with viscosity, once it is this fraction of a viscous front's width.
const FINEST_IN_A_SHOCK: f64 = 0.25;
/// The first coefficient left out is taken as this fraction of the last one kept.
const DECAY: f64 = 0.2;
/// A reported derivative tightens the tolerance by at most this factor, since it may be singular.
const MOST_FOR_DERIVATIVES: f64 = 1e3;

#[derive(Default)]
pub struct Resolution {
    pub layers: Layers,
    fields: usize,
    /// One over the error allowed in the last coefficient, by block and field.
    weights: Vec<Lanes>,
    /// For each element, its error over what is allowed.
    pub errors: Vec<f64>,
    /// For each field, its largest last coefficient.
    pub tails: Vec<f64>,
    /// Those of the equations that stand, those that move, and those of the initial data. Each list is sorted.
    pub pulses: [Vec<Pulse>; 3],
    /// The start plus the whole change.
    end: State,
}

impl Resolution {
    /// Judges the end of the step. `orders` are the derivatives of each field that must be accurate too.
    /// `in_integrals` is empty, or holds by block the errors of integration.
    pub fn measure(
        &mut self,
        step: &Step,
        tolerance: &Tolerance,
        viscosity: &Viscosity,
        (orders, in_integrals): (&[u8], &[Lanes]),
    ) -> f64 {
        let shape = step.shape();
        self.end.copy(&step.start);
        self.end.add(1.0, step.whole_change());
        self.fields = shape.fields;
        self.weights.clone_from(&tolerance.weights);
        for (field, &order) in orders.iter().enumerate() {
            (1..=usize::from(order).min(shape.modes - 2))
                .for_each(|k| self.tighten(step, tolerance, field, k));
        }
        self.layers.tighten(&step.mesh, shape, viscosity, &mut self.weights);
        self.errors.clear();
        self.tails.clear();
        self.tails.resize(shape.fields, 0.0);
        let extent = step.mesh.extent();
        vectorized!(simd => {
            for block in 0..shape.blocks() {
                let placed = step.mesh.frames[block].at(simd, 0.0);
                let finest = placed.centre.abs().max(extent) * FINEST;
                let mut worst = Vector::splat(simd, 0.0);
                for field in 0..shape.fields {
                    let modes = &self.end.on(block, field)[2..];
                    let mut tail = modes[modes.len() - 1].load(simd).abs();
                    if let [.., second_last, _] = modes {
                        tail = tail.max(second_last.load(simd).abs() * SHARE_OF_SECOND_LAST);
                    }
                    self.tails[field] = tail.reduce_max().max(self.tails[field]);
                    let floor = f64::from(viscosity.sharpens[field]) * FINEST_IN_A_SHOCK * viscosity.width;
                    let mut error = tail * self.weights[block * shape.fields + field].load(simd);
                    if let Some(in_integrals) = in_integrals.get(block) {
                        error = error.max_precise(in_integrals.load(simd));
                    }
                    // An element too small to split still reads 1, so that it is not merged either.
                    worst = worst.max((placed.half * 2.0).simd_gt(finest.max(floor)).select(error, error.min(1.0)));
                }
                self.errors.extend_from_slice(&worst.as_slice()[..shape.filled(block)]);
            }
        });
        self.expose_pulses(&step.mesh, step.length);
        self.errors.iter().fold(0.0, |worst, &error| error.max(worst))
    }

    /// Gives an infinite error to each element that could hide a pulse at this time. Returns whether any could.
    pub fn expose_pulses(&mut self, mesh: &Mesh, elapsed: f64) -> bool {
        let mut any = false;
        self.errors.resize(mesh.elements(), 0.0);
        if self.pulses.iter().any(|pulses| !pulses.is_empty()) {
            for (element, ends) in mesh.nodes.windows(2).enumerate() {
                if self.could_hide_pulse(ends[0].place(elapsed), ends[1].place(elapsed)) {
                    (self.errors[element], any) = (f64::INFINITY, true);
                }
            }
        }
        any
    }

    /// Holds the error in a derivative to the tolerance, as a fraction of that derivative's own size.
    fn tighten(&mut self, step: &Step, tolerance: &Tolerance, field: usize, order: usize) {
        let (shape, mesh) = (step.shape(), &step.mesh);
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
        let least = tolerance.scales[field] / mesh.extent().powi(order as i32);
        let size = (0..shape.elements)
            .map(|element| leading(element).abs() * stretch(element))
            .fold(least, f64::max);
        let (magnified, usual) =
            (DECAY * peak(shape.modes) * tolerance.scales[field] / size, tolerance.allowed(field).recip());
        let finest = (100.0 * f64::EPSILON * tolerance.ranges[field].magnitude()).recip();
        for block in 0..shape.blocks() {
            for (lane, weight) in self.weights[block * shape.fields + field].0.iter_mut().enumerate() {
                let factor = (magnified * stretch(shape.element(block, lane))).min(MOST_FOR_DERIVATIVES);
                *weight = weight.max((usual * factor).min(finest));
            }
        }
    }

    pub fn weight(&self, element: usize, field: usize) -> f64 {
        self.weights[element / LANES * self.fields + field].0[element % LANES]
    }

    pub fn could_hide_pulse(&self, left: f64, right: f64) -> bool {
        self.pulses.iter().any(|pulses| {
            let ahead = &pulses[pulses.partition_point(|pulse| pulse.to <= left)..];
            let mut overlapping = ahead.iter().take_while(|pulse| pulse.from < right);
            overlapping.any(|pulse| right - left > WIDTHS_PER_PULSE * pulse.width)
        })
    }

    pub fn worst_element(&self) -> usize {
        (0..self.errors.len()).max_by(|&a, &b| self.errors[a].total_cmp(&self.errors[b])).unwrap_or(0)
    }
}
