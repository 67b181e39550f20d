//! Solves one-dimensional PDEs, typed as a paper prints them, to the tolerance asked.
//!
//! A [`Problem`] is read from the text of a `.pde` file, and gives a [`Solution`]. A run may end as
//! [`Status::Done`] and still warn, so look at both.
//!
//! ```
//! let mut problem = escarp::Problem::parse(
//!     "param L = pi; param D = 1
//!      x in [0, L]; t in [0, 1]
//!      u_t = D*u_xx
//!      u(x, 0) = sin(pi*x/L); u(0, t) = u(L, t) = 0",
//! )?;
//! problem.set("L", 2.0)?;
//! assert_eq!(problem.params(), [("L", 2.0), ("D", 1.0)]);
//!
//! let solution = problem.solve()?;
//! assert_eq!(solution.status(), escarp::Status::Done);
//! assert!(solution.warnings().is_empty());
//! assert!(solution.estimate("u").unwrap().iter().all(|&error| error < 1e-4));
//! # Ok::<(), escarp::Error>(())
//! ```
//!
//! The default feature `cli` builds the `escarp` command, and gives its studies as `Problem::study`. Without it
//! the crate uses no terminal.
#![forbid(unsafe_code)]

// A module may use only those above it; `tests/suite/layers.rs` checks this.
mod diagnostic;

mod text;

mod numerics;

mod table;

mod syntax;

mod symbolic;

mod model;

mod kernel;

mod discretization;

mod system;

mod solution;

mod solvers;

#[cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "only the command calls all of it")
)]
mod analysis;

mod problem;

#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "only the command calls it"))]
mod study;

#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "only the command calls it"))]
mod output;

// Public for the playground, which is built with the library. It may change in any release.
#[doc(hidden)]
pub mod ide;

mod api;

#[cfg(feature = "cli")]
mod cli;

#[cfg(test)]
mod editors;

#[cfg(fuzzing)]
pub mod fuzzing;

#[cfg(feature = "pictures")]
pub use api::Figure;
pub use api::{Run, Settings};
#[cfg(feature = "cli")]
pub use cli::Study;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{main, main_with};
pub use diagnostic::Diagnostic;
pub use problem::{Error, Problem};
pub use solution::{Solution, Stats, Status};
pub use solvers::driver::Progress;
