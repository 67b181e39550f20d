//! What a problem holds beyond the core class, so that a method can name what stands in its way.

use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug)]
pub struct Feature {
    pub kind: FeatureKind,
    /// The term that brings it.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FeatureKind {
    /// More than one field; the span is the second equation.
    System,
    /// A field with a time derivative whose equation has no second derivative.
    NoDiffusion,
    NoTimeDerivative,
    /// A condition was left out at an axis, or where the diffusivity is zero.
    Axis,
    Periodic,
    HigherDerivative,
    NonlinearCurvature,
    /// An equation that is not linear in a time derivative.
    NonlinearRate,
    ScalarUnknown,
    /// An integral or a point value in an equation or a condition, or a condition that joins the ends.
    NonLocal,
    /// A condition that holds a time derivative.
    DynamicCondition,
    MovingEnd,
    /// The domain is cut into regions; the span is what first cuts it.
    Regions,
    Steady,
    /// A `when` or an `every`.
    Action,
    /// A result over time, or an `output when`.
    OverTime,
    /// A saved or a steady state in place of initial data.
    StartingState,
    /// A complex unknown.
    Complex,
    InfiniteDomain,
    Delta,
}
