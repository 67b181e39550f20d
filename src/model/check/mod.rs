//! The checks that need numbers. What they evaluate is prepared once, so that binding is cheap.

mod inflow;
mod principal;
mod spectrum;

use std::sync::Arc;

pub use principal::{Block, Passage};

use super::values::{SAMPLES, Values};
use super::wording::{self, Vocabulary};
use crate::diagnostic::{Diagnostic, Span};
use crate::symbolic::{Expr, Interval, Node, Side, Tape, Unary};

/// What a model keeps for its bindings.
#[derive(Clone, Debug)]
pub struct Checks {
    pub time_span: Span,
    pub start: StartChecks,
    /// At each end, the conditions beyond those that slopes need.
    pub inflow: [Vec<Span>; 2],
    pub reported_order: Vec<u8>,
}

/// The true places that 0 and 1 stand for in one region of a folded problem.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub ends: [Expr; 2],
    /// At the start, in params.
    pub starts: [Expr; 2],
}

/// Where a datum is in the text, and in the domain.
type Whereabouts = (Span, Option<Extent>);

/// Whether the state at the start is finite and the problem well posed there.
#[derive(Clone, Debug)]
pub struct StartChecks {
    /// The true ends at the start, in params, if the data tell.
    ends: Option<[Expr; 2]>,
    /// The user's initial data, in params and the true place, each with its span.
    data: Arc<(Tape, Vec<Whereabouts>)>,
    blocks: Arc<[Block]>,
    /// How many more inflow conditions each end may take for equations that are in no block.
    unjudged: usize,
}

impl StartChecks {
    pub fn new(
        ends: Option<[Expr; 2]>,
        data: (Tape, Vec<Whereabouts>),
        blocks: Vec<Block>,
        unjudged: usize,
    ) -> Self {
        Self { ends, data: data.into(), blocks: blocks.into(), unjudged }
    }

    pub fn ends(&self, values: Values) -> Option<[f64; 2]> {
        Some(self.ends?.map(|end| values.constant(end)))
    }

    /// The mistakes of the first check that finds any, since each takes those before it for granted.
    pub fn judge(
        &self,
        values: Values,
        words: &Vocabulary,
        given: &[Vec<Span>; 2],
        infinite: [bool; 2],
    ) -> Vec<Diagnostic> {
        let mut mistakes = Vec::new();
        let Some(start) = self.ends(values).map(|ends| Start { values, ends }) else { return mistakes };
        self.judge_data(&start, words.space(), &mut mistakes);
        if mistakes.is_empty() {
            mistakes.extend(self.blocks.iter().filter_map(|block| block.instability(&start, words.space())));
        }
        if mistakes.is_empty() {
            for (side, given) in Side::BOTH.into_iter().zip(given).filter(|own| !infinite[own.0 as usize]) {
                mistakes.extend(inflow::judge(&self.blocks, self.unjudged, &start, words, side, given));
            }
        }
        mistakes
    }

    /// Whether any field may take a condition on what flows in.
    pub fn has_flows(&self) -> bool {
        self.unjudged > 0 || self.blocks.iter().any(|block| block.passages.is_some())
    }

    /// How many characteristics surely enter at this end.
    pub fn entering(&self, values: Values, side: Side) -> usize {
        let count =
            |ends| self.blocks.iter().map(|block| block.entering(&Start { values, ends }, side)[0]).sum();
        self.ends(values).map_or(0, count)
    }

    /// The names of the fields in each block of equations that carry waves together.
    pub fn blocks(&self) -> impl Iterator<Item = &[String]> {
        self.blocks.iter().map(|block| &block.names[..])
    }

    /// As [`StartChecks::entering`], for one of those.
    pub fn entering_in(&self, block: usize, values: Values, side: Side) -> usize {
        self.ends(values).map_or(0, |ends| self.blocks[block].entering(&Start { values, ends }, side)[0])
    }

    fn judge_data(&self, start: &Start, space: &str, mistakes: &mut Vec<Diagnostic>) {
        let (tape, spans) = &*self.data;
        let (mut values, mut reported) = (Vec::new(), Vec::new());
        for fraction in SAMPLES.into_iter().chain(start.pole(tape)) {
            start.evaluate(tape, fraction, &mut values);
            for (&(span, extent), value) in spans.iter().zip(&values) {
                if !value.is_finite() && !reported.contains(&span) {
                    reported.push(span);
                    let (kind, help) = match value.is_nan() {
                        true => (
                            "undefined",
                            "look for a root, a logarithm or a power of a negative number, or for 0/0",
                        ),
                        false => ("infinite", "look for a division by zero, or a number that is too large"),
                    };
                    let message =
                        format!("this initial value is {kind} at {}", start.place(space, fraction, extent));
                    mistakes.push(Diagnostic::at(span, message).with_help(help));
                }
            }
        }
    }
}

/// The params' values, and the domain that they give at the start.
struct Start<'a> {
    values: Values<'a>,
    ends: [f64; 2],
}

impl Start<'_> {
    fn x(&self, fraction: f64) -> f64 {
        self.ends[0] + fraction * (self.ends[1] - self.ends[0])
    }

    /// `x = 0.62`
    fn place(&self, space: &str, fraction: f64, extent: Option<Extent>) -> String {
        let [from, to] =
            extent.map_or(self.ends, |extent| extent.starts.map(|end| self.values.constant(end)));
        let rounded = format!("{:.2e}", fraction * (to - from)).parse().unwrap_or(0.0);
        let offset = if fraction == SAMPLES[0] { 0.0 } else { rounded };
        format!("{space} = {}", wording::number(from + offset))
    }

    /// A fraction at which a root of the tape is infinite. Bounds lead the search, as samples would miss it.
    fn pole(&self, tape: &Tape) -> Option<f64> {
        /// Enough to follow a few places down to rounding.
        const MAX_STRETCHES: usize = 300;
        let (mut waiting, mut bounds, mut values) = (vec![[0.0, 1.0]], Vec::new(), Vec::new());
        for _ in 0..MAX_STRETCHES {
            let [a, b] = waiting.pop()?;
            tape.run(&mut bounds, |var| self.values.input(var, Interval::new(self.x(a), self.x(b))));
            let is_unbounded = |place: usize| bounds[place].abs().high.is_infinite();
            let grows = |node: &Node| {
                matches!(node, Node::Unary(Unary::Exp | Unary::Cosh | Unary::Sinh | Unary::Moment(..), _))
            };
            // Bounds tell nothing about data that overflow on the way to a finite value.
            let overflows =
                || tape.nodes().iter().enumerate().any(|(place, node)| grows(node) && is_unbounded(place));
            if !tape.roots().iter().any(|root| is_unbounded(root.index())) || overflows() {
                continue;
            }
            let middle = 0.5 * (a + b);
            for fraction in [a, middle, b] {
                self.evaluate(tape, fraction, &mut values);
                if values.iter().any(|value| value.is_infinite()) {
                    return Some(fraction);
                }
            }
            waiting.extend(
                [[middle, b], [a, middle]].into_iter().filter(|_| a < middle && middle < b && b - a > 1e-18),
            );
        }
        None
    }

    /// Fills `values` with the roots of a tape in params and `X`.
    fn evaluate(&self, tape: &Tape, fraction: f64, values: &mut Vec<f64>) {
        let input = |var| self.values.input(var, self.x(fraction));
        tape.run(values, input);
        let nodes = values.len();
        for root in tape.roots() {
            values.push(values[root.index()]);
        }
        values.drain(..nodes);
        if !values.iter().all(|value| value.is_finite()) {
            *values = tape.values(input);
        }
    }
}
