//! The check that ends every run of a published method: `auto` solves the problem again, and the run warns if
//! the two are far apart at an output time.
//!
//! No estimate of the methods' own would do. Each concerns one step or one mesh, and is blind to errors that add
//! up or grow, and to features that the mesh never saw.

mod difference;
mod reference;

use crate::diagnostic::{brief, rounded};
use crate::numerics::bdf::Tolerance;
use crate::solution::{Solution, Status};
use crate::solvers::{Class, Interrupt, Norm, Options, Target};
use difference::Difference;
use reference::{Comparison, Shortfall};

/// The tolerances of `auto`. It takes the next only if the last found a fault, which may have been its own.
const REFERENCE_TOLS: [f64; 3] = [1e-5, 1e-8, 1e-11];
/// Two references that agree on an error to this fraction have measured it.
const CONFIRMED: f64 = 0.2;
/// An error of this many times the tolerance is far off. None of the methods promises a bound.
const FAR: f64 = 5.0;
/// Without a tolerance, the same holds of this fraction of a field's spread.
const FAR_WITHOUT_TOLERANCE: f64 = 0.02;

/// Turns the stepper's warnings into the check's, and says of a failure whether the problem is to blame.
pub fn apply(solution: &mut Solution, options: &Options, interrupt: Interrupt) {
    let Class::Published { target, advice } = options.method.class else { return };
    if solution.status == Status::Interrupted {
        return;
    }
    let target = target(options);
    let compare = |tol| Comparison::run(solution, tol, target.map(|target| target.norm), interrupt);
    let first = compare(REFERENCE_TOLS[0]);
    let shortfall = first.shortfall().map(describe);
    let fault = match Fault::worst(&first, target) {
        Some(fault) if shortfall.is_none() => confirm(fault, target, compare),
        fault => fault,
    };
    let causes = std::mem::take(&mut solution.warnings);
    let with_causes = |finding: String| [vec![finding], causes.clone()].concat().join("; ");
    solution.warnings = match (fault, &shortfall) {
        (Some(fault), _) => vec![format!("{}; {advice}", with_causes(fault.describe(solution)))],
        (None, _) if solution.status == Status::Failed => causes,
        (None, Some(why)) => vec![with_causes(format!("the result is not fully checked: {why}"))],
        (None, None) => Vec::new(),
    };
    if let Some(message) = &mut solution.message {
        let verdict = shortfall.as_deref().unwrap_or("the problem is sound, since `auto` solves it");
        *message = format!("{message}; {verdict}");
    }
}

/// The fault as tighter references see it, if they do.
fn confirm(mut fault: Fault, target: Option<Target>, compare: impl Fn(f64) -> Comparison) -> Option<Fault> {
    for &tol in &REFERENCE_TOLS[1..] {
        let comparison = compare(tol);
        if comparison.shortfall().is_some() {
            break;
        }
        let last = std::mem::replace(&mut fault, Fault::worst(&comparison, target)?);
        if (last.excess / fault.excess - 1.0).abs() < CONFIRMED {
            break;
        }
    }
    Some(fault)
}

fn describe(shortfall: Shortfall) -> String {
    match shortfall {
        Shortfall::Interrupted => "the check was interrupted".to_owned(),
        Shortfall::Slow(time) => {
            format!("the check by `auto` took too many steps, and ended at t = {}", brief(time))
        }
        Shortfall::Failed(time) => format!(
            "`auto` fails at t = {}, where the solution may blow up or leave the domain of an expression",
            brief(time)
        ),
    }
}

/// A field that is far off.
#[derive(Clone, Copy)]
struct Fault {
    difference: Difference,
    /// None if the field is held to no tolerance.
    norm: Option<Norm>,
    /// The error as a multiple of the tolerance, or else of the spread.
    ratio: f64,
    /// That ratio over the one that is far off.
    excess: f64,
    /// Whether the reference gave a warning of its own.
    is_doubtful: bool,
}

impl Fault {
    fn worst(comparison: &Comparison, target: Option<Target>) -> Option<Self> {
        let all = comparison.differences().iter().map(|&each| Self::of(each, comparison, target));
        all.filter(|fault| fault.excess > 1.0).max_by(|a, b| a.excess.total_cmp(&b.excess))
    }

    fn of(difference: Difference, comparison: &Comparison, target: Option<Target>) -> Self {
        let (spread, is_doubtful) = (comparison.spread(difference.field), comparison.has_warned());
        let Some((Target { norm, tolerance }, normed)) = target.zip(difference.normed) else {
            let ratio = difference.max / spread;
            return Self {
                difference,
                norm: None,
                ratio,
                excess: ratio / FAR_WITHOUT_TOLERANCE,
                is_doubtful,
            };
        };
        let allowed = match tolerance {
            Tolerance::Absolute(tolerance) => tolerance,
            Tolerance::Relative(part) => part * normed.size(spread),
        };
        let ratio = normed.error / allowed;
        Self { difference, norm: Some(norm), ratio, excess: ratio / FAR, is_doubtful }
    }

    fn describe(&self, solution: &Solution) -> String {
        let (model, Difference { time, field, max, place, .. }) = (solution.system.model(), self.difference);
        let times = rounded(self.ratio, 2);
        let measure = match self.norm {
            None => format!("that is {}% of its spread", rounded(100.0 * self.ratio, 2)),
            Some(Norm::Max) => format!("that is {times} times the tolerance"),
            Some(Norm::L2) => format!("the L2 error is {times} times the tolerance"),
            Some(Norm::Energy) => format!("the energy error is {times} times the tolerance"),
        };
        format!(
            "checked against `auto`, {}`{}` is off by {} at t = {} near {} = {}: {measure}",
            if self.is_doubtful { "which has doubts of its own, " } else { "" },
            model.fields[field].name,
            rounded(max, 2),
            brief(time),
            model.space.name,
            rounded(place, 4),
        )
    }
}
