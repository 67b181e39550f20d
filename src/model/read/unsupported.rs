//! Statements that the grammar reads, and no solver takes.

use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Statement, StatementKind};

pub fn refusal(statement: &Statement) -> Option<Diagnostic> {
    let (what, span) = match statement.kind {
        StatementKind::InnerInterval { .. } => ("inner coordinates", statement.span),
        _ => return None,
    };
    Some(Diagnostic::at(span, format!("{what} are not supported")))
}
