//! Sparse matrices: the plan of an elimination along the diagonal, and an LU factorisation that pivots.

mod elimination;
mod lu;

pub use elimination::{Elimination, Pivot};
pub use lu::Sparse;
