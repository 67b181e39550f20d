//! The speeds at which the fields carry each other, along the mesh, as found on the way to a Jacobian.

use super::form::Coupling;
use super::{Evaluator, Mesh, Shape, WeakForm};
use crate::numerics::lanes::*;

/// A fan in a system gets this fraction of a shock's viscosity. It needs none, and its corners would stay rounded.
const IN_A_FAN: f64 = 0.03;

#[derive(Default)]
pub struct Speeds {
    /// By block and carrying coupling, at an element's first and last point: the speed, and the row's capacity.
    samples: Vec<[[Lanes; 2]; 2]>,
}

/// The couplings by which a field that can steepen is carried, each with its row and column.
fn carrying(form: &WeakForm) -> impl Iterator<Item = (usize, usize, &Coupling)> {
    form.field_couplings().filter(|&(row, column, coupling)| {
        let [own, other] = [row, column].map(|field| form.roles[field]);
        own.steepens && own.evolves && own.group == other.group && coupling.carries()
    })
}

impl Speeds {
    pub(super) fn clear(&mut self) {
        self.samples.clear();
    }

    /// Takes in the next block, on which `derivatives` has just been evaluated.
    #[inline(always)]
    pub(super) fn add<S: Simd>(&mut self, simd: S, form: &WeakForm, derivatives: &Evaluator, shape: Shape) {
        for (row, _, coupling) in carrying(form) {
            let mut sides = [[Lanes::ZERO; 2]; 2];
            for (side, point) in sides.iter_mut().zip([0, shape.modes - 1]) {
                let capacity = derivatives.sum(simd, [form.roles[row].capacity, None], point);
                let flow = derivatives.sum(simd, [coupling.flux_by_value, coupling.source_by_slope], point);
                *side = [(flow / capacity).into(), capacity.abs().into()];
            }
            self.samples.push(sides);
        }
    }

    /// For each field, its capacity times the change across an element in the speed of the wave that the element
    /// holds. `rise` gives each field's change there, which is judged against `scales`.
    ///
    /// With the matrix `A` of speeds, the change is `|ΔA Δu| / |Δu|`. It is zero across a contact. Where the
    /// trace of `A` shows that the waves spread, little of it counts; but a single law may have a fan inside a shock.
    pub fn steepening(
        &self,
        (form, mesh, element): (&WeakForm, &Mesh, usize),
        rise: impl Fn(usize) -> f64,
        scales: &[f64],
    ) -> Vec<f64> {
        let (count, elements) = (self.samples.len() / mesh.elements().div_ceil(LANES), mesh.elements());
        let (mut products, mut capacities) = (vec![0.0; form.fields], vec![0.0; form.fields]);
        let mut closing = vec![0.0; form.fields];
        for (k, (row, column, _)) in carrying(form).enumerate() {
            let at = |element: usize, side: usize, part: usize| {
                self.samples[element / LANES * count + k][side][part].0[element % LANES]
            };
            // A node has the mean of its two sides, so that a kink on it counts too.
            let at_node = |side: usize| match (element + 2 * side).wrapping_sub(1) {
                next if next < elements => at(element, side, 0).midpoint(at(next, 1 - side, 0)),
                _ => at(element, side, 0),
            };
            let change = at_node(1) - at_node(0);
            products[row] += change * rise(column);
            closing[row] += if row == column { change } else { 0.0 };
            capacities[row] = at(element, 0, 1).min(at(element, 1, 1));
        }
        let largest = |field: usize, of: &dyn Fn(usize) -> f64| {
            form.group(field).map(|member| of(member).abs() / scales[member]).fold(0.0, f64::max)
        };
        let is_fan = |field: usize| {
            form.group(field).filter(|&member| !form.roles[member].may_degenerate).count() > 1
                && form.group(field).map(|member| closing[member]).sum::<f64>() < 0.0
        };
        let change = |field: usize| {
            let share = if is_fan(field) { IN_A_FAN } else { 1.0 };
            share * largest(field, &|row| products[row]) / largest(field, &rise)
        };
        (0..form.fields).map(|field| (capacities[field] * change(field)).max(0.0)).collect()
    }
}
