//! Arnoldi's method: the outer eigenvalues of a linear map, from its action on a few vectors.

use nalgebra::ComplexField;

use super::hessenberg;
use super::vector::Vector;
use crate::numerics::banded::Complex;

/// An approximate eigenvalue.
pub struct Ritz {
    pub value: Complex,
    /// By how much the map misses it on a unit vector, rounding included.
    pub residual: f64,
    coefficients: Vec<Complex>,
}

pub struct Krylov {
    basis: Vec<Vector>,
    ritz: Vec<Ritz>,
}

impl Krylov {
    /// Takes `steps` from `start`, or fewer if they find nothing new. It leaves out the space of the orthonormal vectors
    /// `locked`, which the map must take into itself. If the map overflows there are no Ritz values.
    pub fn new(
        mut start: Vector,
        locked: &[Vector],
        steps: usize,
        mut map: impl FnMut(&Vector) -> Vector,
    ) -> Self {
        let (mut rows, mut basis) = (vec![vec![Complex::ZERO; steps]; steps + 1], Vec::new());
        let mut rounding = f64::EPSILON * start.norm();
        start.orthogonalize(locked, &[]);
        let (mut beyond, mut next) = (start.normalize(), start);
        while basis.len() < steps && beyond > rounding {
            let (column, mut image) = (basis.len(), map(&next));
            rounding = (f64::EPSILON * image.norm()).max(if column == 0 { 0.0 } else { rounding });
            basis.push(next);
            let overlaps = image.orthogonalize(locked, &basis);
            rows.iter_mut().zip(overlaps).for_each(|(row, overlap)| row[column] = overlap);
            beyond = image.normalize();
            (rows[column + 1][column], next) = (beyond.into(), image);
        }
        rows.truncate(if beyond.is_finite() { basis.len() } else { 0 });
        let mut eigenvectors = hessenberg::Eigenvectors::new(&rows);
        let pair = |value| {
            let coefficients = eigenvectors.of(value);
            Ritz { value, residual: beyond * coefficients[rows.len() - 1].modulus() + rounding, coefficients }
        };
        let mut ritz: Vec<Ritz> = hessenberg::eigenvalues(rows.clone()).into_iter().map(pair).collect();
        ritz.sort_by(|a, b| b.value.norm_sqr().total_cmp(&a.value.norm_sqr()));
        Self { basis, ritz }
    }

    /// The greatest first.
    pub fn ritz(&self) -> &[Ritz] {
        &self.ritz
    }

    pub fn vector(&self, ritz: &Ritz) -> Vector {
        let mut sum = self.basis[0].times(Complex::ZERO);
        self.basis.iter().zip(&ritz.coefficients).for_each(|(vector, &factor)| sum.add(factor, vector));
        sum
    }
}
