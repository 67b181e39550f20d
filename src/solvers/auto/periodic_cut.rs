//! A periodic mesh that has travelled, cut open again at the ends of the domain.

use crate::discretization::Mesh;
use crate::numerics::element::Element;
use crate::solution::{Piecewise, Snapshot};

/// Rounding would spoil the derivatives on a piece that is a smaller fraction of its element than this, so
/// the neighbour is continued over it.
const SLIVER: f64 = 1e-5;

/// How many elements lie between the cut and the true place `x` after this much time, those of whole laps included.
pub fn mesh_coordinate(mesh: &Mesh, x: f64, elapsed: f64) -> f64 {
    let own = x - mesh.shift();
    let laps = ((own - mesh.nodes()[0].place(elapsed)) / mesh.extent()).floor();
    let (element, s) = mesh.find(own - laps * mesh.extent(), elapsed);
    laps * mesh.elements() as f64 + element as f64 + 0.5 * (s + 1.0)
}

/// Makes a snapshot on the mesh's own places into one on the true places.
pub fn cut_open(snapshot: &mut Snapshot, mesh: &Mesh, element: &Element) {
    let (count, [left, right], extent) = (mesh.elements(), snapshot.ends(), mesh.extent());
    let cut = right - mesh.shift();
    let (holder, s) = mesh.find(cut, 0.0);
    // Elements are numbered on into the next period, and the pieces run from the cut to the cut a period later.
    let first = holder + usize::from(s > 1.0 - 2.0 * SLIVER);
    let last = holder + count - usize::from(s < 2.0 * SLIVER - 1.0);
    let node = |k: usize| left + (mesh.nodes()[k % count].x - cut + (k / count) as f64 * extent);
    let places: Vec<f64> = [left].into_iter().chain((first + 1..=last).map(node)).chain([right]).collect();
    for whole in [&mut snapshot.fields].into_iter().chain(&mut snapshot.rates) {
        let mut pieces = Piecewise::zeros(places.len() - 1, whole.fields(), whole.degree());
        for (piece, k) in (first..=last).enumerate() {
            let per_length = 2.0 / mesh.length(k % count);
            let from = if k == first { (left - node(k)) * per_length - 1.0 } else { -1.0 };
            let to = if k == last { (right - node(k + 1)) * per_length + 1.0 } else { 1.0 };
            for field in 0..whole.fields() {
                let (source, target) = (whole.on(k % count, field), pieces.on_mut(piece, field));
                if k == first || k == last {
                    target.copy_from_slice(&element.part(source, [from, to])[..element.modes]);
                } else {
                    target.copy_from_slice(source);
                }
            }
        }
        *whole = pieces;
    }
    snapshot.mesh = places;
}
