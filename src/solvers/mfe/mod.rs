//! `mfe`: I. W. Johnson, *The Moving Finite Element Method for the Viscous Burgers' Equation* (1984).
//!
//! U is piecewise linear. Its nodes' values and places move so as to minimise the residual, with no penalty
//! functions, so nothing but the step and the treatment of overtaking keeps the nodes apart.

mod ends;
mod equations;
mod overtaking;
mod recovery;
mod schemes;
mod state;

use super::calendar::{Calendar, horizon, span, window};
use super::meshes::missed_pulse;
use super::{Class, Failure, Goal, Method, Options, Setback, Spec, Stepper};
use crate::model::FeatureKind::Axis;
use crate::solution::{Piecewise, Snapshot, Stats};
use crate::system::System;
use equations::{Balance, Equations, POINTS, speeds, velocity};
use overtaking::{Overtaking, first_collision, merge};
use recovery::Recovery;
use schemes::{Scheme, Step};
use state::State;

pub const METHOD: Method = Method {
    name: "mfe",
    options: &[
        Spec::count("nodes", 1, 100_000).default(10.0),
        Spec::positive("dt"),
        Spec::word("recovery", &["quadratic", "hermite", "spline"]),
        Spec::word("stepper", &["euler", "midpoint", "rk4", "corrector", "diffusion_corrector"]),
        Spec::word("overtaking", &["stop", "limit", "constrain", "merge"]),
        Spec::between("theta", 0.001, 0.999),
        Spec::between("weight", 0.0, 1.0).default(0.5),
    ],
    accepts: |kind| matches!(kind, Axis),
    class: Class::Published { target: |_| None, advice: "try more `nodes`, or `auto`" },
    start: |system, options, _| Ok(Box::new(Solver::new(system, options)?)),
};

/// The part of the time to the first collision that a step can take with no loss of accuracy.
const SAFE_PART: f64 = 0.25;
/// The part of its length that a constrained element may lose in a step. With more, runs break down sooner.
const GENTLE_PART: f64 = 0.1;
/// Without `dt`, a step is at most this part of the span, as in most of the paper's runs.
const LONGEST_STEP: f64 = 5e-4;
/// Diffusion damps the finest mode of separate linear elements at up to this many times `D / h^2`.
const STIFFNESS: f64 = 24.0;
/// Without `dt`, the source may change a value by this part of itself in a step.
const REACTION_PART: f64 = 0.05;
/// A run that needs more steps has stalled, unless its `dt` asks for them.
const MAX_STEPS: usize = 200_000;
/// Times closer than this part of a step differ only by rounding.
const SLACK: f64 = 1e-6;

/// Why a step cannot be taken, with the element or the node at which it shows.
#[derive(Clone, Copy, Debug)]
pub enum Trouble {
    Overtaken(usize),
    Stalled(usize),
    NotFinite(usize),
    NoCapacity(usize),
    Condition(usize),
}

struct Solver<'a> {
    system: &'a System,
    equations: Equations<'a>,
    scheme: Scheme,
    overtaking: Overtaking,
    dt: Option<f64>,
    time: f64,
    state: State,
    /// The time at which the last step began, the state then, and that at its end before any merging.
    last_step: Option<(f64, [State; 2])>,
    /// The steps that were shorter than `dt`.
    short_steps: usize,
    was_constrained: bool,
    stats: Stats,
}

impl<'a> Solver<'a> {
    fn new(system: &'a System, options: &Options) -> Result<Self, Setback> {
        let recovery = match options.word("recovery") {
            "quadratic" => Recovery::Quadratic,
            "hermite" => Recovery::Hermite,
            _ => Recovery::Spline,
        };
        let scheme = match options.word("stepper") {
            "euler" => Scheme::Euler,
            "midpoint" => Scheme::Midpoint,
            "rk4" => Scheme::RungeKutta,
            "corrector" => Scheme::Corrector,
            _ => Scheme::DiffusionCorrector(options.number("weight")),
        };
        let theta = options.given("theta");
        let overtaking = match options.word("overtaking") {
            "stop" => Overtaking::Stop,
            "limit" => Overtaking::Limit(theta.unwrap_or(SAFE_PART)),
            "constrain" => Overtaking::Constrain(theta.unwrap_or(GENTLE_PART)),
            _ => Overtaking::Merge(theta.unwrap_or(0.5)),
        };
        let ([time, _], mut equations) = (span(system), Equations::new(system, recovery));
        let state = first_state(system, &mut equations, options.count("nodes"));
        let stats = Stats { max_elements: state.elements(), ..Stats::default() };
        let dt = options
            .given("dt")
            .map(|dt| Calendar::new(span(system), dt))
            .transpose()?
            .map(|steps| steps.dt());
        Ok(Self {
            system,
            equations,
            scheme,
            overtaking,
            dt,
            time,
            state,
            last_step: None,
            short_steps: 0,
            was_constrained: false,
            stats,
        })
    }

    /// The longest step that the options allow. The paper always gives it.
    fn longest_step(&self, balance: &Balance) -> f64 {
        let [start, end] = span(self.system);
        self.dt.unwrap_or_else(|| {
            let quickest = (STIFFNESS * balance.diffusion_rate).max(balance.reaction_rate / REACTION_PART);
            (LONGEST_STEP * (end - start))
                .min(quickest.recip())
                .min(SAFE_PART * (horizon(self.system, self.time) - self.time))
        })
    }

    /// The part of the time to the first collision that a step may take.
    fn part_allowed(&self) -> f64 {
        match (self.overtaking, self.dt) {
            (Overtaking::Limit(theta), _) => theta,
            (Overtaking::Merge(_), _) => 1.0,
            (Overtaking::Stop, None) => SAFE_PART,
            (Overtaking::Stop | Overtaking::Constrain(_), _) => f64::INFINITY,
        }
    }

    fn advance(&mut self, limit: f64) -> Result<(), Trouble> {
        let (time, window) = (self.time, window(self.system, self.time));
        let mut state = self.state.clone();
        self.equations.impose(&mut state, window.hold(time))?;
        let balance = self.equations.balance(&state, window.hold(time))?;
        let rates = balance.rates(&state)?;
        let (collision, element) = first_collision(&state, &velocity(&state, &rates, speeds(&state, &rates)));
        let (overtaking, part) = (self.overtaking, self.part_allowed());
        let mut dt = self.longest_step(&balance).min(part * collision);
        self.was_constrained |= matches!(overtaking, Overtaking::Constrain(theta) if dt > theta * collision);
        loop {
            self.short_steps += usize::from(self.dt.is_none_or(|given| dt < given));
            let end = if limit - time <= dt * (1.0 + SLACK) { limit } else { time + dt };
            if self.short_steps > MAX_STEPS || end == time {
                return Err(Trouble::Stalled(element));
            }
            dt = dt.min(limit - time);
            // Only Euler's step is sure to end where the nodes meet.
            let merging = if let Overtaking::Merge(theta) = overtaking { Some(theta) } else { None };
            let merging = merging.filter(|_| dt * (1.0 + SLACK) >= collision);
            let scheme = if merging.is_some() { Scheme::Euler } else { self.scheme };
            let mut step = Step {
                equations: &mut self.equations,
                overtaking,
                window,
                state: &state,
                balance: &balance,
                time,
                dt,
            };
            match step.take(scheme).and_then(|next| self.finish(&state, next, merging, end)) {
                Err(Trouble::Overtaken(_)) if part.is_finite() => dt *= 0.5,
                outcome => return outcome,
            }
            self.stats.rejected += 1;
        }
    }

    fn finish(&mut self, before: &State, next: State, merging: Option<f64>, end: f64) -> Result<(), Trouble> {
        let mut state = next.clone();
        let merges = merging.map_or(0, |theta| merge(&mut state, before, theta));
        state.check_order()?;
        self.last_step = Some((self.time, [before.clone(), next]));
        (self.time, self.state) = (end, state);
        self.stats.remeshes += merges;
        self.stats.steps += 1;
        Ok(())
    }

    fn failure(&self, trouble: Trouble) -> Failure {
        let (node, cause, advice) = match trouble {
            Trouble::Overtaken(at) => {
                (at, "two nodes crossed", "shorten `dt`, or set `overtaking = limit` or `merge`")
            }
            Trouble::Stalled(at) => (
                at,
                "the steps stalled as nodes closed up",
                "try other `nodes`, `dt` or `overtaking`, or `auto`",
            ),
            Trouble::NotFinite(at) => (at, "a value is not finite", "`dt` may be too long"),
            Trouble::NoCapacity(at) => (at, "the coefficient of the time derivative vanished", "use `auto`"),
            Trouble::Condition(at) => {
                (at, "Newton's method could not meet the boundary condition", "shorten `dt`, or use `auto`")
            }
        };
        let place = Some(self.state.places[node.min(self.state.elements())]);
        Failure::new(self.time, place, cause, advice)
    }

    /// Within a step, places and values change linearly.
    fn state_at(&self, time: f64) -> State {
        let Some((start, [from, to])) = self.last_step.as_ref().filter(|_| time < self.time) else {
            return self.state.clone();
        };
        let between = from.plus(&[((time - start) / (self.time - start), &to.plus(&[(-1.0, from)]))]);
        if between.check_order().is_ok() { between } else { self.state.clone() }
    }
}

/// If a condition cannot be met, the first step will say so.
fn first_state(system: &System, equations: &mut Equations, nodes: usize) -> State {
    let time = window(system, span(system)[0]).earliest;
    State::initial(system, nodes, |samples| equations.impose(samples, time).unwrap_or_default())
}

impl Stepper for Solver<'_> {
    fn step(&mut self, goal: Goal) -> Result<f64, Failure> {
        self.advance(goal.limit).map(|()| self.time).map_err(|trouble| self.failure(trouble))
    }

    fn snapshot(&mut self, time: f64) -> Snapshot {
        let state = self.state_at(time);
        let window = window(self.system, self.last_step.as_ref().map_or(time, |(start, _)| *start));
        let halves =
            self.equations.balance(&state, window.hold(time)).and_then(|balance| balance.rates(&state));
        let rates = halves.ok().map(|halves| {
            let mut rates = Piecewise::zeros(state.elements(), 1, 1);
            halves
                .iter()
                .enumerate()
                .for_each(|(element, ends)| rates.on_mut(element, 0).copy_from_slice(ends));
            rates
        });
        let fields = Piecewise::from_nodal(state.elements(), 1, |node, _| state.values[node]);
        Snapshot { rates, ..Snapshot::of_fields(time, state.places, fields) }
    }

    fn stats(&self) -> Stats {
        self.stats.clone()
    }

    fn warnings(&self) -> Vec<String> {
        let longest =
            (0..self.state.elements()).map(|element| self.state.length(element)).fold(0.0, f64::max);
        let overshoot =
            "nodes were held back, which can make the solution overshoot; `overtaking = limit` is safer";
        let missed = missed_pulse(&[&self.system.landmarks.space], longest / POINTS as f64);
        missed.into_iter().chain(self.was_constrained.then(|| overshoot.to_owned())).collect()
    }
}
