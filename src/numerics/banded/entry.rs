//! Real and complex numbers under one name.

use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

pub type Complex = nalgebra::Complex<f64>;

/// What a matrix can hold.
pub trait Entry:
    Copy
    + Default
    + PartialEq
    + Send
    + Sync
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    /// A cheap measure of size.
    fn magnitude(self) -> f64;
    fn reciprocal(self) -> Self;
    fn conjugate(self) -> Self;
}

impl Entry for f64 {
    #[inline(always)]
    fn magnitude(self) -> f64 {
        self.abs()
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        self.recip()
    }

    #[inline(always)]
    fn conjugate(self) -> Self {
        self
    }
}

impl Entry for Complex {
    #[inline(always)]
    fn magnitude(self) -> f64 {
        self.re.abs() + self.im.abs()
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        self.conj() * self.norm_sqr().recip()
    }

    #[inline(always)]
    fn conjugate(self) -> Self {
        self.conj()
    }
}
