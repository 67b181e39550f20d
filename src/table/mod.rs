//! Measured data, from the bytes of a CSV file to an interpolant.

mod interpolant;

pub use interpolant::Interpolant;
