//! Other schemes for a run whose first pass has failed.

use super::pass::{Pass, Runner};
use super::watcher::Watcher;
use crate::diagnostic::Diagnostic;
use crate::solution::Status;
use crate::solvers::Options;
use crate::solvers::auto::{self, Variant};

/// The first pass that does not fail, or else the last; and its options, which any later pass must keep.
pub fn apply(
    first: Pass,
    options: &Options,
    watcher: &Watcher,
    trace: bool,
) -> Result<(Pass, Options), Diagnostic> {
    let has_failed = |pass: &Pass| pass.solution().status() == Status::Failed;
    if !has_failed(&first) {
        return Ok((first, options.clone()));
    }
    let (system, mut last) = (&first.solution().system.clone(), (first, options.clone()));
    for options in auto::alternatives(system, options) {
        if has_failed(&last.0) {
            let started = auto::start(system, &options, Variant::AS_ASKED);
            last = (Runner::new(system, &options, watcher).run(started, trace, None)?, options.clone());
        }
    }
    Ok(last)
}
