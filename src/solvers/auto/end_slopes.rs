//! A small slope at an end, such as a leak's, is lost in the errors of the values. But the condition there knows it.

use super::error::tail;
use crate::discretization::Mesh;
use crate::model::RelationKind;
use crate::solution::Piecewise;
use crate::symbolic::{Holds, Side, Tape, Var};
use crate::system::System;

/// The rounding in a coefficient, as a fraction of the values.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The fields, where each whose derivatives are reported has the slopes that its conditions give. The last coefficient
/// takes up the difference, if that is within its own error.
pub fn imposed(
    system: &System,
    (time, mesh): (f64, &Mesh),
    globals: &[f64],
    mut fields: Piecewise,
) -> Piecewise {
    let (model, orders) = (system.model(), &system.binding.reported_order);
    for relation in model.relations.iter().filter(|_| orders.iter().any(|&order| order > 0)) {
        let RelationKind::Condition(side) = relation.kind else { continue };
        let mut slopes = model.graph.variables(&[relation.residual], Holds::END);
        slopes.retain(|var| !matches!(var, Var::End { dx: 0, .. }));
        let [Var::End { index, dx: 1, dt: 0, .. }] = slopes[..] else { continue };
        let field = usize::from(index);
        if orders.get(field).is_none_or(|&order| order == 0) {
            continue;
        }
        let tape = Tape::new(&model.graph, &[relation.residual]);
        let element = |side: Side| side as usize * (mesh.elements() - 1);
        let value = |side: Side, field: usize| fields.on(element(side), field)[side as usize];
        let residual = |slope: f64| {
            tape.values(|var| match var {
                Var::Param(k) => system.binding.params[k as usize],
                Var::T => time,
                Var::Global { index, dt: 0 } => globals[usize::from(index)],
                Var::End { side, index, dx: 0, dt: 0 } => value(side, index.into()),
                _ if var == slopes[0] => slope,
                _ => f64::NAN,
            })[0]
        };
        // A secant through zero and a steep slope keeps the digits of a small root.
        let (half, size) = (0.5 * mesh.length(element(side)), value(side, field).abs());
        let (steep, level) = (size / half, residual(0.0));
        let slope = steep * level / (level - residual(steep));
        let change = fields.change_for_slope(element(side), field, side.outward(), half * slope);
        let modes = fields.on_mut(element(side), field);
        if change.abs() < tail(modes) + ROUNDING * size {
            modes[modes.len() - 1] += change;
        }
    }
    fields
}
