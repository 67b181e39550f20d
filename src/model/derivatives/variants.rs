//! Models that are made from a finished one, so that their derivatives can be taken.

use crate::diagnostic::Diagnostic;
use crate::model::algebra::replace;
use crate::model::measures::{self, Measures};
use crate::model::{Global, GlobalKind, Measure, Model, Origin, Query, Relation, RelationKind, Report};
use crate::symbolic::{Expr, Graph, Holds, Node, Var};
use crate::table::Interpolant;

impl Model {
    /// The steady problem for one mode of a linear operator. The `param` that stands for the eigenvalue becomes a
    /// scalar, and the first field is normalized. The guesses are for the fields, the globals and the eigenvalue.
    pub fn for_mode(
        &self,
        param: usize,
        (fields, globals, eigenvalue): (Vec<Interpolant>, &[f64], f64),
    ) -> Self {
        let mut model = self.clone();
        let (graph, span) = (&mut model.graph, self.params[param].span);
        let [scalar, norm] = [0, 1].map(|k| graph.var(Var::global(self.globals.len() + k)));
        let x = graph.var(Var::X);
        for (field, guess) in model.fields.iter_mut().zip(fields) {
            let table = graph.add_table(guess);
            field.initial = Some(graph.build(Node::Lookup { table, order: 0, at: x }));
        }
        let mut terms: Vec<&mut Expr> = model.end_fluxes.iter_mut().flatten().collect();
        terms.extend(model.equations.iter_mut().flat_map(|own| [&mut own.flux, &mut own.source]));
        let relations = model.relations.iter_mut().chain(&mut model.ignored).chain(&mut model.implied);
        terms.extend(relations.map(|own| &mut own.residual));
        for (global, &guess) in model.globals.iter_mut().zip(globals) {
            match &mut global.kind {
                GlobalKind::Scalar { initial } => {
                    *initial = Some(guess).filter(|own| own.is_finite()).map(|own| graph.number(own))
                }
                GlobalKind::Integral(of) => terms.push(of),
                GlobalKind::Point { .. } => {}
            }
        }
        terms.into_iter().for_each(|term| *term = replace(graph, *term, Var::Param(param as u32), scalar));
        let (first, initial) = (graph.var(Var::value(0)), Some(graph.number(eigenvalue)));
        let (name, square) = (self.params[param].name.clone(), graph.powf(first, 2.0));
        model.globals.extend([
            Global { name, origin: Origin::Declared, kind: GlobalKind::Scalar { initial }, span },
            Global {
                name: "its norm".to_owned(),
                origin: Origin::NonLocal,
                kind: GlobalKind::Integral(square),
                span,
            },
        ]);
        model.relations.push(Relation {
            residual: graph.sub(norm, Expr::ONE),
            kind: RelationKind::Scalar,
            span,
        });
        model
    }

    /// With a report for each of these expressions in its names. Params that it lacks stand as their formulas.
    pub fn with_reports<'a>(
        &self,
        queries: impl Iterator<Item = (&'a str, &'a Query)>,
    ) -> Result<Self, Diagnostic> {
        let mut model = self.clone();
        let (graph, mut measures) = (&mut model.graph, Measures::of(&self.graph, &self.measures));
        for (name, query) in queries {
            let copy = |graph: &mut Graph, root: Expr, params: &[Expr]| {
                let parts = query.graph.subexpressions(&[root], Holds::ANYTHING);
                let mut copies: Vec<Expr> = Vec::with_capacity(parts.len());
                for &part in &parts {
                    copies.push(match query.graph.node(part) {
                        Node::Var(Var::Param(index)) => params[index as usize],
                        node => graph.build(
                            node.map_operands(|own| copies[parts.partition_point(|&known| known < own)]),
                        ),
                    });
                }
                copies[parts.len() - 1]
            };
            let (mut params, mut values) = (Vec::new(), Vec::new());
            for param in &query.params {
                params.push(match self.params.iter().position(|own| own.name == param.name) {
                    Some(index) => graph.var(Var::Param(index as u32)),
                    None => copy(graph, param.formula().unwrap_or(Expr::ZERO), &params),
                });
            }
            let import = |graph: &mut Graph, root, values: &[Expr]| {
                let own = copy(graph, root, &params);
                measures::substitute(graph, own, values)
            };
            for measure in &query.measures {
                let mut measure = measure.map(|part| import(graph, part, &values));
                if let Measure::Derivative { param, .. } = &mut measure {
                    let Node::Var(Var::Param(own)) = graph.node(params[*param as usize]) else {
                        let name = &query.params[*param as usize].name;
                        return Err(Diagnostic::new(format!("the run had no param `{name}`")));
                    };
                    *param = own;
                }
                values.push(measures.add(graph, measure));
            }
            let (value, span) = (import(graph, query.value, &values), self.space.span);
            model.reports.push(Report { name: name.to_owned(), value, is_field: query.is_field, span });
        }
        model.measures = measures.list().to_vec();
        Ok(model)
    }
}
