//! Carries out an event's assignments, and notices when they come without end.

use super::course::Course;
use crate::diagnostic::listed;
use crate::model::{Effect, Event, MAX_ACTIONS};
use crate::solution::{Column, Formula, Occurrence, Reading, increasing};
use crate::solvers::{Failure, NewValues};
use crate::symbolic::Var;
use crate::system::System;

/// Events pile up if one acts this many times running, each time within a share of the run so far that would let it
/// pass the limit on their number.
const PILE: usize = 3;

/// Returns whether anything changed, so that the stepper has started afresh.
pub fn apply(system: &System, course: &mut Course, event: &Event, time: f64) -> Result<bool, Failure> {
    let (form, model) = (system.weak_form(), system.model());
    let evolves = |of: Var| match of {
        Var::Field { index, .. } => {
            model.pieces(index.into()).into_iter().any(|piece| form.roles()[piece].evolves)
        }
        Var::Global { index, .. } => form.roles()[form.fields() + usize::from(index)].evolves,
        _ => false,
    };
    let is_declared =
        |of: Var| !matches!(of, Var::Field { index, .. } if model.wholes()[usize::from(index)].is_added());
    let stuck = event.assignments().iter().find(|own| !evolves(own.of) && is_declared(own.of));
    if let (Some(stuck), Effect::Act(_)) = (stuck, &event.effect) {
        let cause = format!("an action sets `{}`, which does not evolve", Column::name_of(model, stuck.of));
        return Err(Failure::new(
            time,
            None,
            cause,
            "let its equation switch on a scalar that the action sets",
        ));
    }
    let assignments = event.assignments().iter().filter(|own| evolves(own.of));
    let formulas: Vec<(Var, Formula)> =
        assignments.map(|own| (own.of, Formula::new(system, own.value))).collect();
    let mut before = course.snapshot_for(time, &|measure| formulas.iter().any(|own| own.1.uses(measure)));
    before.time = time;
    let readings: Vec<(Var, Reading)> =
        formulas.iter().map(|(of, formula)| (*of, formula.on(&before))).collect();
    let mut values = NewValues { masses: &event.masses, ..NewValues::default() };
    for (of, reading) in &readings {
        match *of {
            Var::Field { index, .. } => {
                values.cuts = increasing(values.cuts.iter().copied().chain(reading.cuts()));
                values.fields.push((index.into(), Box::new(|x| reading.at(x))));
            }
            Var::Global { index, .. } if reading.scalar() != before.globals[usize::from(index)] => {
                values.scalars.push((index.into(), reading.scalar()));
            }
            _ => {}
        }
    }
    if values.fields.is_empty() && values.scalars.is_empty() && values.masses.is_empty() {
        return Ok(false);
    }
    course.stepper().act(time, &values).map(|()| true)
}

/// Fails if the last of these, which was an action, is one of an endless run.
pub fn check_pile(system: &System, log: &[Occurrence]) -> Result<(), Failure> {
    let Some(&Occurrence { time, event: index, .. }) = log.last() else { return Ok(()) };
    let (model, event) = (system.model(), &system.model().events[index]);
    let since = time - PILE as f64 * (time - system.span()[0]) / MAX_ACTIONS as f64;
    let recent =
        log.iter().rev().take_while(|own| own.time >= since).filter(|own| own.event == index && !own.is_idle);
    let is_piled = event.period.is_none() && recent.count() > PILE;
    if !is_piled && log.len() <= PILE * MAX_ACTIONS {
        return Ok(());
    }
    let names = listed(event.assignments().iter().map(|own| Column::name_of(model, own.of)), "and");
    let cause = format!("events pile up: the action on {names} comes again and again, with no end");
    let advice =
        "give the tests a dead band, as `T > 21` and `T < 19` have, or end the run sooner with `stop when`";
    Err(Failure::new(time, None, cause, advice))
}
