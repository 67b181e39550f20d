//! Two ways to give the layers of a steady problem a width.

use crate::discretization::{FieldBounds, Stages};
use crate::solvers::auto::newton::NewtonSystem;
use crate::solvers::auto::state::RunState;

/// A layer of less than this fraction of the domain is left as it is.
const NARROWEST: f64 = 1e-20;
/// A param governs a diffusivity that goes as at least this power of it. Only the first few are tried.
const LEAST_POWER: f64 = 0.4;
const MOST_PARAMS: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub enum Widening {
    /// By a uniform diffusivity, which any problem can be given.
    Viscosity,
    /// By the problem's own small param. Unless an equation is in conservation form, the place of a shock depends on
    /// the form of the diffusion within it.
    Param,
}

impl Widening {
    /// What to try if this fails.
    pub fn next(self) -> Option<Self> {
        (self == Self::Viscosity).then_some(Self::Param)
    }

    /// Makes the layers at least this fraction of the domain wide. Returns whether that changes the equations. `params`
    /// are the problem's own, and the first `known` of them are the model's.
    pub fn apply(
        self,
        width: f64,
        state: &mut RunState,
        newton: &mut NewtonSystem,
        (params, known): (&[f64], usize),
    ) -> bool {
        let bounds = bounds_at(params, state, newton);
        let lacking = |field: usize| {
            let FieldBounds { diffusivity, least_diffusivity, transport, .. } = bounds[field];
            let for_flow = width * state.mesh().extent() * transport - diffusivity;
            // A diffusivity that spans orders of magnitude makes fronts of its own.
            let for_front = f64::from(newton.form().roles()[field].may_degenerate) * width * diffusivity
                - least_diffusivity;
            if diffusivity > 0.0 && width > NARROWEST { for_flow.max(for_front).max(0.0) } else { 0.0 }
        };
        let lacking: Vec<f64> = (0..bounds.len()).map(lacking).collect();
        let needy = (0..bounds.len()).filter(|&field| lacking[field] > 0.0);
        let factor = |field: usize| 1.0 + lacking[field] / bounds[field].diffusivity;
        newton.set_viscosities(Vec::new());
        let Some(neediest) = needy.max_by(|&a, &b| factor(a).total_cmp(&factor(b))) else { return false };
        if self == Self::Viscosity {
            let signed =
                lacking.iter().zip(&bounds).map(|(&size, bounds)| if bounds.reversed { -size } else { size });
            newton.set_viscosities(signed.collect());
            return true;
        }
        let power = |param: usize| {
            let doubled = bounds_at(&scaled(params, param, 2.0), state, newton)[neediest].diffusivity;
            (param, (doubled / bounds[neediest].diffusivity).log2())
        };
        let powers = (0..known.min(MOST_PARAMS))
            .map(power)
            .filter(|(_, power)| power.is_finite() && power.abs() > LEAST_POWER);
        let share = |&(param, power): &(usize, f64)| power * params[param].abs().ln();
        let smallest = powers.min_by(|a, b| share(a).total_cmp(&share(b)));
        let (param, power) = smallest.unwrap_or((0, f64::INFINITY));
        newton.rebind(&scaled(params, param, factor(neediest).powf(power.recip())), state.space());
        smallest.is_some()
    }
}

/// Leaves the system with these params.
fn bounds_at(params: &[f64], state: &mut RunState, newton: &mut NewtonSystem) -> Vec<FieldBounds> {
    newton.rebind(params, state.space());
    newton.assemble(state, &Stages::instant(0.0)).fields().to_vec()
}

fn scaled(params: &[f64], param: usize, factor: f64) -> Vec<f64> {
    let mut scaled = params.to_vec();
    scaled[param] *= factor;
    scaled
}
