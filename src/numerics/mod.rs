//! Numerical building blocks that know no PDE.

pub mod banded;
pub mod basis;
pub mod bdf;
pub mod bspline;
pub mod elementary;
pub mod equidistribution;
pub mod lanes;
pub mod newton;
pub mod quadrature;
pub mod search;
pub mod special;
