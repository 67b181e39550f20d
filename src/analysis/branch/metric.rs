//! Lengths and angles along a branch. Each unknown, and the param, counts by the range that it has covered so far, so
//! their units do not matter.

use crate::analysis::steady::Point;
use crate::discretization::DofVector;

/// A change in the unknowns and in the param.
#[derive(Clone)]
pub struct Direction {
    pub values: DofVector,
    pub param: f64,
}

impl Direction {
    pub fn between(from: &Point, to: &Point) -> Self {
        let mut values = to.state.values().clone();
        values.add(-1.0, from.state.values());
        Self { values, param: to.param - from.param }
    }

    pub fn times(&self, factor: f64) -> Self {
        let mut product = Self { values: DofVector::zeros(self.values.shape()), param: 0.0 };
        product.add(factor, self);
        product
    }

    pub fn add(&mut self, factor: f64, other: &Self) {
        self.values.add(factor, &other.values);
        self.param += factor * other.param;
    }
}

/// Each list has the fields, the globals, and last the param.
#[derive(Clone)]
pub struct Metric {
    ranges: Vec<[f64; 2]>,
    /// It is infinite for the unknowns that the user never named.
    least: Vec<f64>,
}

impl Metric {
    pub fn new(point: &Point) -> Self {
        let roles = point.system.weak_form().roles().iter();
        let least: Vec<f64> =
            roles.map(|role| if role.added { f64::INFINITY } else { 0.0 }).chain([0.0]).collect();
        let mut metric = Self { ranges: vec![[f64::INFINITY, f64::NEG_INFINITY]; least.len()], least };
        metric.take_in(point);
        metric
    }

    pub fn take_in(&mut self, point: &Point) {
        let ranges =
            (0..point.state.unknowns()).map(|unknown| point.state.range(unknown)).chain([[point.param; 2]]);
        for (own, [low, high]) in self.ranges.iter_mut().zip(ranges) {
            *own = [own[0].min(low), own[1].max(high)];
        }
        self.least.iter_mut().zip(point.state.sizes()).for_each(|(least, size)| *least = least.max(size));
    }

    /// Counts a change as made, before the branch has covered anything.
    pub fn expect(mut self, change: &Direction) -> Self {
        let sizes = (0..self.least.len() - 1)
            .map(|unknown| change.values.largest(unknown))
            .chain([change.param.abs()]);
        self.least.iter_mut().zip(sizes).for_each(|(least, size)| *least = least.max(size));
        self
    }

    fn scale(&self, index: usize) -> f64 {
        (self.ranges[index][1] - self.ranges[index][0]).max(self.least[index])
    }

    /// That of the param.
    pub fn span(&self) -> f64 {
        self.scale(self.least.len() - 1)
    }

    /// Every element counts alike, so a thin layer counts by the elements that it takes.
    pub fn dot(&self, a: &Direction, (values, param): (&DofVector, f64)) -> f64 {
        let shape = values.shape();
        let counted = (0..self.least.len() - 1).filter(|&unknown| self.scale(unknown).is_normal());
        let product = |unknown: usize| {
            let sum = match unknown.checked_sub(shape.fields) {
                Some(global) => a.values.boundary()[global] * values.boundary()[global],
                None => {
                    let on = |e| {
                        (0..shape.modes).map(move |k| a.values.get(e, unknown, k) * values.get(e, unknown, k))
                    };
                    (0..shape.elements).flat_map(on).sum::<f64>() / shape.elements as f64
                }
            };
            sum / self.scale(unknown) / self.scale(unknown)
        };
        counted.clone().map(product).sum::<f64>() / counted.count().max(1) as f64
            + a.param * param / self.span().powi(2)
    }

    pub fn product(&self, a: &Direction, b: &Direction) -> f64 {
        self.dot(a, (&b.values, b.param))
    }

    pub fn length(&self, direction: &Direction) -> f64 {
        self.product(direction, direction).sqrt()
    }

    /// The greatest change in any unknown, as a fraction of its range.
    pub fn reach(&self, direction: &Direction) -> f64 {
        let shares =
            (0..self.least.len() - 1).map(|unknown| direction.values.largest(unknown) / self.scale(unknown));
        shares.fold(0.0, f64::max)
    }

    pub fn distance(&self, from: &Point, to: &Point) -> f64 {
        self.length(&Direction::between(from, to))
    }

    pub fn unit(&self, direction: &Direction) -> Direction {
        direction.times(self.length(direction).recip())
    }
}
