//! Why an attempt at a step failed, and the words for it once there is no shorter step to try; and the warnings.

mod warnings;

use std::slice::from_mut;

use super::newton::NewtonSystem;
use super::state::RunState;
use crate::diagnostic::brief;
use crate::discretization::{Damping, DofVector, Guard, Mesh, Stages};
use crate::solvers::Failure;
use crate::symbolic::Side;
use crate::system::System;
pub use warnings::warn_of_kinks;

/// Steps that collapse while a value has grown this much are taken for a blow-up.
const BLOWN_UP: f64 = 10.0;
/// A singularity is at hand if the present rate would reach it in this fraction of the run so far.
const IMMINENT: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StepFailure {
    Diverged,
    Inaccurate {
        element: usize,
    },
    /// This guard was broken, by this value.
    Outside {
        guard: usize,
        value: f64,
        element: usize,
    },
    /// More flows in at this end than its conditions determine.
    Inflow(Side),
    /// The ends of the domain have passed each other.
    Crossed,
    /// The mesh is most wanting at this one of its places.
    TooManyElements {
        limit: usize,
        place: f64,
    },
    TooManySteps {
        limit: usize,
    },
}

/// A cause, some advice, and a place on the mesh.
type Finding = (String, Option<&'static str>, f64);

/// `tried` are the stages of the last attempt from this state.
pub fn explain(
    failure: StepFailure,
    system: &System,
    state: &RunState,
    newton: &NewtonSystem,
    tried: &Stages,
) -> Failure {
    let mesh = state.mesh();
    let (cause, advice, place) = match failure {
        StepFailure::Outside { guard, value, element } => {
            (broken(&newton.form().guards().watched[guard], value), None, mesh.centre(element))
        }
        StepFailure::Inflow(side) => (
            "the solution now flows in at this end, where no condition gives its value".to_owned(),
            Some("add a little diffusion, and a condition at each end"),
            mesh.centre(state.space().shape().end_element(side)),
        ),
        StepFailure::Crossed => closed_domain(state),
        StepFailure::TooManyElements { limit, place } => (
            format!("the solution needs more than {limit} elements"),
            Some(
                "if it should be this rough, raise `max_elements` or `tol`; if not, the problem may be ill-posed",
            ),
            place,
        ),
        StepFailure::TooManySteps { limit } => (
            format!("the run needs more than {limit} steps"),
            Some("if the solution should change this fast, raise `max_steps` or `tol`"),
            finest_place(mesh),
        ),
        StepFailure::Diverged | StepFailure::Inaccurate { .. } => closing_domain(system, state)
            .or_else(|| blow_up(system, state))
            .or_else(|| dependent_rates(system, state))
            .or_else(|| undefined_value(state, newton, tried))
            .unwrap_or_else(|| unknown_cause(failure, mesh)),
    };
    Failure {
        time: state.time(),
        place: Some(true_place(system, state, place)),
        cause,
        advice: advice.map(str::to_owned),
    }
}

fn broken(guard: &Guard, value: f64) -> String {
    match guard {
        Guard::NotNegative(function) => format!("the argument of {function} becomes negative"),
        Guard::Diffusivity => "a diffusivity becomes negative, so the problem is ill-posed".to_owned(),
        Guard::Divisor => "a divisor passes through zero".to_owned(),
        Guard::Within(table) => table.outside(value).unwrap_or_default(),
    }
}

fn closing_domain(system: &System, state: &RunState) -> Option<Finding> {
    let ends = state.moving_ends(system)?;
    let never_opened = state.steps() == 0 && ends.length() <= 0.0;
    (never_opened || ends.length() < IMMINENT * state.run_so_far() * -ends.growth())
        .then(|| closed_domain(state))
}

fn closed_domain(state: &RunState) -> Finding {
    let (cause, advice) = match state.steps() {
        0 => (
            "no first step opens the domain",
            "check the sign of the speed of its ends, or start it with a small length",
        ),
        _ => ("the domain shrinks to nothing", "to end the run before that, add a `stop when` line"),
    };
    (cause.to_owned(), Some(advice), state.mesh().centre(0))
}

/// A user's unknown that has grown far past its start, and is still growing.
fn blow_up(system: &System, state: &RunState) -> Option<Finding> {
    let (model, solution, rate) = (system.model(), state.solution(), state.predictor().rate()?);
    let runs_away = |&unknown: &usize| {
        let size = solution.largest(unknown);
        !system.weak_form().roles()[unknown].added
            && size > BLOWN_UP * state.scales()[unknown].first_magnitude()
            && IMMINENT * rate.largest(unknown) * state.run_so_far() > size
    };
    let unknown = (0..state.scales().len()).find(runs_away)?;
    let field = model.fields.get(unknown);
    let height = |element: usize| field.map_or(0.0, |_| solution.get(element, unknown, 0).abs());
    let highest = (0..state.mesh().elements()).max_by(|&a, &b| height(a).total_cmp(&height(b)))?;
    let name = field.map_or_else(|| &model.globals[unknown - model.fields.len()].name, |field| &field.name);
    let (size, rate) = (brief(solution.largest(unknown)), rate.largest(unknown));
    Some((
        format!("the solution blows up: `{name}` has reached {size}, and its rate {rate:.0e}"),
        Some("to end the run before that, add a line such as `stop when maximum(u) > 1e6`"),
        state.mesh().centre(highest),
    ))
}

fn dependent_rates(system: &System, state: &RunState) -> Option<Finding> {
    let binding = Some(&system.binding).filter(|binding| state.steps() == 0 && binding.span.is_some())?;
    let fields = system.model().dependent_rates(&binding.params, binding.ends)?;
    Some((
        format!("the equations do not determine the rates of {fields} separately"),
        Some("combine them so that one has no time derivative, and solve for the sum that has one"),
        finest_place(state.mesh()),
    ))
}

/// Looks at the first stage as it was predicted, before Newton's method could spoil it.
fn undefined_value(state: &RunState, newton: &NewtonSystem, tried: &Stages) -> Option<Finding> {
    let (mut stages, mut residual) = (tried.clone(), DofVector::default());
    state.predictor().rate()?;
    state.predictor().predict(&mut stages);
    let (path, stabilization) = (state.path(&stages), state.stabilization());
    newton.operator().residuals(path, 1..=1, &stabilization, Damping::NONE, from_mut(&mut residual));
    let is_undefined = |&element: &usize| {
        (0..path.shape().fields)
            .any(|field| !residual.modes(element, field).iter().all(|mode| mode.is_finite()))
    };
    let element = (0..path.shape().elements).find(is_undefined).or((!residual.is_finite()).then_some(0))?;
    let advice = "look for a division by zero, or a function outside its domain";
    Some(("the equations have no finite value".to_owned(), Some(advice), state.mesh().centre(element)))
}

fn unknown_cause(failure: StepFailure, mesh: &Mesh) -> Finding {
    let advice = "the solution may be singular there, a diffusivity may have turned negative, or the conditions may have no solution";
    let (cause, place) = match failure {
        StepFailure::Inaccurate { element } => {
            ("no step is short enough to meet the tolerance", mesh.centre(element))
        }
        _ => ("Newton's method fails however short the step", finest_place(mesh)),
    };
    (cause.to_owned(), Some(advice), place)
}

fn finest_place(mesh: &Mesh) -> f64 {
    mesh.centre((0..mesh.elements()).min_by(|&a, &b| mesh.length(a).total_cmp(&mesh.length(b))).unwrap_or(0))
}

/// Where a place of the mesh lies in the domain.
fn true_place(system: &System, state: &RunState, x: f64) -> f64 {
    let (mesh, x) = (state.mesh(), x + state.mesh().shift());
    let x = if x > mesh.nodes()[mesh.elements()].x { x - mesh.extent() } else { x };
    state.moving_ends(system).map_or(x, |ends| ends.place(x))
}
