//! The start of a run, and the restart after a switch: consistent values, and the first step.

use super::implicit::Purpose;
use super::pace::Pace;
use super::transient::{Next, Transient};
use super::trouble::Trouble;
use crate::system::weak::Spot;

/// The probe's length as a fraction of the time span: too short for anything but a jump to show.
const PROBE: f64 = 1e-10;
/// A probe that changes an unknown by more than this fraction of the tolerance has met a jump.
const JUMP: f64 = 3.0;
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
    /// Finds the initial rates and the unknowns that have none, and whether the start is rough.
    pub(super) fn probe(&mut self) -> Result<(), Trouble> {
        let [start, end] = self.solver.system.binding.span.unwrap_or_default();
        let length = (start + (PROBE * (end - start)).max(self.shortest_step())) - start;
        let solver = &mut self.solver;
        let (form, is_empty) = (solver.galerkin.form, self.solver.open_empty_domain(length));
        let solver = &mut self.solver;
        match solver.implicit_step(length, Purpose::Probe) {
            Err(Trouble::Diverged) => {
                self.next = Next::Smoothing;
                solver.forget(0..);
                return Ok(());
            }
            outcome => outcome?,
        }
        solver.learn(0);
        let (step, tolerance) = (&mut solver.step, &mut solver.tolerance);
        let jumps =
            |unknown: usize| tolerance.largest(&step.changes[0], unknown) > JUMP * tolerance.allowed(unknown);
        let rough =
            is_empty || (0..form.roles.len()).any(|unknown| form.roles[unknown].evolves && jumps(unknown));
        // What does not evolve takes its consistent value at once.
        let (shape, rate) = (step.start.shape, &mut solver.history[0]);
        for field in (0..shape.fields).filter(|&field| !form.roles[field].evolves) {
            for block in 0..shape.blocks() {
                for (value, change) in
                    step.start.on_mut(block, field).iter_mut().zip(step.changes[0].on(block, field))
                {
                    value.0 = std::array::from_fn(|lane| value.0[lane] + change.0[lane]);
                }
                rate.on_mut(block, field).fill(Default::default());
            }
        }
        for extra in (0..shape.extras)
            .filter(|&extra| !form.roles.get(shape.fields + extra).is_some_and(|role| role.evolves))
        {
            step.start.add_at(Spot::Extra(extra), step.changes[0].extras[extra]);
            rate.extras[extra] = 0.0;
        }
        tolerance.start_from(step);
        if rough {
            self.next = Next::Smoothing;
            solver.forget(0..);
        } else {
            step.start.join(step.mesh.periodic);
            rate.join(step.mesh.periodic);
            solver.plan_motion(length);
            solver.step.mesh.refresh();
        }
        Ok(())
    }

    /// A step over which the solution, at its present rate, changes by a fraction that suits the order.
    pub(super) fn first_length(&self, stop: f64) -> f64 {
        let (solver, tolerance) = (&self.solver, &self.solver.tolerance);
        let varied = (0..tolerance.sizes.len()).filter(|&unknown| !tolerance.sizes[unknown].is_level());
        let times = varied.map(|unknown| {
            tolerance.sizes[unknown].current() / tolerance.largest(&solver.history[0], unknown)
        });
        let time_scale = times.fold(stop - solver.step.time, f64::min);
        time_scale * tolerance.tol.powf(0.5 / solver.settings.stages as f64)
    }

    /// Takes a rough start to a smooth one, and returns the time reached.
    ///
    /// A layer of zero width cannot be resolved, and need not be: if the step is the fraction `tol` of the
    /// way to `stop`, any error in the layer is like a shift in time by less than that.
    pub(super) fn smooth(&mut self, stop: f64) -> Result<f64, Trouble> {
        let (time, tol, shortest) = (self.solver.step.time, self.solver.settings.tol, self.shortest_step());
        let mut proposal = (tol.min(1e-4) * (stop - time)).min(self.solver.settings.max_dt);
        loop {
            let end = stop.min(time + proposal.max(shortest));
            let solver = &mut self.solver;
            solver.forget(0..);
            solver.open_empty_domain(end - time);
            let outcome =
                solver.implicit_step(end - time, Purpose::Smooth).and_then(|()| solver.check_guards(false));
            if cfg!(debug_assertions) && std::env::var_os("TRACE").is_some() {
                eprintln!(
                    "smooth t={time:e} dt={proposal:e} n={} {outcome:?} its={}",
                    solver.step.mesh.elements(),
                    solver.newton_iterations
                );
            } //TRACE
            // Outside the layer the error is about the square of the change.
            let excess = outcome.map(|()| solver.mean_change() / tol.sqrt());
            match excess {
                Ok(excess) if excess <= 1.0 || proposal <= shortest => {
                    self.pace = Pace::starting_at(AFTER_SMOOTHING * (end - time));
                    self.smoothed = [time, end - time];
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

impl super::solver::Solver<'_> {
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
    fn open_empty_domain(&mut self, length: f64) -> bool {
        let globals = [self.step.start.extras.clone(), vec![0.0; self.step.shape().extras]];
        let ends = |globals: &[Vec<f64>; 2]| self.true_ends(self.step.time, globals);
        if !ends(&globals).is_some_and(|[left, right, ..]| left >= right) {
            return false;
        }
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
        true
    }
}
