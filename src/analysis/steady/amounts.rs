//! What a state stores beyond the initial data.

use crate::analysis::equations::Equations;
use crate::analysis::greatest;
use crate::analysis::state::State;
use crate::discretization::{Damping, DofVector, Projection};
use crate::model::{GlobalKind, Values};
use crate::numerics::quadrature::Rule;

/// The pieces of the way from the initial data, and the points on each, if the capacities change along it.
const PIECES: usize = 3;
const POINTS: usize = 6;

/// `∫ M du` from the initial data to the state. Whatever sum of the equations is a conservation law, the same sum of this
/// is the gain in its amount.
pub fn gains(equations: &Equations, state: &State) -> DofVector {
    let mut change = state.values().clone();
    change.add(-1.0, initial_data(equations, state).values());
    let at = |share: f64| {
        let (jacobian, mut gain) =
            (equations.jacobian(&state.moved(share - 1.0, &change)), DofVector::default());
        jacobian.mass_times(equations.system().weak_form(), &change, &mut gain);
        gain
    };
    let (mut sum, early) = (at(0.9), at(0.2));
    if greatest(sum.entries().zip(early.entries()).map(|(a, b)| (a - b).abs())) > 0.0 {
        sum.reset(state.shape());
        let (rule, length) = (Rule::gauss(POINTS), 1.0 / PIECES as f64);
        for from in (0..PIECES).map(|piece| piece as f64 * length) {
            rule.on(from, from + length).for_each(|(share, weight)| sum.add(weight, &at(share)));
        }
    }
    sum
}

/// On the state's mesh. Where the data give no value, the state's own serves.
fn initial_data(equations: &Equations, state: &State) -> State {
    let (system, mut data) = (equations.system(), state.values().clone());
    let (model, params, shape) = (system.model(), &system.binding.params, state.shape());
    Projection::new(system.weak_form(), params, shape.modes - 1).apply(state.space(), &mut data);
    for field in (0..shape.fields).filter(|&field| model.fields[field].initial.is_none()) {
        (0..shape.blocks())
            .for_each(|block| data.on_mut(block, field).copy_from_slice(state.values().on(block, field)));
    }
    for (index, global) in model.globals.iter().enumerate() {
        data.boundary_mut()[index] += match global.kind {
            GlobalKind::Scalar { initial: None } => 0.0,
            GlobalKind::Scalar { initial: Some(value) } => {
                Values::new(&model.graph, params).constant(value) - data.boundary()[index]
            }
            // Its residual is its definition less its value.
            _ => equations.residual(&state.with_values(data.clone()), Damping::NONE).boundary()[index],
        };
    }
    state.with_values(data)
}
