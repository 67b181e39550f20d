//! Whether results that were stored are those of this sweep, whichever release or machine made them.
//!
//! `tol` bounds the error of the fields. That of a report may be far larger, as on a steep front, or be all there
//! is to it, as in a conserved difference. So it is measured, by solving at nearby tolerances.

use super::{INVALID, Sweep};
use crate::problem::Problem;
use crate::solution::Status;
use crate::study::Watch;

/// The tolerances of those solves, as multiples of the sweep's. One alone might give the same error by chance.
const NEARBY: [f64; 3] = [0.25, 2.0, 4.0];
/// Two sound results may differ by this many times the most that those solves do.
const SAFETY: f64 = 4.0;
/// What stands for `tol` in a method that has none, whose results only rounding may change.
const WITHOUT_TOL: f64 = 1e-7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    Exact,
    WithinTolerance,
    None,
}

impl Sweep {
    /// Judges the status and the rows of an earlier solve of a combination. None if this was interrupted.
    pub fn agreement(
        &self,
        index: usize,
        status: &str,
        rows: &[(f64, Vec<f64>)],
        watch: Watch,
    ) -> Option<Agreement> {
        let verdict = |agrees: bool, how: Agreement| Some(if agrees { how } else { Agreement::None });
        let solved = self
            .problem(self.changes_for(&self.params(index)))
            .and_then(|problem| Ok((problem.solve_with(|_| watch())?, problem)));
        let Ok((solution, problem)) = solved else { return verdict(status == INVALID, Agreement::Exact) };
        let has_status = status == solution.status().as_str();
        match solution.status() {
            Status::Interrupted => return None,
            // Where a solve fails, and its values there, are held to no tolerance.
            Status::Failed => return verdict(has_status, Agreement::Exact),
            Status::Done | Status::Stopped => {}
        }
        let (ours, theirs) = (numbers(&self.rows(&solution)), numbers(rows));
        if !has_status || ours.len() != theirs.len() {
            return Some(Agreement::None);
        }
        let gaps = gaps(&ours, &theirs);
        if gaps.iter().all(|&gap| gap == 0.0) {
            return Some(Agreement::Exact);
        }
        let errors = self.errors(&problem, &ours, watch);
        watch().continue_value()?;
        let tol = problem.options.tol().unwrap_or(WITHOUT_TOL);
        let field_size = solution.snapshots.iter().flat_map(|at| at.sizes()).fold(0.0, f64::max);
        let is_allowed = |((gap, ours), error): ((&f64, &f64), f64)| {
            // A result that is zero within its error has no size of its own.
            let size = if ours.abs() > SAFETY * error { ours.abs() } else { field_size };
            *gap <= 2.0 * tol * size + SAFETY * error
        };
        verdict(gaps.iter().zip(&ours).zip(errors).all(is_allowed), Agreement::WithinTolerance)
    }

    /// How far each of a solve's numbers moves at the [`NEARBY`] tolerances.
    fn errors(&self, problem: &Problem, ours: &[f64], watch: Watch) -> Vec<f64> {
        let options = &problem.options;
        let atol = options.spec("atol").and_then(|_| options.given("atol"));
        let tolerances = [("tol", options.tol()), ("atol", atol)];
        let solve = |factor: f64| {
            let mut changes = problem.changes.clone();
            changes.options.extend(tolerances.iter().filter_map(|&(name, tol)| Some((name, factor * tol?))));
            let solution = self.problem(changes).ok()?.solve_with(|_| watch()).ok()?;
            solution.status().is_success().then(|| numbers(&self.rows(&solution)))
        };
        let mut errors = vec![0.0_f64; ours.len()];
        for other in NEARBY.into_iter().filter_map(solve) {
            let moves = errors.iter_mut().zip(gaps(ours, &other)).filter(|(_, gap)| gap.is_finite());
            moves.for_each(|(error, gap)| *error = error.max(gap));
        }
        errors
    }
}

/// Each row's time and results. One that is not finite is missing, as it is in a file.
fn numbers(rows: &[(f64, Vec<f64>)]) -> Vec<f64> {
    let all = rows.iter().flat_map(|(time, results)| [time].into_iter().chain(results));
    all.map(|&value| if value.is_finite() { value } else { f64::NAN }).collect()
}

/// NaN where only one of the two is missing.
fn gaps(ours: &[f64], theirs: &[f64]) -> Vec<f64> {
    let gap = |(a, b): (&f64, &f64)| if a.is_nan() && b.is_nan() { 0.0 } else { (a - b).abs() };
    ours.iter().zip(theirs).map(gap).collect()
}
