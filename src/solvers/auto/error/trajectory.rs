//! The variables of the equations at any place and time within a step, and bounds on them.

use super::ErrorNorm;
use crate::discretization::{DofVector, Path, Stages};
use crate::numerics::basis;
use crate::numerics::element::Modes;
use crate::numerics::radau::{MAX_STAGES, Radau};
use crate::symbolic::{Interval, Number, Var};

/// No bubble is higher than this.
const BUBBLE: f64 = 1.5;
/// Bounds on errors alone can be this many times the error allowed apart.
const NOISE: f64 = 4.0;
/// Between the stages, a change passes its values there by less than this share of their spread.
const BETWEEN_STAGES: f64 = 0.5;

#[derive(Clone, Copy)]
pub struct Trajectory<'a> {
    path: Path<'a>,
    params: &'a [f64],
}

/// A time within the step.
#[derive(Clone, Copy)]
pub struct Instant {
    time: f64,
    elapsed: f64,
    /// They take the stages' changes to the change by then, and to the rate.
    weights: [[f64; MAX_STAGES]; 2],
}

impl Instant {
    pub fn last(stages: &Stages) -> Self {
        let last = stages.count();
        let weights = [std::array::from_fn(|stage| f64::from(stage + 1 == last)), *stages.rate_weights(last)];
        Self { time: stages.time(last), elapsed: stages.elapsed(last), weights }
    }

    pub fn within(method: &Radau, stages: &Stages, fraction: f64) -> Self {
        let [start, end] = [0, stages.count()].map(|stage| stages.time(stage));
        let rates = method.weights(1, fraction).map(|weight| weight / stages.length());
        Self {
            time: start + fraction * (end - start),
            elapsed: fraction * stages.length(),
            weights: [method.weights(0, fraction), rates],
        }
    }
}

impl<'a> Trajectory<'a> {
    pub fn new(path: Path<'a>, params: &'a [f64]) -> Self {
        Self { path, params }
    }

    /// A variable at the place `s` in an element, which moves with its nodes.
    pub fn value(self, var: Var, (element, s): (usize, f64), when: &Instant) -> f64 {
        let (shape, nodes) = (self.path.shape(), &self.path.mesh().nodes()[element..]);
        let along = |[left, right]: [f64; 2]| left + 0.5 * (s + 1.0) * (right - left);
        let places = [0, 1].map(|side| nodes[side].place(when.elapsed));
        match var {
            Var::Param(index) => self.params[index as usize],
            Var::X => along(places),
            Var::T => when.time,
            Var::Imaginary | Var::Delta(_) => f64::NAN,
            Var::Global { index, dt } => {
                self.combine(dt, when, |vector| vector.boundary()[usize::from(index)])
            }
            Var::End { side, index, dx, dt } => {
                self.value(Var::Field { index, dx, dt }, (shape.end_element(side), side.outward()), when)
            }
            Var::Field { index, dx, dt } => {
                let mut modes = Modes::default();
                for (k, mode) in modes[..shape.modes].iter_mut().enumerate() {
                    *mode = self.combine(dt, when, |vector| vector.get(element, index.into(), k));
                }
                let stretch = (2.0 / (places[1] - places[0])).powi(dx.into());
                let value = basis::evaluate(&modes[..shape.modes], dx.into(), s) * stretch;
                if dt == 0 || !self.path.mesh().is_moving() {
                    return value;
                }
                let speed =
                    along([0, 1].map(|side| nodes[side].speed + when.elapsed * nodes[side].acceleration));
                value - speed * self.value(Var::Field { index, dx: dx + 1, dt: 0 }, (element, s), when)
            }
            Var::Measure(_) => f64::NAN,
        }
    }

    /// How many elements lie to the left of `x`.
    pub fn mesh_coordinate(self, x: f64, when: &Instant) -> f64 {
        let (element, s) = self.path.mesh().find(x, when.elapsed);
        element as f64 + 0.5 * (s + 1.0)
    }

    fn combine(self, dt: u8, when: &Instant, entry: impl Fn(&DofVector) -> f64) -> f64 {
        let changes = self.path.stages().changes().iter().zip(when.weights[usize::from(dt)]);
        let start = if dt == 0 { entry(self.path.start()) } else { 0.0 };
        changes.fold(start, |sum, (change, weight)| sum + weight * entry(change))
    }

    /// The values that a variable takes on an element during the step. If they differ by no more than the error
    /// allowed, they count as one: a switch that only errors could throw is no feature.
    pub fn bounds(self, var: Var, element: usize, norm: &ErrorNorm) -> Interval {
        let (shape, stages, mesh) = (self.path.shape(), self.path.stages(), self.path.mesh());
        let (bounds, noise) = match var {
            Var::Param(index) => return Interval::constant(self.params[index as usize]),
            Var::T => return Interval::new(stages.time(0), stages.time(stages.count())),
            Var::X => {
                let places =
                    |stage| [element, element + 1].map(|k| mesh.nodes()[k].place(stages.elapsed(stage)));
                return Interval::hull((0..=stages.count()).flat_map(places));
            }
            Var::End { side, index, dx, dt } => {
                return self.bounds(Var::Field { index, dx, dt }, shape.end_element(side), norm);
            }
            Var::Global { index, dt: 0 } => {
                let bounds =
                    self.over_step(|vector| Interval::constant(vector.boundary()[usize::from(index)]));
                (bounds, norm.allowed(shape.fields + usize::from(index)))
            }
            Var::Field { index, dx: dx @ (0 | 1), dt: 0 } => {
                let steepest = |k: usize| (2 * k - 1) as f64 * 2.0 / mesh.length(element);
                let bounds = self.over_step(|vector| {
                    let mode = |k| vector.get(element, index.into(), k);
                    let height = |k| mode(k).abs() * if dx == 0 { BUBBLE } else { steepest(k) };
                    let bubbles: f64 = (2..shape.modes).map(height).sum();
                    let hats = if dx == 0 {
                        [mode(0), mode(1)]
                    } else {
                        [(mode(1) - mode(0)) / mesh.length(element); 2]
                    };
                    Interval::new(hats[0].min(hats[1]) - bubbles, hats[0].max(hats[1]) + bubbles)
                });
                (bounds, norm.allowed(index.into()) * if dx == 0 { 1.0 } else { steepest(shape.modes) })
            }
            Var::Field { index, dx: 0, dt: 1 } => return self.rate(Var::value(index.into()), element, norm),
            Var::Global { index, dt: 1 } => return self.rate(Var::global(index.into()), element, norm),
            _ => return Interval::ALL,
        };
        if bounds.width() <= NOISE * noise {
            Interval::constant(bounds.low.midpoint(bounds.high))
        } else {
            bounds
        }
    }

    /// A rate may be anything, unless its unknown stays put.
    fn rate(self, of: Var, element: usize, norm: &ErrorNorm) -> Interval {
        if self.bounds(of, element, norm).width() == 0.0 { Interval::constant(0.0) } else { Interval::ALL }
    }

    fn over_step(self, bounds: impl Fn(&DofVector) -> Interval) -> Interval {
        let changes = self.path.stages().changes().iter().map(&bounds);
        let change = Interval::hull(changes.flat_map(|change| [change.low, change.high]).chain([0.0]));
        let (start, slack) = (bounds(self.path.start()), BETWEEN_STAGES * change.width());
        Interval::new(start.low + change.low - slack, start.high + change.high + slack)
    }
}
