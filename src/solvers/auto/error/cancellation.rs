//! An unknown that starts uniform has no scale to go by, but the terms beside it have their rounding.

use super::scale::{ErrorScale, Horizon, Range};
use crate::discretization::{CoefficientBounds, Role, Unknown, WeakForm};
use crate::solvers::auto::state::RunState;

/// What the sources do to one unknown.
#[derive(Clone, Copy, Default)]
struct Inputs {
    /// The size of the terms by which others feed it.
    fed: f64,
    /// How strongly its own source holds it back.
    held: f64,
    /// The size that it needs to be felt in a field.
    felt: f64,
}

#[derive(Default)]
pub struct Cancellation {
    inputs: Vec<Inputs>,
}

impl Cancellation {
    /// Gives each such unknown the size that blurs it, in a step of this length that ends with these ranges.
    pub fn note(
        &mut self,
        form: &WeakForm,
        bounds: &CoefficientBounds,
        ranges: &[Range],
        length: f64,
        state: &mut RunState,
    ) {
        note_waves(form, bounds, state);
        note_derivatives(form.roles(), ranges, state.scales_mut());
        if bounds.sources().is_empty() || !state.scales().iter().any(ErrorScale::started_uniform) {
            return;
        }
        let (run, extent, roles) = (state.run_so_far() + length, state.mesh().extent(), form.roles());
        // For each field, the source that would change it by 1 in a given time.
        let resistance = |field: usize, time: f64| {
            let bounds = bounds.fields()[field];
            bounds.capacity / time + bounds.diffusivity / (extent * extent)
        };
        self.inputs.clear();
        self.inputs.resize(roles.len(), Inputs::default());
        for (coupling, &strength) in
            form.couplings().iter().zip(bounds.sources()).filter(|(_, strength)| **strength > 0.0)
        {
            let (Unknown::Field(row), column) = (coupling.row, form.index_of(coupling.column)) else {
                continue;
            };
            let [own, other] = [row, column].map(|unknown| ranges[unknown].magnitude());
            if row == column {
                self.inputs[row].held += strength;
                continue;
            }
            self.inputs[row].fed += strength * other;
            // A multiplier or a velocity is known only through what it does to a field.
            if column >= form.fields() || roles[column].added && roles[column].evolves {
                self.inputs[column].felt = resistance(row, length) * own / strength;
            }
        }
        for (unknown, (scale, &Inputs { fed, held, felt })) in
            state.scales_mut().iter_mut().zip(&self.inputs).enumerate()
        {
            let held = held + if unknown < form.fields() { resistance(unknown, run) } else { 0.0 };
            scale.note_inputs(if held > 0.0 { felt.max(fed / held) } else { felt });
        }
    }
}

/// Gives each derivative by a param its least scale, for a step that ends with these ranges.
pub fn note_derivatives(roles: &[Role], ranges: &[Range], scales: &mut [ErrorScale]) {
    for (unknown, of) in roles.iter().enumerate().filter_map(|(k, role)| Some((k, role.derivative_of?))) {
        let scale = scales[of].during(ranges[of], Horizon::NONE);
        scales[unknown].note_derivative_of(scale);
    }
}

/// A wave turns the rounding of one field into noise in another, in the ratio of its impedance. So a velocity is known
/// no better than the pressure, however small it is beside that. Nor does it outgrow the pressure that sets it off.
fn note_waves(form: &WeakForm, bounds: &CoefficientBounds, state: &mut RunState) {
    let mut flows = form.field_couplings().zip(bounds.flows()).filter(|&(_, &flow)| flow > 0.0).peekable();
    while let Some(&((row, ..), _)) = flows.peek() {
        let (own, mut flux, mut impulse) = (bounds.fields()[row], 0.0, 0.0);
        while let Some(((_, column, _), flow)) = flows.next_if(|((next, ..), _)| *next == row) {
            let partner = state.scales()[column];
            flux += flow * partner.range().magnitude();
            impulse += if partner.started_uniform() { 0.0 } else { flow * partner.range().spread() };
        }
        if own.transport > 0.0 {
            let impedance = own.transport + own.diffusivity / state.mesh().extent();
            state.scales_mut()[row].note_partners(flux / impedance);
            if impulse > 0.0 && state.stabilizer().is_undamped() {
                state.scales_mut()[row].limit_forecast(impulse / impedance);
            }
        }
    }
}
