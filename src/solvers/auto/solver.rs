//! The parts of `auto`, and the moves that a run in time and a steady solve have in common.

use super::Settings;
use super::adapt::{Adapter, Cargo};
use super::cancellation::Inputs;
use super::estimate::Estimates;
use super::galerkin::{Evaluator, Galerkin, Viscosity};
use super::initial::first_mesh;
use super::layers::Layers;
use super::linear::Factors;
use super::motion::Motion;
use super::newton::Convergence;
use super::quadrature::Quadrature;
use super::resolution::Resolution;
use super::state::{Shape, State};
use super::step::Step;
use super::tolerance::Tolerance;
use super::trouble::Trouble;
use super::unstable::Unstable;
use crate::numerics::radau::{MAX_STAGES, Radau};
use crate::solution::Stats;
use crate::system::System;

/// A shock is given this fraction of the width by which `tol` lets a front be misplaced.
const SHOCK_WIDTH: f64 = 0.1;
/// But it is never wider than for this `tol`, so that no smooth feature is taken for one.
const LOOSEST_SHOCK: f64 = 1e-5;
/// A diffusivity that spans orders of magnitude does so over a sliver of its field's range, which a looser
/// tolerance than this would let the solution overshoot.
const LOOSEST_WHEN_DRY: f64 = 1e-4;
/// The most memory that the factors may take, unless `max_elements` is given.
const MEMORY: usize = 400 << 20;
/// A polynomial of higher degree predicts the next step no better.
const MOST_TERMS: usize = 4;
const MOST_ELEMENTS: usize = 50_000;

pub struct Solver<'a> {
    pub system: &'a System,
    pub settings: Settings,
    pub galerkin: Galerkin<'a>,
    pub factors: Factors<'a>,
    pub tolerance: Tolerance<'a>,
    pub resolution: Resolution,
    pub quadrature: Quadrature,
    pub estimates: Estimates,
    pub adapter: Adapter,
    pub motion: Motion,
    pub guards: Option<Evaluator<'a>>,
    /// There until the first step is accepted: a new mesh then takes its start from the initial data.
    pub initial: Option<Evaluator<'a>>,
    /// For a field of a steady problem that has no guess: the end values of a straight line to use.
    pub lines: Vec<Option<[f64; 2]>>,
    /// The time of the start, or of the last switch. A steady problem has none.
    pub started: Option<f64>,
    pub step: Step,
    /// The Taylor coefficients in time at the step's start, from the first on; then the global error.
    pub history: Vec<State>,
    /// A residual, and then an update, for each stage.
    pub work: [State; MAX_STAGES],
    pub convergence: Convergence,
    pub inputs: Vec<Inputs>,
    /// The length of step that the factors were made for, while they are fit to be used again.
    pub factored_for: Option<f64>,
    pub first_magnitudes: Vec<f64>,
    pub newton_iterations: usize,
    pub stats: Stats,
}

impl<'a> Solver<'a> {
    /// `params` are the model's, then any of the weak form's own.
    ///
    /// It is large, and each copy on the stack would touch new pages, which a short run feels.
    #[inline(never)]
    pub fn new(system: &'a System, mut settings: Settings, params: &[f64]) -> Box<Self> {
        let (form, modes) = (system.weak_form(), settings.degree + 1);
        let [start, end] = system.span();
        let mesh = first_mesh(system);
        let mut pinned = mesh.nodes.iter().filter(|node| node.pinned).map(|node| node.x);
        let first = pinned.next().unwrap_or_default();
        let (_, thinnest_layer) =
            pinned.fold((first, f64::INFINITY), |(last, least), x| (x, least.min(x - last)));
        let width =
            (SHOCK_WIDTH * settings.tol.min(LOOSEST_SHOCK) * thinnest_layer).max(1e-12 * mesh.extent());
        let factors = Factors::new(form, modes);
        if settings.max_elements == 0 {
            settings.max_elements =
                MOST_ELEMENTS.min(MEMORY / factors.bytes_per_element(form.fields, settings.stages));
        }
        let mut state = State::default();
        state.reset(Shape {
            elements: mesh.elements(),
            fields: form.fields,
            modes,
            extras: form.rim.extras.len(),
        });
        let unstable = Unstable::new(&form.growth, params, modes, end);
        let mut resolution = Resolution::default();
        resolution.layers = Layers::new(&form.rim, settings.tol);
        resolution.pulses[0].clone_from(&system.landmarks.space.pulses);
        Box::new(Self {
            system,
            galerkin: Galerkin::new(form, params, settings.degree, Viscosity::new(form.fields, width)),
            factors,
            tolerance: Tolerance::new(
                settings.tol,
                settings.atol,
                settings.stages,
                (&form.roles, form.fields),
                unstable,
            ),
            resolution,
            quadrature: Quadrature::default(),
            estimates: Estimates::default(),
            adapter: Adapter::default(),
            // An event may watch one place, and could miss what goes right round to pass it within a step.
            motion: Motion::new(form.is_uniform_ring && system.model().events.is_empty()),
            guards: form.guards.kernel.as_ref().map(|kernel| Evaluator::new(kernel, params, modes)),
            initial: Some(Evaluator::new(&form.initial, params, modes + 4)),
            lines: vec![None; form.fields],
            started: None,
            history: vec![State::default(); settings.stages + 1],
            step: Step {
                method: Radau::new(1),
                time: start,
                length: 0.0,
                window: [start, end],
                before_jump: None,
                mesh,
                start: state,
                changes: Default::default(),
            },
            work: Default::default(),
            convergence: Convergence::UNKNOWN,
            inputs: Vec::new(),
            factored_for: None,
            first_magnitudes: Vec::new(),
            newton_iterations: 0,
            stats: Stats::default(),
            settings,
        })
    }

    pub fn run_so_far(&self) -> f64 {
        self.step.time - self.system.span()[0]
    }

    pub fn adjust_viscosity(&mut self) {
        let (form, viscosity) = (self.galerkin.form, &mut self.galerkin.viscosity);
        let age = self.started.map_or(0.0, |started| self.step.time + self.step.length - started);
        if viscosity.adjust(form, &self.step.mesh, &self.tolerance.scales, age) {
            self.factored_for = None;
        }
        if viscosity.sharpens.contains(&true) && viscosity.is_nearly_dry(form) {
            self.tolerance.tightening = (LOOSEST_WHEN_DRY / self.settings.tol).min(1.0);
        }
    }

    pub fn use_stages(&mut self, stages: usize) {
        if self.step.stages() != stages {
            (self.step.method, self.factored_for) = (Radau::new(stages), None);
        }
    }

    /// Sets the stages' changes from the Taylor coefficients.
    pub fn predict(&mut self) {
        let stages = self.step.stages();
        for stage in 1..=stages {
            let (elapsed, mut power) = (self.step.elapsed(stage), 1.0);
            let powers = [(); MAX_STAGES].map(|()| {
                power *= elapsed;
                power
            });
            self.step.changes[stage - 1].combine(&powers, &self.history[..stages.min(MOST_TERMS)]);
        }
    }

    /// Sets the Taylor coefficients from the stages' changes: at the step's start (`end` = 0) or end (1).
    pub fn learn(&mut self, end: usize) {
        let mut scale = 1.0;
        for (term, weights) in
            self.history[..self.settings.stages].iter_mut().zip(&self.step.method.taylor[end][1..])
        {
            scale /= self.step.length;
            term.combine(&weights.map(|weight| weight * scale), self.step.changes());
        }
    }

    pub fn forget(&mut self, terms: std::ops::RangeFrom<usize>) {
        let shape = self.step.shape();
        self.history[..self.settings.stages][terms].iter_mut().for_each(|term| term.reset(shape));
    }

    /// The worst of the elements' errors at the step's end. With `derivatives`, reported ones count too.
    pub fn measure_space(&mut self, derivatives: bool) -> f64 {
        let orders = if derivatives { &self.system.binding.reported_order[..] } else { &[] };
        let (step, is_solved) = (&self.step, self.step.length > 0.0);
        self.system.landmarks.moving_pulses(step.time_at(step.stages()), &mut self.resolution.pulses[1]);
        let features_move = !self.resolution.pulses[1].is_empty() || self.galerkin.form.has_roving_switches;
        let in_integrals = if is_solved && (features_move || !self.resolution.pulses[0].is_empty()) {
            self.quadrature.measure(
                (step, features_move),
                &mut self.galerkin,
                &mut self.factors,
                &self.tolerance,
            )
        } else {
            &[]
        };
        self.resolution.measure(step, &self.tolerance, &self.galerkin.viscosity, (orders, in_integrals))
    }

    /// Halves the elements whose errors pass `limit`. With a time to look `ahead`, merges others too.
    pub fn adapt(&mut self, limit: f64, ahead: Option<f64>) -> Result<(), Trouble> {
        self.adapter.mark_splits(&self.step.mesh, &self.resolution.errors, limit);
        self.add_errors_of_splits();
        let (mesh, element) = (&mut self.step.mesh, &self.galerkin.sampler.element);
        let cargo = Cargo {
            solution: &mut self.step.start,
            others: &mut self.history,
            taylor_terms: self.settings.stages,
        };
        if let Some(ahead) = ahead {
            self.adapter.mark_merges(mesh, element, &self.resolution, &cargo, ahead);
        }
        let changed = self.adapter.apply(mesh, element, cargo);
        mesh.refresh();
        if changed || mesh.moving {
            self.factored_for = None;
        }
        if changed {
            self.stats.remeshes += 1;
            self.project_initial_data();
        }
        let elements = self.step.mesh.elements();
        if elements > self.settings.max_elements {
            return Err(Trouble::TooManyElements);
        }
        self.stats.max_elements = self.stats.max_elements.max(elements);
        Ok(())
    }

    /// Makes the step's end the next one's start. The mesh's frames are out of date until [`Solver::adapt`].
    pub fn move_on(&mut self, time: f64) {
        self.learn(1);
        let step = &mut self.step;
        step.start.add(1.0, &step.changes[step.method.stages - 1]);
        if step.mesh.moving {
            step.mesh.advance(step.length);
        }
        if step.method.stages == 1 {
            // Only such a step may start from data that jump.
            step.start.join(step.mesh.periodic);
        }
        step.time = time;
        self.initial = None;
    }

    pub fn stats(&self) -> Stats {
        Stats { more: vec![("newton_iterations", self.newton_iterations)], ..self.stats.clone() }
    }
}
