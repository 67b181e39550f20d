//! Piecewise polynomials from what a method keeps at its nodes.

use super::Piecewise;

impl Piecewise {
    /// Straight lines between the values that `value(node, field)` gives.
    pub fn from_nodal(elements: usize, fields: usize, value: impl Fn(usize, usize) -> f64) -> Self {
        let mut lines = Self::zeros(elements, fields, 1);
        for element in 0..elements {
            for field in 0..fields {
                lines
                    .on_mut(element, field)
                    .copy_from_slice(&[element, element + 1].map(|i| value(i, field)));
            }
        }
        lines
    }

    /// The cubics with the value and the slope that `data(node, field)` gives.
    pub fn from_hermite(mesh: &[f64], fields: usize, data: impl Fn(usize, usize) -> [f64; 2]) -> Self {
        let mut cubics = Self::zeros(mesh.len() - 1, fields, 3);
        for (element, ends) in mesh.windows(2).enumerate() {
            let half = 0.5 * (ends[1] - ends[0]);
            for field in 0..fields {
                let ([left, left_slope], [right, right_slope]) =
                    (data(element, field), data(element + 1, field));
                // At s = ±1 the two bubbles have the slopes ±3 and 5.
                let even = half * (right_slope - left_slope) / 6.0;
                let odd = (half * (right_slope + left_slope) - (right - left)) / 10.0;
                cubics.on_mut(element, field).copy_from_slice(&[left, right, even, odd]);
            }
        }
        cubics
    }
}

#[cfg(test)]
mod tests {
    use super::Piecewise;
    use crate::numerics::basis::evaluate;

    #[test]
    fn hermite_data_reproduce_a_cubic() {
        let mesh: [f64; 2] = [1.0, 4.0];
        let cubic = Piecewise::from_hermite(&mesh, 1, |i, _| [mesh[i].powi(3), 3.0 * mesh[i].powi(2)]);
        assert!((evaluate(cubic.on(0, 0), 0, -1.0 / 3.0) - 8.0).abs() < 1e-13);
    }
}
