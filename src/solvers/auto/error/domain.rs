//! Whether a solution is one for which the problem still makes sense.

use super::ErrorNorm;
use crate::discretization::{Evaluator, Guard, Jacobian, Sample, Stages, WeakForm};
use crate::model::{Feature, FeatureKind};
use crate::numerics::lanes::*;
use crate::solvers::auto::diagnose::StepFailure;
use crate::solvers::auto::state::RunState;
use crate::symbolic::Side;
use crate::system::System;

/// An argument may stray below zero by what this many times the tolerance in the unknowns would explain.
const STRAY: f64 = 30.0;
/// The fraction of the run that a few of the shortest steps take.
const ROUNDING: f64 = 1e-13;

pub struct DomainCheck<'a> {
    system: &'a System,
    form: &'a WeakForm,
    guards: Option<Evaluator<'a>>,
    /// Such equations have their own rules for the number of conditions.
    has_higher_derivatives: bool,
}

impl<'a> DomainCheck<'a> {
    pub fn new(system: &'a System, degree: usize) -> Self {
        let (form, params) = (system.weak_form(), &system.binding.params);
        let is_high = |feature: &Feature| {
            matches!(feature.kind, FeatureKind::HigherDerivative | FeatureKind::NonlinearCurvature)
        };
        Self {
            system,
            form,
            guards: form.guards().kernel.as_ref().map(|kernel| Evaluator::new(kernel, params, degree + 1)),
            has_higher_derivatives: system.model().features.iter().any(is_high),
        }
    }

    /// Whether the last stage lies in the domain of every expression; with `poles`, on the start's side of each.
    pub fn check_values(
        &mut self,
        state: &RunState,
        stages: &Stages,
        norm: &ErrorNorm,
        poles: bool,
    ) -> Result<(), StepFailure> {
        self.check_length(state, stages)?;
        let Some(evaluator) = &mut self.guards else { return Ok(()) };
        let (guards, path, stabilization) = (self.form.guards(), state.path(stages), state.stabilization());
        let shape = path.shape();
        for block in 0..shape.blocks() {
            let mut evaluate = |stage| {
                vectorized!(simd => evaluator.run(simd, &Sample::new(simd, path, &stabilization, block, stage)));
                (0..guards.watched.len() * usize::from(poles))
                    .map(|guard| *evaluator.output(guard).at(0))
                    .collect()
            };
            let before: Vec<Lanes> = if poles { evaluate(0) } else { Vec::new() };
            evaluate(stages.count());
            for (guard, kind) in guards.watched.iter().enumerate() {
                for (q, lane) in
                    (0..shape.modes).flat_map(|q| (0..shape.filled(block)).map(move |lane| (q, lane)))
                {
                    let read = |output: usize| evaluator.output(output).at(q).0[lane];
                    let (value, element) = (read(guard), shape.element(block, lane));
                    let margin = || {
                        let own = guards.sensitivities.iter().filter(|&&(own, ..)| own == guard);
                        STRAY * own.map(|&(_, field, by)| read(by).abs() * norm.allowed(field)).sum::<f64>()
                    };
                    let broken = match kind {
                        Guard::NotNegative(_) | Guard::Diffusivity => {
                            value < 0.0
                                && value < -margin()
                                && !state.stabilizer().is_inside_shock(state.mesh().length(element))
                        }
                        Guard::Divisor => poles && value * before[guard].0[lane] < 0.0,
                        Guard::Within(table) => {
                            table.outside(value).is_some()
                                && [-margin(), margin()]
                                    .iter()
                                    .all(|margin| table.outside(value + margin).is_some())
                        }
                    };
                    if broken && !value.is_nan() {
                        return Err(StepFailure::Outside { guard, value, element });
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether moving ends keep their order. They may pass by a rounding if an event could be waiting for that.
    fn check_length(&self, state: &RunState, stages: &Stages) -> Result<(), StepFailure> {
        if self.system.model().space.moving.is_none() {
            return Ok(());
        }
        let awaited = state.moving_ends(self.system).filter(|_| !self.system.model().events.is_empty());
        let least = awaited.map_or(0.0, |ends| (ROUNDING * state.run_so_far() * ends.growth()).min(0.0));
        let crosses =
            |stage| state.length_at(self.system, stages, stage).is_some_and(|length| length < least);
        if (1..=stages.count()).any(crosses) { Err(StepFailure::Crossed) } else { Ok(()) }
    }

    /// Whether each end still has a condition for all that flows in.
    pub fn check_inflow(&self, jacobian: &Jacobian) -> Result<(), StepFailure> {
        match Side::BOTH.into_iter().find(|&side| jacobian.entering(side) > self.form.inflows(side)) {
            Some(side) if !self.has_higher_derivatives => Err(StepFailure::Inflow(side)),
            _ => Ok(()),
        }
    }
}
