//! Numerical building blocks that know no PDE.

pub mod banded;
pub mod basis;
pub mod batch;
pub mod bdf;
pub mod bspline;
pub mod cell;
pub mod condensation;
pub mod element;
pub mod elementary;
pub mod equidistribution;
pub mod lanes;
pub mod newton;
pub mod parallel;
pub mod quadrature;
pub mod radau;
pub mod search;
pub mod shape;
pub mod sparse;
pub mod special;
