//! From the solver's own layout and coordinates to a [`Snapshot`].

use std::borrow::Cow;

use super::mesh::MeshMotion;
use super::periodic_cut::cut_open;
use super::state::RunState;
use super::stepping::Step;
use crate::discretization::{DofVector, Mesh, MovingEnds};
use crate::numerics::basis;
use crate::solution::{Piecewise, Snapshot};
use crate::system::System;

/// The rounding in a coefficient, as a fraction of the values.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The solution and its rates at the state's time; or this fraction of the way through a step from there.
pub fn in_time(
    system: &System,
    state: &RunState,
    within: Option<(&Step, f64)>,
    motion: &mut MeshMotion,
) -> Snapshot {
    let (elapsed, values, mut rates) = match within {
        Some((step, fraction)) => {
            let [mut values, rates] = step.interpolate(fraction);
            values.add(1.0, state.solution());
            (fraction * step.length(), values, rates)
        }
        None => (0.0, state.solution().clone(), state.predictor().terms()[0].clone()),
    };
    let (time, mut mesh) = (state.time() + elapsed, Cow::Borrowed(state.mesh()));
    if mesh.is_moving() {
        mesh.to_mut().advance(elapsed);
    }
    let ends =
        system.weak_form().moving_ends(&system.binding.params, time, [values.boundary(), rates.boundary()]);
    if mesh.is_moving() || ends.is_some() {
        let carried = |x: f64| match ends {
            Some(ends) if ends.length() > 0.0 => (ends.speeds[0] + x * ends.growth()) / ends.length(),
            _ => 0.0,
        };
        let speeds = mesh.nodes().iter().map(|node| node.speed + carried(node.x));
        motion.bring_to_rest(&mesh, &values, &mut rates, speeds);
    }
    let mut snapshot = of_values(system, time, &mesh, ends, &values);
    snapshot.global_rates.copy_from_slice(&rates.boundary()[..snapshot.globals.len()]);
    snapshot.rates = Some(piecewise(&rates));
    if mesh.shift() != 0.0 {
        cut_open(&mut snapshot, &mesh, state.space().element());
    }
    snapshot
}

/// The state's solution, as a steady one.
pub fn steady(system: &System, state: &RunState) -> Snapshot {
    let ends = system.weak_form().moving_ends(
        &system.binding.params,
        state.time(),
        [state.solution().boundary(); 2],
    );
    of_values(system, state.time(), state.mesh(), ends, state.solution())
}

fn of_values(
    system: &System,
    time: f64,
    mesh: &Mesh,
    ends: Option<MovingEnds>,
    values: &DofVector,
) -> Snapshot {
    let globals = values.boundary()[..system.weak_form().globals()].to_vec();
    Snapshot {
        time,
        mesh: mesh.nodes().iter().map(|node| ends.map_or(node.x, |ends| ends.place(node.x))).collect(),
        fields: with_end_slopes(system, mesh, values),
        rates: None,
        global_rates: vec![0.0; globals.len()],
        globals,
        estimates: Vec::new(),
        tolerances: Vec::new(),
        tallies: Vec::new(),
        unfolding: None,
        spikes: Vec::new(),
    }
}

/// The slope of a field that is nearly level is lost in the rounding of its values, but a condition at an end knows
/// it. So the last coefficient there takes up the difference, if that is only rounding.
fn with_end_slopes(system: &System, mesh: &Mesh, values: &DofVector) -> Piecewise {
    let mut fields = piecewise(values);
    for (index, side, field) in system.weak_form().end_slopes() {
        let (element, end) = (values.shape().end_element(side), side.outward());
        let modes = fields.on_mut(element, field);
        let (last, slope) = (modes.len() - 1, 0.5 * mesh.length(element) * values.boundary()[index]);
        let of_last = (2 * last - 1) as f64 * end.powi(last as i32 - 1);
        let change = (slope - basis::evaluate(modes, 1, end)) / of_last;
        if change.abs() < ROUNDING * modes[0].abs() {
            modes[last] += change;
        }
    }
    fields
}

fn piecewise(vector: &DofVector) -> Piecewise {
    let shape = vector.shape();
    let mut piecewise = Piecewise::zeros(shape.elements, shape.fields, shape.modes - 1);
    for element in 0..shape.elements {
        for field in 0..shape.fields {
            piecewise.on_mut(element, field).copy_from_slice(&vector.modes(element, field)[..shape.modes]);
        }
    }
    piecewise
}
