//! The derivative of a jump is a spike of no width, which differentiating each side leaves out.

use super::Reader;
use crate::diagnostic::{Diagnostic, Span};
use crate::model::algebra::{constant_value, jumping_parts};
use crate::model::wording::number;
use crate::symbolic::{Axis, Binary, Expr, Holds, Node, Tape, Unary, Var};

/// The search looks for one jump in each of this many equal parts.
const PARTS: u8 = 61;
/// A jump smaller than this fraction of the largest value is two branches that meet.
const SMALLEST: f64 = 1e-6;
/// The most derivatives that are searched.
const MAX_SEARCHES: usize = 16;

impl Reader<'_> {
    /// Warns of data such as `k_x`, with `k` in layers.
    pub fn warn_of_lost_jumps(&mut self) {
        let mut searches = std::mem::take(&mut self.differentiated_data);
        searches.truncate(if self.draft.has_gaps { 0 } else { MAX_SEARCHES });
        let mut found: Vec<(Span, Axis, f64)> = searches
            .into_iter()
            .filter_map(|(of, axis, span)| Some((span, axis, self.first_jump(of, axis)?)))
            .collect();
        found.dedup_by_key(|jump| jump.0);
        for (span, axis, at) in found {
            let name = if axis == Axis::Space { self.scope.space } else { "t" };
            let message = format!("this derivative leaves out the jump at {name} = {}", number(at));
            let help = format!(
                "put the whole term under the derivative, as in `(k*u)_{name}`, or smooth the jump with `tanh`"
            );
            self.draft.warnings.push(Diagnostic::at(span, message).with_help(help));
        }
    }

    fn first_jump(&mut self, of: Expr, axis: Axis) -> Option<f64> {
        let draft = &mut self.draft;
        let (own, kind) = if axis == Axis::Space { (Var::X, Holds::X) } else { (Var::T, Holds::T) };
        let mut roots = jumping_parts(&draft.graph, of, kind);
        // `mod` changes all the time, so it is watched through its quotient.
        for root in &mut roots {
            if let Node::Binary(Binary::Mod, a, b) = draft.graph.node(*root) {
                let quotient = draft.graph.div(a, b);
                *root = draft.graph.unary(Unary::Floor, quotient);
            }
        }
        let switches = roots.len();
        roots.push(of);
        let value = |expr| constant_value(&draft.graph, &draft.defaults, expr);
        let (space, time) =
            (draft.space.ends.map(value), draft.time.map_or([0.0; 2], |span| span.map(value)));
        let ([from, to], other) = if axis == Axis::Space { (space, time) } else { (time, space) };
        let tape = Tape::new(&draft.graph, &roots);
        let sample = |at: f64| {
            tape.values(|var| match var {
                Var::Param(index) => draft.defaults[index as usize],
                _ if var == own => at,
                _ => 0.6 * other[0] + 0.4 * other[1],
            })
        };
        // The ends themselves are left out: a jump there is outside the problem.
        let place = |k: u8| from + (to - from) * (f64::from(k) / f64::from(PARTS)).clamp(1e-9, 1.0 - 1e-9);
        let samples: Vec<Vec<f64>> =
            (0..=PARTS).filter(|_| switches > 0 && from < to).map(|k| sample(place(k))).collect();
        let largest = samples.iter().fold(0.0, |largest: f64, values| largest.max(values[switches].abs()));
        let switching =
            samples.windows(2).zip(0..).filter(|(pair, _)| pair[0][..switches] != pair[1][..switches]);
        switching.into_iter().find_map(|(pair, k)| {
            let (mut low, mut high) = (place(k), place(k + 1));
            for _ in 0..f64::MANTISSA_DIGITS {
                let middle = 0.5 * (low + high);
                *(if sample(middle)[..switches] == pair[0][..switches] { &mut low } else { &mut high }) =
                    middle;
            }
            ((sample(high)[switches] - sample(low)[switches]).abs() > SMALLEST * largest).then_some(high)
        })
    }
}
