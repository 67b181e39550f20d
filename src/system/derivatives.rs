//! A system that also holds derivatives by params.

use std::sync::Arc;

use super::landmarks::Marks;
use super::{Compiled, System};
use crate::diagnostic::Diagnostic;
use crate::model::{Direction, Extended, Jump, Jumps, Model, Origin, Timing};

#[derive(Debug)]
pub struct Derived {
    plain: System,
    timing: Timing,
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
        let refusal = |why: &str| Err(vec![directions[0].refusal(Diagnostic::new(why))]);
        match (&self.start.saved, &self.start.steady) {
            (Some(_), _) => return refusal("a saved state does not tell how it depends on the params"),
            (_, Some(_)) if has_wave => {
                return refusal("derivatives cannot start a wave from a steady state");
            }
            _ => {}
        }
        let Extended { model, binding, timing, omissions } = self
            .model()
            .extended(&self.binding, &self.jumps(), directions, is_wanted)
            .map_err(|why| vec![why])?;
        let mut system = Self::new(Arc::new(Compiled::new(model)), binding)?;
        if let Some((steady, unknowns)) = &self.start.steady {
            let own = directions.iter().map(|own| own.for_start(self.model().space.moving.is_some()));
            let mut own = own.collect::<Result<Vec<_>, _>>().map_err(|why| vec![why])?;
            system.start.steady =
                Some((Arc::new(steady.with_derivatives(&mut own, &|_, _| false)?), unknowns.clone()));
        }
        system.derived = Some(Arc::new(Derived { plain: self.clone(), timing, omissions }));
        Ok(system)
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

    /// Why some of the derivatives that a caller asked for are missing.
    pub fn omissions(&self) -> &[String] {
        self.derived.as_ref().map_or(&[], |derived| &derived.omissions)
    }
}
