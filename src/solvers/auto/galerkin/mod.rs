//! The discrete equations: continuous Galerkin elements whose nodes move at the speed `v`.
//!
//! For each test function `phi`,
//!
//! ```text
//! d/dt ∫ storage phi dx = ∫ source phi - (flux + v storage) phi_x dx + end fluxes,
//! ```
//!
//! with `d/dt` taken from the step's collocation polynomial of the stored amounts, which conserves them.

mod disturbance;
mod inflow;
mod jacobian;
mod probe;
mod residual;
mod rim;
mod sample;
mod viscosity;

use crate::numerics::element::Element;
use crate::numerics::lanes::Lanes;
use crate::system::weak::WeakForm;
use sample::Sample;
pub use sample::{Evaluator, Sampler};
pub use viscosity::{Peaks, Viscosity, leap};

pub struct Galerkin<'a> {
    pub form: &'a WeakForm,
    pub sampler: Sampler,
    pub viscosity: Viscosity,
    /// For each coupling, if there is more than one unknown: the largest derivative of its source.
    pub drives: Vec<f64>,
    /// At each end, the number of fields that flow in, as of the last Jacobian.
    pub entering: [usize; 2],
    storage: Evaluator<'a>,
    capacities: Option<Evaluator<'a>>,
    terms: Evaluator<'a>,
    jacobian: Evaluator<'a>,
    rim: Evaluator<'a>,
    /// The data of the rim, and the times that they were last evaluated for.
    rim_data: Option<(Evaluator<'a>, Lanes)>,
    /// For each [`crate::system::weak::Extra::Inflow`], the rows that it corrects, with their weights.
    inflow_directions: Vec<(usize, usize, f64)>,
    /// The mass at each Gauss point, by block and by coupling that has one, as of the last Jacobian.
    masses: Vec<Lanes>,
    scratch: Vec<Lanes>,
}

impl<'a> Galerkin<'a> {
    pub fn new(form: &'a WeakForm, params: &[f64], degree: usize, viscosity: Viscosity) -> Self {
        let modes = degree + 1;
        Self {
            form,
            sampler: Sampler { element: Element::new(degree), allowances: vec![0.0; form.fields] },
            viscosity,
            storage: Evaluator::new(&form.storage, params, modes),
            capacities: form.capacities.as_ref().map(|kernel| Evaluator::new(kernel, params, modes)),
            terms: Evaluator::new(&form.terms, params, modes),
            jacobian: Evaluator::new(&form.jacobian, params, modes),
            rim: Evaluator::new(&form.rim.kernel, params, 1),
            rim_data: (form.rim.data.as_ref())
                .map(|data| (Evaluator::new(data, params, 1), Lanes::splat(f64::NAN))),
            drives: vec![0.0; if form.roles.len() > 1 { form.couplings.len() } else { 0 }],
            entering: [0; 2],
            inflow_directions: Vec::new(),
            masses: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// Gives the params new values.
    pub fn rebind(&mut self, params: &[f64]) {
        for evaluator in [&mut self.storage, &mut self.terms, &mut self.jacobian] {
            *evaluator = Evaluator::new(evaluator.kernel, params, self.sampler.element.modes);
        }
    }
}
