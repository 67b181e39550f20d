//! All that a run needs in order to go on from one time. A clone is a checkpoint.

use super::clock::{Clock, Stride};
use super::error::{ErrorScale, GlobalError, GrowthWatch};
use super::stabilizer::Stabilizer;
use super::stepping::{Predictor, StepController, shortest_step};
use crate::discretization::{
    Dof, DofVector, Fate, LocalViscosity, Mesh, MovingEnds, Path, Space, Speeds, Stabilization, Stages,
    Transfer, WeakForm,
};
use crate::system::System;

/// What kind of step comes next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    /// An implicit Euler step that smooths a jump.
    Smoothing,
    /// A Radau step with no length proposed yet.
    First,
    Regular,
}

#[derive(Clone)]
pub struct RunState {
    clock: Clock,
    /// When the run began, and when it last started or restarted.
    origin: f64,
    last_start: f64,
    /// The steps that led here.
    steps: usize,
    space: Space,
    solution: DofVector,
    /// Whether the fields are still the initial data, which a finer mesh then samples afresh.
    is_initial: bool,
    predictor: Predictor,
    global_error: GlobalError,
    growth: GrowthWatch,
    /// Of the fields, then of the globals.
    scales: Vec<ErrorScale>,
    stabilizer: Stabilizer,
    controller: StepController,
    phase: Phase,
    /// Whether a smoothing step has been called for since the last start.
    is_smoothed: bool,
}

impl RunState {
    /// A solution of zero, with no history and no scales yet.
    pub fn new(time: f64, space: Space, stabilizer: Stabilizer) -> Self {
        Self {
            clock: Clock::new(time),
            origin: time,
            last_start: time,
            steps: 0,
            solution: DofVector::zeros(space.shape()),
            space,
            is_initial: true,
            predictor: Predictor::default(),
            global_error: GlobalError::default(),
            growth: GrowthWatch::default(),
            scales: Vec::new(),
            stabilizer,
            controller: StepController::default(),
            phase: Phase::First,
            is_smoothed: false,
        }
    }

    /// As the clock reads. Intervals are to be taken from the clock itself.
    pub fn time(&self) -> f64 {
        self.clock.reading()
    }

    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// The time since the start, or the last switch.
    pub fn age(&self) -> f64 {
        self.clock.since(self.last_start)
    }

    /// No step towards `stop` can be shorter than this.
    pub fn shortest_step(&self, system: &System, stop: f64) -> f64 {
        shortest_step(system, self.time().abs().min(stop - self.last_start))
    }

    pub fn run_so_far(&self) -> f64 {
        self.clock.since(self.origin)
    }

    /// The time of the start, or of the last switch.
    pub fn last_start(&self) -> f64 {
        self.last_start
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    pub fn space(&self) -> &Space {
        &self.space
    }

    pub fn mesh(&self) -> &Mesh {
        self.space.mesh()
    }

    pub fn mesh_mut(&mut self) -> &mut Mesh {
        self.space.mesh_mut()
    }

    pub fn solution(&self) -> &DofVector {
        &self.solution
    }

    pub fn solution_mut(&mut self) -> (&Space, &mut DofVector) {
        (&self.space, &mut self.solution)
    }

    pub fn is_initial(&self) -> bool {
        self.is_initial
    }

    pub fn leave_initial_data(&mut self) {
        self.is_initial = false;
    }

    pub fn predictor(&self) -> &Predictor {
        &self.predictor
    }

    pub fn predictor_mut(&mut self) -> &mut Predictor {
        &mut self.predictor
    }

    pub fn global_error(&self) -> &GlobalError {
        &self.global_error
    }

    pub fn global_error_mut(&mut self) -> &mut GlobalError {
        &mut self.global_error
    }

    pub fn growth(&self) -> &GrowthWatch {
        &self.growth
    }

    pub fn growth_mut(&mut self) -> (&Space, &mut GrowthWatch) {
        (&self.space, &mut self.growth)
    }

    pub fn scales(&self) -> &[ErrorScale] {
        &self.scales
    }

    pub fn scales_mut(&mut self) -> &mut Vec<ErrorScale> {
        &mut self.scales
    }

    pub fn stabilizer(&self) -> &Stabilizer {
        &self.stabilizer
    }

    pub fn stabilizer_mut(&mut self) -> &mut Stabilizer {
        &mut self.stabilizer
    }

    pub fn stabilization(&self) -> Stabilization<'_> {
        self.stabilizer.stabilization()
    }

    pub fn controller(&self) -> &StepController {
        &self.controller
    }

    pub fn controller_mut(&mut self) -> &mut StepController {
        &mut self.controller
    }

    pub fn phase(&self) -> Phase {
        self.phase
    }

    pub fn set_phase(&mut self, phase: Phase) {
        self.phase = phase;
        self.is_smoothed |= phase == Phase::Smoothing;
    }

    pub fn is_smoothed(&self) -> bool {
        self.is_smoothed
    }

    /// The true ends of the domain, if they move; or those of its shortest region.
    pub fn moving_ends(&self, system: &System) -> Option<MovingEnds> {
        let (values, at_rest) = (self.solution.boundary(), vec![0.0; system.weak_form().globals()]);
        let rates = self.predictor.rate().map_or(&at_rest[..], DofVector::boundary);
        system.weak_form().narrowest(&system.binding.params, self.time(), [values, rates])
    }

    /// The length between those at one of these stages.
    pub fn length_at(&self, system: &System, stages: &Stages, stage: usize) -> Option<f64> {
        let (form, path) = (system.weak_form(), self.path(stages));
        let globals: Vec<f64> = (0..form.globals()).map(|k| path.value(stage, Dof::Boundary(k))).collect();
        // The rates are not needed.
        form.narrowest(&system.binding.params, stages.time(stage), [&globals; 2]).map(MovingEnds::length)
    }

    /// The solution, continued through these stages.
    pub fn path<'a>(&'a self, stages: &'a Stages) -> Path<'a> {
        Path::new(&self.space, &self.solution, stages)
    }

    /// Starts to keep what a run in time needs: a predictor of this many terms, and the global error.
    pub fn begin_history(&mut self, terms: usize, follows_rounding: bool) {
        self.predictor = Predictor::new(self.space.shape(), terms);
        self.global_error = GlobalError::new(&self.solution, follows_rounding);
    }

    /// Forgets how the solution was changing, as at a switch.
    pub fn restart(&mut self) {
        (self.last_start, self.clock) = (self.time(), Clock::new(self.time()));
        (self.controller, self.is_smoothed) = (StepController::default(), false);
        self.predictor.reset(0..);
        self.growth = GrowthWatch::default();
    }

    /// Gives each node one value, where the solution or its rate had two.
    pub fn join(&mut self) {
        let is_periodic = self.mesh().is_periodic();
        self.solution.join(is_periodic);
        self.predictor.terms_mut().iter_mut().take(1).for_each(|rate| rate.join(is_periodic));
    }

    /// Moves on to the end of these stages, which is at `time`.
    pub fn commit_step(&mut self, stages: &Stages, time: f64) {
        self.commit_part(stages.whole_change(), Stride { length: stages.length(), end: time });
    }

    /// Moves on by a change of the solution, which may be part of a step's.
    pub fn commit_part(&mut self, change: Option<&DofVector>, stride: Stride) {
        change.into_iter().for_each(|change| self.solution.add(1.0, change));
        if self.mesh().is_moving() {
            self.mesh_mut().advance(stride.length);
        }
        self.stabilizer.local_viscosity_mut().advance(stride.length);
        self.clock.advance(stride);
        self.is_initial = false;
        self.steps += 1;
    }

    /// Takes another solution on another mesh, to which the global error must already have been carried.
    pub fn replace(&mut self, space: Space, solution: DofVector) {
        self.predictor = Predictor::new(space.shape(), self.predictor.terms_mut().len());
        self.stabilizer.local_viscosity_mut().clone_from(LocalViscosity::NONE);
        self.growth = GrowthWatch::default();
        (self.space, self.solution, self.is_initial) = (space, solution, false);
    }

    /// Sets the viscosities for a single stage. `scales` are the fields'.
    pub fn adjust_viscosity(&mut self, form: &WeakForm, scales: &[f64]) {
        self.stabilizer.adjust(form, self.space.mesh(), scales);
    }

    /// The same for Radau steps, from the speeds on the present mesh. They follow with this lag.
    pub fn plan_viscosity(&mut self, speeds: (&WeakForm, &Speeds), scales: &[f64], lag: f64) {
        self.stabilizer.plan(speeds, (self.space.mesh(), &self.solution), scales, lag);
    }

    /// Splits and merges elements, and brings over all that lives on them.
    pub fn remesh(&mut self, fates: &[Fate], transfer: &mut Transfer) {
        // A shock or a dry edge swallows what is missed. Undamped waves keep it, and shorter steps are no cure.
        if !self.stabilizer.is_viscous() && !self.stabilizer.is_undamped() {
            self.global_error.add_truncation(&self.solution, fates);
        }
        self.space.remesh(fates, transfer);
        self.stabilizer.local_viscosity_mut().remesh(fates);
        let history = self.predictor.terms_mut().iter_mut().chain(self.global_error.vectors_mut());
        for vector in history.chain(self.growth.probe_mut()).chain([&mut self.solution]) {
            transfer.carry(&self.space, vector);
        }
    }
}
