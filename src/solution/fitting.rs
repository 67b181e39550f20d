//! A function of space as a polynomial on one element.

use crate::numerics::basis::{MAX_DEGREE, legendre};
use crate::numerics::quadrature::Rule;

pub struct Fitter {
    rule: Rule,
    resolution: f64,
}

impl Fitter {
    /// For a domain with these ends.
    pub fn new(degree: usize, [left, right]: [f64; 2]) -> Self {
        let rounding = 32.0 * f64::EPSILON * left.abs().max(right.abs());
        Self { rule: Rule::gauss(degree + 1), resolution: rounding.max(1e-11 * (right - left)) }
    }

    /// A jump that is nearer to a node than this counts as being at it.
    pub fn resolution(&self) -> f64 {
        self.resolution
    }

    /// The coefficients that keep its lower moments and its values at the ends, or just inside those if it jumps there.
    /// So a polynomial stays as it is, and what the fit misses shows in the [`Fitter::error`].
    pub fn modes(&self, [a, b]: [f64; 2], mut f: impl FnMut(f64) -> f64) -> Vec<f64> {
        let values: Vec<f64> = self.rule.on(a, b).map(|(x, _)| f(x)).collect();
        let (count, inset) = (values.len(), (2.0 * self.resolution).min(1e-3 * (b - a)));
        let [left, right] =
            [(a, inset, values[0]), (b, -inset, values[count - 1])].map(|(end, inwards, nearest)| {
                let (own, inside) = (f(end), f(end + inwards));
                if (own - inside).abs() <= 0.1 * (nearest - inside).abs() + 1e-12 * inside.abs() {
                    own
                } else {
                    inside
                }
            });
        let (mut series, mut p) = ([0.0; MAX_DEGREE + 1], [0.0; MAX_DEGREE + 1]);
        for ((&s, weight), value) in self.rule.points.iter().zip(&self.rule.weights).zip(values) {
            legendre(s, &mut p[..count]);
            (0..count).for_each(|k| series[k] += (k as f64 + 0.5) * weight * (value - left) * p[k]);
        }
        let mut modes = vec![left, right];
        for k in 2..count {
            modes.push(if k < 4 { 0.5 * (right - left) } else { modes[k - 2] } - series[k - 2]);
        }
        modes
    }

    pub fn error(modes: &[f64]) -> f64 {
        modes[2..].iter().rev().zip([1.0, 0.25]).map(|(mode, share)| share * mode.abs()).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::Fitter;
    use crate::numerics::basis::evaluate;

    #[test]
    fn a_polynomial_beside_a_jump_is_kept() {
        let modes =
            Fitter::new(6, [0.0, 4.0]).modes([1.0, 3.0], |x| if x < 3.0 { x.powi(4) - x } else { 0.0 });
        assert!((evaluate(&modes, 0, 0.5) - (2.5_f64.powi(4) - 2.5)).abs() < 1e-7);
        assert!(Fitter::error(&modes) < 1e-7);
    }
}
