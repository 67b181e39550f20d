//! The solution at any time that a run covered.

use super::{Error, Problem};
use crate::diagnostic::{Diagnostic, brief};
use crate::solution::{Snapshot, Solution};
use crate::solvers::driver;

impl Problem {
    /// Its solution at these times. An interpolation between output times would smear a moving front, so for those
    /// that were not kept, `solve` is given the problem with them as its output times, and the latest of them.
    pub(crate) fn recall(
        &self,
        solution: &Solution,
        times: &[f64],
        solve: impl FnOnce(&Self, f64) -> Result<Solution, Error>,
    ) -> Result<Vec<Snapshot>, Error> {
        let times: Vec<f64> = times.iter().map(|&time| solution.covered(time)).collect::<Result<_, _>>()?;
        let last = solution.last_kept();
        let kept = |time: f64| solution.snapshot_at(time).or(last.filter(|last| last.time == time));
        let missing: Vec<f64> = times.iter().copied().filter(|&time| kept(time).is_none()).collect();
        let latest = missing.iter().copied().reduce(f64::max);
        let again = latest.map(|latest| solve(&self.at_times(solution, missing)?, latest));
        let again = again.transpose()?;
        if let Some(again) = &again
            && let Some(doubt) = self.options.tol().and_then(|tol| {
                driver::unresolved(again, tol).filter(|_| driver::unresolved(solution, tol).is_none())
            })
        {
            return Err(Diagnostic::new(doubt)
                .with_help("add that time to the output times, and run it again")
                .into());
        }
        let find = |&time: &f64| {
            kept(time).or_else(|| again.as_ref()?.snapshot_at(time)).cloned().ok_or_else(|| {
                let why = again.as_ref().and_then(Solution::message).unwrap_or("stopped before it");
                Error::new(format!("a second solve, for t = {}, {why}", brief(time)))
            })
        };
        times.iter().map(find).collect()
    }
}

impl Solution {
    fn last_kept(&self) -> Option<&Snapshot> {
        let ends = [self.trace.frames.last(), self.at_end.as_ref(), self.snapshots.last()];
        ends.into_iter().flatten().max_by(|a, b| a.time.total_cmp(&b.time))
    }

    /// The time within the run that this one stands for.
    pub(crate) fn covered(&self, time: f64) -> Result<f64, Diagnostic> {
        let [start, _] =
            self.system.binding.span.ok_or_else(|| Diagnostic::new("a steady problem has no time"))?;
        let end = self.last_kept().filter(|_| !self.status.is_success()).map_or(self.t_end, |last| last.time);
        // The time of an event may be typed as it was shown.
        if (start..=end).contains(&time) || time == brief(end).parse().unwrap_or(end) {
            return Ok(time.min(end));
        }
        let [time, start, end] = [time, start, end].map(brief);
        Err(Diagnostic::new(format!("t = {time} is outside the run, which went from {start} to {end}")))
    }
}
