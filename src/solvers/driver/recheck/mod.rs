//! Holds `auto` to its tolerance. The problem is solved again at another tolerance and from another mesh, and every
//! result is compared. While they differ by too much, it is solved more tightly still.

mod comparison;
mod fragile;
mod gap;
mod series;
mod warning;

use super::particle::Regrid;
use super::pass::{Pass, Runner};
use crate::diagnostic::rounded;
use crate::solution::{Measured, Solution};
use crate::solvers::auto::LEAST_TOL;
use crate::solvers::{Options, Rounding};
use comparison::{Comparison, Standing};
use fragile::{has_fragile_result, is_off_only_while_faint};
use series::{Scaled, Series};
use warning::Obstacle;

/// The ratio of two passes' tolerances: at first, and after a far miss or a second one.
const STRIDES: [f64; 2] = [10.0, 100.0];
/// An estimate of up to this many times the tolerance meets it.
const SMALL_FACTOR: f64 = 3.0;
/// One of this many is far off.
const FAR: f64 = 10.0;
/// A pass's own estimate leaves out errors of up to this fraction of the tolerance, such as those in drawing the data.
const UNCOUNTED: f64 = 0.3;
/// An error that falls with the tolerance is met by the shorter stride, up to this many times the tolerance.
const PAST_ONE_STRIDE: f64 = 30.0;
/// No pass is looser than this, since its errors would say little of another's.
const LOOSEST_TOL: f64 = 1e-2;

/// The best result of as many passes as it takes, with its estimates and any warning.
pub fn apply(first: Pass, runner: &Runner, regrid: Option<Regrid>, trace: bool) -> Solution {
    let is_wanted = runner.options().word("recheck") == "on" && first.solution().status().is_success();
    let mut recheck = Recheck::new(first, runner, regrid, trace);
    let obstacle = if is_wanted { recheck.converge().err() } else { Some(Obstacle::NotAsked) };
    recheck.finish(obstacle)
}

/// The whole differences between two passes at one tolerance, if they meet it.
pub fn agreement(passes: [&Pass; 2], options: &Options) -> Option<Measured> {
    let comparison = Comparison::new(passes.map(Pass::solution), options, 1.0, None);
    (!matches!(comparison.standing(), Standing::Off { .. })).then(|| comparison.into_measured(true))
}

struct Recheck<'a, 'w> {
    series: Series<'a, 'w>,
    options: &'a Options,
    trace: bool,
    tol: f64,
    /// The tightest pass, and how it differs from the one before.
    best: Scaled,
    comparison: Option<Comparison>,
    /// Whether the two passes before the last agreed.
    has_agreed: bool,
    /// As the last pass found it.
    rounding: Rounding,
    tighter_passes: usize,
    /// The factor by which the work grew for each digit between the last two passes.
    work_per_digit: f64,
}

impl<'a, 'w> Recheck<'a, 'w> {
    fn new(first: Pass, runner: &'a Runner<'a, 'w>, regrid: Option<Regrid<'a>>, trace: bool) -> Self {
        Self {
            series: Series::new(&first, runner, regrid),
            options: runner.options(),
            trace,
            tol: runner.options().number("tol"),
            best: Scaled { pass: first, factor: 1.0 },
            comparison: None,
            has_agreed: false,
            rounding: Rounding::default(),
            tighter_passes: 0,
            work_per_digit: 1.0,
        }
    }

    fn converge(&mut self) -> Result<(), Obstacle> {
        match self.loosen().and_then(|()| self.tighten()) {
            Err(Obstacle::Interrupted) => Err(Obstacle::Interrupted),
            _ if self.rounding.error() > SMALL_FACTOR * self.tol => Err(Obstacle::Rounding),
            outcome => outcome,
        }
    }

    /// The first check is by a cheaper pass.
    fn loosen(&mut self) -> Result<(), Obstacle> {
        if self.tol * STRIDES[0] <= LOOSEST_TOL
            && let Some(looser) = optional(self.series.next(&self.best, STRIDES[0], false))?
        {
            self.rounding = looser.magnification().rounding();
            (self.comparison, self.work_per_digit) = self.compare([&looser, &self.best.pass], STRIDES[0]);
        }
        Ok(())
    }

    fn tighten(&mut self) -> Result<(), Obstacle> {
        while let Some(stride) = self.next_stride() {
            let is_affordable = |stride: &f64| {
                self.series
                    .can_afford(self.best.pass.work() as f64 * self.work_per_digit.powf(stride.log10()))
            };
            let stride = [stride, STRIDES[0]].into_iter().find(is_affordable).ok_or(Obstacle::Work)?;
            let stride = stride.min(self.tol * self.best.factor / LEAST_TOL);
            if stride < STRIDES[0].sqrt() || self.tighter_passes > 1 && !self.has_helped() {
                return Err(Obstacle::NoHelp);
            }
            let factor = self.best.factor / stride;
            let tighter = self.series.next(&self.best, factor, self.trace)?;
            self.has_agreed = self.comparison.as_ref().is_some_and(Comparison::is_met);
            self.rounding = tighter.magnification().rounding();
            (self.comparison, self.work_per_digit) = self.compare([&self.best.pass, &tighter], stride);
            let looser = std::mem::replace(&mut self.best, Scaled { pass: tighter, factor });
            self.tighter_passes += 1;
            if stride > STRIDES[0]
                && self.comparison.as_ref().is_some_and(|last| last.is_off_by_trend(stride))
            {
                self.fill_in(&looser.pass, stride.sqrt())?;
            }
        }
        Ok(())
    }

    /// The error of one loose pass may be small by chance, and so hide a good trend. A pass half way from the `looser`
    /// to the best, a `stride` from each, shows that, and is far cheaper than a tighter one.
    fn fill_in(&mut self, looser: &Pass, stride: f64) -> Result<(), Obstacle> {
        if let Some(between) = optional(self.series.looser(&self.best, self.best.factor * stride))? {
            let compare = |passes: [&Pass; 2], earlier| {
                Comparison::new(passes.map(Pass::solution), self.options, stride, earlier)
            };
            let first = compare([looser, &between], None);
            let second = compare([&between, &self.best.pass], Some(&first));
            if second.is_met() {
                (self.has_agreed, self.comparison) = (first.is_met(), Some(second));
            }
        }
        Ok(())
    }

    /// How much tighter the next pass is to be, if there is to be one.
    fn next_stride(&self) -> Option<f64> {
        let Some(comparison) = &self.comparison else { return Some(STRIDES[0]) };
        // Two passes may agree by chance, so it takes a third to refute the method's own estimate.
        let (solution, magnified) = (self.best.pass.solution(), self.best.pass.magnification());
        let is_far = || {
            magnified.error() > FAR * self.tol && !is_off_only_while_faint(solution, magnified.time(), FAR)
                || self.rounding.growth() * UNCOUNTED > FAR
                || has_fragile_result(solution, FAR * self.tol)
        };
        match comparison.standing() {
            Standing::Off { excess } => {
                Some(STRIDES[usize::from(excess > PAST_ONE_STRIDE || self.tighter_passes > 0)])
            }
            Standing::Zero => Some(STRIDES[1]),
            Standing::Met => (magnified.is_lasting() || !self.has_agreed && is_far()).then_some(STRIDES[1]),
        }
    }

    /// Errors that are as large as the solution cannot fall in proportion, so they are no sign of a stall.
    fn has_helped(&self) -> bool {
        self.best.pass.magnification().is_lasting()
            || !self.comparison.as_ref().is_some_and(Comparison::has_stalled)
    }

    fn compare(&self, passes: [&Pass; 2], stride: f64) -> (Option<Comparison>, f64) {
        let comparison =
            Comparison::new(passes.map(Pass::solution), self.options, stride, self.comparison.as_ref());
        let [before, after] = passes.map(|pass| pass.work().max(1) as f64);
        (Some(comparison), (after / before).powf(stride.log10().recip()).max(1.0))
    }

    fn finish(self, obstacle: Option<Obstacle>) -> Solution {
        let Scaled { pass, factor } = self.best;
        let (magnified, mut solution) =
            (pass.magnification().at_least(self.rounding.error()), pass.into_solution());
        let tols = [self.tol, self.tol * factor];
        let warning =
            obstacle.and_then(|why| warning::of(&solution, self.comparison.as_ref(), magnified, tols, why));
        solution.warnings.extend(warning);
        let is_conclusive = !magnified.is_lasting() && obstacle != Some(Obstacle::Rounding);
        solution.measured = self.comparison.map(|comparison| comparison.into_measured(is_conclusive));
        solution.stats.more.extend(self.series.stats());
        solution.stats.tighter_tol = (factor < 1.0).then(|| rounded(tols[1], 6).parse().unwrap_or(tols[1]));
        solution
    }
}

/// For a pass that the run can do without.
fn optional(outcome: Result<Pass, Obstacle>) -> Result<Option<Pass>, Obstacle> {
    match outcome {
        Err(Obstacle::Interrupted) => Err(Obstacle::Interrupted),
        outcome => Ok(outcome.ok()),
    }
}
