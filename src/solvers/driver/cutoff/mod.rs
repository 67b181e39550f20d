//! Finds where to cut an infinite domain off: so far out that nothing in the outer half varies by more than the
//! tolerance, and no integral gains more there.

mod tails;

use std::cell::{Cell, RefCell};

use crate::diagnostic::brief;
use crate::model::{FarField, Report};
use crate::solution::{Formula, Snapshot, Solution, Status};
use crate::symbolic::{Expr, Holds, Var};
use crate::system::System;
use tails::{Curve, FALLING, Finding, Layout, Tails, own_fields};

const MOST_SOLVES: usize = 14;
/// A tail of this many times the tolerance meets it.
const SMALL_FACTOR: f64 = 3.0;
/// The least and the greatest factor on a cut-off that is too near.
const WIDENING: [f64; 2] = [4.0, 1000.0];
/// A solution that is uniform tells nothing of its length. It is sought this often, this many times farther out.
const UNIFORM: (usize, f64) = (3, 1e4);
/// The factors on the first cut-off to try, while a steady problem finds no solution.
const AFTER_FAILURES: [f64; 3] = [10.0, 0.1, 1e-4];
/// A cut-off that is needlessly far is put at this many times the solution's reach.
const CLEARANCE: f64 = 5.0;
/// The core must take this share of the way, unless the solver knew of it: in time, at rest, and if a field grows.
const LEAST_CORES: [f64; 3] = [1e-3, 0.02, 0.1];
/// Two solves that never settle agree within this many times the tolerance. The recheck then judges more strictly.
const AGREEMENT: f64 = 30.0;
/// Without a time span they are cheap, so agreement counts only after this many, or on this many elements.
const PATIENCE: (usize, usize) = (6, 150);
/// On a far wider domain, the continuous spectrum crowds the search for the modes that are bound.
const PATIENCE_WITH_MODES: usize = 5;
/// Those of a continuous spectrum never agree so closely on two cut-offs.
const SAME: f64 = 1e-9;
/// For this many solves, the first cut-off is trusted to be near the length of the modes.
const MODES_NEAR: usize = 6;
/// On this many elements a wider domain is not tried.
const MOST_ELEMENTS: usize = 2000;
/// A tail in the first steps is that of the data, or of a domain that diffusion fills at once. Neither ends the run.
const FIRST_STEPS: usize = 2;

/// Watches the steps of one solve.
#[derive(Default)]
pub struct Fence {
    tails: RefCell<Tails>,
    steps: Cell<usize>,
    is_open: Cell<bool>,
    is_reached: Cell<bool>,
}

impl Fence {
    /// Whether the run has reached the outer half, and so should start again on a wider domain.
    pub fn stops(&self, system: &System, snapshot: &Snapshot) -> bool {
        self.steps.update(|steps| steps + 1);
        let is_short = self.tails.borrow_mut().observe(system, snapshot);
        self.is_open.update(|is_open| is_open || is_short && self.steps.get() <= FIRST_STEPS);
        self.is_reached.set(is_short && !self.is_open.get());
        self.is_reached.get()
    }
}

/// One solve.
pub trait Attempt {
    fn solution(&self) -> &Solution;
    fn solution_mut(&mut self) -> &mut Solution;
}

impl Attempt for Solution {
    fn solution(&self) -> &Solution {
        self
    }

    fn solution_mut(&mut self) -> &mut Solution {
        self
    }
}

/// What is solved for.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Fields,
    /// The scalars of the solution. Modes that never settle belong to a continuous spectrum.
    Eigenvalues,
}

/// The solve that is the result, and what the user must be told of it.
pub struct Outcome<A> {
    pub attempt: A,
    pub warnings: Vec<String>,
}

struct Solved<A> {
    attempt: A,
    finding: Finding,
    /// On the first cut-off.
    factor: f64,
}

/// `solve` is given the factor on the first cut-off, and what is known of the solution.
pub fn search<A: Attempt, E>(
    subject: Subject,
    tol: f64,
    mut solve: impl FnMut(f64, Option<FarField>, &Fence) -> Result<A, E>,
) -> Result<Outcome<A>, E> {
    let (mut factor, mut too_near, mut far) = (1.0, 0.0, None::<FarField>);
    let (mut last, mut uniform, mut failed) = (None::<Solved<A>>, Vec::new(), Vec::new());
    let mut widening = WIDENING[0];
    for solves in 1.. {
        let fence = Fence::default();
        fence.tails.borrow_mut().are_modes = subject == Subject::Eigenvalues;
        let attempt = solve(factor, far.clone(), &fence)?;
        let (solution, is_last) = (attempt.solution(), solves == MOST_SOLVES);
        if solution.status == Status::Interrupted && fence.is_reached.get() {
            let [start, end] = solution.system.span();
            too_near = factor;
            factor *=
                (SMALL_FACTOR * (end - start) / (solution.t_end - start)).clamp(WIDENING[0], WIDENING[1]);
            if is_last {
                return Ok(escaped(attempt));
            }
            continue;
        }
        let is_stuck = solution.status == Status::Failed;
        let finding =
            fence.tails.take().conclude(solution, tol).filter(|_| !is_stuck || !solution.is_steady());
        let Some(finding) = finding.filter(|_| solution.status != Status::Interrupted) else {
            let next = match &last {
                Some(last) => Some((factor * last.factor).sqrt()),
                None => AFTER_FAILURES.get(failed.len()).copied(),
            };
            let goes_on = is_stuck && solution.is_steady() && !is_last && failed.len() < AFTER_FAILURES.len();
            failed.push(attempt);
            (factor, widening) = (next.unwrap_or(factor), WIDENING[0]);
            match (goes_on, last.take_if(|_| !goes_on && is_stuck)) {
                (true, _) => continue,
                (false, Some(last)) => return Ok(last.finish(subject, Ending::InDoubt)),
                (false, None) => {
                    let attempt = failed.swap_remove(if is_stuck { 0 } else { failed.len() - 1 });
                    return Ok(Outcome { attempt, warnings: Vec::new() });
                }
            }
        };
        let (elements, is_steady) = (solution.stats.max_elements, solution.is_steady());
        let mut now = Solved { attempt, finding, factor };
        if now.finding.is_uniform && !is_stuck {
            uniform.push(now);
            if uniform.len() > UNIFORM.0 || is_last {
                return Ok(uniform.swap_remove(0).finish(subject, Ending::Settled));
            }
            (too_near, factor) = (factor, factor * UNIFORM.1);
            continue;
        }
        if now.finding.excess <= SMALL_FACTOR {
            if is_last || is_stuck || now.is_fit(far.as_ref(), is_steady) {
                return Ok(now.finish(subject, Ending::Settled));
            }
            far = Some(now.finding.far.clone());
            factor =
                (factor * (CLEARANCE * now.finding.reach).clamp(1e-6, 1.0)).max(factor.min(2.0 * too_near));
            last = Some(now);
            continue;
        }
        if subject == Subject::Eigenvalues
            && last.as_ref().is_some_and(|last| last.factor < factor && now.agrees_with(last, subject, SAME))
        {
            return Ok(now.finish(subject, Ending::Unbounded));
        }
        let patience = if subject == Subject::Eigenvalues { PATIENCE_WITH_MODES } else { PATIENCE.0 };
        let is_patient = is_steady && solves < patience && elements < PATIENCE.1;
        if let Some(last) = last
            .as_ref()
            .filter(|last| !is_patient && last.factor < factor && now.agrees_with(last, subject, tol))
        {
            now.finding.far.core = last.finding.layout.inner_half();
            return Ok(now.finish(subject, Ending::Unsettled));
        }
        if is_last || elements > MOST_ELEMENTS || is_stuck && last.is_some() {
            return Ok(now.finish(subject, Ending::InDoubt));
        }
        too_near = factor;
        factor *= match now.finding {
            // Modes fall at least exponentially, and on a needlessly wide domain their eigenvalues are hard to find.
            _ if subject == Subject::Eigenvalues && solves <= MODES_NEAR => 2.0,
            // As for a power of the distance, which any other tail falls faster than.
            Finding { excess, fall: fall @ FALLING.., .. } => {
                (2.0 * excess.powf(fall.log2().recip())).clamp(2.0, WIDENING[1])
            }
            _ => {
                widening *= 2.0;
                0.5 * widening
            }
        };
        far = Some(now.finding.far.clone()).filter(|_| now.finding.fall >= FALLING);
        last = Some(now);
    }
    unreachable!("the last solve ends the search")
}

/// Whether a steady state has settled before the outer half. It may miss by a little more than one that is sought.
pub fn has_settled(solution: &Solution, tol: f64) -> bool {
    Tails::default().conclude(solution, tol).is_none_or(|finding| finding.excess <= AGREEMENT)
}

/// A run that reached the cut-off however far that was.
fn escaped<A: Attempt>(mut attempt: A) -> Outcome<A> {
    let solution = attempt.solution_mut();
    solution.status = Status::Failed;
    solution.message = Some(format!(
        "failed at t = {}: the solution spreads to infinity, or does not settle there; solve it on a finite domain",
        brief(solution.t_end)
    ));
    Outcome { attempt, warnings: Vec::new() }
}

#[derive(PartialEq)]
enum Ending {
    Settled,
    /// The solution goes on varying, as a wave does, but the cut-off does not change it in the core.
    Unsettled,
    /// The modes grow, as Hermite's polynomials do, but the cut-off does not change the eigenvalues.
    Unbounded,
    InDoubt,
}

impl<A: Attempt> Solved<A> {
    /// Whether its errors were measured against the right sizes, given what the solver was `told`.
    fn is_fit(&self, told: Option<&FarField>, is_steady: bool) -> bool {
        let Finding { far, layout, reach, .. } = &self.finding;
        let (core, least) = (
            layout.reach(far.core),
            LEAST_CORES[if far.growing.is_empty() { usize::from(is_steady) } else { 2 }],
        );
        let is_known = |told: &FarField| {
            told.growing == far.growing && (0.1..4.0).contains(&(layout.reach(told.core) / core))
        };
        core >= least || *reach >= 0.1 * least && told.is_some_and(is_known)
    }

    /// Whether the tail has not fallen since the solve before, and both are the same in that one's inner half.
    fn agrees_with(&self, last: &Self, subject: Subject, tol: f64) -> bool {
        let (now, before) = (self.attempt.solution(), last.attempt.solution());
        let agree = |(old, new): (&Snapshot, Option<&Snapshot>)| {
            let Some(new) = new else { return false };
            if subject == Subject::Eigenvalues {
                let largest = new.globals.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
                return old.globals.iter().zip(&new.globals).all(|(a, b)| (a - b).abs() <= tol * largest);
            }
            let layout = Layout::new(&before.system, old);
            own_fields(&before.system).all(|field| {
                let (var, window) = (Var::value(field), layout.inner_half());
                let curve = Curve::new(old, layout, var);
                let allowed = AGREEMENT
                    * (tol * curve.spread(window)).max(if now.is_steady() {
                        0.0
                    } else {
                        old.tolerances[field]
                    });
                curve
                    .within(window)
                    .all(|[x, value]| (new.unknown(var, new.locate(x)) - value).abs() <= allowed)
            })
        };
        self.finding.excess > 0.3 * last.finding.excess
            && before.snapshots.iter().zip(before.partners(now)).all(agree)
    }

    fn finish(mut self, subject: Subject, ending: Ending) -> Outcome<A> {
        let Finding { far, layout, divergent, excess, fall, .. } = self.finding;
        // The recheck has other cut-offs, and so measures what a small tail that falls still lacks.
        let is_left_to_recheck = subject == Subject::Fields && fall >= FALLING && excess <= AGREEMENT;
        let ending = if ending == Ending::InDoubt && is_left_to_recheck { Ending::Settled } else { ending };
        let solution = self.attempt.solution_mut();
        let core = if ending == Ending::InDoubt { layout.inner_half() } else { far.core };
        solution.system.binding.far = Some(FarField { core, is_settled: ending == Ending::Settled, ..far });
        let mut warnings = Vec::new();
        if ending == Ending::Unbounded {
            warnings.push("the modes do not vanish far away, so they cannot be scaled; the eigenvalues do not depend on that".to_owned());
        } else if ending != Ending::Settled && subject == Subject::Eigenvalues {
            warnings.push("the eigenvalues reach into a continuous spectrum: some modes do not vanish far away, and belong to no eigenvalue".to_owned());
        } else if ending == Ending::InDoubt && solution.status.is_success() {
            let [from, to] = solution.last_state().map_or(core, Snapshot::ends).map(brief);
            warnings.push(format!(
                "the solution does not settle towards infinity, and depends on where the domain is cut off; this is the one on [{from}, {to}]"
            ));
        } else {
            warnings
                .extend(divergent.first().map(|&integrand| warn_of_divergence(&solution.system, integrand)));
        }
        Outcome { attempt: self.attempt, warnings }
    }
}

fn warn_of_divergence(system: &System, integrand: Expr) -> String {
    let uses = |report: &&Report| {
        let formula = Formula::new(system, report.value);
        system
            .model()
            .measures
            .iter()
            .enumerate()
            .any(|(k, measure)| measure.subject() == integrand && formula.uses(k))
    };
    let place = system
        .model()
        .reports
        .iter()
        .find(uses)
        .map_or(String::new(), |report| format!(" in `{}`", report.name));
    if system.model().graph.holds(integrand, Holds::X) && system.model().graph.holds(integrand, Holds::FIELD)
    {
        return format!(
            "an integral{place} does not converge at infinity, or has a weight that magnifies the error of a far tail; give it finite limits"
        );
    }
    format!(
        "an integral{place} does not converge at infinity, so its value is that of the cut-off; subtract the far value from what is integrated"
    )
}
