//! Steady states, stable or not, that keep the amounts which their equations conserve.

mod amounts;
mod newton;
mod start;
mod symmetry;

pub use newton::{Newton, Plane, scale_of_rates};
pub use start::{FADED, Steady, first_state, steady_state};

use std::rc::Rc;

use super::Family;
use super::state::State;
use crate::system::System;

/// A state, with the problem that it belongs to.
#[derive(Clone)]
pub struct Point {
    pub system: Rc<System>,
    pub state: State,
    /// The value of the param that is varied, if any is.
    pub param: f64,
}

impl Point {
    /// The same values at another value of the param, on a mesh that follows the ends and the breaks of the
    /// coefficients, and those of the initial data if they matter.
    pub fn at(&self, family: Family, param: f64, keeps_amounts: bool) -> Result<Self, String> {
        if param == self.param {
            return Ok(self.clone());
        }
        let (system, mut state) = (Rc::new(family(param)?), self.state.clone());
        let layout = |system: &System| {
            let form = system.weak_form();
            let counts =
                [form.fields(), form.globals(), form.multipliers().count(), form.end_slopes().count()];
            (counts, system.model().space.periodic)
        };
        let [from, to] = [&self.system, &system].map(|system| fixed_places(system, keeps_amounts));
        if layout(&system) != layout(&self.system) || from.len() != to.len() {
            return Err("the equations change their form there".to_owned());
        }
        state.stretch(&from, &to);
        Ok(Self { system, state, param })
    }
}

/// A jump or a point source vanishes at the one value of a param that scales it to zero. The mesh needs its node all the
/// same, so the problem takes the marks of that at the value `beside`.
pub fn with_all_breaks(mut system: System, family: Family, beside: f64) -> System {
    if let Ok(other) = family(beside)
        && other.binding.ends == system.binding.ends
        && other.landmarks.space.breaks.len() > system.landmarks.space.breaks.len()
    {
        system.landmarks.space = other.landmarks.space;
    }
    system
}

/// The places at which a mesh must have nodes.
pub fn fixed_places(system: &System, with_data: bool) -> Vec<f64> {
    let of_data = system.landmarks.initial.breaks.iter().filter(|_| with_data);
    let breaks = system.landmarks.space.breaks.iter().chain(of_data).map(|mark| mark.at);
    crate::solution::increasing(breaks.chain(system.binding.ends))
}
