//! From the solver's own layout and coordinates to a [`Snapshot`].

use std::borrow::Cow;

use super::end_slopes;
use super::mesh::MeshMotion;
use super::periodic_cut::cut_open;
use super::state::RunState;
use super::stepping::Step;
use crate::discretization::{DofVector, Mesh, MovingEnds};
use crate::solution::{Piecewise, Snapshot};
use crate::system::System;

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
        fields: end_slopes::imposed(system, (time, mesh), &globals, piecewise(values)),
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
