//! The boundary conditions for a method that balances fluxes, as Galerkin's does.
//!
//! An end brings one more unknown for each field, and as many more equations. The extra unknown is
//!
//! - the flux itself, for a field whose value is prescribed. The end node's balance then only tells that
//!   flux, so in effect the condition replaces it;
//! - otherwise the slope at the end, for a field that diffuses, from which the fluxes follow;
//! - otherwise zero.
//!
//! So conditions may be nonlinear and may couple the fields, and each is met to the method's full order.

use super::conditions::{with_inner_slopes, written_at};
use super::program::{Evaluator, Program};
use super::{Argument, Condition};
use crate::diagnostic::Span;
use crate::model::Model;
use crate::symbolic::{Expr, Graph, Holds, Side, Var};
use crate::system::System;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Extra {
    Flux,
    Slope,
    Unused,
}

/// What the fluxes and the extra equations at an end depend on, for each field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EndUnknown {
    Value,
    /// The slope of the discrete solution, for a field whose slope no condition determines.
    InnerSlope,
    Extra,
}

impl EndUnknown {
    fn read(var: Var) -> Option<(Self, usize)> {
        match (var, Argument::read(var)) {
            (Var::End { index, dx: 0, dt: 0, .. }, _) => Some((Self::Value, usize::from(index))),
            (Var::End { index, dx: 1, dt: 0, .. }, _) => Some((Self::Extra, usize::from(index))),
            (_, Some((Argument::Slope, field))) => Some((Self::InnerSlope, field)),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(super) struct Compiled {
    extras: Vec<Extra>,
    /// The fluxes, then the extra equations.
    program: Program,
}

impl Compiled {
    fn new(model: &Model, side: Side) -> Result<Self, Span> {
        let mut graph = model.graph.clone();
        let conditions: Vec<(Condition, Expr)> = written_at(model, side).collect();
        let extras = choose_extras(model, side, &conditions)?;
        let mut outputs = model.end_fluxes[side as usize].clone();
        outputs.extend(conditions.iter().map(|&(_, residual)| residual));
        for (field, extra) in extras.iter().enumerate() {
            let unknown = graph.var(at_end(side, field, 1));
            match extra {
                Extra::Flux => outputs[field] = unknown,
                Extra::Slope => {}
                Extra::Unused => outputs.push(unknown),
            }
        }
        if outputs.len() != 2 * extras.len() {
            return Err(conditions.last().map_or(model.equations[0].span, |(last, _)| last.span));
        }
        for output in &mut outputs {
            *output = with_inner_slopes(model, &mut graph, *output);
        }
        Ok(Self { extras, program: Program::compile(&mut graph, &outputs) })
    }
}

fn at_end(side: Side, field: usize, dx: u8) -> Var {
    Var::End { side, index: field as u16, dx, dt: 0 }
}

fn holds(graph: &Graph, expr: Expr, var: Var) -> bool {
    graph.variables(&[expr], Holds::END).contains(&var)
}

fn choose_extras(model: &Model, side: Side, conditions: &[(Condition, Expr)]) -> Result<Vec<Extra>, Span> {
    let (graph, fluxes) = (&model.graph, &model.end_fluxes[side as usize]);
    let choose = |field: usize| {
        let has_slope = |&expr: &Expr| holds(graph, expr, at_end(side, field, 1));
        let others = fluxes.iter().enumerate().filter(|&(k, _)| k != field).map(|(_, flux)| flux);
        let needed_elsewhere = others.chain(conditions.iter().map(|(_, residual)| residual)).any(has_slope);
        let fixed = conditions.iter().any(|(condition, _)| condition.fixes == Some(field));
        match () {
            _ if needed_elsewhere => Extra::Slope,
            _ if fixed => Extra::Flux,
            _ if has_slope(&fluxes[field]) => Extra::Slope,
            _ => Extra::Unused,
        }
    };
    let mut extras: Vec<Extra> = (0..fluxes.len()).map(choose).collect();
    // Any further condition joins values that are carried in, and takes the place of one of them.
    while extras.iter().filter(|&&extra| extra != Extra::Unused).count() < conditions.len() {
        let is_named = |field| conditions.iter().any(|&(_, each)| holds(graph, each, at_end(side, field, 0)));
        let free = (0..extras.len()).find(|&field| extras[field] == Extra::Unused && is_named(field));
        extras[free.ok_or(conditions[conditions.len() - 1].0.span)?] = Extra::Flux;
    }
    Ok(extras)
}

/// The fluxes and the extra equations at one end, at the state that was last given.
#[derive(Clone, Debug)]
pub struct Closure<'a> {
    extras: &'a [Extra],
    evaluator: Evaluator<'a>,
}

impl<'a> Closure<'a> {
    /// The error is the place of a condition, or of an equation, if the two cannot be paired.
    pub fn new(system: &'a System, side: Side) -> Result<Self, Span> {
        let cell = &system.compiled.classic.closures[side as usize];
        let compiled =
            cell.get_or_init(|| Compiled::new(system.model(), side)).as_ref().map_err(|&span| span)?;
        let evaluator = Evaluator::new(&compiled.program, &system.binding.params, Evaluator::ONE_POINT);
        Ok(Self { extras: &compiled.extras, evaluator })
    }

    /// Whether a field's extra unknown is its slope at the end.
    pub fn finds_slope(&self, field: usize) -> bool {
        self.extras[field] == Extra::Slope
    }

    /// Whether an extra equation holds an extra unknown. If not, it is a condition on the values alone.
    pub fn holds_extra(&self, row: usize) -> bool {
        let is_extra = |var| matches!(EndUnknown::read(var), Some((EndUnknown::Extra, _)));
        self.evaluator.pattern().iter().any(|&(of, var)| of == self.extras.len() + row && is_extra(var))
    }

    pub fn uses_inner_slopes(&self) -> bool {
        self.evaluator.pattern().iter().any(|&(_, var)| matches!(var, Var::Field { .. }))
    }

    pub fn evaluate(&mut self, time: f64, with_partials: bool, state: impl Fn(EndUnknown, usize) -> f64) {
        self.evaluator.run_at_end(with_partials, time, |var| {
            EndUnknown::read(var).map(|(unknown, field)| state(unknown, field))
        });
    }

    pub fn flux(&self, equation: usize) -> f64 {
        self.evaluator.values(equation)[0]
    }

    /// One of the extra equations, which are as many as the fields.
    pub fn residual(&self, row: usize) -> f64 {
        self.evaluator.values(self.extras.len() + row)[0]
    }

    /// The equation, the unknown, its field and the derivative.
    pub fn flux_partials(&self) -> impl Iterator<Item = (usize, EndUnknown, usize, f64)> {
        self.partials_from(0)
    }

    /// The row, the unknown, its field and the derivative.
    pub fn residual_partials(&self) -> impl Iterator<Item = (usize, EndUnknown, usize, f64)> {
        self.partials_from(self.extras.len())
    }

    fn partials_from(&self, first: usize) -> impl Iterator<Item = (usize, EndUnknown, usize, f64)> {
        self.evaluator.partials().filter_map(move |(of, var, values)| {
            let row = of.checked_sub(first).filter(|&row| row < self.extras.len())?;
            EndUnknown::read(var).map(|(by, field)| (row, by, field, values[0]))
        })
    }
}
