//! Questions about a model's steady states: their spectra, their branches, and their answer to small waves.
//! `docs/analysis.md` describes the methods.
//!
//! All of it works on the [`Operator`](crate::discretization::Operator) and its shifted systems, so the cost is linear
//! in the number of elements. Of `auto` it takes only snapshots, in `steady/start.rs`.

mod branch;
mod difference;
mod eigen;
mod eigenvalues;
mod equations;
mod infinite;
mod pencil;
mod resolution;
mod response;
mod results;
mod stability;
mod state;
mod steady;

use std::ops::ControlFlow;

pub use branch::{Branch, Course, End, Kind, Path, Special, branch};
pub use eigenvalues::{Mode, check_linear, eigenvalues};
pub use infinite::first_cutoff;
pub use response::{Response, response};
pub use stability::{Rate, Stability, Verdict, stability};

use crate::diagnostic::Diagnostic;
use crate::solvers::Options;
use crate::system::System;

/// The problem at any value of one param, or why there is none.
pub type Family<'a> = &'a dyn Fn(f64) -> Result<System, String>;

/// Why an analysis did not get to its end.
#[derive(Clone, Debug)]
pub enum Stop {
    Mistake(Diagnostic),
    Failed(String),
    Interrupted,
}

impl Stop {
    pub fn message(&self) -> &str {
        match self {
            Self::Mistake(mistake) => mistake.message(),
            Self::Failed(why) => why,
            Self::Interrupted => "interrupted",
        }
    }
}

/// What the caller asks of any analysis.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    options: &'a Options,
    watch: &'a dyn Fn() -> ControlFlow<()>,
}

/// An estimate of this many times the tolerance gets a warning, as in a run.
const FAR_OFF: f64 = 3.0;
/// Unless `max_elements` is given: the most elements times fields.
const MOST_ELEMENTS: usize = 4000;

impl<'a> Control<'a> {
    /// `options` are those of `auto`. `watch` is asked often whether to go on.
    pub fn new(options: &'a Options, watch: &'a dyn Fn() -> ControlFlow<()>) -> Self {
        Self { options, watch }
    }

    fn tol(self) -> f64 {
        self.options.number("tol")
    }

    fn max_elements(self, system: &System) -> usize {
        let affordable = (MOST_ELEMENTS / system.model().fields.len()).max(100);
        self.options.given("max_elements").map_or(affordable, |count| count as usize)
    }

    fn poll(self) -> Result<(), Stop> {
        if (self.watch)().is_break() { Err(Stop::Interrupted) } else { Ok(()) }
    }
}

/// The greatest of some numbers that are not negative. NaN counts as infinite.
fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| if value.is_nan() { f64::INFINITY } else { most.max(value) })
}
