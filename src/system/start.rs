//! Where a run starts, if not from formulas alone.

use std::sync::Arc;

use super::System;
use crate::symbolic::Var;

#[derive(Clone, Debug, Default)]
pub struct Start {
    /// It replaces the data of the unknowns that it names.
    pub saved: Option<Arc<SavedState>>,
    pub steady: Option<SteadyStart>,
}

/// A steady problem, and the unknowns that its solution starts.
pub type SteadyStart = (Arc<System>, Vec<Var>);

impl Start {
    pub fn is_given(&self) -> bool {
        self.saved.is_some() || self.steady.is_some()
    }
}

/// The unknowns of some run at one time, by name. Its parts have the sizes that its mesh calls for.
#[derive(Debug)]
pub struct SavedState {
    pub time: f64,
    pub mesh: Vec<f64>,
    /// The coefficients on each element, as in a snapshot. There is at least one field.
    pub fields: Vec<(String, Vec<Vec<f64>>)>,
    pub scalars: Vec<(String, f64)>,
}
