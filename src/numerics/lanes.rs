//! Eight numbers side by side, for the vector instructions that the processor turns out to have.
//!
//! [`Lanes`] is how they are stored, and [`Vector`] how they are computed with. A function that is generic
//! over `Simd` is compiled once for each instruction set, and [`vectorized!`] chooses at run time.

pub use fearless_simd::prelude::*;
pub use fearless_simd_macros::simd;

pub const LANES: usize = 8;

pub type Vector<S> = fearless_simd::f64x8<S>;

/// Evaluates an expression with `simd` bound to the best instruction set.
#[cfg(not(target_arch = "x86_64"))]
macro_rules! vectorized {
    ($simd:ident => $body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $body)
    };
}

/// Evaluates an expression with `simd` bound to the best instruction set. Unlike `dispatch!`, it leaves
/// out SSE4.2, which would gain little for a third more time to compile.
#[cfg(target_arch = "x86_64")]
macro_rules! vectorized {
    ($simd:ident => $body:expr) => {{
        let level = fearless_simd::Level::new();
        if let Some($simd) = level.as_avx512() {
            fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            )
        } else if let Some($simd) = level.as_avx2() {
            fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            )
        } else {
            $crate::numerics::lanes::with_sse2(
                #[inline(always)]
                |$simd| $body,
            )
        }
    }};
}
pub(crate) use vectorized;

/// Keeps the longest form of a loop, which few processors run, out of its caller's code.
#[cfg(target_arch = "x86_64")]
#[inline(never)]
pub fn with_sse2<R>(body: impl FnOnce(fearless_simd::Sse2) -> R) -> R {
    body(fearless_simd::Level::new().as_sse2().expect("every x86-64 processor has SSE2"))
}

/// Whether many processors have nothing better. SSE2 is the longest to compile, and hardly any is left with it.
pub const fn is_common<S: Simd>() -> bool {
    !cfg!(target_arch = "x86_64") || S::f64s::LEN > 2
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Self = Self::splat(0.0);

    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    /// The slope from these numbers to `other`, which lie `change` further on.
    pub fn slope_to(&self, other: &Self, change: f64) -> Self {
        Self(std::array::from_fn(|lane| (other.0[lane] - self.0[lane]) / change))
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Vector<S> {
        Vector::load_array_ref(simd, &self.0)
    }
}

impl<S: Simd> From<Vector<S>> for Lanes {
    #[inline(always)]
    fn from(vector: Vector<S>) -> Self {
        Self(vector.to_array())
    }
}
