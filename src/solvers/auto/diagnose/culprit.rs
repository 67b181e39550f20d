//! Which unknown a failure is about, and where.

use super::Spot;
use crate::discretization::{DofVector, Stages};
use crate::solvers::auto::error::tail;
use crate::solvers::auto::state::RunState;
use crate::system::System;

#[derive(Clone, Copy)]
pub struct Culprit {
    /// Globals are numbered after the fields.
    pub unknown: usize,
    /// Only a field has one.
    pub element: Option<usize>,
}

impl Culprit {
    /// Where this unknown's share of a vector is largest.
    pub fn at_peak(unknown: usize, vector: &DofVector) -> Self {
        let size = |element: usize| vector.modes(element, unknown).iter().map(|mode| mode.abs()).sum();
        let is_field = unknown < vector.shape().fields;
        Self { unknown, element: largest((0..vector.shape().elements).filter(|_| is_field), size) }
    }

    /// The user's unknown whose share of a vector is largest for its size.
    pub fn largest_in(vector: &DofVector, system: &System, state: &RunState) -> Self {
        let size = |unknown: usize| vector.largest(unknown) / state.scales()[unknown].current();
        Self::at_peak(largest(named(system, state), size).unwrap_or(0), vector)
    }

    /// The one that the last try took furthest from its prediction.
    pub fn least_predictable(system: &System, state: &RunState, tried: &Stages) -> Self {
        let fits = |change: &&DofVector| change.shape() == state.space().shape() && change.is_finite();
        let Some(mut surprise) = tried.whole_change().filter(fits).cloned() else {
            return Self::roughest(system, state);
        };
        if state.predictor().rate().is_some() {
            let mut predicted = tried.clone();
            state.predictor().predict(&mut predicted);
            predicted.whole_change().into_iter().for_each(|change| surprise.add(-1.0, change));
        }
        Self::largest_in(&surprise, system, state)
    }

    /// The field that the shortest element resolves worst.
    pub fn roughest(system: &System, state: &RunState) -> Self {
        let (mesh, shape) = (state.mesh(), state.space().shape());
        let element = largest(0..shape.elements, |element| -mesh.length(element)).unwrap_or(0);
        let error = |field: usize| {
            tail(&state.solution().modes(element, field)[..shape.modes]) / state.scales()[field].current()
        };
        let fields = named(system, state).filter(|&unknown| unknown < shape.fields);
        Self { unknown: largest(fields, error).unwrap_or(0), element: Some(element) }
    }

    pub fn name(self, system: &System) -> &str {
        let model = system.model();
        match self.unknown.checked_sub(model.fields.len()) {
            Some(global) => &model.globals[global].name,
            None => &model.fields[self.unknown].name,
        }
    }

    /// Its value in the middle of its element.
    pub fn value(self, state: &RunState) -> f64 {
        let solution = state.solution();
        match self.element {
            Some(element) => {
                solution.get(element, self.unknown, 0).midpoint(solution.get(element, self.unknown, 1))
            }
            None => solution.boundary()[self.unknown - solution.shape().fields],
        }
    }

    pub(super) fn place(self, state: &RunState) -> Option<Spot> {
        self.element.map(|element| Spot::Mesh(state.mesh().centre(element), Some(self.unknown)))
    }
}

/// The unknowns that the user named.
pub fn named(system: &System, state: &RunState) -> impl Iterator<Item = usize> {
    (0..state.scales().len()).filter(move |&unknown| !system.weak_form().roles()[unknown].added)
}

fn largest(items: impl Iterator<Item = usize>, size: impl Fn(usize) -> f64) -> Option<usize> {
    items.max_by(|&a, &b| size(a).total_cmp(&size(b)))
}
