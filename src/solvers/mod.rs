//! The driver, the table of options, and seven methods that never import each other.

pub mod options;
mod stepper;

pub use options::{Method, Options, Setback, Spec};
pub use stepper::{Failure, Goal, Stepper};

/// Every method. The first is the default.
pub const METHODS: &[&Method] = &[];
