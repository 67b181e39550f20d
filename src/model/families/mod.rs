//! Writes out lists, `for`s and sums, so that each member of a family is a name like any other: `c[2]`.
//!
//! Indices need the values of some params, so an [`Expansion`] holds only while those are not set otherwise.

mod constants;
mod spectrum;
mod terms;

use std::fmt::Write;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{Ast, Clause, Extent, Name, Statement, StatementKind, Term, TermKind};
use constants::{Instance, Scope};
pub use spectrum::Spectrum;
use terms::Writer;

use super::complex::{self, Which};
use super::limits::{MAX_COPIES, too_many};
use super::wording::in_order;

/// `c` for `c[2]`, and for `c`.
pub fn family_of(name: &str) -> &str {
    name.split_once('[').map_or(name, |parts| parts.0)
}

pub fn indices_of(name: &str) -> Vec<i64> {
    name.split(['[', ',', ']']).skip(1).filter_map(|index| index.parse().ok()).collect()
}

/// Whether a name from outside the text means this param. Spaces do not count, and a number is a list of one.
pub fn is_same_param(given: &str, param: &str) -> bool {
    let letters = given.chars().filter(|c| !c.is_whitespace());
    letters.clone().eq(param.chars()) || letters.eq(param.chars().chain("[1]".chars()))
}

fn member_name(family: &str, indices: &[i64]) -> String {
    let mut name = family.to_owned();
    for (k, index) in indices.iter().enumerate() {
        let _ = write!(name, "{}{index}", if k == 0 { '[' } else { ',' });
    }
    name.extend((!indices.is_empty()).then_some(']'));
    name
}

/// A text with its families written out. The copies of a statement all have its span.
#[derive(Debug)]
pub struct Expansion {
    /// It has no index, list or range. Statements with a mistake in those are left out.
    ast: Ast,
    mistakes: Vec<Diagnostic>,
    /// The params that it read, each with the value that it was set to, if it was.
    consulted: Vec<(String, Option<f64>)>,
    /// For each copy of a param that a `for` made, its place in `ast` and the test on the indices that picks it.
    tests: Vec<(usize, String)>,
    /// If there is one, `ast` is that of its results.
    spectrum: Option<Arc<Spectrum>>,
}

impl Expansion {
    /// `params` are set over the text's own values.
    pub fn new(ast: &Ast, params: &[(String, f64)]) -> Self {
        let mut expansion = Self::empty(ast);
        if ast.statements.iter().any(has_families) {
            let mut writer = Writer::new(ast, params);
            expansion.add_all(&mut writer, ast);
            expansion.consulted = writer.constants().consulted();
        } else {
            expansion.ast.statements.clone_from(&ast.statements);
        }
        if expansion.mistakes.is_empty() {
            let outcome = expansion.make_real(None, params);
            expansion.mistakes.extend(outcome.err());
        }
        expansion
    }

    /// Replaces the statements by those of the results of any `eigenvalues` line, and what is complex by its parts.
    /// It gives a query on those, with whether that is complex.
    fn make_real(
        &mut self,
        mut query: Option<Term>,
        params: &[(String, f64)],
    ) -> Result<Option<(Term, bool)>, Diagnostic> {
        complex::mark_built_ins(&mut self.ast, query.as_mut());
        let is_set = |name: &str| constants::setting(params, name).is_some();
        self.spectrum = Spectrum::new(&self.ast, is_set)?.map(Arc::new);
        let mut split = match &self.spectrum {
            Some(spectrum) => spectrum.results(!spectrum.seems_real(), query.as_ref(), is_set),
            None if query.is_some() || complex::is_complex(&self.ast) => {
                complex::split(&self.ast, query.as_ref(), Which::Inferred, is_set)
            }
            None => return Ok(None),
        };
        let place = |(old, test): (usize, String)| {
            let name = |statement: &Statement| statement.kind.definition().map(|own| own.0.clone());
            Some((
                split.ast.statements.iter().position(|new| name(new) == name(&self.ast.statements[old]))?,
                test,
            ))
        };
        self.tests = std::mem::take(&mut self.tests).into_iter().filter_map(place).collect();
        self.consulted
            .extend(split.params.into_iter().map(|name| (name.clone(), constants::setting(params, &name))));
        std::mem::swap(&mut self.ast, &mut split.ast);
        Ok(split.query)
    }

    pub fn spectrum(&self) -> Option<&Arc<Spectrum>> {
        self.spectrum.as_ref()
    }

    fn empty(typed: &Ast) -> Self {
        let ast = Ast { statements: Vec::new(), broken: typed.broken.clone() };
        Self { ast, mistakes: Vec::new(), consulted: Vec::new(), tests: Vec::new(), spectrum: None }
    }

    pub fn ast(&self) -> &Ast {
        &self.ast
    }

    pub fn mistakes(&self) -> &[Diagnostic] {
        &self.mistakes
    }

    /// Whether it is the same for any values of the params.
    pub fn is_fixed(&self) -> bool {
        self.consulted.is_empty()
    }

    pub fn holds_for(&self, params: &[(String, f64)]) -> bool {
        self.consulted.iter().all(|(name, value)| constants::setting(params, name) == *value)
    }

    /// The statement at `span` of the text, with those of these values that are for its params; none if none is.
    pub fn edited(&self, text: &str, span: Span, values: &[(&str, String)]) -> Option<String> {
        let statements = &self.ast.statements;
        let mut edits: Vec<(Span, String)> = Vec::new();
        let first = statements.partition_point(|copy| copy.span < span);
        for (index, copy) in statements.iter().enumerate().skip(first).take_while(|copy| copy.1.span == span)
        {
            let StatementKind::Param { name, value: Term { span: at, .. } } = &copy.kind else { return None };
            let Some((_, value)) = values.iter().rfind(|given| is_same_param(given.0, &name.text)) else {
                continue;
            };
            let old = edits
                .pop_if(|edit| edit.0 == *at)
                .map_or_else(|| text[at.start..at.end].to_owned(), |edit| edit.1);
            edits.push(match self.tests.binary_search_by_key(&index, |test| test.0) {
                Ok(k) => (*at, format!("if({}, {value}, {old})", self.tests[k].1)),
                Err(_) => (*at, value.clone()),
            });
        }
        let mut edited = text[span.start..span.end].to_owned();
        edits.sort();
        edits.dedup_by_key(|edit| edit.0);
        for (at, value) in edits.iter().rev() {
            edited.replace_range(at.start - span.start..at.end - span.start, value);
        }
        (!edits.is_empty()).then_some(edited)
    }

    fn add_all<'a>(&mut self, writer: &mut Writer<'a>, ast: &'a Ast) {
        for statement in &ast.statements {
            let before = self.ast.statements.len();
            let Err(mistake) = self.add(writer, statement) else { continue };
            self.ast.statements.truncate(before);
            self.tests.retain(|test| test.0 < before);
            if writer.constants().is_exhausted() {
                return self.mistakes.push(constants::too_large(statement.span));
            }
            self.mistakes.push(mistake);
        }
        self.mistakes = in_order(std::mem::take(&mut self.mistakes));
    }

    fn add<'a>(&mut self, writer: &mut Writer<'a>, statement: &'a Statement) -> Result<(), Diagnostic> {
        let instances = writer.constants().instances(statement)?;
        if self.ast.statements.len() + instances.len() > MAX_COPIES && instances.len() > 1 {
            return Err(too_many(statement.span, "statements, with families written out,", MAX_COPIES));
        }
        for Instance { name, value, mut scope } in instances {
            if matches!(statement.kind, StatementKind::Param { .. }) && !scope.is_empty() {
                self.tests.push((self.ast.statements.len(), scope.describe(" == ", " and ")));
            }
            if let StatementKind::Let { arguments, .. } = &statement.kind {
                arguments.iter().for_each(|argument| scope.hide(&argument.text));
            }
            let rename = |own: &Name| Name { text: name, span: own.span };
            let mut kind = statement.kind.map(rename, |term| writer.term(value.unwrap_or(term), &scope))?;
            if let (
                StatementKind::Eigenvalues { range, .. },
                StatementKind::Eigenvalues { range: typed, .. },
            ) = (&mut kind, &statement.kind)
            {
                for (end, typed) in range.iter_mut().zip(typed) {
                    end.kind = TermKind::Number(writer.constants().whole(
                        typed,
                        &scope,
                        "an end of a range",
                    )? as f64);
                }
            }
            let clauses = regions(writer, &statement.clauses, &scope)?;
            self.ast.statements.push(Statement { kind, indices: Vec::new(), clauses, span: statement.span });
        }
        Ok(())
    }
}

/// The statements, as far as their mistakes allow, and a term that may use their families, with whether that
/// is complex.
pub fn expand_with_term(ast: &Ast, term: &Term) -> Result<(Ast, Term, bool), Diagnostic> {
    let (mut expansion, mut writer) = (Expansion::empty(ast), Writer::new(ast, &[]));
    let term = writer.term(term, &Scope::default())?;
    expansion.add_all(&mut writer, ast);
    let (term, is_complex) = expansion.make_real(Some(term.clone()), &[])?.unwrap_or((term, false));
    Ok((expansion.ast, term, is_complex))
}

fn has_families(statement: &Statement) -> bool {
    !statement.clauses.is_empty()
        || !statement.indices.is_empty()
        || matches!(statement.kind, StatementKind::Eigenvalues { .. })
        || statement.kind.terms().into_iter().any(terms::holds_family)
}

/// The clauses that are no ranges.
fn regions<'a>(
    writer: &mut Writer<'a>,
    clauses: &'a [Clause],
    scope: &Scope<'a>,
) -> Result<Vec<Clause>, Diagnostic> {
    let mut regions = Vec::new();
    for Clause { variable, extent, span } in clauses {
        if let Extent::Region([a, b]) = extent {
            let extent = Extent::Region([writer.term(a, scope)?, writer.term(b, scope)?]);
            regions.push(Clause { variable: variable.clone(), extent, span: *span });
        }
    }
    Ok(regions)
}
