//! The conditions at an end, imposed through the state in a ghost cell.
//!
//! Each condition sets the field that it is most sensitive to. If some fields of a group are left free, the ghost is the
//! mirror image of the last cell about that state, so nothing passes a wall. The flux takes only the waves that enter.

use super::laws::bound;
use super::physics::{Physics, State};
use super::sweep::{Cells, Column, Number};
use super::term::Term;
use crate::model::{GlobalKind, Probe, RelationKind};
use crate::symbolic::{Holds, Node, Side, Tape, Var};
use crate::system::System;

const MOST_ITERATIONS: usize = 30;
/// Newton's method ends at an update of this fraction of a field.
const CONVERGED: f64 = 1e-9;

pub struct End {
    side: Side,
    /// For each condition, its derivative by each field and then its residual. The state sought is in the fields'
    /// variables, the last cells' are in those of the ends, and `X` is the cell's width.
    conditions: Tape,
    /// The bounds on each group's speeds, and then the margin.
    survey: Tape,
    groups: Vec<Vec<usize>>,
}

/// What the conditions make of the last cell.
pub struct Closure {
    /// The state that meets them.
    pub state: Vec<f64>,
    pub ghost: Vec<f64>,
    /// In the ghost, by group and side.
    pub speeds: Vec<f64>,
}

impl End {
    /// None if a condition holds what the cells do not give.
    pub fn new<'g>(system: &System, physics: &Physics<'g>, side: Side) -> Option<Self> {
        let (algebra, model, laws) = (physics.algebra(), system.model(), physics.laws());
        let values: Vec<Term> = (0..laws.len()).map(|field| algebra.var(Var::value(field))).collect();
        let state = State { values: &values, x: algebra.var(Var::X), t: Number::Time.term(algebra) };
        let last = |side, field: usize| algebra.var(Var::End { side, index: field as u16, dx: 0, dt: 0 });
        let (width, place) = (state.x * side.outward(), algebra.number(system.binding.ends[side as usize]));
        // A field with a slope of its own is drawn to its condition, by as much of that slope as closes the gap in a cell.
        let value = |field: usize| match (laws[field].slope, laws[field].definition) {
            (Some(slope), _) => last(side, field) + (values[slope] - last(side, slope) * 0.5) * width,
            (_, Some(formula)) => formula.with(|var| match var {
                Var::X => Some(place),
                Var::T => Some(state.t),
                _ => None,
            }),
            _ => values[field],
        };
        let slope = |field: usize| match laws[field].slope {
            Some(slope) => values[slope],
            None => (value(field) - last(side, field)) * 2.0 / width,
        };
        let is_here = |at| bound(algebra.term(at), algebra, system).expr() == place.expr();
        let meaning = |var| match var {
            Var::T => Some(state.t),
            Var::End { side: own, index, dx: 0, dt: 0 } if own != side => Some(last(own, index.into())),
            Var::End { index, dx: 0, dt: 0, .. } => Some(value(index.into())),
            Var::End { side: own, index, dx: 1, dt: 0 } if own == side => Some(slope(index.into())),
            Var::Global { index, dt: 0 } => match model.globals[usize::from(index)].kind {
                GlobalKind::Point { field, place: Probe::At(at), .. } if is_here(at) => Some(slope(field)),
                _ => None,
            },
            _ => None,
        };
        let mut conditions = Vec::new();
        for relation in model.relations.iter().filter(|own| own.kind == RelationKind::Condition(side)) {
            let written = bound(algebra.term(relation.residual), algebra, system);
            if written.variables(Holds::VARIABLE).into_iter().any(|var| meaning(var).is_none()) {
                return None;
            }
            let residual = written.with(meaning);
            let by = |field: usize| residual.by(Var::value(field)) * f64::from(laws[field].is_carried());
            conditions.extend((0..laws.len()).map(|field| physics.coefficient(by(field), state)));
            conditions.push(physics.guarded(residual));
        }
        let speeds = physics.groups().iter().flat_map(|group| physics.speeds(group, state));
        Some(Self {
            side,
            conditions: algebra.tape(&conditions),
            survey: algebra.tape(&speeds.chain([physics.margin(state)]).collect::<Vec<_>>()),
            groups: physics.groups().iter().map(|group| group.fields.clone()).collect(),
        })
    }

    pub fn side(&self) -> Side {
        self.side
    }

    /// Whether any condition may set this field.
    pub fn may_hold(&self, field: usize) -> bool {
        self.conditions.nodes().contains(&Node::Var(Var::value(field)))
    }

    /// `last` has the states in the last cell at each end, and `scales` a usual change in each field.
    pub fn close(&self, cells: &Cells, last: [&[f64]; 2], scales: &[f64]) -> Option<Closure> {
        let (own, [cell, _]) = (last[self.side as usize], cells.end(self.side));
        let evaluate = |tape: &Tape, state: &[f64], x: f64| -> Vec<f64> {
            let mut nodes = Vec::new();
            tape.run(&mut nodes, |var| match var {
                Var::Field { index, .. } => state[usize::from(index)],
                Var::End { side, index, .. } => last[side as usize][usize::from(index)],
                Var::X => x,
                _ => cells.number(var),
            });
            tape.roots().iter().map(|root| nodes[root.index()]).collect()
        };
        let (mut state, mut held) = (own.to_vec(), Vec::new());
        (0..MOST_ITERATIONS).find(|_| {
            let mut rows = evaluate(&self.conditions, &state, cells[Column::PerWidth][cell].recip());
            let mut is_met = true;
            for (field, excess) in eliminate(&mut rows, scales, &mut held) {
                state[field] -= excess;
                is_met &= excess.abs() <= CONVERGED * (state[field].abs() + scales[field]);
            }
            is_met
        })?;
        let mut mirrored = state.clone();
        for group in self.groups.iter().filter(|group| group.iter().any(|field| !held.contains(field))) {
            group.iter().for_each(|&field| mirrored[field] += state[field] - own[field]);
        }
        let survey = |ghost: &[f64]| evaluate(&self.survey, ghost, cells[Column::Centre][cell]);
        let speeds = survey(&mirrored);
        Some(if speeds[speeds.len() - 1] >= 0.0 {
            Closure { state, ghost: mirrored, speeds }
        } else {
            Closure { ghost: state.clone(), speeds: survey(&state), state }
        })
    }
}

/// Solves the linearized conditions by Gauss-Jordan elimination, each for one field. Those are `held`; if none are yet,
/// each condition takes the free field that changes it most.
fn eliminate(rows: &mut [f64], scales: &[f64], held: &mut Vec<usize>) -> Vec<(usize, f64)> {
    let (fields, mut pivots) = (scales.len(), Vec::<(usize, usize)>::new());
    let starts = (0..rows.len()).step_by(fields + 1);
    let effects = |rows: &[f64], row: usize| (0..fields).filter(|field| rows[row + field] != 0.0).count();
    // A condition on one field alone has no other choice.
    let mut order: Vec<usize> = starts.clone().collect();
    order.sort_by_key(|&row| effects(rows, row));
    for row in order {
        let is_free = |field: &usize| {
            rows[row + field] != 0.0
                && (held.is_empty() || held.contains(field))
                && pivots.iter().all(|own| own.0 != *field)
        };
        let effect = |&field: &usize| (rows[row + field] * scales[field]).abs();
        let Some(field) = (0..fields).filter(is_free).max_by(|a, b| effect(a).total_cmp(&effect(b))) else {
            continue;
        };
        for other in starts.clone().filter(|&other| other != row) {
            let factor = rows[other + field] / rows[row + field];
            (0..=fields).for_each(|k| rows[other + k] -= factor * rows[row + k]);
        }
        pivots.push((field, row));
    }
    *held = pivots.iter().map(|own| own.0).collect();
    pivots.into_iter().map(|(field, row)| (field, rows[row + fields] / rows[row + field])).collect()
}
