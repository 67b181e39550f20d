//! One step of a branch as a polynomial. Special points are sought on that, since Newton's method fails at a branch point.

use super::corrector::Corrector;
use super::metric::Direction;
use crate::analysis::Stop;
use crate::analysis::resolution::halving;
use crate::analysis::steady::Point;

/// Where nodes are added, in turn. They are near those of Chebyshev, and in no simple ratio.
const PLACES: [f64; 9] = [0.513, 0.157, 0.861, 0.317, 0.693, 0.041, 0.957, 0.419, 0.779];
/// A smooth arc needs no more than this many of them.
const ENOUGH: usize = 6;

pub struct Arc {
    /// Each at its fraction of the chord. The first two are the ends.
    nodes: Vec<(f64, Point)>,
    /// How far the last was from the polynomial through the others.
    miss: f64,
}

impl Arc {
    pub fn new(from: &Point, to: &Point, corrector: &Corrector) -> Result<Self, Stop> {
        let mut arc = Self { nodes: vec![(0.0, from.clone()), (1.0, to.clone())], miss: f64::INFINITY };
        while arc.miss > corrector.control.tol() && arc.nodes.len() < 2 + ENOUGH {
            arc.add_node(corrector)?;
        }
        Ok(arc)
    }

    /// If not, its ends may be on two branches.
    pub fn is_smooth(&self, corrector: &Corrector) -> bool {
        self.miss <= corrector.control.tol().max(1e-4 * corrector.metric.length(&self.chord()))
    }

    /// From its start to its end.
    pub fn chord(&self) -> Direction {
        Direction::between(&self.nodes[0].1, &self.nodes[1].1)
    }

    fn add_node(&mut self, corrector: &Corrector) -> Result<(), Stop> {
        let Some(&place) = PLACES.get(self.nodes.len() - 2) else { return Ok(()) };
        let guess = self.at(place, corrector)?;
        let point = corrector.correct(guess.clone(), &self.chord())?;
        self.miss = corrector.metric.distance(&guess, &point);
        self.nodes.push((place, point));
        Ok(())
    }

    /// The same with every element halved, and one more node.
    pub fn finer(&self, corrector: &Corrector) -> Result<Self, Stop> {
        let (mut finer, fates) =
            (Self { nodes: self.nodes.clone(), ..*self }, halving(self.nodes[0].1.state.mesh()));
        finer.nodes.iter_mut().for_each(|(_, point)| point.state.remesh(&fates, []));
        let chord = finer.chord();
        for (_, point) in &mut finer.nodes {
            *point = corrector.correct(point.clone(), &chord)?;
        }
        finer.add_node(corrector)?;
        Ok(finer)
    }

    /// Each node with its weight in Lagrange's formula.
    fn weighted(&self, place: f64) -> impl Iterator<Item = (f64, &Point)> {
        self.nodes.iter().map(move |(own, point)| {
            let others = self.nodes.iter().filter(|(other, _)| other != own);
            (others.map(|(other, _)| (place - other) / (own - other)).product(), point)
        })
    }

    pub fn param(&self, place: f64) -> f64 {
        let first = self.nodes[0].1.param;
        first + self.weighted(place).map(|(weight, point)| weight * (point.param - first)).sum::<f64>()
    }

    pub fn at(&self, place: f64, corrector: &Corrector) -> Result<Point, Stop> {
        let first = &self.nodes[0].1;
        let mut change = self.chord().times(0.0);
        self.weighted(place)
            .for_each(|(weight, point)| change.add(weight, &Direction::between(first, point)));
        corrector.predict(first, 1.0, &change)
    }
}
