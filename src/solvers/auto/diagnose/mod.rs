//! Why an attempt at a step failed, and the words for it once there is no shorter step to try; and the warnings.

mod collapse;
mod culprit;
mod rounding;

use super::newton::NewtonSystem;
use super::state::RunState;
use crate::diagnostic::rounded;
use crate::discretization::{Guard, Stages};
use crate::solvers::Failure;
use crate::symbolic::Side;
use crate::system::System;
use culprit::{Culprit, named};
pub use rounding::{reads_clock, warn_of_clock, warn_of_places};

/// A search for a steady state shows a trend once it has taken this many steps.
const ENOUGH_FOR_A_TREND: usize = 10;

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
    /// Each try gains only this much time.
    Stalled {
        pace: f64,
    },
}

struct Finding {
    cause: String,
    advice: Option<String>,
    place: Option<Spot>,
}

#[derive(Clone, Copy)]
enum Spot {
    /// A place on the mesh; and a field, which tells the region if there are regions.
    Mesh(f64, Option<usize>),
    True(f64),
}

impl Finding {
    fn new(cause: impl Into<String>, place: Option<Spot>) -> Self {
        Self { cause: cause.into(), advice: None, place }
    }

    fn advise(self, advice: impl Into<String>) -> Self {
        Self { advice: Some(advice.into()), ..self }
    }

    fn into_failure(self, system: &System, state: &RunState) -> Failure {
        let Self { cause, advice, place } = self;
        Failure {
            time: state.time(),
            place: place.and_then(|spot| true_place(system, state, spot)),
            cause,
            advice,
        }
    }
}

/// `tried` are the stages of the last attempt from this state.
pub fn explain(
    failure: StepFailure,
    system: &System,
    state: &RunState,
    newton: &NewtonSystem,
    tried: &Stages,
) -> Failure {
    let mesh = state.mesh();
    let finding = match failure {
        StepFailure::Outside { guard, value, element } => Finding::new(
            broken(&newton.form().guards().watched[guard], value),
            Some(Spot::Mesh(mesh.centre(element), None)),
        ),
        StepFailure::Inflow(side) => Finding::new(
            "the solution now flows in at this end, where no condition gives its value",
            Some(Spot::Mesh(mesh.centre(state.space().shape().end_element(side)), None)),
        )
        .advise("add a little diffusion, and a condition at each end"),
        StepFailure::Crossed => collapse::closed_domain(system, state),
        StepFailure::TooManyElements { limit, place } => {
            let culprit = Culprit::roughest(system, state);
            let (name, place) = (culprit.name(system), Spot::Mesh(place, Some(culprit.unknown)));
            Finding::new(format!("`{name}` needs more than {limit} elements"), Some(place))
                .advise("if it should be this rough, raise `max_elements` or `tol`")
        }
        StepFailure::TooManySteps { limit } => {
            let culprit = Culprit::least_predictable(system, state, tried);
            let advice =
                format!("if `{}` should change this fast, raise `max_steps` or `tol`", culprit.name(system));
            Finding::new(format!("the run needs more than {limit} steps"), culprit.place(state))
                .advise(advice)
        }
        StepFailure::Stalled { pace } => rounding::coarse_clock(system, state, tried)
            .unwrap_or_else(|| stalled(pace, system, state, tried)),
        StepFailure::Diverged | StepFailure::Inaccurate { .. } => {
            collapse::find_cause(failure, system, state, newton, tried)
        }
    };
    finding.into_failure(system, state)
}

/// Why a search for a steady state ended in this state.
pub fn explain_search(system: &System, state: &RunState, newton: &NewtonSystem, tried: &Stages) -> Failure {
    let is_growing = |&unknown: &usize| {
        let (scale, size) = (&state.scales()[unknown], state.solution().largest(unknown));
        state.steps() >= ENOUGH_FOR_A_TREND
            && size >= scale.range().magnitude()
            && size > 2.0 * scale.first_magnitude()
    };
    let finding = collapse::undefined_value(system, state, newton, tried).unwrap_or_else(|| {
        let (culprit, trouble) = match named(system, state).find(is_growing) {
            Some(unknown) => {
                let size = rounded(state.solution().largest(unknown), 3);
                (
                    Culprit::at_peak(unknown, state.solution()),
                    format!("grows past {size} instead of settling"),
                )
            }
            None => (Culprit::least_predictable(system, state, tried), "does not settle".to_owned()),
        };
        Finding::new(format!("`{}` {trouble}", culprit.name(system)), culprit.place(state))
            .advise("there may be none; if there is, a `guess` nearer to it will help")
    });
    let cause = format!("no steady solution was found: {}", finding.cause);
    Finding { cause, ..finding }.into_failure(system, state)
}

fn stalled(pace: f64, system: &System, state: &RunState, tried: &Stages) -> Finding {
    let (culprit, left) = (Culprit::least_predictable(system, state, tried), system.span()[1] - state.time());
    let cause = format!(
        "the run makes no headway: its steps are about {pace:.0e} long with {} to go, and `{}` changes least predictably",
        rounded(left, 3),
        culprit.name(system)
    );
    Finding::new(cause, culprit.place(state))
        .advise(format!("to go on regardless, set `max_steps` to {:.0e}", (2.0 * left / pace).min(1e18)))
}

fn broken(guard: &Guard, value: f64) -> String {
    match guard {
        Guard::NotNegative(function) => format!("the argument of {function} becomes negative"),
        Guard::Diffusivity => "a diffusivity becomes negative, so the problem is ill-posed".to_owned(),
        Guard::Divisor => "a divisor passes through zero".to_owned(),
        Guard::Within(table) => table.outside(value).unwrap_or_default(),
    }
}

/// Where a place of the mesh lies in the domain.
fn true_place(system: &System, state: &RunState, spot: Spot) -> Option<f64> {
    let (x, field) = match spot {
        Spot::Mesh(x, field) => (x, field),
        Spot::True(x) => return Some(x),
    };
    let model = system.model();
    if let Some(regions) = &model.regions {
        let places = regions.places_at(
            &model.graph,
            &system.binding.params,
            state.time(),
            state.solution().boundary(),
        );
        return Some(regions.true_place(&places, field.filter(|&field| field < model.fields.len())?, x));
    }
    let (mesh, x) = (state.mesh(), x + state.mesh().shift());
    let x = if x > mesh.nodes()[mesh.elements()].x { x - mesh.extent() } else { x };
    Some(state.moving_ends(system).map_or(x, |ends| ends.place(x)))
}
