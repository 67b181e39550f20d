//! The entries of the Jacobian that lie outside the elements' own matrices.

use crate::numerics::element::Modes;
use crate::numerics::lanes::Lanes;
use crate::solvers::auto::state::{Shape, State};
use crate::system::weak::{Coupling, Spot, Unknown};

/// Pairs hold a part of the mass matrix, then the same part of the rest.
pub struct Outer {
    /// Rows and columns at the ends, within the band.
    pub entries: Vec<(Spot, Spot, [f64; 2])>,
    /// Each global's column, its entries in the globals' rows included.
    pub columns: Vec<[State; 2]>,
    /// Each global's row, without those entries.
    pub rows: Vec<[State; 2]>,
}

impl Outer {
    pub fn new(globals: usize) -> Self {
        Self {
            entries: Vec::new(),
            columns: vec![Default::default(); globals],
            rows: vec![Default::default(); globals],
        }
    }

    pub fn reset(&mut self, shape: Shape) {
        self.entries.clear();
        self.columns.iter_mut().chain(&mut self.rows).flatten().for_each(|part| part.reset(shape));
    }

    pub fn add(&mut self, row: Spot, column: Spot, values: [f64; 2]) {
        let (pair, spot) = match (row, column) {
            (_, Spot::Extra(global)) if global < self.columns.len() => (&mut self.columns[global], row),
            (Spot::Extra(global), _) if global < self.rows.len() => (&mut self.rows[global], column),
            _ => return self.entries.push((row, column, values)),
        };
        pair.iter_mut().zip(values).for_each(|(part, value)| part.add_at(spot, value));
    }

    pub fn add_probe(&mut self, global: usize, element: usize, field: usize, weights: &Modes) {
        self.rows[global][1].set_modes(element, field, weights);
    }

    /// Takes the element matrices of a coupling that involves a global. A global is constant in space,
    /// and so the sum of the two hats.
    pub fn add_border(&mut self, block: usize, coupling: &Coupling, matrices: [&[Lanes]; 2]) {
        let sum = |a: &Lanes, b: &Lanes| Lanes(std::array::from_fn(|lane| a.0[lane] + b.0[lane]));
        for (part, matrix) in matrices.into_iter().enumerate() {
            let shape = self.columns[0][part].shape;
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
                    self.columns[column][part].extras[row] += lanes.sum::<f64>();
                }
                (Unknown::Field(_), Unknown::Field(_)) => {}
            }
        }
    }

    /// Adds what the rim's mass makes of `state` to `product`.
    pub fn weigh_by_mass(&self, state: &State, product: &mut State) {
        for &(row, column, [mass, _]) in &self.entries {
            product.add_at(row, mass * state.at(column));
        }
        for ([column, _], value) in self.columns.iter().zip(&state.extras) {
            product.extras.iter_mut().zip(&column.extras).for_each(|(sum, mass)| *sum += mass * value);
        }
    }
}
