//! What a file means, in stages.
//!
//! `families` writes out lists and repetitions. `names` finds what each word stands for, and `read` turns the statements into a [`Resolved`] problem. Neither
//! knows the value of a param. `reduce` brings that to the standard form of `form`, and records what it decided
//! from the values as `assumptions`. `binding` and `check` judge the numbers of each solve.

mod algebra;
mod assumptions;
mod binding;
mod check;
mod complex;
mod continuity;
mod defects;
mod deltas;
mod derivatives;
mod domain;
mod families;
mod feature;
mod findings;
mod form;
mod infinite;
mod integrals;
mod limits;
mod matching;
mod measures;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod names;
mod params;
mod particle;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod query;
mod read;
mod reduce;
mod regions;
mod requests;
mod residual;
mod source_map;
#[cfg(test)]
mod tests;
mod triggers;
mod unknowns;
mod values;
mod wording;

use std::io;

pub use algebra::{Partial, jumping_parts, partials, replace, solve_for};
pub use binding::Binding;
pub use complex::{modulus_name, part_name, whole_name};
pub use deltas::Mass;
pub use derivatives::{Clock, Direction, Extended, Guess, Jump, Jumps, Timing, Variation, derivative_name};
pub use families::{Expansion, Spectrum, family_of, is_same_param};
pub use feature::{Feature, FeatureKind};
pub use form::{Equation, Field, Global, GlobalKind, Model, Origin, Probe, Relation, RelationKind, Space};
pub use infinite::FarField;
pub use limits::MAX_ACTIONS;
#[cfg_attr(not(feature = "cli"), allow(unused_imports))]
pub use names::{Mention, Site, SymbolTable, built_in_functions};
pub use params::Param;
pub use particle::{Grid, MOST_DEGREE, Particle, Refinement};
pub use query::Query;
pub use read::{Resolved, Supplied, TALLY};
pub use reduce::reduce;
pub use regions::{Regions, WholeOrigin, oriented};
pub use requests::{
    Assignment, Effect, Event, Exact, Measure, MethodChoice, MethodOption, Output, Report, Running, Setting,
    Trigger,
};
pub use values::{SAMPLES, Values, irregular};

/// Gives the bytes of the file that a `table(...)` names.
type ReadFile<'a> = &'a mut dyn FnMut(&str) -> io::Result<Vec<u8>>;
