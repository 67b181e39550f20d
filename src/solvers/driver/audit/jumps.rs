//! A field that does not diffuse and must jump with a coefficient, which continuous elements turn into a spike.

use super::record::Record;
use super::{Suspect, Suspects};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::Equation;
use crate::solution::Snapshot;
use crate::symbolic::{Expr, Graph, Holds, Var};
use crate::system::System;

/// The solver halves the elements at a jump until they are shorter than this fraction of the domain.
const THIN: f64 = 1e-3;

struct Field {
    index: usize,
    span: Span,
}

pub fn suspect(system: &System, graph: &Graph, suspects: &mut Suspects) {
    let model = system.model();
    if !system.landmarks.space.breaks.iter().any(|mark| mark.jumps) || model.fixed_ends().is_none() {
        return;
    }
    let fluxes: Vec<Expr> = model.equations.iter().map(|equation| equation.flux).collect();
    let in_fluxes = graph.variables(&fluxes, Holds::SLOPE);
    for (index, &Equation { flux, source, span, .. }) in model.equations.iter().enumerate() {
        // A wave may bring a jump of its own past the place.
        let is_carried = flux != Expr::ZERO && !graph.holds(flux, Holds::SLOPE)
            || graph.variables(&[source], Holds::SLOPE).iter().any(|slope| !in_fluxes.contains(slope));
        if !is_carried && !in_fluxes.contains(&Var::slope(index)) && !model.fields[index].is_added() {
            suspects.push(Box::new(Field { index, span }));
        }
    }
}

impl Field {
    /// Whether an element beside the node at `x` is far from resolving it, however thin.
    fn oscillates_at(&self, record: &Record, snapshot: &Snapshot, x: f64) -> bool {
        let (mesh, [left, right]) = (&snapshot.mesh, snapshot.ends());
        let (element, s) = snapshot.locate(x);
        let node = element + usize::from(s > 0.0);
        (node.saturating_sub(1)..(node + 1).min(mesh.len() - 1)).any(|element| {
            let last = snapshot.fields.on(element, self.index)[snapshot.fields.degree()];
            mesh[element + 1] - mesh[element] < THIN * (right - left)
                && last.abs() > record.precision() * record.spread(snapshot, Var::value(self.index))
        })
    }
}

impl Suspect for Field {
    fn judge(&self, record: &Record) -> Option<Diagnostic> {
        let mut places = record.system().landmarks.space.breaks.iter().filter(|mark| mark.jumps);
        let jump =
            places.find(|mark| record.solved().any(|each| self.oscillates_at(record, each, mark.at)))?;
        let message = format!(
            "this equation makes a field jump at {}, but fields are continuous, so it has a spike there",
            record.place(record.snapshots().last()?, self.index, jump.at)
        );
        let help = "give the field an equation on each side, with `for x in [a, b]`; or make what jumps a `let` or a \
                    `report`; or spread the jump with `tanh`";
        Some(Diagnostic::at(self.span, message).with_help(help))
    }
}
