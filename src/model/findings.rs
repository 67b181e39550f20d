//! What the stages have to say about a text: its mistakes, its warnings and its features.

use super::values::holds_nan;
use super::{Feature, FeatureKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::symbolic::{Expr, Graph};

#[derive(Clone, Debug, Default)]
pub struct Findings {
    mistakes: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    features: Vec<Feature>,
    has_gaps: bool,
}

impl Findings {
    pub fn add(&mut self, mistake: Diagnostic) {
        self.mistakes.push(mistake);
    }

    /// Records a mistake after which the caller cannot go on.
    pub fn fail<T>(&mut self, mistake: Diagnostic) -> Option<T> {
        self.add(mistake);
        None
    }

    /// The value, unless there is a mistake to record instead.
    pub fn accept<T>(&mut self, outcome: Result<T, Diagnostic>) -> Option<T> {
        outcome.map_err(|mistake| self.add(mistake)).ok()
    }

    /// Records a mistake that leaves the problem incomplete.
    pub fn lose(&mut self, mistake: Diagnostic) {
        self.add(mistake);
        self.note_gap();
    }

    pub fn note_gap(&mut self) {
        self.has_gaps = true;
    }

    /// Whether a mistake has cost an interval, an equation or a condition, so that counts mean nothing.
    pub fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    pub fn mistakes(&self) -> &[Diagnostic] {
        &self.mistakes
    }

    pub fn take_mistakes(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.mistakes)
    }

    /// Whether a name that nothing defines, and that has been reported, stands in `expr` as NaN.
    pub fn has_placeholder(&self, graph: &Graph, expr: Expr) -> bool {
        !self.mistakes.is_empty() && holds_nan(graph, expr)
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        self.warnings.push(warning);
    }

    pub fn has_warning_at(&self, span: Span) -> bool {
        self.warnings.iter().any(|warning| warning.span == Some(span))
    }

    pub fn note(&mut self, kind: FeatureKind, span: Span) {
        self.features.push(Feature { kind, span });
    }

    pub fn has_feature(&self, kind: FeatureKind) -> bool {
        self.features.iter().any(|feature| feature.kind == kind)
    }

    pub fn into_warnings_and_features(self) -> (Vec<Diagnostic>, Vec<Feature>) {
        (self.warnings, self.features)
    }
}
