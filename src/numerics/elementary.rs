//! Elementary functions of eight numbers at once, good to a few units in the last place.
//!
//! Each reduces its argument to a short interval (Cody and Waite 1980) and sums a Taylor series there.

use std::f64::consts::{FRAC_1_PI, FRAC_1_SQRT_2, LOG2_E};

use super::lanes::*;

/// Adding this to a small whole number puts it in the low bits of the fraction.
const SHIFTER: f64 = (1u64 << 52) as f64;
/// `ln 2`, in parts whose first has room for an exact product.
pub const LN_2_PARTS: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
/// The same for pi.
const PI_PARTS: [f64; 3] = [3.141_592_653_468_251_2, 1.215_420_101_260_793_2e-10, 4.044_532_497_591_901e-21];
/// Up to here the reduction by pi is exact.
const REDUCIBLE: f64 = 1e6;

/// `sign^k / (first + step*k)!`
const fn inverse_factorials<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let mut terms = [0.0; N];
    let (mut k, mut n, mut factorial) = (0, 0, 1.0);
    while k < N {
        while n < first + step * k {
            n += 1;
            factorial *= n as f64;
        }
        terms[k] = 1.0 / factorial;
        factorial *= sign;
        k += 1;
    }
    terms
}

#[inline(always)]
fn polynomial<S: Simd, const N: usize>(coefficients: [f64; N], x: Vector<S>) -> Vector<S> {
    let mut sum = Vector::splat(x.simd, coefficients[N - 1]);
    for k in (0..N - 1).rev() {
        sum = sum.mul_add(x, coefficients[k]);
    }
    sum
}

/// Applies a scalar function to each lane.
#[inline(always)]
pub fn each<S: Simd>(x: Vector<S>, f: impl Fn(f64) -> f64) -> Vector<S> {
    Vector::load_array(x.simd, x.to_array().map(f))
}

#[inline(always)]
fn power_of_two<S: Simd>(whole: Vector<S>) -> Vector<S> {
    Vector::from_bits((whole + (SHIFTER + 1023.0)).to_bits() << 52)
}

/// `n` and `p` such that `exp(x) = 2^n (1 + p)`.
#[inline(always)]
fn split_exp<S: Simd>(x: Vector<S>) -> (Vector<S>, Vector<S>) {
    let n = (x * LOG2_E).round_ties_even();
    let rest = n.mul_add(-LN_2_PARTS[1], n.mul_add(-LN_2_PARTS[0], x));
    (n, rest * polynomial(const { inverse_factorials::<13>(1, 1, 1.0) }, rest))
}

/// Unlike `max`, this keeps a NaN on every processor.
#[inline(always)]
fn at_least<S: Simd>(x: Vector<S>, least: f64) -> Vector<S> {
    x.simd_lt(least).select(Vector::splat(x.simd, least), x)
}

#[inline(always)]
pub fn exp<S: Simd>(x: Vector<S>) -> Vector<S> {
    let (n, p) = split_exp(-at_least(-at_least(x, -750.0), -710.0));
    // Two factors, so that overflow and gradual underflow happen by themselves.
    let half = (n * 0.5).floor();
    (p + 1.0) * power_of_two(half) * power_of_two(n - half)
}

#[inline(always)]
pub fn tanh<S: Simd>(x: Vector<S>) -> Vector<S> {
    let (n, p) = split_exp(at_least(x.abs() * -2.0, -50.0));
    let scale = power_of_two(n);
    let exp_minus_one = scale.mul_add(p, scale - 1.0);
    (exp_minus_one / (exp_minus_one + 2.0)).copysign(x)
}

#[inline(always)]
pub fn sech<S: Simd>(x: Vector<S>) -> Vector<S> {
    let decay = exp(-x.abs());
    (decay + decay) / decay.mul_add(decay, 1.0)
}

#[inline(always)]
pub fn log<S: Simd>(x: Vector<S>) -> Vector<S> {
    const ODD_RECIPROCALS: [f64; 11] = {
        let (mut terms, mut k) = ([0.0; 11], 0);
        while k < terms.len() {
            terms[k] = 2.0 / (2 * k + 1) as f64;
            k += 1;
        }
        terms
    };
    if (x.simd_ge(f64::MIN_POSITIVE) & x.simd_le(f64::MAX)).any_false() {
        return each(x, f64::ln);
    }
    // x = 2^n m, with m between 1/sqrt(2) and sqrt(2).
    let biased = (x.to_bits() + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> 52;
    let n = Vector::from_bits(biased | SHIFTER.to_bits()) - (SHIFTER + 1023.0);
    let m = Vector::from_bits(x.to_bits() - (biased << 52) + 1f64.to_bits());
    let s = (m - 1.0) / (m + 1.0);
    n.mul_add(LN_2_PARTS[0], s.mul_add(polynomial(ODD_RECIPROCALS, s * s), n * LN_2_PARTS[1]))
}

/// Its error grows with the logarithm of the result, to 1e-13 at the ends of the range.
#[inline(always)]
pub fn power<S: Simd>(base: Vector<S>, exponent: Vector<S>) -> Vector<S> {
    if base.simd_gt(0.0).all_true() {
        return exp(exponent * log(base));
    }
    let (bases, exponents) = (base.to_array(), exponent.to_array());
    Vector::load_array(base.simd, std::array::from_fn(|lane| bases[lane].powf(exponents[lane])))
}

#[inline(always)]
pub fn sin<S: Simd>(x: Vector<S>) -> Vector<S> {
    if x.abs().simd_gt(REDUCIBLE).any_true() { each(x, f64::sin) } else { shifted_sin(x, 0.0) }
}

#[inline(always)]
pub fn cos<S: Simd>(x: Vector<S>) -> Vector<S> {
    if x.abs().simd_gt(REDUCIBLE).any_true() { each(x, f64::cos) } else { shifted_sin(x, 0.5) }
}

/// `sin(x + pi*shift)`
#[inline(always)]
fn shifted_sin<S: Simd>(x: Vector<S>, shift: f64) -> Vector<S> {
    let half_turns = x.mul_add(FRAC_1_PI, shift).round_ties_even();
    let mut rest = x;
    for part in PI_PARTS {
        rest = (half_turns - shift).mul_add(-part, rest);
    }
    let sine = rest * polynomial(const { inverse_factorials::<11>(1, 2, -1.0) }, rest * rest);
    let odd = (half_turns + 1.5 * SHIFTER).to_bits() << 63;
    Vector::from_bits(sine.to_bits() ^ odd)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agree(name: &str, x: f64, ours: f64, expected: f64, allowed: f64) {
        let close = (ours - expected).abs() <= allowed * expected.abs().max(f64::MIN_POSITIVE);
        assert!(close || ours == expected || (ours.is_nan() && expected.is_nan()), "{name}({x}) = {ours}");
    }

    fn compare<S: Simd>(simd: S) {
        let special = [0.0, 1.0, 709.7, 710.0, 745.0, 800.0, 1e-310, 1e300, f64::INFINITY, f64::NAN];
        let spread = (-900..600).map(|k| 1.03f64.powi(k));
        for x in spread.chain(special).flat_map(|x| [x, -x]) {
            let v = Vector::splat(simd, x);
            agree("exp", x, exp(v)[0], x.exp(), 1e-15);
            agree("tanh", x, tanh(v)[0], x.tanh(), 1e-15);
            agree("log", x, log(v)[0], x.ln(), 1e-15);
            agree("sin", x, sin(v)[0], x.sin(), 1e-15);
            agree("cos", x, cos(v)[0], x.cos(), 1e-15);
            agree("power", x, power(v, Vector::splat(simd, 0.7))[0], x.powf(0.7), 2e-13);
            if x.abs() < 700.0 {
                agree("sech", x, sech(v)[0], x.cosh().recip(), 1e-15);
            }
        }
    }

    #[test]
    fn agree_with_the_scalar_functions() {
        vectorized!(simd => compare(simd));
        fearless_simd::dispatch!(fearless_simd::Level::baseline(), simd => compare(simd));
    }
}
