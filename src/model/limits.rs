//! The limits of size that the manual states.

use crate::diagnostic::{Diagnostic, Span};
use crate::symbolic::{Expr, Graph, Holds, Node};

/// The most fields, and the most scalars. Added ones may come on top.
pub const MAX_UNKNOWNS: usize = 1024;
pub const MAX_REGIONS: usize = 200;
/// The most fields, if each counts once for each region where it lives.
pub const MAX_PIECES: usize = 400;
/// The most integrals, extremes and point values in equations and conditions, not counting values at an end.
pub const MAX_NON_LOCAL: usize = 256;
/// The most integrals in all the initial data.
pub const MAX_DATA_INTEGRALS: usize = 64;
/// The most equations and conditions, the most reports, the most events, and the most integrals, extremes and
/// point values.
pub const MAX_STATEMENTS: usize = 4096;
pub const MAX_TABLES: usize = 1024;
/// The highest derivative.
pub const MAX_ORDER: u8 = 8;
/// The most distinct subexpressions. Functions that call each other twice double them at each level.
pub const MAX_NODES: usize = 1_000_000;
/// The most statements that lists and `for`s may come to, and the most terms in them.
pub const MAX_COPIES: usize = 100_000;
pub const MAX_COPIED_TERMS: usize = 1_000_000;
/// The most periods of an `every` in the time span.
pub const MAX_ACTIONS: usize = 100_000;

pub fn too_many(span: Span, what: &str, limit: usize) -> Diagnostic {
    Diagnostic::at(span, format!("there are more {what} than the limit of {limit}"))
}

pub fn too_large() -> Diagnostic {
    Diagnostic::new("written out in full, the expressions pass the limit of size")
        .with_help("look for functions or derivatives that are nested many levels deep")
}

/// Fails if the derivatives in one of `roots` cannot be worked out within the limit of size.
pub fn check_size(graph: &mut Graph, roots: impl IntoIterator<Item = Expr>) -> Result<(), Diagnostic> {
    if roots.into_iter().all(|root| fits(graph, root)) { Ok(()) } else { Err(too_large()) }
}

fn fits(graph: &mut Graph, expr: Expr) -> bool {
    // One more derivative may multiply the size several times, and later passes repeat them all.
    let limit = MAX_NODES.min(graph.size() + MAX_NODES / 8);
    let (mut derivatives, mut parts) = (0, 0);
    graph.rewrite(expr, Holds::PENDING, |graph, node| {
        parts += 1;
        let Node::Pending(axis, inner) = node else { return None };
        derivatives += 1;
        Some(if graph.size() > limit { Expr::ZERO } else { graph.total_derivative(inner, axis) })
    });
    // Taking out each term that is a derivative costs a pass over all of them.
    graph.size() <= limit && derivatives * parts <= MAX_NODES
}
