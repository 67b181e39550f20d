//! Bringing a guess down from far up an exponential.
//!
//! There Newton's method descends by one e-fold an iteration, if the terms do not overflow or drown all others in
//! their rounding. But the sign of an equation's imbalance is still sound, so bisection can find the level of an
//! unknown at which it vanishes: an electrode's open-circuit potential, or a semiconductor's neutral one.

use super::NewtonSystem;
use crate::discretization::{Damping, DofVector, Stages};
use crate::solvers::auto::state::RunState;
use crate::symbolic::{Binary, Graph, Holds, Node, Unary};

/// An imbalance is exponential if it falls by this factor on half the way to its root.
const EXPONENTIAL: f64 = 1e6;
/// A root is sought at these distances from the level, on both sides. Each is the last times the factor.
const NEAREST: f64 = 1e-4;
const WIDENING: f64 = 8.0;
const WIDENINGS: i32 = 12;
const BISECTIONS: usize = 20;

/// An unknown whose value is only a guess. Globals are numbered after the fields.
#[derive(Clone, Copy)]
pub struct Guessed {
    pub unknown: usize,
    /// Whether its profile means nothing either.
    pub may_flatten: bool,
}

/// What an equation lacks: over the whole domain, and as the sum of the sizes of what each element does.
#[derive(Clone, Copy)]
struct Imbalance {
    net: f64,
    gross: f64,
}

pub fn has_exponentials(graph: &Graph) -> bool {
    graph.nodes().any(|node| match node {
        Node::Unary(Unary::Exp | Unary::Sinh | Unary::Cosh, a) | Node::Binary(Binary::Power, _, a) => {
            graph.holds(a, Holds::UNKNOWN)
        }
        _ => false,
    })
}

/// Moves some of these unknowns to new levels, if the equations at `time` are exponentially far from balance.
/// Returns whether it did.
pub fn settle(state: &mut RunState, newton: &NewtonSystem, time: f64, guessed: &[Guessed]) -> bool {
    let mut has_moved = false;
    for _ in guessed {
        let search = Search { state, newton, instant: Stages::instant(time) };
        let Some(better) = search.improve(guessed) else { break };
        *state.solution_mut().1 = better;
        has_moved = true;
    }
    has_moved
}

struct Search<'s, 'a> {
    state: &'s RunState,
    newton: &'s NewtonSystem<'a>,
    instant: Stages,
}

impl Search<'_, '_> {
    /// The solution with one unknown moved so as to balance the equation that is furthest out.
    fn improve(&self, guessed: &[Guessed]) -> Option<DofVector> {
        let solution = self.state.solution();
        let size =
            |imbalance: &Imbalance| if imbalance.gross.is_nan() { f64::INFINITY } else { imbalance.gross };
        let (row, worst) =
            self.imbalances(solution).iter().map(size).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let form = self.newton.form();
        let is_felt = |own: &&Guessed| {
            row.max(own.unknown) >= form.fields()
                || form.field_couplings().any(|pair| (pair.0, pair.1) == (row, own.unknown))
        };
        guessed.iter().filter(is_felt).find_map(|&Guessed { unknown, may_flatten }| {
            let base = if may_flatten { flattened(solution, unknown) } else { solution.clone() };
            let rise = root(|rise| self.imbalances(&raised(&base, unknown, rise))[row].net)?;
            let (better, mut halfway) = (raised(&base, unknown, rise), DofVector::default());
            halfway.combine(&[0.5, 0.5], &[solution.clone(), better.clone()]);
            (worst == f64::INFINITY || worst > EXPONENTIAL * self.imbalances(&halfway)[row].gross)
                .then_some(better)
        })
    }

    /// Of each field's equation, and then of each row of the boundary system.
    fn imbalances(&self, solution: &DofVector) -> Vec<Imbalance> {
        let (at, shape) = ((self.instant.time(0), self.state.space(), solution), solution.shape());
        let residual = self.newton.operator().residual(at, &self.state.stabilization(), Damping::NONE);
        let of_field = |field: usize| {
            let shares = (0..shape.elements).map(|e| residual.get(e, field, 0) + residual.get(e, field, 1));
            Imbalance { net: shares.clone().sum(), gross: shares.map(f64::abs).sum() }
        };
        let rows = residual.boundary().iter().map(|&net| Imbalance { net, gross: net.abs() });
        (0..shape.fields).map(of_field).chain(rows).collect()
    }
}

/// About the root nearest to zero. Where `f` is NaN it tells nothing.
pub fn root(f: impl Fn(f64) -> f64) -> Option<f64> {
    let at_zero = f(0.0);
    if at_zero == 0.0 {
        return Some(0.0);
    }
    let mut last = [(0.0, at_zero); 2];
    for (side, distance) in (0..WIDENINGS).flat_map(|k| [0, 1].map(|side| (side, NEAREST * WIDENING.powi(k))))
    {
        let ((mut near, before), mut far) = (last[side], [distance, -distance][side]);
        last[side] = (far, f(far));
        if before.signum() * last[side].1 < 0.0 {
            for _ in 0..BISECTIONS {
                let middle = near.midpoint(far);
                *if before.signum() * f(middle) > 0.0 { &mut near } else { &mut far } = middle;
            }
            return Some(far);
        }
    }
    None
}

fn raised(solution: &DofVector, unknown: usize, rise: f64) -> DofVector {
    let (mut raised, shape) = (solution.clone(), solution.shape());
    match unknown.checked_sub(shape.fields) {
        Some(global) => raised.boundary_mut()[global] += rise,
        None => (0..shape.blocks()).for_each(|block| {
            raised.on_mut(block, unknown)[..2]
                .iter_mut()
                .flat_map(|hat| &mut hat.0)
                .for_each(|hat| *hat += rise)
        }),
    }
    raised
}

/// With this field at the mean of its end values.
fn flattened(solution: &DofVector, field: usize) -> DofVector {
    let level = solution.get(0, field, 0).midpoint(solution.get(solution.shape().elements - 1, field, 1));
    let mut others = solution.clone();
    others.retain(|unknown| unknown != field);
    raised(&others, field, level)
}
