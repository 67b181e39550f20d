//! An expression at all the samples of a panel at once, which is several times quicker than at each in turn.

use super::Reading;
use crate::numerics::basis;
use crate::solution::formula::Part;
use crate::solution::formula::profile::SAMPLES;
use crate::symbolic::{Binary, Number, Unary, Var};
use crate::table::Interpolant;

#[derive(Clone, Copy)]
pub struct Batch([f64; SAMPLES]);

impl Reading<'_> {
    /// At increasing places. None unless they lie in one element, and nothing on the way overflows or is missing.
    pub(super) fn values(&self, part: &Part, places: &[f64; SAMPLES]) -> Option<[f64; SAMPLES]> {
        let (element, _) = self.snapshot.locate(places[0]);
        let [left, right] = [element, element + 1].map(|node| self.snapshot.mesh[node]);
        if places[0] < left || places[SAMPLES - 1] >= right {
            return None;
        }
        let per_half = 2.0 / (right - left);
        let local = places.map(|x| (x - left) * per_half - 1.0);
        let mut nodes = self.batches.take();
        part.tape.run(&mut nodes, |var| match var {
            Var::Field { index, dx, dt: 0 } => {
                let (modes, stretch) =
                    (self.snapshot.fields.on(element, index.into()), per_half.powi(dx.into()));
                Batch(basis::evaluate_all(modes, dx.into(), &local).map(|value| value * stretch))
            }
            Var::X => Batch(*places),
            Var::Field { .. } | Var::Measure(_) => Batch(places.map(|x| self.input(x, 0.0)(var))),
            _ => Batch::constant(self.input(places[0], 0.0)(var)),
        });
        let are_finite =
            nodes.iter().flat_map(|node| &node.0).fold(true, |all, value| all & value.is_finite());
        let values = are_finite.then(|| nodes[part.tape.roots()[0].index()].0);
        self.batches.set(nodes);
        values
    }
}

impl Batch {
    fn zip(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        Self(std::array::from_fn(|k| f(self.0[k], other.0[k])))
    }
}

impl Number for Batch {
    fn constant(value: f64) -> Self {
        Self([value; SAMPLES])
    }

    fn unary(op: Unary, a: Self) -> Self {
        Self(a.0.map(|a| op.apply(a)))
    }

    fn binary(op: Binary, a: Self, b: Self) -> Self {
        match op {
            Binary::Add => a.zip(b, |a, b| a + b),
            Binary::Subtract => a.zip(b, |a, b| a - b),
            Binary::Multiply => a.zip(b, |a, b| a * b),
            _ => a.zip(b, |a, b| op.apply(a, b)),
        }
    }

    fn choose(test: Self, a: Self, b: Self) -> Self {
        Self(std::array::from_fn(|k| f64::choose(test.0[k], a.0[k], b.0[k])))
    }

    fn lookup(table: &Interpolant, order: u8, at: Self) -> Self {
        Self(at.0.map(|at| table.derivative(order, at)))
    }
}
