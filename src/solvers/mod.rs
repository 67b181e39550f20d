//! The driver, the table of options, and seven methods that never import each other.
//!
//! What the published methods share is in `calendar`, `meshes`, `marching` and `semidiscrete`.

mod auto;
mod calendar;
mod collocation;
pub mod driver;
mod interrupt;
mod lines;
mod local_refinement;
mod marching;
mod meshes;
mod mfe;
mod moving_grid;
pub mod options;
mod semidiscrete;
mod spacetime;
mod stepper;

pub use interrupt::Interrupt;
pub use options::{Class, Method, Norm, Options, Setback, Spec, Started, Target};
pub use stepper::{Failure, Goal, Magnification, NewValues, Rounding, Stepper};

pub const DEFAULT_METHOD: &str = "auto";

/// Every method.
pub const METHODS: &[&Method] = &[
    &auto::METHOD,
    &spacetime::METHOD,
    &collocation::METHOD,
    &lines::METHOD,
    &local_refinement::METHOD,
    &mfe::METHOD,
    &moving_grid::METHOD,
];
