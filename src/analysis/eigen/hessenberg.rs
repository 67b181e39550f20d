//! Eigenvalues and eigenvectors of the small Hessenberg matrices that Arnoldi's method leaves.

use nalgebra::ComplexField;

use crate::numerics::banded::{Banded, Complex, Entry};

const MOST_SWEEPS: usize = 60;

/// By the QR algorithm with Wilkinson's shift. The matrix is square, and given by rows.
pub fn eigenvalues(mut rows: Vec<Vec<Complex>>) -> Vec<Complex> {
    let (mut values, mut sweeps) = (Vec::new(), 0);
    while let Some(last) = rows.len().checked_sub(1) {
        let is_coupled = |&k: &usize| {
            rows[k][k - 1].magnitude()
                > f64::EPSILON * (rows[k][k].magnitude() + rows[k - 1][k - 1].magnitude())
        };
        let first = (1..=last).rev().find(|k| !is_coupled(k)).unwrap_or(0);
        if first == last || sweeps == MOST_SWEEPS {
            values.push(rows[last][last]);
            rows.pop();
            sweeps = 0;
            continue;
        }
        sweeps += 1;
        let (corner, below) = (rows[last][last], rows[last][last - 1]);
        let (half, product) = ((rows[last - 1][last - 1] - corner) * 0.5, rows[last - 1][last] * below);
        let root = (half * half + product).sqrt();
        let farther = if (half.conj() * root).re < 0.0 { half - root } else { half + root };
        // A symmetric spectrum can trap that shift, so it is now and then put aside.
        let is_stuck = sweeps % 10 == 0 || farther == Complex::ZERO;
        let shift =
            if is_stuck { corner + below * Complex::new(0.6, 0.5) } else { corner - product / farther };
        sweep(&mut rows[first..], first, shift);
    }
    values
}

/// One QR step on the square block whose rows these are, and whose first column is `first`.
fn sweep(rows: &mut [Vec<Complex>], first: usize, shift: Complex) {
    let size = rows.len();
    (0..size).for_each(|k| rows[k][first + k] -= shift);
    let mut rotations = Vec::with_capacity(size);
    for k in 0..size - 1 {
        let (above, below) = rows.split_at_mut(k + 1);
        let (upper, lower) = (&mut above[k][first + k..first + size], &mut below[0][first + k..first + size]);
        let length = (upper[0].norm_sqr() + lower[0].norm_sqr()).sqrt();
        let (c, s) =
            if length > 0.0 { (upper[0] / length, lower[0] / length) } else { (Complex::ONE, Complex::ZERO) };
        for (a, b) in upper.iter_mut().zip(lower) {
            (*a, *b) = (c.conj() * *a + s.conj() * *b, c * *b - s * *a);
        }
        rotations.push((c, s));
    }
    for (k, (c, s)) in rotations.into_iter().enumerate() {
        for row in &mut rows[..k + 2] {
            let (a, b) = (row[first + k], row[first + k + 1]);
            (row[first + k], row[first + k + 1]) = (a * c + b * s, b * c.conj() - a * s.conj());
        }
    }
    (0..size).for_each(|k| rows[k][first + k] += shift);
}

/// The unit vector of an eigenvalue, by inverse iteration.
pub fn eigenvector(rows: &[Vec<Complex>], value: Complex) -> Vec<Complex> {
    let size = rows.len();
    let mut matrix = Banded::new(size, 1, size);
    for (i, row) in rows.iter().enumerate() {
        (i.saturating_sub(1)..size).for_each(|j| matrix.add(i, j, row[j]));
        matrix.add(i, i, -value * (1.0 + 4.0 * f64::EPSILON));
    }
    // It is meant to be singular.
    let _ = matrix.factor();
    let mut vector = vec![Complex::ONE; size];
    for _ in 0..2 {
        matrix.solve(&mut vector);
        super::arnoldi::normalize(&mut vector);
    }
    vector
}
