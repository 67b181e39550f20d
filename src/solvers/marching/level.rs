//! A solution at one time as its values at the nodes, and the strip between two such times.

use crate::numerics::newton::{Breakdown, relative_change};
use crate::solution::{Piecewise, Snapshot};
use crate::solvers::Failure;
use crate::symbolic::Side;
use crate::system::System;

/// The order of the unknowns: the left end's extra ones (see `classic::Closure`), each node's values and, for
/// cubics, its slopes, then the right end's extra ones.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub fields: usize,
    /// The numbers that a node holds for each field: 1 for linear elements, 2 for Hermite cubics.
    pub orders: usize,
}

impl Layout {
    pub fn new(system: &System, degree: usize) -> Self {
        Self { fields: system.model().fields.len(), orders: degree.div_ceil(2) }
    }

    pub fn degree(self) -> usize {
        2 * self.orders - 1
    }

    /// The unknowns of one node.
    pub fn stride(self) -> usize {
        self.orders * self.fields
    }

    /// The place of a field's derivative of this order at a node.
    #[inline]
    pub fn index(self, node: usize, order: usize, field: usize) -> usize {
        (1 + node * self.orders + order) * self.fields + field
    }

    pub fn extra(self, side: Side, nodes: usize, field: usize) -> usize {
        if side == Side::Left { field } else { self.index(nodes, 0, field) }
    }

    /// A field's slope at an end, as two unknowns with their weights.
    pub fn end_slope(self, side: Side, mesh: &[f64], field: usize) -> [(usize, f64); 2] {
        let node = end_node(side, mesh);
        if self.orders == 2 {
            return [(self.index(node, 1, field), 0.5); 2];
        }
        let inner = node.abs_diff(1);
        let weight = (mesh[node] - mesh[inner]).recip();
        [(self.index(node, 0, field), weight), (self.index(inner, 0, field), -weight)]
    }

    /// The size of a Newton correction, judged by the values at the nodes.
    pub fn change(self, y: &[f64], correction: &[f64]) -> f64 {
        let nodal = self.fields..y.len() - self.fields;
        relative_change(&y[nodal.clone()], &correction[nodal], self.fields, self.stride())
    }
}

pub fn end_node(side: Side, mesh: &[f64]) -> usize {
    if side == Side::Left { 0 } else { mesh.len() - 1 }
}

/// The number this fraction of the way from `a` to `b`; exact at both.
#[inline]
pub fn blend(a: f64, b: f64, fraction: f64) -> f64 {
    if fraction == 1.0 { b } else { a + fraction * (b - a) }
}

pub fn blend_all(a: &[f64], b: &[f64], fraction: f64) -> Vec<f64> {
    a.iter().zip(b).map(|(&a, &b)| blend(a, b, fraction)).collect()
}

/// The element that holds `x`, and the fraction of the way across it.
pub fn locate(mesh: &[f64], x: f64) -> (usize, f64) {
    let element = mesh[1..mesh.len() - 1].partition_point(|&node| node <= x);
    (element, (x - mesh[element]) / (mesh[element + 1] - mesh[element]))
}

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
        let mut data = system.initial_data();
        data.sample(&mesh);
        Self::new(layout, super::span(system)[0], mesh.clone(), |node, order, field| {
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
        let (time, mesh) = (self.time, self.mesh);
        Snapshot { time, mesh, fields, rates: None, globals: vec![], global_rates: vec![], estimates: vec![] }
    }

    /// A failure of the step that starts here.
    pub fn failure(&self, place: Option<f64>, cause: impl Into<String>, advice: &str) -> Failure {
        Failure { time: self.time, place, cause: cause.into(), advice: Some(advice.to_owned()) }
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

/// The nodes on each side of one, or itself at an end.
#[inline]
pub fn neighbours(node: usize, mesh: &[f64]) -> [usize; 2] {
    [node.saturating_sub(1), (node + 1).min(mesh.len() - 1)]
}

/// The trapezoids between a known level and the mesh of the next.
#[derive(Clone, Copy, Debug)]
pub struct Strip<'a> {
    pub old: &'a Level,
    pub mesh: &'a [f64],
    pub time: f64,
    /// The two times, each moved to this strip's side of any jump in the data.
    data_times: [f64; 2],
}

impl<'a> Strip<'a> {
    pub fn new(system: &System, old: &'a Level, mesh: &'a [f64], time: f64) -> Self {
        let breaks = &system.landmarks.time.breaks;
        let beside = |t: f64, side: usize| {
            let next = breaks.get(breaks.partition_point(|each| each.sides[1] < t));
            next.filter(|each| each.sides[0] <= t).map_or(t, |each| each.sides[side])
        };
        Self { old, mesh, time, data_times: [beside(old.time, 1), beside(time, 0)] }
    }

    pub fn dt(&self) -> f64 {
        self.time - self.old.time
    }

    /// The time for the data, a fraction `tau` of the way across.
    pub fn data_time(&self, tau: f64) -> f64 {
        blend(self.data_times[0], self.data_times[1], tau)
    }

    /// How far a node moves.
    #[inline]
    pub fn shift(&self, node: usize) -> f64 {
        self.mesh[node] - self.old.mesh[node]
    }

    /// The new level, with the old nodal values as the first guess.
    pub fn guess(&self) -> Level {
        Level { layout: self.old.layout, time: self.time, mesh: self.mesh.to_vec(), y: self.old.y.clone() }
    }
}
