//! Newton's method on the steady equations, or on one step towards them, from one guess.

use super::error_estimate::{FAR_OFF, Finding, estimate_error};
use super::guess;
use super::widening::Widening;
use crate::discretization::{DofVector, Space, Stages};
use crate::numerics::radau::Radau;
use crate::solution::{Snapshot, Stats};
use crate::solvers::Failure;
use crate::solvers::auto::diagnose::{self, StepFailure};
use crate::solvers::auto::error::ErrorControl;
use crate::solvers::auto::mesh::MeshAdapter;
use crate::solvers::auto::newton::{AdaptiveNewton, NewtonSystem, Purpose};
use crate::solvers::auto::start::{adopt, resolve_data};
use crate::solvers::auto::state::RunState;
use crate::solvers::auto::{Settings, set_up, snapshot};
use crate::system::System;

/// A solution whose error estimate is in doubt is solved again on a halved mesh, at most this often.
const MOST_HALVINGS: usize = 3;
const CUTS_BEFORE_HOMOTOPY: usize = 3;

pub struct Answer {
    snapshot: Snapshot,
    error_ratio: f64,
}

impl Answer {
    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    /// The error over the tolerance. It is infinite if the equations leave the solution open.
    pub fn error_ratio(&self) -> f64 {
        self.error_ratio
    }
}

pub struct Newton<'a> {
    system: &'a System,
    state: RunState,
    linear: NewtonSystem<'a>,
    control: ErrorControl<'a>,
    adapter: MeshAdapter<'a>,
    /// What was last solved for.
    stages: Stages,
    rejected: usize,
    /// The model's, and then the pseudo-masses.
    params: Vec<f64>,
    has_wide_layers: bool,
}

impl<'a> Newton<'a> {
    /// At the guess, to which the `parabolic` fields add a parabola. Each field's pseudo-mass makes its time scale 1.
    pub fn new(system: &'a System, settings: &Settings, parabolic: &[usize]) -> Result<Box<Self>, Failure> {
        let (known, mut params) = (system.binding.params.len(), system.binding.params.clone());
        params.resize(known + system.weak_form().fields(), 1.0);
        let (state, linear, control, adapter) = set_up(system, settings, &params);
        let mut newton = Box::new(Self {
            system,
            state,
            linear,
            control,
            adapter,
            stages: Stages::instant(0.0),
            rejected: 0,
            params: Vec::new(),
            has_wide_layers: false,
        });
        let Self { state, linear, control, adapter, .. } = &mut *newton;
        if let Err(failure) = resolve_data(system, state, linear, control, adapter) {
            return Err(newton.explain(failure));
        }
        guess::from_conditions(system, state, linear.operator(), adapter.initial_data(), control.norm_mut());
        if AdaptiveNewton::new(linear, control, adapter).settle_levels(state, 0.0, &guess::unfounded(system))
        {
            state.leave_initial_data();
        }
        guess::add_parabolas(linear.form(), parabolic, state, control.norm_mut());
        let extent = state.mesh().extent();
        for (pseudo_mass, bounds) in
            params[known..].iter_mut().zip(linear.assemble(state, &Stages::instant(0.0)).fields())
        {
            *pseudo_mass = if bounds.reversed { -1.0 } else { 1.0 } * bounds.stiffness(extent);
        }
        linear.rebind(&params, state.space());
        newton.params = params;
        Ok(newton)
    }

    /// Takes another pass's solution as the guess.
    pub fn guess_from(&mut self, known: &Snapshot) {
        adopt(self.system, &mut self.state, &mut self.adapter, known);
        self.control.norm_mut().reset_scales(&mut self.state);
    }

    /// The time that the fastest reaction at the guess takes, in pseudo-time.
    pub fn reaction_time(&self) -> f64 {
        let (bounds, mesh) = (self.linear.jacobian().bounds(), self.state.mesh());
        let times = bounds.fields().iter().enumerate().flat_map(|(field, own)| {
            let per_square = own.stiffness(mesh.extent()) / own.diffusivity;
            (0..mesh.elements())
                .map(move |e| per_square * bounds.diffusion_length(e, field, 0, f64::INFINITY).powi(2))
        });
        times.filter(|&time| time > 0.0).fold(f64::INFINITY, f64::min)
    }

    pub fn singular_fields(&mut self) -> Vec<usize> {
        guess::singular_fields(&mut self.state, &mut self.linear, self.control.norm_mut())
    }

    pub fn flat_fields(&self) -> Vec<usize> {
        guess::flat_fields(self.system, &self.state)
    }

    /// Solves an implicit Euler step of this length in pseudo-time or, given none, the steady equations.
    pub fn solve(&mut self, length: Option<f64>, poles: bool) -> Result<(), StepFailure> {
        match length {
            Some(length) => self.stages.collocate(&Radau::new(1), 0.0, length, [0.0; 2]),
            None => self.stages = Stages::at_rest(0.0),
        }
        let guess = DofVector::zeros(self.state.space().shape());
        let mut solver = AdaptiveNewton::new(&mut self.linear, &mut self.control, &mut self.adapter);
        let (state, stages, purpose) = (&mut self.state, &mut self.stages, Purpose::Relax { poles });
        // Only the first step has to meet the conditions from afar, and a shorter one is the cheaper cure.
        match state.steps() == 0 && (length.is_none() || self.rejected == CUTS_BEFORE_HOMOTOPY) {
            true => solver.solve(state, stages, guess, purpose)?,
            false => solver.solve_nearby(state, stages, guess, purpose)?,
        }
        self.control.check_domain(&self.state, &self.stages, poles)
    }

    /// Makes the layers at least this fraction of the domain wide, if they are not.
    pub fn widen_layers(&mut self, widening: Widening, width: f64) {
        let params = (&self.params[..], self.system.binding.params.len());
        self.has_wide_layers = widening.apply(width, &mut self.state, &mut self.linear, params);
    }

    pub fn has_wide_layers(&self) -> bool {
        self.has_wide_layers
    }

    pub fn work(&self) -> usize {
        self.linear.work()
    }

    /// The largest change that this made, as a fraction of the unknown's size.
    pub fn relative_change(&self) -> f64 {
        let (norm, change, roles) =
            (self.control.norm(), &self.stages.changes()[0], self.linear.form().roles());
        let size = |unknown: usize| norm.scales()[unknown].max(0.1 * norm.ranges()[unknown].magnitude());
        let named = (0..roles.len()).filter(|&unknown| !roles[unknown].added);
        named.map(|unknown| change.largest(unknown) / size(unknown)).fold(0.0, f64::max)
    }

    /// The length of the element on which a field's change is largest for its size, as a fraction of the domain.
    pub fn width_of_change(&self) -> f64 {
        let (mesh, change, scales) =
            (self.state.mesh(), &self.stages.changes()[0], self.control.norm().scales());
        let named = (0..change.shape().fields).filter(|&field| !self.linear.form().roles()[field].added);
        let size = |&(element, field): &(usize, usize)| change.get(element, field, 0).abs() / scales[field];
        let places = named.flat_map(|field| (0..mesh.elements()).map(move |element| (element, field)));
        places
            .max_by(|a, b| size(a).total_cmp(&size(b)))
            .map_or(1.0, |(element, _)| mesh.length(element) / mesh.extent())
    }

    pub fn reject(&mut self) {
        self.rejected += 1;
    }

    /// Goes on from what was just solved for, on a mesh that suits it.
    pub fn accept(&mut self) -> Result<(), StepFailure> {
        self.commit();
        self.adapter.adapt(&mut self.state, self.control.in_space(), 0.0)
    }

    fn commit(&mut self) {
        self.control.norm().record_accepted(&mut self.state, &self.stages, 0.0, 0.0);
        self.state.commit_step(&self.stages, 0.0);
        self.state.join();
    }

    /// Takes the steady state that was just found as the answer, unless its error estimate shows that it is none or
    /// leads to a better one.
    pub fn conclude(&mut self, poles: bool, was_parabolic: bool) -> Result<Answer, StepFailure> {
        let mut answer = None;
        for halvings in 0..=MOST_HALVINGS {
            self.commit();
            self.adapter.count(self.state.mesh());
            let mut snapshot = self.snapshot();
            snapshot.estimates = self.control.estimates(self.state.global_error(), false);
            if was_parabolic {
                // The parabola's height was arbitrary, so it must not count as a scale.
                self.control.norm_mut().reset_scales(&mut self.state);
            }
            snapshot.tolerances = self.control.norm().asked(&self.state);
            let scales = self.control.norm().scales().to_vec();
            let mut finding =
                estimate_error(&mut self.state, &mut self.linear, &mut self.control, &mut self.adapter);
            let is_good = matches!(finding, Finding::Errors { ratio: ..=FAR_OFF, is_settled: true, .. });
            let mut goes_on = !is_good
                && halvings < MOST_HALVINGS
                && self.state.mesh().elements() <= self.adapter.max_elements();
            if goes_on {
                goes_on = self.solve(None, poles).is_ok();
                // A delicate solution that a finer mesh cannot find again was the mesh's doing.
                if !goes_on && matches!(finding, Finding::Errors { is_settled: false, .. }) {
                    finding = Finding::Undetermined;
                }
            }
            let found = match finding {
                Finding::Stalled => None,
                Finding::Undetermined => Some((scales, f64::INFINITY)),
                Finding::Errors { largest, ratio, .. } => Some((largest, ratio)),
            };
            if let Some((errors, error_ratio)) = found {
                snapshot.estimates.iter_mut().zip(errors).for_each(|(own, error)| *own = own.max(error));
                answer = Some(Answer { snapshot, error_ratio });
            }
            if !goes_on {
                break;
            }
        }
        answer.ok_or(StepFailure::Diverged)
    }

    /// Goes on from its solution to that of the same system with derivatives by params, whose equations are linear.
    pub fn differentiate(&self, extended: &System, settings: &Settings) -> Result<Answer, Failure> {
        let (mut newton, known) = (Newton::new(extended, settings, &[])?, self.state.solution());
        let (old, new) = (self.linear.form(), extended.weak_form());
        let space = Space::new(new, self.state.mesh().clone(), settings.degree);
        let mut solution = DofVector::zeros(space.shape());
        for block in 0..known.shape().blocks() {
            (0..old.fields())
                .for_each(|field| solution.on_mut(block, field).copy_from_slice(known.on(block, field)));
        }
        solution.boundary_mut()[..old.globals()].copy_from_slice(&known.boundary()[..old.globals()]);
        for (to, side, field) in new.end_slopes() {
            let from = old.end_slopes().find(|own| (own.1, own.2) == (side, field));
            solution.boundary_mut()[to] = from.map_or(0.0, |from| known.boundary()[from.0]);
        }
        newton.state.replace(space, solution);
        newton.control.norm_mut().reset_scales(&mut newton.state);
        let cause = "the steady state was found, but not its derivatives by the params";
        let failure = |_| Failure::new(0.0, None, cause, "it may be at a fold, or one of a family");
        newton.solve(None, false).and_then(|()| newton.conclude(false, false)).map_err(failure)
    }

    pub fn snapshot(&self) -> Snapshot {
        snapshot::steady(self.system, &self.state)
    }

    pub fn explain(&self, failure: StepFailure) -> Failure {
        match failure {
            StepFailure::Diverged => {
                diagnose::explain_search(self.system, &self.state, &self.linear, &self.stages)
            }
            _ => diagnose::explain(failure, self.system, &self.state, &self.linear, &self.stages),
        }
    }

    pub fn stats(&self) -> Stats {
        let more = vec![("newton_iterations", self.linear.iterations())];
        Stats { steps: self.state.steps(), rejected: self.rejected, more, ..self.adapter.stats() }
    }
}
