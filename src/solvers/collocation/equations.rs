//! The collocation equations: each PDE at `order - 2` Gauss points an element, and the conditions at the ends.

use std::ops::Range;

use crate::numerics::bdf::{Dae, Linearised};
use crate::numerics::bspline::{Site, Splines};
use crate::solution::Piecewise;
use crate::solvers::semidiscrete::Lines;
use crate::symbolic::Side;
use crate::system::System;
use crate::system::classic::{Argument, Conditions, Form, InitialData, Points, Term, Terms};

/// The unknowns are the B-spline coefficients, and the rows those of the sites, each with the fields
/// interleaved.
#[derive(Clone, Debug)]
pub struct Collocation<'a> {
    pub splines: Splines,
    sites: Vec<Site>,
    fields: usize,
    points: Points,
    terms: Terms<'a>,
    ends: [End<'a>; 2],
}

#[derive(Clone, Debug)]
struct End<'a> {
    site: usize,
    conditions: Conditions<'a>,
    /// For each of the site's rows, the condition that takes the place of that field's equation, if any.
    rows: Vec<Option<usize>>,
}

impl<'a> End<'a> {
    /// Conditions go first to the fields that they fix, then to those that diffuse. As in PDECOL, a field
    /// that is left without one has its own equation at the end; so does one that stands for a curvature.
    fn new(system: &'a System, side: Side, site: usize) -> Self {
        let (model, conditions) = (system.model(), Conditions::new(system, side));
        let mut fields: Vec<usize> = (0..model.fields.len()).collect();
        fields.sort_by_key(|&field| {
            let is_fixed = conditions.list.iter().any(|each| each.fixes == Some(field));
            (!is_fixed, model.fields[field].is_added(), !system.diffuses(field))
        });
        let mut rows = vec![None; fields.len()];
        fields.into_iter().zip(0..conditions.list.len()).for_each(|(field, k)| rows[field] = Some(k));
        Self { site, conditions, rows }
    }
}

impl<'a> Collocation<'a> {
    pub fn new(system: &'a System, splines: Splines) -> Self {
        let (sites, fields) = (splines.collocation_sites(), system.model().fields.len());
        let mut points = Points::new(fields);
        points.place(sites.iter().map(|site| site.x));
        let ends = [End::new(system, Side::Left, 0), End::new(system, Side::Right, sites.len() - 1)];
        Self { splines, sites, fields, points, terms: Terms::new(system, Form::Strong), ends }
    }

    /// The coefficients of the spline that meets the initial data at the sites.
    pub fn initial(&self, system: &System) -> Vec<f64> {
        let mut data = InitialData::new(system);
        data.sample(self.points.x());
        self.interpolate(|site, field| data.of(field, 0)[site])
    }

    /// A map from the coefficients of other splines to those of their interpolant here.
    pub fn carrier(&self, from: &Splines) -> impl Fn(&[f64]) -> Vec<f64> {
        let there: Vec<Site> = self.sites.iter().map(|site| from.site_at(site.x)).collect();
        move |y| self.interpolate(|site, field| there[site].jet(from.order, y, self.fields, field)[0])
    }

    fn interpolate(&self, value: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let mut y: Vec<f64> = self.measured().map(|i| value(i / self.fields, i % self.fields)).collect();
        self.splines.interpolate(&self.sites, self.fields, &mut y);
        y
    }

    pub fn piecewise(&self, y: &[f64]) -> Piecewise {
        let mut pieces = Piecewise::zeros(self.splines.elements(), self.fields, self.splines.order - 1);
        self.splines.pieces(y, self.fields, |element, field, piece| {
            pieces.on_mut(element, field).copy_from_slice(piece);
        });
        pieces
    }

    fn fill_points(&mut self, y: &[f64], rate: &[f64]) {
        let (order, fields) = (self.splines.order, self.fields);
        for (i, site) in self.sites.iter().enumerate() {
            for field in 0..fields {
                let arguments = [Argument::Value, Argument::Slope, Argument::Curvature];
                for (argument, value) in arguments.into_iter().zip(site.jet(order, y, fields, field)) {
                    self.points.set(argument, field, i, value);
                }
                self.points.set(Argument::Rate, field, i, site.jet(order, rate, fields, field)[0]);
            }
        }
    }

    /// Adds to the row of a site and an equation its dependence on one argument of a field.
    #[inline]
    fn add(
        &self,
        jacobian: &mut Linearised,
        [site, equation]: [usize; 2],
        (by, field, partial): (Argument, usize, f64),
    ) {
        let (derivative, weight) = match by {
            Argument::Value => (0, partial),
            Argument::Slope => (1, partial),
            Argument::Curvature => (2, partial),
            Argument::Rate => (0, jacobian.alpha * partial),
        };
        let Site { first, basis, .. } = &self.sites[site];
        for (j, value) in basis[derivative][..self.splines.order].iter().enumerate() {
            jacobian.matrix.add(
                site * self.fields + equation,
                (first + j) * self.fields + field,
                weight * value,
            );
        }
    }

    fn linearise(&self, jacobian: &mut Linearised) {
        let [left, right] = &self.ends;
        for partial in self.terms.partials() {
            let has_condition = |end: &End| usize::from(end.rows[partial.equation].is_some());
            for site in has_condition(left)..self.sites.len() - has_condition(right) {
                self.add(
                    jacobian,
                    [site, partial.equation],
                    (partial.by, partial.field, partial.values[site]),
                );
            }
        }
        for end in &self.ends {
            for (row, condition) in end.rows.iter().enumerate() {
                for partial in condition.iter().flat_map(|&condition| end.conditions.partials(condition)) {
                    self.add(jacobian, [end.site, row], partial);
                }
            }
        }
    }
}

impl Dae for Collocation<'_> {
    fn fields(&self) -> usize {
        self.fields
    }

    fn measured(&self) -> Range<usize> {
        0..self.sites.len() * self.fields
    }

    fn reach(&self) -> usize {
        self.splines.bandwidth(self.fields)
    }

    fn evaluate(
        &mut self,
        time: f64,
        y: &[f64],
        rate: &[f64],
        residual: &mut [f64],
        jacobian: Option<Linearised>,
    ) {
        self.fill_points(y, rate);
        self.terms.evaluate(&self.points, time, jacobian.is_some());
        for equation in 0..self.fields {
            let rows = residual[equation..].iter_mut().step_by(self.fields);
            rows.zip(self.terms.of(Term::Source, equation)).for_each(|(row, &value)| *row = value);
        }
        for end in &mut self.ends {
            end.conditions.evaluate(time, |argument, field| self.points.column(argument, field)[end.site]);
            for (row, condition) in residual[end.site * self.fields..].iter_mut().zip(&end.rows) {
                *row = condition.map_or(*row, |condition| end.conditions.residual(condition));
            }
        }
        if let Some(mut jacobian) = jacobian {
            self.linearise(&mut jacobian);
        }
    }
}

impl Lines for Collocation<'_> {
    fn place(&self, unknown: usize) -> f64 {
        self.sites[unknown / self.fields].x
    }
}
