//! A piecewise polynomial through measured points.

/// Outside its knots it holds the nearest value; the model guards against reading there.
#[derive(Clone, Debug, PartialEq)]
pub struct Interpolant {
    knots: Vec<f64>,
    /// For each gap between knots, a cubic in the distance from its first knot.
    pieces: Vec<[f64; 4]>,
}

impl Interpolant {
    /// Straight lines through at least two points, whose `knots` increase.
    pub fn linear(knots: Vec<f64>, values: &[f64]) -> Self {
        let piece = |(x, y): (&[f64], &[f64])| [y[0], (y[1] - y[0]) / (x[1] - x[0]), 0.0, 0.0];
        Self { pieces: knots.windows(2).zip(values.windows(2)).map(piece).collect(), knots }
    }

    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// The derivative of the given order; order 0 is the value.
    pub fn derivative(&self, order: u8, at: f64) -> f64 {
        let inside = at.clamp(self.knots[0], self.knots[self.pieces.len()]);
        let piece = self.knots[1..self.pieces.len()].partition_point(|&knot| knot <= inside);
        let ([a, b, c, d], s) = (self.pieces[piece], inside - self.knots[piece]);
        match order {
            0 => a + s * (b + s * (c + s * d)),
            1 => b + s * (2.0 * c + 3.0 * s * d),
            2 => 2.0 * c + 6.0 * s * d,
            3 => 6.0 * d,
            _ => 0.0,
        }
    }
}
