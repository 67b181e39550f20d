//! How a method declares itself, and how a `method` line is judged against that declaration.

mod checked;
mod refusal;
mod spec;

pub use checked::Options;
pub use refusal::refusal;
pub use spec::Spec;

use super::{Failure, Stepper};
use crate::diagnostic::Diagnostic;
use crate::model::FeatureKind;
use crate::system::System;

/// A method's entry in [`super::METHODS`].
#[derive(Debug)]
pub struct Method {
    pub name: &'static str,
    pub options: &'static [Spec],
    /// What it can solve beyond the core class.
    pub accepts: &'static [FeatureKind],
    /// The stepper at the start time. The system holds only features that the method accepts.
    pub start: for<'a> fn(&'a System, &Options) -> Started<'a>,
}

type Started<'a> = Result<Box<dyn Stepper + 'a>, Setback>;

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
