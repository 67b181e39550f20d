//! Roots and peaks of a function of one variable that need not be smooth.

/// An argument and the function's value there.
pub type Point = (f64, f64);

/// Where `f` reaches zero between `below`, where it is negative or undefined, and `above`, where it is
/// not. The result is within rounding of the root, and `f` is not negative there.
///
/// This is regula falsi with the Illinois rule. Every third step bisects, which bounds the work.
pub fn rise(mut below: Point, mut above: Point, mut f: impl FnMut(f64) -> f64) -> f64 {
    let resolution = f64::EPSILON * below.0.abs().max(above.0.abs());
    let mut last_was_above = None;
    for step in 1.. {
        let width = above.0 - below.0;
        if width.abs() <= 2.0 * resolution {
            break;
        }
        let secant = below.1 / (below.1 - above.1);
        let least = resolution / width.abs();
        let fraction = if step % 3 == 0 || secant.is_nan() { 0.5 } else { secant.clamp(least, 1.0 - least) };
        let x = below.0 + fraction * width;
        let value = f(x);
        let is_above = value >= 0.0;
        let (moved, stayed) = if is_above { (&mut above, &mut below) } else { (&mut below, &mut above) };
        *moved = (x, value);
        if last_was_above.replace(is_above) == Some(is_above) {
            stayed.1 *= 0.5;
        }
    }
    above.0
}

/// The highest point of `f` between `from` and `to`, if it has one peak there, by golden section.
pub fn peak(mut from: f64, mut to: f64, mut f: impl FnMut(f64) -> f64) -> Point {
    const GOLDEN: f64 = 0.381_966_011_250_105_1;
    /// These shrink the interval 1e8 times, which gives a smooth peak's height to rounding.
    const STEPS: usize = 38;
    let first = from + GOLDEN * (to - from);
    let mut best = (first, f(first));
    for _ in 0..STEPS {
        // `to` is always the end that is farther from the best point.
        let x = best.0 + GOLDEN * (to - best.0);
        let value = f(x);
        if value > best.1 {
            (from, best) = (best.0, (x, value));
        } else {
            (from, to) = (x, from);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::{peak, rise};

    #[test]
    fn finds_smooth_roots_and_jumps_from_either_side() {
        assert!((rise((0.0, -2.0), (2.0, 2.0), |x| x * x - 2.0) - 2f64.sqrt()).abs() < 1e-15);
        let jump = rise((1.0, -1.0), (0.0, 1e-9), |x| if x <= 0.3 { 1e-9 } else { -1.0 });
        assert!((0.3 - 1e-15..=0.3).contains(&jump));
    }

    #[test]
    fn finds_a_peak() {
        let (at, height) = peak(0.0, 5.0, |x| x * (-x).exp());
        assert!((at - 1.0).abs() < 1e-6 && (height - (-1f64).exp()).abs() < 1e-15);
    }
}
