//! The start of a run, and the restart after a switch: consistent values, and the first step.

mod data;
mod opening;
#[cfg(test)]
mod tests;

use std::slice::from_mut;

use super::Settings;
use super::clock;
use super::diagnose::{StepFailure, reads_clock};
use super::error::{ErrorNorm, pulse_limit};
use super::mesh::longest_step;
use super::newton::{AdaptiveNewton, Guessed, NewtonSystem, Purpose, has_exponentials};
use super::state::{Phase, RunState};
use super::stepping::{Step, shortest_step};
use crate::discretization::{Damping, DofVector, FieldBounds, Role};
use crate::numerics::special::rough_power;
use crate::solvers::calendar;
use crate::symbolic::{Holds, Var};
use crate::system::System;
pub use data::{InitialData, adopt, fill, first_mesh, resolve_data};

/// The probe's length, as a fraction of the time to the next switch, pulse or end.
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

/// A change is a jump if this fraction of it is left in a step half as long, or shorter.
const LASTING: f64 = 0.9;

/// What a field may change by to keep its stored amount, in widths of regularization.
const MAKING_WAY: f64 = 5.0;

/// Makes any state fit for Radau steps, by implicit Euler steps.
pub struct Initializer<'a> {
    system: &'a System,
    settings: Settings,
    step: Step,
    rejected: usize,
    /// The unknowns without a rate, if they may be far up an exponential.
    guessed: Vec<Guessed>,
    lost_to_rounding: Option<(f64, f64)>,
}

impl<'a> Initializer<'a> {
    pub fn new(system: &'a System, settings: Settings) -> Self {
        let roles = system.weak_form().roles();
        let mut guessed: Vec<Guessed> = (0..roles.len())
            .filter(|&unknown| !roles[unknown].evolves && !roles[unknown].added)
            .map(|unknown| Guessed { unknown, may_flatten: false })
            .collect();
        if !guessed.is_empty() && !has_exponentials(&system.model().graph) {
            guessed.clear();
        }
        Self { system, settings, step: Step::new(1), rejected: 0, guessed, lost_to_rounding: None }
    }

    /// The last that it took.
    pub fn step(&self) -> &Step {
        &self.step
    }

    pub fn rejected(&self) -> usize {
        self.rejected
    }

    /// The share of singular data that came before the clock's first tick after a start, and the time of that start.
    pub fn lost_to_rounding(&self) -> Option<(f64, f64)> {
        self.lost_to_rounding
    }

    /// Finds the rates, and the unknowns that have none, by a very short step. The phase that it leaves tells whether
    /// anything jumps.
    pub fn reinitialize(
        &mut self,
        state: &mut RunState,
        solver: &mut AdaptiveNewton,
    ) -> Result<(), StepFailure> {
        state.restart();
        solver.settle_levels(state, calendar::window(self.system, state.time()).earliest, &self.guessed);
        let jumps = match self.find_jumps(state, solver) {
            Err(StepFailure::Diverged) => vec![true; state.scales().len()],
            outcome => {
                outcome.inspect(|jumps| self.make_consistent(state, solver.control().norm_mut(), jumps))?
            }
        };
        if jumps.contains(&true) || opening::is_closed(self.system, state) {
            state.set_phase(Phase::Smoothing);
            state.predictor_mut().reset(0..);
        } else {
            state.set_phase(Phase::First);
            state.join();
        }
        state.stabilizer_mut().set_jumps(jumps);
        Ok(())
    }

    /// A step over which the solution, at its present rate, changes by a fraction that suits the order.
    pub fn first_length(&self, state: &RunState, stop: f64) -> f64 {
        let varied = state.scales().iter().enumerate().filter(|(_, scale)| !scale.is_uniform());
        let times = varied.filter_map(|(unknown, scale)| {
            Some(scale.current() / state.predictor().rate()?.largest(unknown))
        });
        times.fold(state.clock().until(stop), f64::min)
            * rough_power(self.settings.tol, 0.5 / self.settings.stages as f64)
    }

    /// Predicts the scale of each uniform unknown, from one crude step all the way to `stop`. Without it, its first
    /// stirrings would be resolved to a fraction of themselves, though they may be others' errors.
    pub fn look_ahead(&mut self, state: &mut RunState, solver: &mut AdaptiveNewton, stop: f64) {
        self.schedule(state, state.clock().until(stop).min(longest_step(state.mesh())));
        if solver.iterate_once(state, self.step.stages_mut()).is_ok() {
            let norm = solver.control().norm_mut();
            norm.observe(state.path(self.step.stages()));
            norm.record_rejected(state);
        }
    }

    /// Whether the run is still within the time that a smoothing step would have taken, and has had none.
    pub fn may_yet_smooth(&self, state: &RunState, stop: f64) -> bool {
        !state.is_smoothed()
            && state.age() < self.settings.tol.min(LONGEST_SMOOTHING) * state.clock().until(stop)
    }

    /// Solves the step that takes a rough start to a smooth one, and returns its end.
    ///
    /// A layer of zero width cannot be resolved, and need not be: if the step is the fraction `tol` of the
    /// way to `stop`, any error in the layer is like a shift in time by less than that.
    pub fn smooth(
        &mut self,
        state: &mut RunState,
        solver: &mut AdaptiveNewton,
        stop: f64,
    ) -> Result<f64, StepFailure> {
        let (time, tol) = (state.time(), self.settings.tol);
        let mut shortest = state.shortest_step(self.system, stop);
        let room = stop.min(pulse_limit(self.system, time).max(time.next_up())) - time;
        let mut proposal = (tol.min(LONGEST_SMOOTHING) * room).min(self.settings.max_dt);
        if let Some(power) = self.singular_power(state, solver.newton(), proposal) {
            // Much of what such data deliver in the step is lost.
            proposal = proposal.min(rough_power(LOST_TO_SINGULARITY * tol, power.recip()) * room);
            // They are known only at the clock's ticks.
            shortest = shortest_step(self.system, time);
            if time != 0.0 && proposal < shortest {
                self.lost_to_rounding = Some((rough_power(shortest / room, power), time));
            }
        }
        state.predictor_mut().reset(0..);
        let mut last_change = f64::INFINITY;
        loop {
            let clock::Stride { length, end } = state.clock().stride(proposal.max(shortest), stop);
            state.stabilizer_mut().smooth_within(Some(length));
            let outcome = self.spread(state, solver, length, Purpose::Smooth { age: stop - time });
            state.stabilizer_mut().smooth_within(None);
            let outcome =
                outcome.and_then(|()| solver.control().check_domain(state, self.step.stages(), false));
            let change = outcome.map(|()| {
                let mut mean = |with_shared| self.mean_change(state, solver.control().norm(), with_shared);
                // Fields that share a storage may truly jump all through, however short the step.
                let (change, before) = (mean(true), last_change);
                last_change = change;
                if change > LASTING * before { mean(false) } else { change }
            });
            // Outside the layer the error is about the square of the change.
            match change.map(|change| change / tol.sqrt()) {
                Ok(error) if error <= 1.0 || proposal <= shortest => {
                    // Where a diffusivity depends on the solution, a passing overshoot can leave its range.
                    let relaxes = !self.system.weak_form().roles().iter().any(|role| role.may_degenerate);
                    let ages = [state.age(), state.age() + length];
                    state.controller_mut().start_after_smoothing(ages, relaxes);
                    return Ok(end);
                }
                Ok(error) => proposal *= (0.5 / (error * error)).max(1e-3),
                Err(failure @ StepFailure::TooManyElements { .. }) => return Err(failure),
                Err(failure) if proposal <= shortest.max(1e-20 * (stop - time)) => return Err(failure),
                Err(_) => proposal *= 1e-3,
            }
            self.rejected += 1;
        }
    }

    /// Solves a smoothing step. Where a diffusivity depends on a field that jumps, Newton's method may have to push a
    /// front across the whole layer. If it fails, that field diffuses everywhere, which only shifts the time by the step.
    fn spread(
        &mut self,
        state: &mut RunState,
        solver: &mut AdaptiveNewton,
        length: f64,
        purpose: Purpose,
    ) -> Result<(), StepFailure> {
        let form = self.system.weak_form();
        let has_front =
            |field: usize| form.roles()[field].may_degenerate && state.stabilizer().has_jumped(field);
        let fronts: Vec<bool> = (0..form.fields()).map(has_front).collect();
        if fronts.contains(&true) && !opening::is_closed(self.system, state) {
            self.schedule(state, length);
            let unchanged = DofVector::zeros(state.space().shape());
            match solver.solve_nearby(state, self.step.stages_mut(), unchanged, purpose) {
                Err(StepFailure::Diverged) => {}
                outcome => return outcome,
            }
            let added = |(bounds, has_front): (&FieldBounds, bool)| f64::from(has_front) * bounds.diffusivity;
            solver.set_viscosities(state.stabilizer().bounds().iter().zip(fronts).map(added).collect());
        }
        let outcome = self.solve(state, solver, length, purpose);
        solver.set_viscosities(Vec::new());
        outcome
    }

    /// Sets up a step with no change yet. If it starts at a jump in the data, it conserves what was stored before.
    fn schedule(&mut self, state: &RunState, length: f64) {
        let (time, breaks) = (state.time(), &self.system.landmarks.time.breaks);
        self.step.schedule(self.system, time, length);
        let stages = self.step.stages_mut();
        stages.changes_mut()[0].reset(state.space().shape());
        let last = breaks[..breaks.partition_point(|mark| mark.at <= time)].last();
        if let Some(jump) = last.filter(|mark| mark.jumps && mark.at == time) {
            stages.store_from(jump.sides[0]);
        }
    }

    fn solve(
        &mut self,
        state: &mut RunState,
        solver: &mut AdaptiveNewton,
        length: f64,
        purpose: Purpose,
    ) -> Result<(), StepFailure> {
        self.schedule(state, length);
        let guess = opening::guess(self.system, state, length);
        solver.solve(state, self.step.stages_mut(), guess, purpose)?;
        if !opening::is_closed(self.system, state)
            || state.length_at(self.system, self.step.stages(), 1) >= Some(0.0)
        {
            return Ok(());
        }
        let mirrored = opening::mirrored(self.system, state, &self.step.stages().changes()[0]);
        solver.solve(state, self.step.stages_mut(), mirrored, purpose)
    }

    /// For each unknown, whether it jumps at the state's time. Leaves the last probe in the step.
    fn find_jumps(
        &mut self,
        state: &mut RunState,
        solver: &mut AdaptiveNewton,
    ) -> Result<Vec<bool>, StepFailure> {
        let (time, roles) = (state.time(), self.system.weak_form().roles());
        let room = calendar::window(self.system, time).latest.min(pulse_limit(self.system, time)) - time;
        // The rates of data show only over some ticks of the clock.
        let shortest = shortest_step(self.system, if reads_clock(self.system) { time } else { 0.0 });
        let length = (PROBE * room).max(SECOND_PROBE * shortest);
        let mut suspects = vec![f64::MIN_POSITIVE; roles.len()];
        for (probe, length) in [length, length / SECOND_PROBE].into_iter().enumerate() {
            let length = state.clock().stride(length, f64::INFINITY).length;
            if probe == 0 || opening::is_closed(self.system, state) {
                self.solve(state, solver, length, Purpose::Probe)?;
            } else {
                // What has no rate is where the first probe found it.
                let mut guess = self.step.stages().changes()[0].clone();
                guess.retain(|unknown| roles.get(unknown).is_some_and(|role| !role.evolves && !role.added));
                self.schedule(state, length);
                solver.solve(state, self.step.stages_mut(), guess, Purpose::Probe)?;
            }
            for (unknown, suspect) in suspects.iter_mut().enumerate() {
                let change = self.step.stages().changes()[0].largest(unknown);
                let least = solver.control().norm().allowed(unknown).max(*suspect / SECOND_PROBE.sqrt());
                *suspect =
                    if *suspect > 0.0 && change > least && roles[unknown].evolves { change } else { 0.0 };
            }
            if suspects.iter().all(|&change| change == 0.0) {
                break;
            }
        }
        Ok(suspects.into_iter().map(|change| change > 0.0).collect())
    }

    /// Takes from the probe the rates of what evolves, and the values of what does not.
    fn make_consistent(&mut self, state: &mut RunState, norm: &mut ErrorNorm, jumps: &[bool]) {
        let roles = self.system.weak_form().roles();
        let evolves = |unknown: usize| roles.get(unknown).is_some_and(|role| role.evolves);
        state.predictor_mut().update_at_start(&self.step);
        state.predictor_mut().terms_mut()[0].retain(evolves);
        let change = &mut self.step.stages_mut().changes_mut()[0];
        // A stored amount is kept only if its unknowns jump together, which is for the smoothing step to do.
        let is_tied = jumps.iter().zip(roles).any(|(&jumps, role)| jumps && role.shares_storage);
        let waits = |role: &Role| is_tied && role.shares_storage && !(role.added && state.is_initial());
        change.retain(|unknown| !evolves(unknown) && !roles.get(unknown).is_some_and(waits));
        state.solution_mut().1.add(1.0, change);
        if state.is_initial() {
            norm.reset_scales(state);
        }
    }

    /// If the data are infinite at the start, the power of time as which they deliver: 1/2 for a flux `1/sqrt(t)`.
    fn singular_power(&mut self, state: &RunState, newton: &NewtonSystem, length: f64) -> Option<f64> {
        let mut residual = DofVector::default();
        let mut size_at = |stage: usize, length: f64| {
            self.schedule(state, length);
            let (path, stabilization) = (state.path(self.step.stages()), state.stabilization());
            newton.operator().residuals(
                path,
                stage..=stage,
                &stabilization,
                Damping::NONE,
                from_mut(&mut residual),
            );
            residual.entries().fold(0.0, |largest: f64, entry| largest.max(entry.abs()))
        };
        let (before, after) = (size_at(0, length), size_at(1, length));
        (before > SINGULAR * after).then(|| {
            let power = 1.0 - libm::log(size_at(1, length / SECOND_PROBE) / after) / libm::log(SECOND_PROBE);
            power.clamp(SINGULAR_POWERS[0], SINGULAR_POWERS[1])
        })
    }

    /// The step's change, averaged over the domain, as a fraction of the scale; the worst of the unknowns
    /// that evolve and had a size before it. If a band could be passed unseen, a jump gives a field a size too.
    fn mean_change(&self, state: &RunState, norm: &ErrorNorm, with_shared: bool) -> f64 {
        let (mesh, change, roles) =
            (state.mesh(), &self.step.stages().changes()[0], self.system.weak_form().roles());
        let mean = |unknown: usize| match unknown.checked_sub(change.shape().fields) {
            Some(global) => change.boundary()[global].abs(),
            None => {
                let mean_on = |e: usize| {
                    0.5 * (change.get(e, unknown, 0) + change.get(e, unknown, 1)) - change.get(e, unknown, 2)
                };
                let whole: f64 = (0..mesh.elements()).map(|e| mean_on(e).abs() * mesh.length(e)).sum();
                // Data near a jump in the storage make way as it is widened, and return as it narrows.
                whole / mesh.extent() - MAKING_WAY * state.stabilization().widths[unknown]
            }
        };
        let has_bands = self.system.landmarks.sharp.has_bands();
        let has_jumped = |unknown| unknown < change.shape().fields && state.stabilizer().has_jumped(unknown);
        let is_judged = |&unknown: &usize| {
            roles[unknown].evolves
                && !roles[unknown].added
                && (with_shared || !roles[unknown].shares_storage)
                && (state.scales()[unknown].range().magnitude() > 0.0 || has_bands && has_jumped(unknown))
        };
        (0..roles.len())
            .filter(is_judged)
            .map(|unknown| {
                mean(unknown) / norm.scales()[unknown] * self.share_of_domain(state, norm, unknown)
            })
            .fold(0.0, f64::max)
    }

    /// If there are regions, a piece's change counts by the length of its own, and an interface's against that of the
    /// domain. A thin region, or a domain of no length, may change all through in any step, however short.
    fn share_of_domain(&self, state: &RunState, norm: &ErrorNorm, unknown: usize) -> f64 {
        let model = self.system.model();
        let Some(regions) = &model.regions else {
            return f64::from(unknown >= model.fields.len() || !opening::is_closed(self.system, state));
        };
        let places = regions.places_at(
            &model.graph,
            &self.system.binding.params,
            state.time(),
            state.solution().boundary(),
        );
        let length = (places[regions.count()] - places[0]).max(f64::MIN_POSITIVE);
        let is_a_place =
            |global| model.graph.variables(&regions.places, Holds::GLOBAL).contains(&Var::global(global));
        match regions.of_field.get(unknown) {
            Some(&region) => (places[region + 1] - places[region]) / length,
            None if is_a_place(unknown - model.fields.len()) => (norm.scales()[unknown] / length).min(1.0),
            None => 1.0,
        }
    }
}
