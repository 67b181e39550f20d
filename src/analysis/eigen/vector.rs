//! The vectors of Arnoldi's method. Most are real, and those take a quarter of the work.

use nalgebra::ComplexField;

use crate::numerics::banded::Complex;
use crate::numerics::lanes::{self, *};

/// Its real part, and its imaginary part unless that is zero. Lanes that hold nothing are zero.
#[derive(Clone)]
pub struct Vector([Vec<Lanes>; 2]);

impl Vector {
    pub fn new(parts: [Vec<Lanes>; 2]) -> Self {
        Self(parts)
    }

    pub fn parts(&self) -> &[Vec<Lanes>; 2] {
        &self.0
    }

    pub fn times(&self, factor: Complex) -> Self {
        let mut product = Self([vec![Lanes::ZERO; self.0[0].len()], Vec::new()]);
        product.add(factor, self);
        product
    }

    pub fn conjugate(&self) -> Self {
        let mut conjugate = self.clone();
        scale(&mut conjugate.0[1], -1.0);
        conjugate
    }

    /// `self += factor*other`
    pub fn add(&mut self, factor: Complex, Self([real, imaginary]): &Self) {
        add(&mut self.0[0], factor.re, real);
        if factor.im != 0.0 || !imaginary.is_empty() {
            self.0[1].resize(real.len(), Lanes::ZERO);
            add(&mut self.0[0], -factor.im, imaginary);
            add(&mut self.0[1], factor.im, real);
            add(&mut self.0[1], factor.re, imaginary);
        }
    }

    /// `self* other`
    fn dot(&self, other: &Self) -> Complex {
        let of = |a: usize, b: usize| dot(&self.0[a], &other.0[b]);
        Complex::new(of(0, 0) + of(1, 1), of(0, 1) - of(1, 0))
    }

    pub fn norm(&self) -> f64 {
        self.0.iter().map(|part| dot(part, part)).sum::<f64>().sqrt()
    }

    /// Returns the length that it had.
    pub fn normalize(&mut self) -> f64 {
        let length = self.norm();
        self.0.iter_mut().for_each(|part| scale(part, length.recip()));
        length
    }

    /// Gram-Schmidt, done twice. Returns its components along `basis`.
    pub fn orthogonalize(&mut self, locked: &[Self], basis: &[Self]) -> Vec<Complex> {
        let mut components = vec![Complex::ZERO; locked.len() + basis.len()];
        for _ in 0..2 {
            for (other, component) in locked.iter().chain(basis).zip(&mut components) {
                let overlap = other.dot(self);
                self.add(-overlap, other);
                *component += overlap;
            }
        }
        components.split_off(locked.len())
    }

    /// The real unit vector that is nearest to a multiple of this one, and the real vector that is left.
    pub fn real_parts(&self) -> [Self; 2] {
        let root = self.conjugate().dot(self).sqrt();
        let turn = if root == Complex::ZERO { Complex::ONE } else { root.conj() / root.modulus() };
        let mut parts = [turn, turn * Complex::I].map(|turn| self.times(turn));
        parts.iter_mut().for_each(|part| part.0[1].clear());
        parts[0].normalize();
        parts
    }
}

fn add(sums: &mut [Lanes], factor: f64, cells: &[Lanes]) {
    if factor != 0.0 {
        vectorized!(simd => {
            for (sum, cell) in sums.iter_mut().zip(cells) {
                *sum = cell.load(simd).mul_add(factor, sum.load(simd)).into();
            }
        });
    }
}

fn scale(cells: &mut [Lanes], factor: f64) {
    vectorized!(simd => {
        for cell in cells {
            *cell = (cell.load(simd) * factor).into();
        }
    });
}

/// In two sums that need not wait for each other.
fn dot(a: &[Lanes], b: &[Lanes]) -> f64 {
    if a.is_empty() || b.is_empty() {
        return 0.0;
    }
    vectorized!(simd => {
        let mut sums = [lanes::Vector::splat(simd, 0.0); 2];
        for (a, b) in a.iter().zip(b) {
            sums = [sums[1], a.load(simd).mul_add(b.load(simd), sums[0])];
        }
        let [a, b, c, d, e, f, g, h] = (sums[0] + sums[1]).to_array();
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    })
}
