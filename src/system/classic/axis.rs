//! Ends at which the equations are singular, as on the axis of a cylinder or a sphere.

use super::{Argument, Form, InitialData, Points, Term, Terms};
use crate::symbolic::{Holds, Side};
use crate::system::System;

/// A value this much smaller at the end than this near it, as a fraction of the domain, is zero but for rounding.
const NEAR: f64 = 1e-6;

impl System {
    /// Whether a field's equation holds a second derivative.
    pub fn diffuses(&self, field: usize) -> bool {
        self.model().graph.holds(self.model().equations[field].flux, Holds::SLOPE)
    }

    /// Whether an equation says nothing at this end: a capacity vanishes there, like `r^2`, or a source has a pole,
    /// like `2/r*u_r`.
    pub fn is_axis(&self, side: Side) -> bool {
        let ([left, right], [start, end]) = (self.binding.ends, self.span());
        let place = self.binding.ends[side as usize];
        let near = place - side.outward() * NEAR * (right - left);
        let fields = self.model().fields.len();
        let (mut data, mut points, mut terms) =
            (InitialData::new(self), Points::new(fields), Terms::new(self, Form::Weak));
        data.sample(&[near]);
        points.place([place, near]);
        for (field, point) in (0..fields).flat_map(|field| [(field, 0), (field, 1)]) {
            points.set(Argument::Value, field, point, data.of(field, 0)[0]);
        }
        terms.evaluate(&points, start.midpoint(end), true);
        let dwarfs = |large: f64, small: f64| large != 0.0 && NEAR * large.abs() >= small.abs();
        let has_pole = |values: &[f64]| {
            values[1].is_finite()
                && (!values[0].is_finite() || values[1] != 0.0 && dwarfs(values[0], values[1]))
        };
        (0..fields).any(|field| has_pole(terms.of(Term::Source, field)))
            || terms.partials().filter(|partial| partial.term == Term::Source).any(|partial| {
                has_pole(partial.values)
                    || partial.by == Argument::Rate && dwarfs(partial.values[1], partial.values[0])
            })
    }
}
