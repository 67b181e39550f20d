//! Finite differences on a grid that is moved to suit a prediction of the next solution.
//!
//! J. G. Blom, J. M. Sanz-Serna and J. G. Verwer, "On simple moving grid methods for one-dimensional
//! evolutionary partial differential equations", *J. Comput. Phys.* 74 (1988), 191-213. A step predicts the new
//! solution on the old grid (section 3.2), chooses the new grid ([`regrid`]), and goes from the old values on the
//! old grid to the new one by a [`formula`].

mod differences;
mod formula;
mod regrid;

use super::marching::resolution::{densities, error};
use super::marching::{self, Layout, Level, March, Scheme, Sizes, Steps, Strip};
use super::meshes::blend_all;
use super::{Failure, Interrupt, Method, Options, Setback, Spec, Stepper};
use crate::model::FeatureKind::{self, Axis, NoDiffusion};
use crate::system::System;
use differences::Differences;
use formula::Formula;
use regrid::Monitor;

pub const METHOD: Method = Method {
    name: "moving_grid",
    options: &[
        Spec::word("scheme", &["cn", "bjcn", "iel", "fdi"]),
        Spec::count("elements", 2, marching::MAX_ELEMENTS).default(200.0),
        marching::DT,
        marching::TOL,
        Spec::word("predictor", &["implicit", "explicit", "none"]),
        Spec::positive("alpha"),
    ],
    accepts: |kind| matches!(kind, FeatureKind::System | NoDiffusion | Axis),
    class: marching::CLASS,
    start,
};

/// A step that multiplies the error of interpolation by this has met a jump.
const SUDDEN: f64 = 2.0;
/// Each new grid for a jump goes this part of the way to the monitor's, so that no cell shrinks more than
/// eightfold and the last is not much finer than it need be.
const APPROACH: f64 = 0.875;

struct MovingGrid<'a> {
    system: &'a System,
    differences: Differences<'a>,
    monitor: Monitor,
    formula: Formula,
    /// FDI (section 5.1): the formula is used on the old grid, and its result interpolated to the new.
    interpolates: bool,
    predictor: Option<Formula>,
    tolerance: Option<f64>,
}

fn start<'a>(
    system: &'a System,
    options: &Options,
    interrupt: Interrupt<'a>,
) -> Result<Box<dyn Stepper + 'a>, Setback> {
    let formula = match options.word("scheme") {
        "cn" => Formula::CrankNicolson,
        "bjcn" => Formula::BonnerotJamet,
        _ => Formula::ImplicitEuler,
    };
    let predictor = match options.word("predictor") {
        "implicit" => Some(formula),
        "explicit" => Some(Formula::ExplicitEuler),
        _ => None,
    };
    let monitor = Monitor::new(system, options.given("alpha"));
    let first = monitor.first_level(system, Layout::new(system, 1), options.count("elements"));
    let (differences, interpolates) = (Differences::new(system)?, options.word("scheme") == "fdi");
    let scheme = MovingGrid {
        system,
        differences,
        monitor,
        formula,
        interpolates,
        predictor,
        tolerance: options.tol(),
    };
    March::begin(system, scheme, Steps::choose(system, options, interrupt)?, first)
}

impl MovingGrid<'_> {
    /// A step with the nodes held still.
    fn on_old_grid(&mut self, formula: Formula, old: &Level, time: f64) -> Result<Level, Failure> {
        self.differences.solve(formula, &Strip::new(self.system, old, &old.mesh, time))
    }
}

impl Scheme for MovingGrid<'_> {
    fn order(&self) -> i32 {
        if self.formula == Formula::ImplicitEuler { 1 } else { 2 }
    }

    fn select(
        &mut self,
        old: &Level,
        time: f64,
        still: Option<&Level>,
        sizes: &Sizes,
    ) -> Result<Vec<f64>, Failure> {
        let prediction = match (self.predictor, still) {
            (None, _) => old,
            (Some(formula), Some(still)) if formula == self.formula => still,
            (Some(formula), _) => &self.on_old_grid(formula, old, time)?,
        };
        Ok(self.monitor.next_grid(prediction, &sizes.clone().with(prediction)))
    }

    fn advance(&mut self, strip: &Strip) -> Result<Level, Failure> {
        if self.interpolates {
            Ok(self
                .on_old_grid(self.formula, strip.old, strip.time)?
                .interpolate_linearly(strip.mesh.to_vec()))
        } else {
            self.differences.solve(self.formula, strip)
        }
    }

    /// A jump in the data opens a layer at once. Nodes that travelled there would come too late, and the error
    /// made in the meantime would stay.
    fn regrid(
        &mut self,
        old: &Level,
        new: &Level,
        sizes: &Sizes,
        _: usize,
    ) -> Result<Option<Level>, Failure> {
        let [before, after] = [old, new].map(|level| error(level, &densities(level, sizes)));
        let at_start = old.time == self.system.span()[0];
        if self.tolerance.is_none_or(|tolerance| after <= tolerance) || !(at_start || after > SUDDEN * before)
        {
            return Ok(None);
        }
        let grid = blend_all(&new.mesh, &self.monitor.next_grid(new, sizes), APPROACH);
        Ok(Some(if at_start {
            regrid::sample_start(self.system, old.layout, grid)
        } else {
            old.interpolate_by_parabolas(grid)
        }))
    }

    fn newton_iterations(&self) -> usize {
        self.differences.newton.iterations
    }
}
