//! The Radau IIA methods, as collocation polynomials (Hairer and Wanner, *Solving ODEs II*, IV.5, IV.8).
//!
//! A step of length 1 has changes `Z_1 .. Z_s` at the times `nodes[1..]`, and no change at `nodes[0] = 0`.

use super::banded::{Complex, Entry};

pub const MAX_STAGES: usize = 5;
/// Those of the methods of order 5 and 9.
pub const USUAL_STAGES: [usize; 2] = [3, MAX_STAGES];

type Row<T> = [T; MAX_STAGES];

/// One eigenvalue of the matrix that takes the changes to the rates at the stages, with its eigenvectors.
/// Newton's method solves one linear system for each, instead of one for all stages together.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mode<T> {
    pub shift: T,
    /// Takes the stages' residuals to this mode's right side.
    pub left: Row<T>,
    /// Takes its solution back to the stages. A complex mode stands for its conjugate too.
    pub right: Row<T>,
}

impl<T: Entry> Mode<T> {
    /// One step multiplies the solution of `y' = z y` by the sum over modes of `residue / (shift - z)`.
    pub fn residue(&self, stages: usize) -> T {
        self.left.iter().fold(T::default(), |sum, &weight| sum + weight) * self.shift * self.right[stages - 1]
    }
}

#[derive(Clone, Debug)]
pub struct Radau {
    pub stages: usize,
    pub nodes: [f64; MAX_STAGES + 1],
    /// `rates[k]` takes the changes to the polynomial's derivative at `nodes[k]`.
    pub rates: [Row<f64>; MAX_STAGES + 1],
    pub real: Mode<f64>,
    pairs: [Mode<Complex>; MAX_STAGES / 2],
    /// `taylor[end][k]` takes the changes to the coefficient of `(time - end)^k`, for the ends 0 and 1.
    pub taylor: [[Row<f64>; MAX_STAGES + 1]; 2],
}

impl Radau {
    /// The method of 1, 3 or 5 stages, whose order is `2*stages - 1`. One stage is implicit Euler.
    pub fn new(stages: usize) -> Self {
        // The zeros of P_s - P_(s-1), and the poles of the (s - 1, s) Padé approximant of exp.
        let (inner, real, pairs): (&[f64], f64, &[Complex]) = match stages {
            1 => (&[], 1.0, &[]),
            3 => (
                &[0.155_051_025_721_682_2, 0.644_948_974_278_317_8],
                3.637_834_252_744_496,
                &[Complex::new(2.681_082_873_627_752, 3.050_430_199_247_410_5)],
            ),
            _ => (
                &[
                    0.057_104_196_114_517_68,
                    0.276_843_013_638_123_8,
                    0.583_590_432_368_916_8,
                    0.860_240_135_656_219_5,
                ],
                6.286_704_751_729_276,
                &[
                    Complex::new(3.655_694_325_463_572, 6.543_736_899_360_077),
                    Complex::new(5.700_953_298_671_789, 3.210_265_600_308_549_6),
                ],
            ),
        };
        let mut method = Self {
            stages: inner.len() + 1,
            nodes: [1.0; MAX_STAGES + 1],
            rates: Default::default(),
            real: Mode::default(),
            pairs: Default::default(),
            taylor: Default::default(),
        };
        method.nodes[0] = 0.0;
        method.nodes[1..=inner.len()].copy_from_slice(inner);
        method.taylor = [0.0, 1.0].map(|end| method.lagrange(end));
        method.rates = method.nodes.map(|node| method.weights(1, node));
        let all = || pairs.iter().flat_map(|pair| [*pair, pair.conj()]).chain([real.into()]);
        let Mode { left, right, .. } = method.mode(real.into(), all());
        method.real = Mode { shift: real, left: left.map(|z| z.re), right: right.map(|z| z.re) };
        for (k, &shift) in pairs.iter().enumerate() {
            let mode = method.mode(shift, all());
            method.pairs[k] = Mode { right: mode.right.map(|z| 2.0 * z), ..mode };
        }
        method
    }

    pub fn pairs(&self) -> &[Mode<Complex>] {
        &self.pairs[..self.stages / 2]
    }

    /// A step's error as a fraction of its embedded estimate, for `y' = λy`; given that estimate as a fraction of
    /// the polynomial's highest term. The ratio tells `λ` times the step's length.
    pub fn true_share(&self, ratio: f64) -> f64 {
        let factorial = |n: usize| (1..=n).product::<usize>() as f64;
        let s = self.stages;
        // The estimate is `z^(s+1) / (scale s!)`, and the error that of the Padé approximant.
        let scale = self.real.shift / self.nodes[1..=s].iter().product::<f64>();
        let error = factorial(s - 1) * factorial(s) / (factorial(2 * s - 1) * factorial(2 * s));
        error * scale * factorial(s) * (scale * ratio).powi(s as i32 - 1)
    }

    /// Takes the changes to the polynomial's value (`order` 0) or derivative (`order` 1) at `time`.
    pub fn weights(&self, order: usize, time: f64) -> Row<f64> {
        std::array::from_fn(|stage| {
            let term = |k: usize| self.taylor[1][k][stage] * if order == 0 { 1.0 } else { k as f64 };
            (order..=self.stages).rev().fold(0.0, |sum, k| sum * (time - 1.0) + term(k))
        })
    }

    /// The Lagrange polynomials, multiplied out in powers of `time - origin`.
    fn lagrange(&self, origin: f64) -> [Row<f64>; MAX_STAGES + 1] {
        let mut powers = <[Row<f64>; MAX_STAGES + 1]>::default();
        for (stage, &own) in self.nodes[1..=self.stages].iter().enumerate() {
            powers[0][stage] = 1.0;
            for &other in self.nodes[..=self.stages].iter().filter(|&&other| other != own) {
                for k in (0..=self.stages).rev() {
                    let lower = if k > 0 { powers[k - 1][stage] } else { 0.0 };
                    powers[k][stage] = (lower + (origin - other) * powers[k][stage]) / (own - other);
                }
            }
        }
        powers
    }

    /// The last row and column of the eigenvalue's projector, by Sylvester's formula.
    fn mode(&self, shift: Complex, eigenvalues: impl Iterator<Item = Complex>) -> Mode<Complex> {
        let last = self.stages - 1;
        let mut right = Row::<Complex>::default();
        right[last] = 1.0.into();
        let mut left = right;
        for other in eigenvalues.filter(|&other| other != shift) {
            let (old_left, old_right, scale) = (left, right, (shift - other).inv());
            for i in 0..self.stages {
                let (mut row, mut column) = (-other * old_left[i], -other * old_right[i]);
                for j in 0..self.stages {
                    row += old_left[j] * self.rates[j + 1][i];
                    column += old_right[j] * self.rates[i + 1][j];
                }
                (left[i], right[i]) = (row * scale, column * scale);
            }
        }
        Mode { shift, left, right: right.map(|z| z / right[last]) }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::{Complex, Radau};

    /// One step on `y' = z*y` from `y = 1`, through the modes.
    fn growth(method: &Radau, z: f64) -> f64 {
        let pairs = method.pairs().iter().map(|mode| mode.residue(method.stages) / (mode.shift - z));
        method.real.residue(method.stages) / (method.real.shift - z) + pairs.sum::<Complex>().re
    }

    #[test]
    fn tells_the_true_share_of_an_estimate() {
        for stages in [3, 5] {
            let (method, z) = (Radau::new(stages), 0.3);
            // The stages' changes on `y' = z*y`, from `rates*changes = z*(1 + changes)`.
            let matrix =
                DMatrix::from_fn(stages, stages, |i, j| method.rates[i + 1][j] - z * f64::from(i == j));
            let changes = matrix.lu().solve(&DVector::repeat(stages, z)).unwrap();
            let weigh =
                |row: &[f64]| changes.iter().zip(row).map(|(change, weight)| change * weight).sum::<f64>();
            let estimate = ((z - weigh(&method.rates[0])) / (method.real.shift - z)).abs();
            let share = (changes[stages - 1] - z.exp_m1()).abs() / estimate;
            let told = method.true_share(estimate / weigh(&method.taylor[0][stages]));
            assert!((told / share - 1.0).abs() < 0.3, "{stages} stages: {told} for {share}");
        }
    }

    #[test]
    fn a_step_is_the_pade_approximant() {
        let z = -0.7;
        let polynomial = |terms: &[f64]| terms.iter().rev().fold(0.0, |sum, term| sum * z + term);
        let approximants = [
            (1, polynomial(&[1.0]) / polynomial(&[1.0, -1.0])),
            (3, polynomial(&[60.0, 24.0, 3.0]) / polynomial(&[60.0, -36.0, 9.0, -1.0])),
            (
                5,
                polynomial(&[15120.0, 6720.0, 1260.0, 120.0, 5.0])
                    / polynomial(&[15120.0, -8400.0, 2100.0, -300.0, 25.0, -1.0]),
            ),
        ];
        for (stages, expected) in approximants {
            assert!((growth(&Radau::new(stages), z) - expected).abs() < 1e-13, "{stages} stages");
        }
    }
}
