//! The amounts that a small disturbance of the solution holds, by which errors are carried through a step.

use super::Galerkin;
use super::viscosity::range;
use crate::numerics::batch::{add_transform, transform};
use crate::numerics::lanes::*;
use crate::solvers::auto::state::State;
use crate::solvers::auto::step::Step;
use crate::system::weak::Unknown;

/// Where a capacity falls by more than this factor in a step, it is about to vanish, and then holds no error.
const MOST_FILLING: f64 = 4.0;

impl Galerkin<'_> {
    /// `product = mass * state`, by the last Jacobian; without the rim's rows, and rates in fluxes.
    pub fn weigh_by_mass(&mut self, state: &State, product: &mut State) {
        let (shape, n) = (state.shape, self.sampler.element.modes);
        product.reset(shape);
        let (mut masses, values) = (self.masses.chunks_exact(n), &mut self.scratch[..n]);
        vectorized!(simd => {
            for block in 0..shape.blocks() {
                for (coupling, mass) in self.form.couplings.iter().filter(|c| c.capacity.is_some()).zip(&mut masses) {
                    let Unknown::Field(row) = coupling.row else { continue };
                    match coupling.column {
                        Unknown::Field(column) => transform(simd, &self.sampler.element.value.trial, state.on(block, column), values),
                        Unknown::Global(column) => values.fill(Lanes::splat(state.extras[column])),
                    }
                    for (value, mass) in values.iter_mut().zip(mass) {
                        *value = (value.load(simd) * mass.load(simd)).into();
                    }
                    add_transform(simd, &self.sampler.element.value.test, values, product.on_mut(block, row));
                }
            }
        });
    }

    /// A disturbance keeps its amount through a step, so it grows as an element's room for it shrinks. The last
    /// Jacobian is that of one instant, and knows nothing of this.
    pub fn concentrate(&mut self, step: &Step, disturbance: &mut State) {
        if !step.mesh.moving && self.capacities.is_none() {
            return;
        }
        let shape = step.shape();
        vectorized!(simd => {
            for (block, frame) in step.mesh.frames.iter().enumerate() {
                let rooms = &mut self.scratch[..2 * shape.fields];
                rooms.fill(Lanes::splat(1.0));
                if let Some(capacities) = &mut self.capacities {
                    for (stage, rooms) in [0, step.stages()].into_iter().zip(rooms.chunks_exact_mut(shape.fields)) {
                        capacities.run(simd, &self.sampler.at(simd, step, block, stage));
                        for (field, room) in rooms.iter_mut().enumerate() {
                            *room = range(simd, capacities, [Some(field), None])[1].into();
                        }
                    }
                }
                let shrinking = frame.at(simd, 0.0).half / frame.at(simd, step.length).half;
                for field in 0..shape.fields {
                    let filling = rooms[field].load(simd) / rooms[shape.fields + field].load(simd);
                    let filling = filling.is_finite().select(filling.min(MOST_FILLING), Vector::splat(simd, 1.0));
                    for cell in disturbance.on_mut(block, field) {
                        *cell = (cell.load(simd) * shrinking * filling).into();
                    }
                }
            }
        });
    }
}
