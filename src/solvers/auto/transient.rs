//! A run in time: Radau IIA steps, between which the nodes get new paths and the mesh is adapted.

mod assign;
mod masses;
mod stepper;

use super::clock::Stride;
use super::diagnose::{self, StepFailure};
use super::early_end::EarlyEnd;
use super::error::{
    Demand, ErrorControl, ErrorScale, GlobalError, Horizon, ScaleCheck, Target, Verdict, latest_end,
    most_embedded, overlaps_a_pulse,
};
use super::mesh::{Guide, GuideFinder, MeshAdapter, MeshMotion, longest_step};
use super::newton::{AdaptiveNewton, NewtonSystem};
use super::start::{Initializer, resolve_data};
use super::state::{Phase, RunState};
use super::stepping::{Budget, OVERREACH, RadauStep, Step, end_of_step};
use super::{Settings, set_up};
use crate::numerics::radau::USUAL_STAGES;
use crate::solution::Spike;
use crate::solvers::{Failure, Magnification, NewValues, Setback};
use crate::system::System;

/// The terms of the predictor, while there are noisy fronts.
const TERMS_WITH_FRONTS: usize = 2;

/// Kinks that cut a step to this fraction of its proposed length make a pulse, and every pass takes that same step.
const BRIEF: f64 = 0.01;

/// The order of a step. Each part has an owner of its own, and this only calls them.
pub struct Transient<'a> {
    system: &'a System,
    settings: Settings,
    state: RunState,
    newton: NewtonSystem<'a>,
    radau: RadauStep,
    control: ErrorControl<'a>,
    adapter: MeshAdapter<'a>,
    motion: MeshMotion,
    guides: GuideFinder<'a>,
    initializer: Initializer<'a>,
    scale_check: ScaleCheck,
    /// Only a problem with events keeps its checkpoints.
    early_end: Option<EarlyEnd>,
    budget: Budget<'a>,
    magnification: Magnification,
    /// The step that was accepted, until the next begins and commits it.
    accepted: Option<Accepted>,
    /// The global error at that step's end, and the scales before it or before the present try.
    error_at_end: GlobalError,
    scales_before: Vec<ErrorScale>,
    /// The next output time, and whether the last step ended on one.
    output: f64,
    at_output: bool,
    /// The longest step up to that output time.
    longest_in_interval: f64,
    /// Where fields hold deltas, until the next step is committed.
    spikes: Vec<Spike>,
    steps: usize,
    rejected: usize,
    /// That of the solver, after the last step.
    weight: usize,
}

#[derive(Clone, Copy)]
struct Accepted {
    end: f64,
    is_smoothing: bool,
    /// Whether the data jump at its end.
    switches: bool,
}

impl<'a> Transient<'a> {
    pub fn start(system: &'a System, settings: Settings) -> Result<Box<Self>, Setback> {
        let (state, newton, control, adapter) = set_up(system, &settings, &system.binding.params);
        let mut run = Box::new(Self {
            system,
            settings,
            motion: MeshMotion::new(state.space(), system.weak_form().is_translation_invariant()),
            guides: GuideFinder::new(system, settings.degree + 1),
            state,
            newton,
            radau: RadauStep::new(settings.stages),
            control,
            adapter,
            initializer: Initializer::new(system, settings),
            scale_check: ScaleCheck::default(),
            early_end: (!system.model().events.is_empty()).then(EarlyEnd::default),
            budget: Budget::new(system, &settings),
            magnification: Magnification::default(),
            accepted: None,
            error_at_end: GlobalError::default(),
            scales_before: Vec::new(),
            output: 0.0,
            at_output: true,
            longest_in_interval: f64::INFINITY,
            spikes: Vec::new(),
            steps: 0,
            rejected: 0,
            weight: 1,
        });
        run.initialize().map_err(|failure| run.explain(failure))?;
        run.take_start()?;
        if !system.model().masses.is_empty() {
            run.act_at(
                system.span()[0],
                &NewValues { masses: &system.model().masses, ..NewValues::default() },
            )?;
        }
        Ok(run)
    }

    fn initialize(&mut self) -> Result<(), StepFailure> {
        let [start, end] = self.system.span();
        self.state.stabilizer_mut().set_duration(end - start);
        resolve_data(self.system, &mut self.state, &mut self.newton, &mut self.control, &mut self.adapter)?;
        self.state.begin_history(self.settings.stages, self.settings.variant.follows_rounding);
        if self.system.start.is_given() { Ok(()) } else { self.reinitialize() }
    }

    /// Starts afresh from the state's solution, whatever changed it or its equations.
    fn reinitialize(&mut self) -> Result<(), StepFailure> {
        let solver = &mut AdaptiveNewton::new(&mut self.newton, &mut self.control, &mut self.adapter);
        self.initializer.reinitialize(&mut self.state, solver)?;
        if self.state.phase() == Phase::First {
            self.plan_motion(&[], 0.0);
            if !self.state.stabilizer().is_viscous() {
                self.plan_viscosity(0.0);
            }
        }
        Ok(())
    }

    /// Goes on from another state.
    fn restore(&mut self, state: RunState) {
        (self.state, self.accepted, self.at_output) = (state, None, false);
        self.radau.reset();
    }

    /// Makes the accepted step's end the start, and prepares the mesh for the next.
    fn commit(&mut self) -> Result<(), StepFailure> {
        let Some(Accepted { end, is_smoothing, switches }) = self.accepted.take() else { return Ok(()) };
        let (state, step) =
            (&mut self.state, if is_smoothing { self.initializer.step() } else { self.radau.step() });
        let (length, guides) = (step.length(), self.guides.find(state, step.stages()));
        state.commit_step(step.stages(), end);
        self.spikes.clear();
        state.set_phase(Phase::Regular);
        if is_smoothing {
            state.join();
        } else {
            state.predictor_mut().update_at_end(step);
            std::mem::swap(state.global_error_mut(), &mut self.error_at_end);
        }
        if switches || is_smoothing {
            state.predictor_mut().reset(0..);
            state.mesh_mut().halt();
        } else {
            self.plan_motion(&guides, length);
        }
        self.plan_viscosity(length);
        let ahead = self.state.controller().proposal().min(2.0 * length);
        self.adapter.adapt(&mut self.state, self.control.in_space(), ahead)?;
        if switches { self.reinitialize() } else { Ok(()) }
    }

    fn plan_viscosity(&mut self, lag: f64) {
        let speeds = (self.newton.form(), self.newton.jacobian().speeds());
        self.state.plan_viscosity(speeds, self.control.norm().scales(), lag);
    }

    fn plan_motion(&mut self, guides: &[Guide], since: f64) {
        if self.settings.motion {
            self.motion.plan(
                &mut self.state,
                self.newton.form().roles(),
                self.control.norm().scales(),
                guides,
                since,
            );
        }
    }

    /// Takes one step towards `stop`, of the kind that the state calls for, and returns its end.
    fn take_step(&mut self, stop: f64) -> Result<f64, StepFailure> {
        self.choose_order();
        let by_radau = match self.state.phase() {
            Phase::Smoothing => Ok(None),
            Phase::First => self.first_step(stop),
            Phase::Regular => self.radau_step(stop).map(Some),
        };
        let by_radau = match by_radau {
            // Where a capacity vanishes, a jump that is too small to count can still defeat the iteration.
            Err(StepFailure::Diverged) if self.initializer.may_yet_smooth(&self.state, stop) => None,
            outcome => outcome?,
        };
        let (end, error) = by_radau.map_or_else(|| self.smooth(stop).map(|end| (end, 1.0)), Ok)?;
        self.accepted = Some(Accepted { end, is_smoothing: by_radau.is_none(), switches: false });
        self.state.scales().clone_into(&mut self.scales_before);
        let step = if by_radau.is_some() { self.radau.step() } else { self.initializer.step() };
        // A rate within a pulse does not last, so it is no sign of a larger scale.
        let is_brief = overlaps_a_pulse(self.system, [self.state.time(), end]);
        let steps_so_far =
            if is_brief { 1.0 } else { (self.state.run_so_far() + step.length()) / step.length() };
        self.control.norm().record_accepted(&mut self.state, step.stages(), steps_so_far, error);
        (self.steps, self.weight) = (self.steps + 1, self.newton.solver().weight());
        Ok(end)
    }

    /// Steps with a noisy front are as long as the nodes can follow it, so a high order gains nothing. It would
    /// only magnify the noise inside the front, in the prediction of the next step.
    fn choose_order(&mut self) {
        let [stages, terms] = match self.state.stabilizer().has_noisy_front(self.system.weak_form()) {
            true => [USUAL_STAGES[0], TERMS_WITH_FRONTS],
            false => [self.settings.stages; 2],
        };
        self.state.predictor_mut().resize(terms);
        if stages != self.radau.stages() {
            self.radau = RadauStep::new(stages);
            self.control.norm_mut().set_stages(stages);
        }
    }

    fn smooth(&mut self, stop: f64) -> Result<f64, StepFailure> {
        self.state.set_phase(Phase::Smoothing);
        self.state.mesh_mut().halt();
        self.look_ahead(stop);
        let (time, share) = (self.state.time(), self.state.stabilizer().share_of_smoothing());
        let stop = if share < 1.0 { (time + share * (stop - time)).max(time.next_up()) } else { stop };
        let solver = &mut AdaptiveNewton::new(&mut self.newton, &mut self.control, &mut self.adapter);
        self.initializer.smooth(&mut self.state, solver, stop)
    }

    fn look_ahead(&mut self, stop: f64) {
        if self.scale_check.wants_a_look_ahead(&self.state) {
            let solver = &mut AdaptiveNewton::new(&mut self.newton, &mut self.control, &mut self.adapter);
            self.initializer.look_ahead(&mut self.state, solver, stop);
        }
    }

    /// As [`Transient::radau_step`], with a length of its own choice; or none, if the start needs smoothing after all.
    fn first_step(&mut self, stop: f64) -> Result<Option<(f64, f64)>, StepFailure> {
        let length = self.initializer.first_length(&self.state, stop);
        self.state.controller_mut().start_with(length);
        self.state.set_phase(Phase::Regular);
        match self.radau_step(stop) {
            // Data that are infinite at the start, but too weakly for the probe to see, defeat the estimate.
            Err(StepFailure::Inaccurate { .. }) => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// Tries steps towards `stop` until one is accepted. Returns its end, and its error over the tolerance.
    fn radau_step(&mut self, stop: f64) -> Result<(f64, f64), StepFailure> {
        let (state, [start, end]) = (&mut self.state, self.system.span());
        let (clock, shortest) = (state.clock(), state.shortest_step(self.system, stop));
        let steps_in_all = state.steps() as f64 * (end - start) / state.run_so_far();
        // The errors that last in the waves of a jump are those of their corners, and shorter steps do not lessen them.
        let tightening = match state.stabilizer().has_broken_jump() {
            true => 1.0,
            false => state.global_error().tightening(self.radau.stages(), steps_in_all),
        };
        state.controller_mut().prepare(tightening, self.radau.stages() + 1, shortest);
        loop {
            self.budget.spend(&self.state, self.newton.solver().weight())?;
            let longest = longest_step(self.state.mesh())
                .min(self.settings.max_dt / OVERREACH)
                .min(self.longest_in_interval.max(shortest));
            let length = self
                .state
                .controller()
                .proposal()
                .min(longest)
                .min(self.state.growth().longest_step().max(shortest));
            let latest = latest_end(self.system, clock.reading(), self.settings.variant.number);
            let longest = clock.until(latest.max(clock.reading().next_up())).max(shortest);
            let stride = clock.stride(end_of_step(0.0, length, clock.until(stop), longest), stop);
            self.state.scales().clone_into(&mut self.scales_before);
            let outcome = self.attempt(stride, tightening);
            // The rounding that a wild iterate implies would widen the regularization, and so keep itself.
            if !outcome.is_ok_and(|verdict| verdict.is_sane(self.settings.tol / tightening)) {
                self.state.scales_mut().clone_from(&self.scales_before);
            }
            let failure = match outcome {
                Ok(Verdict::Accept { in_time, in_space }) => {
                    return Ok((stride.end, in_time.max(in_space).min(1.0)));
                }
                Ok(Verdict::Refine { .. }) => None,
                Ok(Verdict::Shorten { .. }) => Some(StepFailure::Inaccurate { element: 0 }),
                Ok(Verdict::Reject { element, .. }) => Some(StepFailure::Inaccurate { element }),
                Err(failure) => Some(failure),
            };
            self.rejected += 1;
            self.look_ahead(stop);
            match failure {
                None => self.adapter.refine(&mut self.state, self.control.in_space(), 1.0, None)?,
                Some(failure) if self.state.controller().proposal() < shortest => return Err(failure),
                Some(_) => {}
            }
        }
    }

    /// One try at a step: solves it, judges it, and tells the controller.
    fn attempt(&mut self, stride: Stride, tightening: f64) -> Result<Verdict, StepFailure> {
        let (length, order) = (stride.length, self.radau.stages() + 1);
        let (horizon, target) = self.aims(stride, tightening);
        let Self { state, radau, newton, control, .. } = self;
        radau.begin(self.system, state, length);
        let attempt = radau
            .solve(state, newton, control.norm_mut(), tightening, horizon)
            .inspect_err(|_| state.controller_mut().reject_diverged(length))?;
        let verdict = control
            .judge(state, radau, newton, target)
            .inspect_err(|_| state.controller_mut().reject_invalid(length))?;
        let verdict = match verdict {
            Verdict::Accept { .. } if !control.penalties_hold(state, radau) => {
                Verdict::Shorten { longest: length }
            }
            Verdict::Accept { .. } => match control.follow_growth(state, radau, newton) {
                Some(longest) => Verdict::Shorten { longest },
                None => verdict,
            },
            _ => verdict,
        };
        match verdict {
            Verdict::Accept { in_time, .. } => {
                state.controller_mut().accept(length, in_time, order, attempt.contraction());
                radau.accept(attempt);
                control.carry_error(state, (radau, attempt), newton, &mut self.error_at_end);
            }
            Verdict::Shorten { longest } => state.controller_mut().propose(longest),
            Verdict::Refine { in_time } => state.controller_mut().repeat(length, in_time),
            Verdict::Reject { in_time, .. } => {
                state.controller_mut().reject_inaccurate(length, in_time, order)
            }
        }
        if matches!(verdict, Verdict::Refine { .. } | Verdict::Reject { .. })
            && verdict.is_sane(self.settings.tol / tightening)
        {
            control.norm().record_rejected(state);
            state.predictor_mut().update_at_start(radau.step());
        }
        Ok(verdict)
    }

    /// How far the scales may look ahead in a step, and what is asked of that step.
    fn aims(&self, Stride { length, end }: Stride, tightening: f64) -> (Horizon, Target) {
        let state = &self.state;
        // Only what is left of an error by the output time matters to a reported derivative.
        let derivatives = state.run_so_far() + length >= self.output - end;
        let target = Target {
            strictness: tightening / state.controller().startup_relaxation(state.age() + length),
            is_output: end >= self.output,
            most_embedded: match length < BRIEF * state.controller().proposal() {
                true => 1.0,
                false => most_embedded(self.system, [state.time(), end], self.radau.stages()),
            },
            in_space: Demand { age: self.output - state.last_start(), derivatives },
        };
        (
            Horizon { behind: state.run_so_far() / length, ahead: state.clock().until(self.output) / length },
            target,
        )
    }

    /// The step that is being tried, or was just accepted.
    fn current_step(&self) -> &Step {
        if self.state.phase() == Phase::Smoothing { self.initializer.step() } else { self.radau.step() }
    }

    /// The global error at the last time reached.
    fn global_error(&self) -> &GlobalError {
        if self.has_pending_radau_step() { &self.error_at_end } else { self.state.global_error() }
    }

    fn has_pending_radau_step(&self) -> bool {
        self.accepted.is_some_and(|accepted| !accepted.is_smoothing)
    }

    fn explain(&self, failure: StepFailure) -> Failure {
        diagnose::explain(failure, self.system, &self.state, &self.newton, self.current_step().stages())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::auto::tests::Case;
    use crate::solvers::{Goal, Stepper};

    /// The times and the solutions of the steps up to the end.
    fn finish(run: &mut Transient) -> Vec<(f64, Vec<f64>)> {
        let (breaks, [_, end]) = (&run.system.landmarks.time.breaks, run.system.span());
        let mut steps = Vec::new();
        while run.state.time() < end {
            let limit = breaks.iter().map(|mark| mark.at).find(|&at| at > run.state.time()).unwrap_or(end);
            if run.step(Goal { limit, output: end }).unwrap() == limit {
                run.restart();
            }
            run.commit().unwrap();
            steps.push((run.state.time(), run.state.solution().entries().collect()));
        }
        steps
    }

    #[test]
    fn a_clone_of_the_state_is_all_that_a_restart_needs() {
        // A shock, with its viscosity and its moving mesh; a jump to smooth; and a switch.
        let case = Case::new(
            "x in [0, 2]; t in [0, 1]; u_t + (u^2/2)_x = if(t < 0.5, 0, -u)
             u(x, 0) = if(x < 0.5, 1, 0.2); u(0, t) = 1; method auto(tol = 1e-3)",
        );
        let mut run = Transient::start(case.system(), case.settings()).unwrap();
        for _ in 0..12 {
            run.step(Goal { limit: 0.5, output: 1.0 }).unwrap();
        }
        run.commit().unwrap();
        let checkpoint = run.state.clone();
        assert!(checkpoint.stabilizer().is_viscous() && checkpoint.time() < 0.5);
        run.restore(checkpoint.clone());
        let first = finish(&mut run);
        let mut other = Transient::start(case.system(), case.settings()).unwrap();
        other.restore(checkpoint);
        assert!(first.len() > 10 && first == finish(&mut other));
    }
}
