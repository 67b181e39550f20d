//! Why the steps have shrunk to nothing. Each cause is told only if the state shows it.

use std::slice::from_mut;

use super::culprit::{Culprit, named};
use super::rounding::coarse_clock;
use super::{Finding, Spot, StepFailure};
use crate::diagnostic::{brief, rounded};
use crate::discretization::{Damping, DofVector, Stages};
use crate::solvers::auto::newton::NewtonSystem;
use crate::solvers::auto::state::RunState;
use crate::system::System;

/// Steps that collapse while a value has grown this much are taken for a blow-up.
const BLOWN_UP: f64 = 10.0;
/// A singularity is at hand if the present rate would reach it in this fraction of the time since the last start.
const IMMINENT: f64 = 1e-6;
/// At a blow-up `u u_tt / u_t²` is above 1 and of modest size. It is huge if only the rate has no bound.
const MOST_ACCELERATION: f64 = 1e3;
/// A rate is singular if it is this many times the mean since then.
const SINGULAR_RATE: f64 = 1e3;

/// `tried` are the stages of the last attempt from this state.
pub fn find_cause(
    failure: StepFailure,
    system: &System,
    state: &RunState,
    newton: &NewtonSystem,
    tried: &Stages,
) -> Finding {
    closing_domain(system, state)
        .or_else(|| blow_up(system, state))
        .or_else(|| dependent_rates(system, state))
        .or_else(|| undefined_value(system, state, newton, tried))
        .or_else(|| singular_rate(system, state))
        .or_else(|| coarse_clock(system, state, tried))
        .unwrap_or_else(|| unsolved(failure, system, state, tried))
}

fn closing_domain(system: &System, state: &RunState) -> Option<Finding> {
    let ends = state.moving_ends(system)?;
    let never_opened = state.steps() == 0 && ends.length() <= 0.0;
    (never_opened || ends.length() < IMMINENT * state.run_so_far() * -ends.growth())
        .then(|| closed_domain(system, state))
}

pub fn closed_domain(system: &System, state: &RunState) -> Finding {
    let what = if system.model().regions.is_some() { "a region" } else { "the domain" };
    let (cause, advice) = match state.steps() {
        0 => (
            format!("no first step opens {what}"),
            "check the sign of the speed of its ends, or start it with a small length",
        ),
        _ => (format!("{what} shrinks to nothing"), "to end the run before that, add a `stop when` line"),
    };
    let place = state.moving_ends(system).map(|ends| Spot::True(ends.place(state.mesh().centre(0))));
    Finding::new(cause, place).advise(advice)
}

/// A user's unknown that has grown far past its start, and is still growing.
fn blow_up(system: &System, state: &RunState) -> Option<Finding> {
    let (solution, terms) = (state.solution(), state.predictor().terms());
    let (rate, half_acceleration) = (terms.first()?, terms.get(1)?);
    let runs_away = |&unknown: &usize| {
        let (scale, size, rate) =
            (&state.scales()[unknown], solution.largest(unknown), rate.largest(unknown));
        let acceleration = 2.0 * half_acceleration.largest(unknown) * size / (rate * rate);
        // What sets out from zero is soon many times its start too, but its relative rate falls.
        let gathers_pace =
            (scale.first_magnitude() > 0.0 || acceleration > 1.0) && acceleration < MOST_ACCELERATION;
        !scale.is_uniform()
            && size > BLOWN_UP * scale.first_magnitude()
            && IMMINENT * rate * state.age() > size
            && gathers_pace
    };
    let culprit = Culprit::at_peak(named(system, state).find(runs_away)?, solution);
    let (name, size, rate) =
        (culprit.name(system), brief(solution.largest(culprit.unknown)), rate.largest(culprit.unknown));
    let watched =
        if culprit.element.is_some() { format!("maximum(abs({name}))") } else { format!("abs({name})") };
    let cause = format!("the solution blows up: `{name}` has reached {size}, and its rate {rate:.0e}");
    let level = rounded(solution.largest(culprit.unknown).sqrt().max(BLOWN_UP), 1);
    let advice = format!("to end the run before that, add a line such as `stop when {watched} > {level}`");
    Some(Finding::new(cause, culprit.place(state)).advise(advice))
}

fn dependent_rates(system: &System, state: &RunState) -> Option<Finding> {
    let binding = Some(&system.binding).filter(|binding| state.steps() == 0 && binding.span.is_some())?;
    let fields = system.model().dependent_rates(&binding.params, binding.ends)?;
    let cause = format!("the equations do not determine the rates of {fields} separately");
    let advice = "combine them so that one has no time derivative, and solve for the sum that has one";
    Some(Finding::new(cause, Culprit::roughest(system, state).place(state)).advise(advice))
}

/// Looks at the first stage as it was predicted, before Newton's method could spoil it.
pub fn undefined_value(
    system: &System,
    state: &RunState,
    newton: &NewtonSystem,
    tried: &Stages,
) -> Option<Finding> {
    let (mut stages, mut residual) = (tried.clone(), DofVector::default());
    match state.predictor().rate() {
        Some(_) if tried.count() > 0 => state.predictor().predict(&mut stages),
        _ => stages = Stages::instant(state.time()),
    }
    let (path, stabilization, first) = (state.path(&stages), state.stabilization(), stages.count().min(1));
    newton.operator().residuals(path, first..=first, &stabilization, Damping::NONE, from_mut(&mut residual));
    let shape = path.shape();
    let undefined = (0..shape.elements)
        .flat_map(|element| (0..shape.fields).map(move |field| (element, field)))
        .find(|&(element, field)| !residual.modes(element, field).iter().all(|mode| mode.is_finite()));
    let finding = match undefined {
        Some((element, unknown)) => {
            let culprit = Culprit { unknown, element: Some(element) };
            let (name, value) = (culprit.name(system), brief(culprit.value(state)));
            let cause = format!("the equation for `{name}` has no finite value where `{name}` is {value}");
            Finding::new(cause, culprit.place(state))
        }
        None if residual.is_finite() => return None,
        None => Finding::new("a boundary condition or a scalar's equation has no finite value", None),
    };
    Some(finding.advise("look for a division by zero, or a function outside its domain"))
}

/// A rate without bound at a finite value: a pole of the equation, or a fold if it has no time derivative.
fn singular_rate(system: &System, state: &RunState) -> Option<Finding> {
    let rates = state.predictor().rate()?;
    let culprit = Culprit::largest_in(rates, system, state);
    let (scale, rate) = (state.scales().get(culprit.unknown)?, rates.largest(culprit.unknown));
    if scale.is_uniform() || rate * state.age() < SINGULAR_RATE * scale.current().max(scale.range().spread())
    {
        return None;
    }
    let (name, value) = (culprit.name(system), rounded(culprit.value(state), 4));
    let cause = match system.weak_form().roles()[culprit.unknown].evolves {
        true => format!(
            "the rate of `{name}` has grown to {rate:.0e} as `{name}` nears {value}, and no step can follow it"
        ),
        false => {
            format!("the solution of the equation for `{name}` comes to an end as `{name}` nears {value}")
        }
    };
    Some(
        Finding::new(cause, culprit.place(state))
            .advise("to end the run before that, add a `stop when` line"),
    )
}

fn unsolved(failure: StepFailure, system: &System, state: &RunState, tried: &Stages) -> Finding {
    let culprit = Culprit::least_predictable(system, state, tried);
    let (name, value) = (culprit.name(system), rounded(culprit.value(state), 4));
    if let StepFailure::Inaccurate { element } = failure {
        let cause = format!("no step is short enough to meet the tolerance in `{name}`");
        return Finding::new(cause, Some(Spot::Mesh(state.mesh().centre(element), Some(culprit.unknown))));
    }
    let cause = format!(
        "Newton's method finds no solution of the equation for `{name}` and its conditions, from `{name}` = {value}"
    );
    let finding = Finding::new(cause, culprit.place(state));
    match system.weak_form().roles()[culprit.unknown].evolves || state.steps() > 0 {
        true => finding,
        false => finding.advise(format!("if there is one, `guess {name} = ...` near it will help")),
    }
}
