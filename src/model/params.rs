//! The numbers that can change from one solve to the next.

use super::infinite::Cutoff;
use super::integrals::DataIntegral;
use super::values::{Values, holds_nan};
use crate::diagnostic::{Diagnostic, Span};
use crate::symbolic::{Expr, Graph};

#[derive(Clone, Debug)]
pub struct Param {
    pub name: String,
    /// It uses only params before this one.
    pub(super) rule: Rule,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Rule {
    Formula(Expr),
    /// An integral in the initial data.
    Integral(DataIntegral),
    /// The place that stands for `inf`.
    Cutoff(Cutoff),
}

impl Param {
    pub fn is_cutoff(&self) -> bool {
        matches!(self.rule, Rule::Cutoff(_))
    }

    /// What its `param` line says. An integral in the initial data has none.
    pub fn formula(&self) -> Option<Expr> {
        if let Rule::Formula(formula) = self.rule { Some(formula) } else { None }
    }
}

/// The value of every param, finite or not. `overrides` are by index, and the params that use them follow.
pub fn values(graph: &Graph, params: &[Param], overrides: &[(usize, f64)]) -> Vec<f64> {
    let mut values = Vec::with_capacity(params.len());
    for (index, param) in params.iter().enumerate() {
        let earlier = Values::new(graph, &values);
        values.push(match (overrides.iter().rfind(|given| given.0 == index), &param.rule) {
            (Some(given), _) => given.1,
            (None, Rule::Formula(formula)) => earlier.constant(*formula),
            (None, Rule::Integral(integral)) => integral.value(earlier),
            (None, Rule::Cutoff(cutoff)) => cutoff.value(earlier),
        });
    }
    values
}

/// It fails without a message on a param that holds an undefined name, which has its own.
pub fn check_finite(graph: &Graph, params: &[Param], values: &[f64]) -> Result<(), Option<Diagnostic>> {
    let Some((param, value)) = params.iter().zip(values).find(|(_, value)| !value.is_finite()) else {
        return Ok(());
    };
    let kind = if value.is_nan() { "undefined" } else { "infinite" };
    let mistake = Diagnostic::at(param.span, format!("the value of `{}` is {kind}", param.name));
    Err(param.formula().is_none_or(|formula| !holds_nan(graph, formula)).then_some(mistake))
}
