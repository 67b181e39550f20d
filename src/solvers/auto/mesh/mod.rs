//! Where the nodes are: how they move through a step, and which are added and removed between steps.

mod adapter;
mod motion;
#[cfg(test)]
mod tests;

pub use adapter::MeshAdapter;
pub use motion::{MeshMotion, longest_step};
