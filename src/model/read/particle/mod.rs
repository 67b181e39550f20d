//! Writes a problem with a particle at each place as one without: each statement about an inner field becomes one for
//! each node of a grid.

mod calculus;
mod stated;
mod terms;

use rustc_hash::FxHashMap;

pub use stated::Stated;
pub use terms::{COORDINATE, Term, Terms, holds_coordinate};

use super::Expressions;
use super::relations::Relations;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{Partial, partials, solve_for};
use crate::model::limits::{MAX_NODES, too_large};
use crate::model::particle::{Grid, Particle};
use crate::model::regions::Region;
use crate::model::residual::Residual;
use crate::model::{Field, Origin};
use crate::symbolic::{Expr, Side, Var};
use calculus::{Calculus, Prescribed};
use stated::Condition;

/// While the conditions are solved, the traces are fields with indices from here on.
const UNSOLVED: usize = 1 << 14;

/// An unknown for a trace that its condition is not solved for.
pub struct Implicit {
    pub field: usize,
    /// For a value, the node that is nearest to it.
    pub like: Option<usize>,
    condition: Condition,
}

pub struct Writer<'a> {
    calculus: Calculus<'a>,
    stated: &'a Stated,
    grid: &'a Grid,
    /// The fields that come after those of the text.
    added: Vec<Field>,
    implicit: Vec<Implicit>,
    reports: Vec<String>,
    mistakes: Vec<Diagnostic>,
}

impl<'a> Writer<'a> {
    /// An inner field's first node keeps its index. The others come after these many `fields`.
    pub fn new(built: &'a mut Expressions, stated: &'a Stated, grid: &'a Grid, fields: usize) -> Self {
        let (mut added, mut nodes) = (Vec::new(), FxHashMap::default());
        for member in &stated.members {
            let (first, more) = (fields + added.len(), grid.size() - 1);
            nodes.insert(member.field, [member.field].into_iter().chain(first..first + more).collect());
            added.extend(std::iter::repeat_n(declared(member.name.clone(), member.span), more));
        }
        let (calculus, (implicit, reports, mistakes)) =
            (Calculus::new(built, stated, grid, nodes), Default::default());
        let mut writer = Self { calculus, stated, grid, added, implicit, reports, mistakes };
        writer.solve_conditions(fields);
        writer
    }

    pub fn added(&self) -> &[Field] {
        &self.added
    }

    pub fn implicit(&self) -> &[Implicit] {
        &self.implicit
    }

    /// The value of an expression that must not vary along the coordinate.
    pub fn value(&mut self, expr: Expr, span: Span) -> Expr {
        let Expressions { graph, terms, .. } = self.calculus.built();
        if terms.varies(graph, expr) {
            self.mistakes.push(self.stated.misplaced(graph, terms, expr, span));
        }
        self.calculus.value(expr)
    }

    /// What an unknown of the text, or a rate of one, consists of.
    pub fn parts(&self, of: Var) -> Vec<Var> {
        let nodes =
            Partial::of(of).and_then(|partial| Some((partial, self.calculus.nodes_of(partial.field)?)));
        nodes.map_or(vec![of], |(partial, nodes)| {
            nodes.iter().map(|&field| Partial { field, ..partial }.var()).collect()
        })
    }

    /// Each of those, with its part of a value that the unknown is given.
    pub fn assignments(&mut self, of: Var, value: Expr, span: Span) -> Vec<(Var, Expr)> {
        let parts = self.parts(of);
        let values =
            if parts.len() > 1 { self.calculus.by_node(value) } else { vec![self.value(value, span)] };
        parts.into_iter().zip(values).collect()
    }

    /// The values of a report: one for each node of each element, if it varies along the coordinate.
    pub fn report(&mut self, name: &str, value: Expr) -> Vec<Expr> {
        let Expressions { graph, terms, .. } = self.calculus.built();
        if !terms.varies(graph, value) {
            return vec![self.calculus.value(value)];
        }
        self.reports.push(name.to_owned());
        self.calculus.by_element(value)
    }

    pub fn relations(&mut self, stated: &Relations) -> Relations {
        let mut relations = Relations::default();
        for (&Residual { value, span }, &region) in stated.equations().iter().zip(stated.regions()) {
            for value in self.equations(value) {
                relations.add_confined(Residual { value, span }, region);
            }
        }
        for Implicit { field, condition: Condition { trace, residual, region }, .. } in &self.implicit {
            let value = self.calculus.value(residual.value);
            let value = self.calculus.penalized(value, *trace, Var::value(*field));
            let all = self.stated.member(trace.field).map_or(&[][..], |member| &member.regions);
            let mut regions: Vec<Option<Region>> = match region.is_some() || all.iter().any(Option::is_none) {
                true => vec![*region],
                false => all.to_vec(),
            };
            regions.sort_by_key(|own| own.map(|own| own.ends));
            regions.dedup_by_key(|own| own.map(|own| own.ends));
            regions
                .into_iter()
                .for_each(|region| relations.add_confined(Residual { value, ..*residual }, region));
        }
        for &Residual { value, span } in stated.constraints() {
            let Expressions { graph, terms, .. } = self.calculus.built();
            if terms.varies(graph, value) {
                self.mistakes.push(self.stated.at_one_place(span));
            }
            relations.add_constraint(Residual { value: self.calculus.value(value), span });
        }
        relations
    }

    /// With the mistakes that were found.
    pub fn finish(mut self) -> (Particle, Vec<Diagnostic>) {
        let Stated { inner, members, aliases, switches, .. } = self.stated;
        let nodes = |field: usize| self.calculus.nodes_of(field).unwrap_or_default().to_vec();
        let traces = &self.added[self.added.len() - self.implicit.len()..];
        let particle = Particle {
            coordinate: inner.name.clone(),
            ends: inner.ends,
            grid: self.grid.clone(),
            fields: members.iter().map(|member| nodes(member.field)).collect(),
            surfaces: members.iter().map(|member| inner.name_at(&member.name, Side::Right)).collect(),
            results: members.iter().map(|member| member.name.clone()).chain(self.reports).collect(),
            traces: traces.iter().map(|field| field.name.clone()).collect(),
            switches: switches.clone(),
            aliases: aliases.clone(),
            span: inner.span,
        };
        self.mistakes.extend((self.calculus.built().graph.size() > MAX_NODES).then(too_large));
        (particle, [self.mistakes, self.calculus.into_mistakes()].concat())
    }

    fn equations(&mut self, residual: Expr) -> Vec<Expr> {
        let Expressions { graph, terms, .. } = self.calculus.built();
        if terms.varies(graph, residual) {
            self.calculus.equations(residual)
        } else {
            vec![self.calculus.value(residual)]
        }
    }

    /// A condition that is linear in its trace, and holds no other, is solved for it. Any other is an equation.
    fn solve_conditions(&mut self, fields: usize) {
        let conditions = &self.stated.conditions;
        let symbol = |of: &Condition| {
            Var::value(UNSOLVED + conditions.iter().position(|own| own.trace == of.trace).unwrap_or(0))
        };
        let (mut prescribed, measures) = (Vec::new(), self.calculus.built().measures.clone());
        for own in conditions {
            let value = self.calculus.built().graph.var(symbol(own));
            prescribed.push(Prescribed { trace: own.trace, value, region: None });
        }
        self.calculus.prescribe(prescribed.clone());
        for (own, prescribed) in conditions.iter().zip(&mut prescribed) {
            let residual = self.calculus.value(own.residual.value);
            let (residual, built) =
                (self.calculus.penalized(residual, own.trace, symbol(own)), self.calculus.built());
            let is_alone = built.measures.list().len() == measures.list().len()
                && partials(&built.graph, &[residual])
                    .iter()
                    .all(|p| p.field < UNSOLVED || p.var() == symbol(own));
            prescribed.region = own.region;
            prescribed.value = match solve_for(&mut built.graph, residual, symbol(own)).filter(|_| is_alone) {
                Some(value) => value,
                None => self.add_implicit(*own, fields),
            };
        }
        self.calculus.built().measures = measures;
        self.calculus.prescribe(prescribed);
    }

    fn add_implicit(&mut self, condition: Condition, fields: usize) -> Expr {
        let (Condition { trace, residual, .. }, inner) = (condition, &self.stated.inner);
        let (field, nodes) =
            (fields + self.added.len(), self.calculus.nodes_of(trace.field).unwrap_or_default());
        let like = [nodes.first(), nodes.last()][trace.side as usize].copied().filter(|_| !trace.is_slope);
        let name = self.stated.member(trace.field).map_or("", |member| &member.name);
        let suffix = if trace.is_slope { format!("_{}", inner.name) } else { String::new() };
        let name = inner.name_at(&format!("{name}{suffix}"), trace.side);
        self.added.push(declared(name, residual.span));
        self.implicit.push(Implicit { field, like, condition });
        self.calculus.built().graph.var(Var::value(field))
    }
}

/// The tolerance holds for it as for a field of the text.
fn declared(name: String, span: Span) -> Field {
    Field { name, origin: Origin::Declared, initial: None, span }
}
