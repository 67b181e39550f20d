//! Where each node value and each boundary unknown stands in the banded matrix.

use crate::discretization::form::{BoundarySystem, BoundaryUnknown, Dof};
use crate::discretization::{Node, Shape};
use crate::numerics::lanes::LANES;
use crate::symbolic::Side;

#[derive(Default)]
pub struct Ordering {
    /// The place of each node's first field.
    nodes: Vec<usize>,
    /// The same by block, for the left and the right node of each lane.
    corners: Vec<[[usize; LANES]; 2]>,
    /// The place of each boundary unknown; those of the globals mean nothing.
    boundary: Vec<usize>,
    size: usize,
    bandwidth: usize,
    /// The size of the unknown in each place.
    sizes: Vec<f64>,
}

impl Ordering {
    pub fn arrange(&mut self, boundary: &BoundarySystem, shape: Shape, periodic: bool) {
        let Shape { elements, fields, .. } = shape;
        if self.nodes.len() == elements + 1 {
            return;
        }
        let [left, right] = [boundary.ends[0].unknowns, boundary.ends[1].unknowns];
        let distinct = elements + usize::from(!periodic);
        self.size = left + right + distinct * fields;
        self.nodes.clear();
        self.boundary.clear();
        self.boundary.resize(boundary.border, 0);
        if boundary.joined {
            // Folded in half, first node beside last, a cycle is a band of twice the width.
            let rank = |node: usize| (2 * node).min(2 * (distinct - 1 - node) + 1);
            self.nodes.extend((0..=elements).map(|node| left + right + rank(node % distinct) * fields));
            self.boundary.extend(0..left + right);
            self.bandwidth = fields.max(left + right) + 2 * fields - 1;
        } else {
            self.nodes.extend((0..=elements).map(|node| left + node * fields));
            self.boundary.extend((0..left).chain(self.size - right..self.size));
            self.bandwidth = fields.max(left).max(right) + fields - 1;
        }
        let corners = |block| {
            [0, 1].map(|side| std::array::from_fn(|lane| self.nodes[shape.element(block, lane) + side]))
        };
        self.corners.clear();
        self.corners.extend((0..shape.blocks()).map(corners));
    }

    pub fn weigh(&mut self, boundary: &BoundarySystem, nodes: &[Node], field_sizes: &[f64]) {
        self.sizes.clear();
        self.sizes.resize(self.size, 0.0);
        for (field, &size) in field_sizes.iter().enumerate() {
            self.nodes.iter().for_each(|node| self.sizes[node + field] = size);
        }
        for (&unknown, &place) in boundary.unknowns.iter().zip(&self.boundary).skip(boundary.border) {
            if let BoundaryUnknown::Slope(side, field) = unknown {
                let element = side as usize * (nodes.len() - 2);
                self.sizes[place] = field_sizes[field] / (nodes[element + 1].x - nodes[element].x);
            }
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn bandwidth(&self) -> usize {
        self.bandwidth
    }

    pub fn corners(&self) -> &[[[usize; LANES]; 2]] {
        &self.corners
    }

    pub fn boundary(&self) -> &[usize] {
        &self.boundary
    }

    pub fn size_at(&self, place: usize) -> f64 {
        self.sizes[place]
    }

    pub fn place(&self, dof: Dof) -> usize {
        match dof {
            Dof::End(Side::Left, field) => self.nodes[0] + field,
            Dof::End(Side::Right, field) => self.nodes[self.nodes.len() - 1] + field,
            Dof::Boundary(index) | Dof::Place(index) => self.boundary[index],
        }
    }
}
