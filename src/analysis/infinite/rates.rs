//! Growth rates on an infinite domain: those of the modes that vanish far away, and the edge of the continuous spectrum.
//!
//! A cut-off at the distance `L` breaks that spectrum into rates that tend to its edge as `1/L²`.

use nalgebra::ComplexField;

use super::{WIDENING, cut_off};
use crate::analysis::eigen::Eigenpair;
use crate::analysis::{Control, Stability, Stop, greatest};
use crate::model::RelationKind;
use crate::numerics::banded::Complex;
use crate::symbolic::{Holds, Side};
use crate::system::System;

const MOST_DOUBLINGS: usize = 9;
/// While every rate falls as `1/L²`, the domain may be far too short. It is widened by the first, to the second in all.
const LEAPS: [f64; 2] = [16.0, 1e9];
/// A mode that is this share of its size at the cut-off does not vanish there.
const LEFT: f64 = 1e-6;

/// The conditions by which the level state at an infinite end follows its equations.
fn evolving(system: &System, side: Side) -> usize {
    let model = system.model();
    let own = model.relations.iter().filter(|relation| relation.kind == RelationKind::Condition(side));
    own.filter(|own| model.space.infinite[side as usize] && model.graph.holds(own.residual, Holds::RATE))
        .count()
}

/// How many growth rates belong to the level states at the infinite ends. Their modes do not vanish there.
pub fn rates_at_infinity(system: &System) -> usize {
    Side::BOTH.into_iter().map(|side| evolving(system, side)).sum()
}

pub fn is_at_infinity(system: &System, Eigenpair { mode, field, .. }: &Eigenpair) -> bool {
    Side::BOTH.into_iter().filter(|&side| evolving(system, side) > 0).any(|side| {
        let end = mode.get(mode.shape().end_element(side), *field, side as usize);
        end.modulus() > LEFT * mode.largest(*field)
    })
}

/// The first rate that still changes with the cut-off, and where it seems to go.
#[derive(Clone, Copy)]
struct Edge {
    index: usize,
    limit: Complex,
}

pub fn stability(system: &System, count: usize, control: Control) -> Result<Stability, Stop> {
    let (system, mut warnings) = cut_off(system, control)?;
    let (mut last, mut edge) = (Stability::new(&system, count, control)?, None::<Edge>);
    let (mut factor, mut ratio, mut doublings, mut is_settled) = (1.0, WIDENING[0], 0, false);
    while !is_settled && doublings < MOST_DOUBLINGS {
        factor *= ratio;
        let mut now = match Stability::new(&system.widened(factor).map_err(Stop::Mistake)?, count, control) {
            Ok(now) if now.rates.len() == last.rates.len() => now,
            Ok(_) | Err(Stop::Failed(_)) => break,
            Err(stop) => return Err(stop),
        };
        let changes: Vec<Complex> =
            now.rates.iter().zip(&last.rates).map(|(a, b)| a.value - b.value).collect();
        let allowed = control.tol() * greatest(now.rates.iter().map(|rate| rate.value.modulus()));
        let moves = |&k: &usize| changes[k].modulus() > allowed.max(now.rates[k].error + last.rates[k].error);
        let moving = (0..changes.len()).find(moves);
        // An edge that has come to rest is still an edge.
        let index = edge
            .map(|edge| edge.index)
            .filter(|&k| is_crowded(&now, &last, k))
            .into_iter()
            .chain(moving)
            .min();
        let isolated = now.rates.iter_mut().zip(&changes).take(index.unwrap_or(count));
        isolated.for_each(|(rate, change)| rate.error = rate.error.max(change.modulus()));
        is_settled = index.is_none();
        if let Some(index) = index {
            let value = now.rates[index].value;
            let limit = value + changes[index] / (ratio * ratio - 1.0);
            let before = edge.replace(Edge { index, limit }).filter(|before| before.index == index);
            let error = before.map_or(f64::INFINITY, |before| (limit - before.limit).modulus() / 3.0);
            let has_no_scale = now.rates[..index].iter().all(|rate| rate.value.modulus() <= allowed)
                && limit.modulus() < 0.1 * value.modulus();
            is_settled = if has_no_scale { factor > LEAPS[1] } else { error <= allowed };
            (ratio, doublings) =
                if has_no_scale { (LEAPS[0], doublings) } else { (WIDENING[0], doublings + 1) };
            if is_settled {
                now.rates.truncate(index + 1);
                let rate = &mut now.rates[index];
                (rate.value, rate.error) = if has_no_scale {
                    (Complex::ZERO, value.modulus())
                } else {
                    (limit, rate.error.max(error))
                };
                now.is_continuous = true;
            }
        }
        last = now;
    }
    if !is_settled {
        warnings.push("the growth rates depend on where the domain is cut off".to_owned());
    }
    if last.has_flow && last.is_continuous {
        warnings.push(
            "the edge of the continuous spectrum is the growth rate at a fixed place; \
             a disturbance that the flow carries towards infinity may grow faster"
                .to_owned(),
        );
    }
    last.warnings.extend(warnings);
    Ok(last)
}

/// Whether the later rates have closed in on this one as `1/L²`.
fn is_crowded(now: &Stability, before: &Stability, index: usize) -> bool {
    let gap = |of: &Stability| (of.rates[of.rates.len() - 1].value - of.rates[index].value).modulus();
    gap(now) < 0.4 * gap(before)
}
