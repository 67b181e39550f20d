//! Uniform grids in space and time, refined recursively wherever a Richardson estimate exceeds the tolerance.
//!
//! M. Bieterman, J. E. Flaherty and P. K. Moore (1986), section 3. [`layer`] solves (19.18) on one grid,
//! [`locref`] is the procedure of Figure 4, [`regions`] places its sons, and [`tree`] holds what it computed.

mod initial;
mod layer;
mod locref;
mod regions;
mod tree;

use super::calendar::{Calendar, span};
use super::marching::{self, Layout, Level, Sizes};
use super::{Class, Failure, Goal, Interrupt, Method, Norm, Options, Setback, Spec, Stepper, Target};
use crate::diagnostic::brief;
use crate::model::FeatureKind::{self, Axis, NoDiffusion};
use crate::numerics::bdf::Tolerance;
use crate::numerics::equidistribution::uniform;
use crate::solution::{Snapshot, Stats};
use crate::system::System;
use locref::{Data, Refiner, Settings};
use tree::Tree;

/// Beyond this, the nodes of the finest grid would differ by little more than rounding.
const DEEPEST: usize = 24;
/// The number of coarse steps if `dt` is not given.
const DEFAULT_STEPS: f64 = 40.0;
/// The deepest level if `max_levels` is not given: without `tol`, and with it. A lasting layer or a jump goes down
/// to that level in every step, and each level doubles what that costs.
const DEFAULT_LEVELS: [usize; 2] = [7, 12];

pub const METHOD: Method = Method {
    name: "local_refinement",
    options: &[
        Spec::positive("tol"),
        Spec::count("elements", 2, marching::MAX_ELEMENTS).default(40.0),
        Spec::positive("dt"),
        Spec::count("substeps", 2, 64).default(2.0),
        Spec::count("buffer", 0, marching::MAX_ELEMENTS).default(2.0),
        Spec::count("saved_levels", 0, usize::MAX),
        Spec::count("max_levels", 0, DEEPEST),
        Spec::word("interpolation", &["linear", "parabolic"]),
    ],
    accepts: |kind| matches!(kind, FeatureKind::System | NoDiffusion | Axis),
    class: Class::Published {
        target: |options| {
            options.given("tol").map(|tol| Target { norm: Norm::Max, tolerance: Tolerance::Absolute(tol) })
        },
        advice: "`tol` bounds the error of one step only: try a tighter one, or `auto`",
    },
    start,
};

struct LocalRefinement<'a> {
    system: &'a System,
    refiner: Refiner<'a>,
    calendar: Calendar,
    /// The solution at the end of the last step, on the finest grid at each place.
    present: Level,
    /// The grids of the last step.
    tree: Option<Tree>,
    sizes: Sizes,
    stats: Stats,
}

fn start<'a>(
    system: &'a System,
    options: &Options,
    interrupt: Interrupt<'a>,
) -> Result<Box<dyn Stepper + 'a>, Setback> {
    let [start, end] = span(system);
    let calendar = Calendar::new([start, end], options.given("dt").unwrap_or((end - start) / DEFAULT_STEPS))?;
    let settings = Settings {
        tolerance: options.given("tol"),
        elements: options.count("elements"),
        substeps: options.count("substeps"),
        buffer: options.count("buffer"),
        saved_levels: options.given("saved_levels").map_or(usize::MAX, |levels| levels as usize),
        max_levels: options
            .given("max_levels")
            .map_or(DEFAULT_LEVELS[usize::from(options.given("tol").is_some())], |levels| levels as usize),
        is_parabolic: options.word("interpolation") == "parabolic",
    };
    let present =
        Level::initial(system, Layout::new(system, 1), uniform(system.binding.ends, settings.elements));
    present.check_finite()?;
    let (sizes, stats) = (Sizes::of(&present), Stats { max_elements: settings.elements, ..Stats::default() });
    let refiner = Refiner::new(system, settings, sizes.clone(), interrupt)?;
    Ok(Box::new(LocalRefinement { system, refiner, calendar, present, tree: None, sizes, stats }))
}

impl Stepper for LocalRefinement<'_> {
    fn step(&mut self, goal: Goal) -> Result<f64, Failure> {
        let times = [self.present.time, self.calendar.next(self.present.time, goal)];
        let data = if self.tree.is_some() { Data::Saved(&self.present) } else { Data::Initial };
        let tree = self.refiner.coarse_step(data, times, &self.sizes)?;
        self.present = tree.finest(times[1]);
        self.tree = Some(tree);
        self.sizes.include(&self.present);
        self.stats.steps += 1;
        self.stats.max_elements = self.stats.max_elements.max(self.present.elements());
        Ok(times[1])
    }

    fn snapshot(&mut self, time: f64) -> Snapshot {
        match &self.tree {
            Some(tree) => tree.snapshot(time),
            None => {
                let (level, estimates) = initial::resolve(self.system, self.refiner.settings());
                Snapshot { estimates, ..level.snapshot() }
            }
        }
    }

    fn stats(&self) -> Stats {
        let tally = &self.refiner.tally;
        let more = vec![
            ("levels", tally.deepest),
            ("space_time_elements", tally.elements),
            ("last_step_elements", tally.step_elements),
        ];
        Stats { more, ..self.stats.clone() }
    }

    fn warnings(&self) -> Vec<String> {
        let Some(worst) = &self.refiner.tally.shortfall else { return Vec::new() };
        vec![format!(
            "a step on the finest grid that `max_levels` allows had {:.2} times the error that `tol` allows, \
             at t = {} near {} = {}",
            worst.excess,
            brief(worst.time),
            self.system.model().space.name,
            brief(worst.place)
        )]
    }
}
