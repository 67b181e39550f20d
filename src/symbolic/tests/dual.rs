//! Dual numbers, written from the textbook rules and sharing nothing with the graph.

use std::f64::consts::PI;

/// A value, and its derivative with respect to `x`.
#[derive(Clone, Copy, Debug)]
pub struct Dual {
    pub value: f64,
    pub slope: f64,
}

/// Whether rounding could decide on which side of a jump or a kink a value falls.
pub fn is_tie(a: f64, b: f64) -> bool {
    (a - b).abs() < 1e-6
}

pub fn unary(name: &str, Dual { value: a, slope }: Dual) -> Dual {
    let bell = 2.0 / PI.sqrt() * (-a * a).exp();
    let (value, factor) = match name {
        "abs" | "sign" | "step" if is_tie(a, 0.0) => (f64::NAN, f64::NAN),
        "floor" if is_tie(a, a.round()) => (f64::NAN, f64::NAN),
        "sin" => (a.sin(), a.cos()),
        "cos" => (a.cos(), -a.sin()),
        "tan" => (a.tan(), a.cos().powi(-2)),
        "asin" => (a.asin(), 1.0 / a.asin().cos()),
        "acos" => (a.acos(), -1.0 / a.acos().sin()),
        "atan" => (a.atan(), a.atan().cos().powi(2)),
        "sinh" => (a.sinh(), a.cosh()),
        "cosh" => (a.cosh(), a.sinh()),
        "tanh" => (a.tanh(), a.cosh().powi(-2)),
        "sech" => (1.0 / a.cosh(), -a.sinh() / a.cosh().powi(2)),
        "asinh" => (a.asinh(), 1.0 / a.asinh().cosh()),
        "acosh" => (a.acosh(), 1.0 / a.acosh().sinh()),
        "atanh" => (a.atanh(), a.atanh().cosh().powi(2)),
        "exp" => (a.exp(), a.exp()),
        "log" | "ln" => (a.ln(), 1.0 / a),
        "log10" => (a.log10(), 1f64.exp().log10() / a),
        "sqrt" => (a.sqrt(), 0.5 * a.powf(-0.5)),
        "cbrt" => (a.cbrt(), a.cbrt() / (3.0 * a)),
        "abs" => (a.abs(), a.signum()),
        "sign" => (a.signum(), 0.0),
        "floor" => (a.floor(), 0.0),
        "step" => (0.5 + 0.5 * a.signum(), 0.0),
        "erf" => (libm::erf(a), bell),
        "erfc" => (libm::erfc(a), -bell),
        "gamma" => (libm::tgamma(a), libm::tgamma(a) * digamma(a)),
        "besselj0" => (libm::j0(a), -libm::j1(a)),
        "besselj1" => (libm::j1(a), libm::j0(a) - libm::j1(a) / a),
        _ => panic!("no rule for {name}"),
    };
    Dual { value, slope: factor * slope }
}

/// By reflection, and a difference of `lgamma` far from its poles.
fn digamma(a: f64) -> f64 {
    if a < 0.0 {
        return digamma(1.0 - a) - PI / (PI * a).tan();
    }
    let difference = |h: f64| (libm::lgamma(a + 10.0 + h) - libm::lgamma(a + 10.0 - h)) / (2.0 * h);
    (4.0 * difference(0.01) - difference(0.02)) / 3.0 - (0..10).map(|k| 1.0 / (a + f64::from(k))).sum::<f64>()
}

pub fn binary(name: &str, first: Dual, second: Dual) -> Dual {
    let (a, b) = (first.value, second.value);
    let (value, by_a, by_b) = match name {
        "min" | "max" if is_tie(a, b) => (f64::NAN, 0.0, 0.0),
        "atan2" if is_tie(a, 0.0) => (f64::NAN, 0.0, 0.0),
        "mod" if is_tie(a / b, (a / b).round()) => (f64::NAN, 0.0, 0.0),
        "+" => (a + b, 1.0, 1.0),
        "-" => (a - b, 1.0, -1.0),
        "*" => (a * b, b, a),
        "/" => (a / b, 1.0 / b, -a / (b * b)),
        "^" => (a.powf(b), b * a.powf(b) / a, if second.slope == 0.0 { 0.0 } else { a.powf(b) * a.ln() }),
        "atan2" => (a.atan2(b), b / a.hypot(b).powi(2), -a / a.hypot(b).powi(2)),
        "min" => return if a < b { first } else { second },
        "max" => return if a > b { first } else { second },
        "mod" => ((a % b + b) % b, 1.0, -(a / b).floor()),
        _ => panic!("no rule for {name}"),
    };
    Dual { value, slope: by_a * first.slope + by_b * second.slope }
}
