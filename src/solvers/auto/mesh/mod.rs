//! Where the nodes are: how they move through a step, and which are added and removed between steps.

mod adapter;
mod details;
mod guides;
mod motion;
#[cfg(test)]
mod tests;

use crate::discretization::Mesh;
pub use adapter::MeshAdapter;
pub use guides::{Guide, GuideFinder};
pub use motion::{MeshMotion, longest_step};

/// The pull of a kink or a switch on the nodes, where a shock's is 1.
const PULL: f64 = 0.3;
/// It fades on elements longer than this fraction of the domain, which a feature crosses in few steps anyway.
const SHORT: f64 = 0.01;

fn shortness(mesh: &Mesh, element: usize) -> f64 {
    PULL / (1.0 + (mesh.length(element) / (SHORT * mesh.extent())).powi(2))
}
