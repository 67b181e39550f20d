//! The linear systems `(shift M - J) x = b`, for one real shift and any number of complex ones.
//!
//! The bubbles are condensed out of every element, which leaves a banded matrix in the node values, with a
//! border for the globals. So the cost is linear in the number of elements. Many fields are factored a few at a time,
//! and an iteration makes up the rest, so it is linear in their couplings too.

mod band;
mod border;
mod chain;
mod cost;
mod direct;
mod factors;
mod groups;
mod iterative;
mod layout;
mod ordering;
mod triangular;

use super::jacobian::Origin;
use super::{DofVector, Jacobian, Mesh, Space, Stabilization, WeakForm};
use crate::numerics::banded::Complex;
use crate::numerics::cell::ComplexLanes;
use direct::Direct;
use iterative::Iterative;
use layout::Layout;

pub struct ShiftedSolver<'a> {
    method: Method<'a>,
    /// That of the Jacobian which was factored, and the shifts.
    origin: Origin,
    shift: f64,
    complex_shifts: Vec<Complex>,
}

enum Method<'a> {
    Direct(Box<Direct<'a>>),
    Iterative(Box<Iterative<'a>>),
}

/// Evaluates an expression for either method.
macro_rules! either {
    ($method:expr, $own:ident => $body:expr) => {
        match $method {
            Method::Direct($own) => $body,
            Method::Iterative($own) => $body,
        }
    };
}

impl<'a> ShiftedSolver<'a> {
    /// It serves for every mesh that `space` may come to have.
    pub fn new(form: &'a WeakForm, space: &Space) -> Self {
        let method = match form.has_many_fields() {
            true => Method::Iterative(Box::new(Iterative::new(form, space))),
            false => Method::Direct(Box::new(Direct::new(form, space))),
        };
        Self { method, origin: Origin::default(), shift: 0.0, complex_shifts: Vec::new() }
    }

    /// The memory that it takes for each element and real shift. A complex shift takes twice that.
    pub fn bytes_per_element(&self) -> usize {
        either!(&self.method, own => own.bytes_per_element())
    }

    /// What one of Newton's iterations has cost so far, if that for a single field on the same mesh costs 1.
    pub fn weight(&self) -> usize {
        either!(&self.method, own => own.weight())
    }

    /// Whether the last factorization cost more than a few of Newton's iterations do.
    pub fn has_dear_factors(&self) -> bool {
        either!(&self.method, own => own.has_dear_factors())
    }

    /// `scales` are the sizes of the unknowns, by which pivots are chosen and an iteration's error is judged.
    pub fn factor(&mut self, jacobian: &Jacobian, shift: f64, complex_shifts: &[Complex], scales: &[f64]) {
        self.origin.copy(&jacobian.origin);
        self.shift = shift;
        complex_shifts.clone_into(&mut self.complex_shifts);
        either!(&mut self.method, own => own.factor(jacobian, shift, complex_shifts, scales));
    }

    /// From now on, lets the solutions for a positive shift be off by this fraction. Otherwise they are all but exact.
    pub fn tolerate(&mut self, error: f64) {
        if let Method::Iterative(own) = &mut self.method {
            own.tolerate(error);
        }
    }

    /// Has the next solve measure its error, unless the last to do so found it far within the tolerance. Other solves may
    /// rely on what that found.
    pub fn doubt(&mut self) {
        if let Method::Iterative(own) = &mut self.method {
            own.doubt();
        }
    }

    /// The fraction by which the last solutions may be off.
    pub fn error(&self) -> f64 {
        if let Method::Iterative(own) = &self.method { own.error() } else { 0.0 }
    }

    /// Whether its factors are for these shifts, and for a Jacobian on this mesh with this stabilization.
    pub fn is_current(
        &self,
        mesh: &Mesh,
        stabilization: &Stabilization,
        shift: f64,
        complex_shifts: &[Complex],
    ) -> bool {
        self.shift == shift && self.complex_shifts == complex_shifts && self.origin.is(mesh, stabilization)
    }

    /// Solves the real system, in place.
    pub fn solve(&mut self, right: &mut DofVector) {
        either!(&mut self.method, own => own.solve(right));
    }

    /// Solves every system, each for its own right side.
    pub fn solve_all(&mut self, real: &mut DofVector, complex: &mut [DofVector<ComplexLanes>]) {
        either!(&mut self.method, own => own.solve_all(real, complex));
    }
}
