//! Whether what was solved is what was written.
//!
//! No tolerance reveals these faults, since the solver converges to the answer of some other problem. Each check
//! first picks out the statements that could be at fault, which in a plain problem are none, and then evaluates
//! those on snapshots of the run.

mod balance;
mod conditions;
mod initial_data;
mod jumps;
mod ranges;
mod record;
mod relations;
mod shocks;
mod singular_data;
mod site;
mod uniqueness;

use crate::diagnostic::Diagnostic;
use crate::solution::{Snapshot, Solution};
use crate::solvers::{Class, Options, Stepper};
use crate::system::System;
use record::Record;

/// One step in this many is kept at first, and then fewer, so that there are never more than `MOST_SAMPLES`.
const FIRST_STRIDE: usize = 2;
const MOST_SAMPLES: usize = 24;
/// A mismatch counts if it passes this many times `tol`, or the root of a loose `tol`; and this fraction of the values.
const CLEARLY: f64 = 100.0;
const LEAST_MISMATCH: f64 = 1e-3;
/// The same fraction for a published method, which promises no bound.
const MISMATCH_IF_PUBLISHED: f64 = 0.05;

/// A statement under suspicion.
trait Suspect {
    /// Whether its fault may come and go between the output times.
    fn needs_steps(&self) -> bool {
        false
    }

    fn judge(&self, record: &Record) -> Option<Diagnostic>;
}

type Suspects = Vec<Box<dyn Suspect>>;

pub struct Audit {
    suspects: Suspects,
    precision: f64,
    /// Snapshots of every `stride`th step, if any suspect needs them.
    samples: Option<Vec<Snapshot>>,
    stride: usize,
    steps: usize,
}

impl Audit {
    pub fn new(system: &System, options: &Options) -> Self {
        let (graph, mut suspects) = (&mut system.model().graph.clone(), Suspects::new());
        conditions::suspect_ignored(system, graph, &mut suspects);
        ranges::suspect(system, graph, &mut suspects);
        let mut precision = MISMATCH_IF_PUBLISHED;
        // The other methods are checked against `auto`, and take few of the problems that these concern.
        if let (Class::General, Some(tol)) = (options.method.class, options.tol()) {
            precision = (CLEARLY * tol).min(tol.sqrt()).max(LEAST_MISMATCH);
            balance::suspect(system, graph, tol, &mut suspects);
            conditions::suspect(system, graph, &mut suspects);
            initial_data::suspect(system, graph, &mut suspects);
            jumps::suspect(system, graph, &mut suspects);
            relations::suspect(system, graph, &mut suspects);
            shocks::suspect(system, graph, &mut suspects);
            singular_data::suspect(system, graph, tol, &mut suspects);
            uniqueness::suspect(system, &mut suspects);
        }
        let samples = suspects.iter().any(|suspect| suspect.needs_steps()).then(Vec::new);
        Self { suspects, precision, samples, stride: FIRST_STRIDE, steps: 0 }
    }

    /// Call at the start, and after each step. One that went back in time undoes what lies after it.
    pub fn observe(&mut self, stepper: &mut dyn Stepper, time: f64) {
        let Some(samples) = &mut self.samples else { return };
        while samples.pop_if(|sample| sample.time > time).is_some() {}
        if self.steps.is_multiple_of(self.stride) {
            samples.push(Snapshot { time, ..stepper.snapshot(time) });
        }
        self.steps += 1;
        if samples.len() > MOST_SAMPLES {
            super::recorder::thin(samples);
            self.stride *= 2;
        }
    }

    /// At most one for each statement, in the order of the text. `error` is the method's own relative estimate.
    pub fn findings(self, solution: &Solution, error: f64) -> Vec<Diagnostic> {
        let record =
            Record::new(solution, self.samples.as_deref().unwrap_or_default(), self.precision, error);
        let mut findings: Vec<_> = self.suspects.iter().filter_map(|each| each.judge(&record)).collect();
        findings.sort_by_key(|finding| finding.span);
        findings.dedup_by_key(|finding| finding.span);
        findings
    }
}
