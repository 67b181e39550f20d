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

const GOLDEN: f64 = 0.381_966_011_250_105_1;

/// The highest point of `f` between `from` and `to`, if it has one peak there.
pub fn peak(from: f64, to: f64, mut f: impl FnMut(f64) -> f64) -> Point {
    let first = from + GOLDEN * (to - from);
    peak_from((first, f(first)), [from.min(to), from.max(to)], f)
}

/// The same from a known point, by parabolas and golden sections (Brent 1973, chapter 5).
pub fn peak_from(start: Point, [mut left, mut right]: [f64; 2], mut f: impl FnMut(f64) -> f64) -> Point {
    /// This fraction of the interval gives a smooth peak's height to rounding.
    const FINEST: f64 = 5e-9;
    /// An end that is the highest point so far most often stays so.
    const FROM_AN_END: f64 = 0.01;
    const MOST_STEPS: usize = 100;
    let finest = (FINEST * (right - left)).max(f64::EPSILON * left.abs().max(right.abs()));
    let ([mut best, mut second, mut third], [mut last, mut before]) = ([start; 3], [0.0_f64; 2]);
    for _ in 0..MOST_STEPS {
        let room = if right - best.0 > best.0 - left { right - best.0 } else { left - best.0 };
        if room.abs() <= 2.0 * finest {
            break;
        }
        let [(a, p), (b, q)] = [second, third].map(|point| (point.0 - best.0, point.1 - best.1));
        let to_vertex = 0.5 * (a * a * q - b * b * p) / (a * q - b * p);
        let is_inside = |x: f64| left + finest < x && x < right - finest;
        (last, before) = if best.0 == left || best.0 == right {
            (FROM_AN_END * room, room)
        } else if to_vertex.abs() < finest.min(0.5 * before.abs()) {
            (finest.copysign(room), last)
        } else if to_vertex.abs() < 0.5 * before.abs() && is_inside(best.0 + to_vertex) {
            (to_vertex, last)
        } else {
            (GOLDEN * room, room)
        };
        let x = best.0 + last.abs().max(finest).copysign(last);
        let point = (x, f(x));
        if point.1 > best.1 {
            *if last > 0.0 { &mut left } else { &mut right } = best.0;
            [best, second, third] = [point, best, second];
            continue;
        }
        *if last > 0.0 { &mut right } else { &mut left } = x;
        if point.1 >= second.1 || second.0 == best.0 {
            [second, third] = [point, second];
        } else if point.1 >= third.1 || third.0 == best.0 || third.0 == second.0 {
            third = point;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::{peak, peak_from, rise};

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
        assert!((peak(1.0, 0.0, |x| -(x - 0.7).abs()).0 - 0.7).abs() < 2e-8);
    }

    #[test]
    fn a_smooth_peak_at_an_end_or_near_it_takes_few_values() {
        for (top, most) in [(-1.0, 5), (0.003, 10), (0.4, 10)] {
            let (mut count, f) = (0, |x: f64| (x - top).cos());
            let counted = |x| {
                count += 1;
                f(x)
            };
            let (_, height) = peak_from((0.0, f(0.0)), [0.0, 1.0], counted);
            assert!((height - f(f64::max(top, 0.0))).abs() < 1e-15 && count <= most, "{count} for {top}");
        }
    }
}
