//! Makes the later passes of a run, within the work that they may do together.

use super::warning::Obstacle;
use super::{FAR, SMALL_FACTOR};
use crate::solution::Status;
use crate::solvers::auto::{self, Variant};
use crate::solvers::driver::pace::Allowance;
use crate::solvers::driver::particle::{self, Regrid};
use crate::solvers::driver::pass::{Pass, Runner};

/// The later passes together may do this many times the work of the first, and about half a second's more.
const WORK_OVER_FIRST: usize = 8;
const SPARE_WORK: usize = 250_000;

/// A pass that ended well, with the factor on its tolerances.
pub struct Scaled {
    pub pass: Pass,
    pub factor: f64,
}

pub struct Series<'a, 'w> {
    runner: &'a Runner<'a, 'w>,
    regrid: Option<Regrid<'a>>,
    tol: f64,
    follows_decay: bool,
    /// Whether a pass has missed a steady solution, so that the later ones start from it.
    starts_near: bool,
    passes: usize,
    steps: usize,
    work_left: usize,
}

impl<'a, 'w> Series<'a, 'w> {
    pub fn new(first: &Pass, runner: &'a Runner<'a, 'w>, regrid: Option<Regrid<'a>>) -> Self {
        Self {
            runner,
            regrid,
            tol: runner.options().number("tol"),
            follows_decay: false,
            starts_near: false,
            passes: 1,
            steps: first.solution().stats.steps,
            work_left: SPARE_WORK + WORK_OVER_FIRST * first.work(),
        }
    }

    pub fn can_afford(&self, work: f64) -> bool {
        work <= self.work_left as f64
    }

    pub fn stats(&self) -> [(&'static str, usize); 2] {
        [("passes", self.passes), ("steps_in_all_passes", self.steps)]
    }

    /// A pass with this factor on its tolerances. A steady solution may be found from afar only by luck, and yet be
    /// easy to check from the `best` so far.
    pub fn next(&mut self, best: &Scaled, factor: f64, trace: bool) -> Result<Pass, Obstacle> {
        let mut work = self.work_left;
        let outcome = self.make(best, factor, trace, &mut work);
        let has_same_unknowns = self.regrid.is_none() && !self.runner.system().model().is_infinite();
        let may_start_near = best.pass.solution().is_steady() && has_same_unknowns && !self.starts_near;
        if !may_start_near || !matches!(outcome, Err(Obstacle::Failed | Obstacle::Work)) {
            self.work_left = work;
            return outcome;
        }
        self.starts_near = true;
        // A looser pass would only repeat the one that it starts from.
        if factor < best.factor { self.next(best, factor, trace) } else { outcome }
    }

    /// A pass looser than the `best`. It may do as much work as that did, whatever is left.
    pub fn looser(&mut self, best: &Scaled, factor: f64) -> Result<Pass, Obstacle> {
        self.make(best, factor, false, &mut best.pass.work())
    }

    fn make(
        &mut self,
        best: &Scaled,
        factor: f64,
        trace: bool,
        work_left: &mut usize,
    ) -> Result<Pass, Obstacle> {
        let (known, error) = (best.pass.solution(), best.pass.magnification().error());
        self.follows_decay |= factor < 1.0 && error > FAR * self.tol * best.factor;
        let variant = Variant {
            factor,
            number: self.passes,
            follows_decay: self.follows_decay,
            follows_rounding: error > SMALL_FACTOR * self.tol
                || !self.runner.system().weak_form().growth().fields.is_empty(),
        };
        // No two passes share the grid of a particle or the cut-off of an infinite domain, so their difference counts
        // those errors too.
        let regridded = self.regrid.map(|regrid| {
            let grid = particle::next_grid(known, self.tol, [best.factor, factor]);
            regrid(self.runner.system(), grid.ok_or(Obstacle::Work)?).map_err(|_| Obstacle::Failed)
        });
        let regridded = regridded.transpose()?;
        let system = regridded.as_ref().unwrap_or(self.runner.system());
        let wider =
            system.model().is_infinite().then(|| system.widened(2_f64.powi(self.passes as i32))).transpose();
        let wider = wider.map_err(|_| Obstacle::Failed)?;
        let runner = self.runner.with_system(wider.as_ref().unwrap_or(system));
        let started = match known.snapshots.last().filter(|_| self.starts_near) {
            Some(known) => auto::start_near(runner.system(), runner.options(), variant, known),
            None => auto::start(runner.system(), runner.options(), variant),
        };
        // Work is counted as on the first grid.
        let [fields, at_first] = [system, self.runner.system()].map(|own| own.model().fields.len().pow(2));
        let growth = fields.div_ceil(at_first);
        let allowance = Allowance::new(growth * *work_left, growth * SPARE_WORK, best.pass.pace());
        let pass = runner.run(started, trace, Some(allowance)).map_err(|_| Obstacle::Failed)?;
        let is_spent = allowance.is_too_small(pass.work(), pass.pace().furthest(pass.solution().t_end));
        *work_left = work_left.saturating_sub(pass.work() / growth);
        self.steps += pass.solution().stats.steps;
        self.passes += 1;
        match pass.solution().status() {
            Status::Done | Status::Stopped => Ok(pass),
            Status::Failed => Err(Obstacle::Failed),
            Status::Interrupted if is_spent => Err(Obstacle::Work),
            Status::Interrupted => Err(Obstacle::Interrupted),
        }
    }
}
