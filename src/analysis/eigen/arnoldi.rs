//! Arnoldi's method: the outer eigenvalues of a linear map, from its action on a few vectors.

use nalgebra::ComplexField;

use super::hessenberg;
use crate::numerics::banded::Complex;

pub type Vector = Vec<Complex>;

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
        mut map: impl FnMut(&[Complex]) -> Vector,
    ) -> Self {
        let (mut rows, mut basis) = (vec![vec![Complex::ZERO; steps]; steps + 1], Vec::new());
        let mut rounding = f64::EPSILON * norm(&start);
        orthogonalize(&mut start, locked, &[]);
        let (mut beyond, mut next) = (normalize(&mut start), start);
        while basis.len() < steps && beyond > rounding {
            let (column, mut image) = (basis.len(), map(&next));
            rounding = (f64::EPSILON * norm(&image)).max(if column == 0 { 0.0 } else { rounding });
            basis.push(next);
            let overlaps = orthogonalize(&mut image, locked, &basis);
            rows.iter_mut().zip(overlaps).for_each(|(row, overlap)| row[column] = overlap);
            beyond = normalize(&mut image);
            (rows[column + 1][column], next) = (beyond.into(), image);
        }
        rows.truncate(if beyond.is_finite() { basis.len() } else { 0 });
        let pair = |value| {
            let coefficients = hessenberg::eigenvector(&rows, value);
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
        let mut sum = vec![Complex::ZERO; self.basis[0].len()];
        self.basis.iter().zip(&ritz.coefficients).for_each(|(vector, &factor)| add(&mut sum, factor, vector));
        sum
    }
}

/// Gram-Schmidt, done twice. Returns the vector's components along `basis`.
pub fn orthogonalize(vector: &mut [Complex], locked: &[Vector], basis: &[Vector]) -> Vec<Complex> {
    let mut components = vec![Complex::ZERO; locked.len() + basis.len()];
    for _ in 0..2 {
        for (other, component) in locked.iter().chain(basis).zip(&mut components) {
            let overlap = dot(other, vector);
            add(vector, -overlap, other);
            *component += overlap;
        }
    }
    components.split_off(locked.len())
}

/// Returns the length that it had.
pub fn normalize(vector: &mut [Complex]) -> f64 {
    let length = norm(vector);
    vector.iter_mut().for_each(|entry| *entry *= length.recip());
    length
}

/// The real unit vector that is nearest to a multiple of this one, and the real vector that is left.
pub fn real_parts(vector: &[Complex]) -> [Vector; 2] {
    let root = vector.iter().map(|entry| entry * entry).sum::<Complex>().sqrt();
    let turn = if root == Complex::ZERO { Complex::ONE } else { root.conj() / root.modulus() };
    let part = |turn: Complex| vector.iter().map(|entry| (entry * turn).re.into()).collect::<Vector>();
    let mut parts = [part(turn), part(turn * Complex::I)];
    normalize(&mut parts[0]);
    parts
}

fn norm(vector: &[Complex]) -> f64 {
    vector.iter().map(Complex::norm_sqr).sum::<f64>().sqrt()
}

fn add(sum: &mut [Complex], factor: Complex, vector: &[Complex]) {
    for (sum, entry) in sum.iter_mut().zip(vector) {
        sum.re += factor.re * entry.re - factor.im * entry.im;
        sum.im += factor.re * entry.im + factor.im * entry.re;
    }
}

/// `a* b`, in four sums that need not wait for each other.
fn dot(a: &[Complex], b: &[Complex]) -> Complex {
    let (mut direct, mut crossed) = ([0.0; 2], [0.0; 2]);
    for (a, b) in a.iter().zip(b) {
        direct = [direct[0] + a.re * b.re, direct[1] + a.im * b.im];
        crossed = [crossed[0] + a.re * b.im, crossed[1] + a.im * b.re];
    }
    Complex::new(direct[0] + direct[1], crossed[0] - crossed[1])
}
