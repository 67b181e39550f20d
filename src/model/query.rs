//! One bare expression, resolved against the statements typed so far.

use std::sync::Arc;

use super::domain::Domain;
use super::limits::check_size;
use super::names::SymbolTable;
use super::read::{
    Expressions, Lowerer, ParticleWriter, Relations, StatedData, StatedParticle, read_domain, read_inner,
};
use super::{Grid, Measure, Param, ReadFile, complex, families, measures, params, wording};
use crate::diagnostic::{Diagnostic, Span};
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
    /// Only if it holds something of a particle.
    lowered: Option<Arc<Lowered>>,
}

/// A query before any particle has a grid.
#[derive(Clone, Debug)]
struct Lowered {
    built: Expressions,
    /// Its value, or the two parts of that.
    roots: Vec<Expr>,
    domain: Domain,
    fields: Vec<String>,
    declared_fields: usize,
    scalars: Vec<String>,
    time: Option<Expr>,
    particle: Option<StatedParticle>,
    span: Span,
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
        let inner = read_inner(&mut lowerer, ast);
        let relations =
            inner.is_some().then(|| Relations::read(&mut lowerer, ast, &mut StatedData::default()));
        lowerer.take_fixed_times();
        lowerer.allow_symbols();
        let domain = read_domain(&mut lowerer, ast);
        let earlier = lowerer.findings().take_mistakes();
        let (parts, fixed_times) = (
            terms.iter().map(|part| lowerer.lower(part)).collect::<Option<Vec<Expr>>>(),
            lowerer.take_fixed_times(),
        );
        let fields = names.fields().iter().map(|field| field.name).chain(lowerer.symbols().iter().copied());
        let fields = fields.map(str::to_owned).collect();
        let (mut built, mut findings) = lowerer.finish();
        let own = findings.take_mistakes();
        let Some(roots) = parts.filter(|_| own.is_empty()) else {
            return Err(wording::in_order(if own.is_empty() { earlier } else { own }));
        };
        let time = fixed_times.first().map(|first| first.0);
        if let Some(&(_, span)) = fixed_times.iter().find(|other| Some(other.0) != time) {
            return Err(vec![Diagnostic::at(span, "one expression can name only one time")]);
        }
        let is_concerned = roots.iter().any(|&root| built.terms.concerns(&built.graph, root));
        let particle = inner.zip(relations).filter(|_| is_concerned).map(|(inner, mut relations)| {
            StatedParticle::new(inner, &names, &mut built, &mut relations, &mut findings).without_switches()
        });
        let (declared_fields, span) = (names.fields().len(), term.span);
        let scalars = names.scalars().iter().map(|scalar| scalar.name.to_owned()).collect();
        let lowered =
            Lowered { built, roots, domain, fields, declared_fields, scalars, time, particle, span };
        lowered.finish(&Grid::default()).map_err(|mistake| vec![mistake])
    }

    /// The same for a model whose particle has these nodes.
    pub fn on(&self, grid: &Grid) -> Result<Self, Diagnostic> {
        self.lowered.as_deref().map_or_else(|| Ok(self.clone()), |lowered| lowered.clone().finish(grid))
    }

    /// The values that the statements give the params.
    pub fn param_values(&self) -> Vec<f64> {
        params::values(&self.graph, &self.params, &[])
    }
}

impl Lowered {
    fn finish(self, grid: &Grid) -> Result<Query, Diagnostic> {
        let lowered = self.particle.is_some().then(|| Arc::new(self.clone()));
        let Self {
            mut built,
            mut roots,
            domain,
            mut fields,
            mut declared_fields,
            scalars,
            time,
            particle,
            span,
        } = self;
        if let Some(stated) = &particle {
            let mut writer = ParticleWriter::new(&mut built, stated, grid, fields.len());
            roots.iter_mut().for_each(|root| *root = writer.value(*root, span));
            declared_fields += if declared_fields == fields.len() { writer.added().len() } else { 0 };
            fields.extend(writer.added().iter().map(|field| field.name.clone()));
            writer.finish().1.into_iter().next().map_or(Ok(()), Err)?;
        }
        let Expressions { mut graph, params, measures, .. } = built;
        check_size(&mut graph, roots.clone())?;
        let measures = measures
            .extract(&mut graph, &mut roots, domain.ends)
            .ok_or_else(|| measures::no_derivative(span))?;
        let is_complex = roots.len() > 1;
        let value = if is_complex { graph.modulus([roots[0], roots[1]]) } else { roots[0] };
        let is_field = measures.varies(&graph, value);
        let measures = super::infinite::with_true_infinity(&mut graph, &params, measures.list().to_vec());
        let space = domain.space;
        Ok(Query {
            graph,
            params,
            space,
            fields,
            declared_fields,
            scalars,
            measures,
            value,
            is_complex,
            is_field,
            time,
            lowered,
        })
    }
}
