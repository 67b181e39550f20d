//! Interval arithmetic: bounds on an expression over a range of its variables.
//!
//! Bounds are rounded to nearest, as values are. Rounding keeps order, so they enclose what `f64`
//! arithmetic computes, and are attained when each variable occurs once.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{Binary, Integrand, Number, Unary};
use crate::table::Interpolant;

/// Encloses the values that are not NaN. If there are none, both bounds are NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// Where `gamma` is least, for a positive argument.
const GAMMA_TURNS: f64 = 1.461_632_144_968_362_3;

impl Interval {
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    const EMPTY: Self = Self::new(f64::NAN, f64::NAN);

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    pub fn is_empty(self) -> bool {
        self.low.is_nan()
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn abs(self) -> Self {
        let ends = Self::hull([self.low.abs(), self.high.abs()]);
        if self.contains(0.0) { Self::new(0.0, ends.high) } else { ends }
    }

    /// As a condition: whether it may be false, and whether it may be true.
    pub fn outcomes(self) -> (bool, bool) {
        (self.contains(0.0), self.low < 0.0 || self.high > 0.0)
    }

    /// The least interval around the values that are not NaN.
    pub fn hull(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().fold(Self::EMPTY, |all, value| Self::new(all.low.min(value), all.high.max(value)))
    }

    fn truth(may_be_false: bool, may_be_true: bool) -> Self {
        Self::hull(
            [(may_be_false, 0.0), (may_be_true, 1.0)]
                .into_iter()
                .filter_map(|(may, truth)| may.then_some(truth)),
        )
    }

    fn within(self, low: f64, high: f64) -> Self {
        if self.high >= low && self.low <= high {
            Self::new(self.low.max(low), self.high.min(high))
        } else {
            Self::EMPTY
        }
    }

    fn monotone(self, op: Unary) -> Self {
        Self::hull([op.apply(self.low), op.apply(self.high)])
    }

    /// For an operation that is monotone in each operand.
    fn corners(op: Binary, a: Self, b: Self) -> Self {
        let values =
            [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)].map(|(a, b)| op.apply(a, b));
        // Near a corner such as zero times infinity, the other corners give all but zero.
        Self::hull(values.map(|value| if value.is_nan() { 0.0 } else { value }))
    }

    /// Whether it holds `phase` plus a whole number of periods.
    fn passes(self, phase: f64, period: f64) -> bool {
        ((self.low - phase) / period).ceil() <= (self.high - phase) / period
    }

    fn wave(self, op: Unary, crest: f64) -> Self {
        match (self.passes(crest + PI, TAU), self.passes(crest, TAU)) {
            (true, true) => Self::new(-1.0, 1.0),
            (true, false) => Self { low: -1.0, ..self.monotone(op) },
            (false, true) => Self { high: 1.0, ..self.monotone(op) },
            (false, false) => self.monotone(op),
        }
    }

    /// No Bessel function, and no moment of a sine or a cosine, is larger or steeper than 1.
    fn bessel(self, op: Unary) -> Self {
        let (middle, reach) = (op.apply(self.low.midpoint(self.high)), self.width() / 2.0);
        Self::new((middle - reach).max(-1.0), (middle + reach).min(1.0))
    }

    fn divide(a: Self, b: Self) -> Self {
        match (b.low, b.high) {
            (0.0, 0.0) => Self::ALL,
            (0.0, high) => Self::corners(Binary::Divide, a, Self::new(0.0, high)),
            (low, 0.0) => Self::corners(Binary::Divide, a, Self::new(low, -0.0)),
            _ if b.contains(0.0) => Self::ALL,
            _ => Self::corners(Binary::Divide, a, b),
        }
    }

    fn power(base: Self, exponent: Self) -> Self {
        let corners =
            |base: Self| if base.is_empty() { base } else { Self::corners(Binary::Power, base, exponent) };
        let is_fixed = exponent.low == exponent.high;
        match exponent.low.abs() % 2.0 {
            0.0 if is_fixed => corners(base.abs()),
            1.0 if is_fixed && (exponent.low > 0.0 || !base.contains(0.0)) => corners(base),
            // A negative base has a power wherever the exponent is whole.
            _ if base.low < 0.0 && exponent.passes(0.0, 1.0) => Self::ALL,
            _ => corners(base.within(0.0, f64::INFINITY).abs()),
        }
    }

    fn remainder(a: Self, b: Self) -> Self {
        let whole = Self::divide(a, b).monotone(Unary::Floor);
        if whole.low == whole.high {
            Self::binary(Binary::Subtract, a, Self::corners(Binary::Multiply, b, whole))
        } else {
            Self::hull([0.0, b.low, b.high])
        }
    }
}

impl Number for Interval {
    fn constant(value: f64) -> Self {
        Self::new(value, value)
    }

    fn unary(op: Unary, a: Self) -> Self {
        use Unary::*;
        match op {
            _ if a.low == a.high || a.is_empty() => Self::constant(op.apply(a.low)),
            Negate => Self::new(-a.high, -a.low),
            Abs => a.abs(),
            Not => Self::truth(a.outcomes().1, a.outcomes().0),
            Atan | Sinh | Tanh | Asinh | Exp | Cbrt | Sign | Floor | Step | Erf | Erfc => a.monotone(op),
            Cosh | Sech => a.abs().monotone(op),
            Log | Log10 | Sqrt => a.within(0.0, f64::INFINITY).monotone(op),
            Asin | Acos | Atanh => a.within(-1.0, 1.0).monotone(op),
            Acosh => a.within(1.0, f64::INFINITY).monotone(op),
            Sin => a.wave(op, FRAC_PI_2),
            Cos => a.wave(op, 0.0),
            Tan if a.passes(FRAC_PI_2, PI) => Self::ALL,
            Gamma | Polygamma(_) if a.low <= 0.0 => Self::ALL,
            Gamma => Self::hull([a.low, GAMMA_TURNS.max(a.low).min(a.high), a.high].map(|at| op.apply(at))),
            Tan | Polygamma(_) | Beside(_) => a.monotone(op),
            Moment(Integrand::Exp, _) => a.monotone(op),
            Moment(Integrand::Bell, _) => a.abs().monotone(op),
            Bessel(_) | Moment(..) => a.bessel(op),
        }
    }

    fn binary(op: Binary, a: Self, b: Self) -> Self {
        use Binary::*;
        // Infinity less infinity could be anything.
        let bounded = |low: f64, high: f64| Self::new(low.max(f64::NEG_INFINITY), high.min(f64::INFINITY));
        match op {
            _ if a.low == a.high && b.low == b.high => Self::constant(op.apply(a.low, b.low)),
            And => Self::truth(a.outcomes().0 || b.outcomes().0, a.outcomes().1 && b.outcomes().1),
            Or => Self::truth(a.outcomes().0 && b.outcomes().0, a.outcomes().1 || b.outcomes().1),
            _ if a.is_empty() || b.is_empty() => Self::EMPTY,
            Add => bounded(a.low + b.low, a.high + b.high),
            Subtract => bounded(a.low - b.high, a.high - b.low),
            Multiply => Self::corners(Multiply, a, b),
            Divide => Self::divide(a, b),
            Power => Self::power(a, b),
            Mod => Self::remainder(a, b),
            Atan2 if a.contains(0.0) && b.low <= 0.0 => Self::new(-PI, PI),
            Atan2 => Self::corners(Atan2, a, b),
            Min | Max => Self::new(op.apply(a.low, b.low), op.apply(a.high, b.high)),
            Less | LessOrEqual => Self::new(op.apply(a.high, b.low), op.apply(a.low, b.high)),
            Equal => Self::truth(true, a.low <= b.high && b.low <= a.high),
        }
    }

    fn choose(test: Self, a: Self, b: Self) -> Self {
        match test.outcomes() {
            (true, true) => Self::hull([a.low, a.high, b.low, b.high]),
            (false, true) => a,
            (true, false) => b,
            (false, false) => Self::EMPTY,
        }
    }

    fn lookup(table: &Interpolant, order: u8, at: Self) -> Self {
        if at.is_empty() { at } else { Self::hull(table.bounds(order, at.low, at.high)) }
    }
}
