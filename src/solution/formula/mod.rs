//! Any expression, evaluated on snapshots. A missing value is NaN.

use super::Snapshot;
use crate::numerics::basis;
use crate::symbolic::{Expr, Graph, Tape, Var};
use crate::system::System;

#[derive(Debug)]
pub struct Formula<'a> {
    system: &'a System,
    tape: Tape,
}

impl<'a> Formula<'a> {
    /// `expr` is in the system's own graph, and may hold what a report may. The snapshots may come from
    /// any system with the same fields and globals.
    pub fn new(system: &'a System, expr: Expr) -> Self {
        Self { system, tape: Tape::new(&system.model().graph, &[expr]) }
    }

    /// A field, a scalar unknown, or a derivative of one.
    pub fn unknown(system: &'a System, var: Var) -> Self {
        let mut graph = Graph::default();
        let expr = graph.var(var);
        Self { system, tape: Tape::new(&graph, &[expr]) }
    }

    /// The values at these places, in any order.
    pub fn sample(&self, snapshot: &Snapshot, places: &[f64]) -> Vec<f64> {
        let mesh = &snapshot.mesh;
        let at = |&x: &f64| {
            let element = mesh[1..mesh.len() - 1].partition_point(|&node| node <= x);
            let half = 0.5 * (mesh[element + 1] - mesh[element]);
            self.tape.values(|var| match var {
                Var::Param(k) => self.system.binding.params[k as usize],
                Var::X => x,
                Var::T => snapshot.time,
                Var::Field { index, dx, dt: 0 } => {
                    let s = (x - mesh[element]) / half - 1.0;
                    basis::evaluate(snapshot.fields.on(element, index.into()), dx.into(), s)
                        / half.powi(dx.into())
                }
                Var::Global { index, dt: 0 } => snapshot.globals[usize::from(index)],
                _ => f64::NAN,
            })[0]
        };
        places.iter().map(at).collect()
    }

    /// The value of an expression that does not vary in space.
    pub fn scalar(&self, snapshot: &Snapshot) -> f64 {
        self.sample(snapshot, &snapshot.mesh[..1])[0]
    }

    pub fn series(&self, snapshots: &[Snapshot]) -> Vec<f64> {
        snapshots.iter().map(|snapshot| self.scalar(snapshot)).collect()
    }

    /// Increasing places, the nodes among them, between which straight lines show every layer.
    pub fn outline(&self, snapshot: &Snapshot) -> Vec<f64> {
        let inside = |ends: &[f64]| [0.0, 0.25, 0.5, 0.75].map(|s| ends[0] + s * (ends[1] - ends[0]));
        snapshot.mesh.windows(2).flat_map(inside).chain(snapshot.mesh.last().copied()).collect()
    }
}
