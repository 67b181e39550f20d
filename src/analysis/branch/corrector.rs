//! The predictor and the corrector of pseudo-arclength continuation (Keller 1977).

use std::cell::Cell;

use super::metric::{Direction, Metric};
use crate::analysis::steady::{Newton, Plane, Point};
use crate::analysis::{Control, Family, Stop};
use crate::discretization::DofVector;

#[derive(Clone)]
pub struct Corrector<'a> {
    pub family: Family<'a>,
    pub control: Control<'a>,
    pub newton: Newton<'a>,
    pub metric: Metric,
    /// The param's first value, and its last.
    pub range: [f64; 2],
    /// Above this, the modes that grow are known to belong to the mesh.
    pub highest_frequency: Cell<f64>,
}

impl Corrector<'_> {
    pub fn predict(&self, from: &Point, length: f64, direction: &Direction) -> Result<Point, Stop> {
        let mut guess = self.newton.moved(from, self.family, from.param + length * direction.param)?;
        guess.state = guess.state.moved(length, &direction.values);
        Ok(guess)
    }

    /// The point of the branch in the plane through the guess.
    pub fn correct(&self, guess: Point, normal: &Direction) -> Result<Point, Stop> {
        let across = |values: &DofVector, param| self.metric.dot(normal, (values, param));
        let plane = Plane { family: self.family, across: &across, span: self.span(&guess) };
        self.newton.solve(guess, Some(plane))
    }

    /// The change in the unknowns as the param rises by 1.
    pub fn slope(&self, point: &Point) -> Result<Direction, Stop> {
        Ok(Direction { values: self.newton.slope(point, self.family, self.span(point))?, param: 1.0 })
    }

    /// The unit tangent that goes on from this direction.
    pub fn tangent(&self, point: &Point, onwards: &Direction) -> Result<Direction, Stop> {
        let slope = self.slope(point)?;
        if !slope.values.is_finite() {
            return Err(Stop::Failed("the equations are undefined beyond it".to_owned()));
        }
        Ok(self.metric.unit(&slope.times(self.metric.product(&slope, onwards).signum())))
    }

    /// Signed towards the middle of the range.
    fn span(&self, point: &Point) -> f64 {
        self.metric.span().copysign(0.5 * (self.range[0] + self.range[1]) - point.param)
    }
}
