//! Radau IIA steps: their stages, their prediction, their solution and their length.

mod budget;
mod controller;
mod decoupling;
mod patience;
mod predictor;
mod radau;
mod step;
#[cfg(test)]
mod tests;

pub use budget::Budget;
pub use controller::{OVERREACH, StepController, end_of_step, shortest_step};
pub use predictor::Predictor;
pub use radau::{Attempt, RadauStep};
pub use step::Step;
