//! A long record with fewer knots, for a solution that cannot feel each row.
//!
//! A solution remembers the recent rows one by one, and older ones only through smooth weights. So a stretch of rows
//! that lies well before the next time of interest gives way to a short broken line with the same ends and moments.

use nalgebra::{SMatrix, SVector};

use super::Interpolant;
use crate::numerics::quadrature::Rule;

/// The moments that are kept, and so the inner knots of a broken line.
const MOMENTS: usize = 5;
/// A stretch of up to this many rows is kept as it is.
const FEW_ROWS: usize = 2 * (MOMENTS + 1);
/// The most rows that one broken line stands for, at a fineness of 1.
const MOST_ROWS: usize = 1536;
/// A fourth difference, which changes none of the first four moments; and the root mean square of its broken line.
const RIPPLE: ([f64; MOMENTS], f64) = ([1.0, -4.0, 6.0, -4.0, 1.0], 2.16);

type Moments = SVector<f64, MOMENTS>;

pub struct Thinning {
    /// A stretch is at most its distance from the next anchor, over this.
    fineness: usize,
    rule: Rule,
    /// Takes moments to the values at the inner knots.
    fit: SMatrix<f64, MOMENTS, MOMENTS>,
}

/// The knots so far, each with the cubic that starts there.
type Pieces = Vec<(f64, [f64; 4])>;

impl Thinning {
    pub fn new(fineness: usize) -> Self {
        let mut thinning = Self { fineness, rule: Rule::gauss(3), fit: SMatrix::zeros() };
        let of_hat = |knot: usize| {
            let hat = broken_line([-1.0, 1.0], std::array::from_fn(|k| f64::from(k == knot + 1)));
            thinning.moments(&hat, [-1.0, 1.0], |value, _| value)
        };
        let hats =
            SMatrix::<f64, MOMENTS, MOMENTS>::from_columns(&std::array::from_fn::<_, MOMENTS, _>(of_hat));
        thinning.fit = hats.try_inverse().expect("the moments of hats are independent");
        thinning
    }

    /// The table from the first of the increasing `anchors` to the last, where it keeps its values. Then the same with a
    /// ripple as strong as what was left out, so that a solution which feels that differs between the two.
    pub fn apply(&self, table: &Interpolant, anchors: &[f64]) -> [Interpolant; 2] {
        let mut pieces = [Pieces::new(), Pieces::new()];
        anchors.windows(2).for_each(|ends| self.thin(table, [ends[0], ends[1]], ends[1], &mut pieces));
        pieces.map(|pieces| table.with_pieces(pieces, anchors[anchors.len() - 1]))
    }

    /// Stretches are halved, so those of several tables share their knots.
    fn thin(&self, table: &Interpolant, ends @ [from, to]: [f64; 2], anchor: f64, pieces: &mut [Pieces; 2]) {
        let rows = table.knots_between(ends);
        if rows.len() <= FEW_ROWS {
            let kept = || [from].into_iter().chain(rows.iter().copied()).map(|at| (at, table.expansion(at)));
            return pieces.iter_mut().for_each(|pieces| pieces.extend(kept()));
        }
        // The distance is a whole number of lengths, but for rounding.
        let is_near = (anchor - to) / (to - from) < self.fineness as f64 - 0.5;
        if is_near || rows.len() * self.fineness.pow(2) > MOST_ROWS {
            let middle = from.midpoint(to);
            return [[from, middle], [middle, to]]
                .into_iter()
                .for_each(|half| self.thin(table, half, anchor, pieces));
        }
        let [first, last] = ends.map(|end| table.derivative(0, end));
        let chord = |s: f64| first + 0.5 * (s + 1.0) * (last - first);
        let above = self.fit * self.moments(table, ends, |value, s| value - chord(s));
        let line = |ripple: f64| {
            let value = |k: usize| match k {
                1..=MOMENTS => chord(place(k)) + above[k - 1] + ripple * RIPPLE.0[k - 1],
                _ => chord(place(k)),
            };
            broken_line(ends, std::array::from_fn(value))
        };
        let plain = line(0.0);
        let rest = |value: f64, s: f64| value - plain.derivative(0, from + 0.5 * (s + 1.0) * (to - from));
        let variance = self.moments(table, ends, |value, s| rest(value, s).powi(2))[0];
        for (pieces, line) in pieces.iter_mut().zip([&plain, &line(variance.sqrt() / RIPPLE.1)]) {
            pieces.extend(line.knots()[..=MOMENTS].iter().map(|&at| (at, line.expansion(at))));
        }
    }

    /// The means of `s^k f(value, s)`, where `s` runs from -1 to 1 over the stretch.
    fn moments(
        &self,
        table: &Interpolant,
        ends @ [from, to]: [f64; 2],
        f: impl Fn(f64, f64) -> f64,
    ) -> Moments {
        let (mut sums, mut left, per_length) = (Moments::zeros(), from, (to - from).recip());
        for &right in table.knots_between(ends).iter().chain([&to]) {
            let [a, b, c, d] = table.expansion(left);
            for (x, weight) in self.rule.on(0.0, right - left) {
                let s = 2.0 * (left - from + x) * per_length - 1.0;
                let mut term = weight * per_length * f(a + x * (b + x * (c + x * d)), s);
                for sum in sums.as_mut_slice() {
                    *sum += term;
                    term *= s;
                }
            }
            left = right;
        }
        sums
    }
}

/// Of a broken line's knot, from -1 to 1.
fn place(knot: usize) -> f64 {
    2.0 * knot as f64 / (MOMENTS + 1) as f64 - 1.0
}

fn broken_line([from, to]: [f64; 2], values: [f64; MOMENTS + 2]) -> Interpolant {
    Interpolant::linear(
        (0..values.len()).map(|k| from + 0.5 * (place(k) + 1.0) * (to - from)).collect(),
        &values,
    )
}
