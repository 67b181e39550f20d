//! The first step of a domain or a region that starts with no length, where the equations have no value.

use crate::discretization::{DofVector, MovingEnds};
use crate::model::Equation;
use crate::solvers::auto::state::RunState;
use crate::symbolic::Var;
use crate::system::System;

/// The guess at the length is this fraction of the way that diffusion reaches in the step. The fields are then
/// nearly steady, and from there Newton's method converges whatever the units.
const OF_DIFFUSION_LENGTH: f64 = 0.01;
/// Without such a length, the guess hardly matters.
const OTHERWISE: f64 = 1e-6;

pub fn is_closed(system: &System, state: &RunState) -> bool {
    state.moving_ends(system).is_some_and(|ends| ends.length() <= 0.0)
}

/// A guess at the change in a step of this duration. It is none, but that a closed domain is opened a little by the
/// scalars which hold its ends.
pub fn guess(system: &System, state: &RunState, duration: f64) -> DofVector {
    let mut change = DofVector::zeros(state.space().shape());
    if !is_closed(system, state) {
        return change;
    }
    let opening = Opening::new(system, state);
    let to_unit_length = opening.to_lengths(|_| 1.0);
    let length = least_diffusivity(system, state, &to_unit_length, &opening.closed)
        .map_or(OTHERWISE, |diffusivity| OF_DIFFUSION_LENGTH * (diffusivity * duration).sqrt());
    change.boundary_mut().iter_mut().zip(to_unit_length).for_each(|(change, unit)| *change = length * unit);
    change
}

/// Diffusion knows only the square of a length, so a step may open a region backwards. This is a guess that turns it
/// round.
pub fn mirrored(system: &System, state: &RunState, change: &DofVector) -> DofVector {
    let (opening, mut mirrored) = (Opening::new(system, state), change.clone());
    let found = &change.boundary()[..system.weak_form().globals()];
    let turned = opening.to_lengths(|region| opening.growth(region, found).abs());
    let are_all_backwards = opening.closed.iter().all(|&region| opening.growth(region, found) < 0.0);
    for (change, turned) in mirrored.boundary_mut().iter_mut().zip(turned).filter(|own| own.1 != 0.0) {
        *change = if are_all_backwards { -*change } else { turned };
    }
    mirrored
}

/// How the globals open the regions that have no length.
struct Opening<'a> {
    system: &'a System,
    state: &'a RunState,
    closed: Vec<usize>,
}

impl<'a> Opening<'a> {
    fn new(system: &'a System, state: &'a RunState) -> Self {
        let mut opening = Self { system, state, closed: Vec::new() };
        let at_rest = opening.stretches(&opening.no_change());
        opening.closed = (0..at_rest.len()).filter(|&region| at_rest[region].length() <= 0.0).collect();
        opening
    }

    fn no_change(&self) -> Vec<f64> {
        vec![0.0; self.system.weak_form().globals()]
    }

    fn stretches(&self, rates: &[f64]) -> Vec<MovingEnds> {
        let globals = [self.state.solution().boundary(), rates];
        self.system.weak_form().stretches(&self.system.binding.params, self.state.time(), globals)
    }

    /// The length that a small change of the globals gives a region.
    fn growth(&self, region: usize, change: &[f64]) -> f64 {
        self.stretches(change)[region].growth() - self.stretches(&self.no_change())[region].growth()
    }

    /// A change of the globals that gives each closed region about its `length`.
    fn to_lengths(&self, length: impl Fn(usize) -> f64) -> Vec<f64> {
        let (mut change, mut waiting) = (self.no_change(), self.closed.clone());
        // Of regions that start together, one with a fixed end has the fewest scalars to choose from, and goes first.
        while !waiting.is_empty() {
            let effects = |region: usize| -> Vec<(usize, f64)> {
                let alone =
                    |global| Vec::from_iter((0..change.len()).map(|other| f64::from(other == global)));
                let free = (0..change.len()).filter(|&global| change[global] == 0.0);
                free.map(|global| (global, self.growth(region, &alone(global))))
                    .filter(|own| own.1.is_normal())
                    .collect()
            };
            let region =
                waiting.remove((0..waiting.len()).min_by_key(|&k| effects(waiting[k]).len()).unwrap_or(0));
            let lacking = length(region) - self.growth(region, &change);
            effects(region).into_iter().for_each(|(global, effect)| change[global] = lacking / effect);
        }
        change
    }
}

/// Over the capacity, in the middle of a domain that this change of the globals has opened.
fn least_diffusivity(system: &System, state: &RunState, opening: &[f64], closed: &[usize]) -> Option<f64> {
    let (graph, solution) = (&mut system.model().graph.clone(), state.solution());
    let input = |var| match var {
        Var::Param(index) => system.binding.params[index as usize],
        Var::X => 0.5,
        Var::T => state.time(),
        Var::Field { index, dx: 0, dt: 0 } => solution.get(0, index.into(), 0),
        Var::Global { index, dt: 0 } => solution.boundary()[usize::from(index)] + opening[usize::from(index)],
        _ => 0.0,
    };
    let of_field = |(field, equation): (usize, &Equation)| {
        let terms = [graph.derivative(equation.flux, Var::slope(field)), equation.capacity(graph, field)];
        let [diffusivity, capacity] = terms.map(|term| graph.evaluate(term, input));
        Some((diffusivity / capacity).abs()).filter(|ratio| ratio.is_normal())
    };
    let regions = system.model().regions.as_ref();
    let opens =
        |(field, _): &(usize, _)| regions.is_none_or(|regions| closed.contains(&regions.of_field[*field]));
    system.model().equations.iter().enumerate().filter(opens).filter_map(of_field).reduce(f64::min)
}
