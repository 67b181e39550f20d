//! The start of a run, and the restart after a switch: consistent values, and the first step.

use super::implicit::Purpose;
use super::motion::longest_step;
use super::pace::Pace;
use super::sizes::Size;
use super::solver::Solver;
use super::transient::{Next, Transient};
use super::trouble::Trouble;
use crate::numerics::special::rough_power;

/// The probe's length, as a fraction of the time to the next switch or the end.
const PROBE: f64 = 1e-8;
/// If the probe changes an unknown by more than the tolerance, a second one this many times shorter tells
/// a jump, which stays as large, from a high rate.
const SECOND_PROBE: f64 = 100.0;

/// The smoothing step is at most this fraction of the way to the next stop.
const LONGEST_SMOOTHING: f64 = 1e-4;
/// Data are singular at the start if they are this many times larger there than after the smoothing step.
const SINGULAR: f64 = 30.0;
/// What they have delivered is taken to grow as a power of time in this range.
const SINGULAR_POWERS: [f64; 2] = [0.1, 0.5];
/// The smoothing step then takes in this fraction of `tol` of it.
const LOST_TO_SINGULARITY: f64 = 0.3;
/// The step after the smoothing one, as a fraction of it.
const AFTER_SMOOTHING: f64 = 0.3;

/// For this many times its own length after it, errors are still no worse than the smoothing step's.
const GRACE: f64 = 10.0;

/// The factor by which a step that ends at `time` may exceed the tolerance. What the smoothing step leaves
/// rough is its own error, and the next steps need only damp it.
pub fn grace([start, length]: [f64; 2], time: f64) -> f64 {
    (GRACE * length / (time - start)).powi(3).max(1.0)
}

impl Transient<'_> {
    /// Finds the rates, and the unknowns that have none, and decides what kind of step comes next.
    pub(super) fn probe(&mut self) -> Result<(), Trouble> {
        let (time, shortest) = (self.solver.step.time, self.shortest_step());
        self.solver.started = Some(time);
        let length = (PROBE * (self.solver.step.window[1] - time)).max(SECOND_PROBE * shortest);
        let solver = &mut self.solver;
        let jumps =
            match solver.find_jumps([length, length / SECOND_PROBE].map(|length| (time + length) - time)) {
                Err(Trouble::Diverged) => vec![true; solver.galerkin.form.roles.len()],
                outcome => outcome.inspect(|_| solver.make_consistent())?,
            };
        if jumps.contains(&true) || solver.is_closed() {
            self.next = Next::Smoothing;
            solver.forget(0..);
        } else {
            self.next = Next::First;
            solver.step.start.join(solver.step.mesh.periodic);
            solver.history[0].join(solver.step.mesh.periodic);
            solver.plan_motion(length);
            solver.step.mesh.refresh();
        }
        solver.galerkin.viscosity.jumps = jumps;
        Ok(())
    }

    /// Takes the first Radau step, as [`Transient::advance`] does.
    pub(super) fn begin(&mut self, stop: f64) -> Result<(f64, f64), Trouble> {
        (self.pace, self.next) = (Pace::starting_at(self.first_length(stop)), Next::Regular);
        match self.advance(stop) {
            // Data that are infinite at the start, but too weakly for the probe to see, defeat the estimate.
            Err(Trouble::Inaccurate { .. }) => {
                self.next = Next::Smoothing;
                Ok((self.smooth(stop)?, 1.0))
            }
            outcome => outcome,
        }
    }

    /// A step over which the solution, at its present rate, changes by a fraction that suits the order.
    fn first_length(&self, stop: f64) -> f64 {
        let (solver, tolerance) = (&self.solver, &self.solver.tolerance);
        let varied = (0..tolerance.sizes.len()).filter(|&unknown| !tolerance.sizes[unknown].is_level());
        let times = varied.map(|unknown| {
            tolerance.sizes[unknown].current() / tolerance.largest(&solver.history[0], unknown)
        });
        let time_scale = times.fold(stop - solver.step.time, f64::min);
        time_scale * rough_power(tolerance.tol, 0.5 / solver.settings.stages as f64)
    }

    /// Lends each level unknown a size, from one crude step all the way to `stop`. Without it, its first
    /// stirrings would be resolved to a fraction of themselves, though they may be others' errors.
    pub(super) fn look_ahead(&mut self, stop: f64) {
        let solver = &mut self.solver;
        if !self.audit.allows_a_look_ahead() || !solver.tolerance.sizes.iter().any(Size::needs_a_loan) {
            return;
        }
        let stages = solver.step.stages();
        solver.use_stages(1);
        solver.step.length = (stop - solver.step.time).min(longest_step(&solver.step.mesh));
        solver.step.changes[0].reset(solver.step.start.shape);
        if solver.iterate_once().is_ok() {
            solver.tolerance.survey(&solver.step);
            solver.tolerance.glimpse();
        }
        solver.use_stages(stages);
    }

    /// Takes a rough start to a smooth one, and returns the time reached.
    ///
    /// A layer of zero width cannot be resolved, and need not be: if the step is the fraction `tol` of the
    /// way to `stop`, any error in the layer is like a shift in time by less than that.
    pub(super) fn smooth(&mut self, stop: f64) -> Result<f64, Trouble> {
        let (time, tol, shortest) = (self.solver.step.time, self.solver.settings.tol, self.shortest_step());
        self.solver.resolution.layers.age = stop - time;
        self.look_ahead(stop);
        let mut proposal = (tol.min(LONGEST_SMOOTHING) * (stop - time)).min(self.solver.settings.max_dt);
        if let Some(power) = self.solver.singular_power(proposal) {
            // Much of what such data deliver in the step is lost.
            proposal = proposal.min(rough_power(LOST_TO_SINGULARITY * tol, power.recip()) * (stop - time));
        }
        loop {
            let end = stop.min(time + proposal.max(shortest));
            let solver = &mut self.solver;
            solver.forget(0..);
            solver.open_empty_domain(end - time);
            let outcome =
                solver.implicit_step(end - time, Purpose::Smooth).and_then(|()| solver.check_guards(false));
            // Outside the layer the error is about the square of the change.
            let excess = outcome.map(|()| solver.mean_change() / tol.sqrt());
            match excess {
                Ok(excess) if excess <= 1.0 || proposal <= shortest => {
                    self.pace = Pace::starting_at(AFTER_SMOOTHING * (end - time));
                    // Where a diffusivity depends on the solution, a passing overshoot can leave its range.
                    if !self.solver.galerkin.form.roles.iter().any(|role| role.may_degenerate) {
                        self.smoothed = [time, end - time];
                    }
                    return Ok(end);
                }
                Err(trouble)
                    if proposal <= shortest.max(1e-20 * (stop - time))
                        || trouble == Trouble::TooManyElements =>
                {
                    return Err(trouble);
                }
                Ok(excess) => proposal *= (0.5 / (excess * excess)).max(1e-3),
                Err(_) => proposal *= 1e-3,
            }
            solver.stats.rejected += 1;
        }
    }
}

impl Solver<'_> {
    /// For each unknown, whether it jumps at the step's start. Leaves the last probe in the step.
    fn find_jumps(&mut self, lengths: [f64; 2]) -> Result<Vec<bool>, Trouble> {
        let roles = &self.galerkin.form.roles;
        let mut suspects = vec![f64::MIN_POSITIVE; roles.len()];
        for length in lengths {
            self.forget(0..);
            self.open_empty_domain(length);
            self.implicit_step(length, Purpose::Probe)?;
            for (unknown, suspect) in suspects.iter_mut().enumerate() {
                let change = self.tolerance.largest(self.step.whole_change(), unknown);
                let jumps = *suspect > 0.0
                    && change > self.tolerance.allowed(unknown).max(*suspect / SECOND_PROBE.sqrt());
                *suspect = if jumps && roles[unknown].evolves { change } else { 0.0 };
            }
            if suspects.iter().all(|&change| change == 0.0) {
                break;
            }
        }
        Ok(suspects.into_iter().map(|change| change > 0.0).collect())
    }

    /// Takes from the probe the rates of what evolves, and the values of what does not.
    fn make_consistent(&mut self) {
        self.learn(0);
        let (step, rate, roles) = (&mut self.step, &mut self.history[0], &self.galerkin.form.roles);
        let (shape, change) = (step.start.shape, &mut step.changes[0]);
        for (field, role) in roles[..shape.fields].iter().enumerate() {
            let unwanted = if role.evolves { &mut *change } else { &mut *rate };
            (0..shape.blocks()).for_each(|block| unwanted.on_mut(block, field).fill(Default::default()));
        }
        for extra in 0..shape.extras {
            let evolves = roles.get(shape.fields + extra).is_some_and(|role| role.evolves);
            if evolves { &mut *change } else { &mut *rate }.extras[extra] = 0.0;
        }
        step.start.add(1.0, change);
        if self.initial.is_some() {
            self.tolerance.start_from(step);
        }
    }

    /// If the data are infinite at the start, the power of time as which they deliver: 1/2 for a flux `1/sqrt(t)`.
    fn singular_power(&mut self, length: f64) -> Option<f64> {
        self.use_stages(1);
        self.step.changes[0].reset(self.step.start.shape);
        let mut size_at = |stage: usize, length: f64| {
            self.step.length = length;
            self.galerkin.residuals(&self.step, stage..=stage, &mut self.work);
            let entries = self.work[0].cells.iter().flat_map(|cell| &cell.0).chain(&self.work[0].extras);
            entries.fold(0.0, |largest: f64, entry| largest.max(entry.abs()))
        };
        let (before, after) = (size_at(0, length), size_at(1, length));
        (before > SINGULAR * after).then(|| {
            let power = 1.0 - libm::log(size_at(1, length / SECOND_PROBE) / after) / libm::log(SECOND_PROBE);
            power.clamp(SINGULAR_POWERS[0], SINGULAR_POWERS[1])
        })
    }

    fn is_closed(&self) -> bool {
        let globals = [self.step.start.extras.clone(), self.history[0].extras.clone()];
        self.true_ends(self.step.time, &globals).is_some_and(|[left, right, ..]| left >= right)
    }
    /// The step's change, averaged over the domain, as a fraction of the size; the worst of the unknowns
    /// that evolve and had a size before it.
    fn mean_change(&self) -> f64 {
        let (step, change, roles) = (&self.step, self.step.whole_change(), &self.galerkin.form.roles);
        let mean = |unknown: usize| match unknown.checked_sub(change.shape.fields) {
            Some(global) => change.extras[global].abs(),
            None => {
                let mean_on = |e: usize| {
                    0.5 * (change.get(e, unknown, 0) + change.get(e, unknown, 1)) - change.get(e, unknown, 2)
                };
                (0..change.shape.elements).map(|e| mean_on(e).abs() * step.mesh.length(e)).sum::<f64>()
                    / step.mesh.extent()
            }
        };
        let judged = |&unknown: &usize| {
            roles[unknown].evolves
                && !roles[unknown].added
                && self.tolerance.sizes[unknown].range.magnitude() > 0.0
        };
        (0..roles.len())
            .filter(judged)
            .map(|unknown| mean(unknown) / self.tolerance.scales[unknown])
            .fold(0.0, f64::max)
    }

    /// If the domain has no length yet, predicts that the scalars which hold its ends open it a little in
    /// a step of this length, since the equations have no value where it is closed.
    fn open_empty_domain(&mut self, length: f64) {
        if !self.is_closed() {
            return;
        }
        let globals = [self.step.start.extras.clone(), vec![0.0; self.step.shape().extras]];
        let ends = |globals: &[Vec<f64>; 2]| self.true_ends(self.step.time, globals);
        let opening: Vec<f64> = (0..self.galerkin.form.rim.globals)
            .map(|global| {
                let mut moving = globals.clone();
                moving[1][global] = 1.0;
                let growth = |ends: Option<[f64; 4]>| ends.map_or(0.0, |[.., left, right]| right - left);
                growth(ends(&moving)) - growth(ends(&globals))
            })
            .collect();
        for (rate, opening) in self.history[0].extras.iter_mut().zip(opening) {
            *rate = if opening.is_normal() { 1e-6 / (opening * length) } else { 0.0 };
        }
    }
}
