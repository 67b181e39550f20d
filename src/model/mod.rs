//! What a file means: its names, its kinds of statement, and the standard form that the solvers see.

mod binding;
mod feature;
mod form;
mod requests;

pub use binding::Binding;
pub use feature::{Feature, FeatureKind};
pub use form::{Equation, Field, Global, GlobalKind, Model, Param, Probe, Relation, RelationKind, Space};
pub use requests::{Event, Exact, Measure, MethodChoice, MethodOption, Output, Report, Setting};
