//! Results that hang on parts of the solution which the tolerance does not hold, such as a far tail.
//!
//! The errors of such parts do not fall steadily with the tolerance, so two passes may agree by chance.

use super::comparison::FAINTEST;
use crate::model::{Effect, Model};
use crate::solution::{Column, Formula, Snapshot, Solution, Status};
use crate::symbolic::{Binary, Expr, Holds, Node};

/// The most output times that are looked at.
const MOST_TIMES: usize = 4;

/// Whether the unknowns' estimated errors could move a report by this fraction of its magnitude, or the event that
/// stopped the run by this fraction of the span.
pub fn has_fragile_result(solution: &Solution, fraction: f64) -> bool {
    let is_a_number = |column: &&Column| column.unknown.is_none() && !column.is_field;
    solution.columns().iter().filter(is_a_number).any(|report| can_move_report(solution, report, fraction))
        || solution.status() == Status::Stopped && can_move_stop(solution, fraction)
        || has_a_global_switch(solution.system.model())
}

/// Whether the method's own estimate at this output time passes `excess` times the tolerance, but only for unknowns that are
/// still faint beside what they grow to, as the late members of a chain are. No result is held to so small a size.
pub fn is_off_only_while_faint(solution: &Solution, time: f64, excess: f64) -> bool {
    let all = &solution.snapshots;
    let Some(worst) = all.iter().find(|own| own.time == time) else { return false };
    let least = |unknown: usize| {
        FAINTEST * all.iter().filter_map(|own| own.tolerances.get(unknown).copied()).fold(0.0, f64::max)
    };
    let least: Vec<f64> = (0..worst.tolerances.len()).map(least).collect();
    // For each unknown that is off, whether it is so even beside its least size.
    let off = |own: &Snapshot| -> Vec<bool> {
        let each = own.estimates.iter().zip(&own.tolerances).zip(&least);
        each.filter(|((error, allowed), _)| **error > excess * **allowed)
            .map(|((error, _), least)| *error > least * excess)
            .collect()
    };
    !off(worst).is_empty() && !all.iter().any(|own| off(own).contains(&true))
}

/// Whether an unknown throws a switch for a whole field or for a scalar's rate, so that a result counts the time for
/// which it is on. That may be brief, and no output time would show it.
fn has_a_global_switch(model: &Model) -> bool {
    let graph = &model.graph;
    let is_switch = |&part: &Expr| {
        matches!(graph.node(part), Node::Binary(Binary::Less | Binary::LessOrEqual, ..))
            && graph.holds(part, Holds::UNKNOWN)
            && !graph.holds(part, Holds::FIELD | Holds::X)
    };
    let of_scalars =
        model.relations.iter().map(|relation| relation.residual).filter(|&own| graph.holds(own, Holds::RATE));
    let rates: Vec<Expr> = of_scalars.chain(model.equations.iter().map(|equation| equation.source)).collect();
    model.time.is_some() && graph.subexpressions(&rates, Holds::SWITCH).iter().any(is_switch)
}

fn can_move_report(solution: &Solution, report: &Column, fraction: f64) -> bool {
    let all = &solution.snapshots;
    let start = solution.system.binding.span.map(|span| span[0]);
    let some = || {
        all.iter().rev().step_by(all.len().div_ceil(MOST_TIMES).max(1)).filter(|at| Some(at.time) != start)
    };
    let largest = |formula: &Formula| some().map(|at| formula.scalar(at).abs()).fold(0.0, f64::max);
    // A derivative that is small beside its result is so by cancellation, and hangs on no tail.
    let yardstick = solution.system.yardstick(report.name).map(|own| Formula::new(&solution.system, own));
    let magnitude = largest(&report.formula).max(yardstick.as_ref().map_or(0.0, largest));
    let is_moved = |at: &Snapshot| report.formula.response(at, false, true) > fraction * magnitude;
    some().find(|at| is_moved(at)).is_some_and(|at| report.rounding(at) < fraction * magnitude)
}

fn can_move_stop(solution: &Solution, fraction: f64) -> bool {
    let (system, Some(last)) = (&solution.system, solution.snapshots.last()) else { return false };
    let lapse = fraction * (system.span()[1] - system.span()[0]);
    let around = [-lapse, lapse].map(|lapse| extrapolated(last, lapse));
    let stops = system.model().events.iter().filter(|event| matches!(event.effect, Effect::Stop));
    stops
        .map(|event| Formula::new(system, event.test))
        .any(|test| around.iter().any(|snapshot| test.response(snapshot, false, true) > 0.0))
}

/// The snapshot a short time later, at its present rates.
fn extrapolated(snapshot: &Snapshot, lapse: f64) -> Snapshot {
    let mut later = Snapshot { time: snapshot.time + lapse, ..snapshot.clone() };
    let advance = |values: &mut [f64], rates: &[f64]| {
        values.iter_mut().zip(rates).for_each(|(value, rate)| *value += lapse * rate);
    };
    advance(&mut later.globals, &snapshot.global_rates);
    if let Some(rates) = &snapshot.rates {
        for element in 0..snapshot.mesh.len() - 1 {
            (0..rates.fields()).for_each(|k| advance(later.fields.on_mut(element, k), rates.on(element, k)));
        }
    }
    later
}
