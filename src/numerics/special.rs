//! Functions that `libm` lacks.

/// The derivative of order `order + 1` of `log(gamma(x))` (Abramowitz and Stegun 6.3.18, 6.4.6, 6.4.11).
pub fn polygamma(order: u8, mut x: f64) -> f64 {
    const BERNOULLI: [f64; 6] =
        [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0, -691.0 / 2730.0];
    const SERIES_HOLDS_FROM: f64 = 20.0;
    /// `gamma` is zero in `f64` well before this.
    const LOWEST: f64 = -1000.0;
    if x < LOWEST {
        return f64::NAN;
    }
    let n = i32::from(order);
    let factorial = |k: i32| (1..=k).map(f64::from).product::<f64>();
    let mut sum = 0.0;
    while x < SERIES_HOLDS_FROM + f64::from(n) {
        sum += factorial(n) / x.powi(n + 1);
        x += 1.0;
    }
    sum += if n == 0 { -x.ln() } else { factorial(n - 1) / x.powi(n) };
    sum += 0.5 * factorial(n) / x.powi(n + 1);
    for (k, bernoulli) in (2..).step_by(2).zip(BERNOULLI) {
        sum += bernoulli * factorial(k + n - 1) / factorial(k) / x.powi(k + n);
    }
    if n % 2 == 0 { -sum } else { sum }
}

/// A power of a positive number, short of its last digits, in a third of the time. It is for heuristics.
pub fn rough_power(base: f64, exponent: f64) -> f64 {
    libm::exp(exponent * libm::log(base))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::polygamma;

    #[test]
    fn matches_known_values() {
        let (euler, apery) = (0.577_215_664_901_532_9, 1.202_056_903_159_594);
        assert!((polygamma(0, 1.0) + euler).abs() < 1e-14);
        assert!((polygamma(0, -0.5) - (2.0 - euler - 4f64.ln())).abs() < 1e-14);
        assert!((polygamma(1, 0.5) - PI * PI / 2.0).abs() < 1e-14);
        assert!((polygamma(2, 1.0) + 2.0 * apery).abs() < 1e-14);
    }
}
