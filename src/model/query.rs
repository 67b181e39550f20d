//! One bare expression, resolved against the statements typed so far.

use std::io;

use super::{Measure, Param};
use crate::diagnostic::Diagnostic;
use crate::symbolic::{Expr, Graph};
use crate::syntax::ast::{Ast, Term};

/// An expression such as a report may hold. If the statements make a model, then params, fields and
/// scalars have the indices that they have there.
#[derive(Clone, Debug)]
pub struct Query {
    pub graph: Graph,
    pub params: Vec<Param>,
    pub space: String,
    /// The problem's own fields, then the names that nothing defines, which stand as symbols.
    pub fields: Vec<String>,
    /// How many of `fields` are the problem's own.
    pub declared_fields: usize,
    pub scalars: Vec<String>,
    /// A measure uses only measures before it.
    pub measures: Vec<Measure>,
    pub value: Expr,
    /// Whether it varies in space.
    pub is_field: bool,
    /// The time, in params, that it names, as `u(0.5, 1)` does.
    pub time: Option<Expr>,
}

impl Query {
    pub fn resolve(
        _ast: &Ast,
        _term: &Term,
        _read: &mut dyn FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Result<Self, Vec<Diagnostic>> {
        Err(vec![Diagnostic::new("not available yet")])
    }
}
