//! A solution at one time as its values at the nodes.

use super::Layout;
use crate::numerics::newton::Breakdown;
use crate::numerics::shape::parabolic;
use crate::solution::{Piecewise, Snapshot};
use crate::solvers::Failure;
use crate::solvers::calendar::span;
use crate::solvers::meshes::{blend, blend_all, locate, neighbours};
use crate::symbolic::Side;
use crate::system::System;
use crate::system::classic::InitialData;

#[derive(Clone, Debug)]
pub struct Level {
    pub layout: Layout,
    pub time: f64,
    pub mesh: Vec<f64>,
    pub y: Vec<f64>,
}

impl Level {
    /// `data(node, order, field)` gives the values and, for cubics, the slopes.
    pub fn new(layout: Layout, time: f64, mesh: Vec<f64>, data: impl Fn(usize, usize, usize) -> f64) -> Self {
        let mut y = vec![0.0; layout.index(mesh.len(), 0, layout.fields)];
        for field in 0..layout.fields {
            for node in 0..mesh.len() {
                (0..layout.orders)
                    .for_each(|order| y[layout.index(node, order, field)] = data(node, order, field));
            }
            // The first guess, for where the extra unknown is a slope.
            for side in Side::BOTH {
                let slope =
                    layout.end_slope(side, &mesh, field).iter().map(|&(k, weight)| weight * y[k]).sum();
                y[layout.extra(side, mesh.len(), field)] = slope;
            }
        }
        Self { layout, time, mesh, y }
    }

    /// Interpolates the initial data. Where they have no slope, a difference stands in for it.
    pub fn initial(system: &System, layout: Layout, mesh: Vec<f64>) -> Self {
        let mut data = InitialData::new(system);
        data.sample(&mesh);
        Self::new(layout, span(system)[0], mesh.clone(), |node, order, field| {
            let exact = data.of(field, order)[node];
            if exact.is_finite() || order == 0 {
                return exact;
            }
            let ([low, high], values) = (neighbours(node, &mesh), data.of(field, 0));
            (values[high] - values[low]) / (mesh[high] - mesh[low])
        })
    }

    pub fn elements(&self) -> usize {
        self.mesh.len() - 1
    }

    #[inline]
    pub fn width(&self, element: usize) -> f64 {
        self.mesh[element + 1] - self.mesh[element]
    }

    #[inline]
    pub fn value(&self, node: usize, field: usize) -> f64 {
        self.y[self.layout.index(node, 0, field)]
    }

    /// The slope at a node: a cubic's own, or else a central difference.
    pub fn slope(&self, node: usize, field: usize) -> f64 {
        if self.layout.orders == 2 {
            return self.y[self.layout.index(node, 1, field)];
        }
        let [low, high] = neighbours(node, &self.mesh);
        (self.value(high, field) - self.value(low, field)) / (self.mesh[high] - self.mesh[low])
    }

    /// Straight lines between the nodal values, sampled on another mesh.
    pub fn interpolate_linearly(&self, mesh: Vec<f64>) -> Self {
        let places: Vec<_> = mesh.iter().map(|&x| locate(&self.mesh, x)).collect();
        Self::new(self.layout, self.time, mesh, |node, _, field| {
            let (element, fraction) = places[node];
            blend(self.value(element, field), self.value(element + 1, field), fraction)
        })
    }

    /// The same by a spline of parabolas that keeps the shape of the values.
    pub fn interpolate_by_parabolas(&self, mesh: Vec<f64>) -> Self {
        let places: Vec<_> = mesh.iter().map(|&x| (locate(&self.mesh, x).0, x)).collect();
        Self::new(self.layout, self.time, mesh, |node, _, field| {
            let (element, x) = places[node];
            parabolic(&self.mesh, |node| self.value(node, field), element, x)
        })
    }

    /// The solution at a time up to that of `later`: each node moves and changes at a steady rate.
    pub fn toward(&self, later: &Self, time: f64) -> Self {
        let fraction = (time - self.time) / (later.time - self.time);
        let (mesh, y) =
            (blend_all(&self.mesh, &later.mesh, fraction), blend_all(&self.y, &later.y, fraction));
        Self { layout: self.layout, time, mesh, y }
    }

    /// One value of [`Level::toward`].
    pub fn value_toward(&self, later: &Self, time: f64, node: usize, field: usize) -> f64 {
        blend(
            self.value(node, field),
            later.value(node, field),
            (time - self.time) / (later.time - self.time),
        )
    }

    /// The mean rate of change up to `later` at a fixed place, where a node passes.
    pub fn rate(&self, later: &Self, node: usize, field: usize) -> f64 {
        let slope = 0.5 * (self.slope(node, field) + later.slope(node, field));
        let carried = slope * (later.mesh[node] - self.mesh[node]);
        (later.value(node, field) - self.value(node, field) - carried) / (later.time - self.time)
    }

    pub fn snapshot(self) -> Snapshot {
        let count = self.layout.fields;
        let fields = match self.layout.orders {
            1 => Piecewise::from_nodal(self.elements(), count, |node, field| self.value(node, field)),
            _ => Piecewise::from_hermite(&self.mesh, count, |i, field| {
                [self.value(i, field), self.slope(i, field)]
            }),
        };
        Snapshot::of_fields(self.time, self.mesh, fields)
    }

    /// A failure of the step that starts here.
    pub fn failure(&self, place: Option<f64>, cause: impl Into<String>, advice: &str) -> Failure {
        Failure::new(self.time, place, cause, advice)
    }

    /// The place of the node to which an unknown belongs.
    pub fn place_of(&self, unknown: usize) -> f64 {
        self.mesh[(unknown.saturating_sub(self.layout.fields) / self.layout.stride()).min(self.elements())]
    }

    pub fn newton_failure(&self, breakdown: Breakdown) -> Failure {
        let advice = "try a shorter `dt` or more `elements`, or `auto`";
        self.failure(Some(self.place_of(breakdown.index())), breakdown.cause(), advice)
    }

    pub fn check_finite(&self) -> Result<(), Failure> {
        let nodal = self.layout.fields..self.y.len() - self.layout.fields;
        let Some(unknown) = nodal.into_iter().find(|&k| !self.y[k].is_finite()) else { return Ok(()) };
        let advice = "this method needs their value at every node, both ends included";
        Err(self.failure(Some(self.place_of(unknown)), "the initial data are not finite", advice))
    }
}
