//! A problem of the core class, as the six published methods see it.
//!
//! A method fills [`Points`] and has [`Terms`] evaluate the equations there, in the [`Form`] that suits it.
//! [`Conditions`] are the boundary conditions as they were written, [`Closure`] is the same for a method
//! that balances fluxes, and [`InitialData`] samples the start. Each is compiled when it is first asked
//! for, and owns its scratch space, which grows only with the number of points.

mod axis;
mod closure;
mod conditions;
mod initial;
mod points;
mod program;
mod terms;

use std::sync::OnceLock;

pub use closure::{Closure, EndUnknown};
pub use conditions::{Condition, Conditions};
pub use initial::InitialData;
pub use points::{Argument, Points};
pub use terms::{Form, Term, Terms};

use program::Program;

/// The compiled forms of one model.
#[derive(Debug, Default)]
pub(super) struct Classic {
    forms: [OnceLock<Program>; Form::COUNT],
    conditions: [OnceLock<conditions::Compiled>; 2],
    closures: [OnceLock<Result<closure::Compiled, crate::diagnostic::Span>>; 2],
    initial: OnceLock<Program>,
}
