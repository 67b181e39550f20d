//! The error estimate of section 3.2: the distance between the solutions of two orders.

use crate::numerics::basis::{MAX_DEGREE, evaluate, modes};
use crate::numerics::quadrature::Rule;
use crate::solution::Piecewise;
use crate::solvers::meshes::{locate, pins, union};
use crate::system::System;
use crate::system::classic::InitialData;

/// For each field, the square of an L2 norm over each element.
pub struct Squares(pub Vec<Vec<f64>>);

impl Squares {
    /// Those of `U - V` (4.1), for which the rule is exact.
    pub fn between(mesh: &[f64], fields: usize, u: &Piecewise, v: &Piecewise) -> Self {
        let count = v.degree() + 1;
        let rule = Rule::gauss(count);
        let mut table = vec![[0.0; MAX_DEGREE + 1]; count];
        rule.points.iter().zip(&mut table).for_each(|(&s, values)| modes(0, s, &mut values[..count]));
        let square = |element: usize, field: usize| {
            let (low, high) = (u.on(element, field), v.on(element, field));
            let gap = |mode: usize| high[mode] - low.get(mode).unwrap_or(&0.0);
            let gaps =
                table.iter().map(|values| (0..count).map(|mode| gap(mode) * values[mode]).sum::<f64>());
            let weights = rule.on(mesh[element], mesh[element + 1]);
            gaps.zip(weights).map(|(gap, (_, weight))| weight * gap * gap).sum()
        };
        Self(
            (0..fields)
                .map(|field| (0..mesh.len() - 1).map(|element| square(element, field)).collect())
                .collect(),
        )
    }

    /// Those of `U` less the initial data. The thesis has no such test, but `U - V` is blind to a pulse that
    /// falls between the points of both.
    ///
    /// No spline comes near a jump in L2. What lasts of that misfit is its mass, so data with a jump are
    /// measured by the mass, spread over the domain.
    pub fn of_initial_misfit(system: &System, mesh: &[f64], u: &Piecewise) -> Self {
        let marks = &system.landmarks.initial;
        let has_jump = marks.breaks.iter().any(|each| each.jumps);
        let rule = Rule::gauss(u.degree() + 2);
        let cells = union(mesh, &pins(marks, f64::INFINITY));
        let (places, weights): (Vec<f64>, Vec<f64>) =
            cells.windows(2).flat_map(|cell| rule.on(cell[0], cell[1])).unzip();
        let mut data = InitialData::new(system);
        data.sample(&places);
        let elements = mesh.len() - 1;
        let of_field = |field: usize| {
            let mut sums = vec![0.0; elements];
            for ((&x, weight), value) in places.iter().zip(&weights).zip(data.of(field, 0)) {
                let (element, fraction) = locate(mesh, x);
                let misfit = (evaluate(u.on(element, field), 0, 2.0 * fraction - 1.0) - value).abs();
                sums[element] += weight * if has_jump { misfit } else { misfit * misfit };
            }
            if has_jump {
                sums.iter_mut().for_each(|mass| *mass *= *mass / (mesh[elements] - mesh[0]));
            }
            sums
        };
        Self((0..system.model().fields.len()).map(of_field).collect())
    }

    pub fn raise_to(&mut self, other: &Self) {
        self.0.iter_mut().flatten().zip(other.0.iter().flatten()).for_each(|(a, &b)| *a = a.max(b));
    }

    /// Each field's norm over the domain.
    pub fn norms(&self) -> Vec<f64> {
        self.0.iter().map(|squares| squares.iter().sum::<f64>().sqrt()).collect()
    }

    /// Each element's norm over all fields, with each field as a multiple of the error allowed in it.
    pub fn by_element(&self, allowed: &[f64]) -> Vec<f64> {
        let square =
            |element: usize| self.0.iter().zip(allowed).map(move |(field, a)| field[element] / a / a);
        (0..self.0[0].len()).map(|element| square(element).sum::<f64>().sqrt()).collect()
    }
}
