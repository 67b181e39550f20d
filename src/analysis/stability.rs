//! The growth rates of small disturbances of a steady state.

use std::cmp::Ordering;

use super::eigen::{Demands, Spectrum, Wanted};
use super::equations::Equations;
use super::state::State;
use super::steady::{Newton, Point, Steady, steady_state};
use super::{Control, Stop, infinite, results};
use crate::discretization::DofVector;
use crate::numerics::banded::Complex;
use crate::solution::{Formula, Snapshot};
use crate::symbolic::Var;
use crate::system::System;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Stable,
    /// The greatest real part is zero within its error.
    Neutral,
    Unstable,
}

pub struct Rate {
    pub value: Complex,
    pub error: f64,
    /// A real part below this is zero, whatever the error.
    least: f64,
    /// The first field that takes part in its mode, and that field at some places. Its greatest value is 1.
    pub field: String,
    pub mode: Vec<(f64, Complex)>,
}

pub struct Stability {
    /// By decreasing real part.
    pub rates: Vec<Rate>,
    /// Whether the last is the edge of a continuous spectrum.
    pub is_continuous: bool,
    /// Whether a flow passes an infinite end.
    pub(super) has_flow: bool,
    /// The name of the space variable.
    pub space: String,
    /// The scalar results of the steady state.
    pub results: Vec<(String, f64)>,
    pub warnings: Vec<String>,
}

/// The `count` growth rates of greatest real part.
pub fn stability(system: &System, count: usize, control: Control) -> Result<Stability, Stop> {
    if system.model().is_infinite() {
        return infinite::stability(system, count, control);
    }
    Stability::new(system, count, control)
}

/// Those of a steady state, which is solved again on each new mesh.
pub fn growth_rates(
    point: &Point,
    newton: &Newton,
    count: usize,
    control: Control,
) -> Result<Spectrum, Stop> {
    let wanted = Wanted::rightmost(count).with_symmetries(newton.rate(point));
    Spectrum::resolve(point.state.clone(), wanted, control, |state| {
        if state.mesh().nodes() != point.state.mesh().nodes() {
            *state = newton.solve(Point { state: state.clone(), ..point.clone() }, None)?.state;
        }
        Ok(Equations::new(&point.system, state, control.tol()).pencil(state))
    })
}

impl Stability {
    /// On a domain that is finite, or has been cut off.
    pub(super) fn new(system: &System, count: usize, control: Control) -> Result<Self, Stop> {
        let Steady { point, newton, warning } = steady_state(system, 0.0, control)?;
        let spectrum = growth_rates(&point, &newton, count + infinite::rates_at_infinity(system), control)?;
        let (state, mut rates) = (spectrum.state(), Vec::new());
        let least = spectrum.allowed() * if newton.is_pinned() { 1.0 } else { 1e-4 };
        let pairs = spectrum.pairs().iter().zip(spectrum.errors());
        for (pair, &error) in pairs.filter(|own| !infinite::is_at_infinity(system, own.0)).take(count) {
            let mode = pair.mode.times(pair.mode.peak(&state.along(system, pair.field)).inv());
            let [real, imaginary] = mode.0.map(|part| on_mesh_of(state, system, part));
            let whole = system.model().regions.as_ref().and_then(|regions| regions.whole_of(pair.field));
            let field = Formula::unknown(system, Var::value(whole.unwrap_or(pair.field)));
            let places = field.outline(&real);
            let parts = field.sample(&real, &places).into_iter().zip(field.sample(&imaginary, &places));
            let mode = places.into_iter().zip(parts.map(|(re, im)| Complex::new(re, im))).collect();
            let field = system.model().fields[pair.field].name.clone();
            rates.push(Rate { value: pair.value, error, least, field, mode });
        }
        if rates.is_empty() {
            let why = "no growth rate was found: nothing in the problem evolves freely";
            return Err(Stop::Failed(why.to_owned()));
        }
        let mut warnings = Vec::from_iter(warning);
        warnings.extend(spectrum.warnings("growth rates"));
        warnings.extend(results::warn_of_jumps(system));
        Ok(Self {
            rates,
            is_continuous: false,
            has_flow: Demands::new(&newton.pencil(&point)).has_flow_at(system.model().space.infinite),
            space: system.model().space.name.clone(),
            results: results::names(system).into_iter().zip(results::values(system, state)).collect(),
            warnings,
        })
    }

    pub fn verdict(&self) -> Verdict {
        match self.rates.iter().map(Rate::sign).max() {
            Some(Ordering::Greater) => Verdict::Unstable,
            Some(Ordering::Less) => Verdict::Stable,
            _ => Verdict::Neutral,
        }
    }
}

impl Rate {
    /// Whether its real part is surely positive.
    pub fn grows(&self) -> bool {
        self.sign().is_gt()
    }

    /// An estimate may be small by chance, so a sign is trusted only well beyond it.
    fn sign(&self) -> Ordering {
        let is_sure = self.value.re.abs() > (3.0 * self.error).max(self.least);
        if is_sure { self.value.re.total_cmp(&0.0) } else { Ordering::Equal }
    }
}

/// A disturbance's own scalars say nothing of where the ends are.
fn on_mesh_of(steady: &State, system: &System, mut disturbance: DofVector) -> Snapshot {
    disturbance.boundary_mut().copy_from_slice(steady.values().boundary());
    steady.with_values(disturbance).snapshot(system, None)
}
