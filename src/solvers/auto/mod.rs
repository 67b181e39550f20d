//! `auto`: high-order elements whose nodes travel with the solution, split and merged under one tolerance
//! for space and time. `docs/auto.md` describes the method; start reading at `transient`.

mod adapt;
mod audit;
mod budget;
mod cancellation;
mod damped;
mod doubts;
mod estimate;
mod galerkin;
mod implicit;
mod initial;
mod layers;
mod linear;
mod magnification;
mod mesh;
mod motion;
mod newton;
mod pace;
mod quadrature;
mod resolution;
mod seam;
mod sizes;
mod snapshot;
mod solver;
mod start;
mod state;
mod steady;
mod step;
mod tolerance;
mod transient;
mod trouble;
mod unstable;

use super::{Method, Options, Setback, Spec, Stepper};
use crate::model::FeatureKind::*;
use crate::numerics::basis::MAX_DEGREE;
use crate::numerics::batch::FAST_DEGREES;
use crate::numerics::radau::USUAL_STAGES;
use crate::system;

/// Below this, rounding is in the way.
const LEAST_TOL: f64 = 1e-13;

/// The values of `tol` below which the higher degree, and the higher order in time, do less work.
const HIGHER_DEGREE_BELOW: f64 = 2e-5;
const MORE_STAGES_BELOW: f64 = 5e-6;

pub const METHOD: Method = Method {
    name: "auto",
    options: &[
        Spec::between("tol", LEAST_TOL, 0.5).default(1e-5),
        Spec::positive("atol"),
        Spec::count("degree", 2, MAX_DEGREE),
        Spec::word("motion", &["on", "off"]),
        Spec::count("max_elements", 1, 10_000_000),
        Spec::count("max_steps", 1, usize::MAX).default(500_000.0),
        Spec::positive("max_dt"),
    ],
    accepts: &[
        System,
        NoDiffusion,
        NoTimeDerivative,
        Axis,
        Periodic,
        HigherDerivative,
        NonlinearCurvature,
        NonlinearRate,
        ScalarUnknown,
        NonLocal,
        DynamicCondition,
        MovingEnd,
        Steady,
    ],
    start,
};

#[derive(Clone, Copy, Debug)]
struct Settings {
    tol: f64,
    atol: Option<f64>,
    degree: usize,
    stages: usize,
    motion: bool,
    /// Zero for as many as memory allows.
    max_elements: usize,
    max_steps: usize,
    max_dt: f64,
}

fn start<'a>(system: &'a system::System, options: &Options) -> Result<Box<dyn Stepper + 'a>, Setback> {
    let tol = options.number("tol");
    let settings = Settings {
        tol,
        atol: options.given("atol"),
        degree: options
            .given("degree")
            .map_or(FAST_DEGREES[usize::from(tol < HIGHER_DEGREE_BELOW)], |degree| degree as usize),
        stages: USUAL_STAGES[usize::from(tol < MORE_STAGES_BELOW)],
        // On a moving mesh, the second-order form of a wave has no energy that stays bounded.
        motion: options.word("motion") == "on"
            && !system.weak_form().waves.iter().any(|wave| wave.second_order),
        max_elements: options.given("max_elements").map_or(0, |count| count as usize),
        max_steps: options.count("max_steps"),
        max_dt: options.given("max_dt").unwrap_or(f64::INFINITY),
    };
    Ok(match system.binding.span {
        Some(_) => Box::new(transient::Transient::start(system, settings)?),
        None => Box::new(steady::Steady::start(system, settings)?),
    })
}
