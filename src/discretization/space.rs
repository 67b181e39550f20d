//! Continuous piecewise polynomials on a mesh, and their transfer when elements are split or merged.

use std::sync::{Arc, OnceLock};

use super::{DofVector, Mesh, Node, Shape, WeakForm};
use crate::numerics::basis::MAX_DEGREE;
use crate::numerics::element::{Element, Union};

#[derive(Clone)]
pub struct Space {
    mesh: Mesh,
    element: Arc<Element>,
    fields: usize,
    boundary: usize,
}

/// What becomes of an element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Keep,
    Split,
    /// With the next element, whose own fate is then skipped.
    Merge,
}

impl Space {
    pub fn new(form: &WeakForm, mesh: Mesh, degree: usize) -> Self {
        let (fields, boundary) = (form.fields, form.boundary.unknowns.len());
        static ELEMENTS: [OnceLock<Arc<Element>>; MAX_DEGREE + 1] =
            [const { OnceLock::new() }; MAX_DEGREE + 1];
        Self {
            mesh,
            element: ELEMENTS[degree].get_or_init(|| Arc::new(Element::new(degree))).clone(),
            fields,
            boundary,
        }
    }

    #[inline(always)]
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// For moving the nodes. Only [`Space::remesh`] changes their number.
    pub fn mesh_mut(&mut self) -> &mut Mesh {
        &mut self.mesh
    }

    #[inline(always)]
    pub fn element(&self) -> &Arc<Element> {
        &self.element
    }

    pub fn shape(&self) -> Shape {
        let (elements, modes) = (self.mesh.elements(), self.element.modes);
        Shape { elements, fields: self.fields, modes, boundary: self.boundary }
    }

    /// Splits and merges the elements, and readies `transfer` to bring vectors over from the old mesh.
    pub fn remesh(&mut self, fates: &[Fate], transfer: &mut Transfer) {
        let Transfer { nodes, sources, changes, .. } = transfer;
        let (old, mut from) = (self.mesh.nodes(), 0);
        nodes.clear();
        sources.clear();
        changes.clear();
        while let Some(&fate) = fates.get(from) {
            let to = sources.len();
            nodes.push(old[from]);
            sources.push(from);
            match fate {
                Fate::Keep => {}
                Fate::Split => {
                    changes.push(Change { from, to, left_share: None });
                    nodes.push(old[from].midway(&old[from + 1]));
                    sources.push(from);
                }
                Fate::Merge => {
                    let [left, right] = [from, from + 1].map(|element| self.mesh.length(element));
                    changes.push(Change { from, to, left_share: Some(left / (left + right)) });
                    from += 1;
                }
            }
            from += 1;
        }
        nodes.push(old[from]);
        self.mesh.swap_nodes(nodes);
    }
}

/// The map from one mesh to the next. A split is exact, and both a split and a merge conserve the integral.
#[derive(Default)]
pub struct Transfer {
    nodes: Vec<Node>,
    /// For each new element, the first old one that it overlaps.
    sources: Vec<usize>,
    changes: Vec<Change>,
    spare: DofVector,
}

/// An element that is split or merged, by its old and its new number.
struct Change {
    from: usize,
    to: usize,
    /// In a merge, the left element's share of the length.
    left_share: Option<f64>,
}

impl Transfer {
    /// Brings a vector from the old mesh of `space` to its new one.
    pub fn carry(&mut self, space: &Space, vector: &mut DofVector) {
        let (element, fields) = (&space.element, space.fields);
        self.spare.gather(vector, &self.sources);
        for &Change { from, to, left_share } in &self.changes {
            if let Some(share) = left_share {
                let union = Union::new(element, share);
                for field in 0..fields {
                    let pair = [from, from + 1].map(|old| vector.modes(old, field));
                    self.spare.set_modes(to, field, &union.merge(&pair));
                }
            } else {
                for field in 0..fields {
                    let halves = element.halves(&vector.modes(from, field));
                    (0..2).for_each(|half| self.spare.set_modes(to + half, field, &halves[half]));
                }
            }
        }
        if self.changes.last().map(|change| &change.from) == self.sources.last() {
            self.spare.pad();
        }
        std::mem::swap(vector, &mut self.spare);
    }
}
