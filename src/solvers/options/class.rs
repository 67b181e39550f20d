//! What sets the published methods apart from `auto`, and the accuracy that each of their runs is held to.

use super::Options;
use crate::numerics::bdf::Tolerance;

#[derive(Clone, Copy, Debug)]
pub enum Class {
    /// Of high order. The driver solves again at other tolerances until the results agree.
    General,
    /// The driver checks each result. The stepper's warnings are only likely causes, told if that check fails.
    Published {
        /// None if these options ask for no particular accuracy.
        target: fn(&Options) -> Option<Target>,
        /// What to do about a result that is far off.
        advice: &'static str,
    },
}

/// The error that a run was asked to keep to.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub norm: Norm,
    pub tolerance: Tolerance,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Norm {
    Max,
    L2,
    /// `sqrt(integral(D*e_x^2))`
    Energy,
}
