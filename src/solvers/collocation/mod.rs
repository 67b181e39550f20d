//! `collocation`: R. Wang, *High Order Adaptive Method of Lines for 1-D Parabolic Equations* (1999).
//!
//! B-spline collocation gives a solution U, and a companion V of one order more. One step here is the
//! thesis's interval between two checks. If U and V have then drifted too far apart, the interval is taken
//! again on other splines.

mod equations;
mod estimate;
mod level;
mod refusals;
mod remesh;

use super::calendar::span;
use super::meshes::{missed_pulse, pinned, pins};
use super::semidiscrete::Clock;
use super::{Class, Failure, Goal, Interrupt, Method, Norm, Options, Setback, Spec, Stepper, Target};
use crate::model::FeatureKind::{self, Axis, DynamicCondition, NoDiffusion, NonlinearCurvature};
use crate::numerics::bdf::Tolerance;
use crate::numerics::bspline::Splines;
use crate::numerics::equidistribution::uniform;
use crate::solution::{Piecewise, Snapshot, Stats};
use crate::system::System;
use estimate::Squares;
use level::{Level, Source};
use remesh::{MAX_ORDER, Monitor, Search};

pub const METHOD: Method = Method {
    name: "collocation",
    options: &[
        Spec::count("order", 3, MAX_ORDER).default(5.0),
        Spec::count("elements", 1, 100_000).default(20.0),
        Spec::positive("tol"),
        Spec::positive("time_tol"),
        Spec::positive("check_every"),
        Spec::word("mesh", &["adaptive", "uniform"]),
        Spec::word("restart", &["cold", "warm"]),
        Spec::word("monitor", &["apdcol", "mon1", "mon2", "mon3"]),
    ],
    accepts: |kind| {
        matches!(kind, FeatureKind::System | NoDiffusion | Axis | NonlinearCurvature | DynamicCondition)
    },
    class: Class::Published {
        target,
        advice: "try a tighter `tol` and `time_tol`, more `elements`, or `auto`",
    },
    start: |system, options, interrupt| Ok(Box::new(Solver::new(system, options, interrupt)?)),
};

/// Without `tol`, the root-mean-square error allowed, as a part of each field's size.
const TOLERANCE: f64 = 1e-4;
/// Without `time_tol`, the local error of a step as a part of `tol`, so that U - V shows errors in space.
const TIME_SHARE: f64 = 0.01;
/// Without `check_every`, a check comes early after this many steps, so that no front outruns its mesh.
const STEPS_TO_A_CHECK: usize = 30;
/// But not before this part of the span, in which the layer at a rough start can open.
const LEAST_INTERVAL: f64 = 1e-4;
/// The steps of an interval are kept for output. It ends early once they hold this many numbers.
const MAX_KEPT: usize = 1 << 22;
/// The time of a failure is found to this part of the time since the start.
const FAILURE_PRECISION: f64 = 1e-5;

fn target(options: &Options) -> Option<Target> {
    let default = (options.word("mesh") == "adaptive").then_some(Tolerance::Relative(TOLERANCE));
    Some(Target { norm: Norm::L2, tolerance: options.given("tol").map(Tolerance::Absolute).or(default)? })
}

struct Solver<'a> {
    system: &'a System,
    clock: Clock<'a>,
    tol: Option<f64>,
    adapts: bool,
    checks_early: bool,
    restarts_warm: bool,
    monitor: Monitor,
    /// NINT.
    elements: usize,
    pins: Vec<f64>,
    u: Level<'a>,
    /// On a uniform mesh it serves only the estimate, and is dropped if it fails.
    v: Option<Level<'a>>,
    is_past_break: bool,
    stats: Stats,
}

impl<'a> Solver<'a> {
    fn new(system: &'a System, options: &Options, interrupt: Interrupt<'a>) -> Result<Self, Setback> {
        refusals::check(system)?;
        let (ends, elements, order) =
            (system.binding.ends, options.count("elements"), options.count("order"));
        let (tol, length) = (options.given("tol"), ends[1] - ends[0]);
        let time_tol = options.given("time_tol").or(tol.map(|tol| TIME_SHARE * tol / length.sqrt()));
        let clock = Clock::new(system, options.given("check_every"), time_tol, interrupt)?;
        let adapts = options.word("mesh") == "adaptive";
        let pins = if adapts {
            pins(&system.landmarks.space, length / (elements * order) as f64)
        } else {
            Vec::new()
        };
        let splines = Splines { mesh: pinned(&uniform(ends, elements), &pins), order };
        let stats = Stats { max_elements: splines.elements(), ..Stats::default() };
        let (u, v) = levels(system, &clock, splines, Source::InitialData)?;
        Ok(Self {
            system,
            clock,
            tol,
            adapts,
            checks_early: adapts && options.given("check_every").is_none(),
            restarts_warm: options.word("restart") == "warm",
            monitor: match options.word("monitor") {
                "mon1" => Monitor::Root(1),
                "mon2" => Monitor::Root(2),
                "mon3" => Monitor::Root(4),
                _ => Monitor::ByOrder,
            },
            elements,
            pins,
            u,
            v: Some(v),
            is_past_break: false,
            stats,
        })
    }

    /// Starts both integrations afresh, if the data have just jumped.
    fn cross_break(&mut self) -> Result<(), Failure> {
        for Level { equations, bdf } in
            [&mut self.u].into_iter().chain(&mut self.v).filter(|_| self.is_past_break)
        {
            *bdf =
                self.clock.cold_start(equations, bdf.time(), bdf.values().to_vec(), bdf.accuracy.clone())?;
        }
        Ok(())
    }

    /// Integrates up to a check, on as many meshes as it takes. `origin` is U at the interval's start.
    fn take_interval(&mut self, origin: &Level, mut end: f64) -> Result<f64, Failure> {
        let pins = self.pins.clone();
        let mut search = Search::new(self.elements, &pins, self.monitor);
        let mut may_check_early = self.checks_early;
        loop {
            let steps_before = self.stats.steps;
            end = self.advance(end, may_check_early)?;
            let errors = self.errors(origin.bdf.time() == self.clock.start());
            if errors.iter().map(|error| error * error).sum::<f64>() <= 1.0 {
                self.elements = search.elements;
                return Ok(end);
            }
            self.discard_steps_since(steps_before);
            let splines = search.after(&self.u.equations.splines, &errors);
            self.remesh(splines.ok_or_else(|| self.out_of_reach(origin, &errors))?, origin)?;
            may_check_early = false;
        }
    }

    /// Takes U and V to one time and returns it: `end`, unless a check is due sooner, or one of them stalls.
    /// A stall may be the mesh's fault, so the check then comes halfway to it.
    fn advance(&mut self, mut end: f64, may_check_early: bool) -> Result<f64, Failure> {
        let (start, steps_before) = (self.u.bdf.time(), self.stats.steps);
        let saved = (self.u.bdf.clone(), self.v.as_ref().map(|v| v.bdf.clone()));
        loop {
            let failure = match self.advance_u(end, may_check_early).and_then(|()| self.advance_v()) {
                Ok(()) => return Ok(self.u.bdf.time()),
                Err(failure) => failure,
            };
            self.discard_steps_since(steps_before);
            self.u.bdf.clone_from(&saved.0);
            self.v.iter_mut().zip(&saved.1).for_each(|(v, bdf)| v.bdf.clone_from(bdf));
            end = start.midpoint(failure.time);
            if self.clock.is_interrupted() || end - start <= FAILURE_PRECISION * (start - self.clock.start())
            {
                return Err(Failure { time: start, ..failure });
            }
        }
    }

    fn advance_u(&mut self, end: f64, may_check_early: bool) -> Result<(), Failure> {
        let ([first, last], Level { equations, bdf }) = (span(self.system), &mut self.u);
        let earliest = if may_check_early { bdf.time() + LEAST_INTERVAL * (last - first) } else { end };
        for steps in 1..=(MAX_KEPT / bdf.values().len()).max(1) {
            self.stats.rejected += self.clock.step(bdf, equations, end)?;
            self.stats.steps += 1;
            if bdf.time() >= end || (steps >= STEPS_TO_A_CHECK && bdf.time() >= earliest) {
                break;
            }
        }
        Ok(())
    }

    fn advance_v(&mut self) -> Result<(), Failure> {
        let end = self.u.bdf.time();
        while let Some(Level { equations, bdf }) = self.v.as_mut().filter(|v| v.bdf.time() < end) {
            match self.clock.step(bdf, equations, end) {
                Err(failure) if self.adapts || self.clock.is_interrupted() => return Err(failure),
                Err(_) => self.v = None,
                Ok(_) => bdf.forget_beyond(2 * MAX_KEPT),
            }
        }
        Ok(())
    }

    fn discard_steps_since(&mut self, steps: usize) {
        self.stats.rejected += self.stats.steps - steps;
        self.stats.steps = steps;
    }

    /// The error on each element at the time reached, as a multiple of the tolerance.
    fn errors(&self, is_first_interval: bool) -> Vec<f64> {
        let Some(v) = self.v.as_ref().filter(|_| self.adapts) else { return Vec::new() };
        let (mesh, u) = (&self.u.equations.splines.mesh, &self.u.equations);
        let mut squares = self.distance(&self.u.latest(), &v.latest());
        let accuracy = &self.u.bdf.accuracy;
        if is_first_interval {
            squares.raise_to(&Squares::of_initial_misfit(
                self.system,
                mesh,
                &u.piecewise(&u.initial(self.system)),
            ));
        }
        let root_length = (mesh[mesh.len() - 1] - mesh[0]).sqrt();
        let allowed = |field: usize| match self.tol {
            _ if self.system.model().fields[field].is_added() => f64::INFINITY,
            Some(tol) => tol,
            None => TOLERANCE * root_length * accuracy.size(field),
        };
        squares.by_element(&(0..squares.0.len()).map(allowed).collect::<Vec<_>>())
    }

    fn distance(&self, u: &Piecewise, v: &Piecewise) -> Squares {
        Squares::between(&self.u.equations.splines.mesh, self.system.model().fields.len(), u, v)
    }

    /// Restarts both solutions from U. If V went on from itself, the gap would stay on any mesh.
    fn remesh(&mut self, splines: Splines, origin: &Level) -> Result<(), Failure> {
        let (old, bdf) = (&origin.equations.splines, &origin.bdf);
        let source = match () {
            _ if bdf.time() == self.clock.start() => Source::InitialData,
            _ if self.restarts_warm && !self.is_past_break => Source::Warm(old, bdf),
            _ => Source::Cold(old, bdf),
        };
        self.stats.remeshes += 1;
        self.stats.max_elements = self.stats.max_elements.max(splines.elements());
        let (u, v) = levels(self.system, &self.clock, splines, source)?;
        (self.u, self.v) = (u, Some(v));
        Ok(())
    }

    fn out_of_reach(&self, origin: &Level, errors: &[f64]) -> Failure {
        let splines = &self.u.equations.splines;
        let worst = (0..errors.len()).max_by(|&i, &j| errors[i].total_cmp(&errors[j]));
        let (order, elements) = (splines.order, splines.elements());
        Failure::new(
            origin.bdf.time(),
            worst.map(|element| splines.mesh[element]),
            format!("the tolerance is out of reach, even at order {order} on {elements} elements"),
            "shorten `check_every`, tighten `time_tol`, loosen `tol`, or start with more `elements`",
        )
    }
}

/// U on these splines, and V on those of one order more.
fn levels<'a>(
    system: &'a System,
    clock: &Clock,
    splines: Splines,
    source: Source,
) -> Result<(Level<'a>, Level<'a>), Failure> {
    let richer = Splines { mesh: splines.mesh.clone(), order: splines.order + 1 };
    Ok((Level::new(system, clock, splines, source)?, Level::new(system, clock, richer, source)?))
}

impl Stepper for Solver<'_> {
    fn step(&mut self, goal: Goal) -> Result<f64, Failure> {
        [&mut self.u].into_iter().chain(&mut self.v).for_each(|level| level.bdf.forget_beyond(0));
        // Taken before a jump in the conditions is met, which on too coarse a mesh would spoil it.
        let origin = (self.u.clone(), self.v.clone());
        let end = self.clock.next_check(self.u.bdf.time(), goal.limit);
        let outcome = self.cross_break().and_then(|()| self.take_interval(&origin.0, end));
        self.is_past_break = false;
        outcome.inspect_err(|_| (self.u, self.v) = origin)
    }

    fn snapshot(&mut self, time: f64) -> Snapshot {
        let [fields, rates] = self.u.at(time);
        let companion = self.v.as_mut().map(|v| v.at(time));
        let estimates = companion.map_or_else(Vec::new, |[v, _]| self.distance(&fields, &v).norms());
        let mesh = self.u.equations.splines.mesh.clone();
        Snapshot { rates: Some(rates), estimates, ..Snapshot::of_fields(time, mesh, fields) }
    }

    fn restart(&mut self) {
        self.is_past_break = true;
    }

    fn stats(&self) -> Stats {
        Stats { more: vec![("order", self.u.equations.splines.order)], ..self.stats.clone() }
    }

    fn warnings(&self) -> Vec<String> {
        let (landmarks, splines) = (&self.system.landmarks, &self.u.equations.splines);
        let spacing = (splines.mesh[1] - splines.mesh[0]) / (splines.order - 2) as f64;
        missed_pulse(&[&landmarks.initial, &landmarks.space], spacing)
            .filter(|_| !self.adapts)
            .into_iter()
            .collect()
    }
}
