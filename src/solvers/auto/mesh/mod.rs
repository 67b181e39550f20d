//! Where the nodes are: how they move through a step, and which are added and removed between steps.

mod adapter;
mod motion;

pub use adapter::MeshAdapter;
pub use motion::{MeshMotion, longest_step};
