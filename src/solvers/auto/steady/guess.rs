//! Where the search for a steady state starts, for fields that have no guess or a singular one.

use crate::discretization::{Dof, Operator, Stages, WeakForm};
use crate::numerics::lanes::Lanes;
use crate::solvers::auto::error::{ErrorNorm, Horizon};
use crate::solvers::auto::newton::{Guessed, NewtonSystem, has_exponentials};
use crate::solvers::auto::start::InitialData;
use crate::solvers::auto::state::RunState;
use crate::symbolic::Side;
use crate::system::System;

/// A diffusivity that changes by this factor within the tolerance is at a zero or a pole.
const SINGULAR: f64 = 2.0;

/// Gives each field without a guess the straight line between the values that its conditions fix.
pub fn from_conditions(
    system: &System,
    state: &mut RunState,
    operator: &Operator,
    data: &mut InitialData,
    norm: &mut ErrorNorm,
) {
    let fields = &system.model().fields;
    if fields.iter().all(|field| field.initial.is_some()) {
        return;
    }
    let fixed = operator.fixed_values(state.path(&Stages::instant(0.0)), &state.stabilization());
    for field in (0..fields.len()).filter(|&field| fields[field].initial.is_none()) {
        let value =
            |side| fixed.iter().find(|(dof, _)| *dof == Dof::End(side, field)).map(|&(_, value)| value);
        let [left, right] = Side::BOTH.map(value);
        if let Some(first) = left.or(right) {
            data.set_line(field, [first, right.unwrap_or(first)]);
        }
    }
    data.sample(state);
    norm.reset_scales(state);
}

/// The unknowns that may be taken elsewhere if they start far up an exponential: scalars, and fields with no guess.
pub fn unfounded(system: &System) -> Vec<Guessed> {
    let (fields, roles) = (&system.model().fields, system.weak_form().roles());
    if !has_exponentials(&system.model().graph) {
        return Vec::new();
    }
    (0..roles.len())
        .filter(|&unknown| {
            !roles[unknown].added && fields.get(unknown).is_none_or(|field| field.initial.is_none())
        })
        .map(|unknown| Guessed { unknown, may_flatten: unknown < fields.len() })
        .collect()
}

/// The fields whose diffusivity is zero or infinite at the guess, as that of a power-law fluid is on a uniform
/// field; unless the guess is the solution. Newton's method can make nothing of such a Jacobian.
pub fn singular_fields(state: &mut RunState, newton: &mut NewtonSystem, norm: &mut ErrorNorm) -> Vec<usize> {
    let (form, instant) = (newton.form(), Stages::instant(0.0));
    let mut fields: Vec<usize> = (0..form.fields()).filter(|&k| form.roles()[k].may_degenerate).collect();
    if fields.is_empty() {
        return fields;
    }
    let at_guess = newton.assemble(state, &instant).fields().to_vec();
    let (at, damping) = ((0.0, state.space(), state.solution()), newton.jacobian().damping());
    if newton.operator().residual(at, &state.stabilization(), damping).entries().all(|entry| entry == 0.0) {
        return Vec::new();
    }
    norm.weigh(state, &instant, Horizon::NONE);
    let beside = newton.assemble(state, &perturbation(form, state, norm)).fields();
    fields.retain(|&field| {
        let (a, b) = (at_guess[field].diffusivity, beside[field].diffusivity);
        a.max(b) > SINGULAR * a.min(b)
    });
    newton.assemble(state, &instant);
    fields
}

/// The fields that are uniform for want of a guess, if there is a scalar to find. It may have no effect on its
/// condition there, as a pressure gradient has none on the flow of a fluid that is solid at rest.
pub fn flat_fields(system: &System, state: &RunState) -> Vec<usize> {
    let (fields, roles) = (&system.model().fields, system.weak_form().roles());
    let has_scalar = roles[fields.len()..].iter().any(|role| !role.added);
    let is_flat =
        |&k: &usize| !roles[k].added && fields[k].initial.is_none() && state.scales()[k].is_uniform();
    (0..fields.len()).filter(|_| has_scalar).filter(is_flat).collect()
}

/// Adds to each of these fields a parabola that vanishes at the ends.
pub fn add_parabolas(form: &WeakForm, fields: &[usize], state: &mut RunState, norm: &mut ErrorNorm) {
    if fields.is_empty() {
        return;
    }
    for &field in fields {
        let height = Some(norm.ranges()[field].magnitude()).filter(|&size| size > 0.0).unwrap_or(1.0);
        let (space, solution) = state.solution_mut();
        for element in 0..space.mesh().elements() {
            let [a, b] = [element, element + 1].map(|node| space.mesh().fraction(node));
            let modes = [4.0 * a * (1.0 - a), 4.0 * b * (1.0 - b), -(b - a) * (b - a) / 1.5];
            for (mode, value) in modes.into_iter().enumerate() {
                solution.set(element, field, mode, solution.get(element, field, mode) + height * value);
            }
        }
        solution.pad();
        for (index, side, _) in form.end_slopes().filter(|&(.., own)| own == field) {
            solution.boundary_mut()[index] -= side.outward() * 4.0 * height / space.mesh().extent();
        }
    }
    state.leave_initial_data();
    norm.reset_scales(state);
}

/// A ripple on the solution, whose slope is about what the tolerance allows.
pub fn perturbation(form: &WeakForm, state: &RunState, norm: &ErrorNorm) -> Stages {
    let (shape, mesh, mut stages) = (state.space().shape(), state.mesh(), Stages::at_rest(0.0));
    let (slope, change) = (|field| norm.allowed(field) / mesh.extent(), &mut stages.changes_mut()[0]);
    change.reset(shape);
    for block in 0..shape.blocks() {
        for field in 0..shape.fields {
            let height = std::array::from_fn(|lane| slope(field) * mesh.length(shape.element(block, lane)));
            // Of an even bubble alone, the slope would vanish at the middle point.
            change.on_mut(block, field)[2..shape.modes.min(4)].fill(Lanes(height));
        }
    }
    form.end_slopes().for_each(|(index, _, field)| change.boundary_mut()[index] = slope(field));
    stages
}
