//! Solves one-dimensional PDEs, typed as a paper prints them, to the tolerance asked.
#![forbid(unsafe_code)]
// Parts of the lower layers serve only the command. The default build still finds code that nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// A module may use only those above it; `tests/suite/layers.rs` checks this.
mod diagnostic;

mod text;

mod numerics;

mod table;

mod syntax;

mod symbolic;

mod model;

mod kernel;

mod system;

mod solution;

mod solvers;

mod problem;

#[cfg(feature = "cli")]
mod study;

#[cfg(feature = "cli")]
mod output;

#[cfg(feature = "cli")]
mod cli;

#[cfg(test)]
mod editors;

#[cfg(fuzzing)]
pub mod fuzzing;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use diagnostic::Diagnostic;
pub use problem::{Error, Problem};
pub use solution::{Solution, Stats, Status};
pub use solvers::driver::Progress;
