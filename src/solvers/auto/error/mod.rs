//! What `tol` allows, what a step's errors are, and whether the step stands.

mod cancellation;
mod clearance;
mod defect;
mod domain;
mod far;
mod global;
mod growth;
mod inlets;
mod layers;
mod norm;
mod pulses;
mod quadrature;
mod scale;
mod scale_check;
mod space;
#[cfg(test)]
mod tests;
mod time;
mod trajectory;
mod unstable;
mod violation;

use std::iter::repeat;

use super::Settings;
use super::diagnose::StepFailure;
use super::newton::NewtonSystem;
use super::state::RunState;
use super::stepping::{Attempt, RadauStep};
use crate::discretization::Stages;
use crate::system::System;
pub use cancellation::Cancellation;
use defect::DefectCheck;
use domain::DomainCheck;
pub use global::GlobalError;
pub use growth::GrowthWatch;
use inlets::InletCheck;
pub use norm::{ErrorNorm, Test};
pub use pulses::{could_hide, latest_end, most_embedded, overlaps_a_pulse, pulse_limit};
pub use scale::{ErrorScale, Horizon};
pub use scale_check::ScaleCheck;
pub use space::{Demand, SpaceError, tail};
use time::TimeError;
pub use trajectory::{Instant, Trajectory};
use violation::ViolationCheck;

/// A step whose error in space passes this many times the tolerance is taken again on a finer mesh.
const REDO_ABOVE: f64 = 3.0;
/// If both errors are too large, the mesh is refined when that in space is this many times the other.
const SPACE_IS_TO_BLAME: f64 = 10.0;

/// What is asked of one step.
#[derive(Clone, Copy)]
pub struct Target {
    /// How many times its error in time counts.
    pub strictness: f64,
    /// Whether it ends on an output time.
    pub is_output: bool,
    /// The most that the data allow of the embedded factor.
    pub most_embedded: f64,
    pub in_space: Demand,
}

/// Each error is over its tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Accept {
        in_time: f64,
        in_space: f64,
    },
    /// Take it again on a finer mesh.
    Refine {
        in_time: f64,
    },
    /// It seems accurate, but may have damped a growing mode or missed what came in.
    Shorten {
        longest: f64,
    },
    /// Take a shorter one. The error is largest on this element.
    Reject {
        in_time: f64,
        element: usize,
    },
}

impl Verdict {
    /// Whether the error in time is less than the solution, given the tolerance. If not, the step may have found another
    /// root of its equations, and says nothing of what is to come.
    pub fn is_sane(self, tol: f64) -> bool {
        match self {
            Self::Refine { in_time } | Self::Reject { in_time, .. } => in_time * tol < 1.0,
            Self::Accept { .. } | Self::Shorten { .. } => true,
        }
    }
}

pub struct ErrorControl<'a> {
    norm: ErrorNorm<'a>,
    in_time: TimeError,
    in_space: SpaceError<'a>,
    defect: DefectCheck<'a>,
    domain: DomainCheck<'a>,
    violation: ViolationCheck<'a>,
    inlets: InletCheck,
    e_folds_per_step: f64,
    bound_on_feedback: f64,
}

impl<'a> ErrorControl<'a> {
    pub fn new(system: &'a System, settings: &Settings) -> Self {
        Self {
            norm: ErrorNorm::new(system, settings),
            in_time: TimeError::default(),
            in_space: SpaceError::new(system, settings.tol),
            defect: DefectCheck::new(system, settings.tol),
            domain: DomainCheck::new(system, settings.degree),
            violation: ViolationCheck::new(system, settings.degree + 1),
            inlets: InletCheck::new(settings.tol),
            e_folds_per_step: growth::e_folds_per_step(settings),
            bound_on_feedback: growth::bound_on_feedback(system),
        }
    }

    pub fn norm(&self) -> &ErrorNorm<'a> {
        &self.norm
    }

    pub fn norm_mut(&mut self) -> &mut ErrorNorm<'a> {
        &mut self.norm
    }

    /// As last measured.
    pub fn in_space(&self) -> &SpaceError<'a> {
        &self.in_space
    }

    /// The worst of the elements' errors at the last stage, by the weights that the norm has now.
    pub fn measure_space(
        &mut self,
        state: &RunState,
        stages: &Stages,
        newton: &mut NewtonSystem,
        demand: Demand,
    ) -> f64 {
        self.in_space.measure(state, stages, newton, &self.norm, demand)
    }

    /// Whether the last stage lies in the domain of every expression; with `poles`, on the start's side of each.
    pub fn check_domain(
        &mut self,
        state: &RunState,
        stages: &Stages,
        poles: bool,
    ) -> Result<(), StepFailure> {
        self.domain.check_values(state, stages, &self.norm, poles)
    }

    /// Judges the step that was just solved. It fails if it is accurate, but leaves the problem's domain.
    pub fn judge(
        &mut self,
        state: &RunState,
        radau: &RadauStep,
        newton: &mut NewtonSystem,
        target: Target,
    ) -> Result<Verdict, StepFailure> {
        let stages = radau.step().stages();
        let (in_time, element) = self.in_time.measure(state, radau, newton, &self.norm, target);
        let in_space = self.measure_space(state, stages, newton, target.in_space);
        if in_time <= 1.0 && in_space <= REDO_ABOVE {
            let unseen = self.defect.measure(state, radau.step(), newton, &self.norm);
            if unseen > 1.0 {
                return Ok(Verdict::Reject { in_time: unseen, element });
            }
            self.check_domain(state, stages, false)?;
            self.domain.check_inflow(newton.jacobian())?;
            if self.inlets.is_overrun(state, stages, newton) {
                return Ok(Verdict::Shorten { longest: 0.5 * stages.length() });
            }
            Ok(Verdict::Accept { in_time, in_space })
        } else if in_time <= 1.0 || in_space > SPACE_IS_TO_BLAME * in_time {
            // An unresolved solution inflates the estimate in time too.
            Ok(Verdict::Refine { in_time })
        } else {
            Ok(Verdict::Reject { in_time, element })
        }
    }

    /// Adjusts the penalties after a step that is accurate. If they were too weak, it must be taken again.
    pub fn penalties_hold(&mut self, state: &mut RunState, radau: &RadauStep) -> bool {
        self.violation.holds(state, radau.step().stages(), &self.norm)
    }

    /// Looks for growing modes in a step that is accurate. If it was too long to show them, returns a length that will.
    pub fn follow_growth(
        &mut self,
        state: &mut RunState,
        radau: &RadauStep,
        newton: &mut NewtonSystem,
    ) -> Option<f64> {
        let reactions = self.norm.fastest_growth(state, radau.step().stages());
        let bounds = growth::BySource { reactions, other: self.bound_on_feedback };
        let (space, growth) = state.growth_mut();
        growth.judge(space, (radau, newton, &self.norm), bounds, self.e_folds_per_step)
    }

    /// Carries the state's global error through the step that was just accepted, and adds the step's own.
    pub fn carry_error(
        &mut self,
        state: &RunState,
        (radau, attempt): (&mut RadauStep, Attempt),
        newton: &mut NewtonSystem,
        at_end: &mut GlobalError,
    ) {
        let own = self.in_time.true_error(state, radau.step(), &self.norm);
        at_end.carry(state, (radau, attempt), newton, &self.norm, own);
    }

    /// Each unknown's largest error, given the global error. With `stiff`, that of the last step judged counts too.
    pub fn estimates(&self, global: &GlobalError, stiff: bool) -> Vec<f64> {
        let in_stiff = |unknown| if stiff { self.in_time.in_stiff_components(unknown) } else { 0.0 };
        let in_space =
            self.in_space.estimates().chain(repeat(0.0)).take(self.norm.scales().len()).enumerate();
        in_space
            .map(|(unknown, in_space)| global.largest(unknown).max(in_stiff(unknown)) + in_space)
            .collect()
    }
}
