//! An operation that jumps or has a kink, and the places where it changes state.

use std::collections::VecDeque;
use std::sync::Arc;

use super::scan::{Form, Scan, Signal, cut};
use crate::diagnostic::Diagnostic;
use crate::symbolic::{Axis, Binary, Expr, Graph, Interval, Node, Number, Unary};
use crate::table::Interpolant;

/// The most places on one axis at which the data may jump or have a kink.
pub const MAX_CHANGES: usize = 1 << 20;
/// Bounds barely show that `x*x - 2*x + 1.000001` keeps its sign. So a search makes only this many
/// cuts that find nothing, which amounts to even sampling,
const IDLE_CUTS: usize = 4096;
/// and this many more for each change that it does find.
const CUTS_PER_CHANGE: usize = 256;

/// There are more than [`MAX_CHANGES`] along this axis.
#[derive(Debug)]
pub struct TooMany(pub Axis);

impl From<TooMany> for Diagnostic {
    fn from(TooMany(axis): TooMany) -> Self {
        let places = if axis == Axis::Time { "times" } else { "places" };
        Self::new(format!("the data jump or have a kink at more than the limit of {MAX_CHANGES} {places}"))
            .with_help("shorten the interval, or replace a fast switch by its average")
    }
}

#[derive(Clone, Debug)]
pub struct Switch {
    signal: Signal,
    steps: Steps,
}

/// The values of the signal at which the state changes. States rise with the signal.
#[derive(Clone, Debug)]
pub enum Steps {
    Zero,
    WholeNumbers,
    /// Its knots, and the two ends of its range.
    Table(Arc<Interpolant>),
}

impl Steps {
    pub fn state(&self, signal: f64) -> f64 {
        match self {
            _ if signal.is_nan() => f64::NEG_INFINITY,
            Self::Zero => f64::from(signal >= 0.0),
            Self::WholeNumbers => signal.floor(),
            Self::Table(table) if signal < table.range()[0] => -1.0,
            Self::Table(table) => table.piece(signal) as f64 + f64::from(signal > table.range()[1]),
        }
    }

    /// The signal at which `state` begins.
    pub fn start(&self, state: f64) -> f64 {
        match self {
            Self::Zero => 0.0,
            Self::WholeNumbers => state,
            Self::Table(table) => table.knots().get(state as usize).copied().unwrap_or(f64::NAN),
        }
    }
}

#[derive(Clone, Copy)]
struct Sample {
    at: f64,
    state: f64,
    signal: f64,
}

/// What a search takes for the state at a place.
#[derive(Clone, Copy, PartialEq)]
pub enum Watch {
    State,
    /// Whether the switch changes state anywhere along the other axis.
    Presence,
}

/// The signal of an operation, if it is a switch. An `==` is none: it holds at single points, or through others.
pub fn site(graph: &Graph, part: Expr) -> Option<(Form, [Expr; 2], Steps)> {
    Some(match graph.node(part) {
        Node::Unary(Unary::Floor, a) => (Form::Difference, [a, Expr::ZERO], Steps::WholeNumbers),
        Node::Unary(op, a) if op.switches() => (Form::Difference, [a, Expr::ZERO], Steps::Zero),
        Node::Binary(Binary::Less | Binary::Min | Binary::Max, a, b)
        | Node::Binary(Binary::LessOrEqual, b, a) => (Form::Difference, [a, b], Steps::Zero),
        Node::Binary(Binary::Mod, a, b) => (Form::Ratio, [a, b], Steps::WholeNumbers),
        Node::Lookup { table, at, .. } => {
            (Form::Difference, [at, Expr::ZERO], Steps::Table(graph.table(table).clone()))
        }
        _ => return None,
    })
}

impl Switch {
    /// The switches among `parts`.
    pub fn all(graph: &Graph, parts: &[Expr]) -> Vec<Self> {
        let switch = |(form, operands, steps)| Self { signal: Signal::new(graph, form, operands), steps };
        parts.iter().filter_map(|&part| site(graph, part)).map(switch).collect()
    }

    pub fn is_table(&self) -> bool {
        matches!(self.steps, Steps::Table(_))
    }

    /// Every place, to within its blur, where the state changes. They come in no order.
    pub fn changes(&self, scan: &mut Scan, watch: Watch) -> Result<Vec<f64>, TooMany> {
        let ends = [scan.whole.low, scan.whole.high].map(|at| self.sample(scan, watch, at));
        let (mut found, mut cuts) = (Vec::new(), 0);
        let mut waiting = VecDeque::from([ends]);
        while let Some([left, right]) = waiting.pop_front() {
            let piece = Interval::new(left.at, right.at);
            if left.state != right.state {
                let steps = (right.state - left.state).abs();
                if found.len() == MAX_CHANGES || steps.is_finite() && steps > MAX_CHANGES as f64 {
                    return Err(TooMany(scan.axis));
                }
                let [before, after] = self.locate(scan, watch, [left, right]);
                // `abs(t - 5) < 5` starts to hold a rounding error after 0.
                let is_start = after.at - ends[0].at < scan.rounding() && before.signal == ends[0].signal;
                found.push(if is_start { ends[0].at } else { self.estimate(before, after) });
                waiting.extend([[left, before], [after, right]]);
            } else if cuts < IDLE_CUTS + CUTS_PER_CHANGE * found.len()
                && piece.width() > scan.blur(left.at)
                && (watch == Watch::State || left.state == 0.0)
                && self.may_change(scan, piece)
            {
                cuts += 1;
                let middle = self.sample(scan, watch, cut(piece));
                waiting.extend([[left, middle], [middle, right]]);
            }
        }
        Ok(found)
    }

    fn may_change(&self, scan: &mut Scan, piece: Interval) -> bool {
        let bounds = self.signal.bounds(scan, piece);
        self.steps.state(bounds.low) != self.steps.state(bounds.high)
    }

    fn sample(&self, scan: &mut Scan, watch: Watch, at: f64) -> Sample {
        if watch == Watch::Presence {
            return Sample {
                at,
                state: f64::from(self.may_change(scan, Interval::constant(at))),
                signal: f64::NAN,
            };
        }
        let signal = self.signal.value(scan, at);
        Sample { at, state: self.steps.state(signal), signal }
    }

    /// Narrows a bracket to a place where the state leaves that of its left end. A secant guess is
    /// tried from both sides, which settles a linear signal at once; bisection makes sure.
    fn locate(&self, scan: &mut Scan, watch: Watch, [mut left, mut right]: [Sample; 2]) -> [Sample; 2] {
        loop {
            let guess = self.estimate(left, right);
            let nudge = scan.blur(guess) / 4.0;
            for trial in [Some(guess - nudge), Some(guess + nudge), None] {
                let at = trial.unwrap_or(left.at.midpoint(right.at));
                if right.at - left.at <= 4.0 * nudge {
                    return [left, right];
                }
                if left.at < at && at < right.at {
                    let sample = self.sample(scan, watch, at);
                    *(if sample.state == left.state { &mut left } else { &mut right }) = sample;
                }
            }
        }
    }

    /// Where a straight signal would leave the state of `left`.
    fn estimate(&self, left: Sample, right: Sample) -> f64 {
        let level = self.steps.start(left.state + f64::from(right.state > left.state));
        let share = (level - left.signal) / (right.signal - left.signal);
        left.at + (right.at - left.at) * if (0.0..=1.0).contains(&share) { share } else { 0.5 }
    }
}
