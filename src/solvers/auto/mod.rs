//! `auto`: high-order elements whose nodes travel with the solution, split and merged under one tolerance
//! for space and time. `docs/auto.md` describes the method; start reading at `transient`.

mod clock;
mod diagnose;
mod early_end;
mod end_slopes;
mod error;
mod front_width;
mod mesh;
mod newton;
mod periodic_cut;
mod snapshot;
mod stabilizer;
mod start;
mod state;
mod steady;
mod stepping;
#[cfg(test)]
mod tests;
mod transient;
mod volumes;

use super::{Method, Options, Spec, Started};
use crate::discretization::Space;
use crate::numerics::basis::MAX_DEGREE;
use crate::numerics::batch::FAST_DEGREES;
use crate::numerics::radau::USUAL_STAGES;
use crate::solution::Snapshot;
use crate::system::System;
use error::ErrorControl;
use mesh::MeshAdapter;
use newton::NewtonSystem;
use stabilizer::Stabilizer;
use start::{InitialData, first_mesh};
use state::RunState;

/// Below this, rounding is in the way.
pub const LEAST_TOL: f64 = 1e-13;

/// The values of `tol` below which the higher degree, and the higher order in time, do less work.
const HIGHER_DEGREE_BELOW: f64 = 2e-5;
const MORE_STAGES_BELOW: f64 = 5e-6;

/// Unless `max_elements` is given: the most elements, and the most memory that their factors may take.
const MOST_ELEMENTS: usize = 50_000;
const MOST_BYTES: usize = 400 << 20;

pub const METHOD: Method = Method {
    name: "auto",
    options: &[
        Spec::between("tol", LEAST_TOL, 0.5).default(1e-5),
        Spec::positive("atol"),
        Spec::count("degree", 2, MAX_DEGREE),
        Spec::word("motion", &["on", "off"]),
        Spec::word("recheck", &["on", "off"]),
        Spec::word("scheme", &["either", "elements", "volumes"]),
        Spec::count("max_elements", 1, 10_000_000),
        Spec::count("max_steps", 1, usize::MAX),
        Spec::positive("max_dt"),
    ],
    accepts: |_| true,
    class: super::Class::General,
    start: |system, options, _| start(system, options, Variant::AS_ASKED),
};

/// How one pass of a run differs from what was asked.
#[derive(Clone, Copy, Debug)]
pub struct Variant {
    /// Multiplies every tolerance, and every width that stands in for zero.
    pub factor: f64,
    /// Passes with consecutive numbers start from different meshes.
    pub number: usize,
    /// Whether scales follow a decay all the way, since what is left may grow again.
    pub follows_decay: bool,
    /// Whether the rounding of the initial data is also carried apart from the other errors.
    pub follows_rounding: bool,
}

impl Variant {
    pub const AS_ASKED: Self = Self { factor: 1.0, number: 0, follows_decay: false, follows_rounding: false };
}

/// The options for one pass, with their defaults filled in.
#[derive(Clone, Copy, Debug)]
struct Settings {
    variant: Variant,
    tol: f64,
    atol: Option<f64>,
    degree: usize,
    stages: usize,
    motion: bool,
    /// Whether finite volumes take over if this pass fails.
    may_yield: bool,
    max_elements: Option<usize>,
    max_steps: Option<usize>,
    max_dt: f64,
}

impl Settings {
    fn new(system: &System, options: &Options, variant: Variant) -> Self {
        let tol = options.number("tol").max(clock::least_tol(system)) * variant.factor;
        let count = |name| options.given(name).map(|count| count as usize);
        Self {
            variant,
            tol,
            atol: options.given("atol").map(|atol| atol * variant.factor),
            degree: count("degree").unwrap_or(FAST_DEGREES[usize::from(tol < HIGHER_DEGREE_BELOW)]),
            stages: USUAL_STAGES[usize::from(tol < MORE_STAGES_BELOW)],
            // On a moving mesh, the second-order form of a wave has no energy that stays bounded.
            motion: options.word("motion") == "on" && !system.weak_form().has_second_order_wave(),
            may_yield: variant.number == 0 && leaves_choice(options),
            max_elements: count("max_elements"),
            max_steps: count("max_steps"),
            max_dt: options.given("max_dt").unwrap_or(f64::INFINITY),
        }
    }

    fn tol_asked(&self) -> f64 {
        self.tol / self.variant.factor
    }

    /// The pass's tolerance, had the user asked for no looser one than this.
    fn tol_within(&self, loosest: f64) -> f64 {
        self.tol.min(loosest * self.variant.factor)
    }
}

pub fn start<'a>(system: &'a System, options: &Options, variant: Variant) -> Started<'a> {
    let settings = Settings::new(system, options, variant);
    Ok(match system.binding.span {
        _ if options.word("scheme") == "volumes" => {
            volumes::Volumes::start(system, settings, options.word("recheck") == "on")?
        }
        Some(_) => transient::Transient::start(system, settings)?,
        None => steady::Steady::start(system, settings)?,
    })
}

/// A pass of a steady problem that starts from the solution of another.
pub fn start_near<'a>(
    system: &'a System,
    options: &Options,
    variant: Variant,
    known: &Snapshot,
) -> Started<'a> {
    Ok(steady::Steady::start_near(system, Settings::new(system, options, variant), known.as_solved())?)
}

/// Whether no option picks a scheme, or speaks of the elements' own limits.
fn leaves_choice(options: &Options) -> bool {
    options.word("scheme") == "either"
        && ["degree", "max_elements", "max_steps"].iter().all(|name| options.given(name).is_none())
}

/// The options to try in turn after a first pass has failed. The elements may have given up early, so if finite volumes
/// fail too, they go as far as they can.
pub fn alternatives(system: &System, options: &Options) -> Vec<Options> {
    if options.method.name != METHOD.name || !leaves_choice(options) || volumes::crossings(system).is_none() {
        return Vec::new();
    }
    let with = |scheme| {
        let mut options = options.clone();
        options.set_word("scheme", scheme);
        options
    };
    vec![with("volumes"), with("elements")]
}

/// The parts that a run in time and a steady solve both have, on the first mesh and with no data yet.
fn set_up<'a>(
    system: &'a System,
    settings: &Settings,
    params: &[f64],
) -> (RunState, NewtonSystem<'a>, ErrorControl<'a>, MeshAdapter<'a>) {
    let (form, mesh) = (system.weak_form(), first_mesh(system, settings.variant.number));
    let stabilizer = Stabilizer::new(system, &mesh, settings);
    let space = Space::new(form, mesh, settings.degree);
    let mut newton = NewtonSystem::new(form, params, &space);
    let affordable = MOST_ELEMENTS.min(MOST_BYTES / (newton.solver().bytes_per_element() * settings.stages));
    let adapter = MeshAdapter::new(
        InitialData::new(system, settings.degree),
        form,
        settings.max_elements.unwrap_or(affordable),
    );
    (RunState::new(system.span()[0], space, stabilizer), newton, ErrorControl::new(system, settings), adapter)
}
