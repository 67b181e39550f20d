//! Eigenvalues of a pencil, by Arnoldi's method on its shifted systems.

mod arnoldi;
mod complex;
mod coordinates;
mod demands;
mod hessenberg;
mod search;
mod singular;
mod spectrum;
mod vector;

pub use demands::Demands;
pub use search::{Eigenpair, Found, Wanted, search, slowest_rate};
pub use singular::{Crossing, crossings, is_singular};
pub use spectrum::{ROUGH, Spectrum};
