//! The length of the modes, where the text names none, as for an electron's oscillator in metres.

use crate::symbolic::{Expr, Side, Tape, Var};
use crate::system::System;

/// Distances are tried from this power of 2 below 1 to the same above.
const OCTAVES: i32 = 100;
/// The first cut-off is this many times the distance at which a potential or a drift first outweighs diffusion.
const CLEARANCE: f64 = 8.0;
/// A difference of this fraction of its terms is rounding.
const ROUNDING: f64 = 1e-9;

/// The factor on the first cut-off that suits small disturbances of zero. A param that is an `eigenvalue` counts as zero.
pub fn first_cutoff(system: &System, eigenvalue: Option<usize>) -> f64 {
    let (model, mut params) = (system.model(), system.binding.params.clone());
    if model.regions.is_some() || model.space.moving.is_some() || model.names_a_length(&params) {
        return 1.0;
    }
    eigenvalue.into_iter().for_each(|index| params[index] = 0.0);
    let (graph, pairs) = (&mut model.graph.clone(), model.complex_pairs());
    let mut coefficients: Vec<Expr> = Vec::new();
    for (field, equation) in model.equations.iter().enumerate() {
        let parts = pairs.iter().copied().find(|pair| pair.contains(&field)).unwrap_or([field; 2]);
        let (flux, source, value, slope) = (equation.flux, equation.source, Var::value, Var::slope);
        for (term, by) in [(flux, slope as fn(usize) -> Var), (flux, value), (source, slope), (source, value)]
        {
            coefficients.extend(parts.map(|part| graph.derivative(term, by(part))));
        }
    }
    let tape = Tape::new(graph, &coefficients);
    // For each field, its drift and its potential against diffusion over this distance.
    let weights = |x: f64| -> Vec<[f64; 2]> {
        let values = tape.values(|var| match var {
            Var::Param(index) => params[index as usize],
            Var::X => x,
            Var::T => system.span()[0],
            _ => 0.0,
        });
        let of_field = |own: &[f64]| {
            let diffusivity = own[0].abs().max(own[1].abs());
            [0, 1].map(|k| [x * (own[2 + k] + own[4 + k]), x * x * own[6 + k]].map(|term| term / diffusivity))
        };
        values.chunks_exact(8).flat_map(of_field).collect()
    };
    let length = |side: &Side| {
        let all: Vec<_> = (-OCTAVES..OCTAVES).map(|k| weights(side.outward() * 2f64.powi(k))).collect();
        // These differences leave out a potential like 1/x^2 and a drift like 1/x, which have no length; and a constant
        // potential, which counts only if nothing else does.
        let outweighs = |near: &[Vec<[f64; 2]>]| {
            (0..near[0].len()).any(|field| {
                let [a, b, c] = [0, 1, 2].map(|k| near[k][field]);
                let changes = [b[0] - a[0], (c[1] - 5.0 * b[1] + 4.0 * a[1]) / 16.0];
                (0..2).any(|k| changes[k].abs() > (ROUNDING * c[k].abs()).max(1.0))
            })
        };
        let decays = || all.iter().position(|fields| fields.iter().any(|own| own[1].abs() > 1.0));
        all.windows(3)
            .position(outweighs)
            .or_else(decays)
            .filter(|&k| k > 0)
            .map(|k| 2f64.powi(k as i32 - OCTAVES))
    };
    let sides = Side::BOTH.iter().filter(|&&side| model.space.infinite[side as usize]);
    sides.filter_map(length).reduce(f64::max).map_or(1.0, |length| CLEARANCE * length)
}
