//! A step for each row of a long record is slow. So the problem is first solved with the records thinned, and again with
//! a ripple in place of what that left out. If the two agree, the solution does not feel the single rows.

use super::cutoff::Outcome;
use super::pass::Pass;
use super::recheck;
use super::recorder::Recorder;
use crate::diagnostic::Diagnostic;
use crate::solution::{Measured, Status};
use crate::solvers::{Class, Options};
use crate::system::System;
use crate::system::landmarks::Records;

const FINENESSES: [usize; 2] = [1, 4];
/// Thinning pays for its further passes if it leaves at most one row in this many.
const LEAST_GAIN: usize = 4;

/// A first pass on thinned records, if they serve, with the errors that they may bring. `first_pass` is also told whether to trace.
pub fn thinned(
    system: &System,
    options: &Options,
    trace: bool,
    first_pass: impl Fn(&System, bool) -> Result<Outcome<Pass>, Diagnostic>,
) -> Option<(Outcome<Pass>, Option<Measured>)> {
    let is_checked = matches!(options.method.class, Class::General) && options.word("recheck") == "on";
    if !is_checked || !system.model().graph.has_tables() || system.has_derivatives() {
        return None;
    }
    let frames = if trace { Recorder::frame_times(system.span()) } else { Vec::new() };
    let records = Records::find(system.model(), &system.binding, &system.landmarks, &frames)?;
    let rows = |system: &System| system.landmarks.time.breaks.len();
    for fineness in FINENESSES {
        let [plain, rippled] = records.thinned(fineness)?;
        let plain = system.with_model(plain).ok().filter(|plain| LEAST_GAIN * rows(plain) <= rows(system))?;
        let first = first_pass(&plain, trace).ok()?;
        match first.attempt.solution().status() {
            Status::Interrupted => return Some((first, None)),
            Status::Failed => return None,
            Status::Done | Status::Stopped => {}
        }
        let probe = first_pass(&system.with_model(rippled).ok()?, false).ok()?.attempt;
        match probe.solution().status() {
            Status::Interrupted => return Some((first, None)),
            Status::Failed => {}
            Status::Done | Status::Stopped => {
                if let errors @ Some(_) = recheck::agreement([&probe, &first.attempt], options) {
                    return Some((first, errors));
                }
            }
        }
    }
    None
}
