//! Expressions that are typed after a run, as reports of its model, so that their derivatives can be taken.

use crate::diagnostic::Diagnostic;
use crate::model::measures::{self, Measures};
use crate::model::{Measure, Model, Query, Report};
use crate::symbolic::{Expr, Graph, Holds, Node, Var};

impl Model {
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
