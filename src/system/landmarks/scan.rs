//! Values and bounds of data along one axis.

use crate::model::Binding;
use crate::symbolic::{Axis, Binary, Expr, Graph, Interval, Number, Tape, Unary, Var, Wide};

/// Places closer than this, relative to the size of the axis's numbers, differ only by rounding.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// Just after the start, times are told apart if they differ by this fraction of the time elapsed,
const EARLY_RESOLUTION: f64 = 1e-6;
/// down to this fraction of the rounding at the end: a nanosecond's pulse may precede a year's cooling.
const EARLIEST: f64 = 1e-9;
/// Pieces are cut off centre, so that no period or symmetry of the data hides from the cuts.
const CUT: f64 = 0.481_966;

pub struct Scan<'a> {
    pub axis: Axis,
    pub whole: Interval,
    /// The range of the other coordinate. Values, unlike bounds, use its lower end.
    pub other: Interval,
    params: &'a [f64],
    values: Vec<f64>,
    wide: Vec<Wide>,
    bounds: Vec<Interval>,
}

impl<'a> Scan<'a> {
    pub fn new(axis: Axis, binding: &'a Binding) -> Self {
        let [space, time] = [binding.ends, binding.span.unwrap_or_default()].map(Interval::hull);
        let (whole, other) = if axis == Axis::Space { (space, time) } else { (time, space) };
        let (values, wide, bounds) = Default::default();
        Self { axis, whole, other, params: &binding.params, values, wide, bounds }
    }

    /// The distance within which rounding alone can move a place on this axis.
    pub fn rounding(&self) -> f64 {
        ROUNDING * self.whole.abs().high
    }

    /// The distance from `at` within which places are not told apart.
    pub fn blur(&self, at: f64) -> f64 {
        let early = (EARLY_RESOLUTION * (at - self.whole.low))
            .max(EARLIEST * self.rounding())
            .max(ROUNDING * at.abs());
        let blur = if self.axis == Axis::Time { early.min(self.rounding()) } else { self.rounding() };
        blur.max(f64::MIN_POSITIVE)
    }

    /// Reads variables in any arithmetic, given the two coordinates and what stands for an unknown.
    pub fn input<N: Number>(&self, own: N, other: N, unknown: N) -> impl Fn(Var) -> N + use<'a, N> {
        let (params, axis) = (self.params, self.axis);
        move |var| match (var, axis) {
            (Var::Param(index), _) => N::constant(params[index as usize]),
            (Var::X, Axis::Space) | (Var::T, Axis::Time) => own,
            (Var::X | Var::T, _) => other,
            _ => unknown,
        }
    }

    /// The value of each of the tape's roots.
    pub fn values<'s>(&'s mut self, tape: &'s Tape, at: f64) -> impl Iterator<Item = f64> + use<'s> {
        let input = self.input(at, self.other.low, f64::NAN);
        tape.run(&mut self.values, &input);
        if tape.roots().iter().any(|root| !self.values[root.index()].is_finite()) {
            tape.run(&mut self.wide, |var| Wide::constant(input(var)));
            tape.roots().iter().for_each(|root| self.values[root.index()] = self.wide[root.index()].narrow());
        }
        let values = &self.values;
        tape.roots().iter().map(|root| values[root.index()])
    }

    /// Bounds on each of the tape's nodes.
    pub fn bounds(&mut self, tape: &Tape, piece: Interval) -> &[Interval] {
        let input = self.input(piece, self.other, Interval::ALL);
        tape.run(&mut self.bounds, input);
        &self.bounds
    }
}

/// The place at which a piece is cut in two.
pub fn cut(piece: Interval) -> f64 {
    piece.low + CUT * piece.width()
}

/// A function of the coordinates that tells where an operation acts, such as its argument.
#[derive(Clone, Debug)]
pub struct Signal {
    operands: Tape,
    form: Form,
    offset: f64,
}

/// How a signal is made from two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    Difference,
    Ratio,
    /// `b*log(abs(a))`, whose exponential is the power.
    Exponent,
}

impl Signal {
    pub fn new(graph: &Graph, form: Form, operands: [Expr; 2]) -> Self {
        Self { operands: Tape::new(graph, &operands), form, offset: 0.0 }
    }

    pub fn less(&self, offset: f64) -> Self {
        Self { offset, ..self.clone() }
    }

    pub fn value(&self, scan: &mut Scan, at: f64) -> f64 {
        let mut operands = scan.values(&self.operands, at);
        let [a, b] = [(); 2].map(|()| operands.next().unwrap_or(f64::NAN));
        self.form.combine(a, b) - self.offset
    }

    pub fn bounds(&self, scan: &mut Scan, piece: Interval) -> Interval {
        let (bounds, roots) = (scan.bounds(&self.operands, piece), self.operands.roots());
        let Interval { low, high } = self.form.combine(bounds[roots[0].index()], bounds[roots[1].index()]);
        Interval::new(low - self.offset, high - self.offset)
    }
}

impl Form {
    pub fn combine<N: Number>(self, a: N, b: N) -> N {
        match self {
            Self::Difference => N::binary(Binary::Subtract, a, b),
            Self::Ratio => N::binary(Binary::Divide, a, b),
            Self::Exponent => N::binary(Binary::Multiply, b, N::unary(Unary::Log, N::unary(Unary::Abs, a))),
        }
    }
}
