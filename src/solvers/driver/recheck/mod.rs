//! Holds `auto` to its tolerance. The problem is solved again at another tolerance and from another mesh, and every
//! result is compared. While they differ by too much, it is solved more tightly still.

mod comparison;
mod fragile;
mod gap;
mod warning;

use super::pace::Allowance;
use super::particle::{self, Regrid};
use super::pass::{Pass, Runner};
use crate::diagnostic::rounded;
use crate::solution::{Measured, Solution, Status};
use crate::solvers::Options;
use crate::solvers::auto::{self, LEAST_TOL, Variant};
use comparison::{Comparison, Standing};
use fragile::{has_fragile_result, is_off_only_while_faint};
use warning::Obstacle;

/// The ratio of two passes' tolerances: at first, and after a far miss or a second one.
const STRIDES: [f64; 2] = [10.0, 100.0];
/// An estimate of this many times the tolerance is far off.
const FAR: f64 = 10.0;
/// An error that falls with the tolerance is met by the shorter stride, up to this many times the tolerance.
const PAST_ONE_STRIDE: f64 = 30.0;
/// The method's own estimate comes from the rounding of the data if tightening changes it by less than this fraction.
const UNCHANGED: f64 = 0.5;
/// No pass is looser than this, since its errors would say little of another's.
const LOOSEST_TOL: f64 = 1e-2;
/// The later passes together may do this many times the work of the first, and about half a second's more.
const WORK_OVER_FIRST: usize = 8;
const SPARE_WORK: usize = 250_000;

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
    runner: &'a Runner<'a, 'w>,
    regrid: Option<Regrid<'a>>,
    trace: bool,
    tol: f64,
    /// The tightest pass that ended well, the factor on its tolerances, and how it differs from the one before.
    best: Pass,
    factor: f64,
    comparison: Option<Comparison>,
    /// Whether the two passes before the last agreed.
    has_agreed: bool,
    /// Whether the last tightening left the method's own estimate as it was, and far off.
    is_rounding: bool,
    follows_decay: bool,
    /// Whether a pass has missed a steady solution, so that the later ones start from it.
    starts_near: bool,
    passes: usize,
    tighter_passes: usize,
    steps: usize,
    work_left: usize,
    /// The factor by which the work grew for each digit between the last two passes.
    work_per_digit: f64,
}

impl<'a, 'w> Recheck<'a, 'w> {
    fn new(first: Pass, runner: &'a Runner<'a, 'w>, regrid: Option<Regrid<'a>>, trace: bool) -> Self {
        Self {
            runner,
            regrid,
            trace,
            tol: runner.options().number("tol"),
            factor: 1.0,
            comparison: None,
            has_agreed: false,
            is_rounding: false,
            follows_decay: false,
            starts_near: false,
            passes: 1,
            tighter_passes: 0,
            steps: first.solution().stats.steps,
            work_left: SPARE_WORK + WORK_OVER_FIRST * first.work(),
            work_per_digit: 1.0,
            best: first,
        }
    }

    fn converge(&mut self) -> Result<(), Obstacle> {
        match self.tighten() {
            Ok(()) | Err(Obstacle::NoHelp | Obstacle::Work | Obstacle::Failed) if self.is_rounding => {
                Err(Obstacle::Rounding)
            }
            outcome => outcome,
        }
    }

    fn tighten(&mut self) -> Result<(), Obstacle> {
        if self.tol * STRIDES[0] <= LOOSEST_TOL {
            match self.run(STRIDES[0], false) {
                Ok(looser) => {
                    (self.comparison, self.work_per_digit) = self.compare([&looser, &self.best], STRIDES[0])
                }
                Err(Obstacle::Interrupted) => return Err(Obstacle::Interrupted),
                Err(_) => {}
            }
        }
        while let Some(stride) = self.next_stride() {
            let is_affordable = |stride: &f64| {
                self.best.work() as f64 * self.work_per_digit.powf(stride.log10()) <= self.work_left as f64
            };
            let stride = [stride, STRIDES[0]].into_iter().find(is_affordable).ok_or(Obstacle::Work)?;
            let stride = stride.min(self.tol * self.factor / LEAST_TOL);
            if stride < STRIDES[0].sqrt() || self.tighter_passes > 1 && !self.has_helped() {
                return Err(Obstacle::NoHelp);
            }
            let tighter = self.run(self.factor / stride, self.trace)?;
            self.has_agreed =
                self.comparison.as_ref().is_some_and(|last| matches!(last.standing(), Standing::Met));
            (self.comparison, self.work_per_digit) = self.compare([&self.best, &tighter], stride);
            let [before, after] = [&self.best, &tighter].map(|pass| pass.magnification().error());
            self.is_rounding = after > FAR * self.tol && (after / before - 1.0).abs() < UNCHANGED;
            let looser = std::mem::replace(&mut self.best, tighter);
            self.factor /= stride;
            self.tighter_passes += 1;
            if stride > STRIDES[0]
                && self.comparison.as_ref().is_some_and(|last| last.is_off_by_trend(stride))
            {
                self.fill_in(&looser, stride)?;
            }
        }
        Ok(())
    }

    /// The error of one loose pass may be small by chance, and so hide a good trend. A pass half way from the `looser`
    /// to the best shows that, and is far cheaper than a tighter one.
    fn fill_in(&mut self, looser: &Pass, stride: f64) -> Result<(), Obstacle> {
        let (half, work_left) = (stride.sqrt(), self.work_left);
        self.work_left = self.best.work();
        let between = self.run(self.factor * half, false);
        self.work_left = work_left;
        match between {
            Ok(between) => {
                let compare = |passes: [&Pass; 2], earlier| {
                    Comparison::new(passes.map(Pass::solution), self.runner.options(), half, earlier)
                };
                let first = compare([looser, &between], None);
                let second = compare([&between, &self.best], Some(&first));
                if matches!(second.standing(), Standing::Met) {
                    self.has_agreed = matches!(first.standing(), Standing::Met);
                    self.comparison = Some(second);
                }
                Ok(())
            }
            Err(Obstacle::Interrupted) => Err(Obstacle::Interrupted),
            Err(_) => Ok(()),
        }
    }

    /// How much tighter the next pass is to be, if there is to be one.
    fn next_stride(&self) -> Option<f64> {
        let Some(comparison) = &self.comparison else { return Some(STRIDES[0]) };
        // Two passes may agree by chance, so it takes a third to refute the method's own estimate.
        let magnified = self.best.magnification();
        let is_far = || {
            let solution = self.best.solution();
            magnified.error() > FAR * self.tol && !is_off_only_while_faint(solution, magnified.time(), FAR)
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
        self.best.magnification().is_lasting()
            || !self.comparison.as_ref().is_some_and(Comparison::has_stalled)
    }

    fn compare(&self, passes: [&Pass; 2], stride: f64) -> (Option<Comparison>, f64) {
        let comparison = Comparison::new(
            passes.map(Pass::solution),
            self.runner.options(),
            stride,
            self.comparison.as_ref(),
        );
        let [before, after] = passes.map(|pass| pass.work().max(1) as f64);
        (Some(comparison), (after / before).powf(stride.log10().recip()).max(1.0))
    }

    /// A steady solution may be found from afar only by luck, and yet be easy to check.
    fn run(&mut self, factor: f64, trace: bool) -> Result<Pass, Obstacle> {
        let (work_left, outcome) = (self.work_left, self.make_pass(factor, trace));
        let has_same_unknowns = self.regrid.is_none() && !self.runner.system().model().is_infinite();
        let may_start_near = self.best.solution().is_steady() && has_same_unknowns && !self.starts_near;
        if !may_start_near || !matches!(outcome, Err(Obstacle::Failed | Obstacle::Work)) {
            return outcome;
        }
        (self.starts_near, self.work_left) = (true, work_left);
        // A looser pass would only repeat the one that it starts from.
        if factor < self.factor { self.make_pass(factor, trace) } else { outcome }
    }

    fn make_pass(&mut self, factor: f64, trace: bool) -> Result<Pass, Obstacle> {
        self.follows_decay |=
            factor < 1.0 && self.best.magnification().error() > FAR * self.tol * self.factor;
        let variant = Variant { factor, number: self.passes, follows_decay: self.follows_decay };
        // No two passes share the grid of a particle or the cut-off of an infinite domain, so their difference counts
        // those errors too.
        let regridded = self.regrid.map(|regrid| {
            let grid = particle::next_grid(self.best.solution(), self.tol, [self.factor, factor]);
            regrid(self.runner.system(), grid.ok_or(Obstacle::Work)?).map_err(|_| Obstacle::Failed)
        });
        let regridded = regridded.transpose()?;
        let system = regridded.as_ref().unwrap_or(self.runner.system());
        let wider =
            system.model().is_infinite().then(|| system.widened(2_f64.powi(self.passes as i32))).transpose();
        let wider = wider.map_err(|_| Obstacle::Failed)?;
        let runner = self.runner.with_system(wider.as_ref().unwrap_or(system));
        let started = match self.best.solution().snapshots.last().filter(|_| self.starts_near) {
            Some(known) => auto::start_near(runner.system(), runner.options(), variant, known),
            None => auto::start(runner.system(), runner.options(), variant),
        };
        // Work is counted as on the first grid.
        let [fields, at_first] = [system, self.runner.system()].map(|own| own.model().fields.len().pow(2));
        let growth = fields.div_ceil(at_first);
        let allowance = Allowance::new(growth * self.work_left, growth * SPARE_WORK, self.best.pace());
        let pass = runner.run(started, trace, Some(allowance)).map_err(|_| Obstacle::Failed)?;
        let is_spent = allowance.is_too_small(pass.work(), pass.solution().t_end);
        self.work_left = self.work_left.saturating_sub(pass.work() / growth);
        self.steps += pass.solution().stats.steps;
        self.passes += 1;
        match pass.solution().status() {
            Status::Done | Status::Stopped => Ok(pass),
            Status::Failed => Err(Obstacle::Failed),
            Status::Interrupted if is_spent => Err(Obstacle::Work),
            Status::Interrupted => Err(Obstacle::Interrupted),
        }
    }

    fn finish(self, obstacle: Option<Obstacle>) -> Solution {
        let magnified = self.best.magnification();
        let mut solution = self.best.into_solution();
        let tols = [self.tol, self.tol * self.factor];
        let warning =
            obstacle.and_then(|why| warning::of(&solution, self.comparison.as_ref(), magnified, tols, why));
        solution.warnings.extend(warning);
        let is_conclusive = !magnified.is_lasting() && obstacle != Some(Obstacle::Rounding);
        solution.measured = self.comparison.map(|comparison| comparison.into_measured(is_conclusive));
        solution.stats.more.extend([("passes", self.passes), ("steps_in_all_passes", self.steps)]);
        solution.stats.tighter_tol =
            (self.factor < 1.0).then(|| rounded(tols[1], 6).parse().unwrap_or(tols[1]));
        solution
    }
}
