//! Incomplete block factors, `(D + L) D⁻¹ (D + U)`, whose blocks are groups of fields.
//!
//! `L` and `U` come from eliminating the fields at each Gauss point, as if nothing moved. Each block of `D` is a
//! group's own operator, transport included, with what that elimination adds to it. So the factors are right for
//! reactions of any stiffness if the solution is smooth, and for any solution if the transport is the stiffer
//! (frequency filtering; Wittum 1992).

use super::splitting::{EARLIER, LATER, OWN, Part, Splitting};
use crate::discretization::DofVector;
use crate::discretization::border::BorderJacobian;
use crate::discretization::jacobian::{By, Coefficients, MASS, integrate};
use crate::discretization::shifted::band::{Band, Scratch};
use crate::discretization::shifted::border::Border;
use crate::numerics::banded::Entry;
use crate::numerics::cell::Cell;
use crate::numerics::lanes::*;

/// Where a field grows, its pivot may pass through zero, though its transport keeps the operator regular. So a pivot
/// counts as at least this fraction of what its capacity gives.
const LEAST_PIVOT: f64 = 0.5;

/// With no capacity, the elimination could leave a block that is singular although a condition on an earlier field makes
/// the whole regular. So this fraction of it is left undone.
const SLACK: f64 = 1e-5;

/// A Jacobian, and how it is split.
#[derive(Clone, Copy)]
pub struct Matrix<'a> {
    pub coefficients: &'a Coefficients,
    pub border: &'a BorderJacobian,
    pub splitting: &'a Splitting,
}

#[derive(Default)]
pub struct Incomplete<C: Cell> {
    sweeps: Sweeps<C>,
    border: Border<C>,
}

/// The factors for everything but the globals.
#[derive(Default)]
struct Sweeps<C: Cell> {
    shift: C::Entry,
    /// For each entry of the elimination, at the points.
    entries: Vec<C>,
    /// For each field, the term that is its capacity.
    capacities: Vec<Option<usize>>,
    /// The greatest ratio of a pivot to what its capacity gives.
    stiffness: f64,
    bands: Vec<Band<C>>,
    solution: DofVector<C>,
    /// At the points: two spare rows, and then each field of that solution.
    points: Vec<C>,
    scratch: Scratch<C>,
}

impl<C: Cell> Incomplete<C> {
    pub fn shift(&self) -> C::Entry {
        self.sweeps.shift
    }

    pub fn stiffness(&self) -> f64 {
        self.sweeps.stiffness
    }

    pub fn factor(&mut self, matrix: Matrix, shift: C::Entry) {
        let (sweeps, shape) = (&mut self.sweeps, matrix.coefficients.shape());
        sweeps.shift = shift;
        sweeps.points.resize((2 + shape.fields) * matrix.coefficients.span(), C::default());
        sweeps.set_entries(matrix);
        sweeps.eliminate(matrix);
        sweeps.factor_parts(matrix);
        self.border.factor((matrix.border, shape), shift, &mut |load| sweeps.solve(matrix, load));
    }

    pub fn solve(&mut self, matrix: Matrix, vector: &mut DofVector<C>) {
        self.sweeps.solve(matrix, vector);
        self.border.complete(vector);
    }
}

impl<C: Cell> Sweeps<C> {
    fn set_entries(&mut self, Matrix { coefficients, splitting, .. }: Matrix) {
        let span = coefficients.span();
        self.entries.clear();
        self.entries.resize(splitting.elimination().entries().len() * span, C::default());
        self.capacities.clear();
        self.capacities.resize(coefficients.shape().fields, None);
        vectorized!(simd => {
            for (index, term) in coefficients.terms().iter().enumerate().filter(|own| own.1.is_local()) {
                let weight = if term.part == MASS { self.shift } else { C::Entry::from(-1.0) };
                for (entry, value) in self.entries[term.coupling * span..].iter_mut().zip(coefficients.of(index)) {
                    *entry = C::put(C::plus_scaled(entry.get(simd), weight, value.load(simd)));
                }
                if term.part == MASS && term.row == term.column {
                    self.capacities[term.row] = Some(index);
                }
            }
        });
    }

    /// Eliminates at all points at once. `L` and `U` are left without their pivots.
    fn eliminate(&mut self, Matrix { coefficients, splitting, .. }: Matrix) {
        let (span, elimination, entries) =
            (coefficients.span(), splitting.elimination(), &mut self.entries[..]);
        let (reciprocals, ratios) = self.points[..2 * span].split_at_mut(span);
        let (at, size) =
            (|entry: u32| entry as usize * span..(entry as usize + 1) * span, self.shift.magnitude());
        self.stiffness = vectorized!(simd => {
            let (zero, mut stiffest) = (C::splat(simd, C::Entry::default()), Vector::splat(simd, 1.0));
            for pivot in elimination.pivots().iter().filter(|pivot| !(pivot.below.is_empty() || pivot.beside.is_empty())) {
                let capacities = self.capacities[elimination.entries()[pivot.diagonal].0].map(|term| coefficients.of(term));
                let share = if capacities.is_none() || size == 0.0 { 1.0 - SLACK } else { 1.0 };
                for (k, (reciprocal, entry)) in reciprocals.iter_mut().zip(&entries[pivot.diagonal * span..]).enumerate() {
                    let (entry, stored) = (entry.get(simd), capacities.map_or(&Lanes::ZERO, |own| &own[k]).load(simd) * size);
                    let [re, im] = C::parts(entry);
                    let (square, stored) = (re.mul_add(re, im * im), stored.mul_add(stored, f64::MIN_POSITIVE));
                    stiffest = stiffest.max(square / stored);
                    let scale = Vector::splat(simd, share) / square.max(stored * LEAST_PIVOT.powi(2));
                    *reciprocal = C::put(C::plus_times(zero, C::conjugate(entry), scale));
                }
                for changes in pivot.changes.chunk_by(|a, b| a[0] == b[0]) {
                    for ((ratio, reciprocal), beside) in ratios.iter_mut().zip(&*reciprocals).zip(&entries[at(changes[0][0])]) {
                        *ratio = C::put(C::product(reciprocal.get(simd), beside.get(simd)));
                    }
                    for &[_, below, changed] in changes {
                        let [below, changed] = entries.get_disjoint_mut([at(below), at(changed)]).expect("entries do not overlap");
                        subtract_products(simd, changed, below, ratios);
                    }
                }
            }
            stiffest.reduce_max().sqrt()
        });
    }

    fn factor_parts(&mut self, matrix: Matrix) {
        let (parts, shape, ends) =
            (matrix.splitting.parts(), matrix.coefficients.shape(), matrix.border.entries());
        self.bands.resize_with(parts.len(), Band::default);
        let (entries, shift) = (&self.entries[..], self.shift);
        for (part, band) in parts.iter().zip(&mut self.bands) {
            let mut scratch = Vec::new();
            band.condense(&part.layout, shape.blocks(), move |block, cells: &mut [C]| {
                scratch.resize(shape.modes * (2 * shape.modes + 1), Lanes::ZERO);
                set_elements((matrix, part), (entries, shift), block, &mut scratch, cells);
            });
            let own = part.ties[OWN].ends.iter().map(|&index| &ends[index]);
            band.factor((&part.layout, shape), shift, own, matrix.border.globals() > 0);
        }
    }

    /// Solves for everything but the globals, as if they were zero.
    fn solve(&mut self, matrix: Matrix, vector: &mut DofVector<C>) {
        let (parts, globals) = (matrix.splitting.parts(), matrix.border.globals());
        self.solution.reshape(vector.shape());
        for (index, part) in parts.iter().enumerate() {
            self.subtract_known(matrix, part, EARLIER, vector);
            if part.is_read[EARLIER] {
                self.solve_part(matrix, index, true, vector);
            }
        }
        for (index, part) in parts.iter().enumerate().rev() {
            if part.is_solved_twice() || !part.is_read[EARLIER] {
                self.subtract_known(matrix, part, LATER, vector);
                self.solve_part(matrix, index, part.is_read[LATER], vector);
            }
        }
        self.solution.boundary_mut()[..globals].copy_from_slice(&vector.boundary()[..globals]);
        std::mem::swap(&mut self.solution, vector);
    }

    /// Takes from a part's load what the parts on one side of it give.
    fn subtract_known(&mut self, matrix: Matrix, part: &Part, side: usize, load: &mut DofVector<C>) {
        let (Matrix { coefficients, border, splitting }, ties) = (matrix, &part.ties[side]);
        let (span, places) = (coefficients.span(), splitting.elimination().entries());
        let (sums, points) = self.points.split_at_mut(span);
        let (trial, points) = points.split_at_mut(span);
        vectorized!(simd => {
            for row in ties.entries.chunk_by(|&a, &b| places[a].0 == places[b].0) {
                sums.fill(C::default());
                for &entry in row {
                    subtract_products(simd, sums, &self.entries[entry * span..], &points[places[entry].1 * span..]);
                }
                coefficients.test(simd, sums, By::Value, (load, places[row[0]].0));
            }
            for &index in &ties.terms {
                let term = coefficients.terms()[index];
                sums.fill(C::default());
                coefficients.sample(simd, (&self.solution, term.column), term.by[1], trial);
                coefficients.weigh(simd, index, (-self.shift, 1.0), trial, sums);
                coefficients.test(simd, sums, term.by[0], (load, term.row));
            }
        });
        for &index in &ties.ends {
            let (row, column, [mass, rest]) = border.entries()[index];
            load.add_at(row, (C::Entry::from(rest) - self.shift * mass) * self.solution.at(column));
        }
    }

    fn solve_part(&mut self, matrix: Matrix, index: usize, is_read: bool, load: &DofVector<C>) {
        let (part, span) = (&matrix.splitting.parts()[index], matrix.coefficients.span());
        for block in 0..load.shape().blocks() {
            for &field in &part.fields {
                self.solution.on_mut(block, field).copy_from_slice(load.on(block, field));
            }
        }
        self.scratch.begin(&part.layout, load.boundary());
        self.bands[index].solve(&part.layout, &mut self.scratch, &mut self.solution);
        if is_read {
            vectorized!(simd => {
                for &field in &part.fields {
                    let points = &mut self.points[(2 + field) * span..][..span];
                    matrix.coefficients.sample(simd, (&self.solution, field), By::Value, points);
                }
            });
        }
    }
}

/// Sets a part's matrices on one block. `scratch` holds two element matrices and a column.
fn set_elements<C: Cell>(
    (matrix, part): (Matrix, &Part),
    (entries, shift): (&[C], C::Entry),
    block: usize,
    scratch: &mut [Lanes],
    cells: &mut [C],
) {
    let (coefficients, own) = (matrix.coefficients, &part.ties[OWN]);
    let (n, span) = (coefficients.shape().modes, coefficients.span());
    let (column, pair) = scratch.split_at_mut(n);
    let mut terms = own.terms.iter().map(|&index| (index, coefficients.terms()[index])).peekable();
    vectorized!(simd => {
        let zero = C::splat(simd, C::Entry::default());
        for (number, &entry) in own.entries.iter().enumerate() {
            // Its imaginary part and its real part, negated, are the `M` and `J` for a shift of `i`.
            pair[if C::IS_REAL { n * n } else { 0 }..].fill(Lanes::ZERO);
            let mut term = None;
            loop {
                for (side, matrix) in pair.chunks_exact_mut(n * n).enumerate().skip(usize::from(C::IS_REAL)) {
                    for (q, cell) in column.iter_mut().enumerate() {
                        let [re, im] = C::parts(match term {
                            None => entries[entry * span + block * n + q].get(simd),
                            Some((index, _, weight)) => C::plus_scaled(zero, weight, coefficients.of(index)[block * n + q].load(simd)),
                        });
                        *cell = if side == MASS { im } else { -re }.into();
                    }
                    let is_uniform = column[1..].iter().all(|cell| cell.load(simd).simd_eq(column[0].load(simd)).all_true());
                    if !(is_uniform && column[0] == Lanes::ZERO) {
                        let by = term.map_or([By::Value; 2], |term| term.1);
                        integrate(simd, (coefficients.element(), by), (column, is_uniform), matrix);
                    }
                }
                let Some((index, next)) = terms.next_if(|own| own.1.coupling == entry) else { break };
                term = Some((index, next.by, if next.part == MASS { shift } else { C::Entry::from(-1.0) }));
            }
            let (row, other) = matrix.splitting.elimination().entries()[entry];
            if row == other {
                let last = &mut pair[2 * n * n - 1];
                *last = (last.load(simd) - coefficients.damping(block, row).load(simd)).into();
            }
            part.layout.set(simd, cells, number, C::I, pair.split_at(n * n).into());
        }
    });
}

/// `sums -= a*b`, cell by cell.
#[inline(always)]
fn subtract_products<S: Simd, C: Cell>(simd: S, sums: &mut [C], a: &[C], b: &[C]) {
    for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
        *sum = C::put(C::less(sum.get(simd), a.get(simd), b.get(simd)));
    }
}
