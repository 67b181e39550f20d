//! The reference element: the hierarchical basis at its Gauss points, and the maps between meshes.

use super::basis::{self, MAX_DEGREE};
use super::quadrature::Rule;

/// A function or its derivative, at as many Gauss points as there are modes. Tables are square, by columns.
#[derive(Clone, Debug)]
pub struct Tables {
    /// From coefficients to values at the points.
    pub trial: Vec<f64>,
    /// From values at the points to their integrals against each mode.
    pub test: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Element {
    pub modes: usize,
    pub rule: Rule,
    pub value: Tables,
    pub slope: Tables,
    /// From values at the points to the coefficients of the polynomial through them.
    pub interpolation: Vec<f64>,
    /// The integrals of value times value, and of slope times slope.
    pub mass: Vec<f64>,
    pub stiffness: Vec<f64>,
    /// From coefficients to those on the left half.
    left_half: Vec<f64>,
}

/// The modes of one polynomial; those above its degree are zero.
pub type Modes = [f64; MAX_DEGREE + 1];

impl Element {
    pub fn new(degree: usize) -> Self {
        let n = degree + 1;
        let rule = Rule::gauss(n);
        let zeros = || vec![0.0; n * n];
        let (mut value, mut slope) =
            (Tables { trial: zeros(), test: zeros() }, Tables { trial: zeros(), test: zeros() });
        let (mut interpolation, mut left_half) = (zeros(), zeros());
        for (q, (&s, &weight)) in rule.points.iter().zip(&rule.weights).enumerate() {
            let mut modes = Modes::default();
            for (order, tables) in [&mut value, &mut slope].into_iter().enumerate() {
                basis::modes(order, s, &mut modes[..n]);
                for k in 0..n {
                    (tables.trial[k * n + q], tables.test[q * n + k]) = (modes[k], weight * modes[k]);
                }
            }
            let column = &mut interpolation[q * n..][..n];
            basis::legendre(s, column);
            column.iter_mut().enumerate().for_each(|(k, term)| *term *= (k as f64 + 0.5) * weight);
            from_legendre(column);
            basis::modes(0, 0.5 * (s - 1.0), &mut modes[..n]);
            for (half, &factor) in left_half.chunks_exact_mut(n).zip(&modes) {
                half.iter_mut().zip(&*column).for_each(|(sum, term)| *sum += factor * term);
            }
        }
        let [mass, stiffness] = [&value, &slope].map(|tables| {
            let mut product = zeros();
            for (column, trial) in product.chunks_exact_mut(n).zip(tables.trial.chunks_exact(n)) {
                apply(&tables.test, trial, column);
            }
            product
        });
        Self { modes: n, rule, value, slope, interpolation, mass, stiffness, left_half }
    }

    /// The same polynomial on each half of the element.
    pub fn halves(&self, whole: &Modes) -> [Modes; 2] {
        let n = self.modes;
        let mut halves = [*whole, mirrored(*whole)].map(|mut modes| {
            // Working from the outer end's value keeps that end, and a constant, exact.
            let (outer, mut half) = (modes[0], Modes::default());
            (modes[0], modes[1]) = (0.0, modes[1] - outer);
            apply(&self.left_half, &modes[..n], &mut half[..n]);
            (half[0], half[1]) = (outer, outer + half[1]);
            half
        });
        halves[1][1] = halves[0][1];
        [halves[0], mirrored(halves[1])]
    }
}

/// The projection of two neighbouring elements onto one. It keeps the end values and the moments up to
/// the degree less two, so it conserves the integral.
pub struct Union<'a> {
    element: &'a Element,
    /// For each part and Gauss point, the Legendre polynomials of the union there.
    legendre: [[Modes; MAX_DEGREE + 1]; 2],
}

impl<'a> Union<'a> {
    /// `share` is the left element's fraction of the whole length.
    pub fn new(element: &'a Element, share: f64) -> Self {
        let mut legendre = [[Modes::default(); MAX_DEGREE + 1]; 2];
        for (q, &s) in element.rule.points.iter().enumerate() {
            basis::legendre(share * (s + 1.0) - 1.0, &mut legendre[0][q][..element.modes]);
            basis::legendre(1.0 + (1.0 - share) * (s - 1.0), &mut legendre[1][q][..element.modes]);
        }
        Self { element, legendre }
    }

    /// A bubble's slope is a Legendre polynomial, so its coefficient is a moment of the slope.
    pub fn merge(&self, parts: &[Modes; 2]) -> Modes {
        let (n, mut merged) = (self.element.modes, Modes::default());
        for (part, legendre) in parts.iter().zip(&self.legendre) {
            let mut slopes = Modes::default();
            apply(&self.element.slope.trial, &part[..n], &mut slopes[..n]);
            for ((slope, weight), legendre) in slopes.iter().zip(&self.element.rule.weights).zip(legendre) {
                merged[2..n]
                    .iter_mut()
                    .zip(&legendre[1..])
                    .for_each(|(sum, p)| *sum += 0.5 * weight * slope * p);
            }
        }
        (merged[0], merged[1]) = (parts[0][0], parts[1][1]);
        merged
    }

    /// The most by which `merged` differs from the parts.
    pub fn loss(&self, parts: &[Modes; 2], merged: &Modes) -> f64 {
        let (n, mut terms, mut worst) = (self.element.modes, *merged, 0f64);
        (terms[0], terms[1]) = (0.5 * (merged[0] + merged[1]), 0.5 * (merged[1] - merged[0]));
        (2..n).for_each(|k| terms[k - 2] -= merged[k]);
        for (part, legendre) in parts.iter().zip(&self.legendre) {
            let mut values = Modes::default();
            apply(&self.element.value.trial, &part[..n], &mut values[..n]);
            for (value, legendre) in values[..n].iter().zip(legendre) {
                let ours: f64 = terms[..n].iter().zip(legendre).map(|(term, p)| term * p).sum();
                worst = worst.max((ours - value).abs());
            }
        }
        worst
    }
}

/// `output += table * input`
fn apply(table: &[f64], input: &[f64], output: &mut [f64]) {
    for (column, factor) in table.chunks_exact(input.len()).zip(input) {
        output.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * factor);
    }
}

/// Turns the coefficients of Legendre polynomials into those of the modes.
fn from_legendre(terms: &mut [f64]) {
    (2..terms.len()).rev().for_each(|k| terms[k - 2] += terms[k]);
    (terms[0], terms[1]) = (terms[0] - terms[1], terms[0] + terms[1]);
}

fn mirrored(mut modes: Modes) -> Modes {
    modes.swap(0, 1);
    modes[3..].iter_mut().step_by(2).for_each(|odd| *odd = -*odd);
    modes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halving_is_exact_and_merging_undoes_it() {
        let element = Element::new(8);
        let whole: Modes = std::array::from_fn(|k| if k < 9 { (1.0 + k as f64).sin() } else { 0.0 });
        let halves = element.halves(&whole);
        for (half, s) in halves.iter().zip([-0.35, 0.65]) {
            assert!((basis::evaluate(&half[..9], 0, 0.3) - basis::evaluate(&whole[..9], 0, s)).abs() < 1e-14);
        }
        let union = Union::new(&element, 0.5);
        let merged = union.merge(&halves);
        assert!(merged.iter().zip(whole).all(|(ours, original)| (ours - original).abs() < 1e-13));
        assert!(union.loss(&halves, &merged) < 1e-13);
    }

    #[test]
    fn merging_a_kink_conserves_the_integral_and_measures_the_loss() {
        let element = Element::new(8);
        let mut parts = [Modes::default(); 2];
        (parts[0][1], parts[1][0]) = (1.0, 1.0);
        let union = Union::new(&element, 0.25);
        let merged = union.merge(&parts);
        // Of the bubbles only P_2 - P_0 has a mean.
        assert!((-merged[2] - 0.5).abs() < 1e-14);
        assert!(union.loss(&parts, &merged) > 0.01);
    }
}
