//! How a method declares itself, and how a `method` line is judged against that declaration.

mod checked;
mod class;
mod refusal;
mod spec;

pub use checked::Options;
pub use class::{Class, Norm, Target};
pub use refusal::refusal;
pub use spec::Spec;

use super::{Failure, Interrupt, Stepper};
use crate::diagnostic::Diagnostic;
use crate::model::FeatureKind;
use crate::system::System;

/// A method's entry in [`super::METHODS`].
#[derive(Debug)]
pub struct Method {
    pub name: &'static str,
    pub options: &'static [Spec],
    /// What it can solve beyond the core class.
    pub accepts: fn(FeatureKind) -> bool,
    pub class: Class,
    /// The stepper at the start time. The system holds only features that the method accepts.
    pub start: for<'a> fn(&'a System, &Options, Interrupt<'a>) -> Started<'a>,
}

impl Method {
    /// Whether its results are best shown at its nodes alone.
    pub fn is_nodal(&self) -> bool {
        matches!(self.class, Class::Published { .. })
    }

    /// Whether its `tol` is relative, and each further digit costs little.
    pub fn has_cheap_digits(&self) -> bool {
        matches!(self.class, Class::General)
    }
}

pub type Started<'a> = Result<Box<dyn Stepper + 'a>, Setback>;

/// Why a method did not start.
#[derive(Clone, Debug)]
pub enum Setback {
    /// The problem or the options do not suit it, which is the user's to mend. See [`refusal`].
    Mistake(Diagnostic),
    Failed(Failure),
}

impl From<Diagnostic> for Setback {
    fn from(mistake: Diagnostic) -> Self {
        Self::Mistake(mistake)
    }
}

impl From<Failure> for Setback {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}
