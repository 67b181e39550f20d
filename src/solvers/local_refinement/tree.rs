//! The tree of grids that one coarse step leaves, from which the solution at any time in it is read.

use std::ops::Range;

use crate::solution::{Piecewise, Snapshot};
use crate::solvers::marching::Level;

/// One grid over one of its time steps: the paper's `R(α, β, p, q, n, F, S)`.
pub struct Tree {
    /// At the times `p` and `q`.
    pub levels: [Level; 2],
    /// For each field, the largest estimate of the error at a node that no son covers.
    pub errors: Vec<f64>,
    pub sons: Vec<Son>,
}

/// A finer grid over some of its father's elements.
pub struct Son {
    pub elements: Range<usize>,
    /// In order of time.
    pub substeps: Vec<Tree>,
}

impl Son {
    fn at(&self, time: f64) -> &Tree {
        let earlier = self.substeps.partition_point(|substep| substep.levels[1].time < time);
        &self.substeps[earlier.min(self.substeps.len() - 1)]
    }
}

/// A node of a grid.
type Node<'a> = (&'a Tree, usize);

impl Tree {
    /// The solution on the finest grid at each place.
    pub fn finest(&self, time: f64) -> Level {
        let nodes = self.finest_nodes(time);
        let mesh = nodes.iter().map(|&(grid, node)| grid.levels[0].mesh[node]).collect();
        Level::new(self.levels[0].layout, time, mesh, |k, _, field| {
            let ([old, new], node) = (&nodes[k].0.levels, nodes[k].1);
            old.value_toward(new, time, node, field)
        })
    }

    pub fn snapshot(&self, time: f64) -> Snapshot {
        let (nodes, fields) = (self.finest_nodes(time), self.errors.len());
        let rates = Piecewise::from_nodal(nodes.len() - 1, fields, |k, field| {
            let ([old, new], node) = (&nodes[k].0.levels, nodes[k].1);
            old.rate(new, node, field)
        });
        let estimates = (0..fields).map(|field| self.estimate(time, field)).collect();
        Snapshot { rates: Some(rates), estimates, ..self.finest(time).snapshot() }
    }

    fn finest_nodes(&self, time: f64) -> Vec<Node<'_>> {
        let (mut nodes, mut next) = (Vec::new(), 0);
        for son in &self.sons {
            nodes.extend((next..son.elements.start).map(|node| (self, node)));
            nodes.extend(son.at(time).finest_nodes(time));
            next = son.elements.end + 1;
        }
        nodes.extend((next..self.levels[0].mesh.len()).map(|node| (self, node)));
        nodes
    }

    /// The largest estimate of a field's error in one step of the finest grids.
    fn estimate(&self, time: f64, field: usize) -> f64 {
        self.sons.iter().map(|son| son.at(time).estimate(time, field)).fold(self.errors[field], f64::max)
    }
}
