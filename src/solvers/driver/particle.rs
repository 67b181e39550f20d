//! Finds the grid of a particle: one on which the last of Legendre's coefficients are within the tolerance.

use std::cell::Cell;

use super::cutoff::Outcome;
use super::pass::Pass;
use crate::diagnostic::{Diagnostic, brief, rounded};
use crate::model::{Grid, MOST_DEGREE, Refinement};
use crate::solution::{Solution, Status, Tail};
use crate::system::System;

/// The most solves, and the most of them that may fail.
const MOST_SOLVES: [usize; 2] = [10, 3];
/// Two passes differ by this much in their degrees.
const STRIDE: usize = 2;
/// An estimate of this many times the tolerance meets it. One of less than the second is left to the recheck.
const SMALL_FACTOR: f64 = 3.0;
const WORTH_A_SOLVE: f64 = 2.0;
/// What is not resolved disturbs its neighbours, by up to this fraction of its own error.
const POLLUTION: f64 = 0.03;
/// The coefficients are taken to fall by a factor in this range from each to the next.
const DECAY: [f64; 2] = [0.1, 0.95];
/// A layer that would take this degree is far thinner than its element.
const FAR_OFF: usize = 3 * MOST_DEGREE;

/// Below this degree they have hardly begun to fall, and are taken to go on by at most this factor.
const EARLY_DECAY: (usize, f64) = (8, 0.6);
/// A layer that would then take no more than this degree needs just one split.
const NEAR: usize = MOST_DEGREE + 5;
/// A layer is at an end if the higher coefficients add up there to this share of their magnitudes.
const ONE_SIDED: f64 = 0.8;
/// A solve is given up if one of this many outputs, within this share of the span, shows that its grid will not do.
const EARLY: (usize, f64) = (4, 0.1);
const MOST_SCOUTS: usize = 4;

/// Watches the first outputs of a solve. A sudden start makes its thinnest layers there.
pub struct Scout {
    tol: f64,
    seen: Cell<usize>,
    has_stopped: Cell<bool>,
}

impl Scout {
    /// Whether to start again on a finer grid.
    pub fn stops(&self, solution: &Solution) -> bool {
        let ([start, end], outputs) = (solution.system.span(), solution.snapshots.len());
        let is_early = outputs <= EARLY.0 && solution.t_end - start < EARLY.1 * (end - start);
        self.has_stopped
            .set(self.seen.replace(outputs) < outputs && is_early && is_too_coarse(solution, self.tol));
        self.has_stopped.get()
    }
}

/// The same problem as a system, on another grid.
pub type Regrid<'a> = &'a dyn Fn(&System, Grid) -> Result<System, Diagnostic>;

/// Solves on finer grids until one will do.
pub fn search(
    system: &System,
    tol: f64,
    regrid: Regrid,
    mut solve: impl FnMut(&System, Option<&Scout>) -> Result<Outcome<Pass>, Diagnostic>,
) -> Result<Outcome<Pass>, Diagnostic> {
    let degree = 2 + (-tol.log10()).round().max(2.0) as usize;
    let first =
        Grid::new(system.model().inner_cuts(&system.binding.params), degree.min(MOST_DEGREE - STRIDE));
    let (mut outcome, mut failures) =
        (scouted(&regrid(system, first)?, tol, |grid| regrid(system, grid), &mut solve)?, 0);
    for _ in 1..MOST_SOLVES[0] {
        let solution = outcome.attempt.solution();
        failures += usize::from(solution.status == Status::Failed);
        let is_over = solution.status == Status::Interrupted || failures == MOST_SOLVES[1];
        let next = better(solution, tol).filter(|_| !is_over);
        let Some(Ok(next)) = next.map(|grid| regrid(system, grid).and_then(|finer| solve(&finer, None)))
        else {
            break;
        };
        if solution.status.is_success() && next.attempt.solution().status == Status::Failed {
            break;
        }
        outcome = next;
    }
    Ok(outcome)
}

/// A whole solve, on the first grid from that of `coarse` on which resolves the early outputs.
fn scouted(
    coarse: &System,
    tol: f64,
    regrid: impl Fn(Grid) -> Result<System, Diagnostic>,
    mut solve: impl FnMut(&System, Option<&Scout>) -> Result<Outcome<Pass>, Diagnostic>,
) -> Result<Outcome<Pass>, Diagnostic> {
    let mut finer = None;
    for scouts in 1.. {
        let scout = Scout { tol, seen: Cell::new(0), has_stopped: Cell::new(false) };
        let outcome = solve(finer.as_ref().unwrap_or(coarse), (scouts <= MOST_SCOUTS).then_some(&scout));
        match outcome {
            Ok(outcome) if scout.has_stopped.get() => {
                let next = better(outcome.attempt.solution(), tol).and_then(|grid| regrid(grid).ok());
                let Some(next) = next else { return solve(finer.as_ref().unwrap_or(coarse), None) };
                finer = Some(next);
            }
            Ok(outcome) if outcome.attempt.solution().status != Status::Failed => return Ok(outcome),
            _ if finer.is_none() => return outcome,
            _ => break,
        }
    }
    solve(coarse, None)
}

/// The next grid to try at the same tolerance, if another is needed and there is room for it.
fn better(solution: &Solution, tol: f64) -> Option<Grid> {
    is_too_coarse(solution, tol)
        .then(|| refined(solution, tol, 1.0, 0))?
        .filter(|grid| Some(grid) != solution.grid())
}

fn is_too_coarse(solution: &Solution, tol: f64) -> bool {
    solution.tails(tol).iter().any(|tail| tail.excess() > WORTH_A_SOLVE)
}

/// The grid for a pass whose tolerance is `factor` times `tol`, after one at `earlier` times. None if that is too large.
pub fn next_grid(solution: &Solution, tol: f64, [earlier, factor]: [f64; 2]) -> Option<Grid> {
    match factor > earlier {
        true => Some(solution.grid()?.refined(|_, degree| Refinement::Degree(degree.saturating_sub(STRIDE)))),
        false => refined(solution, tol, factor, STRIDE),
    }
}

/// For `factor` times the tolerance, with at least `more` degrees on each element. None if that is too large.
fn refined(solution: &Solution, tol: f64, factor: f64, more: usize) -> Option<Grid> {
    let (particle, tails) = (solution.system.model().particle.as_ref()?, solution.tails(tol));
    let worst = tails.iter().map(Tail::excess).fold(0.0, f64::max);
    let grid = particle.grid.refined(|element, degree| {
        let tail = &tails[element];
        let wanted = |slowest| degree + more.max(lacking_degrees(tail, factor, slowest));
        match wanted(if degree < EARLY_DECAY.0 { EARLY_DECAY.1 } else { DECAY[1] }) {
            wanted @ ..=MOST_DEGREE => Refinement::Degree(wanted),
            _ if more == 0 && tail.excess() < POLLUTION * worst => Refinement::Degree(degree),
            hoped => Refinement::Split(places_to_split(tail, hoped > NEAR && wanted(DECAY[1]) > FAR_OFF)),
        }
    });
    particle.has_room_for(&grid).then_some(grid)
}

fn lacking_degrees(tail: &Tail, factor: f64, slowest: f64) -> usize {
    let (&[.., a, b, c, d], excess @ 1.0..) = (&tail.coefficients[..], tail.excess() / factor) else {
        return 0;
    };
    let decay = (c.hypot(d) / a.hypot(b)).sqrt().clamp(DECAY[0], slowest);
    ((2.0 * excess).ln() / -decay.ln()).ceil().min(1e3) as usize
}

/// A layer at the right end gives coefficients of one sign, and one at the left end alternating ones.
fn places_to_split(tail: &Tail, is_thin: bool) -> &'static [f64] {
    // The very last are disturbed by those that the nodes cannot hold.
    let upper = || tail.coefficients.iter().enumerate().skip(tail.coefficients.len() / 2);
    let [left, right] =
        [-1_f64, 1.0].map(|end| upper().map(|(k, own)| end.powi(k as i32) * own).sum::<f64>().abs());
    let gross: f64 = upper().map(|own| own.1.abs()).sum();
    match (right > left, is_thin) {
        _ if left.max(right) < (ONE_SIDED * gross).max(2.0 * left.min(right)) => &[0.5],
        (true, false) => &[0.75],
        (true, true) => &[0.75, 0.95],
        (false, false) => &[0.25],
        (false, true) => &[0.05, 0.25],
    }
}

/// A warning, if the grid of a run is too coarse.
pub fn unresolved(solution: &Solution, tol: f64) -> Option<String> {
    let particle = solution.system.model().particle.as_ref().filter(|_| solution.status != Status::Failed)?;
    let worst = solution.tails(tol).into_iter().max_by(|a, b| a.excess().total_cmp(&b.excess()))?;
    let when = if solution.is_steady() { String::new() } else { format!(" at t = {}", brief(worst.time)) };
    (worst.excess() > SMALL_FACTOR).then(|| {
        format!(
            "`{}` is not resolved in `{}` by {} nodes: it may be off by {}{when}, more than tol = {} allows",
            worst.name,
            particle.coordinate,
            particle.grid.size(),
            rounded(worst.excess() * worst.allowed, 2),
            brief(tol)
        )
    })
}
