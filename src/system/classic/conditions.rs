//! The boundary conditions at one end, as residuals in the fields' values and slopes there.

use super::Argument;
use super::program::{Evaluator, Program};
use crate::diagnostic::Span;
use crate::model::{FeatureKind, GlobalKind, Model, RelationKind};
use crate::symbolic::{Expr, Graph, Holds, Side, Var};
use crate::system::System;

#[derive(Clone, Copy, Debug)]
pub struct Condition {
    /// The field, if the condition holds that one's value and no other unknown.
    pub fixes: Option<usize>,
    pub span: Span,
    /// Whether the text left it out, and the reduction put a zero slope in its place.
    is_implied: bool,
}

#[derive(Debug)]
pub(super) struct Compiled {
    list: Vec<Condition>,
    /// The residuals, then their partial derivatives in time.
    program: Program,
}

impl Compiled {
    fn new(model: &Model, side: Side) -> Self {
        let mut graph = model.graph.clone();
        let (list, written): (Vec<_>, Vec<_>) = written_at(model, side).unzip();
        let mut outputs: Vec<Expr> = written
            .into_iter()
            .map(|residual| {
                let residual = with_inner_slopes(model, &mut graph, residual);
                graph.substitute(residual, Holds::END, |graph, var| match var {
                    Var::End { index, dx, dt, .. } => Some(graph.var(Var::Field { index, dx, dt })),
                    _ => None,
                })
            })
            .collect();
        for k in 0..list.len() {
            outputs.push(graph.derivative(outputs[k], Var::T));
        }
        Self { list, program: Program::compile(&mut graph, &outputs) }
    }
}

/// Each condition at an end, with its residual.
pub(super) fn written_at(model: &Model, side: Side) -> impl Iterator<Item = (Condition, Expr)> {
    let here = model.relations.iter().filter(move |relation| relation.kind == RelationKind::Condition(side));
    here.map(|relation| {
        let fixes = match model.graph.variables(&[relation.residual], Holds::UNKNOWN)[..] {
            [Var::End { index, dx: 0, dt: 0, .. }] => Some(usize::from(index)),
            _ => None,
        };
        let is_implied =
            model.features.iter().any(|each| each.kind == FeatureKind::Axis && each.span == relation.span);
        (Condition { fixes, span: relation.span, is_implied }, relation.residual)
    })
}

/// An end slope that no condition determines reaches us as a point value. This makes it the field's own.
pub(super) fn with_inner_slopes(model: &Model, graph: &mut Graph, expr: Expr) -> Expr {
    graph.substitute(expr, Holds::GLOBAL, |graph, var| {
        let Var::Global { index, dt } = var else { return None };
        let GlobalKind::Point { field, dx, .. } = model.globals[usize::from(index)].kind else { return None };
        Some(graph.var(Var::Field { index: field as u16, dx, dt }))
    })
}

/// The conditions at one end, at the state that was last given.
#[derive(Clone, Debug)]
pub struct Conditions<'a> {
    pub list: Vec<Condition>,
    /// The place of each among those that were compiled, and the number of those.
    outputs: Vec<usize>,
    compiled: usize,
    evaluator: Evaluator<'a>,
}

impl<'a> Conditions<'a> {
    /// A zero slope is implied on an axis alone. Where only the diffusivity vanishes, the equation itself holds at
    /// the end, and there is no condition.
    pub fn new(system: &'a System, side: Side) -> Self {
        let cell = &system.compiled.classic.conditions[side as usize];
        let Compiled { list, program } = cell.get_or_init(|| Compiled::new(system.model(), side));
        let keeps_implied = list.iter().any(|each| each.is_implied) && system.is_axis(side);
        let (outputs, kept) =
            list.iter().copied().enumerate().filter(|(_, each)| keeps_implied || !each.is_implied).unzip();
        let evaluator = Evaluator::new(program, &system.binding.params, Evaluator::ONE_POINT);
        Self { list: kept, outputs, compiled: list.len(), evaluator }
    }

    /// `state` gives an argument of a field at the end.
    pub fn evaluate(&mut self, time: f64, state: impl Fn(Argument, usize) -> f64) {
        self.evaluator.run_at_end(true, time, |var| {
            Argument::read(var).map(|(argument, field)| state(argument, field))
        });
    }

    pub fn residual(&self, condition: usize) -> f64 {
        self.evaluator.values(self.outputs[condition])[0]
    }

    /// The residual's derivative in time, with the fields held fixed.
    pub fn drift(&self, condition: usize) -> f64 {
        self.evaluator.values(self.compiled + self.outputs[condition])[0]
    }

    /// A residual's derivatives by an argument of a field, where they are not structurally zero.
    pub fn partials(&self, condition: usize) -> impl Iterator<Item = (Argument, usize, f64)> {
        let own = self.evaluator.partials().filter(move |&(of, ..)| of == self.outputs[condition]);
        own.filter_map(|(_, var, values)| Argument::read(var).map(|(by, field)| (by, field, values[0])))
    }
}
