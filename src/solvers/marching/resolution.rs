//! How well a mesh resolves its solution, judged by the error of interpolation.
//!
//! On an element of degree `l` and width `h` that error is `(h ρ)^(l+1)` of the field's size, where the
//! density `ρ` is a root of the first derivative that the elements cannot hold.

use super::{Level, Sizes};

/// The highest derivative that an element has; it is constant there. Davis and Flaherty's (3.9).
pub fn top_derivative(level: &Level, element: usize, field: usize) -> f64 {
    let h = level.width(element);
    let chord = (level.value(element + 1, field) - level.value(element, field)) / h;
    match level.layout.degree() {
        1 => chord,
        _ => 6.0 * (level.slope(element, field) + level.slope(element + 1, field) - 2.0 * chord) / (h * h),
    }
}

/// The next derivative, at an inner node.
pub fn next_derivative(level: &Level, node: usize, field: usize) -> f64 {
    let jump = top_derivative(level, node, field) - top_derivative(level, node - 1, field);
    2.0 * jump / (level.width(node - 1) + level.width(node))
}

/// The `l + 1`th root.
pub fn root(level: &Level, value: f64) -> f64 {
    if level.layout.degree() == 1 { value.sqrt() } else { value.sqrt().sqrt() }
}

/// The density on each element, for the field that needs most.
pub fn densities(level: &Level, sizes: &Sizes) -> Vec<f64> {
    let constant = if level.layout.degree() == 1 { 1.0 / 8.0 } else { 1.0 / 384.0 };
    let of_field = |node, field| next_derivative(level, node, field).abs() / sizes.spread(field);
    let of_node = |node| (0..level.layout.fields).map(|field| of_field(node, field)).fold(0.0, f64::max);
    let inner: Vec<f64> = (1..level.elements()).map(|node| root(level, constant * of_node(node))).collect();
    (0..level.elements())
        .map(|e| 0.5 * (inner[e.saturating_sub(1)] + inner[e.min(inner.len() - 1)]))
        .collect()
}

/// The root mean square of the error over the domain.
pub fn error(level: &Level, densities: &[f64]) -> f64 {
    let power = 2 * (level.layout.degree() as i32 + 1);
    let squares =
        densities.iter().enumerate().map(|(e, rho)| level.width(e) * (level.width(e) * rho).powi(power));
    (squares.sum::<f64>() / (level.mesh[level.elements()] - level.mesh[0])).sqrt()
}
