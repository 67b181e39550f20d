//! A compiled model with the values of its params: all that a solver sees.

pub mod classic;
pub mod landmarks;

use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::model::{Binding, Model};
use landmarks::Landmarks;

/// A model, and each form of it that a solver has asked for. It does not depend on the params' values,
/// so a sweep compiles once.
#[derive(Debug)]
pub struct Compiled {
    pub model: Model,
    classic: classic::Classic,
}

impl Compiled {
    pub fn new(model: Model) -> Self {
        Self { model, classic: Default::default() }
    }
}

#[derive(Clone, Debug)]
pub struct System {
    compiled: Arc<Compiled>,
    pub binding: Binding,
    pub landmarks: Landmarks,
}

impl System {
    pub fn new(compiled: Arc<Compiled>, binding: Binding) -> Result<Self, Vec<Diagnostic>> {
        let landmarks = Landmarks::survey(&compiled.model, &binding)?;
        Ok(Self { compiled, binding, landmarks })
    }

    pub fn model(&self) -> &Model {
        &self.compiled.model
    }
}
