//! A system that also holds derivatives by params.

use std::sync::Arc;

use super::landmarks::Marks;
use super::{Compiled, System};
use crate::diagnostic::Diagnostic;
use crate::model::{
    Binding, Direction, Extended, Jump, Jumps, Model, Origin, Timing, Variation, derivative_name,
};
use crate::symbolic::Expr;

#[derive(Debug)]
pub struct Derived {
    plain: System,
    directions: Vec<Direction>,
    timing: Timing,
    variations: Vec<Variation>,
    yardsticks: Vec<(String, Expr)>,
    omissions: Vec<String>,
}

impl System {
    /// It has a report for each result and param that `is_wanted`.
    pub fn with_derivatives(
        &self,
        directions: &mut [Direction],
        is_wanted: &dyn Fn(&str, usize) -> bool,
    ) -> Result<Self, Vec<Diagnostic>> {
        let has_wave = self.model().fields.iter().any(|field| matches!(field.origin, Origin::Slope(_)));
        if has_wave && self.start.steady.is_some() {
            let why = Diagnostic::new("derivatives cannot start a wave from a steady state");
            return Err(vec![directions[0].refusal(why)]);
        }
        let Extended { model, binding, timing, variations, yardsticks, omissions } = self
            .model()
            .extended(&self.binding, &self.jumps(), directions, is_wanted)
            .map_err(|why| vec![why])?;
        let moves = |own: &&Direction| own.moves_places(self.model(), &self.binding.params);
        if self.start.saved.is_some()
            && self.binding.span.is_some()
            && let Some(own) = directions.iter().find(moves)
        {
            return Err(vec![
                own.refusal(Diagnostic::new("it moves places under a saved state, which stays as it is")),
            ]);
        }
        let mut system = Self::new(Arc::new(Compiled::new(model)), binding)?;
        system.start.saved.clone_from(&self.start.saved);
        if let Some((steady, unknowns)) = &self.start.steady {
            let own = directions.iter().map(|own| own.for_start(self.model().space.moving.is_some()));
            let mut own = own.collect::<Result<Vec<_>, _>>().map_err(|why| vec![why])?;
            system.start.steady =
                Some((Arc::new(steady.with_derivatives(&mut own, &|_, _| false)?), unknowns.clone()));
        }
        let (plain, directions) = (self.clone(), directions.to_vec());
        system.derived =
            Some(Arc::new(Derived { plain, directions, timing, variations, yardsticks, omissions }));
        Ok(system)
    }

    /// Has `change` alter the hidden params of the problem without derivatives, and adds the same ones to that.
    pub fn derived_anew(
        &self,
        change: impl FnOnce(&Self) -> Result<Self, Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let Some(derived) = &self.derived else { return change(self) };
        let mut plain = derived.plain.clone();
        plain.binding = Binding { reported_order: plain.binding.reported_order, ..self.binding.clone() };
        let plain = change(&plain)?;
        let directions = derived.directions.iter().map(|own| own.anew(plain.model(), &plain.binding.params));
        let is_wanted = |result: &str, param: usize| {
            self.yardstick(&derivative_name(result, &self.model().params[param].name)).is_some()
        };
        plain
            .with_derivatives(&mut directions.collect::<Result<Vec<_>, _>>()?, &is_wanted)
            .map_err(|mut mistakes| mistakes.swap_remove(0))
    }

    /// The same numbers and start, for a model that was made from this one.
    pub fn with_model(&self, model: Model) -> Result<Self, Vec<Diagnostic>> {
        let system = Self::new(Arc::new(Compiled::new(model)), self.binding.clone())?;
        Ok(Self { start: self.start.clone(), ..system })
    }

    fn jumps(&self) -> Jumps {
        let of = |marks: &Marks| -> Vec<Jump> {
            marks
                .breaks
                .iter()
                .filter(|own| own.jumps)
                .map(|own| Jump { at: own.at, sides: own.sides })
                .collect()
        };
        let mut space = of(&self.landmarks.space);
        space.extend(of(&self.landmarks.initial).into_iter().filter(|_| self.binding.span.is_some()));
        space.sort_by(|a, b| a.at.total_cmp(&b.at));
        space.dedup_by(|next, kept| next.sides[0] <= kept.sides[1]);
        Jumps { space, time: of(&self.landmarks.time) }
    }

    /// The problem without derivatives. Its unknowns come first in this one, so it can read this one's snapshots.
    pub fn plain(&self) -> &Self {
        self.derived.as_ref().map_or(self, |derived| &derived.plain)
    }

    pub fn has_derivatives(&self) -> bool {
        self.derived.is_some()
    }

    pub fn timing(&self) -> Option<&Timing> {
        self.derived.as_ref().map(|derived| &derived.timing).filter(|timing| !timing.clocks.is_empty())
    }

    pub(super) fn variations(&self) -> &[Variation] {
        self.derived.as_ref().map_or(&[], |derived| &derived.variations)
    }

    /// For a report that holds a derivative: how far it would move if a result were proportional to the param.
    pub fn yardstick(&self, report: &str) -> Option<Expr> {
        self.derived.as_ref()?.yardsticks.iter().find(|own| own.0 == report).map(|own| own.1)
    }

    /// Whether a report that varies in space holds a derivative.
    pub fn reports_a_derivative_field(&self) -> bool {
        self.model().reports.iter().any(|report| report.is_field && self.yardstick(&report.name).is_some())
    }

    /// Why some of the derivatives that a caller asked for are missing.
    pub fn omissions(&self) -> &[String] {
        self.derived.as_ref().map_or(&[], |derived| &derived.omissions)
    }
}
