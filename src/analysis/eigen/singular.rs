//! Whether a Jacobian is singular, or becomes so between two states.

use nalgebra::ComplexField;

use super::arnoldi::Krylov;
use super::coordinates::{Coordinates, Dice};
use super::vector::Vector;
use crate::analysis::greatest;
use crate::analysis::pencil::Pencil;
use crate::analysis::state::Wave;
use crate::numerics::banded::Complex;

const STEPS: usize = 12;

/// Whether rounding decides a part of every solution of `J v = load`, as where an amount is conserved.
pub fn is_singular(pencil: &mut Pencil) -> bool {
    /// In a regular problem it is the unit of rounding times the condition, and in a singular one about 1.
    const LOST: f64 = 1e-4;
    let state = pencil.state().clone();
    let magnitude = |unknown: usize| state.values().largest(unknown);
    let typical =
        Some(greatest((0..state.unknowns()).map(magnitude))).filter(|&size| size > 0.0).unwrap_or(1.0);
    let size =
        |unknown: usize| if magnitude(unknown) > 1e-12 * typical { magnitude(unknown) } else { typical };
    let (fields, mut dice) = (state.shape().fields, Dice::default());
    (0..2).any(|_| {
        let vector = dice.vector(pencil, |_, field| size(field), |index| size(fields + index));
        let noise = pencil.noise(0.0, &vector);
        !noise.is_finite() || (0..fields).any(|field| noise.largest(field) > LOST * size(field))
    })
}

/// An eigenvalue of `A⁻¹ B`. If it is negative, then `(1 - s) A + s B` is singular at `s = 1/(1 - value)`.
pub struct Crossing {
    pub value: f64,
    pub mode: Wave,
    /// The user's first field that takes part in it.
    pub field: usize,
}

/// The least real eigenvalue of `A⁻¹ B`, and any others that are negative, where `A` and `B` are `shift M - J` on meshes
/// of one shape. Unlike the sign of a determinant, they show a double eigenvalue that passes zero.
pub fn crossings(from: &mut Pencil, to: &Pencil, shift: f64) -> Vec<Crossing> {
    let (shift, level) = (Complex::from(shift), vec![1.0; from.state().shape().elements]);
    let mut load = Dice::default().vector(from, |element, _| to.state().mesh().length(element), |_| 1.0);
    // The conditions stay homogeneous.
    load.boundary_mut()[from.system().weak_form().globals()..].fill(0.0);
    let start = from.solve(shift, load.into());
    let coordinates = Coordinates::new(from, &level, &start);
    // The map is `A⁻¹ B - 1`, so that what it loses, such as a jump between elements, looks like no change.
    let map = |vector: &Vector| {
        let wave = coordinates.wave(vector);
        let mut load = to.times(shift, &wave);
        load.add((-1.0).into(), &from.times(shift, &wave));
        coordinates.of(&from.solve(shift, load))
    };
    let krylov = Krylov::new(coordinates.of(&start), &[], STEPS, map);
    let mut real: Vec<_> = krylov.ritz().iter().collect();
    real.retain(|ritz| ritz.value.im.abs() + ritz.residual <= 1e-2 * ritz.value.modulus());
    real.sort_by(|a, b| a.value.re.total_cmp(&b.value.re));
    real.truncate(real.partition_point(|ritz| ritz.value.re < -1.0).max(1));
    let crossing = |ritz| {
        let mode = coordinates.wave(&krylov.vector(ritz).real_parts()[0]);
        Crossing { value: 1.0 + ritz.value.re, field: coordinates.leading_field(from, &mode), mode }
    };
    real.into_iter().map(crossing).collect()
}
