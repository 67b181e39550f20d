//! A piecewise polynomial through measured points.

use crate::diagnostic::{Diagnostic, rounded};

/// Outside its knots it holds the nearest value; [`Interpolant::outside`] guards against reading there.
#[derive(Clone, Debug, PartialEq)]
pub struct Interpolant {
    knots: Vec<f64>,
    /// For each gap between knots, a cubic in the distance from its first knot.
    pieces: Vec<[f64; 4]>,
    origin: Origin,
}

/// Where the knots were read.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Origin {
    pub file: String,
    pub columns: [String; 2],
    pub smooth: bool,
    /// The first and the last.
    pub rows: [usize; 2],
    pub omission: Option<Diagnostic>,
}

/// A read this far outside, as a fraction of the range, is rounding: `0.1*3` in a table that ends at 0.3.
const SLACK: f64 = 1e-9;

impl Interpolant {
    /// Straight lines through at least two points, whose `knots` increase.
    pub fn linear(knots: Vec<f64>, values: &[f64]) -> Self {
        let piece = |(x, y): (&[f64], &[f64])| [y[0], (y[1] - y[0]) / (x[1] - x[0]), 0.0, 0.0];
        let pieces = knots.windows(2).zip(values.windows(2)).map(piece).collect();
        Self { pieces, knots, origin: Origin::default() }
    }

    /// A cubic with a continuous slope that never overshoots its points (Fritsch and Butland 1984).
    pub fn monotone(knots: Vec<f64>, values: &[f64]) -> Self {
        let mut curve = Self::linear(knots, values);
        let chord = |(x, piece): (&[f64], &[f64; 4])| Chord { width: x[1] - x[0], slope: piece[1] };
        let chords: Vec<Chord> = curve.knots.windows(2).zip(&curve.pieces).map(chord).collect();
        let Some((&[first, second], &[next_to_last, last])) = chords.first_chunk().zip(chords.last_chunk())
        else {
            return curve;
        };
        let mut slopes = vec![first.slope_at_end(second)];
        slopes.extend(chords.windows(2).map(|pair| pair[0].slope_at_joint(pair[1])));
        slopes.push(last.slope_at_end(next_to_last));
        for ((piece, Chord { width, slope }), ends) in
            curve.pieces.iter_mut().zip(chords).zip(slopes.windows(2))
        {
            let excess = (ends[0] + ends[1] - 2.0 * slope) / width;
            *piece = [piece[0], ends[0], (slope - ends[0]) / width - excess, excess / width];
        }
        curve
    }

    pub(super) fn read_from(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }

    /// Another curve from the same file: knots, each with the cubic that starts there, and the last knot.
    pub(super) fn with_pieces(&self, pieces: Vec<(f64, [f64; 4])>, end: f64) -> Self {
        let (mut knots, pieces): (Vec<f64>, _) = pieces.into_iter().unzip();
        knots.push(end);
        Self { knots, pieces, origin: self.origin.clone() }
    }

    /// A warning about the rows of its file that were left out.
    pub fn omission(&self) -> Option<Diagnostic> {
        self.origin.omission.clone()
    }

    /// The call of `table` that makes it.
    pub fn definition(&self) -> String {
        let Origin { file, columns: [x, y], smooth, .. } = &self.origin;
        format!(r#"table("{file}", "{x}", "{y}"{})"#, if *smooth { r#", "smooth""# } else { "" })
    }

    /// Whether no width, slope or curvature has overflowed.
    pub(super) fn is_finite(&self) -> bool {
        self.range().iter().chain(self.pieces.as_flattened()).all(|number| (6.0 * number).is_finite())
    }

    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    pub(super) fn knots_between(&self, [from, to]: [f64; 2]) -> &[f64] {
        let later = &self.knots[self.piece(from) + 1..self.pieces.len()];
        &later[..later.partition_point(|&knot| knot < to)]
    }

    /// The cubic in the distance from `at` that holds up to the next knot.
    pub(super) fn expansion(&self, at: f64) -> [f64; 4] {
        let piece = self.piece(at);
        [(0, 1.0), (1, 1.0), (2, 0.5), (3, 1.0 / 6.0)]
            .map(|(order, factor)| factor * self.on_piece(piece, order, at))
    }

    /// The lowest and highest arguments that may be read.
    pub fn range(&self) -> [f64; 2] {
        let (first, last) = (self.knots[0], self.knots[self.pieces.len()]);
        let slack = SLACK * (last - first) + 4.0 * f64::EPSILON * first.abs().max(last.abs());
        [first - slack, last + slack]
    }

    /// The message for a read at `at`, if that is outside the table.
    pub fn outside(&self, at: f64) -> Option<String> {
        let ([low, high], Origin { file, columns: [column, _], rows, .. }) = (self.range(), &self.origin);
        let (row, edge, knot) = match at {
            _ if at < low => (rows[0], "before its first", self.knots[0]),
            _ if at > high => (rows[1], "beyond its last", self.knots[self.pieces.len()]),
            _ => return None,
        };
        let [at, knot] = [at, knot].map(|number| rounded(number, 12));
        Some(format!(
            "{file}:{row}: the table is read outside its range, at {column} = {at}, {edge} row ({knot})"
        ))
    }

    /// Which polynomial gives the value at `at`.
    pub fn piece(&self, at: f64) -> usize {
        let (knots, count) = (&self.knots, self.pieces.len());
        // Most long records are evenly spaced.
        let guess = (((at - knots[0]) / (knots[count] - knots[0]) * count as f64) as usize).min(count - 1);
        let is_right = knots[guess] <= at && at < knots[guess + 1];
        if is_right { guess } else { knots[1..count].partition_point(|&knot| knot <= at) }
    }

    /// The derivative of the given order; order 0 is the value.
    pub fn derivative(&self, order: u8, at: f64) -> f64 {
        self.on_piece(self.piece(at), order, at)
    }

    /// The least and greatest values of that derivative between `from` and `to`.
    pub fn bounds(&self, order: u8, from: f64, to: f64) -> [f64; 2] {
        // Each piece is monotone, and so are its derivatives but the first, which turns once.
        let candidates = (self.piece(from)..=self.piece(to)).flat_map(|piece| {
            let [_, _, c, d] = self.pieces[piece];
            let turn = (self.knots[piece] - c / (3.0 * d)).max(from).min(to);
            [from, turn, to].map(|at| self.on_piece(piece, order, at))
        });
        candidates.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], y| [low.min(y), high.max(y)])
    }

    fn on_piece(&self, piece: usize, order: u8, at: f64) -> f64 {
        let [a, b, c, d] = self.pieces[piece];
        let s = at.clamp(self.knots[piece], self.knots[piece + 1]) - self.knots[piece];
        match order {
            0 => a + s * (b + s * (c + s * d)),
            1 => b + s * (2.0 * c + 3.0 * s * d),
            2 => 2.0 * c + 6.0 * s * d,
            3 => 6.0 * d,
            _ => 0.0,
        }
    }
}

/// The straight line between two neighbouring points.
#[derive(Clone, Copy)]
struct Chord {
    width: f64,
    slope: f64,
}

impl Chord {
    /// A weighted harmonic mean, or level where the data turn.
    fn slope_at_joint(self, next: Self) -> f64 {
        if self.slope * next.slope <= 0.0 {
            return 0.0;
        }
        let (own, other) = (2.0 * next.width + self.width, next.width + 2.0 * self.width);
        (own + other) / (own / self.slope + other / next.slope)
    }

    /// The slope of the parabola through the last three points, limited to keep the piece monotone.
    fn slope_at_end(self, inner: Self) -> f64 {
        let parabola = self.slope + (self.slope - inner.slope) * self.width / (self.width + inner.width);
        parabola.max((3.0 * self.slope).min(0.0)).min((3.0 * self.slope).max(0.0))
    }
}
