//! Scalars that only actions change.

use super::{BoundarySystem, Coupling, Dof, Unknown};
use crate::model::{Event, Model};
use crate::symbolic::Var;

/// Takes their columns out of the Jacobian, but for each one's own row. No update has a part in them, and rounding in
/// the elimination must not give it one, since tests such as `mode == 1` need their values to the last bit.
pub fn drop_columns(model: &Model, couplings: &mut Vec<Coupling>, boundary: &mut BoundarySystem) {
    let held = Event::held(&model.events);
    let is_held = |index: usize| held.contains(&Var::global(index));
    couplings.retain(|coupling| !matches!(coupling.column, Unknown::Global(index) if is_held(index)));
    let rows: Vec<Dof> = boundary.entries.iter().map(|entry| entry.row).collect();
    boundary.entries.retain(|entry| {
        let is_own =
            || entry.by_rate > entry.by_value && rows.iter().filter(|&&row| row == entry.row).count() == 1;
        !matches!(entry.column, Dof::Boundary(index) if is_held(index)) || is_own()
    });
}
