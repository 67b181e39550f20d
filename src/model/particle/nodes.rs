//! The nodes of one element in the inner coordinate, on [0, 1], and the polynomial through values at them.

use std::f64::consts::TAU;

use crate::numerics::basis::legendre;
use crate::numerics::quadrature::Rule;

/// Those of a quadrature rule, with its weights.
#[derive(Clone, Debug)]
pub struct Nodes {
    points: Vec<f64>,
    weights: Vec<f64>,
}

impl Nodes {
    /// Lobatto's; or Radau's, which leave out the left end, where an equation may divide by zero.
    pub fn new(degree: usize, has_left_end: bool) -> Self {
        let points = if has_left_end { Rule::lobatto(degree + 1, 0.0).points } else { radau(degree + 1) };
        let mut nodes =
            Self { points: points.iter().map(|s| 0.5 * (s + 1.0)).collect(), weights: Vec::new() };
        nodes.weights = nodes.integrals(1.0);
        nodes
    }

    pub fn points(&self) -> &[f64] {
        &self.points
    }

    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The value at `s` of each of Lagrange's polynomials.
    pub fn basis(&self, s: f64) -> Vec<f64> {
        let one = |&own: &f64| self.others(own).map(|other| (s - other) / (own - other)).product();
        self.points.iter().map(one).collect()
    }

    /// Their slopes at a node.
    pub fn slopes(&self, node: usize) -> Vec<f64> {
        let at = self.points[node];
        let one = |&own: &f64| match own == at {
            true => self.others(own).map(|other| (own - other).recip()).sum(),
            false => {
                let factor = |other: f64| if other == at { 1.0 } else { at - other } / (own - other);
                self.others(own).map(factor).product::<f64>()
            }
        };
        self.points.iter().map(one).collect()
    }

    /// Their integrals from 0 to `s`.
    pub fn integrals(&self, s: f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.points.len()];
        for (point, weight) in Rule::gauss(sums.len().div_ceil(2)).on(0.0, s) {
            sums.iter_mut().zip(self.basis(point)).for_each(|(sum, value)| *sum += weight * value);
        }
        sums
    }

    /// For each of Legendre's polynomials, the factors on the values that give its coefficient.
    pub fn transform(&self) -> Vec<Vec<f64>> {
        let table: Vec<Vec<f64>> =
            self.points.iter().map(|point| polynomials(2.0 * point - 1.0, self.points.len())).collect();
        let row = |k: usize| {
            let weighted =
                || table.iter().zip(&self.weights).map(move |(at, weight)| (weight * at[k], at[k]));
            let norm: f64 = weighted().map(|(factor, value)| factor * value).sum();
            weighted().map(|(factor, _)| factor / norm).collect()
        };
        (0..self.points.len()).map(row).collect()
    }

    pub fn others(&self, own: f64) -> impl Iterator<Item = f64> {
        self.points.iter().copied().filter(move |&other| other != own)
    }
}

fn polynomials(s: f64, count: usize) -> Vec<f64> {
    let mut values = vec![0.0; count];
    legendre(s, &mut values);
    values
}

/// The zeros of `P_n - P_(n-1)`, whose slope is `n (P_n + P_(n-1))/(1 + s)`, by Newton's method.
fn radau(n: usize) -> Vec<f64> {
    let improved = |s: f64, _| {
        let p = polynomials(s, n + 1);
        s - (1.0 + s) * (p[n] - p[n - 1]) / (n as f64 * (p[n] + p[n - 1]))
    };
    (0..n).rev().map(|k| (0..8).fold(libm::cos(TAU * k as f64 / (2 * n - 1) as f64), improved)).collect()
}
