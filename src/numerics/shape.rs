//! Interpolation by parabolas that keeps the data's shape: it is monotone where they are, and convex where they are.
//!
//! L. L. Schumaker, "On shape preserving quadratic spline interpolation", *SIAM J. Numer. Anal.* 20 (1983). The
//! slopes at the nodes are harmonic means, which is what keeps every piece monotone.

/// The value at `x`, which lies in this element of the mesh, of the spline through `value(node)`.
pub fn parabolic(mesh: &[f64], value: impl Fn(usize) -> f64, element: usize, x: f64) -> f64 {
    let chord = |element: usize| (value(element + 1) - value(element)) / (mesh[element + 1] - mesh[element]);
    let own = chord(element);
    let mean = |other: f64| if own * other > 0.0 { 2.0 / (own.recip() + other.recip()) } else { 0.0 };
    let left = element.checked_sub(1).map(|before| mean(chord(before)));
    let right = (element + 2 < mesh.len()).then(|| mean(chord(element + 1)));
    // An end element is one parabola.
    let mirrored = |inner: Option<f64>| 2.0 * own - inner.unwrap_or(own);
    let (left, right) = (left.unwrap_or(mirrored(right)), right.unwrap_or(mirrored(left)));
    // The slope is linear on each side of a knot. Where the data bend one way, it is the chord's at the knot.
    let knot = if (left - own) * (right - own) < 0.0 { (right - own) / (right - left) } else { 0.5 };
    let at_knot = 2.0 * own - knot * left - (1.0 - knot) * right;
    let width = mesh[element + 1] - mesh[element];
    let s = (x - mesh[element]) / width;
    let rise = |s: f64, outer: f64, part: f64| width * s * (outer + 0.5 * (at_knot - outer) * s / part);
    if s < knot || knot == 1.0 {
        value(element) + rise(s, left, knot)
    } else {
        value(element + 1) - rise(1.0 - s, right, 1.0 - knot)
    }
}

#[cfg(test)]
mod tests {
    use super::parabolic;
    use crate::numerics::equidistribution::uniform;

    /// The spline at 20 places in each element.
    fn curve(mesh: &[f64], value: impl Fn(usize) -> f64) -> Vec<(f64, f64)> {
        let places = |element: usize| uniform([mesh[element], mesh[element + 1]], 20).into_iter().skip(1);
        let points = (0..mesh.len() - 1).flat_map(|element| places(element).map(move |x| (element, x)));
        points.map(|(element, x)| (x, parabolic(mesh, &value, element, x))).collect()
    }

    #[test]
    fn the_error_is_of_third_order() {
        let [coarse, fine] = [20, 40].map(|elements| {
            let mesh = uniform([0.0, 1.0], elements);
            curve(&mesh, |node| mesh[node].exp()).iter().map(|(x, y)| (y - x.exp()).abs()).fold(0.0, f64::max)
        });
        assert!(((coarse / fine).log2() - 3.0).abs() < 0.1, "{coarse:e}, {fine:e}");
    }

    #[test]
    fn steps_give_no_overshoot_and_convex_data_no_dent() {
        let mesh = [0.0, 1.0, 1.1, 3.0, 3.5, 4.0, 7.0];
        let steps = curve(&mesh, |node| [0.0, 0.0, 5.0, 5.1, 9.0, 9.0, 9.5][node]);
        assert!(steps.windows(2).all(|pair| pair[0].1 <= pair[1].1 + 1e-14));
        assert_eq!(steps[steps.len() - 1], (7.0, 9.5));
        let bowl = curve(&mesh, |node| (mesh[node] - 1.1).powi(4));
        let slopes: Vec<f64> = bowl.windows(2).map(|p| (p[1].1 - p[0].1) / (p[1].0 - p[0].0)).collect();
        assert!(slopes.windows(2).all(|pair| pair[0] <= pair[1] + 1e-10));
    }
}
