//! Steady problems: one approach after another, until one finds a solution.

mod error_estimate;
mod guess;
mod newton;
mod pseudo_transient;
mod viscosity;
mod widening;

use super::Settings;
use super::diagnose::StepFailure;
use crate::solution::{Snapshot, Stats};
use crate::solvers::{Failure, Goal, Magnification, Stepper};
use crate::system::System;
use newton::{Answer, Newton};
use pseudo_transient::PseudoTransient;
use viscosity::VanishingViscosity;
use widening::Widening;

/// An approach is given up after iterations on this many elements in all, which take a second or two.
const MOST_WORK: usize = 2_000_000;

/// A way to look for the solution, from the guess.
#[derive(Clone, Copy)]
struct Approach {
    /// Whether steps in pseudo-time come before Newton's method.
    continuation: bool,
    /// Whether to stay on the guess's side of every pole.
    poles: bool,
    /// Whether the fields whose guess is singular or flat start from a parabola.
    parabolic: bool,
    /// How to widen the layers, if they hold pseudo-time back.
    widening: Option<Widening>,
}

pub struct Steady<'a> {
    /// Derivatives by params are left out of the search, and found from its answer.
    system: &'a System,
    extended: Option<&'a System>,
    settings: Settings,
    /// The one under way is last.
    approaches: Vec<Approach>,
    /// The fields that may start from a parabola.
    curved: Vec<usize>,
    newton: Box<Newton<'a>>,
    continuation: Option<PseudoTransient>,
    viscosity: Option<VanishingViscosity>,
    /// Why the first approach in pseudo-time failed, which tells more than a failure of Newton's method alone.
    failure: Option<Failure>,
    /// The work of the approaches that failed.
    spent: Stats,
    answer: Option<Answer>,
}

impl<'a> Steady<'a> {
    pub fn start(system: &'a System, settings: Settings) -> Result<Box<Self>, Failure> {
        let (system, extended) = (system.plain(), system.has_derivatives().then_some(system));
        // A guess says which solution is meant. Without one, the stable solution is the one to find.
        let is_trusted = system.model().fields.iter().any(|field| field.initial.is_some())
            || system.weak_form().is_linear();
        let mut newton = Newton::new(system, &settings, &[])?;
        let singular = newton.singular_fields();
        let flat = if singular.is_empty() { newton.flat_fields() } else { Vec::new() };
        let approaches = (!flat.is_empty())
            .then_some((true, true))
            .into_iter()
            .chain([(false, false), (true, false)])
            .chain((!singular.is_empty()).then_some((true, true)))
            .flat_map(|(poles, parabolic)| {
                [is_trusted, !is_trusted].map(|continuation| Approach {
                    continuation,
                    poles,
                    parabolic,
                    widening: Some(Widening::Viscosity),
                })
            })
            .collect();
        if !singular.is_empty() {
            newton = Newton::new(system, &settings, &singular)?;
        }
        let (continuation, spent) = ((!is_trusted).then(|| PseudoTransient::new(&newton)), Stats::default());
        Ok(Box::new(Self {
            system,
            extended,
            settings,
            approaches,
            curved: [singular, flat].concat(),
            newton,
            continuation,
            viscosity: None,
            failure: None,
            spent,
            answer: None,
        }))
    }

    /// Goes by Newton's method alone from another pass's solution, as the solver had it.
    pub fn start_near(
        system: &'a System,
        settings: Settings,
        known: &Snapshot,
    ) -> Result<Box<Self>, Failure> {
        let mut steady = Self::start(system, settings)?;
        steady.newton.guess_from(known);
        steady.approaches =
            vec![Approach { continuation: false, poles: false, parabolic: false, widening: None }];
        steady.continuation = None;
        Ok(steady)
    }

    /// Starts the last of the approaches.
    fn begin(&mut self, approach: Approach) -> Result<(), Failure> {
        let fresh =
            Newton::new(self.system, &self.settings, if approach.parabolic { &self.curved } else { &[] })?;
        (self.spent, self.newton) = (self.stats(), fresh);
        self.continuation = approach.continuation.then(|| PseudoTransient::new(&self.newton));
        self.viscosity = None;
        Ok(())
    }

    /// One step of an approach. Returns the answer, once it has one.
    fn advance(
        &mut self,
        Approach { poles, parabolic, widening, .. }: Approach,
    ) -> Result<Option<Answer>, StepFailure> {
        let length = self.continuation.as_ref().and_then(PseudoTransient::length);
        let outcome = self.newton.solve(length, poles);
        if outcome.is_ok() && length.is_none() && !self.newton.has_wide_layers() {
            return self.newton.conclude(poles, parabolic).map(Some);
        }
        match (&mut self.continuation, widening.zip(self.viscosity.as_mut())) {
            (_, Some((widening, viscosity))) if outcome.is_ok() && length.is_none() => {
                self.newton.accept()?;
                viscosity.accept();
                self.newton.widen_layers(widening, viscosity.width());
                self.continuation = None;
            }
            (Some(continuation), widened) => {
                continuation.judge(&mut self.newton, outcome)?;
                let has_narrowed = widened.as_ref().map(|(_, viscosity)| viscosity.has_narrowed());
                let is_held_back = continuation.is_held_back_by_a_layer(has_narrowed == Some(true));
                match (widening.filter(|_| is_held_back), has_narrowed) {
                    (Some(widening), None) => self.widen(widening),
                    (Some(_), Some(true)) => return Err(StepFailure::Diverged),
                    _ => {}
                }
            }
            (None, Some((widening, viscosity))) => {
                self.newton.reject();
                // Pseudo-time lets a layer find its shape before its place; and past a fold, another branch.
                self.continuation = viscosity.reject().then(|| PseudoTransient::new(&self.newton));
                self.newton.widen_layers(widening, viscosity.width());
            }
            (None, None) => {
                self.newton.reject();
                outcome?;
            }
        }
        if self.newton.work() > MOST_WORK { Err(StepFailure::Diverged) } else { Ok(None) }
    }

    /// Starts pseudo-time anew with wide layers, if this makes them so.
    fn widen(&mut self, widening: Widening) {
        let widest = VanishingViscosity::new();
        self.newton.widen_layers(widening, widest.width());
        if self.newton.has_wide_layers() {
            (self.continuation, self.viscosity) = (Some(PseudoTransient::new(&self.newton)), Some(widest));
        }
    }

    /// Goes on to the next approach, if there is one.
    fn give_up(&mut self, approach: Approach, failure: StepFailure) -> Result<(), Failure> {
        if approach.continuation && self.viscosity.is_none() && self.failure.is_none() {
            self.failure = Some(self.newton.explain(failure));
        }
        self.approaches.pop();
        self.approaches.extend(
            self.viscosity
                .as_ref()
                .map(|_| Approach { widening: approach.widening.and_then(Widening::next), ..approach }),
        );
        match (self.approaches.last(), self.system.model().floating_field()) {
            (Some(&next), _) => self.begin(next),
            (None, Some(name)) => Err(Failure::new(
                0.0,
                None,
                format!(
                    "nothing fixes the level of `{name}`, so there is no steady solution or there are many"
                ),
                &format!(
                    "if the sources balance, let a condition on the value of `{name}` replace one on its slope"
                ),
            )),
            (None, None) if failure != StepFailure::Diverged => Err(self.newton.explain(failure)),
            (None, None) => Err(self.failure.take().unwrap_or_else(|| self.newton.explain(failure))),
        }
    }
}

impl Stepper for Steady<'_> {
    fn step(&mut self, _: Goal) -> Result<f64, Failure> {
        let approach = self.approaches[self.approaches.len() - 1];
        match self.advance(approach) {
            Ok(answer) => self.answer = answer,
            Err(failure) => self.give_up(approach, failure)?,
        }
        if let Some((answer, extended)) = self.answer.as_mut().zip(self.extended) {
            *answer = self.newton.differentiate(extended, &self.settings)?;
        }
        Ok(f64::from(self.answer.is_some()))
    }

    fn snapshot(&mut self, _: f64) -> Snapshot {
        self.answer.as_ref().map_or_else(|| self.newton.snapshot(), |answer| answer.snapshot().clone())
    }

    fn warnings(&self) -> Vec<String> {
        super::diagnose::warn_of_places(self.system, self.settings.tol_asked()).into_iter().collect()
    }

    fn magnification(&self) -> Magnification {
        let mut magnification = Magnification::default();
        if let Some(answer) = &self.answer {
            magnification.note(answer.error_ratio() * self.settings.tol, 0.0, true);
        }
        magnification
    }

    fn stats(&self) -> Stats {
        let (own, spent) = (self.newton.stats(), &self.spent);
        let earlier = |index: usize| spent.more.get(index).map_or(0, |&(_, count)| count);
        Stats {
            steps: own.steps + spent.steps,
            rejected: own.rejected + spent.rejected,
            remeshes: own.remeshes + spent.remeshes,
            max_elements: own.max_elements.max(spent.max_elements),
            more: own
                .more
                .iter()
                .enumerate()
                .map(|(index, &(key, count))| (key, count + earlier(index)))
                .collect(),
            ..own
        }
    }
}
