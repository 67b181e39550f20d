//! Linear Galerkin elements with the consistent mass matrix.

use std::ops::Range;

use crate::diagnostic::Span;
use crate::numerics::bdf::{Dae, Linearised};
use crate::numerics::quadrature::Rule;
use crate::solution::Piecewise;
use crate::solvers::semidiscrete::Lines;
use crate::symbolic::Side;
use crate::system::System;
use crate::system::classic::{Argument, Closure, EndUnknown, Form, Points, Term, Terms};

/// Gauss points an element. Two would do for the mass; the third is for steep sources.
pub const POINTS: usize = 3;

/// The unknowns come in blocks of one for each field: the left end's extra unknowns (see [`Closure`]), the
/// values at each node, and the right end's extra unknowns. The rows follow them.
#[derive(Clone, Debug)]
pub struct Galerkin<'a> {
    pub mesh: Vec<f64>,
    fields: usize,
    /// The fraction of its element at which each Gauss point lies, and its weight.
    pub rule: [(f64, f64); POINTS],
    pub points: Points,
    terms: Terms<'a>,
    closures: [Closure<'a>; 2],
}

impl<'a> Galerkin<'a> {
    /// The error is the place of a condition that no equation can be paired with.
    pub fn new(system: &'a System, mesh: Vec<f64>) -> Result<Self, Span> {
        let (fields, gauss) = (system.model().fields.len(), Rule::gauss(POINTS));
        let rule = std::array::from_fn(|q| (0.5 * (gauss.points[q] + 1.0), 0.5 * gauss.weights[q]));
        let closures = [Closure::new(system, Side::Left)?, Closure::new(system, Side::Right)?];
        let points = Points::new(fields);
        let mut galerkin =
            Self { mesh: Vec::new(), fields, rule, points, terms: Terms::new(system, Form::Weak), closures };
        galerkin.move_to(mesh);
        Ok(galerkin)
    }

    pub fn move_to(&mut self, mesh: Vec<f64>) {
        self.points.place(
            mesh.windows(2).flat_map(|ends| self.rule.map(|(s, _)| ends[0] + s * (ends[1] - ends[0]))),
        );
        self.mesh = mesh;
    }

    pub fn elements(&self) -> usize {
        self.mesh.len() - 1
    }

    /// The index of a field's value at a node.
    #[inline]
    pub fn at(&self, node: usize, field: usize) -> usize {
        (node + 1) * self.fields + field
    }

    /// The unknowns with these values at the nodes, and a guess at the extra ones.
    pub fn unknowns(&self, value: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let mut y = vec![0.0; self.fields * (self.mesh.len() + 2)];
        self.measured().for_each(|i| y[i] = value(i / self.fields - 1, i % self.fields));
        for side in Side::BOTH {
            let End { element, extras, .. } = self.end(side);
            for field in (0..self.fields).filter(|&field| self.closures[side as usize].finds_slope(field)) {
                y[extras + field] = self.slope(&y, element, field);
            }
        }
        y
    }

    pub fn piecewise(&self, y: &[f64]) -> Piecewise {
        Piecewise::from_nodal(self.elements(), self.fields, |node, field| y[self.at(node, field)])
    }

    #[inline]
    fn length(&self, element: usize) -> f64 {
        self.mesh[element + 1] - self.mesh[element]
    }

    fn slope(&self, y: &[f64], element: usize, field: usize) -> f64 {
        (y[self.at(element + 1, field)] - y[self.at(element, field)]) / self.length(element)
    }

    /// Sets the values, slopes and rates at the Gauss points.
    pub fn fill_points(&mut self, y: &[f64], rate: &[f64]) {
        for field in 0..self.fields {
            for element in 0..self.elements() {
                let [left, right] = [element, element + 1].map(|node| self.at(node, field));
                let slope = self.slope(y, element, field);
                for (q, (s, _)) in self.rule.into_iter().enumerate() {
                    let point = element * POINTS + q;
                    self.points.set(Argument::Value, field, point, y[left] + s * (y[right] - y[left]));
                    self.points.set(Argument::Slope, field, point, slope);
                    self.points.set(
                        Argument::Rate,
                        field,
                        point,
                        rate[left] + s * (rate[right] - rate[left]),
                    );
                }
            }
        }
    }

    /// What a term at a Gauss point adds to the rows of its element's two nodes, for each unit of it.
    #[inline]
    fn tests(&self, term: Term, element: usize, (s, weight): (f64, f64)) -> [f64; 2] {
        match term {
            Term::Flux => [weight, -weight],
            _ => [1.0 - s, s].map(|hat| hat * weight * self.length(element)),
        }
    }

    fn add_balances(&self, residual: &mut [f64]) {
        for (equation, term) in (0..self.fields).flat_map(|k| [(k, Term::Flux), (k, Term::Source)]) {
            for (element, values) in self.terms.of(term, equation).chunks_exact(POINTS).enumerate() {
                for (value, point) in values.iter().zip(self.rule) {
                    let [left, right] = self.tests(term, element, point);
                    residual[self.at(element, equation)] += left * value;
                    residual[self.at(element + 1, equation)] += right * value;
                }
            }
        }
    }

    fn linearise_balances(&self, jacobian: &mut Linearised) {
        for partial in self.terms.partials() {
            for (element, values) in partial.values.chunks_exact(POINTS).enumerate() {
                let mut block = [[0.0; 2]; 2];
                for (value, (s, weight)) in values.iter().zip(self.rule) {
                    let trials = match partial.by {
                        Argument::Slope => [-1.0, 1.0].map(|sign| sign / self.length(element)),
                        Argument::Rate => [1.0 - s, s].map(|hat| jacobian.alpha * hat),
                        _ => [1.0 - s, s],
                    };
                    for (row, test) in block.iter_mut().zip(self.tests(partial.term, element, (s, weight))) {
                        (0..2).for_each(|j| row[j] += test * value * trials[j]);
                    }
                }
                for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    let (row, column) =
                        (self.at(element + i, partial.equation), self.at(element + j, partial.field));
                    jacobian.matrix.add(row, column, block[i][j]);
                }
            }
        }
    }

    fn end(&self, side: Side) -> End {
        match side {
            Side::Left => End { node: 0, element: 0, extras: 0 },
            Side::Right => {
                End { node: self.elements(), element: self.elements() - 1, extras: self.measured().end }
            }
        }
    }

    /// The unknowns that make up one of an end's, with their weights.
    fn parts(&self, end: End, unknown: EndUnknown, field: usize) -> [(usize, f64); 2] {
        let alone = |index| [(index, 1.0), (index, 0.0)];
        match unknown {
            EndUnknown::Value => alone(self.at(end.node, field)),
            EndUnknown::Extra => alone(end.extras + field),
            EndUnknown::InnerSlope => [(0, -1.0), (1, 1.0)]
                .map(|(j, sign)| (self.at(end.element + j, field), sign / self.length(end.element))),
        }
    }

    /// Adds the fluxes through an end, and its extra equations.
    fn close(&self, side: Side, closure: &Closure, residual: &mut [f64], jacobian: Option<&mut Linearised>) {
        let end = self.end(side);
        for k in 0..self.fields {
            residual[self.at(end.node, k)] += side.outward() * closure.flux(k);
            residual[end.extras + k] = closure.residual(k);
        }
        let Some(jacobian) = jacobian else { return };
        let fluxes = closure
            .flux_partials()
            .map(|(k, by, field, value)| (self.at(end.node, k), by, field, side.outward() * value));
        let extras =
            closure.residual_partials().map(|(k, by, field, value)| (end.extras + k, by, field, value));
        for (row, by, field, value) in fluxes.chain(extras) {
            for (column, weight) in self.parts(end, by, field) {
                jacobian.matrix.add(row, column, weight * value);
            }
        }
    }
}

#[derive(Clone, Copy)]
struct End {
    node: usize,
    element: usize,
    /// The index of its first extra unknown.
    extras: usize,
}

impl Dae for Galerkin<'_> {
    fn fields(&self) -> usize {
        self.fields
    }

    fn measured(&self) -> Range<usize> {
        self.at(0, 0)..self.at(self.mesh.len(), 0)
    }

    fn reach(&self) -> usize {
        (2 + usize::from(self.closures.iter().any(Closure::uses_inner_slopes))) * self.fields - 1
    }

    fn evaluate(
        &mut self,
        time: f64,
        y: &[f64],
        rate: &[f64],
        residual: &mut [f64],
        mut jacobian: Option<Linearised>,
    ) {
        self.fill_points(y, rate);
        self.terms.evaluate(&self.points, time, jacobian.is_some());
        self.add_balances(residual);
        if let Some(jacobian) = &mut jacobian {
            self.linearise_balances(jacobian);
        }
        for side in Side::BOTH {
            let end = self.end(side);
            let slopes: Vec<f64> = (0..self.fields).map(|field| self.slope(y, end.element, field)).collect();
            let values = &y[self.at(end.node, 0)..];
            self.closures[side as usize].evaluate(time, jacobian.is_some(), |unknown, field| match unknown {
                EndUnknown::Value => values[field],
                EndUnknown::InnerSlope => slopes[field],
                EndUnknown::Extra => y[end.extras + field],
            });
            self.close(side, &self.closures[side as usize], residual, jacobian.as_mut());
        }
    }
}

impl Lines for Galerkin<'_> {
    fn place(&self, unknown: usize) -> f64 {
        self.mesh[(unknown / self.fields).saturating_sub(1).min(self.elements())]
    }
}
