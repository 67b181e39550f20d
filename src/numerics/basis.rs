//! The hierarchical basis on [-1, 1]: mode 0 is the left hat, mode 1 the right hat, and mode `k` above
//! them the bubble `P_k - P_(k-2)`, which vanishes at both ends. A higher degree only adds coefficients.

/// The highest degree of an element in any method.
pub const MAX_DEGREE: usize = 16;

/// `1/k`, since a division would be the slowest link in Legendre's recurrence.
pub const RECIPROCALS: [f64; MAX_DEGREE + 2] = {
    let (mut values, mut k) = ([0.0; MAX_DEGREE + 2], 1);
    while k < values.len() {
        values[k] = 1.0 / k as f64;
        k += 1;
    }
    values
};

/// Fills `values` with `P_0(s)`, `P_1(s)` and so on.
pub fn legendre(s: f64, values: &mut [f64]) {
    let (mut below, mut value) = (0.0, 1.0);
    for (slot, share) in values.iter_mut().zip(&RECIPROCALS[1..]) {
        *slot = value;
        // In this form it is exact at both ends.
        (below, value) = (value, s * value + (1.0 - share) * (s * value - below));
    }
}

/// Fills `values`, of length 2 or more, with each mode's derivative of this order at `s`.
pub fn modes(order: usize, s: f64, values: &mut [f64]) {
    legendre(s, values);
    for _ in 0..order {
        // P'_(k+1) = P'_(k-1) + (2k + 1) P_k
        let (mut below, mut slope) = (0.0, 0.0);
        for (k, slot) in values.iter_mut().enumerate() {
            (below, slope) = (slope, below + (2 * k + 1) as f64 * std::mem::replace(slot, slope));
        }
    }
    for k in (2..values.len()).rev() {
        values[k] -= values[k - 2];
    }
    (values[0], values[1]) = (0.5 * (values[0] - values[1]), 0.5 * (values[0] + values[1]));
}

/// The derivative of this order at `s` of the polynomial with these coefficients.
pub fn evaluate(coefficients: &[f64], order: usize, s: f64) -> f64 {
    let mut values = [0.0; MAX_DEGREE + 1];
    modes(order, s, &mut values[..coefficients.len()]);
    // Measuring from the nearer end keeps a constant, and each end's value, exact.
    let (near, far) = if s < 0.0 { (0, 1) } else { (1, 0) };
    let bubbles: f64 = coefficients[2..].iter().zip(&values[2..]).map(|(c, value)| c * value).sum();
    let change = (coefficients[far] - coefficients[near]) * values[far] + bubbles;
    if order == 0 { coefficients[near] + change } else { change }
}

/// The same at many places, by Clenshaw's recurrence on its Legendre series.
pub fn evaluate_all<const N: usize>(coefficients: &[f64], order: usize, places: &[f64; N]) -> [f64; N] {
    let series = &mut [0.0; MAX_DEGREE + 1][..coefficients.len()];
    series.copy_from_slice(coefficients);
    (series[0], series[1]) = (0.5 * (series[0] + series[1]), 0.5 * (series[1] - series[0]));
    series.iter_mut().zip(&coefficients[2..]).for_each(|(term, bubble)| *term -= bubble);
    for _ in 0..order {
        // The sums of the higher terms, even and odd.
        let mut sums = [0.0; 2];
        for (k, term) in series.iter_mut().enumerate().rev() {
            sums[k % 2] += std::mem::replace(term, (2 * k + 1) as f64 * sums[1 - k % 2]);
        }
    }
    let (mut sums, mut before, mut share) = ([0.0; N], [0.0; N], 0.0);
    for (&term, &reciprocal) in series.iter().zip(&RECIPROCALS[1..]).rev() {
        let (rise, fall) = (2.0 - reciprocal, 1.0 - std::mem::replace(&mut share, reciprocal));
        for k in 0..N {
            (sums[k], before[k]) = (term + rise * places[k] * sums[k] - fall * before[k], sums[k]);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::{evaluate, evaluate_all};

    #[test]
    fn derivatives_of_a_cubic() {
        // s^3 = s + (2/5) (P_3 - P_1)
        let cubic = [-1.0, 1.0, 0.0, 0.4];
        let s = 0.3;
        for (order, exact) in [s * s * s, 3.0 * s * s, 6.0 * s, 6.0, 0.0].into_iter().enumerate() {
            assert!((evaluate(&cubic, order, s) - exact).abs() < 1e-14, "order {order}");
            assert!((evaluate_all(&cubic, order, &[s])[0] - exact).abs() < 1e-14, "order {order}");
        }
    }
}
