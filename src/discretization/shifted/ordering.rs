//! Where each node value and each boundary unknown stands in the banded matrix.

use super::chain::Chain;
use crate::discretization::form::{BoundarySystem, BoundaryUnknown, Dof};
use crate::discretization::{Node, Shape};
use crate::numerics::lanes::LANES;
use crate::symbolic::Side;

#[derive(Default)]
pub struct Ordering {
    /// By link: the place of each node's first field.
    nodes: Vec<Vec<usize>>,
    /// The same by link and block, for the left and the right node of each lane.
    corners: Vec<Vec<[[usize; LANES]; 2]>>,
    /// Each field in order, with its link and its rank there.
    fields: Vec<(usize, (usize, usize))>,
    /// Each boundary unknown in order, with its place; and the same for their rows.
    boundary: [Vec<(usize, usize)>; 2],
    size: usize,
    bandwidth: usize,
    /// The size of the unknown in each place.
    sizes: Vec<f64>,
}

impl Ordering {
    pub fn arrange(&mut self, boundary: &BoundarySystem, chain: &Chain, shape: Shape, periodic: bool) {
        let elements = shape.elements;
        if self.nodes.first().is_some_and(|nodes| nodes.len() == elements + 1) {
            return;
        }
        let distinct = elements + usize::from(!periodic);
        (self.size, self.bandwidth) = (0, 0);
        self.nodes.resize_with(chain.links(), Vec::new);
        self.corners.resize_with(chain.links(), Vec::new);
        self.fields.clear();
        self.boundary.iter_mut().for_each(Vec::clear);
        self.add_joint(chain, 0);
        if boundary.joined {
            self.add_joint(chain, 1);
        }
        for link in 0..chain.links() {
            let fields = chain.fields(link);
            self.fields.extend(fields.iter().enumerate().map(|(rank, &field)| (field, (link, rank))));
            let (first, count) = (self.size, fields.len());
            let rank = |node: usize| match chain.is_reversed(link) {
                // Folded in half, first node beside last, a cycle is a band of twice the width.
                _ if boundary.joined => (2 * node).min(2 * (distinct - 1 - node) + 1),
                false => node,
                true => elements - node,
            };
            let (nodes, corners) = (&mut self.nodes[link], &mut self.corners[link]);
            nodes.clear();
            nodes.extend((0..=elements).map(|node| first + rank(node % distinct) * count));
            corners.clear();
            corners.extend((0..shape.blocks()).map(|block| {
                [0, 1].map(|side| std::array::from_fn(|lane| nodes[shape.element(block, lane) + side]))
            }));
            self.size += distinct * count;
            if boundary.joined {
                self.bandwidth = count.max(first) + 2 * count - 1;
            } else {
                let joints = [link, link + 1].map(|joint| chain.joint(joint)[0].len());
                // An end's row may hold the values beyond its joint too.
                let beyond = if link == 0 { 0 } else { chain.fields(link - 1).len() };
                let reach = count.max(joints[0] + beyond).max(joints[1]) + count;
                self.bandwidth = self.bandwidth.max(reach.saturating_sub(1));
                self.add_joint(chain, link + 1);
            }
        }
        self.fields.sort_unstable();
        self.boundary.iter_mut().for_each(|places| places.sort_unstable());
    }

    fn add_joint(&mut self, chain: &Chain, joint: usize) {
        for (places, indices) in self.boundary.iter_mut().zip(chain.joint(joint)) {
            places.extend(indices.iter().copied().zip(self.size..));
        }
        self.size += chain.joint(joint)[0].len();
    }

    pub fn weigh(&mut self, boundary: &BoundarySystem, nodes: &[Node], field_sizes: &[f64]) {
        self.sizes.clear();
        self.sizes.resize(self.size, 0.0);
        for &(field, (link, rank)) in &self.fields {
            self.nodes[link].iter().for_each(|node| self.sizes[node + rank] = field_sizes[field]);
        }
        for &(index, place) in &self.boundary[0] {
            if let BoundaryUnknown::Slope(side, field) = boundary.unknowns[index] {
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

    pub fn corners(&self, link: usize) -> &[[[usize; LANES]; 2]] {
        &self.corners[link]
    }

    /// The boundary unknowns, and their rows, each with its place.
    pub fn boundary(&self) -> &[Vec<(usize, usize)>; 2] {
        &self.boundary
    }

    pub fn size_at(&self, place: usize) -> f64 {
        self.sizes[place]
    }

    pub fn column(&self, dof: Dof) -> usize {
        match dof {
            Dof::End(side, field) => {
                let (link, rank) = look_up(&self.fields, field);
                let nodes = &self.nodes[link];
                rank + if side == Side::Left { nodes[0] } else { nodes[nodes.len() - 1] }
            }
            Dof::Boundary(index) | Dof::Place(index) => look_up(&self.boundary[0], index),
        }
    }

    pub fn row(&self, dof: Dof) -> usize {
        if let Dof::Boundary(index) = dof { look_up(&self.boundary[1], index) } else { self.column(dof) }
    }
}

pub fn look_up<T: Copy>(sorted: &[(usize, T)], key: usize) -> T {
    sorted[sorted.partition_point(|own| own.0 < key)].1
}
