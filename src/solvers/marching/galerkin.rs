//! Galerkin's integrals across a strip of trapezoids, for linear and Hermite cubic elements.
//!
//! An element is mapped to `-1 < ξ < 1`, and its test functions `v(ξ)` travel with the mesh at the speed `w`.
//! For `(storage)_t = (flux)_x + source` the solution then satisfies
//!
//! `d/dt ∫ storage v dx + ∫ (flux + w storage) v_x - source v dx = inflow at the ends`.
//!
//! A method picks the times at which these integrals are taken, and their weights.

use super::{Layout, Rows, Strip};
use crate::numerics::banded::Banded;
use crate::numerics::quadrature::Rule;
use crate::solvers::meshes::blend;
use crate::system::System;
use crate::system::classic::{Argument, Form, Points, Term, Terms};

/// A number for each function on an element: the left node's, then the right node's. Linear elements use two.
type Local = [f64; 4];

/// One time in a method's rule for the integral across the strip.
#[derive(Clone, Copy, Debug)]
pub struct Station {
    /// The fraction of the way across.
    pub tau: f64,
    /// The weight of `∫ storage v dx`.
    pub storage: f64,
    /// The weight of the other integral.
    pub balance: f64,
}

/// The element's functions at one Gauss point.
#[derive(Clone, Copy, Debug)]
struct Shape {
    /// The fraction of the way across the element.
    fraction: f64,
    weight: f64,
    values: Local,
    /// By `ξ`.
    slopes: Local,
}

impl Shape {
    /// Davis and Flaherty's (2.10) and (2.15).
    fn new(layout: Layout, xi: f64, weight: f64) -> Self {
        let psi = |s: f64| [(1.0 - s).powi(2) * (2.0 + s) / 4.0, 0.75 * (s * s - 1.0)];
        let chi = |s: f64| [(1.0 + s) * (1.0 - s).powi(2) / 4.0, (s - 1.0) * (3.0 * s + 1.0) / 4.0];
        let (values, slopes) = match layout.orders {
            1 => ([0.5 * (1.0 - xi), 0.5 * (1.0 + xi), 0.0, 0.0], [-0.5, 0.5, 0.0, 0.0]),
            _ => (
                [psi(xi)[0], chi(xi)[0], psi(-xi)[0], -chi(-xi)[0]],
                [psi(xi)[1], chi(xi)[1], -psi(-xi)[1], chi(-xi)[1]],
            ),
        };
        Self { fraction: 0.5 * (1.0 + xi), weight, values, slopes }
    }
}

/// One element at a station.
#[derive(Clone, Copy, Debug)]
struct Element {
    ends: [f64; 2],
    speeds: [f64; 2],
    /// `x_ξ`
    half: f64,
    /// What turns the new level's unknowns into the coefficients of the element's functions.
    scales: Local,
}

impl Element {
    fn new(strip: &Strip, element: usize, tau: f64) -> Self {
        let nodes = [element, element + 1];
        let ends = nodes.map(|node| blend(strip.old.mesh[node], strip.mesh[node], tau));
        let speeds = nodes.map(|node| strip.shift(node) / strip.dt());
        Self {
            ends,
            speeds,
            half: 0.5 * (ends[1] - ends[0]),
            scales: scales(strip.old.layout, strip.mesh, element),
        }
    }

    fn speed(&self, shape: &Shape) -> f64 {
        blend(self.speeds[0], self.speeds[1], shape.fraction)
    }

    /// What a term at a Gauss point is multiplied by, for each test function.
    #[inline]
    fn test(&self, term: Term, shape: &Shape, station: Station) -> Local {
        let (of_value, of_slope) = match term {
            Term::Storage => (station.storage * self.half, station.balance * self.speed(shape)),
            Term::Flux => (0.0, station.balance),
            Term::Source => (-station.balance * self.half, 0.0),
        };
        std::array::from_fn(|k| shape.weight * (of_value * shape.values[k] + of_slope * shape.slopes[k]))
    }

    /// The derivative of an argument at a Gauss point by each of the new level's unknowns.
    #[inline]
    fn trial(&self, by: Argument, shape: &Shape, tau: f64, dt: f64) -> Local {
        let (of_value, of_slope) = match by {
            Argument::Value => (tau, 0.0),
            Argument::Slope => (0.0, tau / self.half),
            Argument::Rate => (dt.recip(), -self.speed(shape) * tau / self.half),
            Argument::Curvature => (0.0, 0.0),
        };
        std::array::from_fn(|k| self.scales[k] * (of_value * shape.values[k] + of_slope * shape.slopes[k]))
    }
}

/// (2.19b): a slope's coefficient is the slope times `x_ξ`.
fn scales(layout: Layout, mesh: &[f64], element: usize) -> Local {
    let half = 0.5 * (mesh[element + 1] - mesh[element]);
    if layout.orders == 1 { [1.0; 4] } else { [1.0, half, 1.0, half] }
}

/// The place among the unknowns, and among the rows, of each of an element's functions.
#[inline]
fn indices(layout: Layout, element: usize, field: usize) -> impl Iterator<Item = usize> {
    (0..2 * layout.orders).map(move |k| layout.index(element, k, field))
}

#[inline]
fn dot(a: &Local, b: &Local) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[derive(Clone, Debug)]
pub struct Galerkin<'a> {
    layout: Layout,
    terms: Terms<'a>,
    shapes: Vec<Shape>,
    elements: Vec<Element>,
    points: Points,
}

impl<'a> Galerkin<'a> {
    pub fn new(system: &'a System, form: Form, layout: Layout, gauss_points: usize) -> Self {
        let rule = Rule::gauss(gauss_points);
        let shapes = rule.on(-1.0, 1.0).map(|(xi, weight)| Shape::new(layout, xi, weight)).collect();
        Self {
            layout,
            terms: Terms::new(system, form),
            shapes,
            elements: vec![],
            points: Points::new(layout.fields),
        }
    }

    /// Whether even the integrals at the old time depend on the new level, through a term like `c(u)*u_t`.
    pub fn uses_rates(&self) -> bool {
        self.terms.uses(Argument::Rate)
    }

    /// Adds the integrals at one station, where `y` is the new level.
    pub fn add(&mut self, strip: &Strip, y: &[f64], station: Station, rows: &mut Rows) {
        self.elements.clear();
        self.elements
            .extend((0..strip.old.elements()).map(|element| Element::new(strip, element, station.tau)));
        self.sample(strip, y, station.tau);
        self.terms.evaluate(&self.points, strip.data_time(station.tau), rows.jacobian.is_some());
        self.integrate(station, rows.residual);
        if let Some(jacobian) = rows.jacobian.as_deref_mut() {
            self.differentiate(station, strip.dt(), jacobian);
        }
    }

    /// Fills the points with the solution, which is linear in time at each `ξ`.
    fn sample(&mut self, strip: &Strip, y: &[f64], tau: f64) {
        let Self { layout, shapes, elements, points, .. } = self;
        let places = elements
            .iter()
            .flat_map(|each| shapes.iter().map(|at| blend(each.ends[0], each.ends[1], at.fraction)));
        points.place(places);
        for (e, element) in elements.iter().enumerate() {
            let old_scales = scales(*layout, &strip.old.mesh, e);
            for field in 0..layout.fields {
                let (mut now, mut drift) = ([0.0; 4], [0.0; 4]);
                for (k, index) in indices(*layout, e, field).enumerate() {
                    let (old, new) = (strip.old.y[index] * old_scales[k], y[index] * element.scales[k]);
                    (now[k], drift[k]) = (blend(old, new, tau), (new - old) / strip.dt());
                }
                // Measuring from the left node keeps a constant exact, and its slope zero.
                let base = std::mem::take(&mut now[0]);
                now[layout.orders] -= base;
                for (point, shape) in (e * shapes.len()..).zip(shapes.iter()) {
                    let slope = dot(&now, &shape.slopes) / element.half;
                    points.set(Argument::Value, field, point, base + dot(&now, &shape.values));
                    points.set(Argument::Slope, field, point, slope);
                    points.set(
                        Argument::Rate,
                        field,
                        point,
                        dot(&drift, &shape.values) - element.speed(shape) * slope,
                    );
                }
            }
        }
    }

    fn integrate(&self, station: Station, residual: &mut [f64]) {
        for equation in 0..self.layout.fields {
            let columns = Term::ALL.map(|term| self.terms.of(term, equation));
            for (e, element) in self.elements.iter().enumerate() {
                let mut sums = [0.0; 4];
                for (point, shape) in (e * self.shapes.len()..).zip(&self.shapes) {
                    for (term, values) in Term::ALL.into_iter().zip(columns) {
                        let test = element.test(term, shape, station);
                        (0..4).for_each(|k| sums[k] += test[k] * values[point]);
                    }
                }
                indices(self.layout, e, equation).zip(sums).for_each(|(row, sum)| residual[row] += sum);
            }
        }
    }

    fn differentiate(&self, station: Station, dt: f64, jacobian: &mut Banded<f64>) {
        // At the old time only a rate depends on the new level.
        for partial in
            self.terms.partials().filter(|partial| station.tau > 0.0 || partial.by == Argument::Rate)
        {
            let at_points = partial.values.chunks_exact(self.shapes.len());
            for (e, (element, values)) in self.elements.iter().zip(at_points).enumerate() {
                let mut block = [[0.0; 4]; 4];
                for (shape, value) in self.shapes.iter().zip(values) {
                    let trial = element.trial(partial.by, shape, station.tau, dt);
                    for (row, test) in block.iter_mut().zip(element.test(partial.term, shape, station)) {
                        (0..4).for_each(|k| row[k] += test * value * trial[k]);
                    }
                }
                for (row, entries) in indices(self.layout, e, partial.equation).zip(block) {
                    for (column, entry) in indices(self.layout, e, partial.field).zip(entries) {
                        jacobian.add(row, column, entry);
                    }
                }
            }
        }
    }
}
