//! Numerical building blocks that know no PDE.

pub mod banded;
pub mod basis;
pub mod elementary;
pub mod lanes;
pub mod quadrature;
pub mod special;
