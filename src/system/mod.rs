//! A compiled model with the values of its params: all that a solver sees.

pub mod classic;
mod derivatives;
pub mod landmarks;
mod start;

use std::sync::{Arc, OnceLock};

use crate::diagnostic::Diagnostic;
use crate::discretization::WeakForm;
use crate::model::{Binding, Model};
use landmarks::Landmarks;
pub use start::{SavedState, Start, SteadyStart};

/// A model, and each form of it that a solver has asked for. A sweep shares it.
#[derive(Debug)]
pub struct Compiled {
    pub model: Model,
    classic: classic::Classic,
    weak: OnceLock<WeakForm>,
}

impl Compiled {
    pub fn new(model: Model) -> Self {
        Self { model, classic: Default::default(), weak: OnceLock::new() }
    }
}

#[derive(Clone, Debug)]
pub struct System {
    compiled: Arc<Compiled>,
    pub binding: Binding,
    pub landmarks: Landmarks,
    pub start: Start,
    /// For params that the shared one does not hold for.
    own_weak: OnceLock<Arc<WeakForm>>,
    /// If the model holds derivatives by params.
    derived: Option<Arc<derivatives::Derived>>,
}

impl System {
    pub fn new(compiled: Arc<Compiled>, binding: Binding) -> Result<Self, Vec<Diagnostic>> {
        let landmarks = Landmarks::survey(&compiled.model, &binding)?;
        Ok(Self {
            compiled,
            binding,
            landmarks,
            start: Start::default(),
            own_weak: OnceLock::new(),
            derived: None,
        })
    }

    /// The same, with an infinite domain cut off this many times as far out.
    pub fn widened(&self, factor: f64) -> Result<Self, Diagnostic> {
        if self.has_derivatives() {
            return self.derived_anew(|plain| plain.widened(factor));
        }
        let mut wider = self.cut_off_at(self.model().cutoff(&self.binding, factor))?;
        if let Some((steady, _)) = &mut wider.start.steady {
            *steady = Arc::new(steady.widened(factor)?);
        }
        Ok(wider)
    }

    /// The same, with this value of `inf`.
    pub fn cut_off_at(&self, cutoff: f64) -> Result<Self, Diagnostic> {
        let other = Self::new(self.compiled.clone(), self.model().cut_off_at(&self.binding, cutoff));
        Ok(Self { start: self.start.clone(), ..other.map_err(|mut mistakes| mistakes.swap_remove(0))? })
    }

    pub fn weak_form(&self) -> &WeakForm {
        let of = |system: &Self| WeakForm::new(system.model(), &self.binding.params, system.variations());
        let make = || of(self).with_plain(self.has_derivatives().then(|| of(self.plain())));
        let shared = self.compiled.weak.get_or_init(make);
        if shared.holds_for(&self.binding.params) {
            shared
        } else {
            self.own_weak.get_or_init(|| Arc::new(make()))
        }
    }

    /// The true ends of the domain, unless they move.
    pub fn fixed_ends(&self) -> Option<[f64; 2]> {
        Some(self.model().fixed_ends()?.map(|end| self.model().constant(end, &self.binding.params)))
    }

    /// The time span, or zeros for a steady problem.
    pub fn span(&self) -> [f64; 2] {
        self.binding.span.unwrap_or_default()
    }

    pub fn model(&self) -> &Model {
        &self.compiled.model
    }
}
