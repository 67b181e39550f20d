//! The driver, the table of options, and seven methods that never import each other.

pub mod driver;
mod local_refinement;
mod marching;
mod moving_grid;
pub mod options;
mod spacetime;
mod stepper;

pub use options::{Method, Options, Setback, Spec};
pub use stepper::{Failure, Goal, Stepper};

pub const DEFAULT_METHOD: &str = "auto";

/// Every method.
pub const METHODS: &[&Method] = &[&spacetime::METHOD, &local_refinement::METHOD, &moving_grid::METHOD];
