//! What the methods of lines share: a semi-discrete system under BDF, stopped now and then for a check.

use super::calendar::{Calendar, horizon, span, window};
use super::{Failure, Goal, Interrupt};
use crate::diagnostic::Diagnostic;
use crate::numerics::bdf::{Accuracy, Bdf, Dae, Stall, Tolerance};
use crate::system::System;

/// Without `check_every`, there are this many checks in a run.
const CHECKS: f64 = 100.0;
/// Without `time_tol`, the local error of a step as a part of each field's size.
const TIME_TOLERANCE: f64 = 1e-6;
/// A run that tries more steps has gone astray: the hardest published one takes a tenth of it.
const MAX_TRIALS: usize = 1_000_000;

/// A discretisation in space.
pub trait Lines: Dae {
    /// Where an unknown belongs, for messages.
    fn place(&self, unknown: usize) -> f64;
}

/// The clock of one run.
#[derive(Clone, Debug)]
pub struct Clock<'a> {
    system: &'a System,
    checks: Calendar,
    tolerance: Tolerance,
    trials: usize,
    interrupt: Interrupt<'a>,
}

impl<'a> Clock<'a> {
    pub fn new(
        system: &'a System,
        check_every: Option<f64>,
        time_tol: Option<f64>,
        interrupt: Interrupt<'a>,
    ) -> Result<Self, Diagnostic> {
        let [start, end] = span(system);
        let checks =
            Calendar::of_option("check_every", [start, end], check_every.unwrap_or((end - start) / CHECKS))?;
        let tolerance = time_tol.map_or(Tolerance::Relative(TIME_TOLERANCE), Tolerance::Absolute);
        Ok(Self { system, checks, tolerance, trials: 0, interrupt })
    }

    pub fn start(&self) -> f64 {
        span(self.system)[0]
    }

    /// That of a run that has seen no values yet. A field that stands for a curvature is left out: it follows
    /// the rates, which jump with every change of step.
    pub fn first_accuracy(&self) -> Accuracy {
        let fields = self.system.model().fields.iter();
        Accuracy::new(
            fields.map(
                |field| if field.is_added() { Tolerance::Absolute(f64::INFINITY) } else { self.tolerance },
            ),
        )
    }

    /// The first multiple of the interval after `time`, or the limit if that comes first.
    pub fn next_check(&self, time: f64, limit: f64) -> f64 {
        self.checks.next(time, Goal { limit, output: limit })
    }

    pub fn cold_start(
        &self,
        lines: &mut impl Lines,
        time: f64,
        y: Vec<f64>,
        accuracy: Accuracy,
    ) -> Result<Bdf, Failure> {
        Bdf::start(lines, time, y, window(self.system, time), accuracy)
            .map_err(|stall| failure(lines, time, stall))
    }

    /// Whether the last failure came from the caller, so that no other try can help.
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.poll(self.start(), 0).is_err()
    }

    /// One step towards `limit`. Returns how many trials were rejected.
    pub fn step(&mut self, bdf: &mut Bdf, lines: &mut impl Lines, limit: f64) -> Result<usize, Failure> {
        let time = bdf.time();
        self.interrupt.poll(time, bdf.values().len())?;
        if self.trials >= MAX_TRIALS {
            let advice = "loosen `time_tol`, lengthen `check_every`, or use `auto`";
            let cause = format!("the run has taken {MAX_TRIALS} time steps");
            return Err(Failure::new(time, None, cause, advice));
        }
        let limit = limit.min(horizon(self.system, time));
        let rejected = bdf.step(lines, limit).map_err(|stall| failure(lines, time, stall))?;
        self.trials += 1 + rejected;
        Ok(rejected)
    }
}

fn failure(lines: &impl Lines, time: f64, stall: Stall) -> Failure {
    let (unknown, cause) = match stall {
        Stall::Newton(breakdown) => (breakdown.index(), breakdown.cause()),
        Stall::TooFast(unknown) => (unknown, "the time step shrank to nothing"),
    };
    Failure::bare(time, Some(lines.place(unknown)), cause)
}
