//! Steady states that come in families: a pulse or a front far from the ends can slide, and a complex field can turn.
//!
//! The Jacobian is then singular, or all but so. A phase condition picks the member that is nearest to the guess, and a
//! force in the equations makes room for that condition (Beyn 1990). At a steady state the force is zero.

use super::Point;
use crate::analysis::equations::Equations;
use crate::analysis::greatest;
use crate::analysis::pencil::Pencil;
use crate::analysis::state::{State, Wave, cells, dot};
use crate::discretization::DofVector;
use crate::numerics::banded::Complex;
use crate::system::System;

/// A force is the change in the Jacobian as the state shrinks by this share, applied to the direction.
const DISTURBANCE: f64 = 0.1;
/// A field is level at an end if its slope there is below this share of its greatest.
const LEVEL: f64 = 0.02;
/// A field that varies by this share of its size is uniform, and one that is so small is zero.
const FADED: f64 = 1e-3;
/// A direction is new if this share of its square is left, once it is made orthogonal to the others.
const NEW: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq)]
pub struct Symmetries {
    slides: bool,
    turns: bool,
}

/// A state near this one that is not steady.
pub fn disturbed(state: &State) -> State {
    let mut fields = state.values().clone();
    fields.boundary_mut().fill(0.0);
    state.moved(-DISTURBANCE, &fields)
}

impl Symmetries {
    pub const NONE: Self = Self { slides: false, turns: false };

    /// Those that the state's shape allows, the most first.
    pub fn choices(Point { system, state, .. }: &Point) -> Vec<Self> {
        let (slides, turns) = (may_slide(system, state), !turns(system, state).is_empty());
        let all = [[true, true], [false, true], [true, false]].into_iter();
        all.filter(|own| (slides || !own[0]) && (turns || !own[1]))
            .map(|[slides, turns]| Self { slides, turns })
            .collect()
    }

    /// For each: the weights of its phase condition, and its force.
    pub fn pins(self, equations: &Equations, pencil: &Pencil) -> Vec<[DofVector; 2]> {
        let (system, state) = (equations.system(), pencil.state());
        let other = equations.pencil(&disturbed(state));
        let pin = |direction: DofVector| {
            let (weights, direction) = (weighted(state, &direction), direction.into());
            let mut force = other.times(Complex::ZERO, &direction);
            force.add(-Complex::ONE, &pencil.times(Complex::ZERO, &direction));
            let Wave([force, _]) = force.times(DISTURBANCE.recip().into());
            [weights, force]
        };
        self.directions(system, state).into_iter().map(pin).collect()
    }

    /// Whether the equations hold this steady state in place less firmly than the errors of a mesh could.
    pub fn are_free(self, equations: &Equations, state: &State, shift: f64, tol: f64) -> bool {
        let (system, mut pencil) = (equations.system(), equations.pencil(state));
        let firmest = if shift > 0.0 { 1e-4 } else { tol.powf(1.5).max(1e-9) };
        let pins = self.pins(equations, &pencil);
        !pins.is_empty()
            && pins.into_iter().zip(self.directions(system, state)).all(|([weights, force], direction)| {
                let response = pencil.solve_real(shift, force);
                let along = dot(&weights, &response) / dot(&weights, &direction);
                firmest * along.abs() > 1.0
            })
    }

    /// Orthogonal ones, of about the size of the state.
    fn directions(self, system: &System, state: &State) -> Vec<DofVector> {
        let mut all = if self.turns { turns(system, state) } else { Vec::new() };
        all.extend(self.slides.then(|| slope(state)));
        let mut kept: Vec<DofVector> = Vec::new();
        for mut direction in all {
            let square = dot(&weighted(state, &direction), &direction);
            for other in &kept {
                let weights = weighted(state, other);
                direction.add(-dot(&weights, &direction) / dot(&weights, other), other);
            }
            if dot(&weighted(state, &direction), &direction) > NEW * square {
                kept.push(direction);
            }
        }
        kept
    }
}

/// Whether it has a pattern that touches neither end.
fn may_slide(system: &System, state: &State) -> bool {
    let (shape, sizes) = (state.shape(), sizes(state));
    let is_clear = |field: usize| {
        let steepest = greatest((0..shape.elements).map(|element| state.at(element, field, 1, 0.0).abs()));
        let [low, high] = state.range(field);
        let ends = [(0, -1.0), (shape.elements - 1, 1.0)];
        let is_level = |&(element, s): &(usize, f64)| {
            [s, 0.5 * s].iter().all(|&s| state.at(element, field, 1, s).abs() <= LEVEL * steepest)
        };
        high - low <= FADED * sizes[field] || ends.iter().all(is_level)
    };
    system.model().regions.is_none()
        && state.has_pattern()
        && (system.weak_form().is_translation_invariant() || (0..shape.fields).all(is_clear))
}

/// The change as it slides, scaled so that no field changes by much more than its size.
fn slope(state: &State) -> DofVector {
    let (shape, rule) = (state.shape(), state.space().element());
    let mut slope = DofVector::zeros(shape);
    for (element, field) in cells(shape) {
        let mut modes = slope.modes(element, field);
        for (&s, column) in rule.rule.points.iter().zip(rule.interpolation.chunks_exact(shape.modes)) {
            let value = state.at(element, field, 1, s);
            modes.iter_mut().zip(column).for_each(|(mode, weight)| *mode += weight * value);
        }
        slope.set_modes(element, field, &modes);
    }
    slope.join(state.mesh().is_periodic());
    let sizes = sizes(state);
    let steepest = greatest((0..shape.fields).map(|field| slope.largest(field) / sizes[field]));
    let mut scaled = DofVector::zeros(shape);
    scaled.add(steepest.recip(), &slope);
    scaled
}

/// The change as each complex field that is not zero turns.
fn turns(system: &System, state: &State) -> Vec<DofVector> {
    let (shape, values, model) = (state.shape(), state.values(), system.model());
    let pairs: Vec<[usize; 2]> =
        model.complex_pairs().into_iter().filter(|pair| pair[0] < shape.fields).collect();
    let is_first = |&&[re, _]: &&[usize; 2]| {
        !state.is_added(re) && model.fields[..re].iter().all(|other| other.name != model.fields[re].name)
    };
    let turn = |&[first, _]: &[usize; 2]| {
        let mut turn = DofVector::zeros(shape);
        for &[re, im] in pairs.iter().filter(|pair| model.fields[pair[0]].name == model.fields[first].name) {
            for (element, mode) in
                (0..shape.elements).flat_map(|e| (0..shape.modes).map(move |mode| (e, mode)))
            {
                turn.set(element, re, mode, -values.get(element, im, mode));
                turn.set(element, im, mode, values.get(element, re, mode));
            }
        }
        turn.pad();
        turn
    };
    let is_there =
        |pair: &&[usize; 2]| pair.iter().any(|&field| values.largest(field) > FADED * state.sizes()[field]);
    pairs.iter().filter(is_first).filter(is_there).map(turn).collect()
}

/// Those of the fields. It is infinite for one that should not count.
fn sizes(state: &State) -> Vec<f64> {
    let size =
        |(field, size): (usize, f64)| if size > 0.0 && !state.is_added(field) { size } else { f64::INFINITY };
    state.sizes().into_iter().take(state.shape().fields).enumerate().map(size).collect()
}

/// The row whose product with a change is about the integral of the two, with each field in its own units.
fn weighted(state: &State, change: &DofVector) -> DofVector {
    let (shape, sizes) = (state.shape(), sizes(state));
    let mut row = DofVector::zeros(shape);
    for (element, field) in cells(shape) {
        let weight = state.mesh().length(element) / sizes[field].powi(2);
        (0..shape.modes).for_each(|k| row.set(element, field, k, weight * change.get(element, field, k)));
    }
    row
}
