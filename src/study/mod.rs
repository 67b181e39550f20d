//! Questions that take many solves: which method, how accurate, for which params.

pub mod compare;
pub mod converge;
pub mod dynamics;
pub mod fit;
pub mod sensitivity;
pub mod sweep;
mod threads;
mod trial;
mod truth;
pub mod verify;

use std::ops::ControlFlow;

pub use threads::Threads;
pub use trial::Trial;
pub use truth::{Truth, first_judged};

use crate::problem::Error;

/// Asked after every step of every solve whether to go on.
pub type Watch<'a> = &'a (dyn Fn() -> ControlFlow<()> + Sync);

/// Why a study has nothing to show.
#[derive(Debug)]
pub enum Halt {
    Mistake(Error),
    /// A solve failed that all else depends on.
    Failed(String),
    Interrupted,
}

impl<E: Into<Error>> From<E> for Halt {
    fn from(mistake: E) -> Self {
        Self::Mistake(mistake.into())
    }
}

/// A problem's mistakes on one line, for a cell of a table.
fn reasons(error: &Error) -> String {
    error.diagnostics().iter().map(|mistake| mistake.message()).collect::<Vec<_>>().join("; ")
}
