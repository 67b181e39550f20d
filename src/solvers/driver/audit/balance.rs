//! An equation that leaves a constant free has a solution only if its sources balance. The reduction gave it a
//! uniform source, which takes up any imbalance.

use super::record::Record;
use super::site::evaluate;
use super::{Suspect, Suspects};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Equation, Origin, SAMPLES, partials};
use crate::solution::Snapshot;
use crate::symbolic::{Graph, Tape, Var};
use crate::system::System;

/// An imbalance moves the solution in proportion, so it counts from this many times the tolerance.
const NOTICEABLE: f64 = 10.0;

struct Balance {
    tol: f64,
    multiplier: Var,
    /// The flux and the source.
    terms: Tape,
    /// The fields' values and slopes in them, each with its order.
    held: Vec<(Var, u8)>,
    span: Span,
}

pub fn suspect(system: &System, graph: &Graph, tol: f64, suspects: &mut Suspects) {
    for (index, global) in system.model().globals.iter().enumerate() {
        let Origin::Multiplier(equation) = global.origin else { continue };
        let Equation { flux, source, span, .. } = system.model().equations[equation];
        let held = partials(graph, &[flux, source]).into_iter().filter(|partial| partial.dt == 0);
        suspects.push(Box::new(Balance {
            tol,
            multiplier: Var::global(index),
            terms: Tape::new(graph, &[flux, source]),
            held: held.map(|partial| (partial.var(), partial.dx)).collect(),
            span,
        }));
    }
}

impl Balance {
    /// What the multiplier adds to the equation at one place, and the size of the other terms there.
    fn sizes(&self, record: &Record, snapshot: &Snapshot, fraction: f64) -> [f64; 2] {
        let (site, [left, right]) = (record.site(snapshot, fraction), record.system().binding.ends);
        let terms = |varied: Var, change: f64| -> [f64; 2] {
            evaluate(&self.terms, |var| site.value(var) + if var == varied { change } else { 0.0 })
        };
        let size = |[flux, source]: [f64; 2]| flux.abs() / (right - left) + source.abs();
        let [flux, source] = terms(self.multiplier, 0.0);
        let effect = |var, change| {
            let changed = terms(var, change);
            size([changed[0] - flux, changed[1] - source])
        };
        let of_field = |&(var, dx): &(Var, u8)| {
            let step = record.precision() * record.size(snapshot, var) / (right - left).powi(dx.into());
            effect(var, step) / record.precision()
        };
        let others = size([flux, source]) + self.held.iter().map(of_field).sum::<f64>();
        [effect(self.multiplier, -site.value(self.multiplier)), others]
    }
}

impl Suspect for Balance {
    fn judge(&self, record: &Record) -> Option<Diagnostic> {
        let snapshot = record.solved().find(|snapshot| {
            let all = SAMPLES.map(|fraction| self.sizes(record, snapshot, fraction));
            let [added, others] = [0, 1].map(|k| all[1..all.len() - 1].iter().map(|own| own[k]).sum::<f64>());
            added > record.precision().min(NOTICEABLE * self.tol) * others
        })?;
        let message = format!(
            "this equation has no solution{}, as its sources and the fluxes at its ends do not balance; the results \
             are for a uniform source added to it",
            record.when(snapshot)
        );
        let help = "check the conditions, or subtract the mean of the source with `integral`";
        Some(Diagnostic::at(self.span, message).with_help(help))
    }
}
