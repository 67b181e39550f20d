//! The functions `∫ s^m f(s z) ds` over [0, 1]. With `m = 0` they are `(exp(z) - 1)/z`, `sin(z)/z` and their kin,
//! free of the 0/0; and their derivatives are others of the same family.

use std::f64::consts::FRAC_2_SQRT_PI;

use nalgebra::Complex;

use super::{Expr, Graph, Holds, Node, Unary};

/// The function `f`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Integrand {
    Exp,
    Cos,
    Sin,
    /// `exp(-z^2)`, with even powers only.
    Bell,
}

impl Integrand {
    pub fn moment(self, power: u8, z: f64) -> f64 {
        let turned = || of_exponential(power, Complex::new(0.0, z), Complex::new(libm::cos(z), libm::sin(z)));
        match self {
            Self::Exp | Self::Cos | Self::Bell if z == 0.0 => 1.0 / (f64::from(power) + 1.0),
            Self::Exp if power == 0 => libm::expm1(z) / z,
            Self::Exp => of_exponential(power, z.into(), libm::exp(z).into()).re,
            Self::Cos if power == 0 => libm::sin(z) / z,
            Self::Cos => turned().re,
            Self::Sin => turned().im,
            Self::Bell => of_bell(power, z),
        }
    }
}

/// Kummer's series where its terms fall from the first, and else integration by parts, which is stable there.
fn of_exponential(power: u8, z: Complex<f64>, exponential: Complex<f64>) -> Complex<f64> {
    let first = f64::from(power) + 1.0;
    if z.l1_norm() > first {
        let inverse = if z.im == 0.0 { z.re.recip().into() } else { Complex::new(0.0, -z.im.recip()) };
        return (1..=power)
            .fold((exponential - 1.0) * inverse, |lower, m| (exponential - lower * f64::from(m)) * inverse);
    }
    let (mut sum, mut term, mut k) = (Complex::from(0.0), Complex::from(first.recip()), first);
    while term.l1_norm() * first > 0.1 * f64::EPSILON {
        (sum, k) = (sum + term, k + 1.0);
        term *= -z / k;
    }
    exponential * sum
}

/// The moment of the exponential over `exp(z)`, for a `z` so large that `exp(-z)` is nothing.
pub(super) fn far_ratio(power: u8, z: f64) -> f64 {
    (1..=power).fold(z.recip(), |lower, m| (1.0 - lower * f64::from(m)) / z)
}

fn of_bell(power: u8, z: f64) -> f64 {
    let (first, square) = (f64::from(power) + 1.0, z * z);
    let bell = libm::exp(-square);
    if square > first {
        let by_parts = |lower: f64, m: u8| (f64::from(m - 1) * lower - bell) / (2.0 * square);
        return (2..=power).step_by(2).fold(libm::erf(z) / (FRAC_2_SQRT_PI * z), by_parts);
    }
    let (mut sum, mut term, mut k) = (0.0, first.recip(), first);
    while term > 0.1 * f64::EPSILON * sum {
        (sum, k) = (sum + term, k + 2.0);
        term *= 2.0 * square / k;
    }
    bell * sum
}

impl Graph {
    pub(super) fn moment(&mut self, of: Integrand, power: u8, z: Expr) -> Expr {
        self.unary(Unary::Moment(of, power), z)
    }

    pub(super) fn moment_derivative(&mut self, of: Integrand, power: u8, z: Expr) -> Expr {
        let (next, step, factor) = match of {
            Integrand::Exp => (of, 1, Expr::ONE),
            Integrand::Cos => (Integrand::Sin, 1, self.number(-1.0)),
            Integrand::Sin => (Integrand::Cos, 1, Expr::ONE),
            Integrand::Bell => (of, 2, self.scale(-2.0, z)),
        };
        let next = self.moment(next, power.saturating_add(step), z);
        self.mul(factor, next)
    }

    /// With each moment written as the quotient that a person would write.
    pub(super) fn without_moments(&mut self, expr: Expr) -> Expr {
        self.rewrite(expr, Holds::VARIABLE, |graph, node| match node {
            Node::Unary(Unary::Moment(of, power), z) => Some(graph.closed_form(of, power, z)),
            _ => None,
        })
    }

    fn closed_form(&mut self, of: Integrand, power: u8, z: Expr) -> Expr {
        let (edge, factor, divisor) = match of {
            Integrand::Exp => (self.unary(Unary::Exp, z), -1.0, z),
            Integrand::Cos => (self.unary(Unary::Sin, z), -1.0, z),
            Integrand::Sin => (self.unary(Unary::Cos, z), -1.0, self.neg(z)),
            Integrand::Bell if power == 0 => (self.unary(Unary::Erf, z), 0.0, self.scale(FRAC_2_SQRT_PI, z)),
            Integrand::Bell => {
                let square = self.powf(z, 2.0);
                let exponent = self.neg(square);
                (self.unary(Unary::Exp, exponent), 1.0 / f64::from(power) - 1.0, self.scale(2.0, exponent))
            }
        };
        let lower = match (of, power) {
            (Integrand::Exp | Integrand::Sin, 0) => self.number(-1.0),
            (_, 0) => Expr::ZERO,
            _ => {
                let (before, step) = match of {
                    Integrand::Exp => (of, 1),
                    Integrand::Cos => (Integrand::Sin, 1),
                    Integrand::Sin => (Integrand::Cos, 1),
                    Integrand::Bell => (of, 2),
                };
                let lower = self.closed_form(before, power.saturating_sub(step), z);
                self.scale(factor * f64::from(power), lower)
            }
        };
        let above = self.add(edge, lower);
        self.div(above, divisor)
    }
}
