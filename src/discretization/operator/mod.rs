//! The discrete equations: continuous Galerkin elements whose nodes move at the speed `v` (the arbitrary
//! Lagrangian-Eulerian form). For each test function `phi`, the residual is
//!
//! ```text
//! ∫ source phi - (flux + v storage) phi_x dx + end fluxes - d/dt ∫ storage phi dx,
//! ```
//!
//! with `d/dt` taken from the polynomial through the amounts stored at the stages, which conserves them.

mod assembly;
mod boundary;
mod inflow;
mod probe;
mod residual;
mod stabilization;

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::slice::from_mut;

use super::{Dof, DofVector, Evaluator, Jacobian, Path, Sample, Space, Stages, WeakForm};
use crate::numerics::element::Element;
use crate::numerics::lanes::*;
use assembly::Assembly;
use boundary::Boundary;
use residual::Interior;
pub use stabilization::{Damping, Stabilization};

/// Its results depend on its arguments alone. The cells hold only scratch space.
pub struct Operator<'a> {
    form: &'a WeakForm,
    interior: RefCell<Interior<'a>>,
    assembly: RefCell<Assembly<'a>>,
    boundary: RefCell<Boundary<'a>>,
    capacities: Option<RefCell<Evaluator<'a>>>,
}

impl<'a> Operator<'a> {
    /// `params` are the model's, then the pseudo-masses of a steady problem.
    pub fn new(form: &'a WeakForm, params: &[f64], degree: usize) -> Self {
        let points = degree + 1;
        Self {
            form,
            interior: Interior::new(form, params, points).into(),
            assembly: Assembly::new(form, params, points).into(),
            boundary: Boundary::new(&form.boundary, params).into(),
            capacities: form.capacities.as_ref().map(|kernel| Evaluator::new(kernel, params, points).into()),
        }
    }

    pub fn form(&self) -> &'a WeakForm {
        self.form
    }

    /// The residual of a solution that does not change. It is zero at a steady state.
    pub fn residual(
        &self,
        (time, space, solution): (f64, &Space, &DofVector),
        stabilization: &Stabilization,
        damping: &Damping,
    ) -> DofVector {
        let (instant, mut residual) = (Stages::instant(time), DofVector::default());
        let path = Path::new(space, solution, &instant);
        self.residuals(path, 0..=0, stabilization, damping, from_mut(&mut residual));
        residual
    }

    /// The residual at each of `stages`. At stage 0 it is the defect of the polynomial.
    ///
    /// The multipliers are taken as zero. They enter linearly, so Newton's method finds their whole values each time.
    pub fn residuals(
        &self,
        path: Path,
        stages: RangeInclusive<usize>,
        stabilization: &Stabilization,
        damping: &Damping,
        residuals: &mut [DofVector],
    ) {
        let (first, residuals) = (*stages.start(), &mut residuals[..=stages.end() - stages.start()]);
        self.interior.borrow_mut().set_residuals(path, first, stabilization, damping, residuals);
        self.boundary.borrow_mut().add_residuals(path, first, stabilization, residuals);
    }

    /// Finds `M` and `J` at the middle stage, and with them the damping and the bounds on the coefficients.
    pub fn linearize(&self, path: Path, stabilization: &Stabilization, jacobian: &mut Jacobian) {
        self.linearize_at(path, path.stages().count().div_ceil(2), stabilization, jacobian);
    }

    /// The same at any stage.
    pub fn linearize_at(
        &self,
        path: Path,
        stage: usize,
        stabilization: &Stabilization,
        jacobian: &mut Jacobian,
    ) {
        let mut assembly = self.assembly.borrow_mut();
        let inflows = assembly.assemble(path, stage, stabilization, jacobian);
        self.boundary.borrow_mut().linearize(path, stage, stabilization, inflows, &mut jacobian.border);
    }

    /// For each field's storage, flux and source: its integral, and that of its size, over each element of a
    /// block, at the points of `rule`.
    pub fn integrate_terms(
        &self,
        path: Path,
        (block, stage): (usize, usize),
        stabilization: &Stabilization,
        rule: &Element,
        integrals: &mut Vec<[Lanes; 2]>,
    ) {
        self.interior.borrow_mut().integrate_terms(path, (block, stage), stabilization, rule, integrals);
    }

    /// Whether any capacity depends on the time or the unknowns.
    pub fn has_changing_capacities(&self) -> bool {
        self.capacities.is_some()
    }

    /// Each field's greatest capacity on each element of a block. If none ever changes, they are left as they are.
    pub fn capacities(
        &self,
        path: Path,
        (block, stage): (usize, usize),
        stabilization: &Stabilization,
        greatest: &mut [Lanes],
    ) {
        let Some(mut capacities) = self.capacities.as_ref().map(RefCell::borrow_mut) else { return };
        vectorized!(simd => {
            capacities.run(simd, &Sample::new(simd, path, stabilization, block, stage));
            for (field, greatest) in greatest.iter_mut().enumerate() {
                *greatest = capacities.range(simd, [Some(field), None])[1].into();
            }
        });
    }

    /// The end values that conditions fix on their own, taking the path's start as a first guess.
    pub fn fixed_values(&self, path: Path, stabilization: &Stabilization) -> Vec<(Dof, f64)> {
        self.boundary.borrow_mut().fixed_values(path, stabilization)
    }
}
