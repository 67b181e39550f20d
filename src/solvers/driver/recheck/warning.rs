//! The words for results that could not be held to the tolerance.

use super::FAR;
use super::comparison::Comparison;
use crate::diagnostic::{brief, counted, rounded};
use crate::solution::{Column, Solution, Status};
use crate::solvers::Magnification;
use crate::solvers::auto::LEAST_TOL;

/// The results that a warning names besides the worst.
const MOST_NAMED: usize = 3;

/// Why there was no further pass.
#[derive(Clone, Copy, PartialEq)]
pub enum Obstacle {
    /// The user wants a single pass, or the first did not end well.
    NotAsked,
    Interrupted,
    Work,
    Failed,
    NoHelp,
    /// The passes agree, but share an error.
    Rounding,
}

/// The tolerances are the one asked for, and that of the pass which gave the solution.
pub fn of(
    solution: &Solution,
    comparison: Option<&Comparison>,
    magnified: Magnification,
    [tol, used]: [f64; 2],
    obstacle: Obstacle,
) -> Option<String> {
    let off = comparison.and_then(|comparison| what_is_off(solution, comparison, tol));
    let is_magnified = magnified.error() > FAR * used;
    let doubt = match off {
        Some(off) if is_magnified => format!("{off}; this problem magnifies small errors"),
        Some(off) => off,
        None if magnified.is_lasting()
            || obstacle == Obstacle::Rounding
            || comparison.is_none() && is_magnified =>
        {
            carried(solution, magnified, tol)
        }
        None if comparison.is_none() && obstacle != Obstacle::NotAsked => {
            "the result is not checked".to_owned()
        }
        None => return None,
    };
    // The failure has its own advice.
    if solution.status() == Status::Failed {
        return Some(doubt);
    }
    let (used, needed) = (rounded(used, 2), used * tol / magnified.error());
    let remedy = match obstacle {
        _ if needed < LEAST_TOL && solution.is_steady() => {
            "the equations hardly determine the solution".to_owned()
        }
        Obstacle::Rounding => "it grows from the rounding of the initial data, so no tol can help".to_owned(),
        _ if needed < LEAST_TOL => "no tol can hold it that long, so shorten the time span".to_owned(),
        Obstacle::NotAsked => format!("try tol = 1e{}", needed.log10().floor()),
        Obstacle::Interrupted => "the run was interrupted while it solved again".to_owned(),
        Obstacle::Work => format!("it was solved at tol = {used}, and a tighter one would take much longer"),
        Obstacle::Failed => format!("it was solved at tol = {used}, and fails at a tighter one"),
        Obstacle::NoHelp => format!("it was solved at tol = {used}, and a tighter one does not help"),
    };
    Some(format!("{doubt}; {remedy}"))
}

fn what_is_off(solution: &Solution, comparison: &Comparison, tol: f64) -> Option<String> {
    let (mut off, names) = (comparison.off().collect::<Vec<_>>(), Column::compared(&solution.system));
    off.sort_by(|a, b| b.1.excess().total_cmp(&a.1.excess()));
    let name = |column: Option<usize>| {
        column.map_or("the time of the event".to_owned(), |k| format!("`{}`", names[k].name))
    };
    let (&(column, worst), others) = off.split_first()?;
    let size = match worst.largest_gap() {
        gap if gap.is_finite() => format!("may be off by {}", rounded(gap, 2)),
        _ => "has a value at one tolerance and none at another".to_owned(),
    };
    let since = match worst.first_off().filter(|_| column.is_some() && !solution.is_steady()) {
        Some(first) => format!(", first at t = {}", brief(solution.times()[first])),
        None => String::new(),
    };
    let mut also: Vec<String> = others.iter().take(MOST_NAMED).map(|&(column, _)| name(column)).collect();
    also.extend((others.len() > MOST_NAMED).then(|| counted(others.len() - MOST_NAMED, "more result")));
    let also = if also.is_empty() { String::new() } else { format!(" (also off: {})", also.join(", ")) };
    Some(format!("{} {size}, more than tol = {} allows{since}{also}", name(column), brief(tol)))
}

/// What the method's own estimate says.
fn carried(solution: &Solution, magnified: Magnification, tol: f64) -> String {
    let when =
        if solution.is_steady() { String::new() } else { format!("by t = {} ", brief(magnified.time())) };
    let size = match magnified.error() {
        error @ ..1.0 => format!("about {error:.0e} of the solution's size"),
        _ => "as large as the solution".to_owned(),
    };
    format!(
        "this problem magnifies small errors: {when}the error may be {size}, well past tol = {}",
        brief(tol)
    )
}
