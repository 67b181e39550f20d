//! A system's discrete equations at rest, with the data of its start.

use super::pencil::Pencil;
use super::state::State;
use crate::discretization::{
    Damping, DofVector, Jacobian, LocalViscosity, Operator, Path, Stabilization, Stages,
};
use crate::system::System;

/// Cusps and switches are rounded over this fraction of the error allowed.
const ROUNDING_OF_CUSPS: f64 = 0.05;

pub struct Equations<'a> {
    system: &'a System,
    operator: Operator<'a>,
    sizes: Vec<f64>,
    widths: Vec<f64>,
    /// A zero for each field.
    viscosities: Vec<f64>,
    sharpens: Vec<bool>,
}

impl<'a> Equations<'a> {
    /// For states of about the size of this one.
    pub fn new(system: &'a System, state: &State, tol: f64) -> Self {
        let (form, sizes) = (system.weak_form(), state.sizes());
        // The pseudo-masses of a steady problem follow its params.
        let params = [&system.binding.params[..], &vec![1.0; form.fields()]].concat();
        Self {
            system,
            operator: Operator::new(form, &params, state.shape().modes - 1),
            widths: sizes[..form.fields()].iter().map(|size| ROUNDING_OF_CUSPS * tol * size).collect(),
            sizes: sizes.into_iter().map(|size| if size > 0.0 { size } else { 1.0 }).collect(),
            viscosities: vec![0.0; form.fields()],
            sharpens: vec![false; form.fields()],
        }
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    fn stabilization(&self) -> Stabilization<'_> {
        let Self { viscosities, widths, sharpens, .. } = self;
        Stabilization {
            viscosities,
            widths,
            sharpens,
            local: LocalViscosity::NONE,
            stiffnesses: &[],
            shock_width: 0.0,
        }
    }

    pub fn residual(&self, state: &State, damping: &Damping) -> DofVector {
        let at = (self.system.span()[0], state.space(), state.values());
        self.operator.residual(at, &self.stabilization(), damping)
    }

    pub fn jacobian(&self, state: &State) -> Jacobian {
        let (instant, mut jacobian) = (Stages::instant(self.system.span()[0]), Jacobian::default());
        let path = Path::new(state.space(), state.values(), &instant);
        self.operator.linearize(path, &self.stabilization(), &mut jacobian);
        jacobian
    }

    pub fn pencil(&self, state: &State) -> Pencil<'a> {
        Pencil::new(self.system, state, self.jacobian(state), self.sizes.clone())
    }
}
