//! One bare expression, resolved against the statements typed so far.

use super::limits::check_size;
use super::names::SymbolTable;
use super::read::{Expressions, Lowerer, read_domain};
use super::{Measure, Param, ReadFile, complex, families, measures, params, wording};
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
    /// If it is complex, this is its modulus.
    pub value: Expr,
    pub is_complex: bool,
    /// Whether it varies in space.
    pub is_field: bool,
    /// The time, in params, that it names, as `u(0.5, 1)` does.
    pub time: Option<Expr>,
}

impl Query {
    /// Mistakes in the statements count only if the term depends on them.
    pub fn resolve(ast: &Ast, term: &Term, read: ReadFile) -> Result<Self, Vec<Diagnostic>> {
        let (ast, term, is_complex) =
            &families::expand_with_term(ast, term).map_err(|mistake| vec![mistake])?;
        let terms: Vec<Term> =
            (0..1 + usize::from(*is_complex)).map(|part| complex::part_of(term.clone(), part)).collect();
        let names = SymbolTable::new(ast);
        let mut lowerer = Lowerer::new(&names, read);
        lowerer.allow_symbols();
        let domain = read_domain(&mut lowerer, ast);
        let earlier = lowerer.findings().take_mistakes();
        let (parts, fixed_times) = (
            terms.iter().map(|part| lowerer.lower(part)).collect::<Option<Vec<Expr>>>(),
            lowerer.take_fixed_times(),
        );
        let fields = names.fields().iter().map(|field| field.name).chain(lowerer.symbols().iter().copied());
        let fields = fields.map(str::to_owned).collect();
        let (Expressions { mut graph, params, measures, .. }, mut findings) = lowerer.finish();
        let own = findings.take_mistakes();
        let Some(mut roots) = parts.filter(|_| own.is_empty()) else {
            return Err(wording::in_order(if own.is_empty() { earlier } else { own }));
        };
        check_size(&mut graph, roots.clone()).map_err(|mistake| vec![mistake])?;
        let time = fixed_times.first().map(|first| first.0);
        if let Some(&(_, span)) = fixed_times.iter().find(|other| Some(other.0) != time) {
            return Err(vec![Diagnostic::at(span, "one expression can name only one time")]);
        }

        let Some(measures) = measures.extract(&mut graph, &mut roots, domain.ends) else {
            return Err(vec![measures::no_derivative(term.span)]);
        };
        if let [re, im] = roots[..] {
            roots[0] = graph.modulus([re, im]);
        }
        let is_field = measures.varies(&graph, roots[0]);
        let measures = super::infinite::with_true_infinity(&mut graph, &params, measures.list().to_vec());
        Ok(Self {
            is_field,
            graph,
            params,
            space: domain.space,
            fields,
            declared_fields: names.fields().len(),
            scalars: names.scalars().iter().map(|scalar| scalar.name.to_owned()).collect(),
            measures,
            value: roots[0],
            is_complex: *is_complex,
            time,
        })
    }

    /// The values that the statements give the params.
    pub fn param_values(&self) -> Vec<f64> {
        params::values(&self.graph, &self.params, &[])
    }
}
