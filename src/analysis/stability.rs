//! The growth rates of small disturbances of a steady state.

use super::eigen::{Spectrum, Wanted};
use super::equations::Equations;
use super::state::State;
use super::steady::{Point, steady_state};
use super::{Control, Stop, results};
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
    /// Whether its real part is surely positive.
    pub grows: bool,
    /// The first field that takes part in its mode, and that field at some places. Its greatest value is 1.
    pub field: String,
    pub mode: Vec<(f64, Complex)>,
}

pub struct Stability {
    pub verdict: Verdict,
    /// By decreasing real part.
    pub rates: Vec<Rate>,
    /// The name of the space variable.
    pub space: String,
    /// The scalar results of the steady state.
    pub results: Vec<(String, f64)>,
    pub warnings: Vec<String>,
}

/// The `count` growth rates of greatest real part.
pub fn stability(system: &System, count: usize, control: Control) -> Result<Stability, Stop> {
    let (point, newton) = steady_state(system, 0.0, control)?;
    let spectrum = Spectrum::resolve(point.state.clone(), Wanted::rightmost(count), control, |state| {
        *state = newton.solve(Point { state: state.clone(), ..point.clone() }, None)?.state;
        Ok(Equations::new(system, state, control.tol()).pencil(state))
    })?;
    let (state, mut rates) = (spectrum.state(), Vec::new());
    // An estimate may be small by chance, so a sign is trusted only well beyond it.
    let side = |value: Complex, error: f64| value.re / (3.0 * error).max(1e-4 * spectrum.allowed());
    for (pair, &error) in spectrum.pairs().iter().zip(spectrum.errors()) {
        let mode = pair.mode.times(pair.mode.peak(&state.along(system, pair.field)).inv());
        let [real, imaginary] = mode.0.map(|part| on_mesh_of(state, system, part));
        let whole = system.model().regions.as_ref().and_then(|regions| regions.whole_of(pair.field));
        let field = Formula::unknown(system, Var::value(whole.unwrap_or(pair.field)));
        let places = field.outline(&real);
        let parts = field.sample(&real, &places).into_iter().zip(field.sample(&imaginary, &places));
        let mode = places.into_iter().zip(parts.map(|(re, im)| Complex::new(re, im))).collect();
        let field = system.model().fields[pair.field].name.clone();
        rates.push(Rate { value: pair.value, error, grows: side(pair.value, error) > 1.0, field, mode });
    }
    let verdict = match rates.iter().map(|rate| side(rate.value, rate.error)).reduce(f64::max) {
        None => {
            return Err(Stop::Failed(
                "no growth rate was found: nothing in the problem evolves freely".to_owned(),
            ));
        }
        Some(side) if side > 1.0 => Verdict::Unstable,
        Some(side) if side < -1.0 => Verdict::Stable,
        Some(_) => Verdict::Neutral,
    };
    let mut warnings = spectrum.warnings("growth rates");
    warnings.extend(results::warn_of_jumps(system));
    let results = results::names(system).into_iter().zip(results::values(system, state)).collect();
    Ok(Stability { verdict, rates, space: system.model().space.name.clone(), results, warnings })
}

/// A disturbance's own scalars say nothing of where the ends are.
fn on_mesh_of(steady: &State, system: &System, mut disturbance: DofVector) -> Snapshot {
    disturbance.boundary_mut().copy_from_slice(steady.values().boundary());
    steady.with_values(disturbance).snapshot(system, None)
}
