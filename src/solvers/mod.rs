//! The driver, the table of options, and seven methods that never import each other.

pub mod driver;
pub mod options;
mod stepper;

pub use options::{Method, Options, Setback, Spec};
pub use stepper::{Failure, Goal, Stepper};

pub const DEFAULT_METHOD: &str = "auto";

/// Every method.
pub const METHODS: &[&Method] = &[];
