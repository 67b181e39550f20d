//! The one table of operations and built-in functions: their names and their values.
//!
//! Truth is 1 or 0. A NaN passes through every operation, so that no undefined value is lost.
//! The functions are `libm`'s, whose digits are the same on every system.

use super::{Integrand, Side};
use crate::numerics::special::polygamma;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Not,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sech,
    Asinh,
    Acosh,
    Atanh,
    Exp,
    Log,
    Log10,
    Sqrt,
    Cbrt,
    Abs,
    Sign,
    Floor,
    Step,
    Erf,
    Erfc,
    Gamma,
    /// Of this order; 0 is the digamma function.
    Polygamma(u8),
    /// Of the first kind and this order.
    Bessel(u8),
    /// `∫ s^m f(s z) ds` over [0, 1], with this `m`. It stands for a quotient such as `sin(z)/z`.
    Moment(Integrand, u8),
    /// A side of a place, `a-` or `a+`: a number some roundings from it.
    Beside(Side),
}

impl Unary {
    pub const NAMED: [(&'static str, Self); 28] = [
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("tan", Self::Tan),
        ("asin", Self::Asin),
        ("acos", Self::Acos),
        ("atan", Self::Atan),
        ("sinh", Self::Sinh),
        ("cosh", Self::Cosh),
        ("tanh", Self::Tanh),
        ("sech", Self::Sech),
        ("asinh", Self::Asinh),
        ("acosh", Self::Acosh),
        ("atanh", Self::Atanh),
        ("exp", Self::Exp),
        ("log", Self::Log),
        ("ln", Self::Log),
        ("log10", Self::Log10),
        ("sqrt", Self::Sqrt),
        ("cbrt", Self::Cbrt),
        ("abs", Self::Abs),
        ("sign", Self::Sign),
        ("floor", Self::Floor),
        ("step", Self::Step),
        ("erf", Self::Erf),
        ("erfc", Self::Erfc),
        ("gamma", Self::Gamma),
        ("besselj0", Self::Bessel(0)),
        ("besselj1", Self::Bessel(1)),
    ];

    pub fn apply(self, a: f64) -> f64 {
        match self {
            _ if a.is_nan() => a,
            Self::Negate => -a,
            Self::Not => f64::from(a == 0.0),
            Self::Sin => libm::sin(a),
            Self::Cos => libm::cos(a),
            Self::Tan => libm::tan(a),
            Self::Asin => libm::asin(a),
            Self::Acos => libm::acos(a),
            Self::Atan => libm::atan(a),
            Self::Sinh => libm::sinh(a),
            Self::Cosh => libm::cosh(a),
            Self::Tanh => libm::tanh(a),
            Self::Sech => libm::cosh(a).recip(),
            Self::Asinh => libm::asinh(a),
            Self::Acosh => libm::acosh(a),
            Self::Atanh => libm::atanh(a),
            Self::Exp => libm::exp(a),
            Self::Log => libm::log(a),
            Self::Log10 => libm::log10(a),
            Self::Sqrt => a.sqrt(),
            Self::Cbrt => libm::cbrt(a),
            Self::Abs => a.abs(),
            Self::Sign => f64::from(a > 0.0) - f64::from(a < 0.0),
            Self::Floor => a.floor(),
            Self::Step => f64::from(a >= 0.0),
            Self::Erf => libm::erf(a),
            Self::Erfc => libm::erfc(a),
            Self::Gamma => libm::tgamma(a),
            Self::Polygamma(order) => polygamma(order, a),
            Self::Bessel(order) => libm::jn(order.into(), a),
            Self::Moment(of, power) => of.moment(power, a),
            Self::Beside(side) => a + side.outward() * (64.0 * f64::EPSILON * a.abs()).max(1e-300),
        }
    }

    /// Whether the function has a jump or a kink.
    pub fn switches(self) -> bool {
        matches!(self, Self::Abs | Self::Sign | Self::Floor | Self::Step)
    }
}

/// `a > b` is stored as `b < a`, and `a != b` as `not a == b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
    /// Takes the sign of the divisor.
    Mod,
    Less,
    LessOrEqual,
    Equal,
    And,
    Or,
}

impl Binary {
    pub const NAMED: [(&'static str, Self); 4] =
        [("atan2", Self::Atan2), ("min", Self::Min), ("max", Self::Max), ("mod", Self::Mod)];

    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            // One side can settle these, whatever the other is: `x > 0 and log(x) < 1`.
            Self::And if a == 0.0 || b == 0.0 => 0.0,
            Self::Or if a.abs() > 0.0 || b.abs() > 0.0 => 1.0,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::And => 1.0,
            Self::Or => 0.0,
            Self::Power if b == 2.0 => a * a,
            Self::Power if b == 3.0 || b == 4.0 => a.powi(b as i32),
            Self::Power => libm::pow(a, b),
            Self::Atan2 => libm::atan2(a, b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Mod => a - b * (a / b).floor(),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
        }
    }

    /// Whether the operation has a jump or a kink.
    pub fn switches(self) -> bool {
        matches!(self, Self::Min | Self::Max | Self::Mod | Self::Less | Self::LessOrEqual | Self::Equal)
    }
}
