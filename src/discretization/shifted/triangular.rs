//! With derivatives by params, the system is block triangular, and each block on its diagonal is the problem's own.
//! So only that is factored. It is solved for the unknowns, and then again for each direction.

use std::sync::Arc;

use super::Layout;
use super::factors::Factors;
use crate::discretization::form::BoundaryUnknown;
use crate::discretization::jacobian::{Coefficients, MASS, Term};
use crate::discretization::{Dof, DofVector, Jacobian, Shape, WeakForm};
use crate::numerics::batch::{add_transform, transform};
use crate::numerics::cell::Cell;
use crate::numerics::element::Element;
use crate::numerics::lanes::*;

/// Entries that differ by less than this fraction differ by rounding.
const SAME: f64 = 1e-9;

pub struct Triangular<'a> {
    form: &'a WeakForm,
    plain: &'a WeakForm,
    layout: Layout,
    /// For each boundary unknown: its block of the system, and its index there.
    boundary: Vec<(usize, usize)>,
    /// The first block, and the rows and columns of its couplings.
    own: Jacobian,
    couplings: Vec<(usize, usize)>,
    /// What lies below the diagonal, which is only multiplied by: the terms with their coefficients, and the entries at the ends.
    terms: Vec<Term>,
    values: Vec<Lanes>,
    entries: Vec<(Dof, Dof, [f64; 2])>,
    element: Arc<Element>,
}

impl<'a> Triangular<'a> {
    /// None without derivatives, or if the blocks are numbered otherwise than the problem itself, as with globals.
    pub fn new(form: &'a WeakForm, element: &Arc<Element>) -> Option<Self> {
        let plain = form.sharing_factors()?;
        let (fields, [left, right]) = (plain.fields, plain.boundary.ends.each_ref().map(|end| end.unknowns));
        let blocks = || 0..form.fields / fields;
        let at_end = |first: usize, count: usize| {
            blocks().flat_map(move |block| (first..first + count).map(move |k| (block, k)))
        };
        let boundary: Vec<(usize, usize)> = at_end(0, left).chain(at_end(left, right)).collect();
        let expected = boundary.iter().map(|&(block, k)| match plain.boundary.unknowns[k] {
            BoundaryUnknown::Slope(side, field) => BoundaryUnknown::Slope(side, block * fields + field),
            BoundaryUnknown::FreeFlux(side, field) => BoundaryUnknown::FreeFlux(side, block * fields + field),
            BoundaryUnknown::Inflow(..) | BoundaryUnknown::Global => BoundaryUnknown::Global,
        });
        let pairs = |form: &WeakForm| form.field_couplings().map(|own| (own.0, own.1)).collect::<Vec<_>>();
        let (all, own) = (pairs(form), pairs(plain));
        let is_below = |&(row, column): &(usize, usize)| row / fields != column / fields;
        let on_diagonal =
            all.iter().filter(|pair| !is_below(pair)).map(|pair| (pair.0 % fields, pair.1 % fields));
        let is_regular = expected.eq(form.boundary.unknowns.iter().copied())
            && on_diagonal.eq(blocks().flat_map(|_| own.clone()));
        is_regular.then(|| Self {
            form,
            plain,
            layout: Layout::new(plain, element.modes),
            boundary,
            own: Jacobian::default(),
            couplings: own,
            terms: Vec::new(),
            values: Vec::new(),
            entries: Vec::new(),
            element: element.clone(),
        })
    }

    /// Takes a Jacobian apart, unless its blocks on the diagonal differ, as a viscosity or a rounded cusp can make them.
    pub fn split(&mut self, jacobian: &Jacobian, is_periodic: bool, scales: &[f64]) -> bool {
        let (boundary, fields) = (&self.plain.boundary, self.plain.fields);
        let Some(coefficients) = jacobian.coefficients.as_ref().filter(|own| repeats(own, fields)) else {
            return false;
        };
        let shape = Shape { fields, boundary: boundary.unknowns.len(), ..jacobian.shape };
        coefficients.integrate(&self.couplings, &mut self.own.elements);
        self.terms.clear();
        self.values.clear();
        for (index, &term) in coefficients.terms().iter().enumerate() {
            if term.row >= fields && term.column < fields {
                self.terms.push(term);
                self.values.extend_from_slice(coefficients.of(index));
            }
        }
        self.own.shape = shape;
        self.own.border.reset(shape, 0);
        self.entries.clear();
        for &(row, column, values) in jacobian.border.entries() {
            match [row, column].map(|dof| self.place(dof)) {
                [(0, row), (0, column)] => self.own.border.add(row, column, values),
                [_, (0, _)] => self.entries.push((row, column, values)),
                _ => {}
            }
        }
        self.layout.ordering.arrange(boundary, &self.layout.chain, shape, is_periodic);
        self.layout.ordering.weigh(boundary, jacobian.origin.nodes(), &scales[..shape.fields]);
        true
    }

    /// What is to be factored.
    pub fn first_block(&self) -> (&Layout, &Jacobian) {
        (&self.layout, &self.own)
    }

    fn place(&self, dof: Dof) -> (usize, Dof) {
        match dof {
            Dof::End(side, field) => (field / self.plain.fields, Dof::End(side, field % self.plain.fields)),
            Dof::Boundary(k) | Dof::Place(k) => (self.boundary[k].0, Dof::Boundary(self.boundary[k].1)),
        }
    }

    /// By forward substitution.
    pub fn solve<C: Cell>(&self, factors: &mut Factors<C>, vector: &mut DofVector<C>) {
        let mut at_ends = vec![C::Entry::default(); self.own.shape.boundary];
        for block in 0..self.form.fields / self.plain.fields {
            self.exchange(block, vector.boundary_mut(), &mut at_ends);
            factors.solve_from(&self.layout, (vector, block * self.plain.fields), &mut at_ends);
            self.exchange(block, vector.boundary_mut(), &mut at_ends);
            if block == 0 {
                self.subtract_below(factors.shift(), vector);
            }
        }
    }

    fn exchange<E>(&self, block: usize, all: &mut [E], own: &mut [E]) {
        for (value, place) in all.iter_mut().zip(&self.boundary).filter(|own| own.1.0 == block) {
            std::mem::swap(value, &mut own[place.1]);
        }
    }

    /// Takes what the problem's own unknowns, which are known, do in the other rows to their right sides.
    fn subtract_below<C: Cell>(&self, shift: C::Entry, vector: &mut DofVector<C>) {
        let (shape, n, tables) =
            (self.own.shape, self.own.shape.modes, [&self.element.value, &self.element.slope]);
        // At the points: the sums for the two kinds of test, then each field's value and slope, for `J` and for `M`.
        let mut points = vec![C::default(); (2 + 4 * shape.fields) * n];
        let (sums, known) = points.split_at_mut(2 * n);
        vectorized!(simd => {
            let zero = C::splat(simd, C::Entry::default());
            for block in 0..shape.blocks() {
                for (field, own) in known.chunks_exact_mut(4 * n).enumerate() {
                    for (table, points) in tables.iter().zip(own.chunks_exact_mut(n)) {
                        transform(simd, &table.trial, vector.on(block, field), points);
                    }
                    for q in 0..2 * n {
                        own[2 * n + q] = C::put(C::less(zero, C::splat(simd, shift), own[q].get(simd)));
                    }
                }
                let mut values = self.values.chunks_exact(shape.blocks() * n);
                for terms in self.terms.chunk_by(|a, b| a.row == b.row) {
                    let mut is_used = [false; 2];
                    for (term, values) in terms.iter().zip(&mut values) {
                        let (test, trial) = (term.by[0] as usize, term.by[1] as usize + 2 * usize::from(term.part == MASS));
                        let is_begun = std::mem::replace(&mut is_used[test], true);
                        let (trial, values) = (&known[(4 * term.column + trial) * n..][..n], &values[block * n..][..n]);
                        for (q, sum) in sums[test * n..][..n].iter_mut().enumerate() {
                            let before = if is_begun { sum.get(simd) } else { zero };
                            *sum = C::put(C::plus_times(before, trial[q].get(simd), values[q].load(simd)));
                        }
                    }
                    for test in (0..2).filter(|&test| is_used[test]) {
                        add_transform(simd, &tables[test].test, &sums[test * n..][..n], vector.on_mut(block, terms[0].row));
                    }
                }
            }
        });
        for &(row, column, [mass, rest]) in &self.entries {
            vector.add_at(row, (C::Entry::from(rest) - shift * mass) * vector.at(column));
        }
    }
}

/// Whether each block of this many fields on the diagonal is the same as the first.
fn repeats(coefficients: &Coefficients, fields: usize) -> bool {
    let (terms, shape) = (coefficients.terms(), coefficients.shape());
    let count = terms.partition_point(|term| term.row < fields);
    let are_alike = |a: &[Lanes], b: &[Lanes]| {
        vectorized!(simd => {
            let mut differs = false;
            for (a, b) in a.iter().zip(b) {
                differs |= (a.load(simd) - b.load(simd)).abs().simd_gt(a.load(simd).abs() * SAME).any_true();
            }
            !differs
        })
    };
    let mut twins = 0;
    for (index, term) in terms.iter().enumerate().skip(count).filter(|own| own.1.column >= fields) {
        let (first, own) =
            (twins % count.max(1), (term.row % fields, term.column % fields, term.part, term.by));
        let Term { row, column, part, by, .. } = terms[first];
        if own != (row, column, part, by) || !are_alike(coefficients.of(first), coefficients.of(index)) {
            return false;
        }
        twins += 1;
    }
    twins == count * (shape.fields / fields - 1)
        && (fields..shape.fields)
            .all(|field| are_alike(coefficients.dampings(field % fields), coefficients.dampings(field)))
}
