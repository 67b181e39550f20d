//! `lines`: M. Bieterman, J. E. Flaherty and P. K. Moore, 1986: section 2 of their chapter 19, on adaptive
//! finite elements for parabolic equations, in a collected volume.
//!
//! Linear elements are integrated by BDF. At each check the energy of the error is estimated, and if it is
//! near the tolerance the run goes on from there on a new grid. Nothing is taken again.

mod galerkin;
mod grid;
mod indicators;
mod pattern;
mod regrid;

use super::calendar::span;
use super::meshes::{locate, missed_pulse, pins, survey_mesh, union};
use super::options::refusal;
use super::semidiscrete::Clock;
use super::{Class, Failure, Goal, Interrupt, Method, Norm, Options, Setback, Spec, Stepper, Target};
use crate::diagnostic::Diagnostic;
use crate::model::FeatureKind::{self, Axis, NoDiffusion};
use crate::numerics::bdf::{Bdf, Tolerance};
use crate::numerics::equidistribution::uniform;
use crate::solution::{Snapshot, Stats};
use crate::system::System;
use crate::system::classic::InitialData;
use galerkin::Galerkin;
use indicators::{Estimator, Indicators};
use pattern::GROUP;
use regrid::{Regridder, Strategy, THRESHOLD, TOLERANCE, Verdict};

pub const METHOD: Method = Method {
    name: "lines",
    options: &[
        Spec::positive("tol"),
        Spec::positive("time_tol"),
        Spec::count("elements", 1, grid::MAX_ELEMENTS).default(40.0),
        Spec::positive("check_every"),
        Spec::word("mesh", &["adaptive", "uniform", "forced"]),
    ],
    accepts: |kind| matches!(kind, FeatureKind::System | NoDiffusion | Axis),
    class: Class::Published { target, advice: "try a tighter `tol`, more `elements`, or `auto`" },
    start: |system, options, interrupt| Ok(Box::new(Solver::new(system, options, interrupt)?)),
};

/// The initial data are surveyed on this many parts of each coarse element.
const SURVEY: usize = 8;
/// The most trial runs to the first check.
const PILOTS: usize = 6;
/// The most by which one of them refines. A grid that misses a reaction zone overstates its error a hundredfold.
const PILOT_REFINEMENT: f64 = 8.0;
/// An estimate of this many times the tolerance is worth a warning.
const OVERSHOOT: f64 = 2.0;

fn target(options: &Options) -> Option<Target> {
    let default = (options.word("mesh") != "uniform").then_some(Tolerance::Relative(TOLERANCE));
    Some(Target { norm: Norm::Energy, tolerance: options.given("tol").map(Tolerance::Absolute).or(default)? })
}

struct Solver<'a> {
    system: &'a System,
    clock: Clock<'a>,
    grid: Galerkin<'a>,
    bdf: Bdf,
    estimator: Estimator<'a>,
    /// None on a uniform mesh.
    regridder: Option<Regridder>,
    /// Whether the last step ended at a check, or at a break. The next step acts on it, so that snapshots of
    /// the last one still find their grid.
    is_at_check: bool,
    is_at_break: bool,
    /// The largest estimate at a check, as a multiple of the tolerance.
    worst: f64,
    stats: Stats,
}

impl<'a> Solver<'a> {
    fn new(system: &'a System, options: &Options, interrupt: Interrupt<'a>) -> Result<Self, Setback> {
        let coarse = uniform(system.binding.ends, options.count("elements"));
        let clock = Clock::new(system, options.given("check_every"), options.given("time_tol"), interrupt)?;
        let mut grid = Galerkin::new(system, coarse.clone())
            .map_err(|span| refusal(METHOD.name, span, "a condition that it cannot pair with an equation"))?;
        let bdf = from_initial_data(system, &clock, &mut grid)?;
        let mut solver = Self {
            system,
            clock,
            grid,
            bdf,
            estimator: Estimator::new(system),
            regridder: None,
            is_at_check: false,
            is_at_break: false,
            worst: 0.0,
            stats: Stats::default(),
        };
        if options.word("mesh") != "uniform" {
            let mut regridder = regridder(system, coarse, options)?;
            solver.find_first_grid(&mut regridder)?;
            solver.regridder = Some(regridder);
        }
        solver.stats.max_elements = solver.grid.elements();
        Ok(solver)
    }

    /// The paper takes the first grid as given. Ours is built for the curvature of the initial data, and then
    /// refined until a trial run reaches the first check within the tolerance, which covers a rough start.
    fn find_first_grid(&mut self, regridder: &mut Regridder) -> Result<(), Failure> {
        let (start, spacing) = (self.clock.start(), self.grid.mesh[1] - self.grid.mesh[0]);
        self.begin_on(survey_mesh(self.system, SURVEY * self.grid.elements()))?;
        let y = initial_values(self.system, &self.grid);
        let indicators = self.estimator.of_initial_data(&mut self.grid, self.bdf.window.earliest, &y);
        let verdict = regridder.judge(&indicators, &self.bdf.accuracy);
        let mut mesh = regridder.regrid(&self.grid.mesh, &verdict, start)?;
        mesh = union(&mesh, &pins(&self.system.landmarks.initial, spacing));
        for _ in 0..PILOTS {
            self.begin_on(mesh.clone())?;
            let Some(verdict) = self.pilot(regridder).filter(|verdict| verdict.error > THRESHOLD) else {
                break;
            };
            let finer = regridder.regrid(&mesh, &verdict.refining_at_most(PILOT_REFINEMENT), start)?;
            mesh = union(&mesh, &finer);
        }
        self.begin_on(mesh)
    }

    /// The verdict at the first check; none if the run fails, which the real one will then tell.
    fn pilot(&mut self, regridder: &Regridder) -> Option<Verdict> {
        let [start, end] = span(self.system);
        let limit = self.system.landmarks.time.breaks.first().map_or(end, |each| each.at);
        let check = self.clock.next_check(start, limit);
        while self.bdf.time() < check {
            self.bdf.forget_beyond(0);
            self.clock.step(&mut self.bdf, &mut self.grid, check).ok()?;
        }
        let indicators = self.indicators(check);
        Some(regridder.judge(&indicators, &self.bdf.accuracy))
    }

    fn begin_on(&mut self, mesh: Vec<f64>) -> Result<(), Failure> {
        self.grid.move_to(mesh);
        self.bdf = from_initial_data(self.system, &self.clock, &mut self.grid)?;
        Ok(())
    }

    fn indicators(&mut self, time: f64) -> Vec<Indicators> {
        let [y, rate] = self.bdf.state_at(&mut self.grid, time);
        self.estimator.of_residual(&mut self.grid, self.bdf.window.hold(time), &y, &rate)
    }

    /// The new grid, if the estimate calls for one.
    fn check(&mut self) -> Result<Option<Vec<f64>>, Failure> {
        let time = self.bdf.time();
        let indicators = self.indicators(time);
        let Some(regridder) = &mut self.regridder else { return Ok(None) };
        let verdict = regridder.judge(&indicators, &self.bdf.accuracy);
        self.worst = self.worst.max(verdict.error);
        regridder.is_due(&verdict).then(|| regridder.regrid(&self.grid.mesh, &verdict, time)).transpose()
    }

    /// Interpolates linearly, and starts the integration afresh.
    fn go_on_with(&mut self, mesh: Vec<f64>) -> Result<(), Failure> {
        let (old, values) = (&self.grid, self.bdf.values());
        let mut grid = old.clone();
        grid.move_to(mesh);
        let y = grid.unknowns(|node, field| {
            let (element, s) = locate(&old.mesh, grid.mesh[node]);
            let [left, right] = [element, element + 1].map(|node| values[old.at(node, field)]);
            left + s * (right - left)
        });
        self.bdf = self.clock.cold_start(&mut grid, self.bdf.time(), y, self.bdf.accuracy.clone())?;
        self.stats.max_elements = self.stats.max_elements.max(grid.elements());
        self.grid = grid;
        Ok(())
    }
}

fn regridder(system: &System, coarse: Vec<f64>, options: &Options) -> Result<Regridder, Diagnostic> {
    let model = system.model();
    let strategy = if options.word("mesh") == "forced" { Strategy::Forced } else { Strategy::Pattern };
    if strategy == Strategy::Pattern && !(coarse.len() - 1).is_multiple_of(GROUP) {
        let message = format!("`elements` must be a multiple of {GROUP} for the adaptive grid of `lines`");
        let help =
            format!("write `elements = {}`, or `mesh = uniform`", (coarse.len() - 1).next_multiple_of(GROUP));
        return Err(Diagnostic::new(message).with_help(help));
    }
    if !(0..model.fields.len()).any(|field| system.diffuses(field)) {
        let obstacle = "an equation without diffusion, which its error estimate needs";
        return Err(refusal(METHOD.name, model.equations[0].span, obstacle));
    }
    let pins = pins(&system.landmarks.space, coarse[1] - coarse[0]);
    Ok(Regridder::new(coarse, pins, options.given("tol"), strategy))
}

fn initial_values(system: &System, grid: &Galerkin) -> Vec<f64> {
    let mut data = InitialData::new(system);
    data.sample(&grid.mesh);
    grid.unknowns(|node, field| data.of(field, 0)[node])
}

fn from_initial_data(system: &System, clock: &Clock, grid: &mut Galerkin) -> Result<Bdf, Failure> {
    let y = initial_values(system, grid);
    clock.cold_start(grid, clock.start(), y, clock.first_accuracy())
}

impl Stepper for Solver<'_> {
    fn step(&mut self, goal: Goal) -> Result<f64, Failure> {
        let new_mesh = if self.is_at_check { self.check()? } else { None };
        self.stats.remeshes += usize::from(new_mesh.is_some());
        if let Some(mesh) = new_mesh.or_else(|| self.is_at_break.then(|| self.grid.mesh.clone())) {
            self.go_on_with(mesh)?;
        }
        let adapts = self.regridder.is_some();
        let stop = if adapts { self.clock.next_check(self.bdf.time(), goal.limit) } else { goal.limit };
        self.bdf.forget_beyond(0);
        self.stats.rejected += self.clock.step(&mut self.bdf, &mut self.grid, stop)?;
        self.stats.steps += 1;
        (self.is_at_check, self.is_at_break) = (adapts && self.bdf.time() == stop, false);
        Ok(self.bdf.time())
    }

    fn snapshot(&mut self, time: f64) -> Snapshot {
        let [mut y, rate] = self.bdf.state_at(&mut self.grid, time);
        let indicators = if time == self.clock.start() {
            y = initial_values(self.system, &self.grid);
            self.estimator.of_initial_data(&mut self.grid, self.bdf.window.earliest, &y)
        } else {
            self.estimator.of_residual(&mut self.grid, self.bdf.window.hold(time), &y, &rate)
        };
        let estimate =
            |field: usize| if self.system.diffuses(field) { indicators[field].error } else { f64::NAN };
        Snapshot {
            rates: Some(self.grid.piecewise(&rate)),
            estimates: (0..indicators.len()).map(estimate).collect(),
            ..Snapshot::of_fields(time, self.grid.mesh.clone(), self.grid.piecewise(&y))
        }
    }

    fn restart(&mut self) {
        self.is_at_break = true;
    }

    fn stats(&self) -> Stats {
        self.stats.clone()
    }

    fn warnings(&self) -> Vec<String> {
        if self.regridder.is_none() {
            let (landmarks, mesh) = (&self.system.landmarks, &self.grid.mesh);
            return missed_pulse(&[&landmarks.initial, &landmarks.space], mesh[1] - mesh[0])
                .into_iter()
                .collect();
        }
        let fields = self.system.model().fields.iter().enumerate();
        let unwatched = fields.filter(|&(k, _)| !self.system.diffuses(k)).map(|(_, field)| {
            format!("`{}` does not diffuse, so its error is neither estimated nor controlled", field.name)
        });
        let overshoot = (self.worst > OVERSHOOT).then(|| {
            format!(
                "the estimate reached {:.1} times the tolerance before the grid changed; \
                 a shorter `check_every` helps, unless the data jump",
                self.worst
            )
        });
        unwatched.chain(overshoot).collect()
    }
}
