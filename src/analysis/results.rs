//! The numbers that stand for a state in a table, and what is doubtful about linearizing its equations.

use super::state::State;
use crate::model::jumping_parts;
use crate::solution::Column;
use crate::symbolic::Holds;
use crate::system::System;

/// The scalar unknowns and reports; or, if there are none, the fields, which count by their maxima.
pub fn columns(system: &System) -> Vec<Column<'_>> {
    let (fields, scalars): (Vec<_>, Vec<_>) =
        Column::all(system).into_iter().partition(|column| column.is_field);
    if scalars.is_empty() { fields } else { scalars }
}

pub fn names(system: &System) -> Vec<String> {
    let name = |column: &Column| match column.is_field {
        true => format!("maximum({})", column.name),
        false => column.name.to_owned(),
    };
    columns(system).iter().map(name).collect()
}

pub fn values(system: &System, state: &State) -> Vec<f64> {
    let snapshot = state.snapshot(system, None);
    let value = |column: &Column| match column.is_field {
        true => column.formula.on(&snapshot).range().map_or(f64::NAN, |[_, high]| high),
        false => column.formula.scalar(&snapshot),
    };
    columns(system).iter().map(value).collect()
}

/// A term that jumps with a field has a derivative only at one place, which no quadrature sees.
pub fn warn_of_jumps(system: &System) -> Option<String> {
    let model = system.model();
    let mut terms =
        model.equations.iter().flat_map(|equation| [equation.storage, equation.flux, equation.source]);
    terms.any(|term| !jumping_parts(&model.graph, term, Holds::FIELD).is_empty()).then(|| {
        "a term jumps with a field, and the shift of that jump under a small disturbance is left out; \
         if the steady state reaches the jump, spread it with `tanh`"
            .to_owned()
    })
}
