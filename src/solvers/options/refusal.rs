//! The words for a problem that a method cannot take.

use super::{Class, Method};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{FeatureKind, Model};

/// The published methods take every field as coupled to every other.
const MOST_PUBLISHED_FIELDS: usize = 256;

/// `obstacle` names the term at `span`, as in "a boundary condition that is not linear".
pub fn refusal(method: &str, span: Span, obstacle: &str) -> Diagnostic {
    Diagnostic::at(span, format!("`{method}` cannot take {obstacle}"))
        .with_help("`auto` can: write `method auto`, or pass `--method auto`")
}

impl Method {
    /// One refusal for each kind of feature in the model that the method does not accept.
    pub fn refusals(&self, model: &Model) -> Vec<Diagnostic> {
        if let (Some(particle), Class::Published { .. }) = (&model.particle, &self.class) {
            return vec![refusal(self.name, particle.span, "a particle at each place")];
        }
        let (mut seen, mut refusals) = (Vec::new(), Vec::new());
        for feature in model.features.iter().filter(|feature| !(self.accepts)(feature.kind)) {
            // Regions bring other features of their own making.
            if !seen.contains(&feature.kind)
                && (model.regions.is_none() || feature.kind == FeatureKind::Regions)
            {
                seen.push(feature.kind);
                refusals.push(refusal(self.name, feature.span, obstacle(feature.kind)));
            }
        }
        if let (Some(surplus), Class::Published { .. }) =
            (model.equations.get(MOST_PUBLISHED_FIELDS), &self.class)
            && refusals.is_empty()
        {
            refusals.push(refusal(
                self.name,
                surplus.span,
                &format!("more than {MOST_PUBLISHED_FIELDS} fields"),
            ));
        }
        refusals
    }
}

fn obstacle(kind: FeatureKind) -> &'static str {
    match kind {
        FeatureKind::System => "a system of more than one unknown",
        FeatureKind::NoDiffusion => "an equation without diffusion",
        FeatureKind::NoTimeDerivative => "an equation without a time derivative",
        FeatureKind::Axis => "an axis, or another end whose condition is left out",
        FeatureKind::Periodic => "a periodic domain",
        FeatureKind::HigherDerivative => "a higher derivative",
        FeatureKind::NonlinearCurvature => "an equation that is not linear in the second derivative",
        FeatureKind::NonlinearRate => "an equation that is not linear in the time derivative",
        FeatureKind::ScalarUnknown => "a scalar unknown",
        FeatureKind::NonLocal => {
            "a non-local term: an integral, a point value, or both ends in one condition"
        }
        FeatureKind::DynamicCondition => "a boundary condition that holds a time derivative",
        FeatureKind::MovingEnd => "a moving end",
        FeatureKind::Regions => "regions or interfaces",
        FeatureKind::Complex => "a complex unknown",
        FeatureKind::InfiniteDomain => "an infinite domain",
        FeatureKind::Delta => "a delta",
        FeatureKind::Steady => "a steady problem",
        FeatureKind::Action => "an event that acts",
        FeatureKind::OverTime => "a result over time, or an `output when`",
        FeatureKind::StartingState => "a saved or a steady starting state",
    }
}
