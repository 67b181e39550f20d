//! Numerical building blocks that know no PDE.

pub mod basis;
pub mod quadrature;
pub mod special;
