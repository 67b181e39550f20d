//! Folds, branch points and Hopf points, each found as the root of a test function along an arc.

use super::arc::Arc;
use super::corrector::Corrector;
use super::metric::Direction;
use super::{Kind, Special};
use crate::analysis::eigen::{Crossing, Wanted, crossings, search};
use crate::analysis::steady::Point;
use crate::analysis::{FAR_OFF, Stop, results};

const MOST_HALVINGS: i32 = 3;
const MOST_ITERATIONS: usize = 40;

#[derive(Clone, Copy)]
pub enum Test {
    /// The Jacobian is singular.
    Singular,
    /// The param turns back.
    Turn,
    /// This one of the pairs of growth rates, from the right, has no real part. Those left of `-band` are not sought.
    Oscillation { index: usize, band: f64 },
}

/// All that is needed to leave a branch point by the other branch.
pub struct Junction {
    pub point: Point,
    /// Along the first branch.
    pub chord: Direction,
    pub null: Crossing,
}

/// A root of a test on one arc.
struct Root {
    place: f64,
    point: Point,
    /// The param, the frequency, and the results.
    numbers: Vec<f64>,
}

pub struct Locator<'a> {
    pub corrector: &'a Corrector<'a>,
    pub test: Test,
    /// The greatest size of each result so far.
    pub sizes: &'a [f64],
}

impl Locator<'_> {
    /// The point, with its fraction of the arc; or none if the test only jumps, as where two real rates become a pair.
    pub fn locate(&self, arc: &Arc, kind: Kind) -> Result<Option<(f64, Special, Option<Junction>)>, Stop> {
        let Some(mut root) = self.root(arc, 0, [0.0, 1.0])? else { return Ok(None) };
        let (tol, mut errors) = (self.corrector.control.tol(), vec![f64::NAN; root.numbers.len()]);
        let (coarse, mut finer, mut miss) = (root.point.clone(), None::<Arc>, f64::INFINITY);
        let place = root.place;
        for halvings in 1..=MOST_HALVINGS {
            let inwards = if root.place < 0.5 { 1.0 } else { -1.0 };
            let next = finer.as_ref().unwrap_or(arc).finer(self.corrector).and_then(|arc| {
                let places = [root.place + 0.5 * inwards, root.place];
                Ok(self.root(&arc, halvings, places)?.zip(Some(arc)))
            });
            let (better, its_arc) = match next {
                Ok(Some(found)) => found,
                Ok(None) | Err(Stop::Failed(_)) => break,
                Err(stop) => return Err(stop),
            };
            errors = better
                .numbers
                .iter()
                .zip(&root.numbers)
                .map(|(a, b)| (a - b).abs() + 1e-13 * a.abs())
                .collect();
            (root, finer) = (better, Some(its_arc));
            let own = [1e-3 * self.corrector.metric.span(), 0.0];
            let sizes =
                own.iter().chain(self.sizes).zip(&root.numbers).map(|(size, value)| size.max(value.abs()));
            // A result that is zero within its error is just that.
            let shares = errors
                .iter()
                .zip(sizes)
                .enumerate()
                .filter(|(k, (error, size))| *k < 2 || *size > 10.0 * **error);
            miss = shares.map(|(_, (error, size))| error / (tol * size)).fold(0.0, f64::max);
            if miss <= 1.0 {
                break;
            }
        }
        let null = match kind {
            Kind::Branch => {
                self.least_crossing(&arc.at(place.round().mul_add(-1.0, 1.0), self.corrector)?, &coarse, 0)
            }
            _ => None,
        };
        let junction = null.map(|null| Junction { point: coarse, chord: arc.chord(), null });
        let special = Special {
            kind,
            param: [root.numbers[0], errors[0]],
            frequency: (kind == Kind::Hopf).then_some([root.numbers[1], errors[1]]),
            values: root.numbers.into_iter().zip(errors).skip(2).map(<[f64; 2]>::from).collect(),
            rows_before: 0,
            is_doubtful: miss > FAR_OFF,
        };
        Ok(Some((place, special, junction)))
    }

    /// A conserved amount needs its shift. That falls with the mesh, so the estimates count it too.
    fn least_crossing(&self, from: &Point, to: &Point, halvings: i32) -> Option<Crossing> {
        let newton = self.corrector.newton;
        crossings(&mut newton.pencil(from), &newton.pencil(to), newton.shift() / 8f64.powi(halvings))
            .into_iter()
            .next()
    }

    /// The test's value, and the frequency that goes with it. The Jacobian is compared with that at `reference`.
    fn evaluate(
        &self,
        arc: &Arc,
        place: f64,
        (reference, halvings): (&Point, i32),
    ) -> Result<[f64; 2], Stop> {
        self.corrector.control.poll()?;
        Ok(match self.test {
            Test::Turn => [arc.param(place + 1e-4) - arc.param(place - 1e-4), 0.0],
            Test::Singular => {
                let least = self.least_crossing(reference, &arc.at(place, self.corrector)?, halvings);
                [least.map_or(1.0, |least| least.value), 0.0]
            }
            Test::Oscillation { index, band } => {
                let point = arc.at(place, self.corrector)?;
                let wanted = Wanted {
                    rate: self.corrector.newton.rate(&point),
                    beyond: -band,
                    frequencies: [f64::MIN_POSITIVE, self.corrector.highest_frequency.get()],
                    ..Wanted::rightmost(0)
                };
                let mut rates =
                    search(&mut self.corrector.newton.pencil(&point), wanted, self.corrector.control)?.values;
                rates.sort_by(|a, b| b.re.total_cmp(&a.re));
                rates.get(2 * index).map_or([-band, 0.0], |rate| [rate.re, rate.im.abs()])
            }
        })
    }

    /// By the secant method from two places; and once they bracket the root, by regula falsi.
    fn root(&self, arc: &Arc, halvings: i32, places: [f64; 2]) -> Result<Option<Root>, Stop> {
        let reference = arc.at(places[0], self.corrector)?;
        let value = |place| self.evaluate(arc, place, (&reference, halvings));
        let [mut older, mut newer] = [(places[0], value(places[0])?[0]), (places[1], value(places[1])?[0])];
        let scale = older.1.abs().max(newer.1.abs());
        for _ in 0..MOST_ITERATIONS {
            let place = newer.0 - newer.1 * (newer.0 - older.0) / (newer.1 - older.1);
            if !(-0.5..=1.5).contains(&place) {
                break;
            }
            let [test, frequency] = value(place)?;
            let has_settled = (place - newer.0).abs() < 1e-10;
            if test.abs()
                <= if has_settled { 1e-4 } else { 0.01 * self.corrector.control.tol().min(1e-6) } * scale
            {
                let point = arc.at(place, self.corrector)?;
                let numbers =
                    [vec![point.param, frequency], results::values(&point.system, &point.state)].concat();
                return Ok(Some(Root { place, point, numbers }));
            }
            let keeps_older = older.1 * newer.1 < 0.0 && test * newer.1 > 0.0;
            // The weight of Anderson and Björck, or else a half.
            let weight = Some(1.0 - test / newer.1).filter(|&weight| weight > 0.0).unwrap_or(0.5);
            (older, newer) = (if keeps_older { (older.0, weight * older.1) } else { newer }, (place, test));
        }
        Ok(None)
    }
}
