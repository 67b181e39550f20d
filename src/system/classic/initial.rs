//! The initial data, with their exact first and second derivatives.

use super::program::{Evaluator, Program};
use crate::kernel::Input;
use crate::model::Model;
use crate::symbolic::{Expr, Var};
use crate::system::System;

/// Values, slopes and curvatures.
const ORDERS: usize = 3;

/// The data at the places that were last given.
#[derive(Clone, Debug)]
pub struct InitialData<'a>(Evaluator<'a>);

fn compile(model: &Model) -> Program {
    let mut graph = model.graph.clone();
    let mut outputs = Vec::with_capacity(ORDERS * model.fields.len());
    for field in &model.fields {
        let value = field.initial.unwrap_or(Expr::ZERO);
        let slope = graph.derivative(value, Var::X);
        outputs.extend([value, slope, graph.derivative(slope, Var::X)]);
    }
    Program::compile(&mut graph, &outputs)
}

impl<'a> InitialData<'a> {
    pub fn new(system: &'a System) -> Self {
        let program = system.compiled.classic.initial.get_or_init(|| compile(system.model()));
        Self(Evaluator::new(program, &system.binding.params, Evaluator::MANY_POINTS))
    }

    pub fn sample(&mut self, x: &[f64]) {
        self.0.run(false, x.len(), |_| Input::Each(x));
    }

    /// A field's derivative of order 0, 1 or 2. One that does not exist, as for `sqrt(x)` at 0, is not finite.
    pub fn of(&self, field: usize, order: usize) -> &[f64] {
        self.0.values(ORDERS * field + order)
    }
}
