//! Eigenvalues and eigenvectors of the small Hessenberg matrices that Arnoldi's method leaves.

use nalgebra::ComplexField;

use crate::numerics::banded::{Complex, Entry};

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

/// Finds eigenvectors by inverse iteration.
pub struct Eigenvectors<'a> {
    rows: &'a [Vec<Complex>],
    /// The triangular factor, with the inverses of its diagonal.
    upper: Vec<Vec<Complex>>,
    /// For each step of the elimination: whether it swapped the rows, and its multiplier.
    steps: Vec<(bool, Complex)>,
}

impl<'a> Eigenvectors<'a> {
    pub fn new(rows: &'a [Vec<Complex>]) -> Self {
        Self { rows, upper: rows.to_vec(), steps: Vec::new() }
    }

    /// The unit vector of an eigenvalue.
    pub fn of(&mut self, value: Complex) -> Vec<Complex> {
        self.factor(value);
        let size = self.rows.len();
        let mut vector = vec![Complex::ONE; size];
        // The first pass skips the lower factor, which gives a start that cannot lack the eigenvector (Wilkinson 1965).
        for steps in [&[][..], &self.steps] {
            for (k, &(swaps, multiplier)) in steps.iter().enumerate() {
                if swaps {
                    vector.swap(k, k + 1);
                }
                vector[k + 1] = vector[k + 1] - multiplier * vector[k];
            }
            for (k, row) in self.upper.iter().enumerate().rev() {
                let known: Complex = row[k + 1..size].iter().zip(&vector[k + 1..]).map(|(a, b)| a * b).sum();
                vector[k] = (vector[k] - known) * row[k];
            }
            let scale = vector.iter().map(Complex::norm_sqr).sum::<f64>().sqrt().recip();
            vector.iter_mut().for_each(|entry| *entry *= scale);
        }
        vector
    }

    /// The matrix less the value is meant to be singular, so a pivot of zero becomes one of rounding.
    fn factor(&mut self, value: Complex) {
        let size = self.rows.len();
        let least = f64::EPSILON * value.magnitude().max(f64::EPSILON * self.rows[0][0].magnitude());
        for (k, (row, given)) in self.upper.iter_mut().zip(self.rows).enumerate() {
            row.copy_from_slice(given);
            row[k] -= value;
        }
        self.steps.clear();
        for k in 0..size {
            let swaps = k + 1 < size && self.upper[k + 1][k].magnitude() > self.upper[k][k].magnitude();
            if swaps {
                self.upper.swap(k, k + 1);
            }
            let (above, below) = self.upper.split_at_mut(k + 1);
            let top = &mut above[k];
            top[k] = if top[k].magnitude() > least { top[k].inv() } else { least.recip().into() };
            if let Some(next) = below.first_mut() {
                let multiplier = next[k] * top[k];
                next[k + 1..size].iter_mut().zip(&top[k + 1..size]).for_each(|(a, b)| *a -= multiplier * b);
                self.steps.push((swaps, multiplier));
            }
        }
    }
}
