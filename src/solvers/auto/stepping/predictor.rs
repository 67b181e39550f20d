//! The Taylor coefficients in time of the solution, from which the next step's stages are predicted.

use std::ops::RangeFrom;

use super::Step;
use crate::discretization::{DofVector, Shape, Stages};
use crate::numerics::radau::MAX_STAGES;

/// A polynomial of higher degree predicts the next step no better.
const MOST_TERMS: usize = 4;

/// The coefficients are along the nodes' paths, from the first derivative on. A steady solve has none.
#[derive(Clone, Default)]
pub struct Predictor {
    terms: Vec<DofVector>,
}

impl Predictor {
    pub fn new(shape: Shape, terms: usize) -> Self {
        Self { terms: vec![DofVector::zeros(shape); terms] }
    }

    pub fn terms(&self) -> &[DofVector] {
        &self.terms
    }

    pub fn terms_mut(&mut self) -> &mut [DofVector] {
        &mut self.terms
    }

    /// Keeps this many terms from now on. Any new ones are zero.
    pub fn resize(&mut self, terms: usize) {
        if terms != self.terms.len() {
            self.terms.resize(terms, DofVector::zeros(self.terms[0].shape()));
        }
    }

    pub fn rate(&self) -> Option<&DofVector> {
        self.terms.first()
    }

    /// Sets the stages' changes.
    pub fn predict(&self, stages: &mut Stages) {
        let terms = &self.terms[..stages.count().min(MOST_TERMS).min(self.terms.len())];
        for stage in 1..=stages.count() {
            let (elapsed, mut power) = (stages.elapsed(stage), 1.0);
            let powers = [(); MAX_STAGES].map(|()| {
                power *= elapsed;
                power
            });
            stages.changes_mut()[stage - 1].combine(&powers, terms);
        }
    }

    /// Takes the polynomial of a step that is to be tried again, about its start.
    pub fn update_at_start(&mut self, step: &Step) {
        self.update(step, 0);
    }

    /// Takes the polynomial of an accepted step, about its end.
    pub fn update_at_end(&mut self, step: &Step) {
        self.update(step, 1);
    }

    fn update(&mut self, step: &Step, end: usize) {
        let mut scale = 1.0;
        for (term, weights) in self.terms.iter_mut().zip(&step.method().taylor[end][1..]) {
            scale /= step.length();
            term.combine(&weights.map(|weight| weight * scale), step.stages().changes());
        }
    }

    /// Sets these terms to zero; the rate is term 0.
    pub fn reset(&mut self, terms: RangeFrom<usize>) {
        self.terms.iter_mut().skip(terms.start).for_each(|term| term.reset(term.shape()));
    }
}
