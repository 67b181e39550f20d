//! The entries of the Jacobian that lie outside the elements' own matrices.

use super::form::{Coupling, Dof, Unknown};
use super::{DofVector, Shape};
use crate::numerics::cell::Cell;
use crate::numerics::element::Modes;
use crate::numerics::lanes::*;

/// A row, a column, and the parts of `M` and of `J` there.
pub type BorderEntry = (Dof, Dof, [f64; 2]);

/// Where a global's row, or its column, meets one field on one block.
#[derive(Clone, Copy, PartialEq)]
pub struct Patch {
    pub global: usize,
    pub is_row: bool,
    pub field: usize,
    pub block: usize,
}

/// Entries in the same place add up.
#[derive(Default)]
pub struct BorderJacobian {
    shape: Shape,
    globals: usize,
    /// Rows and columns at the ends, within the band.
    entries: Vec<BorderEntry>,
    /// Those whose row or column is a global's.
    of_globals: Vec<BorderEntry>,
    patches: Vec<Patch>,
    /// By patch and mode: the parts of `M` and of `J`.
    cells: Vec<[Lanes; 2]>,
}

impl BorderJacobian {
    pub fn globals(&self) -> usize {
        self.globals
    }

    pub fn entries(&self) -> &[BorderEntry] {
        &self.entries
    }

    pub fn entries_of_globals(&self) -> &[BorderEntry] {
        &self.of_globals
    }

    pub fn patches(&self) -> impl Iterator<Item = (Patch, &[[Lanes; 2]])> {
        self.patches.iter().copied().zip(self.cells.chunks_exact(self.shape.modes.max(1)))
    }

    /// The global that a row or a column belongs to, if any.
    pub fn global(&self, dof: Dof) -> Option<usize> {
        if let Dof::Boundary(index) = dof
            && index < self.globals
        {
            Some(index)
        } else {
            None
        }
    }

    pub fn reset(&mut self, shape: Shape, globals: usize) {
        (self.shape, self.globals) = (shape, globals);
        self.entries.clear();
        self.of_globals.clear();
        self.patches.clear();
        self.cells.clear();
    }

    /// The same as `clone`, in the storage at hand.
    pub fn copy(&mut self, other: &Self) {
        (self.shape, self.globals) = (other.shape, other.globals);
        self.entries.clone_from(&other.entries);
        self.of_globals.clone_from(&other.of_globals);
        self.patches.clone_from(&other.patches);
        self.cells.clone_from(&other.cells);
    }

    /// Drops each entry within the band that is zero and `may_vanish`.
    pub fn prune(&mut self, may_vanish: impl Fn(&BorderEntry) -> bool) {
        self.entries.retain(|entry| entry.2 != [0.0; 2] || !may_vanish(entry));
    }

    pub fn add(&mut self, row: Dof, column: Dof, values: [f64; 2]) {
        let is_global = self.global(row).or(self.global(column)).is_some();
        if is_global { &mut self.of_globals } else { &mut self.entries }.push((row, column, values));
    }

    pub fn add_probe(&mut self, global: usize, element: usize, field: usize, weights: &Modes) {
        let in_lane = |weight| Lanes::gather(|lane| if lane == element % LANES { weight } else { 0.0 });
        self.patches.push(Patch { global, is_row: true, field, block: element / LANES });
        self.cells.extend(weights[..self.shape.modes].iter().map(|&weight| [Lanes::ZERO, in_lane(weight)]));
    }

    /// Takes the element matrices of a coupling that involves a global. A global is constant in space,
    /// and so the sum of the two hats.
    pub fn add_coupling(&mut self, block: usize, coupling: &Coupling, matrices: [&[Lanes]; 2]) {
        let (n, filled) = (self.shape.modes, self.shape.filled(block));
        let (global, is_row, field) = match (coupling.row, coupling.column) {
            (Unknown::Field(field), Unknown::Global(global)) => (global, false, field),
            (Unknown::Global(global), Unknown::Field(field)) => (global, true, field),
            (Unknown::Global(row), Unknown::Global(column)) => {
                let sum = |matrix: &[Lanes]| {
                    [0, 1, n, n + 1].into_iter().flat_map(|k| &matrix[k].0[..filled]).sum()
                };
                return self.add(Dof::Boundary(row), Dof::Boundary(column), matrices.map(sum));
            }
            (Unknown::Field(_), Unknown::Field(_)) => return,
        };
        let (by_mode, by_hat) = if is_row { (n, 1) } else { (1, n) };
        let sum =
            |matrix: &[Lanes], k: usize| Lanes::gather(|lane| matrix[k].0[lane] + matrix[k + by_hat].0[lane]);
        self.patches.push(Patch { global, is_row, field, block });
        self.cells.extend((0..n).map(|mode| matrices.map(|matrix| sum(matrix, mode * by_mode))));
    }

    /// Its part of [`super::Jacobian::take_slope_as_mass`].
    pub fn take_slope_as_mass(&mut self, other: &Self, change: f64) {
        let entries = self.entries.iter_mut().chain(&mut self.of_globals);
        for ((.., own), (.., [_, beyond])) in entries.zip(other.entries.iter().chain(&other.of_globals)) {
            own[0] = (beyond - own[1]) / change;
        }
        for (index, (patch, beyond)) in other.patches().enumerate() {
            // The change may take a probe to another block.
            let has_moved = patch != self.patches[index];
            for ([mass, rest], [_, beyond]) in self.cells[index * beyond.len()..].iter_mut().zip(beyond) {
                *mass = rest.slope_to(if has_moved { &Lanes::ZERO } else { beyond }, change);
            }
            if has_moved {
                self.patches.push(patch);
                self.cells
                    .extend(beyond.iter().map(|[_, rest]| [Lanes::ZERO.slope_to(rest, change), Lanes::ZERO]));
            }
        }
    }

    /// Adds its part of `(weights.0 M + weights.1 J) vector` to `product`.
    pub fn add_product<C: Cell>(
        &self,
        weights: (C::Entry, f64),
        vector: &DofVector<C>,
        product: &mut DofVector<C>,
    ) {
        for &(row, column, [mass, rest]) in self.entries.iter().chain(&self.of_globals) {
            product.add_at(row, (weights.0 * mass + (weights.1 * rest).into()) * vector.at(column));
        }
        for (patch, cells) in self.patches() {
            if patch.is_row {
                product.boundary_mut()[patch.global] += patch.read(cells, weights, vector);
            } else {
                patch.load(cells, weights, vector.boundary()[patch.global], product);
            }
        }
    }
}

impl Patch {
    /// The product of a row's patch with a solution, given the weights of `M` and of `J`.
    pub fn read<C: Cell>(
        self,
        cells: &[[Lanes; 2]],
        weights: (C::Entry, f64),
        solution: &DofVector<C>,
    ) -> C::Entry {
        let negated = vectorized!(simd => {
            let mut sum = C::splat(simd, C::Entry::default());
            for (pair, mode) in cells.iter().zip(solution.on(self.block, self.field)) {
                sum = C::less(sum, weighted::<_, C>(simd, weights, pair), mode.get(simd));
            }
            C::put(sum)
        });
        (0..solution.shape().filled(self.block))
            .fold(C::Entry::default(), |sum, lane| sum - negated.lane(lane))
    }

    /// Adds `value` times a column's patch to a load.
    pub fn load<C: Cell>(
        self,
        cells: &[[Lanes; 2]],
        weights: (C::Entry, f64),
        value: C::Entry,
        load: &mut DofVector<C>,
    ) {
        vectorized!(simd => {
            for (pair, sum) in cells.iter().zip(load.on_mut(self.block, self.field)) {
                *sum = C::put(C::less(sum.get(simd), weighted::<_, C>(simd, weights, pair), C::splat(simd, -value)));
            }
        });
    }
}

#[inline(always)]
fn weighted<S: Simd, C: Cell>(simd: S, weights: (C::Entry, f64), [mass, rest]: &[Lanes; 2]) -> C::Loaded<S> {
    C::shifted(weights.0, mass.load(simd), rest.load(simd) * -weights.1)
}
