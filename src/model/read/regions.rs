//! The `for x in [a, b]` after an equation, initial data or a guess.

use super::Lowerer;
use super::intervals::read_ends;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::regions::Region;
use crate::symbolic::{Binary, Expr, Graph, Holds, Var};
use crate::syntax::ast::{Clause, Extent, Statement};

/// Initial data or a guess that hold in a region.
#[derive(Clone, Copy, Debug)]
pub struct ConfinedData {
    pub of: Var,
    pub region: Region,
    pub is_guess: bool,
}

/// None if it has none, or a mistake in it has left the problem incomplete.
pub fn read<'a>(lowerer: &mut Lowerer<'a>, statement: &'a Statement) -> Option<Region> {
    let Clause { extent: Extent::Region(ends), span, .. } = statement.clauses.first()? else { return None };
    if let Some(second) = statement.clauses.get(1) {
        let mistake = Diagnostic::at(second.span, "a statement takes one region");
        lowerer.findings().lose(mistake.with_help("repeat it for each"));
    }
    let forbidden = Holds::X | Holds::FIELD | Holds::MEASURE | Holds::RATE | Holds::PENDING;
    Some(Region { ends: read_ends(lowerer, ends, "an end of a region", forbidden)?, span: *span })
}

/// The mistake of a region after any other statement.
pub fn misplaced(span: Span, space: &str) -> Diagnostic {
    Diagnostic::at(span, "only an equation for a field, its initial data or its guess can have a region")
        .with_help(format!(
            "a condition names its place; anything else can differ by `if({space} < a, ..., ...)`"
        ))
}

/// `inside` within the region, and `outside` elsewhere.
pub fn confine(graph: &mut Graph, Region { ends, .. }: Region, inside: Expr, outside: Expr) -> Expr {
    let x = graph.var(Var::X);
    let (above, below) =
        (graph.binary(Binary::LessOrEqual, ends[0], x), graph.binary(Binary::LessOrEqual, x, ends[1]));
    let is_inside = graph.binary(Binary::And, above, below);
    graph.choose(is_inside, inside, outside)
}
