//! The first steady state. `auto` gives the initial data on a mesh that resolves them and, if need be, a run.

use std::rc::Rc;
use std::sync::Arc;

use super::symmetry::Symmetries;
use super::{Newton, Point};
use crate::analysis::state::State;
use crate::analysis::{Control, Stop};
use crate::diagnostic::{Diagnostic, brief};
use crate::model::{Binding, GlobalKind, Probe};
use crate::solution::Stats;
use crate::solvers::{Failure, Goal, Interrupt, Setback, Stepper};
use crate::symbolic::{Expr, Holds, Var};
use crate::system::{Compiled, System};

/// A field that falls to this fraction of an earlier size is resolved no further.
pub const FADED: f64 = 1e-6;
/// Each run is this many times longer than the last, from the file's own span.
const LONGER: f64 = 30.0;
const MOST_RUNS: i32 = 5;
/// The work of each, as steps times elements times the square of the fields.
const MOST_WORK: usize = 300_000;
/// A run has approached a steady state once it is within this fraction of it.
const NEAR: f64 = 0.05;

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure.cause + &failure.advice.map_or(String::new(), |advice| format!("; {advice}")))
    }
}

fn stepper<'a>(system: &'a System, control: Control) -> Result<Box<dyn Stepper + 'a>, Stop> {
    let options = control.options;
    (options.method.start)(system, options, Interrupt::new(&|_| false)).map_err(|setback| match setback {
        Setback::Mistake(mistake) => Stop::Mistake(mistake),
        Setback::Failed(failure) => failure.into(),
    })
}

/// The initial data or the guess.
pub fn first_state(system: &System, control: Control) -> Result<State, Stop> {
    Ok(State::from_snapshot(system, &stepper(system, control)?.snapshot(system.span()[0])))
}

#[derive(Clone)]
pub struct Steady<'a> {
    pub point: Point,
    /// The method that suits it.
    pub newton: Newton<'a>,
    /// That it is not the state which the initial data sketch.
    pub warning: Option<String>,
}

/// The one that Newton's method finds from the initial data or, failing that, the one that a run approaches. `param` is
/// the value of any that is to be varied.
pub fn steady_state<'a>(system: &System, param: f64, control: Control<'a>) -> Result<Steady<'a>, Stop> {
    let model = system.model();
    if model.mapped_places().iter().any(|&end| model.graph.holds(end, Holds::T)) {
        let mistake = Diagnostic::at(model.space.span, "an end moves with `t`, so there is no steady state");
        return Err(Stop::Mistake(mistake));
    }
    let (shared, initial) = (Rc::new(system.clone()), first_state(system, control)?);
    let settle = |mut state: State| {
        state.raise_floors(|unknown| FADED * initial.values().largest(unknown));
        from_guess(Point { system: shared.clone(), state, param }, control)
    };
    let Some([start, end]) = system.binding.span else {
        let mut solver = stepper(system, control)?;
        while solver.step(Goal { limit: 1.0, output: 1.0 })? < 1.0 {
            control.poll()?;
        }
        return settle(State::from_snapshot(system, &solver.snapshot(1.0)));
    };
    let mut outcome = settle(initial.clone());
    let Err(Stop::Failed(cause)) = outcome.clone() else { return outcome };
    let mut fate = String::new();
    for length in (0..MOST_RUNS).map(|k| (end - start) * LONGER.powi(k)) {
        let (reached, time) = match run(system, start + length, control) {
            Err(Stop::Failed(why)) => {
                fate = format!("fails: {why}");
                break;
            }
            other => other?,
        };
        fate = format!("has not settled by t = {}", brief(time));
        match settle(reached.clone()) {
            Ok(found) if is_near(&found.point.state, &reached, &initial) => {
                outcome = Ok(found);
                break;
            }
            Ok(found) => outcome = Ok(found),
            Err(Stop::Failed(_)) => {}
            Err(stop) => return Err(stop),
        }
        if time < start + length {
            break;
        }
    }
    let found = outcome.map_err(|_| {
        Stop::Failed(format!("no steady state was found: from the initial data {cause}, and a run {fate}"))
    })?;
    let is_other = initial.has_pattern() && !is_near(&found.point.state, &initial, &initial);
    let warning = is_other.then(|| {
        format!(
            "this steady state is the one that a run approaches, and is unlike the initial data: from those {cause}; \
             for another state, give data that are closer to it"
        )
    });
    Ok(Steady { warning, ..found })
}

/// A state that may slide or turn is first sought with that pinned, since Newton's method would wander along it.
fn from_guess(mut guess: Point, control: Control) -> Result<Steady, Stop> {
    let mut at_rest = None;
    for pinned in Symmetries::choices(&guess) {
        let newton = Newton::pinning(&guess, pinned, control);
        match newton.solve_and_refine(guess.clone()) {
            Ok(point) if newton.is_at_rest(&point) => {
                if let Some(newton) = Newton::at_symmetric(&point, control) {
                    return Ok(Steady { point, newton, warning: None });
                }
                (guess, at_rest) = (point.clone(), Some(Steady { point, newton, warning: None }));
                break;
            }
            Ok(_) | Err(Stop::Failed(_)) => {}
            Err(stop) => return Err(stop),
        }
    }
    match Newton::new(&guess, control).solve_and_refine(guess) {
        Ok(point) => {
            let newton =
                Newton::at_symmetric(&point, control).unwrap_or_else(|| Newton::new(&point, control));
            Ok(Steady { point, newton, warning: None })
        }
        Err(stop @ Stop::Failed(_)) => at_rest.ok_or(stop),
        Err(stop) => Err(stop),
    }
}

/// Whether every unknown has about the same range in both.
fn is_near(steady: &State, reached: &State, initial: &State) -> bool {
    (0..steady.unknowns()).all(|unknown| {
        let size =
            [steady, reached, initial].map(|state| state.magnitude(unknown)).into_iter().fold(0.0, f64::max);
        steady.range(unknown).iter().zip(reached.range(unknown)).all(|(a, b)| (a - b).abs() <= NEAR * size)
    })
}

/// Runs to this time, or for as long as its work allows, with the data of the start and no events.
fn run(system: &System, end: f64, control: Control) -> Result<(State, f64), Stop> {
    let (mut model, [start, _]) = (system.model().clone(), system.span());
    let graph = &mut model.graph;
    let mut freeze = |expr: &mut Expr| {
        *expr = graph.substitute(*expr, Holds::T, |graph, var| (var == Var::T).then(|| graph.number(start)));
    };
    model
        .equations
        .iter_mut()
        .flat_map(|e| [&mut e.storage, &mut e.flux, &mut e.source])
        .for_each(&mut freeze);
    model.relations.iter_mut().for_each(|relation| freeze(&mut relation.residual));
    model.end_fluxes.iter_mut().flatten().for_each(&mut freeze);
    for global in &mut model.globals {
        if let GlobalKind::Integral(expr) | GlobalKind::Point { place: Probe::At(expr), .. } =
            &mut global.kind
        {
            freeze(expr);
        }
    }
    model.events.clear();
    model.reports.clear();
    let binding = Binding { span: Some([start, end]), times: vec![end], ..system.binding.clone() };
    let mut frozen = System::new(Arc::new(Compiled::new(model)), binding)
        .map_err(|mistakes| Stop::Failed(mistakes[0].message().to_owned()))?;
    frozen.start = system.start.clone();
    let (mut solver, mut time) = (stepper(&frozen, control)?, start);
    let work = |stats: Stats| {
        (stats.steps + stats.rejected) * stats.max_elements * system.model().fields.len().min(4).pow(2)
    };
    while time < end && work(solver.stats()) < MOST_WORK {
        control.poll()?;
        time = solver.step(Goal { limit: end, output: end })?;
    }
    Ok((State::from_snapshot(system, &solver.snapshot(time)), time))
}
