//! One interface to real and complex lanes, so that linear algebra is written once for both.

use super::banded::{Complex, Entry};
use super::lanes::*;

/// Eight real or complex numbers.
pub trait Cell: Copy + Default + Send + Sync {
    type Entry: Entry;
    type Loaded<S: Simd>: Copy;
    const IS_REAL: bool;
    /// The imaginary unit, or zero if there is none.
    const I: Self::Entry;

    fn lane(&self, lane: usize) -> Self::Entry;
    fn set_lane(&mut self, lane: usize, value: Self::Entry);

    #[inline(always)]
    fn gather(value: impl Fn(usize) -> Self::Entry) -> Self {
        let mut cell = Self::default();
        for lane in 0..LANES {
            cell.set_lane(lane, value(lane));
        }
        cell
    }

    fn get<S: Simd>(&self, simd: S) -> Self::Loaded<S>;
    fn put<S: Simd>(value: Self::Loaded<S>) -> Self;
    fn splat<S: Simd>(simd: S, value: Self::Entry) -> Self::Loaded<S>;
    /// `shift*mass - rest`
    fn shifted<S: Simd>(shift: Self::Entry, mass: Vector<S>, rest: Vector<S>) -> Self::Loaded<S>;
    fn product<S: Simd>(a: Self::Loaded<S>, b: Self::Loaded<S>) -> Self::Loaded<S>;
    /// `sum + weight*real`
    fn plus_scaled<S: Simd>(sum: Self::Loaded<S>, weight: Self::Entry, real: Vector<S>) -> Self::Loaded<S>;
    /// `sum + a*real`
    fn plus_times<S: Simd>(sum: Self::Loaded<S>, a: Self::Loaded<S>, real: Vector<S>) -> Self::Loaded<S>;
    /// The real part and the imaginary one.
    fn parts<S: Simd>(a: Self::Loaded<S>) -> [Vector<S>; 2];
    fn conjugate<S: Simd>(a: Self::Loaded<S>) -> Self::Loaded<S>;
    /// `from - a*b`
    fn less<S: Simd>(from: Self::Loaded<S>, a: Self::Loaded<S>, b: Self::Loaded<S>) -> Self::Loaded<S>;
    fn negated<S: Simd>(a: Self::Loaded<S>) -> Self::Loaded<S>;
    fn reciprocal<S: Simd>(a: Self::Loaded<S>) -> Self::Loaded<S>;
}

impl Cell for Lanes {
    type Entry = f64;
    type Loaded<S: Simd> = Vector<S>;
    const IS_REAL: bool = true;
    const I: f64 = 0.0;

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0[lane]
    }

    #[inline(always)]
    fn set_lane(&mut self, lane: usize, value: f64) {
        self.0[lane] = value;
    }

    #[inline(always)]
    fn get<S: Simd>(&self, simd: S) -> Vector<S> {
        self.load(simd)
    }

    #[inline(always)]
    fn put<S: Simd>(value: Vector<S>) -> Self {
        value.into()
    }

    #[inline(always)]
    fn splat<S: Simd>(simd: S, value: f64) -> Vector<S> {
        Vector::splat(simd, value)
    }

    #[inline(always)]
    fn shifted<S: Simd>(shift: f64, mass: Vector<S>, rest: Vector<S>) -> Vector<S> {
        mass.mul_sub(shift, rest)
    }

    #[inline(always)]
    fn plus_scaled<S: Simd>(sum: Vector<S>, weight: f64, real: Vector<S>) -> Vector<S> {
        real.mul_add(weight, sum)
    }

    #[inline(always)]
    fn plus_times<S: Simd>(sum: Vector<S>, a: Vector<S>, real: Vector<S>) -> Vector<S> {
        a.mul_add(real, sum)
    }

    #[inline(always)]
    fn parts<S: Simd>(a: Vector<S>) -> [Vector<S>; 2] {
        [a, Vector::splat(a.simd, 0.0)]
    }

    #[inline(always)]
    fn conjugate<S: Simd>(a: Vector<S>) -> Vector<S> {
        a
    }

    #[inline(always)]
    fn product<S: Simd>(a: Vector<S>, b: Vector<S>) -> Vector<S> {
        a * b
    }

    #[inline(always)]
    fn less<S: Simd>(from: Vector<S>, a: Vector<S>, b: Vector<S>) -> Vector<S> {
        (-a).mul_add(b, from)
    }

    #[inline(always)]
    fn negated<S: Simd>(a: Vector<S>) -> Vector<S> {
        -a
    }

    #[inline(always)]
    fn reciprocal<S: Simd>(a: Vector<S>) -> Vector<S> {
        Vector::splat(a.simd, 1.0) / a
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ComplexLanes {
    pub re: Lanes,
    pub im: Lanes,
}

impl Cell for ComplexLanes {
    type Entry = Complex;
    type Loaded<S: Simd> = [Vector<S>; 2];
    const IS_REAL: bool = false;
    const I: Complex = Complex::I;

    #[inline(always)]
    fn lane(&self, lane: usize) -> Complex {
        Complex::new(self.re.0[lane], self.im.0[lane])
    }

    #[inline(always)]
    fn set_lane(&mut self, lane: usize, value: Complex) {
        (self.re.0[lane], self.im.0[lane]) = (value.re, value.im);
    }

    #[inline(always)]
    fn get<S: Simd>(&self, simd: S) -> [Vector<S>; 2] {
        [self.re.load(simd), self.im.load(simd)]
    }

    #[inline(always)]
    fn put<S: Simd>([re, im]: [Vector<S>; 2]) -> Self {
        Self { re: re.into(), im: im.into() }
    }

    #[inline(always)]
    fn splat<S: Simd>(simd: S, value: Complex) -> [Vector<S>; 2] {
        [Vector::splat(simd, value.re), Vector::splat(simd, value.im)]
    }

    #[inline(always)]
    fn shifted<S: Simd>(shift: Complex, mass: Vector<S>, rest: Vector<S>) -> [Vector<S>; 2] {
        [mass.mul_sub(shift.re, rest), mass * shift.im]
    }

    #[inline(always)]
    fn plus_scaled<S: Simd>([re, im]: [Vector<S>; 2], weight: Complex, real: Vector<S>) -> [Vector<S>; 2] {
        [real.mul_add(weight.re, re), real.mul_add(weight.im, im)]
    }

    #[inline(always)]
    fn plus_times<S: Simd>(
        [re, im]: [Vector<S>; 2],
        [a, ai]: [Vector<S>; 2],
        real: Vector<S>,
    ) -> [Vector<S>; 2] {
        [a.mul_add(real, re), ai.mul_add(real, im)]
    }

    #[inline(always)]
    fn parts<S: Simd>(a: [Vector<S>; 2]) -> [Vector<S>; 2] {
        a
    }

    #[inline(always)]
    fn conjugate<S: Simd>([re, im]: [Vector<S>; 2]) -> [Vector<S>; 2] {
        [re, -im]
    }

    #[inline(always)]
    fn product<S: Simd>([a, ai]: [Vector<S>; 2], [b, bi]: [Vector<S>; 2]) -> [Vector<S>; 2] {
        [a.mul_sub(b, ai * bi), a.mul_add(bi, ai * b)]
    }

    #[inline(always)]
    fn less<S: Simd>(
        [re, im]: [Vector<S>; 2],
        [a, ai]: [Vector<S>; 2],
        [b, bi]: [Vector<S>; 2],
    ) -> [Vector<S>; 2] {
        [ai.mul_add(bi, (-a).mul_add(b, re)), (-ai).mul_add(b, (-a).mul_add(bi, im))]
    }

    #[inline(always)]
    fn negated<S: Simd>([re, im]: [Vector<S>; 2]) -> [Vector<S>; 2] {
        [-re, -im]
    }

    #[inline(always)]
    fn reciprocal<S: Simd>([re, im]: [Vector<S>; 2]) -> [Vector<S>; 2] {
        let scale = Vector::splat(re.simd, 1.0) / re.mul_add(re, im * im);
        [re * scale, -im * scale]
    }
}
