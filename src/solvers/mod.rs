//! The driver, the table of options, and seven methods that never import each other.

mod stepper;

pub use stepper::{Failure, Goal, Stepper};
