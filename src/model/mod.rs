//! What a file means: its names, its kinds of statement, and the standard form that the solvers see.

mod binding;
mod feature;
mod form;
mod query;
mod requests;

pub use binding::Binding;
pub use feature::{Feature, FeatureKind};
pub use form::{Equation, Field, Global, GlobalKind, Model, Param, Probe, Relation, RelationKind, Space};
pub use query::Query;
pub use requests::{Event, Exact, Measure, MethodChoice, MethodOption, Output, Report, Setting};

use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Ast, Method};

impl Model {
    /// Finds what the statements mean. `read` gives the bytes of a table's file.
    pub fn build(
        _ast: &Ast,
        _read: &mut dyn FnMut(&str) -> std::io::Result<Vec<u8>>,
    ) -> Result<Self, Vec<Diagnostic>> {
        Err(vec![Diagnostic::new("not available yet")])
    }

    /// Gives the params their values, `overrides` by index, and makes the checks that need numbers.
    pub fn bind(&self, _overrides: &[(usize, f64)]) -> Result<Binding, Vec<Diagnostic>> {
        Err(vec![Diagnostic::new("not available yet")])
    }

    /// Reads a method that was given apart from the file.
    pub fn method_choice(&self, _method: &Method) -> Result<MethodChoice, Vec<Diagnostic>> {
        Err(vec![Diagnostic::new("not available yet")])
    }
}
