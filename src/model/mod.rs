//! What a file means: its names, its kinds of statement, and the standard form that the solvers see.
//!
//! `read` turns the statements into a draft, `reduce` brings the draft to the standard form of `form`,
//! and `check` judges what only the params' values can tell.

mod algebra;
mod binding;
mod check;
mod continuity;
mod defects;
mod draft;
mod edges;
mod feature;
mod form;
mod matching;
mod measures;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod query;
mod read;
mod reduce;
mod requests;
#[cfg(test)]
mod tests;
mod values;
mod wording;

use std::io;

pub use binding::Binding;
pub use feature::{Feature, FeatureKind};
pub use form::{Equation, Field, Global, GlobalKind, Model, Param, Probe, Relation, RelationKind, Space};
pub use query::Query;
#[cfg_attr(not(feature = "cli"), allow(unused_imports))]
pub use read::built_in_functions;
pub use requests::{Event, Exact, Measure, MethodChoice, MethodOption, Output, Report, Setting};

use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Ast, Method};

/// Gives the bytes of the file that a `table(...)` names.
type ReadFile<'a> = &'a mut dyn FnMut(&str) -> io::Result<Vec<u8>>;

impl Model {
    /// Finds what the statements mean, or all their mistakes. If some did not parse, it fails with those
    /// of the rest, which may be none.
    pub fn build(ast: &Ast, read: ReadFile) -> Result<Self, Vec<Diagnostic>> {
        let mut draft = read::problem(ast, read);
        if draft.has_gaps || draft.reduce().is_none() {
            return Err(wording::in_order(draft.mistakes));
        }
        let (model, mut mistakes) = draft.into_model();
        if mistakes.is_empty() && ast.broken.is_empty() {
            return Ok(model);
        }
        mistakes.extend(model.bind(&[]).err().into_iter().flatten());
        Err(wording::in_order(mistakes))
    }

    /// Reads a method that was given apart from the file.
    pub fn method_choice(&self, method: &Method) -> Result<MethodChoice, Vec<Diagnostic>> {
        read::lone_method(self, method)
    }
}
