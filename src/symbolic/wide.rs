//! Numbers with a wider exponent than `f64`, for steep profiles that overflow on the way to a finite value.

use std::f64::consts::{LN_2, LN_10, LOG2_E, PI};

use super::moment::far_ratio;
use super::{Binary, Integrand, Number, Unary};
use crate::numerics::elementary::LN_2_PARTS;
use crate::table::Interpolant;

/// `fraction * 2^exponent`. The exponent is zero for as long as plain arithmetic serves.
#[derive(Clone, Copy, Debug)]
pub struct Wide {
    /// From 1 to `UNIT` in size if the exponent is positive, and from `1/UNIT` to 1 if it is negative.
    fraction: f64,
    /// A multiple of `DIGITS`, so that scaling is one product.
    exponent: f64,
}

/// Two fractions within this many binary digits of 1 can be multiplied safely.
const DIGITS: f64 = 500.0;
/// `2^DIGITS`
const UNIT: f64 = f64::from_bits((1023 + DIGITS as u64) << 52);
/// Below this, `exp` stays within those digits.
const PLAIN_EXPONENT: f64 = 340.0;

impl Wide {
    fn new(mut fraction: f64, mut exponent: f64) -> Self {
        if fraction == 0.0 || !fraction.is_finite() {
            return Self { fraction, exponent: 0.0 };
        }
        while fraction.abs() >= if exponent < 0.0 { 1.0 } else { UNIT } {
            (fraction, exponent) = (fraction / UNIT, exponent + DIGITS);
        }
        while fraction.abs() < if exponent > 0.0 { 1.0 } else { 1.0 / UNIT } {
            (fraction, exponent) = (fraction * UNIT, exponent - DIGITS);
        }
        Self { fraction, exponent }
    }

    /// The nearest `f64`.
    pub fn narrow(self) -> f64 {
        if self.exponent == 0.0 { self.fraction } else { libm::scalbn(self.fraction, self.exponent as i32) }
    }

    /// The multiple of `DIGITS` in a number of binary digits.
    fn whole_units(digits: f64) -> f64 {
        libm::trunc(digits / DIGITS) * DIGITS
    }

    fn exp(a: f64) -> Self {
        if a.abs() < PLAIN_EXPONENT || !a.is_finite() {
            return Self::constant(libm::exp(a));
        }
        let exponent = Self::whole_units(a * LOG2_E);
        let rest = a - exponent * LN_2_PARTS[0] - exponent * LN_2_PARTS[1];
        Self::new(libm::exp(rest.clamp(-DIGITS, DIGITS)), exponent)
    }

    fn ln(self) -> f64 {
        self.fraction.ln() + self.exponent * LN_2
    }

    fn times(self, factor: f64) -> Self {
        Self::new(self.fraction * factor, self.exponent)
    }

    fn plus(self, other: Self) -> Self {
        let (large, small) = match (self.fraction, other.fraction) {
            (0.0, _) => return other,
            (_, 0.0) => return self,
            _ if self.exponent >= other.exponent => (self, other),
            _ => (other, self),
        };
        let scale = match large.exponent - small.exponent {
            0.0 => 1.0,
            DIGITS => 1.0 / UNIT,
            // Too small to count, unless it is not finite.
            _ => f64::from(!small.fraction.is_finite()),
        };
        Self::new(large.fraction + small.fraction * scale, large.exponent)
    }

    fn power(self, exponent: f64) -> Self {
        let plain = Binary::Power.apply(self.narrow(), exponent);
        if (self.exponent == 0.0 && plain.is_normal()) || self.fraction == 0.0 || !self.fraction.is_finite() {
            return Self::constant(plain);
        }
        let (fraction, more) = libm::frexp(self.fraction);
        let digits = (self.exponent + f64::from(more)) * exponent;
        let sign = fraction.signum().powf(exponent);
        let rest = Self::exp(exponent * fraction.abs().ln() + digits.fract() * LN_2);
        let units = Self::whole_units(digits);
        let left_over = (digits.trunc() - units).clamp(-DIGITS, DIGITS);
        Self::new(sign * libm::scalbn(rest.fraction, left_over as i32), rest.exponent + units)
    }

    /// `erfc` beyond the range of `f64`, by its asymptotic series.
    fn far_erfc(a: f64) -> Self {
        let series = (1..8).rev().fold(1.0, |rest, k| 1.0 - rest * f64::from(2 * k - 1) / (2.0 * a * a));
        Self::exp(-a * a).times(series / (a * PI.sqrt()))
    }
}

impl Number for Wide {
    fn constant(value: f64) -> Self {
        Self::new(value, 0.0)
    }

    fn unary(op: Unary, a: Self) -> Self {
        let plain = a.narrow();
        let far = plain.abs() > PLAIN_EXPONENT;
        match op {
            Unary::Negate => a.times(-1.0),
            Unary::Abs => a.times(a.fraction.signum()),
            Unary::Exp => Self::exp(plain),
            Unary::Cosh if far => Self::exp(plain.abs()).times(0.5),
            Unary::Sinh if far => Self::exp(plain.abs()).times(0.5 * plain.signum()),
            Unary::Sech if far => Self::exp(-plain.abs()).times(2.0),
            Unary::Moment(Integrand::Exp, power) if far && plain > 0.0 => {
                Self::exp(plain).times(far_ratio(power, plain))
            }
            Unary::Erfc if (25.0..1e100).contains(&plain) => Self::far_erfc(plain),
            Unary::Gamma if plain > 170.0 => Self::exp(libm::lgamma(plain)),
            _ if a.exponent == 0.0 => Self::constant(op.apply(plain)),
            Unary::Log => Self::constant(a.ln()),
            Unary::Log10 => Self::constant(a.ln() / LN_10),
            Unary::Sqrt => a.power(0.5),
            Unary::Cbrt => Self::unary(Unary::Abs, a).power(1.0 / 3.0).times(a.fraction.signum()),
            Unary::Sign | Unary::Step | Unary::Not => Self::constant(op.apply(a.fraction)),
            Unary::Sin | Unary::Tan | Unary::Sinh | Unary::Tanh | Unary::Atan if a.exponent < 0.0 => a,
            _ => Self::constant(op.apply(plain)),
        }
    }

    fn binary(op: Binary, a: Self, b: Self) -> Self {
        match op {
            Binary::Add => a.plus(b),
            Binary::Subtract => a.plus(b.times(-1.0)),
            Binary::Multiply => Self::new(a.fraction * b.fraction, a.exponent + b.exponent),
            Binary::Divide => Self::new(a.fraction / b.fraction, a.exponent - b.exponent),
            Binary::Power => a.power(b.narrow()),
            _ if a.exponent == 0.0 && b.exponent == 0.0 => Self::constant(op.apply(a.fraction, b.fraction)),
            Binary::Min | Binary::Max => {
                let less = Self::binary(Binary::Less, a, b);
                if op == Binary::Min { Self::choose(less, a, b) } else { Self::choose(less, b, a) }
            }
            Binary::Less | Binary::LessOrEqual | Binary::Equal => {
                Self::constant(op.apply(a.plus(b.times(-1.0)).fraction, 0.0))
            }
            Binary::Atan2 | Binary::Mod | Binary::And | Binary::Or => {
                Self::constant(op.apply(a.narrow(), b.narrow()))
            }
        }
    }

    fn choose(test: Self, a: Self, b: Self) -> Self {
        match test.fraction {
            0.0 => b,
            _ if test.fraction.is_nan() => test,
            _ => a,
        }
    }

    fn lookup(table: &Interpolant, order: u8, at: Self) -> Self {
        Self::constant(table.derivative(order, at.narrow()))
    }
}
