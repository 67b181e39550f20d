//! Every unknown of the discrete problem, laid out so that eight elements fill a vector.

use super::form::Dof;
use crate::numerics::banded::{Complex, Entry};
use crate::numerics::batch::unrolled;
use crate::numerics::cell::{Cell, ComplexLanes};
use crate::numerics::element::Modes;
use crate::numerics::lanes::*;
use crate::numerics::radau::{MAX_STAGES, USUAL_STAGES};
use crate::symbolic::Side;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    pub elements: usize,
    pub fields: usize,
    /// The degree plus one: two hats, then the bubbles.
    pub modes: usize,
    /// The number of boundary unknowns.
    pub boundary: usize,
}

impl Shape {
    pub fn blocks(self) -> usize {
        self.elements.div_ceil(LANES)
    }

    pub fn block_size(self) -> usize {
        self.fields * self.modes
    }

    /// The element in a lane. Lanes past the last element repeat it, so they need no care in a maximum.
    #[inline(always)]
    pub fn element(self, block: usize, lane: usize) -> usize {
        (block * LANES + lane).min(self.elements - 1)
    }

    pub fn end_element(self, side: Side) -> usize {
        side as usize * (self.elements - 1)
    }

    /// The number of lanes of a block that count in a sum.
    pub fn filled(self, block: usize) -> usize {
        LANES.min(self.elements - block * LANES)
    }

    /// The first cell, and the lane, of a field on an element.
    #[inline(always)]
    fn locate(self, element: usize, field: usize) -> (usize, usize) {
        ((element / LANES * self.fields + field) * self.modes, element % LANES)
    }
}

/// A solution, in which neighbours hold copies of a node's value; or a residual, in which they hold shares.
#[derive(Clone, Debug, Default)]
pub struct DofVector<C: Cell = Lanes> {
    shape: Shape,
    /// By block, then field, then mode.
    cells: Vec<C>,
    boundary: Vec<C::Entry>,
}

impl<C: Cell> DofVector<C> {
    pub fn zeros(shape: Shape) -> Self {
        let mut zeros = Self::default();
        zeros.resize(shape);
        zeros
    }

    #[inline(always)]
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The globals, then the other boundary unknowns.
    #[inline(always)]
    pub fn boundary(&self) -> &[C::Entry] {
        &self.boundary
    }

    #[inline(always)]
    pub fn boundary_mut(&mut self) -> &mut [C::Entry] {
        &mut self.boundary
    }

    #[inline(always)]
    pub(super) fn parts_mut(&mut self) -> (&mut [C], &mut [C::Entry]) {
        (&mut self.cells, &mut self.boundary)
    }

    /// Takes a new shape, with whatever values.
    #[inline]
    pub fn reshape(&mut self, shape: Shape) {
        if self.shape != shape {
            self.resize(shape);
        }
    }

    #[inline(never)]
    fn resize(&mut self, shape: Shape) {
        self.shape = shape;
        self.cells.resize(shape.blocks() * shape.block_size(), C::default());
        self.boundary.resize(shape.boundary, C::Entry::default());
    }

    pub fn reset(&mut self, shape: Shape) {
        self.reshape(shape);
        self.cells.fill(C::default());
        self.boundary.fill(C::Entry::default());
    }

    /// Becomes the weighted sum of one or more `terms`.
    pub fn combine(&mut self, weights: &[C::Entry], terms: &[DofVector]) {
        self.reshape(terms[0].shape);
        vectorized!(simd => self.combine_with(simd, weights, terms));
    }

    #[inline(always)]
    fn combine_with<S: Simd>(&mut self, simd: S, weights: &[C::Entry], terms: &[DofVector]) {
        let (count, length) = (terms.len(), self.cells.len());
        unrolled!(<S> count in USUAL_STAGES => {
            let (weights, mut columns) = (&weights[..count], [&[][..]; MAX_STAGES]);
            (0..count).for_each(|k| columns[k] = &terms[k].cells[..length]);
            for (index, cell) in self.cells.iter_mut().enumerate() {
                let mut sum = C::splat(simd, C::Entry::default());
                (0..count).for_each(|k| sum = C::plus_scaled(sum, weights[k], columns[k][index].load(simd)));
                *cell = C::put(sum);
            }
            for (index, value) in self.boundary.iter_mut().enumerate() {
                *value = (0..count).fold(C::Entry::default(), |sum, k| sum + weights[k] * terms[k].boundary[index]);
            }
        });
    }

    #[inline(always)]
    pub fn on(&self, block: usize, field: usize) -> &[C] {
        &self.cells[(block * self.shape.fields + field) * self.shape.modes..][..self.shape.modes]
    }

    #[inline(always)]
    pub fn on_mut(&mut self, block: usize, field: usize) -> &mut [C] {
        &mut self.cells[(block * self.shape.fields + field) * self.shape.modes..][..self.shape.modes]
    }

    #[inline(always)]
    pub fn get(&self, element: usize, field: usize, mode: usize) -> C::Entry {
        let (first, lane) = self.shape.locate(element, field);
        self.cells[first + mode].lane(lane)
    }

    #[inline(always)]
    pub fn set(&mut self, element: usize, field: usize, mode: usize, value: C::Entry) {
        let (first, lane) = self.shape.locate(element, field);
        self.cells[first + mode].set_lane(lane, value);
    }

    #[inline(always)]
    pub fn at(&self, dof: Dof) -> C::Entry {
        match dof {
            Dof::End(side, field) => self.get(self.shape.end_element(side), field, side as usize),
            Dof::Boundary(index) | Dof::Place(index) => self.boundary[index],
        }
    }

    #[inline(always)]
    pub fn add_at(&mut self, dof: Dof, value: C::Entry) {
        let sum = self.at(dof) + value;
        match dof {
            Dof::End(side, field) => self.set(self.shape.end_element(side), field, side as usize, sum),
            Dof::Boundary(index) | Dof::Place(index) => self.boundary[index] = sum,
        }
    }

    /// The same as `clone`, in the storage at hand.
    pub fn copy(&mut self, other: &Self) {
        self.shape = other.shape;
        self.cells.clone_from(&other.cells);
        self.boundary.clone_from(&other.boundary);
    }

    /// `self -= factor*other`
    pub(super) fn subtract(&mut self, factor: C::Entry, other: &Self) {
        vectorized!(simd => {
            for (cell, other) in self.cells.iter_mut().zip(&other.cells) {
                *cell = C::put(C::less(cell.get(simd), other.get(simd), C::splat(simd, factor)));
            }
        });
        self.boundary.iter_mut().zip(&other.boundary).for_each(|(value, &other)| *value -= other * factor);
    }

    /// The inner product of two solutions, with a weight for each field and then for as many boundary unknowns as count.
    pub(super) fn inner(&self, other: &Self, weights: &[f64]) -> C::Entry {
        let (of_fields, of_boundary) = weights.split_at(self.shape.fields);
        let mut total = C::Entry::default();
        for ((&a, &b), &weight) in self.boundary.iter().zip(&other.boundary).zip(of_boundary) {
            total += a.conjugate() * b * weight;
        }
        vectorized!(simd => {
            let zero = C::splat(simd, C::Entry::default());
            for block in 0..self.shape.blocks() {
                let mut sum = zero;
                for (field, &weight) in of_fields.iter().enumerate() {
                    let mut own = zero;
                    for (a, b) in self.on(block, field).iter().zip(other.on(block, field)) {
                        own = C::less(own, C::conjugate(a.get(simd)), b.get(simd));
                    }
                    sum = C::plus_times(sum, own, Vector::splat(simd, -weight));
                }
                let sum = C::put(sum);
                (0..self.shape.filled(block)).for_each(|lane| total += sum.lane(lane));
            }
        });
        total
    }

    /// The square of the size of each field, where it is largest, and then of each boundary unknown.
    pub(super) fn squares(&self) -> impl Iterator<Item = f64> {
        let of_field = |field: usize| {
            vectorized!(simd => {
                let mut most = Vector::splat(simd, 0.0);
                for block in 0..self.shape.blocks() {
                    for cell in self.on(block, field) {
                        let [re, im] = C::parts(cell.get(simd));
                        most = most.max(re.mul_add(re, im * im));
                    }
                }
                most.reduce_max()
            })
        };
        (0..self.shape.fields)
            .map(of_field)
            .chain(self.boundary.iter().map(|value| value.magnitude().powi(2)))
    }

    pub fn is_finite(&self) -> bool {
        let finite = |cell: &C| (0..LANES).all(|lane| cell.lane(lane).magnitude().is_finite());
        self.cells.iter().all(finite) && self.boundary.iter().all(|value| value.magnitude().is_finite())
    }
}

impl DofVector {
    #[inline(always)]
    pub fn modes(&self, element: usize, field: usize) -> Modes {
        let ((first, lane), mut modes) = (self.shape.locate(element, field), Modes::default());
        modes
            .iter_mut()
            .zip(&self.cells[first..][..self.shape.modes])
            .for_each(|(mode, cell)| *mode = cell.0[lane]);
        modes
    }

    #[inline(always)]
    pub fn set_modes(&mut self, element: usize, field: usize, modes: &Modes) {
        let (first, lane) = self.shape.locate(element, field);
        self.cells[first..][..self.shape.modes]
            .iter_mut()
            .zip(modes)
            .for_each(|(cell, &mode)| cell.0[lane] = mode);
    }

    /// Becomes a vector whose elements are those of `other` at `sources`.
    pub(super) fn gather(&mut self, other: &Self, sources: &[usize]) {
        self.reshape(Shape { elements: sources.len(), ..other.shape });
        self.boundary.copy_from_slice(&other.boundary);
        let (shape, size) = (self.shape, self.shape.block_size());
        for (block, cells) in self.cells.chunks_exact_mut(size).enumerate() {
            let origins: [_; LANES] = std::array::from_fn(|lane| {
                let (first, lane) = other.shape.locate(sources[shape.element(block, lane)], 0);
                (&other.cells[first..][..size], lane)
            });
            for (k, cell) in cells.iter_mut().enumerate() {
                cell.0 = std::array::from_fn(|lane| origins[lane].0[k].0[origins[lane].1]);
            }
        }
    }

    /// Makes the lanes past the last element repeat it.
    pub fn pad(&mut self) {
        let last = self.shape.blocks() - 1;
        let filled = self.shape.filled(last);
        for cell in &mut self.cells[last * self.shape.block_size()..] {
            let value = cell.0[filled - 1];
            cell.0 = std::array::from_fn(|lane| if lane < filled { cell.0[lane] } else { value });
        }
    }

    /// Gives each node the mean of its two copies. Left apart, extrapolation would magnify their difference.
    pub fn join(&mut self, periodic: bool) {
        let Shape { elements, fields, .. } = self.shape;
        for field in 0..fields {
            for right in usize::from(!periodic)..elements {
                let left = if right == 0 { elements - 1 } else { right - 1 };
                let mean = 0.5 * (self.get(left, field, 1) + self.get(right, field, 0));
                self.set(left, field, 1, mean);
                self.set(right, field, 0, mean);
            }
        }
        self.pad();
    }

    /// `self += factor*other`
    pub fn add(&mut self, factor: f64, other: &Self) {
        vectorized!(simd => {
            for (cell, other) in self.cells.iter_mut().zip(&other.cells) {
                *cell = other.load(simd).mul_add(factor, cell.load(simd)).into();
            }
        });
        self.boundary.iter_mut().zip(&other.boundary).for_each(|(value, other)| *value += factor * other);
    }

    /// Becomes `weight*real`, plus the real part of each complex vector times its weight.
    pub fn take_real_parts<'a>(
        &mut self,
        (weight, real): (f64, &Self),
        complex: impl Iterator<Item = (Complex, &'a DofVector<ComplexLanes>)>,
    ) {
        vectorized!(simd => {
            self.cells.iter_mut().zip(&real.cells).for_each(|(cell, real)| *cell = (real.load(simd) * weight).into());
            self.boundary.iter_mut().zip(&real.boundary).for_each(|(value, real)| *value = weight * real);
            for (weight, part) in complex {
                for (sum, cell) in self.cells.iter_mut().zip(&part.cells) {
                    let with_real = cell.re.load(simd).mul_add(weight.re, sum.load(simd));
                    *sum = cell.im.load(simd).mul_add(-weight.im, with_real).into();
                }
                self.boundary.iter_mut().zip(&part.boundary).for_each(|(sum, &value)| *sum += (weight * value).re);
            }
        });
    }

    /// A bound on the size of one field, or the size of one global. Globals are numbered after the fields.
    pub fn largest(&self, unknown: usize) -> f64 {
        if let Some(global) = unknown.checked_sub(self.shape.fields) {
            return self.boundary[global].abs();
        }
        let mut largest = 0.0;
        vectorized!(simd => {
            for block in 0..self.shape.blocks() {
                largest = bound(simd, self.on(block, unknown)).reduce_max().max(largest);
            }
        });
        largest
    }

    /// Sets to zero each field and boundary unknown that is not kept. Those are numbered after the fields.
    pub fn retain(&mut self, is_kept: impl Fn(usize) -> bool) {
        let Shape { fields, modes, .. } = self.shape;
        for (index, polynomial) in self.cells.chunks_exact_mut(modes).enumerate() {
            if !is_kept(index % fields) {
                polynomial.fill(Lanes::ZERO);
            }
        }
        for (_, value) in (fields..).zip(&mut self.boundary).filter(|&(unknown, _)| !is_kept(unknown)) {
            *value = 0.0;
        }
    }

    /// Every number that it holds, some of them more than once.
    pub fn entries(&self) -> impl Iterator<Item = f64> {
        self.cells.iter().flat_map(|cell| &cell.0).chain(&self.boundary).copied()
    }
}

/// A bound on a polynomial's size, close enough to serve as its norm.
#[inline(always)]
pub fn bound<S: Simd>(simd: S, modes: &[Lanes]) -> Vector<S> {
    let mut bubbles = Vector::splat(simd, 0.0);
    for bubble in &modes[2..] {
        bubbles += bubble.load(simd).abs();
    }
    modes[0].load(simd).abs().max(modes[1].load(simd).abs()) + bubbles
}
