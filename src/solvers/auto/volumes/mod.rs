//! Finite volumes with explicit steps, for hyperbolic problems whose fronts defeat the elements.
//!
//! They are far less accurate, since a front is spread over a few cells, but their cost does not depend on how many
//! fronts there are or how often they meet. `laws` and `physics` restate the problem, `formulas` and `ends` are the
//! scheme, and `march` takes its steps.

mod ends;
mod formulas;
mod grid;
mod laws;
mod march;
mod physics;
mod sweep;
mod term;

use std::collections::VecDeque;

use super::Settings;
use crate::diagnostic::Diagnostic;
use crate::model::{GlobalKind, Probe};
use crate::solution::{Piecewise, Snapshot, Stats};
use crate::solvers::{Failure, Goal, Setback, Stepper};
use crate::symbolic::{Interval, Var};
use crate::system::System;
use grid::Grid;
use march::{Compiled, FEWEST_STEPS, Fault, March};
use sweep::Column;

/// The cells times the steps times the fields, at `tol` = 1. Errors fall as the width of a cell, and so as the root of
/// the tolerance, as the recheck expects.
const UPDATES: f64 = 200.0;
/// A tighter tolerance is out of reach, so it gets no more cells than this one.
const TIGHTEST: f64 = 1e-6;
/// However long the run, there are this many cells at `tol` = 1.
const FEWEST_CELLS: f64 = 2.0;
/// The cells of the trial that finds how many steps a run takes: at least, and at most.
const TRIAL_CELLS: [f64; 2] = [64.0, 2000.0];
/// The most cells times steps that it may take.
const TRIAL_UPDATES: f64 = 1e7;
/// If waves cross the domain more often than this, the cells would smear them out.
const MOST_CROSSINGS: f64 = 300.0;
/// A run ends at this many times the steps that the trial foretold.
const PATIENCE: f64 = 20.0;
/// The driver sees this many steps as one.
const STRIDE: usize = 32;
/// No spread counts as less than this fraction of the values.
const LEVEL: f64 = 1e-8;

/// About how often the fastest wave crosses the domain, if finite volumes can solve this problem.
pub fn crossings(system: &System) -> Option<f64> {
    trial(system, Compiled::new(system)?, &Grid::new(system)).ok().map(|(_, [steps, _])| steps)
}

/// Solves on a coarse grid, and returns the steps and the effort that it took for each cell.
fn trial(system: &System, scheme: Compiled, grid: &Grid) -> Result<(Compiled, [f64; 2]), Failure> {
    let ([start, end], count) = (system.span(), grid.fewest().max(TRIAL_CELLS[0]));
    if count > TRIAL_CELLS[1] {
        return Err(Failure::bare(
            start,
            None,
            "the data have a feature that is too narrow for finite volumes",
        ));
    }
    let mut march = March::new(system, scheme, grid, count).map_err(|_| unfit(start, None))?;
    let most = (MOST_CROSSINGS * count).min(TRIAL_UPDATES / count) as usize;
    let mut outcome = Ok(());
    while march.time() < end && outcome.is_ok() {
        outcome = stride(system, &mut march, end, most, |_| {});
    }
    // An event may end the run before whatever ended the trial.
    if system.model().events.is_empty() || march.time() == start {
        outcome.map_err(|failure| Failure { time: start, ..failure })?;
    }
    let costs = [march.tries(), march.effort()].map(|cost| (cost as f64 / count).max(FEWEST_STEPS));
    Ok((march.into_scheme(), costs))
}

/// Takes a few steps towards `stop`, and shows each to `visit`. It fails after `most` tries in all.
fn stride(
    system: &System,
    march: &mut March,
    stop: f64,
    most: usize,
    mut visit: impl FnMut(&March),
) -> Result<(), Failure> {
    let explain = |march: &March, fault| {
        let at_end = |side, cause| {
            Failure::bare(march.time(), system.fixed_ends().map(|ends| ends[side as usize]), cause)
        };
        match fault {
            Fault::Cell(cell) => {
                unfit(march.time(), system.fixed_ends().map(|_| march.column(Column::Centre)[cell - 1]))
            }
            Fault::Hurry => Failure::bare(march.time(), None, "finite volumes would take too many steps"),
            Fault::Conditions(side) => at_end(side, "no state meets the conditions at this end"),
            Fault::Inflow(side) => at_end(side, "a wave enters at this end, which has no condition for it"),
        }
    };
    for _ in 0..STRIDE {
        let before = march.time();
        march.step(stop).map_err(|fault| explain(march, fault))?;
        if march.tries() > most || march.time() == before {
            return Err(explain(march, Fault::Hurry));
        }
        visit(march);
        if march.time() >= stop {
            break;
        }
    }
    march.take_stock();
    march.check_inflow().map_err(|fault| explain(march, fault))
}

fn unfit(time: f64, place: Option<f64>) -> Failure {
    Failure::bare(
        time,
        place,
        "a value is not finite, a density is negative, or the waves have no real speeds",
    )
}

/// The values in the cells at one time, a field after another.
#[derive(Default)]
struct Frame {
    time: f64,
    values: Vec<f64>,
}

impl Frame {
    fn take(&mut self, march: &March) {
        self.time = march.time();
        self.values.clear();
        (0..march.fields())
            .for_each(|field| self.values.extend_from_slice(march.column(Column::Value(field))));
    }
}

pub struct Volumes<'a> {
    system: &'a System,
    settings: Settings,
    is_checked: bool,
    march: March<'a>,
    /// The latest steps, which include all of the last stride.
    frames: VecDeque<Frame>,
    steps: usize,
    most_tries: usize,
}

impl<'a> Volumes<'a> {
    pub fn start(system: &'a System, settings: Settings, is_checked: bool) -> Result<Box<Self>, Setback> {
        let scheme = Compiled::new(system).ok_or_else(|| {
            Setback::Mistake(Diagnostic {
                message: "`scheme = volumes` cannot solve this problem".to_owned(),
                span: None,
                help: Some(
                    "it takes waves and transport in time, without diffusion, scalar unknowns, regions or actions"
                        .to_owned(),
                ),
            })
        })?;
        let (grid, factor, start) = (Grid::new(system), settings.variant.factor, system.span()[0]);
        let (scheme, [steps, effort]) = trial(system, scheme, &grid)?;
        let affordable = (UPDATES / (effort * scheme.fields() as f64)).sqrt().max(FEWEST_CELLS);
        let asked = affordable / (settings.tol / factor).max(TIGHTEST).sqrt();
        // Even the looser pass of the recheck must see all the data.
        let count = asked.max(3.0 * grid.fewest().max(4.0)) / factor.sqrt();
        let limit = settings.max_elements.unwrap_or(10 * super::MOST_ELEMENTS);
        if count > limit as f64 {
            return Err(
                Failure::bare(start, None, format!("finite volumes need more than {limit} cells")).into()
            );
        }
        let march = March::new(system, scheme, &grid, count).map_err(|_| unfit(start, None))?;
        let mut first = Frame::default();
        first.take(&march);
        let stops = system.binding.times.len() + system.landmarks.time.breaks.len();
        let most_tries = settings.max_steps.unwrap_or((PATIENCE * steps * count) as usize + stops);
        Ok(Box::new(Self {
            system,
            settings,
            is_checked,
            march,
            frames: [first].into(),
            steps: 0,
            most_tries,
        }))
    }

    fn cells(&self) -> usize {
        self.march.column(Column::Centre).len()
    }

    /// The broken line through these values at the cells' centres, and those at the ends.
    fn join(&self, values: &[f64], ends: &[Vec<f64>; 2]) -> Piecewise {
        let (cells, fields) = (self.cells(), self.system.model().fields.len());
        let mut piecewise = Piecewise::zeros(cells + 1, fields, 1);
        for (field, inner) in values.chunks_exact(cells).take(fields).enumerate() {
            let mut before = ends[0][field];
            for (element, &value) in inner.iter().chain([&ends[1][field]]).enumerate() {
                piecewise.on_mut(element, field).copy_from_slice(&[before, value]);
                before = value;
            }
        }
        piecewise
    }

    fn at_ends(&self, values: &[f64]) -> [Vec<f64>; 2] {
        [0, self.cells() - 1].map(|cell| values[cell..].iter().step_by(self.cells()).copied().collect())
    }
}

impl Stepper for Volumes<'_> {
    fn step(&mut self, goal: Goal) -> Result<f64, Failure> {
        let Self { system, march, frames, steps, most_tries, settings, .. } = self;
        let stop = goal.limit.min(goal.output).min(march.time() + settings.max_dt);
        stride(system, march, stop, *most_tries, |march| {
            let mut frame = if frames.len() > STRIDE { frames.pop_front() } else { None }.unwrap_or_default();
            frame.take(march);
            frames.push_back(frame);
            *steps += 1;
        })?;
        Ok(march.time())
    }

    fn snapshot(&mut self, time: f64) -> Snapshot {
        let (system, cells) = (self.system, self.cells());
        let next = self.frames.partition_point(|frame| frame.time < time).max(1).min(self.frames.len() - 1);
        let (from, to) = (&self.frames[next.saturating_sub(1)], &self.frames[next]);
        let per_time = if to.time > from.time { (to.time - from.time).recip() } else { 0.0 };
        let rates: Vec<f64> = from.values.iter().zip(&to.values).map(|(a, b)| (b - a) * per_time).collect();
        let mut values: Vec<f64> =
            to.values.iter().zip(&rates).map(|(end, rate)| end - rate * (to.time - time)).collect();
        for (_, own) in
            values.chunks_exact_mut(cells).enumerate().filter(|&(field, _)| self.march.is_density(field))
        {
            own.iter_mut().for_each(|value| *value = value.max(0.0));
        }
        let ends = self.march.end_values(self.at_ends(&values), time);
        let model = system.model();
        let level = vec![0.0; model.globals.len()];
        let moving = model
            .space
            .moving
            .and_then(|_| system.weak_form().moving_ends(&system.binding.params, time, [&level; 2]));
        let [left, right] = system.binding.ends;
        let nodes =
            [left].into_iter().chain(self.march.column(Column::Centre).iter().copied()).chain([right]);
        let mesh = nodes.map(|x| moving.map_or(x, |ends| ends.place(x))).collect();
        let mut snapshot = Snapshot::of_fields(time, mesh, self.join(&values, &ends));
        snapshot.rates = moving.is_none().then(|| self.join(&rates, &self.at_ends(&rates)));
        snapshot.globals = (model.globals.iter())
            .map(|global| match global.kind {
                GlobalKind::Point { field, place: Probe::At(place), .. } => snapshot.unknown(
                    Var::slope(field),
                    snapshot.locate(model.constant(place, &system.binding.params)),
                ),
                _ => f64::NAN,
            })
            .collect();
        let Settings { tol, atol, variant, .. } = self.settings;
        let allowed = |range: &Interval| {
            atol.unwrap_or(tol * range.width().max(LEVEL * range.abs().high).max(f64::MIN_POSITIVE))
                / variant.factor
        };
        let of_fields = self.march.ranges()[..model.fields.len()].iter().map(allowed);
        snapshot.tolerances = of_fields.chain(level.iter().map(|_| f64::INFINITY)).collect();
        snapshot.global_rates = level;
        snapshot
    }

    fn tol(&self) -> f64 {
        self.settings.tol.max((self.cells() as f64).recip())
    }

    fn stats(&self) -> Stats {
        let updates = self.march.effort() * self.cells() * self.march.fields();
        Stats {
            steps: self.steps,
            rejected: self.march.tries() - self.steps,
            max_elements: self.cells(),
            more: vec![("cell_updates", updates)],
            ..Stats::default()
        }
    }

    fn warnings(&self) -> Vec<String> {
        let warning = || {
            format!(
                "this was solved by {} finite volumes, whose error only the recheck can estimate",
                self.cells()
            )
        };
        (!self.is_checked).then(warning).into_iter().collect()
    }
}
