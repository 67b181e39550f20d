//! A field's value or slope at one place, for the globals that stand for point values and extremes.

use crate::discretization::Path;
use crate::discretization::form::PointGlobal;
use crate::model::Probe;
use crate::numerics::basis;
use crate::numerics::element::Modes;

pub struct Reading {
    pub element: usize,
    pub field: usize,
    pub value: f64,
    /// The value's derivatives by the field's coefficients on that element, and by the place.
    pub by_modes: Modes,
    pub by_place: f64,
}

impl Reading {
    /// `place` is that of a [`Probe::At`].
    pub fn new(path: Path, stage: usize, probe: &PointGlobal, place: Option<f64>) -> Self {
        let (n, elapsed, order) = (path.shape().modes, path.stages().elapsed(stage), usize::from(probe.dx));
        let polynomial = |element: usize| {
            let mut modes = path.start().modes(element, probe.field);
            if stage > 0 {
                let change = path.stages().changes()[stage - 1].modes(element, probe.field);
                modes.iter_mut().zip(change).for_each(|(mode, change)| *mode += change);
            }
            modes
        };
        let (element, s) = match (place, probe.place) {
            (Some(x), _) => path.mesh().find(x, elapsed),
            (None, kind) => {
                let sign = if matches!(kind, Probe::Lowest) { -1.0 } else { 1.0 };
                let peaks =
                    (0..path.shape().elements).map(|e| (e, summit(&polynomial(e).map(|c| sign * c)[..n])));
                peaks
                    .max_by(|a, b| a.1.1.total_cmp(&b.1.1))
                    .map_or((0, 0.0), |(element, (s, _))| (element, s))
            }
        };
        let [left, right] = [element, element + 1].map(|node| path.mesh().nodes()[node].place(elapsed));
        let (modes, stretch, mut by_modes) = (polynomial(element), 2.0 / (right - left), Modes::default());
        let derivative = |order: usize| basis::evaluate(&modes[..n], order, s) * stretch.powi(order as i32);
        basis::modes(order, s, &mut by_modes[..n]);
        Self {
            element,
            field: probe.field,
            value: derivative(order),
            by_modes: by_modes.map(|weight| weight * stretch.powi(order as i32)),
            by_place: derivative(order + 1),
        }
    }
}

/// The place and height of a polynomial's maximum: the best of a few samples, polished by Newton's method.
fn summit(modes: &[f64]) -> (f64, f64) {
    let at = |s: f64| (s, basis::evaluate(modes, 0, s));
    let higher = |a: (f64, f64), b: (f64, f64)| if b.1 > a.1 { b } else { a };
    let mut best =
        (1..=modes.len()).map(|k| at(2.0 * k as f64 / modes.len() as f64 - 1.0)).fold(at(-1.0), higher);
    for _ in 0..4 {
        let shift = basis::evaluate(modes, 1, best.0) / basis::evaluate(modes, 2, best.0);
        best = higher(best, at((best.0 - shift).clamp(-1.0, 1.0)));
    }
    best
}
