//! The finite elements: a [`Space`], the [`Operator`] on it, and a [`ShiftedSolver`] for its Jacobians. Nothing
//! here knows of step control or tolerances. `docs/auto.md` gives the formulas.

mod border;
mod bounds;
mod dofs;
mod form;
mod jacobian;
mod mesh;
mod operator;
mod path;
mod pencil;
mod projection;
mod sample;
mod shifted;
mod space;
mod speeds;
mod viscosity;

pub use bounds::{CoefficientBounds, FieldBounds};
pub use dofs::{DofVector, Shape, bound};
pub use form::{Dof, Growth, Guard, MovingEnds, Role, Threshold, Thresholds, Unknown, WeakForm};
pub use jacobian::Jacobian;
pub use mesh::{Mesh, Node};
pub use operator::{Damping, Operator, Stabilization};
pub use path::{Path, Stages};
pub use projection::Projection;
pub use sample::{Evaluator, Sample};
pub use shifted::ShiftedSolver;
pub use space::{Fate, Space, Transfer};
pub use speeds::Speeds;
pub use viscosity::LocalViscosity;

#[cfg(test)]
mod tests;
