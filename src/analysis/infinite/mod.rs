//! The analyses on an infinite domain. It is cut off where the steady state has settled, and then ever farther out,
//! until the answer no longer changes.

mod length;
mod rates;

pub use length::first_cutoff;
pub use rates::{is_at_infinity, rates_at_infinity, stability};

use nalgebra::ComplexField;

use super::steady::{Point, steady_state};
use super::{Branch, Control, End, FAR_OFF, Family, Path, Response, Stop, greatest};
use crate::diagnostic::brief;
use crate::solution::{Solution, Status};
use crate::solvers::DEFAULT_METHOD;
use crate::solvers::driver::cutoff::{self, Attempt, Subject};
use crate::system::System;

/// The factors on the cut-off: for a check, and after one has failed.
const WIDENING: [f64; 2] = [2.0, 8.0];
/// How often the domain is widened for a response, and for a branch.
const MOST_WIDENINGS: [usize; 2] = [16, 8];

/// An analysis of a problem that has been cut off, with its family.
type Analysis<'a, T> = &'a dyn Fn(&System, Family) -> Result<T, Stop>;

/// One search for the steady state.
struct Try {
    solution: Solution,
    outcome: Result<System, Stop>,
}

impl Attempt for Try {
    fn solution(&self) -> &Solution {
        &self.solution
    }

    fn solution_mut(&mut self) -> &mut Solution {
        &mut self.solution
    }
}

/// As the solution of a steady problem.
fn as_solution(system: &System, point: Option<&Point>) -> Solution {
    let mut solution = Solution::empty(system.clone(), DEFAULT_METHOD, String::new());
    solution.system.binding.span = None;
    match point {
        Some(Point { state, .. }) => {
            (solution.snapshots, solution.times) = (vec![state.snapshot(system, None)], vec![0.0]);
            solution.stats.max_elements = state.mesh().elements();
        }
        None => solution.status = Status::Failed,
    }
    solution
}

/// The problem, cut off where its steady state has settled; and the warnings if that never does.
fn cut_off(system: &System, control: Control) -> Result<(System, Vec<String>), Stop> {
    let first = first_cutoff(system, None);
    let found = cutoff::search(Subject::Fields, control.tol(), |factor, far, _| {
        let mut wider = system.widened(first * factor).map_err(Stop::Mistake)?;
        wider.binding.far = far.filter(|_| system.binding.span.is_none());
        match steady_state(&wider, 0.0, control) {
            Ok(steady) => Ok(Try { solution: as_solution(&wider, Some(&steady.point)), outcome: Ok(wider) }),
            Err(stop @ Stop::Failed(_)) => {
                Ok(Try { solution: as_solution(&wider, None), outcome: Err(stop) })
            }
            Err(stop) => Err(stop),
        }
    })?;
    Ok((found.attempt.outcome?, found.warnings))
}

/// Whether a steady state has room on its domain. One that has faded to rounding has.
pub fn fits(point: &Point, tol: f64) -> bool {
    let has_faded = || {
        let sizes = point.state.sizes();
        (0..point.state.shape().fields).all(|field| point.state.magnitude(field) <= 0.1 * sizes[field])
    };
    !point.system.model().is_infinite()
        || has_faded()
        || cutoff::has_settled(&as_solution(&point.system, Some(point)), tol)
}

/// With the cut-off this many times as far out, and in the same place for the whole family.
fn widened<T>(system: &System, factor: f64, family: Family, analysis: Analysis<T>) -> Result<T, Stop> {
    let cutoff = system.model().cutoff(&system.binding, factor);
    let member =
        |value: f64| family(value)?.cut_off_at(cutoff).map_err(|mistake| mistake.message().to_owned());
    analysis(&system.cut_off_at(cutoff).map_err(Stop::Mistake)?, &member)
}

/// The change from the cut-off before counts as an error of each amplitude.
pub fn response(
    system: &System,
    family: Family,
    analysis: Analysis<Response>,
    control: Control,
) -> Result<Response, Stop> {
    let (system, warnings) = cut_off(system, control)?;
    let (mut last, mut factor) = (widened(&system, 1.0, family, analysis)?, WIDENING[0]);
    let mut unsettled = last.rows.first().map(|row| row.frequency);
    for _ in 0..MOST_WIDENINGS[0] {
        let mut now = match widened(&system, factor, family, analysis) {
            Ok(now) if now.rows.len() >= last.rows.len() => now,
            Ok(Response { stop: Some(Stop::Interrupted), .. }) | Err(Stop::Interrupted) => {
                last.stop = Some(Stop::Interrupted);
                break;
            }
            _ => break,
        };
        unsettled = None;
        now.rows.truncate(last.rows.len());
        for (row, before) in now.rows.iter_mut().zip(&last.rows) {
            for (k, error) in row.errors.iter_mut().enumerate() {
                let (change, allowed) =
                    ((row.values[k] - before.values[k]).modulus(), control.tol() * row.values[k].modulus());
                match change > allowed.max(FAR_OFF * (*error + before.errors[k])) {
                    true => unsettled = Some(row.frequency),
                    false => *error = error.max(change),
                }
            }
        }
        last = Response { stop: now.stop.or(last.stop), ..now };
        if unsettled.is_none() {
            break;
        }
        factor *= WIDENING[1];
    }
    last.warnings.extend(warnings);
    last.warnings.extend(unsettled.map(|frequency| {
        format!(
            "at the frequency {} the wave does not die out towards infinity, so the response depends on where the domain is cut off",
            brief(frequency)
        )
    }));
    Ok(last)
}

/// The change from the cut-off before counts as an error of each special point.
pub fn branch(
    system: &System,
    family: Family,
    analysis: Analysis<Branch>,
    control: Control,
) -> Result<Branch, Stop> {
    let (system, warnings) = cut_off(system, control)?;
    let (mut last, mut factor, mut agrees) = (widened(&system, 1.0, family, analysis), 1.0, false);
    for _ in 0..MOST_WIDENINGS[1] {
        factor *= match &last {
            Ok(Branch { path: Path { end: End::Stopped(Stop::Interrupted), .. }, .. })
            | Err(Stop::Interrupted) => break,
            // A state that is uniform tells nothing of the length that the next one needs.
            Ok(Branch { path: Path { end: End::Spreads, rows, .. }, .. }) if rows.len() == 1 => {
                WIDENING[1].powi(2)
            }
            Ok(Branch { path: Path { end: End::Spreads, .. }, .. }) | Err(_) => WIDENING[0].powi(2),
            Ok(_) => WIDENING[0],
        };
        let is_done;
        last = match (widened(&system, factor, family, analysis), last) {
            (Ok(now), Ok(before)) if is_worse(&now, &before) => {
                last = Ok(before);
                break;
            }
            (Ok(mut now), before) => {
                agrees = before.as_ref().is_ok_and(|before| take_changes(&mut now, before, control.tol()));
                is_done = agrees && before.is_ok_and(|before| ends_alike(&now, &before));
                Ok(now)
            }
            (Err(Stop::Interrupted), _) => return Err(Stop::Interrupted),
            (Err(_), before) => {
                last = before;
                break;
            }
        };
        if is_done {
            break;
        }
    }
    let mut last = last?;
    last.warnings.extend(warnings);
    if !agrees && !matches!(last.path.end, End::Stopped(Stop::Interrupted)) {
        last.warnings.push(
            "the special points, or the count of growing modes, depend on where the domain is cut off: \
             a continuous spectrum may reach zero"
                .to_owned(),
        );
    }
    Ok(last)
}

/// Whether the wider domain lost the branch early.
fn is_worse(now: &Branch, before: &Branch) -> bool {
    matches!(now.path.end, End::Stopped(Stop::Failed(_))) && 2 * now.path.rows.len() < before.path.rows.len()
}

/// The range that its param covers.
fn span(Branch { path, .. }: &Branch) -> f64 {
    greatest(path.rows.iter().map(|row| (row.param - path.rows[0].param).abs()))
}

/// Whether a yet wider domain would hardly take the branch further.
fn ends_alike(now: &Branch, before: &Branch) -> bool {
    let mut ends = now.path.rows.last().into_iter().zip(before.path.rows.last());
    !matches!(now.path.end, End::Spreads) || ends.all(|(a, b)| (a.param - b.param).abs() < 1e-3 * span(now))
}

/// Returns whether the two agree.
fn take_changes(now: &mut Branch, before: &Branch, tol: f64) -> bool {
    let span = span(now);
    let counts = |branch: &Branch| branch.path.rows.first().map(|row| row.unstable);
    let (count, earlier) = (now.path.points.len(), before.path.points.len());
    let mut agrees = counts(now) == counts(before) && count == earlier;
    for (point, other) in now.path.points.iter_mut().zip(&before.path.points) {
        let allowed = (tol * point.param[0].abs().max(1e-3 * span)).max(point.param[1] + other.param[1]);
        agrees &= point.kind == other.kind && (point.param[0] - other.param[0]).abs() <= FAR_OFF * allowed;
        let numbers = [&mut point.param].into_iter().chain(&mut point.values).chain(&mut point.frequency);
        for (own, other) in
            numbers.zip([&other.param].into_iter().chain(&other.values).chain(&other.frequency))
        {
            own[1] = own[1].max((own[0] - other[0]).abs());
        }
    }
    agrees
}
