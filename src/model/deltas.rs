//! Dirac's delta. In the graph each is a symbol, `Var::Delta`, which the reduction turns into what it does.

use super::algebra::affine;
use crate::diagnostic::{Diagnostic, Span};
use crate::symbolic::{Axis, Expr, Graph, Holds, Var};

/// `delta(x - at)` or `delta(t - at)`.
#[derive(Clone, Copy, Debug)]
pub struct Delta {
    pub axis: Axis,
    /// A time is in params. A place may hold whatever does not vary in space.
    pub at: Expr,
    /// Its first use.
    pub span: Span,
}

/// An amount that a field gains in an instant, all at one place.
#[derive(Clone, Copy, Debug)]
pub struct Mass {
    pub field: usize,
    /// These three may hold what a report may. The last two are taken at the first.
    pub place: Expr,
    pub amount: Expr,
    /// What a unit of the field holds, by length.
    pub capacity: Expr,
    pub span: Span,
}

impl Delta {
    pub fn place_in_space(&self) -> Option<Expr> {
        (self.axis == Axis::Space).then_some(self.at)
    }
}

/// A sum, taken apart.
pub struct Terms {
    /// What holds none of the deltas that were sought.
    pub rest: Expr,
    /// Each of those, with its factor.
    pub factors: Vec<(Delta, Expr)>,
}

/// The deltas in an expression, with their symbols.
pub fn held<'a>(
    graph: &Graph,
    deltas: &'a [Delta],
    expr: Expr,
) -> impl Iterator<Item = (Var, Delta)> + use<'a> {
    let own = |var| if let Var::Delta(index) = var { Some((var, deltas[usize::from(index)])) } else { None };
    graph.variables(&[expr], Holds::DELTA).into_iter().filter_map(own)
}

/// Takes out the deltas along one axis. `span` is the statement.
pub fn terms(
    graph: &mut Graph,
    deltas: &[Delta],
    expr: Expr,
    axis: Axis,
    span: Span,
) -> Result<Terms, Diagnostic> {
    let mut terms = Terms { rest: expr, factors: Vec::new() };
    for (var, delta) in held(graph, deltas, expr).filter(|own| own.1.axis == axis) {
        let symbol = graph.var(var);
        let form = affine(graph, terms.rest, symbol, Holds::DELTA);
        let [factor, rest] = form
            .filter(|form| held(graph, deltas, form[0]).all(|other| other.1.axis != axis))
            .ok_or_else(|| {
                Diagnostic::at(within(delta, span), "a delta can only be a factor of a term").with_help(
                    "it has no power or function, and no product with another in the same variable",
                )
            })?;
        terms.rest = rest;
        terms.factors.extend((factor != Expr::ZERO).then_some((delta, factor)));
    }
    Ok(terms)
}

/// Where to point at a delta that a statement holds, perhaps through a `let`.
pub fn within(delta: Delta, statement: Span) -> Span {
    if statement.start <= delta.span.start && delta.span.end <= statement.end {
        delta.span
    } else {
        statement
    }
}

pub fn misplaced(span: Span) -> Diagnostic {
    Diagnostic::at(span, "a delta cannot stand here")
        .with_help("one in space is a factor of a source or of initial data, and one in time of a source or of a flux condition")
}

pub fn not_diffusing(span: Span) -> Diagnostic {
    Diagnostic::at(
        span,
        "only a field that diffuses can hold a delta; any other would stay infinite, or jump",
    )
    .with_help("give the pulse its true width, as in `exp(-(x/w)^2)/(w*sqrt(pi))`")
}
