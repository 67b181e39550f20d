//! A run in time: Radau IIA steps, between which the nodes get new paths and the mesh is adapted.

use super::Settings;
use super::audit::Audit;
use super::budget::Budget;
use super::magnification::Magnification;
use super::motion::longest_step;
use super::pace::{BACK_OFF, OVERREACH, Pace, end_of_step};
use super::sizes::{Horizon, Size};
use super::solver::Solver;
use super::start::grace;
use super::trouble::Trouble;
use crate::solution::{Snapshot, Stats};
use crate::solvers::{Failure, Goal, Stepper};
use crate::system::System;

/// A step whose error in space passes this many times the tolerance is taken again on a finer mesh.
const REDO_ABOVE: f64 = 3.0;
/// If both errors are too large, the mesh is refined when that in space is this many times the other.
const SPACE_IS_TO_BLAME: f64 = 10.0;

/// What kind of step comes next.
#[derive(Clone, Copy, PartialEq)]
pub enum Next {
    /// One that smooths a jump in the data.
    Smoothing,
    /// A Radau step with no length proposed yet.
    First,
    Regular,
}

pub struct Transient<'a> {
    pub solver: Box<Solver<'a>>,
    pub next: Next,
    pub pace: Pace,
    /// The start and the length of the last smoothing step.
    pub smoothed: [f64; 2],

    pub audit: Audit,
    /// The step that was accepted, until the next begins and makes its end the start.
    accepted: Option<Accepted>,
    /// As they were before that step, in case it is taken again.
    sizes_before: Vec<Size>,
    budget: Budget,
    goal: Goal,
    /// Whether the last step ended on an output time.
    at_output: bool,
    magnification: Magnification,
    doubt_of_start: Option<String>,
}

struct Accepted {
    end: f64,
    switches: bool,
}

impl<'a> Transient<'a> {
    pub fn start(system: &'a System, settings: Settings) -> Result<Self, Failure> {
        let mut run = Self {
            solver: Solver::new(system, settings, &system.binding.params),
            next: Next::First,
            pace: Pace::default(),
            smoothed: [f64::NEG_INFINITY, 0.0],

            accepted: None,
            sizes_before: Vec::new(),
            budget: Budget::new(settings.max_steps, system.span()[0]),
            goal: Goal { limit: 0.0, output: 0.0 },
            at_output: true,
            audit: Audit::default(),
            magnification: Magnification::default(),
            doubt_of_start: None,
        };
        run.set_window();
        run.solver
            .resolve_initial_data()
            .and_then(|()| run.probe())
            .map_err(|trouble| run.solver.explain(trouble))?;
        Ok(run)
    }

    /// Keeps the step's evaluations between the breaks on either side of it.
    fn set_window(&mut self) {
        let (system, step) = (self.solver.system, &mut self.solver.step);
        let (breaks, [start, end]) = (&system.landmarks.time.breaks, system.span());
        let next = breaks.partition_point(|mark| mark.at <= step.time);
        let last = breaks[..next].last();
        step.before_jump = last.filter(|mark| mark.jumps && mark.at == step.time).map(|mark| mark.sides[0]);
        let from = last.map_or(start.next_up(), |mark| mark.sides[1]);
        step.window = [from, breaks.get(next).map_or(end.next_down(), |mark| mark.sides[0])];
    }

    /// Makes the accepted step's end the start, and prepares the mesh for the next.
    fn move_on(&mut self) -> Result<(), Trouble> {
        let Some(accepted) = self.accepted.take() else { return Ok(()) };
        let solver = &mut self.solver;
        let (since, smoothed) = (solver.step.length, solver.step.stages() == 1);
        solver.move_on(accepted.end);
        if !smoothed {
            std::mem::swap(&mut solver.history[solver.settings.stages], &mut solver.estimates.global);
        }
        if accepted.switches || smoothed {
            solver.forget(0..);
            solver.step.mesh.halt();
            self.next = Next::Regular;
        } else {
            solver.plan_motion(since);
        }
        self.set_window();
        self.solver.adapt(1.0, Some(self.pace.proposal.min(2.0 * since)))?;
        self.solver.adjust_viscosity();
        if accepted.switches { self.probe() } else { Ok(()) }
    }

    /// Takes a Radau step towards `stop`, and returns its end and its error over the tolerance.
    pub(super) fn advance(&mut self, stop: f64) -> Result<(f64, f64), Trouble> {
        self.solver.use_stages(self.solver.settings.stages);
        let thrift = self.solver.thrift();
        self.pace.allow_for(thrift, self.solver.step.stages() + 1);
        self.pace.proposal = self.pace.proposal.max(self.shortest_step());
        loop {
            let solver = &mut self.solver;
            let (time, mesh) = (solver.step.time, &solver.step.mesh);
            self.budget.spend(time, solver.system.span()[1])?;
            let length = self.pace.proposal.min(longest_step(mesh)).min(solver.settings.max_dt / OVERREACH);
            let end = end_of_step(time, length, stop, &solver.system.landmarks.time.pulses);
            solver.step.length = end - time;
            let trouble = match self.attempt(end, thrift) {
                Ok(Some(error)) => return Ok((end, error)),
                Ok(None) => None,
                Err(trouble) => Some(trouble),
            };
            self.look_ahead(stop);
            let solver = &mut self.solver;
            solver.stats.rejected += 1;
            solver.factored_for = None;
            match trouble {
                None => solver.adapt(1.0, None)?,
                Some(trouble) if self.pace.proposal < self.shortest_step() => return Err(trouble),
                Some(_) => {}
            }
        }
    }

    /// One try at the step. Returns its error over the tolerance, or none if it needs a finer mesh.
    fn attempt(&mut self, end: f64, thrift: f64) -> Result<Option<f64>, Trouble> {
        let (solver, pace) = (&mut self.solver, &mut self.pace);
        let (length, order) = (solver.step.length, solver.step.stages() + 1);
        solver.predict();
        let horizon = Horizon {
            behind: solver.run_so_far() / length,
            ahead: (self.goal.output - solver.step.time) / length,
        };
        let contraction = solver.iterate(thrift, horizon).inspect_err(|_| pace.refuse_diverged(length))?;
        let strictness = thrift / grace(self.smoothed, end);
        // An event can make an output time of any step's end.
        let seen_at = if solver.system.model().events.is_empty() { self.goal.output } else { end };
        solver.resolution.layers.age = seen_at - solver.started.unwrap_or_default();
        let (in_time, element) = solver.measure_time(strictness, end >= self.goal.output);
        // Only what is left of an error by the output time matters to a reported derivative.
        let in_space = solver.measure_space(solver.run_so_far() + length >= self.goal.output - end);
        if in_time <= 1.0 && in_space <= REDO_ABOVE {
            solver
                .check_guards(false)
                .and_then(|()| solver.check_ends())
                .inspect_err(|_| pace.refuse(length, BACK_OFF))?;
            pace.accept(length, in_time, order, contraction);
            solver.carry_error();
            return Ok(Some(in_time.max(in_space).min(1.0)));
        }
        if in_time.is_finite() {
            solver.tolerance.glimpse();
            solver.learn(0);
        }
        // An unresolved solution inflates the estimate in time too.
        if in_time <= 1.0 || in_space > SPACE_IS_TO_BLAME * in_time {
            pace.repeat(length, in_time);
            return Ok(None);
        }
        pace.refuse_inaccurate(length, in_time, order);
        Err(Trouble::Inaccurate { element })
    }

    pub fn shortest_step(&self) -> f64 {
        let [start, end] = self.solver.system.span();
        (8.0 * f64::EPSILON * self.solver.step.time.abs()).max(1e-30 * (end - start))
    }

    fn take_step(&mut self, stop: f64) -> Result<f64, Trouble> {
        let (end, error) = match self.next {
            Next::Smoothing => (self.smooth(stop)?, 1.0),
            Next::First => self.begin(stop)?,
            Next::Regular => self.advance(stop)?,
        };
        let solver = &mut self.solver;
        self.accepted = Some(Accepted { end, switches: false });
        self.sizes_before.clone_from(&solver.tolerance.sizes);
        solver.tolerance.record(&solver.step, solver.run_so_far() + solver.step.length, error);
        solver.stats.steps += 1;
        if solver.stats.steps == 1 {
            self.doubt_of_start = solver.doubt_kinks();
        }
        Ok(end)
    }
}

impl Stepper for Transient<'_> {
    fn step(&mut self, goal: Goal) -> Result<f64, Failure> {
        self.goal = goal;
        self.move_on().map_err(|trouble| self.solver.explain(trouble))?;
        if self.at_output {
            self.audit.open(&mut self.solver, (self.next, self.pace));
        }
        let end =
            self.take_step(goal.limit.min(goal.output)).map_err(|trouble| self.solver.explain(trouble))?;
        self.at_output = end >= goal.output;
        if self.at_output
            && let Some(plan) = self.audit.close(&mut self.solver)
        {
            ((self.next, self.pace), self.accepted, self.at_output) = (plan, None, false);
            self.set_window();
            return Ok(self.solver.step.time);
        }
        self.magnification.note(&self.solver, end, self.at_output);
        Ok(end)
    }

    fn snapshot(&mut self, time: f64) -> Snapshot {
        let step = &self.solver.step;
        let fraction = self
            .accepted
            .as_ref()
            .map(|accepted| if time == accepted.end { 1.0 } else { (time - step.time) / step.length });
        let estimates = self.solver.error_estimates();
        self.solver.snapshot(fraction, estimates)
    }

    fn restart(&mut self) {
        let breaks = &self.solver.system.landmarks.time.breaks;
        if let Some(accepted) = &mut self.accepted {
            let reached = breaks.get(breaks.partition_point(|mark| mark.at < accepted.end));
            accepted.switches = reached.is_some_and(|mark| mark.jumps);
            if !accepted.switches {
                self.pace.pass_kink();
            }
        }
    }

    fn retake(&mut self, time: f64) -> Result<(), Failure> {
        if self.accepted.take_if(|accepted| time < accepted.end && time > self.solver.step.time).is_none() {
            return Ok(());
        }
        self.solver.learn(0);
        self.solver.tolerance.sizes.clone_from(&self.sizes_before);
        self.at_output = false;
        self.solver.stats.steps -= 1;
        (self.pace.proposal, self.goal.output) = (time - self.solver.step.time, time);
        while self.take_step(time).map_err(|trouble| self.solver.explain(trouble))? < time {
            self.move_on().map_err(|trouble| self.solver.explain(trouble))?;
        }
        Ok(())
    }

    fn warnings(&self) -> Vec<String> {
        let magnified = self.magnification.warning(self.solver.settings.tol);
        [self.doubt_of_start.clone(), self.solver.doubt_bands(), magnified].into_iter().flatten().collect()
    }

    fn stats(&self) -> Stats {
        self.solver.stats()
    }
}

impl Solver<'_> {
    pub fn plan_motion(&mut self, since: f64) {
        if !self.settings.motion {
            return;
        }
        let (form, was_moving) = (self.galerkin.form, self.step.mesh.moving);
        let follows = |field: usize| form.roles[field].evolves;
        let weights = (0..form.fields).map(|field| f64::from(follows(field)) / self.tolerance.scales[field]);
        let states = (&self.step.start, &mut self.history[0]);
        self.motion.plan(&self.galerkin.sampler.element, &mut self.step.mesh, states, weights, since);
        if self.step.mesh.moving != was_moving {
            self.forget(1..);
        }
    }
}
