//! One bare expression, resolved against the statements typed so far.

use super::read::Reader;
use super::{Measure, Param, ReadFile, measures, wording};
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
    /// Mistakes in the statements count only if the term depends on them.
    pub fn resolve(ast: &Ast, term: &Term, read: ReadFile) -> Result<Self, Vec<Diagnostic>> {
        let mut reader = Reader::new(ast, read);
        reader.symbols = Some(Vec::new());
        reader.intervals(ast);
        let earlier = std::mem::take(&mut reader.draft.mistakes);
        let value = reader.lower(term);
        let Reader { mut draft, symbols, fixed_times, .. } = reader;
        let Some(value) = value.filter(|&value| draft.mistakes.is_empty() && draft.fits(value)) else {
            return Err(wording::in_order(if draft.mistakes.is_empty() { earlier } else { draft.mistakes }));
        };
        let time = fixed_times.first().map(|first| first.0);
        if let Some(&(_, span)) = fixed_times.iter().find(|other| Some(other.0) != time) {
            return Err(vec![Diagnostic::at(span, "one expression can name only one time")]);
        }
        let mut roots = [value];
        let Some(measures) = draft.measures.extract(&mut draft.graph, &mut roots, draft.space.ends) else {
            return Err(vec![measures::no_derivative(term.span)]);
        };
        let (declared_fields, symbols) =
            (draft.fields.len(), symbols.into_iter().flatten().map(str::to_owned));
        Ok(Self {
            is_field: measures.varies(&draft.graph, roots[0]),
            graph: draft.graph,
            params: draft.params,
            space: draft.space.name,
            fields: draft.fields.into_iter().map(|field| field.name).chain(symbols).collect(),
            declared_fields,
            scalars: draft.globals.into_iter().map(|global| global.name).collect(),
            measures: measures.list,
            value: roots[0],
            time,
        })
    }
}
