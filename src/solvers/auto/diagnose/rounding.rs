//! Where the rounding of times or places still decides.

use super::Finding;
use crate::diagnostic::exactly;
use crate::discretization::Stages;
use crate::model::{GlobalKind, Probe};
use crate::solvers::auto::clock::spacing;
use crate::solvers::auto::state::RunState;
use crate::symbolic::Holds;
use crate::system::System;

/// To a step of no more than this many ticks of the clock, data that change in time are a staircase.
const FEW_TICKS: f64 = 100.0;
/// The rounding of times matters once it is this many times `tol` of a duration.
const COARSE: f64 = 3.0;
/// That of places is typically a third of their spacing in a layer's width, and is told of from this many.
const COARSE_IN_SPACE: f64 = 10.0;

/// Steps may be shorter than the clock's rounding, but the data are read, and events are told, only at times that a
/// number can hold. `lost` is the share of singular data that came before the first of those, with its time.
pub fn warn_of_clock(system: &System, tol: f64, lost: Option<(f64, f64)>) -> Option<String> {
    let ([start, end], marks, outputs) = (system.span(), &system.landmarks.time, &system.binding.times);
    let jumps = marks.breaks.iter().filter(|mark| mark.jumps);
    let between_jumps = jumps.clone().zip(jumps.clone().skip(1)).map(|(a, b)| (a.at, b.at - a.at));
    let before_outputs = jumps.filter_map(|jump| {
        Some((jump.at, outputs.get(outputs.partition_point(|&time| time <= jump.sides[1]))? - jump.at))
    });
    let pulses = marks.pulses.iter().map(|pulse| (pulse.from, pulse.width));
    let whole = (reads_clock(system) || !system.model().events.is_empty()).then_some((start, end - start));
    let durations = between_jumps.chain(before_outputs).chain(pulses).chain(whole);
    let shares = durations.map(|(time, duration)| (spacing(time) / duration, time)).chain(lost);
    let (share, time) = shares.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|worst| worst.0 > COARSE * tol)?;
    Some(format!(
        "times near t = {} are rounded to {:.0e}, so what happens there may be off by {share:.0e} of its size, which is \
         more than `tol`; count time from a nearer origin",
        exactly(time),
        spacing(time),
    ))
}

/// The width of a layer between two jumps is rounded with their places, and alike in every pass.
pub fn warn_of_places(system: &System, tol: f64) -> Option<String> {
    let layers = [&system.landmarks.space, &system.landmarks.initial].into_iter().flat_map(|marks| {
        let jumps = marks.breaks.iter().filter(|mark| mark.jumps);
        jumps.clone().zip(jumps.skip(1)).map(|(a, b)| (spacing(a.at) / (b.at - a.at), a.at))
    });
    let (share, place) =
        layers.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|worst| worst.0 > COARSE_IN_SPACE * tol)?;
    let space = &system.model().space;
    let near = if space.moving.is_some() {
        String::new()
    } else {
        format!(" near {} = {}", space.name, exactly(place))
    };
    Some(format!(
        "rounding may change the width of the thin layer{near} by {share:.0e} of itself, which is more than `tol`; put \
         the origin nearer to it"
    ))
}

/// Where the clock's rounding is coarse for the span, and the steps have come down to it.
pub fn coarse_clock(system: &System, state: &RunState, tried: &Stages) -> Option<Finding> {
    let (tick, [start, end]) = (spacing(state.time()), system.span());
    let is_coarse = tick > FEW_TICKS * spacing(end - start) && tried.length() < FEW_TICKS * tick;
    (is_coarse && reads_clock(system)).then(|| {
        let cause =
            format!("times here are {tick:.0e} apart, which is too coarse for the data that depend on `t`");
        Finding::new(cause, None).advise("count time from a nearer origin")
    })
}

/// Whether any equation or condition depends on the time itself.
pub fn reads_clock(system: &System) -> bool {
    let model = system.model();
    let terms =
        model.equations.iter().flat_map(|equation| [equation.storage, equation.flux, equation.source]);
    let definitions = model.globals.iter().filter_map(|global| match global.kind {
        GlobalKind::Integral(expr) | GlobalKind::Point { place: Probe::At(expr), .. } => Some(expr),
        _ => None,
    });
    let relations = model.relations.iter().map(|relation| relation.residual);
    terms.chain(definitions).chain(relations).any(|expr| model.graph.holds(expr, Holds::T))
}
