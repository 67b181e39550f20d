//! The entries of the Jacobian that lie outside the elements' own matrices.

use super::form::{Coupling, Dof, Unknown};
use super::{DofVector, Shape};
use crate::numerics::element::Modes;
use crate::numerics::lanes::Lanes;

/// Pairs hold a part of `M`, then the same part of `J`.
#[derive(Default)]
pub struct BorderJacobian {
    /// Rows and columns at the ends, within the band.
    entries: Vec<(Dof, Dof, [f64; 2])>,
    /// Each global's column, its entries in the globals' rows included.
    columns: Vec<[DofVector; 2]>,
    /// Each global's row, without those entries.
    rows: Vec<[DofVector; 2]>,
}

impl BorderJacobian {
    pub fn entries(&self) -> &[(Dof, Dof, [f64; 2])] {
        &self.entries
    }

    /// Each global's row and column.
    pub fn globals(&self) -> impl ExactSizeIterator<Item = (&[DofVector; 2], &[DofVector; 2])> {
        self.rows.iter().zip(&self.columns)
    }

    pub fn reset(&mut self, shape: Shape, globals: usize) {
        self.entries.clear();
        self.columns.resize_with(globals, Default::default);
        self.rows.resize_with(globals, Default::default);
        self.columns.iter_mut().chain(&mut self.rows).flatten().for_each(|part| part.reset(shape));
    }

    pub fn add(&mut self, row: Dof, column: Dof, values: [f64; 2]) {
        let (pair, dof) = match (row, column) {
            (_, Dof::Boundary(global)) if global < self.columns.len() => (&mut self.columns[global], row),
            (Dof::Boundary(global), _) if global < self.rows.len() => (&mut self.rows[global], column),
            _ => return self.entries.push((row, column, values)),
        };
        pair.iter_mut().zip(values).for_each(|(part, value)| part.add_at(dof, value));
    }

    pub fn add_probe(&mut self, global: usize, element: usize, field: usize, weights: &Modes) {
        self.rows[global][1].set_modes(element, field, weights);
    }

    /// Takes the element matrices of a coupling that involves a global. A global is constant in space,
    /// and so the sum of the two hats.
    pub fn add_coupling(&mut self, block: usize, coupling: &Coupling, matrices: [&[Lanes]; 2]) {
        let sum = |a: &Lanes, b: &Lanes| Lanes(std::array::from_fn(|lane| a.0[lane] + b.0[lane]));
        for (part, matrix) in matrices.into_iter().enumerate() {
            let shape = self.columns[0][part].shape();
            let n = shape.modes;
            match (coupling.row, coupling.column) {
                (Unknown::Field(field), Unknown::Global(global)) => {
                    for (k, cell) in self.columns[global][part].on_mut(block, field).iter_mut().enumerate() {
                        *cell = sum(&matrix[k], &matrix[n + k]);
                    }
                }
                (Unknown::Global(global), Unknown::Field(field)) => {
                    for (k, cell) in self.rows[global][part].on_mut(block, field).iter_mut().enumerate() {
                        *cell = sum(&matrix[k * n], &matrix[k * n + 1]);
                    }
                }
                (Unknown::Global(row), Unknown::Global(column)) => {
                    let lanes =
                        [0, 1, n, n + 1].into_iter().flat_map(|k| &matrix[k].0[..shape.filled(block)]);
                    self.columns[column][part].boundary_mut()[row] += lanes.sum::<f64>();
                }
                (Unknown::Field(_), Unknown::Field(_)) => {}
            }
        }
    }

    /// Its part of [`super::Jacobian::take_slope_as_mass`].
    pub fn take_slope_as_mass(&mut self, other: &Self, change: f64) {
        for ((.., own), (.., [_, beyond])) in self.entries.iter_mut().zip(&other.entries) {
            own[0] = (beyond - own[1]) / change;
        }
        let pairs = self.columns.iter_mut().chain(&mut self.rows);
        for ([mass, rest], [_, beyond]) in pairs.zip(other.columns.iter().chain(&other.rows)) {
            mass.reset(rest.shape());
            mass.add(change.recip(), beyond);
            mass.add(-change.recip(), rest);
        }
    }

    /// Adds its part of `M vector` to `product`.
    pub fn add_mass_product(&self, vector: &DofVector, product: &mut DofVector) {
        for &(row, column, [mass, _]) in &self.entries {
            product.add_at(row, mass * vector.at(column));
        }
        for (global, ([row, _], [column, _])) in self.globals().enumerate() {
            product.add(vector.boundary()[global], column);
            product.boundary_mut()[global] += row.dot(vector);
        }
    }
}
