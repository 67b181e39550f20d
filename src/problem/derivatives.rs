//! Derivatives by params: those that reports take, and those that a caller asks for.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Changes, Draft, Error, Problem};
use crate::diagnostic::Diagnostic;
use crate::model::{Direction, Query, is_same_param};
use crate::solvers::{Class, Options};
use crate::system::System;

/// Which results a caller wants the derivatives of, and by which params.
#[derive(Clone, Debug, Default)]
pub struct Wanted {
    pub params: Vec<String>,
    /// None stands for all.
    pub results: Option<Vec<String>>,
    /// Expressions that hold derivatives, each with its text, which becomes the name of a result.
    pub expressions: Vec<(String, Arc<Query>)>,
}

impl Problem {
    /// Has each solve also find the derivative of every unknown and report by each of these params. That of `heat` by
    /// `D` is one more result, with the name `derivative(heat, D)`.
    ///
    /// ```
    /// let mut problem = escarp::Problem::parse(
    ///     "param D = 1; x in [0, pi]; t in [0, 1]; output t = 1
    ///      u_t = D*u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0
    ///      report heat = integral(u)",
    /// )?;
    /// problem.set_derivatives(&["D"])?;
    /// let slope = problem.solve()?.series("derivative(heat, D)").unwrap();
    /// assert!((slope[0] + 2.0 * (-1_f64).exp()).abs() < 1e-4);
    /// # Ok::<(), escarp::Error>(())
    /// ```
    pub fn set_derivatives(&mut self, params: &[&str]) -> Result<(), Error> {
        let wanted =
            Wanted { params: params.iter().map(|&name| name.to_owned()).collect(), ..Wanted::default() };
        self.changed(|changes| changes.derivatives = wanted).map(|changed| *self = changed)
    }

    /// The system that a run solves, and that its solution has.
    pub(crate) fn solved_system(&self) -> Cow<'_, System> {
        let Some(mut system) = self.extended.clone() else { return Cow::Borrowed(&self.system) };
        system.binding.times.clone_from(&self.system.binding.times);
        Cow::Owned(system)
    }
}

/// For these methods the draft is sized for the changes.
impl Draft {
    /// The system with its derivatives, if any are needed.
    pub(super) fn extended(
        &self,
        system: &System,
        options: &Options,
        changes: &Changes,
    ) -> Result<Option<System>, Vec<Diagnostic>> {
        let system = self.asking(system, changes)?;
        let mut directions =
            self.directions(&system, changes, &self.differentiated_params(&system, changes)?)?;
        match directions.first() {
            None => Ok(None),
            Some(_) if matches!(options.method.class, Class::General) => {
                self.extend(&system, changes, &mut directions).map(Some)
            }
            Some(first) => {
                let why = Diagnostic::new(format!("the method `{}` finds none", options.method.name));
                Err(vec![first.refusal(why.with_help("use `auto`"))])
            }
        }
    }

    /// The system, with a report for each expression that is wanted.
    pub(super) fn asking<'s>(
        &self,
        system: &'s System,
        changes: &Changes,
    ) -> Result<Cow<'s, System>, Vec<Diagnostic>> {
        let expressions = &changes.derivatives.expressions;
        if expressions.is_empty() {
            return Ok(Cow::Borrowed(system));
        }
        let model =
            system.model().with_reports(expressions.iter().map(|(text, query)| (text.as_str(), &**query)));
        system.with_model(model.map_err(|why| vec![why])?).map(Cow::Owned)
    }

    /// Those of the reports and those that are wanted, in the order of their definitions.
    pub(super) fn differentiated_params(
        &self,
        system: &System,
        changes: &Changes,
    ) -> Result<Vec<String>, Vec<Diagnostic>> {
        let wanted = changes.derivatives.params.iter().map(|name| self.param(name).map_err(|why| vec![why]));
        let all: BTreeSet<usize> =
            wanted.chain(system.model().differentiated_params().map(Ok)).collect::<Result<_, _>>()?;
        Ok(all.into_iter().map(|param| system.model().params[param].name.clone()).collect())
    }

    pub(super) fn directions(
        &self,
        system: &System,
        changes: &Changes,
        params: &[String],
    ) -> Result<Vec<Direction>, Vec<Diagnostic>> {
        let index =
            |name: &str| system.model().params.iter().position(|param| is_same_param(name, &param.name));
        let direction = |name: &String| {
            let set: Vec<usize> = changes.params.iter().filter_map(|own| index(&own.0)).collect();
            let keeps_sizes = |value| {
                let mut nearby = changes.clone();
                nearby.set(name, value);
                self.expansion().holds_for(&nearby.params)
            };
            Some(Direction::new(system.model(), &system.binding.params, index(name)?, &set, keeps_sizes))
        };
        params.iter().filter_map(direction).collect::<Result<_, _>>().map_err(|why| vec![why])
    }

    pub(super) fn extend(
        &self,
        system: &System,
        changes: &Changes,
        directions: &mut [Direction],
    ) -> Result<System, Vec<Diagnostic>> {
        let Wanted { params, results, .. } = &changes.derivatives;
        system.with_derivatives(directions, &|result, param| {
            params.iter().any(|name| is_same_param(name, &system.model().params[param].name))
                && results.as_ref().is_none_or(|names| names.iter().any(|name| name == result))
        })
    }
}
