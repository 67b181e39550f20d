//! The generalized conjugate residual method (Eisenstat, Elman and Schultz 1983). It is preconditioned from the left,
//! so its residual is an estimate of the error, in the units of the solution.

use super::incomplete::{Incomplete, Matrix};
use crate::discretization::DofVector;
use crate::numerics::banded::Entry;
use crate::numerics::cell::Cell;

/// It starts afresh after this many directions.
const MOST_DIRECTIONS: usize = 20;

#[derive(Default)]
pub struct Krylov<C: Cell> {
    solution: DofVector<C>,
    lacking: DofVector<C>,
    searched: Vec<Search<C>>,
    /// For each field and global, in the inner product.
    weights: Vec<f64>,
    scratch: Vec<C>,
}

/// A direction, its image, and the square of that.
#[derive(Default)]
struct Search<C: Cell> {
    direction: DofVector<C>,
    image: DofVector<C>,
    square: f64,
}

pub struct Outcome {
    pub iterations: usize,
    /// As a fraction of the solution.
    pub error: f64,
    /// That of the factors alone, if the right side could show it.
    pub error_of_factors: Option<f64>,
}

impl<C: Cell> Krylov<C> {
    /// Iterates until the error is within `tolerance`, or `most` times. `scales` are the sizes of the unknowns.
    pub fn solve(
        &mut self,
        (matrix, factors): (Matrix, &mut Incomplete<C>),
        (right, scales): (&DofVector<C>, &[f64]),
        (tolerance, most): (f64, usize),
    ) -> Outcome {
        let Self { solution, lacking, searched, weights, scratch } = self;
        let (shape, shifted) = (right.shape(), (factors.shift(), -1.0));
        solution.reset(shape);
        lacking.copy(right);
        factors.solve(matrix, lacking);
        // An unknown that starts from nothing has no scale yet, and must not drown the others.
        weights.clear();
        weights.extend(
            lacking
                .squares()
                .zip(scales)
                .map(|(square, scale)| square.max(scale * scale).max(f64::MIN_POSITIVE).recip()),
        );
        let square = |vector: &DofVector<C>| vector.inner(vector, weights).magnitude();
        let first = square(lacking);
        let (mut outcome, mut least_gain) = (
            Outcome { iterations: 0, error: if first == 0.0 { 0.0 } else { 1.0 }, error_of_factors: None },
            1f64,
        );
        while outcome.error > tolerance && outcome.iterations < most {
            let count = outcome.iterations % MOST_DIRECTIONS;
            searched.resize_with(searched.len().max(count + 1), Search::default);
            let (earlier, later) = searched.split_at_mut(count);
            let Search { direction, image, square: own } = &mut later[0];
            direction.copy(lacking);
            image.reset(shape);
            matrix.coefficients.add_product(shifted, direction, image, scratch);
            matrix.border.add_product(shifted, direction, image);
            factors.solve(matrix, image);
            for search in earlier.iter() {
                let overlap = search.image.inner(image, weights) * search.square.recip();
                direction.subtract(overlap, &search.direction);
                image.subtract(overlap, &search.image);
            }
            (*own, outcome.iterations) = (square(image), outcome.iterations + 1);
            if !own.is_normal() {
                break;
            }
            let length = image.inner(lacking, weights) * own.recip();
            solution.subtract(-length, direction);
            lacking.subtract(length, image);
            // Where the factors damp a direction too much, the residual understates the error.
            least_gain =
                least_gain.min(*own / if outcome.iterations == 1 { first } else { square(direction) });
            let unseen = f64::EPSILON.powi(2) * first;
            outcome.error = ((square(lacking) / least_gain + unseen) / square(solution)).sqrt();
            outcome.error_of_factors.get_or_insert(outcome.error + (length - 1.0.into()).magnitude());
        }
        outcome
    }

    /// Gives the last solution. With its residual added, it meets exactly each row that the factors have right, such as
    /// a condition.
    pub fn finish(&mut self, vector: &mut DofVector<C>) {
        self.solution.subtract(C::Entry::from(-1.0), &self.lacking);
        std::mem::swap(&mut self.solution, vector);
    }
}
