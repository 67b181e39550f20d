//! How well a mesh resolves some functions, and what should become of its elements.

use super::state::{State, Wave, cells};
use super::{Stop, greatest};
use crate::discretization::{DofVector, Fate, Mesh};

/// The wiggles round an unresolved layer spread far, so only the errors within this factor of the worst count.
const WORST_WIGGLES: f64 = 30.0;
/// Two elements are merged if the error of their union is expected to be below this.
const MERGED_ERROR: f64 = 0.1;
/// A state is resolved to this fraction of the tolerance, since reports may take its slopes.
const FOR_SLOPES: f64 = 0.03;

/// Each element's error, over what is allowed.
#[derive(Clone)]
pub struct Resolution {
    errors: Vec<f64>,
    degree: i32,
}

impl Resolution {
    /// With nothing to resolve yet.
    pub fn new(state: &State) -> Self {
        Self { errors: vec![0.0; state.shape().elements], degree: state.shape().modes as i32 - 1 }
    }

    pub fn of_state(state: &State, tol: f64) -> Self {
        let (mut resolution, sizes) = (Self::new(state), state.sizes());
        // One that the user never named may be nothing but rounding, as a velocity is.
        let allowed = |field: usize| {
            if state.is_added(field) { f64::INFINITY } else { FOR_SLOPES * tol * sizes[field] }
        };
        resolution.add(state.values(), |_, field| allowed(field));
        resolution
    }

    /// Takes in a vector, with the error that is `allowed` on each element in each field.
    pub fn add(&mut self, vector: &DofVector, allowed: impl Fn(usize, usize) -> f64) {
        let last = vector.shape().modes - 1;
        for (element, field) in cells(vector.shape()) {
            let size = |mode: usize| if mode < 2 { 0.0 } else { vector.get(element, field, mode).abs() };
            let tail = size(last).max(0.25 * size(last - 1));
            self.errors[element] = self.errors[element].max(tail / allowed(element, field));
        }
    }

    pub fn add_wave(&mut self, wave: &Wave, allowed: impl Fn(usize, usize) -> f64) {
        wave.0.iter().for_each(|part| self.add(part, &allowed));
    }

    /// Takes in another's errors, of which this much is allowed.
    pub fn include(&mut self, other: &Self, allowed: f64) {
        self.errors.iter_mut().zip(&other.errors).for_each(|(own, other)| *own = own.max(other / allowed));
    }

    /// Counts an element that is longer than this as unresolved.
    pub fn limit_length(&mut self, mesh: &Mesh, element: usize, longest: f64) {
        let error = (mesh.length(element) / longest).powi(self.degree).min(WORST_WIGGLES);
        self.errors[element] = self.errors[element].max(error);
    }

    /// Fails if it misses the tolerance by far, although no element is left to halve.
    pub fn check_reached(&self) -> Result<(), Stop> {
        let cause =
            || Stop::Failed("the steady state has a layer or a peak too thin for any element".to_owned());
        if self.worst() * FOR_SLOPES > WORST_WIGGLES { Err(cause()) } else { Ok(()) }
    }

    pub fn worst(&self) -> f64 {
        greatest(self.errors.iter().copied())
    }

    /// Halves the worst elements; or is none, if no element that can be halved misses the tolerance.
    pub fn splits(&self, mesh: &Mesh) -> Option<Vec<Fate>> {
        self.splits_within(mesh, WORST_WIGGLES)
    }

    /// The same, for all those within this factor of the worst.
    pub fn splits_within(&self, mesh: &Mesh, factor: f64) -> Option<Vec<Fate>> {
        let errors =
            || self.errors.iter().enumerate().map(|(e, &error)| if can_split(mesh, e) { error } else { 0.0 });
        let worst = greatest(errors());
        let limit = (worst / factor).clamp(1.0, f64::MAX);
        (worst > 1.0)
            .then(|| errors().map(|error| if error > limit { Fate::Split } else { Fate::Keep }).collect())
    }

    /// Merges the pairs that one element would resolve, if they are enough to be worth it.
    pub fn merges(&self, mesh: &Mesh) -> Option<Vec<Fate>> {
        let (mut fates, mut left, mut count) = (vec![Fate::Keep; mesh.elements()], 0, 0);
        while left + 1 < mesh.elements() {
            let length = mesh.length(left) + mesh.length(left + 1);
            let expected = |e: usize| self.errors[e] * (length / mesh.length(e)).powi(self.degree);
            let is_short = length < 0.1 * mesh.extent() && !mesh.nodes()[left + 1].pinned;
            if is_short && expected(left).max(expected(left + 1)) < MERGED_ERROR {
                (fates[left], left, count) = (Fate::Merge, left + 1, count + 1);
            }
            left += 1;
        }
        (8 * count > mesh.elements()).then_some(fates)
    }
}

/// Halves every element that can be.
pub fn halving(mesh: &Mesh) -> Vec<Fate> {
    (0..mesh.elements())
        .map(|element| if can_split(mesh, element) { Fate::Split } else { Fate::Keep })
        .collect()
}

fn can_split(mesh: &Mesh, element: usize) -> bool {
    mesh.length(element) > 1e-12 * mesh.centre(element).abs().max(1e-6 * mesh.extent())
}
