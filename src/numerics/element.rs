//! The reference element: the hierarchical basis at its Gauss points, and the maps between meshes.

use super::basis::{self, MAX_DEGREE};
use super::batch::{MODES, unrolled};
use super::lanes::*;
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
    /// From coefficients to slopes times the weights of their points.
    weighted_slope: Vec<f64>,
}

/// The modes of one polynomial; those above its degree are zero.
pub type Modes = [f64; MAX_DEGREE + 1];

impl Element {
    pub fn new(degree: usize) -> Self {
        Self::with_rule(Rule::gauss(degree + 1))
    }

    /// With any rule but Gauss's, it is for sampling and integrating only.
    pub fn with_rule(rule: Rule) -> Self {
        let n = rule.points.len();
        let zeros = || vec![0.0; n * n];
        let (mut value, mut slope) =
            (Tables { trial: zeros(), test: zeros() }, Tables { trial: zeros(), test: zeros() });
        let (mut interpolation, mut left_half) = (zeros(), zeros());
        for (q, (&s, &weight)) in rule.points.iter().zip(&rule.weights).enumerate() {
            let mut modes = Modes::default();
            for (order, tables) in [&mut value, &mut slope].into_iter().enumerate() {
                basis::modes(order, s, &mut modes[..n]);
                for (k, &mode) in modes[..n].iter().enumerate() {
                    (tables.trial[k * n + q], tables.test[q * n + k]) = (mode, weight * mode);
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
        let weighted_slope = slope
            .trial
            .iter()
            .zip(rule.weights.iter().cycle())
            .map(|(slope, weight)| slope * weight)
            .collect();
        Self { modes: n, rule, value, slope, interpolation, mass, stiffness, left_half, weighted_slope }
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

    /// The same polynomial between two places. Its bubbles come from its slopes, which keeps a thin part's
    /// derivatives accurate.
    pub fn part(&self, whole: &[f64], [from, to]: [f64; 2]) -> Modes {
        let (n, half) = (self.modes, 0.5 * (to - from));
        let (mut slopes, mut part) = (Modes::default(), Modes::default());
        for (slope, s) in slopes.iter_mut().zip(&self.rule.points) {
            *slope = half * basis::evaluate(whole, 1, from + half * (s + 1.0));
        }
        apply(&self.slope.test, &slopes[..n], &mut part[..n]);
        (2..n).for_each(|k| part[k] /= self.stiffness[k * n + k]);
        (part[0], part[1]) = (basis::evaluate(whole, 0, from), basis::evaluate(whole, 0, to));
        part
    }
}

/// The projection of two neighbouring elements onto one. It keeps the end values and the moments up to
/// the degree less two, so it conserves the integral.
pub struct Union<'a> {
    element: &'a Element,
    /// For each part and Gauss point in turn, its place in the union.
    places: Points,
}

/// A number at each Gauss point of both parts.
type Points = [[f64; LANES]; (2 * (MAX_DEGREE + 1)).div_ceil(LANES)];

impl<'a> Union<'a> {
    /// `share` is the left element's fraction of the whole length.
    pub fn new(element: &'a Element, share: f64) -> Self {
        let mut places = Points::default();
        let (left, right) = places.as_flattened_mut().split_at_mut(element.modes);
        for ((left, right), s) in left.iter_mut().zip(right).zip(&element.rule.points) {
            (*left, *right) = (share * (s + 1.0) - 1.0, 1.0 + (1.0 - share) * (s - 1.0));
        }
        Self { element, places }
    }

    /// A bubble's slope is a Legendre polynomial, so its coefficient is a moment of the slope.
    pub fn merge(&self, parts: &[Modes; 2]) -> Modes {
        vectorized!(simd => self.merge_with(simd, parts))
    }

    #[inline(always)]
    fn merge_with<S: Simd>(&self, simd: S, parts: &[Modes; 2]) -> Modes {
        let (n, mut merged) = (self.element.modes, Modes::default());
        let weighted = self.sample(&self.element.weighted_slope, parts);
        unrolled!(<S> n in MODES => {
            let mut sums = [Vector::splat(simd, 0.0); MAX_DEGREE + 1];
            for (place, slope) in self.places.iter().zip(&weighted).take((2 * n).div_ceil(LANES)) {
                let (place, slope) = (Lanes(*place).load(simd), Lanes(*slope).load(simd));
                let mut terms = [slope, slope * place];
                for (k, sum) in sums[..n].iter_mut().enumerate().skip(2) {
                    *sum += terms[1];
                    terms = [terms[1], next_legendre(k, place, terms)];
                }
            }
            for k in 2..n {
                merged[k] = 0.5 * sums[k].reduce_sum();
            }
        });
        (merged[0], merged[1]) = (parts[0][0], parts[1][1]);
        merged
    }

    /// The most by which `merged` differs from the parts.
    pub fn loss(&self, parts: &[Modes; 2], merged: &Modes) -> f64 {
        let (n, values, mut worst) =
            (self.element.modes, self.sample(&self.element.value.trial, parts), 0f64);
        vectorized!(simd => {
            for (vector, (place, value)) in self.places.iter().zip(&values).take((2 * n).div_ceil(LANES)).enumerate() {
                let place = Lanes(*place).load(simd);
                let mut gap = (place + 1.0).mul_add(0.5 * (merged[1] - merged[0]), merged[0]) - Lanes(*value).load(simd);
                let mut terms = [Vector::splat(simd, 1.0), place];
                for (k, &bubble) in merged[..n].iter().enumerate().skip(2) {
                    let next = next_legendre(k, place, terms);
                    (gap, terms) = ((next - terms[0]).mul_add(bubble, gap), [terms[1], next]);
                }
                let gaps = gap.abs().to_array();
                worst = gaps.iter().take(2 * n - vector * LANES).fold(worst, |worst, &gap| worst.max(gap));
            }
        });
        worst
    }

    fn sample(&self, table: &[f64], parts: &[Modes; 2]) -> Points {
        let (n, mut samples) = (self.element.modes, Points::default());
        for (part, samples) in parts.iter().zip(samples.as_flattened_mut().chunks_exact_mut(n)) {
            apply(table, &part[..n], samples);
        }
        samples
    }
}

/// `P_k`, from the two before it.
#[inline(always)]
fn next_legendre<S: Simd>(k: usize, place: Vector<S>, [second_last, last]: [Vector<S>; 2]) -> Vector<S> {
    let share = basis::RECIPROCALS[k];
    (place * last).mul_sub(2.0 - share, second_last * (1.0 - share))
}

/// `output = table * input`
#[inline(never)]
fn apply(table: &[f64], input: &[f64], output: &mut [f64]) {
    let n = input.len();
    unrolled!(n in MODES => {
        let mut sums = Modes::default();
        for (column, factor) in table.chunks_exact(n).zip(input) {
            (0..n).for_each(|i| sums[i] += column[i] * factor);
        }
        output[..n].copy_from_slice(&sums[..n]);
    });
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
