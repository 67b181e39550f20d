//! Finite differences on a grid that is moved to suit a prediction of the next solution.
//!
//! J. G. Blom, J. M. Sanz-Serna and J. G. Verwer, "On simple moving grid methods for one-dimensional
//! evolutionary partial differential equations", *J. Comput. Phys.* 74 (1988), 191-213. A step predicts the new
//! solution on the old grid (section 3.2), chooses the new grid ([`regrid`]), and goes from the old values on the
//! old grid to the new one by a [`formula`].

mod differences;
mod formula;
mod regrid;

use super::marching::{self, Layout, Level, March, Scheme, Sizes, Steps, Strip};
use super::{Failure, Method, Options, Setback, Spec, Stepper};
use crate::model::FeatureKind;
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
    accepts: &[FeatureKind::System, FeatureKind::NoDiffusion],
    start,
};

struct MovingGrid<'a> {
    system: &'a System,
    differences: Differences<'a>,
    monitor: Monitor,
    formula: Formula,
    /// FDI (section 5.1): the formula is used on the old grid, and its result interpolated to the new.
    interpolates: bool,
    predictor: Option<Formula>,
}

fn start<'a>(system: &'a System, options: &Options) -> Result<Box<dyn Stepper + 'a>, Setback> {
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
    let scheme = MovingGrid { system, differences, monitor, formula, interpolates, predictor };
    March::begin(system, scheme, Steps::choose(system, options)?, first)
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

    fn newton_iterations(&self) -> usize {
        self.differences.newton.iterations
    }
}
