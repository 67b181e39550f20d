//! The shared expression graph: building, differentiating and evaluating it. It never sees the AST.
//!
//! No pass here recurses, so a sum of any length is safe.

mod build;
mod complex;
mod derivative;
mod function;
mod graph;
mod interval;
mod moment;
mod partials;
pub mod print;
mod removable;
mod simplify;
mod tape;
#[cfg(test)]
pub mod tests;
mod variable;
mod waiting;
mod wide;

pub use complex::Parts;
pub use function::{Binary, Unary};
pub use graph::{Expr, Graph, Node};
pub use interval::Interval;
pub use moment::Integrand;
pub use partials::Partials;
pub use tape::{Number, Tape};
pub use variable::{Axis, Holds, Side, Var};
pub use wide::Wide;
